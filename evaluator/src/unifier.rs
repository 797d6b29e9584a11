//! The unification handler of TYPOL's mixed strategy. It solves the equations that attribute
//! evaluation has listed, which `translate/src/typol/mixed.rs` describes.
//!
//! Terms are classes of a union-find structure, and classes are joined before their arguments are.
//! That ends on cyclic terms too, and a cycle never goes away, so one occurs check at the end serves.

use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::typol::{Terms, is_open, most_parts};
use agoracle_syntax::{Budget, Limits, Value};
use petgraph::algo::toposort;
use rustc_hash::{FxHashMap, FxHashSet};

/// Steps for each term that is made, so that steps bound memory.
const COST_OF_A_TERM: usize = 48;

#[derive(Clone)]
struct Built<'a> {
    constructor: usize,
    terms: Vec<usize>,
    /// The other arguments, in the order of the declaration.
    values: Vec<&'a Value>,
}

struct Unifier<'a> {
    terms: &'a Terms,
    parents: Vec<usize>,
    /// Of each class, at its root. A variable has none.
    built: Vec<Option<Built<'a>>>,
    steps_left: &'a mut u64,
    /// The numbers of the answer's variables, and the room for its parts.
    variables: FxHashMap<usize, usize>,
    room: usize,
}

/// What the goal synthesizes, given an answer of the grammar and the types of those positions.
/// `None` if the equations have no solution. The steps are taken from `limits`.
pub fn solve(
    terms: &Terms,
    results: &[Ty],
    answer: &Value,
    limits: &mut Limits,
) -> Result<Option<Value>, Budget> {
    let [others @ .., last, equations] = items(answer) else { unreachable!("an answer ends so") };
    let (room, nesting) = (most_parts(*limits), limits.nesting);
    let (parents, built, variables) = Default::default();
    let mut unifier =
        Unifier { terms, parents, built, steps_left: &mut limits.steps, variables, room };
    (0..=number(last)).try_for_each(|_| unifier.add(None).map(drop))?;
    let plain = terms.plain_types();
    for equation in items(equations).iter().rev() {
        let [Value::Text(word), numbers, columns @ ..] = items(equation) else { unreachable!() };
        let numbers: Vec<usize> = items(numbers).iter().map(number).collect();
        let other = match terms.named(word) {
            Some(constructor) => {
                let mut columns: Vec<_> = columns.iter().map(|one| items(one).iter()).collect();
                let values = terms.constructors[constructor].args.iter().filter_map(|ty| {
                    columns[plain.iter().position(|column| *column == ty)?].next()
                });
                let (terms, values) = (numbers[1..].to_vec(), values.collect());
                unifier.add(Some(Built { constructor, terms, values }))?
            }
            None if &**word == "instance" => unifier.instance(numbers[1], &numbers[2..])?,
            None => numbers[1],
        };
        if !unifier.unify(numbers[0], other) {
            return Ok(None);
        }
    }
    if unifier.has_cycle() {
        return Ok(None);
    }
    // The terms that the goal asks for have the first numbers.
    let (mut asked, mut others) = ((1..).map(Value::number), others.iter().cloned());
    let mut values = Vec::new();
    for ty in results {
        let value = if matches!(ty, Ty::Named(..)) { asked.next() } else { others.next() };
        values.push(unifier.value(&value.expect("each position has one"), ty, nesting)?);
    }
    Ok(Some(match values.len() {
        0 => Value::Bool(true),
        1 => values.remove(0),
        _ => Value::tuple(values),
    }))
}

fn items(value: &Value) -> &[Value] {
    if let Value::List(items) | Value::Tuple(items) = value { items } else { &[] }
}

fn number(value: &Value) -> usize {
    value.as_integer().and_then(|number| number.try_into().ok()).expect("terms are numbered")
}

impl<'a> Unifier<'a> {
    fn charge(&mut self, steps: usize) -> Result<(), Budget> {
        *self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Budget::Steps)?;
        Ok(())
    }

    fn add(&mut self, built: Option<Built<'a>>) -> Result<usize, Budget> {
        self.charge(COST_OF_A_TERM)?;
        self.parents.push(self.parents.len());
        self.built.push(built);
        Ok(self.parents.len() - 1)
    }

    fn root(&mut self, mut term: usize) -> usize {
        while self.parents[term] != term {
            self.parents[term] = self.parents[self.parents[term]];
            term = self.parents[term];
        }
        term
    }

    fn unify(&mut self, left: usize, right: usize) -> bool {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.root(left), self.root(right));
            if left == right {
                continue;
            }
            self.parents[right] = left;
            match (self.built[right].take(), &mut self.built[left]) {
                (Some(a), Some(b)) if (a.constructor, &a.values) != (b.constructor, &b.values) => {
                    return false;
                }
                (Some(a), Some(b)) => {
                    pairs.extend(a.terms.into_iter().zip(b.terms.iter().copied()))
                }
                (Some(a), variable) => *variable = Some(a),
                (None, _) => {}
            }
        }
        true
    }

    /// The classes that these terms are made of, short of those in `seen`, to which they are added.
    fn within(
        &mut self,
        terms: &[usize],
        seen: &mut FxHashSet<usize>,
    ) -> Result<Vec<usize>, Budget> {
        let (mut found, mut pending) = (Vec::new(), terms.to_vec());
        while let Some(next) = pending.pop() {
            self.charge(1)?;
            let next = self.root(next);
            if seen.insert(next) {
                found.push(next);
                pending.extend(self.built[next].iter().flat_map(|built| &built.terms));
            }
        }
        Ok(found)
    }

    fn instance(&mut self, term: usize, kept: &[usize]) -> Result<usize, Budget> {
        let mut seen = FxHashSet::default();
        self.within(kept, &mut seen)?;
        let own = self.within(&[term], &mut seen)?;
        let copies: FxHashMap<usize, usize> =
            own.iter().copied().zip(self.parents.len()..).collect();
        let copy_of = |this: &mut Self, term: usize| {
            let root = this.root(term);
            copies.get(&root).copied().unwrap_or(root)
        };
        for class in own {
            let mut built = self.built[class].clone();
            built
                .iter_mut()
                .flat_map(|it| &mut it.terms)
                .for_each(|arg| *arg = copy_of(self, *arg));
            self.add(built)?;
        }
        Ok(copy_of(self, term))
    }

    fn has_cycle(&mut self) -> bool {
        let roots: Vec<usize> = (0..self.parents.len()).map(|term| self.root(term)).collect();
        let edges = self.built.iter().enumerate().flat_map(|(class, built)| {
            let (args, roots) = (built.iter().flat_map(|built| &built.terms), &roots);
            args.map(move |&arg| (class as u32, roots[arg] as u32))
        });
        toposort(&petgraph::Graph::<(), ()>::from_edges(edges), None).is_err()
    }

    /// The value with a term in place of each number that stands for one.
    fn value(&mut self, value: &Value, ty: &Ty, depth: usize) -> Result<Value, Budget> {
        if !is_open(ty) {
            return Ok(value.clone());
        }
        self.room = self.room.checked_sub(1).ok_or(Budget::Size)?;
        let mut all = |types: &[Ty]| -> Result<Vec<Value>, Budget> {
            let typed = items(value).iter().zip(types.iter().cycle());
            typed.map(|(part, ty)| self.value(part, ty, depth)).collect()
        };
        match ty {
            Ty::List(item) => all(&[(**item).clone()]).map(Value::list),
            Ty::Tuple(types) => all(types).map(Value::tuple),
            _ => self.term(number(value), depth.checked_sub(1).ok_or(Budget::Nesting)?),
        }
    }

    fn term(&mut self, term: usize, depth: usize) -> Result<Value, Budget> {
        let class = self.root(term);
        let Some(Built { constructor, terms, values }) = self.built[class].clone() else {
            let next = self.variables.len();
            return Ok(Value::number(*self.variables.entry(class).or_insert(next)));
        };
        let declared = &self.terms.constructors[constructor];
        let (mut terms, mut values) =
            (terms.into_iter().map(Value::number), values.into_iter().cloned());
        let mut parts = vec![Value::Text(declared.name.clone())];
        for ty in &declared.args {
            let arg = if is_open(ty) { terms.next() } else { values.next() };
            let arg = arg.expect("each argument has one");
            parts.push(stacker::maybe_grow(64 << 10, 1 << 20, || self.value(&arg, ty, depth))?);
        }
        Ok(Value::tuple(parts))
    }
}
