//! Watches. While one is set every event is looked at, and each unbound instance of its variable is followed by frame,
//! since the collector moves cells.

use super::{Breakpoints, Entry};
use crate::debugger::history::Run;
use crate::debugger::scene::{Painter, Scene};
use crate::debugger::view::Target;
use crate::machine::{Activation, NO_PC, Port};

/// Only the innermost instances are looked at, so that a deep recursion stays linear.
const MOST_FOLLOWED: usize = 64;
/// How many ancestors are searched for instances when the run sets out.
const REACH: usize = 100_000;

/// A frame in which the variable of the watch with this number is unbound.
pub(super) struct Watched {
    pub number: usize,
    activation: Activation,
}

impl Entry {
    /// Whether the watched variable is bound in a frame. `None` if the frame has no such variable.
    fn is_bound_in(&self, scene: &Scene, activation: Activation) -> Option<bool> {
        let Target::Watch { variable, .. } = &self.breakpoint.target else { return None };
        let definition = scene.machine.definition_of(activation.frame);
        let predicate = (activation.frame > scene.machine.query_frame()).then_some((definition.name, definition.arity));
        if predicate != self.predicate || !self.breakpoint.enabled || predicate.is_some() && activation.pc == NO_PC {
            return None;
        }
        let (_, value) = scene.variables_of(activation).into_iter().find(|(name, _)| name.text() == variable)?;
        Some(value.is_some_and(|value| !value.is_variable()))
    }
}

impl Breakpoints {
    /// Starts to follow the instances in the frames that are already there.
    pub fn find_watched(&mut self, run: &mut Run, painter: &mut Painter) {
        self.watched.clear();
        if self.enabled().any(Entry::is_watch) {
            painter.look(&mut run.driver, |scene| {
                let ancestors: Vec<Activation> = scene.machine.ancestors().take(REACH).collect();
                let query = Activation { frame: scene.machine.query_frame(), pc: NO_PC };
                std::iter::once(query)
                    .chain(ancestors.into_iter().rev())
                    .for_each(|activation| self.follow(scene, activation));
            });
        }
    }

    fn follow(&mut self, scene: &Scene, activation: Activation) {
        for entry in self.entries.iter().filter(|entry| entry.is_bound_in(scene, activation) == Some(false)) {
            let from = self.watched.partition_point(|watched| watched.activation.frame < activation.frame);
            let same_frame =
                self.watched[from..].iter().take_while(|watched| watched.activation.frame == activation.frame);
            if same_frame.into_iter().all(|watched| watched.number != entry.number) {
                self.watched.insert(from, Watched { number: entry.number, activation });
            }
        }
    }

    /// The watches whose variable has been bound since the last event, each with its frame.
    pub(super) fn bound_variables(&mut self, scene: &Scene, port: Port) -> Vec<(usize, Activation)> {
        if port == Port::Break || !self.enabled().any(Entry::is_watch) {
            return Vec::new();
        }
        let current = scene.machine.current();
        let caller = scene.caller_of(current.frame).map(|(caller, _)| caller);
        // A frame without a box exits unseen, and then lies above the caller.
        let callers =
            self.watched.partition_point(|watched| watched.activation.frame <= caller.unwrap_or(current).frame);
        let mut above = self.watched.split_off(callers);
        above.retain(|watched| watched.activation.frame == current.frame && port != Port::Call);
        self.watched.append(&mut above);
        let mut followed = self.watched.split_off(self.watched.len().saturating_sub(MOST_FOLLOWED));
        let mut bound = Vec::new();
        followed.retain_mut(|watched| {
            let moved = [Some(current), caller].into_iter().flatten().find(|now| now.frame == watched.activation.frame);
            watched.activation = moved.unwrap_or(watched.activation);
            let entry = self.entries.iter().find(|entry| entry.number == watched.number);
            let is_bound = entry.and_then(|entry| entry.is_bound_in(scene, watched.activation));
            bound.extend((is_bound == Some(true)).then_some((watched.number, watched.activation)));
            is_bound == Some(false)
        });
        self.watched.append(&mut followed);
        let query = Activation { frame: scene.machine.query_frame(), pc: NO_PC };
        [Some(query), caller, Some(current)]
            .into_iter()
            .flatten()
            .for_each(|activation| self.follow(scene, activation));
        if matches!(port, Port::Exit { .. } | Port::Fail | Port::Exception) {
            while self.watched.pop_if(|watched| watched.activation.frame == current.frame).is_some() {}
        }
        bound
    }
}
