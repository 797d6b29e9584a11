//! `fmt`: each notation's printer, applied to files.

use crate::cli::notation;
use crate::cli::output::{Done, Exit, note, say, usage, write_whole};
use agoracle_syntax::{Diagnostics, read};
use itertools::Itertools;
use serde_json::json;
use std::path::{Path, PathBuf};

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
    let mut paths = Vec::new();
    for path in &args.paths {
        let found = grammars_at(path)
            .map_err(|error| usage(format!("cannot read {}: {error}", path.display())))?;
        if found.is_empty() {
            return Err(usage(format!("there is no grammar in {}", path.display())));
        }
        paths.extend(found);
    }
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

/// A file, or the grammars below a folder. Links and hidden names there are passed over.
fn grammars_at(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
        if !is_hidden && kind.is_symlink() && (path.is_dir() || notation::of(&path).is_ok()) {
            note!("note: {} is a link, and was passed over; name it to include it", path.display());
        }
        if !is_hidden && (kind.is_dir() || (kind.is_file() && notation::of(&path).is_ok())) {
            found.extend(grammars_at(&path)?);
        }
    }
    found.sort();
    Ok(found)
}
