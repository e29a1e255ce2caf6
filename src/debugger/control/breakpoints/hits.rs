//! Whether an event is a hit: the place, then the condition, then the count, and then a pause or a
//! line in the log.

use std::rc::Rc;

use super::{Breakpoints, Entry};
use crate::builtins::streams;
use crate::debugger::control::pause::{Instance, Pause};
use crate::debugger::history::Run;
use crate::debugger::inspect::{Inspector, InspectorCache};
use crate::debugger::runtime::event::Event;
use crate::machine::{Activation, Port};
use crate::protocol::{EventNumber, StopReason};

/// The characters of a value in a log point's line.
const LOGGED_WIDTH: usize = 500;

/// Why an event is being passed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Present,
    /// The user is going through it again.
    Past,
    /// A backward leap is looking for hits, so nothing is counted or logged.
    Scan,
}

#[derive(Default)]
pub struct Verdict {
    /// At a Break port, it is for the event that follows.
    pub pause: Option<Pause>,
    pub logs: Vec<String>,
    /// A goal inside this meta-call has a breakpoint, and only boxes will show when it is called.
    pub needs_boxes: bool,
    /// A spypoint needs this call's later ports.
    pub keeps_box: bool,
}

/// Whether the hit with this count is one to act on. `None` if `rule` is none of `5`, `>= 5` and
/// `% 5`.
pub fn selects(rule: &str, count: u64) -> Option<bool> {
    let number = |text: &str| text.trim().parse::<u64>().ok().filter(|number| *number > 0);
    Some(match (rule.strip_prefix(">="), rule.strip_prefix('%')) {
        _ if rule.is_empty() => true,
        (Some(least), _) => count >= number(least)?,
        (_, Some(every)) => count.is_multiple_of(number(every)?),
        _ => count == number(rule)?,
    })
}

impl Breakpoints {
    pub fn judge(
        &mut self,
        run: &mut Run,
        cache: &mut InspectorCache,
        pass: Pass,
        heeds_spypoints: bool,
    ) -> Verdict {
        let mut verdict = Verdict::default();
        let Event::Port(port) = run.driver.event() else {
            return verdict;
        };
        if !self.any_enabled() {
            return verdict;
        }
        let judge = |inspector: &mut Inspector| {
            let bound = self.bound_variables(inspector, port);
            for entry in self
                .entries
                .iter_mut()
                .filter(|entry| entry.breakpoint.enabled)
            {
                let instance = bound
                    .iter()
                    .find(|(number, _)| *number == entry.number)
                    .map(|(_, instance)| *instance);
                let reached = match () {
                    () if entry.is_watch() => instance.map(|instance| instance.activation),
                    () if entry.is_spy() && !heeds_spypoints => continue,
                    () if entry.is_spy() => entry.spied_frame(inspector, port, &mut verdict),
                    () => entry.goal_frame(inspector, port, &mut verdict),
                };
                match (reached, entry.pauses.get(&inspector.number).copied()) {
                    (Some(activation), _) => {
                        entry.hit(inspector, activation, instance, pass, &mut verdict)
                    }
                    // A replay jumps over the break instruction that ended a zip.
                    (None, Some(bound)) if pass != Pass::Present && port != Port::Break => {
                        verdict.pause.get_or_insert_with(|| entry.pause(bound));
                    }
                    _ => {}
                }
            }
        };
        let redirection = streams::suspend_redirection(&mut run.driver.machine);
        let cursor = run.cursor.clone();
        let judge = || cursor.capturing(|| cache.look_in(run, judge));
        let (((), output), _) = cursor.guarding_files(pass == Pass::Present, judge);
        streams::resume_redirection(&mut run.driver.machine, redirection);
        if !output.is_empty() && pass == Pass::Present {
            verdict
                .logs
                .insert(0, output.trim_end_matches('\n').to_owned());
        }
        verdict
    }
}

impl Entry {
    /// If this breakpoint's goal is about to run: the frame whose clause holds it.
    fn goal_frame(
        &self,
        inspector: &mut Inspector,
        port: Port,
        verdict: &mut Verdict,
    ) -> Option<Activation> {
        let current = inspector.machine.current();
        if port == Port::Break {
            let clause = inspector.machine.clause_of(current.frame)?;
            let goal = self
                .goals
                .iter()
                .find(|goal| Rc::ptr_eq(&goal.clause, clause) && goal.pc == current.pc)?;
            verdict.needs_boxes |= goal.is_nested;
            return (!goal.is_nested).then_some(current);
        }
        if port != Port::Call || !inspector.machine.definition_of(current.frame).is_flagged() {
            return None;
        }
        let (caller, _) = inspector.caller_of(current.frame)?;
        let clause = inspector.machine.clause_of(caller.frame)?;
        let goal = self
            .goals
            .iter()
            .find(|goal| goal.is_nested && Rc::ptr_eq(&goal.clause, clause))?;
        (inspector.call_place(current.frame)?.span == goal.place.span).then_some(caller)
    }

    /// A plain spypoint acts at each of the box's ports. One that needs a clause's variables acts
    /// once the head has matched, and any other at the call.
    fn spied_frame(
        &self,
        inspector: &Inspector,
        port: Port,
        verdict: &mut Verdict,
    ) -> Option<Activation> {
        let (current, definition) = (
            inspector.machine.current(),
            inspector
                .machine
                .definition_of(inspector.machine.current_frame()),
        );
        if Some((definition.name, definition.arity)) != self.predicate {
            return None;
        }
        verdict.keeps_box = true;
        let needs_clause = !(self.breakpoint.condition.is_empty()
            && self.breakpoint.log.is_empty())
            && definition
                .clauses()
                .next()
                .is_some_and(|clause| inspector.shows(clause));
        let acts = match port {
            Port::Call => !needs_clause,
            Port::Unify => needs_clause,
            Port::Exit { .. } | Port::Redo { .. } | Port::Fail | Port::Exception => self.is_plain(),
            _ => false,
        };
        let caller = || inspector.caller_of(current.frame).map(|(caller, _)| caller);
        acts.then(|| {
            if needs_clause {
                current
            } else {
                caller().unwrap_or(current)
            }
        })
    }

    fn hit(
        &mut self,
        inspector: &mut Inspector,
        activation: Activation,
        bound: Option<Instance>,
        pass: Pass,
        verdict: &mut Verdict,
    ) {
        let is_break = inspector.event == Event::Port(Port::Break);
        let event: EventNumber = inspector.number + u64::from(is_break);
        let mut pause = Pause {
            break_pc: is_break.then_some(activation.pc),
            ..self.pause(bound)
        };
        match holds(inspector, activation, &self.breakpoint.condition, pass) {
            Ok(true) => {}
            Ok(false) => return,
            Err(message) => {
                pause.note = format!(
                    "the condition of breakpoint {} raised: {message}",
                    self.number
                );
                (pause.reason, pause.bound) = (StopReason::ConditionError(self.number), None);
                verdict.pause = Some(pause);
                return;
            }
        }
        let is_first_time = pass == Pass::Present || pass == Pass::Past && event > self.counted_to;
        let is_later_port =
            self.is_spy() && !matches!(inspector.event, Event::Port(Port::Call | Port::Unify));
        if is_first_time {
            self.hit_count += u64::from(!is_later_port);
            self.counted_to = event;
        }
        let acts = match self.breakpoint.hits.as_str() {
            rule if is_first_time || rule.is_empty() => selects(rule, self.hit_count) == Some(true),
            _ => self.pauses.contains_key(&event),
        };
        if acts && self.breakpoint.log.is_empty() {
            self.pauses
                .extend((pass != Pass::Scan).then_some((event, bound)));
            verdict.pause.get_or_insert(pause);
        } else if acts && is_first_time {
            verdict
                .logs
                .push(filled_in(inspector, activation, &self.breakpoint.log));
        }
    }
}

/// Runs a condition and takes its bindings back. Only in the present may it leave side effects.
fn holds(
    inspector: &mut Inspector,
    activation: Activation,
    condition: &str,
    pass: Pass,
) -> Result<bool, String> {
    if condition.is_empty() {
        return Ok(true);
    }
    let (module, read) = inspector.read_in(activation, condition)?;
    let before = inspector.machine.begin_side_query(pass != Pass::Present);
    let solved = inspector
        .machine
        .solve_once(module, read.term)
        .map_err(|error| inspector.failure_message(&error));
    inspector.machine.end_side_query(before);
    solved
}

/// The text with each `{Variable}` replaced by its value.
fn filled_in(inspector: &Inspector, activation: Activation, text: &str) -> String {
    let variables = inspector.variables_of(activation);
    let mut pieces = text.split('{');
    let mut line = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let found = piece.split_once('}').and_then(|(name, rest)| {
            Some((
                variables.iter().find(|(known, _)| known.text() == name)?,
                rest,
            ))
        });
        line += &match found {
            Some(((_, Some(value)), rest)) => inspector.term(*value, LOGGED_WIDTH) + rest,
            Some(((name, None), rest)) => format!("{name}{rest}"),
            None => format!("{{{piece}"),
        };
    }
    line
}
