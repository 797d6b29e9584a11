//! Judging one `.ag` case by all of its laws.

mod laws;
mod record;

#[cfg(test)]
mod tests;

pub use laws::{agreement, is_unspecified};
pub use record::{Coverage, Reach};

use crate::{Check, Engine, Failure, Law, Run, Verdict};
use agoracle_semantics::saiga::{Caching, Setting};
use agoracle_syntax::{Case, Limits, Outcome};
use record::Record;

/// In the order in which [`judge`] checks them.
pub const LAWS: [Law; 7] = [
    "determinism",
    "progress",
    "preservation",
    "cache-irrelevance",
    "step-reduction",
    "agreement",
    "any-order",
];

pub struct Judgement {
    /// The oracle's outcome for each question.
    pub expected: Vec<Outcome>,
    /// One for each of [`LAWS`].
    pub checks: Vec<Check>,
    pub coverage: Coverage,
    /// What each engine made of the script as it is written.
    pub runs: Vec<Result<Run, Failure>>,
}

/// Checks the theorems on the oracle's own steps, and holds each engine to its outcomes.
pub fn judge(case: &Case, engines: &mut [&mut dyn Engine], limits: Limits) -> Judgement {
    judge_in(&Setting::new(&case.grammar, limits), case, engines)
}

fn judge_in(setting: &Setting, case: &Case, engines: &mut [&mut dyn Engine]) -> Judgement {
    let (declared, coverage) = Record::typed(case, setting);
    let records = [
        declared,
        Record::plain(case, &setting.with_caching(Caching::Off)),
        Record::plain(case, &setting.with_caching(some_caching(setting, case))),
    ];
    let [declared, uncached, some] = &records;
    let expected = &declared.outcomes;

    let runs: Vec<_> = engines.iter_mut().map(|engine| engine.run(case)).collect();
    let agreements = engines
        .iter()
        .zip(&runs)
        .map(|(engine, run)| agreement(case, expected, &engine.name(), run));
    let agreement = Verdict::of_all(agreements);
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
        agreement.clone(),
        match agreement {
            Verdict::Holds => Verdict::of_all(
                engines.iter_mut().map(|engine| laws::any_order(case, expected, *engine)),
            ),
            _ => Verdict::Open,
        },
    ];
    let checks = LAWS.into_iter().zip(verdicts).map(|(law, verdict)| Check { law, verdict });
    Judgement { expected: expected.clone(), checks: checks.collect(), coverage, runs }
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
