//! Puts one suspect into words: the goal as it was called, and what stood in its way.

use std::rc::Rc;

use crate::builtins::{arithmetic, clpfd};
use crate::debugger::inspect::branch::Branch;
use crate::debugger::inspect::wording::{squashed, text_at};
use crate::debugger::inspect::{Inspector, Visit};
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::analysis::{Offence, Suspect, is_grammar, is_users};
use crate::explain::dataflow::origin::Lead;
use crate::explain::matching::compare::{Slip, compare, is_expression, slip, type_name};
use crate::explain::matching::heads::{Attempt, NearMiss, refusals};
use crate::explain::wording::{VALUE_WIDTH, around, finding, label, plain};
use crate::machine::{Activation, Clause, Port, PredicateId};
use crate::protocol::{EventNumber, Finding, Origin, Place};
use crate::syntax::format_number_start;
use crate::term::{Atom, Cell, Heap};

/// A suspect that ran for longer is described from its last event alone.
const LONGEST_FOLLOWED: u64 = 100_000;
/// How many goals of the proof of a negated goal are shown.
const MOST_PROVED: usize = 4;

#[derive(Default)]
pub struct Culprit {
    pub finding: Finding,
    pub slip: Option<Slip>,
    /// The head that the slip is against, if it is a head.
    pub near_miss: Option<Place>,
    /// The way to the origin of the value that was refused.
    pub refused: Option<Lead>,
    /// The same for the right side of a comparison, which may be the wrong one just as well.
    pub compared_with: Option<Lead>,
}

impl Explainer<'_> {
    pub fn culprit(&mut self, suspect: &Suspect) -> Option<Culprit> {
        let is_followed =
            suspect.offence == Offence::Failed && suspect.end - suspect.call <= LONGEST_FOLLOWED;
        let (mut attempts, mut culprit) = (Vec::<Attempt>::new(), Culprit::default());
        self.follow(
            if is_followed {
                suspect.call
            } else {
                suspect.end
            },
            suspect.end,
            |inspector| {
                let frame = inspector.machine.current_frame();

                match inspector.event {
                    _ if inspector.number == suspect.end => {
                        culprit = describe(inspector, suspect, &attempts)
                    }
                    Event::Port(Port::Unify) if inspector.call_event(frame) == suspect.call => {
                        attempts.extend(inspector.machine.clause_of(frame).map(|clause| Attempt {
                            clause: clause.id,
                            failure: None,
                        }));
                    }
                    Event::Port(Port::Fail)
                        if inspector.call_event(inspector.machine.outer_box(frame))
                            == suspect.call =>
                    {
                        if let Some(attempt) = attempts.last_mut() {
                            attempt.failure =
                                Some((inspector.call_place(frame), failed_test(inspector, frame)));
                        }
                    }
                    _ => {}
                }
                Visit::Next
            },
        )?;
        if suspect.offence == Offence::Succeeded {
            self.add_proof(suspect.call, suspect.end, &mut culprit.finding);
        }
        Some(culprit)
    }

    /// Shows the last goals by which a call succeeded, as they exited. A goal that is alone is
    /// followed by its own.
    fn add_proof(&mut self, mut call: EventNumber, mut end: EventNumber, finding: &mut Finding) {
        let mut room = MOST_PROVED;
        while room > 0 && end - call <= LONGEST_FOLLOWED {
            let Some(goals) = self.proof(call, end) else {
                break;
            };
            for (_, exit) in &goals[goals.len().saturating_sub(room)..] {
                let line = self.look_at(*exit, |inspector| {
                    let frame = inspector.machine.current_frame();
                    let place = label(&inspector.call_place(frame)?, finding.place.as_ref());
                    Some(plain(format!(
                        "{place} proved: {}",
                        inspector.goal_text(frame)
                    )))
                });
                finding.details.extend(line.flatten());
            }
            let [only] = goals[..] else { break };
            ((call, end), room) = (only, room - 1);
        }
    }

    /// The Call and Exit events of the goals directly inside a call, on the branch by which it
    /// exits at `end`.
    fn proof(
        &mut self,
        call: EventNumber,
        end: EventNumber,
    ) -> Option<Vec<(EventNumber, EventNumber)>> {
        let (mut goals, mut length) = (Vec::new(), Branch::<usize>::default());
        self.follow(call, end, |inspector| {
            let Event::Port(port) = inspector.event else {
                return Visit::Next;
            };
            let frame = inspector.machine.current_frame();
            length.follow(inspector.machine, port);
            goals.truncate(length.value);
            if matches!(port, Port::Exit { .. })
                && inspector.call_event(inspector.machine.outer_box(frame)) == call
            {
                goals.push((inspector.call_event(frame), inspector.number));
                length.value = goals.len();
            }
            Visit::Next
        })?;
        Some(goals)
    }
}

fn describe(inspector: &mut Inspector, suspect: &Suspect, attempts: &[Attempt]) -> Culprit {
    let frame = inspector.machine.current_frame();
    let mut culprit = Culprit {
        finding: finding(String::new(), inspector.call_place(frame), suspect.call),
        ..Culprit::default()
    };
    match suspect.offence {
        Offence::Succeeded => negation(inspector, frame, &mut culprit.finding),
        Offence::Raised => {
            culprit.finding.headline = format!(
                "{} raised an exception, and its handler failed",
                inspector.goal_text(frame)
            );
            culprit
                .finding
                .details
                .extend(inspector.exception_message().lines().next().map(plain));
        }
        Offence::Failed if is_users(inspector.machine, frame) => {
            let (goal, called) = (
                inspector.goal_text(frame),
                inspector.machine.definition_of(frame).target(),
            );
            culprit.finding.headline = match attempts {
                [] if inspector.machine.database[called].clause_count() == 0 => {
                    format!("{goal} fails")
                }
                [] => format!("no clause matches {goal}"),
                _ => format!("no clause accepts {goal}"),
            };
            let goal = inspector.machine.goal_of(frame);
            against_clauses(inspector, called, (goal, &[]), attempts, &mut culprit);
        }
        Offence::Failed => {
            culprit.finding.headline = failed_test(inspector, frame);
            builtin(inspector, frame, &mut culprit);
            emptied_domain(inspector, frame, &mut culprit.finding);
        }
    }
    culprit
}

fn negation(inspector: &mut Inspector, frame: usize, finding: &mut Finding) {
    let (called, had_variables) = inspector.as_called(frame, |inspector| {
        let goal = inspector.machine.goal_of(frame);
        (
            inspector.goal_text(frame),
            inspector
                .machine
                .heap
                .find_variable(goal, |_| true)
                .is_some(),
        )
    });
    finding.headline = format!("\\+ fails, because {called} succeeds");
    let proved = inspector.goal_text(frame);
    if had_variables && proved != called {
        finding.details.push(plain(format!(
            "it was called with unbound variables, and found {proved}"
        )));
    }
    if let Some(clause) = inspector.shown_clause(frame).cloned() {
        let place = inspector.head_place(&clause);
        finding.details.push(plain(format!(
            "by {}: {}",
            label(&place, finding.place.as_ref()),
            text_at(&place)
        )));
    }
}

/// `term` is the goal itself, or the head that it looks for, with the path to that.
fn against_clauses(
    inspector: &mut Inspector,
    predicate: PredicateId,
    term: (Cell, &[usize]),
    attempts: &[Attempt],
    culprit: &mut Culprit,
) {
    let clauses: Vec<Rc<Clause>> = inspector.machine.database[predicate]
        .clauses()
        .cloned()
        .collect();
    if clauses.is_empty() {
        return culprit.finding.details.push(plain(format!(
            "{} has no clauses at this point",
            inspector.predicate_name(predicate)
        )));
    }
    let refusals = refusals(
        inspector,
        term.0,
        &clauses,
        attempts,
        culprit.finding.place.as_ref(),
    );
    culprit.finding.details.extend(refusals.lines);
    // The query is no place to look for a mistake in the program.
    if culprit
        .finding
        .place
        .as_ref()
        .is_some_and(|place| place.source.origin == Origin::Query)
    {
        culprit.finding.place = refusals.nearest.map(|clause| inspector.head_place(&clause));
    }
    if let Some(NearMiss { slip, head }) = refusals.near_miss {
        (culprit.slip, culprit.near_miss) = (Some(slip), Some(head));
    }
    if let Some(path) = refusals
        .path
        .filter(|_| attempts.is_empty() || culprit.slip.is_some())
    {
        note_refused(inspector, &[term.1, &path].concat(), culprit);
    }
}

fn note_refused(inspector: &mut Inspector, path: &[usize], culprit: &mut Culprit) {
    let frame = inspector.machine.current_frame();
    culprit.refused = Lead::of_argument(inspector, frame, path);
}

/// A failed built-in in one clause of a sentence.
fn failed_test(inspector: &mut Inspector, frame: usize) -> String {
    let goal = inspector.machine.goal_of(frame);
    let place = inspector.call_place(frame);
    let written = place.as_ref().map(text_at).unwrap_or_default();
    let in_rule = inspector
        .machine
        .parent_of(frame)
        .is_some_and(|caller| is_grammar(inspector.machine, caller.frame));
    if let Some([left, right]) = inspector
        .machine
        .heap
        .matching(goal, Atom::UNIFY)
        .filter(|_| in_rule)
    {
        if written == "[]" || written == "!" || written.starts_with('{') {
            let (rest, expected) = if written == "[]" {
                (left, right)
            } else {
                (right, left)
            };
            return format!(
                "the rule ends at {}, and should end at {}",
                inspector.input(rest),
                inspector.input(expected)
            );
        } else if written.starts_with(['[', '"', '`']) {
            return format!("{written} does not match {}", inspector.input(left));
        }
    }
    let (called, bare) = (inspector.goal_text(frame), |text: &str| {
        text.replace(' ', "")
    });
    let name = inspector.machine.definition_of(frame).name.text();
    if bare(&written) == bare(&called)
        || !written.contains(name)
        || written.starts_with(name)
        || written.len() > 32
    {
        format!("{called} fails")
    } else {
        format!("{written} fails as {called}")
    }
}

fn builtin(inspector: &mut Inspector, frame: usize, culprit: &mut Culprit) {
    let goal = inspector.machine.goal_of(frame);
    let arguments = inspector.machine.heap.args(goal);
    let remark = match (goal.name().text(), &arguments[..]) {
        ("=" | "==", &[left, right]) => return unequal(inspector, frame, left, right, culprit),
        ("retract", &[sought]) | ("clause", &[sought, _]) => {
            let (module, head) = inspector
                .machine
                .heap
                .strip_module(sought, inspector.machine.database[inspector.machine.frames()[frame].predicate].module);
            let found = inspector
                .machine
                .heap
                .functor(head)
                .and_then(|(name, arity)| inspector.machine.database.lookup(module, name, arity));
            match found {
                Some(predicate) => return against_clauses(inspector, predicate, (head, &[0]), &[], culprit),
                None if head.is_functor(Atom::NECK, 2) => None,
                None => Some("nothing with this name and arity was ever asserted".into()),
            }
        }
        ("member" | "memberchk" | "select" | "selectchk", &[item, list, ..]) | ("nth0" | "nth1", &[_, list, item]) => {
            absent(inspector, item, list, culprit)
        }
        ("\\=", &[left, right]) => {
            let unbound = [left, right].into_iter().find(|side| side.is_variable());
            unbound.map(|side| {
                format!("{} is still unbound, so the two sides unify: test later, or use dif/2", inspector.value(side))
            })
        }
        ("is", &[result, expression]) => value_of(inspector, expression).map(|value| match result.is_number() {
            true => format!(
                "the right side is {value}, but the left is already {}: a variable is bound only once",
                inspector.value(result)
            ),
            false => format!(
                "the left side is {}; is/2 evaluates only its right side, to {value}",
                type_name(&inspector.machine.heap, result)
            ),
        }),
        (test @ ("<" | ">" | "=<" | ">=" | "=:=" | "=\\="), &[left, right]) => {
            note_refused(inspector, &first_number(&inspector.machine.heap, goal), culprit);
            let path = [vec![1], first_number(&inspector.machine.heap, right)].concat();
            culprit.compared_with = Lead::of_argument(inspector, frame, &path);
            let values =
                value_of(inspector, left).zip(value_of(inspector, right)).filter(|_| left.is_compound() || right.is_compound());
            values.map(|(left, right)| format!("that is {left} {test} {right}"))
        }
        ("atom" | "number" | "integer" | "float" | "atomic" | "string" | "is_list" | "compound" | "var", &[tested]) => {
            note_refused(inspector, &[0], culprit);
            let heap = &inspector.machine.heap;
            culprit.slip = is_expression(heap, tested).then_some(Slip::Unevaluated);
            let kind = if culprit.slip.is_some() { "an unevaluated expression" } else { type_name(heap, tested) };
            Some(format!("{} is {kind}", inspector.value(tested)))
        }
        ("length", &[list, _]) => {
            let (length, rest) = inspector.machine.heap.skip_list(list);
            (rest == Cell::NIL).then(|| format!("the list's length is {length}"))
        }
        ("maplist" | "foldl", [_, lists @ ..]) => uneven(&inspector.machine.heap, lists),
        ("fail" | "false", []) => {
            culprit.finding.headline =
                format!("{} is called, and no alternative succeeds after it", goal.name().text());
            ends_predicate(inspector, frame)
                .then(|| "if this is a loop driven by failure, it needs a last clause that succeeds".into())
        }
        _ => None,
    };
    culprit.finding.details.extend(remark.map(plain));
}

/// Whether a goal is the last in the last clause of its predicate.
fn ends_predicate(inspector: &Inspector, frame: usize) -> bool {
    let ends = |caller: Activation| {
        let (clause, last) = (
            inspector.shown_clause(caller.frame)?,
            inspector
                .machine
                .definition_of(caller.frame)
                .clauses()
                .last()?,
        );
        Some(clause.id == last.id && caller.pc == clause.exit_pc())
    };
    inspector
        .machine
        .parent_of(frame)
        .and_then(ends)
        .unwrap_or(false)
}

fn unequal(
    inspector: &mut Inspector,
    frame: usize,
    left: Cell,
    right: Cell,
    culprit: &mut Culprit,
) {
    let Some(difference) = compare(&mut inspector.machine.heap, right, left)
        .differences
        .into_iter()
        .next()
    else {
        let goal = inspector.machine.goal_of(frame);
        let remark = match inspector.machine.heap.find_variable(goal, |_| true) {
            Some(variable) if goal.name() == Atom::IDENTICAL => {
                format!(
                    "{} is unbound, and == binds nothing: = would succeed",
                    inspector.value(variable)
                )
            }
            _ => "the two sides unify, but a constraint on their variables refuses that".into(),
        };
        return culprit.finding.details.push(plain(remark));
    };
    let path = [&[0], &difference.path[..]].concat();
    let (wanted, given) = difference.core(&mut inspector.machine.heap);
    let in_rule = inspector
        .machine
        .parent_of(frame)
        .is_some_and(|caller| is_grammar(inspector.machine, caller.frame));
    if !difference.path.is_empty() && !in_rule {
        let after = format!(
            "  {} against {}",
            inspector.value(given),
            inspector.value(wanted)
        );
        culprit
            .finding
            .details
            .push(around("", inspector.goal_line(frame, &path), &after));
    }
    culprit.slip = slip(&inspector.machine.heap, wanted, given);
    culprit.finding.details.extend(
        culprit
            .slip
            .map(|slip| plain(slip.describe(inspector, wanted, given))),
    );
    if !in_rule || culprit.slip.is_some() {
        note_refused(inspector, &path, culprit);
    }
}

/// An item of the list that misses by a slip.
fn absent(
    inspector: &mut Inspector,
    item: Cell,
    list: Cell,
    culprit: &mut Culprit,
) -> Option<String> {
    let heap = &mut inspector.machine.heap;
    if !list.is_cons() && list != Cell::NIL {
        return Some(format!("{} is not a list", inspector.value(list)));
    }
    let items: Vec<Cell> = heap.list_items(list).take(10_000).collect();
    let (found, wanted, given) =
        items
            .into_iter()
            .find_map(|other| match &compare(heap, other, item).differences[..] {
                [only] => Some((
                    slip(heap, only.wanted, only.given)?,
                    only.wanted,
                    only.given,
                )),
                _ => None,
            })?;
    culprit.slip = Some(found);
    Some(found.describe(inspector, wanted, given))
}

fn uneven(heap: &Heap, lists: &[Cell]) -> Option<String> {
    let lengths = lists
        .iter()
        .map(|list| heap.skip_list(*list))
        .filter(|(_, rest)| *rest == Cell::NIL);
    let lengths: Vec<usize> = lengths.map(|(length, _)| length).collect();
    let other = lengths.iter().find(|length| **length != lengths[0])?;
    Some(format!(
        "one list has {} items and another {other}",
        lengths[0]
    ))
}

/// The path to the leftmost leaf.
fn first_number(heap: &Heap, goal: Cell) -> Vec<usize> {
    let spine = std::iter::successors(Some(goal), |term| {
        (heap.arity(*term) > 0).then(|| heap.arg(*term, 0))
    });
    vec![0; spine.take(16).count() - 1]
}

/// The value of an expression over numbers alone. Others may ask the clock or the random generator.
fn value_of(inspector: &mut Inspector, expression: Cell) -> Option<String> {
    let mut pending = vec![expression];
    for _ in 0..200 {
        let Some(term) = pending.pop() else {
            let value = arithmetic::evaluate(inspector.machine, expression).ok()?;
            return Some(squashed(
                &format_number_start(&value, VALUE_WIDTH + 1),
                VALUE_WIDTH,
            ));
        };
        if !term.is_number() && (!term.is_compound() || term.name().text().starts_with("random")) {
            return None;
        }
        pending.extend(inspector.machine.heap.args(term));
    }
    None
}

/// Names the variable for which a failed constraint left no value.
fn emptied_domain(inspector: &mut Inspector, frame: usize, finding: &mut Finding) {
    let (goal, emptied) = (
        inspector.machine.goal_of(frame),
        inspector.emptied_variable(),
    );
    let heap = &inspector.machine.heap;
    let domain = |variable: &Cell| {
        Some(format!(
            "{} in {}",
            inspector.value(*variable),
            clpfd::domain_text(heap, *variable)?
        ))
    };
    let domains: Vec<String> = heap
        .variables(goal)
        .iter()
        .filter_map(domain)
        .take(4)
        .collect();
    if !domains.is_empty() {
        finding
            .details
            .push(plain(format!("before it: {}", domains.join(", "))));
    }
    finding.details.extend(emptied.map(|variable| {
        plain(format!(
            "it leaves no value for {}",
            inspector.value(variable)
        ))
    }));
}
