//! Conditions, compiled to jumps.

use super::Compiler;
use super::emit::Label;
use crate::demand::SiteKind;
use crate::demand::code::Op;
use crate::runtime::{Tag, Val};
use agoracle_syntax::Value;
use agoracle_syntax::ag::{Expr, ExprKind, Primitive};

impl<'a> Compiler<'a> {
    /// Jumps if the condition's value is `when`, and goes on otherwise.
    pub fn branch(&mut self, condition: &'a Expr, when: bool, to: Label) {
        let op = match &condition.kind {
            ExprKind::Constant(Value::Bool(truth)) if *truth == when => Op::Jump { to },
            ExprKind::Constant(_) => return,
            ExprKind::Apply(Primitive::Not, operand) => return self.branch(&operand[0], !when, to),
            ExprKind::If(first, then, otherwise)
                if self.is_optimized
                    && let Some((deciding, result, second)) = shortcut(then, otherwise) =>
            {
                let skip = self.label();
                self.branch(first, deciding, if result == when { to } else { skip });
                self.branch(second, when, to);
                return self.bind(skip);
            }
            ExprKind::Apply(Primitive::Is(sort), node) => {
                let node = self.value(&node[0]);
                Op::JumpKind { node, row: self.kind_row(&sort.kinds), when, to }
            }
            ExprKind::Apply(Primitive::Equal, both) => match self.unique_constant(&both[1]) {
                Some(value) => Op::JumpConst { a: self.value(&both[0]), value, when, to },
                None => {
                    Op::JumpEqual { a: self.value(&both[0]), b: self.value(&both[1]), when, to }
                }
            },
            ExprKind::Apply(Primitive::Less, both) => {
                Op::JumpLess { a: self.value(&both[0]), b: self.value(&both[1]), when, to }
            }
            ExprKind::Apply(Primitive::LessOrEqual, both) => {
                Op::JumpLess { b: self.value(&both[0]), a: self.value(&both[1]), when: !when, to }
            }
            _ => Op::JumpConst { a: self.value(condition), value: Val::TRUE, when, to },
        };
        self.emit(op);
    }

    /// Jumps unless a filter or the condition of a contribution holds.
    pub fn guard(&mut self, condition: &'a Expr, to: Label) {
        if self.is_optimized {
            return self.branch(condition, false, to);
        }
        let holds = self.label();
        self.branch(condition, true, holds);
        self.visit(SiteKind::Rejected, &condition.span);
        self.emit(Op::Jump { to });
        self.bind(holds);
    }

    /// A constant that only one word is equal to. Texts are left to the general comparison, which
    /// a probe can watch.
    fn unique_constant(&mut self, expr: &Expr) -> Option<Val> {
        let is_empty = |value| [Val::EMPTY_LIST, Val::EMPTY_MAP].contains(&value);
        self.constant(expr)
            .filter(|&value| is_empty(value) || value.is_unique() && !value.is(Tag::Text))
    }
}

/// For the branches of an `and` or an `or`: the value of the first operand that decides, the
/// result that it gives, and the second operand.
fn shortcut<'e>(then: &'e Expr, otherwise: &'e Expr) -> Option<(bool, bool, &'e Expr)> {
    match (&then.kind, &otherwise.kind) {
        (_, ExprKind::Constant(Value::Bool(result))) => Some((false, *result, then)),
        (ExprKind::Constant(Value::Bool(result)), _) => Some((true, *result, otherwise)),
        _ => None,
    }
}
