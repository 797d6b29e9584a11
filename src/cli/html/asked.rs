//! A question with all that it is about, in either notation that has demands to show.

use super::drawing;
use super::text::source;
use agoracle_oracle::explain::{Explanation, explain, explain_indexical};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::indexical::{self, Subject};
use agoracle_syntax::{Case, Limits, Question, Tree};
use serde_json::{Value as Json, json};
use std::sync::Arc;

pub enum Asked {
    Ag(Arc<Grammar>, Arc<Tree>, Question),
    Indexical(Subject, indexical::Question),
}

impl Asked {
    pub fn all_of(case: &Case) -> Vec<Asked> {
        let asked = case.questions_with_trees().into_iter();
        asked
            .map(|(question, tree)| Asked::Ag(case.grammar.clone(), tree, question.clone()))
            .collect()
    }

    pub fn explain(&self, limits: Limits) -> Explanation {
        match self {
            Asked::Ag(grammar, tree, question) => explain(grammar, tree, question, limits),
            Asked::Indexical(subject, question) => {
                explain_indexical(subject, question, limits, None)
            }
        }
    }

    /// Whose demands are shown.
    pub(super) fn engine(&self) -> &'static str {
        if let Asked::Ag(..) = self { "The oracle" } else { "Eduction" }
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        match self {
            Asked::Ag(grammar, tree, _) => Scope::new(grammar, tree),
            Asked::Indexical(..) => indexical::printer(),
        }
    }

    /// The question in words, and the path of its node.
    pub(super) fn words(&self) -> (String, String) {
        match self {
            Asked::Ag(_, _, it) => (self.scope().question_text(it), self.scope().path(&it.at)),
            Asked::Indexical(_, question) => (question.to_string(), question.context.path()),
        }
    }

    pub(super) fn tree(&self) -> Json {
        match self {
            Asked::Ag(grammar, tree, _) => drawing::tree(&grammar.shape, tree),
            Asked::Indexical(Subject::Tree(grammar, tree), _) => {
                drawing::tree(&grammar.shape, tree)
            }
            Asked::Indexical(Subject::Program(_), _) => drawing::root_alone(),
        }
    }

    pub(super) fn source(&self, places: Option<&Places>) -> Json {
        match self {
            Asked::Ag(grammar, tree, _) => source(&grammar.shape, tree, places),
            Asked::Indexical(Subject::Tree(it, tree), _) => source(&it.shape, tree, places),
            Asked::Indexical(Subject::Program(it), _) => {
                json!({ "pieces": [[indexical::print::ifadl(&it.expr), null]], "nodes": [] })
            }
        }
    }

    pub(super) fn program(&self) -> Json {
        match self {
            Asked::Ag(grammar, tree, question) => drawing::program(grammar, tree, &question.at),
            Asked::Indexical(subject, question) => drawing::sentence(subject, &question.context),
        }
    }
}
