//! Boxes and the events at their ports.
//!
//! While `Reveal` says so, every call that the user may see gets a box. A boxed frame reports all
//! its later ports whatever the mode, and is never taken over by a last call. Every event is
//! counted; the `Filter` picks those at which the machine stops. So a leap costs a counter and
//! two comparisons per event.
//!
//! At a port, [`Machine::current_frame`] is the frame that it belongs to, and the bindings are
//! those to show: the Call's at Fail, the last Exit's at Redo.

use crate::machine::code::NO_PC;
use crate::machine::memory::{ByrdBox, ChoiceKind};
use crate::machine::step::{Admission, Step};
use crate::machine::{Error, Machine, Port, Stop};

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn report(&mut self, port: Port, resume: Step) -> Step {
        self.counters.event += 1;
        if self.can_skip_filter(0) {
            resume
        } else {
            self.pause_if_wanted(port, resume)
        }
    }

    #[inline(never)]
    pub(in crate::machine) fn pause_if_wanted(&mut self, port: Port, resume: Step) -> Step {
        if self.stops_at(None, port) {
            self.pause(Stop::Port(port), resume)
        } else {
            resume
        }
    }

    /// Whether the events inside a frame's clause are reported.
    #[inline]
    pub(in crate::machine) fn reports_clause_events(&self, frame: usize) -> bool {
        let privacy = self.stacks.frames[frame].clause.privacy;
        if self.stacks.is_boxed(frame) {
            self.tracer.reveal.reports_inside(privacy)
        } else {
            self.tracer.reveal.shows(privacy)
        }
    }

    #[inline]
    pub(in crate::machine) fn open_box_if_shown(&mut self, admission: Admission) -> Step {
        let Admission { privacy, wrappers } = admission;
        if !self.tracer.reveal.shows_level(privacy)
            && !self.tracer.filter.spypoints
            && !self.tracer.filter.flagged
        {
            return self.dispatch(wrappers);
        }
        // An unlinked name may turn out to be spied, or to be `call/N`. An error is met again on
        // entry.
        let called = self.stacks.running().predicate;
        if !self.database.target(called).is_defined() {
            let _ = self.link(called);
        }
        let target = self.database.target(called);
        let shown = self.tracer.reveal.shows_level(privacy) || self.tracer.forces_box(target);
        // A call that may be suspended gets its box when it really starts.
        let may_block = || {
            target
                .wrappers()
                .iter()
                .take(usize::from(wrappers))
                .any(|(name, _)| name.text() == "block")
        };
        if !shown || target.properties.never_boxed || privacy == Admission::NEVER || may_block() {
            return self.dispatch(wrappers);
        }
        self.open_box(wrappers)
    }

    pub(super) fn open_box(&mut self, wrappers: u8) -> Step {
        self.record_box(wrappers, self.stacks.ends_box());
        self.note_box_if_selectable();
        self.report(Port::Call, Step::Dispatch)
    }

    /// Gives the running frame a box, whose Call is the next event.
    #[inline(always)]
    pub(super) fn record_box(&mut self, wrappers: u8, ends_box: bool) {
        self.admission.wrappers = wrappers;
        self.tracer.has_boxes = true;
        self.heap.boundary = usize::MAX;
        if self.stacks.boxes.len() <= self.stacks.frame {
            self.stacks.grow_boxes();
        }
        self.tracer.fast_path.note_box(self.stacks.frame);
        let outer = self.stacks.outer_box(self.stacks.frame);
        self.stacks.frames[self.stacks.frame].nearest_box = self.stacks.frame as u32;
        let ByrdBox {
            depth, chain_head, ..
        } = self.stacks.boxes[outer];
        self.counters.invocation += 1;
        let call_trail = self.heap.trail.len() as u32;
        self.stacks.boxes[self.stacks.frame] = ByrdBox {
            invocation: self.counters.invocation,
            call_event: self.counters.event + 1,
            depth: depth + 1,
            chain_head: if ends_box {
                chain_head
            } else {
                self.stacks.frame as u32
            },
            call_trail,
            exit_trail: call_trail,
            exit_choices: 0,
            wrappers,
        };
    }

    /// Notes where a Redo of this box starts from.
    #[inline(always)]
    pub(in crate::machine) fn note_exit(&mut self, frame: usize) {
        let outermost = self.stacks.boxes[frame].chain_head as usize;
        let record = &mut self.stacks.boxes[outermost];
        (record.exit_trail, record.exit_choices) = (
            self.heap.trail.len() as u32,
            self.stacks.choices.len() as u32,
        );
    }

    #[inline(always)]
    pub(in crate::machine) fn exit_box(&mut self) -> Step {
        self.pass_chain_of_exits();
        self.note_exit(self.stacks.frame);
        if self.can_skip_filter(1) {
            self.counters.event += 1;
            return self.leave(Step::Execute);
        }
        self.report_exit()
    }

    #[inline(never)]
    fn report_exit(&mut self) -> Step {
        let deterministic = self.stacks.choices.len() <= self.stacks.running().barrier as usize;
        match self.report(Port::Exit { deterministic }, Step::Return) {
            Step::Return => self.leave(Step::Execute),
            paused => paused,
        }
    }

    /// Fails the open boxes that are newer than the newest choicepoint, then re-enters the exited
    /// ones around it.
    #[inline(never)]
    pub(in crate::machine) fn backtrack_slowly(&mut self) -> Step {
        if let Some((variable, term)) = self.heap.occurs_violation.take() {
            // The head that was being matched has not made its clause the frame's.
            if self.pc == NO_PC {
                self.stacks.clear_clause();
            }
            self.pc = NO_PC;
            return self.throw(&Error::formal("occurs_check", &[variable, term]));
        }
        self.heap.woken.clear();
        let (open, choice) = (
            self.stacks.running().nearest_box,
            *self.stacks.newest_choice(),
        );
        if open >= choice.frame_top {
            (self.stacks.frame, self.pc) = (open as usize, NO_PC);
            self.heap
                .undo_to(self.stacks.boxes[self.stacks.frame].call_trail as usize);
            return self.report(Port::Fail, Step::LeaveFailed);
        }
        self.tracer.redo_path.clear();
        let mut exited = self.stacks.frames[choice.frame as usize].nearest_box;
        if let Some(count @ 1..) = self.skippable_redos(exited, open) {
            self.counters.event += count;
            self.stacks.frame = exited as usize;
            return self.redo();
        }
        while exited > open {
            self.tracer.redo_path.push(exited);
            exited = self.stacks.outer_box(exited as usize) as u32;
        }
        self.take_choice_or_redo(false)
    }

    pub(in crate::machine) fn redo(&mut self) -> Step {
        self.pass_pending_redos();
        self.take_choice_or_redo(true)
    }

    fn take_choice_or_redo(&mut self, after_redo: bool) -> Step {
        let choice = *self.stacks.newest_choice();
        let owner = choice.frame as usize;
        let (reported, pc) = match choice.kind {
            ChoiceKind::Clauses(_) => (self.reports_clause_events(owner), NO_PC),
            ChoiceKind::Branch { pc } => (self.reports_clause_events(owner), pc),
            _ => (false, NO_PC),
        };
        if let Some(exited) = self.tracer.redo_path.pop() {
            self.stacks.frame = exited as usize;
            self.pc = self.stacks.running().clause.exit_pc();
            self.heap
                .undo_to(self.stacks.exit_record(self.stacks.frame).exit_trail as usize);
            let innermost = self.tracer.redo_path.is_empty();
            return self.report(
                Port::Redo {
                    innermost,
                    next_follows: reported && self.stacks.frame == owner,
                },
                Step::Redo,
            );
        }
        let after_redo = after_redo && self.stacks.frame == owner;
        self.restore_newest_choice();
        self.pc = pc;
        match if reported {
            self.report(Port::Next { after_redo }, Step::Resume)
        } else {
            Step::Resume
        } {
            Step::Resume => self.resume_out_of_line(),
            paused => paused,
        }
    }
}
