//! The command line, used as people use it.

mod adapters;
mod assignment;
mod classical;
mod conformance;
mod docs;
mod editors;
mod equivalence;
mod files;
mod forms;
mod fuzzing;
mod growth;
mod indexical;
mod jvm;
mod limits;
mod outputs;
mod pages;
mod projects;
mod prolog;
mod properties;
mod proving;
mod released;
mod round_trip;
mod saiga;
mod text;
mod tools;
mod translated;
mod typol;
mod verdicts_check;
mod verdicts_conform;
mod verdicts_equiv;
mod verdicts_fuzz;

use std::path::{Path, PathBuf};
use std::process::Command;

/// What a run printed, and its exit status.
#[derive(Debug, PartialEq)]
struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

/// The binary, to be run in the root of the repository.
fn agoracle() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_agoracle"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_COLOR", "1");
    command.env("AGORACLE_CACHE", cache());
    command
}

/// In place of the user's own.
fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

fn run(args: &[&str]) -> Ran {
    Ran::of(agoracle().args(args))
}

/// Runs in a fresh folder that holds these files.
fn run_with(files: &[(&str, &str)], args: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    Ran::of(agoracle().current_dir(&folder).args(args))
}

/// The full path of a file of the repository.
fn in_repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).display().to_string()
}

impl Ran {
    fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let code = output.status.code().expect("killed by a signal");
        Ran { code, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// With each answer's places in the text taken off its line.
    fn without_places(self) -> Ran {
        let line = |line: &str| match line.split_once("  (").zip(line.rsplit_once("`)")) {
            Some(((before, _), (_, after))) => format!("{before}{after}"),
            None => line.into(),
        };
        Ran { stdout: self.stdout.split_inclusive('\n').map(line).collect(), ..self }
    }

    fn json_lines(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
