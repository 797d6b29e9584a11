//! What the search needs to know about the two things that it compares.

use super::Grammars;
use crate::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{ErrorCode, Limits, NodeId, Outcome, Tree};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// What the user asked to compare.
#[derive(Clone, Debug)]
pub struct Request {
    /// The attribute on the left and on the right, each `NAME` or `NAME(ARGS)`.
    pub attr: Option<[String; 2]>,
    /// A Boolean attribute that must hold at the root.
    pub assume: Option<String>,
    pub limits: Limits,
}

/// Two sides that answer questions about the same trees.
pub trait Pair: Sync {
    fn space(&self) -> &Space;

    /// Asks both sides every question about the tree. An error ends the search.
    fn answers(&self, tree: &Tree, engine: Engine) -> Result<Answers, String>;

    /// The tree as source text, with the bytes that the node takes if they are known.
    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)>;

    /// For printing the outcomes of side 0 or 1.
    fn scope<'a>(&'a self, _side: usize, tree: &'a Tree) -> Scope<'a> {
        Scope::of_tree(&self.space().shape, tree)
    }

    /// Two `.ag` grammars can be watched as they run, which lazy and guided search need.
    fn as_grammars(&self) -> Option<&Grammars> {
        None
    }
}

/// Searches use the fast engine. The oracle confirms what they find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Fast,
    Oracle,
}

#[derive(Clone, Debug)]
pub enum Answers {
    /// The outcome of the assumption, which is not `true`.
    NotAssumed(Outcome),
    Given(Vec<Answer>),
    /// The right side, a program from outside, crashed or talked nonsense.
    Broken(String),
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub at: NodeId,
    /// What each side was asked, such as `lookup("a")`.
    pub asked: [String; 2],
    pub outcomes: [Outcome; 2],
}

/// What one tree, or one question about it, shows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    /// With whether the assumption failed to give a value at all.
    SetAside(bool),
    /// There was nothing to ask.
    Unasked,
    /// With whether any outcome was a value.
    Agree(bool),
    Open(Obstacle),
    Differ,
}

/// Why a question was left open.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Obstacle(pub String);

impl Obstacle {
    fn of(outcome: &Outcome) -> Option<Obstacle> {
        match outcome {
            Outcome::Limit(budget) => Some(Obstacle(format!("{} was reached", budget.flag()))),
            Outcome::Error(ErrorCode::NotMonotone, _) => {
                Some(Obstacle("a circular attribute is not monotone".into()))
            }
            _ => None,
        }
    }
}

impl Sign {
    pub fn of_outcomes([left, right]: &[Outcome; 2]) -> Sign {
        match Obstacle::of(left).or_else(|| Obstacle::of(right)) {
            Some(obstacle) => Sign::Open(obstacle),
            None if left.agrees_with(right) == Some(true) => {
                Sign::Agree(matches!(left, Outcome::Value(_)))
            }
            None => Sign::Differ,
        }
    }

    /// For an assumption that is not `true`.
    pub fn of_assumption(outcome: &Outcome) -> Sign {
        let failed = !matches!(outcome, Outcome::Value(_));
        Obstacle::of(outcome).map_or(Sign::SetAside(failed), Sign::Open)
    }

    pub fn of(answers: &Answers) -> Sign {
        match answers {
            Answers::NotAssumed(outcome) => Sign::of_assumption(outcome),
            Answers::Broken(_) => Sign::Differ,
            Answers::Given(answers) => {
                let signs = answers.iter().map(|answer| Sign::of_outcomes(&answer.outcomes));
                signs.max().unwrap_or(Sign::Unasked)
            }
        }
    }
}
