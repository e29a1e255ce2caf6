//! Why was this exception raised? The goal that raised it, where its bad argument came from, and
//! its callers.

use super::origin::{Lead, search};
use super::program::{Role, Text};
use super::repairs::{CAUTION, scored};
use super::survey::Survey;
use super::wording::{finding, plain};
use crate::atom;
use crate::debugger::driver::Event;
use crate::debugger::view::{EventNumber, Explanation, Finding};
use crate::debugger::{Debugger, Scene, Visit};
use crate::machine::Port;
use crate::term::{Atom, Cell};

const MOST_MESSAGE_LINES: usize = 5;
const MOST_CALLERS: usize = 3;
/// An edit that is less likely than this is not worth a line beside the error itself.
const LEAST_REPAIR_SCORE: f64 = 0.6;

/// What the stack tells at the first port of an exception.
struct Raising {
    message: String,
    goal: Finding,
    callers: Vec<Finding>,
    culprit: Option<Lead>,
    /// The ids of the clauses on the stack.
    clauses: Vec<u64>,
}

impl Debugger {
    pub(super) fn why_raised(&mut self) -> Explanation {
        let raising = match self.within(0.4, Debugger::first_port_of_exception) {
            Some(event) if event < self.run.number() => self.look_at(event, raising),
            _ => None,
        };
        let Raising {
            message,
            mut goal,
            callers,
            culprit,
            clauses,
        } = raising.unwrap_or_else(|| self.look(self::raising));
        let mut lines = message.lines().map(str::trim);
        let title = format!("Exception: {}", lines.next().unwrap_or_default());
        goal.details
            .splice(..0, lines.take(MOST_MESSAGE_LINES).map(plain));
        let mut findings = vec![goal];
        if let Some(lead) = culprit.filter(|lead| {
            !findings[0]
                .event
                .is_some_and(|call| lead.is_written_at(call))
        }) {
            findings.extend(self.within(0.5, |debugger| debugger.origins(lead)).pop());
        }
        let suspicion = |text: &Text, _: Role| {
            if clauses.contains(&text.clause.id) {
                1.0
            } else {
                0.8
            }
        };
        findings.extend(self.likely_repair(suspicion));
        findings.extend(callers);
        Explanation { title, findings }
    }

    /// The best edit with which the whole query succeeds, if it is a likely one.
    pub(super) fn likely_repair(
        &mut self,
        suspicion: impl Fn(&Text, Role) -> f64,
    ) -> Option<Finding> {
        let mut bench = self.bench(None)?;
        let program = bench.program();
        let repairs = scored(
            self.repairs(&bench, &program, LEAST_REPAIR_SCORE, &suspicion),
            &Survey::default(),
        );
        let (_, repair) = repairs
            .first()
            .filter(|(score, _)| *score >= LEAST_REPAIR_SCORE)?;
        let mut finding = self.repair_finding(repair);
        finding.details.push(plain(CAUTION));
        Some(finding)
    }

    /// The start of the row of Exception ports that ends here.
    fn first_port_of_exception(&mut self) -> Option<EventNumber> {
        let (now, mut reach) = (self.run.number(), 1_000);
        loop {
            let (from, mut first) = (now.saturating_sub(reach).max(self.history.first()), None);
            self.follow(from, now, |scene| {
                first = match scene.event {
                    Event::Port(Port::Exception) | Event::Overflow => first.or(Some(scene.number)),
                    Event::Ended(_) => first,
                    _ => None,
                };
                Visit::Next
            })?;
            if first != Some(from) || from <= self.history.first() {
                return first;
            }
            reach *= 32;
        }
    }
}

fn raising(scene: &mut Scene) -> Raising {
    let message = scene.exception_message();
    let frame = scene
        .shown_frame(scene.machine.current_frame())
        .unwrap_or(scene.machine.current_frame());
    let mut goal = finding(
        format!("{} raised it", scene.goal_text(frame)),
        scene.call_place(frame),
        scene.call_event(frame),
    );
    let ball = scene.machine.pending_exception().unwrap_or(Cell::NIL);
    let formal = scene
        .machine
        .heap
        .matching(ball, Atom::ERROR)
        .map_or(Cell::NIL, |[formal, _]| formal);
    if formal == Cell::atom(atom!("instantiation_error")) {
        goal.details.extend(
            unbound_variables(scene, frame)
                .into_iter()
                .take(3)
                .map(plain),
        );
    }
    let culprit = culprit_of(scene, frame, formal);
    let (mut callers, mut clauses) = (Vec::<Finding>::new(), Vec::new());
    let outwards =
        std::iter::successors(Some(frame), |frame| Some(scene.caller_of(*frame)?.0.frame));
    let frames: Vec<usize> = outwards
        .skip(1)
        .take(200)
        .take_while(|frame| *frame > scene.machine.query_frame())
        .collect();
    for frame in frames {
        clauses.extend(scene.machine.clause_of(frame).map(|clause| clause.id));
        let place = scene.call_place(frame);
        if callers.len() < MOST_CALLERS && callers.iter().all(|known| known.place != place) {
            let called = scene.as_called(frame, |scene| scene.goal_text(frame));
            callers.push(finding(
                format!("inside {called}"),
                place,
                scene.call_event(frame),
            ));
        }
    }
    Raising {
        message,
        goal,
        callers,
        culprit,
        clauses,
    }
}

/// The value that a type or domain error complains of, among the goal's arguments.
fn culprit_of(scene: &mut Scene, frame: usize, formal: Cell) -> Option<Lead> {
    let heap = &scene.machine.heap;
    let [kind, value] = heap
        .matching(formal, atom!("type_error"))
        .or_else(|| heap.matching(formal, atom!("domain_error")))?;
    let named = heap
        .matching(value, Atom::SLASH)
        .filter(|_| kind == Cell::atom(atom!("evaluable")));
    let is_culprit = |term: Cell| match named {
        Some([name, arity]) => {
            term.is_callable()
                && term.name() == name.name()
                && Cell::count(heap.arity(term)) == arity
        }
        None => !term.is_variable() && term.key() == value.key(),
    };
    let path = search(heap, scene.machine.arguments_of(frame), is_culprit)?;
    Lead::of_argument(scene, frame, &path)
}

/// The caller's variables that stand unbound in the goal's text.
fn unbound_variables(scene: &mut Scene, frame: usize) -> Vec<String> {
    let Some((caller, _)) = scene.caller_of(frame) else {
        return Vec::new();
    };
    let goal = scene.machine.goal_of(frame);
    // What `is/2` is to bind is meant to be unbound.
    let goal = scene
        .machine
        .heap
        .matching(goal, Atom::IS)
        .map_or(goal, |[_, expression]| expression);
    let unbound = scene.machine.heap.variables(goal);
    let text = scene
        .shown_clause(caller.frame)
        .cloned()
        .and_then(|clause| Text::read(scene.machine, &clause));
    let is_singleton = |name: Atom| {
        text.iter()
            .flat_map(|text| &text.variables)
            .any(|variable| *variable == (name, 1))
    };
    let variables = scene
        .variables_of(caller)
        .into_iter()
        .filter(|(_, value)| value.is_some_and(|value| unbound.contains(&value)));
    let word = |(name, _): (Atom, _)| match is_singleton(name) {
        true => format!(
            "{} occurs nowhere else in its clause, so nothing can have bound it",
            name.text()
        ),
        false => format!("{} is still unbound", name.text()),
    };
    variables.map(word).collect()
}
