//! `conform` and `serve`.

use crate::{Ran, agoracle, run, run_with};
use rstest::rstest;
use std::fs;

fn serve() -> String {
    format!("{} serve", shlex::try_quote(env!("CARGO_BIN_EXE_agoracle")).unwrap())
}

/// Answers 7 to any one question, which is right for `rule/constant` and wrong for the others.
const SEVEN: &str = r#"read -r line
echo '{"protocol":1,"name":"a <b> & c","version":"0","features":[]}'
while read -r line; do
  id=${line#*\"id\":}
  echo "{\"id\":${id%%,*},\"answers\":[{\"outcome\":\"value\",\"value\":7}]}"
done"#;

const TWO_CASES: [&str; 7] =
    ["conform", "--adapter", "sh seven", "--filter", "rule/constant", "--filter", "parent-of-root"];

#[test]
fn our_own_evaluator_passes_the_whole_suite() {
    let report =
        run(&["conform", "--adapter", &serve(), "--json", "--timeout", "10m"]).exits(0).json();
    assert!(report["cases"].as_u64().unwrap() >= 300);
    assert_eq!(report["passed"], report["cases"]);
}

#[test]
fn a_limit_is_neither_a_pass_nor_a_failure() {
    let starved = serve() + " --max-steps 3";
    let args = ["conform", "--adapter", &starved, "--filter", "tall-tree", "--json"];
    let report = run(&args).exits(3).json();
    assert_eq!([&report["passed"], &report["failed"], &report["unknown"]], [0, 0, 1]);
}

#[test]
fn a_limit_that_is_listed_as_known_leaves_the_run_a_pass() {
    let starved = serve() + " --max-steps 500";
    let args =
        ["conform", "--adapter", &starved, "--filter", "rounds-1100", "--known-failures", "k"];
    let list = [("k", "agoracle known-failures 1\nsize/rounds-1100\n")];
    run_with(&list, &[&args[..], &["--filter", "rule/constant"]].concat()).exits(0);
    assert!(run_with(&list, &args).exits(1).stdout.contains("nothing passed"));
}

#[cfg(unix)]
#[test]
fn a_wrong_tree_behind_the_right_name_fails() {
    let misreads = r#"while read -r line; do printf '%s\n' "$line" | sed '/"load"/s/"value":2/"value":3/g'; done"#;
    let adapter = format!("{misreads} | {}", serve());
    let args = ["conform", "--adapter", "sh misreads", "--filter", "rule/graft-inside"];
    let ran = run_with(&[("misreads", &adapter)], &args).exits(1);
    assert!(
        ran.stdout
            .contains("expected Box([Num(3), Wrap(Num(4))]), got Box([Num(3), Wrap(Num(5))])"),
        "{ran:?}"
    );
}

#[cfg(unix)]
#[test]
fn skipping_everything_is_no_pass() {
    let ran =
        run_with(&[("seven", SEVEN)], &["conform", "--adapter", "sh seven", "--feature", "grafts"]);
    assert!(ran.exits(1).stdout.contains("nothing was checked"));
}

#[cfg(unix)]
#[rstest]
#[case("agoracle known-failures 1\n", 1, "expected null, got 7")]
#[case("agoracle known-failures 1\r\nrule/parent-of-root # why\r\nrule/graft\r\n", 0, "(1 known)")]
#[case("agoracle known-failures 1\nrule/parent-of-root\nrule/constant", 1, "UNEXPECTED PASS")]
#[case("agoracle known-failures 1\nrule/constnat\n", 2, "did you mean `rule/constant`?")]
#[case("agoracle known-failures 2\n", 2, "has version 2")]
#[case("", 2, "expected `agoracle known-failures 1`")]
fn known_failures(#[case] list: &str, #[case] code: i32, #[case] said: &str) {
    let args = [&TWO_CASES[..], &["--known-failures", "known"]].concat();
    let ran = run_with(&[("seven", SEVEN), ("known", list)], &args).exits(code);
    assert!(ran.stdout.contains(said) || ran.stderr.contains(said), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn reports_are_written_and_known_failures_updated() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let conform =
        |more: &[&str]| Ran::of(agoracle().current_dir(&folder).args(TWO_CASES).args(more));
    fs::write(folder.path().join("seven"), SEVEN).unwrap();
    conform(&["--junit", "report.xml", "--html", "report.html"]).exits(1);
    assert!(read("report.xml").contains(r#"name="a &lt;b&gt; &amp; c 0" tests="2""#));
    assert_eq!(read("report.xml").matches("<failure").count(), 1);
    assert!(read("report.html").contains("ask / up") && !read("report.html").contains("a <b>"));

    let kept = "agoracle known-failures 1\n# Why.\nrule/graft # Not run.\n";
    fs::write(folder.path().join("known"), format!("{kept}rule/constant\n")).unwrap();
    conform(&["--known-failures", "known", "--update-known-failures"]).exits(0);
    assert_eq!(read("known"), format!("{kept}rule/parent-of-root\n"));
}

#[rstest]
#[case(&["--list", "--feature", "circlar"], "did you mean `circular`?")]
#[case(&["--list", "--filter", "nonesuch"], "no case has `nonesuch`")]
#[case(&["--list", "--filter", "graft", "--feature", "maps"], "leave no case")]
#[case(&["--adapter", "./nonesuch"], "cannot start")]
#[case(&["--adapter", "a", "--adapter", "b", "--known-failures", "k"], "once for each")]
#[case(&[], "required")]
fn misuse_is_explained(#[case] args: &[&str], #[case] said: &str) {
    let ran = run(&[&["conform"], args].concat()).exits(2);
    assert!(ran.stderr.contains(said), "{ran:?}");
}

#[test]
fn an_exported_case_runs_without_the_suite() {
    let folder = tempfile::tempdir().unwrap();
    let id = "combo/edit-rebuilds-graft-with-argument";
    Ran::of(agoracle().current_dir(&folder).args(["conform", "--export", ".", "--filter", id]))
        .exits(0);
    let case = folder.path().join(id);
    let read = |name| fs::read_to_string(case.join(name)).unwrap();
    let eval = ["eval", "grammar.ag", "input.term", "--script", "script.txt", "--json"];
    assert_eq!(Ran::of(agoracle().current_dir(&case).args(eval)).stdout, read("expected.jsonl"));

    let requests = fs::File::open(case.join("requests.jsonl")).unwrap();
    let replies = Ran::of(agoracle().arg("serve").stdin(requests)).exits(0).json_lines();
    let wanted = read("replies.jsonl");
    let wanted: serde_json::Value = serde_json::from_str(wanted.lines().last().unwrap()).unwrap();
    assert_eq!(replies[1]["answers"], wanted["answers"]);
}

#[test]
fn serve_survives_a_bad_request_and_refuses_a_bad_line() {
    let mut requests = tempfile::tempfile().unwrap();
    let lines = r#"{"op":"run","id":4,"grammar":0,"tree":[],"named":{},"script":[]}
nonsense"#;
    std::io::Write::write_all(&mut requests, lines.as_bytes()).unwrap();
    std::io::Seek::rewind(&mut requests).unwrap();
    let ran = Ran::of(agoracle().arg("serve").stdin(requests)).exits(2);
    assert_eq!(ran.stdout, "{\"id\":4,\"failed\":\"no such grammar is loaded\"}\n");
    assert!(ran.stderr.contains("request 2 is not understood"));
}

#[test]
fn deep_expressions_and_values_cross_the_wire() {
    let (sum, open, close) = (["n"; 900].join(" + "), "[".repeat(300), "]".repeat(300));
    let grammar = format!(
        "start A; node A(n: Int); syn a: Int {{ A => {sum} }} syn b: {open}Int{close} {{ A => {open}n{close} }}"
    );
    let args = ["fuzz", "g.ag", "--adapter", &serve(), "--cases", "1", "--no-theorems", "--json"];
    let limits = ["--max-steps", "10000000"];
    let report =
        crate::run_with(&[("g.ag", &grammar)], &[&args[..], &limits].concat()).exits(0).json();
    assert_eq!(report["laws"]["agreement"]["checked"], 1);
}

#[rstest::rstest]
#[case::deep(2_000, 0, "no such grammar is loaded")]
#[case::too_deep(10_000, 2, "it is nested more than 10000 deep")]
fn serve_reads_lines_up_to_a_depth(#[case] depth: usize, #[case] exit: i32, #[case] said: &str) {
    let (open, close, quoted) = ("[".repeat(depth), "]".repeat(depth), "[".repeat(20));
    let ask = format!(r#"{{"op":"ask","node":0,"attr":"\"{quoted}","args":{open}{close}}}"#);
    let line =
        format!(r#"{{"op":"run","id":4,"grammar":0,"tree":[],"named":{{}},"script":[{ask}]}}"#);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("requests"), line).unwrap();
    let requests = fs::File::open(folder.path().join("requests")).unwrap();
    let ran = Ran::of(agoracle().arg("serve").stdin(requests)).exits(exit);
    assert!((ran.stdout + &ran.stderr).contains(said));
}

#[test]
fn the_suite_has_the_examples_as_they_are() {
    let read = |path: &str| fs::read_to_string(crate::in_repository(path)).unwrap();
    let copies = crate::docs::files("conformance/suite/papers".as_ref());
    assert!(!copies.is_empty());
    for copy in &copies {
        let example = copy.strip_prefix("conformance/suite").unwrap().to_str().unwrap();
        assert_eq!(read(copy.to_str().unwrap()), read(example), "copy {example} into the suite");
    }
}
