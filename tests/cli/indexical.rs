//! The commands on `.iag` and `.ifadl`.

use crate::{Ran, agoracle, in_repository, run_with};
use rstest::rstest;
use serde_json::{Value as Json, json};

/// Runs words that are separated by spaces, in `papers/indexical`.
fn run(command: &str) -> Ran {
    Ran::of(agoracle().current_dir(in_repository("papers/indexical")).args(command.split(' ')))
}

fn example(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("papers/indexical/{name}"))).unwrap()
}

fn column(ran: &Ran, key: &str) -> Json {
    ran.json_lines().iter().map(|line| line[key].clone()).collect()
}

#[rstest]
#[case("binary.iag binary.txt", json!([{"num": "9/4"}]))]
#[case("binary.iag binary.txt --attr scale --at [0,1]", json!([-1]))]
#[case("binary.iag binary.txt --attr scale --at /1/0", json!([-1]))]
#[case("binary.iag binary.txt --attr length --at /9", json!([{"eod": true}]))]
#[case("constants.iag constants.txt --ident a", json!([201]))]
#[case("constants.iag constants.txt --table", json!([201, 101, 100]))]
#[case("constants.iag constants.txt --attr table --ident b --time 1 --stream 2", json!([{"eod": true}, 101]))]
#[case("while.iag while.txt --table", json!([0, 4, 0]))]
#[case("errata/contemp.ifadl --attr grid --time 3,4", json!([43]))]
#[case("pointwise.ifadl --shape", json!([3, 7, 13]))]
#[case("pointwise.ifadl --attr either --shape --at [0]", json!([7, 8]))]
#[case("sum.ifadl --vars sum.vars --shape", json!([3, 7, 13]))]
#[case("sum.ifadl --var A=len(index) --var B=A*10; --at /5/5", json!([22]))]
#[case("binary.iag binary.txt --var v=len(index) --attr v --at /0", json!([1]))]
#[case("scopes.iag scopes.txt --script scopes.script", json!([true, true, false, "block"]))]
#[case("holes.ifadl --shape", json!(["root", "first"]))]
#[case("override.iag override.txt --shape", json!([10, 10, 10]))]
#[case("override.iag override.txt --attr total --nodes", json!([{"eod": true}, 10, {"eod": true}]))]
fn eval_answers(
    #[case] args: &str,
    #[case] values: Json,
    #[values("fast", "oracle")] engine: &str,
) {
    assert_eq!(
        column(&run(&format!("eval {args} --engine {engine} --json")).exits(0), "value"),
        values
    );
}

#[test]
fn an_answer_names_its_context() {
    let line = run("eval gate.ifadl --attr a --at [1] --time 2,1 --ident k --json").exits(0).json();
    let context = json!({"at": "/1", "attr": "a", "index": [1], "time": [2, 1], "ident": "k",
                         "outcome": "value", "value": -10});
    assert_eq!(line, context);
}

#[test]
fn a_deadlock_is_a_finding_and_an_endless_wait_is_a_limit() {
    let line = run("eval constants-circular.iag constants.txt --json").exits(1).json();
    let chain = line["chain"].as_array().unwrap();
    assert_eq!(chain[0], json!({"attr": "known", "context": "([], <0>, \"\")"}));
    assert!(chain.len() > 2 && chain.first() == chain.last());
    let waiting = "eval constants.iag constants.txt --ident d --max-steps 100000 --stream 9 --json";
    assert_eq!(column(&run(waiting).exits(3), "outcome"), json!(["limit"]));
}

#[test]
fn a_shape_without_end_is_cut_off() {
    let ran = run("eval numeral.ifadl --shape=4 --json").exits(3);
    assert_eq!(column(&ran, "at"), json!(["/", "/0", "/0/0", "/0/0/0"]));
    assert!(ran.stderr.contains("more than 4 nodes"));
}

#[test]
fn a_tree_may_be_given_as_a_term() {
    let files = [("g.iag", &*example("ratio.iag")), ("t.term", "Bits_0(Bit_0(), Bits_1(Bit_1()))")];
    assert_eq!(run_with(&files, &["eval", "g.iag", "t.term"]).exits(0).stdout, "1\n");
}

#[rstest]
#[case("eval binary.iag", "needs an input")]
#[case("eval sort.ifadl binary.txt", "an input does not apply")]
#[case("eval binary.iag scopes.txt", "scopes.txt:1:1")]
#[case("eval binary.iag binary.txt --attr valeu", "did you mean `value`?")]
#[case("eval sort.ifadl --attr below", "no variable `below`")]
#[case("eval sort.ifadl --at 1", "--at takes an index")]
#[case("eval sort.ifadl --time x", "--time takes numbers")]
#[case("eval sort.ifadl --time 4294967295 --stream 2", "runs past")]
#[case("eval sort.ifadl --nodes", "no parse tree")]
#[case("eval sort.ifadl --engine knuth", "`fast` and `oracle`")]
#[case("trace sort.ifadl --table", "one question")]
#[case("eval sort.ifadl --script rename.script", "no tree to edit")]
#[case("eval scopes.iag scopes.txt --script scopes.script --table", "its own questions")]
#[case("eval scopes.iag scopes.txt --jobs 2 --engine oracle", "does not apply to the oracle")]
#[case("eval scopes.iag scopes.txt --why --engine oracle", "does not apply to the oracle")]
#[case("eval scopes.iag scopes.txt --jobs 0", "--jobs")]
#[case("eval ../saiga/minleaf.ag ../saiga/minleaf.term --jobs 2", "only for .iag")]
#[case("translate ../treewalk/binary.ag --to iag --var a=1", "only for .iag")]
#[case("eval sum.ifadl --var A=1", "`B` is defined nowhere")]
#[case("eval sum.ifadl --var A=1+ --var B=1", "--var:1:5")]
#[case("eval sum.ifadl --vars sum.vars --var A=1", "`A` is defined twice")]
#[case("eval sum.ifadl --vars absent.vars", "absent.vars")]
#[case("eval pointwise.ifadl --var x=1", "`x` is defined twice")]
#[case("eval pointwise.ifadl --var z=x", "`x` is defined nowhere")]
#[case("eval binary.iag binary.txt --var scale=1", "`scale` is defined twice")]
#[case("check conflict.iag", "conflict.iag:9:7")]
#[case("translate binary.iag binary.txt --to ag", "translates to `ifadl`")]
#[case("equiv sort.ifadl gate.ifadl", "no inputs to search")]
#[case("equiv binary.iag ratio.iag --attr value", "ratio.iag has no attribute `value`")]
fn bad_usage_is_explained(#[case] command: &str, #[case] why: &str) {
    let ran = run(command).exits(2);
    assert!(ran.stderr.contains(why) && ran.stdout.is_empty(), "{ran:?}");
}

#[rstest]
#[case("binary", "")]
#[case("constants", "a")]
#[case("scopes", "")]
#[case("while", "rounds")]
#[case("modula", "")]
fn a_translation_runs_and_means_the_same(#[case] name: &str, #[case] ident: &str) {
    let program = run(&format!("translate {name}.iag {name}.txt --to ifadl")).exits(0).stdout;
    let translated = run_with(&[("p.ifadl", &program)], &["eval", "p.ifadl", "--ident", ident]);
    assert_eq!(translated.exits(0), run(&format!("eval {name}.iag {name}.txt --ident={ident}")));
}

#[test]
fn a_trace_shows_demands_and_tags() {
    let ran = run("trace override.iag override.txt --json").exits(0);
    let lines = ran.json_lines();
    assert_eq!(
        lines[1],
        json!({"event": "demand", "depth": 1, "attr": "weight", "context": "([], <0>, \"\")"})
    );
    assert_eq!(
        lines[3],
        json!({"event": "store", "depth": 2, "attr": "weight", "tag": "([0], *, *)", "value": 5})
    );
    assert_eq!(lines.last().unwrap()["value"], 10);
    let deadlock = run("trace constants-circular.iag constants.txt").exits(1).stdout;
    assert_eq!(deadlock.matches("demand known ([], ").count(), 2);
}

#[test]
fn check_tells_the_dimensions() {
    let report = run("check constants.iag --json").exits(0).json();
    assert_eq!(report["classes"], json!(["consistent"]));
    assert_eq!(report["result"], json!(["identifier"]));
    assert_eq!(report["dimensions"]["table"], json!(["tree", "time", "identifier"]));
    assert_eq!(report["dimensions"]["id"], json!(["tree"]));
    let spare = run_with(&[("g.iag", "0 %% %% S -> . T -> \"t\"")], &["check", "g.iag"]).exits(0);
    assert!(spare.stderr.contains("no parse tree has the production `T -> \"t\"`"));
}

#[rstest]
#[case("binary.iag", "none", 0)]
#[case("numeral.ifadl", "none", 0)]
#[case("constants-list.iag", "none", 0)]
#[case("constants-circular.iag", "found", 1)]
#[case("errata/aggscope.iag", "found", 1)]
#[case("undecided.ifadl", "undecided", 0)]
fn check_decides_deadlock(#[case] file: &str, #[case] verdict: &str, #[case] exit: i32) {
    let report = run(&format!("check {file} --json")).exits(exit).json();
    assert_eq!(report["deadlock"], verdict);
    assert_eq!(report["witness"].is_null(), verdict != "found");
    if let Some(source) = report["witness"]["source"].as_str() {
        let word = |key: &str| report["witness"][key].as_str().unwrap().to_string();
        let (at, ident) = (word("at"), word("ident"));
        let mut args =
            vec!["eval", "g.iag", "in", "--engine=oracle", "--at", &at, "--ident", &ident];
        args.extend(report["witness"]["attr"].as_str().into_iter().flat_map(|it| ["--attr", it]));
        let ran = run_with(&[("g.iag", &example(file)), ("in", source)], &args);
        assert!(ran.exits(1).stdout.starts_with("cycle"));
    }
}

#[test]
fn check_finds_a_deadlock_that_random_inputs_would_miss() {
    let level = |k: usize| format!("N{k} -> \"a\" | \"b\" | \"c\" | \"d\" N{}\n", k + 1);
    let grammar = format!("0 %% %% {} N60 -> . x = x;", String::from_iter((0..60).map(level)));
    let report = run_with(&[("g.iag", &grammar)], &["check", "g.iag", "--json"]).exits(1).json();
    assert_eq!(report["witness"]["index"], json!(vec![0; 60]));
}

#[test]
fn a_script_tells_what_was_evaluated_again() {
    let counts =
        column(&run("eval scopes.iag scopes.txt --script scopes.script --json"), "evaluated");
    assert_eq!(counts[1], json!({}));
    assert_eq!(counts[2], json!({"ok": 6, "target": 1, "type": 1, "types": 2}));
}

#[rstest]
#[case("ask 0", "1:5", "expected a path")]
#[case("ask / okay", "1:7", "no attribute `okay`")]
#[case("ask / ok <x>", "1:10", "a time is like")]
#[case("ask / ok \"a\" <1>", "1:14", "the end of the line")]
#[case("ask /\nset /9/lex \"a\"", "2:5", "no such node")]
#[case("set /0/lex \"a\"", "1:8", "no such field")]
#[case("set /0/0/0/1/0/lex 1", "1:1", "lex")]
#[case("replace /0 Decls_1()", "1:1", "Block")]
#[case("remove /0", "1:1", "replace its node")]
fn a_bad_script_is_refused_at_its_line(#[case] script: &str, #[case] at: &str, #[case] why: &str) {
    let files = [("g.iag", &*example("scopes.iag")), ("in", &example("scopes.txt")), ("s", script)];
    let ran = run_with(&files, &["eval", "g.iag", "in", "--script", "s"]).exits(2);
    assert!(ran.stderr.contains(&format!("s:{at}")) && ran.stderr.contains(why), "{ran:?}");
}

#[rstest]
#[case("modula.iag modula.txt --attr type --nodes")]
#[case("constants-circular.iag constants.txt")]
#[case("sort.ifadl")]
fn threads_change_no_answer(#[case] args: &str) {
    assert_eq!(run(&format!("eval {args} --jobs 3")), run(&format!("eval {args}")));
}

#[rstest]
#[case::itself("binary.iag", "", "", None)]
#[case::in_other_words("binary.iag", "2 ** scale", "1 / 2 ** -scale", None)]
#[case::a_value("binary.iag", "parent scale + 1", "parent scale + 2", Some("1 1"))]
#[case::the_language("binary.iag", "\".\"", "\",\"", Some(" . "))]
#[case::an_identifier(
    "scopes.iag",
    "union(target eq source, false)",
    "iseod(target) or target eq source",
    Some("a = b ;")
)]
#[case::a_token_class("table.iag", "type = \"char\"", "type = \"int\"", Some("'a'"))]
fn equiv_finds_what_a_change_does(
    #[case] name: &str,
    #[case] from: &str,
    #[case] to: &str,
    #[case] source: Option<&str>,
) {
    let files =
        [("left.iag", &*example(name)), ("right.iag", &*example(name).replacen(from, to, 1))];
    let args = ["equiv", "left.iag", "right.iag", "--max-nodes", "11", "--json"];
    let report = run_with(&files, &args).exits(i32::from(source.is_some())).json();
    match source {
        None => assert!(report["verdict"] == "agree" && report["exhaustive_up_to"] == 11),
        Some(text) => {
            assert!(report["counterexample"]["source"].as_str().unwrap().contains(text), "{report}")
        }
    }
}

#[rstest]
#[case("0 fby 0 fby 1")]
#[case("branch (0 fby 1)")]
#[case("if idindex eq \"k\" then 1 else 0 fi")]
#[case("if isroot then 0 else 1 fi")]
fn equiv_asks_in_every_dimension(#[case] result: &str) {
    let right = format!("{result} %% %% S -> Num");
    let files = [("left.iag", "0 %% %% S -> Num"), ("right.iag", &*right)];
    let report =
        run_with(&files, &["equiv", "left.iag", "right.iag", "--max-nodes", "2", "--json"]);
    assert_eq!(report.exits(1).json()["verdict"], "differ");
}

#[test]
fn fuzz_finds_a_deadlock_that_replays() {
    let folder = tempfile::tempdir().unwrap();
    let in_folder = |args: &[&str]| Ran::of(agoracle().current_dir(&folder).args(args));
    let grammar = in_repository("papers/indexical/constants-circular.iag");
    let report =
        in_folder(&["fuzz", &grammar, "--deny", "cycle", "--cases", "20", "--seed", "1", "--json"]);
    let finding = &report.exits(1).json()["findings"][0];
    assert_eq!((&finding["law"], &finding["nodes"]), (&json!("cycle"), &json!(6)));
    in_folder(&["replay", finding["case"].as_str().unwrap()]).exits(1);
    let grammar = in_repository("papers/indexical/scopes.iag");
    in_folder(&["fuzz", &grammar, "--deny", "cycle,error", "--cases", "10", "--seed", "1"])
        .exits(0);
}
