//! What the oracle, our optimized engines, planted faults and outside evaluators have in common.

use agoracle_syntax::{Case, Outcome};

/// An evaluator of one kind of case: of `.ag` grammars, unless another is named.
pub trait Engine<C = Case> {
    /// What reports call it.
    fn name(&self) -> String;

    /// Runs the script on a fresh copy of the tree, keeping caches from one question to the next.
    fn run(&mut self, case: &C) -> Result<Run, Failure>;
}

/// What an engine made of a case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// One for each question of the script.
    pub outcomes: Vec<Outcome>,
    /// How many times an equation of a declared attribute was started, if the engine counts.
    pub equations: Option<u64>,
}

impl Run {
    pub fn new(outcomes: Vec<Outcome>) -> Self {
        Run { outcomes, equations: None }
    }

    pub fn with_equations(self, equations: u64) -> Self {
        Run { equations: Some(equations), ..self }
    }
}

/// Why an engine has no outcomes for a case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The case needs something that the engine does not claim. It is skipped and counted.
    Unsupported(String),
    /// A crash, a hang or a reply that makes no sense. It is a finding.
    Broken(String),
}
