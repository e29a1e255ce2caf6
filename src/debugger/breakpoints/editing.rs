//! Setting, changing, removing and listing breakpoints.

use super::Entry;
use super::hits::selects;
use super::watch::Call;
use crate::builtins::arguments;
use crate::debugger::commands::Done;
use crate::debugger::loading::Task;
use crate::debugger::view::{
    Breakpoint, BreakpointRow, Command, Cursor, Selection, Severity, Target, TermPath,
};
use crate::debugger::{Debugger, FIRST_OWN_ID, aside, intercept};
use crate::machine::Activation;
use crate::syntax::quoted_atom;
use crate::term::Atom;

/// Stands for the query where a watch names a predicate.
pub const QUERY: &str = "query";

impl Debugger {
    fn add_entry(&mut self, mut entry: Entry) -> usize {
        self.breakpoints.last_number = if self.breakpoints.entries.is_empty() {
            1
        } else {
            self.breakpoints.last_number + 1
        };
        entry.number = self.breakpoints.last_number;
        self.breakpoints.entries.push(entry);
        self.breakpoints.entries.len() - 1
    }

    fn remove_entries(&mut self, is_unwanted: impl Fn(&Entry) -> bool) -> bool {
        let count = self.breakpoints.entries.len();
        self.breakpoints.entries.retain(|entry| !is_unwanted(entry));
        self.breakpoints.refresh();
        self.trace.forget_matches();
        self.breakpoints.entries.len() < count
    }

    pub(in crate::debugger) fn toggle_breakpoint(&mut self, cursor: &Cursor) -> Done {
        let (goal, line) = (self.goal_at(cursor), cursor.source.line_of(cursor.offset));
        let is_here = |entry: &Entry| match (&entry.breakpoint.target, &entry.goal, &goal) {
            (
                Target::Goal {
                    file,
                    line: last_seen,
                    ..
                },
                None,
                _,
            ) => Some(file) == cursor.source.path() && *last_seen == line,
            (_, _, Ok(goal)) => entry.goals.iter().any(|known| known.place == goal.place),
            _ => false,
        };
        if self.remove_entries(is_here) {
            self.notice(Severity::Info, "Breakpoint removed");
            return Ok(());
        }
        let goal = goal?;
        let target = self.target_for(&goal);
        let index = self.add_entry(Entry {
            anchor: Some(goal.place.clone()),
            ..Entry::new(0, Breakpoint::at(target))
        });
        self.attach(index, &goal);
        self.place(index);
        self.notice(
            Severity::Info,
            format!(
                "Breakpoint {} set at {}",
                self.breakpoints.last_number, goal.place
            ),
        );
        Ok(())
    }

    /// Sets a breakpoint that lasts until the next pause.
    pub(in crate::debugger) fn break_once_at(&mut self, cursor: &Cursor) -> Done {
        let goal = self.goal_at(cursor)?;
        let target = self.target_for(&goal);
        self.breakpoints.entries.push(Entry {
            anchor: Some(goal.place.clone()),
            ..Entry::new(0, Breakpoint::at(target))
        });
        self.attach(self.breakpoints.entries.len() - 1, &goal);
        self.breakpoints.refresh();
        Ok(())
    }

    pub(in crate::debugger) fn spy(&mut self, cursor: Option<&Cursor>, is_on: bool) -> Done {
        let (name, arity) = match cursor {
            Some(cursor) => self
                .goal_at(cursor)?
                .predicate
                .ok_or("A cut cannot be spied on; set a breakpoint on it")?,
            None => self.look(|scene| {
                let frame = scene
                    .shown_frame(scene.machine.current_frame())
                    .ok_or("No goal is in progress")?;
                Ok::<_, String>((
                    scene.machine.definition_of(frame).name,
                    scene.machine.definition_of(frame).arity,
                ))
            })?,
        };
        let predicate = format!("{}/{arity}", quoted_atom(name));
        let is_it = |entry: &Entry| entry.is_spy() && entry.predicate == Some((name, arity));
        if is_on {
            self.remove_entries(|entry| is_it(entry) && entry.is_plain());
            self.set_breakpoint(
                None,
                Breakpoint::at(Target::Spy {
                    predicate: predicate.clone(),
                }),
            )?;
            self.notice(Severity::Info, format!("Spypoint set on {predicate}"));
        } else if self.remove_entries(is_it) {
            self.notice(Severity::Info, format!("Spypoint removed from {predicate}"));
        } else {
            return Err(format!("There is no spypoint on {predicate}"));
        }
        Ok(())
    }

    /// What a watch on a variable of this frame is set on.
    fn watch_target(&mut self, activation: Activation, variable: &str) -> Target {
        let is_query = activation.frame <= self.run.driver.machine.query_frame();
        let predicate = if is_query {
            QUERY.into()
        } else {
            self.look(|scene| scene.indicator(activation.frame))
        };
        Target::Watch {
            predicate,
            variable: variable.to_owned(),
        }
    }

    pub(in crate::debugger) fn toggle_watch(
        &mut self,
        selection: Selection,
        path: &TermPath,
    ) -> Done {
        let (activation, name) = (self.selected_activation(selection), &path.variable);
        let target = self.watch_target(activation, name);
        let call = Call::in_frame(&self.run.driver.machine, activation.frame);
        let is_here = |entry: &Entry| {
            entry.breakpoint.target == target && entry.picked.is_none_or(|own| own == call)
        };
        if self.remove_entries(is_here) {
            self.notice(Severity::Info, format!("{name} is no longer watched"));
            return Ok(());
        }
        let variables = self.look(|scene| scene.variables_of(activation));
        let found = variables
            .into_iter()
            .find(|(known, _)| known.text() == name && path.steps.is_empty());
        let (_, value) = found.ok_or("Only a variable of the clause can be watched")?;
        let is_bound = value.is_some_and(|value| !value.is_variable());
        // One entry stands for the variable, so a watch on another instance moves here.
        let is_it = |entry: &Entry| entry.breakpoint.target == target;
        if !self.breakpoints.entries.iter().any(is_it) {
            self.set_breakpoint(None, Breakpoint::at(target.clone()))?;
        }
        for entry in self
            .breakpoints
            .entries
            .iter_mut()
            .filter(|entry| is_it(entry))
        {
            (entry.picked, entry.breakpoint.enabled, entry.counted_to) =
                ((!is_bound).then_some(call), true, 0);
            entry.pauses.clear();
        }
        let text = match is_bound && activation.frame > self.run.driver.machine.query_frame() {
            true => {
                format!("{name} is bound here; the run will pause when it gets bound in any call")
            }
            false => format!("The run will pause when {name} gets bound"),
        };
        self.notice(Severity::Info, text);
        Ok(())
    }

    fn read_indicator(&mut self, text: &str) -> Result<(Atom, usize), String> {
        self.look(|scene| {
            let term = aside::read_typed(scene.machine, Atom::USER, text)
                .ok()
                .map(|read| read.term);
            let indicator = term
                .and_then(|term| arguments::indicator(&scene.machine.heap, term, Atom::USER).ok());
            indicator
                .map(|(_, name, arity)| (name, arity))
                .ok_or(format!("`{text}` is not a predicate such as foo/2"))
        })
    }

    pub(in crate::debugger) fn set_breakpoint(
        &mut self,
        id: Option<usize>,
        breakpoint: Breakpoint,
    ) -> Done {
        if id.map_or(matches!(breakpoint.target, Target::Spec { .. }), |id| {
            id < FIRST_OWN_ID
        }) {
            return self.set_program_breakpoint(id, breakpoint);
        }
        selects(&breakpoint.hits, 1)
            .ok_or_else(|| format!("Hits: `{}` is none of 5, >= 5 and % 5", breakpoint.hits))?;
        // Before loading, the condition's operators may not be defined yet.
        if !self.is_busy_loading() {
            let read = self.look(|scene| {
                aside::read_typed(scene.machine, Atom::USER, &breakpoint.condition).map(drop)
            });
            read.map_err(|message| format!("Condition: {message}"))?;
        }
        let predicate = match &breakpoint.target {
            Target::Watch { predicate, .. } if predicate == QUERY => None,
            Target::Spy { predicate } | Target::Watch { predicate, .. } => {
                Some(self.read_indicator(predicate)?)
            }
            _ => None,
        };
        let known = self
            .breakpoints
            .entries
            .iter()
            .position(|entry| Some(FIRST_OWN_ID + entry.number) == id);
        let index = match (id, known) {
            (Some(_), None) => return Err("That breakpoint is gone".into()),
            (_, known) => {
                known.unwrap_or_else(|| self.add_entry(Entry::new(0, breakpoint.clone())))
            }
        };
        let entry = &mut self.breakpoints.entries[index];
        if (Breakpoint {
            enabled: entry.breakpoint.enabled,
            ..breakpoint.clone()
        }) != entry.breakpoint
        {
            (entry.hit_count, entry.counted_to) = (0, 0);
            entry.pauses.clear();
        }
        (entry.breakpoint, entry.predicate) = (breakpoint, predicate);
        self.place(index);
        self.announce_unplaced();
        self.trace.forget_matches();
        Ok(())
    }

    /// Specs live in the machine, so setting one changes the run.
    fn set_program_breakpoint(&mut self, id: Option<usize>, breakpoint: Breakpoint) -> Done {
        if self.is_busy_loading() && self.has_task() | self.pursuit.is_some() {
            self.tasks.push_back(Task::Command(match id {
                Some(id) => Command::EditBreakpoint(id, breakpoint),
                None => Command::AddBreakpoint(breakpoint),
            }));
            return Ok(());
        }
        let (head, machine) = (self.run.head.clone(), &mut self.run.driver.machine);
        let before = machine.step_aside(true);
        let tried = head
            .capturing(|| intercept::set_row(machine, id, &breakpoint))
            .0;
        machine.step_back_in(before);
        tried?;
        let done = self.change_in_place(|debugger| {
            head.capturing(|| intercept::set_row(&mut debugger.run.driver.machine, id, &breakpoint))
                .0
        });
        self.note_specs();
        done
    }

    pub(in crate::debugger) fn remove_breakpoint(&mut self, id: usize) {
        if id >= FIRST_OWN_ID {
            self.remove_entries(|entry| FIRST_OWN_ID + entry.number == id);
        } else {
            let head = self.run.head.clone();
            self.change_in_place(|debugger| {
                head.capturing(|| intercept::remove_row(&mut debugger.run.driver.machine, id))
            });
            self.note_specs();
        }
    }

    pub(in crate::debugger) fn breakpoint_rows(&mut self) -> Vec<BreakpointRow> {
        let mut rows = Vec::new();
        for index in 0..self.breakpoints.entries.len() {
            let entry = &self.breakpoints.entries[index];
            let spied = entry.predicate.filter(|_| entry.is_spy());
            let mut row = BreakpointRow {
                id: FIRST_OWN_ID + entry.number,
                breakpoint: entry.breakpoint.clone(),
                place: entry.goal.as_ref().map(|goal| goal.place.clone()),
                pc: entry.goal.as_ref().map(|goal| goal.pc as usize),
                hit_count: entry.hit_count,
                set_by_program: false,
                spec_kind: String::new(),
            };
            row.place = row
                .place
                .or_else(|| self.definition_place(Atom::USER, spied?));
            rows.extend((row.id != FIRST_OWN_ID).then_some(row));
        }
        self.note_specs();
        rows.extend(
            self.look(intercept::rows)
                .into_iter()
                .filter(|row| row.set_by_program),
        );
        rows.extend(self.breakpoints.specs.iter().cloned());
        rows
    }

    /// Remembers the specs that are set by hand, of which the past knows nothing.
    fn note_specs(&mut self) {
        if self.history.is_present(&self.run) {
            self.breakpoints.specs = self.look(intercept::rows);
            self.breakpoints.specs.retain(|row| !row.set_by_program);
        }
    }

    /// Takes them along into a new future.
    pub(in crate::debugger) fn restore_specs(&mut self) {
        let (machine, specs) = (&mut self.run.driver.machine, &self.breakpoints.specs);
        self.run
            .head
            .capturing(|| intercept::restore_rows(machine, specs));
    }
}
