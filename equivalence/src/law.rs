//! The law that keeps lazy enumeration sound.

use crate::compare::compare_by;
use crate::findings::{Compared, Findings};
use crate::pair::Pair;
use crate::search::Enumeration;
use agoracle_fuzz::campaign::{Control, Plan};

/// Up to a size, lazy and plain enumeration give the same smallest size of a counterexample, and
/// below it they cover and set aside the same numbers of trees and of questions.
///
/// It tells how many sizes it compared. From a size with a limit on, it compares none.
pub fn lazy_equals_plain(pair: &dyn Pair, max_nodes: usize) -> Result<usize, String> {
    let run = |enumeration| {
        let plan = Plan::up_to(max_nodes);
        compare_by(enumeration, pair, Compared::default(), &plan, &Control::default())
            .map(|(findings, _)| findings)
    };
    let (lazy, plain) = (run(Enumeration::Audited)?, run(Enumeration::Plain)?);
    // The two choose names for arguments in ways that count differently.
    let counts_questions = pair.watcher().and_then(|watcher| watcher.open_names()) == Some(vec![0]);
    for (sizes, (lazy, plain)) in lazy.levels.iter().zip(&plain.levels).enumerate() {
        if lazy.open.is_some() || plain.open.is_some() {
            return Ok(sizes);
        }
        let [lazy, plain] = [lazy, plain].map(|level| {
            let questions = counts_questions.then_some(level.questions);
            let trees = (level.trees, level.set_aside, level.assumption_failed);
            (level.nodes, trees, questions, level.has_compared, level.has_value)
        });
        if lazy != plain {
            return Err(format!("lazy search covers {lazy:?}, but plain search covers {plain:?}"));
        }
    }
    let found =
        |findings: &Findings| findings.counterexample.as_ref().map(|(_, found)| found.clone());
    match [found(&lazy), found(&plain)] {
        [Some(found), _] | [_, Some(found)] if found.doubt.is_some() => {
            Err(format!("{}: {}", found.term, found.doubt.unwrap_or_default()))
        }
        [lazy, plain] if lazy.as_ref().map(|f| f.nodes) != plain.as_ref().map(|f| f.nodes) => {
            let [lazy, plain] = [lazy, plain].map(|found| found.map_or("none".into(), |f| f.term));
            Err(format!("lazy search finds {lazy}, but plain search finds {plain}"))
        }
        _ => Ok(plain.levels.len()),
    }
}
