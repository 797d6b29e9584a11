//! Plain LR parsing, for as long as there is only one thing to do.

use super::scanner::Tokens;
use super::table::{Action, Table};
use super::{Cfg, Step};

/// At a conflict, an error or a loop of reductions, gives how many steps came before.
pub(super) fn parse(cfg: &Cfg, table: &mut Table, tokens: &Tokens) -> Result<Vec<Step>, usize> {
    let mut steps = Vec::new();
    let mut states = vec![Table::START];
    let mut token = 0;
    while steps.len() < super::forest::allowance(token) {
        match only_action(cfg, table, states[states.len() - 1], tokens.terminals(token)) {
            None => return Err(steps.len()),
            Some((Action::Accept, _)) => return Ok(steps),
            Some((Action::Shift(target), terminal)) => {
                steps.push(tokens.step(token, terminal));
                states.push(target);
                token += 1;
            }
            Some((Action::Reduce(index), _)) => {
                let production = &cfg.productions[index as usize];
                steps.push(Step::Reduce(index));
                states.truncate(states.len() - production.right.len());
                states.push(table.goto(cfg, states[states.len() - 1], production.left));
            }
        }
    }
    Err(0)
}

#[inline]
fn only_action(
    cfg: &Cfg,
    table: &mut Table,
    state: u32,
    terminals: &[u32],
) -> Option<(Action, u32)> {
    let mut only = None;
    for &terminal in terminals {
        for &action in table.actions(cfg, state, terminal) {
            if only.get_or_insert((action, terminal)).0 != action {
                return None;
            }
        }
    }
    only
}
