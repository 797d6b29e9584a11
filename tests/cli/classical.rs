//! `check`, the classical engines, and the translations of `.ag`.

use crate::{Ran, in_repository, run, run_with};
use rstest::rstest;
use serde_json::json;

const TREE: &str = "start Top; node Top(t: T); sort T = Fork | Leaf;
node Fork(left: T, right: T); node Leaf(n: Int);\n";

fn example(name: &str) -> String {
    in_repository(&format!("papers/treewalk/{name}"))
}

fn check(text: &str) -> Ran {
    run_with(&[("g.ag", text)], &["check", "g.ag", "--json"])
}

#[rstest]
#[case("binary", "value", json!({"num": "9/4"}))]
#[case("signed", "value", json!(-13))]
#[case("nested", "result", json!(46))]
#[case("offsets", "size", json!(16))]
fn every_engine_and_the_translation_give_the_answer(
    #[case] name: &str,
    #[case] attr: &str,
    #[case] value: serde_json::Value,
) {
    let (grammar, input) = (example(&format!("{name}.ag")), example(&format!("{name}.txt")));
    let eval = |engine| run(&["eval", &grammar, &input, "--json", "--engine", engine]).exits(0);
    let expected = eval("oracle").json_lines();
    assert!(
        expected.contains(&json!({"at": "/", "attr": attr, "outcome": "value", "value": value}))
    );
    for engine in ["knuth", "treewalk", "schemes"] {
        assert_eq!(eval(engine).json_lines(), expected, "{engine}");
    }
    let iag = run(&["translate", &grammar, "--to", "iag"]).exits(0).stdout;
    let answer = run_with(&[("g.iag", &iag)], &["eval", "g.iag", &input, "--json"]).exits(0);
    assert_eq!(answer.json()["value"], value);
}

#[test]
fn the_translation_keeps_tokens_comments_precedence_and_awkward_names() {
    let grammar = r#"start E; sort E = Sub | Pow | Num | Text;
        node Sub(first: E, next: E) = first "-" next;  node Pow(first: E, next: E) = first "^" next;
        node Num(lex: Int) = lex;  node Text(case: Str) = case;
        precedence { left Sub, right Pow }  brackets E = "(" ")";  comment "/*" "*/";
        syn index: Rat { Sub => first.index - next.index, Pow => first.index ** next.index,
                         Num => let fby = lex; fby, Text => len(case) }"#;
    let files = [("g.ag", grammar), ("in", r#"600 - 2 ^ 3 ^ 2 - /* c */ (9 - "a\n") - 1"#)];
    let iag = run_with(&files, &["translate", "g.ag", "--to", "iag"]).exits(0).stdout;
    let answer = run_with(&[("g.iag", &iag), files[1]], &["eval", "g.iag", "in", "--json"]);
    assert_eq!(answer.exits(0).json()["value"], 80);
}

#[rstest]
#[case::grandchild("syn a: Int { Top => t.left.a }", "a child's child", "3:21")]
#[case::reference("syn r: Node { _ => self } syn a: Int { Top => t.r.a }", "reference", "3:47")]
#[case::root("syn a: Int { Leaf => root.a }", "the root", "3:22")]
#[case::grandparent("inh a: Int { Fork.left => parent.a }", "above", "3:27")]
#[case::both_ways("attr a: Int { Fork => parent.a + left.a }", "a child's child", "3:34")]
#[case::through_a_function(
    "fun f(x: Node): Int = x.left.a; syn a: Int { Top => f(t) }",
    "child",
    "3:23"
)]
#[case::parameters("syn a(x: Int): Int { _ => x }", "parameters", "3:")]
#[case::collection("coll a: [Int] { Leaf => n to self }", "collection", "3:")]
fn what_is_not_classical_is_pointed_out(#[case] attrs: &str, #[case] why: &str, #[case] at: &str) {
    let text = format!("{TREE}{attrs}");
    let report = check(&text).json();
    assert_eq!((&report["classical"], &report["classes"]), (&json!(false), &json!([])));
    assert!(report["not"]["reason"].as_str().unwrap().contains(why), "{report}");
    assert!(report["not"]["place"].as_str().unwrap().contains(&format!("g.ag:{at}")), "{report}");
    let refused = run_with(&[("g.ag", &text)], &["translate", "g.ag", "--to", "plans"]).exits(2);
    assert!(refused.stderr.contains("not classical"));
}

#[rstest]
#[case::any_keyword("attr a: Int { _ => 1 + sum([c.a for c in children]) }", "s-attributed")]
#[case::parent("attr a: Int { _ => if parent == null then 0 else parent.a + 1 }", "l-attributed")]
#[case::function("fun f(x: Node): Int = x.a; syn a: Int { Top => f(t), _ => 0 }", "s-attributed")]
fn the_direction_comes_from_the_equations(#[case] attrs: &str, #[case] strictest: &str) {
    assert_eq!(check(&format!("{TREE}{attrs}")).exits(0).json()["classes"][0], strictest);
}

#[rstest]
#[case("if i == 0 then 0 else xs[i - 1].s", json!("l-attributed"), json!(null))]
#[case("if i + 1 < len(xs) then xs[i + 1].s else 0", json!("alternating"), json!(null))]
#[case("xs[len(xs) - 1].s", json!(null), json!("L([X()])"))]
#[case("if len(xs) > 2 then xs[2].s else 0", json!(null), json!("L([X(), X(), X()])"))]
#[case("xs[i - 2].s + xs[i + 1].s", json!(null), json!("L([X(), X(), X()])"))]
fn a_list_is_judged_element_by_element(
    #[case] equation: &str,
    #[case] strictest: serde_json::Value,
    #[case] witness: serde_json::Value,
) {
    let nodes = "start L; node L(xs: [X]); node X(); syn s: Int { X => h }";
    let report = check(&format!("{nodes} inh h: Int {{ L.xs[i] => {equation} }}")).json();
    assert_eq!((&report["classes"][0], &report["circular"]["term"]), (&strictest, &witness));
}

#[test]
fn a_circular_grammar_is_a_finding_with_its_cycle() {
    let circular = &run(&["check", &example("deep.ag"), "--json"]).exits(1).json()["circular"];
    assert_eq!(circular["term"], "Top(Wrap(Wrap(Wrap(Leaf()))))");
    assert_eq!(circular["cycle"].as_array().unwrap().len(), 8);
    let eval =
        |engine| run(&["eval", &example("deep.ag"), &example("deep.txt"), "--engine", engine]);
    assert!(eval("knuth").exits(1).stdout.contains("cycle"));
    for engine in ["treewalk", "schemes"] {
        assert!(eval(engine).exits(2).stderr.contains("absolutely noncircular"));
    }
    let starved = run(&["check", &example("deep.ag"), "--json", "--max-steps", "900"]).exits(3);
    assert_eq!(starved.json()["open"], true);
}

#[test]
fn a_declared_cycle_is_no_finding_but_one_beside_it_is() {
    let liveness = std::fs::read_to_string(in_repository("papers/extensions/liveness.ag")).unwrap();
    assert_eq!(check(&liveness).exits(0).json()["circular"]["declared"], true);
    let beside = check(&format!("{liveness} syn a: Int {{ While => a }}")).exits(1).json();
    assert_eq!(beside["circular"]["cycle"][0]["attr"], "a");
}

#[test]
fn a_cycle_that_evaluation_avoids_is_marked() {
    let report = check(&format!("{TREE}syn a: Int {{ _ => if true then 1 else a }}")).exits(1);
    assert_eq!(report.json()["circular"]["followed"], false);
}

#[rstest]
#[case::synthesized("syn a: Int { Top => t.a, Leaf => n }", "Fork", "Top(Fork(Leaf(0), Leaf(0)))")]
#[case::inherited("inh a: Int { Fork.left => 1 } syn b: Int { Leaf => a }", "Top", "Top(Leaf(0))")]
#[case::not_classical(
    "syn a(x: Int): Int { Top => x } syn b: Int { Leaf => parent.a(1) + root.a(2) }",
    "Fork",
    "Top(Fork(Leaf(0), Leaf(0)))"
)]
fn a_missing_equation_comes_with_a_tree(
    #[case] attrs: &str,
    #[case] kind: &str,
    #[case] term: &str,
) {
    let missing = &check(&format!("{TREE}{attrs}")).exits(1).json()["missing"];
    assert_eq!(missing.as_array().unwrap().len(), 1, "{missing}");
    assert_eq!([&missing[0]["attr"], &missing[0]["kind"], &missing[0]["term"]], ["a", kind, term]);
}

#[test]
fn a_guarded_read_needs_no_equation() {
    let attrs = "syn a: Int { Top => if t is Leaf then t.a else 0, Leaf => n }";
    let report = check(&format!("{TREE}{attrs}")).exits(0).json();
    assert_eq!((&report["missing"], &report["guarded"][0]["kind"]), (&json!([]), &json!("Fork")));
}

#[test]
fn the_listings_are_stable() {
    let translate = |name, form| run(&["translate", &example(name), "--to", form]).exits(0).stdout;
    insta::assert_snapshot!("binary_schemes", translate("binary.ag", "schemes"));
    insta::assert_snapshot!("offsets_schemes", translate("offsets.ag", "schemes"));
    insta::assert_snapshot!("binary_iag", translate("binary.ag", "iag"));
    let dot = |graphs| run(&["check", &example("crossed.ag"), "--dot", graphs]).exits(0).stdout;
    insta::assert_snapshot!("crossed_graphs", dot("io") + &dot("dependencies"));
}

#[test]
fn equiv_compares_an_ag_with_an_iag() {
    let (ag, iag) = (example("binary.ag"), in_repository("papers/indexical/binary.iag"));
    let bound = ["--max-nodes", "9", "--cases", "20", "--json"];
    let same = run(&[&["equiv", &iag, &ag, "--attr", ".=value"], &bound[..]].concat()).exits(0);
    assert_eq!(same.json()["verdict"], "agree");
    let wrong = std::fs::read_to_string(&iag).unwrap().replace("-length", "-1");
    let args = [&["equiv", &ag, "wrong.iag", "--attr", "value"], &bound[..]].concat();
    let differ = run_with(&[("wrong.iag", &wrong)], &args).exits(1).json();
    assert_eq!(differ["counterexample"]["nodes"], 7);
    let other = in_repository("papers/indexical/while.iag");
    assert!(
        run(&["equiv", &ag, &other, "--attr", "value=."]).exits(2).stderr.contains("cannot read")
    );
    assert!(run(&["equiv", &ag, &iag, "--attr", "scale"]).exits(2).stderr.contains("root"));
}

#[test]
fn a_grammar_without_a_tree_is_in_no_class() {
    let refused = check("start A; node A(x: A); syn a: Int { A => x.a }").exits(2);
    assert!(refused.stderr.contains("no finite tree"));
}
