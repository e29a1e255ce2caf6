//! Reckoning with colours: blending and contrast.
//!
//! The terminal's default colours and its first sixteen are the user's own. Nothing is known of
//! them, so every question about one is answered with `None`.

use ratatui::style::Color;

pub const BLACK: Color = Color::Rgb(0, 0, 0);
pub const WHITE: Color = Color::Rgb(255, 255, 255);

/// The contrast that WCAG asks of large text, and of ordinary text.
pub const FAIR_CONTRAST: f32 = 3.0;
pub const GOOD_CONTRAST: f32 = 4.5;

pub fn components(colour: Color) -> Option<[u8; 3]> {
    match colour {
        Color::Rgb(red, green, blue) => Some([red, green, blue]),
        Color::Indexed(grey @ 232..) => Some([8 + 10 * (grey - 232); 3]),
        Color::Indexed(cube @ 16..) => Some(
            [36, 6, 1]
                .map(|place| (cube - 16) / place % 6)
                .map(|step| if step == 0 { 0 } else { 55 + 40 * step }),
        ),
        _ => None,
    }
}

pub fn blend(over: Color, under: Color, alpha: u8) -> Option<Color> {
    let (over, under, alpha) = (components(over)?, components(under)?, u32::from(alpha));
    let mix = |index: usize| {
        ((u32::from(over[index]) * alpha + u32::from(under[index]) * (255 - alpha) + 127) / 255)
            as u8
    };
    Some(Color::Rgb(mix(0), mix(1), mix(2)))
}

fn luminance(colour: Color) -> Option<f32> {
    let linear = |level: f32| {
        if level <= 0.04045 {
            level / 12.92
        } else {
            ((level + 0.055) / 1.055).powf(2.4)
        }
    };
    let [red, green, blue] = components(colour)?.map(|level| linear(f32::from(level) / 255.0));
    Some(0.2126 * red + 0.7152 * green + 0.0722 * blue)
}

/// WCAG's ratio, from 1 to 21.
pub fn contrast(one: Color, other: Color) -> Option<f32> {
    let (one, other) = (luminance(one)? + 0.05, luminance(other)? + 0.05);
    Some(one.max(other) / one.min(other))
}

/// Whether black shows better on it than white does.
pub fn is_light(colour: Color) -> Option<bool> {
    Some(contrast(colour, BLACK)? > contrast(colour, WHITE)?)
}

/// Black or white, whichever shows better on it.
pub fn opposite(colour: Color) -> Option<Color> {
    Some(if is_light(colour)? { BLACK } else { WHITE })
}

/// `text`, made as much darker or lighter as it takes to have the contrast `wanted` with `ground`.
pub fn with_contrast(text: Color, ground: Color, wanted: f32) -> Option<Color> {
    let extreme = opposite(ground)?;
    (0..=u8::MAX)
        .step_by(15)
        .filter_map(|alpha| blend(extreme, text, alpha))
        .find(|tried| contrast(*tried, ground) >= Some(wanted))
}
