//! Values, interned so that they copy, compare and drop in constant time.

use super::meter::{Attempt, Meter, Stop};
use agoracle_syntax::{Budget, ErrorCode, Symbol, Value};
use dashu::rational::RBig;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Ordering;

/// Equal values have equal representations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Val {
    Eod,
    Null,
    Bool(bool),
    Int(i32),
    /// Any other number.
    Big(u32),
    Text(u32),
    List(Items),
    Tuple(Items),
    /// Ascending.
    Set(Items),
    /// Two-part tuples, in ascending order of their keys.
    Map(Items),
}

/// A linked list: 0 is the empty one, and `n + 1` starts at cell `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Items(u32);

pub const NIL: Items = Items(0);

#[derive(Clone, Copy, Default)]
struct Extent {
    length: u32,
    nesting: u32,
    /// The items at all depths, as they would be printed.
    weight: u32,
}

#[derive(Default)]
pub struct Heap {
    numbers: IndexSet<RBig, FxBuildHasher>,
    texts: IndexSet<Symbol, FxBuildHasher>,
    cells: IndexMap<(Val, Items), Extent, FxBuildHasher>,
}

impl Val {
    pub fn items(self) -> Option<Items> {
        match self {
            Val::List(items) | Val::Tuple(items) | Val::Set(items) | Val::Map(items) => Some(items),
            _ => None,
        }
    }

    /// The place of its type in the order of values.
    fn rank(self) -> u8 {
        match self {
            Val::Bool(_) => 0,
            Val::Int(_) | Val::Big(_) => 1,
            Val::Text(_) => 2,
            Val::Null => 3,
            Val::List(_) => 4,
            Val::Tuple(_) => 5,
            Val::Set(_) => 6,
            Val::Map(_) => 7,
            Val::Eod => 8,
        }
    }

    pub fn type_name(self) -> &'static str {
        const NAMES: [&str; 9] = [
            "a Boolean",
            "a number",
            "a string",
            "null",
            "a list",
            "a tuple",
            "a set",
            "a map",
            "eod",
        ];
        NAMES[self.rank() as usize]
    }
}

pub fn ill_typed(operator: &str, given: &[Val]) -> Stop {
    let given = given.iter().map(|value| value.type_name()).format(" and ");
    Stop::error(ErrorCode::Type, format!("`{operator}` does not take {given}"))
}

impl Heap {
    pub fn integer(&mut self, integer: i64) -> Val {
        i32::try_from(integer).map_or_else(|_| self.number(integer.into()), Val::Int)
    }

    pub fn number(&mut self, number: RBig) -> Val {
        match i32::try_from(number.numerator()) {
            Ok(small) if number.denominator().is_one() => Val::Int(small),
            _ => Val::Big(self.numbers.insert_full(number).0 as u32),
        }
    }

    pub fn as_number(&self, value: Val) -> Option<RBig> {
        match value {
            Val::Int(small) => Some(small.into()),
            Val::Big(id) => Some(self.numbers[id as usize].clone()),
            _ => None,
        }
    }

    pub fn text_id(&mut self, text: Symbol) -> u32 {
        self.texts.insert_full(text).0 as u32
    }

    pub fn text(&self, id: u32) -> &Symbol {
        &self.texts[id as usize]
    }

    fn extent(&self, items: Items) -> Extent {
        items.0.checked_sub(1).map_or(Extent::default(), |cell| self.cells[cell as usize])
    }

    pub fn len(&self, items: Items) -> usize {
        self.extent(items).length as usize
    }

    pub fn nesting(&self, items: Items) -> usize {
        self.extent(items).nesting as usize
    }

    pub fn cons(&mut self, head: Val, tail: Items) -> Items {
        let (inner, rest) = (self.extent(head.items().unwrap_or(NIL)), self.extent(tail));
        let extent = Extent {
            length: rest.length + 1,
            nesting: rest.nesting.max(inner.nesting + 1),
            weight: rest.weight.saturating_add(inner.weight).saturating_add(1),
        };
        Items(self.cells.insert_full((head, tail), extent).0 as u32 + 1)
    }

    pub fn prepend(&mut self, heads: &[Val], tail: Items) -> Items {
        heads.iter().rfold(tail, |tail, &head| self.cons(head, tail))
    }

    pub fn split(&self, items: Items) -> Option<(Val, Items)> {
        self.cells.get_index(items.0.checked_sub(1)? as usize).map(|(cell, _)| *cell)
    }

    pub fn iter(&self, items: Items) -> impl Iterator<Item = Val> {
        std::iter::successors(self.split(items), |&(_, tail)| self.split(tail))
            .map(|(head, _)| head)
    }

    /// The order of [`Value`], and the steps that it took to find. Only the first difference
    /// between two sequences is descended into, so a loop does.
    pub fn compare(&self, mut left: Val, mut right: Val) -> (Ordering, usize) {
        let mut steps = 1;
        let order = loop {
            if left == right || left.rank() != right.rank() {
                break left.rank().cmp(&right.rank());
            }
            let Some((lefts, rights)) = left.items().zip(right.items()) else {
                break match (left, right) {
                    (Val::Bool(x), Val::Bool(y)) => x.cmp(&y),
                    (Val::Int(x), Val::Int(y)) => x.cmp(&y),
                    (Val::Text(x), Val::Text(y)) => self.text(x).cmp(self.text(y)),
                    _ => self.as_number(left).cmp(&self.as_number(right)),
                };
            };
            let mut pairs = self.iter(lefts).zip(self.iter(rights)).inspect(|_| steps += 1);
            match pairs.find(|(x, y)| x != y) {
                Some(difference) => (left, right) = difference,
                None => break self.len(lefts).cmp(&self.len(rights)),
            }
        };
        (order, steps)
    }

    /// For constants, tokens and small values, which are hardly nested.
    pub fn import(&mut self, value: &Value) -> Val {
        let mut all = |values: &mut dyn Iterator<Item = &Value>| {
            let values = values.map(|value| self.import(value)).collect_vec();
            self.prepend(&values, NIL)
        };
        match value {
            Value::List(items) => Val::List(all(&mut items.iter())),
            Value::Tuple(items) => Val::Tuple(all(&mut items.iter())),
            Value::Set(items) => Val::Set(all(&mut items.iter())),
            Value::Map(entries) => {
                let pairs = entries.iter().map(|(k, v)| Value::tuple([k.clone(), v.clone()]));
                Val::Map(all(&mut pairs.collect_vec().iter()))
            }
            Value::Bool(truth) => Val::Bool(*truth),
            Value::Number(number) => self.number((**number).clone()),
            Value::Text(text) => Val::Text(self.text_id(text.clone())),
            Value::Null => Val::Null,
            Value::Eod => Val::Eod,
            Value::Node(_) | Value::Term(_) => unreachable!("IFADL has no nodes or terms"),
        }
    }

    /// Its items at all depths.
    pub fn weight(&self, value: Val) -> usize {
        self.extent(value.items().unwrap_or(NIL)).weight as usize
    }

    /// A value that shares its parts may be far larger as it is printed, so this has a budget.
    pub fn export(&self, value: Val, meter: &mut Meter) -> Attempt<Value> {
        let weight = self.weight(value);
        if weight > meter.limits.size {
            return Err(Budget::Size.into());
        }
        meter.spend(weight)?;
        Ok(self.copy(value))
    }

    /// As [`export`](Self::export), for a value whose weight is known to be bearable.
    pub fn copy(&self, value: Val) -> Value {
        if value.items().is_none() {
            return self.assemble(value, std::iter::empty());
        }
        let mut done: FxHashMap<Val, Value> = FxHashMap::default();
        let mut pending = vec![(value, false)];
        while let Some((next, has_parts)) = pending.pop() {
            let parts = self.iter(next.items().unwrap_or(NIL));
            if has_parts {
                let exported = self.assemble(next, parts.map(|part| done[&part].clone()));
                done.insert(next, exported);
            } else if !done.contains_key(&next) {
                pending.push((next, true));
                pending.extend(parts.map(|part| (part, false)));
            }
        }
        done[&value].clone()
    }

    fn assemble(&self, value: Val, parts: impl Iterator<Item = Value>) -> Value {
        match value {
            Val::Eod => Value::Eod,
            Val::Null => Value::Null,
            Val::Bool(truth) => Value::Bool(truth),
            Val::Int(small) => Value::number(small),
            Val::Big(id) => Value::number(self.numbers[id as usize].clone()),
            Val::Text(id) => Value::Text(self.text(id).clone()),
            Val::List(_) => Value::list(parts),
            Val::Tuple(_) => Value::tuple(parts),
            Val::Set(_) => Value::set(parts),
            Val::Map(_) => Value::map(parts.map(|pair| match pair {
                Value::Tuple(pair) => (pair[0].clone(), pair[1].clone()),
                _ => unreachable!("a map holds pairs"),
            })),
        }
    }
}
