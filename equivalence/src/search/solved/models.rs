//! Asking the solver for values, and remembering what it said.

use super::terms::{Query, Sort};
use crate::solver::{Limit, Program, Sexp, Solver, Verdict};
use agoracle_syntax::Value;
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::time::Duration;

const LIMIT: Limit = Limit { work: Some(400_000), time: Duration::from_secs(2) };
/// A query that gets no answer counts for so many, since it has used all of its limit.
const FUTILE: u64 = 25;

#[derive(Clone)]
pub enum Model {
    /// For the query's unknowns, in its order.
    Values(Vec<Value>),
    None,
    Unknown,
}

pub struct Models {
    pub solver: Solver,
    known: FxHashMap<String, Model>,
    pub spent: u64,
}

impl Models {
    pub fn new(program: Program) -> Models {
        Models { solver: Solver::new(program), known: FxHashMap::default(), spent: 0 }
    }

    pub fn queries(&self) -> u64 {
        self.known.len() as u64
    }

    pub fn of(&mut self, query: &Query) -> Model {
        if let Some(model) = self.known.get(&query.text) {
            return model.clone();
        }
        self.solver.push();
        self.solver.send(&query.text);
        let model = match self.solver.check(LIMIT) {
            Verdict::Sat => self.values(query).map_or(Model::Unknown, Model::Values),
            Verdict::Unsat => Model::None,
            Verdict::Unknown(_) => Model::Unknown,
        };
        self.solver.pop();
        self.spent += if matches!(model, Model::Unknown) { FUTILE } else { 1 };
        self.known.insert(query.text.clone(), model.clone());
        model
    }

    fn values(&mut self, query: &Query) -> Option<Vec<Value>> {
        let value = |(at, (_, sort)): (usize, &(usize, Sort))| match (format!("x{at}"), sort) {
            (name, Sort::String) => self.solver.text(&name).ok().map(Value::text),
            (name, _) => number(self.solver.values(&[name]).ok()?.first()?).map(Value::number),
        };
        query.unknowns.iter().enumerate().map(value).collect()
    }
}

/// `None` for a root of a polynomial, which is no number of ours.
fn number(term: &Sexp) -> Option<RBig> {
    match (term.atom(), term.items()) {
        (Some(digits), _) => digits.strip_suffix(".0").unwrap_or(digits).parse().ok(),
        (_, [minus, size]) if minus.atom() == Some("-") => Some(-number(size)?),
        (_, [over, above, below]) if over.atom() == Some("/") => {
            Some(number(above)? / number(below).filter(|below| !below.is_zero())?)
        }
        _ => None,
    }
}
