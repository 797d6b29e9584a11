//! Smaller cases. Grammar, tree and script shrink together, and each candidate is well formed.

mod actions;
mod declarations;
mod expressions;
mod input;
mod variant;
mod walk;

use super::judge::LARGE_TREE;
use crate::campaign::{Candidates, Size};
use crate::planted::{Doubt, Planted};
use agoracle_syntax::ag::Mode;
use agoracle_syntax::ag::ast::DeclKind;
use agoracle_syntax::{Action, Case, Edit, Limits, Slot, Tree, Value};

/// A way to make a candidate. Most are passed over, so the work waits until it is wanted.
type Attempt<'a> = Box<dyn FnOnce() -> Option<Case> + 'a>;

fn attempt<'a>(make: impl FnOnce() -> Option<Case> + 'a) -> Attempt<'a> {
    Box::new(make)
}

/// The candidates from a position on, each with its position.
pub fn smaller(case: &Case, position: usize) -> Candidates<'_, (usize, Case)> {
    let attempts = declarations::pruned(case)
        .chain(actions::fewer(case))
        .chain(input::smaller(case))
        .chain(declarations::fewer(case))
        .chain(expressions::simpler(case))
        .chain(declarations::simpler(case))
        .chain(actions::simpler(case));
    // Where a fixed point is not monotone, engines differ with no fault of theirs.
    let before = doubt(case);
    Box::new(
        made(attempts, position)
            .filter(move |(_, one)| before == Doubt::Order || doubt(one) <= before),
    )
}

/// As [`smaller`], for a grammar that must stay as it is.
pub fn smaller_inputs(case: &Case) -> Candidates<'_, Case> {
    let attempts = actions::fewer(case).chain(input::smaller(case)).chain(actions::simpler(case));
    Box::new(made(attempts, 0).map(|(_, candidate)| candidate))
}

fn made<'a>(
    attempts: impl Iterator<Item = Attempt<'a>>,
    position: usize,
) -> impl Iterator<Item = (usize, Case)> {
    attempts.enumerate().skip(position).filter_map(|(at, make)| Some((at, make()?)))
}

fn doubt(case: &Case) -> Doubt {
    let is_circular =
        case.grammar.attributes.iter().any(|one| matches!(one.mode, Mode::Circular(_)));
    let observed = is_circular.then(|| Planted::sound(Limits::SEARCH).observe(case).ok()).flatten();
    observed.map_or(Doubt::None, |observed| observed.doubt)
}

pub fn size(case: &Case) -> Size {
    let grammar = &case.grammar;
    let is_definition =
        |kind: &DeclKind| matches!(kind, DeclKind::Attr(_) | DeclKind::Coll(_) | DeclKind::Fun(_));
    let action = |action: &Action| match action {
        Action::Ask(question) => question.args.iter().map(weight).sum(),
        Action::Edit(Edit::Insert { tree, .. } | Edit::Replace { with: tree, .. }) => {
            5 + tree_weight(tree)
        }
        Action::Edit(Edit::Set { value, .. }) => 5 + weight(value),
        Action::Edit(_) => 5,
    };
    Size {
        definitions: grammar.module.decls.iter().filter(|decl| is_definition(&decl.kind)).count(),
        nodes: case.tree.size(),
        questions: case.questions().count(),
        rest: walk::weight(&grammar.module)
            + tree_weight(&case.tree)
            + case.script.iter().map(action).sum::<usize>(),
    }
}

/// More for a larger tree, and for larger scalars in it.
pub(super) fn tree_weight(tree: &Tree) -> usize {
    let slot = |slot: &Slot| if let Slot::Value(value) = slot { weight(value) } else { 0 };
    tree.nodes().map(|node| 1 + tree.slots(node).iter().map(slot).sum::<usize>()).sum()
}

fn weight(value: &Value) -> usize {
    let items = |items: &mut dyn Iterator<Item = &Value>| items.map(|item| 1 + weight(item)).sum();
    match value {
        Value::Bool(truth) => usize::from(*truth),
        Value::Number(number) => {
            let small =
                i8::try_from(number.numerator()).map_or(200, |n| usize::from(n.unsigned_abs()));
            small + number.to_string().len()
        }
        Value::Text(text) => text.bytes().map(usize::from).sum(),
        Value::List(list) | Value::Tuple(list) => items(&mut list.iter()),
        Value::Set(set) => items(&mut set.iter()),
        Value::Map(map) => items(&mut map.iter().flat_map(|(key, value)| [key, value])),
        Value::Node(_) => 1,
        Value::Null | Value::Term(_) | Value::Eod => 0,
    }
}
