//! From the text of an `.aas` file to its syntax tree.

use super::ast::*;
use crate::ag::ast::Ident;
use crate::ag::parser::*;
use crate::relational::shared_declaration;
use crate::{Diagnostic, Diagnostics, Source};
use std::sync::Arc;
use winnow::Parser;
use winnow::combinator::{opt, preceded, separated, separated_pair, terminated};

pub fn parse(source: &Arc<Source>) -> Result<File, Diagnostics> {
    Ok(File {
        items: items(source, &[&["relations", "root"], DECLARATION_KEYWORDS].concat(), item)?,
    })
}

fn item(input: &mut Input) -> Parsed<Item> {
    let start = here(input);
    if eat(input, "attr") {
        let (name, ty) = separated_pair(name, need(":"), ty).parse_next(input)?;
        let domain = opt(preceded(token("in"), domain)).parse_next(input)?;
        let owners = (need("on"), names, semicolon).parse_next(input)?.1;
        return Ok(Item::Attribute(Attribute {
            name,
            ty,
            domain,
            owners,
            span: since(input, &start),
        }));
    }
    let owners = match peek(input, 0) {
        "relations" => preceded(token("relations"), names).parse_next(input)?,
        "root" => token("root").value(Vec::new()).parse_next(input)?,
        _ => return shared_declaration(input).map(Item::Shared),
    };
    need("{").parse_next(input)?;
    let mut relations = Vec::new();
    while !eat(input, "}") {
        relations.push(relation(input)?);
    }
    Ok(Item::Relations { owners, relations, span: since(input, &start) })
}

fn names(input: &mut Input) -> Parsed<Vec<Ident>> {
    separated(1.., name, token("|")).parse_next(input)
}

fn domain(input: &mut Input) -> Parsed<Domain> {
    let first = operand(input)?;
    Ok(if eat(input, "..") { Domain::Range(first, operand(input)?) } else { Domain::Listed(first) })
}

fn relation(input: &mut Input) -> Parsed<Relation> {
    let start = here(input);
    let each = match (peek(input, 0), peek(input, 2)) {
        ("for", "in") => {
            let binder = terminated(separated_pair(name, need("in"), name), need(":"));
            Some(preceded(token("for"), binder).parse_next(input)?)
        }
        _ => None,
    };
    let first = expr(input)?;
    let (target, body) = if eat(input, ":=") { (Some(first), expr(input)?) } else { (None, first) };
    match peek(input, 0) {
        "=" => {
            let error = Diagnostic::new(&here(input), "unexpected `=`");
            return Err(error.with_help("a relation is `a == b`, and an equation `a := b`").into());
        }
        "}" => {}
        _ => semicolon(input)?,
    }
    Ok(Relation { each, target, body, span: since(input, &start) })
}
