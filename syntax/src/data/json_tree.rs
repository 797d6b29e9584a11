//! Reading `{"kind":"Fork","left":{..},"right":{..}}`.
//!
//! `serde_json` decodes the strings, but not the nesting: it recurses, and keeps no places.

use super::assemble::{Assembler, Content, Item, NESTED_LIST};
use super::cursor::{Cursor, Parsed};
use super::value_json::parse_number;
use crate::{Arity, Diagnostics, Field, Shape, Source, Tree, Value};
use std::ops::Range;
use std::sync::Arc;

/// The key of a field. `kind` is taken, so a field of that name is written `.kind`.
pub(super) fn key_of(field: &Field) -> &str {
    if &*field.name == "kind" { ".kind" } else { &field.name }
}

/// An object or an array whose closing bracket is still to come.
struct Open {
    is_object: bool,
    head: Range<usize>,
    keys: Vec<(String, Range<usize>)>,
    items: Vec<Item>,
}

impl Open {
    fn closer(&self) -> char {
        if self.is_object { '}' } else { ']' }
    }
}

/// An input: its root must be of the start sort.
pub fn parse_json_tree(shape: &Shape, source: &Arc<Source>) -> Result<Tree, Diagnostics> {
    let mut text = Cursor::new(source);
    let tree = read_tree(&mut text, shape)?;
    text.expect_end()?;
    Ok(tree)
}

fn read_tree(text: &mut Cursor, shape: &Shape) -> Parsed<Tree> {
    let mut assembler = Assembler::new(shape);
    let mut open: Vec<Open> = Vec::new();
    loop {
        if let Some(object) = open.last_mut().filter(|outer| outer.is_object) {
            let start = text.skip();
            let key = string(text).ok_or_else(|| text.expected("a key in quotes"))??;
            object.keys.push((key, start..text.at));
            text.expect(':')?;
        }
        let start = text.skip();
        let is_object = text.eat_adjacent('{');
        let mut item = if is_object || text.eat_adjacent('[') {
            let opened = Open { is_object, head: start..text.at, keys: vec![], items: vec![] };
            if !is_object && open.last().is_some_and(|outer| !outer.is_object) {
                return Err(text.error(opened.head, NESTED_LIST));
            }
            if !text.eat(opened.closer()) {
                open.push(opened);
                continue;
            }
            close(text, shape, &mut assembler, opened)?
        } else {
            Item { content: Content::Scalar(scalar(text)?), bytes: start..text.at }
        };
        loop {
            let Some(mut outer) = open.pop() else {
                return assembler.finish(text, item, Some(&shape.start));
            };
            outer.items.push(item);
            if !text.closes(outer.closer())? {
                open.push(outer);
                break;
            }
            item = close(text, shape, &mut assembler, outer)?;
        }
    }
}

fn string(text: &mut Cursor) -> Option<Parsed<String>> {
    let rest = Some(text.rest()).filter(|rest| rest.starts_with('"'))?;
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    let decoded = strings.next()?.map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split(" at line ").next().unwrap_or_default();
        text.error(text.at..text.at + 1, format!("this string is not valid JSON: {cause}"))
    });
    text.at += strings.byte_offset();
    Some(decoded)
}

fn scalar(text: &mut Cursor) -> Parsed<Value> {
    let start = text.at;
    if let Some(string) = string(text) {
        return Ok(Value::text(string?));
    }
    if let Some(integer) = text.integer() {
        if text.rest().starts_with(['.', 'e', 'E']) {
            text.take_while(|c| c.is_ascii_digit() || ".eE+-".contains(c));
            return Err(text.error_since(start, "a number in a tree must be an integer in digits"));
        }
        return Ok(Value::number(integer));
    }
    let words = [("true", Value::Bool(true)), ("false", Value::Bool(false)), ("null", Value::Null)];
    let found = words.into_iter().find(|(word, _)| text.eat_word(word));
    found.map(|(_, value)| value).ok_or_else(|| text.expected("a JSON value"))
}

fn close(text: &Cursor, shape: &Shape, assembler: &mut Assembler, open: Open) -> Parsed<Item> {
    if !open.is_object {
        return Ok(Item { content: Content::List(open.items), bytes: open.head });
    }
    let mut entries: Vec<_> = open.keys.into_iter().zip(open.items).collect();
    let Some(index) = entries.iter().position(|((key, _), _)| key == "kind") else {
        let number = match &entries[..] {
            [((key, _), Item { content: Content::Scalar(Value::Text(digits)), .. })] => {
                parse_number(digits).filter(|_| key == "num")
            }
            _ => None,
        };
        let number = number.ok_or_else(|| text.error(open.head.clone(), "a node needs a \"kind\""));
        return Ok(Item { content: Content::Scalar(number?), bytes: open.head });
    };
    let (_, Item { content, bytes }) = entries.remove(index);
    let Content::Scalar(Value::Text(name)) = content else {
        return Err(text.error(bytes, "\"kind\" must be a string"));
    };
    let kind = assembler.kind(text, &name, bytes.clone())?;
    let fields = &shape.kind(kind).fields;
    let mut given: Vec<Option<Item>> = fields.iter().map(|_| None).collect();
    for ((key, place), item) in entries {
        match fields.iter().position(|field| key_of(field) == key) {
            Some(field) if given[field].is_none() => given[field] = Some(item),
            None if key != "kind" => {
                let unknown = text.error(place, format!("`{name}` has no field `{key}`"));
                return Err(unknown.suggesting(&key, fields.iter().map(key_of)));
            }
            _ => return Err(text.error(place, format!("\"{key}\" is given twice"))),
        }
    }
    let items = fields.iter().zip(given).map(|(field, item)| match (item, field.arity) {
        (Some(item), _) => Ok(item),
        (None, Arity::Optional) => {
            Ok(Item { content: Content::Scalar(Value::Null), bytes: bytes.clone() })
        }
        (None, _) => {
            Err(text.error(bytes.clone(), format!("this `{name}` lacks \"{}\"", key_of(field))))
        }
    });
    let items = items.collect::<Parsed<_>>()?;
    Ok(Item { content: assembler.node(text, kind, items)?, bytes })
}
