//! The state in which one equation is written, and what is known about the nodes in it.

use super::outline::{Outline, Signature};
use super::schema::Kinds;
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Symbol, Type};
use arbitrary::Unstructured;

/// Where a node lies, seen from the one whose attribute is being defined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Whereabouts {
    Here,
    Below,
    /// An ancestor, or an earlier sibling.
    Before,
    Anywhere,
}

/// What is certain of a node, or of each node in a list.
#[derive(Clone, Copy)]
pub struct Known {
    pub kinds: Kinds,
    pub nullable: bool,
    pub lies: Whereabouts,
}

impl Known {
    pub const NOTHING: Known = Known { kinds: !0, nullable: true, lies: Whereabouts::Anywhere };
}

#[derive(Clone)]
pub struct Local {
    pub name: Symbol,
    pub ty: Type,
    pub known: Known,
}

pub struct Writer<'a, 'data> {
    pub dice: &'a mut Unstructured<'data>,
    pub outline: &'a Outline,
    /// The index of the definition.
    pub rank: usize,
    /// `None` in a function.
    pub this: Option<Known>,
    /// The list field of an arm `Kind.field[i]`.
    pub siblings: Option<(Symbol, Kinds)>,
    /// The parameters come first.
    pub locals: Vec<Local>,
    /// How many more times the definition may read itself. More than once would cost
    /// exponential time without a cache.
    pub recursions: usize,
}

impl<'a> Writer<'a, '_> {
    pub fn signature(&self) -> &'a Signature {
        &self.outline.signatures[self.rank]
    }

    /// Whether nothing may fail, apart from a `fail` that a circular group places with care.
    pub fn is_careful(&self) -> bool {
        self.signature().safe || self.signature().group.is_some()
    }

    /// Whether to leave out a guard this time.
    pub fn dares(&mut self, percent: usize) -> bool {
        !self.is_careful() && self.outline.has(Feature::Errors) && self.dice.percent(percent)
    }

    pub fn some_type(&mut self) -> Type {
        self.outline.some_type(self.dice)
    }

    pub fn local_of(&mut self, ty: &Type) -> Option<Local> {
        self.dice.any(self.locals.iter().filter(|local| local.ty == *ty)).cloned()
    }

    /// Writes something with one more variable in scope.
    pub fn with_local<T>(
        &mut self,
        ty: Type,
        known: Known,
        write: impl FnOnce(&mut Self, Symbol) -> T,
    ) -> T {
        let name: Symbol = match self.locals.len() - self.signature().params.len() {
            nth @ 0..5 => ["x", "y", "z", "v", "w"][nth].into(),
            nth => format!("x{nth}").into(),
        };
        self.locals.push(Local { name: name.clone(), ty, known });
        let written = write(self, name);
        self.locals.pop();
        written
    }

    /// Writes something that uses an expression twice, naming it first unless it is short.
    pub fn sharing(
        &mut self,
        e: Expr,
        ty: Type,
        write: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        match e.kind {
            ExprKind::Var(_) => write(self, e),
            _ => self.with_local(ty, Known::NOTHING, |me, x| bind(x.clone(), e, write(me, var(x)))),
        }
    }

    /// An operation on `e` that is defined only where a test of `e` holds.
    pub fn guarded(
        &mut self,
        (e, ty): (Expr, Type),
        test: impl FnOnce(Expr) -> Expr,
        operation: impl FnOnce(Expr) -> Expr,
        otherwise: Expr,
    ) -> Expr {
        match self.dares(25) {
            true => operation(e),
            false => self.sharing(e, ty, |_, e| when(test(e.clone()), operation(e), otherwise)),
        }
    }

    /// The test that a node is in a domain, unless that is certain.
    pub fn test_of(&self, node: &Expr, known: Known, domain: Kinds) -> Option<Expr> {
        let schema = &self.outline.schema;
        if known.kinds & schema.everything() & !domain == 0 {
            return known.nullable.then(|| binary(node.clone(), Operator::NotEqual, null()));
        }
        let within = schema.classes.iter().filter(|class| class.kinds & !domain == 0);
        let best = within.max_by_key(|class| (class.kinds & known.kinds).count_ones());
        Some(is(node.clone(), &best.expect("a domain holds some kind").name))
    }
}
