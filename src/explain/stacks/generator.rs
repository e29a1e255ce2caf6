//! The goal that backtracking keeps returning to, found in the last events of a run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::recursion::LEAST_REPEATS;
use crate::debugger::inspect::Visit;
use crate::debugger::inspect::wording::count;
use crate::debugger::runtime::boxes;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::wording::{finding, label, plain};
use crate::machine::Port;
use crate::protocol::{EventNumber, Finding, FindingKind};

/// How many of the last events are replayed, and the share of the time for that. Where events are
/// slow, fewer have to do.
const REACHES: [(u64, f64); 3] = [(100_000, 0.2), (500, 0.1), (40, 0.2)];
/// Larger stacks are not copied for a replay.
const LARGEST_REPLAYED: usize = 64 << 20;

/// The outermost goal that backtracking returned to again and again, and the failure that last sent
/// it there.
#[derive(Clone, Copy, Default)]
struct Generator {
    depth: u64,
    invocation: u64,
    call: EventNumber,
    redos: u64,
    last_redo: EventNumber,
    rejection: EventNumber,
}

impl Explainer<'_> {
    /// In a deep recursion, a goal that has only lately been called is the work of one level, and
    /// no endless search.
    pub fn generator(&mut self, is_deep: bool) -> Option<(String, Vec<Finding>)> {
        if self.replayer.machine().stack_bytes() > LARGEST_REPLAYED {
            return None;
        }
        let mut reaches = REACHES.into_iter();
        let look = |(reach, share)| {
            Some((
                reach,
                self.within(share, |explainer| explainer.busiest_generator(reach))?,
            ))
        };
        let (reach, generator) = reaches.find_map(look)?;
        let generator = generator
            .filter(|generator| !is_deep || generator.call + reach <= self.replayer.number())?;
        self.describe_generator(generator, reach.min(self.replayer.number()))
    }

    /// Among the last so many events. The outer `None` if there is no time to go through them.
    fn busiest_generator(&mut self, reach: u64) -> Option<Option<Generator>> {
        let now = self.replayer.number();
        let mut generators: IndexMap<EventNumber, Generator, FxBuildHasher> = IndexMap::default();
        let (mut failure, mut was_failing) = (0, false);
        self.follow(now.saturating_sub(reach).max(1), now, |inspector| {
            let record = inspector.machine.box_of(inspector.machine.current_frame());
            match (inspector.event, record) {
                (Event::Port(Port::Fail), _) if !was_failing => failure = inspector.number,
                (Event::Port(Port::Redo { .. }), Some(record)) => {
                    let generator = generators.entry(record.call_event).or_default();
                    let (depth, call, redos) =
                        (record.depth, record.call_event, generator.redos + 1);
                    *generator = Generator {
                        depth,
                        invocation: record.invocation,
                        call,
                        redos,
                        last_redo: inspector.number,
                        rejection: failure,
                    };
                }
                (Event::Port(Port::Fail), Some(record)) => {
                    _ = generators.swap_remove(&record.call_event)
                }
                _ => {}
            }
            was_failing = inspector.event == Event::Port(Port::Fail);
            Visit::Next
        })?;
        let machine = self.replayer.machine();
        // One that has given its last answer, or has been cut, has no box any more.
        let has_box = |generator: &Generator| {
            boxes::newest_up_to(machine, generator.invocation).is_some_and(|(frame, _)| {
                boxes::invocation_of(machine, frame) == generator.invocation
            })
        };
        let is_open = |generator: &Generator| {
            generator.redos >= LEAST_REPEATS as u64
                && now - generator.last_redo <= reach / 2
                && has_box(generator)
        };
        let busiest = generators
            .into_values()
            .filter(is_open)
            .min_by_key(|generator| (generator.depth, std::cmp::Reverse(generator.redos)));
        Some(busiest)
    }

    fn describe_generator(
        &mut self,
        generator: Generator,
        events: u64,
    ) -> Option<(String, Vec<Finding>)> {
        let (called, source) = self.look_at(generator.last_redo, |inspector| {
            let frame = inspector.machine.current_frame();
            let (called, latest) = (
                inspector.as_called(frame, |inspector| inspector.goal_text(frame)),
                inspector.goal_text(frame),
            );
            let mut source = finding(
                FindingKind::Generator,
                format!("{called} keeps giving answers"),
                inspector.call_place(frame),
                generator.call,
            );
            source.details.push(plain(format!(
                "{} in the last {}",
                count(generator.redos, "answer"),
                count(events, "event")
            )));
            source
                .details
                .extend((latest != called).then(|| plain(format!("the latest is {latest}"))));
            (called, source)
        })?;
        let near = source.place.clone();
        let rejection = self.look_at(generator.rejection, |inspector| {
            let frame = inspector.machine.current_frame();
            finding(
                FindingKind::FailedGoal,
                format!(
                    "{} fails, which asks it for the next",
                    inspector.goal_text(frame)
                ),
                inspector.call_place(frame),
                inspector.call_event(frame),
            )
        });
        let at = near
            .as_ref()
            .map(|place| format!(" ({})", label(place, near.as_ref())))
            .unwrap_or_default();
        let summary = format!(
            "backtracking keeps returning to {called}{at}: the search is endless, or very large"
        );
        Some((summary, std::iter::once(source).chain(rejection).collect()))
    }
}
