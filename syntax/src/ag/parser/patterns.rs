//! The patterns of `match`, `let` and `for`.

use super::nesting::nested;
use super::tokens::*;
use crate::ag::ast::{Expr, ExprKind, Ident, ValuePattern, ValuePatternKind as Kind};
use crate::ag::precedence::level_after;
use crate::lexer::Token;
use winnow::Parser;
use winnow::combinator::separated;

/// Whether a `match` starts here, and no expression with a name that is spelt so.
pub(super) fn starts_match(input: &Input) -> bool {
    let next = input.input.get(1).filter(|_| peek(input, 0) == "match");
    let Some(next) = next else { return false };
    match (next.token, next.text) {
        (_, "(" | "[" | "{" | "-" | "if") => has_cases(input),
        (_, "then" | "else" | "for" | "to" | "on") => false,
        (Token::Word | Token::Int | Token::Str, text) => level_after(text).is_none(),
        _ => false,
    }
}

/// Whether braces with an arrow in them come before the expression ends.
fn has_cases(input: &Input) -> bool {
    let mut open = Vec::new();
    for text in (1..).map(|ahead| peek(input, ahead)) {
        match (text, &open[..]) {
            ("=>", ["{"]) => return true,
            ("", _) | ("," | ";" | "=>" | ")" | "]" | "}", []) => break,
            ("(" | "[" | "{", _) => open.push(text),
            (")" | "]" | "}", _) => drop(open.pop()),
            _ => {}
        }
    }
    false
}

pub(super) fn value_pattern(input: &mut Input) -> Parsed<ValuePattern> {
    nested(input, |input| {
        let start = here(input);
        let mut choices: Vec<_> = separated(1.., choice, token("|")).parse_next(input)?;
        Ok(match choices.len() {
            1 => choices.remove(0),
            _ => ValuePattern { kind: Kind::Either(choices), span: since(input, &start) },
        })
    })
}

fn choice(input: &mut Input) -> Parsed<ValuePattern> {
    let start = here(input);
    let constant = |input: &Input, kind| Expr { kind, span: since(input, &start) };
    let kind = if eat(input, "(") {
        let parts = commas_until(")", value_pattern).parse_next(input)?;
        if parts.len() < 2 {
            let message = "a tuple has two parts or more";
            return Err(crate::Diagnostic::new(&since(input, &start), message).into());
        }
        Kind::Parts(None, parts)
    } else if eat(input, "[") {
        list(input)?
    } else if peek_token(input) == Some(Token::Str) {
        let text = ExprKind::Str(string(input)?);
        Kind::Constant(constant(input, text))
    } else if peek_token(input) == Some(Token::Int) || peek(input, 0) == "-" {
        let (is_negative, size) = (eat(input, "-"), ExprKind::Int(number(input)?));
        let size = constant(input, size);
        Kind::Constant(if is_negative {
            constant(input, ExprKind::Negate(size.into()))
        } else {
            size
        })
    } else {
        let word = name(input).map_err(|_| expected(input, "a name or a pattern"))?;
        if eat(input, "(") {
            Kind::Parts(Some(word), commas_until(")", value_pattern).parse_next(input)?)
        } else if eat(input, ".") {
            let declared = Expr { span: word.span.clone(), kind: ExprKind::Var(word) };
            let member = ExprKind::Member(declared.into(), name(input)?, Vec::new());
            Kind::Constant(constant(input, member))
        } else {
            Kind::Word(word)
        }
    };
    Ok(ValuePattern { kind, span: since(input, &start) })
}

fn list(input: &mut Input) -> Parsed<Kind> {
    let mut items = Vec::new();
    while !eat(input, "]") {
        let span = here(input);
        if eat(input, "..") {
            let is_named = peek(input, 0) != "]";
            let rest = if is_named { name(input)? } else { Ident { name: "_".into(), span } };
            return need("]").parse_next(input).map(|()| Kind::List(items, Some(rest)));
        }
        items.push(value_pattern(input)?);
        if !eat(input, ",") && peek(input, 0) != "]" {
            return Err(expected(input, "`,` or `]`"));
        }
    }
    Ok(Kind::List(items, None))
}
