//! Changing the run at the current event. In the past, that drops the later events and starts a new
//! future.

use super::Debugger;
use super::view::{EventNumber, Report, Severity};

impl Debugger {
    /// Makes the current event the newest. `end` is the last event that the change leaves as it
    /// was.
    pub(super) fn start_new_future(&mut self, end: EventNumber) {
        let (number, was_present) = (self.run.number(), self.history.is_present(&self.run));
        self.history.branch(&self.run, end);
        self.tree.forget_after(end);
        if was_present {
            return;
        }
        self.trace.forget_after(number);
        self.interventions.forget_after(number);
        self.breakpoints.forget_after(number);
        self.stack.forget();
        self.message = None;
        self.painter
            .names
            .get_mut()
            .forget_after(self.run.driver.machine.heap.next_serial);
        self.report(Report::NewFuture {
            event: number,
            written: self.run.head.position().written,
        });
        self.must_report = true;
        let mut remarks = self.put_back_open_files();
        self.repeat_reloads_after(number);
        self.restore_specs();
        match &mut self.reloads.news {
            Some(news) => news.has_dropped_events = true,
            None => remarks.insert(
                0,
                (
                    Severity::Info,
                    format!("A new future starts at event {number}"),
                ),
            ),
        }
        if self.reloads.news.is_some() || self.has_reload_task() {
            // The news of the reload would take the place of a notice at once.
            self.reloads
                .news
                .get_or_insert_default()
                .add_remarks(remarks);
        } else {
            self.notice_all(remarks);
        }
    }

    /// Changes the machine at the current event.
    pub(super) fn change_in_place<T>(&mut self, change: impl FnOnce(&mut Debugger) -> T) -> T {
        // A pause shows the change at its own event. A run that is under way has left that event
        // behind.
        self.start_new_future(
            self.run
                .number()
                .saturating_sub(u64::from(self.pursuit.is_none())),
        );
        let mode = super::control::mode(&self.run.driver.machine);
        let changed = change(self);
        self.run.driver.refresh_mode(mode);
        if self.pursuit.is_none() && self.run.driver.depth() > 0 {
            self.settle_in_present();
        }
        changed
    }
}
