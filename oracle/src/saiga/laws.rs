//! The theorems of Buckley and Sloane's section 4, and the agreement of engines with the oracle.

use super::record::Record;
use crate::{Engine, Failure, Run, Verdict};
use agoracle_semantics::saiga::{Caching, Stop};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Action, Case, ErrorCode, Outcome};
use itertools::{Itertools, izip};

/// Theorem 4.1: of all the rules, at most one applies.
pub(super) fn determinism(records: &[Record]) -> Verdict {
    of_steps(records, |record| match &record.fault {
        Some(Stop::Ambiguous(rules)) => Some(format!("{} both apply", rules.join(" and "))),
        _ => None,
    })
}

/// Theorem 4.2: an expression is a value, or takes a step, or ends in a defined error.
pub(super) fn progress(records: &[Record]) -> Verdict {
    of_steps(records, |record| {
        (record.fault == Some(Stop::Stuck))
            .then(|| "no rule applies to an expression that is no value".into())
    })
}

/// Theorem 4.3: a step keeps the type.
pub(super) fn preservation(typed: &Record) -> Verdict {
    of_steps(std::slice::from_ref(typed), |record| record.ill_typed.clone())
}

fn of_steps(records: &[Record], breach: impl Fn(&Record) -> Option<String>) -> Verdict {
    Verdict::of_all(records.iter().map(|record| match breach(record) {
        Some(seen) => Verdict::Fails(seen),
        None if record.work.iter().any(|work| work.steps > 0) => Verdict::Holds,
        None => Verdict::Open,
    }))
}

/// Theorem 4.4: which attributes are cached makes no difference to an outcome.
pub(super) fn cache_irrelevance(case: &Case, one: &Record, other: &Record) -> Verdict {
    let pairs = one.outcomes.iter().zip(&other.outcomes).enumerate();
    Verdict::of_all(pairs.map(|(index, (left, right))| match left.agrees_with(right) {
        _ if is_unspecified(left) || is_unspecified(right) => Verdict::Open,
        None => Verdict::Open,
        Some(true) => Verdict::Holds,
        Some(false) => differ(case, index, [(caching(one), left), (caching(other), right)]),
    }))
}

/// Theorem 4.5: caching never takes more steps, if those of CacheWrite are not counted. The
/// theorem has no fixed points, where a cached value may send a round down a longer branch. It
/// cannot if every circular attribute is cached, and each round reads only its own assumption.
pub(super) fn step_reduction(case: &Case, cached: &Record, uncached: &Record) -> Verdict {
    let questions =
        izip!(case.questions(), &cached.work, &uncached.work, &cached.outcomes, &uncached.outcomes);
    let is_limit = |outcome: &Outcome| matches!(outcome, Outcome::Limit(_));
    Verdict::of_all(questions.map(|(question, with, without, outcome, other)| {
        let counted = with.steps - with.cache_writes;
        let may_stray =
            if cached.caching == Caching::Declared { without.nests } else { without.iterates };
        if may_stray || is_limit(outcome) || is_limit(other) {
            Verdict::Open
        } else if counted <= without.steps {
            Verdict::Holds
        } else {
            let (attr, how) = (&question.attr, caching(cached));
            Verdict::Fails(format!(
                "`{attr}` takes {counted} steps {how}, and {} with no cache",
                without.steps
            ))
        }
    }))
}

/// An engine gives the oracle's outcome for every question.
pub fn agreement(
    case: &Case,
    expected: &[Outcome],
    engine: &str,
    run: &Result<Run, Failure>,
) -> Verdict {
    let outcomes = match run {
        Ok(run) if run.outcomes.len() == expected.len() => &run.outcomes,
        Ok(run) => {
            let (given, asked) = (run.outcomes.len(), expected.len());
            return Verdict::Fails(format!("{engine} gave {given} outcomes for {asked} questions"));
        }
        Err(Failure::Unsupported(_)) => return Verdict::Open,
        Err(Failure::Broken(how)) => return Verdict::Fails(format!("{engine} broke: {how}")),
    };
    let pairs = expected.iter().zip(outcomes).enumerate();
    Verdict::of_all(pairs.map(|(index, (expected, given))| match expected.agrees_with(given) {
        _ if is_unspecified(expected) => Verdict::Open,
        None => Verdict::Open,
        Some(true) => Verdict::Holds,
        Some(false) => differ(case, index, [("oracle".into(), expected), (engine.into(), given)]),
    }))
}

/// It still does so when the questions between each two edits are asked last to first.
pub fn any_order(case: &Case, expected: &[Outcome], engine: &mut dyn Engine) -> Verdict {
    let (mut reversed, mut expected) = (case.clone(), expected.to_vec());
    let mut rest = &mut expected[..];
    for questions in reversed.script.split_mut(|action| matches!(action, Action::Edit(_))) {
        questions.reverse();
        rest.split_off_mut(..questions.len()).into_iter().for_each(<[_]>::reverse);
    }
    if reversed.script == case.script {
        return Verdict::Open;
    }
    match agreement(&reversed, &expected, &engine.name(), &engine.run(&reversed)) {
        Verdict::Fails(seen) => {
            Verdict::Fails(format!("with the questions asked last to first, {seen}"))
        }
        other => other,
    }
}

/// Where the oracle finds that a cycle is not monotone, an engine may give any outcome.
pub fn is_unspecified(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Error(ErrorCode::NotMonotone, _))
}

fn differ(case: &Case, index: usize, sides: [(String, &Outcome); 2]) -> Verdict {
    let (question, tree) = &case.questions_with_trees()[index];
    let scope = Scope::new(&case.grammar, tree);
    let sides =
        sides.iter().map(|(side, outcome)| format!("  {side}: {}", scope.outcome_text(outcome)));
    let question = scope.question_text(question);
    Verdict::Fails(format!("question {}, {question}\n{}", index + 1, sides.format("\n")))
}

fn caching(record: &Record) -> String {
    match &record.caching {
        Caching::Off => "with no cache",
        Caching::All => "with everything cached",
        Caching::Declared => "with caches as declared",
        Caching::Only(_) => "with some attributes cached",
    }
    .into()
}
