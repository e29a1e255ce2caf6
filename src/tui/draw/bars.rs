//! The rows around the panes: the header, the timeline, the message and the footer.

use ratatui::style::Style;

use super::{Canvas, from_column};
use crate::protocol::{Outcome, Severity, State, StopReason, Watching};
use crate::tui::app::{App, Overlay, Purpose};
use crate::tui::keys::action::Action;
use crate::tui::layout::Pane;
use crate::tui::text::{self, width};

const MESSAGE_ROWS: usize = 4;
/// Few programs that end get this deep.
const SUSPECT_DEPTH: usize = 100_000;

impl Canvas<'_> {
    pub(super) fn header(&mut self) {
        let (app, theme, view) = (self.app, &self.app.theme, &self.app.view);
        let mut facts = Vec::new();
        if app.editor.as_ref().is_some_and(|editor| editor.is_changed) {
            facts.push("unsaved edit".to_owned());
        }
        if view.query.is_some() {
            let timeline = view.timeline;
            facts.push(
                if app.needs_input() {
                    "reading"
                } else {
                    view.mode
                }
                .to_owned(),
            );
            let of = if timeline.current < timeline.last {
                format!(" of {}", timeline.last)
            } else {
                String::new()
            };
            facts.extend((!app.is_running()).then(|| format!("event {}{of}", timeline.current)));
            facts.extend((timeline.first > 1).then(|| format!("history from {}", timeline.first)));
        }
        facts.extend(app.worker.watching.map(|how| match how {
            _ if app.worker.holds_reloads => "reloading held".to_owned(),
            Watching::Polling => "polling".to_owned(),
            Watching::Notified => "watching".to_owned(),
        }));
        let facts = format!("  {} ", facts.join("   "));

        let mut pen = self.pen(app.layout.header, 0);
        pen.write(" byrdwatch  ", theme.accent.bold());
        if pen.room() > width(&facts) + 8 {
            pen.right(width(&facts)).write(&facts, theme.muted);
        }
        if let Some(file) = view.files.first() {
            pen.plain(&file.name).plain("   ");
        }
        if let Some(query) = &view.query {
            pen.write(
                &format!("?- {}.", query.trim_end().trim_end_matches('.')),
                Style::new().bold(),
            );
        }
    }

    pub(super) fn lesson(&mut self) {
        let (app, area) = (self.app, self.app.layout.lesson);
        let Some(tutorial) = &app.tutorial else {
            return;
        };
        for (index, row) in tutorial.rows(&app.keymap, area.width).iter().enumerate() {
            self.pen(area, index)
                .fill(app.theme.selected)
                .plain(" ")
                .plain(row);
        }
    }

    pub(super) fn timeline(&mut self) {
        let (theme, area, timeline) = (
            &self.app.theme,
            self.app.layout.timeline(),
            self.app.view.timeline,
        );
        if area.is_empty() || timeline.last <= timeline.first {
            return;
        }
        let along = timeline.current.clamp(timeline.first, timeline.last) - timeline.first;
        let behind =
            (along * u64::from(area.width - 1) / (timeline.last - timeline.first)) as usize;
        let style = if timeline.current < timeline.last {
            theme.redo
        } else {
            theme.muted
        };
        let ahead = "·".repeat(usize::from(area.width) - behind - 1);
        self.pen(area, 0)
            .write(&"━".repeat(behind), style)
            .write("●", style)
            .write(&ahead, theme.muted);
    }

    pub(super) fn message(&mut self) {
        let (app, area) = (self.app, self.app.layout.message);
        let (style, rows) = message_rows(app, area.width);
        self.clear(area);
        for (index, row) in rows.iter().enumerate() {
            let more = if index + 1 == usize::from(area.height) && index + 1 < rows.len() {
                "…"
            } else {
                ""
            };
            self.pen(area, index)
                .fill(app.theme.selected)
                .plain(" ")
                .write(row, style)
                .plain(more);
        }
    }

    pub(super) fn footer(&mut self) {
        let (app, theme, area) = (self.app, &self.app.theme, self.app.layout.footer);
        if let Some(Overlay::Prompt(prompt)) = &app.overlay {
            let (label, example) = prompt.purpose.wording();
            let or_tests = format!(
                "a query to debug, or esc and then {} for the tests",
                app.keymap.hint(Action::Tests)
            );
            let example = if prompt.purpose == Purpose::Query && app.view.has_tests {
                &or_tests
            } else {
                example
            };
            let example = if is_typing_ahead(app) {
                "the program is running, and reads this next; esc gives the keys back"
            } else {
                example
            };
            let own = app
                .input_prompt()
                .map(str::trim)
                .filter(|own| prompt.purpose == Purpose::Input && !own.is_empty());
            let label = own.map_or(label, |own| {
                &own[..text::offset_at(own, usize::from(area.width) / 2)]
            });
            self.pen(area, 0)
                .plain(" ")
                .write(label, theme.accent.bold());
            return self.field(
                from_column(area, width(label) + 2),
                &prompt.field,
                example,
                true,
            );
        }
        let (badge, style, detail) = status(app);
        let mut pen = self.pen(area, 0);
        pen.write(&format!(" {badge} "), style.bold().reversed());
        if !detail.is_empty() {
            pen.plain(" ").write(&detail, style);
        }
        // The last hint is the way to help or out, and stays however narrow the window.
        let hints = hints(app);
        let size = |(key, label): &(String, &str)| width(key) + label.len() + 3;
        let reserved = hints.last().map_or(0, size);
        for (index, hint) in hints.iter().enumerate() {
            if pen.room() >= size(hint) + if index + 1 < hints.len() { reserved } else { 0 } {
                pen.plain("  ")
                    .write(&hint.0, theme.accent.bold())
                    .plain(" ")
                    .write(hint.1, theme.muted);
            }
        }
    }
}

/// How many rows the message takes in a window of this width.
pub fn message_height(app: &App, window_width: u16) -> u16 {
    message_rows(app, window_width).1.len().min(MESSAGE_ROWS) as u16
}

fn message_rows(app: &App, window_width: u16) -> (Style, Vec<String>) {
    let Some((style, words)) = current_message(app) else {
        return Default::default();
    };
    let room = usize::from(window_width).saturating_sub(2);
    let words = text::one_line(&words[..words.floor_char_boundary(4 * room * MESSAGE_ROWS)]);
    (
        style,
        text::wrap(&words, room)
            .into_iter()
            .map(String::from)
            .collect(),
    )
}

/// What was last said, or else a remark on what the cursor or the run is at.
fn current_message(app: &App) -> Option<(Style, String)> {
    let theme = &app.theme;
    if let Some(Overlay::Question(question)) = &app.overlay {
        return Some((theme.redo.bold(), question.wording()));
    }
    if let Some((severity, words)) = &app.message {
        return Some((
            if *severity == Severity::Info {
                Style::new()
            } else {
                theme.severity(*severity)
            },
            words.clone(),
        ));
    }
    if app.overlay.is_some() && !is_typing_ahead(app) {
        return None;
    }
    if app.is_running() {
        return running_remark(app).map(|words| (theme.severity(Severity::Warning), words));
    }
    if app.focus == Pane::Tests {
        let test = app.tests.as_ref()?.get(app.list(Pane::Tests).cursor)?;
        return (!test.detail.is_empty()).then(|| (Style::new(), test.detail.clone()));
    }
    let shown = app.source.shown.as_ref().map(|source| source.id);
    let mut here = app
        .view
        .diagnostics
        .iter()
        .filter(|found| Some(found.place.source.id) == shown && app.source.has_strayed);
    match (
        here.find(|found| found.place.line() == app.source.line()),
        &app.view.state,
    ) {
        (Some(found), _) => Some((theme.severity(found.severity), found.message.clone())),
        (None, State::Paused(stop)) if stop.reason == StopReason::Interrupt => {
            let why = app.keymap.hint(Action::Why);
            Some((
                theme.port(stop.port),
                format!("{}    (press {why} to see why it has not ended)", stop.note),
            ))
        }
        (None, State::Paused(stop)) if !stop.note.is_empty() => {
            Some((theme.port(stop.port), stop.note.clone()))
        }
        _ => None,
    }
}

fn is_typing_ahead(app: &App) -> bool {
    matches!(&app.overlay, Some(Overlay::Prompt(prompt)) if prompt.purpose == Purpose::Input)
        && app.is_running()
        && !app.needs_input()
}

/// These are no messages, which would stay after the run has paused and hide its answer.
fn running_remark(app: &App) -> Option<String> {
    let (pause, why) = (
        app.keymap.hint(Action::Interrupt),
        app.keymap.hint(Action::Why),
    );
    if app
        .worker
        .progress
        .is_some_and(|progress| progress.depth >= SUSPECT_DEPTH)
    {
        Some(format!(
            "This recursion may never end: {pause} pauses it, and {why} then tells why"
        ))
    } else {
        app.worker
            .was_too_busy
            .then(|| format!("The program is running: {pause} pauses it"))
    }
}

/// The word in the footer's badge, its colour, and what follows it.
fn status(app: &App) -> (&'static str, Style, String) {
    let theme = &app.theme;
    let plain = |badge, style| (badge, style, String::new());
    match &app.view.state {
        _ if app.is_editing() => plain("Edit", theme.redo),
        _ if app.needs_input() => plain("Waiting for input", theme.redo),
        _ if !app.worker.has_loaded => plain("Loading", theme.muted),
        _ if app.is_running() => {
            let figures = app.worker.progress.map(|progress| {
                let megabytes = progress.memory.div_ceil(1 << 20);
                format!(
                    "{} inferences, depth {}, {megabytes} MB",
                    grouped(progress.inferences),
                    grouped(progress.depth as u64)
                )
            });
            ("Running", theme.accent, figures.unwrap_or_default())
        }
        _ if app.worker.is_slow && app.worker.is_explaining => {
            ("Working", theme.accent, "finding out why".into())
        }
        _ if app.worker.is_slow => plain("Working", theme.accent),
        State::Idle | State::Running => plain("No query", theme.muted),
        State::Paused(stop) => {
            let says_more = !stop.hook_port.eq_ignore_ascii_case(stop.port.label())
                && width(&stop.hook_port) < 20;
            (
                stop.port.label(),
                theme.port(stop.port),
                if says_more {
                    stop.hook_port.clone()
                } else {
                    String::new()
                },
            )
        }
        State::Answered => plain("Answer", theme.call),
        State::Ended(Outcome::Succeeded) => plain("Done", theme.call),
        State::Ended(Outcome::Failed) => plain("False", theme.fail),
        State::Ended(Outcome::Error) => plain("Error", theme.exception),
        State::Ended(Outcome::Aborted) => plain("Aborted", theme.muted),
        State::Ended(Outcome::Halted(code)) => ("Halted", theme.muted, format!("status {code}")),
    }
}

/// `1,234,567`.
fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// The keys that are of most use now, the most useful first.
fn hints(app: &App) -> Vec<(String, &'static str)> {
    let fixed: &[(&str, &str)] = match &app.overlay {
        None | Some(Overlay::Prompt(_)) => return action_hints(app),
        Some(Overlay::Help(_)) => &[("j k", "scroll"), ("space", "page"), ("esc", "close")],
        Some(Overlay::Breakpoints(_)) => &[
            ("enter", "edit"),
            ("space", "on/off"),
            ("d", "delete"),
            ("a", "add spec"),
            ("+", "add spy"),
            ("o", "show"),
            ("esc", "close"),
        ],
        Some(Overlay::Form(_)) => &[("enter", "apply"), ("tab", "next field"), ("esc", "cancel")],
        Some(Overlay::Settings(_)) => &[("space", "change"), ("j k", "move"), ("esc", "close")],
        Some(Overlay::Picker(_)) => &[("enter", "open"), ("up down", "move"), ("esc", "close")],
        Some(Overlay::Explanation)
            if app
                .explanation
                .as_ref()
                .is_some_and(|(shown, _)| shown.findings.is_empty()) =>
        {
            &[("esc", "close")]
        }
        Some(Overlay::Explanation) => &[
            ("enter", "go there"),
            ("j k", "move"),
            ("e", "edit"),
            ("esc", "close"),
        ],
        Some(Overlay::Editor) => &[
            ("ctrl-s", "save"),
            ("ctrl-z", "undo"),
            ("ctrl-q", "discard"),
            ("ctrl-v", "paste"),
            ("ctrl-x", "cut"),
            ("ctrl-c", "copy"),
            ("esc", "leave"),
        ],
        Some(Overlay::Question(_)) => &[("y", "yes"), ("n", "no")],
    };
    fixed
        .iter()
        .map(|(key, label)| (key.to_string(), *label))
        .collect()
}

fn action_hints(app: &App) -> Vec<(String, &'static str)> {
    use Action::*;
    let for_pane: &[(Action, &str)] = match app.focus {
        _ if app.is_running() => &[],
        Pane::Source | Pane::Output => &[],
        Pane::Bindings => &[(Open, "unfold"), (Why, "who bound it"), (Watch, "watch")],
        Pane::Stack => &[(Retry, "retry"), (Fail, "fail"), (Out, "out")],
        Pane::Choicepoints => &[(Why, "who left it")],
        Pane::Trace => &[
            (Open, "go there"),
            (Search, "search"),
            (FilterTrace, "filter"),
        ],
        Pane::Tree => &[
            (Open, "go there"),
            (Right, "unfold"),
            (ProofOnly, "proof only"),
        ],
        Pane::Tests => &[(Open, "debug it"), (Why, "why"), (Rerun, "rerun")],
        Pane::Tables => &[(Open, "unfold")],
    };
    let is_restart_due = app.worker.has_leftovers
        && matches!(app.view.state, State::Paused(_))
        && !app.is_running()
        && !app.needs_input();
    let for_pane = [
        for_pane,
        if is_restart_due {
            &[(Restart, "restart")]
        } else {
            &[]
        },
    ]
    .concat();
    let for_state: &[(Action, &str)] = match app.view.state {
        _ if app.needs_input() => &[
            (Prompt, "type it"),
            (Interrupt, "pause"),
            (StepBack, "back"),
            (Abort, "abort"),
        ],
        _ if app.is_running() || app.worker.is_slow || !app.worker.has_loaded => {
            &[(Interrupt, "pause"), (Abort, "abort")]
        }
        State::Paused(_) => &[
            (Creep, "creep"),
            (Skip, "skip"),
            (Leap, "leap"),
            (StepBack, "back"),
            (Why, "why"),
            (ToggleBreakpoint, "break"),
            (Out, "out"),
            (Caller, "caller"),
            (Prompt, "prompt"),
            (Retry, "retry"),
            (Edit, "edit"),
            (Quit, "quit"),
        ],
        State::Answered => &[
            (NextSolution, "next"),
            (StepBack, "back"),
            (Why, "why"),
            (Rerun, "rerun"),
            (Restart, "restart"),
            (Prompt, "query"),
            (Quit, "quit"),
        ],
        State::Ended(Outcome::Succeeded | Outcome::Aborted | Outcome::Halted(_)) => &[
            (Prompt, "query"),
            (Rerun, "rerun"),
            (Restart, "restart"),
            (StepBack, "back"),
            (Edit, "edit"),
            (Quit, "quit"),
        ],
        State::Ended(_) => &[
            (Why, "why"),
            (StepBack, "back"),
            (Rerun, "rerun"),
            (Restart, "restart"),
            (Prompt, "query"),
            (Edit, "edit"),
            (Quit, "quit"),
        ],
        State::Idle | State::Running => &[
            (Prompt, "query"),
            (ToggleBreakpoint, "break"),
            (Pick, "open"),
            (Edit, "edit"),
            (Quit, "quit"),
        ],
    };
    let unsaid = for_state
        .iter()
        .filter(|(action, _)| for_pane.iter().all(|(said, _)| said != action));
    let key = |action| match app.keymap.hint(action) {
        name if name == "backspace" && !app.display.ascii => "⌫".to_owned(),
        name => name,
    };
    let offered = for_pane
        .iter()
        .chain(unsaid)
        .filter(|(action, _)| app.missing_for(*action).is_none());
    offered
        .chain(&[(Help, "help")])
        .map(|&(action, label)| (key(action), label))
        .collect()
}
