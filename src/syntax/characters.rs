//! The character classes of Prolog text. The lexer, the writer and `char_type/2` share them.

/// White space, with the non-breaking and invisible spaces that come along when code is pasted from
/// slides.
#[inline]
pub fn is_layout(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// A character that continues a name or a variable.
#[inline]
pub fn is_identifier(character: char) -> bool {
    unicode_ident::is_xid_continue(character) && character != '·'
}

#[inline]
pub fn starts_variable(character: char) -> bool {
    character == '_'
        || character.is_uppercase() && character.is_alphabetic() && !character.is_numeric()
}

/// A character that starts a name made of letters.
#[inline]
pub fn starts_name(character: char) -> bool {
    unicode_ident::is_xid_start(character) && !starts_variable(character)
}

/// A character that joins its like in names such as `=..` and `→`.
#[inline]
pub fn is_symbol(character: char) -> bool {
    if character.is_ascii() {
        matches!(
            character,
            '#' | '$' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '\\' | '^' | '~'
        )
    } else {
        is_printable(character) && !is_identifier(character) && !character.is_numeric()
    }
}

/// A character that is a name by itself.
pub fn is_solo(character: char) -> bool {
    matches!(character, '!' | ';') || character.is_numeric() && !is_identifier(character)
}

/// A character that shows as itself between quotes.
pub fn is_printable(character: char) -> bool {
    let invisible = matches!(
        character,
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{e000}'..='\u{f8ff}'
            | '\u{fff0}'..='\u{fffb}' | '\u{fffe}' | '\u{ffff}' | '\u{e0000}'..='\u{e00ff}' | '\u{f0000}'..
    );
    character == ' ' || !(invisible || character.is_control() || is_layout(character))
}
