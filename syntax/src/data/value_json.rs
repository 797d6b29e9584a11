//! Values as JSON.

use super::Scope;
use super::cursor::Cursor;
use super::value_text::read_number;
use crate::{NodeRef, Source, Value};
use serde_json::{Value as Json, json};

/// From here on, a JSON number may lose digits in its reader.
const INEXACT: u64 = 1 << 53;

impl Scope<'_> {
    pub fn value_json(&self, value: &Value) -> Json {
        let inner = |value| super::nested(|| self.value_json(value));
        let tagged = |tag: &str, content: Json| Json::from_iter([(tag, content)]);
        match value {
            Value::Bool(truth) => Json::from(*truth),
            Value::Number(number) => match value.as_integer().map(i64::try_from) {
                Some(Ok(small)) if small.unsigned_abs() < INEXACT => Json::from(small),
                _ => json!({"num": number.to_string()}),
            },
            Value::Text(text) => Json::from(&**text),
            Value::Null | Value::Term(None) => Json::Null,
            Value::Node(node) => json!({"node": self.path(node)}),
            Value::List(items) => items.iter().map(inner).collect(),
            Value::Tuple(parts) => tagged("tuple", parts.iter().map(inner).collect()),
            Value::Set(items) => tagged("set", items.iter().map(inner).collect()),
            Value::Map(entries) => {
                let pairs = entries.iter().map(|(key, value)| vec![inner(key), inner(value)]);
                tagged("map", pairs.collect())
            }
            Value::Term(Some(tree)) => json!({"term": super::term(self.shape, tree)}),
            Value::Eod => json!({"eod": true}),
        }
    }

    /// Reads what [`value_json`](Self::value_json) writes, with sets and maps in any order.
    pub fn value_from_json(&self, json: &Json) -> Result<Value, String> {
        let inner = |json| super::nested(|| self.value_from_json(json));
        let all = |items: &[Json]| -> Result<Vec<Value>, String> {
            items.iter().map(|item| super::nested(|| self.value_from_json(item))).collect()
        };
        let unknown = || format!("{} is not a value", abridged(json));
        Ok(match json {
            Json::Null => Value::Null,
            Json::Bool(truth) => Value::Bool(*truth),
            Json::String(text) => Value::text(&**text),
            Json::Number(number) => Value::number(number.as_i128().ok_or_else(|| {
                format!("{number} is not exact: write a number such as {{\"num\":\"9/4\"}}")
            })?),
            Json::Array(items) => Value::list(all(items)?),
            Json::Object(object) => {
                let entry = object.iter().next().filter(|_| object.len() == 1);
                match entry.map(|(tag, content)| (&**tag, content)).ok_or_else(unknown)? {
                    ("num", Json::String(digits)) => parse_number(digits).ok_or_else(unknown)?,
                    ("node", Json::String(path)) => Value::Node(self.node_from_json(path)?),
                    ("tuple", Json::Array(parts)) => Value::tuple(all(parts)?),
                    ("set", Json::Array(items)) => {
                        let set = Value::set(all(items)?);
                        if matches!(&set, Value::Set(distinct) if distinct.len() < items.len()) {
                            return Err(format!("{} repeats an element", abridged(json)));
                        }
                        set
                    }
                    ("map", Json::Array(pairs)) => {
                        let mut entries = std::collections::BTreeMap::new();
                        for pair in pairs {
                            let Some([key, value]) = pair.as_array().map(Vec::as_slice) else {
                                return Err(format!("{} is not a pair", abridged(pair)));
                            };
                            if entries.insert(inner(key)?, inner(value)?).is_some() {
                                return Err(format!("{} repeats a key", abridged(json)));
                            }
                        }
                        Value::Map(entries.into())
                    }
                    ("eod", Json::Bool(true)) => Value::Eod,
                    _ => return Err(unknown()),
                }
            }
        })
    }

    pub(super) fn node_from_json(&self, path: &str) -> Result<NodeRef, String> {
        self.parse_path(path).map_err(|errors| {
            format!("{} is not a node: {}", abridged(&path.into()), errors.0[0].message)
        })
    }
}

/// The text of `{"num":"9/4"}`.
pub(super) fn parse_number(digits: &str) -> Option<Value> {
    let source = Source::new("number", digits);
    let mut text = Cursor::new(&source);
    read_number(&mut text).filter(|_| text.rest().is_empty()).map(Value::number)
}

/// Enough of a piece of JSON for a message.
pub(super) fn abridged(json: &Json) -> String {
    let text = json.to_string();
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}
