//! The tokens of `.ifadl` and `.iag`.

use crate::{Diagnostic, Source, Span};
use logos::{Lexer, Logos};
use std::ops::Range;
use std::sync::Arc;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
pub enum Token {
    #[regex(r"[A-Za-z_]|[^\x00-\x7f]", rest_of_word)]
    Word,
    #[regex("[0-9]", rest_of_number)]
    Number,
    #[token("\"", rest_of_string)]
    #[token("'", rest_of_string)]
    #[regex("r#*\"", rest_of_raw_string)]
    Text,
    #[regex(r"%%|->|\*\*|<=|>=|[-+*/<>=.,:;|$()\[\]]", priority = 9)]
    Punct,
    /// A comment, or `%token` and its kin: [`scan`] tells them apart.
    #[token("%", rest_of_percent)]
    Directive,
    End,
}

const DIRECTIVES: [&str; 5] = ["%token", "%left", "%right", "%nonassoc", "%prec"];

#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'s> {
    pub token: Token,
    pub text: &'s str,
    pub start: usize,
}

impl Lexeme<'_> {
    pub fn bytes(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub struct Scanned<'s> {
    /// The last is [`Token::End`].
    pub lexemes: Vec<Lexeme<'s>>,
    pub comments: Vec<Lexeme<'s>>,
}

pub fn scan(source: &Arc<Source>) -> Result<Scanned<'_>, Diagnostic> {
    let (mut lexemes, mut comments) = (Vec::new(), Vec::new());
    for (token, bytes) in Token::lexer(&source.text).spanned() {
        let start = bytes.start;
        match token.map(|token| Lexeme { token, start, text: &source.text[bytes] }) {
            Ok(one) if one.token == Token::Directive && !is_directive(source, &one) => {
                comments.push(one)
            }
            Ok(one) => lexemes.push(one),
            Err(()) if source.text[start..].starts_with(char::is_whitespace) => {}
            Err(()) => return Err(stray(source, start)),
        }
    }
    let start = lexemes.last().map_or(0, |last| last.bytes().end);
    lexemes.push(Lexeme { token: Token::End, text: "", start });
    Ok(Scanned { lexemes, comments })
}

/// What a text stands for, if it is one string literal.
pub fn unquote(literal: &str) -> Option<String> {
    let mut lexer = Token::lexer(literal);
    let is_literal = lexer.next() == Some(Ok(Token::Text)) && lexer.slice() == literal;
    is_literal.then(|| crate::lexer::unquote(literal).ok())?
}

fn is_directive(source: &Source, lexeme: &Lexeme) -> bool {
    match lexeme.text {
        "%comment" => source.text[lexeme.bytes().end..].starts_with([' ', '\t', '"', '\'']),
        text => DIRECTIVES.contains(&text),
    }
}

fn continues_word(character: char) -> bool {
    crate::lexer::is_word(&format!("a{character}"))
}

fn rest_of_word(lexer: &mut Lexer<Token>) -> bool {
    let Some(mut last) = lexer.slice().chars().next() else { return false };
    if !crate::lexer::is_word(lexer.slice()) {
        return false;
    }
    loop {
        let mut rest = lexer.remainder().chars();
        last = match rest.next() {
            Some('-') if last.is_alphabetic() && rest.next().is_some_and(char::is_alphabetic) => {
                '-'
            }
            Some(next) if continues_word(next) => next,
            _ => return true,
        };
        lexer.bump(last.len_utf8());
    }
}

fn rest_of_number(lexer: &mut Lexer<Token>) {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    lexer.bump(digits(lexer.remainder()));
    if let Some(fraction @ 1..) = lexer.remainder().strip_prefix('.').map(digits) {
        lexer.bump(1 + fraction);
    }
}

fn rest_of_string(lexer: &mut Lexer<Token>) -> bool {
    let (quote, rest) = (lexer.slice(), lexer.remainder());
    let mut escaped = false;
    let end = rest.find(|next| {
        let ends = next == '\n' || (quote.starts_with(next) && !escaped);
        escaped = next == '\\' && !escaped;
        ends
    });
    let closing = end.filter(|&end| rest[end..].starts_with(quote));
    closing.inspect(|end| lexer.bump(end + 1)).is_some()
}

fn rest_of_raw_string(lexer: &mut Lexer<Token>) -> bool {
    let closing = format!("\"{}", "#".repeat(lexer.slice().len() - 2));
    lexer.remainder().find(&closing).inspect(|end| lexer.bump(end + closing.len())).is_some()
}

fn rest_of_percent(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    let word =
        &rest[..rest.find(|next| next != '-' && !continues_word(next)).unwrap_or(rest.len())];
    let is_directive = match word {
        "comment" => rest[word.len()..].trim_start_matches([' ', '\t']).starts_with(['"', '\'']),
        _ => DIRECTIVES.iter().any(|directive| directive[1..] == *word),
    };
    lexer.bump(if is_directive {
        word.len()
    } else {
        rest.find(['\r', '\n']).unwrap_or(rest.len())
    });
}

/// Why no token starts at this offset.
fn stray(source: &Arc<Source>, start: usize) -> Diagnostic {
    let first = source.text[start..].chars().next().unwrap_or_default();
    let span = Span::new(source, start..start + first.len_utf8());
    let code = first as u32;
    let unexpected =
        Diagnostic::new(&span, format!("unexpected `{}` (U+{code:04X})", first.escape_debug()));
    match first {
        '"' | '\'' | 'r' => Diagnostic::new(&span, "this string is never closed"),
        '!' => unexpected.with_help("write `not`, or `ne`"),
        '#' => unexpected.with_help("a comment starts with `%`"),
        _ => Diagnostic { help: crate::read::lookalike(first), ..unexpected },
    }
}
