//! Watches. While one is set every event is looked at, and each instance of its variable is
//! followed by frame, since the collector moves cells.
//!
//! A watch that was set on an unbound variable of a frame keeps to that instance until the run
//! ends. Any other watch takes every instance.

use super::{Breakpoints, Entry};
use crate::debugger::control::pause::Instance;
use crate::debugger::history::Run;
use crate::debugger::inspect::{Inspector, InspectorCache};
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, Machine, NO_PC, Port, Restored};
use crate::protocol::Target;

/// Only the innermost instances are looked at, so that a deep recursion stays linear.
const MOST_FOLLOWED: usize = 64;
/// How many ancestors are searched for instances when the run sets out.
const REACH: usize = 100_000;
/// Tells one call from the others of its run, also in a replay and after a retry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Call {
    invocation: u64,
    level: u32,
}

impl Call {
    pub fn in_frame(machine: &Machine, frame: usize) -> Call {
        let frame = &machine.frames()[frame];
        let invocation = machine
            .box_of(frame.nearest_box as usize)
            .map_or(0, |record| record.invocation);
        Call {
            invocation,
            level: frame.level,
        }
    }
}

/// An instance of the variable of the watch with this number, as it was at the last event.
pub(super) struct Watched {
    pub number: usize,
    call: Call,
    instance: Instance,
    is_bound: bool,
}

impl Entry {
    /// Whether this watch is on a variable of a frame's call.
    pub(super) fn watches(&self, machine: &Machine, frame: usize) -> bool {
        let definition = machine.definition_of(frame);
        let predicate =
            (frame > machine.query_frame()).then_some((definition.name, definition.arity));
        self.is_watch()
            && self.breakpoint.enabled
            && predicate == self.predicate
            && self
                .picked
                .is_none_or(|picked| picked == Call::in_frame(machine, frame))
    }

    /// The watched variable as it is in a frame, if the frame has it.
    fn find_in(&self, inspector: &Inspector, activation: Activation) -> Option<Watched> {
        let Target::Watch { variable, .. } = &self.breakpoint.target else {
            return None;
        };
        if !self.watches(inspector.machine, activation.frame)
            || self.predicate.is_some() && activation.pc == NO_PC
        {
            return None;
        }
        let (name, value) = inspector
            .variables_of(activation)
            .into_iter()
            .find(|(name, _)| name.text() == variable)?;
        Some(Watched {
            number: self.number,
            call: Call::in_frame(inspector.machine, activation.frame),
            instance: Instance {
                activation,
                name,
                unbound: value.filter(|value| value.is_variable()),
            },
            is_bound: value.is_some_and(|value| !value.is_variable()),
        })
    }
}

impl Breakpoints {
    /// Starts to follow the instances in the frames that are already there.
    pub fn find_watched(&mut self, run: &mut Run, cache: &mut InspectorCache) {
        self.watched.clear();
        if self.enabled().any(Entry::is_watch) {
            cache.look_in(run, |inspector| {
                let is_redo = matches!(inspector.event, Event::Port(Port::Redo { .. }));
                let ancestors: Vec<_> = inspector
                    .machine
                    .ancestors()
                    .skip(usize::from(is_redo))
                    .take(REACH)
                    .collect();
                let query = Activation {
                    frame: inspector.machine.query_frame(),
                    pc: NO_PC,
                };
                for (nearness, activation) in ancestors.into_iter().enumerate().rev() {
                    // Backtracking may unbind one that is bound.
                    self.follow(inspector, activation, nearness < MOST_FOLLOWED / 2);
                }
                self.follow(inspector, query, true);
                self.foresee_redo(inspector);
            });
        }
    }

    fn follow(&mut self, inspector: &Inspector, activation: Activation, even_if_bound: bool) {
        let found = self
            .entries
            .iter()
            .filter_map(|entry| entry.find_in(inspector, activation));
        for new in found.filter(|new| even_if_bound || !new.is_bound) {
            let frame_of = |watched: &Watched| watched.instance.activation.frame;
            let from = self
                .watched
                .partition_point(|watched| frame_of(watched) < activation.frame);
            let same_frame = self.watched[from..]
                .iter()
                .take_while(|watched| frame_of(watched) == activation.frame);
            if same_frame
                .into_iter()
                .all(|watched| watched.number != new.number)
            {
                self.watched.insert(from, new);
            }
        }
    }

    /// Looks at the innermost instances again, and gives those that have been bound. `moved` are
    /// the frames that may have gone on in their clauses.
    fn review(
        &mut self,
        inspector: &Inspector,
        moved: [Option<Activation>; 2],
    ) -> Vec<(usize, Instance)> {
        let mut followed = self
            .watched
            .split_off(self.watched.len().saturating_sub(MOST_FOLLOWED));
        let mut bound = Vec::new();
        followed.retain_mut(|watched| {
            let before = watched.instance;
            let activation = moved
                .into_iter()
                .flatten()
                .find(|now| now.frame == before.activation.frame);
            let entry = self
                .entries
                .iter()
                .find(|entry| entry.number == watched.number);
            let now = entry.and_then(|entry| {
                entry.find_in(inspector, activation.unwrap_or(before.activation))
            });
            let Some(now) = now.filter(|now| now.call == watched.call) else {
                return false;
            };
            if now.is_bound && !watched.is_bound {
                bound.push((
                    now.number,
                    Instance {
                        unbound: before.unbound,
                        ..now.instance
                    },
                ));
            }
            *watched = now;
            true
        });
        self.watched.append(&mut followed);
        bound
    }

    /// A library predicate that is redone unbinds and binds again with no event in between.
    fn foresee_redo(&mut self, inspector: &mut Inspector) {
        let Event::Port(Port::Redo {
            innermost: true, ..
        }) = inspector.event
        else {
            return;
        };
        let Some(choice) = inspector.machine.choices().last().copied() else {
            return;
        };
        let mut restored = Restored::new(&inspector.machine.heap);
        restored.go_back_to(&mut inspector.machine.heap, &choice);
        self.review(inspector, [None; 2]);
        restored.end(&mut inspector.machine.heap);
    }

    /// The instances that have been bound since the last event, each with the number of its watch.
    pub(super) fn bound_variables(
        &mut self,
        inspector: &mut Inspector,
        port: Port,
    ) -> Vec<(usize, Instance)> {
        if port == Port::Break || !self.enabled().any(Entry::is_watch) {
            return Vec::new();
        }
        let (current, is_redo) = (
            inspector.machine.current(),
            matches!(port, Port::Redo { .. }),
        );
        let caller = inspector.caller_of(current.frame).map(|(caller, _)| caller);
        let frame_of = |watched: &Watched| watched.instance.activation.frame;
        // A frame without a box exits unseen, and then lies above the caller.
        let callers = self
            .watched
            .partition_point(|watched| frame_of(watched) <= caller.unwrap_or(current).frame);
        let mut above = self.watched.split_off(callers);
        // A frame that is being redone has no variables to read until the next event.
        let running = Some(current).filter(|_| port != Port::Call && !is_redo);
        above.retain(|watched| Some(frame_of(watched)) == running.map(|running| running.frame));
        self.watched.append(&mut above);
        let bound = self.review(inspector, [running, caller]);
        let query = Activation {
            frame: inspector.machine.query_frame(),
            pc: NO_PC,
        };
        for activation in [Some(query), caller, running].into_iter().flatten() {
            self.follow(inspector, activation, is_redo);
        }
        self.foresee_redo(inspector);
        if matches!(port, Port::Exit { .. } | Port::Fail | Port::Exception) {
            while self
                .watched
                .pop_if(|watched| frame_of(watched) == current.frame)
                .is_some()
            {}
        }
        bound
    }
}
