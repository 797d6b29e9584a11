//! Shorter and simpler scripts.

use super::variant::{Variant, plainest};
use super::{Attempt, attempt};
use crate::ag::renumber::origins;
use crate::trees::{Scalars, Space};
use agoracle_syntax::ag::parameter_types;
use agoracle_syntax::{Action, Case, Edit, Shape, Sort, Tree};

pub fn fewer(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let length = case.script.len();
    let keeping = move |keeps: Box<dyn Fn(usize) -> bool>| {
        attempt(move || {
            let mut variant = Variant::of(case);
            (0..length).filter(|&at| !keeps(at)).for_each(|at| variant.script[at] = None);
            variant.finish()
        })
    };
    let singles = (0..length)
        .filter(move |_| length > 1)
        .map(move |only| keeping(Box::new(move |at| at == only)));
    let prefixes = (2..length).map(move |end| keeping(Box::new(move |at| at < end)));
    let gaps = (0..length).map(move |gone| keeping(Box::new(move |at| at != gone)));
    singles.chain(prefixes).chain(gaps).chain([attempt(move || starting_from_the_first_edit(case))])
}

/// The tree after the first edit becomes the input.
fn starting_from_the_first_edit(case: &Case) -> Option<Case> {
    let first = case.script.iter().position(|action| matches!(action, Action::Edit(_)))?;
    let Action::Edit(edit) = &case.script[first] else { return None };
    let tree = edit.apply(&case.grammar.shape, &case.tree).ok()?;
    let renumbering = crate::ag::renumber::Renumbering::of(&origins(edit, &case.tree));
    let earlier =
        case.questions().take(first).filter_map(|question| renumbering.question(question));
    let script = earlier.map(Action::Ask).chain(case.script[first + 1..].iter().cloned()).collect();
    Some(Case { grammar: case.grammar.clone(), tree, script })
        .filter(|case| case.questions().next().is_some())
}

pub fn simpler(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    case.script.iter().enumerate().flat_map(move |(at, action)| {
        simpler_actions(case, action).into_iter().map(move |simpler| {
            attempt(move || {
                let mut variant = Variant::of(case);
                variant.script[at] = Some(simpler);
                variant.finish()
            })
        })
    })
}

fn simpler_actions(case: &Case, action: &Action) -> Vec<Action> {
    let shape = &case.grammar.shape;
    match action {
        Action::Ask(question) => {
            let attr = case.grammar.attribute_named(&question.attr);
            let params = attr.into_iter().flat_map(|attr| parameter_types(&case.grammar, attr));
            let with_plainest = params.enumerate().map(|(at, param)| {
                let mut question = question.clone();
                question.args[at] = plainest(&param);
                Action::Ask(question)
            });
            with_plainest.collect()
        }
        Action::Edit(Edit::Replace { node, with }) => {
            let replace = |with| Action::Edit(Edit::Replace { node: *node, with });
            smaller_parts(shape, with).into_iter().map(replace).collect()
        }
        Action::Edit(Edit::Insert { place, tree }) => {
            let insert = |tree| Action::Edit(Edit::Insert { place: *place, tree });
            smaller_parts(shape, tree).into_iter().map(insert).collect()
        }
        Action::Edit(_) => vec![],
    }
}

/// Smaller trees with a root of any kind.
fn smaller_parts(shape: &Shape, tree: &Tree) -> Vec<Tree> {
    let start = Sort { name: "".into(), kinds: shape.kind_ids().collect() };
    Space::new(&Shape { start, ..shape.clone() }, Scalars::default()).smaller(tree).collect()
}
