//! The small changes to a tree that mutation and shrinking are made of.

use super::Space;
use agoracle_syntax::{
    Element, Field, NodeId, Position, Shape, Slot, Sort, Tree, TreeBuilder, Value,
};
use std::ops::Range;

/// A copy of a tree that is being changed. Its nodes keep their numbers until it is finished.
pub(super) struct Change<'a> {
    shape: &'a Shape,
    tree: &'a Tree,
    pub builder: TreeBuilder,
    root: NodeId,
}

impl<'a> Change<'a> {
    pub fn of(shape: &'a Shape, tree: &'a Tree) -> Self {
        let mut builder = TreeBuilder::default();
        let root = builder.copy(tree, Tree::ROOT);
        Change { shape, tree, builder, root }
    }

    pub fn slot(&mut self, node: NodeId, field: u32) -> &mut Slot {
        &mut self.builder.slots_mut(node)[field as usize]
    }

    /// Puts nodes in place of a stretch of a field's children. A single child takes the last.
    pub fn splice(&mut self, node: NodeId, field: u32, stretch: Range<usize>, new: &[NodeId]) {
        match self.slot(node, field) {
            Slot::Children(old) => {
                *old = [&old[..stretch.start], new, &old[stretch.end..]].concat().into();
            }
            single => *single = Slot::Child(new.last().copied()),
        }
    }

    /// Puts nodes in place of one.
    pub fn replace(&mut self, old: NodeId, new: &[NodeId]) {
        match self.tree.position(old) {
            Some(Position { parent, field, index }) => {
                self.splice(parent, field, index as usize..index as usize + 1, new);
            }
            None => self.root = new.last().copied().unwrap_or(old),
        }
    }

    /// The changed input, if it fits the shape.
    pub fn finish(self) -> Option<Tree> {
        Some(self.builder.finish(self.root)).filter(|tree| self.shape.input_misfit(tree).is_none())
    }
}

impl Space {
    pub(super) fn field(&self, tree: &Tree, node: NodeId, field: u32) -> &Field {
        &self.shape.kind(tree.kind(node)).fields[field as usize]
    }

    /// What may stand where this node does.
    pub(super) fn sort_at(&self, tree: &Tree, node: NodeId) -> &Sort {
        let sort = tree.position(node).and_then(|at| self.field(tree, at.parent, at.field).sort());
        sort.unwrap_or(&self.shape.start)
    }

    /// Every field of every node.
    pub(super) fn fields<'a>(
        &'a self,
        tree: &'a Tree,
    ) -> impl Iterator<Item = (NodeId, u32, &'a Field)> {
        tree.nodes().flat_map(move |node| {
            let fields = self.shape.kind(tree.kind(node)).fields.iter();
            (0..).zip(fields).map(move |(index, field)| (node, index, field))
        })
    }

    /// The same tree with its names in order of appearance: `a`, `b` and so on.
    pub fn renamed(&self, tree: &Tree) -> Tree {
        let mut seen = indexed(self.scalars.literal_names());
        with_names(&self.shape, tree, |_, name| {
            let next = seen.len();
            self.scalars.name(*seen.entry(name.clone()).or_insert(next))
        })
    }
}

fn indexed(values: &[Value]) -> rustc_hash::FxHashMap<Value, usize> {
    values.iter().cloned().zip(0..).collect()
}

/// The scalars in a field.
pub(super) fn scalars_in(slot: &Slot) -> &[Value] {
    match slot {
        Slot::Value(Value::List(items)) => items,
        Slot::Value(value) => std::slice::from_ref(value),
        _ => &[],
    }
}

/// Each occurrence of a name, in preorder.
pub(crate) fn name_sites<'a>(shape: &'a Shape, tree: &'a Tree) -> impl Iterator<Item = &'a Value> {
    let slots =
        tree.nodes().flat_map(|n| shape.kind(tree.kind(n)).fields.iter().zip(tree.slots(n)));
    slots.filter(|(field, _)| field.element == Element::Name).flat_map(|(_, slot)| scalars_in(slot))
}

/// The tree with each of its [`name_sites`] given anew, from its number and its old name.
pub(crate) fn with_names(
    shape: &Shape,
    tree: &Tree,
    mut rename: impl FnMut(usize, &Value) -> Value,
) -> Tree {
    let mut builder = TreeBuilder::default();
    let root = builder.copy(tree, Tree::ROOT);
    let mut sites = 0..;
    let mut next = |name: &Value| rename(sites.next().expect("numbers do not end"), name);
    for node in tree.nodes() {
        let fields = shape.kind(tree.kind(node)).fields.iter().zip(builder.slots_mut(node));
        for (_, slot) in fields.filter(|(field, _)| field.element == Element::Name) {
            match slot {
                Slot::Value(Value::List(names)) => *names = names.iter().map(&mut next).collect(),
                Slot::Value(name) => *name = next(name),
                _ => {}
            }
        }
    }
    builder.finish(root)
}
