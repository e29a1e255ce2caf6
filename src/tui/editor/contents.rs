//! A file's text with the bytes that each character was read from.
//!
//! A character keeps its bytes wherever it is moved, so only what is typed is ever encoded. That
//! holds even where the encoding was misread, as it is for GBK or Shift-JIS, whose characters show
//! as several letters each.

use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::SHIFT_JIS;

use crate::syntax::{Decoded, Encoding, decode};

/// So many lines that are not ASCII are enough to tell an encoding by.
const SAMPLED_LINES: usize = 500;

/// One character of the editor's text. Every line end is a `\n`.
#[derive(Clone, Copy)]
pub struct Letter {
    pub character: char,
    /// `None` if it was typed.
    origin: Option<Origin>,
}

#[derive(Clone, Copy)]
struct Origin {
    offset: u32,
    bytes: [u8; 4],
    length: u8,
    /// Whether its edges lie inside a character of [`Charset::multi_byte`].
    starts_inside: bool,
    ends_inside: bool,
}

impl Letter {
    pub fn typed(character: char) -> Letter {
        Letter {
            character,
            origin: None,
        }
    }

    pub fn ends_line(&self) -> bool {
        self.character == '\n'
    }

    /// Whether it is a whole ASCII character, whatever the encoding.
    fn is_plain(&self) -> bool {
        self.character.is_ascii() && self.origin.is_none_or(|origin| !origin.starts_inside)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Charset {
    read_as: Encoding,
    /// What the file seems to be in, if that is an encoding such as GBK, which the loader does not
    /// read.
    multi_byte: Option<&'static encoding_rs::Encoding>,
}

impl Charset {
    fn is_utf16(self) -> bool {
        matches!(self.read_as, Encoding::Utf16Le | Encoding::Utf16Be)
    }
}

pub struct Contents {
    letters: Vec<Letter>,
    pub charset: Charset,
    /// How typed text is encoded.
    form: Decoded,
    /// The byte-order mark, and an odd byte at the end of UTF-16. Neither is text.
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Contents {
    pub fn read(file: &[u8]) -> Contents {
        let form = Decoded {
            text: String::new(),
            byte_order_mark: false,
            ..decode(file)
        };
        let mut offset = Encoding::from_byte_order_mark(file).map_or(0, |(_, length)| length);
        let head = file[..offset].to_vec();
        let charset = Charset {
            read_as: form.encoding,
            multi_byte: guess_multi_byte(file, form.encoding),
        };
        let inside = charset
            .multi_byte
            .map_or_else(Vec::new, |encoding| inside_characters(file, encoding));
        let is_inside = |offset: usize| inside.get(offset) == Some(&true);
        let mut letters = Vec::with_capacity(file.len());
        while let Some((character, length)) = form.encoding.first_character(&file[offset..]) {
            let mut bytes = [0; 4];
            bytes[..length].copy_from_slice(&file[offset..offset + length]);
            let (starts_inside, ends_inside) = (is_inside(offset), is_inside(offset + length));
            let origin = Origin {
                offset: offset as u32,
                bytes,
                length: length as u8,
                starts_inside,
                ends_inside,
            };
            letters.push(Letter {
                character,
                origin: Some(origin),
            });
            offset += length;
        }
        Contents {
            letters,
            charset,
            form,
            head,
            tail: file[offset..].to_vec(),
        }
    }

    pub fn letters(&self) -> &[Letter] {
        &self.letters
    }

    pub fn text(&self) -> String {
        text_of(&self.letters)
    }

    /// Gives what stood there.
    pub fn replace(&mut self, span: Range<usize>, letters: &[Letter]) -> Vec<Letter> {
        self.letters.splice(span, letters.iter().copied()).collect()
    }

    /// Gives each typed line end the bytes of the one that ends the line at `index`, or else of the
    /// one before.
    pub fn match_line_ends(&self, index: usize, letters: &mut [Letter]) {
        let (before, after) = self.letters.split_at(index);
        if let Some(neighbour) = after
            .iter()
            .chain(before.iter().rev())
            .find(|letter| letter.ends_line())
        {
            let typed = letters
                .iter_mut()
                .filter(|letter| letter.ends_line() && letter.origin.is_none());
            typed.for_each(|letter| *letter = *neighbour);
        }
    }

    /// Letters that were read in `charset`, fit for this file. The error says why they cannot be.
    pub fn adopt(&self, letters: &[Letter], charset: Charset) -> Result<Vec<Letter>, String> {
        let takes_any_bytes = self.charset.read_as == Encoding::Utf8
            && !charset.is_utf16()
            && self.letters.iter().all(Letter::is_plain);
        match charset.multi_byte {
            _ if takes_any_bytes || charset == self.charset => Ok(letters.to_vec()),
            Some(_) if charset.multi_byte == self.charset.multi_byte => Ok(letters.to_vec()),
            Some(other) if !letters.iter().all(Letter::is_plain) => Err(format!(
                "Not pasted: that text seems to be in {}, and this file does not",
                other.name()
            )),
            _ => Ok(letters
                .iter()
                .map(|letter| Letter::typed(letter.character))
                .collect()),
        }
    }

    /// The bytes of the file. A character that the encoding lacks is in UTF-8, which
    /// [`Contents::damage`] reports.
    pub fn bytes(&self) -> Vec<u8> {
        let [carriage_return, line_feed] =
            ["\r", "\n"].map(|end| self.form.encoding.encode(end).unwrap_or_default());
        let mut file = self.head.clone();
        let mut follows_lone_return = false;
        for letter in &self.letters {
            let start = file.len();
            match &letter.origin {
                Some(origin) => file.extend(&origin.bytes[..origin.length.into()]),
                None => {
                    let text = letter.character.to_string();
                    file.extend(self.form.encode(&text).unwrap_or_else(|_| text.into()));
                }
            }
            // The two would be read as one line end.
            if follows_lone_return && file[start..] == line_feed {
                file.splice(start..start, carriage_return.iter().copied());
            }
            follows_lone_return = file[start..] == carriage_return;
        }
        file.extend(&self.tail);
        file
    }

    /// Why the text cannot be saved as it shows, if it cannot.
    pub fn damage(&self) -> Option<String> {
        let line = |index: usize| {
            self.letters[..index]
                .iter()
                .filter(|letter| letter.ends_line())
                .count()
                + 1
        };
        if let Some(index) = self.split_character() {
            return Some(format!(
                "line {} has only part of a character. The file seems to be in {}, where one character shows as two \
                 signs or more: keep or delete them together",
                line(index),
                self.charset
                    .multi_byte
                    .map_or("another encoding", |encoding| encoding.name())
            ));
        }
        let is_new = |(_, letter): &(usize, &Letter)| {
            letter.origin.is_none() && !letter.character.is_ascii()
        };
        let mut typed = self
            .letters
            .iter()
            .enumerate()
            .filter(is_new)
            .map(|(index, letter)| (index, letter.character));
        let (index, first) = typed.clone().next()?;
        if let Some(encoding) = self.charset.multi_byte {
            let (name, line) = (encoding.name(), line(index));
            return Some(format!(
                "the file seems to be in {name}, to which only ASCII can be added here, and line {line} has `{first}`"
            ));
        }
        if let Some((index, lacking)) =
            typed.find(|(_, character)| self.form.encode(&character.to_string()).is_err())
        {
            return Some(format!(
                "the file's encoding, {:?}, has no `{lacking}` (line {})",
                self.form.encoding,
                line(index)
            ));
        }
        // The encoding is told from the bytes, so an edit can change it.
        let reread = decode(&self.bytes());
        (reread.encoding != self.form.encoding && reread.text != self.text()).then(|| {
            format!("with `{first}` on line {}, the file would be read in another encoding, as other text", line(index))
        })
    }

    /// The first place where the parts of one character have been parted.
    fn split_character(&self) -> Option<usize> {
        let origin = |index: usize| self.letters.get(index)?.origin;
        (0..=self.letters.len()).find(|&index| {
            let before = index
                .checked_sub(1)
                .and_then(origin)
                .filter(|origin| origin.ends_inside);
            let after = origin(index).filter(|origin| origin.starts_inside);
            before.map(|origin| origin.offset + u32::from(origin.length))
                != after.map(|origin| origin.offset)
        })
    }
}

pub fn text_of(letters: &[Letter]) -> String {
    letters.iter().map(|letter| letter.character).collect()
}

fn guess_multi_byte(file: &[u8], read_as: Encoding) -> Option<&'static encoding_rs::Encoding> {
    if !matches!(read_as, Encoding::Utf8 | Encoding::Windows1252)
        || Encoding::from_byte_order_mark(file).is_some()
    {
        return None;
    }
    // Some pairs of such bytes are UTF-8 by chance, but not most.
    let strays: usize = file.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let valid = file
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|character| !character.is_ascii());
    if valid.take(strays).count() == strays {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in file
        .split_inclusive(|byte| *byte == b'\n')
        .filter(|line| !line.is_ascii())
        .take(SAMPLED_LINES)
    {
        detector.feed(line, false);
    }
    detector.feed(b"\n", true);
    let guess = Some(detector.guess(None, Utf8Detection::Deny))
        .filter(|encoding| !encoding.is_single_byte());
    guess.or_else(|| looks_like_shift_jis(file).then_some(SHIFT_JIS))
}

/// The detector misses a few words of it. Its commonest first bytes are punctuation in Western
/// text, where they hardly ever stand at every other place.
fn looks_like_shift_jis(file: &[u8]) -> bool {
    file.windows(3)
        .any(|bytes| matches!(bytes, [0x81..=0x9f, _, 0x81..=0x9f]))
        && SHIFT_JIS
            .decode_without_bom_handling_and_without_replacement(file)
            .is_some()
}

/// For each offset, whether it lies inside a character.
fn inside_characters(file: &[u8], encoding: &'static encoding_rs::Encoding) -> Vec<bool> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let is_incomplete = |byte: &[u8]| decoder.decode_to_utf16(byte, &mut [0; 8], false).2 == 0;
    std::iter::once(false)
        .chain(file.chunks(1).map(is_incomplete))
        .take(file.len())
        .collect()
}
