//! `equiv`, and `merge` on its shards.

use crate::{Ran, in_repository, run, run_with};
use rstest::rstest;
use serde_json::json;

const ENV: &str = "papers/saiga/picojava/env.ag";
const LOOKUP: &str = "papers/saiga/picojava/lookup.ag";

const NODES: &str = "start T; sort T = Leaf | Fork; node Leaf(n: Int); node Fork(l: T, r: T);";

fn picojava(flags: &[&str]) -> Ran {
    run(&[&["equiv", ENV, LOOKUP, "--attr", "decl"], flags].concat())
}

/// Compares two grammars over [`NODES`].
fn compare(left: &str, right: &str, flags: &[&str]) -> Ran {
    let [left, right] = [left, right].map(|text| format!("{NODES}\n{text}"));
    let args = [&["equiv", "left.ag", "right.ag"], flags].concat();
    run_with(&[("left.ag", &left), ("right.ag", &right)], &args)
}

#[test]
fn theorem_5_1_is_refuted_by_six_nodes() {
    let report = picojava(&["--json"]).exits(1).json();
    let found = &report["counterexample"];
    assert_eq!((&report["verdict"], &found["nodes"]), (&json!("differ"), &json!(6)));
    assert_eq!((&report["exhaustive_up_to"], &report["trees"]), (&json!(5), &json!(143)));
    assert_eq!([&found["left"]["outcome"], &found["right"]["outcome"]], ["cycle", "value"]);
    assert_eq!(found["left"]["chain"][0]["attr"], "cenv");

    let source = [("found.pj", found["source"].as_str().unwrap())];
    let at = found["at"].as_str().unwrap();
    for (grammar, code) in [(ENV, 1), (LOOKUP, 0)] {
        let grammar = in_repository(grammar);
        run_with(&source, &["eval", &grammar, "found.pj", "--attr", "decl", "--at", at])
            .exits(code);
    }
}

#[test]
fn the_counterexample_is_shown_as_marked_source_text() {
    insta::assert_snapshot!(picojava(&[]).exits(1).stdout);
}

#[test]
fn with_acyclic_inheritance_the_analyses_agree() {
    let report = picojava(&["--assume", "acyclic", "--max-nodes", "10", "--json"]).exits(0).json();
    assert_eq!((&report["verdict"], &report["trees"]), (&json!("agree"), &json!(1_370_531)));
    assert_eq!((&report["exhaustive_up_to"], &report["random"]), (&json!(10), &json!(null)));
    assert!(report["set_aside"].as_u64().unwrap() > 0);
}

#[test]
fn the_analyses_of_modules_agree() {
    let [env, lookup] = ["env", "lookup"].map(|name| format!("papers/saiga/modules/{name}.ag"));
    let flags = ["--attr", "decl", "--max-nodes", "5", "--cases", "64", "--json"];
    let report = run(&[&["equiv", &env, &lookup][..], &flags].concat()).exits(0).json();
    assert_eq!((&report["any_value"], &report["random"]["cases"]), (&json!(true), &json!(64)));
}

#[test]
fn an_assumption_that_sets_everything_aside_is_no_agreement() {
    let grammar = "attr a: Int { _ => 0 } attr never: Bool { Leaf => false }";
    let flags = ["--attr", "a", "--assume", "never", "--max-nodes", "3"];
    let shown = compare(grammar, grammar, &flags).exits(3).stdout;
    assert!(shown.starts_with("unknown: the assumption set every tree aside"), "{shown}");
    assert!(shown.contains("set 20 of them aside; on 16 it is a cycle or an error"), "{shown}");
}

#[test]
fn a_bound_below_every_tree_is_no_agreement() {
    assert!(picojava(&["--max-nodes", "2"]).exits(3).stdout.contains("no tree is as small"));
}

#[test]
fn a_limit_names_its_flag() {
    let endless = "fun up(n: Int): Int = up(n + 1); attr a: Int { _ => up(0) }";
    let shown = compare(endless, endless, &["--attr", "a", "--max-nodes", "1"]).exits(3).stdout;
    assert!(shown.contains("--max-") && shown.contains("on Leaf(0)"), "{shown}");
}

#[rstest]
#[case("attr a: Int { Leaf => n, _ => 0 }", "values")]
#[case("attr a: Int { Leaf => 0, Fork => a }", "right-diverges")]
#[case("attr a: Int { Leaf => 0 }", "right-fails")]
fn it_says_how_the_sides_differ(#[case] right: &str, #[case] how: &str) {
    let report =
        compare("attr a: Int { _ => 0 }", right, &["--attr", "a", "--json"]).exits(1).json();
    assert_eq!(report["counterexample"]["difference"], how);
    assert_eq!(report["counterexample"]["source"], json!(null));
}

#[test]
fn a_difference_beyond_the_bound_is_found_and_shrunk() {
    let depth = "attr depth: Int { Leaf => 0, Fork => 1 + max([l.depth, r.depth]) }";
    let capped = format!("{depth} attr capped: Int {{ _ => min([depth, 5]) }}");
    let flags = ["--attr", "depth=capped", "--max-nodes", "3", "--cases", "128", "--json"];
    let report = compare(depth, &capped, &flags).exits(1).json();
    assert_eq!(report["counterexample"]["nodes"], 13);
}

#[test]
fn what_was_never_reached_is_listed() {
    let left =
        "attr a: Int { Leaf => if n * n < 0\nthen 1 else 0, Fork => 0 } attr b: Int { _ => 0 }";
    let flags = ["--attr", "a", "--max-nodes", "3", "--json"];
    let report = compare(left, "attr a: Int { _ => 0 }", &flags).exits(0).json();
    let site =
        json!({"side": "left", "place": "left.ag:3:6", "what": "a condition being true in `a`"});
    assert_eq!(report["unreached"], json!([site]));
}

#[test]
fn parameters_are_tried_or_given() {
    let [left, right] =
        ["k > 1", "k > 2"].map(|test| format!("attr a(k: Int): Bool {{ _ => {test} }}"));
    let ask = |attr| compare(&left, &right, &["--attr", attr, "--max-nodes", "3", "--json"]);
    assert_eq!(ask("a").exits(1).json()["counterexample"]["left"]["attr"], "a(2)");
    ask("a(5)").exits(0);
    ask("a(2)=a(3)").exits(0);
}

#[test]
fn kinds_that_no_input_holds_may_differ() {
    let grammar = "attr a: Node { Leaf => self, Fork => l.a }";
    let with_helper = format!("node Aid(); tree aid = Aid(); {}", grammar.replace("l.a", "r.a"));
    let report = compare(grammar, &with_helper, &["--attr", "a", "--json"]).exits(1).json();
    assert_eq!(report["counterexample"]["right"]["value"], json!({"node": "/r"}));
}

#[rstest]
#[case(&["equiv", ENV, "papers/saiga/minleaf.ag", "--attr", "decl"], "different trees: the root is Program")]
#[case(&["equiv", ENV, LOOKUP], "both sides have acyclic, decl")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "delc"], "did you mean `decl`")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "env"], "the right grammar has no attribute `env`")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "env=decl"], "is of type [Node] on the left")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "decl=lookup"], "the right side takes (Name)")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "decl", "--assume", "type"], "must be a Bool")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "decl", "--shard", "1/2"], "--max-nodes")]
#[case(&["equiv", ENV, LOOKUP, "--attr", "decl", "--max-nodes", "900"], "too many trees")]
#[case(&["equiv", ENV, "missing.ag", "--attr", "decl"], "missing.ag")]
fn bad_usage_is_explained(#[case] args: &[&str], #[case] why: &str) {
    let ran = run(args).exits(2);
    assert!(ran.stderr.contains(why) && ran.stdout.is_empty(), "{}", ran.stderr);
}

#[test]
fn merged_shards_equal_the_whole_run() {
    let flags = ["--assume", "acyclic", "--max-nodes", "7"];
    let shard =
        |shard| picojava(&[&flags[..], &["--json", "--shard", shard]].concat()).exits(0).stdout;
    let [first, second, third] = ["1/3", "2/3", "3/3"].map(shard);
    let other = picojava(&["--max-nodes", "7", "--json", "--shard", "3/3"]).stdout;
    let newer = third.replace("\"version\":1", "\"version\":2");
    let files =
        [("1", &*first), ("2", &second), ("3", &third), ("other", &other), ("newer", &newer)];
    let merge = |names: &[&str]| run_with(&files, &[&["merge"], names].concat());

    assert_eq!(merge(&["3", "1", "2"]), picojava(&flags));
    assert_eq!(merge(&["1", "2", "3", "--json"]), picojava(&[&flags[..], &["--json"]].concat()));
    assert!(merge(&["1", "3"]).exits(2).stderr.contains("shard 2/3 is missing"));
    assert!(merge(&["1", "2", "other"]).exits(2).stderr.contains("not of one run"));
    assert!(merge(&["1", "2", "newer"]).exits(2).stderr.contains("version 2"));
}

#[test]
fn an_adapter_can_be_the_right_side() {
    let serve = format!("'{}' serve", env!("CARGO_BIN_EXE_agoracle"));
    let flags = ["--adapter", &serve, "--max-nodes", "4", "--json"];
    let ask = |attr| run(&[&["equiv", LOOKUP, "--attr", attr], &flags[..]].concat());
    assert_eq!(ask("decl").exits(0).json()["trees"], 21);
    assert_eq!(ask("decl=type").exits(1).json()["counterexample"]["nodes"], 3);
}

#[rstest]
fn a_grammar_and_its_extension_are_compared_on_the_trees_that_both_have(
    #[values(["base.ag", "more.ag"], ["more.ag", "base.ag"])] sides: [&str; 2],
) {
    let base = "start T; sort T = Leaf | Wrap; node Leaf(); node Wrap(t: T);
                syn depth: Int { Leaf => 0, Wrap => t.depth + 1 }";
    let with = |arms: &str| {
        let more = format!(
            "import \"base.ag\"; node Twice(t: T); extend sort T = Twice;
             refine syn depth {{ Twice => t.depth + 2, {arms} }}"
        );
        let args = ["equiv", sides[0], sides[1], "--attr", "depth", "--max-nodes", "4", "--json"];
        run_with(&[("base.ag", base), ("more.ag", &more)], &args)
    };
    let report = with("").exits(0).json();
    assert_eq!((&report["trees"], &report["all_trees"]), (&4.into(), &false.into()));
    let side = if sides[0] == "more.ag" { "left" } else { "right" };
    assert!(
        report["sampled"]["kinds"].as_str().unwrap().ends_with(&format!("{side} side adds Twice"))
    );
    let report = with("Wrap => if t is Wrap then 0 else refined").exits(1).json();
    assert_eq!(report["counterexample"]["term"], "Wrap(Wrap(Leaf()))");
}

#[test]
fn two_extensions_of_one_grammar_have_different_trees() {
    let [left, right] = ["A", "B"].map(|own| {
        format!("start T; sort T = L | {own}; node L(); node {own}(); attr a: Int {{ _ => 0 }}")
    });
    let args = ["equiv", "l.ag", "r.ag", "--attr", "a"];
    let refused = run_with(&[("l.ag", &left), ("r.ag", &right)], &args).exits(2).stderr;
    assert!(refused.contains("the root is A | L on the left, but B | L"), "{refused}");
}
