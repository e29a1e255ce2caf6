//! What earlier queries have left behind: clauses, global variables, counters, open files and
//! tables.
//!
//! The state that loading made is kept in the machine, so that a new future has its own. Whatever
//! differs from it is a leftover.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::driver::Event;
use super::source_files::short_name;
use super::view::{Finding, Report};
use super::wording::listed;
use super::{Debugger, Scene, Visit};
use crate::builtins::loader::Merged;
use crate::builtins::streams::{STANDARD_INPUT, STANDARD_OUTPUT, Streams};
use crate::builtins::tabling::view as tables;
use crate::builtins::{loader, variables};
use crate::machine::{Clause, Machine, Port, PredicateId};
use crate::syntax::quoted_atom;
use crate::term::Atom;

/// How many of a run's events are searched for a use of a leftover.
const SEARCHED_EVENTS: u64 = 100_000;
/// How many leftover clauses one call is tried against.
const MOST_TRIED: usize = 100;
const GOAL_WIDTH: usize = 60;

/// The program's state as it was loaded.
#[derive(Clone, Default)]
struct Loaded {
    /// The ids of each dynamic predicate's clauses.
    clauses: FxHashMap<PredicateId, FxHashSet<u64>>,
    /// A hash for each of [`values`].
    values: BTreeMap<String, u64>,
}

/// The predicates that differed from their loaded state when the query began.
#[derive(Default)]
pub struct Leftovers {
    /// Each with whether it had lost a clause.
    predicates: Vec<(PredicateId, bool)>,
    /// The database's generation then.
    generation: u64,
}

fn data_predicates(machine: &Machine) -> impl Iterator<Item = PredicateId> {
    machine
        .database
        .ids()
        .filter(|id| loader::holds_program_data(&machine.database[*id]))
}

/// The global variables, the counters of `flag/3`, the open files and the tables, each under its
/// name for the user.
pub fn values(machine: &Machine) -> BTreeMap<String, u64> {
    let is_users = |name: &Atom| !name.text().starts_with('$');
    let globals = machine
        .globals
        .keys()
        .copied()
        .filter(is_users)
        .filter_map(|name| {
            let value = machine.heap.store(variables::global_value(machine, name)?);
            Some((
                format!("the global variable {}", quoted_atom(name)),
                FxBuildHasher.hash_one(value),
            ))
        });
    let counters = variables::counters(machine)
        .filter(|(key, _)| key.root().is_callable() && is_users(&key.root().name()));
    let counters = counters.map(|(key, value)| {
        (
            format!("the flag {}", quoted_atom(key.root().name())),
            FxBuildHasher.hash_one(value),
        )
    });
    let files = machine
        .state::<Streams>()
        .into_iter()
        .flat_map(Streams::files);
    let files = files.map(|(stream, path)| {
        (
            format!("the open file {}", short_name(path)),
            u64::from(stream),
        )
    });
    let tables = tables::summaries(machine).count();
    let tables = (tables > 0).then(|| ("the tables".to_owned(), tables as u64));
    globals.chain(counters).chain(files).chain(tables).collect()
}

/// Whether a run has retracted a clause that was loaded.
fn has_lost_clauses(machine: &Machine, predicate: PredicateId) -> bool {
    let known = machine
        .state::<Loaded>()
        .and_then(|loaded| loaded.clauses.get(&predicate));
    known.is_some_and(|known| {
        machine.database[predicate]
            .clauses()
            .filter(|clause| known.contains(&clause.id))
            .count()
            < known.len()
    })
}

/// Whether a predicate differs from its loaded state. While the first load is still running, any
/// may.
pub fn is_changed_by_runs(machine: &Machine, predicate: PredicateId) -> bool {
    let known = machine
        .state::<Loaded>()
        .and_then(|loaded| loaded.clauses.get(&predicate));
    let is_leftover = |clause: &Rc<Clause>| {
        clause.origin.is_none() && known.is_none_or(|known| !known.contains(&clause.id))
    };
    has_lost_clauses(machine, predicate) || machine.database[predicate].clauses().any(is_leftover)
}

pub fn note_first_load(machine: &mut Machine) {
    let ids = |id: PredicateId| {
        (
            id,
            machine.database[id]
                .clauses()
                .map(|clause| clause.id)
                .collect(),
        )
    };
    *machine.state_mut() = Loaded {
        clauses: data_predicates(machine).map(ids).collect(),
        values: values(machine),
    };
}

/// Takes what a reload has changed into the loaded state.
pub fn note_reload(before: &Machine, after: &mut Machine, merged: &Merged) {
    let mut loaded = after.state::<Loaded>().cloned().unwrap_or_default();
    for id in data_predicates(after) {
        let ids = |machine: &Machine| -> FxHashSet<u64> {
            machine
                .database
                .id_at(id.index())
                .into_iter()
                .flat_map(|id| machine.database[id].clauses())
                .map(|clause| clause.id)
                .collect()
        };
        let (old, new, known) = (
            ids(before),
            ids(after),
            loaded.clauses.entry(id).or_default(),
        );
        let added: Vec<u64> = new
            .difference(&old)
            .copied()
            .filter(|id| !merged.moved.contains(id))
            .collect();
        known.retain(|id| new.contains(id) || added.is_empty() && !old.contains(id));
        known.extend(added);
    }
    for (predicate, id) in &merged.withheld {
        loaded.clauses.entry(*predicate).or_default().insert(*id);
    }
    let old = values(before);
    loaded.values.extend(
        values(after)
            .into_iter()
            .filter(|(name, value)| old.get(name) != Some(value)),
    );
    *after.state_mut() = loaded;
}

impl Debugger {
    /// Finds the leftovers that a query starts with. Only a query that has run before is told of
    /// them, since another may well be meant to build on them.
    pub(super) fn note_leftovers(&mut self, is_rerun: bool) {
        let machine = &self.run.driver.machine;
        let Some(loaded) = machine.state::<Loaded>() else {
            return;
        };
        let differing = data_predicates(machine)
            .filter(|id| is_changed_by_runs(machine, *id))
            .map(|id| (id, has_lost_clauses(machine, id)));
        self.leftovers = Leftovers {
            predicates: differing.collect(),
            generation: machine.database.generation(),
        };
        let values: Vec<String> = values(machine)
            .into_iter()
            .filter(|(name, value)| loaded.values.get(name) != Some(value))
            .map(|(name, _)| name)
            .collect();
        let predicates: Vec<PredicateId> = self
            .leftovers
            .predicates
            .iter()
            .map(|(id, _)| *id)
            .collect();
        let mut names = self.look(|scene| {
            predicates
                .iter()
                .map(|id| scene.data_name(*id))
                .collect::<Vec<_>>()
        });
        names.extend(values);
        if is_rerun && !names.is_empty() {
            self.report(Report::Leftovers(format!(
                "This run starts with what earlier queries left in {}",
                listed(&names)
            )));
        }
        self.tell_of_redirection();
    }

    fn tell_of_redirection(&mut self) {
        let Some(table) = self.run.driver.machine.state::<Streams>() else {
            return;
        };
        let redirected = [
            (
                table.output,
                STANDARD_OUTPUT,
                "Output still goes to",
                "told",
            ),
            (
                table.input,
                STANDARD_INPUT,
                "Input still comes from",
                "seen",
            ),
        ];
        let remarks: Vec<String> = redirected
            .into_iter()
            .filter(|(current, standard, ..)| current != standard)
            .filter_map(|(current, _, words, remedy)| {
                Some(format!(
                    "{words} {}, until `{remedy}` is called",
                    short_name(table[current].path.as_ref()?)
                ))
            })
            .collect();
        remarks.iter().for_each(|remark| self.log(remark));
    }

    /// The first call up to the current event that a leftover bears on.
    pub(super) fn first_use_of_leftover(&mut self) -> Option<Finding> {
        if self.leftovers.predicates.is_empty() {
            return None;
        }
        let (leftovers, mut found) = (std::mem::take(&mut self.leftovers), None);
        // A search that is interrupted has found nothing.
        let _ = self.replay(1, self.run.number().min(SEARCHED_EVENTS), |scene| {
            found = scene.use_of_leftover(&leftovers);
            if found.is_some() {
                Visit::Stop
            } else {
                Visit::Next
            }
        });
        self.leftovers = leftovers;
        found
    }
}

impl Scene<'_> {
    fn data_name(&self, predicate: PredicateId) -> String {
        let is_records = self.machine.database[predicate]
            .name
            .text()
            .starts_with('$');
        if is_records {
            "the recorded database".into()
        } else {
            self.predicate_name(predicate)
        }
    }

    /// At the Call of a goal that matches a leftover clause, or the Fail of one whose predicate has
    /// lost clauses.
    fn use_of_leftover(&mut self, leftovers: &Leftovers) -> Option<Finding> {
        let Event::Port(port @ (Port::Call | Port::Fail)) = self.event else {
            return None;
        };
        let frame = self.machine.current_frame();
        let goal = self.machine.goal_of(frame);
        let is_lookup = matches!(
            (goal.name().text(), self.machine.heap.arity(goal)),
            ("retract", 1) | ("clause", 2)
        );
        let module = self.machine.database[self.machine.frames()[frame].predicate].module;
        let (module, head) = self.machine.heap.strip_module(
            if is_lookup {
                self.machine.heap.arg(goal, 0)
            } else {
                goal
            },
            module,
        );
        let (name, arity) = self.machine.heap.functor(head)?;
        let predicate = self.machine.database.lookup(module, name, arity)?;
        let (_, has_lost) = leftovers
            .predicates
            .iter()
            .find(|(known, _)| *known == predicate)?;
        let headline = if port == Port::Call {
            let loaded = self.machine.state::<Loaded>()?.clauses.get(&predicate);
            let clauses = self.machine.database[predicate].clauses().filter(|clause| {
                clause.origin.is_none()
                    && clause.id <= leftovers.generation
                    && loaded.is_none_or(|known| !known.contains(&clause.id))
            });
            let (clauses, arguments) = (
                clauses.take(MOST_TRIED).cloned().collect::<Vec<_>>(),
                self.machine.heap.args(head).to_vec(),
            );
            let clause = clauses
                .into_iter()
                .find(|clause| self.machine.could_match(clause, &arguments))?;
            let (fact, ..) = self.machine.decompile(&clause);
            format!(
                "{} is left from an earlier query, and this call matches it",
                self.term(fact, GOAL_WIDTH)
            )
        } else if *has_lost {
            format!(
                "{} fails, and an earlier query has retracted clauses of {}",
                self.goal(frame, GOAL_WIDTH),
                self.predicate_name(predicate)
            )
        } else {
            return None;
        };
        Some(Finding {
            headline,
            place: self.call_place(frame),
            event: Some(self.number),
            ..Finding::default()
        })
    }
}
