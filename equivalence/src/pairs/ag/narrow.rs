//! From a tree on which two grammars part, to the simplest question that shows it.

use super::arguments::Questions;
use super::grammars::Grammars;
use super::watcher::Machines;
use crate::answer::{Asking, Sign, innermost};
use crate::watch::Query;
use agoracle_fuzz::shrink::greedily;
use agoracle_fuzz::trees::simpler_arguments;
use agoracle_syntax::Tree;

/// One question, unless a faulty engine goes wrong only on several together.
pub(super) fn questions(
    grammars: &Grammars,
    tree: &Tree,
    asking: Asking,
    is_wanted: fn(&Sign) -> bool,
) -> Vec<Query> {
    let mut machines = Machines::new(grammars);
    let asked = grammars.questions(tree, asking);
    let signs = machines.signs(tree, &asked, false).unwrap_or_default();
    let mut shows = |some: &[Query]| {
        let signs = machines.signs(tree, &Questions::of(some), false);
        signs.is_ok_and(|signs| signs.iter().any(is_wanted))
    };
    let wanted = asked.all.iter().zip(&signs).enumerate().filter(|(_, (_, sign))| is_wanted(sign));
    let index = innermost(tree, wanted.map(|(index, (query, _))| (index, query.at)));
    let alone = index.map(|index| &asked.all[index..=index]).filter(|one| shows(one));
    let mut kept = alone.unwrap_or(&asked.all);
    while kept.len() > 1 {
        let Some(half) = kept.chunks(kept.len().div_ceil(2)).find(|half| shows(half)) else {
            break;
        };
        kept = half;
    }
    // The listed arguments come simplest first.
    let ([query], false) = (kept, asked.all[..asked.listed].contains(&kept[0])) else {
        return kept.to_vec();
    };
    vec![greedily(query.clone(), |query, from| {
        let simpler = simpler_arguments(&query.args, grammars.arguments.types());
        let mut simpler = simpler.map(|args| Query { args, ..*query }).enumerate().skip(from);
        simpler.find(|(_, simpler)| shows(std::slice::from_ref(simpler)))
    })]
}
