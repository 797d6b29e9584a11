//! A file of entries, one to a line, after a line that names its format. `#` starts a comment.

use agoracle_syntax::{Diagnostic, Source, Span};
use std::sync::Arc;

const VERSION: u32 = 1;

/// A line without its comment.
pub fn entry(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

/// An error at a slice of the source's text.
pub fn error_at(source: &Arc<Source>, part: &str, message: impl Into<String>) -> Diagnostic {
    let start = part.as_ptr() as usize - source.text.as_ptr() as usize;
    Diagnostic::new(&Span::new(source, start..start + part.len()), message.into())
}

/// The lines after `agoracle FORMAT VERSION`.
pub fn lines<'s>(source: &'s Arc<Source>, format: &str) -> Result<Vec<&'s str>, Diagnostic> {
    let mut lines = source.text.lines().skip_while(|line| line.trim().is_empty());
    let first = lines.next().unwrap_or(&source.text);
    let version = first.trim().strip_prefix(&format!("agoracle {format} "));
    let message = match version.and_then(|version| version.trim().parse().ok()) {
        Some(VERSION) => return Ok(lines.collect()),
        Some(other) => format!("this file has version {other}, and this agoracle reads {VERSION}"),
        None => format!("expected `agoracle {format} {VERSION}`"),
    };
    Err(error_at(source, first, message))
}

pub fn text(format: &str, lines: &[String]) -> String {
    lines.iter().fold(format!("agoracle {format} {VERSION}\n"), |text, line| text + line + "\n")
}
