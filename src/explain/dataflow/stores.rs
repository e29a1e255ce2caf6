//! Takes a slice through what backtracking does not undo: the database, global variables and
//! `findall/3`.

use super::record::{Record, StepKind};
use super::slicer::{Criterion, MOST_RECORDS, Slicer};
use crate::explain::fingerprint::fingerprint;
use crate::protocol::EventNumber;
use crate::term::{Atom, Cell};

impl Slicer<'_> {
    /// What a failed goal looked for in the database may have been stored wrongly.
    pub fn follow_last_store(&mut self, goal: usize) {
        let (own, heap) = (&self.record.goals[goal], &self.record.machine.heap);
        let sought = own
            .arguments
            .first()
            .map(|first| heap.strip_module(*first, Atom::USER).1);
        let sought = sought
            .filter(|sought| sought.is_callable() && self.record.name_of(goal).text() == "retract");
        let name = sought.map_or(self.record.name_of(goal), Cell::name);
        let store = self.record.stores.iter().rfind(|store| store.name == name);
        self.criteria.extend(store.map(|store| Criterion {
            event: store.event,
            only: None,
            distance: 0,
            user: None,
        }));
    }

    /// Goes on from the goal that stored or collected what a step has fetched. False if it fetches
    /// nothing.
    pub fn follow_store(
        &mut self,
        step: usize,
        is_asserted: bool,
        value: Cell,
        distance: u32,
    ) -> bool {
        let record = &self.record;
        let Some(event) = record.source_of_fetch(step, is_asserted) else {
            return false;
        };
        let goal = &record.goals[record.steps[step].goal];
        let (is_collected, is_new) = (
            event == goal.last_solution,
            self.criteria
                .iter()
                .all(|criterion| criterion.event != event),
        );
        let only = Some(value).filter(|value| !value.is_reference());
        let criterion = Criterion {
            event,
            only,
            distance: distance + u32::from(is_collected),
            user: self.user,
        };
        match record.steps.binary_search_by_key(&event, |step| step.event) {
            Ok(step) => self.push_parts(
                record.steps[step].goal,
                record.steps[step].trail,
                &criterion,
            ),
            Err(_) if is_new && self.criteria.len() < MOST_RECORDS => {
                self.criteria.push_back(criterion)
            }
            Err(_) => {}
        }
        !is_collected
    }
}

impl Record {
    /// The event that stored or collected what a step has fetched, if it fetches anything.
    fn source_of_fetch(&self, step: usize, is_asserted: bool) -> Option<EventNumber> {
        let heap = &self.machine.heap;
        let (step, name) = (&self.steps[step], self.name_of(self.steps[step].goal));
        let goal = &self.goals[step.goal];
        let first = goal
            .arguments
            .first()
            .map(|first| heap.strip_module(*first, Atom::USER).1);
        let stored = |name: Atom, arguments: &[Cell]| {
            let earlier = || {
                self.stores
                    .iter()
                    .filter(|store| store.event < step.event && store.name == name)
            };
            let sought = fingerprint(heap, arguments);
            earlier()
                .rfind(|store| store.fingerprint == sought)
                .or_else(|| earlier().next_back())
                .map(|store| store.event)
        };
        match (
            &step.kind,
            name.text(),
            first.filter(|first| first.is_callable()),
        ) {
            (StepKind::Head(_), ..) if is_asserted => stored(name, &goal.arguments),
            (StepKind::Exit, "retract" | "nb_getval" | "b_getval", Some(first)) => {
                stored(first.name(), heap.raw_args(first))
            }
            (StepKind::Exit, ..) if !goal.is_users => {
                let was_undone = self
                    .steps
                    .binary_search_by_key(&goal.last_solution, |step| step.event)
                    .is_err();
                Some(goal.last_solution).filter(|event| *event > 0 && was_undone)
            }
            _ => None,
        }
    }
}
