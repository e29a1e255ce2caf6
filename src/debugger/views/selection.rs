//! What the user's selection in the panes stands for in the machine.

use super::Views;
use crate::debugger::control::Done;
use crate::debugger::runtime::boxes;
use crate::machine::Activation;
use crate::protocol::{Place, Selection};

impl Views<'_> {
    pub(super) fn selected_place(&mut self, selection: Selection) -> Option<Place> {
        let place = match selection {
            Selection::Current => None,
            Selection::Frame(row) => self.activation_at_row(row).and_then(|activation| {
                self.replayer
                    .look(|inspector| inspector.frame_place(activation))
            }),
            Selection::Choicepoint(row) => self.choice_place_at_row(row),
        };
        place.or_else(|| self.replayer.look(|inspector| inspector.event_place()))
    }

    /// The frame whose variables Bindings shows and a typed goal sees. Where a watch has paused the
    /// run, that is the watched variable's.
    pub fn selected_activation(&mut self, selection: Selection) -> Activation {
        let selected = match selection {
            _ if !self.replayer.has_query() => None,
            Selection::Current => self.paused.bound.map(|instance| instance.activation),
            Selection::Frame(row) => self.activation_at_row(row),
            Selection::Choicepoint(row) => self.choice_at_row(row).map(|index| {
                self.replayer.look(|inspector| {
                    inspector.holder_of(
                        inspector
                            .machine
                            .owner_of(&inspector.machine.choices()[index]),
                    )
                })
            }),
        };
        selected.unwrap_or_else(|| self.replayer.look(|inspector| inspector.event_activation()))
    }

    /// The number of the box that retry, fail and ignore act on.
    pub fn selected_invocation(&mut self, selection: Selection) -> Result<u64, String> {
        let frame = match selection {
            Selection::Current => self
                .replayer
                .look(|inspector| inspector.shown_frame(inspector.machine.current_frame())),
            Selection::Frame(row) => self.frame_at_row(row),
            Selection::Choicepoint(row) => {
                let index = self.choice_at_row(row).ok_or("That choicepoint is gone")?;
                self.replayer.look(|inspector| {
                    inspector.shown_frame(inspector.machine.choices()[index].frame as usize)
                })
            }
        };
        let invocation = boxes::goal_invocation(
            self.replayer.machine(),
            frame.ok_or("No goal is in progress")?,
        );
        invocation.ok_or_else(|| {
            "That goal was called while zipping, so it has no box to go back to".into()
        })
    }

    /// The frame that stepping out leaves: the selected one, or else the one whose clause holds the
    /// current goal.
    pub fn frame_to_leave(&mut self, selection: Selection) -> Option<usize> {
        if let Selection::Frame(row) = selection {
            return self.frame_at_row(row);
        }
        self.replayer.look(|inspector| {
            let start = match inspector.is_inside_clause() {
                true => inspector.machine.current_frame(),
                false => inspector.machine.parent_of(inspector.event_frame())?.frame,
            };
            inspector.shown_frame(start)
        })
    }

    pub fn select_subterm(&mut self, steps: &[usize]) -> Done {
        let mut selector = if steps.is_empty() {
            Vec::new()
        } else {
            self.cache.selector.clone()
        };
        for step in steps {
            match step {
                0 => _ = selector.pop(),
                step => selector.push(*step),
            }
        }
        let exists = self.replayer.look(|inspector| {
            let goal = inspector.port_term();
            selector
                .iter()
                .try_fold(goal, |term, step| {
                    inspector.machine.heap.raw_args(term).get(step - 1).copied()
                })
                .is_some()
        });
        if !exists {
            return Err("The goal has no such subterm".into());
        }
        self.cache.selector = selector;
        Ok(())
    }
}
