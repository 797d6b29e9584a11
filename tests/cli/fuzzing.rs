//! `fuzz`, `replay` and `merge`.

use crate::{Ran, agoracle, in_repository, run, run_with};
use rstest::rstest;
use std::path::Path;

const FAILING: &str = "start T; sort T = Leaf | Wrap; node Leaf(n: Int); node Wrap(t: T);
syn v: Int { Leaf => n, Wrap => 1 div t.v }
syn fine: Int { _ => 1 }";

fn run_in(folder: &Path, line: &str) -> Ran {
    Ran::of(agoracle().current_dir(folder).args(shlex::split(line).unwrap()))
}

fn folder_with_a_grammar() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.ag"), FAILING).unwrap();
    folder
}

fn serve() -> String {
    format!(
        "--adapter {}",
        shlex::try_quote(&format!(
            "{} serve",
            shlex::try_quote(env!("CARGO_BIN_EXE_agoracle")).unwrap()
        ))
        .unwrap()
    )
}

#[test]
fn picojava_has_a_cycle_of_five_nodes_which_replays() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = in_repository("papers/saiga/picojava/lookup.ag");
    let args = ["fuzz", &grammar, "--attr", "decl", "--deny", "cycle", "--cases", "60", "--json"];
    let report = Ran::of(agoracle().current_dir(&folder).args(args)).exits(1).json();
    let finding = &report["findings"][0];
    assert_eq!((&finding["law"], &finding["nodes"]), (&"no-cycle".into(), &5.into()));
    assert_eq!(finding["source"].as_str().unwrap().trim(), "a.a a;");
    let replayed = run_in(folder.path(), &format!("replay --json {}", finding["case"])).exits(1);
    assert_eq!(replayed.json()["laws"]["no-cycle"], "fails");
}

#[test]
fn an_error_is_shown_and_is_a_finding_only_if_denied() {
    let folder = folder_with_a_grammar();
    let shown = run_in(folder.path(), "fuzz g.ag --cases 30").exits(0).stdout;
    assert!(shown.contains("Smallest error (division-by-zero in v): 2 nodes"), "{shown}");
    assert!(shown.contains("Wrap(Leaf(0))") && !folder.path().join("findings").exists());
    run_in(folder.path(), "fuzz g.ag --cases 30 --deny cycle").exits(0);
    run_in(folder.path(), "fuzz g.ag --cases 30 --deny error --attr fine").exits(0);
    run_in(folder.path(), "fuzz g.ag --cases 30 --deny cycle,error --out kept --html r.html")
        .exits(1);
    assert_eq!(folder.path().join("kept").read_dir().unwrap().count(), 1);
    assert!(std::fs::read_to_string(folder.path().join("r.html")).unwrap().contains("no-error"));
}

#[test]
fn threads_and_shards_give_the_same_report() {
    let folder = folder_with_a_grammar();
    let fuzz = |more: &str| {
        run_in(folder.path(), &format!("fuzz g.ag --cases 41 --deny error --json {more}"))
    };
    let whole = fuzz("--jobs 1").exits(1).stdout;
    assert_eq!(fuzz("--jobs 3").stdout, whole);
    for shard in 1..=3 {
        let report = fuzz(&format!("--shard {shard}/3")).stdout;
        std::fs::write(folder.path().join(format!("{shard}.json")), report).unwrap();
    }
    assert_eq!(run_in(folder.path(), "merge 2.json 3.json 1.json --json").exits(1).stdout, whole);
    let missing = run_in(folder.path(), "merge 1.json 3.json").exits(2).stderr;
    assert!(missing.contains("shard 2/3 is missing"), "{missing}");
}

#[test]
fn limits_in_most_cases_leave_the_question_open() {
    let endless = "start A; node A(); syn up(n: Int): Int { A => up(n + 1) }";
    let args = ["fuzz", "g.ag", "--cases", "2", "--deny", "cycle", "--max-steps", "500"];
    let ran = run_with(&[("g.ag", endless)], &args).exits(3);
    assert!(ran.stdout.contains("too little was checked"), "{ran:?}");
}

#[test]
fn an_adapter_is_fuzzed_on_generated_grammars_and_on_a_given_one() {
    let folder = folder_with_a_grammar();
    for grammar in ["--without deep-trees", "g.ag"] {
        let line = format!("fuzz {grammar} --cases 20 --no-theorems --json {}", serve());
        let report = run_in(folder.path(), &line).exits(0).json();
        assert!(report["laws"]["agreement"]["checked"].as_u64() >= Some(18), "{report}");
    }
}

#[test]
fn a_screened_run_says_so_and_merges_only_with_its_like() {
    let folder = folder_with_a_grammar();
    for (shard, checking) in [(1, "--screen"), (2, "--no-theorems")] {
        let line =
            format!("fuzz --cases 10 --without deep-trees --json --shard {shard}/2 {checking}");
        let report = run_in(folder.path(), &line).exits(0).stdout;
        assert_eq!(report.contains("screened by the plain evaluator"), shard == 1, "{report}");
        std::fs::write(folder.path().join(format!("{shard}.json")), report).unwrap();
    }
    run_in(folder.path(), "merge 1.json 2.json").exits(2);
    for other in ["g.ag", "--notation typol"] {
        let refusal = run_in(folder.path(), &format!("fuzz {other} --screen")).exits(2).stderr;
        assert!(refusal.contains("--screen"), "{refusal}");
    }
}

#[test]
fn a_finding_that_cannot_be_saved_is_printed() {
    let folder = folder_with_a_grammar();
    let ran = run_in(folder.path(), "fuzz g.ag --cases 30 --deny error --out g.ag/below").exits(1);
    assert!(
        ran.stderr.contains("cannot write") && ran.stdout.contains("agoracle case 1"),
        "{ran:?}"
    );
}

/// A relay in front of the adapter interrupts its parent after 40 requests, so no clock is needed.
#[cfg(unix)]
#[test]
fn ctrl_c_keeps_findings_and_prints_the_report() {
    let folder = folder_with_a_grammar();
    let relay = r#"n=0
        while IFS= read -r line; do
          printf '%s\n' "$line"; n=$((n + 1)); [ $n = 40 ] && kill -INT $PPID
        done | "$1" serve"#;
    std::fs::write(folder.path().join("relay.sh"), relay).unwrap();
    let adapter = shlex::try_join(["sh", "relay.sh", env!("CARGO_BIN_EXE_agoracle")]).unwrap();
    let args = ["fuzz", "g.ag", "--deny", "error", "--time", "1h", "--json", "--adapter", &adapter];
    let report = Ran::of(agoracle().current_dir(&folder).args(args)).exits(1).json();
    assert_eq!(report["interrupted"], true);
    assert_eq!(report["findings"][0]["term"], "Wrap(Leaf(0))");
    assert!(folder.path().join(report["findings"][0]["case"].as_str().unwrap()).exists());
}

#[test]
fn every_kept_case_holds() {
    let files = std::fs::read_dir(in_repository("tests/cases")).unwrap();
    let paths: Vec<String> = files.map(|file| file.unwrap().path().display().to_string()).collect();
    let replayed = Ran::of(agoracle().args(["replay", "--json"]).args(&paths)).exits(0);
    assert_eq!(replayed.json_lines().len(), paths.len());
}

#[rstest]
#[case("fuzz g.ag --attr fin", "did you mean `fine`?")]
#[case("fuzz g.ag --deny limit", "possible values: cycle, error")]
#[case("fuzz --deny cycle", "<GRAMMAR>")]
#[case("fuzz --shard 0/2", "K from 1 to N")]
#[case("fuzz --cases 0", "--cases")]
#[case("fuzz g.ag --out g.ag", "is not a folder")]
#[case("fuzz --notation iag --plant content-key", "only for .ag")]
#[case("fuzz absent.ag", "absent.ag")]
#[case("replay g.ag", "a case file starts with")]
#[case("merge g.ag", "not a report")]
fn bad_usage_is_explained(#[case] line: &str, #[case] wanted: &str) {
    let ran = run_in(folder_with_a_grammar().path(), line).exits(2);
    assert!(ran.stderr.contains(wanted), "{ran:?}");
}

#[rstest]
#[case("agoracle case 1", "agoracle case 2", "has version 2")]
#[case("notation: ag", "notation: yacc", "c.case:2:1")]
#[case("ask / n", "ask / m", "c.case:9:7")]
#[case("A => 1", "A => true", "c.case:5:")]
#[case("=== tree", "=== trees", "no section `=== tree`")]
fn a_bad_case_file_is_refused_at_its_line(
    #[case] from: &str,
    #[case] to: &str,
    #[case] wanted: &str,
) {
    let good = "agoracle case 1\nnotation: ag\n=== grammar\nstart A; node A();\nsyn n: Int { A => 1 }\n\
                === tree\nA()\n=== script\nask / n\n";
    run_with(&[("c.case", good)], &["replay", "c.case"]).exits(0);
    let ran = run_with(&[("c.case", &good.replace(from, to))], &["replay", "c.case"]).exits(2);
    assert!(ran.stderr.contains(wanted), "{ran:?}");
}

#[test]
fn a_report_of_a_later_version_is_refused() {
    let report = r#"{"format": "agoracle-fuzz", "version": 2}"#;
    let ran = run_with(&[("r.json", report)], &["merge", "r.json"]).exits(2);
    assert!(ran.stderr.contains("has version 2"), "{ran:?}");
}

#[rstest]
fn every_notation_has_generated_cases(
    #[values("classical", "iag", "typol", "aas", "wg")] notation: &str,
) {
    let report = run(&["fuzz", "--notation", notation, "--cases", "5", "--json"]).exits(0).json();
    assert_eq!((&report["notation"], &report["cases"]), (&notation.into(), &5.into()));
}

#[test]
fn an_assumption_looks_past_a_known_error() {
    let folder = folder_with_a_grammar();
    let more = "attr no_zero: Bool { Leaf => n != 0, Wrap => t.no_zero }
                attr flat: Bool { Leaf => true, Wrap => t is Leaf and t.no_zero }
                attr never: Bool { _ => false }";
    std::fs::write(folder.path().join("g.ag"), format!("{FAILING}{more}")).unwrap();
    let assuming = |name: &str| {
        let line = format!("fuzz g.ag --attr v --deny error --assume {name} --cases 40 --json");
        run_in(folder.path(), &line)
    };
    // Shrinking must not go back to the smaller `Wrap(Leaf(0))`.
    assert_eq!(assuming("no_zero").exits(1).json()["findings"][0]["nodes"], 3);
    assert!(
        assuming("flat").exits(0).json()["subject"].as_str().unwrap().ends_with("assuming flat")
    );
    assert_eq!(assuming("never").exits(3).json()["cases"], 0);
    assuming("v").exits(2);
}

#[test]
fn a_grammar_on_trial_gives_one_report_on_any_threads_and_shards() {
    let folder = folder_with_a_grammar();
    let fuzz = |flags: &str| {
        run_in(folder.path(), &format!("fuzz g.ag --deny error --cases 50 --json {flags}"))
    };
    let whole = fuzz("--jobs 1").exits(1).stdout;
    assert_eq!(fuzz("--jobs 3").stdout, whole);
    for shard in 1..=3 {
        let report = fuzz(&format!("--shard {shard}/3")).stdout;
        std::fs::write(folder.path().join(format!("{shard}.json")), report).unwrap();
    }
    assert_eq!(run_in(folder.path(), "merge --json 3.json 1.json 2.json").exits(1).stdout, whole);
}
