//! What Java's types leave open and `.ag` must know, such as whether a string is only compared.
//!
//! It is learnt from how values flow. Knowledge only grows, and the translation is made again
//! until a whole pass has learnt nothing.

use super::types::Ty;
use agoracle_syntax::Span;
use std::collections::HashMap;
use std::sync::Arc;

/// Stands for one type, variable or result that is written somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var(usize);

#[derive(Clone, Copy)]
pub enum Fact {
    /// Of a string: more than its equality with others matters.
    Spelt,
    /// Of a collection, as are those up to `Stack`.
    List,
    Set,
    /// It is gone through in an order that its members do not decide.
    Hashed,
    Sorted,
    /// Its `equals` is that of `Object`.
    Unequal,
    /// It is JastAdd's `List`.
    Children,
    /// It is the values of a map.
    Bag,
    Stack,
    /// Of a variable, a parameter or a result, as are the rest.
    Nullable,
    /// It holds trees that are being built.
    Built,
    /// It may give a collection that something else holds too.
    Shared,
    /// The method adds to this collection of its caller's.
    Filled,
    /// The setters of its node are called.
    Drafted,
    Changed,
}

#[derive(Default)]
pub struct Facts {
    named: HashMap<(usize, usize, usize, usize), Var>,
    entries: Vec<Entry>,
    pub have_grown: bool,
}

#[derive(Default)]
struct Entry {
    same_as: Option<Var>,
    facts: u32,
    ty: Option<Ty>,
}

impl Facts {
    /// `part` tells several of one place apart.
    pub fn at(&mut self, span: &Span, part: usize) -> Var {
        let file = span.source().map_or(0, |source| Arc::as_ptr(source) as usize);
        *self.named.entry((file, span.bytes().start, span.bytes().end, part)).or_insert_with(|| {
            self.entries.push(Entry::default());
            Var(self.entries.len() - 1)
        })
    }

    fn root(&self, var: Var) -> usize {
        std::iter::successors(Some(var), |var| self.entries[var.0].same_as).last().unwrap_or(var).0
    }

    pub fn has(&self, var: Var, fact: Fact) -> bool {
        self.entries[self.root(var)].facts & 1 << fact as u32 != 0
    }

    pub fn learn(&mut self, var: Var, fact: Fact) {
        self.have_grown |= !self.has(var, fact);
        let root = self.root(var);
        self.entries[root].facts |= 1 << fact as u32;
    }

    pub fn are_same(&self, one: Var, other: Var) -> bool {
        self.root(one) == self.root(other)
    }

    pub fn unite(&mut self, one: Var, other: Var) {
        let [one, other] = [one, other].map(|var| self.root(var));
        let (older, newer) = (one.min(other), one.max(other));
        if older != newer {
            self.entries[newer].same_as = Some(Var(older));
            self.entries[older].facts |= self.entries[newer].facts;
            self.have_grown = true;
        }
    }

    /// What an `Object`, or an argument that a type leaves out, has been seen to hold.
    pub fn held(&self, var: Var) -> Option<&Ty> {
        self.entries[self.root(var)].ty.as_ref()
    }

    pub fn hold(&mut self, var: Var, ty: Ty) {
        let root = self.root(var);
        (self.entries[root].ty, self.have_grown) = (Some(ty), true);
    }
}
