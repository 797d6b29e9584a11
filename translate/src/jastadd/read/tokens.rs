//! The words and marks that `.ast` files, aspects and Java's types are written in.

use agoracle_syntax::{Diagnostic, Source, Span};
use itertools::Itertools;
use regex::Regex;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

const MOST_NESTED: usize = 32;

pub type Read<T> = Result<T, Diagnostic>;

/// `java.util.Map<String, Decl>[]`. A wildcard is its bound.
#[derive(Clone, Debug)]
pub struct TypeName {
    pub qualifier: String,
    pub name: String,
    pub args: Vec<TypeName>,
    pub dimensions: usize,
    pub span: Span,
}

impl TypeName {
    pub fn plain(name: &str, span: &Span) -> TypeName {
        let (qualifier, span) = (String::new(), span.clone());
        TypeName { qualifier, name: name.into(), args: Vec::new(), dimensions: 0, span }
    }

    pub fn at(span: &Span) -> Read<TypeName> {
        Tokens::within(span).type_name()
    }

    /// What tells overloads apart.
    pub fn erased(&self) -> String {
        format!("{}{}", self.name, "[]".repeat(self.dimensions))
    }
}

pub struct Tokens<'s> {
    source: &'s Arc<Source>,
    tokens: Vec<Range<usize>>,
    comments: Vec<Range<usize>>,
    pub at: usize,
    pub depth: usize,
}

impl<'s> Tokens<'s> {
    pub fn of(source: &'s Arc<Source>) -> Self {
        Self::in_range(source, 0..source.text.len())
    }

    pub fn within(span: &'s Span) -> Self {
        Self::in_range(span.source().expect("it was read from a file"), span.bytes())
    }

    fn in_range(source: &'s Arc<Source>, bytes: Range<usize>) -> Self {
        static PIECE: LazyLock<Regex> = LazyLock::new(|| {
            let quoted = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)+'"#;
            let word = r"[0-9A-Za-z_$[^\x00-\x7f]]+";
            Regex::new(&format!(r"{quoted}|//[^\r\n]*|(?s:/\*.*?\*/)|{word}|::=|\.\.\.|[!-~]"))
                .expect("the pattern is well formed")
        });
        let pieces = PIECE.find_iter(&source.text[bytes.clone()]);
        let pieces = pieces.map(|one| bytes.start + one.start()..bytes.start + one.end());
        let (comments, tokens) = pieces.partition(|one| {
            ["//", "/*"].iter().any(|mark| source.text[one.clone()].starts_with(mark))
        });
        Tokens { source, tokens, comments, at: 0, depth: 0 }
    }

    /// Empty at the end.
    pub fn peek(&self, ahead: usize) -> &'s str {
        self.tokens.get(self.at + ahead).map_or("", |one| &self.source.text[one.clone()])
    }

    pub fn is_word(&self, ahead: usize) -> bool {
        self.peek(ahead).starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$')
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek(0) == token;
        self.at += usize::from(is_next);
        is_next
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let end = self.tokens.last().map_or(0, |last| last.end);
        let here = self.tokens.get(self.at).cloned().unwrap_or(end..end);
        Diagnostic::new(&Span::new(self.source, here), format!("expected {what}"))
    }

    pub fn need(&mut self, token: &str) -> Read<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn word(&mut self) -> Read<String> {
        if !self.is_word(0) {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        Ok(self.source.text[self.tokens[self.at - 1].clone()].into())
    }

    /// From an earlier token to the last that was taken.
    pub fn since(&self, start: usize) -> Span {
        Span::new(self.source, self.tokens[start].start..self.tokens[self.at - 1].end)
    }

    /// Takes a token, or all from a bracket to its partner.
    pub fn skip(&mut self) -> Read<Span> {
        let (start, mut open) = (self.at, Vec::new());
        loop {
            match self.peek(0) {
                "(" => open.push(")"),
                "[" => open.push("]"),
                "{" => open.push("}"),
                next if open.last() == Some(&next) => drop(open.pop()),
                "" | ")" | "]" | "}" => {
                    return Err(self.expected(&format!("`{}`", open.last().unwrap_or(&";"))));
                }
                _ => {}
            }
            self.at += 1;
            if open.is_empty() {
                return Ok(self.since(start));
            }
        }
    }

    /// Takes at least one token, up to a place outside all brackets.
    pub fn until(&mut self, is_end: impl Fn(&Self) -> bool) -> Read<Span> {
        let start = self.at;
        while self.skip()?.text() == "." || !is_end(self) {}
        Ok(self.since(start))
    }

    pub fn descend(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > MOST_NESTED { Err(self.expected("less nesting")) } else { Ok(()) }
    }

    fn type_argument(&mut self) -> Read<TypeName> {
        self.descend()?;
        self.type_name().inspect(|_| self.depth -= 1)
    }

    pub fn type_name(&mut self) -> Read<TypeName> {
        let start = self.at;
        if self.eat("?") {
            let is_lower = self.eat("super");
            let bound = (is_lower || self.eat("extends")).then(|| self.type_argument());
            let bound = bound.transpose()?.filter(|_| !is_lower);
            return Ok(bound.unwrap_or_else(|| TypeName::plain("Object", &self.since(start))));
        }
        let (mut path, mut args, mut dimensions) = (vec![self.word()?], Vec::new(), 0);
        while self.eat(".") {
            path.push(self.word()?);
        }
        if self.eat("<") {
            while !self.eat(">") {
                args.push(self.type_argument()?);
                self.eat(",");
            }
        }
        while self.peek(0) == "[" && self.peek(1) == "]" && dimensions < MOST_NESTED {
            (self.at, dimensions) = (self.at + 2, dimensions + 1);
        }
        let name = path.pop().expect("there is a word");
        Ok(TypeName { qualifier: path.join("."), name, args, dimensions, span: self.since(start) })
    }

    /// The lines of the comments that stand just before the tokens since `start`, among them, or
    /// after them on their last line.
    pub fn comment(&self, start: usize) -> Vec<String> {
        let (text, own) = (&self.source.text, self.since(start).bytes());
        let breaks = |between: Range<usize>| text[between].matches('\n').count();
        let previous = start.checked_sub(1).map(|before| self.tokens[before].end);
        let next = self.tokens.get(self.at).map_or(text.len(), |next| next.start);
        let index = |offset: usize| self.comments.partition_point(|one| one.start < offset);
        let (mut first, mut edge) = (index(own.start), own.start);
        while let Some(one) = self.comments[..first].last()
            && previous.is_none_or(|end| end <= one.start && breaks(end..one.start) > 0)
            && breaks(one.end..edge) < 2
        {
            (first, edge) = (first - 1, one.start);
        }
        let is_own = |one: &&Range<usize>| one.start < own.end || breaks(own.end..one.start) == 0;
        let comments = self.comments[first..index(next)].iter().take_while(is_own);
        let lines = comments.flat_map(|one| text[one.clone()].split(['\n', '\r']));
        let bare = |line: &str| {
            let line = line.trim().trim_end_matches("*/");
            let line = line.trim_matches(|c: char| "/*".contains(c) || c.is_whitespace());
            line.replace(char::is_control, " ")
        };
        lines.map(bare).filter(|line| line.contains(char::is_alphanumeric)).collect_vec()
    }
}
