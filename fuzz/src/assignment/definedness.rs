//! Whether a system is weakly and strongly defined (section 4.1): by its automaton where it has
//! one, and otherwise for as many small trees as the budget allows.

use crate::trees::Space;
use agoracle_evaluator::assignment::{TwoPhase, Witnesses};
use agoracle_oracle::assignment::decide;
use agoracle_semantics::assignment::solve;
use agoracle_syntax::assignment::{Instance, Solved, System};
use agoracle_syntax::{Budget, Limits, Outcome};

/// The share of the budget that each enumerated tree is taken to use.
const STEPS_PER_TREE: u64 = 10_000;

pub struct Definedness {
    /// Unless they say that the search was stopped, they cover all inputs.
    pub witnesses: Witnesses,
    /// Why there is no automaton, and how many trees were tried in its place. Their numbers and
    /// strings are a sample.
    pub sampled: Option<(String, u64)>,
}

pub fn definedness(system: &System, limits: Limits) -> Definedness {
    let reason = match decide(system, limits) {
        Ok(witnesses) => return Definedness { witnesses, sampled: None },
        Err(reason) => reason,
    };
    let (space, two_phase) = (Space::of_grammars(&[&system.grammar]), TwoPhase::new(system));
    let each = Limits { steps: limits.steps.min(100 * STEPS_PER_TREE), ..limits };
    let (mut witnesses, mut trees, mut covered) = (Witnesses::default(), 0, 0);
    let mut stop = Outcome::Limit(Budget::Steps);
    while let Some(tree) = space.nth(trees.into()) {
        covered = tree.size() - 1;
        if trees >= limits.steps / STEPS_PER_TREE {
            break;
        }
        trees += 1;
        let instance = Instance::new(system, &tree);
        match two_phase.as_ref().map_or_else(
            || solve(&instance, each, true),
            |solver| solver.solve(&instance, each, true),
        ) {
            Solved::Assigned(_, Some(count)) if !count.is_one() => {
                _ = witnesses.without_unique_assignment.get_or_insert(tree.clone())
            }
            Solved::Assigned(..) => {}
            Solved::Unmet(_) => {
                witnesses.without_unique_assignment.get_or_insert(tree.clone());
                witnesses.without_assignment = Some(tree);
                break;
            }
            Solved::Undetermined(_) => break,
            Solved::Stopped(_) if instance.equations().is_err() => {
                witnesses.circular = Some(tree);
                break;
            }
            Solved::Stopped(outcome) => {
                stop = outcome;
                break;
            }
        }
        covered = tree.size();
    }
    witnesses.stopped = Some((stop, covered));
    Definedness { witnesses, sampled: Some((reason, trees)) }
}
