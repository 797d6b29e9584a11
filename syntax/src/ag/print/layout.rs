//! Documents, and turning them into text.

use itertools::Itertools;
use pretty::{RcDoc, Render, RenderAnnotated};
use std::convert::Infallible;

/// The only annotation marks a comment at the end of a line.
pub type Doc = RcDoc<'static, ()>;

const WIDTH: usize = 100;
pub(super) const INDENT: isize = 2;

pub fn text(text: impl ToString) -> Doc {
    Doc::text(text.to_string())
}

/// As a balanced tree, since dropping a long chain of documents would overflow the stack.
pub fn concat(parts: impl IntoIterator<Item = Doc>) -> Doc {
    parts.into_iter().tree_reduce(Doc::append).unwrap_or_else(Doc::nil)
}

/// Text that does not count towards the width of its line.
pub(super) fn weightless(content: &str) -> Doc {
    Doc::new(pretty::Doc::RenderLen(0, Doc::new(pretty::Doc::OwnedText(content.into()))))
}

/// The document in lines of at most 100 columns, where it can be broken that way.
pub fn render(doc: &Doc) -> String {
    let mut page = Page { lines: vec![Line::default()] };
    let Ok(()) = doc.render_raw(WIDTH, &mut page);
    let mut lines = Vec::new();
    for run in page.lines.chunk_by(|a, b| a.comment.is_some() && b.comment.is_some()) {
        let column = run.iter().map(|line| line.code.chars().count()).max().unwrap_or(0);
        lines.extend(run.iter().map(|line| match &line.comment {
            Some(comment) => format!("{:column$} {comment}", line.code),
            None => line.code.trim_end().to_string(),
        }));
    }
    lines.join("\n")
}

/// Keeps comments apart from code, so that those on neighbouring lines can be aligned.
struct Page {
    lines: Vec<Line>,
}

#[derive(Default)]
struct Line {
    code: String,
    comment: Option<String>,
}

impl Page {
    fn last_line(&mut self) -> &mut Line {
        self.lines.last_mut().expect("a page starts with a line")
    }
}

impl Render for Page {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        if text == "\n" {
            self.lines.push(Line::default());
        } else {
            let line = self.last_line();
            line.comment.as_mut().unwrap_or(&mut line.code).push_str(text);
        }
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("no document of ours fails")
    }
}

impl RenderAnnotated<'_, ()> for Page {
    fn push_annotation(&mut self, _: &()) -> Result<(), Infallible> {
        self.last_line().comment = Some(String::new());
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
