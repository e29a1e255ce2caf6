//! The bytes of a source file to text and back.
//!
//! Only the byte-order mark and the line ends are taken out of the text, so an editor can save it
//! as it was. The reader itself passes over a `#!` line and non-breaking spaces.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
    /// Each byte is the character with that code.
    Latin1,
}

impl Encoding {
    /// The encoding that SWI-Prolog calls by this name.
    pub fn from_name(name: &str) -> Option<Encoding> {
        match name.to_ascii_lowercase().as_str() {
            "utf8" | "utf-8" | "text" | "default" => Some(Encoding::Utf8),
            "utf16le" | "utf-16le" | "unicode_le" => Some(Encoding::Utf16Le),
            "utf16be" | "utf-16be" | "unicode_be" => Some(Encoding::Utf16Be),
            "iso_latin_1" | "iso-8859-1" | "octet" | "ascii" => Some(Encoding::Latin1),
            _ => None,
        }
    }

    /// The encoding that a byte-order mark at the start tells, and the length of the mark.
    pub fn from_byte_order_mark(bytes: &[u8]) -> Option<(Encoding, usize)> {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => Some((Encoding::Utf8, 3)),
            [0xff, 0xfe, ..] => Some((Encoding::Utf16Le, 2)),
            [0xfe, 0xff, ..] => Some((Encoding::Utf16Be, 2)),
            _ => None,
        }
    }

    /// A stray byte in UTF-8 is taken for Windows-1252, from where it was most likely pasted.
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Encoding::Utf8 => bytes
                .utf8_chunks()
                .flat_map(|chunk| {
                    [
                        chunk.valid().into(),
                        WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                    ]
                })
                .collect(),
            Encoding::Utf16Le => UTF_16LE.decode_without_bom_handling(bytes).0.into_owned(),
            Encoding::Utf16Be => UTF_16BE.decode_without_bom_handling(bytes).0.into_owned(),
            Encoding::Windows1252 => WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
                .into_owned(),
            Encoding::Latin1 => bytes.iter().copied().map(char::from).collect(),
        }
    }

    /// The first character that [`decode`] would give for these bytes, and how many of them it
    /// takes.
    pub fn first_character(self, bytes: &[u8]) -> Option<(char, usize)> {
        match self.first_code_point(bytes)? {
            ('\r', length) if self.first_code_point(&bytes[length..]) == Some(('\n', length)) => {
                Some(('\n', 2 * length))
            }
            ('\r', length) => Some(('\n', length)),
            found => Some(found),
        }
    }

    fn first_code_point(self, bytes: &[u8]) -> Option<(char, usize)> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let found = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).next()?;
            Some(found.map_or((char::REPLACEMENT_CHARACTER, 2), |character| {
                (character, 2 * character.len_utf16())
            }))
        };
        let one_byte = || Some((self.decode(&bytes[..1]).chars().next()?, 1));
        match self {
            Encoding::Utf16Le => utf16(u16::from_le_bytes),
            Encoding::Utf16Be => utf16(u16::from_be_bytes),
            _ if bytes.first()?.is_ascii() => Some((bytes[0].into(), 1)),
            Encoding::Utf8 => {
                let valid = bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid();
                valid
                    .chars()
                    .next()
                    .map(|character| (character, character.len_utf8()))
                    .or_else(one_byte)
            }
            Encoding::Windows1252 | Encoding::Latin1 => one_byte(),
        }
    }

    /// The error is the first character that this encoding lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        let windows_byte = |character: char| {
            let mut buffer = [0; 4];
            let (bytes, _, lacking) = WINDOWS_1252.encode(character.encode_utf8(&mut buffer));
            if lacking {
                Err(character)
            } else {
                Ok(bytes[0])
            }
        };
        match self {
            Encoding::Utf8 => Ok(text.into()),
            Encoding::Utf16Le => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Be => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 => text.chars().map(windows_byte).collect(),
            Encoding::Latin1 => text
                .chars()
                .map(|character| u8::try_from(character).or(Err(character)))
                .collect(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Decoded {
    /// Its lines end in `\n`.
    pub text: String,
    pub encoding: Encoding,
    pub byte_order_mark: bool,
    /// How the first line ended.
    pub line_end: LineEnd,
}

impl Decoded {
    /// The bytes of an edited text, saved as this file was. The error is a character that the
    /// encoding lacks.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, char> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let line_end = ["\n", "\r\n", "\r"][self.line_end as usize];
        self.encoding
            .encode(&format!("{mark}{}", text.replace('\n', line_end)))
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let mark = Encoding::from_byte_order_mark(bytes);
    let (encoding, skipped) = mark.unwrap_or_else(|| (guess_encoding(bytes), 0));
    let mut text = encoding.decode(&bytes[skipped..]);
    let line_end = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => LineEnd::CrLf,
        Some([b'\r', ..]) => LineEnd::Cr,
        _ => LineEnd::Lf,
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Decoded {
        text,
        encoding,
        byte_order_mark: mark.is_some(),
        line_end,
    }
}

fn guess_encoding(bytes: &[u8]) -> Encoding {
    // Prolog is mostly ASCII, so in UTF-16 every other byte is mostly zero.
    let sample = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |first| {
        sample
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
            * 4
            > sample.len()
    };
    if mostly_zero(1) {
        return Encoding::Utf16Le;
    }
    if mostly_zero(0) {
        return Encoding::Utf16Be;
    }
    match std::str::from_utf8(bytes) {
        Ok(text) if declared_encoding(text) == Some(Encoding::Latin1) => Encoding::Latin1,
        Ok(_) => Encoding::Utf8,
        // Text in a code page hardly ever forms a valid UTF-8 sequence by chance.
        Err(_) if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => Encoding::Utf8,
        // Files that say Latin-1 are written in its Windows superset as often as not.
        Err(_) => Encoding::Windows1252,
    }
}

/// What an `:- encoding(Name)` directive at the start of a line says.
fn declared_encoding(text: &str) -> Option<Encoding> {
    text.match_indices("encoding(").find_map(|(at, opening)| {
        let before = text[..at].trim_end().strip_suffix(":-")?;
        let (name, _) = text[at + opening.len()..].split_once(')')?;
        (before.is_empty() || before.ends_with(['\n', '\r']))
            .then(|| Encoding::from_name(name.trim().trim_matches('\'')))?
    })
}
