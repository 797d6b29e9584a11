//! The static test for deadlock, on cases with known answers.

use super::*;
use crate::Verdict;
use crate::indexical::Trial;
use agoracle_analysis::deadlock::{Deadlock, test};
use agoracle_syntax::indexical::File;
use rstest::rstest;

const BUDGET: u64 = 4_000_000;

/// An example's name, or a text.
fn load(text: &str) -> File {
    let text = if text.contains(' ') { text.into() } else { file(text) };
    match text.contains("%%") {
        true => File::Grammar(grammar_from_text("test", &text).unwrap().into()),
        false => program(&text).file(),
    }
}

/// The children of a pair hand values to each other. Each leaf goes one way only, so that no tree
/// has the cycle that the two together would make.
const CROSSED: &str =
    "0 %% %% S -> X  i$0 = t; j$0 = s;  X -> \"a\" s = i; t = 0; | \"b\" s = 0; t = j;";

#[rstest]
#[case::numerals("binary.iag")]
#[case::numerals("numeral.ifadl")]
#[case::numerals("ratio.ifadl")]
#[case::through_fby("constants-list.iag")]
#[case::through_fby("constants.iag")]
#[case::through_fby("gate.ifadl")]
#[case::searches("scopes.iag")]
#[case::searches("blocks.iag")]
#[case::searches("modula.iag")]
#[case::recursion("search-tree.ifadl")]
#[case::knuths_correction(CROSSED)]
#[case::a_sum_below_zero("x where x = 1 fby 1 fby next x; end")]
#[case::a_delay_in_a_function("x where x = later(x); later(y) = 0 fby y; end")]
#[case::two_calls_of_one_function("f(a) where a = f(1); f(y) = y; end")]
#[case::an_argument_that_is_not_read("x where x = f(x); f(y) = 1; end")]
#[case::up_to_the_root("x where x = if isroot then 0 else parent x fi; end")]
#[case::up_to_the_root("x where x = index eq nil or parent x; end")]
#[case::along_siblings("x where x = nextsib x; end")]
#[case::overridden("x %% x = parent x; %% S -> T x = 1; T -> .")]
#[case::in_a_useless_production("0 %% %% S -> . T -> \"t\" x = x;")]
fn there_is_none(#[case] text: &str) {
    let found = test(&load(text), BUDGET);
    assert!(matches!(found, Deadlock::None), "{found:?}");
}

/// Each has a deadlock at the question, which a test that overlooked the named thing would miss.
#[rstest]
#[case::left_of_fby("x where x = x fby 1; end", "")]
#[case::a_sum_of_zero("x where x = 1 fby next x; end", "<1>")]
#[case::first("x where x = first x; end", "")]
#[case::asa("x where x = 1 fby (x asa t eq 5); t = 0 fby t + 1; end", "<5>")]
#[case::branch("x where x = branch x; end", "")]
#[case::contemp("x where x = contemp (1 fby branch x); end", "<1>")]
#[case::the_root_is_its_own_parent("x where x = parent x; end", "")]
#[case::a_guard_that_holds("x where x = if not isroot then 0 else parent x fi; end", "")]
#[case::siblings("x where x = parent child(nextsib x, 0); end", "/1")]
#[case::outside("x where x = if isroot then 0 else child(nextsib parent x, 7) fi; end", "/3/3")]
#[case::a_default("x where x = case index of [], [0]: 1; default: x; end; end", "/1")]
#[case::a_computed_child("x where x = child(parent x, 1 + 1); end", "")]
#[case::atn("x where x = case index of [1, 0]: x atn [1, 0]; end; end", "/0/1")]
#[case::upasa("x where x = if isroot then child(upasa x, 0) else eod fi; end", "")]
#[case::agg("x where x = agg(1, child(parent x, 0), true); end", "")]
#[case::ati("x where x = x ati \"a\"; end", "")]
#[case::an_argument("x where x = f(x); f(y) = y; end", "")]
#[case::a_parameter_passed_on("f(1) where f(y) = f(y); end", "")]
#[case::swapped_parameters("f(1, 2) where f(a, b) = f(b, a); end", "")]
#[case::a_recursion("f(1) where f(x) = x + y where y = f(y); end; end", "")]
#[case::a_free_variable(
    "y where y = child(g(0), 0); g(x) = if isroot then y else parent g(x + 1) fi; end",
    ""
)]
fn the_law_fails_on_a_claim_of_none(#[case] text: &str, #[case] asked: &str) {
    let (subject, questions) = (program(text), [question(asked)]);
    let trial = Trial::new(&subject, &questions, Limits::SEARCH);
    assert!(matches!(trial.deadlock(&Deadlock::None, &mut Eduction), Verdict::Fails(_)));
    assert!(matches!(test(&subject.file(), BUDGET), Deadlock::Possible { .. }));
}

#[test]
fn a_suspect_is_the_smallest_tree_with_the_cycle() {
    let text = "0 %% %% S -> \"s\" | A  A -> \"a\" | B \"x\"  B -> \"b\" | C Id i$0 = s;
                C -> \"c\" s = 0; | \"(\" D \")\" s = child(s, 0); i$0 = parent i;
                D -> \"d\" s = 1; | \"e\" s = i;";
    let loaded = load(text);
    let (File::Grammar(grammar), Deadlock::Possible { through, suspects }) =
        (&loaded, test(&loaded, BUDGET))
    else {
        panic!("it has a deadlock")
    };
    assert_eq!(grammar.sentence(suspects[0].tree.as_ref().unwrap()), "( e ) bb x");
    assert_eq!(
        (&suspects[0].top[..], through),
        (&[0, 0, 0][..], ["i", "s"].map(Into::into).into())
    );
}

#[test]
fn a_budget_that_runs_out_proves_nothing() {
    let loaded = load("binary.iag");
    let least =
        crate::least::least(|budget| matches!(test(&loaded, budget as u64), Deadlock::None));
    assert!(least > 500);
    let circular = load("constants-circular.iag");
    assert!((0..40).all(|k| matches!(test(&circular, 100 * k), Deadlock::Possible { .. })));
}
