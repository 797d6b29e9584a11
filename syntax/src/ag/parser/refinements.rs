//! `refine`, and the blocks `forward` and `rewrite`.

use super::declarations::{arm, block, contribution, declaration, field, modifier, template};
use super::expressions::expr;
use super::tokens::*;
use super::types::written_type;
use crate::ag::ast::*;
use crate::lexer::Token;
use winnow::Parser;
use winnow::combinator::{delimited, opt, preceded};

pub(super) fn refinement(input: &mut Input) -> Parsed<Refinement> {
    let has_rank = eat(input, "refine") && peek_token(input) == Some(Token::Int);
    let rank = if has_rank { number::<std::num::NonZero<u32>>(input)?.get() } else { 1 };
    let mut keywords = [AttrKeyword::Attr, AttrKeyword::Syn, AttrKeyword::Inh].into_iter();
    let change = if let Some(keyword) = keywords.find(|keyword| eat(input, keyword.word())) {
        Change::Attr(Some(keyword), heading(input)?, block(arm).parse_next(input)?)
    } else if matches!(peek(input, 0), "forward" | "rewrite") {
        Change::Attr(None, name(input)?.into(), block(arm).parse_next(input)?)
    } else if eat(input, "coll") {
        Change::Coll(heading(input)?, block(contribution).parse_next(input)?)
    } else if eat(input, "fun") {
        Change::Fun(heading(input)?, delimited(need("="), expr, semicolon).parse_next(input)?)
    } else if eat(input, "node") {
        let fields = opt(preceded(token("("), commas_until(")", field)));
        let template = delimited(need("="), template, semicolon);
        let (kind, fields, template) = (name, fields, template).parse_next(input)?;
        Change::Template(kind, fields, template)
    } else if matches!(peek(input, 0), "start" | "tree" | "token" | "precedence") {
        Change::Whole(declaration(input)?.into())
    } else {
        return Err(match peek(input, 0) {
            "sort" => crate::Diagnostic::new(&here(input), "a sort is not refined")
                .with_help("`extend sort` adds kinds to it")
                .into(),
            _ => expected(input, "what to refine, such as `syn`, `inh`, `fun` or `node`"),
        });
    };
    Ok(Refinement { rank, file: File::default(), change })
}

fn heading(input: &mut Input) -> Parsed<Heading> {
    let annotation = || opt(preceded(token(":"), written_type));
    let params = opt(preceded(token("("), commas_until(")", (name, annotation()))));
    let (name, params, ty) = (name, params, annotation()).parse_next(input)?;
    let modifier = if eat(input, "cached") { Some(Modifier::None) } else { modifier(input)? };
    Ok(Heading { name, params, ty, modifier })
}
