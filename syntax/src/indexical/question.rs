//! What an indexical engine is given, and what it is asked.

use super::{Grammar, Program};
use crate::data::Scope;
use crate::{NodeId, Outcome, Shape, Sort, Symbol, Tree, TreeBuilder};
use itertools::Itertools;
use std::fmt;
use std::sync::{Arc, LazyLock};

#[derive(Clone, Debug)]
pub enum Subject {
    Program(Arc<Program>),
    /// A grammar with one of its parse trees.
    Tree(Arc<Grammar>, Arc<Tree>),
}

/// Definition 3.6: a point in the three dimensions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    /// The innermost step first.
    pub node: Vec<u32>,
    /// The innermost time first. All further ones are 0.
    pub time: Vec<u32>,
    pub ident: Symbol,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Question {
    /// One of the subject's [`variables`](Subject::variables), or else its defining expression.
    pub attr: Option<Symbol>,
    pub context: Context,
}

impl Subject {
    /// A grammar's attributes, or the variables of a program's outermost `where`.
    pub fn variables(&self) -> Vec<Symbol> {
        match self {
            Subject::Program(program) => {
                let variables = program.outermost().1.iter().filter(|one| !one.is_function());
                variables.map(|variable| variable.name.clone()).collect()
            }
            Subject::Tree(grammar, _) => grammar.attributes.clone(),
        }
    }
}

impl Context {
    /// At time 0 and the empty identifier.
    pub fn at_node(tree: &Tree, node: NodeId) -> Context {
        let upwards = std::iter::successors(tree.position(node), |at| tree.position(at.parent));
        Context { node: upwards.map(|at| at.field).collect(), ..Context::default() }
    }

    /// The node as a path from the root, such as `/0/1` for the index `[1, 0]`.
    pub fn path(&self) -> String {
        format!("/{}", self.node.iter().rev().format("/"))
    }

    /// The time without the zeros at its end, but at least one number.
    pub fn short_time(&self) -> &[u32] {
        self.time.iter().rposition(|&t| t != 0).map_or(&[0], |last| &self.time[..=last])
    }
}

/// `([1, 0], <2, 1>, "a")`
impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (node, time) = (self.node.iter().format(", "), self.short_time().iter().format(", "));
        write!(f, "([{node}], <{time}>, {})", crate::lexer::quote(&self.ident))
    }
}

/// `a at ([], <0>, "")`
impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {}", self.attr.as_deref().unwrap_or("the result"), self.context)
    }
}

/// For printing values and outcomes. They hold no nodes, so any tree will do.
pub fn printer() -> Scope<'static> {
    static ANY: LazyLock<(Shape, Tree)> = LazyLock::new(|| {
        let mut builder = TreeBuilder::default();
        let root = builder.add(0, []);
        let start = Sort { name: Symbol::default(), kinds: Vec::new() };
        (Shape { kinds: Vec::new(), sorts: Vec::new(), start }, builder.finish(root))
    });
    Scope::of_tree(&ANY.0, &ANY.1)
}

pub fn outcome_text(outcome: &Outcome) -> String {
    printer().outcome_text(outcome)
}
