//! Handing a source's comments to the printer, in order, as it passes their places.

use super::lexer::Lexeme;
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Comments<'s> {
    text: &'s str,
    pending: VecDeque<Lexeme<'s>>,
}

impl<'s> Comments<'s> {
    pub fn new(text: &'s str, comments: Vec<Lexeme<'s>>) -> Self {
        Comments { text, pending: comments.into() }
    }

    /// Those that start before the offset, each with whether an empty line follows it.
    pub fn before(&mut self, offset: usize) -> Vec<(&'s str, bool)> {
        let count = self.pending.iter().take_while(|comment| comment.start < offset).count();
        let text = self.text;
        let with_gap = |comment: Lexeme<'s>| {
            let rest = &text[comment.bytes().end..];
            (comment.text.trim_end(), has_empty_line(&rest[..rest.len() - rest.trim_start().len()]))
        };
        self.pending.drain(..count).map(with_gap).collect()
    }

    /// The one that ends the line, if only closing marks and this operator stand before it.
    pub fn after(&mut self, offset: usize, operator: &str) -> Option<&'s str> {
        let between = self.text.get(offset..self.pending.front()?.start)?;
        let is_trailing =
            ["", operator].contains(&between.trim_matches([' ', '\t', ';', ',', ')']));
        self.pending.pop_front_if(|_| is_trailing).map(|comment| comment.text.trim_end())
    }

    /// Whether an empty line precedes what starts at the offset, or the comments above it.
    pub fn is_set_apart(&self, offset: usize) -> bool {
        let start = self.pending.front().map_or(offset, |comment| comment.start.min(offset));
        let before = self.text.get(..start).unwrap_or_default();
        has_empty_line(&before[before.trim_end().len()..])
    }
}

fn has_empty_line(space: &str) -> bool {
    space.matches('\n').count() > 1
}
