//! `prove`: its verdicts on the examples, and what it does without a solver that works.

use crate::{Ran, agoracle, in_repository, run, run_with};
use agoracle_equivalence::solver::Program;
use rstest::rstest;

const PROVED: &str = "proved: the same value or error on every tree;";
const NODES: &str =
    "start T; sort T = Leaf | Pair; node Leaf(n: Int); node Pair(left: T, right: T);";

/// In papers/proofs, with a short search.
fn prove(args: &str) -> Ran {
    let mut command = agoracle();
    command.current_dir(in_repository("papers/proofs")).args(["prove", "--cases", "400"]);
    Ran::of(command.args(args.split(' ')))
}

fn prove_text(text: &str, args: &[&str]) -> Ran {
    run_with(
        &[("g.ag", &format!("{NODES}{text}"))],
        &[&["prove", "g.ag", "--cases", "100"], args].concat(),
    )
}

#[rstest]
#[case("refactor/before.ag refactor/after.ag --attr report", 0, PROVED)]
#[case(
    "binary/scaled.ag binary/synthesized.ag --attr number --lemmas binary/number.lemmas",
    0,
    PROVED
)]
#[case(
    "../saiga/picojava/env.ag ../saiga/picojava/lookup.ag --attr decl --assume acyclic --lemmas picojava/acyclic.lemmas",
    0,
    PROVED
)]
#[case("scalars/plain.ag scalars/same.ag --attr total", 0, PROVED)]
#[case("scalars/plain.ag scalars/linear.ag --attr total", 1, "Leaf(331)")]
#[case("scalars/plain.ag scalars/string.ag --attr total", 1, r#"Word("main")"#)]
#[case("scalars/plain.ag scalars/product.ag --attr total", 1, "differ")]
fn each_example_gets_its_verdict(#[case] args: &str, #[case] code: i32, #[case] said: &str) {
    let Some(_) = Program::for_a_test() else { return };
    let ran = prove(args);
    assert!(ran.code == code && ran.stdout.contains(said), "{ran:?}");
}

#[test]
fn theorem_5_1_as_printed_is_refuted() {
    let pair = ["env", "lookup"].map(|name| format!("papers/saiga/picojava/{name}.ag"));
    let report = run(&["prove", &pair[0], &pair[1], "--attr", "decl", "--json"]).exits(1).json();
    assert_eq!(report["search"]["counterexample"]["difference"], "left-diverges");
    assert_eq!((&report["format"], &report["version"]), (&"agoracle-prove".into(), &1.into()));
}

#[rstest]
#[case("property p(n: Node) = n.n > -5;", &[], "fails: p")]
#[case("lemma l(n: Node) = n.n > 0 implies n.n > 1;", &[], "fails: l")]
#[case("syn a: Int { Pair => left.a, Leaf => root.a }", &["--ends", "a"], "fails: `a` never ends")]
fn what_is_false_is_found_by_the_search(
    #[case] text: &str,
    #[case] args: &[&str],
    #[case] said: &str,
) {
    assert!(prove_text(text, args).exits(1).stdout.starts_with(said));
}

#[rstest]
#[case("syn no: Bool { _ => false } property p(n: Node) = false;", &["--assume", "no"], "the assumption")]
#[case("property p(n: Node) = n is Leaf and n is Pair implies false;", &[], "is never true")]
#[case("syn a: Bool circular(false) { _ => a }", &["--ends", "a"], "the circular `a`")]
fn what_is_empty_or_not_encoded_stays_open(
    #[case] text: &str,
    #[case] args: &[&str],
    #[case] said: &str,
) {
    let Some(_) = Program::for_a_test() else { return };
    let ran = prove_text(text, args).exits(3);
    assert!(ran.stdout.starts_with("unknown: not proved") && ran.stdout.contains(said), "{ran:?}");
}

#[test]
fn a_name_that_the_sides_define_differently_needs_its_side() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.lemmas");
    std::fs::write(&file, "lemma l(n: Node) = n.value == 0;").unwrap();
    let ran = prove(&format!(
        "binary/scaled.ag binary/synthesized.ag --attr number --lemmas {}",
        file.display()
    ));
    assert!(ran.exits(2).stderr.contains("write `left::value` or `right::value`"));
}

#[cfg(unix)]
#[test]
fn without_a_solver_that_works_nothing_is_proved() {
    let args = ["prove", "papers/saiga/minleaf.ag", "--ends", "minleaf", "--cases", "20"];
    let ran = Ran::of(agoracle().env("PATH", "").args(args)).exits(3);
    assert!(ran.stdout.contains("apt install z3"), "{ran:?}");
    for broken in ["true", "sh -c 'echo unsat'"] {
        let ran = run(&[&args[..], &["--solver", broken]].concat()).exits(3);
        assert!(ran.stdout.starts_with("unknown: not proved: the solver ended"), "{ran:?}");
    }
}

#[test]
fn each_saved_query_is_unsatisfiable() {
    let Some(_) = Program::for_a_test() else { return };
    let folder = tempfile::tempdir().unwrap();
    let pair = "blocks/env.ag blocks/lookup.ag --attr decl --lemmas blocks/decl.lemmas";
    let report =
        prove(&format!("{pair} --json --save-queries {}", folder.path().display())).exits(0).json();
    let files: Vec<_> = folder.path().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert!(files.len() > 3 && report["steps"] == files.len(), "{report}");
    for file in files {
        assert_eq!(Ran::of(std::process::Command::new("z3").arg(file)).stdout.trim(), "unsat");
    }
}
