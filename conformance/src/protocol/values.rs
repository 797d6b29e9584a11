//! Values in both directions.

use super::{self as wire, Tagged};
use agoracle_syntax::{GraftedNode, NodeRef, PathStep, Value};
use itertools::Itertools;
use std::sync::Arc;

/// From here on, a JSON number may lose digits in its reader.
const INEXACT: u64 = 1 << 53;

/// `id` gives the number of a node that is not grafted.
pub fn encode(value: &Value, id: &dyn Fn(&NodeRef) -> u32) -> wire::Value {
    let one = |value: &Value| encode(value, id);
    wire::Value::Tagged(match value {
        Value::Null => return wire::Value::Null,
        Value::Bool(truth) => return wire::Value::Bool(*truth),
        Value::Text(text) => return wire::Value::Text(text.to_string()),
        Value::List(items) => return wire::Value::List(items.iter().map(one).collect()),
        Value::Number(number) => match value.as_integer().map(i64::try_from) {
            Some(Ok(small)) if small.unsigned_abs() < INEXACT => {
                return wire::Value::Integer(small);
            }
            _ => Tagged::Num(number.to_string()),
        },
        Value::Node(NodeRef::Grafted(node)) => {
            let step = |at: &PathStep| wire::Step { field: at.field.to_string(), index: at.index };
            Tagged::Graft(Box::new(wire::Graft {
                owner: one(&Value::Node(node.owner.clone())),
                attr: node.attr.to_string(),
                args: node.args.iter().map(one).collect(),
                path: node.path.iter().map(step).collect(),
            }))
        }
        Value::Node(node) => Tagged::Node(id(node)),
        Value::Tuple(parts) => Tagged::Tuple(parts.iter().map(one).collect()),
        Value::Set(items) => Tagged::Set(items.iter().map(one).collect()),
        Value::Map(entries) => Tagged::Map(entries.iter().map(|(k, v)| (one(k), one(v))).collect()),
        Value::Term(_) | Value::Eod => unreachable!("no constant, argument or answer holds these"),
    })
}

pub fn encode_constant(value: &Value) -> wire::Value {
    encode(value, &|_| unreachable!("a constant holds no node"))
}

/// `node` gives the node that has a number.
pub fn decode(value: &wire::Value, node: &dyn Fn(u32) -> Option<NodeRef>) -> Result<Value, String> {
    let all = |items: &[wire::Value]| -> Result<Vec<Value>, String> {
        items.iter().map(|item| decode(item, node)).collect()
    };
    let tagged = match value {
        wire::Value::Null => return Ok(Value::Null),
        wire::Value::Bool(truth) => return Ok(Value::Bool(*truth)),
        wire::Value::Integer(number) => return Ok(Value::number(*number)),
        wire::Value::Text(text) => return Ok(Value::text(&**text)),
        wire::Value::List(items) => return all(items).map(Value::list),
        wire::Value::Tagged(tagged) => tagged,
    };
    match tagged {
        Tagged::Num(digits) => number(digits).ok_or(format!("{digits:?} is not a number")),
        Tagged::Node(id) => node(*id).map(Value::Node).ok_or(format!("no tree has the node {id}")),
        Tagged::Graft(graft) => {
            let Value::Node(owner) = decode(&graft.owner, node)? else {
                return Err("the owner of a graft is not a node".into());
            };
            let step = |at: &wire::Step| PathStep { field: (*at.field).into(), index: at.index };
            let (attr, path) = ((*graft.attr).into(), graft.path.iter().map(step).collect());
            let grafted = GraftedNode { owner, attr, args: all(&graft.args)?, path };
            Ok(Value::Node(NodeRef::Grafted(Arc::new(grafted))))
        }
        Tagged::Tuple(parts) => all(parts).map(Value::tuple),
        Tagged::Set(items) => match all(items)? {
            items if items.iter().all_unique() => Ok(Value::set(items)),
            _ => Err("a set repeats an element".into()),
        },
        Tagged::Map(entries) => {
            let entry = |(k, v): &(_, _)| Ok::<_, String>((decode(k, node)?, decode(v, node)?));
            let entries: Vec<(Value, Value)> = entries.iter().map(entry).try_collect()?;
            match entries.iter().map(|(key, _)| key).all_unique() {
                true => Ok(Value::map(entries)),
                false => Err("a map repeats a key".into()),
            }
        }
    }
}

pub fn decode_constant(value: &wire::Value) -> Result<Value, String> {
    decode(value, &|_| None)
}

fn number(text: &str) -> Option<Value> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let well_formed = digits(numerator.strip_prefix('-').unwrap_or(numerator))
        && digits(denominator)
        && denominator.bytes().any(|byte| byte != b'0');
    Some(Value::Number(Arc::new(Some(text).filter(|_| well_formed)?.parse().ok()?)))
}
