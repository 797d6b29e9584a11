//! `check`: names, Definition 5.5, and the dimensions in which each attribute can vary.

use crate::cli::args::CheckArgs;
use crate::cli::output::{Done, Exit, note, say};
use agoracle_semantics::indexical::dimensions::{self, Dimension, Dimensions, LAST_TIME};
use agoracle_syntax::indexical::{self, Grammar, print};
use itertools::Itertools;
use serde_json::{Map, json};

pub fn check(args: &CheckArgs, json: bool) -> Done {
    // Loading refuses a name that is defined nowhere, and definitions that can meet.
    let (found, classes, unused) = if indexical::is_program(&args.grammar) {
        (dimensions::of_program(&indexical::load_program(&args.grammar)?), vec![], vec![])
    } else {
        let grammar = indexical::load_grammar(&args.grammar)?;
        (dimensions::of_grammar(&grammar), vec!["consistent"], unused(&grammar))
    };
    if json {
        let entry = |(name, varies): &(_, Dimensions)| (format!("{name}"), json!(names(varies)));
        let attributes: Map<_, _> = found.variables.iter().map(entry).collect();
        let result = names(&found.result);
        say!(
            "{}",
            json!({"classes": classes, "result": result, "dimensions": attributes, "unused": unused})
        );
        return Ok(Exit::Holds);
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
    say!("deadlocks are not decided; `agoracle fuzz FILE --deny cycle` looks for one");
    Ok(Exit::Holds)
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
