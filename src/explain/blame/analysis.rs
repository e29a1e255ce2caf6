//! Blame analysis: one pass over the events of a failure, which finds the goals that may be to
//! blame.
//!
//! A goal is blamed when it fails without ever having succeeded, and nothing inside it is blamed.
//! Blame passes from a box that fails to the box around it, and ends at one that exits. Each box
//! keeps its few worst suspects, so memory grows with the depth of the stack and the size of the
//! program, never with the number of events.
//!
//! ```text
//! go :- size(S), fits(S).      size(3).      fits(S) :- S > 5.
//!
//! Call go, Call size(S)    boxes open, with no suspects
//! Exit size(3)             whatever failed inside size/1 is forgotten
//! Call fits(3), Call 3>5
//! Fail 3>5                 never exited, and holds no suspect: it becomes one, in fits(3)
//! Fail fits(3)             holds a suspect, so it is not blamed itself: 3>5 passes to go
//! Fail go                  3>5 passes to the outside, and is the result
//! ```
//!
//! Had `fits/1` several clauses that all failed at their heads or opening tests, `fits(3)` would be
//! the suspect.

use super::profile::Profile;
use super::suspect::{Ending, Key, Significance, Suspect, add_suspect, caller_of, key_of, site_of};
use crate::builtins::testing;
use crate::debugger::inspect::branch::Branch;
use crate::explain::frames::{is_grammar, is_users};
use crate::explain::ranking;
use crate::machine::{Activation, ChoiceKind, Machine, Port};
use crate::protocol::EventNumber;
use crate::term::Atom;

/// What backtracking restores. The fields are those of a [`Suspect`], and the last event.
#[derive(Clone, Copy, Default)]
struct BranchState {
    progress: u64,
    cut: EventNumber,
    cut_clause: u64,
    event: EventNumber,
}

#[derive(Default)]
struct OpenBox {
    invocation: u64,
    has_exited: bool,
    is_on_redo: bool,
    /// Whether some clause got beyond its head and the built-in tests after it.
    passed_guards: bool,
    /// The worst first.
    suspects: Vec<Suspect>,
}

#[derive(Default)]
pub struct BlameAnalysis {
    branch: Branch<BranchState>,
    /// Indexed by frame. Entry 0 stands for all that was open before the first event.
    boxes: Vec<OpenBox>,
    pub profile: Profile,
}

impl BlameAnalysis {
    /// The suspects that nothing recovered from, the worst first.
    pub fn suspects(&self) -> &[Suspect] {
        self.boxes.first().map_or(&[], |outside| &outside.suspects)
    }

    /// Forgets the suspects so far, since the query or a box around them has succeeded.
    pub fn clear_suspects(&mut self) {
        self.boxes
            .iter_mut()
            .take(1)
            .for_each(|outside| outside.suspects.clear());
    }

    pub fn observe(&mut self, machine: &Machine, port: Port) {
        self.branch.follow(machine, port);
        let (frame, event) = (machine.current_frame(), machine.counters.event);
        if self.boxes.len() <= frame {
            self.boxes.resize_with(frame + 1, OpenBox::default);
        }
        let own = self.known(machine, machine.frames()[frame].nearest_box as usize);
        match port {
            Port::Call => self.open(machine, frame),
            Port::Unify => _ = self.profile.clause_use(machine, frame),
            Port::Exit { deterministic } => self.exit(machine, own, deterministic),
            Port::Fail => self.close(machine, own, Ending::Failed),
            Port::Exception => self.close(machine, own, Ending::Raised),
            Port::Next { .. } => self.take_choice(machine, own),
            Port::Cut { keep } if machine.choices().len() > keep as usize => {
                (self.branch.value.cut, self.boxes[own].passed_guards) = (event, true);
                self.branch.value.cut_clause =
                    machine.clause_of(frame).map_or(0, |clause| clause.id);
                self.profile
                    .clause_use(machine, frame)
                    .filter(|used| used.cut == 0)
                    .into_iter()
                    .for_each(|used| used.cut = event);
            }
            _ => {}
        }
        self.branch.value.event = event;
    }

    /// The entry for a boxed frame.
    fn known(&self, machine: &Machine, frame: usize) -> usize {
        let is_known = machine
            .box_of(frame)
            .is_some_and(|record| record.invocation == self.boxes[frame].invocation);
        if is_known { frame } else { 0 }
    }

    fn open(&mut self, machine: &Machine, frame: usize) {
        self.branch.value.progress += 1;
        self.profile.note_arguments(machine, frame, false);
        let around = machine.outer_box(frame);
        let outer = &self.boxes[self.known(machine, around)];
        // A grammar rule often succeeds on a prefix before it gets to the real work.
        let is_on_redo = outer.is_on_redo || outer.has_exited && !is_grammar(machine, around);
        let opened = &mut self.boxes[frame];
        opened.invocation = machine.box_of(frame).map_or(0, |record| record.invocation);
        (opened.has_exited, opened.is_on_redo, opened.passed_guards) = (false, is_on_redo, false);
        opened.suspects.clear();
    }

    fn exit(&mut self, machine: &Machine, frame: usize, deterministic: bool) {
        if frame == 0 {
            // A box from before the first event has recovered from all that failed since.
            return self.clear_suspects();
        }
        let outer = self.known(machine, machine.outer_box(frame));
        self.profile.note_exit(machine, frame);
        self.boxes[frame].has_exited = true;
        self.boxes[outer].passed_guards |= !deterministic || is_users(machine, frame);
        if is_grammar(machine, frame) {
            // A parser gives up on a bad item by ending its list early: the failure furthest in
            // still counts.
            let progress = self.branch.value.progress;
            self.boxes[frame]
                .suspects
                .retain(|suspect| suspect.progress > progress + ranking::blame::GRAMMAR_LOOKAHEAD);
            self.pass_on(frame, outer);
        } else {
            self.boxes[frame].suspects.clear();
        }
        let negates = |caller: Activation| {
            machine
                .clause_of(caller.frame)
                .is_some_and(|clause| clause.negates_at(caller.pc))
        };
        if caller_of(machine, frame).is_some_and(negates) {
            let suspect = self.suspect(machine, frame, Ending::Succeeded);
            self.boxes[outer].passed_guards = true;
            add_suspect(&mut self.boxes[outer].suspects, suspect);
        }
    }

    fn close(&mut self, machine: &Machine, frame: usize, ending: Ending) {
        if frame == 0 {
            return;
        }
        let (outer, closed) = (
            self.known(machine, machine.outer_box(frame)),
            &self.boxes[frame],
        );
        let (is_users, has_exited) = (is_users(machine, frame), closed.has_exited);
        // When no head or guard matches, the goal is the suspect and the guards are its reasons.
        // The clauses of a unit are its tests, which are no alternatives to each other.
        let no_clause_applies = is_users
            && !testing::is_test_body(machine.definition_of(frame).name)
            && !closed.passed_guards
            && machine.definition_of(frame).clause_count() > 1;
        let is_innermost = match ending {
            Ending::Raised => !closed
                .suspects
                .iter()
                .any(|suspect| suspect.ending == Ending::Raised),
            _ => !has_exited && (no_clause_applies || closed.suspects.is_empty()),
        };
        self.boxes[outer].passed_guards |= is_users || !is_innermost || ending == Ending::Raised;
        if is_innermost {
            let suspect = self.suspect(machine, frame, ending);
            if let Some(counts) = self.profile.counts(suspect.key) {
                counts.failures += 1;
                counts.first.get_or_insert(suspect);
            }
            self.boxes[frame].suspects.clear();
            return add_suspect(&mut self.boxes[outer].suspects, suspect);
        }
        if is_users {
            self.demote_guards(frame);
        }
        self.pass_on(frame, outer);
    }

    /// Counts as ordinary the goals at which a clause stopped early, when another clause or branch
    /// got well beyond that.
    fn demote_guards(&mut self, frame: usize) {
        let (start, suspects) = (self.branch.value.progress, &mut self.boxes[frame].suspects);
        let Some(worst) = suspects
            .first()
            .copied()
            .filter(|worst| worst.significance == Significance::Fatal)
        else {
            return;
        };
        let is_guard = |suspect: &&mut Suspect| {
            suspect.is_direct
                && suspect.progress <= start + ranking::blame::GUARD_REACH
                && suspect.progress <= worst.progress
                && suspect.call != worst.call
        };
        suspects
            .iter_mut()
            .filter(is_guard)
            .for_each(|guard| guard.significance = Significance::Ordinary);
    }

    fn pass_on(&mut self, frame: usize, outer: usize) {
        while let Some(suspect) = self.boxes[frame].suspects.pop() {
            add_suspect(
                &mut self.boxes[outer].suspects,
                Suspect {
                    is_direct: false,
                    ..suspect
                },
            );
        }
    }

    /// Counts as ordinary what failed in a condition whose other branch now starts.
    fn take_choice(&mut self, machine: &Machine, own: usize) {
        let Some(ChoiceKind::Branch { pc }) = machine.choices().last().map(|choice| choice.kind)
        else {
            return;
        };
        if machine
            .clause_of(machine.current_frame())
            .is_some_and(|clause| clause.recovers_at(pc))
        {
            let (since, suspects) = (self.branch.value.event, &mut self.boxes[own].suspects);
            suspects
                .iter_mut()
                .filter(|inner| inner.call > since)
                .for_each(|inner| inner.significance = Significance::Ordinary);
            suspects.sort_by_key(Suspect::rank);
        }
    }

    fn suspect(&self, machine: &Machine, frame: usize, ending: Ending) -> Suspect {
        let (called, state) = (machine.definition_of(frame), self.branch.value);
        let significance = match called.name {
            _ if self.boxes[frame].is_on_redo => Significance::OnRedo,
            Atom::FAIL | Atom::FALSE if called.arity == 0 => Significance::Deliberate,
            _ => Significance::Fatal,
        };
        let (site, key) = (site_of(machine, frame), key_of(machine, frame));
        Suspect {
            key: if ending == Ending::Failed {
                key
            } else {
                Key { site, ..key }
            },
            ending,
            significance,
            call: machine.box_of(frame).map_or(0, |record| record.call_event),
            end: machine.counters.event,
            caller: site.map_or(0, |(clause, _)| clause),
            progress: state.progress + 1,
            cut: state.cut,
            cut_clause: state.cut_clause,
            is_direct: true,
        }
    }
}
