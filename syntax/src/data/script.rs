//! Questions and scripts as text. A script has an action on each line:
//!
//! ```text
//! ask /items/0 lookup("a")
//! set /items/0/name "b"
//! replace /items/0/access Use("c")
//! insert /items/1 Stmt(Use("a"), BoolLit(true))
//! move /items/1 /items/0
//! remove /items/1
//! ```

use super::cursor::{Cursor, Parsed};
use super::path::{read_step, write_step};
use super::term::read_term;
use super::{Scope, term};
use crate::ag::{AttrId, Grammar};
use crate::{
    Action, Case, Diagnostics, Edit, NodeId, NodeRef, PathStep, Place, Question, Shape, Source,
    Span, Tree, Value, edit_in_place,
};
use std::borrow::Cow;

const VERBS: [&str; 6] = ["ask", "set", "replace", "insert", "remove", "move"];

/// `NAME` or `NAME(ARGS)`, with arguments of the attribute's types and nodes as paths.
pub fn parse_call(
    grammar: &Grammar,
    tree: &Tree,
    call: &str,
) -> Result<(AttrId, Vec<Value>), Diagnostics> {
    let source = Source::new("--attr", call);
    let mut text = Cursor::new(&source);
    let call = read_call(&mut text, grammar, tree)?;
    text.expect_end()?;
    Ok(call)
}

/// Reads a script, and checks each action against the tree as the edits before it leave it.
pub fn parse_script(
    grammar: &Grammar,
    tree: &Tree,
    span: &Span,
) -> Result<Vec<Action>, Diagnostics> {
    let read = |text: &mut Cursor, tree: &Tree| read_action(text, grammar, tree);
    read_lines(Cursor::within(span)?, &grammar.shape, tree, read, |action| match action {
        Action::Ask(_) => None,
        Action::Edit(edit) => Some(edit),
    })
}

/// Reads an action from each line, and makes each edit for those after it.
pub(super) fn read_lines<A>(
    mut text: Cursor,
    shape: &Shape,
    tree: &Tree,
    read: impl Fn(&mut Cursor, &Tree) -> Parsed<A>,
    edit_of: fn(&A) -> Option<&Edit>,
) -> Result<Vec<A>, Diagnostics> {
    let mut tree = Cow::Borrowed(tree);
    let mut script = Vec::new();
    while text.clone().expect_end().is_err() {
        let start = text.skip();
        let action = read(&mut text, &tree)?;
        if let Some(edit) = edit_of(&action) {
            let edited = edit_in_place(shape, tree.to_mut(), edit);
            edited.map_err(|problem| text.error_since(start, problem))?;
        }
        script.push(action);
        if text.line_goes_on() {
            return Err(text.expected("the end of the line").into());
        }
    }
    Ok(script)
}

/// The script of a well-formed case. Each line ends with a newline.
pub fn script_text(case: &Case) -> String {
    let mut tree = Cow::Borrowed(&case.tree);
    let mut out = String::new();
    for action in &case.script {
        out += &Scope::new(&case.grammar, &tree).action_text(action);
        out.push('\n');
        if let Action::Edit(edit) = action {
            let edited = edit_in_place(&case.grammar.shape, tree.to_mut(), edit);
            edited.expect("the edits of a well-formed case apply");
        }
    }
    out
}

fn read_call(text: &mut Cursor, grammar: &Grammar, tree: &Tree) -> Parsed<(AttrId, Vec<Value>)> {
    let start = text.skip();
    let name = text.word().ok_or_else(|| text.expected("the name of an attribute"))?;
    let attr = grammar.attribute_named(name).ok_or_else(|| {
        let known = grammar.declared_attributes().map(|(_, attribute)| &*attribute.name);
        text.error_since(start, format!("unknown attribute `{name}`")).suggesting(name, known)
    })?;
    let args = Scope::new(grammar, tree).read_arguments(text, grammar.attribute(attr), 0)?;
    let mut grafted = false;
    for arg in &args {
        arg.map_nodes(&mut |node| grafted |= matches!(node, NodeRef::Grafted(_)));
    }
    if grafted {
        return Err(text.error_since(start, "a question cannot name a grafted node"));
    }
    Ok((attr, args))
}

fn read_action(text: &mut Cursor, grammar: &Grammar, tree: &Tree) -> Parsed<Action> {
    let scope = Scope::new(grammar, tree);
    let before = text.clone();
    let edit = match text.word().unwrap_or_default() {
        "ask" => {
            let start = text.skip();
            let at = scope.read_path(text, 0)?;
            if matches!(at, NodeRef::Grafted(_)) {
                return Err(text.error_since(start, "a question cannot name a grafted node"));
            }
            let (attr, args) = read_call(text, grammar, tree)?;
            let attr = grammar.attribute(attr).name.clone();
            return Ok(Action::Ask(Question { at, attr, args }));
        }
        "set" => {
            let start = text.skip();
            let (place, indexed) = scope.read_field(text)?;
            let field = &grammar.shape.kind(tree.kind(place.parent)).fields[place.field as usize];
            if field.sort().is_some() || indexed {
                let misuse = text.error_since(start, "only a whole field of scalars can be set");
                return Err(misuse.with_help("children change by replace, insert, remove or move"));
            }
            let value = scope.read_value(text, &field.into(), 0)?;
            Edit::Set { node: place.parent, field: place.field, value }
        }
        "replace" => {
            let node = scope.read_input_node(text)?;
            Edit::Replace { node, with: read_term(text, &grammar.shape, None)? }
        }
        "insert" => {
            let place = scope.read_place(text)?;
            Edit::Insert { place, tree: read_term(text, &grammar.shape, None)? }
        }
        "remove" => Edit::Remove { node: scope.read_input_node(text)? },
        "move" => Edit::Move { node: scope.read_input_node(text)?, place: scope.read_place(text)? },
        other => {
            let wanted = "ask, set, replace, insert, remove or move";
            return Err(before.expected(wanted).suggesting(other, VERBS));
        }
    };
    Ok(Action::Edit(edit))
}

impl Scope<'_> {
    /// One line of a script, for the tree as it stands before the action.
    pub fn action_text(&self, action: &Action) -> String {
        let path = |node: &NodeId| self.path(&NodeRef::Input(*node));
        match action {
            Action::Ask(Question { at, attr, args }) => {
                format!("ask {} {}", self.path(at), self.call_text(attr, args))
            }
            Action::Edit(Edit::Set { node, field, value }) => {
                let place = Place { parent: *node, field: *field, index: 0 };
                let declared = &self.shape.kind(self.input.kind(*node)).fields[*field as usize];
                let mut line = format!("set {} ", self.place_text(place));
                self.write_as(&mut line, value, &declared.into());
                line
            }
            Action::Edit(Edit::Replace { node, with }) => {
                format!("replace {} {}", path(node), term(self.shape, with))
            }
            Action::Edit(Edit::Insert { place, tree }) => {
                format!("insert {} {}", self.place_text(*place), term(self.shape, tree))
            }
            Action::Edit(Edit::Remove { node }) => format!("remove {}", path(node)),
            Action::Edit(Edit::Move { node, place }) => {
                format!("move {} {}", path(node), self.place_text(*place))
            }
        }
    }

    fn place_text(&self, place: Place) -> String {
        let field = &self.shape.kind(self.input.kind(place.parent)).fields[place.field as usize];
        let index = (field.arity.is_list() && field.sort().is_some()).then_some(place.index);
        let mut steps = self.input.path(self.shape, place.parent);
        steps.push(PathStep { field: field.name.clone(), index });
        let mut out = String::new();
        steps.iter().for_each(|step| write_step(&mut out, step));
        out
    }

    fn read_input_node(&self, text: &mut Cursor) -> Parsed<NodeId> {
        let start = text.skip();
        match self.read_path(text, 0)? {
            NodeRef::Input(node) => Ok(node),
            _ => Err(text.error_since(start, "only the input can be edited")),
        }
    }

    /// The path that a node would have if it were put there.
    fn read_place(&self, text: &mut Cursor) -> Parsed<Place> {
        let start = text.skip();
        let (place, indexed) = self.read_field(text)?;
        let field = &self.shape.kind(self.input.kind(place.parent)).fields[place.field as usize];
        let problem = match (field.arity.is_list(), indexed) {
            (true, false) => "is a list, so an index must follow it",
            (false, true) => "is not a list",
            _ => return Ok(place),
        };
        Err(text.error_since(start, format!("`{}` {problem}", field.name)))
    }

    /// A path whose last step need not lead to a node, and whether that step has an index.
    fn read_field(&self, text: &mut Cursor) -> Parsed<(Place, bool)> {
        let mut parent = Tree::ROOT;
        loop {
            if !text.eat_adjacent('/') {
                return Err(text.expected("a path into the input"));
            }
            let start = text.at;
            let name = text.word().ok_or_else(|| text.expected("the name of a field"))?;
            let step = read_step(text, name)?;
            if !text.rest().starts_with('/') {
                let field = self.field(text, start, (self.input, parent), name)? as u32;
                let place = Place { parent, field, index: step.index.unwrap_or(0) };
                return Ok((place, step.index.is_some()));
            }
            parent = self.child(text, start, self.input, parent, &step)?;
        }
    }
}
