//! How operators are spelt and how they bind, for the parser and the printer alike.

use super::ast::Operator;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `if` and `let`, which reach as far right as they can.
    Open,
    Or,
    And,
    Not,
    Comparison,
    Append,
    Intersect,
    Sum,
    Product,
    Negation,
    Power,
    Postfix,
}

/// Each operator with its spelling, its level, and the level of its right operand.
const OPERATORS: &[(Operator, &str, Level, Level)] = &[
    (Operator::Or, "or", Level::Or, Level::And),
    (Operator::And, "and", Level::And, Level::Not),
    (Operator::Equal, "==", Level::Comparison, Level::Append),
    (Operator::NotEqual, "!=", Level::Comparison, Level::Append),
    (Operator::Less, "<", Level::Comparison, Level::Append),
    (Operator::LessOrEqual, "<=", Level::Comparison, Level::Append),
    (Operator::Greater, ">", Level::Comparison, Level::Append),
    (Operator::GreaterOrEqual, ">=", Level::Comparison, Level::Append),
    (Operator::In, "in", Level::Comparison, Level::Append),
    (Operator::Append, "++", Level::Append, Level::Intersect),
    (Operator::Union, "|", Level::Append, Level::Intersect),
    (Operator::Intersect, "&", Level::Intersect, Level::Sum),
    (Operator::Add, "+", Level::Sum, Level::Product),
    (Operator::Subtract, "-", Level::Sum, Level::Product),
    (Operator::Multiply, "*", Level::Product, Level::Negation),
    (Operator::Divide, "/", Level::Product, Level::Negation),
    (Operator::Div, "div", Level::Product, Level::Negation),
    (Operator::Mod, "mod", Level::Product, Level::Negation),
    (Operator::Power, "**", Level::Power, Level::Negation),
];

pub fn notation(operator: Operator) -> (&'static str, Level, Level) {
    let row = OPERATORS.iter().find(|row| row.0 == operator);
    let &(_, spelling, level, right) = row.expect("every operator has a row");
    (spelling, level, right)
}

pub fn infix(text: &str) -> Option<(Operator, Level, Level)> {
    let &(operator, _, level, right) = OPERATORS.iter().find(|row| row.1 == text)?;
    Some((operator, level, right))
}
