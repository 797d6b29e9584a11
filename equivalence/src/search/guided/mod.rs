//! The search beyond the bound. It keeps the smallest run that has shown each feature of a
//! question, and changes those trees, most of all where the question looked.
//!
//! Cases come in rounds. Each depends only on the seed, its number and the rounds before it, so
//! the threads play no part in the result.

mod corpus;
mod edit;
mod grow;
mod run;
mod walk;

use super::counts::{OneSided, Random, either};
use super::examiner::{Examiner, Target};
use crate::answer::{Asking, Sign};
use crate::watch::Query;
use agoracle_fuzz::campaign::{Shard, Workers};
use agoracle_fuzz::trees::{Choices, Space};
use agoracle_syntax::Tree;
use corpus::Corpus;
use fastrand::Rng;
use grow::Distances;
use itertools::Itertools;
use run::Run;
use std::ops::Range;
use std::sync::Arc;
use walk::Walk;

pub(crate) const ROUND: u64 = 16;
/// How far beyond the smallest tree changed trees may grow, and how far wholly random ones.
const MOST_GROWN: usize = 60;
const MOST_RANDOM: usize = 200;
/// The way to a smaller counterexample may lead through ones that are this much larger.
const SLACK: usize = 2;
const MOST_KEPT: usize = 64;

pub(crate) struct Guide<'a> {
    target: &'a dyn Target,
    space: &'a Space,
    distances: Distances,
    /// No tree of up to this size is a counterexample.
    pub covered: usize,
    corpus: Corpus,
    /// Whether trees have numbers or strings.
    is_sampled: bool,
    /// The smallest counterexample, with the questions that showed it.
    pub best: Option<(Tree, Asking)>,
    /// Recent counterexamples that are about as small as the best.
    kept: Vec<Arc<Tree>>,
    pub random: Random,
}

/// Of the trees that a case asked every question, the one that showed most.
pub(crate) struct Tried {
    pub number: u64,
    pub tree: Arc<Tree>,
    pub asking: Asking,
    pub sign: Sign,
    /// What the corpus wants of the case.
    runs: Vec<Arc<Run>>,
}

impl<'a> Guide<'a> {
    pub fn new(target: &'a dyn Target, seed: u64) -> Self {
        Guide {
            target,
            space: target.space(),
            distances: Distances::of(target.space()),
            covered: 0,
            corpus: Corpus::default(),
            is_sampled: target.space().is_sampled(),
            best: None,
            kept: Vec::new(),
            random: Random { seed, ..Random::default() },
        }
    }

    pub fn best_size(&self) -> usize {
        self.best.as_ref().map_or(usize::MAX, |(tree, _)| tree.size())
    }

    /// Between them, these show all that the search has reached.
    pub fn kept_questions(&self) -> impl Iterator<Item = (&Tree, &Query)> {
        self.corpus.smallest().unique_by(|run| Arc::as_ptr(run)).map(|run| (&run.tree, &run.query))
    }

    fn most_size(&self) -> Option<usize> {
        self.best_size().checked_add(SLACK)
    }

    /// Tries the cases and learns from them. It gives them in order.
    pub fn round(&mut self, numbers: Range<u64>, workers: &Workers) -> Result<Vec<Tried>, String> {
        let parts = workers.deal(numbers, Shard::WHOLE, |dealer| {
            let mut examiner = self.target.examiner();
            let dealt = dealer.pieces().take_while(|_| !workers.must_stop());
            let tried = dealt.filter_map(|number| self.case(number, &mut examiner).transpose());
            Ok::<_, String>((tried.collect::<Result<Vec<_>, _>>()?, examiner.reached()))
        });
        let mut all = Vec::new();
        for part in parts {
            let (part, reached) = part?;
            all.extend(part);
            self.random.reached = either(&self.random.reached, &reached);
        }
        all.sort_by_key(|tried| tried.number);
        for tried in &mut all {
            self.random.record(&tried.sign, tried.tree.size());
            tried.runs.drain(..).for_each(|run| self.corpus.add(&run));
        }
        let one_sided = all.iter().filter(|tried| tried.sign.is_one_sided());
        let one_sided = one_sided.map(|tried| OneSided::new(self.space, &tried.tree, tried.asking));
        self.random.one_sided = one_sided.chain(self.random.one_sided.take()).min();
        Ok(all)
    }

    fn case(&self, number: u64, examiner: &mut Examiner) -> Result<Option<Tried>, String> {
        let [seed, offset] = [self.random.seed, !number].map(|seed| Rng::with_seed(seed).u64(..));
        let rng = &mut Rng::with_seed(seed ^ offset);
        let Some(mut tree) = self.draw(rng) else { return Ok(None) };
        while self.is_sampled && rng.bool() {
            tree = self.space.redrawn(&tree, rng).unwrap_or(tree);
        }
        if self.best.is_none() {
            tree = self.space.stretched(&tree, rng).unwrap_or(tree);
        }
        let asking = self.best.as_ref().map_or(Asking::Drawn(seed ^ offset), |best| best.1);
        let mut sign = examiner.examine(&tree, asking)?;
        let mut runs = Vec::new();
        if let Examiner::Watched(watcher) = examiner
            && !sign.is_open()
        {
            let usual = self.space.least_size().unwrap_or(0) + MOST_GROWN;
            let (space, distances, corpus) = (self.space, &self.distances, &self.corpus);
            let most = self.most_size().map_or(usual, |most| most + SLACK);
            let walk = Walk::new(space, distances, corpus, &mut **watcher, asking, most, rng);
            let proposed;
            (runs, proposed) = walk.from(&tree);
            for other in proposed {
                let shown = examiner.examine(&other, asking)?;
                let rank = |sign: &Sign, tree: &Tree| {
                    let is_asked = !matches!(sign, Sign::SetAside(_) | Sign::Unasked);
                    let smallness = sign.is_difference().then(|| usize::MAX - tree.size());
                    (smallness, sign.is_one_sided(), is_asked)
                };
                if rank(&shown, &other) > rank(&sign, &tree) {
                    (sign, tree) = (shown, other);
                }
            }
        }
        Ok(Some(Tried { number, tree: Arc::new(tree), asking, sign, runs }))
    }

    fn draw(&self, rng: &mut Rng) -> Option<Tree> {
        let least = self.space.least_size()?;
        let most = self.most_size();
        if let Some(parent) = rng.try_pick(&self.kept).filter(|_| !rng.one_in(3)) {
            let donor = self.corpus.pick(rng).map_or(&**parent, |run| &run.tree);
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
        let samples = Some(self.target.samples()).filter(|all| !all.is_empty() && most.is_none());
        if let Some(samples) = samples.filter(|_| !rng.one_in(4)) {
            let (sample, donor) = (rng.try_pick(samples)?, rng.try_pick(samples)?);
            let changed = self.changed(sample, donor, sample.size() + MOST_GROWN, rng);
            return Some(if rng.one_in(4) { sample.clone() } else { changed });
        }
        match self.corpus.pick(rng).zip(self.corpus.pick(rng)).filter(|_| !rng.one_in(8)) {
            Some((parent, donor)) => Some(self.changed(
                &parent.tree,
                &donor.tree,
                most.unwrap_or(least + MOST_GROWN),
                rng,
            )),
            // Within the bound, only some scalars and questions were tried.
            None if (self.is_sampled || self.target.has_more_questions()) && rng.one_in(4) => {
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

    /// Shrinks the counterexamples of a round, and keeps the small ones to be changed in later
    /// rounds. It tells whether the best has become smaller.
    pub fn close_in(&mut self, tried: Vec<Tried>, workers: &Workers) -> bool {
        let found = tried.into_iter().filter(|one| one.sign.is_difference()).collect_vec();
        let chosen = found.iter().min_by_key(|one| one.tree.size()).into_iter().collect_vec();
        let shrunk = workers.map(&chosen, |one| {
            let mut examiner = self.target.examiner();
            let tree = self.space.shrink((*one.tree).clone(), |smaller| {
                workers.control.may_shrink()
                    && examiner.shows(smaller, one.asking, Sign::is_difference)
            });
            (tree, one.asking)
        });
        let gain = shrunk.iter().find(|(tree, _)| tree.size() < self.best_size()).cloned();
        let is_gain = gain.is_some();
        self.best = gain.or(self.best.take());
        let most = self.most_size().unwrap_or(0);
        let shrunk = shrunk.into_iter().map(|(tree, _)| Arc::new(tree));
        let newest_first =
            shrunk.chain(found.into_iter().map(|one| one.tree)).chain(self.kept.drain(..));
        self.kept =
            newest_first.filter(|tree| tree.size() <= most).unique().take(MOST_KEPT).collect();
        is_gain
    }
}
