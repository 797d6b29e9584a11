//! All the laws of `.ag` on one case, and the tallies that show what the case reached.

use super::file;
use crate::campaign::{CaseFile, Counters, Judgement, Questions};
use crate::planted::{Fault, Observed, Planted};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::functions::{FUNCTION_VALUES, function_values};
use agoracle_oracle::{AGREEMENT, ANY_ORDER, Check, Engine, Failure, Law, Reference, Run, Verdict};
use agoracle_oracle::{agreement, any_order, theorems};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Action, Budget, Case, Limits, Outcome};
use itertools::Itertools;
use std::sync::Arc;

/// An engine runs at most polynomially more equations than the plain evaluator.
pub const SHARING: Law = "sharing";

const FAST: &str = "fast";

/// Above this many nodes the oracle would take seconds, and the plain evaluator stands in for it.
pub(super) const LARGE_TREE: usize = 200;

/// A generated case on which the plain evaluator takes more steps is screened. The theorems are
/// then checked on a short start of each question.
const MOST_STEPS_UNSCREENED: u64 = 2_500;
const STEPS_WHEN_SCREENED: u64 = 3_000;

/// Without caches the oracle may take exponential time. Of a generated case, the runs with other
/// caching take only so many steps.
const STEPS_WITH_OTHER_CACHING: u64 = 5_000;

const UNKNOWN: Outcome = Outcome::Limit(Budget::Steps);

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
    /// One run in which its own steps are checked too, and two with other caching.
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
    pub is_screened: bool,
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
        let (name, run) = (engine.name(), engine.run(case));
        let against = |expected: &[Outcome]| agreement(case, expected, &name, &run);
        let oracle = || Reference::new(limits).run(case).expect("the oracle's rules are sound");

        let is_large = case.tree.size() > LARGE_TREE;
        let is_screened = self.screens(origin, &plain) && !is_large;
        let (mut checks, mut expected) = if self.checking == Checking::Theorems && !is_large {
            let steps = if is_screened { STEPS_WHEN_SCREENED } else { u64::MAX };
            let budget = if origin == Origin::Given { u64::MAX } else { STEPS_WITH_OTHER_CACHING };
            let mut judged =
                theorems(case, Limits { steps: steps.min(limits.steps), ..limits }, budget);
            judged.rules.iter().for_each(|(&rule, &uses)| counters.add("rules", rule, uses));
            let uncached = Limits { steps: budget.min(limits.steps), ..limits };
            let verdict = function_values(case, &judged.expected, uncached);
            judged.checks.push(Check { law: FUNCTION_VALUES, verdict });
            (judged.checks, judged.expected)
        } else if is_large || is_screened {
            (vec![], vec![UNKNOWN; plain.outcomes.len()])
        } else {
            (vec![], oracle().outcomes)
        };
        if is_screened {
            let unseen = expected.iter().filter(|one| is_limit(one)).count() as u64;
            let pairs = expected.iter_mut().zip(&plain.outcomes);
            pairs.filter(|(one, _)| is_limit(one)).for_each(|(one, plain)| *one = plain.clone());
            match against(&expected) {
                Verdict::Fails(_) => expected = oracle().outcomes,
                _ => counters.add("questions", "screened", unseen),
            }
        }
        let mut agrees = against(&expected);
        if !plain.is_irregular() && expected.iter().any(is_limit) {
            let beyond = beyond_the_oracle(case, &mut expected, &plain, &name, &run, counters);
            agrees = Verdict::of_all([agrees, beyond]);
        }
        let is_reversed = agrees == Verdict::Holds;
        checks.push(Check { law: AGREEMENT, verdict: agrees });
        if self.checking == Checking::Theorems {
            let verdict = is_reversed.then(|| any_order(case, &expected, engine));
            checks.push(Check { law: ANY_ORDER, verdict: verdict.unwrap_or(Verdict::Open) });
        }
        checks.push(Check { law: SHARING, verdict: sharing(case, &plain, &name, &run) });

        count_reach(&plain, counters);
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
        Judged { judgement, expected, valued, plain, is_screened }
    }

    /// Whether the oracle is spared a case on which the engine agrees with the plain evaluator.
    fn screens(&self, origin: Origin, plain: &Observed) -> bool {
        let is_dear = origin == Origin::Generated && plain.steps > MOST_STEPS_UNSCREENED;
        (is_dear || self.checking == Checking::Screened) && !plain.is_irregular()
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
    let mut stand_ins = vec![UNKNOWN; expected.len()];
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
    if plain.is_irregular() || plain.outcomes.is_empty() || plain.outcomes.iter().any(is_unbounded)
    {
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

fn count_reach(plain: &Observed, counters: &mut Counters) {
    plain.fired.iter().for_each(|&(group, name)| counters.count(group, name));
    for reach in &plain.reach {
        counters.add("questions", "read another node", reach.reads_other_node.into());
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
