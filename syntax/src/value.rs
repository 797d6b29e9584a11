//! Values, as questions take them and answers give them.

use crate::{NodeId, Tree};
use dashu::integer::IBig;
use dashu::rational::RBig;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A name in a grammar, or the content of a string.
pub type Symbol = Arc<str>;

/// A value whose nodes are referred to by `N`.
///
/// The derived order is the documented one in which sets and maps are printed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value<N = NodeRef> {
    Bool(bool),
    Number(Arc<RBig>),
    /// A `Str` or a `Name`: only the type checker tells them apart.
    Text(Symbol),
    Null,
    Node(N),
    List(Arc<[Value<N>]>),
    Tuple(Arc<[Value<N>]>),
    Set(Arc<BTreeSet<Value<N>>>),
    Map(Arc<BTreeMap<Value<N>, Value<N>>>),
    /// A tree that is not yet grafted, or the absent one. Never part of an answer.
    Term(Option<Arc<Tree>>),
    /// IFADL's end of data.
    Eod,
}

impl<N> Value<N> {
    pub fn number(number: impl Into<RBig>) -> Self {
        Value::Number(Arc::new(number.into()))
    }

    pub fn text(text: impl Into<Symbol>) -> Self {
        Value::Text(text.into())
    }

    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Value::List(items.into_iter().collect())
    }

    pub fn tuple(items: impl IntoIterator<Item = Self>) -> Self {
        Value::Tuple(items.into_iter().collect())
    }

    pub fn as_integer(&self) -> Option<&IBig> {
        match self {
            Value::Number(number) if number.denominator().is_one() => Some(number.numerator()),
            _ => None,
        }
    }

    /// The same value, with each node referred to in another way.
    pub fn map_nodes<M: Ord>(&self, convert: &mut impl FnMut(&N) -> M) -> Value<M> {
        let mut inner = |value: &Self| value.map_nodes(convert);
        match self {
            Value::Bool(truth) => Value::Bool(*truth),
            Value::Number(number) => Value::Number(number.clone()),
            Value::Text(text) => Value::Text(text.clone()),
            Value::Null => Value::Null,
            Value::Node(node) => Value::Node(convert(node)),
            Value::List(items) => Value::list(items.iter().map(inner)),
            Value::Tuple(items) => Value::tuple(items.iter().map(inner)),
            Value::Set(items) => Value::set(items.iter().map(inner)),
            Value::Map(entries) => Value::map(entries.iter().map(|(k, v)| (inner(k), inner(v)))),
            Value::Term(tree) => Value::Term(tree.clone()),
            Value::Eod => Value::Eod,
        }
    }
}

impl<N: Ord> Value<N> {
    pub fn set(items: impl IntoIterator<Item = Self>) -> Self {
        Value::Set(Arc::new(items.into_iter().collect()))
    }

    /// Of two entries with one key, the later stays.
    pub fn map(entries: impl IntoIterator<Item = (Self, Self)>) -> Self {
        Value::Map(Arc::new(entries.into_iter().collect()))
    }
}

/// The identity of a node, in terms that every engine shares.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NodeRef {
    /// A node of the input, as the tree stands when the question is asked.
    Input(NodeId),
    /// A node of one of the grammar's `tree` declarations.
    Named(Symbol, NodeId),
    Grafted(Arc<GraftedNode>),
}

/// A node of the tree that `owner.attr(args)` built.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GraftedNode {
    pub owner: NodeRef,
    pub attr: Symbol,
    pub args: Vec<Value>,
    /// The way down from the root of the built tree.
    pub path: Vec<PathStep>,
}

/// One step from a node to a child: the field, and the index if the field is a list.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathStep {
    pub field: Symbol,
    pub index: Option<u32>,
}
