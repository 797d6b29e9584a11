//! A tree and its text, as the scripts draw them. They know a node by its path.

use super::text::scalars;
use crate::cli::demand_line::abridged;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::indexical::{Context, Subject, print};
use agoracle_syntax::{NodeId, NodeRef, Shape, Source, Tree};
use itertools::Itertools;
use serde_json::{Value as Json, json};

const MOST_NODES: usize = 400;
const MOST_CHARACTERS: usize = 20_000;

/// The first nodes in preorder.
pub(super) fn tree(shape: &Shape, tree: &Tree) -> Json {
    let scope = Scope::of_tree(shape, tree);
    let node = |node: NodeId| {
        let scalars = scalars(scope, shape, tree, node).map(|(_, text)| text);
        json!({
            "path": scope.path(&NodeRef::Input(node)),
            "parent": tree.parent(node),
            "kind": shape.kind(tree.kind(node)).name,
            "scalars": abridged(&scalars.format(", ").to_string(), 18),
        })
    };
    let nodes = tree.nodes().take(MOST_NODES).map(node).collect_vec();
    json!({ "nodes": nodes, "omitted": tree.nodes().len().saturating_sub(MOST_NODES) })
}

/// For a program, which has no parse tree. The nodes that it asks at are drawn beside this one.
pub(super) fn root_alone() -> Json {
    json!({ "nodes": [{ "path": "/", "parent": null, "kind": "/", "scalars": "" }], "omitted": 0 })
}

/// The source text in three parts, with the node in the middle; or else the term.
pub(super) fn program(grammar: &Grammar, tree: &Tree, marked: &NodeRef) -> Json {
    let (text, bytes) = match (grammar.concrete.print(&grammar.shape, tree), marked) {
        (Some(printed), NodeRef::Input(node)) => {
            (printed.text, printed.ranges[*node as usize].clone())
        }
        (Some(printed), _) => (printed.text, 0..0),
        (None, _) => (data::term(&grammar.shape, tree), 0..0),
    };
    marked_text(&text, bytes, MOST_CHARACTERS)
}

/// As [`program`], for an indexical grammar. A program is its own text.
pub(super) fn sentence(subject: &Subject, marked: &Context) -> Json {
    let (grammar, tree) = match subject {
        Subject::Program(it) => return marked_text(&print::ifadl(&it.expr), 0..0, MOST_CHARACTERS),
        Subject::Tree(grammar, tree) => (grammar, &**tree),
    };
    let source = Source::new("the input", grammar.sentence(tree));
    let Some((_, places)) = grammar.parse_with_places(&source).ok().filter(|it| it.0 == *tree)
    else {
        return marked_text(&data::term(&grammar.shape, tree), 0..0, MOST_CHARACTERS);
    };
    let bytes = marked.node_in(tree).map_or(0..0, |node| places[node as usize].clone());
    marked_text(&source.text, bytes.start as usize..bytes.end as usize, MOST_CHARACTERS)
}

/// What is before the bytes, they, and what is after: each cut to so many characters.
pub(super) fn marked_text(text: &str, bytes: std::ops::Range<usize>, most: usize) -> Json {
    let before = &text[..bytes.start];
    let before = match before.char_indices().nth_back(most) {
        Some((cut, _)) => format!("…{}", &before[cut..]),
        None => before.into(),
    };
    json!([before, abridged(&text[bytes.clone()], most), abridged(&text[bytes.end..], most)])
}
