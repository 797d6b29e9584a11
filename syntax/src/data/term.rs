//! Reading `Fork(Leaf(2), Leaf(3))`.

use super::assemble::{Assembler, Content, Item, NESTED_LIST};
use super::cursor::{Cursor, Parsed};
use crate::{Diagnostics, KindId, Shape, Sort, Source, Span, Tree, Value};
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

/// An input: its root must be of the start sort.
pub fn parse_term(shape: &Shape, source: &Arc<Source>) -> Result<Tree, Diagnostics> {
    parse_term_at(shape, &Span::new(source, 0..source.text.len()))
}

/// As [`parse_term`], for a part of a file.
pub fn parse_term_at(shape: &Shape, span: &Span) -> Result<Tree, Diagnostics> {
    let mut text = Cursor::within(span)?;
    let tree = read_term(&mut text, shape, Some(&shape.start))?;
    text.expect_end()?;
    Ok(tree)
}

/// A node or a list whose closing bracket is still to come.
struct Open {
    /// `None` for a list.
    kind: Option<KindId>,
    head: Range<usize>,
    items: Vec<Item>,
}

impl Open {
    fn closer(&self) -> char {
        if self.kind.is_some() { ')' } else { ']' }
    }
}

pub(super) fn read_term(text: &mut Cursor, shape: &Shape, root: Option<&Sort>) -> Parsed<Tree> {
    let mut assembler = Assembler::new(shape);
    let mut open: Vec<Open> = Vec::new();
    loop {
        let start = text.skip();
        let mut item = if let Some(value) = scalar(text)? {
            Item { content: Content::Scalar(value), bytes: start..text.at }
        } else {
            let opened = opening(text, &assembler)?;
            if opened.kind.is_none() && open.last().is_some_and(|outer| outer.kind.is_none()) {
                return Err(text.error(opened.head, NESTED_LIST));
            }
            if !text.eat(opened.closer()) {
                open.push(opened);
                continue;
            }
            close(text, shape, &mut assembler, opened)?
        };
        loop {
            let Some(mut outer) = open.pop() else { return assembler.finish(text, item, root) };
            outer.items.push(item);
            if !text.closes(outer.closer())? {
                open.push(outer);
                break;
            }
            item = close(text, shape, &mut assembler, outer)?;
        }
    }
}

pub(super) fn scalar(text: &mut Cursor) -> Parsed<Option<Value>> {
    if let Some(string) = text.string() {
        return Ok(Some(Value::text(string?)));
    }
    if let Some(integer) = text.integer() {
        return Ok(Some(Value::number(integer)));
    }
    let mut after = text.clone();
    let value = match after.word() {
        Some("true") => Value::Bool(true),
        Some("false") => Value::Bool(false),
        Some("null") => Value::Null,
        _ => return Ok(None),
    };
    *text = after;
    Ok(Some(value))
}

fn opening(text: &mut Cursor, assembler: &Assembler) -> Parsed<Open> {
    let start = text.at;
    if text.eat_adjacent('[') {
        return Ok(Open { kind: None, head: start..text.at, items: Vec::new() });
    }
    let name = text.word().ok_or_else(|| text.expected("a node, a list or a scalar"))?;
    let head = start..text.at;
    let kind = assembler.kind(text, name, head.clone());
    if !text.eat('(') {
        return Err(match kind {
            Ok(_) => text.expected("`(`").with_help("a node always has parentheses"),
            Err(unknown) if unknown.help.is_some() => unknown,
            Err(unknown) => unknown.with_help(format!("a name is quoted: \"{name}\"")),
        });
    }
    Ok(Open { kind: Some(kind?), head, items: Vec::new() })
}

fn close(text: &Cursor, shape: &Shape, assembler: &mut Assembler, open: Open) -> Parsed<Item> {
    let Some(kind) = open.kind else {
        return Ok(Item { content: Content::List(open.items), bytes: open.head });
    };
    let (name, fields) = (&shape.kind(kind).name, &shape.kind(kind).fields);
    if fields.len() != open.items.len() {
        let plural = if fields.len() == 1 { "" } else { "s" };
        let message =
            format!("`{name}` has {} field{plural}, not {}", fields.len(), open.items.len());
        let form = format!("write {name}({})", fields.iter().map(|field| &field.name).join(", "));
        return Err(text.error(open.head, message).with_help(form));
    }
    Ok(Item { content: assembler.node(text, kind, open.items)?, bytes: open.head })
}
