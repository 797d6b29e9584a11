//! Where the nodes of an input stand in its source text.

use crate::{Diagnostic, NodeId, Source, Span};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::ops::Range;
use std::sync::Arc;

const MOST_CHARACTERS: usize = 24;

pub struct Places {
    pub source: Arc<Source>,
    /// The bytes of each node, by its id, without the brackets around it.
    pub ranges: Vec<Range<usize>>,
    /// The line and the column at which each starts.
    starts: Vec<(usize, usize)>,
}

impl Places {
    pub fn new(source: Arc<Source>, ranges: Vec<Range<usize>>) -> Places {
        let (mut starts, mut place, mut done) = (vec![(1, 1); ranges.len()], (1, 1), 0);
        for node in (0..ranges.len()).sorted_by_key(|&node| ranges[node].start) {
            for character in source.text[done..ranges[node].start].chars() {
                place = if character == '\n' { (place.0 + 1, 1) } else { (place.0, place.1 + 1) };
            }
            (starts[node], done) = (place, ranges[node].start);
        }
        Places { source, ranges, starts }
    }

    /// Reads `LINE:COLUMN`.
    pub fn position(text: &str) -> Option<(usize, usize)> {
        let (line, column) = text.trim().split_once(':')?;
        line.parse().ok().zip(column.parse().ok())
    }

    /// The nodes whose text has the character at this position, innermost first. There is one at
    /// least.
    pub fn nodes_at(&self, (line, column): (usize, usize)) -> Result<Vec<NodeId>, Diagnostic> {
        let (name, text) = (&self.source.name, &self.source.text);
        let lacks = |what: String| Diagnostic::plain(format!("--at: {name} has no {what}"));
        let lines = text.split_inclusive('\n');
        let own = line.checked_sub(1).and_then(|before| lines.clone().nth(before));
        let own = own.ok_or_else(|| lacks(format!("line {line}")))?.trim_end_matches(['\n', '\r']);
        let within = column.checked_sub(1).and_then(|before| own.char_indices().nth(before));
        let (within, found) =
            within.ok_or_else(|| lacks(format!("column {column} in line {line}")))?;
        let byte = lines.take(line - 1).map(str::len).sum::<usize>() + within;
        let covering = self.ranges.iter().positions(|range| range.contains(&byte));
        let nodes = covering.rev().map(|node| node as NodeId).collect_vec();
        let span = Span::new(&self.source, byte..byte + found.len_utf8());
        if nodes.is_empty() {
            Err(Diagnostic::new(&span, "--at: no node stands here"))
        } else {
            Ok(nodes)
        }
    }

    /// The start of the node's text, on one line.
    fn excerpt(&self, node: NodeId) -> String {
        let whole = &self.source.text[self.ranges[node as usize].clone()];
        let end = whole.char_indices().take(MOST_CHARACTERS).take_while(|it| !it.1.is_control());
        let end = end.last().map_or(0, |(at, character)| at + character.len_utf8());
        format!("{}{}", whole[..end].trim_end(), if end < whole.len() { " …" } else { "" })
    }

    /// ``3:9 `x + 1` ``
    pub fn text(&self, node: NodeId) -> String {
        let (line, column) = self.starts[node as usize];
        format!("{line}:{column} `{}`", self.excerpt(node))
    }

    pub fn json(&self, node: NodeId) -> Json {
        let (line, column) = self.starts[node as usize];
        json!({ "line": line, "column": column, "text": self.excerpt(node) })
    }
}
