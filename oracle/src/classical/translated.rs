//! A grammar's IAG translation, as an engine for the grammar.

use super::engines::run_by_tree;
use crate::indexical::Evaluator;
use crate::{Engine, Failure, Run, indexical};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::classical::{Classical, Instance};
use agoracle_syntax::indexical::{self as notation, Context, Question, Subject};
use agoracle_syntax::{
    Budget, Case, Diagnostics, Limits, NodeRef, Outcome, Source, Tree, Value, data,
};
use agoracle_translate::classical::iag::{self, Translation};
use std::sync::Arc;

/// Prints each tree as text, has the translation parse it, and asks there.
pub struct Translated {
    classical: Arc<Classical>,
    grammar: Arc<notation::Grammar>,
    attributes: Vec<String>,
    engine: &'static dyn Evaluator,
    limits: Limits,
    /// Whether the rest of the questions about a tree are left once one has run out.
    is_impatient: bool,
}

/// The text of a tree: by the grammar's templates, or as a term if it has none.
pub fn source_of(grammar: &Grammar, tree: &Tree) -> Option<String> {
    match grammar.concrete.exists(&grammar.shape) {
        true => grammar.concrete.print(&grammar.shape, tree).map(|printed| printed.text),
        false => Some(data::term(&grammar.shape, tree)),
    }
}

impl Translated {
    pub fn new(
        classical: &Arc<Classical>,
        Translation { text, attributes }: Translation,
        limits: Limits,
    ) -> Result<Translated, Diagnostics> {
        let grammar = Arc::new(notation::grammar_from_text("the translation", &text)?);
        Ok(Translated {
            classical: classical.clone(),
            grammar,
            attributes,
            engine: &indexical::Eduction,
            limits,
            is_impatient: false,
        })
    }

    pub fn on(self, engine: &'static dyn Evaluator) -> Translated {
        Translated { engine, ..self }
    }

    /// For an engine with no cache, which spends a whole budget on each question that is beyond it.
    pub fn impatient(self) -> Translated {
        Translated { is_impatient: true, ..self }
    }

    fn answers(&self, tree: &Tree, asked: &[Instance]) -> Result<Vec<Outcome>, Failure> {
        let text = source_of(&self.classical.grammar, tree);
        let text = text.ok_or_else(|| Failure::Unsupported("no text has this tree".into()))?;
        let parsed = self.grammar.parse(&Source::new("the input", text));
        let parsed = parsed.map_err(|problem| Failure::Broken(problem.to_string()))?;
        let subject = Subject::Tree(self.grammar.clone(), Arc::new(parsed));
        let indices = self.indices(&subject, tree);
        let indices = indices.ok_or_else(|| Failure::Broken("it sees another tree".into()))?;
        let mut session = self.engine.open(&subject, self.limits);
        let mut has_given_up = false;
        // From the last, since those about the root come first and tend to need the most.
        let outcomes = asked.iter().rev().map(|&Instance { node, attr }| {
            if has_given_up {
                return Outcome::Limit(Budget::Steps);
            }
            let index = &indices[node as usize];
            match session(&question(&self.attributes[attr as usize], index)) {
                Outcome::Value(value) => {
                    let ty = &self.classical.grammar.attribute(attr).ty;
                    Outcome::Value(with_nodes(&value, ty, &indices))
                }
                limit @ Outcome::Limit(_) => {
                    has_given_up = self.is_impatient;
                    limit
                }
                other => other,
            }
        });
        let mut outcomes: Vec<Outcome> = outcomes.collect();
        outcomes.reverse();
        Ok(outcomes)
    }

    /// The index in the parse tree of each node of the tree.
    fn indices(&self, subject: &Subject, tree: &Tree) -> Option<Vec<Value>> {
        let mut session = indexical::Eduction.open(subject, Limits::default());
        let mut ask = |attr, index: &Value| match session(&question(attr, index)) {
            Outcome::Value(value) => Some(value),
            _ => None,
        };
        let mut indices = vec![ask(iag::NODE, &Value::list([]))?; tree.nodes().len()];
        for node in tree.nodes() {
            let Value::List(children) = ask(iag::CHILDREN, &indices[node as usize])? else {
                return None;
            };
            if children.len() != tree.children(node).count() {
                return None;
            }
            for (child, index) in tree.children(node).zip(children.iter()) {
                indices[child as usize] = index.clone();
            }
        }
        Some(indices)
    }
}

fn question(attr: &str, index: &Value) -> Question {
    let Value::List(steps) = index else { unreachable!("an index is a list") };
    let node = steps.iter().filter_map(|step| u32::try_from(step.as_integer()?).ok()).collect();
    Question { attr: Some(attr.into()), context: Context { node, ..Context::default() } }
}

/// A value of the translation, with nodes in place of their indices and named trees' names.
fn with_nodes(value: &Value, ty: &agoracle_syntax::Type, indices: &[Value]) -> Value {
    use agoracle_syntax::Type;
    let inner = |value, ty| with_nodes(value, ty, indices);
    match (value, ty) {
        (Value::Text(name), Type::Node) => Value::Node(NodeRef::Named(name.clone(), Tree::ROOT)),
        (_, Type::Node) => match indices.iter().position(|index| index == value) {
            Some(node) => Value::Node(NodeRef::Input(node as u32)),
            None => value.clone(),
        },
        (Value::List(items), Type::List(ty)) => Value::list(items.iter().map(|v| inner(v, ty))),
        (Value::Set(items), Type::Set(ty)) => Value::set(items.iter().map(|v| inner(v, ty))),
        (Value::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => {
            Value::tuple(parts.iter().zip(types.iter()).map(|(part, ty)| inner(part, ty)))
        }
        (Value::Map(entries), Type::Map(key, ty)) => {
            Value::map(entries.iter().map(|(k, v)| (inner(k, key), inner(v, ty))))
        }
        _ => value.clone(),
    }
}

impl Engine for Translated {
    fn name(&self) -> String {
        "the IAG translation".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        run_by_tree(&self.classical, case, |tree, asked| Ok((self.answers(tree, asked)?, None)))
    }
}
