//! The primitives on numbers and strings that are unknown. Each such value has a term beside what
//! it is in this run, and whatever depends on one in any other way is noted as a branch.

use super::terms::{Branch, Id, Sort, Terms};
use agoracle_fuzz::planted::{Layer, Plain, Val};
use agoracle_syntax::ag::Primitive;
use agoracle_syntax::{Outcome, Value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A higher power, and the letters of a longer string, are taken as they are in this run.
const MOST_FACTORS: i8 = 8;
const MOST_LETTERS: usize = 64;

/// Ours round down, and SMT-LIB's leave a remainder that is not negative.
const DIV: &str = "(ite (> $1 0) (div $0 $1) (div (- $0) (- $1)))";
const MOD: &str = "(ite (> $1 0) (mod $0 $1) (- (mod (- $0) (- $1))))";
const SHOW: &str = r#"(ite (< $0 0) (str.++ "-" (str.from_int (- $0))) (str.from_int $0))"#;

pub struct Follower<'a> {
    pub terms: &'a mut Terms,
    /// What each term is in this run.
    values: FxHashMap<Id, Value>,
    pub path: Vec<Branch>,
    decided: FxHashSet<Id>,
    shared: Vec<Val>,
}

impl<'a> Follower<'a> {
    pub fn new(terms: &'a mut Terms) -> Self {
        let (values, path, decided, shared) = Default::default();
        Follower { terms, values, path, decided, shared }
    }

    /// What stands for an unknown that has this value in this run.
    pub fn unknown(&mut self, number: usize, sort: Sort, value: &Value) -> Value {
        let id = self.terms.unknown(number, sort);
        self.values.insert(id, value.clone());
        self.terms.marker(id)
    }

    fn is_known<N>(&self, value: &Value<N>) -> bool {
        match value {
            Value::List(items) | Value::Tuple(items) => items.iter().all(|it| self.is_known(it)),
            Value::Set(items) => items.iter().all(|item| self.is_known(item)),
            Value::Map(all) => all.iter().all(|(key, it)| self.is_known(key) && self.is_known(it)),
            scalar => self.terms.behind(scalar).is_none(),
        }
    }

    /// The value in this run.
    pub fn now<N: Ord + Clone>(&self, value: &Value<N>) -> Value<N> {
        with_scalars(value, &mut |scalar| {
            let held = self.terms.behind(scalar).and_then(|id| self.values.get(&id));
            held.map_or_else(|| scalar.clone(), as_scalar)
        })
    }

    /// The same, with the branch that it is just that.
    fn pinned(&mut self, value: &Val) -> Val {
        with_scalars(value, &mut |scalar| {
            let now = self.now(scalar);
            self.equal(scalar, &now);
            now
        })
    }

    /// Numbers are made real if one of them is, or if `sort` is.
    fn term<N>(&mut self, text: &'static str, operands: &[&Value<N>], sort: Option<Sort>) -> Id {
        let terms = &mut *self.terms;
        let id = |it: &&Value<N>| terms.behind(it).unwrap_or_else(|| terms.constant(as_scalar(it)));
        let mut parts = operands.iter().map(id).collect_vec();
        if sort == Some(Sort::Real) || parts.iter().any(|&part| terms.sort(part) == Sort::Real) {
            for part in &mut parts {
                if terms.sort(*part) == Sort::Int {
                    *part = terms.apply("(to_real $0)", &[*part], Sort::Real);
                }
            }
        }
        terms.apply(text, &parts, sort.unwrap_or(terms.sort(parts[0])))
    }

    fn decide<N>(&mut self, text: &'static str, operands: [&Value<N>; 2], truth: bool) -> bool {
        let condition = self.term(text, &operands, Some(Sort::Bool));
        if self.decided.insert(condition) {
            self.path.push((condition, truth));
        }
        truth
    }

    pub fn equal<N: Ord + Clone>(&mut self, a: &Value<N>, b: &Value<N>) -> bool {
        use Value::*;
        match (a, b) {
            _ if a == b => true,
            _ if self.is_known(a) && self.is_known(b) => false,
            (Number(_), Number(_)) | (Text(_), Text(_)) => {
                self.decide("(= $0 $1)", [a.min(b), a.max(b)], self.now(a) == self.now(b))
            }
            (List(a), List(b)) | (Tuple(a), Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| self.equal(a, b))
            }
            // The elements of a set are known to differ, and so are the keys of a map.
            (Set(a), Set(b)) => {
                a.len() == b.len() && a.iter().all(|a| b.iter().any(|b| self.equal(a, b)))
            }
            (Map(a), Map(b)) => {
                let mut has = |(key, a)| {
                    let found = b.iter().find(|(other, _)| self.equal(key, other));
                    found.is_some_and(|(_, b)| self.equal(a, b))
                };
                a.len() == b.len() && a.iter().all(&mut has)
            }
            _ => false,
        }
    }

    fn less(&mut self, a: &Val, b: &Val) -> bool {
        use Value::*;
        match (a, b) {
            _ if a == b || self.is_known(a) && self.is_known(b) => a < b,
            (List(a), List(b)) | (Tuple(a), Tuple(b)) => {
                match a.iter().zip(&**b).find(|(a, b)| !self.equal(a, b)) {
                    Some((a, b)) => self.less(a, b),
                    None => a.len() < b.len(),
                }
            }
            (Text(_), _) => self.decide("(str.< $0 $1)", [a, b], self.now(a) < self.now(b)),
            _ => self.decide("(< $0 $1)", [a, b], self.now(a) < self.now(b)),
        }
    }

    /// The first of those seen that equals it. Keys that are equal then have one marker, and the
    /// plain primitives are right about them.
    fn first_equal(&mut self, seen: &mut Vec<Val>, key: &Val) -> Val {
        seen.iter().find(|other| self.equal(other, key)).cloned().unwrap_or_else(|| {
            seen.push(key.clone());
            key.clone()
        })
    }

    fn with_equal_keys_alike(&mut self, primitive: &Primitive, operands: &[Val]) -> Vec<Val> {
        let seen = &mut Vec::new();
        let mut alike = |key: &Val| self.first_equal(seen, key);
        let mut keyed = |value: &Val| match value {
            Value::Set(items) => Value::set(items.iter().map(&mut alike)),
            Value::Map(all) => Value::map(all.iter().map(|(key, it)| (alike(key), it.clone()))),
            Value::Tuple(pair) => Value::tuple([alike(&pair[0]), pair[1].clone()]),
            _ => value.clone(),
        };
        match (primitive, operands) {
            (Primitive::Set, [Value::List(items)]) => vec![Value::list(items.iter().map(alike))],
            (_, [Value::List(items)]) => vec![Value::list(items.iter().map(keyed))],
            _ => operands.iter().map(&mut keyed).collect(),
        }
    }

    /// A term whose value in this run the plain primitive gives.
    fn computed(
        &mut self,
        primitive: &Primitive,
        operands: &[Val],
        (text, sort): (&'static str, Option<Sort>),
        plain: Plain,
    ) -> Result<Val, Outcome> {
        let value = plain(primitive, &operands.iter().map(|it| self.now(it)).collect_vec())?;
        Ok(self.holding(text, &operands.iter().collect_vec(), sort, &value))
    }

    fn holding(
        &mut self,
        text: &'static str,
        parts: &[&Val],
        sort: Option<Sort>,
        now: &Val,
    ) -> Val {
        let id = self.term(text, parts, sort);
        self.values.insert(id, as_scalar(now));
        self.terms.marker(id)
    }

    fn is_real(&self, value: &Val) -> bool {
        self.terms.behind(value).is_some_and(|id| self.terms.sort(id) == Sort::Real)
    }

    fn fold(
        &mut self,
        by: Primitive,
        first: Val,
        all: &[Val],
        plain: Plain,
    ) -> Result<Val, Outcome> {
        all.iter().try_fold(first, |so_far, next| self.apply(&by, &[so_far, next.clone()], plain))
    }

    fn power(&mut self, base: &Val, exponent: &Val, plain: Plain) -> Result<Val, Outcome> {
        let (one, exponent) = (Value::number(1), self.pinned(exponent));
        let count = exponent.as_integer().and_then(|whole| i8::try_from(whole).ok());
        let Some(count) = count.filter(|count| (-MOST_FACTORS..=MOST_FACTORS).contains(count))
        else {
            return plain(&Primitive::Power, &[self.pinned(base), exponent]);
        };
        let factors = vec![base.clone(); count.unsigned_abs().into()];
        let product = self.fold(Primitive::Multiply, one.clone(), &factors, plain)?;
        if count < 0 { self.apply(&Primitive::Divide, &[one, product], plain) } else { Ok(product) }
    }

    /// The length is a branch for each letter, so that the next longer string is a neighbour.
    fn letters(&mut self, text: &Val, plain: Plain) -> Result<Val, Outcome> {
        let letters = match plain(&Primitive::Chars, &[self.now(text)])? {
            Value::List(letters) if letters.len() <= MOST_LETTERS => letters,
            _ => return plain(&Primitive::Chars, &[self.pinned(text)]),
        };
        for at in 0..=letters.len() {
            self.decide("(< $1 (str.len $0))", [text, &Value::number(at)], at < letters.len());
        }
        let letter = |(at, now): (usize, &Val)| {
            self.holding("(str.at $0 $1)", &[text, &Value::number(at)], None, now)
        };
        Ok(Value::list(letters.iter().enumerate().map(letter)))
    }

    fn sorted(&mut self, whole: &Val, plain: Plain) -> Result<Val, Outcome> {
        let mut has_nodes = false;
        whole.map_nodes(&mut |_| has_nodes = true);
        let whole = if has_nodes { self.pinned(whole) } else { whole.clone() };
        let (listed, mut sorted) = (plain(&Primitive::Sorted, &[whole])?, Vec::new());
        let (Value::List(items), false) = (&listed, has_nodes) else { return Ok(listed) };
        for item in items.iter() {
            let at = sorted.partition_point(|other| self.less(other, item));
            sorted.insert(at, item.clone());
        }
        Ok(Value::list(sorted))
    }
}

impl Layer for Follower<'_> {
    fn apply(
        &mut self,
        primitive: &Primitive,
        operands: &[Val],
        plain: Plain,
    ) -> Result<Val, Outcome> {
        use {Primitive as P, Value as V};
        if operands.iter().all(|operand| self.is_known(operand)) {
            return plain(primitive, operands);
        }
        if let (P::Divide | P::Div | P::Mod, [_, divisor]) = (primitive, operands) {
            self.equal(divisor, &V::number(0));
        }
        let term = match (primitive, operands) {
            (P::Add, _) => ("(+ $0 $1)", None),
            (P::Subtract, _) => ("(- $0 $1)", None),
            (P::Multiply, _) => ("(* $0 $1)", None),
            (P::Divide, _) => ("(/ $0 $1)", Some(Sort::Real)),
            (P::Div, _) => (DIV, None),
            (P::Mod, _) => (MOD, None),
            (P::Negate, _) => ("(- $0)", None),
            (P::Floor, [number]) if self.is_real(number) => ("(to_int $0)", Some(Sort::Int)),
            (P::Show, [number]) if !self.is_real(number) => (SHOW, Some(Sort::String)),
            (P::Append, [V::Text(_), _]) => ("(str.++ $0 $1)", None),
            (P::Len, [V::Text(_)]) => ("(str.len $0)", Some(Sort::Int)),
            _ => return self.without_a_term(primitive, operands, plain),
        };
        self.computed(primitive, operands, term, plain)
    }

    fn shared(&mut self, value: &Val) -> Val {
        let mut seen = std::mem::take(&mut self.shared);
        let first = self.first_equal(&mut seen, value);
        self.shared = seen;
        first
    }

    fn now(&self, value: &Val) -> Val {
        Follower::now(self, value)
    }
}

impl Follower<'_> {
    /// The primitives whose result is a truth, or is made of their operands' parts.
    fn without_a_term(
        &mut self,
        primitive: &Primitive,
        operands: &[Val],
        plain: Plain,
    ) -> Result<Val, Outcome> {
        use {Primitive as P, Value as V};
        Ok(match (primitive, operands) {
            (P::Equal, [a, b]) => V::Bool(self.equal(a, b)),
            (P::Less, [a, b]) => V::Bool(self.less(a, b)),
            (P::LessOrEqual, [a, b]) => V::Bool(!self.less(b, a)),
            (P::In, [item, V::List(all)]) => V::Bool(all.iter().any(|it| self.equal(item, it))),
            (P::In, [item, V::Set(all)]) => V::Bool(all.iter().any(|it| self.equal(item, it))),
            (P::In, [key, V::Map(all)]) => V::Bool(all.keys().any(|it| self.equal(key, it))),
            (P::Lookup, [map @ V::Map(all), key]) => {
                let found = all.keys().find(|other| self.equal(key, other));
                plain(primitive, &[map.clone(), found.unwrap_or(key).clone()])?
            }
            (P::At, [list @ V::List(items), index]) => {
                let at = (0..items.len()).find(|&at| self.equal(index, &V::number(at)));
                plain(primitive, &[list.clone(), V::number(at.unwrap_or(items.len()))])?
            }
            (P::Min | P::Max, [V::List(items)]) => {
                let is_min = *primitive == P::Min;
                let better = |a, b| if self.less(b, a) == is_min { b } else { a };
                items.iter().reduce(better).expect("it has an unknown").clone()
            }
            (P::Sorted, [whole]) => self.sorted(whole, plain)?,
            (P::Sum, [V::List(all)]) => self.fold(P::Add, all[0].clone(), &all[1..], plain)?,
            (P::Join, [V::List(all)]) => self.fold(P::Append, all[0].clone(), &all[1..], plain)?,
            (P::Power, [base, exponent]) => self.power(base, exponent, plain)?,
            (P::Chars, [text]) => self.letters(text, plain)?,
            (P::Floor, [whole]) => whole.clone(),
            (P::Set | P::Map | P::Union | P::UnionAll | P::Intersect | P::Difference, _) => {
                plain(primitive, &self.with_equal_keys_alike(primitive, operands))?
            }
            // These do not look at a number or a string.
            (P::List | P::Tuple | P::Project(_) | P::Head | P::Tail | P::Len | P::Keys, _)
            | (P::Append | P::Concat | P::Construct(_) | P::Fail, _) => plain(primitive, operands)?,
            _ => plain(primitive, &operands.iter().map(|it| self.pinned(it)).collect_vec())?,
        })
    }
}

fn as_scalar<N, M: Ord>(scalar: &Value<N>) -> Value<M> {
    scalar.map_nodes(&mut |_| unreachable!("a number or a string has no node"))
}

fn with_scalars<N: Ord + Clone>(
    value: &Value<N>,
    change: &mut dyn FnMut(&Value<N>) -> Value<N>,
) -> Value<N> {
    let mut inner = |part| with_scalars(part, change);
    match value {
        Value::List(items) => Value::list(items.iter().map(inner)),
        Value::Tuple(parts) => Value::tuple(parts.iter().map(inner)),
        Value::Set(items) => Value::set(items.iter().map(inner)),
        Value::Map(entries) => Value::map(entries.iter().map(|(key, it)| (inner(key), inner(it)))),
        scalar => change(scalar),
    }
}
