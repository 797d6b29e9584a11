//! The operators and built-in functions that give each type.

use super::writer::{Known, Writer};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::Operator::{self, *};
use agoracle_syntax::ag::ast::{Expr, ExprKind};
use agoracle_syntax::features::Feature;

impl Writer<'_, '_> {
    /// An operation whose operands are of the given depth.
    pub fn operation(&mut self, ty: &Type, depth: usize) -> Option<Expr> {
        match ty {
            Type::Bool => self.boolean(depth),
            Type::Int => self.integer(depth),
            Type::Rat => Some(self.rational(depth)),
            Type::Str => Some(self.string(depth)),
            Type::Node => Some(self.node(depth + 1).0),

            Type::List(element) => self.list(element, depth),
            Type::Set(element) => self.set(element, depth),
            Type::Map(key, value) => Some(self.map(key, value, depth)),
            Type::Tuple(parts) => {
                Some(ExprKind::Tuple(parts.iter().map(|ty| self.expr(ty, depth)).collect()).into())
            }
            _ => self.read(ty, depth),
        }
    }

    fn pair(&mut self, ty: &Type, operators: &[Operator], depth: usize) -> Expr {
        binary(self.expr(ty, depth), *self.dice.pick(operators), self.expr(ty, depth))
    }

    fn fold(&mut self, names: &[&str], element: &Type, depth: usize) -> Expr {
        call(*self.dice.pick(names), [self.comprehension(element, depth)])
    }

    /// The type of some earlier attribute if there is one, so that each gets read.
    fn useful_type(&mut self) -> Type {
        let types = self.readable().map(|rank| &self.outline.signatures[rank].ty);
        match self.dice.any(types.filter(|ty| **ty != Type::Term)) {
            Some(ty) if self.dice.percent(60) => ty.clone(),
            _ => self.some_type(),
        }
    }

    fn container(&mut self) -> Type {
        match self.useful_type() {
            ty @ (Type::List(_) | Type::Set(_) | Type::Map(..)) => ty,
            element => Type::list(element),
        }
    }

    fn boolean(&mut self, depth: usize) -> Option<Expr> {
        Some(match self.dice.weighted(&[4, 3, 3, 1, 3, 2, 2, 1]) {
            0 => {
                let ty = self.useful_type();
                self.pair(&ty, &[Equal, NotEqual], depth)
            }
            1 => {
                let ty =
                    Some(self.useful_type()).filter(|ty| self.can_order(ty)).unwrap_or(Type::Int);
                self.pair(&ty, &[Less, LessOrEqual, Greater, GreaterOrEqual], depth)
            }
            2 => self.pair(&Type::Bool, &[And, Or], depth),
            3 => not(self.expr(&Type::Bool, depth)),
            4 => is(self.node(depth).0, &self.dice.pick(&self.outline.schema.classes).name),
            5 => {
                let ty = self.container();
                let (Type::List(item) | Type::Set(item) | Type::Map(item, _)) = &ty else {
                    return None;
                };
                binary(self.expr(item, depth), In, self.expr(&ty, depth))
            }
            6 => self.fold(&["any", "all"], &Type::Bool, depth),
            _ => {
                // A value is equal to itself, also where it is computed twice.
                let ty = self.useful_type();
                let saved = std::mem::take(&mut self.recursions);
                let twice = self.read(&ty, depth);
                self.recursions = saved;
                binary(twice.clone()?, Equal, twice?)
            }
        })
    }

    fn integer(&mut self, depth: usize) -> Option<Expr> {
        let weight = |feature| usize::from(self.outline.has(feature));
        Some(
            match self.dice.weighted(&[
                7,
                4,
                3,
                2,
                1,
                weight(Feature::Rationals),
                weight(Feature::Strings),
            ]) {
                0 => self.pair(&Type::Int, &[Add, Add, Subtract, Multiply], depth),
                1 => self.fold(&["sum"], &Type::Int, depth),
                2 => {
                    let ty = self.container();
                    call("len", [self.expr(&ty, depth)])
                }
                3 => self.division(&Type::Int, &[Div, Mod], depth),
                4 => ExprKind::Negate(Box::new(self.expr(&Type::Int, depth))).into(),
                5 => call("floor", [self.expr(&Type::Rat, depth)]),
                _ => call("len", [self.expr(&Type::Str, depth)]),
            },
        )
    }

    fn division(&mut self, ty: &Type, operators: &[Operator], depth: usize) -> Expr {
        let (dividend, divisor) = (self.expr(ty, depth), self.expr(ty, depth));
        let operator = *self.dice.pick(operators);
        let is_not_zero = |divisor| binary(divisor, NotEqual, int(0));
        self.guarded(
            (divisor, ty.clone()),
            is_not_zero,
            |by| binary(dividend, operator, by),
            int(1),
        )
    }

    fn rational(&mut self, depth: usize) -> Expr {
        match self.dice.weighted(&[4, 3, 2, 2, 1, 1]) {
            0 => self.pair(&Type::Rat, &[Add, Subtract, Multiply], depth),
            1 => self.division(&Type::Rat, &[Divide], depth),
            2 => self.expr(&Type::Int, depth),
            3 => {
                let base = self.expr(&Type::Rat, depth);
                let exponent = match self.dares(40) {
                    true => binary(int(self.dice.below(5) as i64 - 2), Divide, int(2)),
                    false => int(self.dice.below(3) as i64),
                };
                binary(base, Power, exponent)
            }
            4 => binary(int(2), Power, binary(self.expr(&Type::Int, depth), Mod, int(-4))),
            _ => self.fold(&["sum"], &Type::Rat, depth),
        }
    }

    fn string(&mut self, depth: usize) -> Expr {
        match self.dice.below(3) {
            0 => self.pair(&Type::Str, &[Append], depth),
            1 => {
                let ty = if self.outline.has(Feature::Rationals) { Type::Rat } else { Type::Int };
                call("str", [self.expr(&ty, depth)])
            }
            // Over a list that is always empty, `concat` is a string only beside another.
            _ => binary(text(""), Append, self.fold(&["concat"], &Type::Str, depth)),
        }
    }

    fn list(&mut self, element: &Type, depth: usize) -> Option<Expr> {
        let ty = Type::list(element.clone());
        let nodes = 4 * usize::from(*element == Type::Node);
        let chars = 3 * usize::from(*element == Type::Str);
        let sorted = 2 * usize::from(self.can_order(element));
        Some(match self.dice.weighted(&[3, 5, 3, 2, 1, nodes, chars, sorted]) {
            0 => list((0..self.dice.between(1, 3)).map(|_| self.expr(element, depth))),
            1 => self.comprehension(element, depth),
            2 => self.pair(&ty, &[Append], depth),
            3 => self.fold(&["concat"], &ty, depth),
            4 => {
                let items = self.expr(&ty, depth);
                let has_some = |items| binary(items, NotEqual, list([]));
                self.guarded((items, ty), has_some, |items| call("tail", [items]), list([]))
            }
            5 => {
                let (node, known) = self.node(depth);
                let children = super::nodes::Reading {
                    name: "children".into(),
                    args: vec![],
                    domain: self.outline.schema.everything(),
                    inherited: false,
                };
                self.read_at((node, known), children, list([]))
            }
            6 => call("chars", [self.expr(&Type::Str, depth)]),
            _ => self.sorted(element, depth),
        })
    }

    fn sorted(&mut self, element: &Type, depth: usize) -> Expr {
        let source = match element {
            Type::Tuple(pair) if self.outline.has(Feature::Maps) => {
                Type::map(pair[0].clone(), pair[1].clone())
            }
            _ if self.outline.has(Feature::Sets) => Type::set(element.clone()),
            _ => Type::list(element.clone()),
        };
        let items = self.expr(&source, depth);
        match source {
            Type::Set(_) if self.dice.percent(50) => {
                self.with_local(element.clone(), Known::NOTHING, |_, x| {
                    each(var(x.clone()), x, items, None)
                })
            }
            _ => call("sorted", [items]),
        }
    }

    fn set(&mut self, element: &Type, depth: usize) -> Option<Expr> {
        let ty = Type::set(element.clone());
        let maps = usize::from(self.outline.has(Feature::Maps));
        Some(match self.dice.weighted(&[2, 4, 2, 2, maps]) {
            0 => ExprKind::Set(
                (0..self.dice.between(1, 3)).map(|_| self.expr(element, depth)).collect(),
            )
            .into(),
            1 => self.pair(&ty, &[Union, Union, Intersect, Subtract], depth),
            2 => call("set", [self.expr(&Type::list(element.clone()), depth)]),
            3 => self.fold(&["union"], &ty, depth),
            _ => {
                let value = self.some_type();
                call("keys", [self.expr(&Type::map(element.clone(), value), depth)])
            }
        })
    }

    fn map(&mut self, key: &Type, value: &Type, depth: usize) -> Expr {
        let ty = Type::map(key.clone(), value.clone());
        match self.dice.below(4) {
            0 => ExprKind::Map(vec![(self.expr(key, depth), self.expr(value, depth))]).into(),
            1 => self.pair(&ty, &[Union], depth),
            2 => {
                call("put", [self.expr(&ty, depth), self.expr(key, depth), self.expr(value, depth)])
            }
            _ => self.fold(&["map"], &Type::tuple([key.clone(), value.clone()]), depth),
        }
    }
}
