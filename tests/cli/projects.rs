//! JastAdd projects. Each set of sources is built once, and then comes from the cache.

use crate::jvm::has_jastadd;
use crate::{Ran, agoracle, in_repository};
use rstest::rstest;
use serde_json::Value as Json;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A fresh folder to work in.
pub struct Desk(tempfile::TempDir);

macro_rules! desk {
    () => {
        match has_jastadd() {
            true => Desk::new(),
            false => return,
        }
    };
}

pub(crate) use desk;

impl Desk {
    pub fn new() -> Desk {
        Desk(tempfile::tempdir().expect("there is room"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn copy(&self, from: &Path, name: &str) {
        if !from.is_dir() {
            std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
            std::fs::copy(from, self.path(name)).unwrap();
            return;
        }
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            self.copy(&entry.path(), &format!("{name}/{}", entry.file_name().display()));
        }
    }

    /// `blocks` with some variants, in a folder of this name.
    pub fn blocks(&self, name: &str, variants: &[&str]) {
        self.copy(in_repository("papers/jastadd/blocks").as_ref(), name);
        for variant in variants {
            let file = in_repository(&format!("papers/jastadd/variants/{variant}.jrag"));
            self.copy(file.as_ref(), &format!("{name}/{variant}.jrag"));
        }
    }

    pub fn sample(&self, name: &str) {
        self.copy(in_repository(&format!("tests/cli/project-files/{name}")).as_ref(), name);
    }

    pub fn run(&self, command: &str) -> Ran {
        Ran::of(agoracle().current_dir(&self.0).args(shlex::split(command).unwrap()))
    }

    /// Builds a project as its authors would, and keeps only the classes.
    pub fn compile(&self, project: &str, flags: &[&str], to: &str) {
        let cache = crate::cache().join("libraries");
        let jars =
            cache.read_dir().unwrap().map(|one| one.unwrap().path().join("lib/jastadd-2.3.6.jar"));
        let jar = jars.into_iter().find(|jar| jar.exists()).unwrap();
        std::fs::create_dir_all(self.path(to)).unwrap();
        let script = format!(
            "java -jar \"$0\" --o={to} {} {project}/*.ast {project}/*.jrag && javac -nowarn -d {to} $(find {to} -name '*.java') && find {to} -name '*.java' -delete",
            flags.join(" ")
        );
        Ran::of(Command::new("sh").current_dir(&self.0).args(["-c", &script]).arg(jar)).exits(0);
    }
}

fn findings(report: &Json) -> BTreeSet<String> {
    let all = report["findings"].as_array().unwrap().iter();
    all.map(|one| format!("{} {} {}", one["law"], one["symptom"], one["nodes"]).replace('"', ""))
        .collect()
}

fn detail<'a>(report: &'a Json, symptom: &str) -> &'a str {
    let mut all = report["findings"].as_array().unwrap().iter();
    all.find(|one| one["symptom"] == symptom).unwrap()["detail"].as_str().unwrap()
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}

const FAULTY: [&str; 8] =
    ["counter", "crash", "cycle", "hash-order", "identity", "mutation", "mutual", "theft"];

#[test]
fn each_law_fails_on_its_variant_and_each_fault_is_told_once() {
    let desk = desk!();
    desk.blocks("faulty", &FAULTY);
    let report = desk.run("fuzz faulty --cases 700 --json").exits(1).json();
    let expected = [
        "cache-irrelevance slot 3",
        "cache-irrelevance startsAtZero 3",
        "determinism firstUse 6",
        "no-cycle callDepth 10",
        "no-cycle constant 6",
        "no-error NullPointerException in Call.errors 4",
        "one-place reset 4",
        "order localNames 2",
        "order slot 4",
    ];
    // Hash codes are chance, so the smallest tree that shows them may be missed.
    let by_chance = |one: String| if one.contains("firstUse") { expected[2].into() } else { one };
    assert_eq!(findings(&report).into_iter().map(by_chance).collect::<Vec<_>>(), expected);
    assert_says(
        detail(&report, "localNames"),
        &["after takenNames at /Block", "faulty/mutation.jrag:5"],
    );
    assert_says(detail(&report, "constant"), &["Const.constant, faulty/cycle.jrag:3"]);
    assert_says(detail(&report, "firstUse"), &["It also changes: isFirstUse."]);
    assert_says(detail(&report, "startsAtZero"), &["--cache=none"]);
    assert_eq!(desk.path("faulty").read_dir().unwrap().count(), 3 + FAULTY.len());

    for finding in report["findings"].as_array().unwrap() {
        let replayed = desk.run(&format!("replay {} --json", finding["case"])).exits(1).json();
        assert_eq!(replayed["laws"][finding["law"].as_str().unwrap()], "fails", "{finding}");
    }
    let mut all = report["findings"].as_array().unwrap().iter();
    let case = &all.find(|one| one["symptom"] == "constant").unwrap()["case"];
    desk.blocks("mended", &[]);
    desk.run(&format!("replay {case} --project mended")).exits(0);
    std::fs::remove_dir_all(desk.path("faulty")).unwrap();
    assert_says(
        &desk.run(&format!("replay {case}")).exits(2).stderr,
        &["there is no faulty", "--project"],
    );
}

#[test]
fn a_sound_project_with_partial_attributes_has_no_finding() {
    let desk = desk!();
    desk.blocks("sound", &["partial", "sound-refactoring"]);
    let ran = desk.run("fuzz sound --cases 400").exits(0);
    assert_says(&ran.stdout, &["No finding in 400 cases", "makes a finding: literal."]);
    assert!(!ran.stdout.contains("No value was compared"), "{ran:?}");
    assert!(!desk.path("findings").exists());

    let strict = desk.run("fuzz sound --cases 100 --deny error --json").exits(1).json();
    assert_eq!(
        findings(&strict),
        ["no-error UnsupportedOperationException in Expr.literal 4".into()].into()
    );
    assert_eq!(
        findings(&desk.run("fuzz sound --cases 100 --attr literal --json").exits(1).json()).len(),
        1
    );
    desk.run("fuzz sound --cases 100 --attr procedure --attr slotsFrom").exits(0);
    // Where an attribute is never defined, nothing was checked.
    desk.run("fuzz sound --cases 3 --attr procedure").exits(3);
    assert_says(&desk.run("fuzz sound --attr literl").exits(2).stderr, &["did you mean `literal`"]);
}

#[test]
fn a_hang_is_found_and_the_search_goes_on() {
    let desk = desk!();
    desk.blocks("endless", &["oscillation"]);
    desk.write("endless/agoracle.toml", "timeout = '300ms'");
    let report = desk.run("fuzz endless --cases 100 --json").exits(1).json();
    assert_eq!(findings(&report), ["no-cycle isOdd 4".into()].into());
    assert_eq!(report["cases"], 100);
    assert_says(detail(&report, "isOdd"), &["no answer", "endless/oscillation.jrag:3"]);
    desk.blocks("blocks", &[]);
    let open = desk.run("equiv endless blocks --attr isOdd=isKnown --max-nodes 4 --assume errors");
    assert_says(&open.exits(2).stderr, &["must be a Boolean"]);
}

#[test]
fn known_findings_hide_only_themselves() {
    let desk = desk!();
    desk.blocks("faulty", &FAULTY);
    desk.run("fuzz faulty --cases 9 --known-findings known").exits(2);
    desk.run("fuzz faulty --cases 60 --attr slot --known-findings known --update-known-findings")
        .exits(1);
    desk.run("fuzz faulty --cases 60 --attr slot --known-findings known").exits(0);
    let others = desk
        .run("fuzz faulty --cases 60 --attr slot --attr localNames --known-findings known --json");
    let expected = ["order localNames 2".into(), "one-place reset 4".into()];
    assert_eq!(findings(&others.exits(1).json()), expected.into());
}

#[test]
fn shards_of_a_project_merge() {
    let desk = desk!();
    desk.blocks("faulty", &FAULTY);
    for part in 1..=2 {
        let shard = desk.run(&format!(
            "fuzz faulty --cases 40 --attr reset --shard {part}/2 --json --out parts"
        ));
        desk.write(&format!("{part}.json"), &shard.stdout);
    }
    let report = desk.run("merge 1.json 2.json --json").exits(1).json();
    assert_eq!(findings(&report), ["one-place reset 4".into()].into());
    assert!(desk.path(report["findings"][0]["test"].as_str().unwrap()).exists());
}

#[rstest]
#[case("blocks new --attr decl", 1, "differ: the values differ on this tree of 6 nodes")]
#[case("blocks.ag new --attr decl", 1, "decl = /block/stmts/")]
#[case("new blocks --attr lookup", 1, "lookup(\"a\")")]
#[case("blocks sound --attr decl", 0, "agree")]
#[case("sound blocks.ag --attr lookup", 0, "arguments:")]
#[case("blocks sound --attr core", 0, "agree")]
#[case("blocks faulty --attr slot", 1, "on this tree of 4 nodes")]
#[case("blocks faulty --attr returns=callDepth --max-nodes 4", 1, "callDepth = 0")]
#[case("blocks faulty --attr errors", 1, "faulty fails")]
#[case("faulty faulty --attr core=reset", 1, "Assign(Use(\"a\"), Num(0))")]
#[case("sound sound --attr procedure --max-nodes 3", 3, "unknown")]
#[case("blocks sound --attr decl=lookup", 2, "parameters differ")]
fn versions_are_compared(#[case] args: &str, #[case] code: i32, #[case] says: &str) {
    let desk = desk!();
    desk.blocks("blocks", &[]);
    desk.blocks("new", &["shadowing"]);
    desk.blocks("sound", &["partial", "sound-refactoring"]);
    desk.blocks("faulty", &FAULTY);
    desk.copy(in_repository("papers/jastadd/blocks.ag").as_ref(), "blocks.ag");
    let bound = if args.contains("--max-nodes") { "" } else { "--max-nodes 6" };
    let ran = desk.run(&format!("equiv {args} {bound}")).exits(code);
    assert_says(&(ran.stdout + &ran.stderr), &[says]);
}

#[test]
fn a_specification_is_held_to_the_trees_that_it_builds() {
    let desk = desk!();
    desk.blocks("blocks", &[]);
    let spec = std::fs::read_to_string(in_repository("papers/jastadd/blocks.ag")).unwrap();
    let core = "syn core: Node grafted { Incr => Assign(target, Add(target, Num(1))) }";
    desk.write("right.ag", &format!("{spec}{core}"));
    desk.write("wrong.ag", &format!("{spec}{}", core.replace("Num(1)", "Num(2)")));
    desk.run("equiv right.ag blocks --attr core --max-nodes 5").exits(0);
    desk.run("equiv blocks wrong.ag --attr core --max-nodes 5").exits(1);
    desk.write(
        "other.ag",
        &spec.replace("node Var(name: Name)", "node Var(name: Name, size: Int)"),
    );
    let refused = desk.run("equiv blocks other.ag --attr decl").exits(2);
    assert_says(&refused.stderr, &["`Var` is (Name: a string) on the left"]);
}

#[test]
fn what_equations_look_for_in_names_and_numbers_is_tried() {
    let desk = desk!();
    desk.blocks("picky", &[]);
    let equations = "aspect Picky {
        syn boolean ASTNode.never() = false;
        syn boolean Use.isLong() = getName().length() > 3;
        syn boolean Use.isHidden() = getName().startsWith(\"_\") && !getName().endsWith(\"_\");
        syn boolean Use.isLoud() = !getName().toLowerCase().equals(getName());
        syn boolean Num.isLarge() = getValue() > 1000;
    }";
    desk.write("picky/Picky.jrag", equations);
    desk.write("picky/testfiles/dump.ast", "not a grammar");
    for attribute in ["isLong", "isHidden", "isLoud", "isLarge"] {
        desk.run(&format!("equiv picky picky --attr {attribute}=never --max-nodes 4")).exits(1);
    }
}

#[test]
fn eval_answers_each_question_alone() {
    let desk = desk!();
    desk.blocks("faulty", &FAULTY);
    desk.write("in.term", r#"Program(Block([Var("a\t\\\"é"), Var("b"), Call(Use("c"))]))"#);
    let slots = desk.run("eval faulty in.term --attr slot").exits(0).stdout;
    assert_eq!(slots, "slot at /Block/Stmt/0 = 0\nslot at /Block/Stmt/1 = 0\n");
    let found =
        desk.run(r#"eval faulty in.term --attr 'lookup("a\t\\\"é")' --at /Block/Stmt/1 --json"#);
    assert_eq!(found.exits(0).json()["value"]["node"], "/Block/Stmt/0");
    let crash = desk.run("eval faulty in.term --attr errors").exits(1).stdout;
    assert_says(&crash, &["NullPointerException", "faulty/crash.jrag:3"]);
    desk.run("eval faulty in.term --attr returns").exits(3);
    assert_says(
        &desk.run("eval faulty in.term --attr decl --at /").exits(2).stderr,
        &["this Program has no `decl`"],
    );
    desk.write("big.term", "Program(Block([Const(\"a\", Num(4294967296))]))");
    assert_says(&desk.run("eval faulty big.term").exits(2).stderr, &["Num.Value is a int"]);
    desk.write("in.txt", "var a;");
    assert_says(&desk.run("eval faulty in.txt").exits(2).stderr, &["no parser", "helper"]);
}

#[test]
fn classes_without_annotations_are_read_through_their_ast_files() {
    let desk = desk!();
    desk.blocks("old/src", &["counter", "theft"]);
    desk.compile("old/src", &["--package=a.b", "--generateAnnotations=false"], "classes");
    Ran::of(Command::new("jar").current_dir(&desk.0).args([
        "cf",
        "old/old.jar",
        "-C",
        "classes",
        ".",
    ]))
    .exits(0);
    let report = desk.run("fuzz old/old.jar --cases 60 --json").exits(1).json();
    let expected = ["cache-irrelevance slot 3", "one-place reset 4", "order slot 4"];
    assert_eq!(findings(&report), expected.map(String::from).into());
    assert_says(detail(&report, "reset"), &["theft.jrag:3"]);
    assert_says(&desk.run("check classes").exits(2).stderr, &["too old", "built-from"]);
}

#[test]
fn a_kind_without_components_is_built_in_every_jvm() {
    let desk = desk!();
    desk.write("bare/Bare.ast", "Top ::= Leaf; Leaf;");
    desk.write("bare/Bare.jrag", "aspect Bare { static int Leaf.n; syn int Leaf.next() = n++; }");
    // The second run has the description from the cache, and a finding is confirmed in a new JVM.
    for _ in 0..2 {
        let report = desk.run("fuzz bare --cases 4 --json").exits(1).json();
        assert_eq!(findings(&report), ["determinism next 2".into()].into());
    }
}

#[test]
fn state_that_outlives_a_tree_and_an_exit_are_found() {
    let desk = desk!();
    desk.sample("unruly");
    let report = desk.run("fuzz unruly --cases 40 --json").exits(1).json();
    let expected = [
        "determinism isFirstEver 2",
        "no-cycle depth 1",
        "no-error exit in Sum.errors 3",
        "order width 3",
    ];
    assert_eq!(findings(&report), expected.map(String::from).into());
    assert_says(detail(&report, "width"), &["width(7)"]);
    let summary = desk.run("check unruly --json").exits(0).json();
    assert_eq!(summary["root"], "Term");
    assert_says(summary["skipped_kinds"]["Opaque"].as_str().unwrap(), &["java.lang.Object"]);
    assert_says(summary["skipped_kinds"]["UnknownTerm"].as_str().unwrap(), &["null object"]);
}

#[test]
fn a_helper_gives_samples_and_source_text_and_keeps_out_false_shapes() {
    let desk = desk!();
    desk.sample("lines");
    let report = desk.run("fuzz lines --cases 150 --json").exits(1).json();
    assert_eq!(findings(&report), ["no-error IllegalStateException in Word.check 3".into()].into());
    assert_eq!(report["findings"][0]["source"], "goto\n");
    desk.run(&format!("replay {}", report["findings"][0]["case"])).exits(1);
    let answers = desk.run("eval lines lines/samples/one.txt --attr text").exits(0).stdout;
    assert_says(&answers, &["text at /Line/0/Word/1 = \"LET\""]);

    // Without the printer, a line with no word is tried, and the parser never builds one.
    let helper = std::fs::read_to_string(desk.path("lines/Helper.java")).unwrap();
    desk.write("lines/Helper.java", &helper.replace(" print(", " unused("));
    let report = desk.run("fuzz lines --cases 150 --json").exits(1).json();
    assert_eq!(findings(&report).len(), 2, "{report}");
}

#[rstest]
#[case("root = 'Progam'", "agoracle.toml:1:8", "did you mean `Program`")]
#[case("\nentry = ['error']", "agoracle.toml:2:10", "did you mean `errors`")]
#[case("skips = []", "agoracle.toml:1:1", "unknown field")]
#[case("version = 2\nnew = 1", "agoracle.toml:1:11", "reads version 1")]
#[case("samples = ['*.lang']", "agoracle.toml:1:12", "there is no")]
#[case("timeout = 'soon'", "agoracle.toml:1:11", "expected a time")]
#[case("tokens = { 'Num.Value' = ['x'] }", "agoracle.toml:1:12", "does not fit the type `int`")]
#[case("helper = 'Absent'", "Absent", "not on the class path")]
#[case("flags = ['--ASTNodeSuper=Absent']", "does not build", "--ASTNodeSuper=Absent")]
fn bad_settings_are_refused_at_their_place(
    #[case] settings: &str,
    #[case] place: &str,
    #[case] cause: &str,
) {
    let desk = desk!();
    desk.blocks("mine", &[]);
    desk.write("mine/agoracle.toml", settings);
    assert_says(&desk.run("check mine").exits(2).stderr, &[place, cause]);
}

#[test]
fn mistakes_in_a_project_are_shown_in_its_own_files() {
    let desk = desk!();
    desk.blocks("my project", &[]);
    desk.write("my project/More.jrag", "aspect More {\n  syn int Var.size() = \"big\";\n}");
    assert_says(
        &desk.run("check 'my project'").exits(2).stderr,
        &["my project/More.jrag:2: error"],
    );
    desk.write("my project/More.jrag", "aspect More {\n  eq Nothing.size() = 1;\n}");
    assert_says(&desk.run("check 'my project'").exits(2).stderr, &["my project/More.jrag:2"]);
    desk.write("broken.jar", "no jar");
    assert_says(&desk.run("check broken.jar").exits(2).stderr, &["cannot be read as a jar"]);
}

#[test]
fn a_search_that_can_check_nothing_is_open() {
    let desk = desk!();
    desk.blocks("mine", &[]);
    desk.write("mine/agoracle.toml", "skip = ['Block']");
    assert_says(&desk.run("check mine").exits(3).stdout, &["no tree can be built"]);
    desk.run("fuzz mine --cases 20").exits(3);
    desk.write("mine/agoracle.toml", "skip = ['Use']");
    desk.run("fuzz mine --cases 20 --attr decl").exits(3);
}

#[test]
fn what_is_missing_is_named() {
    let desk = Desk::new();
    desk.write("empty/notes.txt", "");
    assert_says(&desk.run("fuzz empty").exits(2).stderr, &["no .ast file and no classes"]);
    desk.blocks("mine", &[]);
    let mut bare = agoracle();
    bare.current_dir(&desk.0).env("PATH", "").env_remove("JAVA_HOME").args(["fuzz", "mine"]);
    assert_says(&Ran::of(&mut bare).exits(2).stderr, &["install a JDK of version 17"]);
    assert_says(&desk.run("translate mine --to iag").exits(2).stderr, &["unknown form `iag`"]);
}
