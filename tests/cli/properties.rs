//! Properties, as `fuzz` and `check` report them. Their verdicts are tested in `equivalence`.

use crate::{Ran, in_repository, run_with};
use rstest::rstest;

const NODES: &str =
    "start T; sort T = Leaf | Fork; node Leaf(value: Int); node Fork(left: T, right: T);
    syn total: Int { Leaf => value, Fork => left.total + right.total }
    property own(n: Node) = n is Leaf implies n.total == n.value;
    property untested(n: Node) = n is Leaf and n is Fork implies false;
    property grows(n: Node) = n is Fork implies n.total >= n.left.total;";

fn run(command: &str) -> Ran {
    let files = [
        ("g.ag", NODES),
        ("plain.ag", "start A; node A();"),
        ("good.term", "Fork(Leaf(1), Leaf(2))"),
        ("bad.term", "Fork(Leaf(1), Leaf(-2))"),
        ("leaf.term", "Leaf(1)"),
    ];
    run_with(&files, &command.split(' ').collect::<Vec<_>>())
}

#[rstest]
#[case("fuzz g.ag --max-nodes 3", 1, "fails: grows, on this tree of 3 nodes")]
#[case("fuzz g.ag --max-nodes 3 --property own", 0, "holds: own")]
#[case(
    "fuzz g.ag --max-nodes 3 --property own --property untested",
    3,
    "open: untested: its premise"
)]
#[case("fuzz g.ag --max-nodes 1 --property grows", 3, "never true")]
#[case("check g.ag good.term --property grows", 0, "checked on 1 input")]
#[case("check g.ag leaf.term --property grows", 3, "never true")]
#[case("check g.ag leaf.term good.term --property grows", 0, "checked on 2 inputs")]
#[case("check g.ag good.term bad.term", 1, "fails: grows, on bad.term")]
#[case("fuzz g.ag --property grow", 2, "did you mean `grows`?")]
#[case("fuzz plain.ag --property grows", 2, "has no property")]
#[case("check plain.ag leaf.term", 2, "has no property")]
#[case("check g.ag --property own", 2, "name the inputs")]
#[case("check g.ag missing.term", 2, "missing.term")]
#[case("fuzz g.ag --property own --assume total", 2, "no Bool attribute `total`")]
#[case("fuzz g.ag --property own --shard 1/2", 2, "--shard is not for properties")]
#[case("fuzz g.ag --shard 1/2", 2, "--shard is not for properties")]
#[case("fuzz g.ag --project plain.ag", 2, "not a JastAdd project")]
#[case("fuzz g.ag --deny cycle --max-nodes 3 --cases 4", 1, "fails: grows")]
#[case("fuzz g.ag --deny cycle --property own --cases 30 --json", 0, r#""properties":{"format""#)]
#[case("fuzz g.ag --attr total --cases 4", 0, "properties are not checked")]
fn the_exit_status_tells_the_verdict(#[case] command: &str, #[case] code: i32, #[case] said: &str) {
    let ran = run(command).exits(code);
    assert!(ran.stdout.contains(said) || ran.stderr.contains(said), "{ran:?}");
}

#[test]
fn json_has_each_verdict() {
    let report = run("fuzz g.ag --max-nodes 3 --json").exits(1).json();
    assert_eq!((&report["format"], &report["version"]), (&"agoracle-properties".into(), &1.into()));
    let verdicts = [0, 1, 2].map(|nth| report["properties"][nth]["verdict"].as_str().unwrap());
    assert_eq!(verdicts, ["holds", "open", "fails"]);
    assert_eq!(report["properties"][2]["counterexample"]["answer"]["attr"], "grows(/)");
}

#[test]
fn a_counterexample_is_replayed_and_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let run = |args: &[&str]| Ran::of(crate::agoracle().current_dir(&folder).args(args));
    std::fs::write(at("g.ag"), NODES).unwrap();
    let report = run(&["fuzz", "g.ag", "--max-nodes", "3", "--html", "p.html", "--json"]).exits(1);
    assert!(std::fs::read_to_string(at("p.html")).unwrap().contains(r#""call":"total""#));

    let case =
        report.json()["properties"][2]["counterexample"]["case"].as_str().unwrap().to_owned();
    assert!(run(&["replay", &case]).exits(1).stdout.contains("grows(/) at /: false"));
    let mended = std::fs::read_to_string(at(&case)).unwrap().replace("Leaf => value", "Leaf => 0");
    std::fs::write(at(&case), mended).unwrap();
    assert!(run(&["replay", &case]).exits(0).stdout.contains("holds  property"));
}

/// Each mistake is made in a copy of the shipped analysis, which the shipped properties import.
#[rstest]
#[case::as_shipped("renaming", "", "", 0)]
#[case::a_name_is_special(
    "renaming",
    "Use => lookup(name),",
    r#"Use => if name == "x" then unknownDecl else lookup(name),"#,
    1
)]
#[case::any_name_will_do("resolves", "let found = finddecl(s, items);", "let found = items[0];", 1)]
#[case::the_outer_wins(
    "nearest",
    "Block       =>\n    if locallookup(s) != unknownDecl",
    "Block => if parent.lookup(s) == unknownDecl",
    1
)]
fn picojavas_properties_catch_mistakes(
    #[case] property: &str,
    #[case] right: &str,
    #[case] wrong: &str,
    #[case] code: i32,
) {
    let names = ["common.ag", "lookup.ag", "properties.ag"];
    let read =
        |name| std::fs::read_to_string(in_repository(&format!("papers/saiga/picojava/{name}")));
    let [common, lookup, properties] = names.map(|name| read(name).unwrap());
    assert!(lookup.contains(right));
    let texts = [common, lookup.replace(right, wrong), properties];
    let files = [0, 1, 2].map(|nth| (names[nth], &*texts[nth]));
    run_with(&files, &["fuzz", "properties.ag", "--property", property, "--max-nodes", "6"])
        .exits(code);
}

#[rstest]
#[case::helpers_use_its_answers(
    "syn bound: Bool { Use => decl != null } property p(u: Node) = u is Use implies u.bound == (u.lookup(u.name) != null);",
    0,
    "The project answers decl, lookup."
)]
#[case::not_the_grammars_equation(
    "syn isDuplicate: Bool { _ => false } property p(d: Node) = d is Decl implies not d.isDuplicate;",
    1,
    "isDuplicate at /block/stmts/1 = true"
)]
#[case::nothing_of_the_project(
    "syn own: Bool { _ => true } property p(n: Node) = n.own;",
    3,
    "reads no attribute"
)]
#[case::nothing_in_fact("property p(n: Node) = true or n.decl == null;", 3, "never asked")]
#[case::not_declared_there(
    "property p(n: Node) = n.lookup(\"a\") == n.lookup(\"a\");",
    1,
    "has no `lookup` at this `Program`"
)]
#[case::of_another_type(
    "syn isDuplicate: Int { _ => 0 } property p(d: Node) = d is Decl implies d.isDuplicate == 0;",
    3,
    "which is no Int"
)]
#[case::a_second_tree("syn twice: Node grafted { Program => Program(Block([copy(s) for s in block.stmts ++ block.stmts])) }
    syn isDuplicate: Bool { _ => false }
    property p(d: Node) = d is Var and d.parent.parent == d.root implies not d.root.twice.block.stmts[1].isDuplicate;", 1, "of the built tree = true")]
fn a_project_answers_in_place_of_the_equations(
    #[case] more: &str,
    #[case] code: i32,
    #[case] said: &str,
) {
    if !crate::jvm::has_jastadd() {
        return;
    }
    let grammar =
        std::fs::read_to_string(in_repository("papers/jastadd/blocks.ag")).unwrap() + more;
    let project = in_repository("papers/jastadd/blocks");
    let args = ["fuzz", "g.ag", "--project", &project, "--max-nodes", "4"];
    let ran = run_with(&[("g.ag", &grammar)], &args).exits(code);
    assert!(ran.stdout.contains(said), "{ran:?}");
}

#[rstest]
#[case("default-parameter", "decl", "/stmts/1/params/0/init", ["/stmts/0", "/stmts/1/stmts/0"])]
#[case("dollar-in-name", "decl", "/refs/0", ["/classes/0", "null"])]
#[case("foreach-scope", "decl", "/main/stmts/1/block/stmts/0/exp", ["/main/stmts/0", "null"])]
#[case("import-cycle", "decls", "/units/0/class/supers/0", ["{/units/2/class/nested/0/nested/0}", ": cycle"])]
#[case("static-import", "decls", "/units/1/classes/0/members/0/type", ["{}", "{/units/0/classes/0/members/1}"])]
#[case("try-resources", "decl", "/classes/0/members/0/block/stmts/0/resources/1/exp", ["/resources/0", "null"])]
fn each_bug_shows_on_its_witness(
    #[case] bug: &str,
    #[case] attr: &str,
    #[case] at: &str,
    #[case] endings: [&str; 2],
) {
    for (version, ending) in ["right.ag", "wrong.ag"].into_iter().zip(endings) {
        let [grammar, input] =
            [version, "witness.txt"].map(|file| format!("papers/bugs/{bug}/{file}"));
        let ran =
            crate::run(&["eval", &grammar, &input, "--attr", attr, "--at", at]).without_places();
        assert!(ran.stdout.lines().next().is_some_and(|line| line.ends_with(ending)), "{ran:?}");
    }
}

#[rstest]
fn a_property_tells_the_versions_apart(#[values("captured-limit", "foreach-scope")] bug: &str) {
    for (version, code) in [("right.ag", 0), ("wrong.ag", 1)] {
        let [grammar, input] =
            [version, "witness.txt"].map(|file| format!("papers/bugs/{bug}/{file}"));
        crate::run(&["check", &grammar, &input]).exits(code);
    }
}
