//! How operators are spelt and how they bind, for the parser and the printer alike.

use super::ast::{ExprKind, Operator};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `if` and `let`, which reach as far right as they can.
    Open,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Otherwise,
    Append,
    Intersect,
    Sum,
    Product,
    Negation,
    Power,
    Postfix,
}

/// An operator's own level, and the loosest that may stand on each side of it.
#[derive(Clone, Copy)]
pub struct Binding {
    pub spelling: &'static str,
    pub left: Level,
    pub own: Level,
    pub right: Level,
}

const fn row(spelling: &'static str, left: Level, own: Level, right: Level) -> Binding {
    Binding { spelling, left, own, right }
}

const fn comparison(spelling: &'static str) -> Binding {
    row(spelling, Level::Otherwise, Level::Comparison, Level::Otherwise)
}

pub const NOT: Binding = row("not", Level::Not, Level::Not, Level::Not);
pub const NEGATION: Binding = row("-", Level::Negation, Level::Negation, Level::Negation);
pub const IS: Binding = comparison("is");

#[rustfmt::skip]
const INFIX: &[(Operator, Binding)] = {
    use {Level::*, Operator as O};
    &[
        (O::Implies,        row("implies", Or, Implies, Implies)),
        (O::Or,             row("or", Or, Or, And)),
        (O::And,            row("and", And, And, Not)),
        (O::Equal,          comparison("==")),
        (O::NotEqual,       comparison("!=")),
        (O::Less,           comparison("<")),
        (O::LessOrEqual,    comparison("<=")),
        (O::Greater,        comparison(">")),
        (O::GreaterOrEqual, comparison(">=")),
        (O::In,             comparison("in")),
        (O::Otherwise,      row("??", Append, Otherwise, Otherwise)),
        (O::Append,         row("++", Append, Append, Intersect)),
        (O::Union,          row("|", Append, Append, Intersect)),
        (O::Intersect,      row("&", Intersect, Intersect, Sum)),
        (O::Add,            row("+", Sum, Sum, Product)),
        (O::Subtract,       row("-", Sum, Sum, Product)),
        (O::Multiply,       row("*", Product, Product, Negation)),
        (O::Divide,         row("/", Product, Product, Negation)),
        (O::Div,            row("div", Product, Product, Negation)),
        (O::Mod,            row("mod", Product, Product, Negation)),
        (O::Power,          row("**", Postfix, Power, Negation)),
    ]
};

impl Operator {
    pub fn all() -> impl Iterator<Item = Operator> {
        INFIX.iter().map(|row| row.0)
    }

    pub fn binding(self) -> Binding {
        INFIX.iter().find(|row| row.0 == self).expect("every operator has a row").1
    }

    pub fn spelt(text: &str) -> Option<Operator> {
        INFIX.iter().find(|row| row.1.spelling == text).map(|row| row.0)
    }
}

/// The level of what this token makes of the expression before it.
pub fn level_after(text: &str) -> Option<Level> {
    match text {
        "." | "[" => Some(Level::Postfix),
        "is" => Some(IS.own),
        _ => Operator::spelt(text).map(|operator| operator.binding().own),
    }
}

pub fn level_of(kind: &ExprKind) -> Level {
    match kind {
        ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Unpack(..) => Level::Open,
        ExprKind::Binary(operator, ..) => operator.binding().own,
        ExprKind::Not(_) => NOT.own,
        ExprKind::Is(..) | ExprKind::IsAny(..) => IS.own,
        ExprKind::Negate(_) => NEGATION.own,
        _ => Level::Postfix,
    }
}
