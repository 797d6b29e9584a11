//! Construction 2: the conditions that link an earlier input attribute to a premise's result.

use super::conditional::{Condition, Formula, Production, Selector, Step, leaf_types};
use agoracle_syntax::Type;
use agoracle_syntax::typol::{JudgementId, Program};

/// The condition s₁(b₁) = s₂(b₂), where b₁ is known before the premise that synthesizes b₂.
pub struct Link<'a> {
    /// The step of the condition.
    pub condition: usize,
    /// The step of that premise, its judgement, and the leaf that is b₂.
    pub premise: usize,
    pub judgement: JudgementId,
    pub leaf: usize,
    /// s₁(b₁)
    pub given: &'a Formula,
    /// s₂(b₂)
    pub own: &'a Formula,
    /// Of both sides.
    pub ty: Type,
}

pub fn links<'a>(program: &Program, production: &'a Production) -> Vec<Link<'a>> {
    let link = |(condition, step): (usize, &'a Step)| {
        let Step::Require(Condition::Equal(own, given)) = step else { return None };
        let Formula::Synthesized { step: premise, leaf } = *own.whole() else { return None };
        let Step::Judge { judgement, .. } = production.steps[premise] else { return None };
        let is_earlier = match *given.whole() {
            Formula::Subject | Formula::Inherited(_) => true,
            Formula::Synthesized { step, .. } | Formula::Defined(step) => step < premise,
            _ => false,
        };
        let whole = leaf_types(&program.judgements[judgement].synthesized).swap_remove(leaf);
        let ty = selected(program, own, whole).filter(|_| is_earlier)?;
        Some(Link { condition, premise, judgement, leaf, given, own, ty })
    };
    production.steps.iter().enumerate().filter_map(link).collect()
}

/// The type of a formula that selects from a value of this type.
fn selected(program: &Program, formula: &Formula, whole: Type) -> Option<Type> {
    let Formula::Select(outer, selector) = formula else { return Some(whole) };
    match (selector, selected(program, outer, whole)?) {
        (Selector::Part(part), Type::Tuple(parts)) => Some(parts[*part].clone()),
        (Selector::Item(..), Type::List(item)) => Some((*item).clone()),
        (Selector::Field(name, kinds), _) => {
            let kind = program.grammar.shape.kind(*kinds.first()?);
            Some(kind.fields[kind.field_named(name)?].ty())
        }
        (_, list) => Some(list),
    }
}
