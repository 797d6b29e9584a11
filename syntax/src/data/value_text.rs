//! Values as text: spelt as in a grammar, with paths for nodes.

use super::Scope;
use super::cursor::{Cursor, Parsed};
use super::path::MOST_NESTED;
use crate::ag::ty::Ty;
use crate::ag::{Attribute, declared_types};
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

    /// The value of an attribute, with its records, members and optional values as they are written.
    pub fn answer_text(&self, attr: &str, value: &Value) -> String {
        let mut out = String::new();
        self.write_as(&mut out, value, &self.declared(attr).map_or(Ty::Never, |(_, ty)| ty));
        out
    }

    /// `name`, or `name(1, "a")` where there are arguments.
    pub fn call_text(&self, name: &str, args: &[Value]) -> String {
        let mut out = name.to_string();
        if !args.is_empty() {
            self.write_arguments(&mut out, name, args);
        }
        out
    }

    fn declared(&self, attr: &str) -> Option<(Vec<Ty>, Ty)> {
        declared_types(self.grammar?, attr)
    }

    pub(super) fn write_arguments(&self, out: &mut String, attr: &str, args: &[Value]) {
        let types = self.declared(attr).map_or(Vec::new(), |(params, _)| params);
        self.write_sequence(out, "()", args, |at| types.get(at));
    }

    /// Reads what [`value_text`](Self::value_text) writes. A `Name` needs no quotes.
    pub fn parse_value(&self, value: &str, ty: &Type) -> Result<Value, Diagnostics> {
        let source = Source::new("value", value);
        let mut text = Cursor::new(&source);
        let value = self.read_value(&mut text, &ty.into(), 0)?;
        text.expect_end()?;
        Ok(value)
    }

    pub(super) fn write_value(&self, out: &mut String, value: &Value) {
        self.write_as(out, value, &Ty::Never)
    }

    /// Only a type that is not plain changes the text.
    pub(super) fn write_as(&self, out: &mut String, value: &Value, ty: &Ty) {
        let part = |at: usize| match ty {
            Ty::List(item) | Ty::Set(item) => Some(&**item),
            Ty::Map(key, value) => Some(&**[key, value][at]),
            Ty::Tuple(parts) => parts.get(at),
            Ty::Record(record) => record.fields.get(at).map(|(_, ty)| ty),
            _ => None,
        };
        match value {
            _ if let Ty::Record(record) = ty => {
                *out += &record.name;
                match value {
                    Value::Tuple(parts) if record.fields.len() > 1 => {
                        self.write_sequence(out, "()", &**parts, part)
                    }
                    only => self.write_sequence(out, "()", [only], part),
                }
            }
            Value::List(present) if let Ty::Optional(ty) = ty => self.write_as(
                out,
                present.first().unwrap_or(&Value::Null),
                if present.is_empty() { &Ty::Never } else { ty },
            ),
            Value::Text(member) if let Ty::Enum(_) = ty => *out += member,
            Value::Bool(truth) => *out += &truth.to_string(),
            Value::Number(number) => *out += &number.to_string(),
            Value::Text(text) if self.is_brief && text.len() > MOST_BYTES => {
                out.extend([&quote(&text[..text.floor_char_boundary(MOST_BYTES)]), "…"])
            }
            Value::Text(text) => *out += &quote(text),
            Value::Null | Value::Term(None) => *out += "null",
            Value::Node(node) => self.write_path(out, node),
            Value::List(items) => self.write_sequence(out, "[]", &**items, part),
            Value::Tuple(parts) => self.write_sequence(out, "()", &**parts, part),
            Value::Set(items) => self.write_sequence(out, "{}", &**items, part),
            Value::Map(entries) if entries.is_empty() => *out += "{:}",
            Value::Map(entries) => super::nested(|| {
                for (index, (key, value)) in entries.iter().enumerate() {
                    *out += if index == 0 { "{" } else { ", " };
                    if self.cuts_short(out) {
                        break;
                    }
                    self.write_as(out, key, part(0).unwrap_or(&Ty::Never));
                    *out += ": ";
                    self.write_as(out, value, part(1).unwrap_or(&Ty::Never));
                }
                out.push('}');
            }),
            Value::Term(Some(tree)) => *out += &super::term(self.shape, tree),
            Value::Eod => *out += "eod",
        }
    }

    fn write_sequence<'v>(
        &self,
        out: &mut String,
        brackets: &str,
        items: impl IntoIterator<Item = &'v Value>,
        type_at: impl Fn(usize) -> Option<&'v Ty>,
    ) {
        let (open, close) = brackets.split_at(1);
        *out += open;
        for (index, item) in items.into_iter().enumerate() {
            *out += if index == 0 { "" } else { ", " };
            if self.cuts_short(out) {
                break;
            }
            super::nested(|| self.write_as(out, item, type_at(index).unwrap_or(&Ty::Never)));
        }
        *out += close;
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
        let lowered = || params.iter().map(|param| Ty::from(&param.ty)).collect();
        let types: Vec<Ty> =
            self.declared(&attribute.name).map_or_else(lowered, |(types, _)| types);
        let miscounted = |text: &Cursor| {
            let (name, plural) = (&attribute.name, if params.len() == 1 { "" } else { "s" });
            let typed =
                params.iter().zip(&types).map(|(param, ty)| format!("{}: {ty}", param.name));
            text.error_since(start, format!("`{name}` takes {} argument{plural}", params.len()))
                .with_help(format!("it is declared as {name}({})", typed.format(", ")))
        };
        let mut args = Vec::new();
        let mut after = text.clone();
        if after.eat('(') {
            *text = after;
            args = sequence(text, ')', |text, index| match types.get(index) {
                Some(ty) => self.read_value(text, ty, depth + 1),
                None => Err(miscounted(text)),
            })?;
        }
        if args.len() == params.len() { Ok(args) } else { Err(miscounted(text)) }
    }

    pub(super) fn read_value(&self, text: &mut Cursor, ty: &Ty, depth: usize) -> Parsed<Value> {
        let start = text.skip();
        if depth > MOST_NESTED {
            return Err(text.error_since(start, "this value is nested too deeply"));
        }
        let before = text.clone();
        let mismatch = || before.expected(&format!("a value of type {ty}"));
        let inner =
            |text: &mut Cursor, ty: &Ty| super::nested(|| self.read_value(text, ty, depth + 1));
        let parts = |text: &mut Cursor, types: Vec<&Ty>| {
            let parts = sequence(text, ')', |text, index| {
                inner(text, types.get(index).ok_or_else(|| text.expected("`)`"))?)
            })?;
            match parts.len() < types.len() {
                true => Err(text.error_since(start, format!("{ty} has {} parts", types.len()))),
                false => Ok(parts),
            }
        };
        Ok(match ty {
            Ty::Bool if text.eat_word("true") => Value::Bool(true),
            Ty::Bool if text.eat_word("false") => Value::Bool(false),
            Ty::Int => Value::number(text.integer().ok_or_else(mismatch)?),
            Ty::Rat => Value::number(read_number(text).ok_or_else(mismatch)?),
            Ty::Str | Ty::Literal => Value::text(text.string().ok_or_else(mismatch)??),
            Ty::Name => match text.string() {
                Some(name) => Value::text(name?),
                None => Value::text(text.word().ok_or_else(mismatch)?),
            },
            Ty::Node if text.eat_word("null") => Value::Null,
            Ty::Node => Value::Node(super::nested(|| self.read_path(text, depth))?),
            Ty::List(element) if text.eat('[') => {
                Value::list(sequence(text, ']', |text, _| inner(text, element))?)
            }
            Ty::Set(element) if text.eat('{') => {
                Value::set(sequence(text, '}', |text, _| inner(text, element))?)
            }
            Ty::Map(key, value) if text.eat('{') => {
                if text.eat(':') {
                    return text.expect('}').map(|()| Value::map([]));
                }
                Value::map(sequence(text, '}', |text, _| {
                    let key = inner(text, key)?;
                    text.expect(':')?;
                    Ok((key, inner(text, value)?))
                })?)
            }
            Ty::Tuple(types) if text.eat('(') => Value::tuple(parts(text, types.iter().collect())?),
            Ty::Record(record) if text.eat_word(&record.name) && text.eat('(') => {
                let mut fields = parts(text, record.fields.iter().map(|(_, ty)| ty).collect())?;
                if fields.len() == 1 { fields.remove(0) } else { Value::tuple(fields) }
            }
            Ty::Enum(it) => Value::text(
                text.word()
                    .filter(|word| it.members.iter().any(|member| **member == **word))
                    .ok_or_else(mismatch)?,
            ),
            Ty::Optional(_) if text.eat_word("null") => Value::list([]),
            Ty::Optional(present) => Value::list([inner(text, present)?]),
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
