//! Puts tokens in the output, within its limit on length.
//!
//! A space goes wherever two tokens would otherwise read as one, or as a compound.

use super::{After, Writer};
use crate::syntax::Spacing;
use crate::syntax::characters::{is_identifier, is_symbol};
use crate::syntax::quote::{quote, start_needs_quotes};
use crate::term::Atom;

impl Writer<'_> {
    pub(super) fn put(&mut self, text: &str) {
        self.after = After::Token;
        let Some(limit) = self.options.max_length else {
            return self.output.push_str(text);
        };
        // One character past the limit shows that there was more.
        let room = limit.saturating_add(1).saturating_sub(self.length);
        let cut = if text.len() > room {
            text.char_indices().nth(room)
        } else {
            None
        };
        let kept = cut.map_or(text, |(offset, _)| &text[..offset]);
        self.output.push_str(kept);
        self.length += kept.chars().count();
    }

    pub(super) fn token(&mut self, text: &str) {
        let Some(first) = text.chars().next() else {
            return;
        };
        if let Some(last) = self.output.chars().next_back().or(self.options.partial) {
            let would_join = is_identifier(last) && is_identifier(first)
                || is_symbol(last) && is_symbol(first)
                || last == first && matches!(first, '\'' | '"' | '`')
                || is_identifier(last) && first == '{'
                || last.is_ascii_digit() && first == '\''
                || self.after != After::Token && matches!(first, '(' | '{')
                || self.after == After::PrefixMinus && first.is_ascii_digit();
            if would_join {
                self.put(" ");
            }
        }
        self.put(text);
    }

    pub(super) fn separator(&mut self, separator: &str) {
        self.put(separator);
        if self.options.spacing == Spacing::NextArgument {
            self.put(" ");
        }
    }

    /// How much of one token is worth producing: more bytes than the limit on length has room for.
    pub(super) fn reach(&self) -> usize {
        self.options.max_length.map_or(usize::MAX, |limit| {
            limit.saturating_add(1024).saturating_mul(4)
        })
    }

    pub(super) fn atom(&mut self, atom: Atom) {
        let text = &atom.text()[..atom.text().floor_char_boundary(self.reach())];
        let is_exotic = || {
            text.chars()
                .any(|character| character > self.options.quote_above)
        };
        if self.options.quoted && (start_needs_quotes(atom, text) || is_exotic()) {
            self.token(&quote(text, '\'', self.options.escapes));
        } else {
            self.token(text);
        }
    }
}
