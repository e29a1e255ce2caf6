//! The slow way into a predicate: chores, limits, linking, meta-arguments and wrappers.
//!
//! One comparison on the fast path, against `next_chore`, stands for every reason to come here.
//! Chores are due at inference counts that depend on the run alone, so a replay does them at the
//! same places.

use std::sync::atomic::Ordering;

use super::interpreter::Step;
use super::{Error, Machine, NO_PC, Predicate, PredicateId, Privacy, Stop};
use crate::atom;
use crate::term::{Atom, Cell, Heap};

/// Inferences between two rounds of chores.
const CHORE_INTERVAL: u64 = 2048;
/// The inferences for which shedding waits for a choicepoint to go.
const MOST_POSTPONED: u32 = 64;
/// The least growth of the stacks, in bytes, that is worth a collection. With little alive, the
/// heap then stays in the processor's cache.
const COLLECTION_GROWTH: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) struct Admission {
    /// The privacy of the call, as a [`super::Privacy`]; [`Admission::NEVER`] when it can have no
    /// box.
    pub privacy: u8,
    pub wrappers: u8,
}

impl Admission {
    pub const NEVER: u8 = u8::MAX;
    pub const ALL_WRAPPERS: u8 = u8::MAX;
}

type Chore = fn(&mut Machine) -> Result<(), Error>;

/// A change to a limit counts from the next `run`, or, in a built-in, from [`Machine::check_soon`].
#[derive(Clone, Debug)]
pub struct Limits {
    /// The `stack_limit` flag.
    pub stack_bytes: usize,
    /// The inference count at which to give [`Stop::Alarm`], at the latest.
    pub alarm: u64,
    /// The inference count at which to throw `inference_limit_exceeded`.
    pub inferences: u64,
    pub depth: Option<DepthLimit>,
    /// The most subterms that one arithmetic expression may have.
    pub expression_size: u64,
    /// The inferences after which a goal of [`Machine::solve_once`] is given up.
    pub hook_inferences: u64,
    /// Called with every round of chores, for time limits.
    pub periodic: Option<Chore>,
    /// Collect at every round of chores and make them frequent, to shake out faults in the
    /// collector.
    pub stress_collector: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct DepthLimit {
    /// Calls above this level fail.
    pub level: u32,
    pub deepest: u32,
}

impl Default for Limits {
    fn default() -> Limits {
        let (alarm, inferences) = (u64::MAX, u64::MAX);
        Limits {
            stack_bytes: 1 << 30,
            alarm,
            inferences,
            depth: None,
            expression_size: u64::MAX,
            hook_inferences: u64::MAX,
            periodic: None,
            stress_collector: false,
        }
    }
}

#[derive(Clone)]
pub(super) struct Housekeeping {
    pub due: u64,
    /// The size of the heap and trail at which to collect. Only they hold garbage.
    collect_at: usize,
    /// The heap length past which a built-in's growth brings the chores forward.
    pub heap_alert: usize,
    pub stop_requested: bool,
    /// How many frames were left when they were last shed.
    unshed: usize,
    /// For how many inferences shedding has waited for a choicepoint to go.
    postponed: u32,
}

impl Default for Housekeeping {
    fn default() -> Housekeeping {
        Housekeeping {
            due: 0,
            collect_at: COLLECTION_GROWTH,
            heap_alert: 0,
            stop_requested: false,
            unshed: 0,
            postponed: 0,
        }
    }
}

impl Machine {
    /// Makes the next call look at the limits again.
    pub fn check_soon(&mut self) {
        self.next_chore = 0;
    }

    /// Makes the next call give [`Stop::Requested`] before it starts.
    pub fn request_stop(&mut self) {
        self.housekeeping.stop_requested = true;
        self.check_soon();
    }

    /// Makes the next call collect garbage.
    pub fn request_collection(&mut self) {
        self.housekeeping.collect_at = 0;
        self.bring_chores_forward();
    }

    /// Collects only on request or at the stack limit, until the next collection.
    pub fn put_off_collection(&mut self) {
        self.housekeeping.collect_at = usize::MAX;
    }

    /// Makes the next call look for an interrupt. For a built-in that has just done the work of
    /// many calls.
    pub fn bring_chores_forward(&mut self) {
        self.housekeeping.due = 0;
        self.bring_alarm_forward();
    }

    /// Makes the next call give [`Stop::Alarm`], if an alarm is set. For a built-in that has just
    /// let time pass.
    pub fn bring_alarm_forward(&mut self) {
        if self.limits.alarm != u64::MAX {
            self.limits.alarm = 0;
        }
        self.check_soon();
    }

    /// A resource error unless the heap has room for this many more cells. Ask before building a
    /// term of any size.
    pub fn reserve(&self, cells: usize) -> Result<(), Error> {
        let fits = cells.saturating_mul(size_of::<Cell>()) <= self.limits.stack_bytes;
        if fits {
            Ok(())
        } else {
            Err(self.overflow_error())
        }
    }

    pub(super) fn overflow_error(&self) -> Error {
        Error::resource("stack_overflow").with_message(format!(
            "stack limit ({} MB) exceeded",
            self.limits.stack_bytes >> 20
        ))
    }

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
        if !is_plain::<true>(target) || self.counters.inferences >= self.next_chore {
            return self.call_slowly(predicate, return_pc, last, Admission::ALL_WRAPPERS);
        }
        let is_watched = self.reveal.shows(self.frames[self.frame].clause.privacy);
        let is_shown = self.reveal.boxes(is_watched, called, target);
        self.push_frame(
            predicate,
            arity,
            return_pc,
            last && !is_watched && !is_shown,
        );
        if !is_shown || self.enter_box(self.ends_box()) {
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
        if self.is_rehearsing {
            return Step::Yield;
        }
        let (called, target) = (&self.database[predicate], self.database.target(predicate));
        // A hook that a library tries, and that the program has not defined, is none of the user's
        // concern.
        let is_idle_hook = || {
            target.clause_count() == 0
                && self
                    .clause_of(self.frame)
                    .is_some_and(|clause| clause.privacy != Privacy::User)
        };
        let never_boxed =
            target.properties.never_boxed || target.properties.multifile && is_idle_hook();
        let shares_box =
            || wrappers != Admission::ALL_WRAPPERS && self.is_in_wrapper_box(self.frame, predicate);
        let privacy = match never_boxed || shares_box() {
            true => Admission::NEVER,
            false => self.frames[self.frame]
                .clause
                .privacy
                .min(called.privacy)
                .min(target.privacy) as u8,
        };
        let is_unlinked = !target.is_defined();
        let is_only_spied =
            self.filter.spypoints && !self.reveal.shows_level(privacy) && !target.is_flagged();
        let (arity, is_singled_out) = (called.arity as u32, self.is_singled_out(target));
        let is_refused = is_singled_out && is_only_spied && self.guards_refuse_call(predicate);
        let goes_straight_in =
            is_refused && !is_unlinked && self.database.target(predicate).wrappers().is_empty();
        let privacy = if is_refused {
            Admission::NEVER
        } else {
            privacy
        };
        // The caller stays if it may be shown, be the parent of a call that is, or be named in an
        // existence error.
        let keeps_caller = is_unlinked && self.frames[self.frame].clause.privacy == Privacy::User
            || self.reveal.shows_level(privacy)
            || self.reveal.shows(self.frames[self.frame].clause.privacy)
            || is_singled_out && !is_refused;
        self.push_frame(predicate, arity, return_pc, last && !keeps_caller);
        if goes_straight_in && self.counters.inferences < self.next_chore {
            return Step::Enter;
        }
        self.frames[self.frame].set_clause(&self.stub);
        self.pc = NO_PC;
        self.admit(Admission { privacy, wrappers })
    }

    #[inline]
    pub(super) fn admit(&mut self, admission: Admission) -> Step {
        if let Some(limit) = &mut self.limits.depth {
            let level = self.frames[self.frame].level;
            limit.deepest = limit.deepest.max(level);
            if level > limit.level {
                return Step::Backtrack;
            }
        }
        self.admission = admission;
        self.poll(Step::Admit)
            .unwrap_or_else(|| self.announce(admission))
    }

    /// Does what is due. Gives the next step if that is not simply to go on; a pause resumes at
    /// `again`.
    #[inline]
    pub(super) fn poll(&mut self, again: Step) -> Option<Step> {
        if self.is_rehearsing {
            return Some(Step::Yield);
        }
        let due = self
            .housekeeping
            .due
            .min(self.limits.alarm)
            .min(self.limits.inferences);
        self.next_chore = if self.limits.depth.is_some() { 0 } else { due };
        if self.counters.inferences < due && !self.housekeeping.stop_requested {
            return None;
        }
        self.check_soon();
        self.do_chores(again)
    }

    #[cold]
    fn do_chores(&mut self, again: Step) -> Option<Step> {
        let now = self.counters.inferences;
        if std::mem::take(&mut self.housekeeping.stop_requested) {
            return Some(self.pause(Stop::Requested, again));
        }
        if now >= self.limits.alarm {
            self.limits.alarm = u64::MAX;
            return Some(self.pause(Stop::Alarm, again));
        }
        if now >= self.limits.inferences {
            self.limits.inferences = u64::MAX;
            return Some(self.throw(&Error::ball(atom!("inference_limit_exceeded").into())));
        }
        if self.interrupt.swap(false, Ordering::Relaxed) {
            return Some(self.pause(Stop::Interrupted, again));
        }
        self.housekeeping.due = now
            + if self.limits.stress_collector {
                3
            } else {
                CHORE_INTERVAL
            };
        if !self.make_room() {
            return Some(self.pause(Stop::Overflow, Step::Overflow));
        }
        let error = (self.limits.periodic?)(self).err()?;
        Some(self.throw(&error))
    }

    /// Collects if it is time to. False when the stacks are over their limit even so.
    fn make_room(&mut self) -> bool {
        // Indices are 29 bits wide, and a built-in may add as much as the limit again.
        let limit = self
            .limits
            .stack_bytes
            .min(Cell::INDEX_LIMIT * size_of::<Cell>() / 2);
        let before = self.stack_bytes();
        if self.may_collect()
            && (self.is_crowded(self.housekeeping.unshed) || self.has_boxes && before > limit)
        {
            // A loop whose length divides the interval would otherwise be met inside the same
            // condition every time.
            if self.is_shedding_blocked()
                && self.housekeeping.postponed < MOST_POSTPONED
                && before < limit + limit / 8
            {
                (self.housekeeping.postponed, self.housekeeping.due) = (
                    self.housekeeping.postponed + 1,
                    self.counters.inferences + 1,
                );
                return true;
            }
            self.housekeeping.postponed = 0;
            self.shed_frames();
            (self.housekeeping.unshed, self.housekeeping.collect_at) = (self.frame, 0);
        }
        self.housekeeping.unshed = self.housekeeping.unshed.min(self.frame);
        let term_bytes = |heap: &Heap| (heap.cells.len() + heap.trail.len()) * size_of::<Cell>();
        let is_due = term_bytes(&self.heap) > self.housekeeping.collect_at || before > limit;
        if (is_due || self.limits.stress_collector) && self.may_collect() {
            let uncollected = term_bytes(&self.heap);
            self.collect();
            // One that has freed less than half is put off for longer.
            let patience = if 2 * term_bytes(&self.heap) > uncollected {
                4
            } else {
                2
            };
            // A collection's cost goes with all that is alive, frames included, so the next waits
            // for more than that.
            self.housekeeping.collect_at =
                term_bytes(&self.heap) + patience * self.stack_bytes() + COLLECTION_GROWTH;
        }
        self.housekeeping.heap_alert =
            self.heap.cells.len() + COLLECTION_GROWTH / size_of::<Cell>();
        // A collection that frees next to nothing would have to be repeated at once.
        before <= limit || self.stack_bytes() <= limit / 8 * 7
    }

    pub(super) fn raise_overflow(&mut self) -> Step {
        self.request_collection();
        let error = self.overflow_error();
        let ball = self.error_term(&error);
        self.throw(&super::ErrorKind::Rethrown(ball).into())
    }

    #[inline]
    pub(super) fn dispatch(&mut self, wrappers: u8) -> Step {
        let called = self.frames[self.frame].predicate;
        if !self.database.target(called).needs_attention() {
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
        let base = self.frames[self.frame].base as usize;
        let specifiers = if target.clause_list().is_some() {
            target.meta_arguments()
        } else {
            &[]
        };
        for (position, specifier) in specifiers.iter().enumerate() {
            let argument = self.heap.deref(self.slots[base + position]);
            if is_module_sensitive(*specifier) && !argument.is_functor(Atom::COLON, 2) {
                self.slots[base + position] = self.heap.qualified(module, argument);
            } else if is_module_sensitive(*specifier)
                && self.heap.arg(argument, 1).is_functor(Atom::COLON, 2)
            {
                let (innermost, plain) = self.heap.strip_module(argument, module);
                let is_qualified = plain.is_functor(Atom::COLON, 2);
                self.slots[base + position] = if is_qualified {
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

    /// The indicator of the running frame's caller, passing over `call/N` and the system's
    /// plumbing.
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
        self.frames[self.frame].set_clause(&self.stub);
        let goal = self.goal_of(self.frame);
        let module = self.definition_of(self.frame).module;
        let goal = if module == Atom::USER {
            goal
        } else {
            self.heap.qualified(module, goal)
        };
        self.throw(&Error::existence("matching_rule", goal))
    }
}

/// Whether a call of this definition can do without [`Machine::call_slowly`], while no chore is
/// due.
#[inline(always)]
pub(super) fn is_plain<const BOXES: bool>(target: &Predicate) -> bool {
    !(target.needs_attention() || BOXES && target.properties.multifile)
}

/// Whether a `meta_predicate` specifier makes its argument carry the caller's module.
#[inline]
pub fn is_module_sensitive(specifier: Cell) -> bool {
    specifier.as_small().is_some()
        || matches!(
            specifier.as_atom(),
            Some(Atom::COLON | Atom::CARET | Atom::DOUBLE_SLASH)
        )
}
