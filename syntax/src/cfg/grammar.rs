//! A context-free grammar, and the steps of a parse by it.

use crate::Symbol;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Any context-free grammar. White space separates tokens and is otherwise ignored.
#[derive(Clone, Debug, Default)]
pub struct Cfg {
    pub terminals: Vec<Terminal>,
    /// Their names, for messages.
    pub nonterminals: Vec<Symbol>,
    pub productions: Vec<Production>,
    pub start: usize,
    pub comments: Vec<Comment>,
    /// The index of each pattern that [`terminal`](Self::terminal) has added.
    pub indices: FxHashMap<Pattern, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terminal {
    pub pattern: Pattern,
    /// As yacc's `%left`, `%right` and `%nonassoc`.
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Nonassoc,
}

/// The longest token wins, and a word beats a class of the same length. Where several classes
/// match, the token is whichever of them the grammar allows there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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

impl Cfg {
    /// The item for this pattern, which is added if it is new.
    pub fn terminal(&mut self, pattern: Pattern) -> Item {
        Item::Terminal(*self.indices.entry(pattern).or_insert_with_key(|pattern| {
            self.terminals.push(Terminal { pattern: pattern.clone(), precedence: None });
            self.terminals.len() - 1
        }))
    }
}
