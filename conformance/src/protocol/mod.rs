//! The messages between agoracle and an adapter. Their doc comments become the JSON Schema.

mod cases;
mod decode;
mod decode_expr;
mod encode;
pub mod grammar;
mod line;
mod typing;
mod values;

pub use cases::{Numbering, decode_case, encode_case};
pub use decode::decode_grammar;
pub use encode::encode_grammar;
pub(crate) use line::parse_line;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const VERSION: u32 = 1;

type Decoded<T> = Result<T, String>;

/// One line on the adapter's standard input. Each gets one line in reply.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Request {
    /// Always the first request. The reply is a `Hello`.
    Hello { protocol: u32 },
    /// Takes the place of all grammars loaded before. The reply is a `Reply` without answers.
    Load { id: u64, grammars: Vec<grammar::Grammar> },
    /// The reply is a `Reply`.
    Run {
        id: u64,
        /// An index into the grammars of the last `load`. A fixed-grammar adapter ignores it.
        grammar: usize,
        #[serde(flatten)]
        case: Case,
    },
}

/// What an adapter says of itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Hello {
    pub protocol: u32,
    /// The evaluator's name.
    pub name: String,
    /// The evaluator's version, with any flags that change its behaviour.
    pub version: String,
    /// `core` goes without saying.
    pub features: Vec<String>,
    /// Present if the adapter implements one fixed grammar: the attributes that it answers.
    /// It is then sent no `load`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attributes: Option<Vec<String>>,
}

#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Reply {
    /// That of the request.
    pub id: u64,
    /// One for each `ask` of the script, in order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answers: Option<Vec<Answer>>,
    /// How many times an arm of a declared attribute was started. Needed for `sharing`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub equations: Option<u64>,
    /// Why the evaluator's notation cannot express this case, which is then skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unsupported: Option<String>,
    /// Why the request could not be carried out. The case then fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failed: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "outcome", rename_all = "lowercase")]
pub enum Answer {
    Value {
        // Without this, serde would read a missing value as `null`.
        #[serde(deserialize_with = "Value::deserialize")]
        value: Value,
    },
    /// The evaluator found that an occurrence demands itself.
    Cycle,
    /// Any other failure.
    Error {
        /// Shown to people, and never compared.
        #[serde(default)]
        message: String,
    },
    /// A budget of the evaluator's ran out. It neither passes nor fails.
    Limit,
}

/// Fresh trees, and what to do with them.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Case {
    /// The input. Children come before their parents, so the root is last.
    pub tree: Vec<Node>,
    /// The grammar's named trees, in the same form. Their ids are the same in every case.
    pub named: BTreeMap<String, Vec<Node>>,
    pub script: Vec<Action>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Node {
    /// Unique within the case, and kept through edits.
    pub id: u32,
    pub kind: String,
    /// A child is a node value, an absent one is null, and a list is an array.
    pub fields: BTreeMap<String, Value>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Action {
    Ask {
        node: u32,
        attr: String,
        args: Vec<Value>,
    },
    /// Gives a field of scalars a new content.
    Set {
        node: u32,
        field: String,
        value: Value,
    },
    /// Puts a new tree where a node is, which may be the root.
    Replace {
        node: u32,
        tree: Vec<Node>,
    },
    Insert {
        place: Place,
        tree: Vec<Node>,
    },
    /// Takes a node out of a list or an optional field.
    Remove {
        node: u32,
    },
    /// Removes a node and inserts it again. The index counts after the removal.
    Move {
        node: u32,
        place: Place,
    },
}

/// Before an index of a list of children, or (with index 0) an empty optional field.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Place {
    pub parent: u32,
    pub field: String,
    pub index: u32,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "one of the protocol's values")]
pub enum Value {
    /// The null node.
    Null,
    Bool(bool),
    /// agoracle sends only magnitudes below 2^53 in this form.
    Integer(i64),
    Text(String),
    List(Vec<Value>),
    Tagged(Tagged),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Tagged {
    /// Any exact number, such as "-9/4" or "36472996377170786403".
    Num(String),
    /// The id of a node of the input or of a named tree.
    Node(u32),
    Graft(Box<Graft>),
    Tuple(Vec<Value>),
    /// In any order.
    Set(Vec<Value>),
    /// In any order.
    Map(Vec<(Value, Value)>),
}

/// A node of the tree that `owner.attr(args)` built. Only answers hold these.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Graft {
    pub owner: Value,
    pub attr: String,
    pub args: Vec<Value>,
    /// The way down from the root of the built tree.
    pub path: Vec<Step>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Step {
    pub field: String,
    /// Only in a list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
}

/// The JSON Schema of any line of the protocol.
pub fn schema() -> serde_json::Value {
    let mut generator = schemars::SchemaGenerator::default();
    let lines = [
        generator.subschema_for::<Request>(),
        generator.subschema_for::<Hello>(),
        generator.subschema_for::<Reply>(),
    ];
    serde_json::json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("A line of the agoracle adapter protocol, version {VERSION}"),
        "anyOf": lines,
        "$defs": generator.definitions(),
    })
}
