//! Inputs ten times as large, measured by what is printed and by budgets of steps.

use crate::{in_repository, run_with};
use rstest::rstest;

const WIDE: &str = r#"start P; node P(items: [I]) = items; node I(v: Int) = v ";";
    syn total: Int { P => sum([i.own for i in items]) }  syn own: Int { I => v }
    inh pos: Int { P.items[i] => if i == 0 then 0 else items[i - 1].pos + 1 }
    syn last: Int { P => items[len(items) - 1].pos }  coll all: [Int] { I => v to parent }"#;
const DEEP: &str = r#"start E; sort E = Z | S; node Z() = "z"; node S(e: E) = "(" e ")";
    syn d: Int { Z => 0, S => e.d + 1 }"#;

fn nested(depth: usize) -> String {
    format!("{}z{}", "(".repeat(depth), ")".repeat(depth))
}

#[rstest]
#[case::deep("g.ag", DEEP, "d", nested(400))]
#[case::along_a_list("g.ag", WIDE, "last", "1;".repeat(100))]
#[case::collected("g.ag", WIDE, "all", "1;".repeat(200))]
#[case::indexical(
    "g.iag",
    "root d\n%%\n%%\nS -> \"(\" S \")\"\n d = child(d, 0) + 1;\nS -> \"z\"\n d = 0;\n",
    "d",
    nested(400)
)]
fn a_line_of_a_trace_is_short_however_large_the_input(
    #[case] name: &str,
    #[case] grammar: &str,
    #[case] attr: &str,
    #[case] input: String,
) {
    let files = [(name, grammar), ("in", &input)];
    let each_step = name.ends_with(".ag").then_some("--steps");
    let args = Vec::from_iter(["trace", name, "in", "--attr", attr].into_iter().chain(each_step));
    let trace = run_with(&files, &args).exits(0).stdout;
    let steps: Vec<&str> = trace.lines().rev().skip(1).collect();
    let longest = steps.iter().max_by_key(|line| line.len()).unwrap();
    assert!(steps.len() > 400 && longest.len() < 900, "{longest}");
    assert!(trace.len() < 200 * steps.len(), "{} bytes in {} lines", trace.len(), steps.len());
}

#[test]
fn a_step_within_much_is_shown_by_itself_under_the_same_keys() {
    let files = [("g.ag", DEEP), ("in", &nested(100))];
    let lines = run_with(&files, &["trace", "g.ag", "in", "--json"]).exits(0).json_lines();
    let step = lines.iter().find(|line| line["before"] == "… ⟨#99…/e/e/e⟩.e").unwrap();
    assert_eq!([&step["rule"], &step["after"]], ["AttrApp", "… ⟨#100…/e/e/e⟩"]);
    let keys: Vec<&String> = step.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["step", "rule", "rules", "before", "after"]);
}

#[test]
fn why_explains_a_wide_tree_in_steps_that_grow_as_it_does() {
    for count in [3_000, 30_000] {
        let (input, steps) = ("1;".repeat(count), (100 * count).to_string());
        let args = ["eval", "g.ag", "in", "--attr", "total", "--why", "--max-steps", &steps];
        let why =
            run_with(&[("g.ag", WIDE), ("in", &input)], &args).exits(0).without_places().stdout;
        assert!(why.starts_with(&format!("total at / = {count}  [g.ag:2]\n")), "{why}");
        assert!(why.contains("├ own at /items/7 = 1  [g.ag:2]"), "{why}");
        assert!(why.ends_with(&format!("└ … {} more\n", count - 8)), "{why}");
    }
}

#[test]
fn answers_stay_right_when_outdated_values_are_cleared_away() {
    let grammar = "start P; node P(items: [I]); node I(v: Int);
        fun twice(xs: [Int], n: Int): [Int] = if n == 0 then xs else twice(concat([xs, xs]), n - 1);
        syn big: Int { P => sum([x for x in twice([i.v for i in items], 14)]) div 16384 }";
    let script: String = (1..=40).map(|n| format!("insert /items/0 I({n})\nask / big\n")).collect();
    let files = [("g.ag", grammar), ("t.term", "P([])"), ("s", &script)];
    let ran = run_with(&files, &["eval", "g.ag", "t.term", "--script", "s"]).exits(0);
    let sums: String = (1..=40).map(|n| format!("big at / = {}\n", n * (n + 1) / 2)).collect();
    assert_eq!(ran.stdout, sums);
}

#[test]
fn an_error_in_source_text_suggests_only_what_can_come_next() {
    let grammar = in_repository("papers/saiga/picojava/lookup.ag");
    let error = run_with(&[("in", "a (")], &["eval", &grammar, "in"]).exits(2).stderr;
    let expected = error.lines().next().unwrap();
    assert!(["a name", "`=`", "`.`"].iter().all(|next| expected.contains(next)), "{error}");
    assert!(!expected.contains([';', '{']), "{error}");
}
