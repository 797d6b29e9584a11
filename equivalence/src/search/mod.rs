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
mod solved;
mod sweep;

pub use counts::{Level, Open, Random};
pub(crate) use counts::{OneSided, either};
pub use enumerate::{Enumeration, MOST_NODES};
pub(crate) use enumerate::{Enumerator, Found};
pub(crate) use examiner::{Both, Examiner, Target};
pub(crate) use guided::{Guide, ROUND};
pub use solved::Solved;
pub(crate) use solved::{PIECE as SOLVED_PIECE, Solving};

use agoracle_fuzz::campaign::{Plan, Workers};
use std::sync::atomic::Ordering::Relaxed;

/// So many cases are tried after the last counterexample that was a gain.
const PATIENCE: u64 = 1_000;

pub(crate) struct Searched {
    /// The sizes that were covered, in order. Each level takes in those before it.
    pub levels: Vec<Level>,
    /// Whether the shape has no tree beyond the last level.
    pub is_all: bool,
    pub random: Option<Random>,
    pub solved: Option<Solved>,
    pub found: Option<Found>,
}

/// Enumeration and guided search take turns. After a counterexample from beyond the bound, both go
/// on for a while among smaller trees.
pub(crate) fn search(
    target: &dyn Target,
    plan: &Plan,
    enumeration: Enumeration,
    workers: &Workers,
) -> Result<Searched, String> {
    let mut enumerator = Enumerator::new(target, plan, enumeration)?;
    let mut found = enumerator.cover_due(usize::MAX, workers)?;
    let mut solving = Solving::start(target, plan);
    found = found.or_else(|| solving.as_mut()?.small_trees(enumerator.levels.len(), workers));
    let has_more = |enumerator: &Enumerator| {
        !enumerator.is_all || target.space().is_sampled() || target.has_more_questions()
    };
    let mut random = None;
    if found.is_none()
        && has_more(&enumerator)
        && (plan.max_nodes.is_none() || plan.cases.is_some())
    {
        let (mut guide, cases) = (Guide::new(target, plan.seed), plan.cases.unwrap_or(u64::MAX));
        let (mut first, mut end) = (0, target.space().least_size().map_or(0, |_| cases));
        let is_least = |guide: &Guide| guide.best_size() <= guide.covered + 1;
        while first < end && found.is_none() && !workers.must_stop() {
            guide.covered = enumerator.levels.len();
            if is_least(&guide) {
                break;
            }
            let numbers = first..end.min(first + ROUND);
            first = numbers.end;
            let tried = guide.round(numbers, workers)?;
            workers.control.cases.store(guide.random.cases, Relaxed);
            if guide.close_in(tried, workers) {
                end = first + if plan.fail_fast { 0 } else { PATIENCE.min(cases) };
            }
            found = enumerator.cover_due(guide.best_size(), workers)?;
            if guide.best.is_none() {
                found = found.or_else(|| solving.as_mut()?.kept_trees(&guide, workers));
            }
            if !has_more(&enumerator) && plan.cases.is_none() {
                break;
            }
        }
        found = found.or(guide.best.map(|(tree, asking)| (0, tree, asking)));
        random = Some(guide.random);
    }
    let found = found.map(|(piece, tree, asking)| {
        (piece, naming::with_plain_names(target, tree, asking), asking)
    });
    let Enumerator { mut levels, is_all, .. } = enumerator;
    // It may be smaller than what was covered, with scalars that enumeration leaves out.
    levels
        .truncate(found.as_ref().map_or(usize::MAX, |(_, tree, _)| tree.size().saturating_sub(1)));
    if let Some((last, solving)) = levels.last_mut().zip(solving.as_ref()) {
        *last = std::mem::take(last).and(&solving.level);
    }
    let solved = solving.filter(|_| found.is_none()).and_then(|mut solving| solving.report());
    Ok(Searched { levels, is_all, random, solved, found })
}
