//! The part of a run that failed, and how much of it is analysed: all, or what there is time for.

use super::analysis::BlameAnalysis;
use crate::debugger::inspect::Visit;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::machine::Port;
use crate::protocol::EventNumber;

/// The shares of the time for going through the whole run; or else for finding its last call, and
/// for ever smaller parts around that.
const WHOLE_SHARE: f64 = 0.4;
const LAST_CALL_SHARE: f64 = 0.25;
const PART_SHARES: [f64; 2] = [0.15, 0.05];
/// The events between two looks for the last call.
const SAMPLE_DISTANCE: u64 = 1_000;

/// The part of the run that failed.
pub struct Scope {
    /// The Call event of the goal; `None` for the whole query.
    pub call: Option<EventNumber>,
    pub end: EventNumber,
    pub goal: String,
}

/// What a pass over the failed part of the run has found.
#[derive(Default)]
pub struct Analysed {
    pub analysis: BlameAnalysis,
    pub answers: u64,
    /// How many events it has seen, if that was only a part.
    pub only_seen: Option<u64>,
}

impl Explainer<'_> {
    /// Of a run that is too long, it takes as much around the last call as there is time for.
    pub fn analyse_blame(&mut self, scope: &Scope) -> Analysed {
        let mut pace = match self.within(WHOLE_SHARE, |own| {
            own.analyse_events(scope, scope.call.unwrap_or(1), scope.end)
        }) {
            Ok(whole) => return whole,
            Err(seen) => seen,
        };
        let last_call = self
            .within(LAST_CALL_SHARE, |own| own.near_last_call(scope))
            .unwrap_or(scope.end);
        for share in PART_SHARES {
            let reach = pace / 32;
            let from = last_call.saturating_sub(reach).max(scope.call.unwrap_or(1));
            // Each call that it sees has to be seen to fail.
            let to = scope.end.min(last_call + SAMPLE_DISTANCE + 2 * reach);
            match self.within(share, |own| own.analyse_events(scope, from, to)) {
                Ok(part) => {
                    return Analysed {
                        only_seen: Some(to - from + 1),
                        ..part
                    };
                }
                Err(seen) => pace = seen,
            }
        }
        Analysed {
            only_seen: Some(0),
            ..Analysed::default()
        }
    }

    /// An event at most [`SAMPLE_DISTANCE`] before the last call. Millions of Fail ports may follow
    /// that.
    fn near_last_call(&mut self, scope: &Scope) -> Option<EventNumber> {
        let last = self.look_at(scope.end, |inspector| inspector.machine.counters.invocation)?;
        let mut span = SAMPLE_DISTANCE;
        loop {
            let (from, mut found) = (
                scope.end.saturating_sub(span).max(scope.call.unwrap_or(1)),
                None,
            );
            self.follow(from, scope.end, |inspector| {
                if inspector.machine.counters.invocation == last {
                    return Visit::Stop;
                }
                found = Some(inspector.number);
                Visit::From(inspector.number + SAMPLE_DISTANCE)
            })?;
            if found.is_some() || span >= scope.end {
                return found;
            }
            span *= 256;
        }
    }

    /// `Err` holds how many events it had seen when the time was up.
    fn analyse_events(
        &mut self,
        scope: &Scope,
        from: EventNumber,
        to: EventNumber,
    ) -> Result<Analysed, u64> {
        let (mut analysis, mut answers, mut seen) = (BlameAnalysis::default(), 0, 0);
        let followed = self.follow(from, to, |inspector| {
            match inspector.event {
                Event::Port(port) => analysis.observe(inspector.machine, port),
                Event::Answer { .. } if scope.call.is_none() => analysis.clear_suspects(),
                _ => {}
            }
            answers += u64::from(match (inspector.event, scope.call) {
                (Event::Port(Port::Exit { .. }), Some(call)) => {
                    inspector.call_event(inspector.machine.current_frame()) == call
                }
                (event, call) => call.is_none() && matches!(event, Event::Answer { .. }),
            });
            seen += 1;
            Visit::Next
        });
        followed
            .map(|()| Analysed {
                analysis,
                answers,
                only_seen: None,
            })
            .ok_or(seen)
    }
}
