//! Making a counterexample as small and as plain as it will go.

use super::examiner::Examiner;
use super::pair::{Pair, Sign};
use super::workers::Control;
use crate::trees::{Choices, name_sites};
use agoracle_syntax::{Tree, Value};
use std::cell::Cell;

/// So many trees are judged after the last gain, by our own engine and by any other.
const PATIENCE: usize = 6_000;
const PATIENCE_OUTSIDE: usize = 600;

/// Shrinks, then wanders among counterexamples of about the same size, since a smaller one often
/// needs two changes at once. It wanders only if it is below the `known` size.
pub(super) fn minimize(
    pair: &dyn Pair,
    tree: Tree,
    covered: usize,
    known: Option<usize>,
    control: &Control,
) -> Tree {
    let space = pair.space();
    let mut examiner = Examiner::new(pair);
    let attempts = Cell::new(0);
    let mut differs = |tree: &Tree| {
        attempts.set(attempts.get() + 1);
        !control.is_interrupted() && examiner.examine(tree, None) == Ok(Sign::Differ)
    };
    let mut best = space.shrink(tree, &mut differs);
    if known.is_some_and(|known| best.size() >= known) {
        return best;
    }
    let is_quick = pair.as_grammars().is_some_and(|grammars| grammars.sides.len() == 2);
    let patience = if is_quick { PATIENCE } else { PATIENCE_OUTSIDE };
    let mut rng = fastrand::Rng::with_seed(0);
    let mut current = best.clone();
    attempts.set(0);
    while attempts.get() < patience && best.size() > covered + 1 && !control.is_interrupted() {
        let mut changed = current.clone();
        for _ in 0..=rng.below(3) {
            changed = space.mutate(&changed, &current, &mut rng).unwrap_or(changed);
        }
        if changed == current || changed.size() > best.size() + 3 {
            attempts.set(attempts.get() + 1);
        } else if differs(&changed) {
            current = space.shrink(changed, &mut differs);
            if current.size() < best.size() {
                best = current.clone();
                attempts.set(0);
            }
        }
    }
    best
}

/// The counterexample with no two names the same that need not be, spelt `a`, `b` and so on.
pub(super) fn with_plain_names(pair: &dyn Pair, mut tree: Tree) -> Tree {
    let space = pair.space();
    let mut examiner = Examiner::new(pair);
    let mut differs = |tree: &Tree| examiner.examine(tree, None) == Ok(Sign::Differ);
    let names = |tree: &Tree| name_sites(&space.shape, tree).cloned().collect::<Vec<Value>>();
    let sites = names(&tree).len();
    let singles = (0..sites).map(|site| [site, site]);
    let doubles = (0..sites).flat_map(|first| (0..first).map(move |second| [first, second]));
    for group in singles.chain(doubles.filter(|_| sites <= 40)) {
        let used = names(&tree);
        let name = &used[group[0]];
        let is_shared = space.scalars.literal_names().contains(name)
            || (0..sites).any(|other| used[other] == *name && !group.contains(&other));
        if is_shared && used[group[1]] == *name {
            let own = space.unused_names(&used).next().expect("names do not end");
            tree =
                Some(space.with_name_at(&tree, &group, &own)).filter(&mut differs).unwrap_or(tree);
        }
    }
    Some(space.renamed(&tree)).filter(differs).unwrap_or(tree)
}
