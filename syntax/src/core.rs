//! A grammar in Saiga's core: attributes whose arms hold only values, conditionals, applications
//! and attributes. The oracle's context is made from this, and adapters are sent it.

use crate::ag::{AttrId, Intrinsic, Mode, Primitive, Selector, TreeId};
use crate::{KindId, Span, Symbol, Type, Value};
use std::sync::Arc;

/// Goes with the shape and the named trees of the grammar that it was elaborated from.
#[derive(Debug)]
pub struct Core {
    /// The grammar's own attributes under their own ids, then its functions in order, then the
    /// helpers that stand for `let` and comprehensions.
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub struct Attribute {
    /// A helper's name has a `#`, which no declared name has.
    pub name: Symbol,
    pub role: Role,
    pub params: Vec<Type>,
    pub ty: Type,
    pub mode: Mode,
    pub definition: Definition,
}

/// All but a declared attribute are uncached, have one arm for every kind, and are asked at the
/// `This` of the expression that uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declared,
    Function,
    Helper,
}

#[derive(Debug)]
pub enum Definition {
    Arms(Vec<Arm>),
    Collection(Vec<Contribution>),
}

#[derive(Debug)]
pub struct Arm {
    /// Either all are kinds, or none is and `This` is the parent.
    pub selectors: Vec<Selector>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Contribution {
    pub kinds: Vec<KindId>,
    pub condition: Expr,
    pub target: Expr,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Expr {
    /// A Boolean, a number, a string or `null`.
    Constant(Value),
    This,
    Param(u32),
    /// The index of the node being defined in its parent's list.
    Index,
    Tree(TreeId),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Apply(Arc<Function>, Vec<Expr>),
    Intrinsic(Box<Expr>, Intrinsic),
    Attribute(Box<Expr>, AttrId, Vec<Expr>),
}

/// A primitive at the type at which it is used.
#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub primitive: Primitive,
    pub params: Vec<Type>,
    pub result: Type,
}
