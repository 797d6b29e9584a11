//! Trees, stored flat in preorder so that nothing about them recurses.

mod builder;
mod edit;
mod fit;
mod in_place;

pub use builder::TreeBuilder;
pub use edit::{Edit, Place};
pub use in_place::edit_in_place;

use crate::{KindId, PathStep, Shape, Value};
use std::ops::Range;

/// A node's number in the preorder of its tree. The root is 0.
pub type NodeId = u32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tree {
    nodes: Vec<Node>,
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    kind: KindId,
    /// Meaningless at the root.
    position: Position,
    first_slot: u32,
    /// One past the last descendant.
    end: NodeId,
}

/// Where a node hangs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub parent: NodeId,
    /// An index into the fields of the parent's kind.
    pub field: u32,
    /// The index within a list, else 0.
    pub index: u32,
}

/// The content of one field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A single or optional child.
    Child(Option<NodeId>),
    Children(Box<[NodeId]>),
    /// A scalar, or a list of scalars.
    Value(Value),
}

impl Slot {
    pub fn children(&self) -> &[NodeId] {
        match self {
            Slot::Child(child) => child.as_slice(),
            Slot::Children(children) => children,
            Slot::Value(_) => &[],
        }
    }

    fn children_mut(&mut self) -> &mut [NodeId] {
        match self {
            Slot::Child(child) => child.as_mut_slice(),
            Slot::Children(children) => children,
            Slot::Value(_) => &mut [],
        }
    }
}

impl Tree {
    pub const ROOT: NodeId = 0;

    /// Every node, in preorder.
    pub fn nodes(&self) -> Range<NodeId> {
        0..self.nodes.len() as NodeId
    }

    /// The nodes, plus one for each element of a list of scalars.
    pub fn size(&self) -> usize {
        let scalars = |slot: &Slot| match slot {
            Slot::Value(Value::List(items)) => items.len(),
            _ => 0,
        };
        self.nodes.len() + self.slots.iter().map(scalars).sum::<usize>()
    }

    pub fn kind(&self, node: NodeId) -> KindId {
        self.nodes[node as usize].kind
    }

    /// The node's fields, in the order of its kind's declaration.
    pub fn slots(&self, node: NodeId) -> &[Slot] {
        let next = self.nodes.get(node as usize + 1);
        let end = next.map_or(self.slots.len(), |next| next.first_slot as usize);
        &self.slots[self.nodes[node as usize].first_slot as usize..end]
    }

    pub fn position(&self, node: NodeId) -> Option<Position> {
        (node != Self::ROOT).then(|| self.nodes[node as usize].position)
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.position(node).map(|position| position.parent)
    }

    pub fn children(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        self.slots(node).iter().flat_map(Slot::children).copied()
    }

    /// The node and all below it, in preorder.
    pub fn descendants(&self, node: NodeId) -> Range<NodeId> {
        node..self.nodes[node as usize].end
    }

    /// A copy of what is at and below the node.
    pub fn subtree(&self, node: NodeId) -> Tree {
        let mut builder = TreeBuilder::default();
        let root = builder.copy(self, node);
        builder.finish(root)
    }

    /// The way from the root to the node.
    pub fn path(&self, shape: &Shape, node: NodeId) -> Vec<PathStep> {
        let mut path: Vec<PathStep> = self.steps_up(shape, node).collect();
        path.reverse();
        path
    }

    /// The steps of the node's path, the last first.
    pub(crate) fn steps_up(&self, shape: &Shape, node: NodeId) -> impl Iterator<Item = PathStep> {
        let upwards = std::iter::successors(self.position(node), |at| self.position(at.parent));
        upwards.map(|at| {
            let field = &shape.kind(self.kind(at.parent)).fields[at.field as usize];
            PathStep { field: field.name.clone(), index: field.arity.is_list().then_some(at.index) }
        })
    }

    /// The node that a path from the root leads to.
    pub fn follow(&self, shape: &Shape, path: &[PathStep]) -> Option<NodeId> {
        path.iter().try_fold(Self::ROOT, |node, step| {
            let field = shape.kind(self.kind(node)).field_named(&step.field)?;
            match (&self.slots(node)[field], step.index) {
                (Slot::Child(child), None) => *child,
                (Slot::Children(children), Some(index)) => children.get(index as usize).copied(),
                _ => None,
            }
        })
    }
}
