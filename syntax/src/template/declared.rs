//! The declarations of concrete syntax, with their names resolved.

use crate::cfg::{Comment, Precedence};
use crate::{KindId, Sort, Symbol};
use rustc_hash::FxHashMap;

#[derive(Debug, Default)]
pub(crate) struct Declared {
    /// These two are by kind.
    pub templates: Vec<Option<Vec<Piece>>>,
    pub precedence: Vec<Option<Precedence>>,
    pub brackets: Vec<Brackets>,
    pub regexes: FxHashMap<TokenOwner, Symbol>,
    pub comments: Vec<Comment>,
}

#[derive(Debug)]
pub(crate) enum Piece {
    Word(Symbol),
    Field { field: usize, separator: Option<Symbol> },
    Optional(Vec<Piece>),
}

#[derive(Debug)]
pub(crate) struct Brackets {
    pub sort: Sort,
    pub open: Symbol,
    pub close: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TokenOwner {
    Int,
    Str,
    Name,
    Field(KindId, usize),
}

impl Declared {
    /// The brackets that may stand where a child of this sort is wanted.
    pub fn brackets_within<'a>(&'a self, sort: &Sort) -> impl Iterator<Item = &'a Brackets> {
        self.brackets.iter().filter(|brackets| is_within(&brackets.sort, sort))
    }
}

pub(super) fn is_within(inner: &Sort, outer: &Sort) -> bool {
    inner.kinds.iter().all(|&kind| outer.contains(kind))
}
