//! The slow path into a predicate: safepoints, boxes, linking, meta-arguments and wrappers.
//!
//! A call comes here when a safepoint is due or its predicate is not plain (see [`is_plain`]). It
//! makes the frame (`call_slowly`), passes the safepoint (`admit`), gets a box if it is shown, and
//! then starts the predicate (`dispatch`). The machine can pause between any two of these.

use crate::atom;
use crate::machine::code::{NO_PC, PredicateId, Privacy};
use crate::machine::database::{Predicate, is_module_sensitive};
use crate::machine::step::{Admission, Step};
use crate::machine::{Error, Machine};
use crate::term::{Atom, Cell};

impl Machine {
    /// Calls a predicate whose arguments lie at the top of the slots.
    pub(super) fn call(
        &mut self,
        predicate: PredicateId,
        arity: u32,
        return_pc: u32,
        last: bool,
    ) -> Step {
        self.counters.inferences += 1;
        let (called, target) = (&self.database[predicate], self.database.target(predicate));
        if !is_plain::<true>(target) || self.counters.inferences >= self.next_safepoint {
            return self.call_slowly(predicate, return_pc, last, Admission::ALL_WRAPPERS);
        }
        let is_watched = self
            .tracer
            .reveal
            .shows(self.stacks.running().clause.privacy);
        let is_shown = self.tracer.reveal.boxes(is_watched, called, target);
        self.stacks.push_frame(
            predicate,
            arity,
            return_pc,
            last && !is_watched && !is_shown,
        );
        if !is_shown || self.enter_box(self.stacks.ends_box()) {
            Step::Enter
        } else {
            Step::Yield
        }
    }

    #[inline(never)]
    pub(super) fn call_slowly(
        &mut self,
        predicate: PredicateId,
        return_pc: u32,
        last: bool,
        wrappers: u8,
    ) -> Step {
        if self.tracer.is_speculating {
            return Step::Yield;
        }
        let (called, target) = (&self.database[predicate], self.database.target(predicate));
        let privacy = self.privacy_of_call(predicate, called, target, wrappers);
        let is_unlinked = !target.is_defined();
        let is_only_spied = self.tracer.filter.spypoints
            && !self.tracer.reveal.shows_level(privacy)
            && !target.is_flagged();
        let (arity, forces_box) = (called.arity as u32, self.tracer.forces_box(target));
        let is_refused = forces_box && is_only_spied && self.guards_refuse_call(predicate);
        let goes_straight_in =
            is_refused && !is_unlinked && self.database.target(predicate).wrappers().is_empty();
        let privacy = if is_refused {
            Admission::NEVER
        } else {
            privacy
        };
        // The caller stays if it may be shown, be the parent of a call that is, or be named in an
        // existence error.
        let keeps_caller = is_unlinked && self.stacks.running().clause.privacy == Privacy::User
            || self.tracer.reveal.shows_level(privacy)
            || self
                .tracer
                .reveal
                .shows(self.stacks.running().clause.privacy)
            || forces_box && !is_refused;
        self.stacks
            .push_frame(predicate, arity, return_pc, last && !keeps_caller);
        if goes_straight_in && self.counters.inferences < self.next_safepoint {
            return Step::Enter;
        }
        self.stacks.clear_clause();
        self.pc = NO_PC;
        self.admit(Admission { privacy, wrappers })
    }

    /// The [`Admission::privacy`] of a call that the running frame is about to make.
    #[inline(always)]
    fn privacy_of_call(
        &self,
        predicate: PredicateId,
        called: &Predicate,
        target: &Predicate,
        wrappers: u8,
    ) -> u8 {
        // A hook that a library tries, and that the program has not defined, gets no box.
        let is_undefined_hook = || {
            target.clause_count() == 0
                && self
                    .clause_of(self.stacks.frame)
                    .is_some_and(|clause| clause.privacy != Privacy::User)
        };
        let never_boxed =
            target.properties.never_boxed || target.properties.multifile && is_undefined_hook();
        let shares_box = || {
            wrappers != Admission::ALL_WRAPPERS
                && self.is_in_wrapper_box(self.stacks.frame, predicate)
        };
        match never_boxed || shares_box() {
            true => Admission::NEVER,
            false => self
                .stacks
                .running()
                .clause
                .privacy
                .min(called.privacy)
                .min(target.privacy) as u8,
        }
    }

    #[inline]
    pub(super) fn admit(&mut self, admission: Admission) -> Step {
        if let Some(limit) = &mut self.limits.depth {
            let level = self.stacks.running().level;
            limit.deepest = limit.deepest.max(level);
            if level > limit.level {
                return Step::Backtrack;
            }
        }
        self.admission = admission;
        self.poll(Step::Admit)
            .unwrap_or_else(|| self.open_box_if_shown(admission))
    }

    #[inline]
    pub(in crate::machine) fn dispatch(&mut self, wrappers: u8) -> Step {
        let called = self.stacks.running().predicate;
        if !self.database.target(called).needs_slow_call() {
            return Step::Enter;
        }
        if !self.database.target(called).is_defined() {
            match self.link(called) {
                Ok(true) => {}
                Ok(false) => return self.call_unknown(called),
                Err(error) => return self.throw(&error),
            }
        }
        let (module, target) = (self.database[called].module, self.database.target(called));
        let base = self.stacks.running().base as usize;
        let specifiers = if target.clause_list().is_some() {
            target.meta_arguments()
        } else {
            &[]
        };
        for (position, specifier) in specifiers.iter().enumerate() {
            let argument = self.heap.deref(self.stacks.slots[base + position]);
            if is_module_sensitive(*specifier) && !argument.is_functor(Atom::COLON, 2) {
                self.stacks.slots[base + position] = self.heap.qualified(module, argument);
            } else if is_module_sensitive(*specifier)
                && self.heap.arg(argument, 1).is_functor(Atom::COLON, 2)
            {
                let (innermost, plain) = self.heap.strip_module(argument, module);
                let is_qualified = plain.is_functor(Atom::COLON, 2);
                self.stacks.slots[base + position] = if is_qualified {
                    plain
                } else {
                    self.heap.qualified(innermost, plain)
                };
            }
        }
        match target
            .wrappers()
            .iter()
            .take(usize::from(wrappers))
            .next_back()
        {
            Some((_, wrapper)) => self.enter_clause(&wrapper.clone()),
            None => Step::Enter,
        }
    }

    /// Finds what a name stands for in its module, loading a library if need be. False if nothing
    /// does.
    pub fn link(&mut self, called: PredicateId) -> Result<bool, Error> {
        if self.database.resolve(called).is_some() {
            return Ok(true);
        }
        let (name, arity) = (self.database[called].name, self.database[called].arity);
        let found = self
            .autoloader
            .map_or(Ok(None), |autoload| autoload(self, name, arity))?;
        Ok(found.is_some_and(|found| self.database.link_to(called, found)))
    }

    fn call_unknown(&mut self, called: PredicateId) -> Step {
        if self
            .database
            .module(self.database[called].module)
            .is_some_and(|module| module.unknown_fails)
        {
            return Step::Backtrack;
        }
        if self.database[called].arity > Predicate::MAX_ARITY {
            return self.throw(&Error::representation("max_procedure_arity"));
        }
        let indicator = self.indicator_of(called);
        let formal = self.heap.compound(
            atom!("existence_error"),
            &[atom!("procedure").into(), indicator],
        );
        let caller = self.named_caller().unwrap_or_else(|| self.heap.variable());
        let message = self.heap.variable();
        let context = self.heap.compound(atom!("context"), &[caller, message]);
        let ball = self.heap.compound(Atom::ERROR, &[formal, context]);
        self.throw(&Error::ball(ball))
    }

    /// The indicator of the running frame's caller, passing over `call/N` and the system's `$`
    /// predicates.
    fn named_caller(&mut self) -> Option<Cell> {
        let callers = self
            .ancestors()
            .skip(1)
            .take_while(|caller| caller.frame > self.query_frame());
        let &Predicate {
            module,
            name,
            arity,
            ..
        } = callers
            .map(|caller| self.definition_of(caller.frame))
            .find(|caller| !caller.properties.never_boxed)?;
        let indicator = self.heap.indicator(name, arity);
        Some(if module == Atom::USER {
            indicator
        } else {
            self.heap.qualified(module, indicator)
        })
    }

    #[cold]
    pub(super) fn raise_no_matching_rule(&mut self) -> Step {
        self.stacks.clear_clause();
        let goal = self.goal_of(self.stacks.frame);
        let module = self.definition_of(self.stacks.frame).module;
        let goal = if module == Atom::USER {
            goal
        } else {
            self.heap.qualified(module, goal)
        };
        self.throw(&Error::existence("matching_rule", goal))
    }
}

/// Whether a call of this definition can do without [`Machine::call_slowly`], while no safepoint is
/// due.
#[inline(always)]
pub fn is_plain<const BOXES: bool>(target: &Predicate) -> bool {
    !(target.needs_slow_call() || BOXES && target.properties.multifile)
}
