//! Numbers, strings and conditions as terms over a question's unknowns, and the queries for them.

use crate::solver::literal;
use agoracle_syntax::Value;
use dashu::integer::IBig;
use rustc_hash::FxHashMap;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    String,
}

/// Equal terms have one number, and a term's parts have lower ones.
pub type Id = u32;

/// A condition, and whether it was true.
pub type Branch = (Id, bool);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Unknown(usize),
    Constant(Value),
    /// SMT-LIB text, with `$0` and `$1` for the parts.
    Apply(&'static str, Vec<Id>),
}

#[derive(Default)]
pub struct Terms {
    all: Vec<(Term, Sort)>,
    ids: FxHashMap<Term, Id>,
}

/// Terms are named in the order in which they are met, so that questions which differ only in
/// where their unknowns stand have the same text.
#[derive(Default)]
pub struct Query {
    pub text: String,
    /// For `x0`, `x1` and so on, which unknown it is.
    pub unknowns: Vec<(usize, Sort)>,
    names: FxHashMap<Id, String>,
}

/// A term travels through the evaluator as a number or a string that starts with this, so it fits
/// in any field, list or key.
const MARK: u128 = 0xd6e8_feb8_6659_fd93_9e37_79b9 << 32;
const TEXT_MARK: &str = "\0d6e8feb86659fd93#";

impl Terms {
    fn add(&mut self, term: Term, sort: Sort) -> Id {
        *self.ids.entry(term).or_insert_with_key(|term| {
            self.all.push((term.clone(), sort));
            self.all.len() as Id - 1
        })
    }

    pub fn unknown(&mut self, number: usize, sort: Sort) -> Id {
        self.add(Term::Unknown(number), sort)
    }

    /// Of a number or a string.
    pub fn constant(&mut self, value: Value) -> Id {
        let sort = match &value {
            Value::Text(_) => Sort::String,
            number if number.as_integer().is_some() => Sort::Int,
            _ => Sort::Real,
        };
        self.add(Term::Constant(value), sort)
    }

    pub fn apply(&mut self, text: &'static str, parts: &[Id], sort: Sort) -> Id {
        self.add(Term::Apply(text, parts.into()), sort)
    }

    pub fn sort(&self, id: Id) -> Sort {
        self.all[id as usize].1
    }

    /// The value that stands for a term.
    pub fn marker<N>(&self, id: Id) -> Value<N> {
        match self.sort(id) {
            Sort::String => Value::text(format!("{TEXT_MARK}{id}")),
            _ => Value::number(MARK | u128::from(id)),
        }
    }

    pub fn behind<N>(&self, marker: &Value<N>) -> Option<Id> {
        let id = match marker {
            Value::Text(text) => text.strip_prefix(TEXT_MARK)?.parse().ok()?,
            _ => {
                let number: &IBig = marker.as_integer()?;
                Id::try_from(u128::try_from(number).ok()? ^ MARK).ok()?
            }
        };
        ((id as usize) < self.all.len()).then_some(id)
    }

    /// That each condition is as the branch says. `None` if a string cannot be spelt for a solver.
    pub fn query(&self, branches: impl Iterator<Item = Branch>) -> Option<Query> {
        let mut query = Query::default();
        for (condition, truth) in branches {
            let name = self.name(condition, &mut query)?;
            let (open, close) = if truth { ("", "") } else { ("(not ", ")") };
            _ = writeln!(query.text, "(assert {open}{name}{close})");
        }
        Some(query)
    }

    /// Declares the term and its parts, unless the query has them.
    fn name(&self, whole: Id, query: &mut Query) -> Option<String> {
        let mut pending = vec![whole];
        while let Some(&id) = pending.last() {
            let (term, sort) = &self.all[id as usize];
            let name = match term {
                _ if query.names.contains_key(&id) => query.names[&id].clone(),
                Term::Constant(Value::Text(text)) => literal::string(text)?,
                Term::Constant(value) if let Some(whole) = value.as_integer() => {
                    literal::integer(whole)
                }
                Term::Constant(Value::Number(number)) => literal::rational(number),
                Term::Constant(_) => return None,
                Term::Unknown(number) => {
                    let name = format!("x{}", query.unknowns.len());
                    query.unknowns.push((*number, *sort));
                    _ = writeln!(query.text, "(declare-const {name} {sort:?})");
                    name
                }
                Term::Apply(_, parts)
                    if let Some(part) = parts.iter().find(|it| !query.names.contains_key(it)) =>
                {
                    pending.push(*part);
                    continue;
                }
                Term::Apply(text, parts) => {
                    let (name, mut pieces) = (format!("t{}", query.names.len()), text.split('$'));
                    let mut body = pieces.next()?.to_string();
                    for (digit, rest) in pieces.map(|piece| piece.split_at(1)) {
                        body.extend([&query.names[&parts[digit.parse::<usize>().ok()?]], rest]);
                    }
                    _ = writeln!(query.text, "(define-fun {name} () {sort:?} {body})");
                    name
                }
            };
            query.names.insert(id, name);
            pending.pop();
        }
        query.names.get(&whole).cloned()
    }
}
