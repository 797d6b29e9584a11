//! Figures 7 and 9: the expressions.

use super::Node;
use super::circular::Round;
use agoracle_syntax::ag::{AttrId, Intrinsic, Primitive};
use agoracle_syntax::{Type, core};
use std::rc::Rc;
use std::sync::Arc;

pub type Value = agoracle_syntax::Value<Node>;

#[derive(Clone)]
pub enum Expr {
    /// v
    Value(Value),
    /// v, where it is a function: a primitive with the operands that it has been given so far.
    Function(Arc<core::Function>, Rc<[Value]>),
    /// v, where it is the function λv. σ(n, a, v).
    Lambda(Node, AttrId),
    /// IF e₁ THEN e₂ ELSE e₃
    If(Rc<Expr>, Rc<Expr>, Rc<Expr>),
    /// e₁(e₂)
    App(Rc<Expr>, Rc<Expr>),
    /// e₁.a(e₂)
    Attr(Rc<Expr>, Attribute, Rc<Expr>),
    /// n.a(v) := e
    Cache(Rc<Key>, Rc<Expr>),
    /// FIX n.a(v) FROM ⊥ IN e, which is not in the paper, and nor are the next two.
    Fix(Rc<Key>, Value, Rc<Expr>),
    /// ROUND n.a(v) IN e
    Round(Rc<Round>, Rc<Expr>),
    /// ASSUMED n.a(v)
    Assumed(Rc<Key>),
}

/// The paper has one kind of attribute. These differ only in where σ finds the definition.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attribute {
    Intrinsic(Intrinsic),
    /// One of the core's attributes.
    Defined(AttrId),
    /// The same without its parameter, and with a function as its value.
    Function(AttrId),
    /// The second phase of a collection.
    Gather(AttrId),
    /// The root of the tree that a grafted attribute has built.
    Hang(AttrId),
}

/// An occurrence n.a(v). As in section 3.3, no parameter is the unit and several are a tuple.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub node: Node,
    pub attr: Attribute,
    pub arg: Value,
}

impl Expr {
    pub fn is_value(&self) -> bool {
        matches!(self, Expr::Value(_) | Expr::Function(..) | Expr::Lambda(..))
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Expr::Value(Value::Bool(true)))
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Expr::Value(Value::Bool(false)))
    }

    pub fn node(node: &Node) -> Expr {
        Expr::Value(Value::Node(node.clone()))
    }

    pub fn attr(node: Expr, attr: Attribute, arg: Expr) -> Expr {
        Expr::Attr(node.into(), attr, arg.into())
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::If(condition.into(), then.into(), otherwise.into())
    }

    /// f(e₁)(e₂)…, curried as the paper's `le` and `equal` are.
    pub fn curried(function: Arc<core::Function>, operands: Vec<Expr>) -> Expr {
        let function = Expr::Function(function, [].into());
        operands.into_iter().fold(function, |applied, next| Expr::App(applied.into(), next.into()))
    }

    pub fn apply(primitive: Primitive, operands: Vec<(Expr, Type)>, result: Type) -> Expr {
        let (operands, params) = operands.into_iter().unzip();
        Expr::curried(Arc::new(core::Function { primitive, params, result }), operands)
    }

    /// A long list is its two halves joined, so that its length does not become depth.
    pub fn list(mut items: Vec<Expr>, item: &Type) -> Expr {
        let ty = Type::list(item.clone());
        match items.len() {
            0 => Expr::Value(Value::list([])),
            1..=8 => {
                let items = items.into_iter().map(|one| (one, item.clone()));
                Expr::apply(Primitive::List, items.collect(), ty)
            }
            long => {
                let later = items.split_off(long / 2);
                let halves = [items, later].map(|half| (Expr::list(half, item), ty.clone()));
                Expr::apply(Primitive::Append, halves.into(), ty)
            }
        }
    }

    /// The one parameter that stands for these.
    pub fn parameter(mut args: Vec<Expr>, types: &[Type]) -> Expr {
        match args.len() {
            0 => Expr::Value(Value::tuple([])),
            1 => args.remove(0),
            _ => {
                let ty = Type::Tuple(types.into());
                Expr::apply(Primitive::Tuple, args.into_iter().zip(types.to_vec()).collect(), ty)
            }
        }
    }

    /// The subexpression in which a rule of this name takes its premise's step.
    pub(super) fn premise(&self, rule: &str) -> Option<&Expr> {
        match (self, rule) {
            (Expr::If(e, ..), "CondLeft")
            | (Expr::App(e, _), "AppLeft")
            | (Expr::App(_, e), "AppRight")
            | (Expr::Attr(e, ..), "AttrLeft")
            | (Expr::Attr(.., e), "AttrRight")
            | (Expr::Cache(_, e), "CacheLeft")
            | (Expr::Round(_, e), "FixLeft") => Some(e),
            _ => None,
        }
    }

    /// The subexpression that these rules, innermost first, lead to.
    pub fn inside(&self, rules: &[&str]) -> &Expr {
        rules.iter().rfold(self, |e, rule| e.premise(rule).unwrap_or(e))
    }

    /// This, with another expression in the place of that subexpression.
    pub(super) fn with_premise(mut self, rule: &str, inner: Expr) -> Expr {
        match (&mut self, rule) {
            (Expr::App(_, e) | Expr::Attr(.., e), "AppRight" | "AttrRight")
            | (Expr::If(e, ..) | Expr::App(e, _) | Expr::Attr(e, ..), _)
            | (Expr::Cache(_, e) | Expr::Round(_, e), _) => *e = inner.into(),
            _ => {}
        }
        self
    }
}

impl Key {
    /// The occurrence that n.a(v) demands.
    pub fn demanded_by(e: &Expr) -> Option<Key> {
        let Expr::Attr(node, attr, arg) = e else { return None };
        let (Expr::Value(Value::Node(node)), Expr::Value(arg)) = (&**node, &**arg) else {
            return None;
        };
        Some(Key { node: node.clone(), attr: attr.clone(), arg: arg.clone() })
    }

    /// The occurrence that (λv. σ(n, a, v))(v) stands for.
    pub fn applied_by(e: &Expr) -> Option<Key> {
        let Expr::App(v1, v2) = e else { return None };
        let (Expr::Lambda(node, a), Expr::Value(arg)) = (&**v1, &**v2) else { return None };
        Some(Key { node: node.clone(), attr: Attribute::Defined(*a), arg: arg.clone() })
    }

    /// The arguments that the one parameter stands for.
    pub fn args(&self, count: usize) -> &[Value] {
        match &self.arg {
            Value::Tuple(parts) if count != 1 => parts,
            single => std::slice::from_ref(single),
        }
    }
}
