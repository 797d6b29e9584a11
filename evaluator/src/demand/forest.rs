//! Every node that an evaluation can reach, in flat arrays: `null`, the named trees, the input,
//! and whatever grafts and edits add. A node keeps its number for as long as its tree is loaded.

use super::NONE;
use crate::runtime::{Heap, Node, Result, Val};
use agoracle_syntax::ag::{AttrId, Grammar, Mode, Selector, TreeId};
use agoracle_syntax::{KindId, NodeId, NodeRef, Slot, Tree, Value};
use std::ops::Range;
use std::sync::Arc;

/// What evaluation reads most.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub kind: KindId,
    pub parent: Node,
    /// A number from [`Positions`].
    pub position: u32,
    pub first_field: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// In the parent's list.
    pub index: u32,
    /// An index into [`Forest::origins`].
    pub origin: u32,
    /// In the preorder of the input or the named tree.
    pub number: NodeId,
}

/// Where a tree of the forest came from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub source: Source,
    /// The last of its nodes' ancestors, through grafts.
    pub root: Node,
    /// Grafts on grafts.
    pub nesting: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input,
    Named(TreeId),
    Graft { owner: Node, attr: AttrId, key: Val },
}

/// Numbers the places where a node can hang: 0 for none, then each kind's fields and grafts.
#[derive(Clone, Debug)]
pub struct Positions {
    /// For each kind, and one past the last.
    starts: Vec<u32>,
    grafted: Vec<AttrId>,
}

#[derive(Clone, Debug)]
pub struct Forest {
    pub records: Vec<Record>,
    pub places: Vec<Place>,
    pub fields: Vec<Val>,
    pub origins: Vec<Origin>,
    /// The nodes of the input, in preorder.
    pub input: Vec<Node>,
    pub positions: Arc<Positions>,
}

/// How large a forest was.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub nodes: usize,
    fields: usize,
    origins: usize,
}

/// The origin of the input. Those of the named trees follow.
pub const INPUT: u32 = 0;

/// An input of this many nodes is numbered kind by kind. Most attributes are cached at a few
/// kinds only, and so touch a small part of their column.
const LARGE: usize = 1024;

impl Positions {
    fn new(grammar: &Grammar) -> Positions {
        let is_grafted = |&id: &AttrId| matches!(grammar.attribute(id).mode, Mode::Grafted);
        let grafted: Vec<AttrId> =
            (0..grammar.attributes.len() as u32).filter(is_grafted).collect();
        let mut starts = vec![1];
        for kind in &grammar.shape.kinds {
            starts.push(starts[starts.len() - 1] + (kind.fields.len() + grafted.len()) as u32);
        }
        Positions { starts, grafted }
    }

    pub fn count(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    pub fn of_field(&self, kind: KindId, field: u32) -> u32 {
        self.starts[kind as usize] + field
    }

    pub fn of_graft(&self, kind: KindId, attr: AttrId) -> u32 {
        self.starts[kind as usize + 1] - 1 - self.grafted.partition_point(|&id| id < attr) as u32
    }

    pub fn matching(&self, selector: Selector) -> Range<u32> {
        let only = |position: u32| position..position + 1;
        match selector {
            Selector::Kind(_) => 0..0,
            Selector::Field(kind, field) => only(self.of_field(kind, field)),
            Selector::Graft(kind, attr) => only(self.of_graft(kind, attr)),
            Selector::AnyChild => 1..self.count() as u32,
        }
    }
}

impl Forest {
    pub fn of_named_trees(grammar: &Grammar, heap: &mut Heap) -> Forest {
        let kind = grammar.shape.kinds.len() as KindId;
        let mut forest = Forest {
            records: vec![Record { kind, parent: Node::NULL, position: 0, first_field: 0 }],
            places: vec![Place { index: 0, origin: INPUT, number: NONE }],
            fields: Vec::new(),
            origins: vec![Origin { source: Source::Input, root: Node::NULL, nesting: 0 }],
            input: Vec::new(),
            positions: Arc::new(Positions::new(grammar)),
        };
        for (id, named) in (0..).zip(&grammar.trees) {
            let root = forest.add_tree(heap, &named.tree, INPUT + 1 + id);
            forest.origins.push(Origin { source: Source::Named(id), root, nesting: 0 });
        }
        forest
    }

    /// Adds a tree that hangs nowhere. Its nodes keep their order.
    pub fn add_tree(&mut self, heap: &mut Heap, tree: &Tree, origin: u32) -> Node {
        let first = self.records.len() as u32;
        self.add_as(heap, tree, origin, |number| Node(first + number));
        Node(first)
    }

    pub fn add_input(&mut self, heap: &mut Heap, tree: &Tree) {
        let (first, mut input) = (self.records.len() as u32, std::mem::take(&mut self.input));
        input.clear();
        if tree.nodes().len() < LARGE {
            input.extend(tree.nodes().map(|number| Node(first + number)));
        } else {
            let mut next = vec![0; self.positions.starts.len()];
            tree.nodes().for_each(|number| next[tree.kind(number) as usize] += 1);
            next.iter_mut().fold(first, |start, count| start + std::mem::replace(count, start));
            input.extend(tree.nodes().map(|number| {
                let next = &mut next[tree.kind(number) as usize];
                Node(std::mem::replace(next, *next + 1))
            }));
        }
        self.add_as(heap, tree, INPUT, |number| input[number as usize]);
        self.origins[INPUT as usize].root = input[Tree::ROOT as usize];
        self.input = input;
    }

    /// `node` gives each of the tree's nodes one of the next free numbers.
    fn add_as(&mut self, heap: &mut Heap, tree: &Tree, origin: u32, node: impl Fn(NodeId) -> Node) {
        let count = self.records.len() + tree.nodes().len();
        self.records.resize(count, self.records[0]);
        self.places.resize(count, self.places[0]);
        let child = |&number: &NodeId| Val::node(node(number));
        heap.unmetered(|heap| {
            for number in tree.nodes() {
                let (parent, position, index) = match tree.position(number) {
                    Some(at) => {
                        let position = self.positions.of_field(tree.kind(at.parent), at.field);
                        (node(at.parent), position, at.index)
                    }
                    None => (Node::NULL, 0, 0),
                };
                let (kind, first_field) = (tree.kind(number), self.fields.len() as u32);
                self.records[node(number).index()] = Record { kind, parent, position, first_field };
                self.places[node(number).index()] = Place { index, origin, number };
                for slot in tree.slots(number) {
                    self.fields.push(match slot {
                        Slot::Child(only) => only.as_ref().map_or(Val::NULL, child),
                        Slot::Children(all) => heap.list_from(all.iter().map(child))?,
                        Slot::Value(Value::Text(text)) => heap.symbol(text),
                        Slot::Value(value) => heap.import(value, &|_| Node::NULL)?,
                    });
                }
            }
            Ok(())
        })
    }

    pub fn extent(&self) -> Extent {
        Extent { nodes: self.records.len(), fields: self.fields.len(), origins: self.origins.len() }
    }

    pub fn truncate(&mut self, extent: Extent) {
        self.records.truncate(extent.nodes);
        self.places.truncate(extent.nodes);
        self.fields.truncate(extent.fields);
        self.origins.truncate(extent.origins);
    }

    #[inline(always)]
    pub fn record(&self, node: Node) -> &Record {
        &self.records[node.index()]
    }

    #[inline(always)]
    pub fn field(&self, node: Node, field: u32) -> Val {
        self.fields[(self.record(node).first_field + field) as usize]
    }

    pub fn field_mut(&mut self, node: Node, field: u32) -> &mut Val {
        let index = self.record(node).first_field + field;
        &mut self.fields[index as usize]
    }

    #[inline]
    pub fn origin(&self, node: Node) -> &Origin {
        &self.origins[self.places[node.index()].origin as usize]
    }

    /// The field of its parent in which a node hangs.
    pub fn field_holding(&self, node: Node) -> u32 {
        let record = self.record(node);
        record.position - self.positions.of_field(self.record(record.parent).kind, 0)
    }

    pub fn named_root(&self, tree: TreeId) -> Node {
        self.origins[(INPUT + 1 + tree) as usize].root
    }

    /// The node that a question names.
    #[inline]
    pub fn find(&self, grammar: &Grammar, node: &NodeRef) -> Node {
        match node {
            NodeRef::Input(number) => self.input[*number as usize],
            NodeRef::Named(name, number) => {
                let tree = grammar.tree_named(name).expect("a question names trees that exist");
                Node(self.named_root(tree).0 + number)
            }
            NodeRef::Grafted(_) => panic!("a question names no grafted node"),
        }
    }

    pub fn import(&self, grammar: &Grammar, heap: &mut Heap, value: &Value) -> Val {
        heap.unmetered(|heap| -> Result { heap.import(value, &|node| self.find(grammar, node)) })
    }
}

/// The nodes in a field of children, which is never a rope.
pub fn children_in<'a>(heap: &'a Heap, content: &'a Val) -> &'a [Val] {
    match content.as_node() {
        Some(Node::NULL) => &[],
        Some(_) => std::slice::from_ref(content),
        None => heap.cells(*content),
    }
}
