//! Covering size after size, so that the first counterexample is a smallest one.

use super::counts::Level;
use super::cover::{Covered, Coverer};
use super::examiner::Target;
use super::sweep::{self, Sweep};
use super::{lazy, plain};
use crate::answer::{Asking, Sign};
use agoracle_fuzz::campaign::{Plan, Shard, Workers};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::Tree;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// No search is exhaustive beyond this size.
pub const MOST_NODES: usize = 1_000;
/// Enumeration gets one part in so many of the time.
const SHARE: u32 = 3;
/// A size that needs so few runs does not wait for its turn.
const FEW_RUNS: f64 = 5_000.0;

/// A counterexample, with the number of the piece of work that it came from.
pub(crate) type Found = (u64, Tree, Asking);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enumeration {
    /// Where both sides can be watched; plain otherwise.
    Lazy,
    /// Lazy, and counting the questions that each run covers. Like `Plain`, it takes no samples.
    Audited,
    Plain,
}

pub(crate) struct Enumerator<'a> {
    target: &'a dyn Target,
    plan: &'a Plan,
    how: Enumeration,
    sweep: Option<Sweep<'a>>,
    /// What enumeration and the sweep have shown so far, each by itself.
    level: Level,
    swept: Level,
    sizes_swept: usize,
    started: Instant,
    spent: Duration,
    /// The runs of the last two sizes that had trees, and the seconds for each run of the last.
    runs: [f64; 2],
    pace: f64,
    /// One for each size from 1 on.
    pub levels: Vec<Level>,
    pub is_all: bool,
    pub is_over: bool,
}

impl<'a> Enumerator<'a> {
    pub fn new(target: &'a dyn Target, plan: &'a Plan, how: Enumeration) -> Result<Self, String> {
        if let Some(wanted) = plan.max_nodes
            && let Some(size) = (0..=wanted).find(|&size| is_uncountable(target.space(), size))
        {
            return Err(format!("there are too many trees to count from {size} nodes on"));
        }
        let can_be_lazy = target.watcher().is_some_and(|watcher| watcher.open_names().is_some());
        Ok(Enumerator {
            target,
            plan,
            how: if can_be_lazy { how } else { Enumeration::Plain },
            sweep: Sweep::of(target).filter(|_| how == Enumeration::Lazy),
            level: Level::default(),
            swept: Level::default(),
            sizes_swept: 0,
            started: Instant::now(),
            spent: Duration::ZERO,
            runs: [1.0; 2],
            pace: 0.0,
            levels: Vec::new(),
            is_all: false,
            is_over: plan.max_nodes == Some(0),
        })
    }

    /// Covers the sizes below `end` whose turn has come. Only a search that is bounded by time
    /// takes turns, and it gives up a size that its share of the time will not cover.
    pub fn cover_due(&mut self, end: usize, workers: &Workers) -> Result<Option<Found>, String> {
        let share = self.plan.time.filter(|_| self.plan.max_nodes.is_none()).map(|all| all / SHARE);
        while !self.is_over && self.levels.len() + 1 < end {
            let (mut workers, began) = (workers.clone(), Instant::now());
            if let Some(share) = share {
                let runs = self.next_runs();
                let by = self.spent.as_secs_f64() + runs * self.pace;
                if runs > FEW_RUNS && by * f64::from(SHARE) > self.started.elapsed().as_secs_f64() {
                    self.is_over = by > share.as_secs_f64();
                    break;
                }
                let own = began.checked_add(share.saturating_sub(self.spent));
                workers.deadline = workers.deadline.into_iter().chain(own).min();
            }
            let before = [self.level.runs, self.swept.swept];
            let found = self.cover_next(&workers)?;
            self.spent += began.elapsed();
            if found.is_some() {
                return Ok(found);
            }
            if self.level.runs > before[0] {
                self.runs = [self.runs[1], (self.level.runs - before[0]) as f64];
                let swept = (self.swept.swept - before[1]) as f64;
                self.pace = began.elapsed().as_secs_f64() / (self.runs[1] + swept);
            }
        }
        Ok(None)
    }

    /// About how many runs the next size needs.
    fn next_runs(&self) -> f64 {
        let ([earlier, last], trees) =
            (self.runs, self.target.space().count(self.levels.len() + 1));
        match self.how {
            _ if trees == 0 => 0.0,
            Enumeration::Plain => trees as f64,
            _ => last * (last / earlier).max(1.0),
        }
    }

    fn cover_next(&mut self, workers: &Workers) -> Result<Option<Found>, String> {
        let (target, space, nodes) = (self.target, self.target.space(), self.levels.len() + 1);
        let coverer = Coverer { workers, shard: self.plan.shard.unwrap_or(Shard::WHOLE) };
        self.is_over = true;
        if workers.must_stop() || is_uncountable(space, nodes) {
            return Ok(None);
        }
        let (earlier, has_trees) = (self.level.clone(), space.count(nodes) > 0);
        let covered = match self.how {
            _ if !has_trees => Covered::All(earlier),
            Enumeration::Plain => plain::cover(target, nodes, coverer)?.and(Covered::All(earlier)),
            how => {
                let runs = Covered::All(Level { runs: earlier.runs, ..Level::default() });
                lazy::cover(target, nodes, how == Enumeration::Audited, coverer)?.and(runs)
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
                    let (asking, mut examiner) = (Sweep::asking(piece), target.examiner());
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
