//! Tao, "Indexical Attribute Grammars", chapters 3 and 5.
//!
//! Read [`denotation`] beside section 3.6 and [`value_tree`] beside chapter 5.

mod denotation;
mod derived;
mod domain;
mod pointwise;
mod value_tree;

pub use value_tree::ParseTree;

use agoracle_syntax::indexical::{Expr, Question, Subject};
use agoracle_syntax::{Limits, Outcome};
use denotation::{Env, meaning};
use domain::{Bottom, Meter, Point};

/// What the subject denotes at one context. Nothing is kept from one question to the next.
pub fn answer(subject: &Subject, question: &Question, limits: Limits) -> Outcome {
    let meter = Meter::new(limits);
    let at = Point::from(&question.context);
    let variable = question.attr.clone().map(Expr::variable);
    let result = match subject {
        Subject::Program(program) => {
            let (subject, definitions) = program.outermost();
            let env = Env::empty(&meter).recursive(definitions);
            meaning(variable.as_ref().unwrap_or(subject), &env, &at)
        }
        Subject::Tree(grammar, tree) => {
            let asked = variable.as_ref().unwrap_or(&grammar.ast.result);
            ParseTree { grammar, tree }.semantics(asked, &at, &meter)
        }
    };
    match result {
        Ok(value) => Outcome::Value(value),
        Err(Bottom::Because(outcome)) => *outcome,
        Err(Bottom::SoFar) => unreachable!("the chain is followed until it leaves ⊥"),
    }
}
