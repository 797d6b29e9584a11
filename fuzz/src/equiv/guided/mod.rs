//! The search beyond the bound. It keeps the smallest tree that has shown each feature (an arm, a
//! branch, a depth of recursion, a combination of them in one question), and changes those trees.
//!
//! Trees come in rounds. Each depends only on the seed, its number and the rounds before it, so
//! the threads play no part in the result.

mod corpus;
mod linking;

pub(super) use corpus::Features;

use super::examiner::Examiner;
use super::findings::{Random, either};
use super::minimize;
use super::pair::{Pair, Sign};
use super::search::Plan;
use super::workers::Workers;
use crate::trees::{Choices, Space};
use agoracle_syntax::Tree;
use corpus::Corpus;
use fastrand::Rng;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const ROUND: u64 = 64;
/// How far beyond the smallest tree changed trees may grow, and how far wholly random ones.
const MOST_GROWN: usize = 60;
const MOST_RANDOM: usize = 200;
/// After a first counterexample, so many more trees may show a smaller one of another kind.
const AFTER_FIRST: u64 = 3_000;

struct Trial {
    number: u64,
    /// Whether it is a renaming of the tree that was drawn under this number.
    is_proposal: bool,
    tree: Arc<Tree>,
    sign: Sign,
    /// Of the questions that the corpus wants.
    features: Vec<Features>,
}

/// A tree to try, of at most `most` nodes if one is given.
fn draw(
    space: &Space,
    corpus: &Corpus,
    covered: usize,
    most: Option<usize>,
    rng: &mut Rng,
) -> Option<Tree> {
    let least = space.least_size()?;
    let parents = corpus.pick(rng).zip(corpus.pick(rng));
    let Some((parent, donor)) = parents.filter(|_| !rng.one_in(8)) else {
        let span = if rng.one_in(16) { MOST_RANDOM } else { [4, 8, 16, 32][rng.below(4)] };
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
        let draw = |rng: &mut Rng| draw(pair.space(), &corpus, covered, most, rng);
        let trials = run_round(pair, numbers, draw, &corpus, &mut random, workers)?;
        for trial in &trials {
            trial.features.iter().for_each(|features| corpus.add(features, &trial.tree));
        }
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
    draw: impl Fn(&mut Rng) -> Option<Tree> + Sync,
    corpus: &Corpus,
    random: &mut Random,
    workers: Workers,
) -> Result<Vec<Trial>, String> {
    let seed = Rng::with_seed(random.seed).u64(..);
    let next = AtomicU64::new(numbers.start);
    let parts = workers.pool.broadcast(|_| {
        let mut examiner = Examiner::new(pair);
        let mut trials = Vec::new();
        let dealt = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for number in dealt.take_while(|&number| number < numbers.end && !workers.must_stop()) {
            let mut rng = Rng::with_seed(seed ^ Rng::with_seed(number).u64(..));
            let Some(drawn) = draw(&mut rng) else { continue };
            let machines = examiner.machines.as_mut().filter(|_| drawn.size() <= MOST_GROWN);
            let proposals = machines.map_or(Vec::new(), |machines| {
                linking::proposals(machines, corpus, &drawn, &mut rng)
            });
            for (index, tree) in [drawn].into_iter().chain(proposals).enumerate() {
                let (mut features, size) = (Vec::new(), tree.size());
                let sign = examiner.examine(&tree, Some(&mut features))?;
                features.retain(|one| matches!(sign, Sign::Agree(_)) && corpus.wants(one, size));
                let (is_proposal, tree) = (index > 0, Arc::new(tree));
                trials.push(Trial { number, is_proposal, tree, sign, features });
            }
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
    for trial in trials.iter().filter(|trial| !trial.is_proposal) {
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
