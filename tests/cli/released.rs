//! What the first release wrote still opens, and what it printed is still printed.
//!
//! That release made all of `tests/released`. Each line of `commands.jsonl` has a command, its exit
//! status, and either the JSON that it `prints` or the `shape` of that. Never record them again.
#![cfg(unix)]

use crate::{Ran, in_repository};
use serde_json::{Value as Json, json};
use std::path::Path;
use std::process::Command;

/// Where `new` lacks something of `old`. Of a shape only the keys and the types count, and the
/// first item stands for a list.
fn lost(old: &Json, new: &Json, is_exact: bool) -> Option<String> {
    let within = |step: String, old, new: Option<&Json>| {
        let place = new.map_or(Some(String::new()), |new| lost(old, new, is_exact));
        place.map(|place| format!("/{step}{place}"))
    };
    match (old, new) {
        (Json::Object(old), Json::Object(new)) => {
            old.iter().find_map(|(key, old)| within(key.clone(), old, new.get(key)))
        }
        (Json::Array(old), Json::Array(new)) if !is_exact || old.len() == new.len() => {
            old.iter().enumerate().find_map(|(at, old)| within(at.to_string(), old, new.get(at)))
        }
        _ if is_exact => (old != new).then(String::new),
        (Json::Null, _) => None,
        _ => (std::mem::discriminant(old) != std::mem::discriminant(new)).then(String::new),
    }
}

#[test]
fn released_commands_and_files_still_work() {
    let folder = tempfile::tempdir().unwrap();
    for file in Path::new(&in_repository("tests/released/files")).read_dir().unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    std::os::unix::fs::symlink(in_repository("papers"), folder.path().join("papers")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_agoracle")).parent().unwrap();
    let problem = |line: &str| {
        let recorded: Json = serde_json::from_str(line).unwrap();
        let command = recorded["command"].as_str().unwrap();
        let script = format!("PATH=\"$0:$PATH\"; {command}");
        let ran =
            Ran::of(Command::new("sh").args(["-c", &script]).arg(binaries).current_dir(&folder));
        let printed = serde_json::Deserializer::from_str(&ran.stdout).into_iter::<Json>();
        let printed = Json::Array(printed.map(Result::unwrap).collect());
        let place = match recorded.get("prints") {
            _ if recorded["exit"] != ran.code => Some("its exit status".into()),
            Some(old) => lost(old, &printed, true),
            None => lost(&recorded["shape"], &printed, false),
        };
        place.map(|place| format!("`{command}` has lost {place}: {ran:?}"))
    };
    let lines = include_str!("../released/commands.jsonl").lines();
    assert_eq!(lines.filter_map(problem).collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn a_lost_key_or_a_changed_type_is_seen() {
    let old = json!({"a": [{"b": 1}]});
    assert_eq!(lost(&old, &json!({"a": [{"b": 2, "c": 3}, 4]}), false), None);
    assert_eq!(lost(&old, &json!({"a": [{"b": 2}]}), true).unwrap(), "/a/0/b");
    assert_eq!(lost(&old, &json!({"a": [{"c": 1}]}), false).unwrap(), "/a/0/b");
    assert_eq!(lost(&old, &json!({"a": [{"b": "1"}]}), false).unwrap(), "/a/0/b");
}
