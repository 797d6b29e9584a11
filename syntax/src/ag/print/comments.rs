//! Putting comments back.
//!
//! Each place where a line may break knows the offset in the source of what follows it, and takes
//! the comments before that offset. A comment elsewhere moves on to the next such place, where a
//! second formatting finds it and leaves it.

use super::layout::{Doc, concat, weightless};
use crate::Span;
use std::collections::VecDeque;

/// Makes documents of syntax, which it must be given in the order of the source.
/// The default has no comments to place.
#[derive(Default)]
pub struct Printer {
    comments: VecDeque<Span>,
}

/// What stands between two declarations or arms.
pub struct Gap {
    pub doc: Doc,
    pub has_blank_line: bool,
}

impl Printer {
    /// `comments` are in the order of the source.
    pub fn with_comments(comments: Vec<Span>) -> Self {
        Printer { comments: comments.into() }
    }

    /// `usual`, unless there are comments before this offset; then those, and a new line.
    pub fn break_before(&mut self, offset: usize, usual: Doc) -> Doc {
        match self.comments_before(offset) {
            Some(comments) => comments.doc.append(Doc::hardline()),
            None => usual,
        }
    }

    /// A space, or a new line if the enclosing group does not fit.
    pub fn line_before(&mut self, next: &Span) -> Doc {
        self.break_before(next.bytes().start, Doc::line())
    }

    /// The comments before an item and the start of its line, after a blank one if it had one.
    pub fn gap_before(&mut self, next: &Span) -> Gap {
        let nothing = Gap { doc: Doc::nil(), has_blank_line: false };
        let comments = self.comments_before(next.bytes().start).unwrap_or(nothing);
        Gap {
            doc: comments.doc.append(new_line(next)),
            has_blank_line: comments.has_blank_line || follows_blank_line(next),
        }
    }

    /// The comments before this offset, if there are any. A line break must follow them.
    pub fn comments_before(&mut self, offset: usize) -> Option<Gap> {
        let count = self.comments.partition_point(|comment| comment.bytes().start < offset);
        let taken: Vec<Span> = self.comments.drain(..count).collect();
        let placed = taken.iter().enumerate().map(|(index, comment)| {
            let content = weightless(comment.text().trim_end());
            if index == 0 && newlines_before(comment) == Some(0) {
                content.annotate(())
            } else {
                new_line(comment).append(content)
            }
        });
        let has_blank_line = taken.iter().any(follows_blank_line);
        (count > 0).then(|| Gap { doc: concat(placed), has_blank_line })
    }
}

fn new_line(next: &Span) -> Doc {
    let lines = if follows_blank_line(next) { 2 } else { 1 };
    concat((0..lines).map(|_| Doc::hardline()))
}

fn follows_blank_line(span: &Span) -> bool {
    newlines_before(span).is_some_and(|newlines| newlines > 1)
}

/// The line breaks since the last token or comment, if there is one.
fn newlines_before(span: &Span) -> Option<usize> {
    let before = &span.source()?.text[..span.bytes().start];
    let last = before.trim_end().len();
    (last > 0).then(|| before[last..].matches('\n').count())
}
