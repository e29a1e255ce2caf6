//! Builds the panes of a [`View`]. Each pane costs what the viewport shows of it.
//!
//! Invariant: what a pane shows depends on the event and on the user's choices, and not on the way
//! there. So all of the [`ViewCache`] but the chosen subterm only saves work.

mod bindings;
mod choices;
mod gutter;
mod remainder;
mod selection;
mod solver;
mod stack;
mod status;
mod trace;
mod tree;

use super::control::breakpoints::Breakpoints;
use super::control::pause::Pause;
use super::control::stepper::Observer;
use super::inspect::Replayer;
use crate::protocol::{EventNumber, Settings, View, Viewport};

/// No pane is narrower than this.
const LEAST_WIDTH: usize = 20;

/// What the panes keep from one view to the next.
#[derive(Default)]
pub struct ViewCache {
    trace: trace::Trace,
    stack: stack::Stack,
    tree: tree::Tree,
    /// The exception at an event, in words.
    message: Option<(EventNumber, String)>,
    /// The subterm of the current goal that its trace line shows.
    selector: Vec<usize>,
}

impl ViewCache {
    pub fn note_pause(&mut self, replayer: &mut Replayer, pause: &Pause) {
        if pause.break_pc.is_some() {
            self.trace.note_break(replayer.number());
        }
        self.selector.clear();
        self.trace.note_entry(replayer);
    }

    /// The events after this one have been dropped. 0 starts a new run.
    pub fn forget_after(&mut self, event: EventNumber) {
        self.trace.forget_after(event);
        self.forget_tree_after(event);
        self.forget_stack();
        self.message = None;
    }

    /// The machine has been changed after this event.
    pub fn forget_tree_after(&mut self, event: EventNumber) {
        self.tree.forget_after(event);
    }

    /// Frames may have changed with no event to tell of it.
    pub fn forget_stack(&mut self) {
        self.stack.forget();
    }

    /// Trace lines may read differently, as the settings or the spypoints have changed.
    pub fn forget_matches(&mut self) {
        self.trace.forget_matches();
    }
}

impl Observer for ViewCache {
    fn pass_port(&mut self, replayer: &mut Replayer) {
        self.trace.note_entry(replayer);
    }

    fn skip_boxes(&mut self) {
        self.forget_stack();
    }
}

/// The panes of a run that is not running, with all that they borrow.
pub struct Views<'a> {
    pub cache: &'a mut ViewCache,
    pub replayer: &'a mut Replayer,
    pub breakpoints: &'a Breakpoints,
    pub settings: &'a Settings,
    pub paused: &'a Pause,
}

impl Views<'_> {
    pub fn add_panes(&mut self, view: &mut View, viewport: &Viewport) {
        let width = viewport.width.max(LEAST_WIDTH);
        view.tables = self
            .replayer
            .look(|inspector| inspector.tables_window(viewport, width));
        if !self.replayer.has_query() {
            return;
        }
        // Variables are named as they are first shown, and the trace has seen them first.
        view.trace = self.trace_window(&viewport.trace);
        view.state = self.state();
        view.place = self.selected_place(viewport.selection);
        self.add_bindings(view, viewport, width);
        view.stack = self.stack_window(&viewport.stack, width);
        view.depth = self.cache.stack.level_at(0);
        self.add_choicepoints(view, viewport, width);
        (view.tree, view.tree_current) = self.tree(viewport);
    }
}
