//! The search for a tree on which the sides differ. It covers every tree up to some size, and tries
//! larger ones, guided by what they reach.

mod counts;
mod cover;
mod enumerate;
mod examiner;
mod guided;
mod lazy;
mod naming;
mod plain;
mod sweep;

pub use counts::{Level, Open, Random};
pub(crate) use counts::{OneSided, either};
pub use enumerate::{Enumeration, MOST_NODES};
pub(crate) use examiner::Examiner;

use crate::answer::Asking;
use crate::pair::Pair;
use agoracle_fuzz::campaign::{Plan, Workers};
use agoracle_syntax::Tree;
use enumerate::Enumerator;

pub(crate) struct Searched {
    /// The sizes that were covered, in order. Each level takes in those before it.
    pub levels: Vec<Level>,
    /// Whether the shape has no tree beyond the last level.
    pub is_all: bool,
    pub random: Option<Random>,
    /// With the number of the piece of work that it came from.
    pub found: Option<(u64, Tree, Asking)>,
}

/// Without `max_nodes`, half of the time goes to enumeration.
pub(crate) fn search(
    pair: &dyn Pair,
    plan: &Plan,
    enumeration: Enumeration,
    workers: &Workers,
) -> Result<Searched, String> {
    let mut enumerator = Enumerator::new(pair, plan, enumeration)?;
    let (mut early, mut random, mut found) = (workers.clone(), None, None);
    if let (None, Some(time)) = (plan.max_nodes, plan.time) {
        early.deadline = early.deadline.map(|end| end - time / 2);
    }
    while found.is_none() && !enumerator.is_over {
        found = enumerator.cover_next(&early)?;
    }
    let has_more = !enumerator.is_all || pair.space().is_sampled() || pair.has_more_questions();
    if found.is_none() && has_more && (plan.max_nodes.is_none() || plan.cases.is_some()) {
        let (tried, best) = guided::search(pair, plan, enumerator.levels.len(), workers.clone())?;
        (random, found) = (Some(tried), best.map(|(tree, asking)| (0, tree, asking)));
    }
    let found = found
        .map(|(piece, tree, asking)| (piece, naming::with_plain_names(pair, tree, asking), asking));
    Ok(Searched { levels: enumerator.levels, is_all: enumerator.is_all, random, found })
}
