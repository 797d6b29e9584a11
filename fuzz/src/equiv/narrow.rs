//! From a tree on which two grammars part, to the simplest question that shows it.

use super::arguments::{Question, Questions};
use super::examiner::Machines;
use super::grammars::Grammars;
use super::pair::{Asking, Sign};
use super::witness::innermost;
use crate::trees::simpler_arguments;
use agoracle_syntax::Tree;

/// One question, unless a faulty engine goes wrong only on several together.
pub(super) fn questions(
    grammars: &Grammars,
    tree: &Tree,
    asking: Asking,
    is_wanted: fn(&Sign) -> bool,
) -> Vec<Question> {
    let mut machines = Machines::new(grammars);
    let asked = grammars.questions(tree, asking);
    let signs = machines.signs(tree, &asked, None, false).unwrap_or_default();
    let mut shows = |some: &[Question]| {
        let signs = machines.signs(tree, &Questions::of(some), None, false);
        signs.is_ok_and(|signs| signs.iter().any(is_wanted))
    };
    let wanted = asked.all.iter().zip(&signs).enumerate().filter(|(_, (_, sign))| is_wanted(sign));
    let index = innermost(tree, wanted.map(|(index, ((node, _), _))| (index, *node)));
    let alone = index.map(|index| &asked.all[index..=index]).filter(|one| shows(one));
    let mut kept = alone.unwrap_or(&asked.all);
    while kept.len() > 1 {
        let Some(half) = kept.chunks(kept.len().div_ceil(2)).find(|half| shows(half)) else {
            break;
        };
        kept = half;
    }
    // The listed arguments come simplest first.
    let ([(node, [args, _])], false) = (kept, asked.all[..asked.listed].contains(&kept[0])) else {
        return kept.to_vec();
    };
    let mut question = (*node, [args.clone(), args.clone()]);
    loop {
        let simpler = simpler_arguments(&question.1[0], grammars.arguments.types())
            .map(|args| (*node, [args.clone(), args]))
            .find(|simpler| shows(std::slice::from_ref(simpler)));
        let Some(simpler) = simpler else { return vec![question] };
        question = simpler;
    }
}
