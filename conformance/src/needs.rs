//! The features that show only when a case is evaluated.

use agoracle_oracle::{Engine, Failure, Reference};
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Action, Budget, Case, ErrorCode, Limits, Occurrence, Outcome};

/// The oracle's outcomes.
fn expected(case: &Case, limits: Limits) -> Vec<Outcome> {
    Reference::new(limits).run(case).expect("the oracle takes every case").outcomes
}

/// The oracle's outcomes, and all that an evaluator needs in order to give them.
pub fn consult(case: &Case, limits: Limits) -> (Vec<Outcome>, Features) {
    let mut needs = features::of_case(case);
    let mut outcomes = expected(case, Limits { bits: features::ORDINARY_BITS, ..limits });
    if outcomes.contains(&Outcome::Limit(Budget::Bits)) {
        needs.insert(Feature::BigIntegers);
        outcomes = expected(case, limits);
    }
    needs.extend(outcomes.iter().filter_map(|outcome| of_outcome(&case.grammar, outcome)));
    if outcomes.iter().rev().skip(1).any(|outcome| !matches!(outcome, Outcome::Value(_))) {
        needs.insert(Feature::Recovery);
    }
    (outcomes, needs)
}

fn of_outcome(grammar: &Grammar, outcome: &Outcome) -> Option<Feature> {
    let is_cached = |link: &Occurrence| {
        let attr = grammar.attribute_named(&link.name);
        attr.is_some_and(|attr| !matches!(grammar.attribute(attr).mode, Mode::Uncached))
    };
    match outcome {
        Outcome::Error(..) => Some(Feature::Errors),
        Outcome::Cycle(chain) if chain.iter().any(is_cached) => Some(Feature::Cycles),
        Outcome::Cycle(_) => Some(Feature::UncachedCycles),
        Outcome::Value(_) | Outcome::Limit(_) => None,
    }
}

/// Leaves out the questions that it would be unfair to put to an evaluator with these features:
/// they may never end, have no specified answer, or need what it does not declare. Gives the
/// case that is left, and for each question the limit that stands for it if it was left out.
pub fn screen(
    case: &Case,
    declared: &Features,
    mut limits: Limits,
) -> Result<(Case, Vec<Option<Outcome>>), Failure> {
    if !declared.contains(&Feature::BigIntegers) {
        limits.bits = limits.bits.min(features::ORDINARY_BITS);
    }
    let outcomes = expected(case, limits);
    let need = |outcome| of_outcome(&case.grammar, outcome);
    let lacking = |outcome| need(outcome).filter(|feature| !declared.contains(feature));
    let is_fair = |outcome| {
        let open =
            matches!(outcome, &Outcome::Limit(_) | &Outcome::Error(ErrorCode::NotMonotone, _));
        !open && lacking(outcome).is_none()
    };
    let last = outcomes.iter().rposition(is_fair);
    if let (None, Some(feature)) = (last, outcomes.iter().find_map(lacking)) {
        return Err(Failure::Unsupported(format!("needs {feature}")));
    }
    let recovers = declared.contains(&Feature::Recovery);
    let withheld = outcomes.iter().enumerate().map(|(n, outcome)| match outcome {
        Outcome::Limit(_) => Some(outcome.clone()),
        _ if is_fair(outcome) && (recovers || need(outcome).is_none() || last == Some(n)) => None,
        _ => Some(Outcome::Limit(Budget::Steps)),
    });
    let withheld: Vec<Option<Outcome>> = withheld.collect();
    let (mut sent, mut fates) = (case.clone(), withheld.iter());
    sent.script.retain(|action| matches!(action, Action::Edit(_)) || fates.next() == Some(&None));
    Ok((sent, withheld))
}
