//! The `console` blocks of the manual are run, and must print what they show.
//!
//! The blocks of one page run in order, in one copy of the repository. After a `$` line, each line
//! must appear in that command's output, in order. `...` stands for any lines, or any part of one.
//! A block that follows ``Save this as `NAME`:`` is written to that file.
#![cfg(unix)]

use crate::in_repository;
use agoracle_equivalence::solver::Program;
use std::path::{Path, PathBuf};
use std::process::Command;

const TUTORIAL: &str = "docs/tutorial.md";

struct Shown {
    line: usize,
    command: String,
    output: Vec<String>,
}

/// The files of the repository, relative to its root, but not what building or running leaves there.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let entries =
        Path::new(&in_repository("")).join(folder).read_dir().unwrap().map(Result::unwrap);
    let below = |entry: std::fs::DirEntry| {
        let (name, kind) = (entry.file_name().into_string().unwrap(), entry.file_type().unwrap());
        match &*name {
            ".git" | "target" | "build" | "corpus" => vec![],
            _ if kind.is_dir() && !name.starts_with('.') => files(&folder.join(name)),
            _ if kind.is_file() => vec![folder.join(name)],
            _ => vec![],
        }
    };
    entries.flat_map(below).collect()
}

fn pages(files: &[PathBuf]) -> impl Iterator<Item = (&PathBuf, String)> {
    let pages = files.iter().filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages.map(|path| {
        (path, std::fs::read_to_string(Path::new(&in_repository("")).join(path)).unwrap())
    })
}

fn commands(page: &str) -> Vec<Shown> {
    let mut commands: Vec<Shown> = Vec::new();
    let (mut in_block, mut lines) = (false, page.lines().enumerate());
    while let Some((index, line)) = lines.next().map(|(index, line)| (index, line.trim())) {
        if let Some(name) = line.split_once("ave this as `").and_then(|it| it.1.strip_suffix("`:"))
        {
            let block =
                lines.by_ref().map(|it| it.1).skip_while(|it| !it.starts_with("```")).skip(1);
            let text = Vec::from_iter(block.take_while(|line| *line != "```")).join("\n");
            let command = format!("cat > {name} <<'END'\n{text}\nEND");
            commands.push(Shown { line: index + 1, command, output: vec![] });
        } else if line.starts_with("```") {
            in_block = line == "```console";
        } else if in_block {
            match (line.strip_prefix("$ "), commands.last_mut()) {
                (Some(command), _) => commands.push(Shown {
                    line: index + 1,
                    command: command.into(),
                    output: vec![],
                }),
                (None, Some(last)) if last.command.ends_with('\\') => {
                    last.command.extend(["\n", line])
                }
                (None, Some(last)) => last.output.push(line.into()),
                (None, None) => panic!("line {}: a console block starts with `$ `", index + 1),
            }
        }
    }
    commands
}

fn matches(pattern: &str, line: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern == line,
        Some((start, rest)) => line.strip_prefix(start).is_some_and(|line| {
            (0..=line.len()).filter_map(|skipped| line.get(skipped..)).any(|end| matches(rest, end))
        }),
    }
}

/// The first line that is shown but not printed.
fn missing<'a>(shown: &'a [String], output: &str) -> Option<&'a String> {
    let mut printed = output.lines().map(str::trim);
    let mut expected = shown.iter().filter(|line| !matches!(line.as_str(), "" | "..."));
    expected.find(|pattern| !printed.any(|line| matches(pattern, line)))
}

fn problem(shown: &Shown, folder: &Path) -> Option<String> {
    let command = shown.command.replace("cargo run --release -- ", "agoracle ");
    let installed = std::env::var("AGORACLE_INSTALLED");
    let binaries =
        Path::new(installed.as_deref().unwrap_or(env!("CARGO_BIN_EXE_agoracle"))).parent().unwrap();
    let ran = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; PATH=\"$0:$PATH\"; {command}")])
        .arg(binaries)
        .current_dir(folder)
        .env("NO_COLOR", "1")
        .env("AGORACLE_CACHE", crate::cache())
        .output()
        .unwrap();
    let output = String::from_utf8_lossy(&ran.stdout);
    let shows_an_error = shown.output.iter().any(|line| line.starts_with("error"));
    let what = match (ran.status.code(), missing(&shown.output, &output)) {
        (_, Some(line)) => format!("does not print `{line}`"),
        (Some(0 | 1 | 3), None) => return None,
        (Some(2), None) if shows_an_error => return None,
        _ => format!("ends with {}", ran.status),
    };
    Some(format!("{}: `{command}` {what}. It prints:\n{output}", shown.line))
}

/// A command that needs Java or z3 is left out where that is missing, with those after it.
fn runnable(page: &str) -> Vec<Shown> {
    let can_run = |shown: &Shown| {
        (!shown.command.contains("papers/jastadd") || crate::jvm::has_jastadd())
            && (!shown.command.contains(" prove ") || Program::for_a_test().is_some())
    };
    commands(page).into_iter().take_while(can_run).collect()
}

/// `.ci/package` runs this on an installed binary, which it names in `AGORACLE_INSTALLED`.
#[test]
fn the_tutorial_runs_in_an_empty_folder() {
    let commands = runnable(&std::fs::read_to_string(in_repository(TUTORIAL)).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let problems = Vec::from_iter(commands.iter().filter_map(|it| problem(it, folder.path())));
    assert!(commands.len() > 10 && problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn the_commands_in_the_manual_print_what_it_shows() {
    let files = files(Path::new(""));
    let (mut problems, mut run) = (Vec::new(), 0);
    for (page, commands) in pages(&files).map(|(page, text)| (page, runnable(&text))) {
        if commands.is_empty() || page == Path::new(TUTORIAL) {
            continue;
        }
        let copy = tempfile::tempdir().unwrap();
        for file in &files {
            let target = copy.path().join(file);
            std::fs::create_dir_all(target.parent().unwrap()).unwrap();
            std::fs::copy(Path::new(&in_repository("")).join(file), target).unwrap();
        }
        run += commands.len();
        let found = commands.iter().filter_map(|shown| problem(shown, copy.path()));
        problems.extend(found.map(|problem| format!("{}:{problem}", page.display())));
    }
    assert!(run > 0, "no commands were found");
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn a_block_that_shows_something_else_is_caught() {
    let problem_in =
        |block: &str| problem(&commands(&format!("```console\n{block}\n```"))[0], Path::new("."));
    assert_eq!(problem_in("$ agoracle --help\n...\nUsage: ... <COMMAND>\nCommands:"), None);
    assert!(
        problem_in("$ agoracle --help\nCommands:\nUsage: ...").unwrap().contains("does not print")
    );
    assert!(problem_in("$ agoracle evaluate").unwrap().contains("ends with"));
}

#[test]
fn the_links_in_the_manual_lead_to_files() {
    let files = files(Path::new(""));
    let mut broken = Vec::new();
    for (page, text) in pages(&files) {
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let folder = Path::new(&in_repository("")).join(page.parent().unwrap());
        let dead =
            targets.filter(|target| !target.contains("://") && !folder.join(target).exists());
        broken.extend(dead.map(|target| format!("{}: {target}", page.display())));
    }
    assert_eq!(broken, Vec::<String>::new());
}
