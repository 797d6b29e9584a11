//! The tree of a generated case.

use super::sizes::{beside_a_threshold, lengthened};
use crate::trees::Choices;
use crate::trees::{Scalars, Space};
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Element, KindId, NodeId, Shape, Slot, Sort, Tree, TreeBuilder, Value};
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
    is_chain: bool,
) -> Tree {
    let is_circular = grammar.attributes.iter().any(|one| matches!(one.mode, Mode::Circular(_)));
    // Nested fixed points cost the oracle exponential time, and each link of a chain multiplies
    // the work, so most such trees are small.
    let (small, large) = match (is_chain, is_circular) {
        (true, _) => (dice.between(3, 6), 3),
        (_, true) => (dice.between(2, 6), 7),
        _ => (dice.between(3, 10), 10),
    };
    let size = if dice.percent(large) { dice.between(10, 24) } else { small };
    let height = match features.contains(&Feature::DeepTrees) {
        true => Some([300, 6_000, 20_000, 100_000][dice.weighted(&[12, 18, 2, 1])]),
        false => dice.percent(15).then_some(size),
    };
    let chain = height.and_then(|height| chain(dice, space, height));
    chain.or_else(|| space.random(dice, size)).expect("a generated grammar has inputs")
}

/// What is made large in a tree, up to which threshold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Growth {
    None,
    Wide {
        most: usize,
    },
    Deep {
        most: usize,
    },
    /// Texts, and lists of scalars.
    Long,
}

impl Growth {
    pub fn drawn(dice: &mut Unstructured, allowed: &Features) -> Growth {
        // An evaluator that is not made for large trees may take minutes over the widest.
        let is_robust = allowed.contains(&Feature::DeepTrees);
        let deepest = if is_robust { 1_000 } else { 128 };
        match dice.weighted(&[50, 34, 20, 16, usize::from(is_robust)]) {
            0 => Growth::None,
            1 => Growth::Wide { most: 1_000 },
            2 => Growth::Deep { most: deepest },
            3 => Growth::Long,
            _ => Growth::Wide { most: 65_536 },
        }
    }

    pub fn applied(self, dice: &mut Unstructured, space: &Space, tree: Tree, cap: usize) -> Tree {
        let grown = match self {
            Growth::None => None,
            Growth::Wide { most } => {
                let width = if most.min(cap) > 1_000 {
                    most + 2
                } else {
                    beside_a_threshold(dice, most.min(cap))
                };
                widened(dice, space, &tree, width)
            }
            Growth::Deep { most } => {
                let height = beside_a_threshold(dice, most.min(cap));
                chain(dice, space, height + 2)
            }
            Growth::Long => {
                let length = if dice.one_in(4) { 3 } else { beside_a_threshold(dice, cap) };
                widened(dice, space, &tree, 6)
                    .map(|tree| with_long_fields(&space.shape, &tree, length))
            }
        };
        grown.unwrap_or(tree)
    }
}

/// With more children in front of those in a list of the root.
fn widened(dice: &mut Unstructured, space: &Space, tree: &Tree, width: usize) -> Option<Tree> {
    let fields = &space.shape.kind(tree.kind(Tree::ROOT)).fields;
    let field = fields.iter().position(|one| one.arity.is_list() && one.sort().is_some())?;
    let sort = fields[field].sort()?;
    let samples = (0..5).map(|_| space.random_of(sort, dice, 1)).collect::<Option<Vec<_>>>()?;
    let old = tree.slots(Tree::ROOT)[field].children();
    let mut builder = TreeBuilder::default();
    let root = builder.copy(tree, Tree::ROOT);
    let more = samples.iter().cycle().take(width.saturating_sub(old.len()));
    let children =
        more.map(|one| builder.copy(one, Tree::ROOT)).chain(old.iter().copied()).collect();
    builder.slots_mut(root)[field] = Slot::Children(children);
    Some(builder.finish(root))
}

fn with_long_fields(shape: &Shape, tree: &Tree, length: usize) -> Tree {
    let mut builder = TreeBuilder::default();
    let root = builder.copy(tree, Tree::ROOT);
    for node in tree.nodes() {
        for (field, slot) in shape.kind(tree.kind(node)).fields.iter().zip(builder.slots_mut(node))
        {
            if let Slot::Value(value) = slot {
                if field.element == Element::Int && *value == Value::list([]) {
                    *value = Value::list([1, 2].map(Value::number));
                }
                *value = lengthened(value, length);
            }
        }
    }
    builder.finish(root)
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
