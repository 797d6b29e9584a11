//! The commands on `.aas`, and the paper's examples and errata.

mod views;

use super::{Ran, in_repository, run, run_with};
use agoracle_semantics::wgrammar::Replacement;
use agoracle_syntax::{Source, wgrammar};
use rstest::rstest;
use serde_json::{Value as Json, json};

fn paper(name: &str) -> String {
    in_repository(&format!("papers/assignment/{name}"))
}

fn on_text(system: &str, text: &str, engine: &str, more: &[&str]) -> Ran {
    run_with(
        &[("a.txt", text)],
        &[&["eval", &paper(system), "a.txt", "--json", "--engine", engine], more].concat(),
    )
}

fn at_root(system: &str, text: &str, engine: &str, attr: &str) -> Json {
    on_text(system, text, engine, &["--attr", attr, "--at", "/"]).exits(0).json()["value"].take()
}

#[rstest]
fn short_circuit_code_is_the_papers(
    #[values("shortcircuit.aas", "shortcircuit-finite.aas")] system: &str,
    #[values("fast", "oracle")] engine: &str,
) {
    let wanted = [":= 1 Z", "Br A 4 3", "Br B 4 6", "Br C 7 5", "Br D 7 6", ":= 0 Z"];
    assert_eq!(at_root(system, "(A or B) and (C or D)", engine, "code"), json!(wanted));
}

/// Runs the code under every valuation of twelve variables.
#[rstest]
fn short_circuit_code_computes_the_expression(#[values("fast", "oracle")] engine: &str) {
    let text = "not (A or B and not C) and (D or not (E and F)) or (G or H) and not not I and (J or K and L)";
    let meaning = |v: [bool; 12]| {
        let first = !(v[0] || v[1] && !v[2]) && (v[3] || !(v[4] && v[5]));
        first || (v[6] || v[7]) && v[8] && (v[9] || v[10] && v[11])
    };
    let code = at_root("shortcircuit-finite.aas", text, engine, "code");
    for bits in 0..1 << 12 {
        let values: [bool; 12] = std::array::from_fn(|at| bits >> at & 1 == 1);
        let (mut address, mut z) = (1, false);
        while let Some(line) = code[address - 1].as_str() {
            address = match line.split(' ').collect::<Vec<_>>()[..] {
                ["Br", name, yes, no] => {
                    if values[usize::from(name.as_bytes()[0] - b'A')] { yes } else { no }
                        .parse()
                        .unwrap()
                }
                _ => {
                    z = line == ":= 1 Z";
                    address + 1
                }
            };
        }
        assert_eq!(z, meaning(values), "{bits:012b}");
    }
}

#[rstest]
fn erratum_swapping_twice_loses_the_negation(#[values("fast", "oracle")] engine: &str) {
    let code = |system, text| at_root(system, text, engine, "code");
    assert_eq!(code("errata/swap-twice.aas", "not A"), code("errata/swap-twice.aas", "A"));
    assert_eq!(code("shortcircuit-finite.aas", "not A")[1], "Br A 3 4");
}

#[rstest]
fn factorial_and_brackets(#[values("fast", "oracle")] engine: &str) {
    assert_eq!(at_root("factorial.aas", "i i i i i", engine, "value"), 120);
    assert_eq!(
        on_text("brackets.aas", "{ { } } { }", engine, &["--count"]).exits(0).json()["count"],
        1
    );
    let finding = on_text("brackets.aas", "{ } } {", engine, &["--count"]).exits(1).json();
    assert_eq!(
        [&finding["code"], &finding["at"], &finding["count"]],
        [&json!("no-assignment"), &json!("/all/earlier"), &json!(0)]
    );
}

#[test]
fn erratum_example_12_is_not_strongly_defined() {
    assert_eq!(on_text("example12.aas", "a b", "fast", &["--count"]).exits(0).json()["count"], 81);
    let report = run(&["check", &paper("example12.aas"), "--json"]).exits(1).json();
    assert_eq!(
        (&report["strongly_defined"], &report["without_unique_assignment"]["nodes"]),
        (&json!(false), &json!(2))
    );
    assert_eq!(
        (&report["weakly_defined"], &report["without_assignment"]["nodes"]),
        (&json!(false), &json!(10))
    );
    let repaired = run(&["check", &paper("example12-repaired.aas"), "--json"]).exits(0).json();
    assert_eq!(repaired["classes"], json!(["weakly-defined", "strongly-defined"]));
    assert_eq!(at_root("example12-repaired.aas", "b b a a", "fast", "finish"), 5);
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    let report =
        run(&["check", &paper("shortcircuit-finite.aas"), "--json", "--max-steps", "1000"])
            .exits(3)
            .json();
    assert_eq!((&report["classes"], &report["weakly_defined"]), (&json!([]), &Json::Null));
    run_with(&[("a.aas", "start A; node A(a: A);")], &["check", "a.aas"]).exits(2);
    let system = "start N; node N(n: Int); attr a: Int in 0..1 on N; relations N { a == n mod 2; }";
    let report = run_with(&[("a.aas", system)], &["check", "a.aas", "--json"]).exits(3).json();
    assert_eq!((&report["classes"], report["sampled"].is_object()), (&json!([]), true));
}

#[rstest]
fn a_deep_tree_needs_no_stack(#[values("fast", "oracle")] engine: &str) {
    let system = "start T; sort T = End | Link; node End(); node Link(next: T);
        attr a: Int in 0..2 on T; relations Link { a == next.a; }";
    let term = format!("{}End(){}", "Link(".repeat(20_000), ")".repeat(20_000));
    let ran = run_with(
        &[("a.aas", system), ("a.term", &term)],
        &["eval", "a.aas", "a.term", "--count", "--engine", engine],
    );
    assert_eq!(ran.exits(0).stdout, "3\n");
}

#[test]
fn a_wide_node_is_counted_exactly() {
    let system = "start L; node L(items: [I]); node I(); attr a: Int in 1..3 on L | I;
        relations L { for i in items: items[i].a != (if i == 0 then a else items[i - 1].a); }";
    let term = format!("L([{}])", ["I()"; 100].join(", "));
    let ran =
        run_with(&[("a.aas", system), ("a.term", &term)], &["eval", "a.aas", "a.term", "--count"]);
    assert_eq!(ran.exits(0).stdout, format!("{}\n", 3u128 << 100));
}

#[test]
fn a_classical_grammar_becomes_a_strongly_defined_system() {
    let (grammar, input) =
        (in_repository("papers/treewalk/binary.ag"), in_repository("papers/treewalk/binary.txt"));
    let system = run(&["translate", &grammar, "--to", "aas"]).exits(0).stdout;
    let solved =
        run_with(&[("a.aas", &system)], &["eval", "a.aas", &input, "--attr", "value", "--json"])
            .exits(0);
    assert_eq!(solved.stdout, run(&["eval", &grammar, &input, "--attr", "value", "--json"]).stdout);
    assert_eq!(
        run_with(&[("a.aas", &system)], &["check", "a.aas", "--json"]).exits(0).json()["strongly_defined"],
        true
    );
    let refused =
        run(&["translate", &in_repository("papers/saiga/picojava/lookup.ag"), "--to", "aas"]);
    assert!(refused.exits(2).stderr.contains("not classical"));
}

#[rstest]
#[case("colouring.aas", "colouring.term", 48)]
#[case("brackets.aas", "brackets.txt", 1)]
#[case("brackets.aas", "unbalanced.txt", 0)]
#[case("factorial.aas", "factorial.txt", 1)]
fn uniform_replacement_derives_each_assignment(
    #[case] system: &str,
    #[case] input: &str,
    #[case] count: u8,
) {
    let grammar =
        run(&["translate", &paper(system), &paper(input), "--to", "wgrammar"]).exits(0).stdout;
    let sentence = grammar.lines().find_map(|line| line.strip_prefix("# The input is: ")).unwrap();
    let sentence = wgrammar::sentence(&Source::new("a.txt", sentence)).unwrap();
    let read = wgrammar::from_source(&Source::new("a.wg", grammar)).unwrap();
    let derived = Replacement::new(&read, &read.start(), 100_000)
        .unwrap()
        .derive(&sentence, u64::MAX)
        .unwrap();
    assert_eq!(derived.into_values().sum::<wgrammar::Ways>().finite(), Some(count.into()));
}

#[rstest]
fn value_numbers_need_no_set_of_addresses(#[values("fast", "oracle")] engine: &str) {
    let text = "not (A or B) and (C or not D)";
    let code = |system, engine| at_root(system, text, engine, "code");
    assert_eq!(code("shortcircuit.aas", engine), code("shortcircuit-finite.aas", "fast"));
    let long = ["A"; 200].join(" and ");
    assert_eq!(at_root("shortcircuit.aas", &long, engine, "code")[200], "Br A 203 202");
    on_text("shortcircuit-finite.aas", &long, "numbers", &[]).exits(1);
}

#[test]
fn an_unknown_that_nothing_determines_leaves_the_question_open() {
    let system = "start K; node K(); attr a: Int on K; attr b: Int on K; relations K { a == b + 1; b == a - 1; }";
    let files = [("a.aas", system), ("a.term", "K()")];
    let answer =
        run_with(&files, &["eval", "a.aas", "a.term", "--count", "--json"]).exits(3).json();
    assert_eq!(answer, json!({"outcome": "undetermined", "at": "/", "attr": "a"}));
    run_with(&files, &["check", "a.aas"]).exits(3);
}

#[rstest]
fn figure_5_becomes_an_attribute_grammar(
    #[values("shortcircuit-finite.aas", "shortcircuit.aas")] system: &str,
) {
    let grammar = run(&["translate", &paper(system), "--to", "ag"]).exits(0).stdout;
    assert!(
        grammar.contains("Inherited: start, on_true, on_false. Synthesized: next, code."),
        "{grammar}"
    );
    let text = "not (A or B) and (C or not D)";
    let files = [("a.ag", &*grammar), ("a.txt", text)];
    let code =
        run_with(&files, &["eval", "a.ag", "a.txt", "--attr", "code", "--at", "/", "--json"]);
    assert_eq!(code.exits(0).json()["value"], at_root(system, text, "oracle", "code"));
    let report = run_with(&files, &["check", "a.ag", "--json"]).exits(0).json();
    assert!(
        report["classes"].as_array().unwrap().contains(&json!("absolutely-noncircular")),
        "{report}"
    );
}

#[test]
fn a_system_that_is_no_grammar_is_told_why() {
    let stderr = run(&["translate", &paper("example12.aas"), "--to", "ag"]).exits(2).stderr;
    assert!(
        stderr.contains("example12.aas:7:") && stderr.contains("is not synthesized, since"),
        "{stderr}"
    );
}

#[rstest]
fn check_decides_lists_and_unknowns(#[values("cells.aas", "shortcircuit.aas")] system: &str) {
    let report = run(&["check", &paper(system), "--json"]).exits(0).json();
    assert_eq!((&report["strongly_defined"], &report["sampled"]), (&json!(true), &Json::Null));
}
