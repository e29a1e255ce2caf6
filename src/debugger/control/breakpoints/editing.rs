//! Setting, changing, removing and listing breakpoints.

use super::hits::selects;
use super::placing::target_for;
use super::watch::Call;
use super::{Breakpoints, Entry, specs};
use crate::builtins::arguments;
use crate::debugger::control::Done;
use crate::debugger::control::browse::definition_place;
use crate::debugger::inspect::Replayer;
use crate::debugger::runtime::reading;
use crate::machine::Activation;
use crate::protocol::{Breakpoint, BreakpointRow, Cursor, FIRST_OWN_ID, Target, TermPath};
use crate::syntax::quoted_atom;
use crate::term::Atom;

/// Stands for the query where a watch names a predicate.
const QUERY: &str = "query";

/// What to tell the user of a change, or the reason for a refusal.
type Confirmed = Result<String, String>;

impl Breakpoints {
    fn add_entry(&mut self, mut entry: Entry) -> usize {
        self.last_number = if self.entries.is_empty() {
            1
        } else {
            self.last_number + 1
        };
        entry.number = self.last_number;
        self.entries.push(entry);
        self.entries.len() - 1
    }

    fn remove_entries(&mut self, is_unwanted: impl Fn(&Entry) -> bool) -> bool {
        let count = self.entries.len();
        self.entries.retain(|entry| !is_unwanted(entry));
        self.refresh();
        self.entries.len() < count
    }

    pub fn toggle(&mut self, replayer: &mut Replayer, cursor: &Cursor) -> Confirmed {
        let (goal, line) = (
            self.index.goal_at(replayer, cursor),
            cursor.source.line_of(cursor.offset),
        );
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
            return Ok("Breakpoint removed".into());
        }
        let goal = goal?;
        let target = target_for(replayer, &goal);
        let index = self.add_entry(Entry {
            anchor: Some(goal.place.clone()),
            ..Entry::new(0, Breakpoint::at(target))
        });
        self.attach(replayer, index, &goal);
        self.place(replayer, index);
        Ok(format!(
            "Breakpoint {} set at {}",
            self.last_number, goal.place
        ))
    }

    /// Sets a breakpoint that lasts until the next pause.
    pub fn break_once_at(&mut self, replayer: &mut Replayer, cursor: &Cursor) -> Done {
        let goal = self.index.goal_at(replayer, cursor)?;
        let target = target_for(replayer, &goal);
        self.entries.push(Entry {
            anchor: Some(goal.place.clone()),
            ..Entry::new(0, Breakpoint::at(target))
        });
        self.attach(replayer, self.entries.len() - 1, &goal);
        self.refresh();
        Ok(())
    }

    pub fn spy(
        &mut self,
        replayer: &mut Replayer,
        cursor: Option<&Cursor>,
        is_on: bool,
    ) -> Confirmed {
        let (name, arity) = match cursor {
            Some(cursor) => self
                .index
                .goal_at(replayer, cursor)?
                .predicate
                .ok_or("A cut cannot be spied on; set a breakpoint on it")?,
            None => replayer.look(|inspector| {
                let frame = inspector
                    .shown_frame(inspector.machine.current_frame())
                    .ok_or("No goal is in progress")?;
                Ok::<_, String>((
                    inspector.machine.definition_of(frame).name,
                    inspector.machine.definition_of(frame).arity,
                ))
            })?,
        };
        let predicate = format!("{}/{arity}", quoted_atom(name));
        let is_it = |entry: &Entry| entry.is_spy() && entry.predicate == Some((name, arity));
        if is_on {
            self.remove_entries(|entry| is_it(entry) && entry.is_plain());
            self.set(
                replayer,
                None,
                Breakpoint::at(Target::Spy {
                    predicate: predicate.clone(),
                }),
            )?;
            Ok(format!("Spypoint set on {predicate}"))
        } else if self.remove_entries(is_it) {
            Ok(format!("Spypoint removed from {predicate}"))
        } else {
            Err(format!("There is no spypoint on {predicate}"))
        }
    }

    pub fn toggle_watch(
        &mut self,
        replayer: &mut Replayer,
        activation: Activation,
        path: &TermPath,
    ) -> Confirmed {
        let name = &path.variable;
        let target = watch_target(replayer, activation, name);
        let call = Call::in_frame(replayer.machine(), activation.frame);
        let is_here = |entry: &Entry| {
            entry.breakpoint.target == target && entry.picked.is_none_or(|own| own == call)
        };
        if self.remove_entries(is_here) {
            return Ok(format!("{name} is no longer watched"));
        }
        let variables = replayer.look(|inspector| inspector.variables_of(activation));
        let found = variables
            .into_iter()
            .find(|(known, _)| known.text() == name && path.steps.is_empty());
        let (_, value) = found.ok_or("Only a variable of the clause can be watched")?;
        let is_bound = value.is_some_and(|value| !value.is_variable());
        // One entry stands for the variable, so a watch on another instance moves here.
        let is_it = |entry: &Entry| entry.breakpoint.target == target;
        if !self.entries.iter().any(is_it) {
            self.set(replayer, None, Breakpoint::at(target.clone()))?;
        }
        for entry in self.entries.iter_mut().filter(|entry| is_it(entry)) {
            (entry.picked, entry.breakpoint.enabled, entry.counted_to) =
                ((!is_bound).then_some(call), true, 0);
            entry.pauses.clear();
        }
        let text = match is_bound && activation.frame > replayer.machine().query_frame() {
            true => {
                format!("{name} is bound here; the run will pause when it gets bound in any call")
            }
            false => format!("The run will pause when {name} gets bound"),
        };
        Ok(text)
    }

    /// Adds a breakpoint, or changes the one with this id.
    pub fn set(
        &mut self,
        replayer: &mut Replayer,
        id: Option<usize>,
        breakpoint: Breakpoint,
    ) -> Done {
        let predicate = match &breakpoint.target {
            Target::Watch { predicate, .. } if predicate == QUERY => None,
            Target::Spy { predicate } | Target::Watch { predicate, .. } => {
                Some(read_indicator(replayer, predicate)?)
            }
            _ => None,
        };
        let known = self
            .entries
            .iter()
            .position(|entry| Some(FIRST_OWN_ID + entry.number) == id);
        let index = match (id, known) {
            (Some(_), None) => return Err("That breakpoint is gone".into()),
            (_, known) => {
                known.unwrap_or_else(|| self.add_entry(Entry::new(0, breakpoint.clone())))
            }
        };
        let entry = &mut self.entries[index];
        if (Breakpoint {
            enabled: entry.breakpoint.enabled,
            ..breakpoint.clone()
        }) != entry.breakpoint
        {
            (entry.hit_count, entry.counted_to) = (0, 0);
            entry.pauses.clear();
        }
        (entry.breakpoint, entry.predicate) = (breakpoint, predicate);
        self.place(replayer, index);
        Ok(())
    }

    pub fn remove(&mut self, id: usize) {
        self.remove_entries(|entry| FIRST_OWN_ID + entry.number == id);
    }

    /// Refuses a mistake in a hit rule, and in a condition too if its operators are known by now.
    pub fn check(replayer: &mut Replayer, breakpoint: &Breakpoint, is_loaded: bool) -> Done {
        selects(&breakpoint.hits, 1)
            .ok_or_else(|| format!("Hits: `{}` is none of 5, >= 5 and % 5", breakpoint.hits))?;
        if is_loaded {
            let read = replayer.look(|inspector| {
                reading::read_typed(inspector.machine, Atom::USER, &breakpoint.condition).map(drop)
            });
            read.map_err(|message| format!("Condition: {message}"))?;
        }
        Ok(())
    }

    pub fn rows(&mut self, replayer: &mut Replayer) -> Vec<BreakpointRow> {
        let mut rows = Vec::new();
        for index in 0..self.entries.len() {
            let entry = &self.entries[index];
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
                .or_else(|| definition_place(replayer, Atom::USER, spied?));
            rows.extend((row.id != FIRST_OWN_ID).then_some(row));
        }
        self.note_specs(replayer);
        rows.extend(specs::set_by_program(replayer));
        rows.extend(self.specs.iter().cloned());
        rows
    }
}

/// What a watch on a variable of this frame is set on.
fn watch_target(replayer: &mut Replayer, activation: Activation, variable: &str) -> Target {
    let is_query = activation.frame <= replayer.machine().query_frame();
    let predicate = if is_query {
        QUERY.into()
    } else {
        replayer.look(|inspector| inspector.indicator(activation.frame))
    };
    Target::Watch {
        predicate,
        variable: variable.to_owned(),
    }
}

fn read_indicator(replayer: &mut Replayer, text: &str) -> Result<(Atom, usize), String> {
    replayer.look(|inspector| {
        let term = reading::read_typed(inspector.machine, Atom::USER, text)
            .ok()
            .map(|read| read.term);
        let indicator = term
            .and_then(|term| arguments::indicator(&inspector.machine.heap, term, Atom::USER).ok());
        indicator
            .map(|(_, name, arity)| (name, arity))
            .ok_or(format!("`{text}` is not a predicate such as foo/2"))
    })
}
