//! White space between tokens. A template has none, so this goes by the habits of C's family.

use crate::NodeId;
use std::ops::Range;

/// A tree as source text.
#[derive(Clone, Debug)]
pub struct Printed {
    pub text: String,
    /// The bytes of each node, by its id, without the brackets around it.
    pub ranges: Vec<Range<usize>>,
}

/// A text with more bytes than this in its tokens is broken into lines.
const MOST_ON_ONE_LINE: usize = 56;
/// Without a bound, a deep tree would take quadratic room.
const DEEPEST_INDENT: usize = 20;

pub(super) enum Mark<'a> {
    Word(&'a str),
    Scalar(Box<str>),
    Enter(NodeId),
    Leave(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    /// For a syntax of single characters, such as numerals.
    None,
    Usual,
    /// A space between any two tokens, in case they would run together.
    Wide,
}

impl Mark<'_> {
    fn text(&self) -> &str {
        match self {
            Mark::Word(word) => word,
            Mark::Scalar(text) => text,
            Mark::Enter(_) | Mark::Leave(_) => "",
        }
    }
}

pub(super) fn lay_out(marks: &[Mark], nodes: usize, spacing: Spacing) -> Printed {
    let in_lines = marks.iter().map(|mark| mark.text().len()).sum::<usize>() > MOST_ON_ONE_LINE;
    let mut text = String::new();
    let mut ranges = vec![0..0; nodes];
    // The nodes that start with the next token.
    let mut entered: Vec<NodeId> = Vec::new();
    let mut previous: Option<&Mark> = None;
    let mut depth = 0_usize;
    for mark in marks {
        match *mark {
            Mark::Enter(node) => entered.push(node),
            Mark::Leave(node) => {
                if entered.pop().is_some() {
                    ranges[node as usize].start = text.len();
                }
                ranges[node as usize].end = text.len();
            }
            Mark::Word(_) | Mark::Scalar(_) => {
                depth = depth.saturating_sub(usize::from(matches!(mark, Mark::Word("}"))));
                match (previous.replace(mark), spacing) {
                    (None, _) | (_, Spacing::None) => {}
                    (Some(previous), _) if in_lines && ends_line(previous, mark) => {
                        text.push('\n');
                        text.extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
                    }
                    (Some(previous), Spacing::Usual) if are_close(previous, mark) => {}
                    _ => text.push(' '),
                }
                entered.drain(..).for_each(|node| ranges[node as usize].start = text.len());
                text.push_str(mark.text());
                depth += usize::from(matches!(mark, Mark::Word("{")));
            }
        }
    }
    Printed { text, ranges }
}

fn ends_line(previous: &Mark, next: &Mark) -> bool {
    match (previous, next) {
        (Mark::Word("{"), Mark::Word("}")) | (_, Mark::Word(";" | "," | ")" | "else")) => false,
        (Mark::Word(";" | "{" | "}"), _) | (_, Mark::Word("}")) => true,
        _ => false,
    }
}

fn are_close(previous: &Mark, next: &Mark) -> bool {
    matches!(
        (previous, next),
        (Mark::Word("(" | "[" | "."), _)
            | (_, Mark::Word(")" | "]" | "." | "," | ";"))
            | (Mark::Scalar(_), Mark::Word("(" | "["))
            | (Mark::Word("{"), Mark::Word("}"))
    )
}
