//! A place in a text, with the few tokens that data has.

use crate::lexer::MOST_DIGITS;
use crate::lexer::{Token, unquote};
use crate::{Diagnostic, Source, Span};
use dashu::integer::IBig;
use logos::Logos;
use std::ops::Range;
use std::sync::Arc;
use unicode_ident::{is_xid_continue, is_xid_start};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    source: &'a Arc<Source>,
    pub at: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Arc<Source>) -> Self {
        Cursor { source, at: 0, end: source.text.len() }
    }

    pub fn within(span: &'a Span) -> Parsed<Self> {
        let source = span.source().ok_or_else(|| Diagnostic::plain("there is no text to read"))?;
        Ok(Cursor { source, at: span.bytes().start, end: span.bytes().end })
    }

    pub fn rest(&self) -> &'a str {
        &self.source.text[self.at..self.end]
    }

    pub fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&Span::new(self.source, bytes), message)
    }

    pub fn error_since(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        self.error(start..self.at, message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let word = self.clone().take_while(is_xid_continue);
        let found = match self.rest().chars().next() {
            None => return self.error_since(self.at, format!("expected {what}, found the end")),
            Some(first) if word.is_empty() => &self.rest()[..first.len_utf8()],
            Some(_) => word,
        };
        if found.len() >= MOST_DIGITS && found.starts_with(|first: char| first.is_ascii_digit()) {
            return self.error(self.at..self.at + 1, "this number is too large");
        }
        let shown: String = found.chars().take(40).flat_map(escape_control).collect();
        let bytes = self.at..self.at + found.len();
        let error = self.error(bytes, format!("expected {what}, found `{shown}`"));
        match found.starts_with(['“', '”', '„', '‘', '’', '\'']) {
            true => error.with_help("a string needs straight double quotes: `\"`"),
            false => error,
        }
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Passes over white space and comments, and gives the place after them.
    pub fn skip(&mut self) -> usize {
        loop {
            self.take_while(char::is_whitespace);
            let rest = self.rest();
            if rest.starts_with("//") {
                self.take_while(|c| c != '\n');
            } else if let Some(length) = rest.strip_prefix("/*").and_then(|rest| rest.find("*/")) {
                self.at += length + 4;
            } else {
                return self.at;
            }
        }
    }

    /// Whether anything follows on this line. If so, it moves there.
    pub fn line_goes_on(&mut self) -> bool {
        let (mut next, rest) = (self.clone(), self.rest());
        let goes_on = !rest[..next.skip() - self.at].contains('\n') && !next.rest().is_empty();
        if goes_on {
            *self = next;
        }
        goes_on
    }

    /// Takes the character if it comes next, with no space before it.
    pub fn eat_adjacent(&mut self, wanted: char) -> bool {
        let found = self.rest().starts_with(wanted);
        if found {
            self.at += wanted.len_utf8();
        }
        found
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        self.skip();
        self.eat_adjacent(wanted)
    }

    pub fn expect(&mut self, wanted: char) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    pub fn expect_end(&mut self) -> Parsed<()> {
        if self.skip() == self.end { Ok(()) } else { Err(self.expected("the end")) }
    }

    /// After an element of a sequence, whether `close` ends it. A comma may come before `close`.
    pub fn closes(&mut self, close: char) -> Parsed<bool> {
        let separated = self.eat(',');
        match self.eat(close) {
            false if !separated => Err(self.expected(&format!("`,` or `{close}`"))),
            closed => Ok(closed),
        }
    }

    /// The identifier that starts here.
    pub fn word(&mut self) -> Option<&'a str> {
        let starts = self.rest().starts_with(|c: char| is_xid_start(c) || c == '_');
        starts.then(|| self.take_while(is_xid_continue))
    }

    pub fn eat_word(&mut self, wanted: &str) -> bool {
        let start = self.skip();
        let found = self.word() == Some(wanted);
        if !found {
            self.at = start;
        }
        found
    }

    /// The integer that starts here.
    pub fn integer(&mut self) -> Option<IBig> {
        let start = self.at;
        self.eat_adjacent('-');
        self.take_while(|c| c.is_ascii_digit());
        let digits = &self.source.text[start..self.at];
        let parsed = (digits.len() <= MOST_DIGITS).then(|| digits.parse().ok()).flatten();
        if parsed.is_none() {
            self.at = start;
        }
        parsed
    }

    /// The string that starts here, spelt as in a grammar.
    pub fn string(&mut self) -> Option<Parsed<String>> {
        let (start, rest) = (self.at, self.rest());
        if !["\"", "r\"", "r#"].iter().any(|opening| rest.starts_with(opening)) {
            return None;
        }
        let mut lexer = Token::lexer(rest);
        if lexer.next() != Some(Ok(Token::Str)) {
            return Some(Err(self.error(start..start + 1, "this string is never closed")));
        }
        self.at += lexer.slice().len();
        Some(unquote(lexer.slice()).map_err(|problem| self.error_since(start, problem)))
    }
}

fn escape_control(c: char) -> Vec<char> {
    if c.is_control() { c.escape_default().collect() } else { vec![c] }
}
