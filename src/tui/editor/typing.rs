//! What the editor's keys do to the text: typing, cutting, pasting and undoing.
//!
//! The text area moves the cursor and carries out the plain keys. Each of its changes is then made
//! to the contents too, so the two always hold the same characters. The clipboard and the undo list
//! are kept here and not in the text area, because they must hold bytes.

use std::ops::Range;
use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use tui_textarea::TextArea;

use super::Editor;
use super::contents::{Charset, Letter, text_of};
use crate::tui::keys::key::Key;

/// What was last cut or copied. It outlives the edit that it came from.
pub struct Clip {
    letters: Vec<Letter>,
    path: PathBuf,
    charset: Charset,
}

/// A change that takes another back: `letters` in place of `span`.
pub struct Change {
    span: Range<usize>,
    letters: Vec<Letter>,
}

impl Editor {
    /// The error says why the key did nothing.
    pub fn key(
        &mut self,
        key: Key,
        page: isize,
        clipboard: &mut Option<Clip>,
    ) -> Result<(), String> {
        let last_cut = self.last_cut.take();
        let control = |letters: &str| letters.chars().any(|letter| key.is_control(letter));
        match key.code {
            KeyCode::PageDown => self.move_by(page),
            KeyCode::PageUp => self.move_by(-page),
            KeyCode::Enter => {
                let indent: String = self
                    .cursor()
                    .1
                    .chars()
                    .take_while(|next| matches!(next, ' ' | '\t'))
                    .collect();
                self.type_text(&format!("\n{indent}"));
            }
            _ if control("z") => self.take_back(|editor| (&mut editor.undo, &mut editor.redo)),
            _ if control("yr") => self.take_back(|editor| (&mut editor.redo, &mut editor.undo)),
            _ if control("v") => {
                self.paste(clipboard.as_ref().ok_or("Nothing has been cut or copied")?)?
            }
            _ if control("cx") && self.selection().is_empty() => {
                self.area.cancel_selection();
                return Err("Nothing is selected: shift and the arrow keys select".into());
            }
            _ if control("c") => {
                let letters = self.part(self.selection(), false).0;
                *clipboard = Some(self.clip(letters));
                self.area.cancel_selection();
            }
            _ if control("xkuw") => self.cut(key, last_cut, clipboard),
            _ => drop(self.change(None, |area| area.input(KeyEvent::from(key)))),
        }
        Ok(())
    }

    /// Types text, or takes a paste from the terminal.
    pub fn type_text(&mut self, text: &str) {
        self.last_cut = None;
        self.change(None, |area| {
            area.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"))
        });
    }

    /// Cuts that follow each other add up, so that several lines can be cut with Ctrl-K.
    fn cut(&mut self, key: Key, last_cut: Option<usize>, clipboard: &mut Option<Clip>) {
        let cut = |area: &mut TextArea| match key.is_control('u') {
            true => area.delete_line_by_head(),
            false => area.input(KeyEvent::from(key)),
        };
        let Some(letters) = self.change(None, cut) else {
            return;
        };
        let start = self.selection().start;
        let letters = match clipboard.take().filter(|_| last_cut.is_some()) {
            Some(earlier) if last_cut == Some(start) => [earlier.letters, letters].concat(),
            Some(earlier) => [letters, earlier.letters].concat(),
            None => letters,
        };
        *clipboard = Some(self.clip(letters));
        self.last_cut = Some(start);
    }

    fn clip(&self, letters: Vec<Letter>) -> Clip {
        Clip {
            letters,
            path: self.path.clone(),
            charset: self.contents.charset,
        }
    }

    fn paste(&mut self, clip: &Clip) -> Result<(), String> {
        let mut letters = self.contents.adopt(&clip.letters, clip.charset)?;
        if clip.path != self.path {
            letters
                .iter_mut()
                .filter(|letter| letter.ends_line())
                .for_each(|end| *end = Letter::typed('\n'));
        }
        self.change(Some(letters), |area| {
            area.insert_str(text_of(&clip.letters))
        });
        Ok(())
    }

    /// Lets `edit` change the text area and follows it, with `pasted` for what it inserts. Gives
    /// what it removed.
    fn change(
        &mut self,
        pasted: Option<Vec<Letter>>,
        edit: impl FnOnce(&mut TextArea) -> bool,
    ) -> Option<Vec<Letter>> {
        let before = self.selection();
        edit(&mut self.area);
        // An edit starts no earlier than the selection or the cursor, and ends at the cursor.
        let (lines, cursor) = (self.area.lines(), self.area.cursor());
        let (end, length) = (
            self.index((cursor.0, cursor.1)),
            self.index((lines.len(), 0)) - 1,
        );
        let start = before.start.min(end);
        let span = start..self.contents.letters().len() - (length - end);
        let mut letters = pasted.unwrap_or_else(|| self.typed_before_cursor(end - start));
        // The cursor has only moved.
        if self.contents.letters()[span.clone()]
            .iter()
            .map(|old| old.character)
            .eq(letters.iter().map(|new| new.character))
        {
            return None;
        }
        let is_backwards = end < before.start;
        let (removed, mut following) = self.part(span.clone(), is_backwards);
        self.contents.match_line_ends(span.end, &mut letters);
        if let Some(line_end) = &mut following
            && self.belongs_to_next_line(start, &letters, false)
        {
            std::mem::swap(line_end, &mut letters[0]);
        }
        letters.extend(following);
        let undo = self.apply(Change {
            span: start..span.end + usize::from(following.is_some()),
            letters,
        });
        self.undo.push(undo);
        self.redo.clear();
        self.review();
        Some(removed)
    }

    /// The letters of `span`, and the line end that follows them if one does, as they are when the
    /// span is taken out.
    fn part(&self, span: Range<usize>, is_backwards: bool) -> (Vec<Letter>, Option<Letter>) {
        let all = self.contents.letters();
        let (mut taken, mut following) = (
            all[span.clone()].to_vec(),
            all.get(span.end).copied().filter(Letter::ends_line),
        );
        if let Some(line_end) = &mut following
            && self.belongs_to_next_line(span.start, &taken, is_backwards)
        {
            std::mem::swap(line_end, &mut taken[0]);
        }
        (taken, following)
    }

    /// Whether `letters` reach from the end of the line at `start` to the end of a later one. Then
    /// it is the later lines that come or go, and the line at `start` must keep its own line end.
    fn belongs_to_next_line(&self, start: usize, letters: &[Letter], is_backwards: bool) -> bool {
        let follows_text = self.contents.letters()[..start]
            .last()
            .is_some_and(|letter| !letter.ends_line());
        letters.first().is_some_and(Letter::ends_line)
            && (follows_text
                || is_backwards
                || letters.last().is_some_and(|letter| !letter.ends_line()))
    }

    /// Gives the change that takes it back.
    fn apply(&mut self, Change { span, letters }: Change) -> Change {
        Change {
            span: span.start..span.start + letters.len(),
            letters: self.contents.replace(span, &letters),
        }
    }

    /// Undoes or redoes: makes the last change of one list, and puts its opposite on the other.
    fn take_back(&mut self, lists: fn(&mut Editor) -> (&mut Vec<Change>, &mut Vec<Change>)) {
        let Some(change) = lists(self).0.pop() else {
            return;
        };
        let opposite = self.apply(change);
        // A change takes in the line end behind it, which is not what the user changed.
        let ends_line = |letters: &[Letter]| letters.last().is_some_and(Letter::ends_line);
        let is_shared = ends_line(&opposite.letters)
            && ends_line(&self.contents.letters()[opposite.span.clone()]);
        let before = &self.contents.letters()[..opposite.span.end - usize::from(is_shared)];
        let row = before.iter().filter(|letter| letter.ends_line()).count();
        let column = before
            .iter()
            .rev()
            .take_while(|letter| !letter.ends_line())
            .count();
        lists(self).1.push(opposite);
        self.area = super::text_area(&self.contents.text(), self.area.hard_tab_indent());
        self.move_to(row, column);
        self.review();
    }

    /// The selected letters, or the empty span at the cursor.
    fn selection(&self) -> Range<usize> {
        let cursor = (self.area.cursor().0, self.area.cursor().1);
        let (from, to) = self.area.selection_range().unwrap_or((cursor, cursor));
        self.index(from)..self.index(to)
    }

    fn index(&self, (row, column): (usize, usize)) -> usize {
        self.area.lines()[..row]
            .iter()
            .map(|line| line.chars().count() + 1)
            .sum::<usize>()
            + column
    }

    fn typed_before_cursor(&self, count: usize) -> Vec<Letter> {
        let (row, before) = self.cursor();
        let above = self.area.lines()[..row]
            .iter()
            .rev()
            .flat_map(|line| line.chars().chain(['\n']).rev());
        let mut letters: Vec<_> = before
            .chars()
            .rev()
            .chain(above)
            .take(count)
            .map(Letter::typed)
            .collect();
        letters.reverse();
        letters
    }
}
