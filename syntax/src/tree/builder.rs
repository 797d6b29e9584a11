//! Putting a tree together from the bottom up.

use super::{Node, NodeId, Position, Slot, Tree};
use crate::KindId;
use std::ops::Range;

/// Collects nodes in any order. The ids that it hands out hold only until [`finish`](Self::finish).
#[derive(Debug, Default)]
pub struct TreeBuilder {
    nodes: Vec<(KindId, Range<u32>)>,
    slots: Vec<Slot>,
}

impl TreeBuilder {
    /// Each node may become the child of at most one other.
    pub fn add(&mut self, kind: KindId, slots: impl IntoIterator<Item = Slot>) -> NodeId {
        let first = self.slots.len() as u32;
        self.slots.extend(slots);
        self.nodes.push((kind, first..self.slots.len() as u32));
        self.nodes.len() as NodeId - 1
    }

    /// Adds a copy of a subtree. Its nodes keep their order, so the copy of `node + k` is the
    /// returned id plus `k`.
    pub fn copy(&mut self, tree: &Tree, node: NodeId) -> NodeId {
        let root = self.nodes.len() as NodeId;
        let shifted = |slot: &Slot| {
            let mut slot = slot.clone();
            slot.children_mut().iter_mut().for_each(|child| *child = *child - node + root);
            slot
        };
        for original in tree.descendants(node) {
            self.add(tree.kind(original), tree.slots(original).iter().map(shifted));
        }
        root
    }

    pub fn kind(&self, node: NodeId) -> KindId {
        self.nodes[node as usize].0
    }

    pub fn slots_mut(&mut self, node: NodeId) -> &mut [Slot] {
        let range = &self.nodes[node as usize].1;
        &mut self.slots[range.start as usize..range.end as usize]
    }

    /// The tree of what can be reached from `root`, numbered in preorder.
    pub fn finish(mut self, root: NodeId) -> Tree {
        let mut nodes: Vec<Node> = Vec::with_capacity(self.nodes.len());
        let mut slots: Vec<Slot> = Vec::with_capacity(self.slots.len());
        let mut pending = vec![(root, Position::default())];
        while let Some((old, position)) = pending.pop() {
            let new = nodes.len() as NodeId;
            if let Some(parent) = nodes.get(position.parent as usize) {
                let slot = &mut slots[(parent.first_slot + position.field) as usize];
                slot.children_mut()[position.index as usize] = new;
            }
            let first_slot = slots.len() as u32;
            nodes.push(Node { kind: self.kind(old), position, first_slot, end: new + 1 });
            let taken = self.slots_mut(old).iter_mut();
            slots.extend(taken.map(|slot| std::mem::replace(slot, Slot::Child(None))));
            for (field, slot) in slots[first_slot as usize..].iter().enumerate().rev() {
                for (index, &child) in slot.children().iter().enumerate().rev() {
                    let (field, index) = (field as u32, index as u32);
                    pending.push((child, Position { parent: new, field, index }));
                }
            }
        }
        for node in (1..nodes.len()).rev() {
            let (parent, end) = (nodes[node].position.parent as usize, nodes[node].end);
            nodes[parent].end = nodes[parent].end.max(end);
        }
        Tree { nodes, slots }
    }
}
