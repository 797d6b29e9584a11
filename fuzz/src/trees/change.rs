//! The small changes to a tree that mutation and shrinking are made of.

use super::Space;
use agoracle_syntax::{
    Element, Field, NodeId, Position, Shape, Slot, Sort, Tree, TreeBuilder, Value,
};
use std::ops::Range;

/// A copy of a tree that is being changed. Its nodes keep their numbers until it is finished.
pub struct Change<'a> {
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

    /// The nodes that the finished tree will have, in its order, by their present numbers.
    pub fn order(&mut self) -> Vec<NodeId> {
        let (mut order, mut pending) = (Vec::new(), vec![self.root]);
        while let Some(node) = pending.pop() {
            order.push(node);
            pending.extend(self.builder.slots_mut(node).iter().flat_map(Slot::children).rev());
        }
        order
    }

    /// The changed input, if it fits the shape.
    pub fn finish(self) -> Option<Tree> {
        Some(self.builder.finish(self.root)).filter(|tree| self.shape.input_misfit(tree).is_none())
    }
}

impl Space {
    pub fn field(&self, tree: &Tree, node: NodeId, field: u32) -> &Field {
        &self.shape.kind(tree.kind(node)).fields[field as usize]
    }

    /// What may stand where this node does.
    pub fn sort_at(&self, tree: &Tree, node: NodeId) -> &Sort {
        let sort = tree.position(node).and_then(|at| self.field(tree, at.parent, at.field).sort());
        sort.unwrap_or(&self.shape.start)
    }

    /// Every field of every node.
    pub fn fields<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = (NodeId, u32, &'a Field)> {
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
pub fn scalars_in(slot: &Slot) -> &[Value] {
    match slot {
        Slot::Value(Value::List(items)) => items,
        Slot::Value(value) => std::slice::from_ref(value),
        _ => &[],
    }
}

/// The fields that hold names, in the order in which a term shows them.
fn name_fields(shape: &Shape, tree: &Tree) -> Vec<(NodeId, usize)> {
    let mut found = Vec::new();
    let mut pending = vec![(Tree::ROOT, 0)];
    while let Some((node, index)) = pending.pop() {
        let Some(field) = shape.kind(tree.kind(node)).fields.get(index) else { continue };
        if field.element == Element::Name {
            found.push((node, index));
        }
        pending.push((node, index + 1));
        pending.extend(tree.slots(node)[index].children().iter().rev().map(|&child| (child, 0)));
    }
    found
}

/// Each occurrence of a name, from left to right.
pub fn name_sites<'a>(shape: &Shape, tree: &'a Tree) -> impl Iterator<Item = &'a Value> + use<'a> {
    name_fields(shape, tree)
        .into_iter()
        .flat_map(|(node, field)| scalars_in(&tree.slots(node)[field]))
}

/// The tree with each of its [`name_sites`] given anew, from its number and its old name.
pub fn with_names(
    shape: &Shape,
    tree: &Tree,
    mut rename: impl FnMut(usize, &Value) -> Value,
) -> Tree {
    let mut builder = TreeBuilder::default();
    let root = builder.copy(tree, Tree::ROOT);
    let mut sites = 0..;
    let mut next = |name: &Value| rename(sites.next().expect("numbers do not end"), name);
    for (node, field) in name_fields(shape, tree) {
        match &mut builder.slots_mut(node)[field] {
            Slot::Value(Value::List(names)) => *names = names.iter().map(&mut next).collect(),
            Slot::Value(name) => *name = next(name),
            _ => {}
        }
    }
    builder.finish(root)
}
