//! Node paths: `/`, `/items/0/block`, `@boolean/block`, `/items/0/x(1)/left`.

use super::Places;
use super::cursor::{Cursor, Parsed};
use crate::ag::{Grammar, Mode};
use crate::{
    Diagnostics, GraftedNode, NodeId, NodeRef, Outcome, PathStep, Question, Shape, Slot, Source,
    Symbol, Tree, Value,
};
use std::fmt::Write;
use std::sync::Arc;

/// The trees that nodes may belong to. It is what reading and printing a value needs.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub(super) shape: &'a Shape,
    pub(super) input: &'a Tree,
    pub(super) grammar: Option<&'a Grammar>,
    pub(super) is_brief: bool,
    places: Option<&'a Places>,
}

/// In brief, a path of more steps than this is the node's number and its last few steps.
const MOST_STEPS: usize = 12;
const LAST_STEPS: usize = 3;

/// How deep the text of a value or a path may nest. Reading it recurses.
pub(super) const MOST_NESTED: usize = 2_000;

impl<'a> Scope<'a> {
    pub fn new(grammar: &'a Grammar, input: &'a Tree) -> Self {
        Scope {
            shape: &grammar.shape,
            input,
            grammar: Some(grammar),
            is_brief: false,
            places: None,
        }
    }

    /// For a notation that has neither named trees nor grafts.
    pub fn of_tree(shape: &'a Shape, input: &'a Tree) -> Self {
        Scope { shape, input, grammar: None, is_brief: false, places: None }
    }

    /// One whose text for a path or a value is short however large that is, and cannot be read back.
    pub fn brief(self) -> Self {
        Scope { is_brief: true, ..self }
    }

    /// One whose answers say where their nodes stand in the text.
    pub fn with_places(self, places: Option<&'a Places>) -> Self {
        Scope { places, ..self }
    }

    /// The node that was asked and the node that is the answer, as far as they are in the text.
    pub(super) fn placed(
        &self,
        question: &Question,
        outcome: &Outcome,
    ) -> [Option<(&'a Places, NodeId)>; 2] {
        let answer =
            if let Outcome::Value(Value::Node(node)) = outcome { Some(node) } else { None };
        [Some(&question.at), answer].map(|node| match node? {
            NodeRef::Input(node) => Some((self.places?, *node)),
            _ => None,
        })
    }

    pub fn path(&self, node: &NodeRef) -> String {
        let mut out = String::new();
        self.write_path(&mut out, node);
        out
    }

    pub fn parse_path(&self, path: &str) -> Result<NodeRef, Diagnostics> {
        let source = Source::new("path", path);
        let mut text = Cursor::new(&source);
        text.take_while(char::is_whitespace);
        let node = self.read_path(&mut text, 0)?;
        text.expect_end()?;
        Ok(node)
    }

    pub(super) fn write_path(&self, out: &mut String, node: &NodeRef) {
        let start = out.len();
        self.write_steps(out, node);
        if out.len() == start {
            out.push('/');
        }
    }

    fn write_steps(&self, out: &mut String, node: &NodeRef) {
        let (tree, id) = match node {
            NodeRef::Input(id) => (Some(self.input), *id),
            NodeRef::Named(name, id) => {
                out.extend(["@", name]);
                (self.named(name), *id)
            }
            NodeRef::Grafted(graft) => {
                super::nested(|| self.write_steps(out, &graft.owner));
                out.extend(["/", &graft.attr]);
                self.write_arguments(out, &graft.attr, &graft.args);
                let is_cut = self.is_brief && graft.path.len() > MOST_STEPS;
                out.extend(is_cut.then_some("/…"));
                let shown = &graft.path[if is_cut { graft.path.len() - LAST_STEPS } else { 0 }..];
                return shown.iter().for_each(|step| write_step(out, step));
            }
        };
        // A faulty engine may name a node that is not there, and its answer must still be shown.
        match tree.filter(|tree| tree.nodes().contains(&id)) {
            Some(tree)
                if self.is_brief && tree.steps_up(self.shape, id).nth(MOST_STEPS).is_some() =>
            {
                out.extend(["#", &id.to_string(), "…"]);
                let last: Vec<PathStep> = tree.steps_up(self.shape, id).take(LAST_STEPS).collect();
                last.iter().rev().for_each(|step| write_step(out, step));
            }
            Some(tree) => tree.path(self.shape, id).iter().for_each(|step| write_step(out, step)),
            None => out.extend(["/?", &id.to_string()]),
        }
    }

    fn named(&self, name: &str) -> Option<&'a Tree> {
        let grammar = self.grammar?;
        Some(&grammar.trees[grammar.tree_named(name)? as usize].tree)
    }

    pub(super) fn read_path(&self, text: &mut Cursor, depth: usize) -> Parsed<NodeRef> {
        let start = text.at;
        let mut node = if text.eat_adjacent('@') {
            let name = text.word().ok_or_else(|| text.expected("the name of a tree"))?;
            if self.named(name).is_none() {
                let trees = self.grammar.iter().flat_map(|grammar| &grammar.trees);
                let unknown = text.error_since(start, format!("there is no tree named `{name}`"));
                return Err(unknown.suggesting(name, trees.map(|tree| &*tree.name)));
            }
            NodeRef::Named(name.into(), Tree::ROOT)
        } else if text.rest().starts_with('/') {
            NodeRef::Input(Tree::ROOT)
        } else {
            let help = "the root is `/`, and a node below it is like `/items/0`";
            return Err(text.expected("a path").with_help(help));
        };
        let mut depth = depth;
        while text.eat_adjacent('/') {
            let start = text.at;
            let Some(name) = text.word() else { break };
            node = if text.rest().starts_with('(') {
                depth += 1;
                self.read_graft(text, node, name, depth)?
            } else {
                let step = read_step(text, name)?;
                self.descend(text, start, node, step)?
            };
        }
        Ok(node)
    }

    fn read_graft(
        &self,
        text: &mut Cursor,
        owner: NodeRef,
        name: &str,
        depth: usize,
    ) -> Parsed<NodeRef> {
        let start = text.at - name.len();
        if depth > MOST_NESTED {
            return Err(text.error_since(start, "this path is nested too deeply"));
        }
        let attributes = self.grammar.iter().flat_map(|grammar| &grammar.attributes);
        let mut grafted = attributes.filter(|attribute| matches!(attribute.mode, Mode::Grafted));
        let attribute = grafted.find(|attribute| &*attribute.name == name).ok_or_else(|| {
            text.error_since(start, format!("`{name}` is not a grafted attribute"))
        })?;
        let args = self.read_arguments(text, attribute, depth)?;
        let graft = GraftedNode { owner, attr: attribute.name.clone(), args, path: Vec::new() };
        Ok(NodeRef::Grafted(Arc::new(graft)))
    }

    fn descend(
        &self,
        text: &Cursor,
        start: usize,
        from: NodeRef,
        step: PathStep,
    ) -> Parsed<NodeRef> {
        let child = |tree, node| self.child(text, start, tree, node, &step);
        Ok(match from {
            NodeRef::Input(node) => NodeRef::Input(child(self.input, node)?),
            NodeRef::Named(name, node) => {
                let child = child(self.named(&name).expect("the name was looked up"), node)?;
                NodeRef::Named(name, child)
            }
            // Only an evaluation can tell what a graft holds.
            NodeRef::Grafted(mut graft) => {
                Arc::make_mut(&mut graft).path.push(step);
                NodeRef::Grafted(graft)
            }
        })
    }

    /// The index of the field that a step names, which was read from `start`.
    pub(super) fn field(
        &self,
        text: &Cursor,
        start: usize,
        (tree, node): (&Tree, NodeId),
        name: &str,
    ) -> Parsed<usize> {
        let kind = self.shape.kind(tree.kind(node));
        kind.field_named(name).ok_or_else(|| {
            let unknown = text.error_since(start, format!("`{}` has no field `{name}`", kind.name));
            unknown.suggesting(name, kind.fields.iter().map(|field| &*field.name))
        })
    }

    pub(super) fn child(
        &self,
        text: &Cursor,
        start: usize,
        tree: &Tree,
        node: NodeId,
        step: &PathStep,
    ) -> Parsed<NodeId> {
        let name = &step.field;
        let field = self.field(text, start, (tree, node), name)?;
        let problem = match (&tree.slots(node)[field], step.index) {
            (Slot::Child(Some(child)), None) => return Ok(*child),
            (Slot::Children(children), Some(index)) => match children.get(index as usize) {
                Some(child) => return Ok(*child),
                None => {
                    format!("`{name}` has no element {index}: its length is {}", children.len())
                }
            },
            (Slot::Child(None), None) => format!("`{name}` is null here"),
            (Slot::Child(_), Some(_)) => format!("`{name}` is not a list"),
            (Slot::Children(_), None) => format!("`{name}` is a list, so an index must follow it"),
            (Slot::Value(_), _) => format!("`{name}` holds no nodes"),
        };
        Err(text.error_since(start, problem))
    }
}

pub(super) fn write_step(out: &mut String, step: &PathStep) {
    out.extend(["/", &step.field]);
    if let Some(index) = step.index {
        write!(out, "/{index}").expect("a string takes any text");
    }
}

/// The step whose field has just been read, with its index if one follows.
pub(super) fn read_step(text: &mut Cursor, field: &str) -> Parsed<PathStep> {
    let field = Symbol::from(field);
    let mut after = text.clone();
    let digits =
        if after.eat_adjacent('/') { after.take_while(|c| c.is_ascii_digit()) } else { "" };
    if digits.is_empty() {
        return Ok(PathStep { field, index: None });
    }
    let index =
        digits.parse().map_err(|_| after.error_since(text.at + 1, "no list is this long"))?;
    *text = after;
    Ok(PathStep { field, index: Some(index) })
}
