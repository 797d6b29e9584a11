//! The trees behind the grafted nodes of a value, which its exported form only names.

use super::Evaluator;
use super::forest::{Source, children_in};
use crate::runtime::{Node, Result, Val};
use agoracle_syntax::{NodeRef, Slot, Tree, TreeBuilder};
use rustc_hash::FxHashSet;

impl Evaluator<'_> {
    /// Each grafted tree by its root: those of the value's nodes, and of their owners and arguments.
    pub fn built_trees(&mut self, value: Val) -> Result<Vec<(NodeRef, Tree)>> {
        self.heap.allow(self.limits);
        let (mut pending, mut seen, mut built) = (vec![value], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            let mut nodes = Vec::new();
            self.heap.export(value, &mut |_, node| {
                nodes.push(node);
                Ok(())
            })?;
            for mut node in nodes {
                let Source::Graft { owner, key, .. } = self.forest.origin(node).source else {
                    continue;
                };
                while self.forest.record(node).parent != owner {
                    node = self.forest.record(node).parent;
                }
                if seen.insert(node) {
                    built.push((self.export_node(node)?, self.tree_below(node)?));
                    pending.extend([Val::node(owner), key]);
                }
            }
        }
        Ok(built)
    }

    pub(super) fn tree_below(&mut self, root: Node) -> Result<Tree> {
        // Breadth first, so that a child's number in the builder is its place in the queue.
        let (mut builder, mut queue, mut done) = (TreeBuilder::default(), vec![root], 0);
        while let Some(&node) = queue.get(done) {
            let mut slots = Vec::new();
            for (at, field) in (0..).zip(&self.program.grammar.shape.kind(self.kind(node)).fields) {
                let (content, first) = (self.forest.field(node, at), queue.len() as u32);
                if field.sort().is_none() {
                    slots.push(Slot::Value(self.export_within_budget(content)?));
                    continue;
                }
                queue.extend(children_in(&self.heap, &content).iter().map(|child| child.to_node()));
                let mut children = first..queue.len() as u32;
                slots.push(match field.arity.is_list() {
                    true => Slot::Children(children.collect()),
                    false => Slot::Child(children.next()),
                });
            }
            builder.add(self.kind(node), slots);
            done += 1;
        }
        Ok(builder.finish(0))
    }
}
