//! What every engine is given: a grammar, a tree and a script.

use crate::ag::Grammar;
use crate::{Edit, NodeRef, Symbol, Tree, Value};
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
        let mut tree = Arc::new(self.tree.clone());
        let mut asked = Vec::new();
        for action in &self.script {
            match action {
                Action::Ask(question) => asked.push((question, tree.clone())),
                Action::Edit(edit) => {
                    let edited = edit.apply(&self.grammar.shape, &tree);
                    tree = Arc::new(edited.expect("the edits of a well-formed case apply"));
                }
            }
        }
        asked
    }
}
