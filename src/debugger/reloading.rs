//! The course of a reload, from a saved file to the notice of what has come of it. The loader does
//! each step.

use std::path::Path;

use super::Debugger;
use super::control::interventions::Kind;
use super::control::loader::{Attempt, Loading, Reload};
use super::inspect::wording::short_name;
use super::runtime::driver::Driver;
use super::runtime::event::Event;
use crate::protocol::Report;

impl Debugger {
    pub fn reload(&mut self, path: &Path) {
        self.loader.queue_reload(path);
    }

    pub(super) fn begin_reload(&mut self, mut reload: Reload) {
        if !self.loader.prepare(&self.replayer, &mut reload) {
            return self.tell_news();
        }
        let copy = Box::new(self.replayer.run.driver.checkpoint());
        if self.replayer.has_query() {
            return self.loader.start_inside(reload, copy);
        }
        let goal = self.loader.goal_for(self.replayer.machine(), &reload);
        self.begin_loading(Loading::Again(reload, copy), goal);
        self.replayer.refuse_input(true);
    }

    /// Takes back a reload that is the run itself, at a read or an interrupt.
    pub(super) fn withdraw_own_reload(&mut self) {
        let Some(Loading::Again(reload, before)) = self.loader.loading.take() else {
            return;
        };
        let after = std::mem::replace(&mut self.replayer.run.driver, *before);
        self.close_run();
        if after.event() != Event::AwaitsInput {
            return self.end_attempt(reload, Attempt::Interrupted);
        }
        self.replayer.run.cursor.move_to(reload.start);
        self.outbox.report_urgently(Report::OutputWithdrawn {
            written: reload.start.written,
        });
        self.end_attempt(reload, Attempt::Blocked(Box::new(after)));
    }

    /// Drops a reload that is under way inside the query, if there is one.
    pub(super) fn abort_reload(&mut self) -> bool {
        let Some(reload) = self.loader.take_inside() else {
            return false;
        };
        self.end_attempt(reload, Attempt::Interrupted);
        true
    }

    pub(super) fn end_attempt(&mut self, reload: Reload, attempt: Attempt) {
        let again = match attempt {
            Attempt::Interrupted => {
                self.loader.give_up(&self.replayer, &reload);
                self.outbox.log(self.replayer.number(), &reload.output);
                None
            }
            Attempt::Blocked(copy) => self.loader.unblock(&self.replayer, reload, &copy.machine),
            Attempt::Finished(after, trouble) => self.settle_reload(reload, *after, trouble),
        };
        match again {
            Some(reload) => self.begin_reload(reload),
            None => self.tell_news(),
        }
    }

    /// Makes `after` the run, unless the reload has met a syntax error. Gives the reload back if it
    /// must be made again.
    fn settle_reload(
        &mut self,
        reload: Reload,
        after: Driver,
        trouble: Option<String>,
    ) -> Option<Reload> {
        let errors = reload.errors(&mut self.replayer, &after.machine);
        if errors.is_empty()
            && reload.has_changed_files(&self.replayer)
            && !self.replayer.is_present()
        {
            // The new future puts open files back, which has to come before the directives write to
            // them.
            self.loader.undo_file_changes(&self.replayer, &reload);
            self.loader.open_news();
            self.change_in_place(|_| {});
            self.loader.cancel_reload_of(&reload.path);
            return Some(reload);
        }
        self.outbox.report(Report::Reloaded {
            path: reload.path.clone(),
            accepted: errors.is_empty(),
        });
        if errors.is_empty() {
            self.accept_reload(&reload, after);
        } else {
            self.loader.refuse(&self.replayer, &reload, errors);
        }
        self.loader.conclude(&reload, trouble);
        self.outbox.log(self.replayer.number(), &reload.output);
        self.loader
            .files
            .rebuild(&mut self.replayer, &mut self.breakpoints);
        None
    }

    fn accept_reload(&mut self, reload: &Reload, mut after: Driver) {
        let consequences = self
            .loader
            .merge(reload, self.replayer.machine(), &mut after.machine);
        let was_past = !self.replayer.is_present();
        self.change_in_place(|replayer| replayer.run.driver = after);
        if was_past {
            // The new future has just queued it for a repeat.
            self.loader.cancel_reload_of(&reload.path);
        }
        if !self.loader.is_stale(&reload.path) {
            let deed = format!("saved {}", short_name(&reload.path));
            self.queries
                .interventions
                .add(self.replayer.number(), Kind::Program, deed);
        }
        self.loader
            .follow_up(&mut self.replayer, reload, consequences);
    }

    fn tell_news(&mut self) {
        if let Some(mut news) = self.loader.take_news() {
            news.extend(self.breakpoints.newly_unplaced());
            self.outbox.notice_all(news);
        }
    }
}
