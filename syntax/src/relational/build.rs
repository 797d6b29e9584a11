//! Short ways to put `.ag` syntax together.

use crate::ag::ast::{Expr, ExprKind, Ident, Operator, Pattern};
use crate::{KindId, Shape, Symbol, Type, Value};
use dashu::base::{Signed, UnsignedAbs};
use itertools::Itertools;

pub fn var(name: &str) -> Expr {
    ExprKind::Var(name.into()).into()
}

pub fn truth(truth: bool) -> Expr {
    ExprKind::Bool(truth).into()
}

pub fn int(number: usize) -> Expr {
    ExprKind::Int(number.into()).into()
}

pub fn null() -> Expr {
    ExprKind::Null.into()
}

pub fn list(items: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::List(items.into_iter().collect()).into()
}

pub fn call(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::Call(name.into(), args.into_iter().collect()).into()
}

/// `node.name(args)`, without `self.`
pub fn member(node: Expr, name: &str, args: Vec<Expr>) -> Expr {
    match node == var("self") {
        true if args.is_empty() => var(name),
        true => call(name, args),
        false => ExprKind::Member(node.into(), name.into(), args).into(),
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
    use Operator::*;
    let opposite = |operator| match operator {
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
        ExprKind::Binary(operator, left, right) if opposite(operator).is_some() => {
            binary(*left, opposite(operator).unwrap_or(operator), *right)
        }
        kind => ExprKind::Not(Box::new(kind.into())).into(),
    }
}

pub fn is_not_empty(items: Expr) -> Expr {
    not(equal(items, list([])))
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

pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    if condition == truth(true) || then == otherwise {
        then
    } else if otherwise == truth(false) {
        binary(condition, Operator::And, then)
    } else if then == truth(true) {
        binary(condition, Operator::Or, otherwise)
    } else {
        ExprKind::If(condition.into(), then.into(), otherwise.into()).into()
    }
}

pub fn comprehension(element: Expr, variable: &str, source: Expr, filter: Option<Expr>) -> Expr {
    let (element, source, filter) = (element.into(), source.into(), filter.map(Box::new));
    ExprKind::Comprehension { element, variable: variable.into(), source, filter }.into()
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

pub fn is_one_of(shape: &Shape, node: &Expr, kinds: &[KindId]) -> Expr {
    let test = |name| ExprKind::Is(node.clone().into(), name).into();
    any(sort_names(shape, kinds).into_iter().map(test))
}

/// A value without nodes, as an expression.
pub fn constant(value: &Value) -> Expr {
    match value {
        Value::Bool(value) => truth(*value),
        Value::Number(number) => {
            let size = Expr::from(ExprKind::Int(number.numerator().unsigned_abs()));
            let is_negative = number.numerator().is_negative();
            let numerator = if is_negative { ExprKind::Negate(size.into()).into() } else { size };
            match number.denominator() {
                one if one.is_one() => numerator,
                other => binary(numerator, Operator::Divide, ExprKind::Int(other.clone()).into()),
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

/// The simplest value of a type.
pub fn default_of(ty: &Type) -> Expr {
    match ty {
        Type::Bool => truth(false),
        Type::Int | Type::Rat => int(0),
        Type::Str | Type::Name | Type::Literal => ExprKind::Str("".into()).into(),
        Type::List(_) => list([]),
        Type::Set(_) => ExprKind::Set(vec![]).into(),
        Type::Map(..) => ExprKind::Map(vec![]).into(),
        Type::Tuple(parts) => ExprKind::Tuple(parts.iter().map(default_of).collect()).into(),
        Type::Node | Type::Term | Type::Never => null(),
    }
}
