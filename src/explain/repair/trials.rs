//! Tries edits of the program on copies of the machine, to see which of them make a goal succeed.
//!
//! Invariant: the work is counted in inferences, so the same run gets the same repairs unless time
//! runs out.

use super::edit::Edit;
use super::mutations::edits;
use super::suite::{Suite, Verdict};
use crate::debugger::inspect::InspectorCache;
use crate::debugger::runtime::event::Event;
use crate::explain::Explainer;
use crate::explain::blame::analysis::BlameAnalysis;
use crate::explain::sandbox::{SECONDS_PER_INFERENCE, Sandbox, Stopped};
use crate::explain::source::clause::{ClauseText, Role};
use crate::explain::source::program::Program;
use crate::explain::time_limit::Stopper;
use crate::machine::Machine;
use crate::term::{Atom, Cell};
use crate::unix::processor_time;

/// What all trials together may take, and what one counts as for being set up.
const BUDGET: u64 = 16_000_000;
const SETUP_COST: u64 = 2_000;
/// A goal that fails early may need much longer to succeed, so the likeliest edits that ran out get
/// a second go.
const FIRST_ALLOWANCE: u64 = 10_000;
const SECOND_ALLOWANCE: u64 = 200_000;
const SECOND_GOES: usize = 6;
/// An edit that is less likely is not tried.
pub const LEAST_LIKELIHOOD: f64 = 0.25;
const FAR_LESS: f64 = 0.55;
const MOST_REPAIRS: usize = 40;
const MOST_ANALYSED: u64 = 100_000;
/// An inference that is analysed counts as this many.
const ANALYSIS_COST: u64 = 10;

/// What a run tells of where its mistake may be.
pub trait Suspiciousness {
    /// How suspect the head or the goals of a clause are, from 0 to 1.
    fn of(&self, text: &ClauseText, role: Role) -> f64;

    /// For a failure: the atoms of the failed goal, or none if the clause has no bearing on that
    /// goal.
    fn refused(&self, _: &ClauseText) -> Option<&[Atom]> {
        None
    }

    /// Whether a repair is so good that far less likely edits need no trial.
    fn is_convinced_by(&self, _: &Repair) -> bool {
        true
    }

    /// Whether a repair counts among those after which the search ends.
    fn is_plausible(&self, _: &Repair) -> bool {
        true
    }

    /// Whether a node is part of the built-in goal that failed.
    fn is_failed_goal(&self, _: &ClauseText, _node: usize) -> bool {
        false
    }
}

impl<Weigh: Fn(&ClauseText, Role) -> f64> Suspiciousness for Weigh {
    fn of(&self, text: &ClauseText, role: Role) -> f64 {
        self(text, role)
    }
}

/// An edit with which the goal succeeds.
pub struct Repair<'a> {
    pub text: &'a ClauseText,
    pub edit: Edit,
    pub answer: String,
    /// Whether the answer leaves no variable unbound.
    pub is_ground: bool,
    /// Whether it changes the very test that failed.
    pub is_at_failure: bool,
    /// Of the run with the edit, as far as it was followed.
    pub analysis: BlameAnalysis,
    pub tests: Verdict,
}

impl Explainer<'_> {
    /// The edits that make the goal succeed and break no test. One that is less likely than `least`
    /// is not tried.
    pub fn repairs<'a>(
        &mut self,
        sandbox: &Sandbox,
        program: &'a Program,
        least: f64,
        suspiciousness: &impl Suspiciousness,
    ) -> Vec<Repair<'a>> {
        let mut repairs = Vec::new();
        if sandbox
            .search(
                program,
                least,
                suspiciousness,
                &self.stopper(),
                &mut repairs,
            )
            .is_err()
        {
            self.must_stop();
        }
        repairs
    }
}

impl Sandbox {
    fn search<'a>(
        &self,
        program: &'a Program,
        least: f64,
        suspiciousness: &impl Suspiciousness,
        stopper: &Stopper,
        repairs: &mut Vec<Repair<'a>>,
    ) -> Result<(), Stopped> {
        let mut unedited = self.copy();
        let allowance = match self.run(&mut unedited, SECOND_ALLOWANCE * 5, None, stopper)? {
            Some(true) => return Ok(()),
            Some(false) if self.spent(&unedited) < SECOND_ALLOWANCE => {
                FIRST_ALLOWANCE + 4 * self.spent(&unedited)
            }
            Some(false) => 2 * self.spent(&unedited),
            None => FIRST_ALLOWANCE,
        };
        drop(unedited);
        let mut candidates: Vec<(f64, &ClauseText, Edit, u64)> = Vec::new();
        for text in program
            .texts
            .iter()
            .filter(|text| suspiciousness.of(text, Role::Head) > 0.0)
            .take((BUDGET / SETUP_COST) as usize)
        {
            if stopper.must_stop() {
                return Err(Stopped);
            }
            let weigh = |edit: Edit| {
                (
                    edit.weight
                        * suspiciousness.of(text, text.nodes[text.goal_around(edit.node)].role),
                    text,
                    edit,
                    allowance,
                )
            };
            candidates.extend(
                edits(program, text, suspiciousness.refused(text))
                    .into_iter()
                    .map(weigh)
                    .filter(|(likelihood, ..)| *likelihood >= least),
            );
        }
        candidates.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (mut candidates, mut spent, mut second_goes) =
            (std::collections::VecDeque::from(candidates), 0, 0);
        let deadline = processor_time() + SECONDS_PER_INFERENCE * BUDGET as f64 / 2.0;
        let mut plausible = 0;
        // The tests are run only once an edit needs them.
        let mut suite = None;
        let setup = SETUP_COST + self.machine.stack_bytes() as u64 / 256;
        while let Some((likelihood, text, edit, allowance)) = candidates
            .pop_front()
            .filter(|_| spent < BUDGET && processor_time() < deadline && plausible < MOST_REPAIRS)
        {
            if stopper.must_stop() {
                return Err(Stopped);
            }
            spent += setup;
            let Some(mut machine) = self.edited(text, &edit) else {
                continue;
            };
            let outcome = self.run(&mut machine, allowance, None, stopper)?;
            spent += self.spent(&machine);
            if outcome == Some(true) {
                let suite = match &mut suite {
                    Some(suite) => suite,
                    None => suite.insert(Suite::of(self, stopper, deadline)?),
                };
                let tests = match suite
                    .as_mut()
                    .and_then(|suite| Some((suite, self.edited(text, &edit)?)))
                {
                    Some((suite, edited)) => suite.judge(edited)?,
                    None => Verdict::Unknown,
                };
                if tests == Verdict::Breaks {
                    continue;
                }
                let is_at_failure = suspiciousness.is_failed_goal(text, edit.node);
                let (answer, is_ground) = answer(&mut machine);
                let mut analysis = BlameAnalysis::default();
                self.edited(text, &edit)
                    .map(|mut again| {
                        self.run(&mut again, MOST_ANALYSED, Some(&mut analysis), stopper)
                    })
                    .transpose()?;
                spent += ANALYSIS_COST * self.spent(&machine).min(MOST_ANALYSED);
                let repair = Repair {
                    text,
                    edit,
                    answer,
                    is_ground,
                    is_at_failure,
                    analysis,
                    tests,
                };
                if suspiciousness.is_convinced_by(&repair) {
                    candidates.retain(|(other, ..)| *other > FAR_LESS * likelihood);
                }
                plausible += usize::from(suspiciousness.is_plausible(&repair));
                repairs.push(repair);
            } else if outcome.is_none() && allowance < SECOND_ALLOWANCE && second_goes < SECOND_GOES
            {
                second_goes += 1;
                candidates.push_front((likelihood, text, edit, SECOND_ALLOWANCE));
            }
        }
        Ok(())
    }

    fn spent(&self, trial: &Machine) -> u64 {
        trial.counters.inferences - self.machine.counters.inferences
    }
}

fn answer(machine: &mut Machine) -> (String, bool) {
    let values = machine
        .heap
        .list_items(machine.kept_term())
        .filter_map(|pair| machine.heap.matching(pair, Atom::UNIFY));
    let variables: Vec<[Cell; 2]> = values.collect();
    let is_ground = variables
        .iter()
        .all(|[name, value]| name.name().text().starts_with('_') || machine.heap.is_ground(*value));
    let mut cache = InspectorCache::default();
    for [name, value] in variables
        .into_iter()
        .filter(|[_, value]| value.is_variable())
        .rev()
    {
        cache.names.get_mut().give(value, Some(name.name()));
    }
    let answer = cache.look_at(machine, Event::Answer { more: false }, |inspector| {
        inspector.answer()
    });
    (
        answer.map(|answer| answer.text).unwrap_or_default(),
        is_ground,
    )
}
