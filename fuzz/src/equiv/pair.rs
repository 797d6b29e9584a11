//! What the search needs to know about the two things that it compares.

use super::{Built, Grammars};
use crate::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{ErrorCode, Limits, NodeId, Outcome, Tree, Value};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// After so many limits among the questions that are only samples, the rest are not asked.
pub(crate) const MOST_LIMITS: usize = 24;

/// What a search tries only some of, such as `times`, with a phrase that says which it tries.
pub type Sampled = BTreeMap<String, String>;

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

    /// Whether there are questions besides those of [`answers`](Self::answers).
    fn has_more_questions(&self) -> bool {
        false
    }

    /// As [`answers`](Self::answers), with some of those other questions.
    fn answers_asking(&self, tree: &Tree, engine: Engine, _: Asking) -> Result<Answers, String> {
        self.answers(tree, engine)
    }

    /// What the questions leave out. The search knows by itself about sizes and scalars.
    fn sampled(&self) -> Sampled {
        Sampled::new()
    }

    /// Inputs of the user's own, which the search tries and changes.
    fn samples(&self) -> &[Tree] {
        &[]
    }

    /// A compiled project has no oracle. It is run again instead, in a fresh JVM.
    fn is_confirmed_by_the_oracle(&self) -> bool {
        true
    }

    /// Why some trees are given no answers at all.
    fn why_passed_over(&self) -> &'static str {
        "there is nothing to ask about them"
    }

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

/// Which questions a tree is asked, where there is no end to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asking {
    /// The simplest, which every tree is asked.
    Listed,
    /// Those, and all that the grammars suggest.
    Thorough,
    /// The simplest, and a few that are drawn with this seed.
    Drawn(u64),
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
    pub built: Built,
}

impl Answer {
    /// For outcomes without grafted or named nodes.
    pub fn new(at: NodeId, asked: [String; 2], outcomes: [Outcome; 2]) -> Answer {
        Answer { at, asked, outcomes, built: Built::Nothing }
    }

    pub(crate) fn sign(&self) -> Sign {
        self.built.sign(&self.outcomes)
    }
}

/// What one tree, or one question about it, shows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sign {
    /// With whether the assumption failed to give a value at all.
    SetAside(bool),
    /// There was nothing to ask.
    Unasked,
    /// With whether any outcome was a value.
    Agree(bool),
    Open(Obstacle),
    /// One side ends, and the other reaches a limit.
    OneSided(Obstacle),
    Differ,
}

/// Why a question was left open.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Obstacle(pub String);

impl Obstacle {
    pub(super) fn is_limit(&self) -> bool {
        self.0.starts_with("--max-")
    }

    pub(super) fn of(outcome: &Outcome) -> Option<Obstacle> {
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
        let ends = |one: &Outcome| Obstacle::of(one).is_none() && !matches!(one, Outcome::Cycle(_));
        let outruns = |one, other: &Outcome| ends(one) && matches!(other, Outcome::Limit(_));
        match Obstacle::of(left).or_else(|| Obstacle::of(right)) {
            Some(limit) if outruns(left, right) || outruns(right, left) => Sign::OneSided(limit),
            Some(obstacle) => Sign::Open(obstacle),
            None if left.agrees_with(right) == Some(true) => {
                Sign::Agree(matches!(left, Outcome::Value(value) if *value != Value::Eod))
            }
            None => Sign::Differ,
        }
    }

    pub fn is_difference(&self) -> bool {
        *self == Sign::Differ
    }

    pub fn is_one_sided(&self) -> bool {
        matches!(self, Sign::OneSided(_))
    }

    pub fn is_open(&self) -> bool {
        matches!(self, Sign::Open(_) | Sign::OneSided(_))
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
                answers.iter().map(Answer::sign).max().unwrap_or(Sign::Unasked)
            }
        }
    }
}
