//! Named trees.

use super::errors::{Checked, arity, with_stack};
use crate::ag::ast::{Expr, ExprKind, Operator};
use crate::ag::ty::Ty;
use crate::{Diagnostic, NodeId, Shape, Slot, Tree, TreeBuilder, Value};
use dashu::rational::RBig;
use itertools::Itertools;

pub(super) fn tree(shape: &Shape, term: &Expr) -> Checked<Tree> {
    let mut builder = TreeBuilder::default();
    let root = node(shape, &mut builder, term)?;
    Ok(builder.finish(root))
}

fn node(shape: &Shape, builder: &mut TreeBuilder, term: &Expr) -> Checked<NodeId> {
    let ExprKind::Call(name, args) = &term.kind else {
        return Err(Diagnostic::new(&term.span, "expected a node, such as `Kind(..)`"));
    };
    let id = super::shape::kind(shape, name)?;
    let kind = shape.kind(id);
    arity(name, kind.fields.len(), args.len())?;
    let mut slots = Vec::new();
    for (field, arg) in kind.fields.iter().zip(args) {
        let mut child = |term| with_stack(|| node(shape, builder, term));
        let slot = match (field.sort(), &arg.kind) {
            (Some(_), ExprKind::Null) => Slot::Child(None),
            (Some(_), ExprKind::List(items)) => {
                Slot::Children(items.iter().map(child).try_collect()?)
            }
            (Some(_), _) => Slot::Child(Some(child(arg)?)),
            (None, _) => Slot::Value(scalars(arg, &field.into())?),
        };
        if let Some(problem) = shape.slot_misfit(&kind.name, field, &slot, |id| builder.kind(id)) {
            return Err(Diagnostic::new(&arg.span, problem));
        }
        slots.push(slot);
    }
    Ok(builder.add(id, slots))
}

/// A scalar, or a list of them.
fn scalars(expr: &Expr, ty: &Ty) -> Checked<Value> {
    Ok(match (&expr.kind, ty) {
        (ExprKind::Null, Ty::Optional(_)) => Value::list([]),
        (_, Ty::Optional(present)) => Value::list([scalars(expr, present)?]),
        (ExprKind::Bool(truth), _) => Value::Bool(*truth),
        (ExprKind::Str(text), _) => Value::Text(text.clone()),
        (ExprKind::Null, _) => Value::Null,
        (ExprKind::List(items), Ty::List(item)) => {
            Value::List(items.iter().map(|one| scalars(one, item)).try_collect()?)
        }
        _ => Value::number(number(expr).ok_or_else(|| not_constant(expr, ty))?),
    })
}

pub(super) fn not_constant(expr: &Expr, ty: &Ty) -> Diagnostic {
    Diagnostic::new(&expr.span, format!("expected a constant of type {ty}"))
        .with_help("write it with literals alone")
}

fn number(expr: &Expr) -> Option<RBig> {
    match &expr.kind {
        ExprKind::Int(whole) => Some(whole.clone().into()),
        ExprKind::Negate(operand) => Some(-number(operand)?),
        ExprKind::Binary(Operator::Divide, above, below) => {
            Some(number(above)? / number(below).filter(|below| !below.is_zero())?)
        }
        _ => None,
    }
}
