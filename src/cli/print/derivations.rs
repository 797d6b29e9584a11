//! What a van Wijngaarden grammar derives, and how.

use super::proof::indent;
use crate::cli::output::{self, Exit, note, say};
use agoracle_evaluator::wgrammar::Forest;
use agoracle_syntax::wgrammar::{Grammar, Hyperrule, Notion, Piece, SYMBOL, Ways};
use agoracle_syntax::{Budget, ErrorCode, Limits};
use itertools::Itertools;
use serde_json::json;

pub struct Asked {
    pub grammar: Grammar,
    pub question: Hyperrule,
    pub sentence: Vec<String>,
    pub limits: Limits,
}

pub struct Found {
    pub notions: Vec<String>,
    /// Of their derivations, if that was asked for.
    pub count: Option<Ways>,
    /// Why there may be more. A search that has found enough counts as out of steps.
    pub stopped: Option<Budget>,
}

impl Found {
    /// With limits, the derivations are counted.
    pub fn in_forest(forest: &Forest, counting: Option<Limits>) -> Found {
        let notions = forest.roots.iter().map(|&root| forest.notion(root).into()).collect();
        let stopped = forest.stopped.or((!forest.is_complete).then_some(Budget::Steps));
        match counting.map(|limits| forest.counts(limits)).transpose() {
            Ok(counts) => {
                Found { notions, count: counts.map(|all| all.into_iter().sum()), stopped }
            }
            Err(budget) => Found { notions: Vec::new(), count: None, stopped: Some(budget) },
        }
    }
}

pub fn report(asked: &Asked, Found { notions, count, stopped }: Found, json: bool) -> Exit {
    let what = if asked.sentence.is_empty() { "the empty string" } else { "the input" };
    match (&count, stopped) {
        (_, Some(budget))
            if notions.is_empty() || count.as_ref().is_some_and(|it| *it != Ways::Infinite) =>
        {
            match json {
                true => say!("{}", json!({"outcome": "limit", "budget": budget.name()})),
                false => say!(
                    "limit: the replacements that were tried do not settle it; {} raises the budget",
                    budget.flag()
                ),
            }
            return Exit::Unknown;
        }
        _ if notions.is_empty() => {
            let (code, message) = (
                ErrorCode::NoProof.name(),
                format!("`{}` does not derive {what}", asked.question.head.text),
            );
            let mut line = json!({"outcome": "error", "code": code, "message": message});
            count.iter().for_each(|_| line["count"] = 0.into());
            match json {
                true => say!("{line}"),
                false => {
                    say!("{}error ({code}): {message}", if count.is_some() { "0\n" } else { "" })
                }
            }
            return Exit::Finding;
        }
        (Some(count), _) if json => {
            let small = count.clone().finite().map(|it| u32::try_from(&it).map_err(|_| it));
            let count = match small {
                Some(Ok(small)) => json!(small),
                Some(Err(large)) => json!({"num": large.to_string()}),
                None => json!("infinite"),
            };
            say!("{}", json!({"outcome": "value", "count": count}));
        }
        (Some(count), _) => say!("{count}"),
        (None, _) => {
            for notion in notions
                .iter()
                .sorted_by_key(|it| (it.len(), *it))
                .take_while(|_| !output::is_closed())
            {
                let notion = asked.grammar.spelt(notion);
                match json {
                    true => say!("{}", json!({"outcome": "value", "notion": notion})),
                    false => say!("`{notion}` derives {what}"),
                }
            }
            if stopped.is_some() && !asked.question.variables.is_empty() {
                note!("note: the search was not complete, so there may be more");
                return Exit::Unknown;
            }
        }
    }
    Exit::Holds
}

/// One derivation: each notion, then those of its members.
pub fn trace(asked: &Asked, forest: &Forest, json: bool) -> Exit {
    let Some(&root) = forest.roots.first() else {
        return report(asked, Found::in_forest(forest, None), json);
    };
    let mut pending = vec![(root, 0)];
    // A derivation may use one notion so often that it is far larger than its forest.
    for _ in 0..asked.limits.steps / 1_000 {
        let Some((item, depth)) = pending.pop().filter(|_| !output::is_closed()) else {
            return Exit::Holds;
        };
        let notion = asked.grammar.spelt(forest.notion(item));
        match json {
            true => say!("{}", json!({"depth": depth, "notion": notion})),
            false => say!("{}{notion}", indent(depth)),
        }
        pending.extend(forest.members(item).iter().rev().map(|&member| (member, depth + 1)));
    }
    note!("note: the derivation goes on; {} raises the budget", Budget::Steps.flag());
    Exit::Unknown
}

/// `check`
pub fn summary(grammar: &Grammar, json: bool) -> Exit {
    let (finite, infinite): (Vec<_>, Vec<_>) =
        grammar.metanotions.iter().partition(|one| one.is_finite);
    let [finite, infinite] =
        [finite, infinite].map(|all| all.iter().map(|one| &*one.name).collect_vec());
    let is_blind = |member: &&Notion| {
        let may_be_terminal =
            !matches!(member.pieces.last(), Some(Piece::Marks(it)) if !it.ends_with(SYMBOL));
        !may_be_terminal && !grammar.has_rule_for(member)
    };
    let blind = grammar.rules.iter().flat_map(|rule| &rule.members).filter(is_blind).collect_vec();
    let has_terminals = grammar.terminal().is_some();
    if json {
        let blind =
            blind.iter().map(|one| json!({"member": one.text, "place": one.span.to_string()}));
        let report = json!({
            "hyperrules": grammar.rules.len(),
            "finite": finite,
            "infinite": infinite,
            "terminals": has_terminals,
            "without_rule": blind.collect_vec(),
        });
        say!("{report}");
    } else {
        blind
            .iter()
            .for_each(|one| say!("no hyperrule is for the member `{}` ({})", one.text, one.span));
        say!("hyperrules: {}", grammar.rules.len());
        for (what, names) in [("finite", finite), ("infinite", infinite)] {
            say!("{what} metanotions: {}", names.into_iter().pad_using(1, |_| "none").format(", "));
        }
        say!("terminals: {}", if has_terminals { "yes" } else { "none" });
    }
    if blind.is_empty() { Exit::Holds } else { Exit::Finding }
}
