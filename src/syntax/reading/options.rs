//! How a term is read. The default is what SWI-Prolog starts with.

use crate::term::{Atom, Cell, Heap};

/// What a text between double or back quotes stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum QuoteStyle {
    Codes,
    Chars,
    Atom,
    String,
}

impl QuoteStyle {
    /// The style that a value of the `double_quotes` or `back_quotes` flag names.
    pub fn from_name(name: &str) -> Option<QuoteStyle> {
        [Self::Codes, Self::Chars, Self::Atom, Self::String]
            .into_iter()
            .find(|style| style.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["codes", "chars", "atom", "string"][self as usize]
    }

    pub fn build(self, heap: &mut Heap, text: &str) -> Cell {
        match self {
            QuoteStyle::Codes => heap.codes(text),
            QuoteStyle::Chars => heap.chars(text),
            QuoteStyle::Atom => match text.as_bytes() {
                [ascii] => Atom::from_char(char::from(*ascii)).into(),
                _ => Atom::new(text).into(),
            },
            QuoteStyle::String => heap.string(text),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct ReadOptions {
    pub double_quotes: QuoteStyle,
    pub back_quotes: QuoteStyle,
    pub character_escapes: bool,
    /// Only names that start with `_` are variables.
    pub var_prefix: bool,
    /// `.(Head, Tail)` is a list cell.
    pub dotlists: bool,
    /// `Name(a)` is `'Name'(a)`.
    pub variable_functors: bool,
    /// `1/3` is a rational number.
    pub natural_rationals: bool,
}

impl Default for ReadOptions {
    fn default() -> ReadOptions {
        ReadOptions {
            double_quotes: QuoteStyle::String,
            back_quotes: QuoteStyle::Codes,
            character_escapes: true,
            var_prefix: false,
            dotlists: false,
            variable_functors: false,
            natural_rationals: false,
        }
    }
}
