//! The adapters that come with the binary. `.ci/adapters` builds and runs the real ones.
#![cfg(unix)]

use crate::{Ran, agoracle};
use rstest::rstest;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

/// With a cache of its own.
fn within(folder: &Path, line: &str) -> Command {
    let mut command = agoracle();
    command.current_dir(folder).env("AGORACLE_CACHE", folder.join("cache"));
    command.args(shlex::split(line).unwrap());
    command
}

fn program(path: &Path, script: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    // A file that this process had open for writing might be busy when another thread starts it.
    let write = r#"printf '#!/bin/sh\n%s\n' "$1" > "$0" && chmod +x "$0""#;
    assert!(
        Command::new("sh").args(["-c", write]).arg(path).arg(script).status().unwrap().success()
    );
}

#[rstest]
#[case("adapter jastad", "did you mean `jastadd`?")]
#[case("conform --evaluator silver", "there are jastadd, kiama, pastadd, salsa, minimal")]
#[case("conform --evaluator ''", "needs a name")]
#[case("adapter jastadd --jar absent.jar", "cannot read absent.jar")]
#[case("adapter jastadd --safeLazy --jar absent.jar", "cannot read absent.jar")]
#[case("conform --evaluator kiama --jar absent.jar", "cannot read absent.jar")]
#[case("conform --evaluator 'kiama --jar .' --jar .", "given twice")]
#[case("adapter salsa --jar .", "is named by --path")]
#[case("adapter minimal --path .", "is its own evaluator")]
#[case("adapter jastadd --safeLazy --export out", "takes no other flags")]
#[case("conform --adapter x --jar .", "go with one --evaluator")]
#[case("conform --evaluator kiama --list", "cannot be used with")]
#[case("conform --adapter x --evaluator kiama --known-failures a --known-failures b", "the order")]
fn misuse_is_explained(#[case] line: &str, #[case] said: &str) {
    let folder = tempfile::tempdir().unwrap();
    let ran = Ran::of(&mut within(folder.path(), line)).exits(2);
    assert!(ran.stderr.contains(said), "{ran:?}");
}

#[rstest]
#[case("adapter jastadd", "install a JDK of version 17 or later")]
#[case("conform --evaluator kiama", "install a JDK of version 17 or later")]
#[case("adapter pastadd", "`python3` is not on PATH")]
#[case("adapter minimal", "`python3` is not on PATH")]
#[case("adapter salsa", "`cargo` is not on PATH")]
fn a_missing_tool_is_named(#[case] line: &str, #[case] said: &str) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = within(folder.path(), line);
    let ran = Ran::of(command.env("PATH", folder.path()).env_remove("JAVA_HOME")).exits(2);
    assert!(ran.stderr.contains(said), "{ran:?}");
}

#[test]
fn maven_is_asked_for_once_there_is_a_jdk() {
    let folder = tempfile::tempdir().unwrap();
    let tools = folder.path().join("tools");
    ["java", "javac", "sh"].iter().for_each(|name| program(&tools.join(name), "echo javac 21.0.1"));
    let mut command = within(folder.path(), "adapter kiama");
    let ran = Ran::of(command.env("PATH", tools).env_remove("JAVA_HOME")).exits(2);
    assert!(ran.stderr.contains("`mvn` is not on PATH"), "{ran:?}");
}

#[test]
fn a_failed_build_is_quoted_and_a_good_one_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = format!("{}/tools:{}", folder.path().display(), std::env::var("PATH").unwrap());
    let start = |python: &str| {
        program(&folder.path().join("tools/python3"), python);
        Ran::of(within(folder.path(), "adapter minimal").env("PATH", &path))
    };
    assert!(start("echo broken >&2; exit 1").exits(2).stderr.contains("broken"));
    let first = start("echo reply").exits(0);
    assert!(first.stderr.contains("building") && first.stdout == "reply\n", "{first:?}");
    assert_eq!(start("exit 5").exits(5).stderr, "");
}

#[rstest]
#[case("jastadd", "jvm/build.sh")]
#[case("kiama", "src/Analysis.scala")]
#[case("pastadd", "requirements.txt")]
#[case("salsa", "Cargo.toml")]
#[case("minimal", "minimal.py")]
fn an_export_overwrites_nothing(#[case] name: &str, #[case] file: &str) {
    let folder = tempfile::tempdir().unwrap();
    let at = |path| folder.path().join("my copy").join(path);
    let export =
        || Ran::of(&mut within(folder.path(), &format!("adapter {name} --export 'my copy'")));
    export().exits(0);
    assert_ne!(fs::metadata(at("run")).unwrap().permissions().mode() & 0o100, 0);
    assert!(at(file).is_file() && !at("build").exists());

    fs::write(at(file), "mine").unwrap();
    assert!(export().exits(2).stderr.contains("already holds"));
    assert_eq!(fs::read_to_string(at(file)).unwrap(), "mine");
}
