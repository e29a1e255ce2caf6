//! The calls of a recursion as they were made, and how their arguments change from one to the next.

use crate::debugger::inspect::Inspector;
use crate::explain::matching::slip::{atomic_bytes, magnitude};
use crate::machine::Rewound;
use crate::term::{Cell, Heap, Stored};

/// How many calls are compared at each end of a recursion, and the most subterms that one may have
/// for that.
pub const SAMPLE: usize = 120;
const LARGEST_COMPARED: usize = 5_000;
/// The bytes that the copies of those calls may take together. A string or an attribute can be of
/// any size.
const MOST_COPIED: usize = 16 << 20;

/// One call of the predicate that repeats, as it was made.
pub struct RecursiveCall {
    pub frame: usize,
    pub text: String,
    pub goal: Option<Stored>,
    /// One for each argument.
    pub measures: Vec<Measure>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Measure {
    /// How many subterms it has, up to [`LARGEST_COMPARED`].
    size: usize,
    /// The bytes of a text or of a big number.
    length: usize,
    value: Option<f64>,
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

/// The calls in these frames, which are given outermost first.
pub fn as_called(inspector: &mut Inspector, frames: &[usize]) -> Vec<RecursiveCall> {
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
        calls.push(RecursiveCall {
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
pub fn variants(heap: &mut Heap, calls: &[RecursiveCall]) -> Option<(usize, usize)> {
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
pub fn trend(calls: &[RecursiveCall]) -> String {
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
