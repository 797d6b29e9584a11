//! An `.aas` file as it is written.

use crate::ag::ast::{Decl, Expr, Ident};
use crate::{Span, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// A declaration that `.ag` has too.
    Shared(Decl),
    Attribute(Attribute),
    /// `relations A | B { .. }`, or `root { .. }` without owners.
    Relations {
        owners: Vec<Ident>,
        relations: Vec<Relation>,
        span: Span,
    },
}

/// `attr name: Type in domain on A | B;`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: Ident,
    pub ty: Type,
    pub domain: Option<Domain>,
    pub owners: Vec<Ident>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `first..last`, both included.
    Range(Expr, Expr),
    /// `[a, b]` or `{a, b}`
    Listed(Expr),
}

/// `for i in field: target := body;` Without a target, the body is a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub each: Option<(Ident, Ident)>,
    pub target: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}
