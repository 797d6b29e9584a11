//! Checked expressions with the types that the user sees, and short ways to put them together.

use super::errors::{Checked, modest};
use super::lowered::Callee;
use crate::ag::ty::Ty;
use crate::ag::{Expr, ExprKind, Primitive};
use crate::{Diagnostic, Span, Symbol, Value};
use itertools::Itertools;

/// The expression has the type that `ty` is lowered to.
#[derive(Clone)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Ty,
}

impl Typed {
    pub fn span(&self) -> &Span {
        &self.expr.span
    }

    /// The same value, as one of a type that is lowered alike.
    pub fn seen_as(self, ty: Ty) -> Typed {
        Typed { ty, ..self }
    }

    /// Each variable could double the type of the one before.
    pub fn of_modest_type(self) -> Checked<Typed> {
        modest(&self.ty, self.span()).map(|()| self)
    }
}

pub fn typed(kind: ExprKind, ty: Ty, span: &Span) -> Typed {
    Typed { expr: Expr { kind, ty: ty.lowered(), span: span.clone() }, ty }
}

pub fn exprs(all: impl IntoIterator<Item = Typed>) -> Vec<Expr> {
    all.into_iter().map(|one| one.expr).collect()
}

pub fn apply(
    primitive: Primitive,
    args: impl IntoIterator<Item = Typed>,
    ty: Ty,
    span: &Span,
) -> Typed {
    typed(ExprKind::Apply(primitive, exprs(args)), ty, span)
}

pub fn truth(truth: bool, span: &Span) -> Typed {
    typed(ExprKind::Constant(Value::Bool(truth)), Ty::Bool, span)
}

pub fn number(number: usize, span: &Span) -> Typed {
    typed(ExprKind::Constant(Value::number(number)), Ty::Int, span)
}

pub fn local(local: usize, ty: &Ty, span: &Span) -> Typed {
    typed(ExprKind::Local(local as u32), ty.clone(), span)
}

pub fn this(span: &Span) -> Typed {
    typed(ExprKind::This, Ty::Node, span)
}

pub fn null(span: &Span) -> Typed {
    typed(ExprKind::Constant(Value::Null), Ty::Node, span)
}

/// An attribute at the first operand, or a function.
pub fn demand(callee: Callee, operands: Vec<Typed>, ty: Ty, span: &Span) -> Typed {
    let mut args = exprs(operands);
    let kind = match callee {
        Callee::Attribute(id) => ExprKind::Attribute(args.remove(0).into(), id, args),
        Callee::Function(id) => ExprKind::Call(id, args),
    };
    typed(kind, ty, span)
}

pub fn equal(left: Typed, right: Typed, span: &Span) -> Typed {
    apply(Primitive::Equal, [left, right], Ty::Bool, span)
}

pub fn has_length(list: Typed, length: usize, span: &Span) -> Typed {
    equal(apply(Primitive::Len, [list], Ty::Int, span), number(length, span), span)
}

/// The conjunction, as a balanced tree.
pub fn all(parts: Vec<Typed>, span: &Span) -> Option<Typed> {
    let and = |a, b| conditional([a, b, truth(false, &span.lowered())], Ty::Bool, span);
    parts.into_iter().tree_reduce(and)
}

pub fn not(operand: Typed, span: &Span) -> Typed {
    apply(Primitive::Not, [operand], Ty::Bool, span)
}

pub fn conditional(parts: [Typed; 3], ty: Ty, span: &Span) -> Typed {
    let [condition, then, otherwise] = parts.map(|part| Box::new(part.expr));
    typed(ExprKind::If(condition, then, otherwise), ty, span)
}

pub fn tuple(parts: Vec<Typed>, span: &Span) -> Typed {
    let ty = Ty::tuple(parts.iter().map(|part| part.ty.clone()));
    apply(Primitive::Tuple, parts, ty, span)
}

pub fn bind(variable: Symbol, bound: Typed, body: Typed, span: &Span) -> Typed {
    let kind = ExprKind::Let { variable, bound: bound.expr.into(), body: body.expr.into() };
    typed(kind, body.ty, span)
}

pub fn comprehension(
    variable: Symbol,
    source: Typed,
    filter: Option<Typed>,
    element: Typed,
    span: &Span,
) -> Typed {
    let (source, filter) = (source.expr.into(), filter.map(|filter| filter.expr.into()));
    let kind = ExprKind::Comprehension { variable, source, filter, element: element.expr.into() };
    typed(kind, Ty::list(element.ty), span)
}

pub fn mismatch(found: &Typed, wanted: impl std::fmt::Display) -> Diagnostic {
    let error = Diagnostic::new(found.span(), format!("expected {wanted}, found {}", found.ty));
    match (&found.ty, &*wanted.to_string()) {
        (Ty::Rat, "Int") => {
            error.with_help("`/` and `**` give a Rat; `div` and `floor` give an Int")
        }
        (Ty::Term, "Node") => error.with_help("only a `grafted` attribute makes nodes of a term"),
        (Ty::Name, _) => error.with_help(
            "a Name can only be compared for equality, be a key, or be a part of `Name(..)`",
        ),
        (Ty::Optional(_), _) => error.with_help("it may be null; `??` and `match` give its value"),
        _ => error,
    }
}

pub fn comparable(ty: &Ty, span: &Span) -> Checked<()> {
    match ty.is_comparable() {
        true => Ok(()),
        false => Err(Diagnostic::new(span, "terms cannot be compared, nor kept in a set or a map")),
    }
}

pub fn ordered(ty: &Ty, span: &Span) -> Checked<()> {
    let help = match ty.mentions(&Ty::Name) {
        true => {
            "a renaming must change nothing, so use Str where the order matters, or keep a list"
        }
        false => "only Booleans, numbers, strings, and lists and tuples of them have an order",
    };
    match ty.is_ordered() {
        true => Ok(()),
        false => {
            Err(Diagnostic::new(span, format!("values of type {ty} have no order")).with_help(help))
        }
    }
}
