//! The `.wg` notation: van Wijngaarden grammars.
//!
//! A protonotion is held as its marks without the spaces between them. A number is one mark, and
//! keeps a space after it, so that `1 2` is not `12`.

mod check;
mod metanotions;
mod notion;
#[cfg(test)]
mod tests;
mod text;

pub use metanotions::Metanotion;
pub use notion::{Notion, Piece, Ways, protonotion, replaced};
pub use text::{format, sentence};

use crate::{Diagnostics, Source, Span};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// What the name of a terminal ends with.
pub const SYMBOL: &str = "symbol";

#[derive(Debug)]
pub struct Grammar {
    pub metanotions: Vec<Metanotion>,
    /// One for each alternative, in the order of the file.
    pub rules: Vec<Hyperrule>,
    /// Each word of the file, by its marks.
    words: BTreeMap<String, String>,
}

/// A question is a rule too, with the notion to derive as its head and no members.
#[derive(Clone, Debug)]
pub struct Hyperrule {
    pub head: Notion,
    pub members: Vec<Notion>,
    /// What is replaced uniformly: each name, such as `VAL1`, with its metanotion.
    pub variables: Vec<(String, usize)>,
}

pub fn load(path: &Path) -> Result<Grammar, Diagnostics> {
    from_source(&crate::read::read(path)?)
}

pub fn from_source(source: &Arc<Source>) -> Result<Grammar, Diagnostics> {
    check::check(source, &text::parse(source)?)
}

impl Grammar {
    pub fn start(&self) -> Hyperrule {
        let pieces = vec![Piece::Marks("start".into())];
        let head = Notion { pieces, text: "start".into(), span: Span::default() };
        Hyperrule { head, members: Vec::new(), variables: Vec::new() }
    }

    /// A notion to derive, which may have metanotions.
    pub fn question(&self, source: &Arc<Source>) -> Result<Hyperrule, Diagnostics> {
        Ok(check::hyperrule(&self.metanotions, &text::notion(source)?, &[])?)
    }

    /// The first member that is written as a terminal, and that no hyperrule can be for.
    pub fn terminal(&self) -> Option<&Notion> {
        let ends_so = |pieces: &[Piece]| match pieces.last() {
            Some(Piece::Marks(marks)) => marks.ends_with(SYMBOL),
            _ => false,
        };
        let mut members = self.rules.iter().flat_map(|rule| &rule.members);
        members.find(|one| ends_so(&one.pieces) && !self.has_rule_for(one))
    }

    /// False only if no replacement makes it the head of a production.
    pub fn has_rule_for(&self, notion: &Notion) -> bool {
        self.rules.iter().any(|rule| self.align(&notion.pieces, &rule.head.pieces).is_some())
    }

    /// A protonotion with spaces, as the fewest words of the file that spell it.
    pub fn spelt(&self, marks: &str) -> String {
        let longest = self.words.keys().map(String::len).max().unwrap_or(0);
        // For each position: what it costs to spell the rest, and where the first word of that ends.
        let mut best = vec![(0, 0); marks.len() + 1];
        for (start, first) in marks.char_indices().rev() {
            let ends = (start + 1..=marks.len().min(start + longest)).rev();
            let words = ends
                .filter(|&end| marks.get(start..end).is_some_and(|it| self.words.contains_key(it)));
            let stray = start + first.len_utf8();
            let options =
                words.map(|end| (best[end].0 + 1, end)).chain([(best[stray].0 + 3, stray)]);
            best[start] = options.min_by_key(|option| option.0).unwrap_or_default();
        }
        let (mut text, mut start, mut follows_a_word) = (String::new(), 0, false);
        while let Some(next) = marks.get(start..best[start].1).filter(|it| !it.is_empty()) {
            let word = self.words.get(next);
            if (follows_a_word || word.is_some()) && !text.ends_with(' ') {
                text.push(' ');
            }
            text += word.map_or(next, String::as_str);
            (start, follows_a_word) = (best[start].1, word.is_some());
        }
        text.trim().to_string()
    }
}
