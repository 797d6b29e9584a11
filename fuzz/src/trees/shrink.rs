//! Smaller trees.

use super::Space;
use super::change::{Change, scalars_in};
use agoracle_syntax::{Element, Field, KindId, NodeId, Slot, Tree, Value};
use dashu::base::UnsignedAbs;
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
        cuts.chain(hoists).chain(stumps).chain(scalars)
    }

    /// A tree that `keeps` accepts, with no smaller neighbour that it accepts, and plain names.
    pub fn shrink(&self, mut tree: Tree, mut keeps: impl FnMut(&Tree) -> bool) -> Tree {
        loop {
            let Some(smaller) = self.smaller(&tree).find(&mut keeps) else { break };
            tree = smaller;
        }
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
        let mut names = super::name_sites(&self.shape, names_from);
        super::with_names(&self.shape, &self.build(&cells), |_, name| {
            names.next().unwrap_or(name).clone()
        })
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
        let options = items
            .iter()
            .enumerate()
            .flat_map(|(at, old)| simpler(old).into_iter().map(move |new| (at, new)));
        options.filter_map(move |(at, new)| {
            let mut change = Change::of(&self.shape, tree);
            *change.slot(node, index) = Slot::Value(match field.arity.is_list() {
                true => Value::list([&items[..at], &[new], &items[at + 1..]].concat()),
                false => new,
            });
            change.finish()
        })
    }
}

/// The whole, its halves, their halves and so on.
fn stretches(length: usize) -> impl Iterator<Item = Range<usize>> {
    let widths = std::iter::successors(Some(length), |width| Some(width / 2));
    widths.take_while(|&width| width > 0).flat_map(move |width| {
        (0..length).step_by(width).map(move |start| start..length.min(start + width))
    })
}

fn simpler(value: &Value) -> Vec<Value> {
    let mut simpler = match (value, value.as_integer()) {
        (Value::Bool(true), _) => vec![Value::Bool(false)],
        (_, Some(n)) if !n.is_zero() => {
            let nearer = [0.into(), n.unsigned_abs().into(), n / 2, n - n.signum()];
            nearer.into_iter().map(Value::number).collect()
        }
        (Value::Text(text), _) if !text.is_empty() => {
            let (mut front, mut back) = (text.chars(), text.chars());
            let _ = (front.next_back(), back.next());
            ["", "a", front.as_str(), back.as_str()].map(Value::text).into()
        }
        _ => Vec::new(),
    };
    simpler.dedup();
    simpler.retain(|other| other != value);
    simpler
}
