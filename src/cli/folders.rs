//! A folder among the arguments stands for the files below it.

use super::output::{note, usage};
use agoracle_syntax::Diagnostics;
use std::path::{Path, PathBuf};

/// Each file that is named, and those that are wanted below each folder. One without any is an error.
pub fn files_at(
    paths: &[PathBuf],
    what: &str,
    is_wanted: fn(&Path) -> bool,
) -> Result<Vec<PathBuf>, Diagnostics> {
    let mut files = Vec::new();
    for path in paths {
        let found = below(path, is_wanted)
            .map_err(|error| usage(format!("cannot read {}: {error}", path.display())))?;
        if found.is_empty() {
            return Err(usage(format!("there is no {what} in {}", path.display())));
        }
        files.extend(found);
    }
    Ok(files)
}

/// Links and hidden names are passed over.
fn below(path: &Path, is_wanted: fn(&Path) -> bool) -> std::io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
        if !is_hidden && kind.is_symlink() && (path.is_dir() || is_wanted(&path)) {
            note!("note: {} is a link, and was passed over; name it to include it", path.display());
        }
        if !is_hidden && (kind.is_dir() || (kind.is_file() && is_wanted(&path))) {
            found.extend(below(&path, is_wanted)?);
        }
    }
    found.sort();
    Ok(found)
}
