//! Printing a tree as a term or as JSON, on one line.

use super::Scope;
use super::json_tree::key_of;
use crate::{NodeId, Shape, Slot, Tree, Value};

/// `Fork(Leaf(2), Leaf(3))`
pub fn term(shape: &Shape, tree: &Tree) -> String {
    print(shape, tree, false)
}

/// `{"kind":"Leaf","value":2}`
pub fn json_tree(shape: &Shape, tree: &Tree) -> String {
    print(shape, tree, true)
}

enum Piece {
    Node(NodeId),
    Field(NodeId, usize),
    Text(&'static str),
}

fn print(shape: &Shape, tree: &Tree, json: bool) -> String {
    let scope = Scope::of_tree(shape, tree);
    let quoted = |name: &str| serde_json::Value::from(name).to_string();
    let separator = if json { "," } else { ", " };
    let mut out = String::new();
    let mut pending = vec![Piece::Node(Tree::ROOT)];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(text) => out += text,
            Piece::Node(node) => {
                let kind = shape.kind(tree.kind(node));
                match json {
                    true => out.extend(["{\"kind\":", &quoted(&kind.name)]),
                    false => out.extend([&kind.name, "("]),
                }
                pending.push(Piece::Text(if json { "}" } else { ")" }));
                pending.extend((0..kind.fields.len()).rev().map(|field| Piece::Field(node, field)));
            }
            Piece::Field(node, field) => {
                let declared = &shape.kind(tree.kind(node)).fields[field];
                if json {
                    let key = key_of(declared);
                    out.extend([separator, &quoted(key), ":"]);
                } else if field > 0 {
                    out += separator;
                }
                match &tree.slots(node)[field] {
                    Slot::Value(value) => {
                        let value = match value {
                            Value::List(present) if declared.is_optional_scalar() => {
                                present.first().unwrap_or(&Value::Null)
                            }
                            value => value,
                        };
                        match json {
                            true => out += &scope.value_json(value).to_string(),
                            false => scope.write_value(&mut out, value),
                        }
                    }
                    Slot::Child(None) => out += "null",
                    Slot::Child(Some(child)) => pending.push(Piece::Node(*child)),
                    Slot::Children(children) => {
                        out.push('[');
                        pending.push(Piece::Text("]"));
                        for (index, &child) in children.iter().enumerate().rev() {
                            pending.push(Piece::Node(child));
                            pending.extend((index > 0).then_some(Piece::Text(separator)));
                        }
                    }
                }
            }
        }
    }
    out
}
