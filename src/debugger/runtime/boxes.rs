//! Finding boxes by their invocation numbers.

use super::actions::Mode;
use crate::machine::{Choice, ChoiceKind, Clause, Machine, Port};
use crate::term::Atom;

/// The frame of the nearest box around the current frame, or its own.
pub fn current_box(machine: &Machine) -> Option<usize> {
    Some(machine.frames()[machine.current_frame()].nearest_box as usize).filter(|frame| *frame > 0)
}

/// The number of [`current_box`], or 0.
pub fn current_invocation(machine: &Machine) -> u64 {
    current_box(machine).map_or(0, |frame| invocation_of(machine, frame))
}

/// A frame's invocation number, or 0 if it has no box.
pub fn invocation_of(machine: &Machine, frame: usize) -> u64 {
    machine.box_of(frame).map_or(0, |record| record.invocation)
}

/// The frame that holds the box of a frame's goal: itself, or its wrapper.
pub fn box_frame(machine: &Machine, frame: usize) -> Option<usize> {
    let (nearest, predicate) = (
        machine.frames()[frame].nearest_box as usize,
        machine.frames()[frame].predicate,
    );
    let arguments = |frame: usize| {
        machine
            .arguments_of(frame)
            .iter()
            .map(|argument| machine.heap.deref(*argument))
    };
    let is_own = nearest == frame
        || machine.is_in_wrapper_box(frame, predicate) && arguments(nearest).eq(arguments(frame));
    (is_own && nearest > 0).then_some(nearest)
}

/// The invocation number of a frame's goal, if it has a box.
pub fn goal_invocation(machine: &Machine, frame: usize) -> Option<u64> {
    box_frame(machine, frame).map(|frame| invocation_of(machine, frame))
}

/// The frames of the boxes around a frame, its own first.
pub fn boxes_from(machine: &Machine, frame: usize) -> impl Iterator<Item = usize> + '_ {
    let nearest = machine.frames()[frame].nearest_box as usize;
    std::iter::successors(Some(nearest), |frame| Some(machine.outer_box(*frame)))
        .take_while(|frame| *frame > 0)
}

/// The frames of the open boxes, innermost first.
pub fn open_boxes(machine: &Machine) -> impl Iterator<Item = usize> + '_ {
    boxes_from(machine, machine.current_frame())
}

/// The frames of the open boxes and of those that exited with alternatives left, oldest first, each
/// with whether it has exited.
pub fn backtrace(machine: &Machine) -> Vec<(usize, bool)> {
    backtrace_from(machine, machine.current_frame())
}

/// The [`backtrace`] of the query that is stopped in this frame, which need not be the innermost.
pub fn backtrace_from(machine: &Machine, top: usize) -> Vec<(usize, bool)> {
    let mut exited = vec![None; machine.frames().len()];
    boxes_from(machine, top).for_each(|frame| exited[frame] = Some(false));
    let is_bottom = |choice: &Choice| matches!(choice.kind, ChoiceKind::Query);
    let bottom = machine
        .choices()
        .iter()
        .rposition(|choice| is_bottom(choice) && choice.frame as usize <= top);
    for choice in machine.choices()[bottom.unwrap_or(0) + 1..]
        .iter()
        .take_while(|choice| !is_bottom(choice))
    {
        for frame in boxes_from(machine, choice.frame as usize) {
            if exited[frame].is_some() {
                break;
            }
            exited[frame] = Some(true);
        }
    }
    exited
        .into_iter()
        .enumerate()
        .filter_map(|(frame, exited)| Some((frame, exited?)))
        .collect()
}

/// The newest entry of the [`backtrace`] whose number is at most this.
pub fn newest_up_to(machine: &Machine, invocation: u64) -> Option<(usize, bool)> {
    let open = open_boxes(machine).find(|frame| invocation_of(machine, *frame) <= invocation);
    if let Some(frame) = open.filter(|frame| invocation_of(machine, *frame) == invocation) {
        return Some((frame, false));
    }
    backtrace(machine)
        .into_iter()
        .rfind(|(frame, _)| invocation_of(machine, *frame) <= invocation)
}

/// Whether a skip over the box with this number ends at this port.
pub fn ends_skip(machine: &Machine, port: Port, skipped: u64) -> bool {
    let invocation = current_invocation(machine);
    let is_inside = !matches!(
        port,
        Port::Call | Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception
    );
    port != Port::Break && (invocation < skipped || invocation == skipped && !is_inside)
}

/// Whether a mode can be adopted at this port: a skip must be over a box that is still to be left.
pub fn may_skip(machine: &Machine, port: Port, mode: Mode) -> bool {
    let is_leaving = matches!(port, Port::Exit { .. } | Port::Fail | Port::Exception);
    mode.skipped().is_none_or(|skipped| {
        skipped > 0 && skipped + u64::from(is_leaving) <= current_invocation(machine)
    })
}

/// Whether a clause stands for a control construct under `call/1`.
pub fn is_skeleton(machine: &Machine, clause: &Clause) -> bool {
    let predicate = &machine.database[clause.predicate];
    clause.origin.is_none() && predicate.name == Atom::CALL && predicate.arity == 1
}
