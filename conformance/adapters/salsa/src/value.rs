//! Values and primitives.

use crate::forest::Node;
use crate::{items, number, text};
use salsa::Database;
use serde_json::{Value as Json, json};
use std::collections::{BTreeSet, HashMap};

pub type Outcome = Result<Value, &'static str>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Null,
    Bool(bool),
    Int(i64),
    Text(String),
    Node(Node),
    List(Vec<Value>),
    Tuple(Vec<Value>),
    Set(BTreeSet<Value>),
}

impl Value {
    pub fn decode(json: &Json, nodes: &HashMap<usize, Node>) -> Value {
        let all = |json| items(json).iter().map(|item| Value::decode(item, nodes));
        match json {
            Json::Null => Value::Null,
            Json::Bool(truth) => Value::Bool(*truth),
            Json::Number(number) => Value::Int(number.as_i64().expect("an integer")),
            Json::String(text) => Value::Text(text.clone()),
            Json::Array(_) => Value::List(all(json).collect()),
            _ if json["tuple"].is_array() => Value::Tuple(all(&json["tuple"]).collect()),
            _ if json["set"].is_array() => Value::Set(all(&json["set"]).collect()),
            _ => Value::Node(nodes[&number(&json["node"])]),
        }
    }

    pub fn encode(&self, db: &dyn Database) -> Json {
        let all = || self.elements().map(|item| item.encode(db)).collect::<Json>();
        match self {
            Value::Null => Json::Null,
            Value::Bool(truth) => json!(truth),
            Value::Int(number) => json!(number),
            Value::Text(text) => json!(text),
            Value::Node(node) => json!({"node": node.id(db)}),
            Value::List(_) => all(),
            Value::Tuple(_) => json!({"tuple": all()}),
            Value::Set(_) => json!({"set": all()}),
        }
    }

    pub fn node(&self) -> Option<Node> {
        if let Value::Node(node) = self { Some(*node) } else { None }
    }

    /// The nodes in the content of a field.
    pub fn children(&self) -> Vec<Node> {
        self.elements().chain([self.clone()]).filter_map(|item| item.node()).collect()
    }

    fn elements(&self) -> std::vec::IntoIter<Value> {
        match self {
            Value::List(items) | Value::Tuple(items) => items.clone().into_iter(),
            Value::Set(items) => Vec::from_iter(items.clone()).into_iter(),
            _ => Default::default(),
        }
    }
}

pub fn apply(e: &Json, args: &[Value]) -> Outcome {
    use Value::{Bool, Int, List, Set, Tuple};
    let has = |all: &Value, item: &Value| all.elements().any(|other| other == *item);
    let floor = |a: i64, b: i64| (a * b.signum()).checked_div_euclid(b.abs());
    let flat = |all: &Value| all.elements().flat_map(|inner| inner.elements());
    Ok(match (text(&e["fn"]), args) {
        ("list", _) => List(args.to_vec()),
        ("tuple", _) => Tuple(args.to_vec()),
        ("not", [Bool(a)]) => Bool(!a),
        ("equal", [a, b]) => Bool(a == b),
        ("lt", [a, b]) => Bool(a < b),
        ("le", [a, b]) => Bool(a <= b),
        ("add", [Int(a), Int(b)]) => Int(a + b),
        ("subtract", [Int(a), Int(b)]) => Int(a - b),
        ("multiply", [Int(a), Int(b)]) => Int(a * b),
        ("div", &[Int(a), Int(b)]) => Int(floor(a, b).ok_or("division by zero")?),
        ("mod", &[Int(a), Int(b)]) => Int(a - b * floor(a, b).ok_or("division by zero")?),
        ("negate", [Int(a)]) => Int(-a),
        ("append", [a, b]) => List(a.elements().chain(b.elements()).collect()),
        ("union", [Set(a), Set(b)]) => Set(a | b),
        ("intersect", [Set(a), Set(b)]) => Set(a & b),
        ("difference", [Set(a), Set(b)]) => Set(a - b),
        ("in", [item, all]) => Bool(has(all, item)),
        ("len", [all]) => Int(all.elements().len() as i64),
        ("head", [List(list)]) => list.first().ok_or("empty")?.clone(),
        ("tail", [List(list)]) => List(list.get(1..).ok_or("empty")?.to_vec()),
        ("at", [List(list), Int(i)]) => list.get(*i as usize).ok_or("out of range")?.clone(),
        ("project", [Tuple(parts)]) => parts[number(&e["index"])].clone(),
        ("set", [all]) => Set(all.elements().collect()),
        ("sorted", [all]) => {
            let mut list: Vec<Value> = all.elements().collect();
            list.sort();
            List(list)
        }
        ("min", [all]) => all.elements().min().ok_or("empty")?,
        ("max", [all]) => all.elements().max().ok_or("empty")?,
        ("sum", [all]) => Int(all.elements().map(|n| if let Int(n) = n { n } else { 0 }).sum()),
        ("all", [all]) => Bool(!has(all, &Bool(false))),
        ("any", [all]) => Bool(has(all, &Bool(true))),
        ("concat", [all]) => List(flat(all).collect()),
        ("union_all", [all]) => Set(flat(all).collect()),
        ("fail", _) => return Err("fail"),
        (other, _) => unreachable!("`{other}` needs a feature that is not declared"),
    })
}
