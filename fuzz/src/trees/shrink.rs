//! Smaller trees.

use super::Space;
use super::change::{Change, name_sites, scalars_in, with_names};
use crate::shrink::greedily;
use agoracle_syntax::{Element, Field, KindId, NodeId, Slot, Tree, Value};
use dashu::base::UnsignedAbs;
use dashu::integer::IBig;
use itertools::Itertools;
use std::ops::Range;

impl Space {
    /// Inputs that are smaller, or as large with simpler scalars; the boldest first.
    /// Taking one again and again comes to an end.
    pub fn smaller<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = Tree> + 'a {
        let cuts = self.fields(tree).flat_map(|(node, field, _)| self.cuts(tree, node, field));
        let hoists = tree.nodes().flat_map(|node| self.hoists(tree, node));
        let stumps = tree.nodes().flat_map(|node| self.stumps(tree, node));
        let scalars = self.fields(tree).flat_map(|place| self.simpler_scalars(tree, place));
        cuts.chain(hoists).chain(stumps).chain(scalars).chain(self.simpler_together(tree))
    }

    /// With one number or string simpler in all the places where it stands, which keeps them equal.
    fn simpler_together<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = Tree> + 'a {
        let held =
            [Element::Int, Element::Str].into_iter().flat_map(|one| self.scalars_of(tree, &one));
        let groups = std::iter::once(held).flat_map(|held| {
            held.map(|(place, value)| (value, place)).into_group_map().into_iter().sorted()
        });
        groups.filter(|(_, places)| places.len() > 1).flat_map(move |(old, places)| {
            simpler_scalar(&old).into_iter().map(move |new| self.with_scalar(tree, &places, &new))
        })
    }

    /// A tree that `keeps` accepts, with no smaller neighbour that it accepts, and plain names.
    pub fn shrink(&self, tree: Tree, mut keeps: impl FnMut(&Tree) -> bool) -> Tree {
        let tree = greedily(tree, |tree, from| {
            self.smaller(tree).enumerate().skip(from).find(|(_, smaller)| keeps(smaller))
        });
        Some(self.renamed(&tree)).filter(keeps).unwrap_or(tree)
    }

    /// Without a stretch of a list, or without an optional child.
    fn cuts<'a>(&'a self, tree: &'a Tree, node: NodeId, field: u32) -> impl Iterator<Item = Tree> {
        let slot = &tree.slots(node)[field as usize];
        let length = match slot {
            Slot::Value(Value::List(items)) => items.len(),
            _ => slot.children().len(),
        };
        let least = super::sizes::least_length(self.field(tree, node, field));
        stretches(length).filter(move |cut| length - cut.len() >= least).filter_map(move |cut| {
            let mut change = Change::of(&self.shape, tree);
            match change.slot(node, field) {
                Slot::Value(Value::List(items)) => {
                    *items = [&items[..cut.start], &items[cut.end..]].concat().into();
                }
                _ => change.splice(node, field, cut, &[]),
            }
            change.finish()
        })
    }

    /// With a descendant in place of the node, or in a list, the elements of a list below it.
    fn hoists<'a>(&'a self, tree: &'a Tree, node: NodeId) -> impl Iterator<Item = Tree> {
        let sort = self.sort_at(tree, node);
        let at = tree.position(node);
        let in_list = at.is_some_and(|at| self.field(tree, at.parent, at.field).arity.is_list());
        let slots = tree.descendants(node).flat_map(|below| tree.slots(below)).map(Slot::children);
        let groups = slots.flat_map(move |children| {
            let whole = (in_list && children.len() > 1).then_some(children);
            whole.into_iter().chain(children.chunks(1))
        });
        let fitting = groups.filter(|group| group.iter().all(|&one| sort.contains(tree.kind(one))));
        fitting.filter_map(move |group| {
            let mut change = Change::of(&self.shape, tree);
            change.replace(node, group);
            change.finish()
        })
    }

    /// With the smallest tree of some kind in place of the node. That takes the node's names, and
    /// then in turn each of its children in each field that will have it.
    fn stumps<'a>(&'a self, tree: &'a Tree, node: NodeId) -> impl Iterator<Item = Tree> {
        let kinds = self.sort_at(tree, node).kinds.iter();
        let subtree = tree.subtree(node);
        let size = subtree.size();
        let smaller = kinds.filter(move |&&kind| self.sizes.least(kind) < size);
        let stumps = smaller.flat_map(move |&kind| {
            let stump = self.stump(kind, &subtree);
            let fields = (0..).zip(&self.shape.kind(kind).fields);
            let kept = fields.cartesian_product(tree.children(node).collect_vec());
            let kept = kept.filter(|((_, field), child)| {
                field.sort().is_some_and(|sort| sort.contains(tree.kind(*child)))
            });
            [None].into_iter().chain(kept.map(Some)).filter_map(move |kept| {
                let mut change = Change::of(&self.shape, tree);
                let new = change.builder.copy(&stump, Tree::ROOT);
                if let Some(((index, _), child)) = kept {
                    let held = stump.slots(Tree::ROOT)[index as usize].children().len();
                    change.splice(new, index, 0..held, &[child]);
                }
                change.replace(node, &[new]);
                change.finish()
            })
        });
        stumps.filter(|changed| changed.size() < tree.size())
    }

    fn stump(&self, kind: KindId, names_from: &Tree) -> Tree {
        let (mut cells, mut next_name) = (Vec::new(), self.scalars.literal_names().len() as u32);
        self.push_least(kind, &mut next_name, &mut cells);
        let mut names = name_sites(&self.shape, names_from);
        with_names(&self.shape, &self.build(&cells), |_, name| names.next().unwrap_or(name).clone())
    }

    fn simpler_scalars<'a>(
        &'a self,
        tree: &'a Tree,
        (node, index, field): (NodeId, u32, &'a Field),
    ) -> impl Iterator<Item = Tree> {
        let items = match field.element {
            Element::Name => &[],
            _ => scalars_in(&tree.slots(node)[index as usize]),
        };
        let simpler = move |old: &Value| match self.scalars.token(tree.kind(node), index as usize) {
            Some(own) => own.values.iter().take_while(|value| *value != old).cloned().collect(),
            None => simpler_scalar(old),
        };
        let options = items
            .iter()
            .enumerate()
            .flat_map(move |(at, old)| simpler(old).into_iter().map(move |new| (at, new)));
        options.filter_map(move |(at, new)| {
            let mut change = Change::of(&self.shape, tree);
            *change.slot(node, index) = Slot::Value(match field.holds_list() {
                true => Value::list([&items[..at], &[new], &items[at + 1..]].concat()),
                false => new,
            });
            change.finish()
        })
    }
}

/// The whole, its halves, their halves and so on.
pub fn stretches(length: usize) -> impl Iterator<Item = Range<usize>> {
    let widths = std::iter::successors(Some(length), |width| Some(width / 2));
    widths.take_while(|&width| width > 0).flat_map(move |width| {
        (0..length).step_by(width).map(move |start| start..length.min(start + width))
    })
}

pub(super) fn simpler_scalar(value: &Value) -> Vec<Value> {
    let mut simpler = match (value, value.as_integer()) {
        (Value::Bool(true), _) => vec![Value::Bool(false)],
        (_, Some(n)) if !n.is_zero() => {
            // Ever shorter steps towards 0 find a threshold as a binary search does.
            let steps = std::iter::successors(Some(n / 4), |step: &IBig| Some(step / 2));
            let between = steps.take_while(|step| !step.is_zero()).map(|step| n - step);
            let nearer = [0.into(), n.unsigned_abs().into(), n / 2].into_iter().chain(between);
            nearer.chain([n - n.signum()]).map(Value::number).collect()
        }
        (Value::Number(fraction), None) => vec![Value::number(0), Value::number(fraction.trunc())],
        (Value::Text(text), _) if !text.is_empty() => {
            let letters = text.chars().collect_vec();
            let cuts = stretches(letters.len()).take(64);
            let shorter = cuts.map(|cut| [&letters[..cut.start], &letters[cut.end..]].concat());
            let (front, back) = (letters[..letters.len() - 1].to_vec(), letters[1..].to_vec());
            let plain = [vec![], vec!['a']].into_iter().chain(shorter).chain([front, back]);
            let all = plain.chain([vec!['a'; letters.len()]]).unique();
            all.map(|letters| Value::text(String::from_iter(letters))).collect()
        }
        _ => Vec::new(),
    };
    simpler.dedup();
    simpler.retain(|other| other != value);
    simpler
}
