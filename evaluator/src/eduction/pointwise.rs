//! The strict built-in functions.

use super::arithmetic::{self, keep};
use super::heap::{Heap, Items, NIL, Val, ill_typed};
use super::meter::{Attempt, Meter, Stop};
use agoracle_syntax::indexical::{Op, RAISED, Strict, number, unquote};
use agoracle_syntax::{Budget, ErrorCode};
use itertools::Itertools;

pub struct Pointwise<'m> {
    pub heap: &'m mut Heap,
    pub meter: &'m mut Meter,
}

impl Pointwise<'_> {
    pub fn apply(&mut self, op: Strict, operands: &[Val]) -> Attempt<Val> {
        use Strict as S;
        if operands.contains(&Val::Eod) {
            return Ok(Val::Eod);
        }
        let name = || Op::from(op).name();
        let wrong = || ill_typed(name(), operands);
        let empty = || Stop::error(ErrorCode::Index, format!("`{}` of an empty list", name()));
        Ok(match (op, operands) {
            (S::Not, &[Val::Bool(x)]) => Val::Bool(!x),
            (S::Eq, [x, y]) => Val::Bool(x == y),
            (S::Ne, [x, y]) => Val::Bool(x != y),
            (S::Less | S::LessOrEqual | S::Greater | S::GreaterOrEqual, &[x, y])
            | (S::Add | S::Subtract | S::Multiply | S::Divide, &[x, y])
            | (S::Div | S::Mod | S::Power, &[x, y]) => {
                arithmetic::binary(op, x, y, self.heap, self.meter)?
            }
            (S::Negate, &[x @ (Val::Int(_) | Val::Big(_))]) => {
                arithmetic::binary(S::Subtract, Val::Int(0), x, self.heap, self.meter)?
            }
            (S::List, _) => Val::List(self.prepend(operands, NIL)?),
            (S::Cons, &[head, Val::List(tail)]) => Val::List(self.prepend(&[head], tail)?),
            (S::Head, &[Val::List(items)]) => self.heap.split(items).ok_or_else(empty)?.0,
            (S::Tail, &[Val::List(items)]) => {
                Val::List(self.heap.split(items).ok_or_else(empty)?.1)
            }
            (S::Append, &[front @ Val::List(_), Val::List(NIL)]) => front,
            (S::Append, &[Val::List(front), Val::List(back)]) => {
                Val::List(self.prepend(&self.heap.iter(front).collect_vec(), back)?)
            }
            (S::Error, []) => return Err(Stop::error(ErrorCode::Fail, "`error` was demanded")),
            (S::Fail, &[Val::Text(code), Val::Text(message)]) => {
                let (code, message) = (self.heap.text(code), self.heap.text(message));
                return Err(match RAISED.iter().find(|known| *known.name() == **code) {
                    Some(&code) => Stop::error(code, &**message),
                    None => Stop::error(ErrorCode::Type, format!("`fail` has no code `{code}`")),
                });
            }
            (S::Null, []) => Val::Null,
            (S::Tuple, _) => Val::Tuple(self.prepend(operands, NIL)?),
            (S::Set, &[Val::List(items)]) => {
                Val::Set(self.ascending(self.heap.iter(items).map(|item| (item, item)).collect())?)
            }
            (S::Map, &[Val::List(pairs)]) => {
                let keyed = self.heap.iter(pairs).map(|pair| match pair {
                    Val::Tuple(parts) if self.heap.len(parts) == 2 => {
                        Ok((self.heap.iter(parts).next().expect("two parts"), pair))
                    }
                    _ => Err(Stop::error(ErrorCode::Type, "`map` takes a list of two-part tuples")),
                });
                let keyed = keyed.try_collect()?;
                Val::Map(self.ascending(keyed)?)
            }
            (S::Elements, &[x]) => Val::List(self.elements(x)?.ok_or_else(wrong)?),
            (S::Len, &[x]) => {
                let items = self.elements(x)?.ok_or_else(wrong)?;
                self.heap.integer(self.heap.len(items) as i64)
            }
            (S::Nth, &[x, k]) => {
                let k = self.heap.as_number(k).filter(|k| k.denominator().is_one());
                let (items, k) = self.elements(x)?.zip(k).ok_or_else(wrong)?;
                let k = usize::try_from(k.numerator()).ok().filter(|&k| k < self.heap.len(items));
                self.meter.spend(k.unwrap_or(0))?;
                let item = k.and_then(|k| self.heap.iter(items).nth(k));
                item.ok_or_else(|| Stop::error(ErrorCode::Index, "there is no such element"))?
            }
            (S::Precedes, &[x, y]) => {
                let (order, steps) = self.heap.compare(x, y);
                self.meter.spend(steps)?;
                Val::Bool(order.is_lt())
            }
            (S::Floor | S::Str, &[x]) => {
                let x = self.heap.as_number(x).ok_or_else(wrong)?;
                arithmetic::charge(arithmetic::bits(&x), false, self.meter)?;
                match op {
                    S::Floor => keep(x.floor().into(), self.heap, self.meter)?,
                    _ => self.text(x.to_string())?,
                }
            }
            (S::Number | S::Unquote, &[Val::Text(id)]) => {
                let text = self.heap.text(id).clone();
                let unread =
                    || Stop::error(ErrorCode::Domain, format!("`{}` cannot read {text:?}", name()));
                arithmetic::charge(8 * text.len(), op == S::Unquote, self.meter)?;
                match op {
                    S::Number => keep(number(&text).ok_or_else(unread)?, self.heap, self.meter)?,
                    _ => self.text(unquote(&text).ok_or_else(unread)?)?,
                }
            }
            (S::Join, &[Val::List(items)]) => {
                let mut joined = String::new();
                for item in self.heap.iter(items) {
                    let Val::Text(id) = item else { return Err(ill_typed("join", &[item])) };
                    self.meter.spend(1 + self.heap.text(id).len())?;
                    joined += self.heap.text(id);
                }
                self.text(joined)?
            }
            _ => return Err(wrong()),
        })
    }

    fn prepend(&mut self, heads: &[Val], tail: Items) -> Attempt<Items> {
        self.meter.spend(heads.len() * Meter::KEPT)?;
        let items = self.heap.prepend(heads, tail);
        if self.heap.len(items) > self.meter.limits.size {
            Err(Budget::Size.into())
        } else if self.heap.nesting(items) > self.meter.limits.nesting {
            Err(Budget::Nesting.into())
        } else {
            Ok(items)
        }
    }

    fn text(&mut self, text: String) -> Attempt<Val> {
        if text.len() > self.meter.limits.size {
            return Err(Budget::Size.into());
        }
        self.meter.spend(Meter::KEPT + text.len() / 4)?;
        Ok(Val::Text(self.heap.text_id(text.into())))
    }

    /// The items in the order of their keys. Of two with one key, the later stays.
    fn ascending(&mut self, mut keyed: Vec<(Val, Val)>) -> Attempt<Items> {
        let mut work = 0;
        keyed.reverse();
        keyed.sort_by(|left, right| {
            let (order, steps) = self.heap.compare(left.0, right.0);
            work += steps;
            order
        });
        self.meter.spend(work)?;
        keyed.dedup_by_key(|(key, _)| *key);
        self.prepend(&keyed.iter().map(|(_, item)| *item).collect_vec(), NIL)
    }

    fn elements(&mut self, value: Val) -> Attempt<Option<Items>> {
        let Val::Text(id) = value else { return Ok(value.items()) };
        let text = self.heap.text(id).clone();
        let characters: Vec<Val> = text.chars().map(|one| self.text(one.into())).try_collect()?;
        self.prepend(&characters, NIL).map(Some)
    }
}
