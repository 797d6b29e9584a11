//! What lazy and guided search learn from sides that can be watched as they run.

use crate::answer::{Asking, Sign};
use crate::pairs::Side;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Limits, NodeId, Question, Tree, Value};
use serde::{Deserialize, Serialize};

/// The evaluators of a pair on one thread. Their memory serves tree after tree.
pub trait Watcher {
    /// What all the questions about a tree show.
    fn examine(&mut self, tree: &Tree, asking: Asking) -> Result<Sign, String>;

    /// Those of the questions for which a side has an equation.
    fn questions(&self, tree: &Tree, asking: Asking) -> Vec<Query>;

    /// For each attribute, how many names a question takes, if that is all that a search must
    /// choose and every side is watched. Only then can enumeration be lazy.
    fn open_names(&self) -> Option<Vec<usize>>;

    fn has_assumption(&self) -> bool;

    /// What becomes of the tree, unless the assumption holds.
    fn not_assumed(&mut self, tree: &Tree, seen: Option<&mut Seen>) -> Option<Sign>;

    /// One question, from empty caches.
    fn ask(&mut self, tree: &Tree, query: &Query, seen: &mut Seen) -> Sign;

    /// Whether every side is a grammar, which a search can evaluate in its own way.
    fn can_be_followed(&self) -> bool {
        true
    }

    fn calls(&self, query: &Query) -> Calls<'_>;

    /// Of the last question.
    fn features(&self) -> Features;

    /// Counts what the last question reached as compared.
    fn note_reached(&mut self) {}

    /// For each of the pair's sites, whether a question that was compared has reached it.
    fn reached(&self) -> Vec<bool> {
        Vec::new()
    }
}

/// A question to both sides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Query {
    pub at: NodeId,
    /// Which of the attributes that are asked.
    pub attr: usize,
    /// Empty if the user gave them.
    pub args: Vec<Value>,
}

/// What a query asks of the grammars.
pub struct Calls<'a> {
    /// Of the query's arguments.
    pub(crate) types: &'a [Ty],
    pub(crate) assumption: Option<&'a Side>,
    pub(crate) sides: Vec<(&'a Side, Question)>,
    pub(crate) limits: Limits,
}

/// An arm or a branch that the attribute could come to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// `left` or `right`
    pub side: String,
    /// `file:line:column`
    pub place: String,
    pub what: String,
}

/// What a run looked at.
#[derive(Default)]
pub struct Seen {
    /// Each comes after the field through which its node was reached.
    pub fields: Vec<(NodeId, u32)>,
    /// Whether every field of children may have been read as well.
    pub all_children: bool,
    pub unequal: Vec<[Value; 2]>,
    /// Whether any two names that were read may have been compared.
    pub is_incomplete: bool,
    /// How many of the fields, and of the unequal pairs, came before the last side's.
    pub before_last: [usize; 2],
}

/// What the sides did for one question, as hashes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Features {
    /// Each site with how often it was reached, each recursion with how deep it went, each sort of
    /// value that an attribute or function gave, and each field of a kind that was read.
    pub single: Vec<u64>,
    /// The sites that the other grammar lacks, and whatever only one side did.
    pub aimed: Vec<u64>,
}
