//! What an indexical engine is given, and what it is asked.

use super::{Expr, File, Grammar, Label, Program};
use crate::data::Scope;
use crate::{Edit, NodeId, Outcome, Shape, Sort, Symbol, Tree, TreeBuilder, Value};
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

/// One line of a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Ask(Question),
    /// Only `Set` and `Replace` apply to a parse tree.
    Edit(Edit),
}

impl Subject {
    pub fn file(&self) -> File {
        match self {
            Subject::Program(program) => File::Program(program.clone()),
            Subject::Tree(grammar, _) => File::Grammar(grammar.clone()),
        }
    }

    /// The defining expression.
    pub fn result(&self) -> &Expr {
        match self {
            Subject::Program(program) => program.outermost().0,
            Subject::Tree(grammar, _) => &grammar.ast.result,
        }
    }

    /// For an edit that has been checked to apply.
    pub fn edit(&mut self, edit: &Edit) {
        let Subject::Tree(grammar, tree) = self else { panic!("a program has no tree to edit") };
        let edited = crate::edit_in_place(&grammar.shape, Arc::make_mut(tree), edit);
        edited.expect("the edits of a well-formed script apply");
    }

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

    /// The texts of the input's `Id` tokens or, without that class, of its tokens other than
    /// numbers. For a program, the strings that it spells. Each once, in the order of the text.
    pub fn identifiers(&self) -> Vec<Symbol> {
        match self {
            Subject::Program(program) => program.expr.strings().unique().cloned().collect(),
            Subject::Tree(grammar, tree) => {
                let id = grammar.token_kind("Id");
                let names = tree.nodes().filter(|&node| match grammar.label(tree.kind(node)) {
                    Label::Token(class) => {
                        id.map_or(!class.is_number(), |id| tree.kind(node) == id)
                    }
                    Label::Production(..) => false,
                });
                let text = |node| match grammar.token_attribute(tree, node, "lex") {
                    Some(Value::Text(text)) => Some(text),
                    _ => None,
                };
                names.filter_map(text).unique().collect()
            }
        }
    }
}

impl Context {
    /// At time 0 and the empty identifier.
    pub fn at_node(tree: &Tree, node: NodeId) -> Context {
        let upwards = std::iter::successors(tree.position(node), |at| tree.position(at.parent));
        Context { node: upwards.map(|at| at.field).collect(), ..Context::default() }
    }

    pub fn node_in(&self, tree: &Tree) -> Option<NodeId> {
        self.node.iter().try_rfold(Tree::ROOT, |node, &k| tree.children(node).nth(k as usize))
    }

    /// Reads an index such as `[1, 0]`, or a path such as `/0/1`.
    pub fn read_node(text: &str) -> Option<Vec<u32>> {
        match text.strip_prefix('/') {
            Some(path) => path.split_terminator('/').rev().map(|k| k.parse().ok()).collect(),
            None => numbers(text.trim().strip_prefix('[')?.strip_suffix(']')?),
        }
    }

    /// Reads at least one time, such as `3`, `3,1` or `<3, 1>`.
    pub fn read_time(text: &str) -> Option<Vec<u32>> {
        numbers(text.trim().trim_matches(['<', '>', '[', ']'])).filter(|times| !times.is_empty())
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

fn numbers(text: &str) -> Option<Vec<u32>> {
    text.split([',', ' ']).filter(|part| !part.is_empty()).map(|k| k.parse().ok()).collect()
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
