//! A plain evaluator of `.ag` into which faults are planted, to measure what the fuzzer finds.
//!
//! It shares nothing with the optimized evaluator. With no fault it also tells how much work a
//! case needs, and answers cases that are too large for the oracle.

mod demand;
mod edits;
mod eval;
mod fault;
mod fixed_point;
mod forest;
pub mod indexical;

pub use fault::Fault;

use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::{Action, Case, Limits, Outcome};
use demand::{Evaluator, Stop};

/// The plain evaluator, with one fault or with none.
#[derive(Clone, Copy, Debug)]
pub struct Planted {
    pub fault: Option<Fault>,
    pub limits: Limits,
}

/// What the plain evaluator saw of a case.
#[derive(Clone, Debug, Default)]
pub struct Observed {
    pub outcomes: Vec<Outcome>,
    pub equations: u64,
    /// How many occurrences of circular attributes were demanded.
    pub circular_occurrences: u64,
    /// Some fixed point was not plainly monotone, or failed in a way that could depend on the
    /// order of iteration. Sound evaluators may then differ.
    pub irregular: bool,
    /// The `features` and `operators` that were evaluated, each under that word.
    pub fired: Vec<(&'static str, &'static str)>,
}

impl Planted {
    /// Room for the deepest trees that are generated.
    pub const LIMITS: Limits = Limits { steps: 5_000_000, depth: 200_000, ..Limits::SEARCH };

    /// All that [`Observed::fired`] can hold under `features`.
    pub const FEATURES: &[&str] = &[
        "attributes of grafts",
        "contributions",
        "edits",
        "edits that reach a cached value",
        "fixed points of several rounds",
        "functions",
        "grafts",
        "list indexes",
        "named trees",
        "nested fixed points",
        "parameters",
        "plain attributes on cycles",
        "position arms",
        "uncached attributes",
    ];

    pub fn new(fault: Fault) -> Planted {
        Planted { fault: Some(fault), limits: Self::LIMITS }
    }

    pub fn sound(limits: Limits) -> Planted {
        Planted { fault: None, limits }
    }

    pub fn observe(&self, case: &Case) -> Result<Observed, Failure> {
        let mut evaluator = Evaluator::new(case, self.fault, self.limits);
        let mut outcomes = vec![];
        for action in &case.script {
            match action {
                Action::Edit(edit) => evaluator.edit(edit),
                Action::Ask(question) => {
                    let outcome = match evaluator.ask(question) {
                        Ok(value) => {
                            Outcome::Value(value.map_nodes(&mut |n| evaluator.forest.export(*n)))
                        }
                        Err(Stop::With(outcome)) => outcome,
                        Err(Stop::Overflow) => {
                            return Err(Failure::Broken("its stack overflowed".into()));
                        }
                    };
                    outcomes.push(outcome);
                }
            }
        }
        let Evaluator { equations, circular_occurrences, irregular, fired, .. } = evaluator;
        let fired = fired.into_iter().collect();
        Ok(Observed { outcomes, equations, circular_occurrences, irregular, fired })
    }
}

impl Engine for Planted {
    fn name(&self) -> String {
        self.fault.map_or("plain", Fault::name).into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        let observed = self.observe(case)?;
        Ok(Run::new(observed.outcomes).with_equations(observed.equations))
    }
}
