//! The Java in an aspect, as tree-sitter parses it.

use super::tokens::Read;
use agoracle_syntax::{Diagnostic, Span};
use std::cell::OnceCell;
use tree_sitter::{Node, Parser};

/// So that the translation stays within what `.ag` may nest.
const MOST_NESTED: usize = 200;

/// A block or an expression. It is parsed when it is first needed.
pub struct Code {
    pub span: Span,
    parsed: OnceCell<Read<Syntax>>,
}

/// A node with the names of tree-sitter-java, without comments and punctuation.
pub struct Syntax {
    pub kind: String,
    field: Option<String>,
    pub span: Span,
    pub children: Vec<Syntax>,
}

impl Code {
    pub fn new(span: Span) -> Code {
        Code { span, parsed: OnceCell::new() }
    }

    /// A block is a `constructor_body`.
    pub fn syntax(&self) -> Read<&Syntax> {
        self.parsed.get_or_init(|| parse(&self.span)).as_ref().map_err(Clone::clone)
    }
}

fn parse(span: &Span) -> Read<Syntax> {
    let is_block = span.text().starts_with('{');
    let (before, after) = if is_block { ("class A{A()", "}") } else { ("class A{A a=", ";}") };
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_java::LANGUAGE.into()).expect("the versions go together");
    let tree =
        parser.parse([before, span.text(), after].concat(), None).expect("there is a language");
    let place = |node: Node| {
        let (source, bytes) = (span.source().expect("it was read from a file"), span.bytes());
        let at = |offset: usize| bytes.end.min(bytes.start + offset.saturating_sub(before.len()));
        Span::new(source, at(node.start_byte())..at(node.end_byte()))
    };
    let mut node = tree.root_node();
    if node.has_error() {
        while let Some(inner) = node.children(&mut node.walk()).find(Node::has_error) {
            node = inner;
        }
        return Err(Diagnostic::new(&place(node), "this is not Java"));
    }
    let end = before.len() + span.text().len();
    let whole = node.named_descendant_for_byte_range(before.len(), end).unwrap_or(node);
    convert(whole, None, &place, 0)
}

fn convert(
    node: Node,
    field: Option<&str>,
    place: &dyn Fn(Node) -> Span,
    depth: usize,
) -> Read<Syntax> {
    if depth > MOST_NESTED {
        return Err(Diagnostic::new(&place(node), "code that is nested too deeply"));
    }
    let (mut children, mut cursor) = (Vec::new(), node.walk());
    let mut has_next = cursor.goto_first_child();
    while has_next {
        let (child, field) = (cursor.node(), cursor.field_name());
        if child.is_named() && !child.is_extra() || field == Some("operator") {
            children.push(convert(child, field, place, depth + 1)?);
        }
        has_next = cursor.goto_next_sibling();
    }
    Ok(Syntax {
        kind: node.kind().into(),
        field: field.map(Into::into),
        span: place(node),
        children,
    })
}

impl Syntax {
    pub fn text(&self) -> &str {
        self.span.text()
    }

    pub fn all(&self, field: &str) -> impl Iterator<Item = &Syntax> {
        self.children.iter().filter(move |child| child.field.as_deref() == Some(field))
    }

    pub fn get(&self, field: &str) -> Option<&Syntax> {
        self.all(field).next()
    }

    /// A part that Java's grammar requires.
    pub fn part(&self, field: &str) -> &Syntax {
        self.get(field).expect("the grammar requires it")
    }

    pub fn without_parentheses(&self) -> &Syntax {
        match &*self.kind {
            "parenthesized_expression" => self.children[0].without_parentheses(),
            _ => self,
        }
    }

    pub fn refuse<T>(&self, cause: impl Into<String>) -> Read<T> {
        Err(Diagnostic::new(&self.span, cause))
    }
}
