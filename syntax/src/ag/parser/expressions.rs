//! Expressions, by precedence climbing.

use super::nesting::{deepen, nested};
use super::patterns::{starts_match, value_pattern};
use super::tokens::*;
use crate::ag::ast::{Case, Clause, Expr, ExprKind, Ident, Operator, ValuePatternKind};
use crate::ag::precedence::{Level, NEGATION, NOT, level_after};
use crate::lexer::Token;
use crate::{Diagnostic, Span};
use winnow::Parser;
use winnow::combinator::{delimited, opt, preceded, separated, separated_pair, terminated};
use winnow::stream::Stream;

pub fn expr(input: &mut Input) -> Parsed<Expr> {
    binding_at(input, Level::Implies)
}

/// An expression that could stand beside a comparison.
pub fn operand(input: &mut Input) -> Parsed<Expr> {
    binding_at(input, Level::Append)
}

fn binding_at(input: &mut Input, loosest: Level) -> Parsed<Expr> {
    nested(input, |input| {
        let start = here(input);
        let mut left = prefixed(input)?;
        let mut previous = None;
        while let Some(level) = level_after(peek(input, 0)).filter(|&level| level >= loosest) {
            if level == Level::Comparison && previous == Some(level) {
                let error = Diagnostic::new(&here(input), "comparisons do not chain");
                return Err(error.with_help("join them with `and`").into());
            }
            deepen(input)?;
            left = Expr { kind: extended(input, Box::new(left))?, span: since(input, &start) };
            previous = Some(level);
        }
        Ok(left)
    })
}

/// What an infix or postfix operator makes of the expression before it.
fn extended(input: &mut Input, left: Box<Expr>) -> Parsed<ExprKind> {
    let text = peek(input, 0);
    input.next_token();
    Ok(match (text, Operator::spelt(text)) {
        (_, Some(operator)) => {
            ExprKind::Binary(operator, left, binding_at(input, operator.binding().right)?.into())
        }
        ("is", _) => {
            let mut sorts: Vec<_> = separated(1.., name, token("|")).parse_next(input)?;
            match sorts.len() {
                1 => ExprKind::Is(left, sorts.remove(0)),
                _ => ExprKind::IsAny(left, sorts),
            }
        }
        ("[", _) => (index(input, left)?, need("]").parse_next(input)?).0,
        _ if peek_token(input) == Some(Token::Int) => ExprKind::Project(left, number(input)?),
        _ => ExprKind::Member(left, sided_name(input)?, arguments(input)?.unwrap_or_default()),
    })
}

fn index(input: &mut Input, indexed: Box<Expr>) -> Parsed<ExprKind> {
    let from = (peek(input, 0) != "..").then(|| boxed(input)).transpose()?;
    Ok(match (from, eat(input, "..")) {
        (Some(index), false) => ExprKind::Index(indexed, index),
        (from, _) => {
            let to = (peek(input, 0) != "]").then(|| boxed(input)).transpose()?;
            ExprKind::Slice(indexed, from, to)
        }
    })
}

fn boxed(input: &mut Input) -> Parsed<Box<Expr>> {
    expr(input).map(Box::new)
}

fn arguments(input: &mut Input) -> Parsed<Option<Vec<Expr>>> {
    opt(preceded(token("("), commas_until(")", expr))).parse_next(input)
}

fn prefixed(input: &mut Input) -> Parsed<Expr> {
    let start: Span = here(input);
    let kind = if eat(input, "not") {
        ExprKind::Not(Box::new(binding_at(input, NOT.right)?))
    } else if eat(input, "-") {
        ExprKind::Negate(Box::new(binding_at(input, NEGATION.right)?))
    } else if eat(input, "if") {
        let parts =
            (boxed, delimited(need("then"), boxed, need("else")), boxed).parse_next(input)?;
        ExprKind::If(parts.0, parts.1, parts.2)
    } else if eat(input, "let") {
        let (pattern, bound, body) =
            (value_pattern, delimited(need("="), boxed, need(";")), boxed).parse_next(input)?;
        match pattern.kind {
            ValuePatternKind::Word(variable) => ExprKind::Let(variable, bound, body),
            _ => ExprKind::Unpack(pattern.into(), bound, body),
        }
    } else if starts_match(input) {
        cases(input)?
    } else if eat(input, "(") {
        let mut parts = with_rest(expr(input)?, input, ")", expr)?;
        if parts.len() == 1 { parts.remove(0).kind } else { ExprKind::Tuple(parts) }
    } else if eat(input, "[") {
        list(input)?
    } else if eat(input, "{") {
        set_or_map(input)?
    } else {
        atom(input)?
    };
    Ok(Expr { kind, span: since(input, &start) })
}

/// A lemma's `left::a` is one name.
fn sided_name(input: &mut Input) -> Parsed<Ident> {
    let side = name(input)?;
    if [peek(input, 0), peek(input, 1)] != [":", ":"] {
        return Ok(side);
    }
    let own = preceded((token(":"), token(":")), name).parse_next(input)?;
    Ok(Ident { name: format!("{}::{}", side.name, own.name).into(), span: side.span.to(&own.span) })
}

fn atom(input: &mut Input) -> Parsed<ExprKind> {
    match peek_token(input) {
        Some(Token::Int) => number(input).map(ExprKind::Int),
        Some(Token::Str) => string(input).map(ExprKind::Str),
        Some(Token::Word) => {
            let word = sided_name(input)?;
            Ok(match &*word.name {
                "true" => ExprKind::Bool(true),
                "false" => ExprKind::Bool(false),
                "null" => ExprKind::Null,
                "first" if eat(input, "(") => first(input, word)?,
                _ => match arguments(input)? {
                    Some(args) => ExprKind::Call(word, args),
                    None => ExprKind::Var(word),
                },
            })
        }
        _ => Err(expected(input, "an expression")),
    }
}

fn list(input: &mut Input) -> Parsed<ExprKind> {
    if eat(input, "]") {
        return Ok(ExprKind::List(Vec::new()));
    }
    let first = expr(input)?;
    if peek(input, 0) != "for" {
        return with_rest(first, input, "]", expr).map(ExprKind::List);
    }
    let clauses = terminated(clauses, need("]")).parse_next(input)?;
    Ok(ExprKind::comprehension(first, clauses))
}

/// After `first(`.
fn first(input: &mut Input, word: Ident) -> Parsed<ExprKind> {
    if eat(input, ")") {
        return Ok(ExprKind::Call(word, Vec::new()));
    }
    let element = expr(input)?;
    if peek(input, 0) != "for" {
        return Ok(ExprKind::Call(word, with_rest(element, input, ")", expr)?));
    }
    Ok(ExprKind::First(element.into(), terminated(clauses, need(")")).parse_next(input)?))
}

fn clauses(input: &mut Input) -> Parsed<Vec<Clause>> {
    let mut clauses = Vec::new();
    loop {
        clauses.push(if eat(input, "for") {
            let (pattern, source) =
                separated_pair(value_pattern, need("in"), expr).parse_next(input)?;
            Clause::For(pattern, source)
        } else if eat(input, "if") {
            Clause::If(expr(input)?)
        } else {
            return Ok(clauses);
        });
        // Each further clause is lowered inside the one before.
        if clauses.len() > 2 {
            deepen(input)?;
        }
    }
}

fn cases(input: &mut Input) -> Parsed<ExprKind> {
    let case = |input: &mut Input| {
        let guard = terminated(opt(preceded(token("if"), expr)), need("=>"));
        let (pattern, guard, body) = (value_pattern, guard, expr).parse_next(input)?;
        deepen(input).map(|()| Case { pattern, guard, body })
    };
    let subject = delimited(token("match"), boxed, need("{")).parse_next(input)?;
    Ok(ExprKind::Match(subject, with_rest(case(input)?, input, "}", case)?))
}

fn set_or_map(input: &mut Input) -> Parsed<ExprKind> {
    if eat(input, "}") {
        return Ok(ExprKind::Set(Vec::new()));
    }
    if eat(input, ":") {
        return need("}").value(ExprKind::Map(Vec::new())).parse_next(input);
    }
    let first = expr(input)?;
    if !eat(input, ":") {
        return with_rest(first, input, "}", expr).map(ExprKind::Set);
    }
    let entry = separated_pair(expr, need(":"), expr);
    with_rest((first, expr(input)?), input, "}", entry).map(ExprKind::Map)
}

/// An item that is already parsed, and those after it up to the closing bracket.
fn with_rest<'s, T>(
    first: T,
    input: &mut Input<'s>,
    close: &'static str,
    item: impl Parser<Input<'s>, T, Stop>,
) -> Parsed<Vec<T>> {
    if !eat(input, ",") && peek(input, 0) != close {
        return Err(expected(input, &format!("`,` or `{close}`")));
    }
    Ok(std::iter::once(first).chain(commas_until(close, item).parse_next(input)?).collect())
}
