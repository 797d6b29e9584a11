//! The optimized evaluator, as an engine.

use crate::{Engine, Failure, Run};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_syntax::{Action, Case, Limits, Outcome};
use std::sync::Arc;

pub struct Fast {
    limits: Limits,
    /// That of the latest case, since many cases in a row often share a grammar.
    program: Option<Program>,
}

impl Fast {
    pub fn new(limits: Limits) -> Fast {
        Fast { limits, program: None }
    }

    /// Hands over each outcome as soon as it is known, and gives the number of equations run.
    pub fn answer_each(&mut self, case: &Case, mut take: impl FnMut(Outcome)) -> u64 {
        self.program.take_if(|program| !Arc::ptr_eq(program.grammar(), &case.grammar));
        let program = self.program.get_or_insert_with(|| Program::new(case.grammar.clone()));
        let mut evaluator = Evaluator::new(program, self.limits);
        match case.has_edits() {
            true => evaluator.load_editable(&case.tree),
            false => evaluator.load(&case.tree),
        }
        for action in &case.script {
            match action {
                Action::Ask(question) => take(evaluator.ask(question)),
                Action::Edit(edit) => evaluator.edit(edit),
            }
        }
        evaluator.equations()
    }
}

impl Engine for Fast {
    fn name(&self) -> String {
        "fast".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        let mut outcomes = Vec::with_capacity(case.script.len());
        let equations = self.answer_each(case, |outcome| outcomes.push(outcome));
        Ok(Run::new(outcomes).with_equations(equations))
    }
}
