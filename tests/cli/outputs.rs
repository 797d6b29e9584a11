//! No output replaces an input or a grammar, and no signal loses what was found.

use crate::{Ran, agoracle};
use rstest::rstest;
use std::fs;
use std::path::Path;

const FILES: [(&str, &str); 7] = [
    ("g.ag", "import \"nodes.inc\"; syn v: Int { Leaf => n, Wrap => 1 div t.v }"),
    (
        "nodes.inc",
        "start T; sort T = Leaf | Wrap; node Leaf(n: Int) = n; node Wrap(t: T) = \"w\" t;",
    ),
    ("input.txt", "w 1"),
    ("other.IAG", "not read"),
    ("other.term", "Leaf(1)"),
    ("serve.sh", "exec \"$1\" serve"),
    ("old.html", "an earlier page"),
];

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn run_in(folder: &Path, line: &str) -> Ran {
    Ran::of(agoracle().current_dir(folder).args(shlex::split(line).unwrap()))
}

#[track_caller]
fn assert_refused(folder: &Path, ran: Ran, why: &str) {
    let ran = ran.exits(2);
    assert!(ran.stderr.contains(why) && ran.stdout.is_empty(), "{ran:?}");
    for (name, text) in FILES {
        assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), text);
    }
}

#[rstest]
#[case("fuzz --html g.ag --cases 5", "g.ag is a grammar")]
#[case("fuzz --html other.IAG --cases 5", "is a grammar")]
#[case("fuzz --html other.term --cases 5", "named as an input")]
#[case("fuzz g.ag --html nodes.inc --cases 5", "an input of this command")]
#[case("fuzz g.ag --html absent/../nodes.inc --cases 5", "an input of this command")]
#[case("fuzz g.ag --html . --cases 5", "it is a folder")]
#[case("fuzz g.ag --html input.txt/page.html --cases 5", "is no folder")]
#[case("trace g.ag input.txt --html ./input.txt", "an input of this command")]
#[case("trace g.ag input.txt --html g.ag", "an input of this command")]
#[case("merge input.txt --html input.txt", "an input of this command")]
fn an_output_that_would_lose_something_is_refused_first(#[case] line: &str, #[case] why: &str) {
    let folder = folder();
    assert_refused(folder.path(), run_in(folder.path(), line), why);
}

#[cfg(unix)]
#[test]
fn links_standard_input_and_an_adapters_files_are_seen_through() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    std::os::unix::fs::symlink("other.IAG", at("soft.html")).unwrap();
    fs::hard_link(at("input.txt"), at("hard.html")).unwrap();
    for (page, why) in [("soft.html", "a grammar"), ("hard.html", "an input")] {
        let line = format!("trace g.ag input.txt --html {page}");
        assert_refused(folder.path(), run_in(folder.path(), &line), why);
    }
    let mut piped = agoracle();
    piped.current_dir(&folder).stdin(fs::File::open(at("input.txt")).unwrap());
    let ran = Ran::of(piped.args(["trace", "g.ag", "-", "--html", "input.txt"]));
    assert_refused(folder.path(), ran, "an input");
    let adapter = shlex::try_join(["sh", "serve.sh", env!("CARGO_BIN_EXE_agoracle")]).unwrap();
    let args = ["fuzz", "--cases", "1", "--adapter", &adapter, "--html", "serve.sh"];
    assert_refused(folder.path(), Ran::of(agoracle().current_dir(&folder).args(args)), "an input");
}

#[test]
fn an_earlier_page_is_replaced() {
    let folder = folder();
    run_in(folder.path(), "trace g.ag input.txt --html old.html").exits(0);
    assert!(fs::read_to_string(folder.path().join("old.html")).unwrap().contains("<script"));
}

#[test]
fn a_case_file_that_was_edited_is_kept() {
    let folder = folder();
    let saved = || {
        let report = run_in(folder.path(), "fuzz g.ag --deny error --cases 20 --json").json();
        folder.path().join(report["findings"][0]["case"].as_str().unwrap())
    };
    let first = saved();
    assert_eq!(saved(), first);
    fs::write(&first, "my notes").unwrap();
    assert!(fs::read_to_string(saved()).unwrap().starts_with("agoracle case"));
    assert_eq!(fs::read_to_string(first).unwrap(), "my notes");
}

#[test]
fn an_edited_example_is_kept_however_its_folder_is_spelt() {
    let folder = folder();
    let edited = folder.path().join("papers/saiga/minleaf.ag");
    fs::create_dir_all(edited.parent().unwrap()).unwrap();
    fs::write(&edited, "mine").unwrap();
    run_in(folder.path(), "examples absent/../papers").exits(2);
    assert_eq!(fs::read_to_string(edited).unwrap(), "mine");
}

/// A relay in front of the adapter signals its parent after 40 requests, so no clock is needed.
#[cfg(unix)]
#[rstest]
#[case("", "TERM", true)]
#[case("", "HUP", true)]
#[case("trap '' HUP;", "HUP", false)]
fn a_signal_keeps_the_findings(#[case] before: &str, #[case] signal: &str, #[case] stops: bool) {
    let folder = folder();
    let relay = r#"n=0
        while IFS= read -r line; do
          printf '%s\n' "$line"; n=$((n + 1)); [ $n = 40 ] && kill -$2 $PPID
        done | "$1" serve"#;
    fs::write(folder.path().join("relay.sh"), relay).unwrap();
    let program = env!("CARGO_BIN_EXE_agoracle");
    let adapter = shlex::try_join(["sh", "relay.sh", program, signal]).unwrap();
    let bound = if stops { "--time 1h" } else { "--cases 60" };
    let line =
        format!("{before} exec \"$0\" fuzz g.ag --deny error {bound} --json --adapter \"$1\"");
    let mut shell = std::process::Command::new("sh");
    // Under `nohup` the child would inherit an ignored hangup, and search for the whole hour.
    let heed_hangups = || {
        // SAFETY: restoring the default runs no code of ours.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe { std::os::unix::process::CommandExt::pre_exec(&mut shell, heed_hangups) };
    let report = Ran::of(shell.current_dir(&folder).args(["-c", &line, program, &adapter]));
    let report = report.exits(1).json();
    assert_eq!(report["interrupted"], stops);
    assert!(folder.path().join(report["findings"][0]["case"].as_str().unwrap()).exists());
}
