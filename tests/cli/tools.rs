//! `fmt`, `examples`, `completions` and `--help`.

use crate::{Ran, agoracle, in_repository, run, run_with};
use rstest::rstest;
use std::fs;
use tempfile::TempDir;

const UNTIDY: &str = "// kept\nstart   K ;node K( ) ; /* too */\n";

fn run_in(folder: &TempDir, args: &[&str]) -> Ran {
    Ran::of(agoracle().current_dir(folder).args(args))
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn fmt_keeps_comments_and_check_writes_nothing() {
    let folder = folder_with(&[("k.ag", UNTIDY.as_bytes())]);
    let content = || fs::read_to_string(folder.path().join("k.ag")).unwrap();
    assert_eq!(
        run_in(&folder, &["fmt", "--check", "k.ag", "--json"]).exits(1).json()["changed"][0],
        "k.ag"
    );
    assert_eq!(content(), UNTIDY);
    run_in(&folder, &["fmt", "k.ag"]).exits(0);
    assert!(
        ["// kept", "start K;", "/* too */"].iter().all(|part| content().contains(part)),
        "{}",
        content()
    );
    run_in(&folder, &["fmt", "--check", "k.ag"]).exits(0);
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let as_notepad = |text: &str| -> Vec<u8> {
        let text = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let folder = folder_with(&[("plain.ag", UNTIDY.as_bytes()), ("WIDE.AG", &as_notepad(UNTIDY))]);
    run_in(&folder, &["fmt", "."]).exits(0);
    let tidy = fs::read_to_string(folder.path().join("plain.ag")).unwrap();
    assert_ne!(tidy, UNTIDY);
    assert_eq!(fs::read(folder.path().join("WIDE.AG")).unwrap(), as_notepad(&tidy));
}

#[test]
fn fmt_writes_nothing_if_any_file_is_bad() {
    let folder =
        folder_with(&[("a.ag", UNTIDY.as_bytes()), ("b.ag", b"node ("), ("c.ag", b"sort =")]);
    let stderr = run_in(&folder, &["fmt", "a.ag", "b.ag", "c.ag"]).exits(2).stderr;
    assert!(stderr.contains("b.ag:1:") && stderr.contains("c.ag:1:"), "{stderr}");
    assert_eq!(fs::read_to_string(folder.path().join("a.ag")).unwrap(), UNTIDY);
}

#[test]
fn fmt_does_not_pass_a_folder_without_grammars() {
    assert!(run_with(&[], &["fmt", "--check", "."]).exits(2).stderr.contains("no grammar"));
}

#[test]
fn fmt_is_idempotent_on_every_example() {
    let folder = folder_with(&[]);
    run_in(&folder, &["examples", "papers"]).exits(0);
    assert!(
        run_in(&folder, &["fmt", "papers", "--json"]).exits(0).json()["files"].as_u64() > Some(5)
    );
    run_in(&folder, &["fmt", "--check", "papers"]).exits(0);
}

#[test]
fn examples_are_written_out_and_a_changed_one_is_kept() {
    let folder = folder_with(&[]);
    let copy = folder.path().join("my papers/saiga/picojava/env.ag");
    let original = fs::read(in_repository("papers/saiga/picojava/env.ag")).unwrap();
    for _ in 0..2 {
        run_in(&folder, &["examples", "my papers"]).exits(0);
        assert_eq!(fs::read(&copy).unwrap(), original);
    }
    fs::write(&copy, "mine").unwrap();
    assert!(run_in(&folder, &["examples", "my papers"]).exits(2).stderr.contains("--force"));
    assert_eq!(fs::read(&copy).unwrap(), b"mine");
    run_in(&folder, &["examples", "my papers", "--force"]).exits(0);
    assert_eq!(fs::read(&copy).unwrap(), original);
}

#[rstest]
fn completions_know_the_flags(
    #[values("bash", "zsh", "fish", "powershell", "elvish")] shell: &str,
) {
    assert!(run(&["completions", shell]).exits(0).stdout.contains("max-nodes"));
}

#[test]
fn the_help_of_every_command_has_an_example() {
    let help = run(&["--help"]).exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"eval"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = run(&[command, "--help"]).exits(0).stdout;
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("agoracle {command}")), "{help}");
    }
}
