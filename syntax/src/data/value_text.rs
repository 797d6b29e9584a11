//! Values as text: spelt as in a grammar, with paths for nodes.

use super::Scope;
use super::cursor::{Cursor, Parsed};
use super::path::MOST_NESTED;
use crate::ag::Attribute;
use crate::lexer::quote;
use crate::{Diagnostics, Source, Type, Value};
use dashu::rational::RBig;
use itertools::Itertools;

/// In brief, no further element begins after so many bytes of text.
const MOST_BYTES: usize = 80;

impl Scope<'_> {
    pub fn value_text(&self, value: &Value) -> String {
        let mut out = String::new();
        self.write_value(&mut out, value);
        out
    }

    /// `name`, or `name(1, "a")` where there are arguments.
    pub fn call_text(&self, name: &str, args: &[Value]) -> String {
        let mut out = name.to_string();
        if !args.is_empty() {
            self.write_sequence(&mut out, '(', args, ')');
        }
        out
    }

    /// Reads what [`value_text`](Self::value_text) writes. A `Name` needs no quotes.
    pub fn parse_value(&self, value: &str, ty: &Type) -> Result<Value, Diagnostics> {
        let source = Source::new("value", value);
        let mut text = Cursor::new(&source);
        let value = self.read_value(&mut text, ty, 0)?;
        text.expect_end()?;
        Ok(value)
    }

    pub(super) fn write_value(&self, out: &mut String, value: &Value) {
        match value {
            Value::Bool(truth) => *out += &truth.to_string(),
            Value::Number(number) => *out += &number.to_string(),
            Value::Text(text) if self.is_brief && text.len() > MOST_BYTES => {
                out.extend([&quote(&text[..text.floor_char_boundary(MOST_BYTES)]), "…"])
            }
            Value::Text(text) => *out += &quote(text),
            Value::Null | Value::Term(None) => *out += "null",
            Value::Node(node) => self.write_path(out, node),
            Value::List(items) => self.write_sequence(out, '[', &**items, ']'),
            Value::Tuple(parts) => self.write_sequence(out, '(', &**parts, ')'),
            Value::Set(items) => self.write_sequence(out, '{', &**items, '}'),
            Value::Map(entries) if entries.is_empty() => *out += "{:}",
            Value::Map(entries) => super::nested(|| {
                for (index, (key, value)) in entries.iter().enumerate() {
                    *out += if index == 0 { "{" } else { ", " };
                    if self.cuts_short(out) {
                        break;
                    }
                    self.write_value(out, key);
                    *out += ": ";
                    self.write_value(out, value);
                }
                out.push('}');
            }),
            Value::Term(Some(tree)) => *out += &super::term(self.shape, tree),
            Value::Eod => *out += "eod",
        }
    }

    pub(super) fn write_sequence<'v>(
        &self,
        out: &mut String,
        open: char,
        items: impl IntoIterator<Item = &'v Value>,
        close: char,
    ) {
        out.push(open);
        for (index, item) in items.into_iter().enumerate() {
            *out += if index == 0 { "" } else { ", " };
            if self.cuts_short(out) {
                break;
            }
            super::nested(|| self.write_value(out, item));
        }
        out.push(close);
    }

    fn cuts_short(&self, out: &mut String) -> bool {
        let is_full = self.is_brief && out.len() > MOST_BYTES;
        out.extend(is_full.then_some('…'));
        is_full
    }

    /// The arguments in parentheses. An attribute without parameters needs none.
    pub(super) fn read_arguments(
        &self,
        text: &mut Cursor,
        attribute: &Attribute,
        depth: usize,
    ) -> Parsed<Vec<Value>> {
        let start = text.at - attribute.name.len();
        let params = &attribute.params;
        let miscounted = |text: &Cursor| {
            let (name, plural) = (&attribute.name, if params.len() == 1 { "" } else { "s" });
            let typed = params.iter().map(|param| format!("{}: {}", param.name, param.ty));
            text.error_since(start, format!("`{name}` takes {} argument{plural}", params.len()))
                .with_help(format!("it is declared as {name}({})", typed.format(", ")))
        };
        let mut args = Vec::new();
        let mut after = text.clone();
        if after.eat('(') {
            *text = after;
            args = sequence(text, ')', |text, index| match params.get(index) {
                Some(param) => self.read_value(text, &param.ty, depth + 1),
                None => Err(miscounted(text)),
            })?;
        }
        if args.len() == params.len() { Ok(args) } else { Err(miscounted(text)) }
    }

    pub(super) fn read_value(&self, text: &mut Cursor, ty: &Type, depth: usize) -> Parsed<Value> {
        let start = text.skip();
        if depth > MOST_NESTED {
            return Err(text.error_since(start, "this value is nested too deeply"));
        }
        let before = text.clone();
        let mismatch = || before.expected(&format!("a value of type {ty}"));
        let inner = |text: &mut Cursor, ty| super::nested(|| self.read_value(text, ty, depth + 1));
        Ok(match ty {
            Type::Bool if text.eat_word("true") => Value::Bool(true),
            Type::Bool if text.eat_word("false") => Value::Bool(false),
            Type::Int => Value::number(text.integer().ok_or_else(mismatch)?),
            Type::Rat => Value::number(read_number(text).ok_or_else(mismatch)?),
            Type::Str | Type::Literal => Value::text(text.string().ok_or_else(mismatch)??),
            Type::Name => match text.string() {
                Some(name) => Value::text(name?),
                None => Value::text(text.word().ok_or_else(mismatch)?),
            },
            Type::Node if text.eat_word("null") => Value::Null,
            Type::Node => Value::Node(super::nested(|| self.read_path(text, depth))?),
            Type::List(element) if text.eat('[') => {
                Value::list(sequence(text, ']', |text, _| inner(text, element))?)
            }
            Type::Set(element) if text.eat('{') => {
                Value::set(sequence(text, '}', |text, _| inner(text, element))?)
            }
            Type::Map(key, value) if text.eat('{') => {
                if text.eat(':') {
                    return text.expect('}').map(|()| Value::map([]));
                }
                Value::map(sequence(text, '}', |text, _| {
                    let key = inner(text, key)?;
                    text.expect(':')?;
                    Ok((key, inner(text, value)?))
                })?)
            }
            Type::Tuple(types) if text.eat('(') => {
                let parts = sequence(text, ')', |text, index| {
                    inner(text, types.get(index).ok_or_else(|| text.expected("`)`"))?)
                })?;
                if parts.len() < types.len() {
                    return Err(text.error_since(start, format!("{ty} has {} parts", types.len())));
                }
                Value::tuple(parts)
            }
            _ => return Err(mismatch()),
        })
    }
}

/// `-3` or `9/4`.
pub(super) fn read_number(text: &mut Cursor) -> Option<RBig> {
    let numerator = text.integer()?;
    let mut after = text.clone();
    let Some(denominator) = after.eat_adjacent('/').then(|| after.integer()).flatten() else {
        return Some(numerator.into());
    };
    *text = after;
    (!denominator.is_zero()).then(|| RBig::from_parts_signed(numerator, denominator))
}

/// The elements of a sequence whose opening bracket has been read.
fn sequence<T>(
    text: &mut Cursor,
    close: char,
    mut element: impl FnMut(&mut Cursor, usize) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut elements = Vec::new();
    let mut closed = text.eat(close);
    while !closed {
        elements.push(element(text, elements.len())?);
        closed = text.closes(close)?;
    }
    Ok(elements)
}
