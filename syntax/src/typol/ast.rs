//! A `.typol` file as it is written.

use crate::Span;
use crate::ag::ast::{Decl, Expr, Ident};
use crate::ag::ty::Ty;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// A declaration that `.ag` has too.
    Shared(Decl),
    Terms(TermSort),
    /// `judgement {Name: Str} |- Exp : Str;`
    Judgement(Form<Ty, Subject>, Span),
    /// `goal {:} |- root;`
    Goal(Sequent, Span),
    Rule(Rule),
    /// `set name { judgements and rules }`
    Set {
        name: Ident,
        items: Vec<Item>,
        span: Span,
    },
}

/// `term Type = Int | Arrow(Type, Type);`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TermSort {
    pub name: Ident,
    pub constructors: Vec<(Ident, Vec<Ty>)>,
    pub span: Span,
}

/// `inherited |- subject : synthesized`, perhaps within `name(..)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form<P, S> {
    pub name: Option<Ident>,
    pub inherited: Vec<P>,
    pub turnstile: &'static str,
    pub subject: S,
    pub synthesized: Vec<P>,
    pub span: Span,
}

pub type Sequent = Form<Expr, Expr>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Sort(Ident),
    ListOf(Ident),
    Value(Ty),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: Ident,
    pub premises: Vec<Premise>,
    /// Of the line above the conclusion.
    pub line: Span,
    pub conclusion: Sequent,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Premise {
    Sequent(Sequent),
    Condition(Expr),
    /// `pattern := value`
    Definition(Expr, Expr),
}

impl Premise {
    pub fn span(&self) -> Span {
        match self {
            Premise::Sequent(sequent) => sequent.span.clone(),
            Premise::Condition(condition) => condition.span.clone(),
            Premise::Definition(pattern, value) => pattern.span.to(&value.span),
        }
    }
}
