//! What a solver's model says of terms. It only guides the choice of what to say next.

use super::term::{Literal, Op, Term, raw};
use crate::solver::Sexp;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// Each value is a number, in which 0 is false and 1 is true. A new term has none.
#[derive(Default)]
pub struct Model {
    numbers: FxHashMap<Sexp, u32>,
    values: RefCell<FxHashMap<Term, Option<u32>>>,
}

/// Whether the model works out its value by itself.
pub fn is_logic(op: &Op) -> bool {
    matches!(op, Op::Not | Op::And | Op::Or | Op::If | Op::Equal | Op::Literal(Literal::Truth(_)))
}

impl Model {
    pub fn add(&mut self, terms: &[Term], values: Vec<Sexp>) {
        self.values.get_mut().retain(|_, value| value.is_some());
        for (&term, value) in terms.iter().zip(values) {
            let next = self.numbers.len() as u32 + 2;
            let number =
                value.truth().map_or_else(|| *self.numbers.entry(value).or_insert(next), u32::from);
            self.values.get_mut().insert(term, Some(number));
        }
    }

    pub fn value(&self, term: Term) -> Option<u32> {
        if let Some(&known) = self.values.borrow().get(&term) {
            return known;
        }
        let parts = term.parts();
        let decided_by = |decisive: u32| {
            let mut all = Some(1 - decisive);
            for &arg in &parts.args {
                match self.value(arg) {
                    Some(value) if value == decisive => return Some(decisive),
                    value => all = all.and(value),
                }
            }
            all
        };
        let value = match (&parts.op, &parts.args[..]) {
            (Op::Literal(Literal::Truth(truth)), _) => Some(u32::from(*truth)),
            (Op::Not, &[denied]) => self.truth(denied).map(|truth| u32::from(!truth)),
            (Op::And, _) => decided_by(0),
            (Op::Or, _) => decided_by(1),
            (Op::If, &[condition, a, b]) => {
                self.truth(condition).and_then(|holds| self.value(if holds { a } else { b }))
            }
            (Op::Equal, &[a, b]) => {
                self.value(a).zip(self.value(b)).map(|(a, b)| u32::from(a == b))
            }
            _ => None,
        };
        self.values.borrow_mut().insert(term, value);
        value
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        self.value(term).map(|value| value == 1)
    }

    pub fn holds(&self, term: Term) -> bool {
        self.truth(term) == Some(true)
    }

    pub fn is_same(&self, a: Term, b: Term) -> bool {
        a == b
            || self.value(a).is_some_and(|value| Some(value) == self.value(b))
                && a.parts().sort == b.parts().sort
    }

    /// The same for two terms that the model takes for equal.
    pub fn class(&self, term: Term) -> Result<u32, Term> {
        self.value(term).ok_or(term)
    }

    /// The terms on which a formula's value rests, that were not seen before. A call stands as its
    /// value. Where the model says nothing, every branch counts.
    pub fn relevant(
        &self,
        formula: Term,
        value_of: impl Fn(usize) -> agoracle_syntax::Type,
        seen: &mut FxHashSet<Term>,
    ) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::new(), vec![formula]);
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let parts = term.parts();
            let up_to = |decisive: bool| {
                let last = parts.args.iter().position(|&arg| self.truth(arg) == Some(decisive));
                &parts.args[..last.map_or(parts.args.len(), |last| last + 1)]
            };
            match (&parts.op, &parts.args[..]) {
                (Op::Rank(_), _) => {}
                (Op::Status(id), args) => pending.push(raw(Op::Value(*id), args, value_of(*id))),
                (Op::And, _) => pending.extend(up_to(false)),
                (Op::Or, _) => pending.extend(up_to(true)),
                (Op::If, &[condition, a, b]) if let Some(holds) = self.truth(condition) => {
                    pending.extend([condition, if holds { a } else { b }])
                }
                (op, args) => {
                    let is_unequal = *op == Op::Equal && self.truth(term) == Some(false);
                    found.extend((!is_logic(op) || is_unequal).then_some(term));
                    pending.extend(args);
                }
            }
        }
        found
    }
}
