//! Each equation of section 3.6, and each derived operator, on a case worked out from its text.

use super::*;
use rstest::rstest;

const DEFINITIONS: &str = "where
    t = 0 fby t + 1;
    times = [t, branch t, branch branch t];
    shape = case index of [], [0], [1], [0, 0], [3]: true; end;
    id = case index of [0]: \"x\"; [0, 0], [1]: \"y\"; [3]: \"z\"; end;
    loop = loop;
end";

fn gives(text: &str, asked: &str, wanted: &str) {
    both_give(&program(&format!("({text}) {DEFINITIONS}")), asked, wanted);
}

#[rstest]
#[case("[index, root index, parent index, nextsib index]", "/0/1", "[[1, 0], [], [0], [2, 0]]")]
#[case("[parent index, child(index, 2)]", "/", "[[], [2]]")]
#[case("[first times, next times, branch times]", "<1,2,3>", "[[0, 2, 3], [2, 2, 3], [2, 3, 0]]")]
#[case("[contemp times, nil fby times]", "<1,2,3>", "[[1, 1, 2], [0, 2, 3]]")]
#[case("times fby nil", "<0,2>", "[0, 2, 0]")]
#[case("[idindex, idindex ati \"b\"]", "'a", "[\"a\", \"b\"]")]
#[case("f(t) where f(x) = next next x; end", "<1>", "3")]
#[case("f(1) + g(10) where f(x) = g(2) where g(y) = x + y; end; g(x) = x; end", "", "13")]
#[case("f(20) where f(n) = if n eq 0 then 1 else n * f(n - 1) fi; end", "", "2432902008176640000")]
#[case("head(7) where head(x) = x; end", "", "7")]
fn primitives(#[case] text: &str, #[case] asked: &str, #[case] wanted: &str) {
    gives(text, asked, wanted);
}

#[rstest]
#[case(
    "[isroot, ischild(1), ischild(0), sibling(index, 3)]",
    "/0/1",
    "[false, true, false, [3, 0]]"
)]
#[case("index atn cons(2, index)", "/1", "[2, 1]")]
#[case("times asa t > branch t", "<9,2>", "[3, 2, 0]")]
#[case("[globally shape, globally (shape and index ne [0, 0])]", "", "[true, false]")]
#[case("globally (shape and index ne [3])", "", "true")]
#[case("globally shape", "/2", "eod")]
#[case("t tasa shape and t > len(index)", "", "3")]
#[case("upasa id", "/0/0", "\"x\"")]
#[case("upasa id", "/0", "eod")]
#[case("agg(index, id, shape)", "'y", "[0, 0]")]
#[case("agg(index, id, shape)", "'z", "eod")]
#[case("agg(if index eq [1] then 1 else eod fi, id, shape)", "'y", "eod")]
#[case("aggscope(index, id, shape, case index of [], [0]: 1; end)", "'y", "[1]")]
#[case("aggscope(index, id, shape, 1)", "/0 'x", "[0]")]
fn derived_operators(#[case] text: &str, #[case] asked: &str, #[case] wanted: &str) {
    gives(text, asked, wanted);
}

#[rstest]
#[case("eod eq eod", "eod")]
#[case("[1, eod]", "eod")]
#[case("eod + loop", "cycle")]
#[case("eod + \"a\"", "eod")]
#[case("[true or eod, false and loop, iseod(eod), union(eod, 1)]", "[true, false, true, 1]")]
#[case("eod or loop", "eod")]
#[case("true and eod", "eod")]
#[case("if eod then loop else loop fi", "eod")]
#[case("if true then 1 else eod fi", "1")]
#[case("case 1 of 2: 2; end", "eod")]
#[case("case eod of default: 1; end", "eod")]
#[case("[iseod(child(loop, eod)), iseod(loop ati eod), iseod(loop atn eod)]", "[true, true, true]")]
fn definition_3_17(#[case] text: &str, #[case] wanted: &str) {
    gives(text, "", wanted);
}

#[rstest]
#[case(
    "[-7 div 2, -7 mod 2, 7 div -2, 7 mod -2, 2 ** -2, 0 ** 0, 1.25]",
    "[-4, 1, -4, -1, 1/4, 1, 5/4]"
)]
#[case(
    "[2147483647 + 1, -2147483648 div -1, (-1) ** (10 ** 30 + 1)]",
    "[2147483648, 2147483648, -1]"
)]
#[case("[1 eq \"1\", 4 / 2 eq 2, append([1], tail([2, 3]))]", "[false, true, [1, 3]]")]
#[case("elements(set([\"b\", 2, \"a\", true, 2]))", "[true, 2, \"a\", \"b\"]")]
#[case("nth(map([tuple(2, 0), tuple(1, 5), tuple(1, 6)]), 0)", "(1, 6)")]
#[case(
    "[join([str(3 / 2), unquote('\"!\"')]), number(\"-0.5\"), len(\"é😀\")]",
    "[\"3/2!\", -1/2, 2]"
)]
#[case("[precedes([1], [1, 0]), floor(-1 / 2), null()]", "[true, -1, null]")]
#[case("[precedes(false, true), precedes(true, false), ischild(error)]", "[true, false, false]")]
#[case("1 div 0", "division-by-zero")]
#[case("1 mod 0", "division-by-zero")]
#[case("0 ** -1", "division-by-zero")]
#[case("map([tuple(1, 2, 3)])", "type")]
#[case("1 / 0 + error", "division-by-zero")]
#[case("error + 1 / 0", "fail")]
#[case("fail(\"no-key\", \"why\")", "no-key")]
#[case("head(nil)", "index")]
#[case("2 ** 0.5", "domain")]
#[case("1.5 mod 2", "domain")]
#[case("true and 1", "type")]
#[case("1 asa 1", "type")]
#[case("child(1, -1)", "type")]
#[case("1 ati 1", "type")]
fn values_and_errors(#[case] text: &str, #[case] wanted: &str) {
    gives(text, "", wanted);
}

#[rstest]
#[case("f(1) where f(x) = f(x); end", "cycle")]
#[case("x where x = first next x; end", "cycle")]
#[case("x where x = next x; end", "limit")]
#[case("1 asa t < 0", "limit")]
#[case("1 asa false", "limit")]
#[case("globally true", "limit")]
#[case("agg(1, eod, true)", "limit")]
#[case("2 ** 2 ** 100", "limit")]
#[case("child(1, 2 ** 32)", "limit")]
#[case("x asa t eq 40 where x = nil fby [x]; end", "limit")]
fn divergence(#[case] text: &str, #[case] wanted: &str) {
    gives(text, "", wanted);
}

#[test]
fn a_chain_is_the_same_on_both_engines_wherever_the_cycle_begins() {
    for lead_in in 0..9 {
        let text = "a where a = b fby a; b = child(c, 1); c = parent b ati idindex; end";
        let asked = [question(&format!("<{lead_in}> 'k"))];
        for engine in ENGINES {
            assert_eq!(
                outcome_text(&engine.answers(&program(text), &asked, Limits::SEARCH)[0]),
                r#"cycle: b at ([], <0>, "k") -> c at ([1], <0>, "k") -> b at ([], <0>, "k")"#
            );
        }
    }
}

#[test]
fn eduction_names_the_types_that_an_operator_was_given() {
    let outcome =
        Eduction.answers(&program("\"a\" + [1]"), &[question("")], Limits::SEARCH).remove(0);
    assert!(
        outcome_text(&outcome).ends_with("`+` does not take a string and a list"),
        "{outcome:?}"
    );
}
