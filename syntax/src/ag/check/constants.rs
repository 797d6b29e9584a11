//! What is known before evaluation: named trees, and the bottoms of circular attributes.

use super::errors::{Checked, arity, with_stack};
use super::names::Names;
use crate::ag::ast::{Expr, ExprKind, Operator};
use crate::{Diagnostic, NodeId, NodeRef, Shape, Slot, Tree, TreeBuilder, Type, Value};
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
            (None, _) => Slot::Value(constant(&[], arg, &field.ty())?),
        };
        if let Some(problem) = shape.slot_misfit(&kind.name, field, &slot, |id| builder.kind(id)) {
            return Err(Diagnostic::new(&arg.span, problem));
        }
        slots.push(slot);
    }
    Ok(builder.add(id, slots))
}

/// The value of an expression that is already checked to be of this type.
pub(super) fn bottom(names: &Names, expr: &Expr, ty: &Type) -> Checked<Value> {
    constant(&names.trees, expr, ty)
}

/// The type only tells what `{}` is.
fn constant(trees: &[crate::Symbol], expr: &Expr, ty: &Type) -> Checked<Value> {
    let inner = |expr: &Expr, ty: &Type| with_stack(|| constant(trees, expr, ty));
    let all = |items: &[Expr], ty: &Type| -> Checked<Vec<Value>> {
        items.iter().map(|item| with_stack(|| constant(trees, item, ty))).try_collect()
    };
    let not_constant = || {
        Diagnostic::new(&expr.span, format!("expected a constant of type {ty}"))
            .with_help("write it with literals alone")
    };
    Ok(match (&expr.kind, ty) {
        (ExprKind::Bool(truth), _) => Value::Bool(*truth),
        (ExprKind::Str(text), _) => Value::Text(text.clone()),
        (ExprKind::Null, _) => Value::Null,
        (ExprKind::Var(tree), _) if trees.contains(&tree.name) => {
            Value::Node(NodeRef::Named(tree.name.clone(), Tree::ROOT))
        }
        (ExprKind::List(items), Type::List(item)) => Value::list(all(items, item)?),
        (ExprKind::Set(items), Type::Set(item)) => Value::set(all(items, item)?),
        (ExprKind::Set(none), Type::Map(..)) if none.is_empty() => Value::map([]),
        (ExprKind::Map(entries), Type::Map(key, value)) => {
            let entries = entries.iter().map(|(k, v)| Ok((inner(k, key)?, inner(v, value)?)));
            Value::map(entries.collect::<Checked<Vec<_>>>()?)
        }
        (ExprKind::Tuple(parts), Type::Tuple(types)) => {
            Value::Tuple(parts.iter().zip(&**types).map(|(e, ty)| inner(e, ty)).try_collect()?)
        }
        _ => Value::number(number(expr).ok_or_else(not_constant)?),
    })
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
