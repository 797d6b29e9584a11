//! The equations of a circular group. They are monotone by construction and of finite height:
//! Booleans, integers from 0 up to a cap, and sets of what the tree holds.

use super::outline::Group;
use super::writer::{Known, Writer};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::Operator::*;
use agoracle_syntax::ag::ast::{Expr, ExprKind};

impl Writer<'_, '_> {
    /// Mostly with a value to start from, without which all would stay at the bottom.
    pub fn circular_body(&mut self, group: Group, ty: &Type, depth: usize) -> Expr {
        let body = match !group.local && self.dice.percent(25) {
            true => self.both_ways(group, ty),
            false => self.monotone(group, ty, depth),
        };
        match self.dice.percent(50) {
            true if group.descending => binary(body, And, self.fixed(ty)),
            true => join(ty, list([body, self.fixed(ty)])),
            false => body,
        }
    }

    /// An expression that can only rise as the values of the group's members rise.
    pub fn monotone(&mut self, group: Group, ty: &Type, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else {
            let read = self.dice.percent(75).then(|| self.read_member(group, ty)).flatten();
            return read.unwrap_or_else(|| self.fixed(ty));
        };
        let failing = 2 * usize::from(group.failing);
        match self.dice.weighted(&[2, 8, 3, 2, 1, 4, failing]) {
            0 => self.monotone(group, ty, 0),
            1 => {
                let (left, right) =
                    (self.monotone(group, ty, inner), self.monotone(group, ty, inner));
                self.combine(group, ty, left, right)
            }
            // What is read changes between rounds.
            2 => when(
                self.monotone(group, &Type::Bool, inner),
                self.monotone(group, ty, inner),
                least(ty),
            ),
            3 if !group.local => self.over_children(group, ty, inner),
            4 => when(
                self.fixed(&Type::Bool),
                self.monotone(group, ty, inner),
                self.monotone(group, ty, inner),
            ),
            6 => {
                let failure = when(
                    self.monotone(group, &Type::Bool, 0),
                    call("fail", [text("a")]),
                    least(ty),
                );
                join(ty, list([self.monotone(group, ty, inner), failure]))
            }
            _ => self.convert(group, ty, inner),
        }
    }

    /// A value that does not depend on the group's approximations, and cannot fail.
    fn fixed(&mut self, ty: &Type) -> Expr {
        let depth = self.dice.below(2);
        match ty {
            Type::Int if self.dice.percent(50) => int(self.dice.between(1, 2) as i64),
            Type::Int => binary(self.expr(ty, depth), Mod, int(4)),
            Type::Set(element) if self.dice.percent(70) => {
                ExprKind::Set(vec![self.expr(element, 0)]).into()
            }
            _ => self.expr(ty, depth),
        }
    }

    /// The members of this type that may be read. Plain ones form no cycle among themselves.
    fn members(&self, group: Group, ty: &Type) -> Vec<usize> {
        let own = self.signature();
        let signatures = self.outline.signatures.iter().enumerate();
        let allowed = signatures.filter(|(rank, one)| {
            one.group == Some(group)
                && one.ty == *ty
                && (one.circular || own.circular || *rank < self.rank)
        });
        allowed.map(|(rank, _)| rank).collect()
    }

    fn read_member(&mut self, group: Group, ty: &Type) -> Option<Expr> {
        let stays = group.local || self.dice.percent(20);
        let node = if stays { (this(), self.this?) } else { self.node(1) };
        self.read_member_at(group, ty, node)
    }

    fn read_member_at(&mut self, group: Group, ty: &Type, node: (Expr, Known)) -> Option<Expr> {
        let rank = self.dice.any(self.members(group, ty))?;
        let args = self.settled_arguments(&self.outline.signatures[rank].params);
        Some(self.read_at(node, self.reading(rank, args), least(ty)))
    }

    fn combine(&mut self, group: Group, ty: &Type, left: Expr, right: Expr) -> Expr {
        let meets = self.dice.percent(20);
        match ty {
            Type::Bool if meets && self.dice.percent(50) => call("all", [list([left, right])]),
            Type::Bool if meets => binary(left, And, right),
            // `or` demands less as its left side rises, which could hide a failure.
            Type::Bool if !group.failing => binary(left, Or, right),
            Type::Int if meets => call("min", [list([left, right])]),
            Type::Set(_) => binary(left, if meets { Intersect } else { Union }, right),
            _ => join(ty, list([left, right])),
        }
    }

    fn over_children(&mut self, group: Group, ty: &Type, depth: usize) -> Expr {
        let (children, known) = self.children_of(this(), self.this.unwrap_or(Known::NOTHING));
        let values = self.with_local(Type::Node, known, |me, x| {
            let read = me.read_member_at(group, ty, (var(x.clone()), known));
            each(read.unwrap_or_else(|| me.monotone(group, ty, 0)), x, children, None)
        });
        join(ty, binary(list([self.monotone(group, ty, depth)]), Append, values))
    }

    /// Reads both up and down the tree, so that cycles nest as deep as the tree is.
    fn both_ways(&mut self, group: Group, ty: &Type) -> Expr {
        let above = self.parent_of(this(), self.this.unwrap_or(Known::NOTHING));
        let up = self.read_member_at(group, ty, above).unwrap_or_else(|| least(ty));
        join(ty, list([up, self.over_children(group, ty, 0)]))
    }

    /// A monotone function of a member, which may be of another type.
    fn convert(&mut self, group: Group, ty: &Type, depth: usize) -> Expr {
        let members = self.outline.signatures.iter().filter(|one| one.group == Some(group));
        let from = &self.dice.any(members).unwrap_or(self.signature()).ty;
        let operand = self.monotone(group, from, depth);
        let cap = int(self.dice.between(2, 4) as i64);
        let condition = match (from, ty) {
            (Type::Int, Type::Int) => {
                return call("min", [list([binary(operand, Add, int(1)), cap])]);
            }
            (Type::Set(_), Type::Int) => return call("min", [list([call("len", [operand]), cap])]),
            (Type::Set(_), _) if from == ty => return binary(operand, Subtract, self.fixed(ty)),
            (Type::Set(element), _) => binary(self.expr(element, 0), In, operand),
            (Type::Int, _) => binary(int(self.dice.below(3) as i64), Less, operand),
            _ => operand,
        };
        if *ty == Type::Bool { condition } else { when(condition, self.fixed(ty), least(ty)) }
    }
}

/// The least upper bound of a list that is not empty. It evaluates every item.
fn join(ty: &Type, items: Expr) -> Expr {
    let name = match ty {
        Type::Bool => "any",
        Type::Int => "max",
        _ => "union",
    };
    call(name, [items])
}
