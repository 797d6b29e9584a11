//! `check`: whether a system is weakly and strongly defined.

use crate::cli::output::{Exit, say};
use agoracle_evaluator::assignment::why_no_two_phases;
use agoracle_fuzz::assignment::Definedness;
use agoracle_syntax::assignment::System;
use agoracle_syntax::{Outcome, Tree, data};
use serde_json::json;

/// Why neither the two phases nor value numbers can solve a system.
pub fn why_backtracking(system: &System) -> Option<String> {
    let Some(unknown) = system.unknown() else {
        let name = &why_no_two_phases(system)?.name;
        return Some(format!(
            "`{name}` is fixed from above, depends on a choice and restricts it, and has no domain"
        ));
    };
    let chosen = system.attributes.iter().find(|one| one.domain.is_some())?;
    Some(format!("`{}` has a domain to choose from, and `{}` has none", chosen.name, unknown.name))
}

pub fn report(
    system: &System,
    Definedness { witnesses, sampled }: Definedness,
    json: bool,
) -> Exit {
    let (shape, concrete) = (&system.grammar.shape, &system.grammar.concrete);
    let source = |tree: &Tree| {
        concrete.print(shape, tree).map(|printed| printed.text.trim_end().to_string())
    };
    let is_complete = witnesses.stopped.is_none() && witnesses.circular.is_none();
    let is_unique_unmet = witnesses.without_assignment == witnesses.without_unique_assignment;
    let classes = [
        ("weakly-defined", &witnesses.without_assignment, "no assignment"),
        (
            "strongly-defined",
            &witnesses.without_unique_assignment,
            if is_unique_unmet { "no assignment" } else { "several assignments" },
        ),
    ];
    let holds = |witness: &Option<Tree>| {
        if witness.is_some() { Some(false) } else { is_complete.then_some(true) }
    };
    let backtracks = why_backtracking(system);
    let runs_by = match (&backtracks, system.unknown()) {
        (Some(_), _) => "backtracking",
        (None, Some(_)) => "value-numbers",
        (None, None) => "two-phase",
    };

    if json {
        let shown = |tree: &Option<Tree>| {
            tree.as_ref().map(|tree| json!({"term": data::term(shape, tree), "source": source(tree), "nodes": tree.size()}))
        };
        let held = classes.iter().filter(|(_, witness, _)| holds(witness) == Some(true));
        let report = json!({
            "classes": held.map(|(name, ..)| name).collect::<Vec<_>>(),
            "weakly_defined": holds(&witnesses.without_assignment),
            "strongly_defined": holds(&witnesses.without_unique_assignment),
            "without_assignment": shown(&witnesses.without_assignment),
            "without_unique_assignment": shown(&witnesses.without_unique_assignment),
            "circular": shown(&witnesses.circular),
            "states": sampled.is_none().then_some(witnesses.states),
            "sampled": sampled.as_ref().map(|(reason, trees)| json!({"reason": reason, "trees": trees})),
            "covered_up_to": witnesses.stopped.as_ref().map(|(_, covered)| covered),
            "runs_by": runs_by,
        });
        say!("{report}");
    } else {
        let show = |tree: &Tree| {
            say!("    {}", data::term(shape, tree));
            source(tree).iter().flat_map(|text| text.lines()).for_each(|line| say!("    {line}"));
        };
        let smallest =
            if sampled.is_some() { "the smallest tree found" } else { "a smallest tree" };
        for (name, witness, what) in classes {
            let name = name.replace('-', " ");
            match (witness, &witnesses.stopped) {
                (Some(tree), _) => {
                    say!("{name}: no; {smallest} with {what} has size {}:", tree.size());
                    show(tree);
                }
                (None, _) if is_complete => say!("{name}: yes, on all trees"),
                (None, Some((_, covered))) => {
                    say!("{name}: not decided; it held on the trees tried, up to size {covered}")
                }
                (None, None) => say!("{name}: not decided"),
            }
        }
        if let Some(tree) = &witnesses.circular {
            say!("circular: equations depend on each other in a tree of size {}:", tree.size());
            show(tree);
        }
        match (&sampled, &witnesses.stopped) {
            (Some((reason, trees)), _) => {
                say!("no tree automaton, since {reason}; {trees} trees were tried")
            }
            (None, Some((Outcome::Limit(budget), _))) => {
                say!("automaton states: {} when {} was reached", witnesses.states, budget.flag())
            }
            (None, Some(_)) => {
                say!("automaton states: {} when a function did not end", witnesses.states)
            }
            (None, None) => say!("automaton states: {}", witnesses.states),
        }
        if let Some(why) = backtracks {
            say!("solved by backtracking, since {why}");
        }
    }
    match witnesses.without_unique_assignment.is_some() || witnesses.circular.is_some() {
        true => Exit::Finding,
        false if is_complete => Exit::Holds,
        false => Exit::Unknown,
    }
}
