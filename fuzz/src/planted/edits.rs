//! Edits. A cached value stays if all that it read of the tree is still so.

use super::Fault;
use super::demand::{Entry, Evaluator, Key, Reads};
use super::fixed_point::Iteration;
use super::forest::{Forest, Node, Val};
use crate::trees::renumber::{Renumbering, origins};
use agoracle_syntax::ag::Intrinsic;
use agoracle_syntax::{Edit, NodeId, Position};
use std::borrow::Cow;

/// Something that an equation read of the input.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Intrinsic(NodeId, Intrinsic, Val),
    Position(NodeId, Option<Position>),
    /// True of no edited tree.
    Everything,
}

impl Evaluator<'_> {
    pub fn edit(&mut self, edit: &Edit) {
        let numbers = Renumbering::of(&origins(edit, &self.forest.input));
        self.passage.edit(edit, &self.forest.input, &numbers);
        let edited = edit.apply(&self.grammar.shape, &self.forest.input);
        self.forest = Forest::new(self.grammar, Cow::Owned(edited.expect("a well-formed edit")));
        let old = std::mem::take(&mut self.cache);
        self.cache =
            old.iter().filter_map(|(key, entry)| self.carried(&numbers, key, entry)).collect();
        self.fire(true, "edits");
        self.fire(self.cache.len() < old.len(), "edits that reach a cached value");
        self.marks.clear();
        self.iteration = Iteration::default();
    }

    /// The entry in the new numbers, if it still holds.
    fn carried(&self, numbers: &Renumbering, key: &Key, entry: &Entry) -> Option<(Key, Entry)> {
        let node = |node: Node| match node.tree {
            0 => Some(Node { tree: 0, id: numbers.node(node.id)? }),
            named => (named <= self.grammar.trees.len()).then_some(node),
        };
        let value = |value: &Val| {
            let mut is_whole = true;
            let carried = value.map_nodes(&mut |old| {
                is_whole &= node(*old).is_some();
                node(*old).unwrap_or_default()
            });
            is_whole.then_some(carried)
        };
        let fact = |fact: &Fact| match fact {
            Fact::Intrinsic(id, intrinsic, old) => {
                let id = numbers.node(*id)?;
                let now = self.forest.intrinsic(Node { tree: 0, id }, intrinsic)?;
                (now == value(old)?).then(|| Fact::Intrinsic(id, intrinsic.clone(), now))
            }
            Fact::Position(id, old) => {
                let id = numbers.node(*id)?;
                let now = self.forest.input.position(id);
                let is_same = match (old, now) {
                    (Some(old), Some(now)) => {
                        (numbers.node(old.parent), old.field) == (Some(now.parent), now.field)
                            && (old.index == now.index || self.has(Fault::PositionUntracked))
                    }
                    (old, now) => *old == now,
                };
                is_same.then_some(Fact::Position(id, now))
            }
            Fact::Everything => None,
        };
        let args = key.args.iter().map(value).collect::<Option<_>>()?;
        let key = Key { callee: key.callee, node: node(key.node)?, args };
        let facts = entry.reads.facts.iter().map(fact).collect::<Option<_>>()?;
        let reads = Reads { facts, ..entry.reads };
        Some((key, Entry { value: value(&entry.value)?, reads }))
    }
}
