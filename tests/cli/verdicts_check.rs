//! Each way in which `check`, `eval`, `trace` and `translate` exit 0, and where it must not be taken.

use crate::{Ran, agoracle, in_repository, run, run_with};
use rstest::rstest;
use serde_json::json;

fn check(grammar: &str) -> Ran {
    run_with(&[("g.ag", grammar)], &["check", "g.ag", "--json"])
}

fn check_text(grammar: &str) -> Ran {
    run_with(&[("g.ag", grammar)], &["check", "g.ag"])
}

#[rstest]
#[case::any_name("inh look(x: Name): Int { } syn q(x: Name): Int { P => e.look(x) }")]
#[case::past_a_constant(
    "syn look: Int { P => 0 } syn q(x: Int): Int { P => if x > 77 then e.look else 0 }"
)]
#[case::a_longer_list(
    "syn look: Int { P => 0 } syn q(x: [Int]): Int { P => if len(x) > 2 then e.look else 0 }"
)]
#[case::a_node(
    "syn look: Int { P => 0 } syn q(x: Node): Int { P => if x == null then 0 else x.look }"
)]
#[case::two_equal(
    "syn look: Int { P => 0 } syn q(x: Name, y: Name): Int { P => if x == y then e.look else 0 }"
)]
fn an_equation_is_missing_behind_parameters(#[case] attrs: &str) {
    let report = check(&format!("start P; node P(e: E); node E(); {attrs}")).exits(1).json();
    let gap = &report["missing"][0];
    assert_eq!([&gap["attr"], &gap["reader"]["attr"], &gap["term"]], ["look", "q", "P(E())"]);
    assert!(gap["reader"]["args"].is_array(), "{report}");
}

const FIELDS: &str = "start P; node P(xs: [X]); sort X = D | U; node D(id: Str); node U(n: Int);\n";

#[rstest]
#[case::own("syn a: Str { U => self.id }", "2:19")]
#[case::of_some_kinds("syn a: Str { X => id }", "2:19")]
#[case::of_a_child("syn a: [Str] { P => [x.id for x in xs] }", "2:22")]
#[case::in_a_function("fun f(x: Node): Str = x.id; syn a: Str { U => f(self) }", "2:23")]
#[case::in_a_contribution("coll a: [Str] { X => id to parent }", "2:22")]
#[case::behind_a_parameter("syn a(k: Int): Str { X => if k > 9 then id else \"\" }", "2:41")]
fn a_field_that_a_node_lacks_is_a_finding(#[case] attrs: &str, #[case] place: &str) {
    let grammar = format!("{FIELDS}{attrs}");
    let found = &check(&grammar).exits(1).json()["no_field"][0];
    assert_eq!(
        [&found["message"], &found["place"]],
        ["`U` has no field `id`", &format!("g.ag:{place}")]
    );
    assert!(!check_text(&grammar).stdout.contains("no errors"));
}

#[test]
fn a_grammar_that_reads_a_missing_field_still_runs() {
    let grammar = format!("{FIELDS}syn a: Str {{ U => self.id, D => id }}");
    let eval =
        |tree| run_with(&[("g.ag", &grammar), ("t.term", tree)], &["eval", "g.ag", "t.term"]);
    assert_eq!(eval("P([D(\"x\")])").exits(0).stdout, "a at /xs/0 = \"x\"\n");
    assert!(eval("P([U(1)])").exits(1).stdout.contains("no-field"));
}

#[test]
fn a_guarded_field_is_no_finding_and_one_that_can_only_fail_is_open() {
    let guarded =
        check_text(&format!("{FIELDS}syn a: Str {{ X => if self is D then id else \"\" }}"));
    assert!(guarded.exits(0).stdout.starts_with("types: no errors"));
    let rare =
        "syn a: Str { U => if len(parent.xs) * len(parent.xs) == 1000000 then self.id else \"\" }";
    assert_eq!(check(&format!("{FIELDS}{rare}")).exits(3).json()["doubtful"][0]["field"], "id");
}

#[test]
fn the_lookup_of_picojava_has_a_cycle() {
    let grammar = in_repository("papers/saiga/picojava/lookup.ag");
    let circular = &run(&["check", &grammar, "--json"]).exits(1).json()["circular"];
    let links = circular["cycle"].as_array().unwrap();
    assert!(
        links.iter().all(|link| link["place"].as_str().unwrap().contains(".ag:")),
        "{circular}"
    );
    let source = circular["source"].as_str().unwrap();
    let (reader, at) = (&circular["reader"], circular["reader"]["at"].as_str().unwrap());
    let args = reader["args"].as_array().map_or(String::new(), |args| args[0].to_string());
    let call = format!("{}({args})", reader["attr"].as_str().unwrap());
    let ran = run_with(&[("in", source)], &["eval", &grammar, "in", "--attr", &call, "--at", at]);
    assert!(ran.exits(1).stdout.contains(": cycle"));
}

#[rstest]
#[case::parameters("syn f(x: Int): Int { Z => if x > 10 then f(x) else 0 }", "f")]
#[case::a_reference("syn r: Node { Z => self } syn a: Int { Z => r.a }", "a")]
#[case::a_collection("coll c: [Int] { Z => len(c) to self }", "c")]
#[case::a_graft(
    "syn g: Node grafted { Z => Z() } syn a: Int { Z => if parent == null then g.a else parent.a }",
    "a"
)]
#[case::a_function_of_a_classical_grammar(
    "fun f(x: Int): Int = f(1 - x); syn a: Int { Z => f(0) }",
    "f"
)]
fn a_cycle_beyond_the_exact_test_is_searched_for(#[case] attrs: &str, #[case] on_it: &str) {
    let circular = &check(&format!("start Z; node Z(); {attrs}")).exits(1).json()["circular"];
    assert_eq!(
        (&circular["cycle"][0]["attr"], &circular["smallest"]),
        (&json!(on_it), &json!(false))
    );
}

#[test]
fn a_search_that_finds_nothing_claims_only_its_trees() {
    let ran = check_text("start Z; node Z(); syn f(x: Int): Int { Z => x + 1 }").exits(0);
    assert!(
        ran.stdout.contains("cycles: none in the 1 tree") && ran.stdout.contains("sample"),
        "{ran:?}"
    );
    assert!(!ran.stdout.contains("noncircular"));
}

#[rstest]
#[case::runs_away("syn f(x: Int): Int { Z => if x == 0 then 0 else f(x - 1) }")]
#[case::grafts_for_ever("syn g: Node grafted { Z => Z() } syn a: Int { Z => g.a }")]
#[case::fails_before_it_reads("syn a: Int { Z => 1 div 0 + b } syn b: Int { }")]
#[case::never_asked("node Y(); syn a(x: Int): Int { Y => a(x) }")]
fn a_search_that_sees_too_little_is_open(#[case] attrs: &str) {
    let grammar = format!("start Z; node Z(); {attrs}");
    assert_eq!(check(&grammar).exits(3).json()["open"], true);
    assert!(check_text(&grammar).stdout.contains("left open"));
}

#[test]
fn a_runaway_on_a_small_field_is_open_and_one_on_a_huge_number_is_only_counted() {
    let counting = |start: &str| {
        check(&format!(
            "start N; node N(v: Int); syn f: Int {{ N => down({start}) }}
             fun down(x: Int): Int = if x == 0 then 0 else down(x - 1);"
        ))
    };
    assert_eq!(counting("v + 1").exits(3).json()["undecided"]["outcome"], "limit");
    assert_ne!(counting("v * v").exits(0).json()["limits"], 0);
}

#[test]
fn a_helper_is_not_blamed_for_arguments_that_no_caller_gives() {
    let helpers = "syn of(x: Node): Str { P => x.id }
        syn down(k: Int): Int { P => if k == 0 then 0 else down(k - 1) }";
    let callers = "syn a: [Str] { P => [of(x) for x in xs if x is D] } syn b: Int { P => down(2) }";
    check(&format!("{FIELDS}{helpers} {callers}")).exits(0);
    check(&format!("{FIELDS}{helpers}")).exits(1);
    check(&format!("{FIELDS}{helpers} {}", callers.replace("if x is D", ""))).exits(1);
}

#[test]
fn a_search_is_spared_only_where_no_arm_is_lacking() {
    let kinds = "start E; sort E = Z | S; node Z(); node S(e: E);";
    let whole = check(&format!("{kinds} syn d: Int {{ Z => 0, S => e.d }}")).exits(0).json();
    assert_eq!(whole["searched"], false);
    check(&format!("{kinds} syn d: Int {{ S => e.d }}")).exits(1);
    check(&format!("{kinds} syn d: Int {{ Z => 0, S => e.e.d }}")).exits(1);
}

#[test]
fn a_deadlock_is_a_finding() {
    let grammar = in_repository("papers/indexical/constants-circular.iag");
    let report = run(&["check", &grammar, "--json"]).exits(1).json();
    assert!(report["deadlock"] == "found" && report["witness"]["outcome"] == "cycle", "{report}");
    let program = |text| run_with(&[("p.ifadl", text)], &["check", "p.ifadl"]);
    assert!(program("x where x = x + 1; end").exits(1).stdout.contains("deadlock:"));
    assert!(program("x where x = next x; end").exits(3).stdout.contains("left open"));
}

const AG: &str = r#"start P; node P(xs: [X]) = xs; node X(n: Int) = n;
    syn a: Int { X => 6 div n }  syn far: Int { X => f(0) }  fun f(k: Int): Int = f(k + 1);"#;
const IAG: &str = "root 1 div x\n%%\nx = 0;\nfar = next far;\n%%\nS -> Num\n";
const ENDLESS_TYPOL: &str = "start A; node A(x: A); judgement |- A : Int; goal |- root;
    rule a { |- x : n; --- |- A(x) : n; }";
const TWO_KINDS: &str = "start S; sort S = A | B; node A(); node B(); attr a: Int in [1] on A;";
const AAS: &str = include_str!("../../papers/assignment/colouring.aas");

#[rstest]
#[case::no_node_has_it("eval g.ag empty --attr a", 3)]
#[case::no_node_has_it_with_why("eval g.ag empty --attr a --why", 3)]
#[case::no_attribute_there("eval g.ag in --at /", 3)]
#[case::a_script_that_only_edits("eval g.ag in --script edits", 3)]
#[case::an_error_among_values("eval g.ag in --attr a", 1)]
#[case::an_error_among_values_with_why("eval g.ag in --attr a --why", 1)]
#[case::an_error_by_plans("eval g.ag in --attr a --engine treewalk --max-steps 9999", 1)]
#[case::a_limit("eval g.ag in --attr far --max-steps 999", 3)]
#[case::a_limit_with_why("eval g.ag in --attr far --why --max-steps 300000", 3)]
#[case::nothing_to_trace("trace g.ag empty --attr a", 2)]
#[case::a_trace_that_fails("trace g.ag in --attr a --at /xs/1", 1)]
#[case::a_trace_cut_short("trace g.ag in --attr far --max-steps 99", 3)]
#[case::an_empty_table("eval g.iag one --table", 3)]
#[case::an_indexical_error("eval g.iag one --stream 2", 1)]
#[case::an_indexical_trace_cut_short("trace g.iag one --attr far --max-steps 99", 3)]
#[case::a_program_too_large("translate g.iag one --to ifadl --max-size 0", 3)]
#[case::a_tree_without_text("translate bare.ag t.term --to source", 2)]
#[case::no_tree_to_translate("translate endless.ag --to aas", 2)]
#[case::no_tree_to_draw("check endless.ag --dot io", 2)]
#[case::no_parse_tree("check endless.iag", 2)]
#[case::no_tree_to_prove("check endless.typol", 2)]
#[case::an_automaton_cut_short("check g.aas --max-steps 1", 3)]
fn exit_0_needs_a_value_for_every_question(#[case] command: &str, #[case] code: i32) {
    let files = [
        ("g.ag", AG),
        ("g.iag", IAG),
        ("g.aas", AAS),
        ("bare.ag", "start K; node K();"),
        ("endless.ag", "start A; node A(x: A); syn a: Int { A => x.a }"),
        ("endless.iag", "root 1\n%%\n%%\nS -> S Num\n"),
        ("endless.typol", ENDLESS_TYPOL),
        ("t.term", "K()"),
        ("empty", ""),
        ("one", "1"),
        ("in", "1 0 2"),
        ("edits", "set /xs/1/n 3"),
    ];
    run_with(&files, &command.split(' ').collect::<Vec<_>>()).exits(code);
}

#[rstest]
#[case::no_proof("eval typol/asple.typol typol/asple-wrong.txt", 1)]
#[case::no_proof_to_trace("trace typol/asple.typol typol/asple-wrong.txt", 1)]
#[case::a_search_cut_short("eval typol/loop.typol typol/loop.txt --max-steps 9", 3)]
#[case::no_assignment("eval assignment/brackets.aas assignment/unbalanced.txt", 1)]
#[case::none_to_count("eval assignment/brackets.aas assignment/unbalanced.txt --count", 1)]
#[case::none_to_trace("trace assignment/brackets.aas assignment/unbalanced.txt", 1)]
#[case::a_solver_cut_short("eval assignment/brackets.aas assignment/brackets.txt --max-steps 1", 3)]
#[case::tables_cut_short("translate assignment/brackets.aas --to wgrammar --max-steps 1", 3)]
#[case::no_plans("translate treewalk/deep.ag --to plans", 2)]
fn exit_0_needs_a_solution(#[case] command: &str, #[case] code: i32) {
    Ran::of(agoracle().current_dir(in_repository("papers")).args(command.split(' '))).exits(code);
}

#[test]
fn an_assignment_without_the_attribute_asked_for_is_open() {
    let eval = |tree| {
        run_with(
            &[("g.aas", TWO_KINDS), ("t.term", tree)],
            &["eval", "g.aas", "t.term", "--attr", "a"],
        )
    };
    eval("A()").exits(0);
    eval("B()").exits(3);
}

#[rstest]
#[case::what_comes_later_fails("eval g.ag in --attr a", 1)]
#[case::what_comes_later_is_not_asked("eval p.ifadl --stream 99999", 3)]
fn a_reader_that_leaves_early_makes_nothing_hold(#[case] command: &str, #[case] code: i32) {
    let folder = tempfile::tempdir().unwrap();
    let input = "1 ".repeat(9_999) + "0";
    for (name, text) in
        [("g.ag", AG), ("in", &input), ("p.ifadl", "1 div (n - 90000) where n = 0 fby n + 1; end")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Ran::of(agoracle().current_dir(&folder).args(command.split(' ')).stdout(writer)).exits(code);
}
