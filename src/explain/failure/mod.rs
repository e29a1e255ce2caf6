//! Why did it fail? Ranks what the analysis of the run and the trials of edits have found.
//!
//! A score is a rough chance of being the mistake. The failure that came furthest is the default
//! answer; a slip in a near miss raises it, and an edit that makes the goal succeed can overtake
//! it. What has no bearing on that failure is left out.

mod builtins;
mod description;
mod omissions;
mod ranked;
mod suspect;

use super::Explainer;
use super::blame::analysis::BlameAnalysis;
use super::blame::scope::{Analysed, Scope};
use super::blame::suspect::{Ending, Significance, Suspect};
use super::dataflow::slice::{Producer, Slice};
use super::dataflow::value_source::ValueSource;
use super::matching::slip::Slip;
use super::repair::describe::{CAUTION, outcome};
use super::repair::scoring::scored;
use super::repair::suspiciousness::FailureSuspiciousness;
use super::repair::trials::{LEAST_LIKELIHOOD, Repair};
use super::sandbox::Sandbox;
use super::source::program::Program;
use super::stacks::choicepoints;
use super::wording::plain;
use crate::debugger::inspect::wording::count;
use crate::protocol::{Explanation, Finding, MarkedLine};
use description::Description;
use ranked::Ranked;

const MOST_FINDINGS: usize = 5;
/// How many goals that never succeeded are looked at for a slip, though the run recovered from
/// them.
const MOST_RECOVERED: usize = 12;
/// The scores of the suspects that nothing recovered from, the furthest first.
const FATAL_SCORES: [f64; 3] = [0.6, 0.2, 0.12];
/// A `\+` that turns a candidate away is most often doing its job.
const NEGATION_SCORE: f64 = 0.45;
const ORIGIN_SCORE: f64 = 0.15;
const CUT_SCORE: f64 = 0.1;
const OTHER_SIDE_SCORE: f64 = 0.09;
const PRODUCER_SCORE: f64 = 0.08;
/// How many findings may only tell where a value came from.
const MOST_ORIGINS: usize = 3;
const MOST_REPAIRS: usize = 3;
const LEAST_REPAIR_SCORE: f64 = 0.085;
/// Beside so likely an edit, only the failure and the way that led to it are worth reading.
const CONVINCING_SCORE: f64 = 0.65;

/// The share for following one value back.
const ORIGIN_SHARE: f64 = 0.2;

impl Explainer<'_> {
    pub fn why_failed(&mut self, scope: &Scope) -> Explanation {
        if let Some(forced) =
            self.explain_forced_failure(&scope.goal, scope.call.unwrap_or(0)..=scope.end - 1)
        {
            return forced;
        }
        let Analysed {
            analysis,
            answers,
            only_seen,
        } = self.analyse_blame(scope);
        let is_whole = only_seen.is_none();
        let mut sandbox = (answers == 0 && is_whole)
            .then(|| self.within(0.1, |own| own.sandbox(scope.call)))
            .flatten();
        let program = match &mut sandbox {
            Some(sandbox) => sandbox.program(),
            None if self.must_stop() => Program::default(),
            None => self
                .replayer
                .look(|inspector| Program::read(inspector.machine)),
        };
        let failed = analysis.suspects().first();
        let slice = failed
            .map(|failed| self.within(0.1, |explainer| explainer.slice(failed)))
            .unwrap_or_default();
        // A cut is shown if it may have cost an answer, or chose the very value that was refused.
        // Trials find others.
        let bears = |suspect: &Suspect| {
            sandbox.is_none()
                || suspect.cut_clause == suspect.caller
                || slice.distance(suspect.cut_clause) == Some(0)
        };
        let mut ranked = self.rank_suspects(&analysis, &program, &slice, is_whole);
        if let Some(failed) = analysis
            .suspects()
            .first()
            .filter(|failed| failed.cut > 0 && bears(failed))
        {
            ranked.extend(
                self.look_at(failed.cut, choicepoints::pruned)
                    .flatten()
                    .map(|cut| Ranked::new(cut, CUT_SCORE)),
            );
        }
        let failing: Vec<_> = analysis
            .suspects()
            .iter()
            .map(|suspect| suspect.key.predicate)
            .collect();
        let diagnostics = self.facts.diagnostics;
        ranked.extend(self.replayer.look(|inspector| {
            omissions::unloaded(inspector, diagnostics, &failing)
                .or_else(|| omissions::stray(inspector, &program, &failing))
        }));
        let suspiciousness = FailureSuspiciousness::new(&analysis, &slice);
        let trials = |sandbox: Sandbox| {
            self.within(0.6, |own| {
                own.repairs(&sandbox, &program, LEAST_LIKELIHOOD, &suspiciousness)
            })
        };
        let repairs = sandbox.map(trials).unwrap_or_default();
        let repairs = scored(repairs, &analysis);
        let convincing = repairs
            .first()
            .filter(|(score, repair)| *score > CONVINCING_SCORE && !repair.is_at_failure);
        if convincing.is_some() {
            ranked.retain(|known| known.score >= NEGATION_SCORE);
        }
        for (score, repair) in repairs
            .iter()
            .filter(|(score, _)| *score >= LEAST_REPAIR_SCORE)
            .take(MOST_REPAIRS)
        {
            self.add_repair(&mut ranked, *score, repair, &analysis);
        }
        let producers = match convincing {
            Some((_, repair)) => slice.way_from(repair.text.clause.id).collect(),
            None => {
                let unused = |predicate: &_| {
                    self.replayer
                        .look(|inspector| omissions::unused(inspector, &analysis, *predicate))
                };
                failing
                    .first()
                    .filter(|_| is_whole)
                    .and_then(unused)
                    .into_iter()
                    .for_each(|unused| _ = add_new(&mut ranked, unused));
                slice.nearest()
            }
        };
        self.add_producers(&mut ranked, &producers);
        ranked.sort_by(|left, right| right.score.total_cmp(&left.score));
        if let Some(first) = ranked.iter_mut().find(|ranked| ranked.has_edit) {
            first.finding.details.push(plain(CAUTION));
        }
        let mut title = match answers {
            0 => format!("Why does {} fail?", scope.goal),
            _ if !is_whole => format!("Why has {} no more answers?", scope.goal),
            _ => format!(
                "Why has {} no more than {}?",
                scope.goal,
                count(answers, "answer")
            ),
        };
        if let Some(events @ 1..) = only_seen {
            title += &format!(
                " There was time only for {} near its end.",
                count(events, "event")
            );
        } else if self.is_cut_short() {
            // That nothing was found says nothing.
        } else if self.replayer.history.stretch_start(scope.end) > Some(scope.call.unwrap_or(1))
            && ranked.is_empty()
        {
            title += " That part of the run has no history: run it again with leap.";
        } else if ranked.is_empty() {
            title += if answers > 0 {
                " Nothing was left to try."
            } else {
                " No goal of the program was called."
            };
        }
        Explanation {
            title,
            findings: ranked
                .into_iter()
                .take(MOST_FINDINGS)
                .map(|ranked| ranked.finding)
                .collect(),
        }
    }

    /// Only a analysis that `is_whole` can tell that something never happened.
    fn rank_suspects(
        &mut self,
        analysis: &BlameAnalysis,
        program: &Program,
        slice: &Slice,
        is_whole: bool,
    ) -> Vec<Ranked> {
        let mut ranked: Vec<Ranked> = Vec::new();
        for (position, suspect) in analysis.suspects().iter().enumerate() {
            let Some(mut description) = self.describe_suspect(suspect) else {
                break;
            };
            let evidence = evidence(&mut description, program);
            let score = match suspect.significance {
                _ if position == 0 && suspect.ending == Ending::Succeeded => NEGATION_SCORE,
                _ if position == 0 => FATAL_SCORES[0],
                Significance::Fatal => FATAL_SCORES.get(position).copied().unwrap_or(0.0),
                Significance::Deliberate => 0.11,
                // Ordinary control flow counts only for its slip.
                _ if evidence > 0.5 => 0.0,
                _ => continue,
            };
            if position == 0 {
                let failures = analysis
                    .call_counts
                    .get(&suspect.key)
                    .filter(|counts| counts.successes == 0)
                    .map_or(0, |counts| counts.failures);
                if failures > 2 && is_whole {
                    description.finding.details.push(plain(format!(
                        "such a call failed {failures} times, and never succeeded"
                    )));
                }
                // Past a recursion's counting, the slice tells where the count began.
                let is_telling = |origin: &Ranked| {
                    !origin
                        .finding
                        .event
                        .is_some_and(|event| slice.is_counting(event))
                };
                let origin = self.origin_of(
                    description.refused.take(),
                    suspect,
                    ORIGIN_SCORE + 0.3 * evidence,
                );
                ranked.extend(origin.filter(is_telling));
                let other =
                    self.origin_of(description.compared_with.take(), suspect, OTHER_SIDE_SCORE);
                let is_new = |other: &Ranked| {
                    ranked
                        .iter()
                        .all(|known| known.finding.place != other.finding.place)
                };
                ranked.extend(other.filter(is_new).filter(is_telling));
            }
            let score = score + (1.0 - score) * evidence * if position == 0 { 0.6 } else { 0.65 };
            ranked.extend((score > 0.0).then_some(Ranked::new(description.finding, score)));
        }
        let is_new = |suspect: &Suspect| {
            analysis.suspects().iter().all(|known| {
                known.key != suspect.key && !(known.call..known.end).contains(&suspect.call)
            })
        };
        let never_succeeded = analysis
            .call_counts
            .values()
            .filter(|counts| counts.successes == 0)
            .filter_map(|counts| counts.first);
        for suspect in
            never_succeeded
                .filter(is_new)
                .take(if is_whole { MOST_RECOVERED } else { 0 })
        {
            let Some(mut description) = self.describe_suspect(&suspect) else {
                break;
            };
            let evidence = evidence(&mut description, program);
            if evidence > 0.5 {
                description
                    .finding
                    .details
                    .push(plain("the run went on, but such a call never succeeded"));
                ranked.push(Ranked::new(description.finding, 0.6 * evidence));
            }
        }
        ranked
    }

    /// Where a value of the failed goal came from, unless it stands in the goal itself.
    fn origin_of(
        &mut self,
        source: Option<ValueSource>,
        suspect: &Suspect,
        score: f64,
    ) -> Option<Ranked> {
        let source = source.filter(|source| !source.is_written_at(suspect.call))?;
        let origin = self
            .within(ORIGIN_SHARE, |explainer| explainer.origins(source))
            .into_iter()
            .rfind(is_in_program);
        origin.map(|finding| Ranked {
            is_origin: true,
            ..Ranked::new(finding, score)
        })
    }

    fn add_producers(&mut self, ranked: &mut Vec<Ranked>, producers: &[&Producer]) {
        let mut origins = ranked.iter().filter(|known| known.is_origin).count();
        for producer in producers.iter().take(2 * MOST_FINDINGS) {
            if origins < MOST_ORIGINS
                && let Some(finding) = self.producer_finding(producer).filter(is_in_program)
            {
                origins += usize::from(add_new(
                    ranked,
                    Ranked {
                        is_origin: true,
                        ..Ranked::new(finding, PRODUCER_SCORE)
                    },
                ));
            }
        }
    }

    fn add_repair(
        &mut self,
        ranked: &mut Vec<Ranked>,
        score: f64,
        repair: &Repair,
        analysis: &BlameAnalysis,
    ) {
        let mut finding = self.repair_finding(repair);
        let used = analysis
            .clauses
            .get(&repair.text.clause.id)
            .copied()
            .unwrap_or_default();
        finding.event = (used.entered > 0).then_some(used.entered);

        if repair.edit.removes_cut && used.cut > 0 {
            let cut = self.look_at(used.cut, choicepoints::pruned).flatten();
            if let Some(cut) = cut.filter(|cut| cut.place == finding.place) {
                ranked.retain(|known| known.finding.place != cut.place);
                finding = cut;
                finding
                    .details
                    .push(plain(format!("without it {}", outcome(repair))));
                ranked.push(Ranked {
                    has_edit: true,
                    ..Ranked::new(finding, score)
                });
                return;
            }
        }
        match ranked
            .iter_mut()
            .find(|known| line_of(&known.finding) == line_of(&finding) && known.score != CUT_SCORE)
        {
            Some(known) if !repair.edit.removes_cut => {
                let spans = known.finding.place.as_ref().zip(finding.place.as_ref());
                if known.is_origin && score > known.score {
                    (known.finding.headline, known.finding.details) =
                        (finding.headline, Vec::new());
                } else if let Some((_, edit)) =
                    spans.filter(|_| known.finding.details.iter().any(names_a_place))
                {
                    known.finding.details.push(plain(format!(
                        "on line {}, {}",
                        edit.line(),
                        finding.headline
                    )));
                } else if spans.is_some_and(|(known, edit)| {
                    edit.span.end <= known.span.start || known.span.end < edit.span.start
                }) {
                    // The edit is to another goal on the same line.
                    known.finding.details.push(plain(finding.headline));
                }
                known.has_edit = true;
                known.score = known.score.max(score) + known.score.min(score) / 4.0;
                known.finding.details.extend(finding.details);
            }
            _ => ranked.push(Ranked {
                has_edit: true,
                ..Ranked::new(finding, score)
            }),
        }
    }
}

/// Whether a detail is about a clause or goal elsewhere, to which an edit below it would seem to
/// belong.
fn names_a_place(detail: &MarkedLine) -> bool {
    detail.text.contains(": ")
}

fn is_in_program(finding: &Finding) -> bool {
    finding
        .place
        .as_ref()
        .is_some_and(|place| place.source.path().is_some())
}

/// Adds a finding, unless its line has one.
fn add_new(ranked: &mut Vec<Ranked>, new: Ranked) -> bool {
    let is_new = ranked
        .iter()
        .all(|known| line_of(&known.finding) != line_of(&new.finding));
    ranked.extend(is_new.then_some(new));
    is_new
}

fn line_of(finding: &Finding) -> Option<(usize, usize)> {
    finding
        .place
        .as_ref()
        .map(|place| (place.source.id, place.line()))
}

/// How strongly a near miss speaks of a mistake. A misspelt head becomes the finding's place.
fn evidence(description: &mut Description, program: &Program) -> f64 {
    match description.slip {
        Some(Slip::Spelling(wanted, given)) => match (program.uses(wanted), program.uses(given)) {
            (1, 2..) => {
                description.finding.place = description
                    .near_miss
                    .take()
                    .or(description.finding.place.take());
                0.9
            }
            (2.., ..=1) => 0.9,
            _ => 0.2,
        },
        Some(Slip::Type | Slip::Unevaluated) => 0.8,
        Some(Slip::Arity) => 0.6,
        None => 0.0,
    }
}
