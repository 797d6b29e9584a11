//! Values that are known before evaluation.

use super::errors::with_stack;
use crate::ag::{Expr, ExprKind, Primitive};
use crate::{NodeRef, Symbol, Tree, Value};
use dashu::rational::RBig;
use itertools::Itertools;

/// The value of an expression that only spells one out, given the names of the trees.
pub(crate) fn literal(expr: &Expr, trees: &[Symbol]) -> Option<Value> {
    let (primitive, operands) = match &expr.kind {
        ExprKind::Constant(value) => return Some(value.clone()),
        ExprKind::Tree(tree) => {
            return Some(Value::Node(NodeRef::Named(
                trees.get(*tree as usize)?.clone(),
                Tree::ROOT,
            )));
        }
        ExprKind::Apply(primitive, operands) => (primitive, operands),
        _ => return None,
    };
    let operands: Vec<Value> = operands
        .iter()
        .map(|operand| with_stack(|| literal(operand, trees)))
        .collect::<Option<_>>()?;
    let entry = |pair: &Value| match pair {
        Value::Tuple(parts) => parts.iter().cloned().collect_tuple(),
        _ => None,
    };
    Some(match (primitive, &operands[..]) {
        (Primitive::Negate, [Value::Number(number)]) => Value::number(-&**number),
        (Primitive::Divide, [Value::Number(a), Value::Number(b)]) if **b != RBig::ZERO => {
            Value::number(&**a / &**b)
        }
        (Primitive::List, _) => Value::list(operands),
        (Primitive::Tuple, _) => Value::tuple(operands),
        (Primitive::Set, [Value::List(items)]) => Value::set(items.iter().cloned()),
        (Primitive::Map, [Value::List(pairs)]) => Value::map(pairs.iter().filter_map(entry)),
        _ => return None,
    })
}
