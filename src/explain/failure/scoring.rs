//! Scores the suspects of a blame analysis, and the origins of the values that the worst of them
//! refused.

use super::description::Description;
use super::ranked::{Ranked, is_in_program};
use crate::explain::blame::analysis::BlameAnalysis;
use crate::explain::blame::profile::Profile;
use crate::explain::blame::suspect::{Ending, Significance, Suspect};
use crate::explain::dataflow::slice::Slice;
use crate::explain::dataflow::value_source::ValueSource;
use crate::explain::matching::slip::Slip;
use crate::explain::source::program::Program;
use crate::explain::{Explainer, ranking};
use crate::protocol::Finding;

/// How many goals that never succeeded are looked at for a slip, though the run recovered from
/// them.
const MOST_RECOVERED: usize = 12;
/// The share of the time for following one value back.
const ORIGIN_SHARE: f64 = 0.2;

impl Explainer<'_> {
    /// Only an analysis that `is_whole` can tell that something never happened.
    pub fn rank_suspects(
        &mut self,
        analysis: &BlameAnalysis,
        program: &Program,
        slice: &Slice,
        is_whole: bool,
    ) -> Vec<Ranked> {
        let mut ranked = Vec::new();
        for (position, suspect) in analysis.suspects().iter().enumerate() {
            let Some(mut description) = self.describe_suspect(suspect) else {
                break;
            };
            let evidence = evidence(&mut description, program);
            let Some(score) = score(suspect, position, evidence) else {
                continue;
            };
            if position == 0 {
                if is_whole {
                    note_repeated_failure(&mut description, suspect, &analysis.profile);
                }
                self.add_origins(&mut ranked, &mut description, suspect, evidence, slice);
            }
            ranked.extend((score > 0.0).then(|| with_score(description, score)));
        }
        if is_whole {
            self.add_recovered(&mut ranked, analysis, program);
        }
        ranked
    }

    /// Adds where the refused value came from, and the one that it was compared with.
    fn add_origins(
        &mut self,
        ranked: &mut Vec<Ranked>,
        description: &mut Description,
        suspect: &Suspect,
        evidence: f64,
        slice: &Slice,
    ) {
        // Past a recursion's counting, the slice tells where the count began.
        let is_informative =
            |origin: &Finding| !origin.event.is_some_and(|event| slice.is_counting(event));
        let refused = self.origin_of(description.refused.take(), suspect);
        if let Some(origin) = refused.filter(is_informative) {
            let score = ranking::finding::ORIGIN + ranking::slip::LIFT_OF_ORIGIN * evidence;
            ranked.push(Ranked::new(origin, score));
        }
        let other = self.origin_of(description.compared_with.take(), suspect);
        if let Some(origin) = other.filter(is_informative)
            && ranked
                .iter()
                .all(|known| known.finding.place != origin.place)
        {
            ranked.push(Ranked::new(origin, ranking::finding::OTHER_SIDE));
        }
    }

    /// Where a value of the failed goal came from, unless it stands in the goal itself.
    fn origin_of(&mut self, source: Option<ValueSource>, suspect: &Suspect) -> Option<Finding> {
        let source = source.filter(|source| !source.is_written_at(suspect.call))?;
        let origins = self.within(ORIGIN_SHARE, |explainer| explainer.origins(source));
        origins.into_iter().rfind(is_in_program)
    }

    /// Adds the goals that never succeeded and miss by a slip, though the run went on.
    fn add_recovered(
        &mut self,
        ranked: &mut Vec<Ranked>,
        analysis: &BlameAnalysis,
        program: &Program,
    ) {
        let is_new = |suspect: &Suspect| {
            analysis.suspects().iter().all(|known| {
                known.key != suspect.key && !(known.call..known.end).contains(&suspect.call)
            })
        };
        let never_succeeded = analysis
            .profile
            .call_counts
            .values()
            .filter(|counts| counts.successes == 0)
            .filter_map(|counts| counts.first);
        for suspect in never_succeeded.filter(is_new).take(MOST_RECOVERED) {
            let Some(mut description) = self.describe_suspect(&suspect) else {
                break;
            };
            let evidence = evidence(&mut description, program);
            if evidence > ranking::slip::STRONG {
                description.remark("the run went on, but such a call never succeeded");
                ranked.push(with_score(description, ranking::slip::RECOVERED * evidence));
            }
        }
    }
}

fn with_score(description: Description, score: f64) -> Ranked {
    Ranked {
        has_other_subject: description.has_other_subject,
        ..Ranked::new(description.finding, score)
    }
}

/// For the suspect at this position, the worst being at 0. `None` if it is not worth showing.
fn score(suspect: &Suspect, position: usize, evidence: f64) -> Option<f64> {
    let base = match suspect.significance {
        _ if position == 0 && suspect.ending == Ending::Succeeded => ranking::finding::NEGATION,
        _ if position == 0 => ranking::finding::FATAL[0],
        Significance::Fatal => ranking::finding::FATAL
            .get(position)
            .copied()
            .unwrap_or(0.0),
        Significance::Deliberate => ranking::finding::DELIBERATE,
        // Ordinary control flow counts only for its slip.
        _ if evidence > ranking::slip::STRONG => 0.0,
        _ => return None,
    };
    let lift = match position {
        0 => ranking::slip::LIFT_OF_FURTHEST,
        _ => ranking::slip::LIFT_OF_OTHER,
    };
    Some(base + (1.0 - base) * evidence * lift)
}

fn note_repeated_failure(description: &mut Description, suspect: &Suspect, profile: &Profile) {
    if let Some(counts) = profile.call_counts.get(&suspect.key)
        && counts.successes == 0
        && counts.failures > 2
    {
        let failures = counts.failures;
        description.remark(format!(
            "such a call failed {failures} times, and never succeeded"
        ));
    }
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
                ranking::slip::RARE_SPELLING
            }
            (2.., ..=1) => ranking::slip::RARE_SPELLING,
            _ => ranking::slip::OTHER_SPELLING,
        },
        Some(Slip::Type | Slip::Unevaluated) => ranking::slip::TYPE,
        Some(Slip::Arity) => ranking::slip::ARITY,
        None => 0.0,
    }
}
