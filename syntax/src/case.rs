//! What every engine is given: a grammar, a tree and a script.

use crate::ag::Grammar;
use crate::{Edit, NodeRef, Symbol, Tree, Value, edit_in_place};
use std::sync::Arc;

/// A well-formed case has a tree that fits the grammar, questions that name attributes and nodes
/// that exist with arguments of the right types, and edits that apply. Engines may rely on that.
#[derive(Clone, Debug)]
pub struct Case {
    pub grammar: Arc<Grammar>,
    pub tree: Tree,
    pub script: Vec<Action>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Ask(Question),
    Edit(Edit),
}

/// The value of an attribute at a node. The nodes that a question names belong to the input or
/// to a named tree, never to a grafted one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub at: NodeRef,
    pub attr: Symbol,
    pub args: Vec<Value>,
}

impl Case {
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.script.iter().filter_map(|action| match action {
            Action::Ask(question) => Some(question),
            Action::Edit(_) => None,
        })
    }

    pub fn has_edits(&self) -> bool {
        self.script.iter().any(|action| matches!(action, Action::Edit(_)))
    }

    /// Each question with the tree as the edits before it have left it.
    pub fn questions_with_trees(&self) -> Vec<(&Question, Arc<Tree>)> {
        with_trees(self).collect()
    }
}

/// As [`Case::questions_with_trees`], one at a time. A tree that nobody holds any more is edited
/// in place.
pub fn with_trees(case: &Case) -> impl Iterator<Item = (&Question, Arc<Tree>)> {
    let mut tree = Arc::new(case.tree.clone());
    case.script.iter().filter_map(move |action| match action {
        Action::Ask(question) => Some((question, tree.clone())),
        Action::Edit(edit) => {
            let edited = edit_in_place(&case.grammar.shape, Arc::make_mut(&mut tree), edit);
            edited.expect("the edits of a well-formed case apply");
            None
        }
    })
}
