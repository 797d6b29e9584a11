//! Whether the tests that need Java can run.

use crate::{Ran, agoracle};
use std::io::Write;
use std::sync::LazyLock;

/// Without a JDK or JastAdd this says that the test was skipped. In CI it fails instead.
pub fn has_jastadd() -> bool {
    static LACK: LazyLock<Option<String>> = LazyLock::new(|| {
        let ran = Ran::of(agoracle().args(["check", "papers/jastadd/blocks"]));
        let lacks = ["no suitable JDK", "Maven is needed", "cannot fetch"];
        let is_lacking = lacks.iter().any(|lack| ran.stderr.contains(lack));
        is_lacking.then(|| ran.stderr.lines().next().unwrap().to_string())
    });
    let Some(lack) = &*LACK else { return true };
    assert!(std::env::var_os("CI").is_none(), "CI may skip no test: {lack}");
    let test = std::thread::current().name().unwrap_or("a test").to_string();
    // The harness would hide what `eprintln!` writes.
    std::io::stderr().write_all(format!("skipped {test}: {lack}\n").as_bytes()).unwrap();
    false
}
