//! The recursion that fills most of the stack: its cycle of calls, and whether it has come back to
//! the same goal.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::base_cases::base_cases;
use super::calls::{SAMPLE, as_called, trend, variants};
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::{count, text_at};
use crate::debugger::runtime::boxes;
use crate::explain::frames::is_users;
use crate::explain::wording::{GOAL_WIDTH, finding, plain};
use crate::machine::{Machine, PredicateId};
use crate::protocol::{EventNumber, Finding};

pub const LEAST_REPEATS: usize = 3;
const LONGEST_CYCLE_SHOWN: usize = 4;

pub struct Recursion {
    /// Whether a call is a variant of one that it runs inside.
    pub is_variant: bool,
    /// For such a call: the events that begin and end some turns, and what to say if each turn has
    /// had side effects.
    pub hedged: Option<(Vec<[EventNumber; 2]>, String)>,
    pub depth: usize,
    pub summary: String,
    pub findings: Vec<Finding>,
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
