//! What each command does. A command that cannot be carried out changes nothing, and says why.

use super::Debugger;
use super::control::interventions::Kind;
use super::control::stepper::Aim;
use super::control::typed::{self, Effects};
use super::control::{Done, browse, travel};
use super::runtime::actions::{Mode, Order};
use super::runtime::boxes;
use super::runtime::event::Event;
use super::runtime::mode::{self, Control};
use crate::machine::Port;
use crate::protocol::{Command, JumpPort, Report, Selection, Settings, Severity};

impl Debugger {
    /// Does any command but the questions, which an engine puts to the layer that explains.
    pub fn command(&mut self, command: Command) {
        let is_input = matches!(
            command,
            Command::AddBreakpoint(_)
                | Command::EditBreakpoint(..)
                | Command::Unify(_)
                | Command::Raise(_)
        );
        if let Err(reason) = self.obey(command) {
            self.outbox.notice(
                if is_input {
                    Severity::Error
                } else {
                    Severity::Warning
                },
                reason,
            );
        }
    }

    /// The commands that need no run.
    fn obey(&mut self, command: Command) -> Done {
        match command {
            Command::Query(text) => self.queue_query(text),
            Command::Abort => self.abort()?,
            Command::Restart => self.restart(),
            Command::Pause => self.stop_awaiting_input(),
            Command::InputReady => self.resume_reading(),
            Command::LoadUnattended => self.loader.is_unattended = true,
            Command::ToggleBreakpoint(cursor) => self.toggle_breakpoint(&cursor)?,
            Command::Spy(cursor) => self.spy(cursor.as_ref(), true)?,
            Command::Nospy(cursor) => self.spy(cursor.as_ref(), false)?,
            Command::AddBreakpoint(breakpoint) => self.set_breakpoint(None, breakpoint)?,
            Command::EditBreakpoint(id, breakpoint) => self.set_breakpoint(Some(id), breakpoint)?,
            Command::RemoveBreakpoint(id) => self.remove_breakpoint(id),
            Command::Configure(settings) => self.configure(settings),
            Command::FindDefinition(cursor) => {
                let place = self
                    .breakpoints
                    .index
                    .find_definition(&mut self.replayer, &cursor)?;
                self.outbox.report(Report::Definition(place));
            }
            Command::ListPredicates if self.loader.is_busy_loading() => {
                self.loader.queue_command(command)
            }
            Command::ListPredicates => self
                .outbox
                .report(Report::Predicates(browse::predicates(&mut self.replayer))),
            _ if self.is_busy() => return Err("The program is running".into()),
            _ if !self.replayer.has_query() => return Err("No query has been started".into()),
            other => self.obey_at_pause(other)?,
        }
        Ok(())
    }

    /// The commands that look or go back, which a query that has ended allows too.
    fn obey_at_pause(&mut self, command: Command) -> Done {
        match command {
            Command::Evaluate(selection, text) => self.evaluate(selection, &text),
            Command::StepBack => self.step_back(),
            Command::SkipBack => self.skip_back(),
            Command::OutBack => self.go_back_to(travel::enclosing_call(&self.replayer)),
            Command::LeapBack => self.leap_back(),
            Command::GoTo(event) => self.go_to(event),
            Command::ToggleWatch(selection, path) => self.toggle_watch(selection, &path)?,
            Command::SearchTrace {
                text,
                from,
                backwards,
            } => {
                let found = self.views().search_trace(&text, from, backwards);
                self.outbox.report(Report::TraceMatch(
                    found.map_err(|_| "The search was interrupted")?,
                ));
            }
            Command::SaveTrace { path, filter } => {
                let (severity, text) = self.views().save_trace(&path, &filter);
                self.outbox.notice(severity, text);
            }
            _ if self.replayer.outcome().is_some() => {
                return Err("The query has ended: step back, or run it again".into());
            }
            Command::Subterm(steps) => self.views().select_subterm(&steps)?,
            other => self.go_forward(other)?,
        }
        Ok(())
    }

    fn go_forward(&mut self, command: Command) -> Done {
        let aim = match command {
            Command::Creep => Aim::Creep,
            Command::Skip => self.skip_aim(),
            Command::Out(selection) => self.out_aim(selection),
            Command::Leap => Aim::Leap,
            Command::Zip => Aim::Zip,
            Command::Nodebug => Aim::Nodebug,
            Command::RunTo(cursor) => {
                self.breakpoints
                    .break_once_at(&mut self.replayer, &cursor)?;
                Aim::Leap
            }
            Command::NextSolution => self.next_solution_aim()?,
            other => {
                let order = self.order_for(other)?;
                return self.steer(order);
            }
        };
        self.set_out(aim);
        Ok(())
    }

    /// The change of course that a command asks for.
    fn order_for(&mut self, command: Command) -> Result<Order, String> {
        Ok(match command {
            Command::Retry(selection) => Order::Retry(self.views().selected_invocation(selection)?),
            Command::Fail(selection) => Order::Fail(self.views().selected_invocation(selection)?),
            Command::Ignore => Order::Ignore(self.views().selected_invocation(Selection::Current)?),
            Command::Jump(JumpPort::Call, invocation) => Order::Retry(invocation),
            Command::Jump(JumpPort::Fail, invocation) => Order::Fail(invocation),
            Command::Jump(JumpPort::Exit, invocation) => Order::Reexit(invocation),
            Command::Jump(JumpPort::Redo, invocation) => Order::Redo(invocation),
            Command::Unify(text) => typed::replacement(&mut self.replayer, &text)?,
            Command::Raise(text) => {
                let activation = self.selected_activation(Selection::Current);
                typed::raising(&mut self.replayer, activation, &text)?
            }
            other => return Err(format!("The debugger has no command {other:?}")),
        })
    }

    fn skip_aim(&self) -> Aim {
        match (
            self.replayer.event(),
            boxes::current_invocation(self.replayer.machine()),
        ) {
            (_, 0) => Aim::Creep,
            (
                Event::Port(Port::Call | Port::Redo { .. } | Port::Unify | Port::Next { .. }),
                invocation,
            ) if self
                .replayer
                .machine()
                .box_of(self.replayer.machine().current_frame())
                .is_some() =>
            {
                Aim::Skip(invocation)
            }
            (Event::Interrupted | Event::AwaitsInput, invocation) => Aim::Skip(invocation),
            _ => Aim::Creep,
        }
    }

    fn out_aim(&mut self, selection: Selection) -> Aim {
        // The query has no box: its way out is its answer.
        let Some(frame) = self.views().frame_to_leave(selection) else {
            return Aim::Skip(0);
        };
        let machine = self.replayer.machine();
        boxes::goal_invocation(machine, frame)
            .map_or(Aim::Leave(machine.frames()[frame].level), Aim::Skip)
    }

    fn next_solution_aim(&self) -> Result<Aim, String> {
        if !matches!(self.replayer.event(), Event::Answer { .. }) {
            return Err("The query has not answered yet".into());
        }
        Ok(match self.replayer.run.driver.actions.mode {
            Mode::Off => Aim::Nodebug,
            Mode::Zip => Aim::Zip,
            _ => Aim::Leap,
        })
    }

    /// Runs a goal in the selected frame. In the present its side effects stay.
    fn evaluate(&mut self, selection: Selection, text: &str) {
        let activation = self.selected_activation(selection);
        let effects = typed::evaluate(&mut self.replayer, &mut self.outbox, activation, text);
        if effects == Effects::None {
            return;
        }
        self.change_in_place(|_| {});
        if effects == Effects::Data {
            let deed = "typed a goal that changed the program's state".into();
            self.queries
                .interventions
                .add(self.replayer.number(), Kind::Program, deed);
        }
        self.sync_files();
    }

    fn configure(&mut self, settings: Settings) {
        self.replayer
            .history
            .set_budget(&self.replayer.run, settings.history_budget);
        self.view_cache.forget_matches();
        let steps_into_libraries = settings.step_into_libraries;
        self.settings = settings;
        if mode::control(self.replayer.machine()).steps_into_libraries != steps_into_libraries {
            self.view_cache.forget_stack();
            self.change_in_place(|replayer| {
                replayer
                    .machine_mut()
                    .state_mut::<Control>()
                    .steps_into_libraries = steps_into_libraries;
            });
        }
    }
}
