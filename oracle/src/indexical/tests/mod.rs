mod budgets;
mod deadlock;
mod edits;
mod laws;
mod operators;
mod parallel;
mod thesis;
mod warehouse;

use super::{Eduction, Evaluator, Reference};
use crate::Engine;
use agoracle_syntax::indexical::{
    Context, Question, Subject, grammar_from_text, outcome_text, program_from_text,
};
use agoracle_syntax::{Limits, Outcome, Source};
use std::sync::Arc;

const ENGINES: [&dyn Evaluator; 2] = [&Reference, &Eduction];

fn program(text: &str) -> Subject {
    Subject::Program(Arc::new(program_from_text("test", text).unwrap()))
}

fn tree(grammar: &str, input: &str) -> Subject {
    let grammar = grammar_from_text("test", grammar).unwrap();
    let tree = grammar.parse(&Source::new("input", input)).unwrap();
    Subject::Tree(Arc::new(grammar), Arc::new(tree))
}

fn file(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../papers/indexical/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// From words such as `a /0/1 <2,1> 'x`, which are an attribute, a node, a time and an identifier.
fn question(words: &str) -> Question {
    let mut question = Question::default();
    for word in words.split_whitespace() {
        match &word[..1] {
            "/" => question.context.node = Context::read_node(word).unwrap(),
            "<" => question.context.time = Context::read_time(word).unwrap(),
            "'" => question.context.ident = word[1..].into(),
            _ => question.attr = Some(word.into()),
        }
    }
    question
}

/// A value as it is printed, an error's code, `cycle` or `limit`.
fn brief(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(_) => outcome_text(outcome),
        Outcome::Error(code, _) => code.name().into(),
        _ => outcome.name().into(),
    }
}

#[track_caller]
fn both_give(subject: &Subject, asked: &str, wanted: &str) {
    let limits = if wanted == "limit" { Limits::SEARCH } else { Limits::default() };
    for engine in ENGINES {
        let outcome = engine.open(subject, limits)(&question(asked));
        assert_eq!(brief(&outcome), wanted, "{} on `{asked}`", engine.name());
    }
}
