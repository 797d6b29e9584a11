//! `fmt`: each notation's printer, applied to files.

use crate::cli::folders::files_at;
use crate::cli::notation;
use crate::cli::output::{Done, Exit, say, write_whole};
use agoracle_syntax::{Diagnostics, read};
use itertools::Itertools;
use serde_json::json;
use std::path::PathBuf;

/// Lay out grammars in the standard way, keeping their comments
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle fmt --check papers/saiga/minleaf.ag")]
pub struct FmtArgs {
    /// Grammars, or folders of them; `-` formats an .ag grammar from standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit 1 if there are any
    #[arg(long)]
    check: bool,
}

struct Formatted {
    path: PathBuf,
    saved: Vec<u8>,
    text: String,
    is_changed: bool,
}

pub fn fmt(args: &FmtArgs, json: bool) -> Done {
    let paths = files_at(&args.paths, "grammar", |path| notation::of(path).is_ok())?;
    // No file is written unless all can be read.
    let (files, errors): (Vec<_>, Vec<Diagnostics>) =
        paths.into_iter().unique().map(formatted).partition_result();
    if !errors.is_empty() {
        return Err(Diagnostics(errors.into_iter().flat_map(|errors| errors.0).collect()));
    }
    let changed =
        files.iter().filter(|file| file.is_changed).map(|file| file.path.display().to_string());
    let mut report = json!({ "files": files.len(), "changed": changed.collect_vec() });
    for Formatted { path, saved, text, is_changed } in &files {
        if read::is_standard_input(path) && !args.check {
            if json {
                report["text"] = text.as_str().into();
            } else {
                text.lines().for_each(|line| say!("{line}"));
            }
        } else if *is_changed {
            if !args.check {
                write_whole(path, read::encode_like(saved, text))?;
            }
            if !json {
                say!(
                    "{} {}",
                    if args.check { "would format" } else { "formatted" },
                    path.display()
                );
            }
        }
    }
    if json {
        say!("{report}");
    }
    Ok(if args.check && files.iter().any(|file| file.is_changed) {
        Exit::Finding
    } else {
        Exit::Holds
    })
}

fn formatted(path: PathBuf) -> Result<Formatted, Diagnostics> {
    let notation = notation::of(&path)?;
    let (source, saved) = read::read_with_bytes(&path)?;
    let text = notation.format(&source)?;
    Ok(Formatted { is_changed: text != source.text, path, saved, text })
}
