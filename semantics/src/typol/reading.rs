//! Terms of the store as values, with their variables numbered as they are met.

use super::store::{Cell, Ref, Store};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::typol::{Terms, is_open};
use agoracle_syntax::{Budget, Value};
use std::collections::HashMap;

/// Of a term in a message or in a trace: its constructors and variables, and its depth.
const MOST_SHOWN: (usize, usize) = (500, 200);

pub(super) struct Reading<'a> {
    terms: &'a Terms,
    numbers: HashMap<Ref, usize>,
    /// For so many more constructors and variables.
    pub room: usize,
}

pub(super) enum Unread {
    /// Something other than a term has no value.
    Unknown,
    Beyond(Budget),
}

impl<'a> Reading<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Reading { terms, numbers: HashMap::new(), room: 0 }
    }

    /// For people, unless it is too large for them.
    pub fn shown(&mut self, store: &mut Store, term: Ref, ty: &Ty) -> Option<Value> {
        self.room = MOST_SHOWN.0;
        self.value(store, term, ty, MOST_SHOWN.1).ok()
    }

    pub fn value(
        &mut self,
        store: &mut Store,
        term: Ref,
        ty: &Ty,
        depth: usize,
    ) -> Result<Value, Unread> {
        if !is_open(ty) {
            return store.value(term).ok_or(Unread::Unknown);
        }
        let depth = depth.checked_sub(usize::from(matches!(ty, Ty::Named(..))));
        let depth = depth.ok_or(Unread::Beyond(Budget::Nesting))?;
        self.room = self.room.checked_sub(1).ok_or(Unread::Beyond(Budget::Size))?;
        let (mut items, (mut term, mut cell)) = (Vec::new(), store.cell(term));
        while let Cell::Cons(head, tail) = cell {
            items.push(head);
            (term, cell) = store.cell(tail);
        }
        let terms = self.terms;
        let mut all = |parts: Vec<Ref>, types: &[Ty]| -> Result<Vec<Value>, Unread> {
            let typed = parts.into_iter().zip(types.iter().cycle());
            stacker::maybe_grow(64 << 10, 1 << 20, || {
                typed.map(|(part, ty)| self.value(store, part, ty, depth)).collect()
            })
        };
        Ok(match (cell, ty) {
            // A list that could hold terms is known only if it is empty.
            (Cell::Known(_), Ty::List(item)) => Value::list(all(items, &[(**item).clone()])?),
            (Cell::Known(value), _) => value,
            (Cell::Tuple(parts), Ty::Tuple(types)) => Value::tuple(all(parts, types)?),
            (Cell::Built(constructor, args), _) => {
                let declared = &terms.constructors[constructor];
                let name = Value::Text(declared.name.clone());
                Value::tuple(std::iter::once(name).chain(all(args, &declared.args)?))
            }
            (_, Ty::Named(..)) => {
                let next = self.numbers.len();
                Value::number(*self.numbers.entry(term).or_insert(next))
            }
            _ => return Err(Unread::Unknown),
        })
    }
}
