//! Why no clause of a predicate accepts a goal: each head, with the first subterm that differs or
//! the guard that failed.

use std::cmp::Reverse;
use std::rc::Rc;

use super::compare::{Comparison, Difference, compare};
use super::slip::{Slip, slip};
use crate::debugger::inspect::Inspector;
use crate::debugger::inspect::wording::{count, text_at};
use crate::explain::wording::{around, label, plain};
use crate::machine::Clause;
use crate::protocol::{MarkedLine, Place};
use crate::term::{Atom, Cell, Heap};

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
    let mut all = by_distance(inspector, goal, clauses, attempts);
    let closest = all.iter().find(|head| !head.was_entered);
    let entered = all.iter().find(|head| head.was_entered);
    let mut report = HeadReport {
        near_miss: closest.and_then(|head| {
            Some(NearMiss {
                slip: head.slip?,
                head: inspector.head_place(head.clause),
            })
        }),
        path: closest.and_then(|head| Some(head.comparison.differences.first()?.path.clone())),
        nearest: entered.or(closest).map(|head| head.clause.clone()),
        lines: Vec::new(),
    };
    let closest = closest.map(|head| head.number);
    if clauses.len() > MOST_SHOWN {
        keep_closest(&mut all);
    }
    all.sort_by_key(|head| head.number);
    let mut writer = LineWriter {
        goal,
        near,
        last_given: None,
    };
    for head in &all {
        let (attempt, hints) = (attempt(head.clause), Some(head.number) == closest);
        report
            .lines
            .extend(writer.describe(inspector, head, attempt, hints));
        if report.near_miss.is_none() {
            report.near_miss = opening_near_miss(inspector, goal, head);
        }
    }
    if clauses.len() > all.len() {
        let others = count((clauses.len() - all.len()) as u64, "other clause");
        report
            .lines
            .push(plain(format!("and {others}, none closer")));
    }
    report
}

/// How each head compares with the goal, the closest first.
fn by_distance<'a>(
    inspector: &mut Inspector,
    goal: Cell,
    clauses: &'a [Rc<Clause>],
    attempts: &[Attempt],
) -> Vec<HeadMatch<'a>> {
    let mut all = Vec::new();
    for (number, clause) in clauses.iter().take(MOST_COMPARED).enumerate() {
        let (head, ..) = inspector.machine.decompile(clause);
        let comparison = compare(&mut inspector.machine.heap, head, goal);
        let slip = slip_of(&mut inspector.machine.heap, &comparison);
        let was_entered = attempts.iter().any(|attempt| attempt.clause == clause.id);
        all.push(HeadMatch {
            number,
            clause,
            comparison,
            slip,
            was_entered,
        });
    }
    all.sort_by_key(HeadMatch::distance);
    all
}

/// The first slip, if the first few differences are all slips. One plain difference is enough to
/// make it a clause for another case.
fn slip_of(heap: &mut Heap, comparison: &Comparison) -> Option<Slip> {
    let slip_at = |difference: &Difference| {
        let (wanted, given) = difference.core(heap);
        slip(heap, wanted, given)
    };
    let slips: Option<Vec<Slip>> = comparison.differences.iter().take(4).map(slip_at).collect();
    slips?.first().copied()
}

/// Of heads that are sorted by distance, keeps those that were entered and the closest few others.
fn keep_closest(all: &mut Vec<HeadMatch>) {
    let least = all
        .iter()
        .find(|head| !head.was_entered)
        .map(HeadMatch::distance);
    all.retain(|head| head.was_entered || Some(head.distance()) == least);
    all.sort_by_key(|head| !head.was_entered);
    let entered = all.iter().filter(|head| head.was_entered).count();
    all.truncate(entered.clamp(MOST_CLOSE, MOST_SHOWN));
}

/// Words one head after another.
struct LineWriter<'a> {
    goal: Cell,
    near: Option<&'a Place>,
    /// What the goal was last said to have. That is said once for a run of heads.
    last_given: Option<String>,
}

impl LineWriter<'_> {
    fn describe(
        &mut self,
        inspector: &mut Inspector,
        compared: &HeadMatch,
        attempt: Option<&Attempt>,
        hints: bool,
    ) -> Vec<MarkedLine> {
        let (clause, place) = (compared.clause, inspector.head_place(compared.clause));
        let (head, _, names) = inspector.machine.decompile(clause);
        let before = format!("{}: ", label(&place, self.near));
        let Some(difference) = compared.comparison.differences.first() else {
            let head = inspector.head_line(clause, head, &names, &[]).text;
            let (at, words) = failure_after_head(inspector, self.goal, clause, attempt);
            let line = at
                .filter(|at| at.line() != place.line())
                .map(|at| format!("on {} ", label(&at, Some(&place))))
                .unwrap_or_default();
            return vec![plain(format!("{before}{head} matches, but {line}{words}"))];
        };
        let line = inspector.head_line(clause, head, &names, &difference.path);
        let after = self.reason(inspector, difference, &line);
        let (wanted, given) = difference.core(&mut inspector.machine.heap);
        let hint = match compared.slip {
            Some(slip) if hints => Some(slip.describe(inspector, wanted, given)),
            _ if hints && compared.comparison.differences.len() > 1 => {
                swapped(inspector, head, self.goal)
            }
            _ => None,
        };
        std::iter::once(around(&before, line, &after))
            .chain(hint.map(|hint| plain(format!("  {hint}"))))
            .collect()
    }

    /// What follows a head in which the difference is marked, if it is in sight.
    fn reason(
        &mut self,
        inspector: &Inspector,
        difference: &Difference,
        head: &MarkedLine,
    ) -> String {
        let given = inspector.value(difference.given);
        let is_shorter = difference.given == Cell::NIL
            && difference.path.len() > 1
            && difference.path.ends_with(&[1])
            && difference.wanted.is_cons();
        match &head.mark {
            Some(mark) if difference.is_repeat => {
                let (name, wanted) = (&head.text[mark.clone()], inspector.value(difference.wanted));
                format!("  {name} cannot be both {wanted} and {given}")
            }
            _ if is_shorter => "  the goal's list is shorter".into(),
            Some(_) if self.last_given.replace(given.clone()).as_ref() == Some(&given) => {
                String::new()
            }
            _ => format!("  the goal has {given}"),
        }
    }
}

/// Where and how a clause failed whose head matches.
fn failure_after_head(
    inspector: &mut Inspector,
    goal: Cell,
    clause: &Clause,
    attempt: Option<&Attempt>,
) -> (Option<Place>, String) {
    if let Some(failure) = attempt.and_then(|attempt| attempt.failure.clone()) {
        return failure;
    }
    match opening(inspector, goal, clause) {
        Some(opening) => (Some(opening.place), opening.words),
        None if attempt.is_some() => (None, "its body fails".into()),
        None if clause.single_sided => (None, "only by binding the goal's variables".into()),
        None => (
            None,
            "a constraint on the goal's variables refuses that".into(),
        ),
    }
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
