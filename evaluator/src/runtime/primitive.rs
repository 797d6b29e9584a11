//! The primitives of `.ag`, but for those that need a forest or the node declarations.

use super::{Heap, Result, Stop, Tag, Val};
use agoracle_syntax::ErrorCode;
use agoracle_syntax::ag::Primitive;
use std::cmp::Ordering;

pub type Unary = fn(&mut Heap, Val) -> Result;
pub type Binary = fn(&mut Heap, Val, Val) -> Result;

/// A primitive, resolved to its code.
#[derive(Clone, Copy)]
pub enum Operation {
    Unary(Unary),
    Binary(Binary),
    /// `List`, `Tuple`, `Project`, `Is`, `Construct` or `Copy`.
    Other,
}

impl Operation {
    pub fn of(primitive: &Primitive) -> Operation {
        use Operation::{Binary, Unary};
        use Primitive::*;
        match primitive {
            Not => Unary(|_, a| Ok(Val::bool(a == Val::FALSE))),
            Equal => Binary(|heap, a, b| heap.equal(a, b).map(Val::bool)),
            Less => Binary(|heap, a, b| Ok(Val::bool(heap.compare(a, b)?.is_lt()))),
            LessOrEqual => Binary(|heap, a, b| Ok(Val::bool(heap.compare(a, b)?.is_le()))),
            Add => Binary(Heap::add),
            Subtract => Binary(Heap::subtract),
            Multiply => Binary(Heap::multiply),
            Divide => Binary(Heap::divide),
            Div => Binary(Heap::div),
            Mod => Binary(Heap::modulo),
            Negate => Unary(|heap, a| heap.subtract(Val::ZERO, a)),
            Power => Binary(Heap::power),
            Floor => Unary(Heap::floor),
            Append => Binary(Heap::append),
            Union => Binary(|heap, a, b| match a.is(Tag::Map) {
                true => heap.union_maps(a, b),
                false => heap.union_sets(a, b),
            }),
            Intersect => Binary(Heap::intersect),
            Difference => Binary(Heap::difference),
            In => Binary(|heap, item, whole| heap.contains(whole, item).map(Val::bool)),
            Len => Unary(Heap::size),
            Head => Unary(Heap::head),
            Tail => Unary(Heap::tail),
            At => Binary(Heap::at),
            Lookup => Binary(|heap, a, b| heap.get(a, b)?.ok_or(Stop::Error(ErrorCode::NoKey))),
            Set => Unary(Heap::set),
            Map => Unary(Heap::map),
            Keys => Unary(Heap::keys),
            Sorted => Unary(Heap::sorted),
            Min => Unary(|heap, list| heap.extreme(list, Ordering::Less)),
            Max => Unary(|heap, list| heap.extreme(list, Ordering::Greater)),
            Sum => Unary(|heap, list| {
                heap.items(list)?.iter().try_fold(Val::ZERO, |sum, &item| heap.add(sum, item))
            }),
            All => Unary(|heap, list| Ok(Val::bool(!heap.list_contains(list, Val::FALSE)?))),
            Any => Unary(|heap, list| heap.list_contains(list, Val::TRUE).map(Val::bool)),
            Concat => Unary(Heap::concat),
            Join => Unary(|heap, list| heap.items(list).and_then(|texts| heap.join(&texts))),
            UnionAll => Unary(Heap::union_all),
            Show => Unary(Heap::show),
            Chars => Unary(Heap::chars),
            Fail => Unary(|heap, message| {
                heap.message = message;
                Err(Stop::Error(ErrorCode::Fail))
            }),
            List | Tuple | Project(_) | Is(_) | Construct(_) | Copy => Operation::Other,
        }
    }
}

impl Heap {
    /// Applies a primitive to operands of the right types. `Is`, `Construct` and `Copy` need a
    /// forest, and are the error `type` here.
    pub fn apply(&mut self, primitive: &Primitive, operands: &[Val]) -> Result {
        match (Operation::of(primitive), primitive, operands) {
            (Operation::Unary(apply), _, &[a]) => apply(self, a),
            (Operation::Binary(apply), _, &[a, b]) => apply(self, a, b),
            (_, Primitive::List, _) => self.list(operands),
            (_, Primitive::Tuple, _) => self.tuple(operands),
            (_, Primitive::Project(part), &[tuple]) => Ok(self.cells(tuple)[*part as usize]),
            _ => Err(Stop::Error(ErrorCode::Type)),
        }
    }

    fn append(&mut self, a: Val, b: Val) -> Result {
        if a.is(Tag::Text) { self.join(&[a, b]) } else { self.append_lists(a, b) }
    }

    fn join(&mut self, texts: &[Val]) -> Result {
        self.check_size(texts.iter().map(|&text| self.str(text).len()).sum())?;
        self.text(&texts.iter().map(|&text| &**self.str(text)).collect::<String>())
    }

    fn chars(&mut self, text: Val) -> Result {
        let text = self.str(text).clone();
        let chars = text.chars().map(|char| self.text(char.encode_utf8(&mut [0; 4])));
        let chars: Vec<Val> = chars.collect::<Result<_>>()?;
        self.list(&chars)
    }

    fn contains(&mut self, whole: Val, item: Val) -> Result<bool> {
        match whole.tag() {
            Tag::Map => Ok(self.get(whole, item)?.is_some()),
            Tag::Set | Tag::SmallSet => self.set_contains(whole, item),
            _ => self.list_contains(whole, item),
        }
    }

    fn size(&mut self, whole: Val) -> Result {
        Ok(Val::count(match whole.tag() {
            Tag::Set | Tag::SmallSet => self.set_len(whole)?,
            Tag::Text => {
                self.charge(self.str(whole).len() / 8)?;
                self.str(whole).chars().count()
            }
            _ => whole.length(),
        }))
    }

    pub(super) fn keys(&mut self, map: Val) -> Result {
        let entries = self.entries(map)?;
        self.set_of_keys(entries.into_iter().map(|(key, _)| key))
    }

    fn extreme(&mut self, list: Val, wanted: Ordering) -> Result {
        let first = self.head(list)?;
        self.items(list)?.into_iter().try_fold(first, |best, item| {
            Ok(if self.compare(item, best)? == wanted { item } else { best })
        })
    }

    fn sorted(&mut self, whole: Val) -> Result {
        let mut entries = match whole.tag() {
            Tag::Map => self.entries(whole)?,
            Tag::Set | Tag::SmallSet => self.members(whole)?.iter().map(|&a| (a, a)).collect(),
            _ => self.items(whole)?.iter().map(|&a| (a, a)).collect(),
        };
        self.sort_by_first(&mut entries)?;
        let item =
            |(key, value)| if whole.is(Tag::Map) { self.tuple(&[key, value]) } else { Ok(key) };
        let items: Vec<Val> = entries.into_iter().map(item).collect::<Result<_>>()?;
        self.list(&items)
    }

    /// A merge sort. The library's sorts cannot be stopped when a comparison runs out of steps.
    fn sort_by_first(&mut self, entries: &mut [(Val, Val)]) -> Result<()> {
        if entries.len() < 2 {
            return Ok(());
        }
        self.charge(entries.len())?;
        let middle = entries.len() / 2;
        self.sort_by_first(&mut entries[..middle])?;
        self.sort_by_first(&mut entries[middle..])?;
        let (mut next, mut right) = (0, middle);
        let first_half = entries[..middle].to_vec();
        for left in first_half {
            while right < entries.len() && self.compare(entries[right].0, left.0)?.is_lt() {
                entries[next] = entries[right];
                (next, right) = (next + 1, right + 1);
            }
            entries[next] = left;
            next += 1;
        }
        Ok(())
    }
}
