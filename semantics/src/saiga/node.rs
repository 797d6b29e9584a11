//! Nodes, and the intrinsic attributes that give them their place in a tree.

use super::graft::Graft;
use super::{Stop, Value};
use agoracle_syntax::ag::{Intrinsic, Selector};
use agoracle_syntax::{ErrorCode, KindId, NodeId, NodeRef, Shape, Slot, Symbol, Tree};
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

/// A node carries its tree, so that no store of trees is needed. Its identity is the origin of
/// that tree and its place there, never the tree's content.
#[derive(Clone)]
pub struct Node {
    pub(super) origin: Rc<Origin>,
    pub(super) tree: Arc<Tree>,
    pub(super) id: NodeId,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Input,
    Named(Symbol),
    Grafted(Graft),
}

impl Node {
    pub(super) fn root_of(origin: Origin, tree: Arc<Tree>) -> Node {
        Node { origin: origin.into(), tree, id: Tree::ROOT }
    }

    /// Another node of the same tree.
    pub(super) fn at(&self, id: NodeId) -> Node {
        Node { id, ..self.clone() }
    }

    pub(super) fn kind(&self) -> KindId {
        self.tree.kind(self.id)
    }

    pub(super) fn graft(&self) -> Option<&Graft> {
        match &*self.origin {
            Origin::Grafted(graft) => Some(graft),
            _ => None,
        }
    }

    pub(super) fn parent(&self) -> Option<Node> {
        let within = self.tree.parent(self.id).map(|parent| self.at(parent));
        within.or_else(|| Some(self.graft()?.owner.clone()))
    }

    pub(super) fn matches(&self, selector: Selector) -> bool {
        match (selector, self.tree.position(self.id)) {
            (Selector::Kind(kind), _) => self.kind() == kind,
            (Selector::Field(kind, field), Some(at)) => {
                (self.tree.kind(at.parent), at.field) == (kind, field)
            }
            (Selector::Graft(kind, attr), None) => {
                self.graft().is_some_and(|graft| (graft.owner.kind(), graft.attr) == (kind, attr))
            }
            (Selector::AnyChild, _) => self.parent().is_some(),
            _ => false,
        }
    }

    pub(super) fn intrinsic(&self, intrinsic: &Intrinsic, shape: &Shape) -> Result<Value, Stop> {
        let node = |id| Value::Node(self.at(id));
        let kind = shape.kind(self.kind());
        Ok(match intrinsic {
            Intrinsic::Parent => self.parent().map_or(Value::Null, Value::Node),
            Intrinsic::Root => {
                let hosts = std::iter::successors(Some(self), |node| Some(&node.graft()?.owner));
                Value::Node(hosts.last().unwrap_or(self).at(Tree::ROOT))
            }
            Intrinsic::Children => Value::list(self.tree.children(self.id).map(node)),
            Intrinsic::Field(name) => {
                let missing = || format!("`{}` has no field `{name}`", kind.name);
                let field = kind.field_named(name);
                let field = field.ok_or_else(|| Stop::Error(ErrorCode::NoField, missing()))?;
                match &self.tree.slots(self.id)[field] {
                    Slot::Child(child) => child.map_or(Value::Null, node),
                    Slot::Children(children) => Value::list(children.iter().copied().map(node)),
                    Slot::Value(scalars) => scalars.map_nodes(&mut |_| self.clone()),
                }
            }
        })
    }

    /// The node's identity in the terms that all engines share.
    pub(super) fn reference(&self, grammar: &agoracle_syntax::ag::Grammar) -> NodeRef {
        match &*self.origin {
            Origin::Input => NodeRef::Input(self.id),
            Origin::Named(name) => NodeRef::Named(name.clone(), self.id),
            Origin::Grafted(graft) => {
                graft.reference(grammar, self.tree.path(&grammar.shape, self.id))
            }
        }
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Node) -> Ordering {
        let is_shared = Rc::ptr_eq(&self.origin, &other.origin);
        let origins = if is_shared { Ordering::Equal } else { self.origin.cmp(&other.origin) };
        origins.then(self.id.cmp(&other.id))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
