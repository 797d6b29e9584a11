//! The optimized evaluator, as an engine.

use crate::{Engine, Failure, Run};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_evaluator::treewalk::Treewalk;
use agoracle_syntax::classical::Classical;
use agoracle_syntax::{Action, Case, Limits, NodeId, NodeRef, Outcome, Question, edit_in_place};
use std::borrow::Cow;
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

    /// Hands over each outcome as soon as it is known, by treewalk plans where they win. Plans run
    /// equations that nobody demanded, so a [`Run`], which is held to its count, never takes them.
    pub fn answer_each(&mut self, case: &Case, take: impl FnMut(Outcome)) {
        let limits = self.limits;
        match plans_that_win(case) {
            Some(plans) => by_plans(&plans, case, limits, self.evaluator(case), take),
            None => _ = self.on_demand(case, take),
        }
    }

    fn evaluator(&mut self, case: &Case) -> Evaluator<'_> {
        self.program.take_if(|program| !Arc::ptr_eq(program.grammar(), &case.grammar));
        let program = self.program.get_or_insert_with(|| Program::new(case.grammar.clone()));
        Evaluator::new(program, self.limits)
    }

    /// Gives the number of equations run.
    fn on_demand(&mut self, case: &Case, mut take: impl FnMut(Outcome)) -> u64 {
        let mut evaluator = self.evaluator(case);
        match case.has_edits() {
            true => evaluator.load_editable(&case.tree),
            false => evaluator.load(&case.tree),
        }
        // The edits are made on a tree of our own too, but only when the evaluator needs that.
        let (mut tree, mut pending, mut equations) = (Cow::Borrowed(&case.tree), Vec::new(), 0);
        for action in &case.script {
            match action {
                Action::Ask(question) => take(evaluator.ask(question)),
                Action::Edit(edit) => {
                    evaluator.edit(edit);
                    pending.push(edit);
                }
            }
            if evaluator.is_cluttered() {
                for edit in pending.drain(..) {
                    let edited = edit_in_place(&case.grammar.shape, tree.to_mut(), edit);
                    edited.expect("the edits of a well-formed case apply");
                }
                equations += evaluator.equations();
                evaluator.load_editable(&tree);
            }
        }
        equations + evaluator.equations()
    }
}

/// On a smaller tree, planning costs more than it saves.
const FEWEST_NODES_FOR_PLANS: usize = 20_000;
/// Plans evaluate what nobody asked for too, so they get only a budget that is linear in the tree.
const STEPS_PER_NODE: u64 = 100;

/// Treewalk plans, if the grammar has them and the questions are about most of a large tree.
pub fn plans_that_win(case: &Case) -> Option<Treewalk> {
    let nodes = case.tree.nodes().len();
    if nodes < FEWEST_NODES_FOR_PLANS || case.has_edits() {
        return None;
    }
    let below = |question| Some(case.tree.descendants(input_node(question)?).len());
    if case.questions().map(below).sum::<Option<usize>>()? < nodes / 2 {
        return None;
    }
    Treewalk::new(&Classical::of(&case.grammar).ok()?, nodes as u64 * STEPS_PER_NODE).ok()
}

fn input_node(question: &Question) -> Option<NodeId> {
    if let NodeRef::Input(node) = question.at { Some(node) } else { None }
}

/// What the plans leave open is evaluated on demand, with the whole budget.
fn by_plans(
    plans: &Treewalk,
    case: &Case,
    limits: Limits,
    mut evaluator: Evaluator,
    mut take: impl FnMut(Outcome),
) {
    let steps = limits.steps.min(case.tree.nodes().len() as u64 * STEPS_PER_NODE);
    let mut decorated = plans.evaluate(&case.tree, Limits { steps, ..limits });
    let mut is_loaded = false;
    for question in case.questions() {
        let instance = case.grammar.attribute_named(&question.attr).zip(input_node(question));
        take(match instance.map(|(attr, node)| decorated.outcome(attr, node)) {
            None | Some(Outcome::Limit(_)) => {
                if !std::mem::replace(&mut is_loaded, true) {
                    evaluator.load(&case.tree);
                }
                evaluator.ask(question)
            }
            Some(known) => known,
        });
    }
}

impl Engine for Fast {
    fn name(&self) -> String {
        "fast".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        let mut outcomes = Vec::with_capacity(case.script.len());
        let equations = self.on_demand(case, |outcome| outcomes.push(outcome));
        Ok(Run::new(outcomes).with_equations(equations))
    }
}
