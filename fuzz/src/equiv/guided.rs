//! The search beyond the bound. It keeps the smallest tree that has shown each feature (an arm, a
//! branch, a depth of recursion, a combination of them in one question), and changes those trees.
//!
//! Trees come in rounds. Each depends only on the seed, its number and the rounds before it, so
//! the threads play no part in the result.

use super::examiner::Examiner;
use super::findings::{Random, either};
use super::minimize;
use super::pair::{Pair, Sign};
use super::search::Plan;
use super::workers::Workers;
use crate::trees::{Choices, Space};
use agoracle_syntax::Tree;
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const ROUND: u64 = 256;
/// How far beyond the smallest tree changed trees may grow, and how far wholly random ones.
const MOST_GROWN: usize = 60;
const MOST_RANDOM: usize = 200;
const MOST_FEATURES: usize = 100_000;
/// After a first counterexample, so many more trees may show a smaller one of another kind.
const AFTER_FIRST: u64 = 30_000;

/// A feature that stands for a combination has its lowest bit set. There are many more of those.
pub(super) fn is_combination(feature: u64) -> bool {
    feature & 1 == 1
}

#[derive(Default)]
struct Corpus {
    /// For simple features, and for combinations.
    trees: [Vec<Arc<Tree>>; 2],
    /// A feature's place among those, and the size of its tree.
    features: FxHashMap<u64, (usize, usize)>,
}

struct Trial {
    number: u64,
    tree: Arc<Tree>,
    sign: Sign,
    /// Those that the corpus lacks, or has only from a larger tree.
    features: Vec<u64>,
}

impl Corpus {
    fn wants(&self, feature: u64, size: usize) -> bool {
        let has_room = self.features.len() < MOST_FEATURES;
        self.features.get(&feature).map_or(has_room, |&(_, known)| size < known)
    }

    fn add(&mut self, trial: &Trial) {
        let size = trial.tree.size();
        for &feature in &trial.features {
            if self.wants(feature, size) {
                let trees = &mut self.trees[usize::from(is_combination(feature))];
                let entry = self.features.entry(feature).or_insert((trees.len(), size));
                entry.1 = size;
                match trees.get_mut(entry.0) {
                    Some(larger) => *larger = trial.tree.clone(),
                    None => trees.push(trial.tree.clone()),
                }
            }
        }
    }

    fn pick(&self, rng: &mut Rng) -> Option<&Tree> {
        let trees = &self.trees[usize::from(!rng.one_in(3))];
        rng.pick(trees).map(|tree| &**tree)
    }

    /// A tree to try, of at most `most` nodes if one is given.
    fn next(
        &self,
        space: &Space,
        covered: usize,
        most: Option<usize>,
        rng: &mut Rng,
    ) -> Option<Tree> {
        let least = space.least_size()?;
        let Some((parent, donor)) = self.pick(rng).zip(self.pick(rng)).filter(|_| !rng.one_in(16))
        else {
            let span = [8, 8, 24, 24, 24, MOST_GROWN, MOST_GROWN, MOST_RANDOM][rng.below(8)];
            let size = covered.clamp(least, least + MOST_GROWN) + 1 + rng.below(span);
            return space.random(rng, most.map_or(size, |most| most.min(size)));
        };
        let most = most.unwrap_or(least + MOST_GROWN).max(parent.size());
        let mut tree = parent.clone();
        let changes = [1, 1, 2, 2, 3, 4][rng.below(6)];
        let mut made = 0;
        for _ in 0..4 * changes {
            if let Some(changed) = space.mutate(&tree, donor, rng).filter(|t| t.size() <= most) {
                tree = changed;
                made += 1;
            }
            if made == changes {
                break;
            }
        }
        Some(tree)
    }
}

/// The smallest counterexample that it finds, shrunk. No tree of up to `covered` nodes was one.
pub(super) fn search(
    pair: &dyn Pair,
    plan: &Plan,
    covered: usize,
    workers: Workers,
) -> Result<(Random, Option<Tree>), String> {
    let mut random = Random { seed: plan.seed, ..Random::default() };
    let mut corpus = Corpus::default();
    let mut best: Option<Tree> = None;
    let mut end =
        if pair.space().least_size().is_some() { plan.cases.unwrap_or(u64::MAX) } else { 0 };
    let mut first = 0;
    while first < end && !workers.must_stop() {
        let numbers = first..end.min(first + ROUND);
        first = numbers.end;
        let most = best.as_ref().map(|best| best.size() + 2);
        let draw = |number: u64| {
            let mut rng =
                Rng::with_seed(Rng::with_seed(plan.seed).u64(..) ^ Rng::with_seed(number).u64(..));
            corpus.next(pair.space(), covered, most, &mut rng)
        };
        let trials = run_round(pair, numbers, draw, &corpus, &mut random, workers)?;
        trials.iter().for_each(|trial| corpus.add(trial));
        workers.control.cases.store(random.cases, Relaxed);
        let differing = trials.into_iter().filter(|trial| trial.sign == Sign::Differ);
        let Some(found) = differing.min_by_key(|trial| trial.tree.size()) else { continue };
        let tree = Arc::unwrap_or_clone(found.tree);
        let known = best.as_ref().map(Tree::size);
        let shrunk = workers
            .pool
            .install(|| minimize::minimize(pair, tree, covered, known, workers.control));
        if known.is_none_or(|known| shrunk.size() < known) {
            end = end.min(if shrunk.size() <= covered + 1 { 0 } else { first + AFTER_FIRST });
            best = Some(shrunk);
        }
    }
    Ok((random, best))
}

/// The trials in order of their numbers.
fn run_round(
    pair: &dyn Pair,
    numbers: std::ops::Range<u64>,
    draw: impl Fn(u64) -> Option<Tree> + Sync,
    corpus: &Corpus,
    random: &mut Random,
    workers: Workers,
) -> Result<Vec<Trial>, String> {
    let next = AtomicU64::new(numbers.start);
    let parts = workers.pool.broadcast(|_| {
        let mut examiner = Examiner::new(pair);
        let mut trials = Vec::new();
        let dealt = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for number in dealt.take_while(|&number| number < numbers.end && !workers.must_stop()) {
            let Some(tree) = draw(number) else { continue };
            let mut features = Vec::new();
            let sign = examiner.examine(&tree, Some(&mut features))?;
            let size = tree.size();
            features
                .retain(|&feature| matches!(sign, Sign::Agree(_)) && corpus.wants(feature, size));
            trials.push(Trial { number, tree: Arc::new(tree), sign, features });
        }
        Ok::<_, String>((trials, examiner.reached()))
    });
    let mut trials = Vec::new();
    for part in parts {
        let (part, reached) = part?;
        trials.extend(part);
        random.reached = either(&random.reached, &reached);
    }
    trials.sort_by_key(|trial| trial.number);
    for trial in &trials {
        random.cases += 1;
        match trial.sign {
            Sign::SetAside(_) => random.set_aside += 1,
            Sign::Open(_) => random.limits += 1,
            Sign::Agree(is_value) => {
                random.has_compared = true;
                random.has_value |= is_value;
                random.largest = random.largest.max(trial.tree.size());
            }
            Sign::Unasked | Sign::Differ => {}
        }
    }
    Ok(trials)
}
