//! Each way in which `conform` and `serve` can exit 0, taken by something that should not pass.
#![cfg(unix)]

use crate::{Ran, agoracle};
use rstest::rstest;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// `agoracle serve`, but each `run` after the first $1 gets the shell command $2 instead.
const PROXY: &str = r#"mkfifo in.$$ out.$$
"$AGORACLE" serve <in.$$ >out.$$ &
exec 3>in.$$ 4<out.$$
decline() { printf '{"id":%s,"unsupported":"no"}\n' "$id"; }
change() { printf '%s\n' "$reply" | sed "$1"; }
left=$1
while read -r line; do
  printf '%s\n' "$line" >&3
  read -r reply <&4
  id=${reply#*\"id\":}; id=${id%%,*}
  case $line in '{"op":"run"'*) left=$((left - 1)) ;; *) printf '%s\n' "$reply"; continue ;; esac
  if [ "$left" -lt 0 ]; then eval "$2"; else printf '%s\n' "$reply"; fi
done"#;

/// Two cases that need only `core`, in the order of the suite.
const TWO: &str = "--filter rule/constant --filter rule/parent-of-root";
const HEAD: &str = "agoracle known-failures 1\n";

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("proxy"), PROXY).unwrap();
    folder
}

fn command(folder: &TempDir, adapter: &str, flags: &str) -> Command {
    let mut command = agoracle();
    command.current_dir(folder).env("AGORACLE", env!("CARGO_BIN_EXE_agoracle"));
    command.args(["conform", "--adapter", adapter, "--timeout", "10m"]);
    command.args(shlex::split(flags).unwrap());
    command
}

fn conform(folder: &TempDir, adapter: &str, flags: &str) -> Ran {
    Ran::of(&mut command(folder, adapter, flags))
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[rstest]
#[case::honest("9 decline", TWO, 0, "2 passed")]
#[case::core_is_declined("1 decline", TWO, 1, "`core` is required")]
#[case::a_feature_is_hollow(
    "1 decline",
    "--filter rule/constant --filter twin-arguments-in-list",
    3,
    "declares parameters but declined every case"
)]
#[case::some_are_declined("1 decline", "--feature parameters", 0, "declined by the adapter)")]
#[case::all_are_declined("0 decline", "--filter twin-arguments", 1, "nothing was checked")]
#[case::nothing_is_counted(
    r#"0 'change "s/ions\":[0-9]*/ions\":0/"'"#,
    "--feature sharing",
    1,
    "was not counted"
)]
fn a_pass_is_earned(#[case] how: &str, #[case] flags: &str, #[case] code: i32, #[case] said: &str) {
    let folder = folder();
    let ran = conform(&folder, &format!("sh proxy {how}"), &format!("{flags} --junit f.xml"));
    assert!(ran.stdout.contains(said), "{ran:?}");
    ran.exits(code);
    let xml = read(&folder, "f.xml");
    assert_eq!(xml.contains("<failure") || xml.contains("<error"), code != 0, "{xml}");
}

#[test]
fn known_failures_alone_are_no_pass() {
    let folder = folder();
    for update in ["--update-known-failures", ""] {
        let flags = format!("{TWO} --known-failures known --junit f.xml {update}");
        let ran = conform(&folder, "sh proxy 0 exit", &flags).exits(1);
        assert!(ran.stdout.contains("(2 known), 0 skipped; nothing passed"), "{ran:?}");
        assert!(read(&folder, "f.xml").contains(r#"<failure message="nothing passed""#));
    }
}

#[test]
fn cases_that_were_never_run_do_not_become_known_failures() {
    let folder = folder();
    let once = "sh -c 'mkdir started && exec sh proxy 1 exit'";
    let flags = "--feature core --known-failures known --update-known-failures --json";
    let report = conform(&folder, once, flags).exits(3).json();
    assert_eq!([&report["passed"], &report["failed"]], [1, 2]);
    assert_eq!(report["results"][3]["reach"], "not-run");
    assert_eq!(read(&folder, "known").lines().count(), 3);
}

#[rstest]
fn a_signal_keeps_what_was_done(#[values("INT", "TERM")] signal: &str) {
    let folder = folder();
    let listed = format!("{HEAD}rule/parent-of-root\n");
    ["a", "b"].iter().for_each(|name| fs::write(folder.path().join(name), &listed).unwrap());
    // The adapter signals its parent at the second case, and never answers that.
    let adapter = format!("sh proxy 1 'kill -s {signal} $PPID; sleep 1000'");
    let flags = format!(
        "{TWO} --adapter 'touch started' --junit f.xml --html f.html \
         --known-failures a --known-failures b --update-known-failures"
    );
    let ran = conform(&folder, &adapter, &flags).exits(3);
    let summary = "1 passed, 0 failed, 0 skipped, 1 unknown (1 not run); the run was interrupted";
    assert!(ran.stdout.contains(summary), "{ran:?}");
    let xml = read(&folder, "f.xml");
    assert_eq!(xml.matches(r#"<error message="not run""#).count(), 3, "{xml}");
    assert!(read(&folder, "f.html").contains("interrupted"));
    assert_eq!([read(&folder, "a"), read(&folder, "b")], [&*listed; 2]);
    assert!(!folder.path().join("started").exists());
}

#[test]
fn an_adapter_that_does_not_start_loses_no_other_results() {
    let folder = folder();
    let flags = format!("{TWO} --adapter ./absent --adapter 'sh proxy 9' --junit f.xml");
    assert!(conform(&folder, "sh proxy 9", &flags).exits(2).stderr.contains("cannot start"));
    let xml = read(&folder, "f.xml");
    for class in ["agoracle", "agoracle-2", "__absent"] {
        assert_eq!(xml.matches(&format!(r#"classname="{class}.semantics.core""#)).count(), 2);
    }
    assert_eq!(xml.matches(r#"<error message="not run""#).count(), 2);
}

#[test]
fn the_xml_holds_only_characters_that_xml_has() {
    let folder = folder();
    let noisy = r#"read -r line
        printf '%s\n' '{"protocol":1,"name":"<\uffff]]>","version":"\ufffe","features":[]}'
        read -r line; printf '\357\277\276 \033[31m \001 ]]> end' >&2"#;
    fs::write(folder.path().join("noisy"), noisy).unwrap();
    conform(&folder, "sh noisy", &format!("{TWO} --junit f.xml")).exits(1);
    let xml = read(&folder, "f.xml");
    assert!(xml.contains("]]&gt; end") && !xml.contains("]]>"), "{xml}");
    assert!(!xml.contains(['\u{fffe}', '\u{ffff}', '\u{1}', '\u{1b}']), "{xml}");
}

#[rstest]
#[case("--junit proxy", "an input of this command")]
#[case("--html g.ag", "a grammar")]
#[case("--known-failures known --junit ./known", "an input of this command")]
#[case("--junit f --html f", "two outputs")]
#[case("--known-failures f --update-known-failures --junit f", "two outputs")]
#[case("--known-failures g.ag --update-known-failures", "expected `agoracle known-failures 1`")]
#[case(
    "--adapter x --known-failures known --known-failures ./known --update-known-failures",
    "a file of its own"
)]
fn no_output_replaces_an_input(#[case] flags: &str, #[case] said: &str) {
    let folder = folder();
    let files = [("proxy", PROXY), ("g.ag", "start S;"), ("known", HEAD)];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let ran = conform(&folder, "sh proxy 9", &format!("{TWO} {flags}")).exits(2);
    assert!(ran.stderr.contains(said) && ran.stdout.is_empty(), "{ran:?}");
    files.iter().for_each(|(name, text)| assert_eq!(read(&folder, name), *text));
}

#[rstest]
fn an_export_is_repeated_but_replaces_no_ones_work(
    #[values("rule/constant/grammar.ag", "rule/constant/script.txt", "index.json")] file: &str,
) {
    let folder = folder();
    let export = |case| {
        Ran::of(
            agoracle().current_dir(&folder).args(["conform", "--export", ".", "--filter", case]),
        )
    };
    export("rule/constant").exits(0);
    export("rule/cons").exits(0);
    fs::write(folder.path().join(file), "mine").unwrap();
    assert!(export("rule/").exits(2).stderr.contains("would be replaced"));
    assert_eq!(read(&folder, file), "mine");
    assert!(!folder.path().join("rule/parent-of-root").exists());
}

#[rstest]
#[case::cut_short(br#"{"op":"hello","proto"#, "/dev/null", "request 1 is not understood")]
#[case::not_text(b"\xff\n", "/dev/null", "cannot read request 1")]
#[case::reply_lost(b"{\"op\":\"hello\",\"protocol\":1}\n", "/dev/full", "cannot write")]
fn serve_exits_0_only_if_it_replied_to_all(
    #[case] requests: &[u8],
    #[case] replies: &str,
    #[case] said: &str,
) {
    if !Path::new(replies).exists() {
        return eprintln!("skipped: there is no {replies}");
    }
    let folder = folder();
    fs::write(folder.path().join("requests"), requests).unwrap();
    let requests = fs::File::open(folder.path().join("requests")).unwrap();
    let replies = Stdio::from(fs::File::options().write(true).open(replies).unwrap());
    let ran = Ran::of(agoracle().arg("serve").stdin(requests).stdout(replies)).exits(2);
    assert!(ran.stderr.contains(said), "{ran:?}");
}
