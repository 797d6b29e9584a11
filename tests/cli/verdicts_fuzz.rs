//! The ways in which `fuzz`, `replay`, `merge`, `fmt` and `examples` might exit 0 wrongly.

use crate::{Ran, agoracle, in_repository};
use rstest::rstest;
use serde_json::Value as Json;
use std::fs;
use tempfile::TempDir;

const NODES: &str = "start T; sort T = Leaf | Wrap; node Leaf(n: Int); node Wrap(t: T);\n";

struct Folder(TempDir);

impl Folder {
    fn with(name: &str, text: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write(name, text);
        folder
    }

    fn with_ag(attributes: &str) -> Folder {
        Folder::with("g.ag", &format!("{NODES}{attributes}"))
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, line: &str) -> Ran {
        Ran::of(agoracle().current_dir(&self.0).args(shlex::split(line).unwrap()))
    }

    #[track_caller]
    fn is_open(&self, line: &str, why: &str) -> Ran {
        let ran = self.run(line).exits(3);
        assert!(ran.stdout.contains(why) && !ran.stdout.contains("No finding in"), "{ran:?}");
        ran
    }

    /// Our own adapter, with the features that it declares replaced.
    #[cfg(unix)]
    fn adapter(&self, features: &str) -> String {
        let greeting =
            format!(r#"{{"protocol":1,"name":"few","version":"1","features":[{features}]}}"#);
        let relay = format!(
            "\"$1\" serve | {{ read -r _; echo '{greeting}'
             while IFS= read -r line; do printf '%s\\n' \"$line\"; done; }}"
        );
        self.write("few.sh", &relay);
        let command = shlex::try_join(["sh", "few.sh", env!("CARGO_BIN_EXE_agoracle")]).unwrap();
        format!("--adapter {}", shlex::try_quote(&command).unwrap())
    }
}

#[rstest]
#[case::no_time("syn a: Int { _ => 1 }", "--time 0s", "no case")]
#[case::cut_short("syn a: Int { _ => 1 }", "--cases 99999999 --time 20ms", "planned")]
#[case::never_asked("node Lost(); syn a: Int { Lost => 1 }", "--cases 9", "no case")]
#[case::no_value("syn a: Int { _ => 1 div 0 }", "--cases 9 --deny cycle", "had a value")]
#[case::all_limits(
    "syn a: Int { _ => f(0) } fun f(x: Int): Int = f(x + 1);",
    "--cases 2 --max-steps 300",
    "None of"
)]
#[case::some_never_end(
    "syn a: Int { Leaf => if n == 2 then f(n) else 0, Wrap => 0 } fun f(x: Int): Int = f(x + 1);",
    "--cases 40 --max-steps 300 --deny cycle --no-theorems",
    "Smallest limit: 1 node"
)]
fn a_search_that_shows_too_little_is_open(
    #[case] text: &str,
    #[case] flags: &str,
    #[case] why: &str,
) {
    Folder::with_ag(text).is_open(&format!("fuzz g.ag {flags}"), why);
}

#[rstest]
#[case("g.iag", "x\n%%\nx = eod;\n%%\nS -> Num y = eod;", "--attr x")]
#[case("g.ifadl", "eod", "--deny cycle,error")]
fn eod_against_eod_is_nothing(#[case] name: &str, #[case] text: &str, #[case] flags: &str) {
    let line = format!("fuzz {name} {flags} --cases 5 --json");
    let report = Folder::with(name, text).run(&line).exits(3).json();
    assert_eq!(report["verdict"], "open");
    assert_eq!(
        (&report["questions"]["asked"], &report["questions"]["empty"]),
        (&80.into(), &80.into())
    );
    assert_eq!(report["laws"]["eduction"]["checked"], 0);
}

#[test]
fn most_questions_about_a_sparse_grammar_have_something_to_compare() {
    let folder = Folder::with(
        "g.iag",
        &fs::read_to_string(in_repository("papers/indexical/while.iag")).unwrap(),
    );
    let report = folder.run("fuzz g.iag --cases 20 --shrink 0 --json").exits(0).json();
    assert!(report["questions"]["values"].as_u64() >= Some(160), "{}", report["questions"]);
}

#[test]
fn an_indexical_file_is_asked_at_the_times_that_it_mentions() {
    let text = "if t eq 23 then 1 div 0 else 1 fi where t = 0 fby t + 1; end";
    Folder::with("g.ifadl", text).run("fuzz g.ifadl --deny error --cases 100").exits(1);
}

#[test]
fn a_report_leads_with_its_verdict_and_names_what_was_not_covered() {
    let folder =
        Folder::with_ag("node Lost(); syn a(k: Int): Int { _ => k } syn b: Int { Lost => 1 }");
    let text = folder.run("fuzz g.ag --cases 8 --attr a --attr b").exits(0).stdout;
    assert!(
        text.starts_with("No finding in 8 cases.") && !text.contains("depth of demand"),
        "{text}"
    );
    assert!(
        text.contains("No value was compared of: b.") && text.contains(", arguments."),
        "{text}"
    );
    assert!(folder.run("fuzz g.ag --cases 8 --verbose").stdout.contains("depth of demand"));
}

#[cfg(unix)]
#[rstest]
#[case("inh a(k: Int): Int { Wrap.t => k }", "lacks inherited, parameters")]
#[case(
    "syn a: Int { _ => 1 } syn b: Int { _ => 1 div 0 } syn c: Int { _ => b } syn d: Int { _ => c }",
    "lacks errors"
)]
fn what_an_adapter_lacks_is_named(#[case] text: &str, #[case] why: &str) {
    let folder = Folder::with_ag(text);
    let adapter = folder.adapter(r#""core""#);
    let ran = folder.is_open(&format!("fuzz g.ag --cases 8 --no-theorems {adapter}"), why);
    assert!(!ran.stdout.contains("Limits left"), "{ran:?}");
}

/// A relay in front of the adapter interrupts its parent after 40 requests.
#[cfg(unix)]
#[test]
fn an_interrupted_search_is_open() {
    let folder = Folder::with_ag("syn a: Int { _ => 1 }");
    let relay = r#"n=0
        while IFS= read -r line; do
          printf '%s\n' "$line"; n=$((n + 1)); [ $n = 40 ] && kill -TERM $PPID
        done | "$1" serve"#;
    folder.write("relay.sh", relay);
    let command = shlex::try_join(["sh", "relay.sh", env!("CARGO_BIN_EXE_agoracle")]).unwrap();
    let adapter = shlex::try_quote(&command).unwrap();
    folder.is_open(&format!("fuzz g.ag --time 1h --adapter {adapter}"), "Interrupted");
}

#[rstest]
#[case("g.ag", "error", "syn a: Int { _ => b }\nsyn b: Int {\nLeaf => 1,\nWrap => 1 div 0 }", &[5])]
#[case("g.ag", "error", "syn a: Int { _ => f(0) }\nfun f(x: Int): Int = 1 div x;", &[3])]
#[case("g.ag", "cycle", "syn a: Int { _ => b }\nsyn b: Int { _ => c }\nsyn c: Int { _ => b }", &[3, 4])]
#[case("g.iag", "error", "a\n%%\na = b;\n%%\nS -> Num\n b = 1 div 0;", &[6])]
#[case("g.iag", "cycle", "a\n%%\na = b;\nb = c;\n%%\nS -> Num\n c = b;", &[4, 7])]
#[case("g.ifadl", "error", "1 +\n(1 div 0)", &[1])]
#[case("g.ifadl", "cycle", "a where\na = b;\nb = a;\nend", &[2, 3])]
#[case("g.aas", "error", "attr c: Int in 0..1 on T;\nrelations Wrap {\nc == 2; }", &[4])]
#[case("g.aas", "cycle", "attr x: Int on T; attr y: Int on T; relations T {\nx := y + 1;\ny := x + 1; }", &[3, 4])]
#[case("g.typol", "error", "judgement |- T : Int; goal |- root;\nrule leaf { |- Leaf(_) : 0; } rule wrap {\n|- t : 1;\n---\n|- Wrap(t) : 0; }", &[4])]
fn a_finding_cites_the_users_lines(
    #[case] name: &str,
    #[case] denied: &str,
    #[case] text: &str,
    #[case] lines: &[usize],
) {
    let nodes = if name.contains(".i") { "" } else { NODES };
    let attr = if name == "g.ag" { "--attr a" } else { "" };
    let folder = Folder::with(name, &format!("{nodes}{text}"));
    let line = format!("fuzz {name} --deny {denied} {attr} --cases 10 --json");
    let report = folder.run(&line).exits(1).json();
    let detail = report["findings"][0]["detail"].as_str().unwrap();
    let cited = detail.lines().filter_map(|line| line.strip_prefix(name)?.split(':').nth(1));
    let mut cited: Vec<usize> = cited.map(|number| number.parse().unwrap()).collect();
    cited.sort();
    assert_eq!(cited, lines, "{detail}");
}

fn case(headers: &str, script: &str) -> Folder {
    let grammar = "syn a: Int { Leaf => 1 div n } syn up(k: Int): Int { _ => up(k + 1) }";
    let text = format!(
        "agoracle case 1\nnotation: ag\n{headers}\n=== grammar\n{NODES}{grammar}
=== tree\nLeaf(1)\n=== script\n{script}"
    );
    Folder::with("c.case", &text)
}

#[rstest]
#[case("", "", "", "No question had anything to compare")]
#[case("law: sharing", "set /n 2", "", "not checked")]
#[case("engine: kiama", "ask / a", "", "only --adapter tests that")]
#[case("law: determinism", "ask / a", "--no-theorems", "`determinism`, which was not checked")]
#[case("law: no-cycle", "ask / a", "", "`no-cycle`, which was not checked")]
#[case("law: agreement", "ask / a\nask / a\nask / up(0)", "--max-steps 300", "by a limit")]
fn a_replay_that_shows_too_little_is_open(
    #[case] headers: &str,
    #[case] script: &str,
    #[case] flags: &str,
    #[case] why: &str,
) {
    case(headers, script).is_open(&format!("replay c.case {flags}"), why);
}

#[cfg(unix)]
#[test]
fn a_replay_is_open_if_the_adapter_was_spared_a_question() {
    let folder = case("engine: few 1", "ask / a\nask / a\nset /n 0\nask / a");
    let all = folder.adapter(r#""core","edits","parameters","errors""#);
    folder.run(&format!("replay c.case {all}")).exits(0);
    let few = folder.adapter(r#""core","edits","parameters""#);
    folder.is_open(&format!("replay c.case {few}"), "lacks errors");
}

#[test]
fn a_denied_outcome_counts_after_an_edit_too() {
    case("deny: error", "ask / a\nset /n 0\nask / a").run("replay c.case").exits(1);
}

#[rstest]
#[case("iag", "=== program\neod\n=== questions\n(result) / 0 \"\"")]
#[case("iag", "=== program\n1\n=== questions\n")]
#[case(
    "classical",
    "=== grammar\nstart A; node A(); syn a: Int { A => 1 }\n=== tree\nA()\n=== script\n"
)]
fn a_replay_with_nothing_to_compare_is_open_in_any_notation(
    #[case] notation: &str,
    #[case] rest: &str,
) {
    let folder = Folder::with("c.case", &format!("agoracle case 1\nnotation: {notation}\n{rest}"));
    assert_eq!(folder.run("replay c.case --json").exits(3).json()["verdict"], "open");
}

/// Three shards, of which the last has other flags and is then edited.
fn shards(flags: [&str; 2], edit: impl Fn(&mut Json)) -> Folder {
    let folder = Folder::with_ag("syn a: Int { Leaf => n, Wrap => 1 div t.a }");
    for shard in 1..=3 {
        let flags = flags[shard / 3];
        let mut report = folder.run(&format!("fuzz g.ag {flags} --shard {shard}/3 --json")).json();
        if shard == 3 {
            edit(&mut report);
        }
        folder.write(&format!("{shard}.json"), &report.to_string());
    }
    folder
}

const MERGE: &str = "merge 1.json 2.json 3.json";

#[test]
fn a_merge_of_a_short_shard_is_open_and_names_it() {
    let ran = shards(["--cases 30", "--cases 30 --time 0s"], |_| ()).is_open(MERGE, "20 of the 30");
    assert!(ran.stdout.contains("ended early: 3/3"), "{ran:?}");
    shards(["--time 20ms", "--time 0s"], |_| ()).is_open(MERGE, "3/3");
    shards(["--cases 9"; 2], |report| report["interrupted"] = true.into())
        .is_open(MERGE, "Interrupted");
    // The third of these has no share, and is not short.
    shards(["--cases 2"; 2], |_| ()).run(MERGE).exits(0);
}

#[test]
fn a_merge_refuses_a_report_that_does_not_add_up() {
    let denying = ["--cases 30 --deny error"; 2];
    let emptied = shards(denying, |report| report["symptoms"] = Json::Array(vec![]));
    let padded = shards(["--cases 9"; 2], |report| report["cases"] = 4.into());
    for folder in [emptied, padded] {
        assert!(folder.run(MERGE).exits(2).stderr.contains("3.json was changed"));
    }
}

#[test]
fn a_report_that_counts_no_questions_still_merges() {
    let folder = shards(["--cases 9"; 2], |report| {
        for key in ["verdict", "open", "questions", "sampled"] {
            report.as_object_mut().unwrap().remove(key).unwrap();
        }
    });
    assert_eq!(folder.run(&format!("{MERGE} --json")).exits(0).json()["cases"], 9);
}

#[test]
fn shards_with_other_limits_are_not_of_one_run() {
    let folder = Folder::with("g.aas", &format!("{NODES}attr c: Int in 0..1 on T;"));
    for (shard, flags) in [(1, ""), (2, "--max-steps 5000")] {
        let line = format!("fuzz g.aas --cases 2 --shard {shard}/2 {flags} --json");
        folder.write(&format!("{shard}.json"), &folder.run(&line).stdout);
    }
    assert!(folder.run("merge 1.json 2.json").exits(2).stderr.contains("options"));
}

#[cfg(unix)]
#[test]
fn fmt_names_the_links_that_it_passes_over() {
    let folder = Folder::with("untidy.txt", "start   A; node A();");
    folder.write("g.ag", "start A;\n");
    std::os::unix::fs::symlink("untidy.txt", folder.0.path().join("link.ag")).unwrap();
    assert!(folder.run("fmt --check .").exits(0).stderr.contains("link.ag is a link"));
    folder.run("fmt --check link.ag").exits(1);
}

#[test]
fn examples_that_cannot_be_written_are_no_success() {
    let folder = Folder::with("file", "mine");
    folder.run("examples file --force").exits(2);
    fs::create_dir_all(folder.0.path().join("papers/saiga/minleaf.ag")).unwrap();
    folder.run("examples papers --force").exits(2);
}
