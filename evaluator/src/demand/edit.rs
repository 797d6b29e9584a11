//! Edits, made in place: a node that stays keeps its number in the forest, and so its cache.

use super::cache::EMPTY;
use super::forest::{INPUT, children_in};
use super::incremental::Source;
use super::{Evaluator, NONE};
use crate::runtime::{Node, Val};
use agoracle_syntax::{Edit, NodeId, Place, Tree};
use std::ops::Range;

/// In a field: the list is in [`Evaluator::edited_lists`], and is put in the heap when it is read.
pub(super) const EDITED: Val = EMPTY;

/// Less than this is never worth a fresh start.
const FEWEST_WORDS_OF_CLUTTER: usize = 1 << 22;

/// How the heap has grown since the tree was loaded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Growth {
    at_last_edit: usize,
    /// By loading, or by the questions between two edits.
    most_at_once: usize,
}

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
            Edit::Replace { node, with } => {
                let (old, new) = (self.input(*node), self.add_tree(with));
                self.renumber(*node..self.end(old), numbered_from(new, with));
                match *node {
                    Tree::ROOT => self.forest.origins[INPUT as usize].root = new,
                    _ => self.swap_out(old, Some(new)),
                }
            }
            Edit::Insert { place, tree } => {
                let new = self.add_tree(tree);
                self.attach(self.input(place.parent), place, numbered_from(new, tree));
            }
            Edit::Remove { node } => _ = self.detach(*node),
            Edit::Move { node, place } => {
                let parent = self.input(place.parent);
                let subtree = self.detach(*node);
                self.attach(parent, place, subtree);
            }
        }
        if self.tracker.is_none() {
            // Optimized code reads fields as they are.
            for (node, field) in self.edited_lists.keys().copied().collect::<Vec<_>>() {
                self.store_list(node, field);
            }
            self.edited_lists.clear();
        }
        self.loaded = (self.heap.watermark(), self.forest.extent());
        let (words, Growth { at_last_edit, most_at_once }) = (self.loaded.0.words(), self.growth);
        let most_at_once = most_at_once.max(words.saturating_sub(at_last_edit));
        self.growth = Growth { at_last_edit: words, most_at_once };
    }

    /// Whether the heap holds several times what any questions between two edits have made.
    /// Values that edits have outdated stay there until a tree is loaded again.
    pub fn is_cluttered(&self) -> bool {
        let Growth { at_last_edit, most_at_once } = self.growth;
        at_last_edit > FEWEST_WORDS_OF_CLUTTER + 8 * (most_at_once + self.forest.input.len())
    }

    /// How many nodes and elements of lists edits have had to touch since the tree was loaded.
    pub fn touched(&self) -> u64 {
        self.touched
    }

    fn add_tree(&mut self, tree: &Tree) -> Node {
        self.forest.add_tree(&mut self.heap, tree, INPUT)
    }

    fn set_field(&mut self, node: Node, field: u32, content: Val) {
        *self.forest.field_mut(node, field) = content;
        self.changed(Source::Field(node, field));
    }

    /// Hangs a subtree, given in preorder, in the field and at the index of the place.
    fn attach(&mut self, parent: Node, &Place { field, index, .. }: &Place, subtree: Vec<Node>) {
        let earlier = self.children(parent, field)[..index as usize].last().map(|it| it.to_node());
        let number = match earlier.or_else(|| self.last_child(parent, field)) {
            Some(earlier) => self.end(earlier),
            None => self.forest.places[parent.index()].number + 1,
        };
        self.splice(parent, field, index as usize..index as usize, Some(subtree[0]));
        self.renumber(number..number, subtree);
    }

    /// Gives the subtree in preorder.
    fn detach(&mut self, number: NodeId) -> Vec<Node> {
        let node = self.input(number);
        let subtree = self.renumber(number..self.end(node), Vec::new());
        self.swap_out(node, None);
        subtree
    }

    fn swap_out(&mut self, old: Node, new: Option<Node>) {
        let (parent, field) = (self.forest.record(old).parent, self.forest.field_holding(old));
        let index = self.forest.places[old.index()].index as usize;
        self.splice(parent, field, index..index + 1, new);
    }

    /// Puts at most one child in the place of at most one.
    fn splice(&mut self, parent: Node, field: u32, old: Range<usize>, new: Option<Node>) {
        let content = self.forest.field(parent, field);
        let (mut moved, shifts) = (Vec::from_iter(new), old.len() != new.iter().len());
        if content.as_node().is_some() {
            self.set_field(parent, field, new.map_or(Val::NULL, Val::node));
        } else {
            let list = self.edited_lists.entry((parent, field));
            let list = list.or_insert_with(|| self.heap.cells(content).to_vec());
            list.splice(old.clone(), new.map(Val::node));
            if shifts {
                moved = list[old.start..].iter().map(|child| child.to_node()).collect();
            }
            self.set_field(parent, field, EDITED);
        }
        self.touched += moved.len() as u64;
        let position = self.forest.positions.of_field(self.kind(parent), field);
        for (index, child) in (old.start as u32..).zip(moved) {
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

    #[cold]
    pub(super) fn store_list(&mut self, node: Node, field: u32) -> Val {
        let children = &self.edited_lists[&(node, field)];
        self.touched += children.len() as u64;
        let list = self.heap.unmetered(|heap| heap.list(children));
        *self.forest.field_mut(node, field) = list;
        list
    }

    /// The nodes in a field of children.
    pub(super) fn children(&self, node: Node, field: u32) -> &[Val] {
        match self.edited_lists.get(&(node, field)) {
            Some(list) => list,
            None => {
                let index = self.forest.record(node).first_field + field;
                children_in(&self.heap, &self.forest.fields[index as usize])
            }
        }
    }

    /// The last child in the fields before this one.
    fn last_child(&self, node: Node, before: u32) -> Option<Node> {
        let fields = self.program.grammar.shape.kind(self.kind(node)).fields.iter();
        let earlier =
            fields.enumerate().take(before as usize).filter(|(_, it)| it.sort().is_some());
        earlier
            .rev()
            .find_map(|(at, _)| self.children(node, at as u32).last())
            .map(|it| it.to_node())
    }

    /// One past the number of the last descendant.
    fn end(&self, mut node: Node) -> NodeId {
        while let Some(last) = self.last_child(node, NONE) {
            node = last;
        }
        self.forest.places[node.index()].number + 1
    }

    /// Questions and answers name nodes by their present place in preorder. This puts new nodes
    /// in a stretch of it, and gives the old ones.
    fn renumber(&mut self, old: Range<NodeId>, new: Vec<Node>) -> Vec<Node> {
        let (old, input) = (old.start as usize..old.end as usize, &mut self.forest.input);
        let is_as_long = new.len() == old.len();
        let taken = input.splice(old.clone(), new).collect();
        let changed = old.start..if is_as_long { old.end } else { input.len() };
        self.touched += changed.len() as u64;
        for number in changed {
            self.forest.places[input[number].index()].number = number as NodeId;
        }
        self.input_list = None;
        self.changed(Source::Input);
        taken
    }
}

/// The nodes of a tree that was just added.
fn numbered_from(root: Node, tree: &Tree) -> Vec<Node> {
    tree.nodes().map(|number| Node(root.0 + number)).collect()
}
