//! Expressions of a wanted type: the forms that serve every type.

use super::writer::{Known, Writer};
use super::{NAMES, STRINGS};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::features::Feature;
use dashu::integer::UBig;

impl Writer<'_, '_> {
    pub fn expr(&mut self, ty: &Type, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        if *ty == Type::Term {
            // A term may not be compared or kept in a map, so few of the forms below would do.
            return match self.dice.percent(20) {
                true => self.binding(ty, inner),
                false => self.term(self.outline.schema.all().kinds, depth),
            };
        }
        let maps = usize::from(self.outline.has(Feature::Maps));
        let made = match self.dice.weighted(&[2, 12, 16, 5, 2, 2, 1, maps, 1]) {
            0 => None,
            1 => self.read(ty, depth),
            2 => self.operation(ty, inner),
            3 => Some(self.conditional(ty, inner)),
            4 => Some(self.binding(ty, inner)),
            5 => Some(self.item(ty, inner)),
            6 => Some(self.part(ty, inner)),
            7 => Some(self.entry(ty, inner)),
            _ => self
                .dares(30)
                .then(|| call("fail", [text("a")]))
                .map(|failure| when(self.expr(&Type::Bool, inner), failure, self.leaf(ty))),
        };
        made.or_else(|| self.operation(ty, inner)).unwrap_or_else(|| self.leaf(ty))
    }

    fn leaf(&mut self, ty: &Type) -> Expr {
        let found = match self.local_of(ty) {
            Some(local) if self.dice.percent(60) => Some(var(local.name)),
            _ if *ty == Type::Int && self.siblings.is_some() && self.dice.percent(50) => {
                Some(var("i"))
            }
            _ if *ty == Type::Node && self.dice.percent(60) => Some(self.near_node().0),
            _ if self.dice.percent(65) => self.read(ty, 0),
            _ => None,
        };
        found.unwrap_or_else(|| self.constant(ty))
    }

    pub fn constant(&mut self, ty: &Type) -> Expr {
        let count = |me: &mut Self| 0..me.dice.weighted(&[1, 3, 2]);
        match ty {
            Type::Bool => truth(self.dice.percent(50)),
            Type::Int if self.outline.has(Feature::BigIntegers) && self.dice.percent(30) => {
                // Around the edges of the machine's integers and of exact floats.
                let edge = UBig::ONE << *self.dice.pick(&[31, 32, 53, 60, 61, 62, 63, 64]);
                ExprKind::Int(edge - UBig::from(self.dice.below(2))).into()
            }
            Type::Int => int(*self.dice.pick(&[0, 1, 2, 3, 1, 2, -1, 7])),
            Type::Rat => binary(
                self.constant(&Type::Int),
                Operator::Divide,
                int(self.dice.between(1, 4) as i64),
            ),
            Type::Name => text(self.dice.word(NAMES)),
            Type::Str => text(self.dice.word(STRINGS)),
            Type::Node if self.this.is_some() && self.dice.percent(75) => this(),
            Type::Term => self.term(self.outline.schema.all().kinds, 0),
            Type::List(element) => list(count(self).map(|_| self.constant(element))),
            Type::Set(element) => {
                ExprKind::Set(count(self).map(|_| self.constant(element)).collect()).into()
            }
            Type::Map(key, value) => {
                let entries = count(self).map(|_| (self.constant(key), self.constant(value)));
                ExprKind::Map(entries.collect()).into()
            }
            Type::Tuple(parts) => {
                ExprKind::Tuple(parts.iter().map(|ty| self.constant(ty)).collect()).into()
            }
            _ => least(ty),
        }
    }

    fn conditional(&mut self, ty: &Type, depth: usize) -> Expr {
        let condition = self.expr(&Type::Bool, depth);
        let before = self.recursions;
        let then = self.expr(ty, depth);
        // Only one branch runs, so each may recurse.
        let after = std::mem::replace(&mut self.recursions, before);
        let otherwise = self.expr(ty, depth);
        self.recursions = self.recursions.min(after);
        when(condition, then, otherwise)
    }

    fn binding(&mut self, ty: &Type, depth: usize) -> Expr {
        let bound_ty = self.some_type();
        let (bound, known) = match bound_ty {
            Type::Node => self.node(depth),
            _ => (self.expr(&bound_ty, depth), Known::NOTHING),
        };
        self.with_local(bound_ty, known, |me, x| bind(x, bound, me.expr(ty, depth)))
    }

    /// An item of a list.
    fn item(&mut self, ty: &Type, depth: usize) -> Expr {
        let list_ty = Type::list(ty.clone());
        let (items, otherwise) = (self.expr(&list_ty, depth), self.constant(ty));
        let choice = self.dice.below(if self.can_order(ty) { 5 } else { 3 });
        let at = i64::from(choice == 2);
        let is_long_enough = |items| binary(call("len", [items]), Operator::Greater, int(at));
        let take = |items| match choice {
            0 => call("head", [items]),
            1 | 2 => index(items, int(at)),
            3 => call("max", [items]),
            _ => call("min", [items]),
        };
        self.guarded((items, list_ty), is_long_enough, take, otherwise)
    }

    /// A part of a tuple.
    fn part(&mut self, ty: &Type, depth: usize) -> Expr {
        let at = self.dice.below(2);
        let mut parts = [self.some_type(), self.some_type()];
        parts[at] = ty.clone();
        ExprKind::Project(Box::new(self.expr(&Type::tuple(parts), depth)), at).into()
    }

    /// A value of a map.
    fn entry(&mut self, ty: &Type, depth: usize) -> Expr {
        let key_ty = self.key_for(ty);
        let map = self.expr(&Type::map(key_ty.clone(), ty.clone()), depth);
        let key = self.expr(&key_ty, depth.min(1));
        if self.dares(30) { index(map, key) } else { call("get", [map, key, self.constant(ty)]) }
    }

    fn key_for(&mut self, value: &Type) -> Type {
        let favoured = self.outline.palette.iter().find_map(|ty| match ty {
            Type::Map(key, other) if **other == *value => Some((**key).clone()),
            _ => None,
        });
        favoured.unwrap_or_else(|| self.dice.pick(&[Type::Int, Type::Name, Type::Node]).clone())
    }

    pub fn can_order(&self, ty: &Type) -> bool {
        ty.is_ordered() && (self.outline.has(Feature::Strings) || !ty.mentions(&Type::Str))
    }

    /// A list of values, mostly one for each of some nodes.
    pub fn comprehension(&mut self, element: &Type, depth: usize) -> Expr {
        let origin = self.origin().filter(|(_, known)| !known.nullable);
        let (item_ty, (source, known)) = match origin {
            Some((node, known)) if self.dice.percent(75) => {
                (Type::Node, self.children_of(node, known))
            }
            _ => {
                let ty = self.some_type();
                (ty.clone(), (self.expr(&Type::list(ty), depth), Known::NOTHING))
            }
        };
        // Within any other loop, a recursion would be repeated at one node.
        let saved = if known.nullable { std::mem::take(&mut self.recursions) } else { 0 };
        let made = self.with_local(item_ty, known, |me, x| {
            let filter = me.dice.percent(30).then(|| me.expr(&Type::Bool, depth));
            let own = me.signature().ty == *element && me.dice.percent(60);
            let recursion = own.then(|| me.read(element, depth)).flatten();
            each(recursion.unwrap_or_else(|| me.expr(element, depth)), x, source, filter)
        });
        self.recursions += saved;
        made
    }

    /// A built tree whose root is of one of these kinds.
    pub fn term(&mut self, kinds: super::schema::Kinds, depth: usize) -> Expr {
        let schema = &self.outline.schema;
        let smallest = kinds.trailing_zeros() as usize;
        let built = self.local_of(&Type::Term).filter(|_| kinds == schema.all().kinds);
        if let Some(built) = built.filter(|_| self.dice.percent(50)) {
            return var(built.name);
        }
        let Some(inner) = depth.checked_sub(1) else { return self.construct(smallest, 0) };
        match self.dice.weighted(&[6, 3, 1, 1]) {
            1 => {
                let (node, known) = self.near_node();
                let copy =
                    if self.dice.percent(50) { call("copy", [node.clone()]) } else { node.clone() };
                match self.test_of(&node, known, kinds).filter(|_| !self.dares(25)) {
                    Some(test) => when(test, call("copy", [node]), self.construct(smallest, 0)),
                    None if self.this.is_some() => copy,
                    None => call("copy", [node]),
                }
            }
            2 => when(
                self.expr(&Type::Bool, inner),
                self.term(kinds, inner),
                self.term(kinds, inner),
            ),
            3 if kinds == schema.all().kinds || self.dares(50) => {
                let builders =
                    self.readable().filter(|&f| self.outline.signatures[f].ty == Type::Term);
                match self.dice.any(builders) {
                    Some(rank) => self.read_earlier(rank, inner),
                    None => self.term(schema.all().kinds, inner),
                }
            }
            _ => {
                let kind = self.dice.any(schema.members(kinds)).unwrap_or(smallest);
                self.construct(kind, inner)
            }
        }
    }

    fn construct(&mut self, kind: usize, depth: usize) -> Expr {
        use agoracle_syntax::Arity::*;
        let schema = &self.outline.schema;
        let mut args = vec![];
        for field in &schema.kinds[kind] {
            let spare = self.dice.below(depth.min(1) * 2 + 1);
            args.push(match (&field.class, field.arity, &field.ty) {
                (None, AtLeastOne, Type::List(element)) => list([self.expr(element, 0)]),
                (None, _, ty) if depth == 0 => self.constant(ty),
                (None, _, ty) => self.expr(ty, depth - 1),
                (Some(_), Optional, _) if spare == 0 => null(),
                (Some(class), One | Optional, _) => self.term(class.kinds, depth),
                (Some(class), arity, _) => {
                    let count = spare.max(usize::from(arity == AtLeastOne));
                    list((0..count).map(|_| self.term(class.kinds, depth)))
                }
            });
        }
        call(schema.classes[kind].name.clone(), args)
    }
}
