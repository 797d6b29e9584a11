//! The features that show only when a case is evaluated.

use agoracle_fuzz::planted::Planted;
use agoracle_oracle::{Engine, Failure, Reference};
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{
    Action, Budget, Case, ErrorCode, Limits, NodeRef, Occurrence, Outcome, Question, Tree,
};
use std::sync::Arc;

const UNASKED: Outcome = Outcome::Limit(Budget::Steps);

/// So many demands in progress at once fit on any host's stack.
const ORDINARY_DEPTH: usize = 300;

/// The oracle's outcomes.
fn expected(case: &Case, limits: Limits) -> Vec<Outcome> {
    Reference::new(limits).run(case).expect("the oracle takes every case").outcomes
}

/// The plain evaluator's outcomes, where they show that every evaluator soon has an answer. It
/// gets through long lists and many rounds, on which the oracle would run out.
fn plainly(case: &Case, declared: &Features, limits: Limits) -> Option<Vec<Outcome>> {
    let steps = limits.steps.saturating_mul(4).min(limits.steps.max(Limits::SEARCH.steps));
    let observed = Planted::sound(Limits { steps, ..limits }).observe(case).ok()?;
    let fits = observed.deepest <= ORDINARY_DEPTH || declared.contains(&Feature::DeepTrees);
    let is_quick = !observed.nests_fixed_points() || declared.contains(&Feature::Sharing);
    let ends =
        observed.outcomes.iter().all(|it| matches!(it, Outcome::Value(_) | Outcome::Error(..)));
    (fits && is_quick && ends && !observed.is_irregular()).then_some(observed.outcomes)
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
/// case that is left, and for each question what stands for it if it was left out: a limit.
///
/// A hand-written analysis is also not asked where its specification has no arm, since it has no
/// such notion. There the oracle's `no-arm` stands.
pub fn screen(
    case: &Case,
    declared: &Features,
    is_hand_written: bool,
    mut limits: Limits,
) -> Result<(Case, Vec<Option<Outcome>>), Failure> {
    if !declared.contains(&Feature::BigIntegers) {
        limits.bits = limits.bits.min(features::ORDINARY_BITS);
    }
    let outcomes = plainly(case, declared, limits).unwrap_or_else(|| expected(case, limits));
    let need = |n: usize| of_outcome(&case.grammar, &outcomes[n]);
    let undefined = if is_hand_written { without_arm(case) } else { vec![false; outcomes.len()] };
    let mut lacking = None;
    let mut withheld: Vec<Option<Outcome>> = Vec::new();
    for (n, outcome) in outcomes.iter().enumerate() {
        withheld.push(match (outcome, need(n)) {
            (Outcome::Limit(_), _) => Some(outcome.clone()),
            (Outcome::Error(ErrorCode::NoArm, _), _) if undefined[n] => Some(outcome.clone()),
            (Outcome::Error(ErrorCode::NotMonotone, _), _) => Some(UNASKED),
            (_, Some(feature)) if !declared.contains(&feature) => {
                lacking = lacking.or(Some(feature));
                Some(UNASKED)
            }
            _ => None,
        });
    }
    match (withheld.iter().rposition(Option::is_none), lacking) {
        (None, Some(feature)) => return Err(Failure::Unsupported(format!("needs {feature}"))),
        (Some(last), _) if !declared.contains(&Feature::Recovery) => {
            for n in (0..last).filter(|&n| need(n).is_some()) {
                withheld[n].get_or_insert(UNASKED);
            }
        }
        _ => {}
    }
    let (mut sent, mut fates) = (case.clone(), withheld.iter());
    sent.script.retain(|action| matches!(action, Action::Edit(_)) || fates.next() == Some(&None));
    Ok((sent, withheld))
}

/// For each question, whether it is asked at a node of the input where no arm applies.
fn without_arm(case: &Case) -> Vec<bool> {
    let grammar = &case.grammar;
    let lacks = |(question, tree): (&Question, Arc<Tree>)| {
        let attr = grammar.attribute_named(&question.attr).expect("the case is well formed");
        matches!(question.at, NodeRef::Input(at) if !grammar.nodes_defining(attr, &tree).contains(&at))
    };
    case.questions_with_trees().into_iter().map(lacks).collect()
}
