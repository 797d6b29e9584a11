//! Texts that users wrote, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A decoded text with the name that messages call it by.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into() })
    }
}

/// A stretch of a source. The default is nowhere, for what a program built.
///
/// All spans are equal, so that syntax trees compare by their content alone.
#[derive(Clone, Default)]
pub struct Span {
    source: Option<Arc<Source>>,
    start: u32,
    end: u32,
    is_lowered: bool,
}

impl Span {
    /// `bytes` must lie on character boundaries of the source's text.
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Self {
        let (start, end) = (bytes.start as u32, bytes.end as u32);
        Self { source: Some(source.clone()), start, end, is_lowered: false }
    }

    /// The place of what nobody wrote, and the lowering of the text here has made.
    pub fn lowered(&self) -> Span {
        Span { is_lowered: true, ..self.clone() }
    }

    pub fn is_lowered(&self) -> bool {
        self.is_lowered
    }

    pub fn source(&self) -> Option<&Arc<Source>> {
        self.source.as_ref()
    }

    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of a later one.
    pub fn to(&self, last: &Span) -> Span {
        Span { end: last.end.max(self.end), ..self.clone() }
    }

    pub fn text(&self) -> &str {
        self.source.as_ref().map_or("", |source| &source.text[self.bytes()])
    }

    /// The line and column of the start, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let before = &self.source.as_ref()?.text[..self.start as usize];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Some((before.matches('\n').count() + 1, before[line_start..].chars().count() + 1))
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Span {}

/// `file:line:column`
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.source.as_ref().zip(self.line_and_column()) {
            Some((source, (line, column))) => write!(f, "{}:{line}:{column}", source.name),
            None => f.write_str("(generated)"),
        }
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
