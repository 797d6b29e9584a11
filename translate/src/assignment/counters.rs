//! How much of an index, a length or a sum an expression can tell. Where that is finite, so are
//! the states of a list.

use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::assignment::System;

/// A greater bound is of no use, since an automaton would need a state for each number below it.
const GREATEST: f64 = 100_000.0;

/// What the surroundings of an expression can tell of its value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Exact,
    /// Of a number that is not negative, nothing but that it is greater than this.
    Within(i64),
    Modulo(i64),
    /// Of an index and the length of its list, only the difference, and that only up to this.
    Relative(i64),
    /// Of a list, only its least element, its greatest, or which elements it has.
    Least,
    Greatest,
    Members,
}

impl Need {
    /// For a counter from which so much is taken.
    pub fn shifted(self, by: i64) -> Need {
        if let Need::Within(most) = self { Need::Within(most + by) } else { self }
    }

    /// The least number that cannot be told from this one.
    pub fn reduce(self, number: Expr) -> Expr {
        match self {
            Need::Within(most) => {
                when(binary(number.clone(), Operator::Greater, int(most)), int(most + 1), number)
            }
            Need::Modulo(period) => binary(number, Operator::Mod, int(period)),
            _ => number,
        }
    }

    /// The greatest number that [`reduce`](Self::reduce) gives.
    pub fn greatest(self) -> Option<i64> {
        match self {
            Need::Within(most) => Some(most + 1),
            Need::Modulo(period) => Some(period - 1),
            _ => None,
        }
    }
}

pub(super) fn literal(expr: &Expr) -> Option<i64> {
    let ExprKind::Int(number) = &expr.kind else { return None };
    i64::try_from(number).ok().filter(|&number| number as f64 <= GREATEST)
}

/// The name and the argument, if this is a call of a built-in function.
pub(super) fn built_in<'e>(system: &System, expr: &'e Expr) -> Option<(&'e str, &'e Expr)> {
    let ExprKind::Call(name, args) = &expr.kind else { return None };
    let is_hidden = system.grammar.functions.iter().any(|function| function.name == name.name);
    if let ([only], false) = (&args[..], is_hidden) { Some((&name.name, only)) } else { None }
}

pub(super) struct Counters<'a> {
    pub system: &'a System,
    /// The index of the relation, and the list that it runs through.
    pub each: Option<(&'a str, &'a str)>,
}

impl Counters<'_> {
    /// What an expression can tell of its operands, given what can be told of it.
    pub fn of_operands(&self, expr: &Expr, need: Need) -> Need {
        use Operator::*;
        let is_numeric = matches!(need, Need::Within(_) | Need::Modulo(_) | Need::Relative(_));
        match (&expr.kind, built_in(self.system, expr)) {
            (ExprKind::Binary(Add | Subtract, ..) | ExprKind::Negate(_), _) if is_numeric => need,
            (ExprKind::Binary(Multiply, ..), _) if matches!(need, Need::Modulo(_)) => need,
            (ExprKind::Binary(Append, ..), _) if !is_numeric => need,
            (ExprKind::Binary(Mod, _, by), _) if let Some(by @ 1..) = literal(by) => {
                Need::Modulo(by)
            }
            (ExprKind::Binary(Equal | NotEqual, _, none), _) if **none == list([]) => Need::Members,
            (
                ExprKind::Binary(
                    Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual,
                    a,
                    b,
                ),
                _,
            ) => self.of_terms([terms(a, true), terms(b, false)].concat()),
            (_, Some(("min", Expr { kind: ExprKind::List(items), .. })))
                if self.size(expr).is_some() =>
            {
                match self.of_terms(items.iter().flat_map(|item| terms(item, true)).collect()) {
                    within @ Need::Within(_) => within,
                    _ => Need::Exact,
                }
            }
            // Only `min` passes this to a list.
            (ExprKind::List(_), _) if matches!(need, Need::Within(_)) => need,
            (_, Some(("min" | "all", _))) => Need::Least,
            (_, Some(("max" | "any", _))) => Need::Greatest,
            (_, Some(("set", _))) => Need::Members,
            _ => Need::Exact,
        }
    }

    /// For the terms of a sum whose sign alone matters.
    fn of_terms(&self, terms: Vec<(&Expr, bool)>) -> Need {
        let slack = terms.iter().filter_map(|(term, _)| self.size(term)).sum();
        let length = |term: &Expr| match (built_in(self.system, term), self.each) {
            (_, Some((index, list))) if *term == var(index) => Some(var(list)),
            (Some(("len", list @ Expr { kind: ExprKind::Var(_), .. })), _) => Some(list.clone()),
            _ => None,
        };
        match terms.iter().filter(|(term, _)| self.size(term).is_none()).collect::<Vec<_>>()[..] {
            [_] => Need::Within(slack),
            [(a, plus), (b, minus)]
                if plus != minus && length(a).is_some() && length(a) == length(b) =>
            {
                Need::Relative(if a == b { 0 } else { slack })
            }
            _ => Need::Exact,
        }
    }

    /// A bound on the absolute value.
    fn size(&self, expr: &Expr) -> Option<i64> {
        let (least, most) = self.bounds(expr);
        Some(least.abs().max(most.abs())).filter(|&size| size <= GREATEST).map(|size| size as i64)
    }

    /// The least and the greatest value. These are infinite unless it is seen to be an integer.
    pub fn bounds(&self, expr: &Expr) -> (f64, f64) {
        let any = (f64::NEG_INFINITY, f64::INFINITY);
        let bounds = |part: &Expr| stacker::maybe_grow(64 << 10, 1 << 20, || self.bounds(part));
        match (&expr.kind, built_in(self.system, expr)) {
            _ if let Some(number) = literal(expr) => (number as f64, number as f64),
            (ExprKind::Var(name), _)
                if self.each.is_some_and(|(index, _)| index == &*name.name) =>
            {
                (0.0, any.1)
            }
            (ExprKind::Var(name) | ExprKind::Member(_, name, _), _) => {
                let attribute =
                    self.system.attribute_named(&name.name).map(|it| &self.system.attributes[it]);
                let small = |value: &agoracle_syntax::Value| {
                    i32::try_from(value.as_integer()?).ok().map(f64::from)
                };
                let domain = attribute.and_then(|it| it.domain.as_ref());
                domain.and_then(|all| small(all.first()?).zip(small(all.last()?))).unwrap_or(any)
            }
            (ExprKind::Negate(inner), _) => {
                let (least, most) = bounds(inner);
                (-most, -least)
            }
            (ExprKind::If(_, a, b), _) => {
                let (a, b) = (bounds(a), bounds(b));
                (a.0.min(b.0), a.1.max(b.1))
            }
            (ExprKind::Binary(Operator::Mod, _, by), _) if let Some(by) = literal(by) => {
                (0.0, by as f64)
            }
            (ExprKind::Binary(operator, a, b), _) => match (operator, bounds(a), bounds(b)) {
                (Operator::Add, a, b) => (a.0 + b.0, a.1 + b.1),
                (Operator::Subtract, a, b) => (a.0 - b.1, a.1 - b.0),
                (Operator::Multiply, a, b)
                    if a.0 >= 0.0 && b.0 >= 0.0 && (a.1 + b.1).is_finite() =>
                {
                    (a.0 * b.0, a.1 * b.1)
                }
                _ => any,
            },
            (_, Some(("len", Expr { kind: ExprKind::List(items), .. }))) => {
                (0.0, items.len() as f64)
            }
            (_, Some(("len", _))) => (0.0, any.1),
            (_, Some(("sum", Expr { kind: ExprKind::Comprehension { element, .. }, .. })))
                if bounds(element).0 >= 0.0 =>
            {
                (0.0, any.1)
            }
            (_, Some(("min", Expr { kind: ExprKind::List(items), .. }))) => {
                items.iter().map(bounds).reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap_or(any)
            }
            _ => any,
        }
    }
}

/// Each term of a sum, and whether it is added.
fn terms(expr: &Expr, is_added: bool) -> Vec<(&Expr, bool)> {
    let (mut found, mut pending) = (Vec::new(), vec![(expr, is_added)]);
    while let Some((next, sign)) = pending.pop() {
        match &next.kind {
            ExprKind::Binary(Operator::Add, a, b) => pending.extend([(&**a, sign), (b, sign)]),
            ExprKind::Binary(Operator::Subtract, a, b) => {
                pending.extend([(&**a, sign), (b, !sign)])
            }
            ExprKind::Negate(inner) => pending.push((inner, !sign)),
            _ => found.push((next, sign)),
        }
    }
    found
}
