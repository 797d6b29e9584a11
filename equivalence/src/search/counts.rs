//! What the trees that were tried have shown.

use crate::answer::{Asking, Obstacle, Sign};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::{Tree, data};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// What the trees up to a size showed, none being a counterexample.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    pub nodes: usize,
    pub trees: u128,
    pub set_aside: u128,
    /// Of those set aside, the ones on which the assumption is a cycle or an error.
    pub assumption_failed: u128,
    /// Pairs of a tree and a node that were compared. Lazy search counts them only for its law.
    #[serde(skip)]
    pub questions: u128,
    /// How many trees were evaluated.
    pub runs: u64,
    pub has_compared: bool,
    pub has_value: bool,
    pub open: Option<Open>,
    /// For each of the sites.
    pub reached: Vec<bool>,
    /// The trees that were asked nothing.
    #[serde(default)]
    pub passed_over: u128,
    /// The runs with scalars or questions that enumeration leaves out.
    #[serde(default)]
    pub swept: u64,
    #[serde(skip)]
    pub(crate) one_sided: Option<Box<OneSided>>,
}

/// A tree on which only one side ends. The least is the simplest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OneSided {
    rank: (usize, usize, String),
    pub asking: Asking,
    pub tree: Tree,
}

impl OneSided {
    pub fn new(space: &Space, tree: &Tree, asking: Asking) -> Box<OneSided> {
        let term = data::term(&space.shape, tree);
        Box::new(OneSided { rank: (tree.size(), term.len(), term), asking, tree: tree.clone() })
    }
}

/// The smallest tree on which a question was left open.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Open {
    pub nodes: usize,
    pub term: String,
    pub reason: Obstacle,
}

/// What the trees beyond the bound showed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Random {
    pub seed: u64,
    pub cases: u64,
    pub set_aside: u64,
    pub limits: u64,
    #[serde(default)]
    pub passed_over: u64,
    /// The size of the largest tree that was tried.
    pub largest: usize,
    #[serde(skip)]
    pub has_compared: bool,
    #[serde(skip)]
    pub has_value: bool,
    #[serde(skip)]
    pub reached: Vec<bool>,
    #[serde(skip)]
    pub(crate) one_sided: Option<Box<OneSided>>,
}

impl Level {
    /// Adds a run that showed no difference. If it is set aside, it stands for so many `trees`.
    pub(crate) fn record(
        &mut self,
        sign: Sign,
        space: &Space,
        tree: &Tree,
        trees: impl FnOnce() -> u128,
    ) {
        self.runs += 1;
        self.note_one_sided(&sign, space, tree, Asking::Listed);
        match sign {
            Sign::SetAside(failed) => {
                let trees = trees();
                self.set_aside += trees;
                self.assumption_failed += if failed { trees } else { 0 };
            }
            Sign::Agree(is_value) => {
                self.has_compared = true;
                self.has_value |= is_value;
            }
            Sign::Open(reason) | Sign::OneSided(reason)
                if self.open.as_ref().is_none_or(|o| tree.size() <= o.nodes) =>
            {
                let term = data::term(&space.shape, &space.renamed(tree));
                let open = Open { nodes: tree.size(), term, reason };
                self.open = self.open.take().into_iter().chain([open]).min();
            }
            Sign::Unasked => self.passed_over += 1,
            Sign::Open(_) | Sign::OneSided(_) | Sign::Differ => {}
        }
    }

    /// Adds a run that is only a sample, and showed no difference.
    pub(crate) fn record_swept(&mut self, sign: Sign, space: &Space, tree: &Tree, asking: Asking) {
        self.note_one_sided(&sign, space, tree, asking);
        if let Sign::Agree(is_value) = sign {
            self.swept += 1;
            self.has_compared = true;
            self.has_value |= is_value;
        }
    }

    fn note_one_sided(&mut self, sign: &Sign, space: &Space, tree: &Tree, asking: Asking) {
        if sign.is_one_sided() {
            let new = OneSided::new(space, tree, asking);
            self.one_sided = self.one_sided.take().into_iter().chain([new]).min();
        }
    }

    /// The sum of two parts of the work.
    pub(crate) fn and(self, other: &Level) -> Level {
        Level {
            set_aside: self.set_aside.saturating_add(other.set_aside),
            assumption_failed: self.assumption_failed.saturating_add(other.assumption_failed),
            questions: self.questions.saturating_add(other.questions),
            runs: self.runs.saturating_add(other.runs),
            has_compared: self.has_compared || other.has_compared,
            has_value: self.has_value || other.has_value,
            open: self.open.into_iter().chain(other.open.clone()).min(),
            reached: either(&self.reached, &other.reached),
            passed_over: self.passed_over.saturating_add(other.passed_over),
            swept: self.swept.saturating_add(other.swept),
            one_sided: self.one_sided.into_iter().chain(other.one_sided.clone()).min(),
            ..self
        }
    }
}

impl Random {
    pub(crate) fn record(&mut self, sign: &Sign, size: usize) {
        self.cases += 1;
        self.largest = self.largest.max(size);
        match *sign {
            Sign::SetAside(_) => self.set_aside += 1,
            Sign::Open(_) | Sign::OneSided(_) => self.limits += 1,
            Sign::Unasked => self.passed_over += 1,
            Sign::Agree(is_value) => {
                self.has_compared = true;
                self.has_value |= is_value;
            }
            Sign::Differ => {}
        }
    }
}

pub(crate) fn either(first: &[bool], second: &[bool]) -> Vec<bool> {
    first.iter().zip_longest(second).map(|both| *both.reduce(|a, b| a.max(b))).collect()
}
