//! Parsing by a context-free grammar that a user wrote.
//!
//! One LR(1) automaton serves every grammar, so precedence has one meaning. A text that meets no
//! conflict in it is parsed with a plain stack; any other by following all actions at once.

mod ambiguity;
mod deterministic;
mod forest;
mod generalized;
mod scanner;
mod table;
#[cfg(test)]
mod tests;

pub use crate::ag::ast::Associativity;
pub use scanner::check_regex;

use crate::{Diagnostic, Source, Span, Symbol};
use itertools::Itertools;
use scanner::{Scanner, Tokens};
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use table::Table;

/// Letters of any script, digits and `_`, but no digit first.
pub const IDENTIFIER: &str = r"[\p{XID_Start}_]\p{XID_Continue}*";

/// Any context-free grammar. White space separates tokens and is otherwise ignored.
#[derive(Clone, Debug, Default)]
pub struct Cfg {
    pub terminals: Vec<Terminal>,
    /// Their names, for messages.
    pub nonterminals: Vec<Symbol>,
    pub productions: Vec<Production>,
    pub start: usize,
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terminal {
    pub pattern: Pattern,
    /// As yacc's `%left`, `%right` and `%nonassoc`.
    pub precedence: Option<Precedence>,
}

/// The longest token wins, and a word beats a class of the same length. Where several classes
/// match, the token is whichever of them the grammar allows there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Word(Symbol),
    /// The regex must have passed [`check_regex`].
    Class {
        name: Symbol,
        regex: Symbol,
    },
}

#[derive(Clone, Debug)]
pub struct Production {
    pub left: usize,
    pub right: Vec<Item>,
    /// By default, that of the last terminal that has one. It also stands in for the precedence
    /// of a terminal without one, where that terminal would continue this production.
    pub precedence: Option<Precedence>,
    /// What a report of ambiguity calls it. Without a label it shows only as its parts.
    pub label: Option<Symbol>,
}

/// An index into [`Cfg::terminals`] or [`Cfg::nonterminals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Terminal(usize),
    Nonterminal(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// A higher level binds tighter.
    pub level: usize,
    pub associativity: Associativity,
}

#[derive(Clone, Debug)]
pub struct Comment {
    pub open: Symbol,
    /// The end of the line, if absent.
    pub close: Option<Symbol>,
}

/// One step of a parse tree in postorder, which a stack turns into a tree without recursion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Pushes a token.
    Token { terminal: u32, bytes: Range<u32> },
    /// Replaces one entry for each item of this production, words included, by one for its left.
    Reduce(u32),
}

/// Costs nothing until it is first used.
#[derive(Debug)]
pub struct Parser {
    cfg: Cfg,
    scanner: OnceLock<Result<Scanner, String>>,
    table: OnceLock<Result<Table, String>>,
}

/// Why the tokens have no one parse.
enum Failure {
    /// None of these states can go on at this token.
    Stuck {
        token: usize,
        states: Vec<u32>,
    },
    Ambiguous([Vec<Step>; 2]),
    /// With two parses of some stretch, if any were met on the way.
    TooCostly {
        token: usize,
        example: Option<[Vec<Step>; 2]>,
    },
}

impl Cfg {
    /// The item for this pattern, which is added if it is new.
    pub fn terminal(&mut self, pattern: Pattern) -> Item {
        let known = self.terminals.iter().position(|terminal| terminal.pattern == pattern);
        Item::Terminal(known.unwrap_or_else(|| {
            self.terminals.push(Terminal { pattern, precedence: None });
            self.terminals.len() - 1
        }))
    }
}

impl Parser {
    pub fn new(cfg: Cfg) -> Self {
        Self { cfg, scanner: OnceLock::new(), table: OnceLock::new() }
    }

    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// The one parse of the text. None, or two, is an error.
    pub fn parse(&self, source: &Arc<Source>) -> Result<Vec<Step>, Diagnostic> {
        let table = self.table.get_or_init(|| Table::new(&self.cfg));
        let table = table.as_ref().map_err(Diagnostic::plain)?;
        let tokens = self.scanner()?.tokens(source)?;
        let parse = deterministic::parse(&self.cfg, table, &tokens)
            .unwrap_or_else(|| generalized::parse(&self.cfg, table, &tokens));
        parse.map_err(|failure| match failure {
            Failure::Stuck { token, states } => self.stuck(source, table, &tokens, token, &states),
            Failure::Ambiguous(parses) => ambiguity::report(&self.cfg, source, &parses),
            Failure::TooCostly { token, example } => {
                ambiguity::refusal(&self.cfg, source, tokens.bytes(token), example.as_ref())
            }
        })
    }

    /// Whether the whole text is one token of this terminal.
    pub fn is_token(&self, text: &str, terminal: usize) -> bool {
        self.scanner().is_ok_and(|scanner| scanner.is_token(text, terminal as u32))
    }

    fn scanner(&self) -> Result<&Scanner, Diagnostic> {
        self.scanner.get_or_init(|| Scanner::new(&self.cfg)).as_ref().map_err(Diagnostic::plain)
    }

    fn stuck(
        &self,
        source: &Arc<Source>,
        table: &Table,
        tokens: &Tokens,
        token: usize,
        states: &[u32],
    ) -> Diagnostic {
        let span = Span::new(source, tokens.bytes(token));
        let allowed =
            |&terminal: &u32| states.iter().any(|&s| !table.actions(s, terminal).is_empty());
        let expected: Vec<Option<&Pattern>> = (0..=self.cfg.terminals.len() as u32)
            .filter(allowed)
            .map(|terminal| self.cfg.terminals.get(terminal as usize).map(|it| &it.pattern))
            .collect();
        let describe = |pattern: &Option<&Pattern>| match pattern {
            Some(Pattern::Word(word)) => format!("`{word}`"),
            Some(Pattern::Class { name, .. }) => name.to_string(),
            None => "the end of the text".into(),
        };
        let found = match span.text() {
            "" => "the end of the text".into(),
            text => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        let message = match expected.iter().map(describe).unique().collect_vec().as_slice() {
            [] => format!("{found} cannot stand here"),
            [only] => format!("expected {only}, found {found}"),
            [most @ .., last] => format!("expected {} or {last}, found {found}", most.join(", ")),
        };
        let diagnostic = Diagnostic::new(&span, message);
        if let Some(help) = span.text().chars().next().and_then(crate::read::lookalike) {
            return diagnostic.with_help(help);
        }
        let words = expected.iter().filter_map(|pattern| match pattern {
            Some(Pattern::Word(word)) if word.len() > 2 => Some(&**word),
            _ => None,
        });
        diagnostic.suggesting(span.text(), words)
    }
}
