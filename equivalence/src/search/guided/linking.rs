//! Making references resolve. A question is asked, two names that it found unequal are made the
//! same, and it is asked again. One question costs much less than a whole tree, and only the
//! names that it compares are touched.

use super::corpus::Corpus;
use crate::answer::Sign;
use crate::watch::{Seen, Watcher};
use agoracle_fuzz::trees::{Choices, Space, name_sites, with_names};
use agoracle_syntax::{Tree, Value};
use fastrand::Rng;
use itertools::Itertools;

const RUNS: usize = 64;
const MOST_PROPOSED: usize = 3;

/// Renamings of the tree on which a question differs, or shows what the corpus wants.
pub fn proposals(
    space: &Space,
    watcher: &mut dyn Watcher,
    corpus: &Corpus,
    tree: &Tree,
    rng: &mut Rng,
) -> Vec<Tree> {
    let size = tree.size();
    // Each with the most features that it has shown. The busy ones get the most runs.
    let mut questions =
        watcher.questions(tree).into_iter().map(|one| (one, usize::MAX)).collect_vec();
    let starts = [0, 4, 1].map(|one_in| unlinked(space, tree, one_in, rng));
    let mut proposed = Vec::new();
    let mut runs = 0;
    while runs < RUNS && proposed.len() < MOST_PROPOSED && !questions.is_empty() {
        let rivals = [(); 3].map(|()| rng.below(questions.len()));
        let question =
            rivals.into_iter().max_by_key(|&one| questions[one].1).expect("there are three");
        let mut tree = starts[rng.below(starts.len())].clone();
        let (mut best, mut busiest, first_run) = (None, 0, runs);
        loop {
            runs += 1;
            let mut seen = Seen::default();
            let sign = watcher.ask(&tree, &questions[question].0, &mut seen);
            let features = watcher.features();
            busiest = busiest.max(features.iter().map(|side| side.single.len()).sum());
            let is_promising =
                sign == Sign::Differ || features.iter().any(|side| corpus.wants(side, size));
            if is_promising && watcher.not_assumed(&tree, None).is_none() {
                best = Some(tree.clone());
                if sign == Sign::Differ {
                    return vec![tree];
                }
            }
            if sign.is_open() {
                return proposed;
            }
            let Some(linked) = linked(space, &tree, &seen.unequal, rng) else { break };
            tree = linked;
        }
        proposed.extend(best);
        let known = &mut questions[question].1;
        *known = if *known == usize::MAX { busiest } else { busiest.max(*known) };
        if runs == first_run + 1 {
            questions.swap_remove(question);
        }
    }
    proposed
}

/// With a name of its own at one site in so many, or at none for 0.
fn unlinked(space: &Space, tree: &Tree, one_in: usize, rng: &mut Rng) -> Tree {
    let used = name_sites(&space.shape, tree).cloned().collect_vec();
    let mut unused = space.unused_names(&used);
    with_names(&space.shape, tree, |_, name| {
        let new = (one_in > 0 && rng.one_in(one_in)).then(|| unused.next());
        new.flatten().unwrap_or_else(|| name.clone())
    })
}

/// With one of the pairs made the same, if that changes a name of the tree that is not literal.
fn linked(space: &Space, tree: &Tree, unequal: &[[Value; 2]], rng: &mut Rng) -> Option<Tree> {
    if unequal.is_empty() {
        return None;
    }
    let (used, literals) =
        (name_sites(&space.shape, tree).collect_vec(), space.scalars.literal_names());
    let pairs = unequal.iter().flat_map(|[first, second]| [(first, second), (second, first)]);
    let pairs = pairs.filter(|(gone, kept)| {
        used.contains(gone)
            && !literals.contains(gone)
            && (used.contains(kept) || literals.contains(kept))
    });
    let &(gone, kept) = rng.try_pick(&pairs.collect_vec())?;
    Some(with_names(&space.shape, tree, |_, name| if name == gone { kept } else { name }.clone()))
}
