//! The files of `papers/indexical`, on both engines.

use super::*;
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::print;
use agoracle_translate::indexical::construct;
use rstest::rstest;

/// A program, or a grammar and its input: the file of that name, or else the text itself.
fn example(files: &str) -> Subject {
    match files.split_once(' ') {
        None => program(&file(files)),
        Some((grammar, input)) if input.ends_with(".txt") => tree(&file(grammar), &file(input)),
        Some((grammar, input)) => tree(&file(grammar), input),
    }
}

#[rstest]
#[case::section_4_1("pointwise.ifadl", "/ = 3; /0 = 7; /1 = 13; /0/0 = eod; either /0/0 = 8")]
#[case::example_4_1("search-tree.ifadl", "/ = 5; /0 = 2; /1/1 = 9; /1/1/0 = 8; /2 = eod")]
#[case::example_4_2("sort.ifadl", "/ = [1, 2, 3, 4, 5, 6, 7, 8, 9]")]
#[case::example_4_3("numeral.ifadl", "/ = 9/4")]
#[case::example_4_4("gate-asa.ifadl", "/ = [20, 10, -10, 20]")]
#[case::table_4_1("gate.ifadl", "/ = [20, 10, -10, 20]; a /1 <0> = -10; a /1 <1> = -10")]
#[case::section_4_4("holes.ifadl", "/1 = eod; /2 = \"past the hole\"")]
#[case::figure_5_1("override.iag override.txt", "/ = 10; weight /1 = 5")]
#[case::figure_5_2("no-conflict.iag no-conflict.txt", "/ = [7, \"x\"]")]
#[case::example_5_1("ratio.iag ratio.txt", "/ = 1; zeros = 2")]
#[case::example_6_1("binary.iag binary.txt", "/ = 9/4; scale /1 = -2")]
#[case::example_6_2("types.iag types.txt", "/ = false")]
#[case::example_6_2("types.iag a : int; b : int; a = a + b - a;", "/ = true")]
#[case::example_6_3("blocks.iag blocks.txt", "/ = true")]
#[case::example_6_3("blocks.iag block a : char; block b : int; a = b; end end", "/ = false")]
#[case::example_6_4("constants-circular.iag constants.txt", "/ = cycle")]
#[case::example_6_4("constants-circular.iag c = 99 + 1;", "/ = [[\"c\", 100]]")]
#[case::example_6_5(
    "constants-list.iag constants.txt",
    r#"/ = [["a", 201], ["b", 101], ["c", 100]]"#
)]
#[case::example_6_6(
    "inference.iag inference.txt",
    r#"/ = "wrong"; assumed <2> 'a = "wrong"; assumed <2> 'b = "int"; assumed <2> 'c = "char""#
)]
#[case::example_6_6("inference.iag a where a = b fby a + 1; b = 5; end;", "/ = \"int\"")]
#[case::example_6_7("while.iag while.txt", "'a = 0; 'b = 0; 'rounds = 4; 'c = eod")]
#[case::example_6_7("while.iag a = 0; while a > 0 do a = 7; end;", "'a = 0")]
#[case::example_6_8("table.iag table.txt", "/ = true; table 'b = \"char\"")]
#[case::example_6_8("table.iag a : int; a = 5 + 'A';", "/ = false")]
#[case::example_6_9("scopes.iag scopes.txt", "/ = true")]
#[case::example_6_9("scopes.iag a : int; b : char; inner { b : int; } a = b;", "/ = false")]
#[case::example_6_10("constants.iag constants.txt", "'a = 201; 'b = 101; 'c = 100; 'd = limit")]
#[case::appendix_2("modula.iag modula.txt", "/ = true")]
fn examples(#[case] files: &str, #[case] answers: &str) {
    let subject = example(files);
    for (asked, wanted) in answers.split("; ").map(|answer| answer.split_once(" = ").unwrap()) {
        both_give(&subject, asked, wanted);
    }
}

#[rstest]
#[case("END Demo", "END Other")]
#[case("END Scale", "END Other")]
#[case("n := 10", "n := 1.5")]
#[case("n := 10", "k := 10")]
#[case("n := 10", "Scale := Scale")]
#[case("n := 10", "TRUE := done")]
#[case("y * n", "y * i")]
#[case("TO i", "TO x")]
#[case("NOT done", "NOT i")]
#[case("i MOD 2 = 0", "i MOD 2")]
#[case("s = \"go\"", "s < \"go\"")]
#[case("UNTIL n <= 1", "UNTIL n")]
fn the_modula_checker_rejects(#[case] right: &str, #[case] wrong: &str) {
    let module = file("modula.txt").replace(right, wrong);
    both_give(&tree(&file("modula.iag"), &module), "", "false");
}

#[rstest]
#[case("contemp.ifadl", "<2>", "2", "22")]
#[case("nextsib.ifadl", "", "index", "eod")]
#[case("ischild.ifadl", "", "index", "false")]
#[case("asa.ifadl", "", "eod", "1")]
#[case("globally.ifadl", "", "eod", "true")]
#[case("agg.ifadl", "", "eod", "[1]")]
#[case("aggscope.iag errata/aggscope.txt", "'a", "cycle", "\"int\"")]
#[case("upasa.ifadl", "", "limit", "eod")]
#[case("ati.ifadl", "", "\"a\"", "\"int\"")]
#[case("while.iag errata/while-0.txt", "", "-1", "0")]
#[case("binary.iag errata/binary.txt", "", "4", "3")]
#[case("numeral.ifadl", "", "eod", "2")]
#[case("ratio.iag errata/ratio.txt", "", "0", "1")]
#[case("blocks.iag errata/blocks.txt", "", "[\"a\"]", "[\"a\", \"b\"]")]
#[case("lists.ifadl", "", "eod", "[[\"c\", 100]]")]
fn errata(#[case] files: &str, #[case] at: &str, #[case] printed: &str, #[case] repaired: &str) {
    let subject = example(&format!("errata/{files}"));
    both_give(&subject, &format!("printed {at}"), printed);
    both_give(&subject, &format!("repaired {at}"), repaired);
}

#[test]
fn errata_of_other_kinds() {
    both_give(&example("errata/agg.ifadl"), "absent", "eod");
    both_give(&example("errata/gate.ifadl"), "", "limit");
    both_give(&example("errata/while.iag errata/while-2.txt"), "branched", "limit");
    both_give(&example("errata/while.iag errata/while-2.txt"), "printed", "0");
    both_give(&example("errata/outside.iag errata/outside.txt"), "", "eod");
    for (name, why) in [("errata/undefined.iag", "defined nowhere"), ("conflict.iag", "5.5")] {
        assert!(grammar_from_text(name, &file(name)).unwrap_err().to_string().contains(why));
    }
}

#[test]
fn example_5_2_is_the_program_of_example_5_1() {
    let Subject::Tree(grammar, tree) = &example("ratio.iag ratio.txt") else { unreachable!() };
    let built = construct(ParseTree { grammar, tree }, Limits::default()).unwrap();
    assert!(file("ratio.ifadl").ends_with(&print::ifadl(&built.expr)));
    both_give(&example("ratio.ifadl"), "", "1");
}

#[test]
fn definition_5_5_tells_one_tree_from_another() {
    let rules = "0 %% %% S -> T a$0 = 1; T -> \"x\" | \"y\" b = 2;";
    let mut grammar = grammar_from_text("test", rules).unwrap();
    grammar.ast.rules[1].alternatives[1].definitions[0].definition.name = "a".into();
    for (text, is_consistent) in [("x", true), ("y", false)] {
        let tree = &grammar.parse(&Source::new("input", text)).unwrap();
        assert_eq!(ParseTree { grammar: &grammar, tree }.is_consistent(), is_consistent);
    }
    let refusal = agoracle_syntax::indexical::check(grammar.ast).unwrap_err();
    assert!(refusal.to_string().contains("Definition 5.5"));
}
