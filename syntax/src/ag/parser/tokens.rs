//! The parsers of single tokens, and the running of a parser on a source.

use crate::ag::ast::Ident;
use crate::lexer::{self, Lexeme, Token};
use crate::{Diagnostic, Diagnostics, Source, Span, Symbol};
use itertools::Itertools;
use std::sync::Arc;
use winnow::Parser;
use winnow::error::ParserError;
use winnow::stream::{Stateful, Stream, TokenSlice};

pub type Input<'s> = Stateful<TokenSlice<'s, Lexeme<'s>>, State<'s>>;
pub type Parsed<T> = Result<T, Stop>;

#[derive(Debug)]
pub struct State<'s> {
    source: &'s Arc<Source>,
    /// How many constructs enclose the one being parsed.
    pub(super) depth: usize,
    /// The greatest depth within the operand being parsed.
    pub(super) deepest: usize,
}

#[derive(Debug)]
pub enum Stop {
    /// Something else stands here, so an alternative may be tried.
    Mismatch,
    Error(Box<Diagnostic>),
}

impl<'s> ParserError<Input<'s>> for Stop {
    type Inner = Self;

    fn from_input(_: &Input<'s>) -> Self {
        Stop::Mismatch
    }

    fn is_backtrack(&self) -> bool {
        matches!(self, Stop::Mismatch)
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Stop::Error(Box::new(diagnostic))
    }
}

/// Parses all of a source as one thing.
pub fn whole<T>(
    source: &Arc<Source>,
    parser: impl FnOnce(&mut Input) -> Parsed<T>,
) -> Result<T, Diagnostics> {
    let lexemes = tokenize(source)?;
    let input = &mut start(source, &lexemes);
    match parser(input) {
        Ok(parsed) if peek(input, 0).is_empty() => Ok(parsed),
        Ok(_) => Err(report(input, expected(input, "the end")).into()),
        Err(stop) => Err(report(input, stop).into()),
    }
}

/// Parses a source as a series of items. After an error it goes on at the next line that starts
/// with one of the keywords.
pub fn items<T>(
    source: &Arc<Source>,
    keywords: &[&str],
    mut item: impl FnMut(&mut Input) -> Parsed<T>,
) -> Result<Vec<T>, Diagnostics> {
    let lexemes = tokenize(source)?;
    let input = &mut start(source, &lexemes);
    let (mut parsed, mut errors) = (Vec::new(), Vec::new());
    while let Some(first) = input.first().copied() {
        match item(input) {
            Ok(one) => {
                parsed.push(one);
                continue;
            }
            Err(Stop::Mismatch) => {
                let error = report(input, expected(input, "a declaration"));
                errors.push(error.suggesting(peek(input, 0), keywords.iter().copied()));
            }
            Err(Stop::Error(error)) => errors.push(*error),
        }
        (input.state.depth, input.state.deepest) = (0, 0);
        while input.first().is_some_and(|next| {
            *next == first || !(keywords.contains(&next.text) && starts_line(input))
        }) {
            input.next_token();
        }
    }
    if errors.is_empty() { Ok(parsed) } else { Err(Diagnostics(errors)) }
}

fn tokenize(source: &Arc<Source>) -> Result<Vec<Lexeme<'_>>, Diagnostics> {
    let (lexemes, errors): (_, Vec<_>) = lexer::lexemes(source).partition_result();
    if errors.is_empty() { Ok(lexemes) } else { Err(Diagnostics(errors)) }
}

fn start<'s>(source: &'s Arc<Source>, lexemes: &'s [Lexeme<'s>]) -> Input<'s> {
    Stateful { input: TokenSlice::new(lexemes), state: State { source, depth: 0, deepest: 0 } }
}

fn report(input: &Input, stop: Stop) -> Diagnostic {
    match stop {
        Stop::Error(error) => *error,
        Stop::Mismatch => report(input, expected(input, "something else")),
    }
}

/// The text of the next token or of a later one; empty past the end.
pub fn peek<'s>(input: &Input<'s>, ahead: usize) -> &'s str {
    input.input.get(ahead).map_or("", |lexeme| lexeme.text)
}

pub fn peek_token(input: &Input) -> Option<Token> {
    input.first().map(|lexeme| lexeme.token)
}

/// The place of the next token, or the end of the last.
pub fn here(input: &Input) -> Span {
    let end = end_of_previous(input);
    Span::new(input.state.source, input.first().map_or(end..end, Lexeme::bytes))
}

/// From an earlier place to the last token that was parsed.
pub fn since(input: &Input, start: &Span) -> Span {
    let start = start.bytes().start;
    Span::new(input.state.source, start..end_of_previous(input).max(start))
}

fn end_of_previous(input: &Input) -> usize {
    input.input.previous_tokens().next().map_or(0, |lexeme| lexeme.bytes().end)
}

/// The error that the next token is not what was wanted.
pub fn expected(input: &Input, wanted: &str) -> Stop {
    let found = match peek(input, 0) {
        "" => "the end of the text".to_string(),
        text => format!("`{}`", text.chars().take(40).format("")),
    };
    let error = Diagnostic::new(&here(input), format!("expected {wanted}, found {found}"));
    match (peek(input, 0), peek(input, 1)) {
        _ if input.input.previous_tokens().next().is_some_and(|it| it.text == "each") => error
            .with_help(
                "a contribution takes several values or targets as they are, without `each`",
            ),
        ("for", _) if wanted == "`,` or `)`" => {
            error.with_help("a comprehension stands in `[` and `]`")
        }
        ("&", _) => error.with_help("conjunction is `and`"),
        ("|", _) if wanted == "an expression" => error.with_help("disjunction is `or`"),
        ("=", _) if wanted == "`then`" => error.with_help("equality is `==`"),
        ("not", "in") => error.with_help("write `not x in xs`"),
        ("'", _) => error.with_help("a string has double quotes"),
        _ => error,
    }
    .into()
}

/// This keyword or punctuation, or a mismatch.
pub fn token<'s>(text: &'static str) -> impl Parser<Input<'s>, (), Stop> {
    move |input: &mut Input<'s>| match peek(input, 0) == text {
        true => input.next_token().map(drop).ok_or(Stop::Mismatch),
        false => Err(Stop::Mismatch),
    }
}

/// Takes this keyword or punctuation if it is next.
pub fn eat(input: &mut Input, text: &'static str) -> bool {
    token(text).parse_next(input).is_ok()
}

/// This keyword or punctuation, or an error.
pub fn need<'s>(text: &'static str) -> impl Parser<Input<'s>, (), Stop> {
    move |input: &mut Input<'s>| match eat(input, text) {
        true => Ok(()),
        false => Err(expected(input, &format!("`{text}`"))),
    }
}

/// A semicolon that is missing at the end of a line is shown there, not at the next declaration.
pub fn semicolon(input: &mut Input) -> Parsed<()> {
    if peek(input, 0) != ";" && starts_line(input) {
        let end = end_of_previous(input);
        return Err(
            Diagnostic::new(&Span::new(input.state.source, end..end), "expected `;`").into()
        );
    }
    need(";").parse_next(input)
}

pub fn starts_line(input: &Input) -> bool {
    input.first().is_some_and(|next| input.state.source.text[..next.start].ends_with('\n'))
}

fn of_class<'s>(input: &mut Input<'s>, class: Token, wanted: &str) -> Parsed<(&'s str, Span)> {
    if peek_token(input) != Some(class) {
        return Err(expected(input, wanted));
    }
    let taken = (peek(input, 0), here(input));
    input.next_token();
    Ok(taken)
}

pub fn name(input: &mut Input) -> Parsed<Ident> {
    let (name, span) = of_class(input, Token::Word, "a name")?;
    Ok(Ident { name: name.into(), span })
}

pub fn string(input: &mut Input) -> Parsed<Symbol> {
    let (literal, span) = of_class(input, Token::Str, "a string")?;
    Ok(lexer::unquote(literal).map_err(|problem| Diagnostic::new(&span, problem))?.into())
}

pub fn number<T: std::str::FromStr>(input: &mut Input) -> Parsed<T> {
    let (digits, span) = of_class(input, Token::Int, "a number")?;
    let parsed = (digits.len() <= lexer::MOST_DIGITS).then(|| digits.parse().ok()).flatten();
    Ok(parsed.ok_or(Diagnostic::new(&span, "this number is too large"))?)
}

/// Items with commas between them, and perhaps after the last, up to a closing bracket.
pub fn commas_until<'s, T>(
    close: &'static str,
    mut item: impl Parser<Input<'s>, T, Stop>,
) -> impl Parser<Input<'s>, Vec<T>, Stop> {
    move |input: &mut Input<'s>| {
        let mut all = Vec::new();
        while !eat(input, close) {
            all.push(item.parse_next(input)?);
            if !eat(input, ",") && peek(input, 0) != close {
                return Err(expected(input, &format!("`,` or `{close}`")));
            }
        }
        Ok(all)
    }
}
