//! The answer of a TYPOL program, and its proof.

use crate::cli::output::{self, Exit, say};
use agoracle_semantics::typol::{ProofLine, Search};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::data::Scope;
use agoracle_syntax::typol::Program;
use agoracle_syntax::{NodeRef, Outcome, Question, Tree, Value};
use itertools::Itertools;
use serde_json::json;

/// What an answer is called, here and in the constructed grammar.
pub const RESULT: &str = "result";

/// A proof that is deeper than this is shown with numbers in place of more indentation.
const DEEPEST_INDENT: usize = 40;

pub fn answer(
    program: &Program,
    tree: &Tree,
    outcome: &Outcome,
    search: Option<&Search>,
    json: bool,
) -> Exit {
    let scope = Scope::new(&program.grammar, tree);
    let question =
        Question { at: NodeRef::Input(Tree::ROOT), attr: RESULT.into(), args: Vec::new() };
    let failure =
        search.and_then(Search::failure).filter(|_| matches!(outcome, Outcome::Error(..)));
    match outcome {
        _ if json => {
            let mut line = scope.answer_json(&question, outcome);
            if let Outcome::Value(value) = outcome {
                line["value"] = program.terms.json(&scope, value, &program.declared_answer());
            }
            if let Some(failure) = failure {
                let rule = &program.rules[failure.rule];
                let written = &rule.written[failure.premise];
                let (at, place) = (scope.path(&failure.at), written.span.to_string());
                line["failed"] =
                    json!({"rule": rule.name, "premise": written.text, "at": at, "place": place});
            }
            say!("{line}");
        }
        Outcome::Value(value) => {
            let value = program.terms.text(&scope, value, &program.declared_answer());
            say!("{} = {value}", scope.question_text(&question))
        }
        other => say!("{}: {}", scope.question_text(&question), scope.outcome_text(other)),
    }
    Exit::of_outcomes([outcome])
}

pub fn trace(program: &Program, tree: &Tree, mut search: Search, json: bool) -> Exit {
    let outcome = search.outcome();
    let proof = if matches!(outcome, Outcome::Value(_)) { search.proof() } else { Vec::new() };
    let scope = Scope::new(&program.grammar, tree);
    for line in proof.iter().take_while(|_| !output::is_closed()) {
        say!(
            "{}",
            if json {
                line_json(program, &scope, line)
            } else {
                line_text(program, &scope.brief(), line)
            }
        );
    }
    answer(program, tree, &outcome, Some(&search), json)
}

fn line_json(program: &Program, scope: &Scope, line: &ProofLine) -> String {
    let types = &program.judgements[line.judgement].declared;
    let value = |(value, ty): (&Option<Value>, &Ty)| {
        value.as_ref().map_or(json!({"unbound": true}), |it| program.terms.json(scope, it, ty))
    };
    let line = json!({
        "depth": line.depth,
        "rule": program.rules[line.rule].name,
        "inherited": line.inherited.iter().zip(&types.inherited).map(value).collect_vec(),
        "subject": value((&line.subject, &types.subject)),
        "synthesized": line.synthesized.iter().zip(&types.synthesized).map(value).collect_vec(),
    });
    line.to_string()
}

pub(super) fn indent(depth: usize) -> String {
    let number = if depth > DEEPEST_INDENT { format!("[{depth}] ") } else { String::new() };
    "  ".repeat(depth.min(DEEPEST_INDENT)) + &number
}

fn line_text(program: &Program, scope: &Scope, line: &ProofLine) -> String {
    let types = &program.judgements[line.judgement].declared;
    let value = |(value, ty): (&Option<Value>, &Ty)| {
        value.as_ref().map_or("_".into(), |value| program.terms.text(scope, value, ty))
    };
    let mut text = indent(line.depth);
    text += &format!("({}) ", program.rules[line.rule].name);
    if !line.inherited.is_empty() {
        text +=
            &format!("{} ", line.inherited.iter().zip(&types.inherited).map(value).format(", "));
    }
    text += &format!("|- {}", value((&line.subject, &types.subject)));
    if !line.synthesized.is_empty() {
        text += &format!(
            " : {}",
            line.synthesized.iter().zip(&types.synthesized).map(value).format(", ")
        );
    }
    text
}
