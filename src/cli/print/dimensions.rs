//! `check`: names, Definition 5.5, the dimensions in which each attribute can vary, and deadlocks.

use crate::cli::output::{Exit, note, say};
use agoracle_analysis::dimensions::{Dimension, Dimensionality, Dimensions, LAST_TIME};
use agoracle_fuzz::indexical::Deadlocks;
use agoracle_syntax::Diagnostics;
use agoracle_syntax::indexical::{Grammar, print};
use itertools::Itertools;
use serde_json::{Map, json};

/// A program has no `grammar`.
pub fn report(
    grammar: Option<&Grammar>,
    found: &Dimensionality,
    search: Result<Deadlocks, Diagnostics>,
    json: bool,
) -> Exit {
    // Loading refuses a name that is defined nowhere, and definitions that can meet.
    let (classes, unused) = grammar.map(|it| (vec!["consistent"], unused(it))).unwrap_or_default();
    let exit = match &search {
        Ok(Deadlocks { found: Some(_), .. }) => Exit::Finding,
        Ok(search) if search.is_conclusive() => Exit::Holds,
        _ => Exit::Unknown,
    };
    if json {
        let entry = |(name, varies): &(_, Dimensions)| (format!("{name}"), json!(names(varies)));
        let attributes: Map<_, _> = found.variables.iter().map(entry).collect();
        let result = names(&found.result);
        let search = search.unwrap_or_default();
        let deadlock = search
            .found
            .map(|it| json!({"term": it.term, "source": it.source, "detail": it.detail}));
        let report = json!({
            "classes": classes,
            "result": result,
            "dimensions": attributes,
            "unused": unused,
            "deadlock": deadlock,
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
    match search {
        Ok(search) => print_search(&search, !classes.is_empty()),
        Err(why) => {
            say!("deadlocks: not searched for: {}", why.0.iter().map(|it| &it.message).format("; "))
        }
    }
    exit
}

fn print_search(search: &Deadlocks, has_inputs: bool) {
    let Deadlocks { found, questions, limits, .. } = search;
    if let Some(found) = found {
        let input = format!(" in `{}`", found.source.as_ref().unwrap_or(&found.term).trim());
        return say!("deadlock{}:\n  {}", if has_inputs { &input } else { "" }, found.detail);
    }
    let verdict = if search.is_conclusive() { "none" } else { "left open; none" };
    let about = if has_inputs { "inputs and contexts" } else { "contexts" };
    say!("deadlocks: {verdict} in {questions} questions about random {about}");
    if *limits > 0 {
        say!("  {limits} ended in a limit, which may hide one");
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
