//! `check`: names, Definition 5.5, the dimensions in which each attribute can vary, and deadlocks.

use super::contexts::{answer_json, outcome_lines};
use crate::cli::output::{Exit, note, say};
use agoracle_analysis::dimensions::{Dimension, Dimensionality, Dimensions, LAST_TIME};
use agoracle_fuzz::indexical::{Deadlocks, Searched, Witness};
use agoracle_syntax::Symbol;
use agoracle_syntax::indexical::{Grammar, print};
use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

/// A program has no `grammar`.
pub fn report(
    grammar: Option<&Grammar>,
    found: &Dimensionality,
    (deadlocks, search): (Deadlocks, Searched),
    json: bool,
) -> Exit {
    // Loading refuses a name that is defined nowhere, and definitions that can meet.
    let (classes, unused) = grammar.map(|it| (vec!["consistent"], unused(it))).unwrap_or_default();
    let (verdict, exit) = match &deadlocks {
        Deadlocks::None => ("none", Exit::Holds),
        Deadlocks::Found(_) => ("found", Exit::Finding),
        Deadlocks::Undecided(_) if search.is_conclusive() => ("undecided", Exit::Holds),
        Deadlocks::Undecided(_) => ("undecided", Exit::Unknown),
    };
    if json {
        let entry = |(name, varies): &(_, Dimensions)| (format!("{name}"), json!(names(varies)));
        let attributes: Map<_, _> = found.variables.iter().map(entry).collect();
        let result = names(&found.result);
        let (witness, through) = match &deadlocks {
            Deadlocks::None => (None, &[][..]),
            Deadlocks::Found(found) => (Some(witness_json(found, grammar.is_some())), &[][..]),
            Deadlocks::Undecided(through) => (None, &through[..]),
        };
        let report = json!({
            "classes": classes,
            "result": result,
            "dimensions": attributes,
            "unused": unused,
            "deadlock": verdict,
            "witness": witness,
            "through": through,
            "open": exit == Exit::Unknown,
            "questions": search.questions,
            "limits": search.limits,
        });
        say!("{report}");
        return exit;
    }
    for production in unused {
        note!("warning: no parse tree has the production `{production}`");
    }
    if classes.is_empty() {
        say!("every name is defined");
    } else {
        say!("consistent: no tree gives an attribute two definitions at one node");
    }
    let variables = found.variables.iter().map(|(name, varies)| (&**name, varies));
    let rows = [("the result", &found.result)].into_iter().chain(variables).collect_vec();
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    for (name, varies) in rows {
        if varies.is_empty() {
            say!("{name:width$}  is constant");
        } else {
            say!("{name:width$}  can vary in {}", names(varies).join(", "));
        }
    }
    match &deadlocks {
        Deadlocks::None => say!("deadlock: none; no demand can need itself"),
        Deadlocks::Found(found) => {
            let Witness { input, question, outcome } = &**found;
            let input = input.source.as_ref().unwrap_or(&input.term).trim();
            let input = grammar.map(|_| format!(" in `{input}`")).unwrap_or_default();
            say!("deadlock: found{input}, where {question} is a {}", outcome_lines(outcome))
        }
        Deadlocks::Undecided(through) => print_undecided(through, &search, grammar.is_some()),
    }
    exit
}

fn witness_json(Witness { input, question, outcome }: &Witness, has_input: bool) -> Json {
    let mut witness = answer_json(question, outcome);
    if has_input {
        (witness["term"], witness["source"]) = (json!(input.term), json!(input.source));
    }
    witness
}

fn print_undecided(through: &[Symbol], search: &Searched, has_inputs: bool) {
    match through {
        [] => say!("deadlock: undecided; the static test needs more than --max-steps allows"),
        _ => {
            let names = through.iter().format_with(", ", |name, f| f(&format_args!("`{name}`")));
            say!("deadlock: undecided; a cycle through some of {names} may not go back in time")
        }
    }
    if let Some(why) = &search.obstacle {
        return say!("  not searched for: {}", why.0.iter().map(|it| &it.message).format("; "));
    }
    let verdict = if search.is_conclusive() { "none" } else { "left open; none" };
    let about = if has_inputs { "inputs and contexts" } else { "contexts" };
    say!("  {verdict} in {} questions about random {about}", search.questions);
    if search.limits > 0 {
        say!("  {} ended in a limit, which may hide one", search.limits);
    }
}

fn unused(grammar: &Grammar) -> Vec<String> {
    let useful = grammar.useful_kinds();
    let unused = (0..).zip(grammar.ast.productions()).filter(|(kind, _)| !useful.contains(kind));
    unused.map(|(_, (left, right))| print::production(left, right)).collect()
}

fn names(dimensions: &Dimensions) -> Vec<String> {
    let name = |dimension: &Dimension| match *dimension {
        Dimension::Tree => "tree".into(),
        Dimension::Time(0) => "time".into(),
        Dimension::Time(LAST_TIME) => format!("time {LAST_TIME}+"),
        Dimension::Time(outer) => format!("time {outer}"),
        Dimension::Identifier => "identifier".into(),
    };
    dimensions.iter().map(name).collect()
}
