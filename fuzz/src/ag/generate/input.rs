//! The tree of a generated case.

use crate::trees::Choices;
use crate::trees::{Scalars, Space};
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{KindId, NodeId, Shape, Slot, Sort, Tree, TreeBuilder};
use arbitrary::Unstructured;

thread_local!(static SCALARS: Scalars = Scalars::default());

pub fn space(shape: &Shape, features: &Features) -> Space {
    let mut scalars = SCALARS.with(Scalars::clone);
    if !features.contains(&Feature::BigIntegers) {
        scalars.ints.values.retain(|n| n.as_integer().is_some_and(|n| i16::try_from(n).is_ok()));
    }
    Space::new(shape, scalars)
}

pub fn tree(
    dice: &mut Unstructured,
    space: &Space,
    features: &Features,
    grammar: &Grammar,
) -> Tree {
    let is_circular = grammar.attributes.iter().any(|one| matches!(one.mode, Mode::Circular(_)));
    // Nested fixed points cost the oracle exponential time, so most such trees are small.
    let (small, large) =
        if is_circular { (dice.between(2, 6), 7) } else { (dice.between(3, 10), 10) };
    let size = if dice.percent(large) { dice.between(10, 24) } else { small };
    let height = match features.contains(&Feature::DeepTrees) {
        true => Some([300, 6_000, 20_000, 100_000][dice.weighted(&[12, 18, 2, 1])]),
        false => dice.percent(15).then_some(size),
    };
    let chain = height.and_then(|height| chain(dice, space, height));
    chain.or_else(|| space.random(dice, size)).expect("a generated grammar has inputs")
}

/// A tree of about this height in which the same two links alternate.
fn chain(dice: &mut Unstructured, space: &Space, height: usize) -> Option<Tree> {
    let shape = &space.shape;
    let spine = |owner: KindId, child: KindId| {
        shape
            .kind(owner)
            .fields
            .iter()
            .position(|field| field.sort().is_some_and(|sort| sort.contains(child)))
    };
    let kind = dice.any(shape.kind_ids().filter(|&kind| spine(kind, kind).is_some()))?;
    let top =
        dice.any(shape.start.kinds.iter().copied().filter(|&top| spine(top, kind).is_some()))?;
    let mut smallest =
        |kind| space.random_of(&Sort { name: "".into(), kinds: vec![kind] }, dice, 1);
    let (links, cap) = ([smallest(kind)?, smallest(kind)?], smallest(top)?);

    let mut builder = TreeBuilder::default();
    let mut below = builder.copy(&links[0], Tree::ROOT);
    for level in 2..height {
        below = wrap(&mut builder, &links[level % 2], spine(kind, kind)?, below);
    }
    let root = wrap(&mut builder, &cap, spine(top, kind)?, below);
    Some(builder.finish(root))
}

/// A copy of the link, with the child as the content of one field.
fn wrap(builder: &mut TreeBuilder, link: &Tree, field: usize, child: NodeId) -> NodeId {
    let node = builder.copy(link, Tree::ROOT);
    match &mut builder.slots_mut(node)[field] {
        Slot::Children(children) => *children = [child].into(),
        single => *single = Slot::Child(Some(child)),
    }
    node
}
