//! JastAdd projects as `.ag`. The compiled code is the judge of each translation.

use crate::jvm::has_jastadd;
use crate::projects::{Desk, assert_says, desk};
use crate::{Ran, agoracle};
use rstest::rstest;

fn without_java(desk: &Desk, command: &str) -> Ran {
    let mut bare = agoracle();
    bare.current_dir(desk.path("")).env("PATH", "").env_remove("JAVA_HOME");
    Ran::of(bare.args(shlex::split(command).unwrap()))
}

#[rstest]
fn every_attribute_agrees_with_the_compiled_code(
    #[values("blocks", "library", "structure", "rewriting")] name: &str,
) {
    let desk = desk!();
    if name == "blocks" {
        desk.blocks(name, &[])
    } else {
        desk.sample(name)
    }
    let report = desk.run(&format!("translate {name} --to ag --cases 100 --json")).exits(0).json();
    let check = &report["check"];
    assert_eq!(check["verdict"], "agree");
    // These are asked only of nodes that a rewrite may replace.
    let unasked = if name == "rewriting" { &["isNum", "line"][..] } else { &[] };
    let uncompared = check["not_compared"].as_array().unwrap();
    assert!(uncompared.iter().all(|it| unasked.contains(&it.as_str().unwrap())), "{check}");
    desk.write("it.ag", report["text"].as_str().unwrap());
    desk.run("fmt --check it.ag").exits(0);
}

#[test]
fn the_printed_grammar_serves_as_a_specification() {
    let desk = desk!();
    desk.sample("library");
    let text = without_java(&desk, "translate library --to ag --attr problems").exits(0).stdout;
    desk.write("it.ag", &text);
    desk.run("equiv it.ag library --attr problems --max-nodes 3").exits(0);
    desk.write("other.ag", &text.replace("\"no \"", "\"none \""));
    desk.run("equiv other.ag library --attr problems --max-nodes 3").exits(1);
}

#[test]
fn a_departure_of_jastadd_is_a_finding_about_it() {
    let desk = desk!();
    desk.write("ring/Ring.ast", "Ring;");
    let aspect = "aspect Ring {
        syn boolean Ring.reached() circular [false] = entered();
        syn boolean Ring.entered() = reached();
    }";
    desk.write("ring/Ring.jrag", aspect);
    let ran = desk.run("translate ring --to ag").exits(1);
    assert_says(&ran.stderr, &["differ:", "entered = false", "a finding about JastAdd"]);
    assert_says(&ran.stdout, &["syn entered: Bool"]);
}

#[test]
fn a_wrong_translation_is_not_trusted() {
    let desk = desk!();
    desk.blocks("mine", &[]);
    desk.compile("mine", &[], "classes");
    let aspect = std::fs::read_to_string(desk.path("mine/Analyses.jrag")).unwrap();
    desk.write("mine/Analyses.jrag", &aspect.replace("Var.slots() = 1", "Var.slots() = 2"));
    desk.write("agoracle.toml", "classpath = [\"classes\"]\nbuilt-from = [\"mine\"]");
    let ran = desk.run("translate agoracle.toml --to ag --attr slot").exits(1);
    assert_says(&ran.stderr, &["differ:", "slots = 2", "or the translation is wrong"]);
}

#[test]
fn explanations_cite_the_aspects() {
    let desk = Desk::new();
    desk.blocks("mine", &["counter"]);
    desk.write("in.term", r#"Program(Block([Var("x"), Incr(Use("x"))]))"#);
    let why = without_java(&desk, "eval mine in.term --attr decl --why").exits(0);
    assert_says(
        &why.stdout,
        &["decl at /Block/Stmt/1/Target = /Block/Stmt/0  [Names.jrag:5]", "[Names.jrag:16]"],
    );
    assert_says(&why.stderr, &["was not compared with its compiled code"]);
    let trace = without_java(&desk, "trace mine in.term --attr decl").exits(0);
    assert_says(&trace.stdout, &["localLookup"]);
}

#[test]
fn refusals_have_a_place_and_a_count() {
    let desk = Desk::new();
    desk.blocks("mine", &["counter"]);
    let refused = without_java(&desk, "translate mine --to ag").exits(2);
    let said = [
        "33 of 34 equations",
        "not Var.slot",
        "a write to the field `nextSlot`",
        "mine/counter.jrag:4:",
    ];
    assert_says(&refused.stderr, &said);
    assert_eq!(refused.stdout, "");
    assert_says(&without_java(&desk, "check mine").stdout, &said);
    assert_says(
        &without_java(&desk, "translate mine --to ag --attr dcl").exits(2).stderr,
        &["did you mean `decl`"],
    );
    if has_jastadd() {
        let report = desk.run("check mine --json").exits(0).json();
        assert_eq!(report["translation"]["refusals"][0]["place"], "mine/counter.jrag:4:32");
    }
}

#[test]
fn a_refactoring_is_proved_and_a_slip_is_found() {
    let desk = desk!();
    desk.blocks("old", &[]);
    desk.blocks("wrong", &["shadowing"]);
    desk.blocks("new", &["sound-refactoring"]);
    let checked = "agrees with its compiled code on";
    let wrong = desk.run("prove old wrong --attr decl").exits(1);
    assert_says(&wrong.stdout, &["differ: the values differ on this tree", checked]);
    if agoracle_equivalence::solver::Program::find(None).unwrap().is_none() {
        assert!(std::env::var_os("CI").is_none(), "CI may skip no test: there is no solver");
        return eprintln!("skipped the proof: there is no solver");
    }
    let lemmas = crate::in_repository("papers/jastadd/sound-refactoring.lemmas");
    let proved = desk.run(&format!("prove old new --attr decl --lemmas '{lemmas}'")).exits(0);
    assert_says(
        &proved.stdout,
        &["proved: the same value or error", "The translation of new", checked],
    );
}

#[test]
fn a_proof_takes_source_positions_for_any_numbers() {
    let desk = Desk::new();
    for (name, node) in [("own", "this"), ("child", "getItem()")] {
        desk.write(&format!("{name}/A.ast"), "Program ::= Item; Item;");
        let aspect = format!("aspect A {{ syn int Program.line() = {node}.getStartLine(); }}");
        desk.write(&format!("{name}/A.jrag"), &aspect);
    }
    assert_says(&without_java(&desk, "prove own child --attr line").exits(1).stdout, &["differ"]);
}
