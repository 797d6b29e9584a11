//! The order in which the premises of a rule are taken.

use super::{Goal, Premise, Role, Rule, variables_of};
use itertools::Itertools;
use std::collections::HashSet;

/// Sorts the premises by the flow of their variables, and otherwise as they are written.
/// Notes where variables have no source, or depend on themselves.
pub(super) fn schedule(rule: &mut Rule) {
    let mut known: HashSet<_> = variables_of(rule.conclusion.given()).into_iter().collect();
    let given: HashSet<_> = rule.premises.iter().flat_map(|premise| premise.goal.gives()).collect();
    let needed = rule.premises.iter().flat_map(|premise| premise.goal.needs());
    let needed = needed.chain(variables_of(&rule.conclusion.synthesized)).unique();
    rule.unsafe_variables = needed.filter(|v| !known.contains(v) && !given.contains(v)).collect();
    known.extend(&rule.unsafe_variables);

    let mut waiting = std::mem::take(&mut rule.premises);
    while !waiting.is_empty() {
        let is_ready = |premise: &Premise| premise.goal.needs().iter().all(|v| known.contains(v));
        let is_written = |premise: &Premise| {
            matches!(premise.goal, Goal::Sequent(_) | Goal::Apply { role: Role::Definition, .. })
        };
        let ready = waiting.iter().position(is_ready);
        rule.is_circular |= ready.is_none();
        let next =
            waiting.remove(ready.or_else(|| waiting.iter().position(is_written)).unwrap_or(0));
        known.extend(next.goal.gives());
        rule.premises.push(next);
    }
}
