mod exclusion;
mod grammars;
mod miniml;
mod search;
mod terms;

use super::*;
use agoracle_analysis::typol::{Property, classify};
use agoracle_semantics::typol::prove;
use agoracle_syntax::data::parse_term;
use agoracle_translate::typol::Form;
use rstest::rstest;

const NODES: &str = "start T; sort T = Leaf | Wrap | Fork;
node Leaf(n: Int); node Wrap(t: T); node Fork(l: T, r: T);\n";

/// Every leaf gets the least of all, which the root gives to itself.
const LEAST: &str = "judgement |- T : [Int]; judgement Int |- T : Int, [Int];
    rule top { m |- t : m, xs; --- |- Wrap(t) : xs; }
    rule leaf { m |- Leaf(n) : n, [6 div m]; }
    rule fork { m |- l : a, xs; m |- r : b, ys; --- m |- Fork(l, r) : min([a, b]), xs ++ ys; }";

const EQUAL: &str = "judgement |- T : Int;
    rule leaf { |- Leaf(n) : n; }
    rule fork { |- l : n; |- r : n; --- |- Fork(l, r) : n; }";

const EITHER: &str = "judgement |- T : Int;
    rule leaf { |- Leaf(n) : n; }
    rule left { |- l : n; --- |- Fork(l, _) : n; }
    rule right { |- r : n; --- |- Fork(_, r) : n; }
    rule wrap { |- t : n; n > 1; --- |- Wrap(t) : n; }";

const BRANCH: &str = "judgement |- T : Int;
    rule leaf { |- Leaf(n) : n; }
    rule zero { |- l : 0; |- r : n; --- |- Fork(l, r) : n; }
    rule other { |- l : n; n != 0; --- |- Fork(l, _) : 8 div n; }";

const KNOT: &str = "judgement |- T : Int; judgement Int |- T : Int;
    rule top { n |- t : n; --- |- Wrap(t) : n; }
    rule leaf { n |- Leaf(_) : n + 1; }";

/// Unification finds `x` from the outside.
const UNSAFE: &str = "judgement |- T : [Int]; judgement any(|- T : [Int]);
    rule top { any(|- t : [7] ++ rest); --- |- Wrap(t) : rest; }
    rule leaf { any(|- Leaf(n) : [x, x, n]); }";

fn program(rules: &str) -> Program {
    agoracle_syntax::typol::from_source(&Source::new("a.typol", format!("{NODES}{rules}"))).unwrap()
}

fn tree(program: &Program, term: &str) -> Tree {
    parse_term(&program.grammar.shape, &Source::new("a.term", term)).unwrap()
}

#[rstest]
#[case(LEAST, "Wrap(Fork(Leaf(5), Leaf(2)))", "[3, 3]", "attributes")]
#[case(
    LEAST,
    "Wrap(Fork(Leaf(5), Leaf(0)))",
    "fails at /t/r, where m = 0, n = 0: division by zero",
    "attributes"
)]
#[case(EQUAL, "Fork(Leaf(1), Leaf(1))", "1", "attributes")]
#[case(
    EQUAL,
    "Fork(Leaf(1), Fork(Leaf(1), Leaf(2)))",
    "premise `|- r : n` of rule `fork` (a.typol:5:27) fails at /r",
    "attributes"
)]
#[case(EQUAL, "Wrap(Leaf(1))", "no rule matches the goal at /, a `Wrap`", "attributes")]
#[case(EITHER, "Wrap(Fork(Leaf(1), Fork(Leaf(3), Leaf(2))))", "3", "answers")]
#[case(BRANCH, "Fork(Leaf(0), Fork(Leaf(4), Wrap(Leaf(0))))", "2", "attributes")]
#[case(KNOT, "Wrap(Leaf(0))", "cycle: top.n at / -> top.n at /", "none")]
#[case(UNSAFE, "Wrap(Leaf(3))", "[7, 3]", "none")]
fn search_and_grammar_give_what_the_rules_say(
    #[case] rules: &str,
    #[case] term: &str,
    #[case] wanted: &str,
    #[case] form: &str,
) {
    let program = program(rules);
    let (tree, constructed) = (tree(&program, term), Constructed::of(&program));
    let found =
        Scope::new(&program.grammar, &tree).outcome_text(&prove(&program, &tree, Limits::SEARCH));
    assert!(
        found == wanted
            || (found.starts_with("error (no-proof)")
                && found.contains(wanted)
                && wanted.len() > 9),
        "{found}"
    );
    let (name, verdict) = match constructed.as_ref().map(|one| &one.construction.form) {
        Ok(Form::Attributes(_)) => ("attributes", Verdict::Holds),
        Ok(Form::Answers(_)) => ("answers", Verdict::Holds),
        Err(_) => ("none", Verdict::Open),
    };
    assert_eq!(name, form);
    assert_eq!(search_is_grammar(&program, &constructed, &tree, Limits::SEARCH).verdict, verdict);
}

#[rstest]
#[case::a_lost_condition(EQUAL, "Fork(Leaf(1), Leaf(2))", "r.t_n == l.t_n", "true")]
#[case::a_wrong_definition(LEAST, "Wrap(Fork(Leaf(5), Leaf(2)))", "min(", "max(")]
#[case::a_lost_failure(LEAST, "Wrap(Leaf(0))", "!= 0", "!= 1")]
#[case::only_the_first_answer(EITHER, "Fork(Leaf(1), Leaf(2))", "!= head(items)", "== head(items)")]
fn the_law_fails_on_a_wrong_grammar(
    #[case] rules: &str,
    #[case] term: &str,
    #[case] right: &str,
    #[case] wrong: &str,
) {
    let program = program(rules);
    let Ok(Constructed { construction, text, .. }) = Constructed::of(&program) else { panic!() };
    assert!(text.contains(right), "{text}");
    let broken = Ok(Constructed::from_text(construction, text.replace(right, wrong)).unwrap());
    let check = search_is_grammar(&program, &broken, &tree(&program, term), Limits::SEARCH);
    assert!(matches!(check.verdict, Verdict::Fails(_)), "{check:?}");
}

/// Safe, decreasing, linear, deterministic, pseudo-deterministic and noncircular, in this order.
#[rstest]
#[case(LEAST, "+ + + + + top")]
#[case(EQUAL, "+ + fork + + +")]
#[case(EITHER, "+ + + right right +")]
#[case(BRANCH, "+ + + + other +")]
#[case(UNSAFE, "leaf + + leaf? + +")]
#[case("judgement |- T; rule a { |- self; --- |- Wrap(_); }", "+ a + + + +")]
#[case(
    "judgement |- T; rule a { n > 1; --- |- Leaf(n); } rule b { n < 1; --- |- Leaf(n); }",
    "+ + + + b +"
)]
#[case(
    "judgement |- T; rule a { n > 1; --- |- Leaf(n); } rule b { n < 0; --- |- Leaf(n); }",
    "+ + + b? b +"
)]
#[case("judgement |- T; rule a { |- Wrap(Leaf(0)); } rule b { |- Wrap(Leaf(1)); }", "+ + + + + +")]
fn each_class_names_the_rule_that_breaks_it(#[case] rules: &str, #[case] wanted: &str) {
    let c = classify(&program(rules));
    let all =
        [c.safe, c.decreasing, c.linear, c.deterministic, c.pseudo_deterministic, c.noncircular];
    let shown = all.map(|property| match property {
        Property::Holds => "+".to_string(),
        Property::Broken(breach) => breach.rule.to_string(),
        Property::Undecided(breach) => format!("{}?", breach.rule),
    });
    assert_eq!(shown.join(" "), wanted);
}

#[test]
fn a_search_without_end_meets_a_limit() {
    let program = program("judgement |- T; rule a { |- self; --- |- Leaf(_); }");
    assert_eq!(prove(&program, &tree(&program, "Leaf(0)"), Limits::SEARCH).name(), "limit");
}
