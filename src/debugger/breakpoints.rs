//! The commands that change breakpoints. One that lives in the machine changes the run, and has to
//! wait for loading.

use super::Debugger;
use super::control::Done;
use super::control::breakpoints::Breakpoints;
use crate::protocol::{
    Breakpoint, Command, Cursor, FIRST_OWN_ID, Selection, Severity, Target, TermPath,
};

impl Debugger {
    pub(super) fn toggle_breakpoint(&mut self, cursor: &Cursor) -> Done {
        let confirmation = self.breakpoints.toggle(&mut self.replayer, cursor)?;
        self.confirm(confirmation)
    }

    pub(super) fn spy(&mut self, cursor: Option<&Cursor>, is_on: bool) -> Done {
        let confirmation = self.breakpoints.spy(&mut self.replayer, cursor, is_on)?;
        self.confirm(confirmation)
    }

    pub(super) fn toggle_watch(&mut self, selection: Selection, path: &TermPath) -> Done {
        let activation = self.selected_activation(selection);
        let confirmation = self
            .breakpoints
            .toggle_watch(&mut self.replayer, activation, path)?;
        self.confirm(confirmation)
    }

    fn confirm(&mut self, confirmation: String) -> Done {
        self.view_cache.forget_matches();
        self.outbox.notice(Severity::Info, confirmation);
        Ok(())
    }

    pub(super) fn set_breakpoint(&mut self, id: Option<usize>, breakpoint: Breakpoint) -> Done {
        if id.map_or(matches!(breakpoint.target, Target::Spec { .. }), |id| {
            id < FIRST_OWN_ID
        }) {
            return self.set_breakpoint_in_machine(id, breakpoint);
        }
        Breakpoints::check(
            &mut self.replayer,
            &breakpoint,
            !self.loader.is_busy_loading(),
        )?;
        self.breakpoints.set(&mut self.replayer, id, breakpoint)?;
        self.announce_unplaced();
        self.view_cache.forget_matches();
        Ok(())
    }

    fn set_breakpoint_in_machine(&mut self, id: Option<usize>, breakpoint: Breakpoint) -> Done {
        if self.loader.is_busy_loading() && self.is_busy() {
            self.loader.queue_command(match id {
                Some(id) => Command::EditBreakpoint(id, breakpoint),
                None => Command::AddBreakpoint(breakpoint),
            });
            return Ok(());
        }
        Breakpoints::try_in_machine(&mut self.replayer, id, &breakpoint)?;
        let done =
            self.change_in_place(|replayer| Breakpoints::set_in_machine(replayer, id, &breakpoint));
        self.breakpoints.note_specs(&mut self.replayer);
        done
    }

    pub(super) fn remove_breakpoint(&mut self, id: usize) {
        if id >= FIRST_OWN_ID {
            self.breakpoints.remove(id);
            self.view_cache.forget_matches();
        } else {
            self.change_in_place(|replayer| Breakpoints::remove_from_machine(replayer, id));
            self.breakpoints.note_specs(&mut self.replayer);
        }
    }

    pub(super) fn announce_unplaced(&mut self) {
        if !self.loader.is_busy_loading() {
            self.outbox.notice_all(self.breakpoints.newly_unplaced());
        }
    }
}
