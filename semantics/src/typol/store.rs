//! Terms with logic variables, unification, and undoing it.

use agoracle_syntax::Value;
use agoracle_syntax::typol::{ConstructorId, Term};
use std::collections::{HashMap, HashSet};

/// Steps for each cell of an instance, so that steps bound memory.
const COST_OF_A_COPY: u64 = 48;

/// An index into the store's cells.
pub type Ref = usize;

#[derive(Clone, Debug)]
pub(super) enum Cell {
    Free,
    Same(Ref),
    Known(Value),
    Tuple(Vec<Ref>),
    Cons(Ref, Ref),
    Built(ConstructorId, Vec<Ref>),
}

#[derive(Default)]
pub struct Store {
    cells: Vec<Cell>,
    /// The variables that have been bound, oldest first.
    trail: Vec<Ref>,
    /// The newest cell that an older variable is bound to.
    reach: Ref,
    /// Whether the program has sorts of terms.
    has_terms: bool,
    /// Cells visited and items copied since this was last taken.
    pub work: u64,
}

/// A state of the store that it can return to.
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    trail: usize,
    reach: Ref,
}

impl Cell {
    fn parts(&self) -> Vec<Ref> {
        match self {
            Cell::Tuple(parts) | Cell::Built(_, parts) => parts.clone(),
            Cell::Cons(head, tail) => vec![*head, *tail],
            _ => Vec::new(),
        }
    }
}

impl Store {
    pub fn new(has_terms: bool) -> Store {
        Store { has_terms, ..Store::default() }
    }

    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len(), reach: self.reach }
    }

    pub fn undo(&mut self, mark: Mark) {
        for variable in self.trail.drain(mark.trail..) {
            self.cells[variable] = Cell::Free;
        }
        self.cells.truncate(mark.cells);
        self.reach = mark.reach;
    }

    fn add(&mut self, cell: Cell) -> Ref {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    /// The first of so many new variables.
    pub fn variables(&mut self, count: usize) -> Ref {
        self.cells.resize(self.cells.len() + count, Cell::Free);
        self.cells.len() - count
    }

    pub fn known(&mut self, value: Value) -> Ref {
        self.add(Cell::Known(value))
    }

    /// A term of a rule whose variables start at `base`.
    pub fn term(&mut self, term: &Term, base: Ref) -> Ref {
        match term {
            Term::Variable(variable) => base + variable,
            Term::Constant(value) => self.known(value.clone()),
            Term::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.term(part, base)).collect();
                self.add(Cell::Tuple(parts))
            }
            Term::Built(constructor, args) => {
                let args = args.iter().map(|arg| self.term(arg, base)).collect();
                self.add(Cell::Built(*constructor, args))
            }
            Term::List(items, rest) => {
                let end = match rest {
                    Some(rest) => self.term(rest, base),
                    None => self.known(Value::list([])),
                };
                items.iter().rfold(end, |tail, item| {
                    let head = self.term(item, base);
                    self.add(Cell::Cons(head, tail))
                })
            }
        }
    }

    fn follow(&mut self, mut term: Ref) -> Ref {
        self.work += 1;
        while let Cell::Same(next) = self.cells[term] {
            (term, self.work) = (next, self.work + 1);
        }
        term
    }

    /// What a term stands for by now, and where that is.
    pub(super) fn cell(&mut self, term: Ref) -> (Ref, Cell) {
        let term = self.follow(term);
        (term, self.cells[term].clone())
    }

    /// On failure some bindings may remain, until the next [`undo`](Self::undo).
    pub fn unify(&mut self, left: Ref, right: Ref) -> bool {
        use Cell::*;
        let mut pairs = vec![(left, right)];
        // Terms share their parts, so one pair could come up exponentially often.
        let mut met = HashSet::new();
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.follow(left), self.follow(right));
            // Binding the newer to the older keeps chains short.
            let (older, newer) = (left.min(right), left.max(right));
            match (self.cells[newer].clone(), self.cells[older].clone()) {
                _ if older == newer => {}
                (Free, _) if !self.occurs(newer, older) => self.bind(newer, older),
                (_, Free) if !self.occurs(older, newer) => self.bind(older, newer),
                (Known(a), Known(b)) if a == b => {}
                (Tuple(a), Tuple(b)) => pairs.extend(a.into_iter().zip(b)),
                (Built(f, a), Built(g, b)) if f == g => {
                    if met.insert((older, newer)) {
                        pairs.extend(a.into_iter().zip(b));
                    }
                }
                (Cons(a, b), Cons(c, d)) => pairs.extend([(b, d), (a, c)]),
                (Tuple(parts), Known(Value::Tuple(values)))
                | (Known(Value::Tuple(values)), Tuple(parts)) => {
                    let values = values.iter().map(|value| self.known(value.clone()));
                    pairs.extend(parts.into_iter().zip(values));
                }
                (Cons(head, tail), Known(Value::List(items)))
                | (Known(Value::List(items)), Cons(head, tail))
                    if !items.is_empty() =>
                {
                    self.work += 4 * items.len() as u64;
                    pairs.push((tail, self.known(Value::List(items[1..].into()))));
                    pairs.push((head, self.known(items[0].clone())));
                }
                _ => return false,
            }
        }
        true
    }

    fn bind(&mut self, variable: Ref, term: Ref) {
        self.cells[variable] = Cell::Same(term);
        self.trail.push(variable);
        self.reach = self.reach.max(if term > variable { term } else { 0 });
    }

    /// The occurs check.
    fn occurs(&mut self, variable: Ref, mut term: Ref) -> bool {
        if self.has_terms {
            // A cell is made of older ones, so most terms cannot reach the variables of a new step.
            return variable <= term.max(self.reach) && self.within(term).contains(&variable);
        }
        // Other types do not recur, so a variable can occur in its value only as the rest of a list.
        while let Cell::Cons(_, tail) = self.cells[term] {
            term = self.follow(tail);
        }
        term == variable
    }

    /// The cells that a term is made of.
    fn within(&mut self, term: Ref) -> HashSet<Ref> {
        let (mut seen, mut pending) = (HashSet::new(), vec![term]);
        while let Some(next) = pending.pop() {
            let next = self.follow(next);
            if seen.insert(next) {
                pending.extend(self.cells[next].parts());
            }
        }
        seen
    }

    /// A copy of a term, with a new variable for each that `kept` does not have.
    pub fn instance(&mut self, term: Ref, kept: Ref) -> Ref {
        let mut copies = self.within(kept).into_iter().map(|cell| (cell, cell)).collect();
        self.copy(term, &mut copies)
    }

    fn copy(&mut self, term: Ref, copies: &mut HashMap<Ref, Ref>) -> Ref {
        let (term, cell) = self.cell(term);
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        self.work += COST_OF_A_COPY;
        let parts: Vec<Ref> = stacker::maybe_grow(64 << 10, 1 << 20, || {
            cell.parts().into_iter().map(|part| self.copy(part, copies)).collect()
        });
        let copy = self.add(match cell {
            Cell::Tuple(_) => Cell::Tuple(parts),
            Cell::Cons(..) => Cell::Cons(parts[0], parts[1]),
            Cell::Built(constructor, _) => Cell::Built(constructor, parts),
            whole => whole,
        });
        copies.insert(term, copy);
        copy
    }

    /// The value of a term that has no free variable and no constructor.
    pub fn value(&mut self, term: Ref) -> Option<Value> {
        let mut items = Vec::new();
        let mut term = self.follow(term);
        while let Cell::Cons(head, tail) = self.cells[term] {
            items.push(self.value(head)?);
            term = self.follow(tail);
        }
        match self.cells[term].clone() {
            Cell::Known(Value::List(rest)) if !items.is_empty() => {
                self.work += rest.len() as u64;
                Some(Value::list(items.into_iter().chain(rest.iter().cloned())))
            }
            Cell::Known(value) => Some(value),
            Cell::Tuple(parts) => self.values(parts).map(Value::tuple),
            _ => None,
        }
    }

    pub fn values(&mut self, terms: impl IntoIterator<Item = Ref>) -> Option<Vec<Value>> {
        terms.into_iter().map(|term| self.value(term)).collect()
    }
}
