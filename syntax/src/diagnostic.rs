//! Messages about bad input.

use crate::Span;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;

/// One thing that is wrong with the input: its place, its cause, and perhaps a mend.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into(), help: None }
    }

    /// For what has no place in a text, such as a file that is missing.
    pub fn plain(message: impl Into<String>) -> Self {
        Self::new(&Span::default(), message)
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate that is closest to a misspelt name, if one is close.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let distance =
            |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let tolerance = name.chars().count().div_ceil(3);
        let closest = known.into_iter().map(|other| (distance(other), other)).min();
        match closest {
            Some((distance, other)) if distance <= tolerance => {
                self.with_help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }

    fn render(&self, renderer: &Renderer) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        if let Some(source) = self.span.source() {
            let marked = AnnotationKind::Primary.span(self.span.bytes());
            group =
                group.element(Snippet::source(&source.text).path(&source.name).annotation(marked));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        renderer.render(&[group])
    }
}

/// Everything that was found wrong with an input. Never empty.
#[derive(Clone)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// Past this many, errors mostly follow from earlier ones.
    const MOST_SHOWN: usize = 20;

    /// The messages with their source lines, with or without terminal colours.
    pub fn render(&self, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let shown = self.0.iter().take(Self::MOST_SHOWN);
        let mut parts: Vec<String> = shown.map(|one| one.render(&renderer)).collect();
        if self.0.len() > Self::MOST_SHOWN {
            parts.push(format!("and {} more errors", self.0.len() - Self::MOST_SHOWN));
        }
        parts.join("\n\n")
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// As `Display`, so that an `unwrap` shows the source line.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}
