//! Where the backward steps lead.

use super::breakpoints::{Breakpoints, Pass};
use super::pause::Pause;
use crate::debugger::history::Cancelled;
use crate::debugger::inspect::Replayer;
use crate::debugger::runtime::actions::Mode;
use crate::debugger::runtime::event::Event;
use crate::debugger::runtime::{boxes, intercept};
use crate::machine::Port;
use crate::protocol::EventNumber;

/// The Call of the goal that the run is leaving or coming back to. At other ports there is nothing
/// to skip.
pub fn skipped_call(replayer: &Replayer) -> Option<EventNumber> {
    let machine = replayer.machine();
    let is_past_call = matches!(
        replayer.event(),
        Event::Port(Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception)
    );
    machine
        .box_of(machine.current_frame())
        .filter(|_| is_past_call)
        .map(|record| record.call_event)
}

/// The Call of the clause that holds the current goal, or else the start of the run.
pub fn enclosing_call(replayer: &Replayer) -> EventNumber {
    let machine = replayer.machine();
    let around = match replayer.event() {
        Event::Port(
            Port::Call | Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception,
        ) => machine.outer_box(machine.current_frame()),
        _ => boxes::current_box(machine).unwrap_or(0),
    };
    let start = replayer
        .history
        .first()
        .min(replayer.number().saturating_sub(1));
    machine
        .box_of(around)
        .map_or(start, |record| record.call_event)
}

/// Replays ever older parts of history until one has an event at which a leap would pause.
pub fn last_hit(
    replayer: &mut Replayer,
    breakpoints: &mut Breakpoints,
) -> Result<Option<(EventNumber, Pause)>, Cancelled> {
    let mut end = replayer.number();
    let mut found = breakpoints
        .last_pause_before(end)
        .filter(|(event, _)| *event >= replayer.history.first());
    let limit = end;
    while let Some(start) = replayer.history.checkpoint_before(end.saturating_sub(1))
        && found.as_ref().is_none_or(|(event, _)| *event < end)
        && (breakpoints.any_enabled() || is_programmed(replayer))
    {
        let (mut run, mut due) = (replayer.history.open_at(start)?, None);
        breakpoints.find_watched(&mut run, &mut replayer.cache);
        while run.number() < end.min(limit - 1) {
            breakpoints.arm(&mut run.driver.machine);
            let mut wanted = breakpoints.filter(true);
            wanted.from_event = if due.is_some() {
                0
            } else {
                wanted.from_event.min(end.min(limit - 1))
            };
            let event = replayer.history.replay_step(&mut run, &wanted)?;
            let hit = breakpoints
                .judge(&mut run, &mut replayer.cache, Pass::Scan, true)
                .pause;
            due = hit
                .or(due)
                .or_else(|| run.driver.is_asking().then(Pause::at_spypoint));
            if event.is_numbered()
                && let Some(pause) = due.take()
                && run.number() < limit
                && found
                    .as_ref()
                    .is_none_or(|(event, _)| *event < run.number())
            {
                found = Some((run.number(), pause));
            }
        }
        end = start;
    }
    Ok(found)
}

/// Whether the program has hooks or breakpoints of its own.
fn is_programmed(replayer: &Replayer) -> bool {
    intercept::interest(replayer.machine(), Mode::Debug) != Default::default()
}

/// Goes back to the Call port of the goal that reads, if that is the newest event and the goal has
/// done nothing yet.
pub fn return_to_call_of_read(replayer: &mut Replayer) -> bool {
    let (machine, number, now) = (
        replayer.machine(),
        replayer.number(),
        replayer.run.cursor.position(),
    );
    let call = boxes::current_box(machine)
        .and_then(|frame| machine.box_of(frame))
        .map(|record| record.call_event);
    if call != Some(number) || !replayer.history.is_recording() {
        return false;
    }
    let Ok(run) = replayer.history.open_at(number) else {
        return false;
    };
    let then = run.cursor.position();
    let is_untouched = (then.replies, then.written) == (now.replies, now.written);
    if is_untouched {
        replayer.run = run;
    }
    is_untouched
}
