//! The order in which the premises of a rule are taken.

use super::{Goal, Premise, Role, Rule, VarId, variables_of};
use itertools::Itertools;
use std::collections::HashSet;

/// Sorts the premises by the flow of their variables, and otherwise as they are written.
/// Notes where variables have no source, or depend on themselves. A logic variable may do both.
pub fn schedule(rule: &mut Rule) {
    let mut known: HashSet<_> = variables_of(rule.conclusion.given()).into_iter().collect();
    let given: HashSet<_> = rule.premises.iter().flat_map(|premise| premise.goal.gives()).collect();
    let needed = rule.premises.iter().flat_map(|premise| premise.goal.needs());
    let needed = needed.chain(variables_of(&rule.conclusion.synthesized)).unique();
    let sourceless = needed.filter(|v| !known.contains(v) && !given.contains(v)).collect_vec();
    rule.unsafe_variables = sourceless.iter().copied().filter(|&v| !rule.is_logical(v)).collect();
    known.extend(sourceless);

    let mut waiting = std::mem::take(&mut rule.premises);
    while !waiting.is_empty() {
        let first_ready = |may_lack: &dyn Fn(&Goal, VarId) -> bool| {
            waiting.iter().position(|Premise { goal, .. }| {
                let is_there =
                    |&v: &VarId| known.contains(&v) || rule.is_logical(v) && may_lack(goal, v);
                goal.needs().iter().all(is_there)
            })
        };
        let is_written = |premise: &Premise| {
            matches!(premise.goal, Goal::Sequent(_) | Goal::Apply { role: Role::Definition, .. })
        };
        let ready = first_ready(&|goal, v| goal.gives().contains(&v));
        let ready = ready.or_else(|| first_ready(&|_, _| true));
        rule.is_circular |= ready.is_none();
        let next =
            waiting.remove(ready.or_else(|| waiting.iter().position(is_written)).unwrap_or(0));
        known.extend(next.goal.gives());
        rule.premises.push(next);
    }
}
