//! What each command does. A command that cannot be carried out changes nothing, and says why.

use super::actions::{Mode, Order};
use super::control::{self, Control};
use super::driver::Event;
use super::loading::Task;
use super::stepping::Aim;
use super::view::{Command, JumpPort, Origin, Outcome, Report, Selection, Settings, Severity};
use super::{Debugger, aside, boxes};
use crate::builtins::{plunit, streams};
use crate::machine::Port;
use crate::term::{Atom, Cell};

/// `Err` holds the reason for a refusal.
pub(super) type Done = Result<(), String>;

impl Debugger {
    /// Returns at once if the command makes the program run: [`Debugger::advance`] then does that.
    pub fn command(&mut self, command: Command) {
        let is_input = matches!(
            command,
            Command::AddBreakpoint(_)
                | Command::EditBreakpoint(..)
                | Command::Unify(_)
                | Command::Raise(_)
        );
        if let Err(reason) = self.obey(command) {
            self.notice(
                if is_input {
                    Severity::Error
                } else {
                    Severity::Warning
                },
                reason,
            );
        }
    }

    fn obey(&mut self, command: Command) -> Done {
        match command {
            Command::Query(text) => self.queue_query(text),
            Command::Abort => self.abort()?,
            Command::Restart => self.restart(),
            Command::Pause => self.stop_awaiting_input(),
            Command::InputReady => self.resume_reading(),
            Command::LoadUnattended => self.is_unattended = true,
            Command::ToggleBreakpoint(cursor) => self.toggle_breakpoint(&cursor)?,
            Command::Spy(cursor) => self.spy(cursor.as_ref(), true)?,
            Command::Nospy(cursor) => self.spy(cursor.as_ref(), false)?,
            Command::AddBreakpoint(breakpoint) => self.set_breakpoint(None, breakpoint)?,
            Command::EditBreakpoint(id, breakpoint) => self.set_breakpoint(Some(id), breakpoint)?,
            Command::RemoveBreakpoint(id) => self.remove_breakpoint(id),
            Command::Configure(settings) => self.configure(settings),
            Command::FindDefinition(cursor) => self.find_definition(&cursor)?,
            Command::ListPredicates if self.is_busy_loading() => {
                self.tasks.push_back(Task::Command(command))
            }
            Command::ListPredicates => self.list_predicates(),
            _ if self.pursuit.is_some() || self.has_task() => {
                return Err("The program is running".into());
            }
            _ if self.run.driver.depth() == 0 => return Err("No query has been started".into()),
            other => self.obey_in_run(other)?,
        }
        Ok(())
    }

    fn obey_in_run(&mut self, command: Command) -> Done {
        match command {
            Command::Evaluate(selection, text) => self.evaluate(selection, &text),
            Command::StepBack => self.step_back(),
            Command::SkipBack => self.skip_back(),
            Command::OutBack => self.out_back(),
            Command::LeapBack => self.leap_back(),
            Command::GoTo(event) => self.go_to(event),
            Command::Why => self.why(),
            Command::WhoBound(selection, path) => self.who_bound(selection, &path),
            Command::WhoLeft(row) => self.who_left(row),
            Command::ToggleWatch(selection, path) => self.toggle_watch(selection, &path)?,
            Command::SearchTrace {
                text,
                from,
                backwards,
            } => {
                self.search_trace(&text, from, backwards)
                    .map_err(|_| "The search was interrupted")?;
            }
            Command::SaveTrace { path, filter } => self.save_trace(&path, &filter),
            _ if self.has_ended() => {
                return Err("The query has ended: step back, or run it again".into());
            }
            Command::Creep => self.set_out(Aim::Creep),
            Command::Skip => self.set_out(self.skip_aim()),
            Command::Out(selection) => {
                let aim = self.out_aim(selection);
                self.set_out(aim);
            }
            Command::Leap => self.set_out(Aim::Leap),
            Command::Zip => self.set_out(Aim::Zip),
            Command::Nodebug => self.set_out(Aim::Nodebug),
            Command::RunTo(cursor) => {
                self.break_once_at(&cursor)?;
                self.set_out(Aim::Leap);
            }
            Command::NextSolution => self.next_solution()?,
            other => self.change_course(other)?,
        }
        Ok(())
    }

    fn change_course(&mut self, command: Command) -> Done {
        match command {
            Command::Retry(selection) => {
                let invocation = self.selected_invocation(selection)?;
                self.steer(Order::Retry(invocation))
            }
            Command::Fail(selection) => {
                let invocation = self.selected_invocation(selection)?;
                self.steer(Order::Fail(invocation))
            }
            Command::Ignore => {
                let invocation = self.selected_invocation(Selection::Current)?;
                self.steer(Order::Ignore(invocation))
            }
            Command::Jump(port, invocation) => self.steer(match port {
                JumpPort::Call => Order::Retry(invocation),
                JumpPort::Fail => Order::Fail(invocation),
                JumpPort::Exit => Order::Reexit(invocation),
                JumpPort::Redo => Order::Redo(invocation),
            }),
            Command::Unify(text) => {
                let order = self.replacement(&text)?;
                self.steer(order)
            }
            Command::Raise(text) => {
                let activation = self.selected_activation(Selection::Current);
                let ball = self.look(|scene| {
                    scene
                        .read_in(activation, &text)
                        .map(|(_, read)| scene.machine.heap.store(read.term))
                })?;
                if ball.root().is_variable() {
                    return Err("An unbound variable cannot be raised".into());
                }
                self.steer(Order::Raise(ball))
            }
            Command::Subterm(steps) => self.select_subterm(&steps),
            _ => Ok(()),
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(
            self.run.driver.event(),
            Event::Ended(_) | Event::Answer { more: false }
        )
    }

    fn skip_aim(&self) -> Aim {
        match (
            self.run.driver.event(),
            boxes::current_invocation(&self.run.driver.machine),
        ) {
            (_, 0) => Aim::Creep,
            (
                Event::Port(Port::Call | Port::Redo { .. } | Port::Unify | Port::Next { .. }),
                invocation,
            ) if self
                .run
                .driver
                .machine
                .box_of(self.run.driver.machine.current_frame())
                .is_some() =>
            {
                Aim::Skip(invocation)
            }
            (Event::Interrupted | Event::AwaitsInput, invocation) => Aim::Skip(invocation),
            _ => Aim::Creep,
        }
    }

    fn out_aim(&mut self, selection: Selection) -> Aim {
        let frame = match selection {
            Selection::Frame(row) => self.frame_at_row(row),
            _ => self.look(|scene| {
                let frame = scene.machine.current_frame();
                let start = if scene.is_inside_clause() {
                    Some(frame)
                } else {
                    scene
                        .machine
                        .parent_of(scene.event_frame())
                        .map(|parent| parent.frame)
                };
                scene.shown_frame(start?)
            }),
        };
        let machine = &self.run.driver.machine;
        match frame.map(|frame| (frame, boxes::goal_invocation(machine, frame))) {
            Some((_, Some(invocation))) => Aim::Skip(invocation),
            Some((frame, None)) => Aim::Leave(machine.frames()[frame].level),
            // The query has no box: its way out is its answer.
            None => Aim::Skip(0),
        }
    }

    fn next_solution(&mut self) -> Done {
        if !matches!(self.run.driver.event(), Event::Answer { .. }) {
            return Err("The query has not answered yet".into());
        }
        self.set_out(match self.run.driver.actions.mode {
            Mode::Off => Aim::Nodebug,
            Mode::Zip => Aim::Zip,
            _ => Aim::Leap,
        });
        Ok(())
    }

    /// The number of the box that retry, fail and ignore act on.
    fn selected_invocation(&mut self, selection: Selection) -> Result<u64, String> {
        let frame = match selection {
            Selection::Current => {
                self.look(|scene| scene.shown_frame(scene.machine.current_frame()))
            }
            Selection::Frame(row) => self.frame_at_row(row),
            Selection::Choicepoint(row) => {
                let index = self.choice_at_row(row).ok_or("That choicepoint is gone")?;
                self.look(|scene| scene.shown_frame(scene.machine.choices()[index].frame as usize))
            }
        };
        let invocation = boxes::goal_invocation(
            &self.run.driver.machine,
            frame.ok_or("No goal is in progress")?,
        );
        invocation.ok_or_else(|| {
            "That goal was called while zipping, so it has no box to go back to".into()
        })
    }

    fn replacement(&mut self, text: &str) -> Result<Order, String> {
        self.look(|scene| {
            let frame = boxes::current_box(scene.machine).ok_or("No goal is in progress")?;
            let module = scene.machine.database[scene.machine.frames()[frame].predicate].module;
            let term = aside::read_typed(scene.machine, module, text)?.term;
            let heap = &mut scene.machine.heap;
            let [head, body] = heap
                .matching(term, Atom::NECK)
                .unwrap_or([term, Cell::TRUE]);
            let pair = heap.compound(Atom::MINUS, &[head, body]);
            Ok(Order::Replace {
                module,
                pair: heap.store(pair),
                boxed: true,
            })
        })
    }

    fn select_subterm(&mut self, steps: &[usize]) -> Done {
        let mut selector = if steps.is_empty() {
            Vec::new()
        } else {
            self.selector.clone()
        };
        for step in steps {
            match step {
                0 => _ = selector.pop(),
                step => selector.push(*step),
            }
        }
        let exists = self.look(|scene| {
            let goal = scene.port_term();
            selector
                .iter()
                .try_fold(goal, |term, step| {
                    scene.machine.heap.raw_args(term).get(step - 1).copied()
                })
                .is_some()
        });
        if !exists {
            return Err("The goal has no such subterm".into());
        }
        self.selector = selector;
        Ok(())
    }

    fn abort(&mut self) -> Done {
        if self.abort_reload() {
            return Ok(());
        }
        self.return_to_present();
        if self.run.driver.depth() == 0 || self.has_ended() {
            return Err("No query is running".into());
        }
        self.start_new_future(self.run.number());
        self.restore_finished_files();
        self.steer(Order::Abort)
    }

    /// Side effects that have happened stay, so whatever comes next starts from the newest event.
    pub(super) fn return_to_present(&mut self) {
        if !self.history.is_present(&self.run) {
            self.take_interrupt();
            self.go_to(self.history.last());
        }
    }

    fn queue_query(&mut self, text: String) {
        self.tasks.retain(|task| !matches!(task, Task::Query(_)));
        self.resume_postponed_reloads(true);
        self.tasks.push_back(Task::Query(text));
        if self.is_loading() && self.pursuit.is_none() {
            self.notice(
                Severity::Info,
                "Loading is paused; the query will run when it has ended",
            );
        }
    }

    pub(super) fn start_query(&mut self, text: &str) {
        let text = text.trim();
        let text = text.strip_prefix("?-").map_or(text, str::trim_start);
        if let Err(message) = self.look(|scene| aside::read_typed(scene.machine, Atom::USER, text))
        {
            return self.notice(Severity::Error, message);
        }
        self.return_to_present();
        self.close_run();
        let machine = &mut self.run.driver.machine;
        let read = match aside::read_typed(machine, Atom::USER, text) {
            Ok(read) => read,
            Err(message) => return self.notice(Severity::Error, message),
        };
        let pairs: Vec<Cell> = read
            .variables
            .iter()
            .map(|(name, value)| {
                machine
                    .heap
                    .compound(Atom::UNIFY, &[(*name).into(), *value])
            })
            .collect();
        let kept = machine.heap.list(&pairs);
        control::adopt(machine, Mode::Trace);
        super::intercept::begin_stepping(machine);
        self.run.driver.start(Atom::USER, read.term, kept);
        self.history.restart(&mut self.run, true);
        for (name, variable) in read.variables {
            self.painter.names.get_mut().give(variable, Some(name));
        }
        self.painter.query = Some((
            self.painter.sources.make("query", Origin::Query, text),
            read.spans,
        ));
        let title = plunit::query_in_users_words(text);
        self.query = Some(title.clone());
        self.report(Report::Started(title));
        let is_rerun = !self.asked.insert(text.trim_end_matches('.').to_owned());
        self.note_leftovers(is_rerun);
        self.must_report = true;
        self.set_out(Aim::Creep);
    }

    /// Ends the query, if there is one, and forgets all that was known of it.
    pub(super) fn close_run(&mut self) {
        self.history.branch(&self.run, 0);
        let is_cut_short = self.run.driver.depth() > 0
            && !matches!(
                self.run.driver.event(),
                Event::Answer { .. } | Event::Ended(_)
            );
        let (event, was_loading) = (self.run.driver.event(), self.query.is_none());
        self.restore_finished_files();
        // A cleanup handler that reads would hold up whatever comes next.
        self.history.journal_mut().refuses_input = true;
        self.run.driver.finish(false);
        self.history.journal_mut().refuses_input = false;
        if is_cut_short {
            self.tell_of_unfinished_files();
            streams::flush_all(&mut self.run.driver.machine);
            streams::table(&mut self.run.driver.machine).end_redirection();
        }
        // Half a term, or the end of a line that `read/1` has left, is nothing for the next query
        // to read.
        let input = streams::table(&mut self.run.driver.machine);
        let is_blank = !was_loading
            && input[streams::STANDARD_INPUT]
                .unread()
                .trim_ascii()
                .is_empty();
        if is_cut_short || is_blank || event == Event::Ended(Outcome::Aborted) {
            input.clear_standard_input();
        }
        self.history.restart(&mut self.run, false);
        (self.pursuit, self.awaited, self.message, self.painter.query) = (None, None, None, None);
        *self.painter.names.get_mut() = Default::default();
        self.trace.forget_after(0);
        self.stack.forget();
        self.breakpoints.restart();
        self.tree.forget_after(0);
        self.reloads.forget_events();
        self.interventions = Default::default();
    }

    fn configure(&mut self, settings: Settings) {
        self.history.set_budget(&self.run, settings.history_budget);
        self.trace.forget_matches();
        let steps_into_libraries = settings.step_into_libraries;
        self.settings = settings;
        if control::control(&self.run.driver.machine).steps_into_libraries != steps_into_libraries {
            self.stack.forget();
            self.change_in_place(|debugger| {
                debugger
                    .run
                    .driver
                    .machine
                    .state_mut::<Control>()
                    .steps_into_libraries = steps_into_libraries;
            });
        }
    }

    /// How the query ended, if it has.
    pub(super) fn outcome(&self) -> Option<Outcome> {
        match self.run.driver.event() {
            Event::Ended(outcome) => Some(outcome),
            Event::Answer { more: false } => Some(Outcome::Succeeded),
            _ => None,
        }
    }
}
