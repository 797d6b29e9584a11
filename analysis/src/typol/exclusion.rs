//! Telling that two rules never both apply: one asks of a value what the other rules out.

use super::conditional::{Condition, Formula, Length, Production, Selector, Step};
use super::writer::{Guarded, Writer};
use agoracle_syntax::KindId;
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::{Grammar, print};
use itertools::Itertools;
use std::collections::HashMap;

/// What a condition implies of one value, which is spelt alike in every rule that has it.
pub struct Fact {
    /// The step that requires it.
    pub step: usize,
    about: Expr,
    claim: Claim,
    /// Whether it is part of the pattern of the conclusion's subject.
    is_of_subject: bool,
}

enum Claim {
    Kind(Vec<KindId>),
    Length(Length),
    /// With a literal.
    Is(Expr),
    IsNot(Expr),
}

/// The facts of each production.
pub fn facts(grammar: &Grammar, unparser: &Unparser, productions: &[Production]) -> Vec<Vec<Fact>> {
    // Sequents with the same subject and inherited positions get one name. Where all rules
    // exclude each other, such sequents synthesize the same.
    let mut names: HashMap<String, usize> = HashMap::new();
    let of_production = |(number, production): (usize, &Production)| {
        let (mut results, mut facts) = (HashMap::<usize, Expr>::new(), Vec::new());
        for (index, step) in production.steps.iter().enumerate() {
            let result = |step: &usize| {
                results.get(step).cloned().unwrap_or(var(format!("#later {number} {step}")))
            };
            let input = |input: &Formula| {
                Guarded::from(match input {
                    Formula::Inherited(leaf) => var(format!("#inherited {leaf}")),
                    Formula::Synthesized { step, leaf } => project(result(step), *leaf),
                    Formula::Defined(step) => result(step),
                    Formula::Unified => var(format!("#unified {number} {index}")),
                    _ => var("#subject"),
                })
            };
            let writer = Writer { grammar, unparser, input: &input };
            let spelt = match step {
                Step::Require(condition) => {
                    let is_of_subject = is_of_subject(condition);
                    let fact = |(about, claim)| Fact { step: index, about, claim, is_of_subject };
                    facts.extend(claims(&writer, condition).into_iter().map(fact));
                    continue;
                }
                Step::Define(formula, _) => writer.formula(formula).value,
                Step::Judge { judgement, subject, inherited } => {
                    let given =
                        writer.values(std::iter::once(subject).chain(inherited), &mut Vec::new());
                    call(format!("#{judgement}"), given)
                }
            };
            let next = names.len();
            results.insert(
                index,
                var(format!("#{}", names.entry(print::expr(&spelt)).or_insert(next))),
            );
        }
        facts
    };
    productions.iter().enumerate().map(of_production).collect()
}

fn is_of_subject(condition: &Condition) -> bool {
    let (Condition::Kind(formula, _)
    | Condition::Length(formula, _)
    | Condition::Equal(formula, Formula::Constant(_))) = condition
    else {
        return false;
    };
    *formula == Formula::Subject || formula.is_within(&Formula::Subject)
}

fn claims(writer: &Writer, condition: &Condition) -> Vec<(Expr, Claim)> {
    let mut claims = Vec::new();
    match condition {
        Condition::Kind(node, kinds) => {
            claims.push((writer.formula(node).value, Claim::Kind(kinds.clone())))
        }
        Condition::Length(items, length) => {
            claims.push((writer.formula(items).value, Claim::Length(*length)))
        }
        Condition::Equal(..) => assume(writer.test(condition).value, true, &mut claims),
        Condition::HasValue(_) => {}
    }
    claims
}

/// What follows if a test comes out this way.
fn assume(test: Expr, holds: bool, claims: &mut Vec<(Expr, Claim)>) {
    use Operator::*;
    let (operator, a, b) = match test.kind.clone() {
        ExprKind::Not(inner) => return assume(*inner, !holds, claims),
        ExprKind::Binary(operator, a, b) => (operator, *a, *b),
        _ => return claims.push((test, Claim::Is(truth(holds)))),
    };
    match (operator, holds) {
        (NotEqual | Greater | GreaterOrEqual, _) => return assume(opposite(test), !holds, claims),
        (And, true) | (Or, false) => {
            [a, b].into_iter().for_each(|part| assume(part, holds, claims))
        }
        (Less, _) => return assume(binary(b, LessOrEqual, a), !holds, claims),
        (LessOrEqual, false) => {
            claims.push((binary(b.clone(), LessOrEqual, a.clone()), Claim::Is(truth(true))));
            assume(equal(a, b), false, claims);
        }
        (Equal, _) => {
            claims.push((equal(b.clone(), a.clone()), Claim::Is(truth(holds))));
            for (about, other) in [(&a, &b), (&b, &a)] {
                let claim = match holds {
                    _ if *other == list([]) => {
                        Claim::Length(Length { least: usize::from(!holds), is_exact: holds })
                    }
                    _ if !is_literal(other) => continue,
                    true => Claim::Is(other.clone()),
                    false => Claim::IsNot(other.clone()),
                };
                claims.push((about.clone(), claim));
            }
        }
        _ => {}
    }
    claims.push((test, Claim::Is(truth(holds))));
}

/// Two of these are equal only if they are spelt alike.
fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Negate(inner) => matches!(inner.kind, ExprKind::Int(_)) && **inner != int(0),
        kind => {
            matches!(kind, ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Str(_) | ExprKind::Null)
        }
    }
}

impl Claim {
    fn rules_out(&self, other: &Claim) -> bool {
        match (self, other) {
            (Claim::Kind(a), Claim::Kind(b)) => a.iter().all(|kind| !b.contains(kind)),
            (Claim::Kind(_), Claim::Is(value)) => *value == null(),
            (Claim::Length(a), Claim::Length(b)) => a.is_exact && a.least < b.least,
            (Claim::Is(a), Claim::Is(b)) => a != b,
            (Claim::Is(a), Claim::IsNot(b)) => a == b,
            _ => false,
        }
    }
}

/// The pairs of facts, one of each rule, that cannot both hold.
pub fn conflicts<'f>(a: &'f [Fact], b: &'f [Fact]) -> impl Iterator<Item = (&'f Fact, &'f Fact)> {
    let conflict = |a: &Fact, b: &Fact| a.claim.rules_out(&b.claim) || b.claim.rules_out(&a.claim);
    a.iter().cartesian_product(b).filter(move |(a, b)| conflict(a, b) && a.about == b.about)
}

pub fn share_a_kind(a: &Production, b: &Production) -> bool {
    a.kinds.iter().zip(&b.kinds).all(|(a, b)| a.iter().any(|kind| b.contains(kind)))
}

pub fn have_different_subjects(a: &[Fact], b: &[Fact]) -> bool {
    conflicts(a, b).any(|(a, b)| a.is_of_subject && b.is_of_subject)
}

/// Whether some sequent is seen to suit both of two rules that have no conflict. That is so if
/// they ask only for shapes and literals in their conclusions, and equate only what is otherwise free.
pub fn surely_overlap(a: &Production, b: &Production) -> bool {
    fn is_given(formula: &Formula) -> bool {
        matches!(formula.whole(), Formula::Subject | Formula::Inherited(_))
    }
    fn passes_a_rest(formula: &Formula) -> bool {
        matches!(formula, Formula::Select(whole, selector)
            if matches!(selector, Selector::Rest(_)) || passes_a_rest(whole))
    }
    /// The way to a part, whatever pattern it was reached through.
    fn route(formula: &Formula) -> String {
        match formula {
            Formula::Select(whole, Selector::Part(at) | Selector::Item(at, _)) => {
                format!("{}{at}/", route(whole))
            }
            Formula::Select(whole, Selector::Field(name, _)) => format!("{}{name}/", route(whole)),
            other => format!("{other:?}/"),
        }
    }
    let (mut shaped, mut equated) = (Vec::new(), Vec::new());
    for step in a.steps.iter().chain(&b.steps) {
        match step {
            Step::Require(Condition::Kind(one, _) | Condition::Length(one, _))
            | Step::Require(Condition::Equal(one, Formula::Constant(_))) => shaped.push(one),
            Step::Require(Condition::Equal(left, right)) => equated.extend([left, right]),
            _ => {}
        }
    }
    let are_apart = |a: &Formula, b: &Formula| !route(a).starts_with(&route(b));
    shaped.iter().chain(&equated).all(|one| is_given(one) && !passes_a_rest(one))
        && equated.iter().all(|one| shaped.iter().all(|other| are_apart(other, one)))
        && equated
            .iter()
            .array_combinations()
            .all(|[a, b]| route(a) == route(b) || (are_apart(a, b) && are_apart(b, a)))
}
