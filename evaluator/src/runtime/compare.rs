//! Equality, order and interning. These recurse only as deep as a type is nested: the one
//! recursive type is `Term`, whose values are interned when they are made.

use super::{Cells, Heap, Result, Tag, Val};
use std::cmp::Ordering;

impl Heap {
    #[inline(always)]
    pub fn equal(&mut self, a: Val, b: Val) -> Result<bool> {
        if a == b || (a.is_unique() && b.is_unique() && self.comparisons.is_none()) {
            return Ok(a == b);
        }
        self.equal_contents(a, b)
    }

    fn equal_contents(&mut self, a: Val, b: Val) -> Result<bool> {
        use Tag::*;
        match (a.tag(), b.tag()) {
            (Text, Text) if let Some(comparisons) = &mut self.comparisons => {
                comparisons.unequal.push((a, b));
                Ok(false)
            }
            (Big, Big) => {
                self.charge(self.number_words(a))?;
                Ok(self.bigs[a.start()] == self.bigs[b.start()])
            }
            _ if a.length() != b.length() => Ok(false),
            (Set, Set) => self.charge(a.length()).map(|()| self.cells(a) == self.cells(b)),
            (List | Rope, List | Rope) | (Tuple, Tuple) => {
                let (a, b) = (self.parts(a)?, self.parts(b)?);
                for index in 0..a.length() {
                    self.charge(1)?;
                    if !self.equal(self.cells[a.start() + index], self.cells[b.start() + index])? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Map, Map) => {
                for (a, b) in self.entries(a)?.into_iter().zip(self.entries(b)?) {
                    if a.0 != b.0 || !self.equal(a.1, b.1)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn parts(&mut self, list_or_tuple: Val) -> Result {
        if list_or_tuple.is(Tag::Tuple) { Ok(list_or_tuple) } else { self.flat(list_or_tuple) }
    }

    /// For two values of one ordered type.
    #[inline(always)]
    pub fn compare(&mut self, a: Val, b: Val) -> Result<Ordering> {
        match a.scaled_ints(b) {
            Some((a, b)) => Ok(a.cmp(&b)),
            None => self.compare_contents(a, b),
        }
    }

    fn compare_contents(&mut self, a: Val, b: Val) -> Result<Ordering> {
        match a.tag() {
            _ if a == b => Ok(Ordering::Equal),
            Tag::Int | Tag::Dyadic | Tag::Big => self.compare_numbers(a, b),
            Tag::Text => {
                self.charge(self.str(a).len().min(self.str(b).len()) / 8)?;
                Ok(self.str(a).cmp(self.str(b)))
            }
            Tag::List | Tag::Rope | Tag::Tuple => {
                let (a, b) = (self.parts(a)?, self.parts(b)?);
                for index in 0..a.length().min(b.length()) {
                    self.charge(1)?;
                    let (a, b) = (self.cells[a.start() + index], self.cells[b.start() + index]);
                    let order = self.compare(a, b)?;
                    if order.is_ne() {
                        return Ok(order);
                    }
                }
                Ok(a.length().cmp(&b.length()))
            }
            _ => Ok(a.payload().cmp(&b.payload())),
        }
    }

    /// Whether no part of an approximation goes back towards the bottom: numbers and Booleans keep
    /// their direction, and what has entered or left a set or a map stays in or out.
    pub fn moves_on(&mut self, bottom: Val, old: Val, new: Val) -> Result<bool> {
        let mut parts = Vec::new();
        match bottom.tag() {
            _ if old == bottom || old == new => {}
            Tag::Int | Tag::Dyadic | Tag::Big | Tag::Bool => {
                let (so_far, now) = (self.compare(bottom, old)?, self.compare(old, new)?);
                return Ok(so_far.is_eq() || so_far != now.reverse());
            }
            Tag::SmallSet | Tag::Set => {
                let (entered, left) =
                    (self.difference(old, bottom)?, self.difference(bottom, old)?);
                let returned = [self.difference(entered, new)?, self.intersect(left, new)?];
                return Ok(returned == [Val::EMPTY_SET; 2]);
            }
            Tag::Tuple => {
                let part = |index: usize| [bottom, old, new].map(|it| self.cells(it)[index]);
                parts.extend((0..bottom.length()).map(part));
            }
            Tag::Map => {
                parts.push([self.keys(bottom)?, self.keys(old)?, self.keys(new)?]);
                for (key, bottom) in self.entries(bottom)? {
                    let both = self.get(old, key)?.zip(self.get(new, key)?);
                    parts.extend(both.map(|(old, new)| [bottom, old, new]));
                }
            }
            _ => {}
        }
        for [bottom, old, new] in parts {
            if !self.moves_on(bottom, old, new)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The one representation of a value.
    #[inline(always)]
    pub fn canonical(&mut self, value: Val) -> Result {
        if value.is_unique() && self.comparisons.is_none() {
            Ok(value)
        } else {
            self.intern_any(value)
        }
    }

    /// One word for a list of arguments.
    pub fn key(&mut self, args: &[Val]) -> Result {
        match *args {
            [] => Ok(Val::ZERO),
            [one] => self.canonical(one),
            _ => self.intern_each(Tag::Tuple, args),
        }
    }

    /// As [`key`](Self::key), for a cache: a hit and a miss give the same value, so the texts in
    /// the key do not count as compared.
    #[inline(always)]
    pub fn cache_key(&mut self, args: &[Val]) -> Result {
        match *args {
            [one] if one.is_unique() => Ok(one),
            _ => self.unwatched_key(args),
        }
    }

    fn unwatched_key(&mut self, args: &[Val]) -> Result {
        let comparisons = self.comparisons.take();
        let key = self.key(args);
        self.comparisons = comparisons;
        key
    }

    /// The term with these cells.
    pub fn term(&mut self, cells: &[Val]) -> Result {
        self.intern_each(Tag::Term, cells)
    }

    fn intern_any(&mut self, value: Val) -> Result {
        match value.tag() {
            Tag::Text if let Some(comparisons) = &mut self.comparisons => {
                comparisons.keyed.push(value);
                Ok(value)
            }
            Tag::Big => self.intern_big(value),
            Tag::Map => self.intern_map(value),
            Tag::Set => self.intern(Tag::Set, value.length(), &Cells::from(self.cells(value))),
            Tag::Tuple => self.intern_each(Tag::Tuple, &Cells::from(self.cells(value))),
            Tag::List | Tag::Rope if value != Val::EMPTY_LIST => {
                let items = self.items(value)?;
                self.intern_each(Tag::List, &items)
            }
            _ => Ok(value),
        }
    }

    fn intern_each(&mut self, tag: Tag, parts: &[Val]) -> Result {
        let mut cells = Cells::with_capacity(parts.len());
        for &part in parts {
            cells.push(self.canonical(part)?);
        }
        self.intern(tag, cells.len(), &cells)
    }
}
