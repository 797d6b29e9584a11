//! A project as the implementation of a grammar, whose properties are then asked of it.

use super::answer::tree_value;
use super::inputs::Input;
use super::model::{AttributeId, Param};
use super::probe::{Bounds, Probe};
use super::questions::Question;
use super::shapes::{self, Common};
use super::side::{DETAIL, Side};
use super::{Project, plain};
use agoracle_equivalence::pairs::renumbered;
use agoracle_equivalence::properties::{Implementation, Refusal, Session, Wanted};
use agoracle_equivalence::{Obstacle, Sampled, Using};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{Diagnostics, ErrorCode, NodeRef, Outcome, Symbol, Tree, Type, Value};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub struct Implementing {
    grammar: Arc<Grammar>,
    side: Side,
    common: Common,
    /// For each attribute of the grammar that the project has, its overloads.
    attributes: BTreeMap<Symbol, Vec<AttributeId>>,
}

impl Implementing {
    /// `grammar` has its properties as attributes, and `own` are those that it had before.
    pub fn new(
        grammar: Arc<Grammar>,
        own: &Grammar,
        project: Project,
    ) -> Result<Self, Diagnostics> {
        let sides = [Side::Grammar(grammar.clone()), Side::Project(Box::new(project))];
        let common = shapes::common(&sides, false)?;
        let project = sides[1].project().expect("it is one");
        // A graft that the project built could not be asked about, so the grammar builds its own.
        let asked = own.attributes.iter().filter(|one| !matches!(one.mode, Mode::Grafted));
        let attributes = asked.filter_map(|one| {
            let params = sides[0].params(grammar.attribute_named(&one.name)? as usize);
            let mut overloads = project.attributes_named(&one.name).ok()?;
            overloads.retain(|&theirs| sides[1].params(theirs) == params);
            (!overloads.is_empty()).then(|| (one.name.clone(), overloads))
        });
        let (attributes, [_, side]) = (attributes.collect(), sides);
        Ok(Implementing { grammar, side, common, attributes })
    }

    fn project(&self) -> &Project {
        self.side.project().expect("it is one")
    }

    /// As the project reads it, in the terms of the grammar.
    pub fn read_input(&self, path: &Path) -> Result<Tree, Diagnostics> {
        let tree = self.project().read_input(path)?.tree;
        let term = data::term(self.project().shape(), &tree);
        match tree_value(&self.grammar.shape, &term) {
            Value::Term(Some(tree)) if self.is_shared(&tree) => Ok((*tree).clone()),
            _ => Err(plain(format!("{} is not a tree that the grammar has too", path.display()))),
        }
    }

    fn is_shared(&self, tree: &Tree) -> bool {
        self.common.space.shape.input_misfit(tree).is_none()
    }

    fn input(&self, tree: &Tree) -> Result<Option<Input>, String> {
        match self.is_shared(tree) {
            true => self.side.input(renumbered(tree, &self.common.kinds[1])),
            false => Ok(None),
        }
    }

    fn ask(
        &self,
        probe: &mut Probe,
        input: &Input,
        name: &Symbol,
        wanted: &Wanted,
    ) -> Result<Value, Refusal> {
        let (project, tree) = (self.project(), &input.tree);
        let node = wanted.at.ok_or_else(|| {
            open(format!("`{name}` is asked in a named tree, which the project does not have"))
        })?;
        let overloads = self.attributes[name].iter().copied();
        let overloads =
            overloads.filter(|&one| project.has_attribute(tree, node, one)).collect_vec();
        if overloads.is_empty() {
            let kind = &project.shape().kind(tree.kind(node)).name;
            let message = format!("the project has no `{name}` at this `{kind}`");
            return Err(Refusal::Failed(Outcome::Error(ErrorCode::NoArm, message)));
        }
        let fits = |(param, arg): (&Param, &Value<_>)| match (param, arg) {
            (Param::Node(sort), Value::Node(node)) => {
                Option::is_some_and(*node, |node| sort.contains(tree.kind(node)))
            }
            (Param::Int, _) => arg.as_integer().is_some_and(|it| i32::try_from(it).is_ok()),
            _ => true,
        };
        let takes = |&one: &AttributeId| {
            project.model.attributes[one].params.iter().zip(&wanted.args).all(fits)
        };
        let attribute = overloads.into_iter().find(takes);
        let attribute = attribute
            .ok_or_else(|| open(format!("the project's `{name}` cannot be given the arguments")))?;
        let input_node = |node: &Option<_>| NodeRef::Input(node.unwrap_or_default());
        let args = wanted.args.iter().map(|arg| arg.map_nodes(&mut { input_node })).collect();
        let said = probe.alone(&input.fields(), &[Question { node, attribute, args }]);
        let said = said.map_err(Refusal::Broken)?.remove(0);
        if said.is_partial() {
            return Err(open(format!(
                "the project's `{name}` is too large, or has a part that cannot be compared"
            )));
        }
        let Some(value) = said.value(&self.grammar.shape, false) else {
            return Err(match project.outcome(&said, true) {
                outcome if !said.is_unbuilt() && !matches!(outcome, Outcome::Limit(_)) => {
                    Refusal::Failed(outcome)
                }
                _ => open(format!(
                    "the project's `{name}` gives {}",
                    project.answer_text(None, &said)
                )),
            });
        };
        let attr = self.grammar.attribute_named(name).expect("the grammar has it");
        let ty = &self.grammar.attribute(attr).ty;
        self.typed(&value, ty).ok_or_else(|| {
            let text = Scope::of_tree(project.shape(), tree).brief();
            let text = match &value {
                Value::Term(Some(built)) => {
                    data::term(&self.grammar.shape, built)
                        + ", which no `tree` of the grammar declares"
                }
                _ => format!("{}, which is no {ty} of the grammar", text.value_text(&value)),
            };
            open(format!("the project's `{name}` gives {text}"))
        })
    }

    /// A built node is the named tree that it equals.
    fn typed(&self, value: &Value, ty: &Type) -> Option<Value> {
        let each = |items: &mut dyn Iterator<Item = &Value>, ty| {
            items.map(|item| self.typed(item, ty)).collect::<Option<Vec<_>>>()
        };
        Some(match (value, ty) {
            (Value::Bool(_), Type::Bool)
            | (Value::Number(_), Type::Rat)
            | (Value::Text(_), Type::Str | Type::Name)
            | (Value::Null | Value::Node(NodeRef::Input(_)), Type::Node) => value.clone(),
            (Value::Number(_), Type::Int) => value.as_integer().map(|_| value.clone())?,
            (Value::Term(Some(built)), Type::Node) => {
                let named = self.grammar.trees.iter().find(|named| named.tree == **built)?;
                Value::Node(NodeRef::Named(named.name.clone(), Tree::ROOT))
            }
            (Value::List(items), Type::List(ty)) => Value::list(each(&mut items.iter(), ty)?),
            (Value::List(items), Type::Set(ty)) => Value::set(each(&mut items.iter(), ty)?),
            (Value::Set(items), Type::Set(ty)) => Value::set(each(&mut items.iter(), ty)?),
            (Value::Map(entries), Type::Map(key, item)) => {
                let keys = each(&mut entries.keys(), key)?;
                Value::map(keys.into_iter().zip(each(&mut entries.values(), item)?))
            }
            _ => return None,
        })
    }
}

fn open(why: String) -> Refusal {
    Refusal::Open(Obstacle(why))
}

impl Implementation for Implementing {
    fn space(&self) -> &Space {
        &self.common.space
    }

    fn samples(&self) -> &[Tree] {
        &self.common.samples
    }

    fn sampled(&self) -> Sampled {
        self.common.left_out.clone()
    }

    fn attributes(&self) -> Vec<Symbol> {
        self.attributes.keys().cloned().collect()
    }

    fn open<'a>(&'a self, tree: &Tree, using: Using) -> Result<Option<Session<'a>>, String> {
        let Some(input) = self.input(tree)? else { return Ok(None) };
        let launcher = &self.project().launcher;
        let bounds = Bounds { detail: DETAIL, ..self.project().bounds() };
        let mut probe = match using {
            Using::Fast => launcher.probe(bounds),
            Using::Oracle => launcher.fresh_probe(bounds.times(3)),
        };
        Ok(Some(Box::new(move |name, wanted| {
            let Some(graft) = &wanted.graft else {
                return self.ask(&mut probe, &input, name, wanted);
            };
            // A whole program that the grammar has built is a second input.
            let second = self.input(graft).map_err(Refusal::Broken)?;
            let second = second.ok_or_else(|| {
                open(format!("`{name}` is asked in a built tree that is no input of the project"))
            })?;
            self.ask(&mut probe, &second, name, wanted)
        })))
    }
}
