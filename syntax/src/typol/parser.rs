//! From the text of a `.typol` file to its syntax tree.

use super::ast::*;
use crate::ag::ast::Ident;
use crate::ag::parser::*;
use crate::ag::ty::Ty;
use crate::lexer::Token;
use crate::relational::shared_declaration;
use crate::{Diagnostic, Diagnostics, Source};
use std::sync::Arc;
use winnow::Parser;
use winnow::combinator::{delimited, opt, preceded, separated};

const KEYWORDS: &[&str] = &["judgement", "goal", "rule", "set", "term"];
const TYPES: &[&str] = &["Bool", "Int", "Rat", "Str", "Name", "Node", "Term"];

pub fn parse(source: &Arc<Source>) -> Result<File, Diagnostics> {
    Ok(File { items: items(source, &[KEYWORDS, DECLARATION_KEYWORDS].concat(), item)? })
}

fn item(input: &mut Input) -> Parsed<Item> {
    let start = here(input);
    if eat(input, "goal") {
        let goal = (form(input, expr, expr)?, semicolon(input)?).0;
        Ok(Item::Goal(goal, since(input, &start)))
    } else if eat(input, "term") {
        let (name, (), constructors, ()) =
            (name, need("="), separated(1.., constructor, token("|")), semicolon)
                .parse_next(input)?;
        Ok(Item::Terms(TermSort { name, constructors, span: since(input, &start) }))
    } else if eat(input, "set") {
        let (name, ()) = (name, need("{")).parse_next(input)?;
        let mut items = Vec::new();
        while !eat(input, "}") {
            let member = member(input)?;
            items.push(member.ok_or_else(|| expected(input, "`judgement`, `rule` or `}`"))?);
        }
        Ok(Item::Set { name, items, span: since(input, &start) })
    } else {
        member(input)?.map_or_else(|| shared_declaration(input).map(Item::Shared), Ok)
    }
}

fn constructor(input: &mut Input) -> Parsed<(Ident, Vec<Ty>)> {
    let args = opt(preceded(token("("), commas_until(")", written_type)));
    (name, args.map(Option::unwrap_or_default)).parse_next(input)
}

/// What a set may hold.
fn member(input: &mut Input) -> Parsed<Option<Item>> {
    let start = here(input);
    if eat(input, "judgement") {
        let judgement = (form(input, written_type, subject)?, semicolon(input)?).0;
        return Ok(Some(Item::Judgement(judgement, since(input, &start))));
    }
    if !eat(input, "rule") {
        return Ok(None);
    }
    let (name, ()) = (name, need("{")).parse_next(input)?;
    let mut premises = Vec::new();
    while peek_token(input) != Some(Token::RuleLine) && peek(input, 0) != "}" {
        premises.push((premise(input)?, end_of_formula(input)?).0);
    }
    let mut line = here(input);
    let conclusion = if peek(input, 0) != "}" {
        winnow::stream::Stream::next_token(input);
        (form(input, expr, expr)?, end_of_formula(input)?).0
    } else if let (Some(Premise::Sequent(axiom)), true) = (premises.pop(), premises.is_empty()) {
        line = axiom.span.clone();
        axiom
    } else {
        let error = Diagnostic::new(&line, format!("rule `{}` has no conclusion", name.name));
        return Err(error.with_help("after the premises come a line `---` and one sequent").into());
    };
    need("}").parse_next(input)?;
    Ok(Some(Item::Rule(Rule { name, premises, line, conclusion, span: since(input, &start) })))
}

fn end_of_formula(input: &mut Input) -> Parsed<()> {
    if peek(input, 0) == "}" { Ok(()) } else { semicolon(input) }
}

fn subject(input: &mut Input) -> Parsed<Subject> {
    let is_sort = |word: &str| crate::lexer::is_word(word) && !TYPES.contains(&word);
    if is_sort(peek(input, 0)) {
        name(input).map(Subject::Sort)
    } else if peek(input, 0) == "[" && is_sort(peek(input, 1)) {
        delimited(token("["), name, need("]")).map(Subject::ListOf).parse_next(input)
    } else {
        written_type(input).map(Subject::Value)
    }
}

fn premise(input: &mut Input) -> Parsed<Premise> {
    if is_turnstile(peek(input, 0)) || starts_named_sequent(input) {
        return form(input, expr, expr).map(Premise::Sequent);
    }
    let before = winnow::stream::Stream::checkpoint(input);
    let first = expr(input)?;
    if eat(input, ":=") {
        Ok(Premise::Definition(first, expr(input)?))
    } else if peek(input, 0) == "," || is_turnstile(peek(input, 0)) {
        winnow::stream::Stream::reset(input, &before);
        form(input, expr, expr).map(Premise::Sequent)
    } else if peek(input, 0) == "=" {
        let error = Diagnostic::new(&here(input), "unexpected `=`");
        Err(error.with_help("a condition is `a == b`, and a definition `a := b`").into())
    } else {
        Ok(Premise::Condition(first))
    }
}

fn is_turnstile(text: &str) -> bool {
    matches!(text, "|-" | "⊢")
}

/// Whether a name follows with a turnstile in its parentheses.
fn starts_named_sequent(input: &Input) -> bool {
    if peek_token(input) != Some(Token::Word) || peek(input, 1) != "(" {
        return false;
    }
    let mut open = 1;
    let mut inside = (2..).map(|ahead| peek(input, ahead)).take_while(|&text| {
        open += i64::from(text == "(") - i64::from(text == ")");
        open > 0 && !text.is_empty()
    });
    inside.any(is_turnstile)
}

fn form<P, S>(
    input: &mut Input,
    position: fn(&mut Input) -> Parsed<P>,
    subject: fn(&mut Input) -> Parsed<S>,
) -> Parsed<Form<P, S>> {
    let start = here(input);
    let positions = |input: &mut Input| separated(1.., position, token(",")).parse_next(input);
    let name = match starts_named_sequent(input) {
        true => Some((name, need("(")).parse_next(input)?.0),
        false => None,
    };
    let inherited = if is_turnstile(peek(input, 0)) { Vec::new() } else { positions(input)? };
    let turnstile =
        if eat(input, "⊢") { "⊢" } else { need("|-").value("|-").parse_next(input)? };
    let subject = subject(input)?;
    let synthesized = if eat(input, ":") { positions(input)? } else { Vec::new() };
    if name.is_some() {
        need(")").parse_next(input)?;
    }
    Ok(Form { name, inherited, turnstile, subject, synthesized, span: since(input, &start) })
}
