//! The commands on `.typol`, and the paper's examples and errata.

use super::{in_repository, run, run_with};
use rstest::rstest;
use serde_json::{Value as Json, json};

fn paper(name: &str) -> String {
    in_repository(&format!("papers/typol/{name}"))
}

fn eval(program: &str, input: &str, engine: &str, exit: i32) -> Json {
    run(&["eval", &paper(program), &paper(input), "--engine", engine, "--json"]).exits(exit).json()
}

#[rstest]
fn the_regular_expression_becomes_its_automaton(#[values("fast", "oracle")] engine: &str) {
    let follows =
        [("a1", "b2"), ("a5", "end"), ("b2", "a1 b3 b4"), ("b3", "a1 b3 b4"), ("b4", "a5")];
    let pairs = follows
        .iter()
        .flat_map(|(symbol, all)| all.split(' ').map(move |next| json!({"tuple": [symbol, next]})));
    let wanted =
        json!({"tuple": [{"set": pairs.collect::<Vec<_>>()}, {"set": ["a1", "b3", "b4"]}, false]});
    assert_eq!(eval("regex.typol", "regex.txt", engine, 0)["value"], wanted);
}

#[rstest]
fn erratum_the_empty_word_is_nullable(#[values("fast", "oracle")] engine: &str) {
    assert_eq!(eval("regex.typol", "errata/empty.txt", engine, 0)["value"]["tuple"][2], true);
}

#[rstest]
fn erratum_a_linear_program_may_have_conditions(#[values("fast", "oracle")] engine: &str) {
    let classes = run(&["check", &paper("errata/linear.typol"), "--json"]).exits(0).json();
    assert!(classes["classes"].as_array().unwrap().contains(&json!("linear")));
    assert_eq!(eval("errata/linear.typol", "errata/linear.term", engine, 1)["code"], "no-proof");
}

#[rstest]
fn erratum_one_type_for_each_name_is_not_enough(#[values("fast", "oracle")] engine: &str) {
    assert_eq!(
        eval("overload.typol", "errata/one-type.txt", engine, 0)["value"],
        json!(["flag := zero"])
    );
}

#[rstest]
fn a_type_error_names_its_premise_and_its_node(#[values("fast", "oracle")] engine: &str) {
    assert_eq!(
        eval("asple.typol", "asple.txt", engine, 0)["value"]["map"][1],
        json!(["last", {"tuple": ["int", 2]}])
    );
    let answer = eval("asple.typol", "asple-wrong.txt", engine, 1);
    assert_eq!(
        (&answer["code"], &answer["failed"]["rule"]),
        (&json!("no-proof"), &json!("variable"))
    );
    assert_eq!(answer["failed"]["at"], "/body/rest/rest/stm/exp/left");
}

#[rstest]
fn overloading_is_resolved_by_the_context(#[values("fast", "oracle")] engine: &str) {
    let wanted = [
        "x := half<real -> real>(zero)",
        "n := half<int -> int>(round<real -> int>(half<real -> real>(zero)))",
    ];
    assert_eq!(eval("overload.typol", "overload.txt", engine, 0)["value"], json!(wanted));
}

#[rstest]
#[case("regex")]
#[case("asple")]
#[case("overload")]
fn the_translation_is_a_grammar_that_runs(#[case] name: &str) {
    let (program, input) = (format!("{name}.typol"), format!("{name}.txt"));
    let grammar = run(&["translate", &paper(&program), "--to", "ag"]).exits(0).stdout;
    for engine in ["fast", "oracle"] {
        let args = [
            "eval",
            "a.ag",
            &paper(&input),
            "--attr",
            "result",
            "--at",
            "/",
            "--json",
            "--engine",
            engine,
        ];
        assert_eq!(
            run_with(&[("a.ag", &grammar)], &args).exits(0).json(),
            eval(&program, &input, "oracle", 0)
        );
    }
}

#[test]
fn the_grammar_of_a_pseudo_circular_program_is_absolutely_noncircular() {
    let report = run(&["check", &paper("regex.typol"), "--json"]).exits(0).json();
    let classes = [
        "safe",
        "decreasing",
        "linear",
        "deterministic",
        "pseudo-deterministic",
        "pseudo-circular",
    ];
    assert_eq!((&report["classes"], &report["not"][0]["rule"]), (&json!(classes), &json!("star")));
    assert_eq!(
        (&report["selector"]["exp_first"], &report["selector"]["exp_follow"]),
        (&json!([]), &json!(["exp_after"]))
    );
    let grammar = run(&["translate", &paper("regex.typol"), "--to", "ag"]).exits(0).stdout;
    let report = run_with(&[("a.ag", &grammar)], &["check", "a.ag", "--json"]).exits(0).json();
    assert!(
        report["classes"].as_array().unwrap().contains(&json!("absolutely-noncircular")),
        "{report}"
    );
}

#[test]
fn a_program_outside_the_class_runs_by_search_and_is_told_why() {
    let ran = run(&["eval", &paper("loop.typol"), &paper("loop.txt")]).exits(0);
    assert!(
        ran.stdout.contains(r#"{"i": 3, "sum": 30}"#) && ran.stderr.contains("rule `again`"),
        "{ran:?}"
    );
    assert_eq!(
        run(&["check", &paper("loop.typol"), "--json"]).exits(0).json()["runs_by"],
        "search"
    );
    assert!(
        run(&["translate", &paper("loop.typol"), "--to", "ag"])
            .exits(2)
            .stderr
            .contains("no proper subterm")
    );
    let endless = ["eval", &paper("loop.typol"), "a.txt", "--max-steps", "100000"];
    assert!(
        run_with(&[("a.txt", "while i < 1 { j += 1 }")], &endless)
            .exits(3)
            .stdout
            .contains("--max-steps")
    );
}

#[test]
fn a_trace_is_the_proof_tree() {
    let lines = run_with(&[("a.txt", "a*")], &["trace", &paper("regex.typol"), "a.txt", "--json"])
        .exits(0)
        .json_lines();
    assert_eq!([0, 1, 2].map(|at| &lines[at]["rule"]), ["whole", "star", "symbol"]);
    assert_eq!(
        (&lines[2]["depth"], &lines[2]["inherited"]),
        (&json!(2), &json!([{"set": ["a", "end"]}]))
    );
}

#[rstest]
fn a_deep_tree_needs_no_stack(#[values("fast", "oracle")] engine: &str) {
    let program =
        "start T; sort T = End | Link; node End(); node Link(next: T); judgement |- T : Int;
        rule end { |- End() : 7; } rule link { |- t : n; --- |- Link(t) : n; }";
    let term = format!("{}End(){}", "Link(".repeat(30_000), ")".repeat(30_000));
    let ran = run_with(
        &[("a.typol", program), ("a.term", &term)],
        &["eval", "a.typol", "a.term", "--engine", engine],
    );
    assert_eq!(ran.exits(0).stdout, "result at / = 7\n");
}

#[rstest]
#[case("fun x -> x", Some("Arrow('a, 'a)"))]
#[case("let id = fun x -> x in (id 1, id true)", Some("Product(Int, Bool)"))]
#[case(
    "fun f -> fun x -> fun y -> f y x",
    Some("Arrow(Arrow('a, Arrow('b, 'c)), Arrow('b, Arrow('a, 'c)))")
)]
#[case("letrec f = fun x -> f x in f", Some("Arrow('a, 'b)"))]
#[case("fun x -> x x", None)]
#[case("fun f -> let g = f in (g 1, g true)", None)]
#[case("letrec f = fun x -> (f 1, f true) in f", None)]
fn mini_ml_gets_principal_types(
    #[case] text: &str,
    #[case] wanted: Option<&str>,
    #[values("fast", "oracle")] engine: &str,
) {
    let ran = run_with(
        &[("a.txt", text)],
        &["eval", &paper("miniml.typol"), "a.txt", "--engine", engine],
    );
    match wanted {
        Some(ty) => assert_eq!(ran.exits(0).stdout, format!("result at / = {ty}\n")),
        None => assert!(ran.exits(1).stdout.contains("no-proof")),
    }
}

#[test]
fn a_term_is_json_and_its_program_is_mixed() {
    let ran =
        run_with(&[("a.txt", "fun x -> 1")], &["eval", &paper("miniml.typol"), "a.txt", "--json"]);
    let args = json!([{"variable": 0}, {"constructor": "Int", "args": []}]);
    assert_eq!(ran.exits(0).json()["value"], json!({"constructor": "Arrow", "args": args}));
    assert_eq!(
        run(&["check", &paper("miniml.typol"), "--json"]).exits(0).json()["runs_by"],
        "mixed"
    );
}

#[rstest]
#[case("asple.typol", "asple.txt", 0)]
#[case("asple.typol", "asple-wrong.txt", 1)]
#[case("overload.typol", "overload.txt", 0)]
#[case("errata/linear.typol", "errata/linear.term", 1)]
fn the_papers_construction_2_answers_as_ours_does(
    #[case] program: &str,
    #[case] input: &str,
    #[case] exit: i32,
) {
    assert_eq!(eval(program, input, "oriented", exit), eval(program, input, "fast", exit));
    let [theirs, ours] = ["oriented", "ag"]
        .map(|form| run(&["translate", &paper(program), "--to", form]).exits(0).stdout);
    assert!(theirs.contains("_x == ") && !ours.contains("_x == "), "{theirs}");
}

#[test]
fn construction_1_is_printed() {
    let listing = run(&["translate", &paper("errata/linear.typol"), "--to", "cag"]).exits(0).stdout;
    let wrap = "production wrap at Wrap:\n  X1 is X0.inner, as tree\n  X1.in1 := X0.in1\n  X0.out1 := X0.in1\n  condition X1.out1 == X0.in1\n";
    assert!(listing.ends_with(wrap), "{listing}");
    run(&["translate", &paper("loop.typol"), "--to", "cag"]).exits(2);
}
