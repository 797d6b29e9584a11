//! Parsing by a context-free grammar that a user wrote.
//!
//! One LR(1) automaton serves every grammar, so precedence has one meaning. A text that meets no
//! conflict in it is parsed with a plain stack; any other by following all actions at once.

mod ambiguity;
mod deterministic;
mod forest;
mod generalized;
mod grammar;
mod lookahead;
mod scanner;
mod table;
#[cfg(test)]
mod tests;

pub use grammar::*;
pub use scanner::check_regex;

use crate::{Diagnostic, Source, Span};
use generalized::Failure;
use itertools::Itertools;
use scanner::Scanner;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};
use table::Table;

/// Letters of any script, digits and `_`, but no digit first.
pub const IDENTIFIER: &str = r"[\p{XID_Start}_]\p{XID_Continue}*";

/// A table with more states than this is not kept for the next text.
const MOST_STATES_KEPT: usize = 100_000;

/// Costs nothing until it is first used.
#[derive(Debug)]
pub struct Parser {
    cfg: Cfg,
    scanner: OnceLock<Result<Scanner, String>>,
    /// A table grows as it is used, so each parse in progress has one of its own.
    idle_tables: Mutex<Vec<Table>>,
}

impl Parser {
    pub fn new(cfg: Cfg) -> Self {
        Self { cfg, scanner: OnceLock::new(), idle_tables: Mutex::default() }
    }

    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// The one parse of the text. None, or two, is an error.
    pub fn parse(&self, source: &Arc<Source>) -> Result<Vec<Step>, Diagnostic> {
        let idle = || self.idle_tables.lock().expect("nothing panics under this lock");
        let kept = idle().pop();
        let mut table =
            kept.map_or_else(|| Table::new(&self.cfg), Ok).map_err(Diagnostic::plain)?;
        let tokens = self.scanner()?.tokens(source)?;
        let parse = deterministic::parse(&self.cfg, &mut table, &tokens)
            .or_else(|steps| generalized::parse(&self.cfg, &mut table, &tokens, steps));
        idle().extend((table.states() <= MOST_STATES_KEPT).then_some(table));
        parse.map_err(|failure| match failure {
            Failure::Stuck { token, expected } => {
                self.stuck(Span::new(source, tokens.bytes(token)), &expected)
            }
            Failure::Ambiguous(parses) => ambiguity::report(&self.cfg, source, &parses),
            Failure::TooCostly { token, example } => {
                ambiguity::refusal(&self.cfg, source, tokens.bytes(token), example.as_ref())
            }
        })
    }

    /// The bytes that each step's token or production takes. One that is empty lies just after the
    /// token before it.
    pub fn extents<'a>(&'a self, steps: &'a [Step]) -> impl Iterator<Item = Range<u32>> + 'a {
        steps.iter().scan(Vec::<Range<u32>>::new(), |stack, step| {
            let bytes = match step {
                Step::Token { bytes, .. } => bytes.clone(),
                Step::Reduce(production) => {
                    let first =
                        stack.len() - self.cfg.productions[*production as usize].right.len();
                    let end = stack.last().map_or(0, |bytes| bytes.end);
                    let filled = stack.drain(first..).find(|bytes| !bytes.is_empty());
                    filled.map_or(end, |bytes| bytes.start)..end
                }
            };
            stack.push(bytes.clone());
            Some(bytes)
        })
    }

    /// Whether the whole text is one token of this terminal.
    pub fn is_token(&self, text: &str, terminal: usize) -> bool {
        self.scanner().is_ok_and(|scanner| scanner.is_token(text, terminal as u32))
    }

    fn scanner(&self) -> Result<&Scanner, Diagnostic> {
        self.scanner.get_or_init(|| Scanner::new(&self.cfg)).as_ref().map_err(Diagnostic::plain)
    }

    fn stuck(&self, span: Span, expected: &[u32]) -> Diagnostic {
        let pattern = |&terminal: &u32| Some(&self.cfg.terminals.get(terminal as usize)?.pattern);
        let expected: Vec<Option<&Pattern>> = expected.iter().map(pattern).collect();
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
