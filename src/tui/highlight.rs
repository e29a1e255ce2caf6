//! Colours for Prolog source, from our own syntect grammar.
//!
//! syntect is slow, so only the lines on the screen go through it, each alone and each once. All
//! that a line needs to know of those above it is how many block comments it starts in, which a
//! quick scan tells.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

use ratatui::style::Style;
use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, ScopeStack, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder};

use super::theme::TokenTheme;

/// The rest of a longer line stays uncoloured.
const LONGEST_LINE: usize = 1000;
const CACHED_LINES: usize = 4096;

static GRAMMAR: LazyLock<SyntaxSet> = LazyLock::new(|| {
    let mut builder = SyntaxSetBuilder::new();
    if let Ok(prolog) = SyntaxDefinition::load_from_str(
        include_str!("../../themes/Prolog.sublime-syntax"),
        false,
        None,
    ) {
        builder.add(prolog);
    }
    builder.build()
});

/// The styled spans of one line, in order.
#[derive(Clone, Default)]
pub struct Tokens(Rc<[(Range<usize>, Style)]>);

impl Tokens {
    pub fn style_at(&self, offset: usize) -> Style {
        self.0
            .get(self.0.partition_point(|(span, _)| span.end <= offset))
            .map_or(Style::new(), |(_, style)| *style)
    }
}

#[derive(Default)]
pub struct Highlights {
    lines: HashMap<(String, u8), Tokens>,
}

impl Highlights {
    /// Compiles the grammar on another thread, while the program loads.
    pub fn warm_up() {
        // If the thread cannot start, the first line that is drawn does the work.
        let _ = std::thread::Builder::new()
            .spawn(|| tokenize("a(X) :- 'b', \"c\". /* */", 0, &TokenTheme::default()).is_some());
    }

    pub fn line(&mut self, line: &str, comment_depth: u8, theme: &TokenTheme) -> Tokens {
        if self.lines.len() > CACHED_LINES {
            self.lines.clear();
        }
        let line = &line[..line.floor_char_boundary(LONGEST_LINE)];
        let entry = self.lines.entry((line.to_owned(), comment_depth));
        entry
            .or_insert_with(|| tokenize(line, comment_depth, theme).unwrap_or_default())
            .clone()
    }
}

fn tokenize(line: &str, comment_depth: u8, theme: &TokenTheme) -> Option<Tokens> {
    let mut parser = ParseState::new(GRAMMAR.syntaxes().first()?);
    let mut scopes = ScopeStack::new();
    for _ in 0..comment_depth {
        for (_, change) in parser.parse_line("/*", &GRAMMAR).ok()? {
            scopes.apply(&change).ok()?;
        }
    }
    let style_of = theme.styler();
    let mut tokens = Vec::new();
    for (span, change) in ScopeRangeIterator::new(&parser.parse_line(line, &GRAMMAR).ok()?, line) {
        scopes.apply(change).ok()?;
        if !span.is_empty() {
            tokens.push((span, style_of(scopes.as_slice())));
        }
    }
    Some(Tokens(tokens.into()))
}

/// For each line, how many block comments it starts in. They nest, as in SWI-Prolog.
pub fn comment_depths<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<u8> {
    let mut depth = 0;
    let mut depths = Vec::new();
    for line in lines {
        depths.push(depth);
        depth = depth_after(line, depth);
    }
    depths
}

fn depth_after(line: &str, mut depth: u8) -> u8 {
    if !line.contains('*') {
        return depth;
    }
    let mut quote = None;
    let mut rest = line.as_bytes();
    loop {
        let length = match (rest, quote) {
            ([], _) => return depth,
            ([b'*', b'/', ..], _) if depth > 0 => {
                depth -= 1;
                2
            }
            ([b'/', b'*', ..], None) => {
                depth = depth.saturating_add(1);
                2
            }
            _ if depth > 0 => 1,
            ([b'\\', _, ..], Some(_)) => 2,
            ([byte, ..], Some(open)) => {
                quote = quote.filter(|_| *byte != open);
                1
            }
            ([b'%', ..], None) => return 0,
            ([b'0', b'\'', b'\\' | b'\'', _, ..], None) => 4,
            ([b'0', b'\'', _, ..], None) => 3,
            ([open @ (b'\'' | b'"' | b'`'), ..], None) => {
                quote = Some(*open);
                1
            }
            _ => 1,
        };
        rest = &rest[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::theme;

    #[test]
    fn only_a_real_opening_starts_a_block_comment() {
        let text = "a('/*', 0'\", \"/*\"). % /*\nb. /* open /* nested */\nstill */ c.\nd.";
        assert_eq!(comment_depths(text.lines()), [0, 0, 1, 0]);
    }

    #[test]
    fn each_kind_of_token_has_its_style() {
        let theme = theme::Theme::load("dark").unwrap();
        let line = "p(X) :- q(0'%, \"s\"), !. % why";
        let tokens = Highlights::default().line(line, 0, &theme.tokens);
        let style = |text| tokens.style_at(line.find(text).unwrap());
        assert_eq!(style("p"), theme.accent.bold());
        assert_eq!(style("X"), theme.variable);
        assert_eq!(style("%"), theme.exit);
        assert_eq!(style("s"), theme.call);
        assert_eq!(style("!"), theme.exception.bold());
        assert_eq!(style("why"), theme.muted.italic());
        assert_eq!(
            Highlights::default()
                .line("X */", 1, &theme.tokens)
                .style_at(0),
            theme.muted.italic()
        );
    }
}
