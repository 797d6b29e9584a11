//! Edits, made in place: a node that stays keeps its number in the forest, and so its cache.

use super::Evaluator;
use super::forest::{INPUT, children_in};
use super::incremental::Source;
use crate::runtime::{Node, Val};
use agoracle_syntax::{Edit, Place, Tree};

impl Evaluator<'_> {
    /// The edit must apply, as those of a `Case` do. Unless the tree was loaded with
    /// [`load_editable`](Self::load_editable), everything that was computed is dropped.
    pub fn edit(&mut self, edit: &Edit) {
        if self.tracker.is_none() {
            self.forget();
        }
        match edit {
            Edit::Set { node, field, value } => {
                let content = self.import(value);
                self.set_field(self.input(*node), *field, content);
            }
            Edit::Replace { node: Tree::ROOT, with } => {
                self.forest.origins[INPUT as usize].root = self.add_tree(with);
            }
            Edit::Replace { node, with } => {
                let (old, new) = (self.input(*node), self.add_tree(with));
                self.change_siblings(old, |children, index| children[index] = Val::node(new));
            }
            Edit::Insert { place, tree } => {
                let new = self.add_tree(tree);
                self.attach(new, place);
            }
            Edit::Remove { node } => self.detach(self.input(*node)),
            Edit::Move { node, place } => {
                self.detach(self.input(*node));
                self.attach(self.input(*node), place);
            }
        }
        if !matches!(edit, Edit::Set { .. }) {
            self.renumber();
        }
        self.loaded = (self.heap.watermark(), self.forest.extent());
    }

    fn add_tree(&mut self, tree: &Tree) -> Node {
        self.forest.add_tree(&mut self.heap, tree, INPUT)
    }

    fn set_field(&mut self, node: Node, field: u32, content: Val) {
        let index = self.forest.record(node).first_field + field;
        self.forest.fields[index as usize] = content;
        self.changed(Source::Field(node, field));
    }

    fn attach(&mut self, node: Node, place: &Place) {
        self.change_children(self.input(place.parent), place.field, |children| {
            children.insert(place.index as usize, Val::node(node));
        });
    }

    fn detach(&mut self, node: Node) {
        self.change_siblings(node, |children, index| {
            children.remove(index);
        });
    }

    fn change_siblings(&mut self, node: Node, change: impl FnOnce(&mut Vec<Val>, usize)) {
        let (parent, field) = (self.forest.record(node).parent, self.forest.field_holding(node));
        let index = self.forest.places[node.index()].index as usize;
        self.change_children(parent, field, |children| change(children, index));
    }

    fn change_children(&mut self, parent: Node, field: u32, change: impl FnOnce(&mut Vec<Val>)) {
        let old = self.forest.field(parent, field);
        let mut children = children_in(&self.heap, &old).to_vec();
        change(&mut children);
        let content = match old.as_node() {
            Some(_) => children.first().copied().unwrap_or(Val::NULL),
            None => self.heap.unmetered(|heap| heap.list(&children)),
        };
        self.set_field(parent, field, content);
        let position = self.forest.positions.of_field(self.kind(parent), field);
        for (index, child) in (0..).zip(children.into_iter().map(Val::to_node)) {
            let record = &mut self.forest.records[child.index()];
            if (record.parent, record.position) != (parent, position) {
                (record.parent, record.position) = (parent, position);
                self.changed(Source::Place(child));
            }
            if std::mem::replace(&mut self.forest.places[child.index()].index, index) != index {
                self.changed(Source::Index(child));
            }
        }
    }

    /// Questions and answers name nodes by their present place in preorder.
    fn renumber(&mut self) {
        let forest = &mut self.forest;
        let mut pending = vec![Val::node(forest.origins[INPUT as usize].root)];
        forest.input.clear();
        while let Some(node) = pending.pop().map(Val::to_node) {
            forest.places[node.index()].number = forest.input.len() as u32;
            forest.input.push(node);
            let fields = &self.program.grammar.shape.kind(forest.record(node).kind).fields;
            for (at, _) in fields.iter().enumerate().rev().filter(|(_, it)| it.sort().is_some()) {
                pending
                    .extend(children_in(&self.heap, &forest.field(node, at as u32)).iter().rev());
            }
        }
        self.input_list = None;
        self.changed(Source::Input);
    }
}
