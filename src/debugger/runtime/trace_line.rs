//! The layout of a trace line, which is SICStus Prolog's: `?+     41     11 Exit: p(2,1)`.

/// What stands in front of a line's goal.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinePrefix<'a> {
    /// An Exit that leaves alternatives.
    pub nondeterminate: bool,
    /// The kind of spypoint that holds here: `+`, `*` or `#`.
    pub mark: Option<char>,
    /// The invocation number and the depth. A blocked goal has neither.
    pub numbers: Option<(u64, u64)>,
    /// Puts `@` before the depth.
    pub is_moved_frame: bool,
    pub port: &'a str,
    pub selector: &'a [usize],
}

impl LinePrefix<'_> {
    pub fn before(&self, goal: &str) -> String {
        let (invocation, depth) = match self.numbers {
            Some((invocation, depth)) => (invocation.to_string(), depth.to_string()),
            None => ("-".into(), "-".into()),
        };
        let depth = if self.is_moved_frame {
            format!("@{depth}")
        } else {
            depth
        };
        let selector = selector_text(self.selector);
        let (alternatives, mark) = (
            if self.nondeterminate { '?' } else { ' ' },
            self.mark.unwrap_or(' '),
        );
        format!(
            "{alternatives}{mark} {invocation:>6} {depth:>6} {}: {selector}{goal}",
            self.port
        )
    }
}

/// `^2 ^1 `.
pub fn selector_text(selector: &[usize]) -> String {
    selector.iter().map(|step| format!("^{step} ")).collect()
}
