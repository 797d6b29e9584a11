//! What the commands found, as text or JSON.

pub mod assignments;
pub mod classes;
pub mod comparison;
pub mod contexts;
pub mod definedness;
pub mod demands;
pub mod derivations;
pub mod dimensions;
pub mod project;
pub mod proof;
pub mod properties;
pub mod proved;
mod quote;
pub mod steps;
mod survey;
pub mod typol_classes;
pub mod why;

use super::output::{Exit, say};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Outcome, Question};

pub fn answer(scope: Scope, question: &Question, outcome: &Outcome, json: bool) {
    if json {
        return say!("{}", scope.answer_json(question, outcome));
    }
    let (asked, places) = (scope.question_text(question), scope.places_text(question, outcome));
    match outcome {
        Outcome::Value(value) => {
            say!("{asked} = {}{places}", scope.answer_text(&question.attr, value))
        }
        Outcome::Cycle(chain) => {
            say!("{asked}: cycle{places}");
            scope.chain_lines(chain).iter().for_each(|link| say!("    {link}"));
        }
        _ => say!("{asked}: {}{places}", scope.outcome_text(outcome)),
    }
}

pub fn translation(form: &str, text: &str, json: bool) -> Exit {
    match json && form != "json" {
        true => say!("{}", serde_json::json!({ "to": form, "text": text })),
        false => say!("{}", text.trim_end_matches('\n')),
    }
    Exit::Holds
}
