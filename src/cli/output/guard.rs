//! No output replaces an input, or a grammar.

use super::usage;
use agoracle_syntax::{Diagnostic, Diagnostics, read};
use same_file::Handle;
use std::path::{Component, Path, PathBuf};

const GRAMMARS: [&str; 6] = ["ag", "iag", "ifadl", "typol", "aas", "wg"];

/// Besides grammars, the files that people write for agoracle or keep from it.
const INPUTS: [&str; 12] = [
    "term", "json", "edit", "script", "lemmas", "vars", "case", "ast", "jrag", "jadd", "java",
    "toml",
];

/// Refuses outputs that would lose something, or could not be written. Call it once the inputs
/// are loaded and before the work starts. The files that `commands` name count as inputs.
pub fn guard<'c>(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    commands: impl IntoIterator<Item = &'c String>,
) -> Result<(), Diagnostics> {
    let words = commands.into_iter().filter_map(|command| shlex::split(command)).flatten();
    let inputs: Vec<PathBuf> =
        read::files_read().into_iter().chain(words.map(PathBuf::from)).collect();
    let mut taken = Vec::new();
    for output in outputs {
        let (output, file) = (output.as_ref(), destination(output.as_ref()));
        let name = output.display();
        if file.is_dir() {
            return Err(usage(format!("cannot write {name}: it is a folder")));
        }
        let above = file.ancestors().skip(1).find(|above| above.exists());
        if let Some(above) = above.filter(|above| !above.is_dir()) {
            return Err(usage(format!("cannot write {name}: {} is no folder", above.display())));
        }
        if file.exists() && !file.is_file() {
            // A device or a pipe holds nothing that could be lost.
            continue;
        }
        if taken.contains(&file) {
            return Err(usage(format!("{name} is named for two outputs")));
        }
        if let Some(what) = precious(output, &file, &inputs) {
            let problem = Diagnostic::plain(format!("{name} is {what}, and would be replaced"));
            return Err(problem.with_help("name another file for the output").into());
        }
        taken.push(file);
    }
    Ok(())
}

/// What the file is, if it must be kept.
fn precious(output: &Path, file: &Path, inputs: &[PathBuf]) -> Option<&'static str> {
    if !file.exists() {
        return None;
    }
    let handle = |input: &Path| match read::is_standard_input(input) {
        true => Handle::stdin().ok(),
        // Opening a pipe again would wait for ever.
        false => input.is_file().then(|| Handle::from_path(input).ok())?,
    };
    let own = handle(file);
    let is_named = |as_one_of: &[&str]| {
        [output, file].iter().any(|path| as_one_of.contains(&&*read::extension(path)))
    };
    if own.is_some() && inputs.iter().any(|input| handle(input) == own) {
        Some("an input of this command")
    } else if is_named(&GRAMMARS) {
        Some("a grammar")
    } else {
        is_named(&INPUTS).then_some("named as an input")
    }
}

/// The file that writing to a path would replace: past links, and past folders yet to be made.
pub fn destination(path: &Path) -> PathBuf {
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        return path.into();
    }
    let mut file = PathBuf::from(".");
    for part in path.components() {
        match part {
            Component::ParentDir if !file.exists() => _ = file.pop(),
            part => file.push(part),
        }
        file = file.canonicalize().unwrap_or(file);
    }
    file
}
