//! What two sides answer about a tree, and what that shows.

use crate::watch::Query;
use agoracle_syntax::{ErrorCode, NodeId, NodeRef, Outcome, Question, Tree, Value, indexical};
use serde::{Deserialize, Serialize};

/// After so many limits among the questions that are only samples, the rest are not asked.
pub(crate) const MOST_LIMITS: usize = 24;

/// Which questions a tree is asked, where there is no end to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asking {
    /// The simplest, which every tree is asked.
    Listed,
    /// Those, and all that the grammars suggest.
    Thorough,
    /// The simplest, and a few that are drawn with this seed.
    Drawn(u64),
    /// The simplest, and those with the attribute and the arguments of this one.
    Given(&'static Query),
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
    /// For two `.ag` grammars, the question as each of them is given it.
    pub questions: Option<[Question; 2]>,
    /// Likewise for two indexical grammars.
    pub indexical: Option<Box<[indexical::Question; 2]>>,
}

impl Answer {
    /// For outcomes without grafted or named nodes.
    pub fn new(at: NodeId, asked: [String; 2], outcomes: [Outcome; 2]) -> Answer {
        Answer { at, asked, outcomes, built: Built::Nothing, questions: None, indexical: None }
    }

    pub(crate) fn sign(&self) -> Sign {
        self.built.sign(&self.outcomes)
    }
}

/// What the trees behind two outcomes show.
#[derive(Clone, Debug, Default)]
pub enum Built {
    /// The outcomes say all that there is to say.
    #[default]
    Nothing,
    Same,
    /// For each side, the root of a tree and its term.
    Differ([(NodeRef, String); 2]),
    Unknown(Obstacle),
}

impl Built {
    pub(crate) fn sign(&self, outcomes: &[Outcome; 2]) -> Sign {
        match self {
            Built::Nothing => Sign::of_outcomes(outcomes),
            Built::Same => Sign::Agree(true),
            Built::Differ(_) => Sign::Differ,
            Built::Unknown(obstacle) => Sign::Open(obstacle.clone()),
        }
    }
}

/// What one tree, or one question about it, shows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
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
    pub(crate) fn is_limit(&self) -> bool {
        self.0.starts_with("--max-")
    }

    pub(crate) fn of(outcome: &Outcome) -> Option<Obstacle> {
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

/// The first of these numbered answers with none below its node, which may well be its cause.
pub(crate) fn innermost(
    tree: &Tree,
    answers: impl Iterator<Item = (usize, NodeId)>,
) -> Option<usize> {
    let found = answers.reduce(|outer, next| {
        if next.1 != outer.1 && tree.descendants(outer.1).contains(&next.1) { next } else { outer }
    });
    found.map(|(index, _)| index)
}
