//! The search beyond the bound. It keeps the smallest tree that has shown each feature (an arm, a
//! branch, a depth of recursion, a combination of them in one question), and changes those trees.
//! Once it has a counterexample, it goes on for a while among smaller trees.
//!
//! Trees come in rounds. Each depends only on the seed, its number and the rounds before it, so
//! the threads play no part in the result.

mod corpus;
mod linking;

use super::counts::{OneSided, Random, either};
use super::examiner::Examiner;
use crate::answer::{Asking, Sign};
use crate::pair::Pair;
use crate::watch::Features;
use agoracle_fuzz::campaign::{Plan, Shard, Workers};
use agoracle_fuzz::trees::{Choices, Space};
use agoracle_syntax::Tree;
use corpus::Corpus;
use fastrand::Rng;
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

const ROUND: u64 = 64;
/// How far beyond the smallest tree changed trees may grow, and how far wholly random ones.
const MOST_GROWN: usize = 60;
const MOST_RANDOM: usize = 200;
/// So many trees are tried after the last counterexample that was a gain.
const PATIENCE: u64 = 2_500;
/// The way to a smaller counterexample may lead through ones that are this much larger.
const SLACK: usize = 2;
const MOST_KEPT: usize = 64;

struct Guide<'a> {
    pair: &'a dyn Pair,
    space: &'a Space,
    /// No tree of up to this size is a counterexample.
    covered: usize,
    corpus: Corpus,
    /// Whether trees have numbers or strings.
    is_sampled: bool,
    best: Option<Tree>,
    /// The questions that showed the best.
    asking: Option<Asking>,
    /// Recent counterexamples that are about as small as the best.
    kept: Vec<Arc<Tree>>,
    random: Random,
}

struct Trial {
    number: u64,
    /// Whether it is a renaming of the tree that was drawn under this number.
    is_proposal: bool,
    tree: Arc<Tree>,
    asking: Asking,
    sign: Sign,
    /// Of the questions that the corpus wants.
    features: Vec<Features>,
}

/// The smallest counterexample that it finds. No tree of up to `covered` nodes was one.
pub(super) fn search(
    pair: &dyn Pair,
    plan: &Plan,
    covered: usize,
    mut workers: Workers,
) -> Result<(Random, Option<(Tree, Asking)>), String> {
    let (space, random) = (pair.space(), Random { seed: plan.seed, ..Random::default() });
    let (corpus, kept) = (Corpus::default(), Vec::new());
    let (is_sampled, best, asking) = (space.is_sampled(), None, None);
    let mut guide = Guide { pair, space, covered, corpus, is_sampled, best, asking, kept, random };
    let cases = plan.cases.unwrap_or(u64::MAX);
    let (mut first, mut end) = (0, space.least_size().map_or(0, |_| cases));
    // A counterexample that comes at the last moment must still be made small.
    let extra_time = plan.time.map(|time| time / 2);
    let last_deadline =
        workers.deadline.zip(extra_time).and_then(|(end, more)| end.checked_add(more));
    while first < end && !workers.must_stop() {
        let numbers = first..end.min(first + ROUND);
        first = numbers.end;
        let trials = guide.run(numbers, &workers)?;
        workers.control.cases.store(guide.random.cases, Relaxed);
        if let Some(size) = guide.learn(trials, &workers) {
            end = if size <= covered + 1 { first } else { first + PATIENCE.min(cases) };
            workers.deadline = last_deadline;
        }
    }
    Ok((guide.random, guide.best.zip(guide.asking)))
}

impl Guide<'_> {
    /// The trials of one round, in order of their numbers.
    fn run(&mut self, numbers: Range<u64>, workers: &Workers) -> Result<Vec<Trial>, String> {
        let parts = workers.deal(numbers, Shard::WHOLE, |dealer| {
            let mut examiner = Examiner::new(self.pair);
            let dealt = dealer.pieces().take_while(|_| !workers.must_stop());
            let trials = dealt.map(|number| self.trials(number, &mut examiner)).flatten_ok();
            Ok::<_, String>((trials.collect::<Result<Vec<_>, _>>()?, examiner.reached()))
        });
        let mut trials = Vec::new();
        for part in parts {
            let (part, reached) = part?;
            trials.extend(part);
            self.random.reached = either(&self.random.reached, &reached);
        }
        trials.sort_by_key(|trial| trial.number);
        for trial in trials.iter().filter(|trial| !trial.is_proposal) {
            self.random.record(&trial.sign, trial.tree.size());
        }
        let one_sided = trials.iter().filter(|trial| trial.sign.is_one_sided());
        let suspects = one_sided.map(|trial| OneSided::new(self.space, &trial.tree, trial.asking));
        self.random.one_sided = suspects.chain(self.random.one_sided.take()).min();
        Ok(trials)
    }

    fn trials(&self, number: u64, examiner: &mut Examiner) -> Result<Vec<Trial>, String> {
        let [seed, offset] = [self.random.seed, !number].map(|seed| Rng::with_seed(seed).u64(..));
        let rng = &mut Rng::with_seed(seed ^ offset);
        let Some(mut drawn) = self.draw(rng) else { return Ok(Vec::new()) };
        while self.is_sampled && rng.bool() {
            drawn = self.space.redrawn(&drawn, rng).unwrap_or(drawn);
        }
        if self.best.is_none() {
            drawn = self.space.stretched(&drawn, rng).unwrap_or(drawn);
        }
        let asking = self.asking.unwrap_or(Asking::Drawn(seed ^ offset));
        let watcher = examiner.watcher.as_mut().filter(|_| drawn.size() <= MOST_GROWN);
        let proposals = watcher.map(|watcher| {
            linking::proposals(self.space, &mut **watcher, &self.corpus, &drawn, rng)
        });
        let trees = [drawn].into_iter().chain(proposals.into_iter().flatten());
        let trial = |(index, tree): (usize, Tree)| {
            let (mut features, size) = (Vec::new(), tree.size());
            let sign = examiner.examine(&tree, asking, Some(&mut features))?;
            features.retain(|one| matches!(sign, Sign::Agree(_)) && self.corpus.wants(one, size));
            Ok(Trial {
                number,
                is_proposal: index > 0,
                tree: Arc::new(tree),
                asking,
                sign,
                features,
            })
        };
        trees.enumerate().map(trial).collect()
    }

    fn draw(&self, rng: &mut Rng) -> Option<Tree> {
        let least = self.space.least_size()?;
        let most = self.best.as_ref().map(|best| best.size() + SLACK);
        if let Some(parent) = rng.try_pick(&self.kept).filter(|_| !rng.one_in(3)) {
            let donor = self.corpus.pick(rng).unwrap_or(parent);
            let mut tree = self.changed(parent, donor, most? + 2 * SLACK, rng);
            let size = most?.saturating_sub(rng.below(2 * SLACK + 1));
            while tree.size() > size {
                let smaller = self.space.smaller(&tree).take(MOST_KEPT).collect_vec();
                let gentlest = [(); 3].map(|()| rng.try_pick(&smaller)).into_iter().flatten();
                let Some(next) = gentlest.max_by_key(|tree| tree.size()) else { break };
                tree = next.clone();
            }
            return Some(tree);
        }
        let samples = Some(self.pair.samples()).filter(|all| !all.is_empty() && most.is_none());
        if let Some(samples) = samples.filter(|_| !rng.one_in(4)) {
            let (sample, donor) = (rng.try_pick(samples)?, rng.try_pick(samples)?);
            let changed = self.changed(sample, donor, sample.size() + MOST_GROWN, rng);
            return Some(if rng.one_in(4) { sample.clone() } else { changed });
        }
        match self.corpus.pick(rng).zip(self.corpus.pick(rng)).filter(|_| !rng.one_in(8)) {
            Some((parent, donor)) => {
                Some(self.changed(parent, donor, most.unwrap_or(least + MOST_GROWN), rng))
            }
            // Within the bound, only some scalars and questions were tried.
            None if (self.is_sampled || self.pair.has_more_questions()) && rng.one_in(4) => {
                let size = least + rng.below(self.covered.clamp(1, MOST_GROWN));
                self.space.random(rng, most.map_or(size, |most| most.min(size)))
            }
            None => {
                let span = if rng.one_in(16) { MOST_RANDOM } else { [4, 8, 16, 32][rng.below(4)] };
                let size = self.covered.clamp(least, least + MOST_GROWN) + 1 + rng.below(span);
                self.space.random(rng, most.map_or(size, |most| most.min(size)))
            }
        }
    }

    /// After a few changes, none of which makes it grow past `most`.
    fn changed(&self, parent: &Tree, donor: &Tree, most: usize, rng: &mut Rng) -> Tree {
        let (mut tree, most) = (parent.clone(), most.max(parent.size()));
        for _ in 0..[1, 1, 2, 2, 3, 4][rng.below(6)] {
            let mut attempts = (0..4).filter_map(|_| self.space.mutate(&tree, donor, rng));
            tree = attempts.find(|changed| changed.size() <= most).unwrap_or(tree);
        }
        tree
    }

    /// Keeps what is new in a round. It gives the size of the best counterexample if that fell.
    fn learn(&mut self, trials: Vec<Trial>, workers: &Workers) -> Option<usize> {
        for trial in &trials {
            trial.features.iter().for_each(|features| self.corpus.add(features, &trial.tree));
        }
        let differing = trials.into_iter().filter(|trial| trial.sign == Sign::Differ);
        let found = differing.map(|trial| (trial.tree, trial.asking)).collect_vec();
        let chosen = [found.iter().min_by_key(|(tree, _)| tree.size())?, found.last()?];
        let shrink = |(tree, asking): &(Arc<Tree>, Asking)| {
            let mut examiner = Examiner::new(self.pair);
            self.space.shrink((**tree).clone(), |smaller| {
                workers.control.may_shrink()
                    && examiner.shows(smaller, *asking, Sign::is_difference)
            })
        };
        let [first, second] = workers.map(&chosen, |one| shrink(one)).try_into().ok()?;
        let (smallest, asking) = if second.size() < first.size() {
            (&second, chosen[1].1)
        } else {
            (&first, chosen[0].1)
        };
        let is_gain = self.best.as_ref().is_none_or(|best| smallest.size() < best.size());
        if is_gain {
            (self.best, self.asking) = (Some(smallest.clone()), Some(asking));
        }
        let found = found.into_iter().map(|(tree, _)| tree);
        let size = self.best.as_ref()?.size();
        let newest_first =
            [first, second].map(Arc::new).into_iter().chain(found).chain(self.kept.drain(..));
        let close =
            newest_first.filter(|tree| tree.size() <= size + SLACK).unique().take(MOST_KEPT);
        self.kept = close.collect();
        is_gain.then_some(size)
    }
}
