//! Judging one `.ag` case by all of its laws.

mod laws;
mod record;

#[cfg(test)]
mod tests;

pub use laws::{agreement, any_order, is_unspecified};
pub use record::RuleUses;

use crate::{Check, Engine, Failure, Law, Run, Verdict};
use agoracle_semantics::saiga::{Caching, Setting};
use agoracle_syntax::{Case, Limits, Outcome};
use record::Record;

pub const AGREEMENT: Law = "agreement";
pub const ANY_ORDER: Law = "any-order";

/// In the order in which [`judge`] checks them.
pub const LAWS: [Law; 7] = [
    "determinism",
    "progress",
    "preservation",
    "cache-irrelevance",
    "step-reduction",
    AGREEMENT,
    ANY_ORDER,
];

pub struct Judgement {
    /// The oracle's outcome for each question.
    pub expected: Vec<Outcome>,
    /// One for each of [`LAWS`] that was tried.
    pub checks: Vec<Check>,
    /// With caching as the grammar declares it.
    pub rules: RuleUses,
    /// What each engine made of the script as it is written.
    pub runs: Vec<Result<Run, Failure>>,
}

/// Checks the theorems on the oracle's own steps, and holds each engine to its outcomes.
pub fn judge(case: &Case, engines: &mut [&mut dyn Engine], limits: Limits) -> Judgement {
    let mut judgement = theorems(case, limits, u64::MAX);
    let expected = &judgement.expected;
    judgement.runs = engines.iter_mut().map(|engine| engine.run(case)).collect();
    let runs = engines.iter().zip(&judgement.runs);
    let agreement =
        Verdict::of_all(runs.map(|(engine, run)| agreement(case, expected, &engine.name(), run)));
    let any_order = match agreement {
        Verdict::Holds => {
            Verdict::of_all(engines.iter_mut().map(|engine| any_order(case, expected, *engine)))
        }
        _ => Verdict::Open,
    };
    let checks = [(AGREEMENT, agreement), (ANY_ORDER, any_order)];
    judgement.checks.extend(checks.map(|(law, verdict)| Check { law, verdict }));
    judgement
}

/// Checks the theorems alone. Two of them take further runs with other caching, each of which has
/// about `budget` steps for the whole script.
pub fn theorems(case: &Case, limits: Limits, budget: u64) -> Judgement {
    theorems_in(&Setting::new(&case.grammar, limits), case, budget)
}

fn theorems_in(setting: &Setting, case: &Case, budget: u64) -> Judgement {
    let (declared, rules) = Record::typed(case, setting);
    let limits = Limits { steps: setting.limits.steps.min(budget), ..setting.limits };
    let [uncached, some] = [Caching::Off, some_caching(setting, case)].map(|caching| {
        declared.again(case, &Setting { caching, limits, ..setting.clone() }, budget)
    });
    let records = [declared, uncached, some];
    let [declared, uncached, some] = &records;
    let verdicts = [
        laws::determinism(&records),
        laws::progress(&records),
        laws::preservation(declared),
        Verdict::of_all(
            [uncached, some].map(|other| laws::cache_irrelevance(case, declared, other)),
        ),
        Verdict::of_all(
            [declared, some].map(|cached| laws::step_reduction(case, cached, uncached)),
        ),
    ];
    let checks = LAWS.into_iter().zip(verdicts).map(|(law, verdict)| Check { law, verdict });
    Judgement { expected: declared.outcomes.clone(), checks: checks.collect(), rules, runs: vec![] }
}

/// Everything, or any subset of the core's attributes. The case decides, so that it replays.
fn some_caching(setting: &Setting, case: &Case) -> Caching {
    let kinds = case.tree.nodes().map(|node| u64::from(case.tree.kind(node)));
    let seed =
        kinds.fold(case.script.len() as u64, |seed, kind| seed.wrapping_mul(31).wrapping_add(kind));
    let mut rng = fastrand::Rng::with_seed(seed);
    match rng.u8(..4) {
        0 => Caching::All,
        _ => Caching::Only(
            (0..setting.core.attributes.len() as u32).filter(|_| rng.bool()).collect(),
        ),
    }
}
