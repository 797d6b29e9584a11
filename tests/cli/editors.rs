//! Positions in source text, SARIF, and the grammars for editors.

use crate::{Ran, agoracle, in_repository};
use rstest::rstest;
use serde_json::{Value as Json, json};

const BASE: &str = r#"start P; sort E = Use | Neg;
node P(items: [Item]) = items; node Item(value: E, name: Name) = name "=" value ";";
node Use(name: Name) = name; node Neg(e: E) = "-" e; brackets E = "(" ")";
syn decl: Node {
  Use => first(item for item in root.items if item.name == name),
}
syn size: Int { Item => 1 }
"#;

const FILES: &[(&str, &str)] = &[
    ("base.ag", BASE),
    ("new one.ag", "import \"base.ag\";\nrefine syn decl { Use => null }"),
    ("gaps.ag", "import \"base.ag\";\n\nsyn all: Int { P => sum([i.value.size for i in items]) }"),
    (
        "claims.ag",
        "import \"base.ag\";\nproperty bound(u: Node) = u is Use implies u.decl != null;\nproperty idle(u: Node) = false implies true;",
    ),
    ("typo.ag", "import \"base.ag\";\nsyn é: Int { P => sise }"),
    ("in.txt", "é = b;\r\nb = (- é);\n"),
    ("in.term", "P([])"),
];

fn run(line: &str) -> (Ran, Option<Json>) {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let ran = Ran::of(agoracle().current_dir(&folder).args(shlex::split(line).unwrap()));
    let log = std::fs::read_to_string(folder.path().join("log.sarif")).ok();
    (ran, log.map(|text| serde_json::from_str(&text).unwrap()))
}

#[rstest]
#[case("in.txt --at 2:8", 0, "decl at /items/1/value/e = /items/0  (2:8 `é` → 1:1 `é = b;`)\n")]
#[case::the_nearest_that_has_it(
    "in.txt --at 2:8 --attr size",
    0,
    "size at /items/1 = 1  (2:1 `b = (- é);`)\n"
)]
#[case::none_has_it("in.txt --at 2:6 --attr decl", 1, "decl at /items/1/value: error")]
#[case("in.txt --at 1:5 --why", 0, "= /items/1  (1:5 `b` → 2:1 `b = (- é);`)  [base.ag:5]")]
#[case(
    "in.txt --at 1:5 --json",
    0,
    r#""position":{"line":1,"column":5,"text":"b"},"value_position":{"line":2,"#
)]
#[case("in.txt --at 1:7", 2, "in.txt has no column 7 in line 1")]
#[case("in.txt --at 1:0", 2, "has no column 0")]
#[case("in.txt --at 0:1", 2, "has no line 0")]
#[case("in.txt --at 3:1", 2, "has no line 3")]
#[case("in.term --at 1:1", 2, "needs source text")]
fn a_position_chooses_a_node(#[case] rest: &str, #[case] code: i32, #[case] said: &str) {
    let ran = run(&format!("eval base.ag {rest}")).0.exits(code);
    assert!(ran.stdout.contains(said) || ran.stderr.contains(said), "{ran:?}");
}

#[rstest]
#[case("indexical/binary.iag", "indexical/binary.txt", "value", "1:1", "2\n")]
#[case("assignment/brackets.aas", "assignment/brackets.txt", "", "9:9", "no line 9")]
fn so_it_does_in_the_other_notations(
    #[case] grammar: &str,
    #[case] input: &str,
    #[case] attr: &str,
    #[case] at: &str,
    #[case] said: &str,
) {
    let attr = if attr.is_empty() { String::new() } else { format!("--attr {attr}") };
    let line = format!("eval papers/{grammar} papers/{input} --at {at} {attr}");
    let ran = crate::run(&Vec::from_iter(line.split_whitespace()));
    assert!(ran.stdout == said || ran.stderr.contains(said), "{ran:?}");
}

/// Each result is its rule, level, file and line.
#[rstest]
#[case("check typo.ag", 2, json!([["bad-input", "error", "typo.ag", 2]]))]
#[case("check gaps.ag", 1, json!([["missing-equation", "error", "base.ag", 7], ["missing-equation", "error", "base.ag", 7]]))]
#[case("equiv base.ag 'new one.ag' --attr decl", 1, json!([["equiv", "error", "new%20one.ag", 2]]))]
#[case("equiv base.ag base.ag --attr decl --max-nodes 3", 0, json!([]))]
#[case("equiv base.ag base.ag --attr decl --max-nodes 1", 3, json!([["equiv", "warning", "base.ag", 1]]))]
#[case("fuzz gaps.ag --attr all --deny error --cases 9", 1, json!([["no-error", "error", "base.ag", 7]]))]
#[case("fuzz claims.ag --max-nodes 3", 1, json!([["property/bound", "error", "claims.ag", 2], ["property/idle", "warning", "claims.ag", 3]]))]
fn sarif_has_each_finding_at_its_line(
    #[case] line: &str,
    #[case] code: i32,
    #[case] expected: Json,
) {
    let (ran, log) = run(&format!("{line} --sarif log.sarif"));
    ran.exits(code);
    let log = log.unwrap();
    let brief = |result: &Json| {
        let place = &result["locations"][0]["physicalLocation"];
        json!([
            result["ruleId"],
            result["level"],
            place["artifactLocation"]["uri"],
            place["region"]["startLine"]
        ])
    };
    assert_eq!(
        log["runs"][0]["results"].as_array().unwrap().iter().map(brief).collect::<Json>(),
        expected
    );
    assert_eq!(
        (&log["version"], &log["runs"][0]["invocations"][0]["exitCode"]),
        (&json!("2.1.0"), &json!(code))
    );
}

#[test]
fn sarif_replaces_no_input() {
    assert!(run("check base.ag --sarif base.ag").0.exits(2).stderr.contains("would be replaced"));
}

#[test]
fn a_folder_is_replayed_case_by_case() {
    let cases = std::fs::read_dir(in_repository("tests/cases")).unwrap();
    let name = cases.map(|case| case.unwrap().path()).min_by_key(|it| it.metadata().unwrap().len());
    let text = std::fs::read_to_string(name.unwrap()).unwrap();
    let ran = crate::run_with(
        &[("a.case", &text), ("b.case", &text), ("notes.txt", "")],
        &["replay", ".", "--json"],
    );
    assert_eq!(ran.json_lines().len(), 2, "{ran:?}");
    assert!(run("replay .").0.exits(2).stderr.contains("there is no case file in ."));
}

#[test]
fn the_editors_know_each_word_that_starts_a_declaration_in_the_examples() {
    let grammar =
        std::fs::read_to_string(in_repository("editors/vscode/syntaxes/ag.tmLanguage.json"));
    let grammar: Json = serde_json::from_str(&grammar.unwrap()).unwrap();
    let rules =
        grammar["patterns"].as_array().unwrap().iter().filter_map(|it| it["match"].as_str());
    let known: Vec<&str> = rules.flat_map(|rule| rule.split(['(', '|', ')'])).collect();
    let mut starts = 0;
    for file in crate::docs::files("papers".as_ref()) {
        if ["ag", "lemmas", "typol", "aas"].iter().any(|it| file.extension() == Some(it.as_ref())) {
            let text = std::fs::read_to_string(in_repository(file.to_str().unwrap())).unwrap();
            let words = text.lines().filter_map(|line| line.split([' ', '{']).next());
            for word in words.filter(|word| word.starts_with(char::is_alphabetic)) {
                assert!(known.contains(&word), "{word} in {}", file.display());
                starts += 1;
            }
        }
    }
    assert!(starts > 500, "{starts}");
}

#[test]
fn the_examples_are_laid_out_as_fmt_has_them() {
    crate::run(&["fmt", "--check", "papers"]).exits(0);
}
