//! `eval`, `trace` and `translate` on `.ag`, with the examples of papers/saiga and papers/extensions.

use super::*;
use rstest::rstest;
use serde_json::{Value, json};

const MINLEAF: [&str; 2] = ["papers/saiga/minleaf.ag", "papers/saiga/minleaf.term"];
const LOOKUP: &str = "papers/saiga/picojava/lookup.ag";
const NESTED: &str = "papers/saiga/picojava/nested.pj";

/// The words of a command, which has no spaces within an argument.
fn run_line(line: &str) -> Ran {
    run(&line.split_whitespace().collect::<Vec<_>>())
}

#[rstest]
fn the_examples_give_their_known_answers(#[values("fast", "oracle")] engine: &str) {
    let examples = include_str!("answers.jsonl").lines();
    for example in examples.map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let args = example["eval"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap());
        let args: Vec<&str> =
            ["eval", "--json", "--engine", engine].into_iter().chain(args).collect();
        assert_eq!(Value::from(run(&args).exits(0).json_lines()), example["answers"], "{args:?}");
    }
}

#[rstest]
#[case("first-follow.ag first-follow.txt --attr nullable --at /rules/1", "false")]
#[case("first-follow.ag first-follow.txt --attr nullable --at /rules/3", "true")]
#[case("first-follow.ag first-follow.txt --attr first --at /rules/0", r#"{"(", "-", "x"}"#)]
#[case("first-follow.ag first-follow.txt --attr follow --at /rules/4", r#"{"$", ")", "*", "+"}"#)]
#[case("desugar.ag desugar.txt --attr value --at /", "434")]
#[case(
    "uses.ag ../saiga/picojava/nested.pj --attr uses --at /items/0/block/items/3",
    "[/items/0/block/items/1/access, /items/0/block/items/4/use]"
)]
#[case("uses.ag ../saiga/picojava/nested.pj --attr undeclared --at /", r#"{"int", "y"}"#)]
#[case(
    "picojava/env.ag ../saiga/errata/theorem-5-1.pj --attr decl --at /items/0/block/items/0/access",
    "/items/0/block/items/0"
)]
#[case(
    "picojava/lookup.ag ../saiga/errata/both-diverge.pj --attr type --at /items/0",
    "@unknownClass"
)]
fn the_extensions_have_worked_examples(
    #[case] args: &str,
    #[case] value: &str,
    #[values("fast", "oracle")] engine: &str,
) {
    let mut command = agoracle();
    command.current_dir(in_repository("papers/extensions")).args(["eval", "--engine", engine]);
    let ran = Ran::of(command.args(args.split(' '))).exits(0).without_places();
    assert_eq!(ran.stdout.trim_end().split_once(" = ").unwrap().1, value);
}

#[rstest]
fn a_script_edits_between_questions(#[values("fast", "oracle")] engine: &str) {
    let ran = run_line(&format!(
        "eval {LOOKUP} {NESTED} --script papers/extensions/rename.script --json --engine {engine}"
    ));
    let nodes: Vec<Value> =
        ran.exits(0).json_lines().iter().map(|line| line["value"]["node"].clone()).collect();
    let field = |index| format!("/items/0/block/items/3/block/items/{index}");
    assert_eq!(nodes, [json!(field(0)), json!("@unknownDecl"), json!(field(1))]);
}

#[rstest]
#[case("lookup.ag", "theorem-5-1.pj", "/items/0/block/items/0/access", "value")]
#[case("env.ag", "theorem-5-1.pj", "/items/0/block/items/0/access", "cycle")]
#[case("lookup.ag", "both-diverge.pj", "/items/0/access", "cycle")]
#[case("env.ag", "both-diverge.pj", "/items/0/access", "cycle")]
fn the_errata_on_divergence_show(
    #[case] grammar: &str,
    #[case] program: &str,
    #[case] at: &str,
    #[case] outcome: &str,
) {
    let ran = run_line(&format!(
        "eval papers/saiga/picojava/{grammar} papers/saiga/errata/{program} --attr decl --at {at} --engine oracle --json"
    ));
    assert_eq!(ran.exits(i32::from(outcome == "cycle")).json()["outcome"], outcome);
}

#[test]
fn progress_needs_defined_errors() {
    let ran = run_line(
        "eval papers/saiga/errata/partial.ag papers/saiga/errata/partial.term --at / --attr noArm --json",
    );
    assert_eq!(ran.exits(1).json()["code"], "no-arm");
    let ran = run_line(
        "eval papers/saiga/errata/partial.ag papers/saiga/errata/partial.term --engine oracle --json",
    );
    let codes: Vec<Value> =
        ran.exits(1).json_lines().iter().map(|line| line["code"].clone()).collect();
    assert_eq!(codes, ["null", "division-by-zero"]);
}

fn minleaf_trace(options: &str) -> Ran {
    run_line(&format!("trace {} {} {options}", MINLEAF[0], MINLEAF[1])).exits(0)
}

#[test]
fn the_trace_passes_through_the_steps_of_section_2_4() {
    let trace = minleaf_trace("--attr treeminleaf --at /left --cache off --steps").stdout;
    let mut rest = &*trace;
    for expression in [
        " ⟨/left⟩.treeminleaf\n",
        " ⟨/left⟩.parent.treeminleaf\n",
        " ⟨/⟩.treeminleaf\n",
        " ⟨/⟩.minleaf\n",
        "IF le(⟨/⟩.left.minleaf.value)",
        "IF le(⟨/left⟩.minleaf.value)",
        "IF le(⟨/left⟩.value)",
        "IF le(2)",
        " ⟨/right/left⟩\n",
    ] {
        rest = rest.split_once(expression).unwrap_or_else(|| panic!("no {expression} in {rest}")).1;
    }
    insta::assert_snapshot!(trace);
}

#[test]
fn a_trace_shows_fixed_points_grafts_and_collections() {
    let grammar = "start A; node A(); node B(n: Int);
        attr a: Int circular(0) { _ => min([a + len(c), (g.n, self is A).0]) }
        syn g: Node grafted { A => B(1) } coll c: [Int] { A => 0 to self }";
    let files = [("g.ag", grammar), ("t.term", "A()")];
    insta::assert_snapshot!(
        run_with(&files, &["trace", "g.ag", "t.term", "--attr", "a", "--cache", "g,c", "--steps"])
            .exits(0)
            .stdout
    );
}

#[test]
fn caching_saves_steps_only_if_its_writes_are_not_counted() {
    let count = |cache: &str, counts: fn(&Value) -> bool| {
        let trace = minleaf_trace(&format!("--attr minleaf --at /left --json --cache {cache}"));
        trace
            .json_lines()
            .iter()
            .filter(|line| line["rule"].is_string() && counts(&line["rule"]))
            .count()
    };
    assert_eq!((count("off", |_| true), count("all", |_| true)), (1, 2));
    assert_eq!(count("all", |rule| rule != "CacheWrite"), 1);
}

#[rstest]
fn an_input_prints_back_in_each_form(#[values("term", "json", "source")] form: &str) {
    let term = run(&["translate", LOOKUP, NESTED, "--to", "term"]).exits(0).stdout;
    let printed = run(&["translate", LOOKUP, NESTED, "--to", form]).exits(0).stdout;
    let file = format!("printed.{form}");
    let again = run_with(
        &[(&file, &printed)],
        &["translate", &in_repository(LOOKUP), &file, "--to", "term"],
    );
    assert_eq!(again.exits(0).stdout, term);
}

#[rstest]
#[case(&[("g.ag", "import \"h.ag\";"), ("h.ag", "\nimport \"g.ag\";")], &["import cycle: g.ag imports h.ag imports g.ag", "h.ag:2:1"])]
#[case(&[("g.ag", "import \"none.ag\";")], &["cannot read none.ag", "g.ag:1:1"])]
#[case(&[("g.ag", "start A;\nnode A(;")], &["expected a name", "g.ag:2:8"])]
#[case(&[("g.ag", "start A; node A(n: Int); attr a: Bool { A => n }")], &["expected Bool, found Int", "g.ag:1:46"])]
#[case(&[("g.ag", "start A; node A(n: Int);"), ("t.term", "A(\n true)")], &["must be an integer", "t.term:2:2"])]
fn bad_input_gets_its_place_and_exit_2(#[case] files: &[(&str, &str)], #[case] parts: &[&str]) {
    let ran = run_with(files, &["eval", "g.ag", "t.term"]).exits(2);
    assert!(parts.iter().all(|part| ran.stderr.contains(part)), "{}", ran.stderr);
}

#[test]
fn a_file_that_is_imported_twice_counts_once() {
    let files = [
        ("g.ag", "import \"h.ag\"; import \"./nodes.ag\";"),
        ("h.ag", "import \"nodes.ag\"; attr a: Int { A => 1 }"),
        ("nodes.ag", "start A; node A();"),
        ("t.term", "A()"),
    ];
    assert_eq!(run_with(&files, &["eval", "g.ag", "t.term"]).exits(0).stdout, "a at / = 1\n");
}

#[rstest]
#[case("--engine orcale", "did you mean `oracle`?")]
#[case("--attr minlaef", "did you mean `minleaf`?")]
#[case("--at /middle", "middle")]
fn a_bad_flag_is_refused(#[case] flags: &str, #[case] message: &str) {
    let ran = run_line(&format!("eval {} {} {flags}", MINLEAF[0], MINLEAF[1])).exits(2);
    assert!(ran.stderr.contains(message), "{}", ran.stderr);
}

#[test]
fn a_limit_exits_3_and_names_its_flag() {
    let ran = run_line(&format!(
        "eval {} {} --attr minleaf --at / --engine oracle --max-steps 20",
        MINLEAF[0], MINLEAF[1]
    ));
    assert!(ran.exits(3).stdout.contains("--max-steps"));
}

#[rstest]
fn a_tree_may_come_from_standard_input(#[values("term", "json", "source")] form: &str) {
    use std::io::{Seek, Write};
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(run(&["translate", LOOKUP, NESTED, "--to", form]).stdout.as_bytes()).unwrap();
    file.rewind().unwrap();
    let piped = Ran::of(agoracle().args(["eval", LOOKUP, "-", "--attr", "decl"]).stdin(file));
    let named = run(&["eval", LOOKUP, NESTED, "--attr", "decl"]);
    assert_eq!(piped.exits(0).without_places(), named.without_places());
}
