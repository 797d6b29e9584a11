//! Every way in which `equiv` and its `merge` exit with 0, tried where it would be wrong.
//!
//! They do so only if some question had a value on both sides, none differed, no enumerated one
//! was left open, no side alone reached a limit, and the search did all that it was asked to.

use crate::{Ran, in_repository, run, run_with};
use rstest::rstest;
use serde_json::{Value as Json, json};

const UNIT: &str = "start Z; node Z();";
const SQUARES: &str = "start E; sort E = Sq | Mul | Add | N; node N(); node Sq(e: E);
    node Mul(l: E, r: E); node Add(l: E, r: E);";

/// Runs on `left.ag` and `right.ag`: the text with either expression in place of `@`.
fn compare(text: &str, sides: [&str; 2], flags: &str) -> Ran {
    let [left, right] = sides.map(|side| text.replace('@', side));
    let args = format!("equiv left.ag right.ag --attr f {flags}");
    run_with(&[("left.ag", &left), ("right.ag", &right)], &words(&args))
}

fn compare_indexical(text: &str, sides: [&str; 2], flags: &str) -> Ran {
    let [left, right] = sides.map(|side| text.replace('@', side));
    let args = format!("equiv left.iag right.iag {flags}");
    run_with(&[("left.iag", &left), ("right.iag", &right)], &words(&args))
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

fn sampled(report: &Json) -> Vec<&str> {
    report["sampled"].as_object().unwrap().keys().map(String::as_str).collect()
}

#[rstest]
#[case::itself("Node", "g")]
#[case::below_the_root("Node", "g.l")]
#[case::list("[Node]", "[self, g]")]
#[case::set("{Node}", "{self, g}")]
#[case::key("{Node: Int}", "{g: 1}")]
#[case::map_value("{Name: [Node]}", r#"{"k": [g]}"#)]
#[case::tuple("(Int, (Node, Bool))", "(1, (g, true))")]
#[case::owner("Node", "g.h(null)")]
#[case::argument("Node", "h(g)")]
fn a_grafted_node_is_compared_with_its_tree(#[case] ty: &str, #[case] value: &str) {
    let text = format!(
        "{SQUARES} syn g: Node grafted {{ Sq => @ }} syn h(n: Node): Node grafted {{ _ => N() }}
         syn f: {ty} {{ Sq => {value} }}"
    );
    let report = compare(&text, ["Mul(e, e)", "Add(e, e)"], "--max-nodes 3 --json").exits(1).json();
    let found = &report["counterexample"];
    assert_eq!(found["left"]["tree"], json!({"root": "/g()", "term": "Mul(N(), N())"}));
    assert_eq!(found["right"]["tree"]["term"], "Add(N(), N())");
    compare(&text, ["Mul(e, e)", "Mul(copy(e), e)"], "--max-nodes 3 --cases 8").exits(0);
}

#[rstest]
#[case::names("node P(x: Name, y: Name); node Q(x: Name);", ["Q(x)", "Q(y)"], r#"P("a", "b")"#)]
#[case::numbers("node P(x: Int); node Q(x: Int);", ["Q(x)", "Q(min([x, 40]))"], "P(41)")]
#[case::order("node P(x: Int); node Q(ns: [Int]);", ["Q([x, 0])", "Q([0, x])"], "P(1)")]
#[case::kinds_of_one_side("node P();@", ["A()", "B()"], "P()")]
fn the_scalars_and_kinds_of_a_graft_count(
    #[case] nodes: &str,
    #[case] terms: [&str; 2],
    #[case] term: &str,
) {
    let sides = terms.map(|term| {
        let nodes = nodes.replace('@', &format!("node {term};"));
        format!("start P; {nodes} syn f: Node grafted {{ P => {term} }}")
    });
    let report = compare("@", [&sides[0], &sides[1]], "--max-nodes 1 --json").exits(1).json();
    assert_eq!(report["counterexample"]["term"], term);
}

#[test]
fn a_graft_that_differs_only_beyond_the_bound_is_found() {
    let text = format!(
        "{SQUARES} attr depth: Int {{ Sq => 1 + e.depth, _ => 0 }}
         syn f: Node grafted {{ Sq => if depth > 3 then @ else N() }}"
    );
    let report = compare(&text, ["N()", "Sq(N())"], "--max-nodes 2 --cases 192 --json").exits(1);
    assert_eq!(report.json()["counterexample"]["nodes"], 5);
}

#[test]
fn two_grafted_attributes_of_different_names_are_compared_by_their_trees() {
    let text = format!(
        "{SQUARES} syn a: Node grafted {{ Sq => Mul(e, e) }} syn b: Node grafted {{ Sq => Mul(e, e) }}
         syn c: Node grafted {{ Sq => Add(e, e) }}"
    );
    for (attr, code) in [("a=b", 0), ("a=c", 1)] {
        let args = ["equiv", "g.ag", "g.ag", "--attr", attr, "--max-nodes", "3"];
        run_with(&[("g.ag", &text)], &args).exits(code);
    }
}

#[test]
fn a_named_node_is_compared_with_its_tree() {
    let text = format!("{UNIT} node L(n: Int); tree t = L(@); syn f: [Node] {{ Z => [t] }}");
    assert!(compare(&text, ["1", "2"], "--max-nodes 1").exits(1).stdout.contains("@t is L(2)"));
    compare(&text, ["1", "1"], "--max-nodes 1").exits(0);
}

#[rstest]
#[case("x: Int", "x > 10", "f(11)")]
#[case("x: Int", "x < -10", "f(-11)")]
#[case("x: Int", "x > 2", "f(3)")]
#[case("x: Int", "x > 2 ** 70", "f(1180591620717411303425)")]
#[case("x: Int", "x in {3, 4, 5, 6, 7, 88} and x > 7", "f(88)")]
#[case("x: Int, y: Int", "x > 10 and y > 20", "f(11, 21)")]
#[case("x: Rat", "x != floor(x)", "f(1/2)")]
#[case("x: Rat", "x > 2 / 7 and x < 3 / 10", "f(41/140)")]
#[case("xs: [Int]", "xs != [] and head(xs) != sum(xs)", "f([1, 1])")]
#[case("xs: [Int]", "xs == [3, 1, 4, 1, 5]", "f([3, 1, 4, 1, 5])")]
#[case("xs: [Int]", "11 < sum(xs) and len(xs) == 1", "f([12])")]
#[case("xs: [Bool]", "len(xs) > 5", "f([false, false, false, false, false, false])")]
#[case("xs: [[Bool]]", "any([len(x) > 2 for x in xs])", "f([[false, false, false]])")]
#[case("s: {Int}", "len(s) > 5", "f({0, 1, 2, 3, 4, 5})")]
#[case("s: {Name}", "len(s) > 2", r#"f({"a", "b", "c"})"#)]
#[case("s: {Name}", "len(s) > 6", r#"f({"a", "b", "c", "d", "e", "f", "g"})"#)]
#[case("s: {Str}", "len(s) > 40", "f({")]
#[case("m: {Name: Int}", "len(m) > 4", "f({")]
#[case("m: {Int: Bool}", "len(m) > 2", "f({")]
#[case("m: {Str: Int}", r#"get(m, "k", 0) > 10"#, r#"f({"k": 11})"#)]
#[case("p: (Int, Bool)", "p.1 and p.0 > 10", "f((11, true))")]
#[case("s: Str", "len(s) > 3", r#"f("aaaa")"#)]
#[case("x: Name", r#"x == "main""#, r#"f("main")"#)]
#[case("n: Node", "n == t", "f(@t)")]
fn arguments_are_searched(#[case] params: &str, #[case] test: &str, #[case] call: &str) {
    let text = format!("{UNIT} tree t = Z(); syn f({params}): Bool {{ Z => @ }}");
    let report = compare(&text, [test, "false"], "--max-nodes 1 --json").exits(1).json();
    let asked = report["counterexample"]["left"]["attr"].as_str().unwrap();
    assert!(asked.starts_with(call), "{asked}");
}

#[test]
fn arguments_that_no_grammar_mentions_are_drawn_and_shrunk() {
    let text = format!("{UNIT} syn f(x: Int): Bool {{ Z => @ }}");
    let sides = ["x * x > 2000 and x * x < 9000 and x > 0", "false"];
    let report = compare(&text, sides, "--cases 64 --json").exits(1).json();
    assert_eq!(report["counterexample"]["left"]["attr"], "f(45)");
}

#[rstest]
#[case("x: Int", "x > 10", "f(11)")]
#[case("x: Int", "x > 5000", "f(5001)")]
#[case("x: [Int]", "len(x) > 3", "f([0, 0, 0, 0])")]
#[case("x: Str", "len(x) > 3", r#"f("aaaa")"#)]
fn fuzz_searches_the_same_arguments(#[case] param: &str, #[case] test: &str, #[case] call: &str) {
    let text = format!("{UNIT} syn f({param}): Int {{ Z => if {test} then f(x) else 0 }}");
    let args = words("fuzz g.ag --deny cycle --cases 30 --seed 1");
    let shown = run_with(&[("g.ag", &text)], &args).exits(1).stdout;
    assert!(shown.contains(&format!("{call} at / never ends")), "{shown}");
}

#[rstest]
#[case("v: Str", "len(v) > 3", r#"N("aaaa")"#)]
#[case("v: Str", "len(v) == 12", r#"N("aaaaaaaaaaaa")"#)]
#[case("v: Str", r#"len(v) > 1 and chars(v)[1] == "$""#, r#"N("a$")"#)]
#[case("v: Str", r#"v == "get" ++ "X""#, r#"N("getX")"#)]
#[case("v: Str", r#"v > "x""#, r#"N("z")"#)]
#[case("v: Int", "3 * v + 7 == 1000", "N(331)")]
#[case("v: Int", "v < -100", "N(-101)")]
#[case("v: [Int]", "sum(v) > 100", "N([101])")]
fn fields_get_what_the_grammars_suggest(
    #[case] field: &str,
    #[case] test: &str,
    #[case] term: &str,
) {
    let text = format!("start N; node N({field}); syn f: Bool {{ N => @ }}");
    let report = compare(&text, [test, "false"], "--max-nodes 2 --json").exits(1).json();
    assert_eq!(
        (&report["counterexample"]["term"], &report["all_trees"]),
        (&json!(term), &json!(false))
    );
}

#[rstest]
fn a_list_gets_a_length_that_is_mentioned(#[values("Bool", "Z")] element: &str) {
    let text =
        format!("start N; node Z(); node N(v: [{element}], n: N?); syn f: Bool {{ N => @ }}");
    let report = compare(&text, ["len(v) == 70", "false"], "--max-nodes 1 --cases 256 --json");
    assert_eq!(report.exits(1).json()["counterexample"]["nodes"], 71);
}

/// After a fault in a Java compiler, which took every `$` in a binary name for nesting.
#[test]
fn a_string_with_a_constant_inside_stands_in_two_places() {
    let text = r#"start P; node P(classes: [C]+, refs: [R]); node C(id: Str); node R(id: Str);
        attr ok: Bool { P => all([c.ok for c in children]),
                        _ => id != "" and chars(id)[0] != "$" and chars(id)[len(id) - 1] != "$" }
        syn f: [Node] { R => [c for c in root.classes if c.id == id @] }"#;
    let sides = ["", r#"and not ("$" in chars(id))"#];
    let report = compare(text, sides, "--assume ok --max-nodes 3 --json").exits(1).json();
    assert_eq!(report["counterexample"]["term"], r#"P([C("a$b")], [R("a$b")])"#);
}

#[rstest]
#[case::nothing("b: Bool, x: Name", "(y: Name, n: Node, c: Bool)", &[])]
#[case::numbers("v: Int", "", &["numbers"])]
#[case::strings("v: Str", "", &["strings"])]
#[case::sizes("v: [Bool]", "", &["sizes"])]
#[case::an_integer("", "(x: Int)", &["arguments"])]
#[case::a_list("", "(x: [Bool])", &["arguments"])]
fn all_trees_means_that_nothing_was_only_sampled(
    #[case] fields: &str,
    #[case] params: &str,
    #[case] expected: &[&str],
) {
    let text = format!("start N; node N({fields}); syn f{params}: Int {{ N => @ }}");
    let report = compare(&text, ["2", "1 + 1"], "--max-nodes 2 --json").exits(0).json();
    assert_eq!((&*sampled(&report), &report["all_trees"]), (expected, &json!(expected.is_empty())));
    let shown = compare(&text, ["2", "1 + 1"], "--max-nodes 2").stdout;
    assert_eq!(shown.contains("There are no larger ones"), expected.is_empty(), "{shown}");
    assert!(expected.iter().all(|what| shown.contains(&format!("\n  {what}: "))), "{shown}");
}

#[test]
fn a_name_that_no_text_can_hold_is_named_and_is_tried_as_an_argument() {
    let text = r#"start N; node N(x: Name) = "n" x; syn f(y: Name): Bool { N => @ }"#;
    let report =
        compare(text, [r#"x == "<init>""#, "false"], "--max-nodes 1 --json").exits(0).json();
    assert_eq!(
        (sampled(&report), &report["all_trees"]),
        (vec!["arguments", "names"], &json!(false))
    );
    compare(text, [r#"y == "<init>""#, "false"], "--max-nodes 1").exits(1);
}

#[rstest]
#[case::no_arm("syn f: Int { U => @ }", "")]
#[case::cycles("attr f: Int { _ => f + @ }", "")]
#[case::errors("attr f: Int { _ => @ div 0 }", "")]
#[case::assumed("syn f: Int { S => @ } syn flat: Bool { P => e is Z }", "--assume flat")]
fn questions_without_a_value_are_no_agreement(#[case] attrs: &str, #[case] flags: &str) {
    let text =
        format!("start P; node P(e: E); sort E = Z | S; node Z(); node S(e: E); node U(); {attrs}");
    let shown =
        compare(&text, ["1", "2"], &format!("--max-nodes 4 --cases 8 {flags}")).exits(3).stdout;
    assert!(shown.starts_with("unknown: no question had a value"), "{shown}");
}

#[test]
fn eod_is_no_value() {
    let shown = compare_indexical("@ %% %% S -> Num", ["eod", "1 + eod"], "--max-nodes 2").exits(3);
    assert!(shown.stdout.contains("no question had a value"), "{shown:?}");
}

const DOWN: &str = "fun down(x: Int): Int = if x == 0 then 0 else down(x - 1);";

#[rstest]
#[case::enumerated("v: Int", "", "down(v)", "--max-nodes 1", ["N(-1)", "f"])]
#[case::swept("v: Int", "", "down(v + 1)", "--max-nodes 1", ["N(-2)", "f"])]
#[case::by_default("v: Int", "", "down(v + 1)", "--cases 16", ["N(-2)", "f"])]
#[case::argument("", "(x: Int)", "down(x + 1)", "--max-nodes 1", ["N()", "f(-2)"])]
#[case::larger("v: [Bool]", "", "down(3 - len(v))", "--max-nodes 1 --cases 16", ["N([false, false, false, false])", "f"])]
fn a_side_that_alone_does_not_end_is_shown(
    #[case] fields: &str,
    #[case] params: &str,
    #[case] endless: &str,
    #[case] flags: &str,
    #[case] expected: [&str; 2],
) {
    let [term, call] = expected;
    let text = format!("start N; node N({fields}); {DOWN} syn f{params}: Int {{ N => @ }}");
    let flags = format!("{flags} --max-depth 200");
    let report = compare(&text, [endless, "0"], &format!("{flags} --json")).exits(3).json();
    let shown = &report["one_sided"];
    assert_eq!(
        [&shown["term"], &shown["left"]["attr"], &report["open"]["term"]],
        [term, call, term]
    );
    assert_eq!([&shown["left"]["outcome"], &shown["right"]["outcome"]], ["limit", "value"]);
    let shown = compare(&text, ["0", endless], &flags).exits(3).stdout;
    assert!(shown.starts_with("unknown: only the left side ends before --max-depth"), "{shown}");
}

#[test]
fn a_sample_on_which_neither_side_ends_does_not_spoil_the_verdict() {
    let text = format!("{UNIT} {DOWN} syn f(x: Int): Int {{ Z => @ }}");
    compare(&text, ["down(x + 1)", "down(1 + x)"], "--cases 8 --max-depth 200").exits(0);
}

#[rstest]
#[case("if count eq 3 then 0 else count + 1 fi", "the result at time 4", false)]
#[case("if count eq 99 then 0 else count + 1 fi", "the result at time 100", true)]
#[case("(count + 1) mod (30 * 30)", "the result at time 900", true)]
#[case("(count + 1) mod 6000", "the result at time 6000", true)]
fn an_indexical_grammar_is_asked_at_late_times(
    #[case] step: &str,
    #[case] asked: &str,
    #[case] beyond_the_oracle: bool,
) {
    let text = r#"count %% count = 0 fby (@); %% Word -> "a""#;
    let report =
        compare_indexical(text, ["count + 1", step], "--max-nodes 1 --json").exits(1).json();
    let found = &report["counterexample"];
    assert_eq!(found["left"]["attr"], asked);
    assert_eq!(found["beyond_the_oracle"] == true, beyond_the_oracle);
}

#[rstest]
#[case::outer_time("if branch t eq 7 then 1 else 0 fi where t = 0 fby t + 1; end")]
#[case::identifier(r#"if idindex eq "" or len(idindex) < 4 then 0 else 1 fi"#)]
#[case::a_new_identifier(r#"if idindex eq "" or idindex eq child(lex, 0) then 0 else 1 fi"#)]
#[case::number("if child(val, 0) > 500 then 1 else 0 fi")]
fn other_dimensions_and_tokens_are_sampled_too(#[case] result: &str) {
    compare_indexical("@ %% %% S -> Num", ["0", result], "--max-nodes 2").exits(1);
}

#[test]
fn times_are_named_only_where_a_side_varies_in_them() {
    let text = r#"@ %% %% Word -> "a""#;
    let timed =
        compare_indexical(text, ["0 fby 1", "0 fby 2 - 1"], "--cases 4 --json").exits(0).json();
    assert_eq!((sampled(&timed), &timed["all_trees"]), (vec!["times"], &json!(false)));
    let still = compare_indexical(text, ["1", "2 - 1"], "--cases 4 --json").exits(0).json();
    assert_eq!((sampled(&still), &still["all_trees"]), (vec![], &json!(true)));
    let wider = compare_indexical("1 %% %% S -> @", [r#""a""#, r#""a" | "b""#], "--cases 4 --json");
    assert_eq!(sampled(&wider.exits(0).json()), ["texts"]);
}

#[test]
fn an_indexical_side_that_alone_does_not_end_is_shown() {
    let text = r#"@ where t = 0 fby t + 1; end %% %% Word -> "a""#;
    let sides = ["if t < 9 then 0 else 0 asa false fi", "0"];
    let report =
        compare_indexical(text, sides, "--max-nodes 1 --max-steps 2000 --json").exits(3).json();
    assert_eq!(report["one_sided"]["left"]["attr"], "the result at time 9");
}

#[test]
fn trees_that_were_passed_over_are_counted() {
    let sides = [r#"S S v = 1;"#, r#"S "x" v = child(v, 0) + 1;"#];
    let text = r#"root v %% %% S -> @ | "x" v = 0;"#;
    let report = compare_indexical(text, sides, "--max-nodes 7 --json").exits(0).json();
    assert_eq!([&report["trees"], &report["passed_over"]], [9, 7]);
    let shown = compare_indexical(text, sides, "--max-nodes 7").stdout;
    assert!(shown.contains("covered 2 of the 9 trees") && !shown.contains("all"), "{shown}");
}

#[rstest]
#[case("false", 0)]
#[case("child(val, 0) > 500", 1)]
fn an_ag_meets_the_constants_of_an_iag(#[case] result: &str, #[case] code: i32) {
    let ag = r#"start N; node N(v: Int) = v; token Int = r"[0-9]+"; syn f: Bool { N => false }"#;
    let files = [("a.ag", ag), ("b.iag", &*format!("{result} %% %% S -> Num"))];
    let report = run_with(&files, &words("equiv a.ag b.iag --attr f=. --max-nodes 1 --json"));
    let report = report.exits(code).json();
    assert_eq!(
        (sampled(&report), &report["all_trees"]),
        (vec!["nodes", "numbers", "texts"], &json!(false))
    );
}

#[rstest]
#[case("--time 0s")]
#[case("--time 0s --max-nodes 3")]
#[case("--time 1s --max-nodes 1 --cases 1000000000")]
fn a_search_that_time_cut_short_is_no_agreement(#[case] flags: &str) {
    compare(&format!("{SQUARES} attr f: Int {{ _ => @ }}"), ["1", "1"], flags).exits(3);
}

/// The adapter sends the signal when it has been asked a few times, so the search is under way.
#[cfg(unix)]
#[rstest]
fn an_interrupted_search_says_so_and_keeps_what_it_did(#[values("INT", "TERM")] signal: &str) {
    let script = format!(
        "n=0; while IFS= read -r line; do n=$((n + 1)); [ $n = 9 ] && kill -{signal} $PPID
         printf '%s\\n' \"$line\"; done | '{}' serve",
        env!("CARGO_BIN_EXE_agoracle")
    );
    let files = [("g.ag", &*format!("{SQUARES} attr f: Int {{ _ => 1 }}")), ("adapter", &script)];
    let args =
        ["equiv", "g.ag", "--attr", "f", "--adapter", "sh adapter", "--time", "1h", "--json"];
    let report = run_with(&files, &args).exits(3).json();
    assert_eq!([&report["verdict"], &report["reason"]], ["unknown", "the search was interrupted"]);
    assert!(report["interrupted"] == true && report["trees"].as_u64() >= Some(2), "{report}");
}

#[rstest]
fn a_page_replaces_no_grammar(#[values("left.ag", "./right.ag")] page: &str) {
    let text = format!("{UNIT} syn f: Int {{ Z => @ }}");
    let ran = compare(&text, ["1", "1"], &format!("--html {page}")).exits(2);
    assert!(ran.stderr.contains("would be replaced") && ran.stdout.is_empty(), "{ran:?}");
}

fn merge(shards: &[String]) -> Ran {
    let files = [("1", &*shards[0]), ("2", &shards[1])];
    run_with(&files, &["merge", "1", "2", "--json"])
}

#[rstest]
#[case::sampled("v + v", "2 * v", 0)]
#[case::swept("if v > 10 then 1 else 0", "0", 1)]
#[case::one_sided("down(v + 1)", "0", 3)]
#[case::without_a_value("v div 0", "1 div 0", 3)]
fn shards_add_up_to_the_verdict_of_the_whole(
    #[case] left: &str,
    #[case] right: &str,
    #[case] code: i32,
) {
    let text = format!("start N; node N(v: Int, n: N?); {DOWN} syn f: Int {{ N => @ }}");
    let ran = |more: &str| {
        compare(&text, [left, right], &format!("--max-nodes 2 --max-depth 200 --json {more}"))
    };
    let shards = ["--shard 1/2", "--shard 2/2"].map(|shard| ran(shard).stdout);
    assert_eq!(merge(&shards), ran("").exits(code));
}

#[test]
fn a_shard_speaks_only_for_its_part_and_one_that_stopped_leaves_the_whole_open() {
    let text = "start N; node N(b: Bool); syn f: Bool { N => @ }";
    let shard =
        |flags: &str| compare(text, ["b", "not not b"], &format!("--max-nodes 1 --json {flags}"));
    let [first, second] = ["--shard 1/2", "--shard 2/2"].map(shard);
    assert_eq!([&first.json()["all_trees"], &second.json()["all_trees"]], [false, false]);
    assert_eq!(
        merge(&[first.stdout.clone(), second.stdout.clone()]).exits(0).json()["all_trees"],
        true
    );
    merge(&[first.stdout.clone(), shard("--shard 2/2 --time 0s").stdout]).exits(3);
    let interrupted = second.stdout.replace("\"interrupted\":false", "\"interrupted\":true");
    assert_eq!(merge(&[first.stdout, interrupted]).exits(3).json()["interrupted"], true);
}

#[test]
fn shards_of_two_adapters_do_not_merge() {
    let shards = [("1/2", ""), ("2/2", " --max-steps 1000")].map(|(shard, flag)| {
        let adapter = format!("'{}' serve{flag}", env!("CARGO_BIN_EXE_agoracle"));
        let args = words("equiv g.ag --attr f --max-nodes 1 --json --shard");
        let args = [&args[..], &[shard, "--adapter", &adapter]].concat();
        run_with(&[("g.ag", &format!("{UNIT} syn f: Int {{ Z => 1 }}"))], &args).stdout
    });
    assert!(merge(&shards).exits(2).stderr.contains("not of one run"));
}

#[test]
fn shards_that_did_not_record_their_samples_merge_and_say_so() {
    let [first, second] =
        [1, 2].map(|k| in_repository(&format!("tests/cli/shards/equiv-{k}-of-2.json")));
    let report = run(&["merge", &first, &second, "--json"]).exits(0).json();
    assert_eq!((&report["trees"], &report["all_trees"]), (&json!(4), &json!(false)));
    assert_eq!(sampled(&report), ["unrecorded"]);
}
