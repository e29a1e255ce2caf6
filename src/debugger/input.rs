//! Waiting for a line of input.
//!
//! A read that finds no input is a pause like any other, so the panes show it and the user can go
//! back from it. The debugger only remembers where the run was going, to go on by itself once the
//! line has come.
//!
//! Invariant: at that pause the read has consumed nothing.

use super::stepping::{Aim, Pause};
use super::{Debugger, boxes};
use crate::builtins::streams;

pub struct Awaited {
    aim: Aim,
    pub prompt: String,
}

impl Debugger {
    /// Pauses a run that has just found no input. `has_moved` is false if this is the read that it
    /// was paused at.
    pub(super) fn await_input(&mut self, aim: Aim, has_moved: bool) {
        let prompt = streams::input_prompt(&self.run.driver.machine);
        if has_moved && !self.return_to_call_of_read() {
            self.history.branch(&self.run, self.run.number());
            self.run.driver.number_this_moment();
        }
        self.settle_in_present();
        self.sync_files();
        self.resume_postponed_reloads(false);
        self.pause(Pause::default());
        self.awaited = Some(Awaited { aim, prompt });
    }

    /// Goes back to the Call port of the goal that reads, if that is the newest event and the goal
    /// has done nothing yet.
    fn return_to_call_of_read(&mut self) -> bool {
        let (machine, number, now) = (
            &self.run.driver.machine,
            self.run.number(),
            self.run.head.position(),
        );
        let call = boxes::current_box(machine)
            .and_then(|frame| machine.box_of(frame))
            .map(|record| record.call_event);
        if call != Some(number) || !self.history.is_recording() {
            return false;
        }
        let Ok(run) = self.history.open_at(number) else {
            return false;
        };
        let then = run.head.position();
        let is_untouched = (then.replies, then.written) == (now.replies, now.written);
        if is_untouched {
            self.run = run;
        }
        is_untouched
    }

    pub(super) fn resume_reading(&mut self) {
        if let Some(Awaited { aim, .. }) = self.awaited.take() {
            self.set_out(aim);
        }
    }

    pub(super) fn stop_awaiting_input(&mut self) {
        if self.awaited.take().is_some() {
            self.breakpoints.end_run_to();
            self.paused = Pause::noting("paused before the read: no input has been taken");
        }
    }
}
