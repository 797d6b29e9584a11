//! The law of van Wijngaarden grammars.

use crate::{Check, Law, Verdict};
use agoracle_evaluator::wgrammar::Forest;
use agoracle_semantics::wgrammar::Replacement;
use agoracle_syntax::Limits;
use agoracle_syntax::wgrammar::{Grammar, Ways};
use std::collections::BTreeMap;

/// The search finds the derivations that uniform replacement gives. Where only one of the two is
/// complete, the other finds no more; and replacement finds what needs no longer values than its own.
pub const REPLACEMENT_AGREES: Law = "replacement-agrees";

pub fn replacement_agrees(
    grammar: &Grammar,
    sentence: &[String],
    replacement: &Replacement,
    forest: &Forest,
    limits: Limits,
) -> Check {
    let check = |verdict| Check { law: REPLACEMENT_AGREES, verdict };
    let (Ok(counts), Some(expected)) =
        (forest.counts(limits), replacement.derive(sentence, limits.steps))
    else {
        return check(Verdict::Open);
    };
    let found: BTreeMap<&str, _> = forest
        .roots
        .iter()
        .zip(counts)
        .map(|(&root, ways)| (forest.notion(root), (ways, forest.longest(root))))
        .collect();
    let none = Ways::Finite(0u8.into());
    let each = expected.keys().map(String::as_str).chain(found.keys().copied()).map(|notion| {
        let replaced = expected.get(notion).unwrap_or(&none);
        let (searched, longest) =
            found.get(notion).map_or((&none, usize::MAX), |(ways, longest)| (ways, *longest));
        let is_within_reach = longest <= replacement.longest && replacement.asked.contains(notion);
        if forest.is_complete && searched < replaced
            || replacement.is_whole && replaced < searched
            || is_within_reach && *replaced == none
        {
            let notion = grammar.spelt(notion);
            Verdict::Fails(format!(
                "`{notion}` has {replaced} derivations by replacement, and {searched} by search"
            ))
        } else if is_within_reach || replacement.is_whole {
            Verdict::Holds
        } else {
            Verdict::Open
        }
    });
    let are_both_complete = forest.is_complete && replacement.is_whole;
    check(Verdict::of_all(each.chain(are_both_complete.then_some(Verdict::Holds))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use agoracle_evaluator::wgrammar::derive;
    use agoracle_syntax::Source;
    use agoracle_syntax::wgrammar::{from_source, sentence};
    use rstest::rstest;

    const EQUAL: &str =
        "N :: N i; i. L :: a; b; c. start: N a, N b, N c. i L: L symbol. N i L: N L, L symbol.";
    const SUMS: &str = "start: sum. sum: n symbol; sum, + symbol, sum.";

    /// The verdict, and the derivations by a search in `searched`, if it is complete.
    fn judged(
        replaced: &str,
        searched: &str,
        asked: &str,
        input: &str,
    ) -> (Verdict, Option<String>) {
        let [replaced, searched] =
            [replaced, searched].map(|text| from_source(&Source::new("a.wg", text)).unwrap());
        let question = replaced.question(&Source::new("notion", asked)).unwrap();
        let (input, limits) = (
            sentence(&Source::new("a.txt", input)).unwrap(),
            Limits { steps: 1_000_000, ..Limits::SEARCH },
        );
        let forest = derive(&searched, &question, &input, usize::MAX, limits);
        let replacement = Replacement::new(&replaced, &question, 60).unwrap();
        let count = forest.counts(limits).unwrap().into_iter().sum::<Ways>().to_string();
        (
            replacement_agrees(&replaced, &input, &replacement, &forest, limits).verdict,
            forest.is_complete.then_some(count),
        )
    }

    #[rstest]
    #[case::context_sensitive(EQUAL, "start", "a a b b c c", Some("1"))]
    #[case::left_recursive_and_ambiguous(SUMS, "start", "n + n + n + n", Some("5"))]
    #[case::not_a_sentence(SUMS, "start", "n + + n", Some("0"))]
    #[case::a_cycle("start: start; .", "start", "", Some("infinitely many"))]
    #[case::one_production_by_two_replacements(
        "A :: a; . start: x A1 A2. x a: .",
        "start",
        "",
        Some("1")
    )]
    #[case::a_member_that_vanishes("A :: a; . start: A, A1. a: .", "start", "", Some("3"))]
    #[case::numbers_are_marks("D :: 1; 2; 12. at D1 D2: .", "at 12 2", "", Some("1"))]
    #[case::an_open_question(
        "N :: N i; . N1 and N2 make N1 N2: .",
        "N1 and N2 make i i i",
        "",
        Some("4")
    )]
    #[case::without_end("N :: N i; . N is even: ; N i i is even.", "N is even", "", None)]
    fn the_search_finds_what_replacement_does(
        #[case] grammar: &str,
        #[case] asked: &str,
        #[case] input: &str,
        #[case] count: Option<&str>,
    ) {
        assert_eq!(
            judged(grammar, grammar, asked, input),
            (Verdict::Holds, count.map(String::from))
        );
    }

    #[rstest]
    #[case::replacement_that_is_not_uniform(EQUAL, "N b, N c", "N1 b, N c", "a b b c")]
    #[case::a_lost_answer(EQUAL, "N L, L symbol", "N L, a symbol", "a a b b c c")]
    #[case::a_lost_derivation(SUMS, "+ symbol, sum", "+ symbol, n symbol", "n + n + n")]
    fn the_law_fails_on_a_wrong_search(
        #[case] grammar: &str,
        #[case] right: &str,
        #[case] wrong: &str,
        #[case] input: &str,
    ) {
        let (verdict, _) = judged(grammar, &grammar.replace(right, wrong), "start", input);
        assert!(matches!(verdict, Verdict::Fails(_)), "{verdict:?}");
    }
}
