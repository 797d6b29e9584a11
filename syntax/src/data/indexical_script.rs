//! Scripts for an indexical grammar. A script has an action on each line:
//!
//! ```text
//! ask /0/1 type <2, 1> "a"
//! set /0/1/lex "b"
//! replace /0/1 Decl_0(Id("a"), Id("char"))
//! ```

use super::cursor::{Cursor, Parsed};
use super::script::read_lines;
use super::term::{read_term, scalar};
use crate::indexical::{Action, Context, Grammar, Question};
use crate::{Diagnostics, Edit, NodeId, Source, Tree};
use std::sync::Arc;
use unicode_ident::is_xid_continue;

/// Reads a script, and checks each action against the tree as the edits before it leave it.
pub fn parse_indexical_script(
    grammar: &Grammar,
    tree: &Tree,
    source: &Arc<Source>,
) -> Result<Vec<Action>, Diagnostics> {
    let read = |text: &mut Cursor, tree: &Tree| read_action(text, grammar, tree);
    read_lines(Cursor::new(source), &grammar.shape, tree, read, |action| match action {
        Action::Ask(_) => None,
        Action::Edit(edit) => Some(edit),
    })
}

fn read_action(text: &mut Cursor, grammar: &Grammar, tree: &Tree) -> Parsed<Action> {
    let before = text.clone();
    Ok(match text.word().unwrap_or_default() {
        "ask" => Action::Ask(read_question(text, grammar)?),
        "set" => {
            let node = read_node(text, tree)?;
            let (start, kind) = (text.at, grammar.shape.kind(tree.kind(node)));
            let field = text.word().and_then(|name| kind.field_named(name)).ok_or_else(|| {
                let message = format!("this `{}` has no such field", kind.name);
                let help = "the path ends in a token's `lex`, or in the `val` of a `Num`";
                text.error_since(start, message).with_help(help)
            })?;
            text.skip();
            let value = scalar(text)?.ok_or_else(|| text.expected("a string or a number"))?;
            Action::Edit(Edit::Set { node, field: field as u32, value })
        }
        "replace" => {
            let node = read_node(text, tree)?;
            Action::Edit(Edit::Replace { node, with: read_term(text, &grammar.shape, None)? })
        }
        "insert" | "remove" | "move" => {
            let help = "a production's children are fixed, so replace its node";
            return Err(before.expected("ask, set or replace").with_help(help));
        }
        other => {
            return Err(before
                .expected("ask, set or replace")
                .suggesting(other, ["ask", "set", "replace"]));
        }
    })
}

/// A path, and then any of an attribute, a time and an identifier.
fn read_question(text: &mut Cursor, grammar: &Grammar) -> Parsed<Question> {
    let mut context = Context { node: read_path(text)?, ..Context::default() };
    let mut attr = None;
    if text.line_goes_on() && text.clone().word().is_some() {
        let (start, name) = (text.at, text.take_while(|c| is_xid_continue(c) || c == '-'));
        let known = grammar.attributes.iter();
        attr = Some(known.clone().find(|known| ***known == *name).cloned().ok_or_else(|| {
            let problem = text.error_since(start, format!("the grammar has no attribute `{name}`"));
            problem.suggesting(name, known.map(|known| &**known))
        })?);
    }
    if text.line_goes_on() && text.eat_adjacent('<') {
        let (start, time) = (text.at - 1, text.take_while(|c| c != '>' && c != '\n'));
        let time = Context::read_time(time).filter(|_| text.eat_adjacent('>'));
        context.time = time.ok_or_else(|| text.error_since(start, "a time is like `<3, 1>`"))?;
    }
    if text.line_goes_on()
        && let Some(ident) = text.string()
    {
        context.ident = ident?.into();
    }
    Ok(Question { attr, context })
}

/// As an index.
fn read_path(text: &mut Cursor) -> Parsed<Vec<u32>> {
    let start = text.skip();
    let path = text.take_while(|c| c == '/' || c.is_ascii_digit());
    Context::read_node(path)
        .ok_or_else(|| text.error_since(start, "expected a path, such as `/0/1`"))
}

fn read_node(text: &mut Cursor, tree: &Tree) -> Parsed<NodeId> {
    let start = text.skip();
    let context = Context { node: read_path(text)?, ..Context::default() };
    context.node_in(tree).ok_or_else(|| text.error_since(start, "the parse tree has no such node"))
}
