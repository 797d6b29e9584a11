//! A plain evaluator of `.ag` into which faults are planted, to measure what the fuzzer finds.
//!
//! It shares nothing with the optimized evaluator. With no fault it also tells how much work a
//! case needs, and answers cases that are too large for the oracle.

mod crossing;
mod demand;
mod edits;
mod eval;
mod fault;
mod fixed_point;
mod forest;
pub mod indexical;
mod layer;

pub use crossing::{Crossing, Part, Read};
pub use fault::Fault;
pub use fixed_point::Doubt;
pub use forest::Val;
pub use layer::{Followed, Layer, Plain};

use agoracle_oracle::{Engine, Failure, Run};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Action, Case, Limits, Outcome, Question, Tree};
use demand::Evaluator;
use itertools::Itertools;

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
    /// Of its most doubtful fixed point.
    pub doubt: Doubt,
    /// One for each question.
    pub reach: Vec<Reach>,
    /// The `features` and `operators` that were evaluated, each under that word.
    pub fired: Vec<(&'static str, &'static str)>,
    pub crossed: Vec<Crossing>,
    /// Over all questions.
    pub steps: u64,
    /// The most demands in progress at once, where each item of a comprehension is one.
    pub deepest: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    /// The most attributes and functions in progress at once.
    pub depth: usize,
    /// Whether it read a field or an attribute of a node other than the one asked.
    pub reads_other_node: bool,
}

impl Observed {
    /// Whether sound evaluators may differ on it.
    pub fn is_irregular(&self) -> bool {
        self.doubt == Doubt::Order
    }

    pub fn crosses(&self, cell: Crossing) -> bool {
        self.crossed.iter().any(|one| one.has(cell))
    }

    /// Whether a cycle had several circular occurrences, so that engines iterate in other orders.
    pub fn nests_fixed_points(&self) -> bool {
        self.fired.contains(&("features", "nested fixed points"))
    }
}

/// What one question takes on a fresh tree.
pub struct Trace {
    pub outcome: Outcome,
    /// In any round, and in order.
    pub reads: Vec<Read>,
    /// The first of the occurrences that it demanded, as far as a question can name them.
    pub demands: Vec<Question>,
    /// The most mechanisms on one chain of demands.
    pub crosses: usize,
    pub reach: Reach,
    pub steps: u64,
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
        let mut evaluator = Evaluator::new(&case.grammar, &case.tree, self.fault, self.limits);
        evaluator.tracks_facts = case.has_edits();
        evaluator.notes_reads = case.has_edits();
        let (mut outcomes, mut reach, mut steps) = (vec![], vec![], 0);
        for action in &case.script {
            match action {
                Action::Edit(edit) => evaluator.edit(edit),
                Action::Ask(question) => {
                    let outcome = evaluator.outcome(question);
                    let outcome =
                        outcome.ok_or_else(|| Failure::Broken("its stack overflowed".into()))?;
                    let has_failed = matches!(outcome, Outcome::Error(..) | Outcome::Cycle(_));
                    evaluator.passage.end_question(has_failed);
                    steps += evaluator.steps;
                    reach.push(evaluator.reach);
                    outcomes.push(outcome);
                }
            }
        }
        let Evaluator { equations, circular_occurrences, doubt, deepest, .. } = evaluator;
        let fired = evaluator.fired.into_iter().unique().collect();
        let crossed = evaluator.passage.crossed.into_iter().sorted().collect();
        Ok(Observed {
            outcomes,
            equations,
            circular_occurrences,
            doubt,
            reach,
            fired,
            crossed,
            steps,
            deepest,
        })
    }

    pub fn trace(grammar: &Grammar, tree: &Tree, question: &Question, steps: u64) -> Trace {
        let mut evaluator = Evaluator::new(grammar, tree, None, Limits { steps, ..Limits::SEARCH });
        (evaluator.notes_reads, evaluator.demands) = (true, Some(vec![]));
        let outcome = evaluator.outcome(question).expect("only a fault overflows");
        let reads = evaluator.passage.reads.iter().map(|one| one.0).sorted().dedup().collect();
        evaluator.passage.end_question(false);
        let crosses = evaluator.passage.crossed.iter().map(|one| one.parts().count()).max();
        let Evaluator { demands, reach, steps, .. } = evaluator;
        let (demands, crosses) = (demands.unwrap_or_default(), crosses.unwrap_or(0));
        Trace { outcome, reads, demands, crosses, reach, steps }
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
