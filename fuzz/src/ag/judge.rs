//! All the laws of `.ag` on one case, and the tallies that show what the case reached.

use super::file;
use crate::campaign::{CaseFile, Counters, Judgement, Questions};
use crate::planted::{Fault, Observed, Planted};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Check, Coverage, Engine, Failure, Law, Reference, Run, Verdict, agreement};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Action, Case, Limits, Outcome};
use itertools::Itertools;
use std::sync::Arc;

/// An engine runs at most polynomially more equations than the plain evaluator.
pub const SHARING: Law = "sharing";
pub(super) const AGREEMENT: Law = "agreement";

const FAST: &str = "fast";

/// Above this many nodes the oracle would take seconds, and the plain evaluator stands in for it.
pub(super) const LARGE_TREE: usize = 200;

/// The oracle's cost grows faster than the plain evaluator's steps. A generated case of more than
/// these is not used for the theorems, and is screened.
const MOST_STEPS_FOR_THEOREMS: u64 = 600;
const MOST_STEPS_UNSCREENED: u64 = 2_500;

/// Where the engine under test comes from.
pub trait Tested: Sync {
    /// Its name in a report.
    fn name(&self) -> String;

    fn lend(&self, limits: Limits, work: &mut dyn FnMut(&mut dyn Engine));

    /// The features that the engine does not declare.
    fn lacks(&self) -> &Features {
        static NONE: Features = Features::new();
        &NONE
    }

    /// Whether the engine is one of ours, which runs the form that has no lowering.
    fn is_own(&self) -> bool {
        false
    }

    /// These grammars are about to be used.
    fn prepare(&self, _grammars: &[Arc<Grammar>]) {}
}

/// The optimized evaluator, or the plain one with a fault.
impl Tested for Option<Fault> {
    fn is_own(&self) -> bool {
        true
    }

    fn name(&self) -> String {
        self.map_or(FAST, Fault::name).into()
    }

    fn lend(&self, limits: Limits, work: &mut dyn FnMut(&mut dyn Engine)) {
        match *self {
            None => work(&mut Fast::new(limits)),
            fault => work(&mut Planted {
                fault,
                limits: Limits { depth: Planted::LIMITS.depth, ..limits },
            }),
        }
    }
}

/// How much the oracle does for each case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checking {
    /// Three runs, in which its own steps are checked too.
    Theorems,
    /// One run.
    Oracle,
    /// One run where the engine and the plain evaluator differ, and none elsewhere.
    Screened,
}

/// Whose grammar a case has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Given,
    Generated,
}

pub struct Judge {
    pub tested: Box<dyn Tested>,
    /// The oracle's.
    pub limits: Limits,
    pub checking: Checking,
}

/// What the laws made of a case, and the right outcome of each question as far as it is known.
pub(super) struct Judged {
    pub judgement: Judgement,
    pub expected: Vec<Outcome>,
    /// For each question, whether a value was compared.
    pub valued: Vec<bool>,
    pub plain: Observed,
}

impl Judge {
    /// Of the optimized evaluator.
    pub fn new(limits: Limits) -> Judge {
        Judge { tested: Box::new(None), limits, checking: Checking::Theorems }
    }

    pub fn is_of_the_fast_engine(&self) -> bool {
        self.tested.name() == FAST
    }

    /// The engine, and the limits unless they are the usual ones.
    pub(super) fn describe(&self, usual: Limits) -> String {
        let mut words = self.tested.name();
        if self.limits != usual {
            words += &format!(", {}", file::within(self.limits));
        }
        words
            + match self.checking {
                Checking::Theorems => "",
                Checking::Oracle => ", with no theorems",
                Checking::Screened => ", screened by the plain evaluator",
            }
    }

    /// The case, with what a replay must know of how it was judged.
    pub(super) fn write(&self, case: &Case) -> CaseFile {
        let file = file::with_limits(file::write_case(case), self.limits);
        match self.tested.name() {
            ours if ours == FAST => file,
            other => file.with_header("engine", &other),
        }
    }

    pub(super) fn judge(&self, case: &Case, origin: Origin, counters: &mut Counters) -> Judged {
        let mut judged = None;
        self.tested.lend(roomy(case, self.limits), &mut |engine| {
            judged = Some(self.judge_on(engine, case, origin, counters));
        });
        judged.expect("the engine is lent")
    }

    pub(super) fn judge_on(
        &self,
        engine: &mut dyn Engine,
        case: &Case,
        origin: Origin,
        counters: &mut Counters,
    ) -> Judged {
        let limits = self.limits;
        let plain = Planted::sound(roomy(case, limits)).observe(case).unwrap_or_default();
        let checking = match (origin, self.checking) {
            (Origin::Generated, _) if plain.steps > MOST_STEPS_UNSCREENED => Checking::Screened,
            (Origin::Generated, Checking::Theorems) if plain.steps > MOST_STEPS_FOR_THEOREMS => {
                Checking::Oracle
            }
            (_, checking) => checking,
        };
        let (mut checks, mut expected, run) = if case.tree.size() > LARGE_TREE {
            let unknown = Outcome::Limit(agoracle_syntax::Budget::Steps);
            (vec![], vec![unknown; plain.outcomes.len()], engine.run(case))
        } else if checking != Checking::Theorems {
            let run = engine.run(case);
            let against = |expected: &[Outcome]| agreement(case, expected, &engine.name(), &run);
            let screening = (checking == Checking::Screened && !plain.irregular)
                .then(|| against(&plain.outcomes))
                .filter(|verdict| !matches!(verdict, Verdict::Fails(_)));
            let (verdict, expected) = match screening {
                Some(verdict) => {
                    counters.add("questions", "screened", plain.outcomes.len() as u64);
                    (verdict, plain.outcomes.clone())
                }
                None => {
                    let oracle = Reference::new(limits).run(case);
                    let expected = oracle.expect("the oracle's rules are sound").outcomes;
                    (against(&expected), expected)
                }
            };
            (vec![Check { law: AGREEMENT, verdict }], expected, run)
        } else {
            let mut judgement = agoracle_oracle::judge(case, &mut [engine], limits);
            count_coverage(&judgement.coverage, counters);
            (judgement.checks, judgement.expected, judgement.runs.remove(0))
        };
        if !plain.irregular && expected.iter().any(is_limit) {
            let verdict =
                beyond_the_oracle(case, &mut expected, &plain, &engine.name(), &run, counters);
            checks.push(Check { law: AGREEMENT, verdict });
        }
        checks.push(Check { law: SHARING, verdict: sharing(case, &plain, &engine.name(), &run) });

        plain.fired.iter().for_each(|&(group, name)| counters.count(group, name));
        count_outcomes(&expected, counters);
        if let Err(Failure::Unsupported(_)) = run {
            counters.count("engine", "unsupported cases");
        }
        let is_open = |outcomes: &[Outcome]| {
            2 * outcomes.iter().filter(|one| is_limit(one)).count() > outcomes.len()
        };
        let limited = is_open(&expected)
            || run.as_ref().map_or_else(
                |failure| matches!(failure, Failure::Unsupported(_)),
                |run| is_open(&run.outcomes),
            );
        let (questions, valued) = self.count_questions(&expected, &run);
        let judgement = Judgement { checks, sightings: vec![], limited, questions };
        Judged { judgement, expected, valued, plain }
    }

    fn count_questions(
        &self,
        expected: &[Outcome],
        run: &Result<Run, Failure>,
    ) -> (Questions, Vec<bool>) {
        let mut questions = Questions::default();
        let count = |(nth, expected): (usize, &Outcome)| {
            // An engine that broke has been held to the oracle, and found wanting.
            let given = run.as_ref().ok().and_then(|run| run.outcomes.get(nth)).unwrap_or(expected);
            let reason = match run {
                Err(Failure::Unsupported(reason)) => Some(reason.clone()),
                _ => is_limit(given).then(|| self.withheld(expected)).flatten(),
            };
            reason.iter().for_each(|reason| questions.count_unsupported(reason));
            reason.is_none() && questions.count(expected, given)
        };
        let valued = expected.iter().enumerate().map(count).collect();
        (questions, valued)
    }

    /// Why an adapter is not asked a question with this outcome, if it is not.
    fn withheld(&self, expected: &Outcome) -> Option<String> {
        let needs: &[Feature] = match expected {
            Outcome::Error(..) if !agoracle_oracle::is_unspecified(expected) => {
                &[Feature::Errors, Feature::Recovery]
            }
            Outcome::Cycle(_) => &[Feature::Cycles, Feature::UncachedCycles, Feature::Recovery],
            _ => &[],
        };
        let lacking = needs.iter().filter(|one| self.tested.lacks().contains(one)).join(", ");
        (!lacking.is_empty()).then(|| format!("needs {lacking}"))
    }
}

/// Limits for engines other than the oracle, which are cheap enough to be given more.
fn roomy(case: &Case, limits: Limits) -> Limits {
    let floor = if case.tree.size() > LARGE_TREE { Planted::LIMITS } else { Limits::SEARCH };
    Limits { steps: limits.steps.max(floor.steps), depth: limits.depth.max(floor.depth), ..limits }
}

fn is_limit(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Limit(_))
}

/// Holds the engine to the plain evaluator where the oracle ran out, and fills those outcomes in.
fn beyond_the_oracle(
    case: &Case,
    expected: &mut [Outcome],
    plain: &Observed,
    engine: &str,
    run: &Result<Run, Failure>,
    counters: &mut Counters,
) -> Verdict {
    let mut stand_ins = vec![Outcome::Limit(agoracle_syntax::Budget::Steps); expected.len()];
    for ((expected, plain), stand_in) in
        expected.iter_mut().zip(&plain.outcomes).zip(&mut stand_ins)
    {
        if is_limit(expected) && !is_limit(plain) {
            counters.count("questions", "beyond the oracle");
            (*expected, *stand_in) = (plain.clone(), plain.clone());
        }
    }
    match agreement(case, &stand_ins, engine, run) {
        Verdict::Fails(seen) => {
            Verdict::Fails(seen.replacen("\n  oracle:", "\n  plain evaluator, for the oracle:", 1))
        }
        other => other,
    }
}

/// An engine may take a round for each circular occurrence where the plain evaluator is lucky in
/// its order, and may start afresh at each edit. Beyond that, work is being repeated.
fn sharing(case: &Case, plain: &Observed, engine: &str, run: &Result<Run, Failure>) -> Verdict {
    let Some(equations) = run.as_ref().ok().and_then(|run| run.equations) else {
        return Verdict::Open;
    };
    // How often an engine goes round a cycle before it is sure is its own affair.
    let is_unbounded = |outcome: &Outcome| matches!(outcome, Outcome::Limit(_) | Outcome::Cycle(_));
    if plain.irregular || plain.outcomes.is_empty() || plain.outcomes.iter().any(is_unbounded) {
        return Verdict::Open;
    }
    let edits =
        case.script.iter().filter(|action| matches!(action, Action::Edit(_))).count() as u64;
    let allowed = 16 + 4 * plain.equations * (1 + plain.circular_occurrences) * (1 + edits);
    if equations <= allowed {
        return Verdict::Holds;
    }
    let enough = plain.equations;
    Verdict::Fails(format!(
        "{engine} ran {equations} equations, where {enough} are enough and {allowed} are allowed"
    ))
}

fn count_outcomes(outcomes: &[Outcome], counters: &mut Counters) {
    for name in ["value", "cycle", "error", "limit"] {
        counters.add(
            "outcomes",
            name,
            outcomes.iter().filter(|one| one.name() == name).count() as u64,
        );
    }
    counters.add("questions", "asked", outcomes.len() as u64);
    for outcome in outcomes {
        if let Outcome::Error(code, _) = outcome {
            counters.count("errors", code.name());
        }
    }
}

fn count_coverage(coverage: &Coverage, counters: &mut Counters) {
    coverage.rules.iter().for_each(|(&rule, &uses)| counters.add("rules", rule, uses));
    for reach in &coverage.questions {
        counters.count("for the theorems", "asked");
        counters.add("for the theorems", "read another node", reach.reads_other_node.into());
        let depth = match reach.depth {
            0..=1 => "0-1",
            2..=3 => "2-3",
            4..=7 => "4-7",
            8..=15 => "8-15",
            _ => "16+",
        };
        counters.count("depth of demand", depth);
    }
}
