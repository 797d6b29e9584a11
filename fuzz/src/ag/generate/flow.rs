//! Equations whose value rests on what other nodes hold. Left to chance, most would be constants.

use super::outline::Form;
use super::writer::{Whereabouts, Writer};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::Type;
use agoracle_syntax::ag::ast::Operator::*;
use agoracle_syntax::ag::ast::{Expr, ExprKind};

impl Writer<'_, '_> {
    /// An expression that reads the attribute itself further along, or an earlier definition.
    pub fn flow(&mut self, ty: &Type, depth: usize) -> Expr {
        let signatures = &self.outline.signatures;
        let earlier =
            self.readable().filter(|&rank| signatures[rank].ty != Type::Term).collect::<Vec<_>>();
        let recurs = self.recursions > 0 && self.signature().ty == *ty;
        if recurs && (earlier.is_empty() || self.dice.percent(40)) {
            return self.recursive_flow(ty, depth);
        }
        // The latest is favoured, which makes chains of demands long.
        let latest = earlier.last().copied().filter(|_| self.dice.percent(50));
        match latest.or_else(|| self.dice.any(earlier)) {
            Some(rank) => {
                let source = self.read_earlier(rank, depth);
                self.blend(source, &signatures[rank].ty, ty, depth)
            }
            None => self.expr(ty, depth),
        }
    }

    /// The parameters, and twice over the arm's index.
    pub fn inputs(&self) -> Vec<(Expr, Type)> {
        let params = self.locals.iter().map(|param| (var(param.name.clone()), param.ty.clone()));
        let index = self.siblings.iter().flat_map(|_| [0, 1].map(|_| (var("i"), Type::Int)));
        params.chain(index).collect()
    }

    /// An expression that varies with a parameter or with the index.
    pub fn flow_from_input(&mut self, ty: &Type) -> Expr {
        let inputs = self.inputs();
        let (source, from) = self.dice.pick(&inputs);
        self.blend(source.clone(), from, ty, 2)
    }

    pub fn recursive_flow(&mut self, ty: &Type, depth: usize) -> Expr {
        let own = self.signature();
        let here = self.this.filter(|known| known.lies == Whereabouts::Here);
        if let Some(known) =
            here.filter(|_| !own.upward && own.form != Form::Graft && self.dice.percent(70))
        {
            let (children, known) = self.children_of(this(), known);
            self.recursions = 0;
            let values = self.with_local(Type::Node, known, |me, x| {
                let (args, otherwise) = (me.arguments(&own.params, depth), me.constant(ty));
                let read =
                    me.read_at((var(x.clone()), known), me.reading(me.rank, args), otherwise);
                each(read, x, children, None)
            });
            return self.blend(values, &Type::list(ty.clone()), ty, depth);
        }
        match self.recurse(depth) {
            Some(source) => self.blend(source, ty, ty, depth),
            None => self.expr(ty, depth),
        }
    }

    /// A value of the wanted type in which a change of the source is likely to show.
    fn blend(&mut self, source: Expr, from: &Type, ty: &Type, depth: usize) -> Expr {
        let depth = depth.saturating_sub(1);
        let is_many = matches!(from, Type::List(element) if **element == *ty);
        let (source, from) = match ty {
            Type::Int | Type::Rat if is_many => (call("sum", [source]), ty),
            Type::List(_) | Type::Str if is_many => (call("concat", [source]), ty),
            Type::Set(_) if is_many => (call("union", [source]), ty),
            _ if is_many => {
                return call("head", [binary(source, Append, list([self.expr(ty, depth)]))]);
            }
            _ => (source, from),
        };
        let operator = match ty {
            _ if from != ty || self.dice.percent(15) => None,
            Type::Int | Type::Rat => Some(*self.dice.pick(&[Add, Add, Subtract])),
            Type::Bool => Some(*self.dice.pick(&[NotEqual, Equal, And, Or])),
            Type::List(_) | Type::Str => Some(Append),
            Type::Set(_) | Type::Map(..) => Some(Union),
            _ => None,
        };
        match (operator, ty) {
            (Some(operator), _) => binary(source, operator, self.expr(ty, depth)),
            _ if from == ty && self.dice.percent(50) => source,
            _ if from == ty => when(self.expr(&Type::Bool, depth), self.expr(ty, depth), source),
            (_, Type::List(element)) if **element == *from => {
                binary(list([source]), Append, self.expr(ty, depth))
            }
            _ if self.dice.percent(25) => {
                self.with_local(from.clone(), super::writer::Known::NOTHING, |me, x| {
                    bind(x, source, me.expr(ty, depth + 1))
                })
            }
            (_, Type::Int | Type::Rat) => {
                binary(self.digest(source, from), Add, self.expr(ty, depth))
            }
            _ => when(self.test(source, from), self.expr(ty, depth), self.expr(ty, 0)),
        }
    }

    /// An integer that varies with a value.
    fn digest(&mut self, source: Expr, from: &Type) -> Expr {
        match from {
            Type::Int => source,
            Type::Rat => call("floor", [source]),
            Type::List(element) if **element == Type::Int => call("sum", [source]),
            Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Str => call("len", [source]),
            Type::Tuple(parts) => {
                let at = self.dice.below(parts.len());
                self.digest(ExprKind::Project(Box::new(source), at).into(), &parts[at])
            }
            _ => when(self.test(source, from), int(1), int(0)),
        }
    }

    /// A condition that varies with a value.
    fn test(&mut self, source: Expr, from: &Type) -> Expr {
        match from {
            Type::Bool => source,
            Type::Node if self.dice.percent(50) => {
                is(source, &self.dice.pick(&self.outline.schema.classes).name)
            }
            Type::Node | Type::Name => binary(source, Equal, self.expr(from, 0)),
            _ => binary(binary(self.digest(source, from), Mod, int(2)), Equal, int(0)),
        }
    }
}
