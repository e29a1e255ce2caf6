//! Encodings by the names that programs give them, for streams and for `string_bytes/3`.

use crate::builtins::arguments;
use crate::machine::Error;
use crate::syntax::Encoding;
use crate::term::{Cell, Heap};

/// An encoding, and the name by which the program knows it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct StreamEncoding {
    pub name: &'static str,
    pub form: Encoding,
}

impl StreamEncoding {
    pub const UTF8: StreamEncoding = StreamEncoding {
        name: "utf8",
        form: Encoding::Utf8,
    };
    pub const OCTET: StreamEncoding = StreamEncoding {
        name: "octet",
        form: Encoding::Latin1,
    };

    pub fn of(form: Encoding) -> StreamEncoding {
        let name = match form {
            Encoding::Utf8 => "utf8",
            Encoding::Utf16Le => "utf16le",
            Encoding::Utf16Be => "utf16be",
            Encoding::Windows1252 | Encoding::Latin1 => "iso_latin_1",
        };
        StreamEncoding { name, form }
    }

    pub fn named(name: &'static str) -> Option<StreamEncoding> {
        let encoding = StreamEncoding::of(Encoding::from_name(name)?);
        Some(if matches!(name, "octet" | "ascii" | "text") {
            StreamEncoding { name, ..encoding }
        } else {
            encoding
        })
    }

    pub fn highest(self) -> char {
        match self.form {
            Encoding::Latin1 if self.name == "ascii" => '\x7f',
            Encoding::Latin1 => '\u{ff}',
            _ => char::MAX,
        }
    }

    /// The first character and its length. A byte that starts no valid UTF-8 stands for itself.
    #[inline]
    pub fn first_character(self, bytes: &[u8]) -> Option<(char, usize)> {
        let first = *bytes.first()?;
        let decoded = match self.form {
            Encoding::Utf8 if !first.is_ascii() => {
                let valid = bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid();
                valid
                    .chars()
                    .next()
                    .map(|character| (character, character.len_utf8()))
            }
            Encoding::Utf16Le | Encoding::Utf16Be => {
                let character = self
                    .form
                    .decode(&bytes[..bytes.len().min(4)])
                    .chars()
                    .next()?;
                Some((character, bytes.len().min(2 * character.len_utf16())))
            }
            _ => None,
        };
        Some(decoded.unwrap_or((first.into(), 1)))
    }
}

pub fn encoding_argument(heap: &Heap, value: Cell) -> Result<StreamEncoding, Error> {
    StreamEncoding::named(arguments::atom(heap, value)?.text())
        .ok_or_else(|| Error::domain("encoding", value))
}
