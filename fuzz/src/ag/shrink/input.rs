//! Smaller trees, with the script following their nodes.

use super::variant::Variant;
use super::{Attempt, LARGE_TREE, attempt};
use crate::trees::{Scalars, Space};
use agoracle_syntax::{Case, Edit, NodeId, Slot, Tree, TreeBuilder};
use itertools::Itertools;

pub fn smaller(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    // A large candidate takes so long to judge that only bold ones are tried.
    let trees = std::iter::once_with(|| match case.tree.size() > LARGE_TREE {
        true => without_the_top(case),
        false => Space::new(&case.grammar.shape, Scalars::default()).smaller(&case.tree).collect(),
    });
    let aligned = trees.flatten().flat_map(move |tree| {
        let alignments = [false, true].map(|from_the_end| align(&case.tree, &tree, from_the_end));
        let variant = move |origins| (tree.clone(), origins);
        alignments.into_iter().dedup().map(variant).map(move |(tree, origins)| {
            attempt(move || Variant::with_tree(case, tree, origins).finish())
        })
    });
    narrower(case).chain(aligned)
}

/// Without a half, a quarter and so on of the longest list of children, from either end.
fn narrower(case: &Case) -> impl Iterator<Item = Attempt<'_>> {
    let tree = &case.tree;
    let lists = tree.nodes().flat_map(|node| {
        let slots = tree.slots(node).iter().enumerate();
        slots.map(move |(field, slot)| (node, field, slot.children()))
    });
    let longest = lists.max_by_key(|list| list.2.len()).filter(|list| list.2.len() > 8);
    longest.into_iter().flat_map(move |(parent, field, children)| {
        let all = children.len();
        let counts =
            std::iter::successors(Some(all / 2), |&count| (count > 1).then_some(count / 2));
        counts.flat_map(move |count| [0..count, all - count..all]).map(move |gone| {
            attempt(move || {
                let lost = children[gone.start]..tree.descendants(children[gone.end - 1]).end;
                let kept = [&children[..gone.start], &children[gone.end..]].concat();
                let mut builder = TreeBuilder::default();
                let root = builder.copy(tree, Tree::ROOT);
                builder.slots_mut(parent)[field] = Slot::Children(kept.into());
                let origins = tree.nodes().filter(|node| !lost.contains(node)).map(Some).collect();
                Variant::with_tree(case, builder.finish(root), origins).finish()
            })
        })
    })
}

/// With a node from far down, at 15/16, 1/2, ... 1/32 of the preorder, hung right below the root.
fn without_the_top(case: &Case) -> Vec<Tree> {
    let tree = &case.tree;
    let largest = |nodes: &mut dyn Iterator<Item = NodeId>| {
        nodes.max_by_key(|&node| tree.descendants(node).len())
    };
    let spine = std::iter::successors(Some(Tree::ROOT), |&node| largest(&mut tree.children(node)))
        .collect_vec();
    let hoisted = [30, 16, 8, 4, 2, 1].into_iter().filter_map(|share| {
        let edit = Edit::Replace {
            node: *spine.get(1)?,
            with: tree.subtree(spine[spine.len() * share / 32]),
        };
        edit.apply(&case.grammar.shape, tree).ok()
    });
    hoisted.collect()
}

/// Guesses which old node each node of a smaller tree stands for. Where subtrees look alike there
/// is more than one answer, so the match is made from either end.
fn align(old: &Tree, new: &Tree, from_the_end: bool) -> Vec<Option<NodeId>> {
    let order = |tree: &Tree| match from_the_end {
        true => tree.nodes().rev().collect_vec(),
        false => tree.nodes().collect_vec(),
    };
    let scalars = |slot: &&Slot| matches!(slot, Slot::Value(_));
    let is_same = |a: NodeId, b: NodeId| {
        old.kind(a) == new.kind(b)
            && old.slots(a).iter().filter(scalars).eq(new.slots(b).iter().filter(scalars))
    };
    let (candidates, nodes) = (order(old), order(new));
    let mut origins = vec![None; nodes.len()];
    let mut next = 0;
    for (done, &node) in nodes.iter().enumerate() {
        // Enough old nodes must be left for the new ones still to come.
        let spare = (candidates.len() + done).saturating_sub(nodes.len() + next);
        next += candidates
            .iter()
            .skip(next)
            .take(spare + 1)
            .position(|&one| is_same(one, node))
            .unwrap_or(0);
        origins[node as usize] = candidates.get(next).copied();
        next += 1;
    }
    origins
}
