//! Why does it not end? Looks for a recursion on the stack, and for a goal that backtracking keeps
//! returning to.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::debugger::inspect::wording::{count, text_at};
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::boxes;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::analysis::is_users;
use crate::explain::matching::compare::{atomic_bytes, magnitude};
use crate::explain::matching::heads::refusals;
use crate::explain::wording::{GOAL_WIDTH, finding, label, plain};
use crate::machine::{Machine, Port, PredicateId, Rewound};
use crate::protocol::{EventNumber, Explanation, Finding};
use crate::term::{Cell, Heap, Stored};

/// How many calls are compared at each end of a recursion, and the most subterms that one may have
/// for that.
const SAMPLE: usize = 120;
const LARGEST_COMPARED: usize = 5_000;
/// The bytes that the copies of those calls may take together. A string or an attribute can be of
/// any size.
const MOST_COPIED: usize = 16 << 20;
const LEAST_REPEATS: usize = 3;
const LONGEST_CYCLE_SHOWN: usize = 4;
/// How many of the last events are replayed, unless the stacks are too large to copy.
const RECENT: u64 = 100_000;
const LARGEST_REPLAYED: usize = 64 << 20;

/// One call of the predicate that repeats, as it was made.
struct Call {
    frame: usize,
    text: String,
    goal: Option<Stored>,
    /// One for each argument.
    measures: Vec<Measure>,
}

#[derive(Clone, Copy, PartialEq)]
struct Measure {
    /// How many subterms it has, up to [`LARGEST_COMPARED`].
    size: usize,
    /// The bytes of a text or of a big number.
    length: usize,
    value: Option<f64>,
}

pub struct Recursion {
    /// Whether a call is a variant of one that it runs inside.
    pub is_variant: bool,
    /// For such a call: the events that begin and end some turns, and what to say if each turn has
    /// had side effects.
    hedged: Option<(Vec<[EventNumber; 2]>, String)>,
    pub depth: usize,
    summary: String,
    findings: Vec<Finding>,
}

fn measure(heap: &Heap, argument: Cell) -> Measure {
    let (mut size, mut pending) = (0, vec![argument]);
    while let Some(term) = pending.pop() {
        size += 1;
        pending.extend(
            heap.raw_args(term)
                .iter()
                .take(LARGEST_COMPARED - size - pending.len()),
        );
    }
    Measure {
        size,
        length: atomic_bytes(heap, argument),
        value: magnitude(heap, argument),
    }
}

/// The user's frames on the stack, outermost first.
fn user_frames(machine: &Machine) -> Vec<u32> {
    let frames = machine
        .ancestors()
        .map(|activation| activation.frame)
        .take_while(|frame| *frame > machine.query_frame());
    let mut frames: Vec<u32> = frames
        .filter(|frame| is_users(machine, *frame))
        .map(|frame| frame as u32)
        .collect();
    frames.reverse();
    frames
}

/// The calls in these frames, which are given outermost first.
fn as_called(inspector: &mut Inspector, frames: &[usize]) -> Vec<Call> {
    let (mut rewound, mut calls, mut copied) = (Rewound::default(), Vec::new(), 0);
    for frame in frames.iter().copied().rev() {
        if let Some(record) = inspector.machine.box_of(frame).copied() {
            rewound.rewind(&mut inspector.machine.heap, record.call_trail as usize);
        }
        let (goal, heap) = (inspector.machine.goal_of(frame), &inspector.machine.heap);
        let measures: Vec<_> = heap
            .args(goal)
            .into_iter()
            .map(|argument| measure(heap, argument))
            .collect();
        let is_small = |measure: &Measure| {
            measure.size < LARGEST_COMPARED && measure.length < MOST_COPIED / SAMPLE
        };
        let goal =
            (copied < MOST_COPIED && measures.iter().all(is_small)).then(|| heap.store(goal));
        copied += goal.as_ref().map_or(0, Stored::size_in_bytes);
        calls.push(Call {
            frame,
            text: String::new(),
            goal,
            measures,
        });
    }
    rewound.restore(&mut inspector.machine.heap);
    calls.reverse();
    calls
}

/// The first two calls that are variants.
fn variants(heap: &mut Heap, calls: &[Call]) -> Option<(usize, usize)> {
    let goals: Vec<Option<Cell>> = calls
        .iter()
        .map(|call| call.goal.as_ref().map(|goal| heap.restore(goal)))
        .collect();
    let are_variants = |(outer, inner): &(usize, usize)| {
        calls[*outer].measures == calls[*inner].measures
            && goals[*outer]
                .zip(goals[*inner])
                .is_some_and(|(outer, inner)| heap.is_variant(outer, inner))
    };
    (0..calls.len())
        .flat_map(|inner| (0..inner).map(move |outer| (outer, inner)))
        .find(are_variants)
}

/// How the arguments change from the first of the calls to the last.
fn trend(calls: &[Call]) -> String {
    let [first, middle, last] =
        [0, calls.len() / 2, calls.len() - 1].map(|index| &calls[index].measures);
    // The innermost call may be for a part of the work, and say nothing of the recursion.
    let inner = &calls[calls.len().saturating_sub(2)].measures;
    let change = |position: usize| {
        let [first, middle, last] = [first[position], middle[position], last[position]];
        Some(match (first.value, middle.value, last.value) {
            (Some(first), Some(middle), Some(last)) if first < middle && middle < last => {
                "keeps rising"
            }
            (Some(first), Some(middle), Some(last))
                if first > middle && middle > last && last < 0.0 =>
            {
                "keeps falling, below zero"
            }
            (Some(first), Some(middle), Some(last)) if first > middle && middle > last => {
                "is counting down"
            }
            _ if first.size < middle.size && middle.size < last.size => "keeps growing",
            _ if first.size < last.size && last.size == LARGEST_COMPARED => "keeps growing",
            _ if first.length < middle.length && middle.length < last.length => "keeps growing",
            _ if first.size > inner[position].size && middle.size > last.size => "is shrinking",
            _ => return None,
        })
    };
    let changes: Vec<String> = (0..first.len())
        .filter_map(|position| Some(format!("argument {} {}", position + 1, change(position)?)))
        .collect();
    match changes.is_empty() {
        true if last.iter().any(|measure| measure.size == LARGEST_COMPARED) => {
            "its arguments are too big to compare".into()
        }
        true => "its arguments do not shrink".into(),
        false => changes.join(", "),
    }
}

/// The recursion that fills most of the stack, if there is one.
pub fn recursion(inspector: &mut Inspector) -> Option<Recursion> {
    let frames = user_frames(inspector.machine);
    let predicate_of = |frame: u32| inspector.machine.definition_of(frame as usize).target();
    let mut counts: IndexMap<PredicateId, usize, FxBuildHasher> = IndexMap::default();
    frames
        .iter()
        .for_each(|frame| *counts.entry(predicate_of(*frame)).or_default() += 1);
    let most = counts
        .values()
        .copied()
        .max()
        .filter(|most| *most >= LEAST_REPEATS)?;
    let (predicate, depth) = counts.into_iter().find(|(_, depth)| depth + 1 >= most)?;
    let own = frames
        .iter()
        .filter(|frame| predicate_of(**frame) == predicate)
        .enumerate();
    let sampled = own
        .filter(|(index, _)| *index < SAMPLE || depth - index <= SAMPLE)
        .map(|(_, frame)| *frame as usize);
    let sampled: Vec<usize> = sampled.collect();
    let mut calls = as_called(inspector, &sampled);
    let repeated = variants(&mut inspector.machine.heap, &calls);
    let (outer, inner) = repeated.unwrap_or((calls.len() - 2, calls.len() - 1));
    let last = calls.len() - 1;
    let shown: Vec<usize> = match repeated {
        Some(_) => (outer..inner)
            .take(LONGEST_CYCLE_SHOWN)
            .chain([inner])
            .collect(),
        None => (0..last.min(3)).chain([last]).collect(),
    };
    for index in &shown {
        let frame = calls[*index].frame;
        calls[*index].text = inspector.as_called(frame, |inspector| inspector.goal_text(frame));
    }
    let name = inspector.predicate_name(predicate);
    let machine = &*inspector.machine;
    let dropped: u64 = boxes::open_boxes(machine)
        .map(|frame| machine.dropped_around(frame))
        .sum();
    let reached =
        boxes::boxes_from(machine, calls[last].frame).find_map(|frame| machine.box_of(frame));
    let summary = match repeated {
        Some(_) => format!(
            "{} is a variant of its own ancestor, so {name} goes round in a circle",
            calls[inner].text
        ),
        // Which predicates the dropped frames ran is not known.
        None if dropped > 0 => {
            format!(
                "{name} has recursed to depth {}, and {}",
                reached.map_or(0, |record| record.depth),
                trend(&calls)
            )
        }
        None => format!(
            "{name} has {} on the stack, and {}",
            count(depth as u64, "call"),
            trend(&calls)
        ),
    };
    let position = |frame: usize| frames.partition_point(|other| *other as usize <= frame);
    let cycle = &frames[position(calls[outer].frame)..position(calls[inner].frame)];
    let mut findings = cycle_findings(inspector, cycle);
    let chain = shown.iter().enumerate().map(|(order, index)| {
        let gap = order > 0 && (shown[order - 1] + 1 < *index);
        plain(format!(
            "{}{}",
            if order == 0 {
                ""
            } else if gap {
                "and later "
            } else {
                "calls "
            },
            calls[*index].text
        ))
    });
    let left_out = (dropped > 0).then(|| {
        plain(format!(
            "the stack leaves out {} that only waited to exit",
            count(dropped, "call")
        ))
    });
    findings.first_mut()?.details.extend(chain.chain(left_out));
    findings.extend(base_cases(inspector, predicate, &calls));
    let hedged = repeated.map(|_| {
        let words = format!(
            "{} is a variant of its own ancestor, so only its side effects can end {name}",
            calls[inner].text
        );
        // A second turn, because a change of the debugger's mode during the first counts as an
        // effect too.
        let next = variants(&mut inspector.machine.heap, &calls[inner..])
            .map(|(from, to)| [inner + from, inner + to]);
        let turns = std::iter::once([outer, inner]).chain(next);
        (
            turns
                .map(|turn| turn.map(|index| inspector.call_event(calls[index].frame)))
                .collect(),
            words,
        )
    });
    Some(Recursion {
        is_variant: repeated.is_some(),
        hedged,
        depth,
        summary,
        findings,
    })
}

/// Each place in one turn of the cycle, once. The call that closes it comes first.
fn cycle_findings(inspector: &mut Inspector, cycle: &[u32]) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for frame in cycle
        .last()
        .into_iter()
        .chain(cycle.iter().take(SAMPLE))
        .map(|frame| *frame as usize)
    {
        let (place, caller) = (
            inspector.call_place(frame),
            inspector.caller_of(frame).map(|(caller, _)| caller.frame),
        );
        if findings.len() < LONGEST_CYCLE_SHOWN && findings.iter().all(|known| known.place != place)
        {
            let (caller, call) = (
                inspector.title(caller.unwrap_or(frame), GOAL_WIDTH),
                place.as_ref().map(text_at).unwrap_or_default(),
            );
            findings.push(finding(
                format!("{caller} calls {call}"),
                place,
                inspector.call_event(frame),
            ));
        }
    }
    findings
}

/// What became of the clauses that the recursion is not in, which might have ended it.
fn base_cases(
    inspector: &mut Inspector,
    predicate: PredicateId,
    calls: &[Call],
) -> Option<Finding> {
    // The innermost call may be in any clause.
    let running: Vec<u64> = calls
        .iter()
        .rev()
        .skip(1)
        .filter_map(|call| Some(inspector.machine.clause_of(call.frame)?.id))
        .collect();
    let others = inspector.machine.database[predicate]
        .clauses()
        .filter(|clause| !running.contains(&clause.id));
    let others: Vec<_> = others.take(SAMPLE).cloned().collect();
    let name = inspector.predicate_name(predicate);
    let Some(first) = others.first() else {
        let clause = inspector.machine.database[predicate]
            .clauses()
            .next()?
            .clone();
        return Some(finding(
            format!("{name} has no other clause that could end it"),
            Some(inspector.head_place(&clause)),
            0,
        ));
    };
    for call in calls.iter().take(SAMPLE) {
        let (Some(goal), Some(current)) = (
            &call.goal,
            inspector
                .machine
                .clause_of(call.frame)
                .map(|clause| clause.id),
        ) else {
            continue;
        };
        let goal = inspector.machine.heap.restore(goal);
        let arguments = inspector.machine.heap.args(goal);
        let Some(base) = others.iter().find(|clause| {
            (clause.is_fact() || clause.id > current)
                && inspector.machine.could_match(clause, &arguments)
        }) else {
            continue;
        };
        let (place, goal) = (
            inspector.head_place(base),
            inspector.as_called(call.frame, |inspector| inspector.goal_text(call.frame)),
        );
        let headline = match base.id < current {
            true => format!(
                "{goal} matched {}, but backtracking went on to the recursive clause",
                text_at(&place)
            ),
            false => format!(
                "{} has not been tried, because the recursive clause comes first",
                text_at(&place)
            ),
        };
        return Some(finding(
            headline,
            Some(place),
            inspector.call_event(call.frame),
        ));
    }
    let (frame, place) = (
        calls[calls.len().min(4) - 1].frame,
        inspector.head_place(first),
    );
    let lines = inspector.as_called(frame, |inspector| {
        let goal = inspector.machine.goal_of(frame);
        let arguments = inspector.machine.heap.args(goal);
        let refusing: Vec<_> = others
            .iter()
            .filter(|clause| !inspector.machine.could_match(clause, &arguments))
            .cloned()
            .collect();
        refusals(inspector, goal, &refusing, &[], Some(&place)).lines
    });
    Some(Finding {
        details: lines,
        ..finding(format!("no other clause of {name} ends it"), Some(place), 0)
    })
}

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
    pub fn why_endless(&mut self, lead_in: &str) -> Option<Explanation> {
        let mut recursion = self.replayer.look(recursion);
        if let Some(Recursion {
            hedged: Some((turns, words)),
            summary,
            ..
        }) = &mut recursion
        {
            let state = |inspector: &mut Inspector| inspector.machine.effects();
            let has_effects = |turn: &[EventNumber; 2]| {
                let [before, after] =
                    turn.map(|call| self.within(0.05, |explainer| explainer.look_at(call, state)));
                before
                    .zip(after)
                    .is_some_and(|(before, after)| before != after)
            };
            if turns.iter().all(has_effects) {
                *summary = std::mem::take(words);
            }
        }
        let is_deep = recursion
            .as_ref()
            .is_some_and(|recursion| recursion.depth > SAMPLE);
        let generator = self.within(0.7, |explainer| explainer.generator(is_deep));
        let explanation = match (recursion, generator) {
            (Some(recursion), None) => (recursion.summary, recursion.findings),
            (recursion, Some((summary, mut findings))) => {
                findings.extend(
                    recursion
                        .filter(|recursion| recursion.is_variant || recursion.depth > SAMPLE)
                        .into_iter()
                        .flat_map(|recursion| recursion.findings),
                );
                (summary, findings)
            }
            (None, None) => return None,
        };
        Some(Explanation {
            title: format!("{lead_in} {}.", explanation.0),
            findings: explanation.1,
        })
    }

    /// In a deep recursion, a goal that has only lately been called is the work of one level, and
    /// no endless search.
    fn generator(&mut self, is_deep: bool) -> Option<(String, Vec<Finding>)> {
        if self.replayer.machine().stack_bytes() > LARGEST_REPLAYED {
            return None;
        }
        // Where events are slow, fewer have to do.
        let mut reaches = [(RECENT, 0.2), (500, 0.1), (40, 0.2)].into_iter();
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
