//! Formulas and conditions as `.ag` expressions.

use super::conditional::{Condition, Formula, Length, Selector};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::{Type, Value};

/// An expression that may be evaluated only if the needs hold, which are tried in order.
#[derive(Clone)]
pub struct Guarded {
    pub needs: Vec<Expr>,
    pub value: Expr,
}

impl From<Expr> for Guarded {
    fn from(value: Expr) -> Self {
        Guarded { needs: Vec::new(), value }
    }
}

impl Guarded {
    /// The paper's fcond(condition, value, ⊥). Here ⊥ is the simplest value of the type: it never
    /// reaches an answer, since the production's conditions fail wherever it arises.
    pub fn or_bottom(self, ty: &Type) -> Expr {
        choice(all(once_each(self.needs)), self.value, simplest(ty, ""))
    }
}

pub fn once_each(conditions: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
    let mut kept = Vec::new();
    for condition in conditions {
        if condition != truth(true) && !kept.contains(&condition) {
            kept.push(condition);
        }
    }
    kept
}

pub struct Writer<'a> {
    pub grammar: &'a Grammar,
    pub unparser: &'a Unparser<'a>,
    /// How the subject, the attributes and the definitions are read.
    pub input: &'a dyn Fn(&Formula) -> Guarded,
}

impl Writer<'_> {
    pub fn formula(&self, formula: &Formula) -> Guarded {
        let mut needs = Vec::new();
        let value = self.value(formula, &mut needs);
        Guarded { needs, value }
    }

    pub fn values<'f>(
        &self,
        formulas: impl IntoIterator<Item = &'f Formula>,
        needs: &mut Vec<Expr>,
    ) -> Vec<Expr> {
        formulas.into_iter().map(|formula| self.value(formula, needs)).collect()
    }

    fn value(&self, formula: &Formula, needs: &mut Vec<Expr>) -> Expr {
        match formula {
            Formula::Constant(value) => constant(value),
            Formula::Tuple(parts) => ExprKind::Tuple(self.values(parts, needs)).into(),
            Formula::List(items, None) => list(self.values(items, needs)),
            Formula::List(items, Some(rest)) => {
                binary(list(self.values(items, needs)), Operator::Append, self.value(rest, needs))
            }
            Formula::Functor(functor, args) => {
                let (body, args) =
                    (&self.grammar.functions[*functor as usize].body, self.values(args, needs));
                needs.extend(self.unparser.needs(body, &args));
                self.unparser.value(body, &args)
            }
            Formula::Select(whole, selector) => {
                let whole = self.value(whole, needs);
                match selector {
                    Selector::Part(part) => project(whole, *part),
                    Selector::Item(item, length) => {
                        needs.push(has_length(&whole, *length));
                        index(whole, int(*item))
                    }
                    Selector::Rest(length) => {
                        needs.push(has_length(&whole, *length));
                        (0..length.least).fold(whole, |rest, _| call("tail", [rest]))
                    }
                    Selector::Field(name, kinds) => {
                        // The arm has already told the kind of `self`.
                        needs.extend(
                            (whole != var("self"))
                                .then(|| is_one_of(&self.grammar.shape, &whole, kinds)),
                        );
                        member(whole, name, Vec::new())
                    }
                }
            }
            input => {
                let input = (self.input)(input);
                needs.extend(input.needs);
                input.value
            }
        }
    }

    /// Tests that all hold just if the condition does. In this order none of them fails.
    pub fn condition(&self, condition: &Condition) -> Vec<Expr> {
        let Guarded { mut needs, value } = self.test(condition);
        needs.push(value);
        needs
    }

    pub fn test(&self, condition: &Condition) -> Guarded {
        let mut needs = Vec::new();
        let mut value = |formula| self.value(formula, &mut needs);
        let test = match condition {
            Condition::Kind(node, kinds) => is_one_of(&self.grammar.shape, &value(node), kinds),
            Condition::Length(items, length) => has_length(&value(items), *length),
            Condition::Equal(test, Formula::Constant(Value::Bool(true))) => value(test),
            Condition::Equal(test, Formula::Constant(Value::Bool(false))) => opposite(value(test)),
            Condition::Equal(left, right) => equal(value(left), value(right)),
            Condition::HasValue(formula) => (value(formula), truth(true)).1,
        };
        Guarded { needs, value: test }
    }
}

fn has_length(items: &Expr, length: Length) -> Expr {
    let len = || call("len", [items.clone()]);
    match (length.least, length.is_exact) {
        (0, true) => equal(items.clone(), list([])),
        (1, false) => is_not_empty(items.clone()),
        (least, true) => equal(len(), int(least)),
        (least, false) => binary(len(), Operator::GreaterOrEqual, int(least)),
    }
}
