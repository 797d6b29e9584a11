//! Short ways to write the syntax of expressions.

use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::{Symbol, Type};

pub fn var(name: impl Into<Symbol>) -> Expr {
    ExprKind::Var(name.into().into()).into()
}

pub fn this() -> Expr {
    var("self")
}

pub fn null() -> Expr {
    ExprKind::Null.into()
}

pub fn truth(value: bool) -> Expr {
    ExprKind::Bool(value).into()
}

pub fn int(value: i64) -> Expr {
    let magnitude = ExprKind::Int(value.unsigned_abs().into()).into();
    if value < 0 { ExprKind::Negate(Box::new(magnitude)).into() } else { magnitude }
}

pub fn text(value: &str) -> Expr {
    ExprKind::Str(value.into()).into()
}

pub fn list(items: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::List(items.into_iter().collect()).into()
}

pub fn call(name: impl Into<Symbol>, args: impl IntoIterator<Item = Expr>) -> Expr {
    ExprKind::Call(name.into().into(), args.into_iter().collect()).into()
}

/// `node.name(args)`, without `self.` and without empty parentheses.
pub fn member(node: Expr, name: impl Into<Symbol>, args: Vec<Expr>) -> Expr {
    match &node.kind {
        ExprKind::Var(node) if &*node.name == "self" && args.is_empty() => var(name),
        ExprKind::Var(node) if &*node.name == "self" => call(name, args),
        _ => ExprKind::Member(Box::new(node), name.into().into(), args).into(),
    }
}

pub fn index(items: Expr, at: Expr) -> Expr {
    ExprKind::Index(Box::new(items), Box::new(at)).into()
}

pub fn not(operand: Expr) -> Expr {
    ExprKind::Not(Box::new(operand)).into()
}

pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    ExprKind::Binary(operator, Box::new(left), Box::new(right)).into()
}

pub fn is(node: Expr, sort: &Symbol) -> Expr {
    ExprKind::Is(Box::new(node), sort.clone().into()).into()
}

pub fn when(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)).into()
}

pub fn bind(variable: Symbol, bound: Expr, body: Expr) -> Expr {
    ExprKind::Let(variable.into(), Box::new(bound), Box::new(body)).into()
}

pub fn each(element: Expr, variable: Symbol, source: Expr, filter: Option<Expr>) -> Expr {
    let (element, source) = (Box::new(element), Box::new(source));
    let filter = filter.map(Box::new);
    ExprKind::Comprehension { element, variable: variable.into(), source, filter }.into()
}

/// The simplest expression of a type. For the types of circular attributes it is the least value.
pub fn least(ty: &Type) -> Expr {
    match ty {
        Type::Bool => truth(false),
        Type::Int | Type::Rat => int(0),
        Type::Str | Type::Name | Type::Literal => text("a"),
        Type::Node | Type::Term | Type::Never => null(),
        Type::List(_) => list([]),
        Type::Set(_) => ExprKind::Set(vec![]).into(),
        Type::Map(..) => ExprKind::Map(vec![]).into(),
        Type::Tuple(parts) => ExprKind::Tuple(parts.iter().map(least).collect()).into(),
    }
}
