//! Short ways to put `.ag` syntax together.

use crate::ag::ast::{Expr, ExprKind, Ident, Operator, Pattern};
use crate::{KindId, Shape, Symbol, Type, Value};
use dashu::base::{Signed, UnsignedAbs};
use dashu::integer::IBig;
use itertools::Itertools;

pub fn var(name: impl AsRef<str>) -> Expr {
    ExprKind::Var(name.as_ref().into()).into()
}

pub fn this() -> Expr {
    var("self")
}

pub fn truth(truth: bool) -> Expr {
    ExprKind::Bool(truth).into()
}

pub fn int(number: impl Into<IBig>) -> Expr {
    let number: IBig = number.into();
    let size = Expr::from(ExprKind::Int((&number).unsigned_abs()));
    if number.is_negative() { ExprKind::Negate(size.into()).into() } else { size }
}

pub fn text(value: &str) -> Expr {
    ExprKind::Str(value.into()).into()
}

pub fn null() -> Expr {
    ExprKind::Null.into()
}

pub fn list(items: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::List(items.into_iter().collect()).into()
}

pub fn call(name: impl AsRef<str>, args: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::Call(name.as_ref().into(), args.into_iter().collect()).into()
}

/// `node.name(args)`, without `self.`
pub fn member(node: Expr, name: impl AsRef<str>, args: Vec<Expr>) -> Expr {
    match node == this() {
        true if args.is_empty() => var(name),
        true => call(name, args),
        false => ExprKind::Member(node.into(), name.as_ref().into(), args).into(),
    }
}

pub fn index(list: Expr, index: Expr) -> Expr {
    ExprKind::Index(list.into(), index.into()).into()
}

pub fn project(tuple: Expr, part: usize) -> Expr {
    ExprKind::Project(tuple.into(), part).into()
}

pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    ExprKind::Binary(operator, left.into(), right.into()).into()
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    binary(left, Operator::Equal, right)
}

pub fn not(operand: Expr) -> Expr {
    ExprKind::Not(operand.into()).into()
}

/// The negation, without `not` where it can be said otherwise.
pub fn opposite(operand: Expr) -> Expr {
    use Operator::*;
    let turned = |operator| match operator {
        Equal => Some(NotEqual),
        NotEqual => Some(Equal),
        Less => Some(GreaterOrEqual),
        GreaterOrEqual => Some(Less),
        LessOrEqual => Some(Greater),
        Greater => Some(LessOrEqual),
        _ => None,
    };
    match operand.kind {
        ExprKind::Not(inner) => *inner,
        ExprKind::Binary(operator, left, right) if turned(operator).is_some() => {
            binary(*left, turned(operator).unwrap_or(operator), *right)
        }
        kind => not(kind.into()),
    }
}

pub fn is_not_empty(items: Expr) -> Expr {
    opposite(equal(items, list([])))
}

/// The conjunction, from left to right.
pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
    chain(Operator::And, parts).unwrap_or(truth(true))
}

/// The disjunction, from left to right.
pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
    chain(Operator::Or, parts).unwrap_or(truth(false))
}

/// The parts with an associative operator between them. A long chain is balanced, so that its
/// height stays within what the parser reads.
pub fn chain(operator: Operator, parts: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    let join = |left, right| binary(left, operator, right);
    let runs = parts.into_iter().chunks(32);
    runs.into_iter().filter_map(|run| run.reduce(join)).tree_reduce(join)
}

pub fn when(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ExprKind::If(condition.into(), then.into(), otherwise.into()).into()
}

/// [`when`], as short as it can be said.
pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    if condition == truth(true) || then == otherwise {
        then
    } else if otherwise == truth(false) {
        binary(condition, Operator::And, then)
    } else if then == truth(true) {
        binary(condition, Operator::Or, otherwise)
    } else {
        when(condition, then, otherwise)
    }
}

pub fn bind(variable: impl AsRef<str>, bound: Expr, body: Expr) -> Expr {
    ExprKind::Let(variable.as_ref().into(), bound.into(), body.into()).into()
}

pub fn each(element: Expr, variable: impl AsRef<str>, source: Expr, filter: Option<Expr>) -> Expr {
    let (element, source, filter) = (element.into(), source.into(), filter.map(Box::new));
    ExprKind::Comprehension { element, variable: variable.as_ref().into(), source, filter }.into()
}

/// The name of a sort with just these kinds, or else their own.
fn names_for(shape: &Shape, kinds: &[KindId]) -> Vec<Symbol> {
    match shape.sorts.iter().find(|sort| sort.kinds == kinds && kinds.len() > 1) {
        Some(sort) => vec![sort.name.clone()],
        None => kinds.iter().map(|&kind| shape.kind(kind).name.clone()).collect(),
    }
}

pub fn sort_names(shape: &Shape, kinds: &[KindId]) -> Vec<Ident> {
    names_for(shape, kinds).into_iter().map(Ident::from).collect()
}

pub fn patterns(shape: &Shape, kinds: &[KindId]) -> Vec<Pattern> {
    sort_names(shape, kinds).into_iter().map(Pattern::Named).collect()
}

pub fn is(node: Expr, sort: impl AsRef<str>) -> Expr {
    ExprKind::Is(node.into(), sort.as_ref().into()).into()
}

pub fn is_one_of(shape: &Shape, node: &Expr, kinds: &[KindId]) -> Expr {
    any(names_for(shape, kinds).into_iter().map(|name| is(node.clone(), name)))
}

/// A value without nodes, as an expression.
pub fn constant(value: &Value) -> Expr {
    match value {
        Value::Bool(value) => truth(*value),
        Value::Number(number) => {
            let numerator = int(number.numerator().clone());
            match number.denominator() {
                one if one.is_one() => numerator,
                other => binary(numerator, Operator::Divide, int(other.clone())),
            }
        }
        Value::Text(text) => ExprKind::Str(text.clone()).into(),
        Value::List(items) => list(items.iter().map(constant)),
        Value::Tuple(parts) => ExprKind::Tuple(parts.iter().map(constant).collect()).into(),
        Value::Set(items) => ExprKind::Set(items.iter().map(constant).collect()).into(),
        Value::Map(entries) => {
            ExprKind::Map(entries.iter().map(|(k, v)| (constant(k), constant(v))).collect()).into()
        }
        Value::Null | Value::Node(_) | Value::Term(_) | Value::Eod => null(),
    }
}

/// The simplest value of a type, with this for its strings.
pub fn simplest(ty: &Type, string: &str) -> Expr {
    match ty {
        Type::Bool => truth(false),
        Type::Int | Type::Rat => int(0),
        Type::Str | Type::Name | Type::Literal => text(string),
        Type::List(_) => list([]),
        Type::Set(_) => ExprKind::Set(vec![]).into(),
        Type::Map(..) => ExprKind::Map(vec![]).into(),
        Type::Tuple(parts) => {
            ExprKind::Tuple(parts.iter().map(|part| simplest(part, string)).collect()).into()
        }
        Type::Node | Type::Term | Type::Never => null(),
    }
}
