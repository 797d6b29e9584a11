//! Plain LR parsing, for as long as there is only one thing to do.

use super::scanner::Tokens;
use super::table::{Action, Table};
use super::{Cfg, Failure, Step};
use itertools::Itertools;

/// `None` if the text meets a conflict, or a loop of reductions.
pub(super) fn parse(
    cfg: &Cfg,
    table: &Table,
    tokens: &Tokens,
) -> Option<Result<Vec<Step>, Failure>> {
    let mut steps = Vec::new();
    let mut states = vec![table.start];
    let mut token = 0;
    while steps.len() < super::generalized::allowance(token) {
        let state = *states.last()?;
        let choices = tokens.terminals(token).iter().flat_map(|&terminal| {
            table.actions(state, terminal).iter().map(move |&action| (action, terminal))
        });
        match choices.dedup_by(|a, b| a.0 == b.0).at_most_one().ok()? {
            None => return Some(Err(Failure::Stuck { token, states: vec![state] })),
            Some((Action::Accept, _)) => return Some(Ok(steps)),
            Some((Action::Shift(target), terminal)) => {
                steps.push(tokens.step(token, terminal));
                states.push(target);
                token += 1;
            }
            Some((Action::Reduce(index), _)) => {
                let production = &cfg.productions[index as usize];
                steps.push(Step::Reduce(index));
                states.truncate(states.len() - production.right.len());
                states.push(table.goto(*states.last()?, production.left));
            }
        }
    }
    None
}
