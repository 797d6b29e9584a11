//! `examples`: the binary carries `papers/`, so that it is of use without a checkout.

use crate::cli::output::{Done, Exit, destination, say, write_whole};
use agoracle_syntax::Diagnostic;
use include_dir::{Dir, File, include_dir};
use serde_json::json;
use std::path::PathBuf;

static PAPERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/papers");

/// Write the papers' examples into a folder
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle examples papers")]
pub struct ExamplesArgs {
    /// It is made if it does not exist
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace files that differ from the examples
    #[arg(long)]
    force: bool,
}

pub fn examples(ExamplesArgs { folder, force }: &ExamplesArgs, json: bool) -> Done {
    let files = files_in(&PAPERS);
    let target = |file: &File| folder.join(file.path());
    let is_there = |file: &File| {
        std::fs::read(destination(&target(file))).is_ok_and(|bytes| bytes == file.contents())
    };
    let missing: Vec<&File> = files.iter().copied().filter(|file| !is_there(file)).collect();
    if let Some(changed) =
        missing.iter().map(|file| target(file)).find(|path| !force && destination(path).exists())
    {
        let message =
            format!("{} differs from the example, so nothing was written", changed.display());
        return Err(Diagnostic::plain(message)
            .with_help("choose another folder, or replace it with --force")
            .into());
    }
    for file in missing {
        write_whole(&target(file), file.contents())?;
    }
    if json {
        let paths: Vec<String> =
            files.iter().map(|file| target(file).display().to_string()).collect();
        say!("{}", json!({ "files": paths }));
    } else {
        let grammar = folder.join("saiga/picojava/lookup.ag").display().to_string();
        say!("{} example files are in {}. Try:", files.len(), folder.display());
        say!("  agoracle fuzz {}", shlex::try_quote(&grammar).unwrap_or_default());
    }
    Ok(Exit::Holds)
}

fn files_in<'a>(folder: &Dir<'a>) -> Vec<&'a File<'a>> {
    folder.files().chain(folder.dirs().flat_map(files_in)).collect()
}
