//! The input, the named trees and the grafts, and what their nodes say of themselves.

use agoracle_syntax::ag::{AttrId, Grammar, Intrinsic};
use agoracle_syntax::{GraftedNode, KindId, NodeId, NodeRef, Slot, Tree, Value};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::Arc;

pub type Val = Value<Node>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// The input is 0. The named trees follow, and then the grafts.
    pub tree: usize,
    pub id: NodeId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Graft {
    pub owner: Node,
    pub attr: AttrId,
    pub args: Vec<Val>,
    pub tree: Arc<Tree>,
    /// How many grafts lie above this one.
    pub level: usize,
    pub has_copies: bool,
}

pub struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub input: Cow<'a, Tree>,
    grafts: Vec<Graft>,
    roots: FxHashMap<Graft, Node>,
}

impl<'a> Forest<'a> {
    pub fn new(grammar: &'a Grammar, input: Cow<'a, Tree>) -> Self {
        Forest { grammar, input, grafts: vec![], roots: FxHashMap::default() }
    }

    pub fn graft_of(&self, node: Node) -> Option<&Graft> {
        self.grafts.get(node.tree.checked_sub(1 + self.grammar.trees.len())?)
    }

    pub fn tree(&self, node: Node) -> &Tree {
        match self.graft_of(node) {
            Some(graft) => &graft.tree,
            None if node.tree == 0 => &self.input,
            None => &self.grammar.trees[node.tree - 1].tree,
        }
    }

    pub fn kind(&self, node: Node) -> KindId {
        self.tree(node).kind(node.id)
    }

    pub fn parent(&self, node: Node) -> Option<Node> {
        let inside = self.tree(node).parent(node.id).map(|id| Node { id, ..node });
        inside.or_else(|| Some(self.graft_of(node)?.owner))
    }

    /// The root of a graft, which is new if it was never made before or must be `fresh`.
    pub fn graft(&mut self, graft: Graft, fresh: bool) -> Node {
        if let Some(&root) = self.roots.get(&graft).filter(|_| !fresh) {
            return root;
        }
        let root = Node { tree: 1 + self.grammar.trees.len() + self.grafts.len(), id: Tree::ROOT };
        self.roots.insert(graft.clone(), root);
        self.grafts.push(graft);
        root
    }

    /// `None` for a field that the node does not have.
    pub fn intrinsic(&self, node: Node, intrinsic: &Intrinsic) -> Option<Val> {
        let beside = |id| Value::Node(Node { id, ..node });
        Some(match intrinsic {
            Intrinsic::Parent => self.parent(node).map_or(Value::Null, Value::Node),
            Intrinsic::Root => {
                let owners = std::iter::successors(Some(node), |&n| Some(self.graft_of(n)?.owner));
                Value::Node(Node { id: Tree::ROOT, ..owners.last()? })
            }
            Intrinsic::Children => Value::list(self.tree(node).children(node.id).map(beside)),
            Intrinsic::Field(name) => {
                let field = self.grammar.shape.kind(self.kind(node)).field_named(name)?;
                match &self.tree(node).slots(node.id)[field] {
                    Slot::Child(child) => child.map_or(Value::Null, beside),
                    Slot::Children(children) => Value::list(children.iter().copied().map(beside)),
                    Slot::Value(scalars) => scalars.map_nodes(&mut |_| node),
                }
            }
        })
    }

    /// The first node of the same tree whose subtree looks the same.
    pub fn look_alike(&self, node: Node) -> Node {
        let tree = self.tree(node);
        let size = tree.descendants(node.id).len();
        // Comparing large subtrees at every demand would take quadratic time.
        if tree.nodes().len() > 1000 {
            return node;
        }
        let is_alike = |&id: &NodeId| {
            tree.descendants(id).len() == size && tree.subtree(id) == tree.subtree(node.id)
        };
        Node { id: (0..node.id).find(is_alike).unwrap_or(node.id), ..node }
    }

    pub fn import(&self, node: &NodeRef) -> Node {
        match node {
            NodeRef::Input(id) => Node { tree: 0, id: *id },
            NodeRef::Named(name, id) => {
                let tree =
                    self.grammar.tree_named(name).expect("a well-formed case names its own trees");
                Node { tree: 1 + tree as usize, id: *id }
            }
            NodeRef::Grafted(_) => unreachable!("no question names a grafted node"),
        }
    }

    pub fn export(&self, node: Node) -> NodeRef {
        match self.graft_of(node) {
            Some(graft) => NodeRef::Grafted(Arc::new(GraftedNode {
                owner: self.export(graft.owner),
                attr: self.grammar.attribute(graft.attr).name.clone(),
                args: graft
                    .args
                    .iter()
                    .map(|arg| arg.map_nodes(&mut |n| self.export(*n)))
                    .collect(),
                path: graft.tree.path(&self.grammar.shape, node.id),
            })),
            None if node.tree == 0 => NodeRef::Input(node.id),
            None => NodeRef::Named(self.grammar.trees[node.tree - 1].name.clone(), node.id),
        }
    }
}
