//! The one place where files become text.

use crate::{Diagnostic, Diagnostics, Source};
use std::path::Path;
use std::sync::Arc;

/// Reads and decodes a file.
pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostics> {
    let text = std::fs::read_to_string(path)
        .map_err(|error| Diagnostic::plain(format!("cannot read {}: {error}", path.display())))?;
    Ok(Source::new(path.display().to_string(), text))
}
