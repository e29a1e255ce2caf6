//! The lines of the Output pane: what the program wrote, with the queries and answers in between.
//!
//! Each line knows when in its run it appeared, so that going back in history hides what came
//! later. Only the newest [`KEPT_BYTES`] are kept.

use std::collections::VecDeque;

use crate::protocol::{EventNumber, Timeline};

pub const KEPT_BYTES: usize = 8 << 20;

/// A longer line goes on in a new one, so that no line is slow to wrap.
const LONGEST_LINE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Standard,
    Error,
    /// A query, or a line typed for the program.
    Typed,
    Answer,
    /// `false`, an uncaught error, and the like.
    NoAnswer,
    Log,
}

/// When a line appeared: in which run, after how many bytes of output, and at which event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Moment {
    run: usize,
    written: u64,
    /// The program's own lines have the greatest number: they show only once their first byte is
    /// written.
    event: EventNumber,
}

struct Line {
    kind: Kind,
    text: String,
    moment: Moment,
    /// For a line of the program's that typed input ends: where in `text` that starts.
    typed_from: Option<usize>,
}

#[derive(Default)]
pub struct Transcript {
    lines: VecDeque<Line>,
    /// How many lines have been dropped from the front. Lines keep their numbers.
    dropped: usize,
    bytes: usize,
    now: Moment,
    /// Whether the last line is the program's and has not been ended.
    open: bool,
}

impl Transcript {
    pub fn start_run(&mut self, query: &str) {
        self.now = Moment {
            run: self.now.run + 1,
            ..Moment::default()
        };
        if !self.lines.is_empty() {
            self.add(Kind::Log, "");
        }
        self.add(
            Kind::Typed,
            &format!("?- {}.", query.trim_end().trim_end_matches('.')),
        );
    }

    /// Adds whole lines that are not the program's.
    pub fn add(&mut self, kind: Kind, text: &str) {
        for mut line in text.split('\n') {
            while line.len() > LONGEST_LINE {
                let (part, rest) = line.split_at(line.floor_char_boundary(LONGEST_LINE));
                self.push(kind, part, self.now);
                line = rest;
            }
            self.push(kind, line, self.now);
        }
        self.open = false;
    }

    /// Notes that what is added from now on belongs to `event` or a later one.
    pub fn reach(&mut self, event: EventNumber) {
        self.now.event = self.now.event.max(event);
    }

    /// Adds the program's output, or with [`Kind::Typed`] its input, which follows the prompt on an
    /// open line.
    pub fn write(&mut self, kind: Kind, mut text: &str) {
        while !text.is_empty() {
            let most = &text[..text.floor_char_boundary(LONGEST_LINE)];
            let (piece, rest) = text.split_at(most.find('\n').map_or(most.len(), |end| end + 1));
            let words = piece
                .strip_suffix('\n')
                .map_or(piece, |line| line.strip_suffix('\r').unwrap_or(line));
            match self.lines.back_mut() {
                Some(last)
                    if self.open
                        && (last.kind == kind || kind == Kind::Typed)
                        && last.text.len() < LONGEST_LINE =>
                {
                    if last.kind != kind {
                        last.typed_from.get_or_insert(last.text.len());
                    }
                    last.text.push_str(words);
                    self.bytes += words.len();
                }
                _ => self.push(
                    kind,
                    words,
                    Moment {
                        event: EventNumber::MAX,
                        ..self.now
                    },
                ),
            }
            self.open = words.len() == piece.len();
            self.now.written += piece.len() as u64;
            text = rest;
        }
    }

    pub fn skip(&mut self, bytes: usize) {
        self.add(
            Kind::Log,
            &format!("[{bytes} bytes of output came too fast to be kept]"),
        );
        self.now.written += bytes as u64;
    }

    fn push(&mut self, kind: Kind, text: &str, moment: Moment) {
        self.bytes += text.len() + size_of::<Line>();
        self.lines.push_back(Line {
            kind,
            text: text.to_owned(),
            moment,
            typed_from: None,
        });
        while self.bytes > KEPT_BYTES
            && let Some(oldest) = self.lines.pop_front()
        {
            self.bytes -= oldest.text.len() + size_of::<Line>();
            self.dropped += 1;
        }
    }

    /// Forgets what came after `event`, by which `written` bytes had been written.
    pub fn rewind(&mut self, event: EventNumber, written: u64) {
        self.now = Moment {
            run: self.now.run,
            written,
            event,
        };
        let kept = self.lines.partition_point(|line| line.moment <= self.now);
        self.lines.truncate(kept);
        self.open = false;
        if let Some(last) = self
            .lines
            .back_mut()
            .filter(|last| last.moment.run == self.now.run)
        {
            let length = last.text_at(self.now).len();
            last.typed_from.take_if(|start| length <= *start);
            self.open = last.is_the_programs() && last.moment.written + length as u64 == written;
            last.text.truncate(length);
        }
        self.bytes = self
            .lines
            .iter()
            .map(|line| line.text.len() + size_of::<Line>())
            .sum();
    }

    /// Forgets all but the first `written` bytes of the run's output.
    pub fn withdraw(&mut self, written: u64) {
        self.rewind(self.now.event, written);
    }

    /// Starts a part that belongs to no query.
    pub fn start_afresh(&mut self, heading: &str) {
        self.add(Kind::Log, "");
        self.add(Kind::Log, heading);
    }

    /// The transcript as it stood at the current event.
    pub fn at(&self, timeline: &Timeline) -> Visible<'_> {
        let then = timeline.written.map(|written| Moment {
            run: self.now.run,
            written,
            event: timeline.current,
        });
        let count = then.map_or(self.lines.len(), |then| {
            self.lines.partition_point(|line| line.moment <= then)
        });
        Visible {
            transcript: self,
            numbers: self.dropped..self.dropped + count,
            then,
        }
    }
}

impl Line {
    fn is_the_programs(&self) -> bool {
        self.moment.event == EventNumber::MAX
    }

    /// The text at a moment of the line's own run.
    fn text_at(&self, then: Moment) -> &str {
        let written = then
            .written
            .saturating_sub(self.moment.written)
            .try_into()
            .unwrap_or(usize::MAX);
        let length = if self.is_the_programs() {
            written
        } else {
            usize::MAX
        };
        &self.text[..self.text.floor_char_boundary(length)]
    }
}

pub struct Visible<'a> {
    transcript: &'a Transcript,
    /// The numbers of the lines that can be seen.
    pub numbers: std::ops::Range<usize>,
    then: Option<Moment>,
}

impl<'a> Visible<'a> {
    pub fn line(&self, number: usize) -> (Kind, &'a str) {
        let line = &self.transcript.lines[number - self.transcript.dropped];
        let then = self.then.filter(|then| then.run == line.moment.run);
        (
            line.kind,
            then.map_or(&line.text, |then| line.text_at(then)),
        )
    }

    /// The offset in a line of the program's from which on it was typed.
    pub fn typed_from(&self, number: usize) -> usize {
        self.transcript.lines[number - self.transcript.dropped]
            .typed_from
            .unwrap_or(usize::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen(transcript: &Transcript, current: EventNumber, written: Option<u64>) -> Vec<&str> {
        let visible = transcript.at(&Timeline {
            current,
            written,
            ..Timeline::default()
        });
        visible
            .numbers
            .clone()
            .map(|number| visible.line(number).1)
            .collect()
    }

    #[test]
    fn the_past_shows_what_had_been_written_by_then() {
        let mut transcript = Transcript::default();
        transcript.start_run("go");
        transcript.write(Kind::Standard, "ab");
        transcript.write(Kind::Standard, "c\nd\n");
        transcript.reach(9);
        transcript.add(Kind::Answer, "true.");
        assert_eq!(seen(&transcript, 1, Some(0)), ["?- go."]);
        assert_eq!(seen(&transcript, 3, Some(2)), ["?- go.", "ab"]);
        assert_eq!(seen(&transcript, 8, Some(6)), ["?- go.", "abc", "d"]);
        assert_eq!(seen(&transcript, 9, None), ["?- go.", "abc", "d", "true."]);
        transcript.rewind(3, 2);
        transcript.write(Kind::Standard, "x\n");
        assert_eq!(seen(&transcript, 5, None), ["?- go.", "abx"]);
    }

    #[test]
    fn input_follows_its_prompt_from_the_event_that_read_it() {
        let mut transcript = Transcript::default();
        transcript.start_run("go");
        transcript.write(Kind::Standard, "Name? ");
        transcript.write(Kind::Typed, "ann.\n");
        transcript.write(Kind::Typed, "|: more.\n");
        transcript.write(Kind::Standard, "Hi\n");
        assert_eq!(seen(&transcript, 4, Some(6)), ["?- go.", "Name? "]);
        assert_eq!(
            seen(&transcript, 5, Some(20)),
            ["?- go.", "Name? ann.", "|: more."]
        );
        assert_eq!(
            seen(&transcript, 9, None),
            ["?- go.", "Name? ann.", "|: more.", "Hi"]
        );
        transcript.rewind(4, 6);
        transcript.write(Kind::Typed, "bob.\n");
        assert_eq!(seen(&transcript, 9, None), ["?- go.", "Name? bob."]);
    }

    #[test]
    fn a_flood_keeps_only_its_end() {
        let mut transcript = Transcript::default();
        transcript.write(Kind::Standard, &"é".repeat(KEPT_BYTES));
        transcript.write(Kind::Standard, "\nend");
        assert!(transcript.bytes <= KEPT_BYTES + LONGEST_LINE);
        assert_eq!(seen(&transcript, 0, None).last(), Some(&"end"));
    }
}
