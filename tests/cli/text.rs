//! Source text, read by a grammar's own templates.

use crate::{in_repository, run_with};

const SUMS: &str = r#"start E; sort E = N | Sub;
node N(n: Int) = n;
node Sub(l: E, r: E) = l "-" r;
brackets E = "(" ")";
syn value: Int { N => n, Sub => l.value - r.value }
"#;

fn value(grammar: &str, text: &str) -> crate::Ran {
    let args = ["eval", "sums.ag", "in.txt", "--attr", "value", "--at", "/", "--json"];
    run_with(&[("sums.ag", grammar), ("in.txt", text)], &args)
}

#[test]
fn precedence_decides_the_value() {
    for (side, expected) in [("left", 5), ("right", 7)] {
        let grammar = format!("{SUMS} precedence {{ {side} Sub }}");
        assert_eq!(value(&grammar, "10 - 4-1").exits(0).json()["value"], expected);
    }
}

#[test]
fn a_text_with_two_parses_shows_both() {
    let stderr = value(SUMS, "10 - 4 - 1").exits(2).stderr;
    assert!(stderr.contains("in.txt:1:1"), "{stderr}");
    assert!(stderr.contains("Sub⟨Sub⟨N⟨10⟩ - N⟨4⟩⟩ - N⟨1⟩⟩"), "{stderr}");
    assert!(stderr.contains("Sub⟨N⟨10⟩ - Sub⟨N⟨4⟩ - N⟨1⟩⟩⟩"), "{stderr}");
}

#[test]
fn a_syntax_error_has_its_place_and_what_was_expected() {
    let stderr = value(SUMS, "1 -\n (2 - )").exits(2).stderr;
    assert!(stderr.contains("in.txt:2:7") && stderr.contains("an integer"), "{stderr}");
}

#[test]
fn a_grammar_without_templates_asks_for_a_tree() {
    let grammar = in_repository("papers/saiga/minleaf.ag");
    let ran =
        run_with(&[("in.txt", "Leaf(1)")], &["eval", &grammar, "in.txt", "--attr", "minleaf"]);
    assert!(ran.exits(2).stderr.contains(".term"));
}
