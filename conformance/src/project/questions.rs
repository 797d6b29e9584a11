//! What is asked about a tree, and how users write a question.

use super::answer::{Answer, value};
use super::model::{AttributeId, Param};
use super::{Project, plain};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Diagnostic, Diagnostics, Element, NodeId, NodeRef, Slot, Tree, Type, Value};
use fastrand::Rng;
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Question {
    pub node: NodeId,
    pub attribute: AttributeId,
    pub args: Vec<Value>,
}

/// `lookup`, for `lookup("a")`.
pub fn name_in(call: &str) -> &str {
    call.split('(').next().unwrap_or_default().trim()
}

/// The values that a tree suggests as arguments.
#[derive(Default)]
pub struct Suggested {
    pub names: Vec<Value>,
    pub numbers: Vec<Value>,
}

impl Project {
    /// The attributes of this name, which differ in their parameters.
    pub(super) fn attributes_named(&self, call: &str) -> Result<Vec<AttributeId>, Diagnostic> {
        let name = name_in(call);
        let found = self.model.attribute_names().positions(|one| one == name).collect_vec();
        let unknown =
            || Diagnostic::plain(format!("{} has no attribute `{name}`", self.path.display()));
        if found.is_empty() {
            Err(unknown().suggesting(name, self.model.attribute_names()))
        } else {
            Ok(found)
        }
    }

    /// `NAME(ARGS)`, with nodes as paths in the tree.
    pub(super) fn parse_call(
        &self,
        tree: &Tree,
        call: &str,
    ) -> Result<(AttributeId, Vec<Value>), Diagnostics> {
        let written = call.trim().strip_prefix(name_in(call)).unwrap_or_default().trim();
        let written =
            written.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(written);
        let (scope, candidates) =
            (Scope::of_tree(self.shape(), tree), self.attributes_named(call)?);
        let attempt = |&id: &AttributeId| {
            let params = &self.model.attributes[id].params;
            let types = params.iter().map(|param| match param {
                Param::Text | Param::Other => Type::Name,
                Param::Bool => Type::Bool,
                Param::Int => Type::Int,
                Param::Node(_) => Type::Node,
            });
            let args =
                match scope.parse_value(&format!("({written})"), &Type::Tuple(types.collect())) {
                    Ok(Value::Tuple(args)) => args.to_vec(),
                    _ => return None,
                };
            let fits = |(param, arg): (&Param, &Value)| match (param, arg) {
                (Param::Node(sort), Value::Node(NodeRef::Input(node))) => {
                    sort.contains(tree.kind(*node))
                }
                (Param::Int, _) => {
                    arg.as_integer().is_some_and(|number| i32::try_from(number).is_ok())
                }
                (_, arg) => !matches!(arg, Value::Node(_)),
            };
            params.iter().zip(&args).all(fits).then_some((id, args))
        };
        candidates.iter().find_map(attempt).ok_or_else(|| {
            let declared =
                candidates.iter().map(|&id| self.model.attributes[id].signature()).join(" or ");
            let problem = Diagnostic::plain(format!("`{call}` does not fit {declared}"));
            problem.with_help("write arguments as in 'lookup(\"a\", 2, /Block/Stmt/0)'").into()
        })
    }

    /// `/Block/Stmt/0`
    pub(super) fn parse_node(&self, tree: &Tree, path: &str) -> Result<NodeId, Diagnostics> {
        match Scope::of_tree(self.shape(), tree).parse_path(path)? {
            NodeRef::Input(node) => Ok(node),
            _ => Err(plain("a question is asked at a node of the input")),
        }
    }

    pub(super) fn has_attribute(&self, tree: &Tree, node: NodeId, attribute: AttributeId) -> bool {
        // The root has nothing to inherit from, unless the helper hangs it somewhere.
        let is_orphan = node == Tree::ROOT && !self.helps("install");
        let mut declared = self.model.declared(tree.kind(node)).map(|(_, one)| one);
        declared
            .find(|one| one.number == attribute)
            .is_some_and(|one| !is_orphan || one.mode != "INH")
    }

    /// `lookup("a")`
    pub(super) fn call_text(&self, tree: &Tree, question: &Question) -> String {
        let name = &self.model.attributes[question.attribute].name;
        Scope::of_tree(self.shape(), tree).call_text(name, &question.args)
    }

    pub(super) fn path_text(&self, tree: &Tree, node: NodeId) -> String {
        Scope::of_tree(self.shape(), tree).path(&NodeRef::Input(node))
    }

    /// `lookup("a") at /Block/Stmt/0`
    pub(super) fn question_text(&self, tree: &Tree, question: &Question) -> String {
        format!("{} at {}", self.call_text(tree, question), self.path_text(tree, question.node))
    }

    /// The names and the numbers in a tree's tokens.
    pub(super) fn suggested(&self, tree: &Tree) -> Suggested {
        let (mut suggested, shape) = (Suggested::default(), &self.inputs().space.shape);
        for node in tree.nodes() {
            for (field, slot) in shape.kind(tree.kind(node)).fields.iter().zip(tree.slots(node)) {
                let (among, value) = match (&field.element, slot) {
                    (Element::Name, Slot::Value(name)) => (&mut suggested.names, name),
                    (Element::Int, Slot::Value(number)) => (&mut suggested.numbers, number),
                    _ => continue,
                };
                if !among.contains(value) {
                    among.push(value.clone());
                }
            }
        }
        suggested.numbers.retain(|one| one.as_integer().is_some_and(|n| i32::try_from(n).is_ok()));
        suggested
    }

    /// The tuples of arguments for an attribute, or so many drawn from them.
    pub(super) fn arguments(
        &self,
        tree: &Tree,
        attribute: AttributeId,
        suggested: &Suggested,
        (most, rng): (usize, &mut Rng),
    ) -> Vec<Vec<Value>> {
        let params = &self.model.attributes[attribute].params;
        if params.is_empty() {
            return vec![Vec::new()];
        }
        let values = |param: &Param| match param {
            Param::Text => suggested.names.clone(),
            Param::Int => suggested.numbers.clone(),
            Param::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Param::Node(sort) => {
                let fitting = tree.nodes().filter(|&node| sort.contains(tree.kind(node)));
                fitting.map(|node| Value::Node(NodeRef::Input(node))).collect()
            }
            Param::Other => Vec::new(),
        };
        let choices = params.iter().map(values).collect_vec();
        if choices.iter().fold(1, |count: usize, one| count.saturating_mul(one.len())) <= most {
            return choices.into_iter().multi_cartesian_product().collect();
        }
        let mut draw =
            || choices.iter().map(|among| among[rng.usize(..among.len())].clone()).collect_vec();
        (0..most).map(|_| draw()).unique().collect()
    }

    /// The questions among the calls that the JVM has seen whose arguments can be given again.
    pub(super) fn seen_calls(&self, answer: &Answer) -> Vec<Question> {
        let call = |json: &serde_json::Value| {
            let args =
                json[2].as_array()?.iter().map(|arg| value(arg, self.shape(), true)).collect_vec();
            let is_plain = |arg: &Value| {
                matches!(
                    arg,
                    Value::Bool(_) | Value::Text(_) | Value::Null | Value::Node(NodeRef::Input(_))
                ) || arg.as_integer().is_some()
            };
            let (node, attribute) = (json[0].as_u64()? as NodeId, json[1].as_u64()? as usize);
            let types = &self.model.attributes[attribute].types;
            // An Object would be given the text of its argument, whatever that was.
            let is_typed =
                types.len() == args.len() && !types.iter().any(|one| one.ends_with(".Object"));
            (is_typed && args.iter().all(is_plain)).then_some(Question { node, attribute, args })
        };
        let json = answer.json().unwrap_or_default();
        json.as_array().into_iter().flatten().filter_map(call).sorted().collect()
    }
}
