//! The elaborated grammar, as adapters receive it.

use super::Value;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Grammar {
    pub kinds: Vec<Kind>,
    /// Only for hosts with subclasses: everywhere else a sort is spelt out as its kinds.
    pub sorts: Vec<Sort>,
    /// The kinds that the root of an input may have.
    pub start: Vec<String>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Kind {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Sort {
    pub name: String,
    pub kinds: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Field {
    pub name: String,
    /// `Node` for children, else `Bool`, `Int`, `Str` or `Name`.
    pub element: Type,
    pub arity: Arity,
    /// The kinds that a child may have. Empty for scalars.
    pub kinds: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Arity {
    One,
    Optional,
    Many,
    /// A list that is not empty.
    Some,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub enum Type {
    Bool,
    Int,
    Rat,
    Str,
    /// A string that is only compared for equality.
    Name,
    Node,
    /// A tree that is built but not yet grafted, or the absent one.
    Term,
    /// No value: `fail`, and the elements of an empty list.
    Never,
    List(Box<Type>),
    Set(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Attribute {
    pub name: String,
    pub role: Role,
    pub params: Vec<Type>,
    #[serde(rename = "type")]
    pub ty: Type,
    #[serde(flatten)]
    pub mode: Mode,
    #[serde(flatten)]
    pub definition: Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Declared,
    /// Stands for a function, a `let` or a comprehension. It is uncached, has one arm for all
    /// kinds, and is asked only at `this`, so it may become a plain method.
    Function,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "mode", rename_all = "lowercase")]
pub enum Mode {
    Cached,
    Uncached,
    Circular {
        bottom: Value,
    },
    /// Each arm gives a `Term`. The value is the root of a copy of it that hangs below the node,
    /// or null for the absent term.
    Grafted,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Definition {
    /// The first that matches applies. It is an error if none does.
    Arms(Vec<Arm>),
    Contributions(Vec<Contribution>),
}

/// One of `kinds` and `positions` is empty.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Arm {
    /// Matches a node of one of these kinds, which is `this`.
    pub kinds: Vec<String>,
    /// Matches a node at one of these positions. Its parent is `this`.
    pub positions: Vec<Position>,
    /// Marks the last arm of an `inh`, which asks the parent the same question from every
    /// position. A host that broadcasts inherited attributes may leave it out.
    pub copy: bool,
    pub body: Expr,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Position {
    pub parent: String,
    /// A field of children, or a grafted attribute.
    pub field: String,
}

/// Made by each node of the input that has one of these kinds, with that node as `this`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Contribution {
    pub kinds: Vec<String>,
    pub condition: Expr,
    pub target: Expr,
    pub value: Expr,
}

/// Operands are evaluated from left to right, and `node` before `args`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Expr {
    Const {
        value: Value,
    },
    This,
    Param {
        index: u32,
    },
    /// The index of the node being defined in its parent's list, and 0 outside a list.
    Index,
    /// The root of a named tree.
    Tree {
        name: String,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        #[serde(rename = "else")]
        otherwise: Box<Expr>,
    },
    Apply(Apply),
    Field {
        node: Box<Expr>,
        name: String,
    },
    Parent {
        node: Box<Expr>,
    },
    Root {
        node: Box<Expr>,
    },
    Children {
        node: Box<Expr>,
    },
    Attr {
        node: Box<Expr>,
        name: String,
        args: Vec<Expr>,
    },
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Apply {
    /// The name of a primitive.
    #[serde(rename = "fn")]
    pub primitive: String,
    pub args: Vec<Expr>,
    /// The type of each operand.
    pub params: Vec<Type>,
    #[serde(rename = "type")]
    pub ty: Type,
    /// For `project`: which part, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
    /// For `is`: the kinds to test for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kinds: Option<Vec<String>>,
    /// For `construct`: the kind to build.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
}
