//! What the driver asks for: which calls get a box, and which events stop the machine.

use crate::machine::code::{Clause, Privacy};
use crate::machine::database::Predicate;
use crate::machine::{Machine, Port};

/// Which calls get a box.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Reveal {
    /// None, spypoints aside.
    #[default]
    Nothing,
    /// Calls from the user's code, and to it.
    User,
    /// Those inside libraries too.
    Libraries,
}

impl Reveal {
    #[inline(always)]
    pub fn shows(self, privacy: Privacy) -> bool {
        self.shows_level(privacy as u8)
    }

    /// Whether a call on the fast path gets a box. `is_watched`: the caller's clause is
    /// shown.
    #[inline(always)]
    pub(in crate::machine) fn boxes(
        self,
        is_watched: bool,
        called: &Predicate,
        target: &Predicate,
    ) -> bool {
        !target.properties.never_boxed
            && (is_watched || self.shows(called.privacy.min(target.privacy)))
    }

    /// Whether the events inside a clause are reported, when its frame is boxed.
    #[inline(always)]
    pub(super) fn reports_inside(self, privacy: Privacy) -> bool {
        privacy == Privacy::User || self.shows(privacy)
    }

    #[inline(always)]
    pub(in crate::machine) fn shows_level(self, privacy: u8) -> bool {
        privacy < self as u8
    }
}

/// The machine stops at an event when any field asks for it. The default asks for none.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Filter {
    /// Every event from this number on.
    pub from_event: u64,
    /// The same, but a chain of Exit or Redo ports may be passed first, which is quicker.
    pub near_event: u64,
    /// Every event whose nearest box has at most this invocation number.
    pub up_to_invocation: u64,
    /// Every event in a frame of a spied predicate, whose calls then get a box in any mode.
    pub spypoints: bool,
    /// Every event in a frame of a flagged predicate (see `Database::flag`). Its calls get
    /// a box under [`Reveal::Nothing`]; otherwise this changes nothing in the run.
    pub flagged: bool,
    /// Break instructions.
    pub breaks: bool,
    /// `Stop::Uncaught`.
    pub uncaught: bool,
}

impl Default for Filter {
    fn default() -> Filter {
        Filter {
            from_event: u64::MAX,
            near_event: u64::MAX,
            up_to_invocation: 0,
            spypoints: false,
            flagged: false,
            breaks: false,
            uncaught: false,
        }
    }
}

impl Filter {
    /// The filter that asks for all that either does.
    pub fn or(&self, other: &Filter) -> Filter {
        Filter {
            from_event: self.from_event.min(other.from_event),
            near_event: self.near_event.min(other.near_event),
            up_to_invocation: self.up_to_invocation.max(other.up_to_invocation),
            spypoints: self.spypoints || other.spypoints,
            flagged: self.flagged || other.flagged,
            breaks: self.breaks || other.breaks,
            uncaught: self.uncaught || other.uncaught,
        }
    }
}

impl Machine {
    pub fn filter(&self) -> Filter {
        self.tracer.filter
    }

    /// Says which events stop the machine.
    pub fn set_filter(&mut self, filter: Filter) {
        self.tracer.filter = filter;
        self.update_fast_path();
    }

    pub fn reveal(&self) -> Reveal {
        self.tracer.reveal
    }

    pub fn set_reveal(&mut self, reveal: Reveal) {
        self.tracer.reveal = reveal;
        self.check_soon();
    }

    /// Whether a filter asks for the event that is being reported.
    #[inline(always)]
    pub fn passes(&self, filter: &Filter, port: Port) -> bool {
        if port == Port::Break {
            return filter.breaks;
        }
        let nearest_box = || self.stacks.running().nearest_box as usize;
        self.counters.event >= filter.from_event.min(filter.near_event)
            || filter.up_to_invocation > 0
                && nearest_box() > 0
                && self.stacks.boxes[nearest_box()].invocation <= filter.up_to_invocation
            || filter.spypoints
                && (self.definition_of(self.stacks.frame).is_spied()
                    || matches!(port, Port::Block | Port::Unblock))
            || filter.flagged && self.definition_of(self.stacks.frame).is_flagged()
    }

    /// Swaps the instruction of the site at `pc` for a break instruction. False if there is no site
    /// there.
    pub fn set_break(&self, clause: &Clause, pc: u32) -> bool {
        clause.set_break(pc, &self.tracer.breaks)
    }
}
