//! Why the clauses of a predicate turn a goal away: each head, with the first subterm that differs.

use std::cmp::Reverse;
use std::rc::Rc;

use super::compare::{Comparison, compare};
use super::slip::{Slip, slip};
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::{count, text_at};
use crate::explain::wording::{around, label, plain};
use crate::machine::Clause;
use crate::protocol::{MarkedLine, Place};
use crate::term::{Atom, Cell};

const GOAL_HAS: &str = "  the goal has ";
/// So many clauses are all shown. Of more, those that were entered are, and the closest few others.
const MOST_SHOWN: usize = 4;
const MOST_CLOSE: usize = 3;
/// Of a longer table, only the first so many are compared.
const MOST_COMPARED: usize = 20_000;

/// What became of a clause whose head matched.
pub struct Attempt {
    pub clause: u64,
    /// The goal that failed in it: its place, and the words for that.
    pub failure: Option<(Option<Place>, String)>,
}

/// A head that misses by a slip.
#[derive(Clone)]
pub struct NearMiss {
    pub slip: Slip,
    pub head: Place,
}

#[derive(Default)]
pub struct HeadReport {
    pub lines: Vec<MarkedLine>,
    pub near_miss: Option<NearMiss>,
    /// The clause that comes closest.
    pub nearest: Option<Rc<Clause>>,
    /// The subterm of the goal that the closest head refuses.
    pub path: Option<Vec<usize>>,
}

struct HeadMatch<'a> {
    number: usize,
    clause: &'a Rc<Clause>,
    comparison: Comparison,
    slip: Option<Slip>,
    was_entered: bool,
}

impl HeadMatch<'_> {
    fn distance(&self) -> impl Ord + use<> {
        let Comparison {
            differences,
            agreements,
        } = &self.comparison;
        (
            self.slip.is_none(),
            self.was_entered,
            differences.len(),
            Reverse(*agreements),
        )
    }
}

/// Compares a goal with clauses. `near` is the place of the finding that the lines are for.
pub fn compare_heads(
    inspector: &mut Inspector,
    goal: Cell,
    clauses: &[Rc<Clause>],
    attempts: &[Attempt],
    near: Option<&Place>,
) -> HeadReport {
    let attempt = |clause: &Clause| attempts.iter().find(|attempt| attempt.clause == clause.id);
    let mut all = Vec::new();
    for (number, clause) in clauses.iter().take(MOST_COMPARED).enumerate() {
        let (head, ..) = inspector.machine.decompile(clause);
        let heap = &mut inspector.machine.heap;
        let comparison = compare(heap, head, goal);
        let slips: Vec<Option<Slip>> = (comparison.differences.iter().take(4))
            .map(|difference| {
                let (wanted, given) = difference.core(heap);
                slip(heap, wanted, given)
            })
            .collect();
        // One plain difference is enough to make it a clause for another case.
        let slip = slips
            .first()
            .copied()
            .flatten()
            .filter(|_| slips.iter().all(Option::is_some));
        all.push(HeadMatch {
            number,
            clause,
            comparison,
            slip,
            was_entered: attempt(clause).is_some(),
        });
    }
    all.sort_by_key(HeadMatch::distance);
    let closest = all.iter().find(|compared| !compared.was_entered);
    let mut report = HeadReport {
        near_miss: closest.and_then(|compared| {
            Some(NearMiss {
                slip: compared.slip?,
                head: inspector.head_place(compared.clause),
            })
        }),
        path: closest
            .and_then(|compared| Some(compared.comparison.differences.first()?.path.clone())),
        nearest: all
            .iter()
            .find(|compared| compared.was_entered)
            .or(closest)
            .map(|compared| compared.clause.clone()),
        lines: Vec::new(),
    };
    let (least, closest) = (
        closest.map(HeadMatch::distance),
        closest.map(|compared| compared.number),
    );
    if clauses.len() > MOST_SHOWN {
        all.retain(|compared| compared.was_entered || Some(compared.distance()) == least);
        all.sort_by_key(|compared| !compared.was_entered);
        all.truncate(
            all.iter()
                .filter(|compared| compared.was_entered)
                .count()
                .clamp(MOST_CLOSE, MOST_SHOWN),
        );
    }
    all.sort_by_key(|compared| compared.number);
    let mut said = String::new();
    for compared in &all {
        let hints = Some(compared.number) == closest;
        let mut lines = describe(
            inspector,
            goal,
            compared,
            attempt(compared.clause),
            near,
            hints,
        );
        // What the goal has is said once for a run of heads that it is the same for.
        if let Some(start) = lines[0].text.rfind(GOAL_HAS).filter(|start| {
            lines[0]
                .mark
                .as_ref()
                .is_some_and(|mark| mark.end <= *start)
        }) && std::mem::replace(&mut said, lines[0].text[start..].to_owned()) == said
        {
            lines[0].text.truncate(start);
        }
        report.lines.extend(lines);
        report.near_miss = report
            .near_miss
            .take()
            .or_else(|| opening_near_miss(inspector, goal, compared));
    }
    if clauses.len() > all.len() {
        report.lines.push(plain(format!(
            "and {}, none closer",
            count((clauses.len() - all.len()) as u64, "other clause")
        )));
    }
    report
}

fn describe(
    inspector: &mut Inspector,
    goal: Cell,
    compared: &HeadMatch,
    attempt: Option<&Attempt>,
    near: Option<&Place>,
    hints: bool,
) -> Vec<MarkedLine> {
    let (clause, place) = (compared.clause, inspector.head_place(compared.clause));
    let (head, _, names) = inspector.machine.decompile(clause);
    let before = format!("{}: ", label(&place, near));
    let Some(difference) = compared.comparison.differences.first() else {
        let failure = attempt.and_then(|attempt| attempt.failure.clone());
        let head = inspector.head_line(clause, head, &names, &[]).text;
        let (at, words) = match failure.or_else(|| {
            opening(inspector, goal, clause).map(|opening| (Some(opening.place), opening.words))
        }) {
            Some(failure) => failure,
            None if attempt.is_some() => (None, "its body fails".into()),
            None if clause.single_sided => (None, "only by binding the goal's variables".into()),
            None => (
                None,
                "a constraint on the goal's variables refuses that".into(),
            ),
        };
        return vec![plain(match at.filter(|at| at.line() != place.line()) {
            Some(at) => format!(
                "{before}{head} matches, but on {} {words}",
                label(&at, Some(&place))
            ),
            None => format!("{before}{head} matches, but {words}"),
        })];
    };
    let line = inspector.head_line(clause, head, &names, &difference.path);
    let given = inspector.value(difference.given);
    let variable = line
        .mark
        .clone()
        .filter(|_| difference.is_repeat)
        .map(|mark| line.text[mark].to_owned());
    let after = match variable {
        Some(name) => format!(
            "  {name} cannot be both {} and {given}",
            inspector.value(difference.wanted)
        ),
        None if difference.given == Cell::NIL
            && difference.path.len() > 1
            && difference.path.ends_with(&[1])
            && difference.wanted.is_cons() =>
        {
            "  the goal's list is shorter".into()
        }
        None => format!("{GOAL_HAS}{given}"),
    };
    let (wanted, given) = difference.core(&mut inspector.machine.heap);
    let hint = match compared.slip {
        Some(slip) if hints => Some(slip.describe(inspector, wanted, given)),
        _ if hints && compared.comparison.differences.len() > 1 => swapped(inspector, head, goal),
        _ => None,
    };
    std::iter::once(around(&before, line, &after))
        .chain(hint.map(|hint| plain(format!("  {hint}"))))
        .collect()
}

/// Says so if two bound arguments of the goal would match in the other order.
fn swapped(inspector: &mut Inspector, head: Cell, goal: Cell) -> Option<String> {
    let heap = &mut inspector.machine.heap;
    let (arguments, wanted) = (heap.args(goal), heap.args(head));
    let pairs = (0..arguments.len().min(8))
        .flat_map(|second| (0..second).map(move |first| (first, second)));
    let is_bound =
        |position: usize| !arguments[position].is_variable() && !wanted[position].is_variable();
    pairs
        .filter(|(first, second)| is_bound(*first) && is_bound(*second))
        .find_map(|(first, second)| {
            let mut other = arguments.clone();
            other.swap(first, second);
            let other = heap.compound(goal.name(), &other);
            heap.can_unify(head, other).then(|| {
                format!(
                    "it would match with arguments {} and {} swapped",
                    first + 1,
                    second + 1
                )
            })
        })
}

/// A unification that opens a body and fails. Indexing passes over such a clause, so no event tells
/// of it.
struct Opening {
    place: Place,
    words: String,
    slip: Option<Slip>,
}

fn opening(inspector: &mut Inspector, goal: Cell, clause: &Clause) -> Option<Opening> {
    let (head, body, _) = inspector.machine.decompile(clause);
    let (number, differing) = inspector.machine.heap.tentatively(|heap| {
        let mut rest = heap.unify(head, goal).then_some(body)?;
        for number in 1.. {
            let [first, more] = heap
                .matching(rest, Atom::COMMA)
                .unwrap_or([rest, Cell::TRUE]);
            let [left, right] = heap.matching(first, Atom::UNIFY)?;
            if let Some(difference) = compare(heap, right, left).differences.first() {
                return Some((number, difference.core(heap)));
            }
            rest = heap.unify(left, right).then_some(more)?;
        }
        None
    })?;
    let (place, (wanted, given)) = (
        inspector.site_place(clause, &clause.sites().nth(number)?),
        differing,
    );
    let slip = slip(&inspector.machine.heap, wanted, given);
    let verb = if clause.origin.as_ref().is_some_and(|origin| origin.grammar) {
        "is not next"
    } else {
        "fails"
    };
    let hint = slip
        .map(|slip| format!(": {}", slip.describe(inspector, wanted, given)))
        .unwrap_or_default();
    Some(Opening {
        words: format!("{} {verb}{hint}", text_at(&place)),
        place,
        slip,
    })
}

fn opening_near_miss(
    inspector: &mut Inspector,
    goal: Cell,
    compared: &HeadMatch,
) -> Option<NearMiss> {
    let opening = opening(inspector, goal, compared.clause)?;
    Some(NearMiss {
        slip: opening.slip?,
        head: opening.place,
    })
}
