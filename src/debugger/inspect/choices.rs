//! The choicepoints that are still live, and what each has yet to try.

use super::Inspector;
use crate::debugger::runtime::event::Event;
use crate::machine::{Choice, ChoiceKind, ClauseList, Cursor, Port, Restored, Untried};
use crate::protocol::Place;

/// How many bindings are taken back for a choicepoint while events are gone through one by one.
pub const UNDONE_IN_PASSING: usize = 1 << 15;

impl Inspector<'_> {
    /// The choicepoints that backtracking can still reach, oldest first. The machine keeps those of
    /// the goals that an exception has left until it is caught.
    pub fn live_choices(&self) -> &[Choice] {
        let (choices, frame) = (
            self.machine.choices(),
            &self.machine.frames()[self.machine.current_frame()],
        );
        match self.event {
            Event::Port(Port::Exception) => &choices[..choices.len().min(frame.barrier as usize)],
            _ => choices,
        }
    }

    /// The clauses that a choicepoint walks, if the user may see them.
    pub fn shown_clauses(&self, choice: &Choice) -> Option<(&ClauseList, Cursor)> {
        let cursor = choice.kind.cursor()?;
        let list = self.machine.database[cursor.predicate].clause_list()?;
        let any = list
            .at(cursor.position)
            .or(self.machine.clause_of(choice.frame as usize))?;
        self.shows(any).then_some((list, cursor))
    }

    /// Shows `look` choicepoints, which must be given newest first, each with up to `most` of its
    /// clauses and under the bindings that it restores. One that lies more than `reach` bindings
    /// back has no clause tested.
    pub fn at_choices(
        &mut self,
        indices: impl IntoIterator<Item = usize>,
        (most, reach): (usize, usize),
        mut look: impl FnMut(&mut Self, usize, &mut dyn FnMut(&mut Self) -> Untried),
    ) {
        let (mut restored, trail_length) = (
            Restored::new(&self.machine.heap),
            self.machine.heap.trail.len(),
        );
        for index in indices {
            let choice = self.machine.choices()[index];
            look(self, index, &mut |inspector| {
                let cursor = inspector.shown_clauses(&choice).map(|(_, cursor)| cursor);
                let reach = if cursor.is_some() {
                    reach
                } else {
                    reach.min(UNDONE_IN_PASSING)
                };
                if trail_length.saturating_sub(choice.trail_length()) > reach {
                    let rest = cursor
                        .map(|cursor| cursor.position)
                        .filter(|next| *next != Cursor::END);
                    return Untried {
                        rest,
                        ..Untried::default()
                    };
                }
                restored.go_back_to(&mut inspector.machine.heap, &choice);
                cursor
                    .map(|_| inspector.machine.untried(&choice, most))
                    .unwrap_or_default()
            });
        }
        restored.end(&mut self.machine.heap);
    }

    /// For a choicepoint that walks no shown clauses: its branches, or else the goal that left it.
    pub fn untried_goals(&mut self, choice: &Choice) -> Vec<Place> {
        let frame = choice.frame as usize;
        match (
            choice.kind,
            self.machine
                .clause_of(frame)
                .filter(|clause| self.shows(clause)),
        ) {
            (ChoiceKind::Branch { pc }, Some(clause)) => clause
                .branches_at(pc)
                .iter()
                .filter_map(|site| self.place_in(frame, site))
                .collect(),
            _ => Vec::from_iter(self.choice_place(choice)),
        }
    }
}
