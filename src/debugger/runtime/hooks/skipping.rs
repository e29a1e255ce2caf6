//! The skip level, below which the trace hook hears nothing, and the frames that were skipped.
//!
//! As in SWI-Prolog, the level stays until the program resets it, calls `trace/0`, or leaves a port
//! to the user.

use super::frames;
use crate::atom;
use crate::builtins::arguments;
use crate::debugger::runtime::boxes;
use crate::machine::{BuiltinTable, Machine, Port, Solved};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[
    ("prolog_skip_level", 2, skip_level),
    ("prolog_skip_frame", 1, skip_frame),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Level {
    #[default]
    VeryDeep,
    /// The hook is hearing of a redo inside a skipped frame.
    RedoInSkip,
    At(u32),
}

#[derive(Clone, Default)]
struct Skipping {
    level: Level,
    /// In the order of their indices.
    frames: Vec<Skipped>,
}

#[derive(Clone, Copy)]
struct Skipped {
    frame: usize,
    /// Tells the frame from a later one with its index.
    call_event: Option<u64>,
    /// Whether backtracking into it skips it again.
    lasts: bool,
}

fn call_event(machine: &Machine, frame: usize) -> Option<u64> {
    machine.box_of(frame).map(|record| record.call_event)
}

pub fn level(machine: &Machine) -> Level {
    machine
        .state::<Skipping>()
        .map_or(Level::VeryDeep, |skipping| skipping.level)
}

pub fn set_level(machine: &mut Machine, level: Level) {
    machine.state_mut::<Skipping>().level = level;
}

pub fn stop_skipping(machine: &mut Machine) {
    if machine
        .state::<Skipping>()
        .is_some_and(|skipping| skipping.level != Level::VeryDeep || !skipping.frames.is_empty())
    {
        *machine.state_mut() = Skipping::default();
    }
}

/// Marks a frame as skipped, and sets the level to its own less `levels_up`.
pub fn skip(machine: &mut Machine, frame: usize, levels_up: u32, lasts: bool) {
    let (call_event, level) = (call_event(machine, frame), machine.frames()[frame].level);
    let skipping = machine.state_mut::<Skipping>();
    skipping
        .frames
        .truncate(skipping.frames.partition_point(|other| other.frame < frame));
    skipping.frames.push(Skipped {
        frame,
        call_event,
        lasts,
    });
    skipping.level = Level::At(level.saturating_sub(levels_up));
}

fn find(machine: &Machine, frame: usize) -> Option<&Skipped> {
    let frames = &machine.state::<Skipping>()?.frames;
    let found = &frames[frames
        .binary_search_by_key(&frame, |skipped| skipped.frame)
        .ok()?];
    (found.call_event == call_event(machine, frame)).then_some(found)
}

pub fn is_skipped(machine: &Machine, frame: usize) -> bool {
    find(machine, frame).is_some()
}

/// Whether the level hides this port of the current frame.
pub fn hides(machine: &Machine, port: Port) -> bool {
    let Level::At(limit) = level(machine) else {
        return false;
    };
    let is_inside = !matches!(
        port,
        Port::Call | Port::Exit { .. } | Port::Fail | Port::Exception
    );
    machine.frames()[machine.current_frame()].level + u32::from(is_inside) > limit
}

/// At a redo: the level of the frame around it that `prolog_skip_frame/1` marked, unless a skip is
/// under way.
pub fn skipped_around(machine: &Machine) -> Option<Level> {
    machine
        .state::<Skipping>()
        .filter(|skipping| skipping.level == Level::VeryDeep && !skipping.frames.is_empty())?;
    let mut around = boxes::open_boxes(machine).filter(|frame| *frame != machine.current_frame());
    let frame = around.find(|frame| find(machine, *frame).is_some_and(|skipped| skipped.lasts))?;
    Some(Level::At(machine.frames()[frame].level))
}

fn skip_level(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let old = match level(machine) {
        Level::VeryDeep => atom!("very_deep").into(),
        Level::RedoInSkip => atom!("redo_in_skip").into(),
        Level::At(level) => Cell::count(level as usize),
    };
    if !machine.heap.unify(terms[0], old) {
        return Ok(false);
    }
    // `prolog_skip_level(Level, Level)` reads it.
    let new = machine.heap.deref(terms[1]);
    let level = match new.as_atom().map(|name| name.text()) {
        Some("very_deep") => Level::VeryDeep,
        Some("redo_in_skip" | "skip_in_redo") => Level::RedoInSkip,
        _ => Level::At(u32::try_from(arguments::natural(&machine.heap, new)?).unwrap_or(u32::MAX)),
    };
    set_level(machine, level);
    Ok(true)
}

fn skip_frame(machine: &mut Machine, terms: &[Cell]) -> Solved {
    skip(machine, frames::frame_of(machine, terms[0])?, 0, true);
    Ok(true)
}
