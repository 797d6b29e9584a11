//! What a search has found, in a form in which the findings of shards add up.

use super::pair::{Asking, Obstacle, Sampled, Sign};
use super::witness::Counterexample;
use crate::campaign::Shard;
use crate::trees::Space;
use agoracle_syntax::{Tree, data};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Findings {
    pub subject: Subject,
    pub shard: Option<Shard>,
    /// The size that was asked for.
    pub max_nodes: Option<usize>,
    /// The sizes that were covered, in order. Each level takes in those before it.
    pub levels: Vec<Level>,
    /// Whether the shape has no tree beyond the last level.
    pub is_all: bool,
    pub random: Option<Random>,
    /// With the number of the piece of work that it came from.
    pub counterexample: Option<(u64, Counterexample)>,
    /// The values that enumeration gives to fields, by type.
    pub scalars: serde_json::Map<String, serde_json::Value>,
    pub sites: Vec<Site>,
    /// Apart from sizes. `None` in the shards of a release that did not record it.
    pub sampled: Option<Sampled>,
    #[serde(default)]
    pub why_passed_over: String,
    /// The smallest tree on which one side ends and the other reaches a limit.
    pub one_sided: Option<Counterexample>,
    /// The trees beyond the bound that were asked for.
    pub cases: Option<u64>,
    #[serde(default)]
    pub interrupted: bool,
}

/// What was compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub left: String,
    pub right: String,
    pub attr: Option<String>,
    pub assume: Option<String>,
    /// Changes with the grammars and the limits, so that shards of different runs do not merge.
    pub fingerprint: String,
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
    pub(super) one_sided: Option<Box<Suspect>>,
}

/// A tree on which only one side ends. The least is the simplest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Suspect {
    rank: (usize, usize, String),
    pub asking: Asking,
    pub tree: Tree,
}

impl Suspect {
    pub fn new(space: &Space, tree: &Tree, asking: Asking) -> Box<Suspect> {
        let term = data::term(&space.shape, tree);
        Box::new(Suspect { rank: (tree.size(), term.len(), term), asking, tree: tree.clone() })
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
    pub(super) one_sided: Option<Box<Suspect>>,
}

impl Level {
    /// Adds a run that showed no difference. If it is set aside, it stands for so many `trees`.
    pub(super) fn record(
        &mut self,
        sign: Sign,
        space: &Space,
        tree: &Tree,
        trees: impl FnOnce() -> u128,
    ) {
        self.runs += 1;
        self.suspect(&sign, space, tree, Asking::Listed);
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
    pub(super) fn record_swept(&mut self, sign: Sign, space: &Space, tree: &Tree, asking: Asking) {
        self.suspect(&sign, space, tree, asking);
        if let Sign::Agree(is_value) = sign {
            self.swept += 1;
            self.has_compared = true;
            self.has_value |= is_value;
        }
    }

    fn suspect(&mut self, sign: &Sign, space: &Space, tree: &Tree, asking: Asking) {
        if sign.is_one_sided() {
            let new = Suspect::new(space, tree, asking);
            self.one_sided = self.one_sided.take().into_iter().chain([new]).min();
        }
    }

    /// The sum of two parts of the work.
    pub(super) fn and(self, other: &Level) -> Level {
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
    pub(super) fn record(&mut self, sign: &Sign, size: usize) {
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

pub(super) fn either(first: &[bool], second: &[bool]) -> Vec<bool> {
    first.iter().zip_longest(second).map(|both| *both.reduce(|a, b| a.max(b))).collect()
}

impl Findings {
    /// The findings of the whole run, from those of each of its shards.
    pub fn merge(parts: Vec<Findings>) -> Result<Findings, String> {
        let shards: Option<Vec<Shard>> = parts.iter().map(|part| part.shard).collect();
        let shards = shards.ok_or("only the reports of shards can be merged")?;
        let runs = parts.iter().map(|part| (&part.subject.fingerprint, part.max_nodes));
        if !runs.into_iter().all_equal() {
            return Err("the reports are not of one run: their grammars or flags differ".into());
        }
        Shard::check_complete(&shards)?;
        let in_order = parts.into_iter().sorted_by_key(|part| part.shard.map(|shard| shard.index));
        let whole = in_order.reduce(|first, second| {
            let levels = first.levels.into_iter().zip(&second.levels).map(|(a, b)| a.and(b));
            let found = first.counterexample.into_iter().chain(second.counterexample);
            let one_sided = first.one_sided.into_iter().chain(second.one_sided);
            Findings {
                one_sided: one_sided
                    .min_by_key(|one| (one.nodes, one.term.len(), one.term.clone())),
                interrupted: first.interrupted || second.interrupted,
                levels: levels.collect(),
                is_all: first.is_all && second.is_all,
                counterexample: found.min_by_key(|(piece, found)| (found.nodes, *piece)),
                ..first
            }
        });
        Ok(Findings { shard: None, ..whole.expect("the shards are complete") })
    }
}
