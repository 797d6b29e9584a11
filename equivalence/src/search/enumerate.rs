//! Covering size after size, so that the first counterexample is a smallest one.

use super::counts::Level;
use super::cover::{Covered, Coverer};
use super::examiner::Examiner;
use super::sweep::{self, Sweep};
use super::{lazy, plain};
use crate::answer::{Asking, Sign};
use crate::pair::Pair;
use agoracle_fuzz::campaign::{Plan, Shard, Workers};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::Tree;
use std::sync::atomic::Ordering::Relaxed;

/// No search is exhaustive beyond this size.
pub const MOST_NODES: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enumeration {
    /// Where both sides can be watched; plain otherwise.
    Lazy,
    /// Lazy, and counting the questions that each run covers. Like `Plain`, it takes no samples.
    Audited,
    Plain,
}

pub(crate) struct Enumerator<'a> {
    pair: &'a dyn Pair,
    plan: &'a Plan,
    how: Enumeration,
    sweep: Option<Sweep<'a>>,
    /// What enumeration and the sweep have shown so far, each by itself.
    level: Level,
    swept: Level,
    sizes_swept: usize,
    /// One for each size from 1 on.
    pub levels: Vec<Level>,
    pub is_all: bool,
    pub is_over: bool,
}

impl<'a> Enumerator<'a> {
    pub fn new(pair: &'a dyn Pair, plan: &'a Plan, how: Enumeration) -> Result<Self, String> {
        if let Some(wanted) = plan.max_nodes
            && let Some(size) = (0..=wanted).find(|&size| is_uncountable(pair.space(), size))
        {
            return Err(format!("there are too many trees to count from {size} nodes on"));
        }
        let can_be_lazy = pair.watcher().is_some_and(|watcher| watcher.open_names().is_some());
        Ok(Enumerator {
            pair,
            plan,
            how: if can_be_lazy { how } else { Enumeration::Plain },
            sweep: Sweep::of(pair).filter(|_| how == Enumeration::Lazy),
            level: Level::default(),
            swept: Level::default(),
            sizes_swept: 0,
            levels: Vec::new(),
            is_all: false,
            is_over: plan.max_nodes == Some(0),
        })
    }

    /// Covers one more size, or gives a counterexample with the number of its piece of work.
    pub fn cover_next(&mut self, workers: &Workers) -> Result<Option<(u64, Tree, Asking)>, String> {
        let (pair, space, nodes) = (self.pair, self.pair.space(), self.levels.len() + 1);
        let coverer = Coverer { workers, shard: self.plan.shard.unwrap_or(Shard::WHOLE) };
        self.is_over = true;
        if workers.must_stop() || is_uncountable(space, nodes) {
            return Ok(None);
        }
        let (earlier, has_trees) = (self.level.clone(), space.count(nodes) > 0);
        let covered = match self.how {
            _ if !has_trees => Covered::All(earlier),
            Enumeration::Plain => plain::cover(pair, nodes, coverer)?.and(Covered::All(earlier)),
            how => {
                let runs = Covered::All(Level { runs: earlier.runs, ..Level::default() });
                lazy::cover(pair, nodes, how == Enumeration::Audited, coverer)?.and(runs)
            }
        };
        self.level = match covered {
            Covered::All(level) => Level { nodes, trees: space.count_up_to(nodes), ..level },
            Covered::Until(piece, tree) => return Ok(Some((piece, tree, Asking::Listed))),
            Covered::OutOfTime => return Ok(None),
        };
        if let Some(sweep) = &self.sweep
            && has_trees
            && self.sizes_swept < sweep::SIZES
        {
            self.sizes_swept += 1;
            self.swept = match sweep.cover(nodes, coverer)? {
                Covered::All(more) => more.and(&self.swept),
                Covered::Until(piece, tree) => {
                    let (asking, mut examiner) = (Sweep::asking(piece), Examiner::new(pair));
                    let tree = space.shrink(tree, |other| {
                        other.size() == nodes
                            && workers.control.may_shrink()
                            && examiner.shows(other, asking, Sign::is_difference)
                    });
                    // A sweep comes after every piece of the enumeration of its size.
                    return Ok(Some((u64::MAX / 2 + piece, tree, asking)));
                }
                Covered::OutOfTime => return Ok(None),
            };
        }
        self.levels.push(self.level.clone().and(&self.swept));
        self.is_all = space.most_size().is_some_and(|most| most <= nodes);
        workers.control.covered.store(nodes, Relaxed);
        let most_runs = self.plan.cases.filter(|_| self.plan.max_nodes.is_none());
        self.is_over = self.is_all
            || nodes >= self.plan.max_nodes.unwrap_or(MOST_NODES)
            || self.level.trees > 0 && most_runs.is_some_and(|most| self.level.runs >= most);
        Ok(None)
    }
}

/// There must be room to count each tree once for each of its nodes.
fn is_uncountable(space: &Space, size: usize) -> bool {
    space.count(size) >= 1 << 106
}
