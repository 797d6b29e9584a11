//! Giving a counterexample names that show which of them must be the same.

use super::examiner::Target;
use crate::answer::{Asking, Sign};
use agoracle_fuzz::trees::name_sites;
use agoracle_syntax::{Tree, Value};

/// The counterexample with no two names the same that need not be, spelt `a`, `b` and so on.
pub(super) fn with_plain_names(target: &dyn Target, mut tree: Tree, asking: Asking) -> Tree {
    let space = target.space();
    let mut examiner = target.examiner();
    let mut differs = |tree: &Tree| examiner.shows(tree, asking, Sign::is_difference);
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
