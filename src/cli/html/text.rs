//! An input's text, cut so that a script can mark each node and tell which was clicked.

use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::{NodeId, Shape, Slot, Source, Tree};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::cell::LazyCell;
use std::ops::Range;

const DEEPEST_INDENT: usize = 30;

/// The node's fields that hold no children, each with its value.
pub(super) fn scalars<'a>(
    scope: Scope<'a>,
    shape: &'a Shape,
    tree: &'a Tree,
    node: NodeId,
) -> impl Iterator<Item = (&'a str, String)> {
    let fields = shape.kind(tree.kind(node)).fields.iter().zip(tree.slots(node));
    fields.filter_map(move |(field, slot)| match slot {
        Slot::Value(value) => Some((&*field.name, scope.value_text(value))),
        Slot::Child(_) | Slot::Children(_) => None,
    })
}

/// The text in pieces, each with the innermost node that it is of; and each node with its pieces.
/// A tree that came without a text is listed.
pub(super) fn source(shape: &Shape, tree: &Tree, places: Option<&Places>) -> Json {
    let scope = Scope::of_tree(shape, tree).brief();
    let fields = |node| {
        scalars(scope, shape, tree, node).map(|(name, it)| format!("{name} = {it}")).join(", ")
    };
    let step = |node| {
        let at = tree.position(node)?;
        let field = &shape.kind(tree.kind(at.parent)).fields[at.field as usize];
        Some(if field.arity.is_list() {
            format!("{}/{}", field.name, at.index)
        } else {
            field.name.to_string()
        })
    };
    let line = |node| {
        let step = step(node).map_or(String::new(), |step| step + ": ");
        format!("{step}{} {}", shape.kind(tree.kind(node)).name, fields(node))
    };
    let made = LazyCell::new(|| outline(tree, line));
    let places = places.unwrap_or_else(|| &*made);
    let (text, ranges) = (&places.source.text, &places.ranges);
    let ends = ranges.iter().flat_map(|range| [range.start, range.end]).chain([0, text.len()]);
    let cuts = ends.sorted().dedup().collect_vec();
    let piece_at = |byte: usize| cuts.partition_point(|&cut| cut < byte);
    let mut owners = vec![None; cuts.len()];
    // Children first, and each node then passes over what they have taken.
    for node in tree.nodes().rev() {
        let (mut at, end) =
            (piece_at(ranges[node as usize].start), piece_at(ranges[node as usize].end));
        let mut inner = tree
            .children(node)
            .map(|it| &ranges[it as usize])
            .sorted_by_key(|it| (it.start, it.end))
            .peekable();
        while at < end {
            match inner.next_if(|child| child.start <= cuts[at]) {
                Some(child) => at = at.max(piece_at(child.end)),
                None => (owners[at], at) = (Some(node), at + 1),
            }
        }
    }
    let pieces =
        cuts.iter().tuple_windows().zip(owners).map(|((&a, &b), node)| json!([text[a..b], node]));
    let node = |node: NodeId| {
        let Range { start, end } = ranges[node as usize];
        json!({
            "kind": shape.kind(tree.kind(node)).name,
            "parent": tree.parent(node),
            "step": step(node),
            "fields": fields(node),
            "place": places.text(node).replace('`', ""),
            "pieces": [piece_at(start), piece_at(end)],
        })
    };
    json!({ "pieces": pieces.collect_vec(), "nodes": tree.nodes().map(node).collect_vec() })
}

/// A line for each node, with its children below it.
fn outline(tree: &Tree, line: impl Fn(NodeId) -> String) -> Places {
    let (mut text, mut ranges, mut depths) = (String::new(), Vec::new(), Vec::<usize>::new());
    for node in tree.nodes() {
        depths.push(tree.parent(node).map_or(0, |parent| depths[parent as usize] + 1));
        text += &"  ".repeat(depths[node as usize].min(DEEPEST_INDENT));
        let start = text.len();
        text += line(node).trim_end();
        ranges.push(start..text.len());
        text.push('\n');
    }
    for node in tree.nodes() {
        ranges[node as usize].end = ranges[tree.descendants(node).end as usize - 1].end;
    }
    Places::new(Source::new("", text), ranges)
}
