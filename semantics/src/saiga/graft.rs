//! Higher-order attributes. They need no rule of their own:
//!
//! ```text
//! σ(n, a, v)             = n.a#hang((v, e))    where e is a's equation, which gives a term
//! σ(n, a#hang, (v, t))   = the root of t, as the tree that n.a(v) grafted
//! ```
//!
//! That root is a function of n, a and v, so building it twice gives the same node, and caching
//! stays irrelevant.

use super::node::Origin;
use super::progress::weight;
use super::{Attribute, Context, Expr, Key, Node, Stop, Value};
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::{Budget, GraftedNode, NodeRef, PathStep, Type};

/// The occurrence that built a tree.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Graft {
    /// How many grafts lie on one another here, through owners and arguments.
    level: usize,
    /// The size of all this, written out.
    pub weight: u64,
    pub owner: Node,
    pub attr: AttrId,
    pub args: Vec<Value>,
}

pub(super) fn definition(sigma: &Context, key: &Key, attr: AttrId, equation: Expr) -> Expr {
    let types = [sigma.signature(&key.attr).0, Type::Term];
    let both = Expr::parameter(vec![Expr::Value(key.arg.clone()), equation], &types);
    Expr::attr(Expr::node(&key.node), Attribute::Hang(attr), both)
}

pub(super) fn hang(sigma: &Context, key: &Key, attr: AttrId) -> Result<Expr, Stop> {
    let [arg, Value::Term(term)] = key.args(2) else { return Err(Stop::Stuck) };
    let Some(tree) = term else { return Ok(Expr::Value(Value::Null)) };
    let built_by = Key { arg: arg.clone(), ..key.clone() };
    let args = built_by.args(sigma.attribute(attr).params.len()).to_vec();

    let made_of = Value::tuple([Value::Node(key.node.clone()), arg.clone()]);
    let mut level = 1;
    made_of
        .map_nodes(&mut |node| level = level.max(node.graft().map_or(0, |inner| inner.level) + 1));
    if level > sigma.limits().nesting {
        return Err(Stop::Limit(Budget::Nesting));
    }
    let graft = Graft { level, weight: weight(&made_of), owner: key.node.clone(), attr, args };
    Ok(Expr::node(&Node::root_of(Origin::Grafted(graft), tree.clone())))
}

impl Graft {
    pub fn reference(&self, grammar: &Grammar, path: Vec<PathStep>) -> NodeRef {
        let mut reference =
            |node: &Node| stacker::maybe_grow(64 << 10, 1 << 20, || node.reference(grammar));
        let args = self.args.iter().map(|arg| arg.map_nodes(&mut reference)).collect();
        let attr = grammar.attribute(self.attr).name.clone();
        NodeRef::Grafted(GraftedNode { owner: reference(&self.owner), attr, args, path }.into())
    }
}
