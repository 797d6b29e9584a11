//! Declarations and types.

use super::expressions::expr;
use super::nesting::nested;
use super::refinements::refinement;
use super::tokens::*;
use super::types::{annotation, written_type};
use crate::ag::ast::*;
use crate::lexer::Token;
use crate::{Arity, Diagnostic};
use winnow::Parser;
use winnow::combinator::{
    alt, delimited, opt, preceded, repeat, separated, separated_pair, terminated,
};

/// Those that other notations share, and that end a template where they start a line.
pub const DECLARATION_KEYWORDS: &[&str] = &[
    "import",
    "start",
    "node",
    "sort",
    "tree",
    "attr",
    "syn",
    "inh",
    "coll",
    "fun",
    "precedence",
    "brackets",
    "token",
    "comment",
];

/// These start a declaration only where one must start, so they are free as names.
pub const FURTHER_KEYWORDS: &[&str] =
    &["property", "lemma", "type", "record", "enum", "refine", "extend", "forward", "rewrite"];

/// A mismatch if no declaration starts here.
pub fn declaration(input: &mut Input) -> Parsed<Decl> {
    let start = here(input);
    if ![DECLARATION_KEYWORDS, FURTHER_KEYWORDS].concat().contains(&peek(input, 0)) {
        return Err(Stop::Mismatch);
    }
    if matches!(peek(input, 0), "refine" | "forward" | "rewrite") {
        let kind = DeclKind::Refine(refinement(input)?);
        return Ok(Decl { kind, span: since(input, &start) });
    }
    let kind = match &*name(input)?.name {
        "attr" => attribute(input, AttrKeyword::Attr)?,
        "syn" => attribute(input, AttrKeyword::Syn)?,
        "inh" => attribute(input, AttrKeyword::Inh)?,
        "coll" => collection(input)?,
        "precedence" => DeclKind::Precedence(block(precedence_level).parse_next(input)?),
        keyword => (one_line(input, keyword)?, semicolon(input)?).0,
    };
    Ok(Decl { kind, span: since(input, &start) })
}

fn one_line(input: &mut Input, keyword: &str) -> Parsed<DeclKind> {
    Ok(match keyword {
        "import" => DeclKind::Import(string(input)?),
        "start" => DeclKind::Start(name(input)?),
        "node" => {
            let fields = preceded(need("("), commas_until(")", field));
            let template = opt(preceded(token("="), template));
            let (name, fields, template) = (name, fields, template).parse_next(input)?;
            DeclKind::Node(NodeDecl { name, fields, template })
        }
        "sort" => {
            let (name, members) = separated_pair(name, need("="), names).parse_next(input)?;
            DeclKind::Sort { name, members }
        }
        "extend" => {
            let (name, members) = (need("sort"), name, need("="), names)
                .map(|all| (all.1, all.3))
                .parse_next(input)?;
            DeclKind::Extend { name, members }
        }
        "type" => {
            let (name, ty) = separated_pair(name, need("="), written_type).parse_next(input)?;
            DeclKind::Type(name, TypeDecl::Alias(ty))
        }
        "record" => {
            let name = name(input)?;
            if peek(input, 0) != "(" {
                return Err(expected(input, "`(` and the fields"));
            }
            DeclKind::Type(name, TypeDecl::Record(parameters(input)?))
        }
        "enum" => {
            let (name, members) = separated_pair(name, need("="), names).parse_next(input)?;
            DeclKind::Type(name, TypeDecl::Enum(members))
        }
        "tree" => {
            let (name, term) = separated_pair(name, need("="), expr).parse_next(input)?;
            DeclKind::Tree { name, term }
        }
        "fun" => {
            let body = preceded(need("="), expr);
            let (name, params, ty, body) =
                (name, parameters, annotation, body).parse_next(input)?;
            DeclKind::Fun(FunDecl { name, params, ty, body })
        }
        "property" | "lemma" => {
            let (name, params, (), body) = (name, parameters, need("="), expr).parse_next(input)?;
            DeclKind::Property(PropertyDecl { is_lemma: keyword == "lemma", name, params, body })
        }
        "brackets" => {
            let (sort, (), open, close) = (name, need("="), string, string).parse_next(input)?;
            DeclKind::Brackets { sort, open, close }
        }
        "token" => {
            let field = opt(preceded(token("."), name));
            let (owner, field, (), regex) = (name, field, need("="), string).parse_next(input)?;
            DeclKind::Token { owner, field, regex }
        }
        _ => {
            let open = string(input)?;
            let has_close = peek_token(input) == Some(Token::Str);
            DeclKind::Comment { open, close: has_close.then(|| string(input)).transpose()? }
        }
    })
}

fn names(input: &mut Input) -> Parsed<Vec<Ident>> {
    separated(1.., name, token("|")).parse_next(input)
}

pub(super) fn block<'s, T>(
    item: impl Parser<Input<'s>, T, Stop>,
) -> impl Parser<Input<'s>, Vec<T>, Stop> {
    preceded(need("{"), commas_until("}", item))
}

pub(super) fn field(input: &mut Input) -> Parsed<FieldDecl> {
    let field = terminated(name, need(":")).parse_next(input)?;
    let (element, arity) = if eat(input, "[") {
        let element = terminated(name, need("]")).parse_next(input)?;
        (element, if eat(input, "+") { Arity::AtLeastOne } else { Arity::Many })
    } else {
        (name(input)?, if eat(input, "?") { Arity::Optional } else { Arity::One })
    };
    Ok(FieldDecl { name: field, element, arity })
}

pub(super) fn template(input: &mut Input) -> Parsed<Vec<TemplateItem>> {
    nested(input, |input| repeat(0.., template_item).parse_next(input))
}

fn template_item(input: &mut Input) -> Parsed<TemplateItem> {
    let start = here(input);
    // A keyword at the start of a line is no field: the semicolon before it is missing.
    let starts_declaration = DECLARATION_KEYWORDS.contains(&peek(input, 0)) && starts_line(input);
    match peek_token(input) {
        Some(Token::Str) => Ok(TemplateItem::Word(string(input)?, start)),
        Some(Token::Word) if !starts_declaration => {
            let (name, separator) = (name, opt(preceded(token("%"), string))).parse_next(input)?;
            Ok(TemplateItem::Field { name, separator })
        }
        _ => {
            let items =
                delimited(token("("), template, (need(")"), need("?"))).parse_next(input)?;
            Ok(TemplateItem::Optional(items, since(input, &start)))
        }
    }
}

fn precedence_level(input: &mut Input) -> Parsed<PrecedenceLevel> {
    let associativity = alt((
        token("left").value(Associativity::Left),
        token("right").value(Associativity::Right),
        token("nonassoc").value(Associativity::Nonassoc),
    ))
    .parse_next(input)
    .map_err(|_| expected(input, "`left`, `right` or `nonassoc`"))?;
    Ok(PrecedenceLevel { associativity, members: names(input)? })
}

/// `(p: T, ..)`, or nothing.
fn parameters(input: &mut Input) -> Parsed<Vec<Param>> {
    let param = (name, annotation).map(|(name, ty)| Param { name, ty });
    Ok(opt(preceded(token("("), commas_until(")", param))).parse_next(input)?.unwrap_or_default())
}

/// `grafted` and `circular` stand in either order.
pub(super) fn modifier(input: &mut Input) -> Parsed<Option<Modifier>> {
    if eat(input, "uncached") {
        return Ok(Some(Modifier::Uncached));
    }
    let bottom = opt(delimited((token("circular"), need("(")), expr, need(")")));
    let grafted = || opt(token("grafted"));
    let (before, bottom, after) = (grafted(), bottom, grafted()).parse_next(input)?;
    Ok(match (before.or(after), bottom) {
        (Some(()), Some(bottom)) => Some(Modifier::GraftedCircular(bottom)),
        (Some(()), None) => Some(Modifier::Grafted),
        (None, bottom) => bottom.map(Modifier::Circular),
    })
}

fn attribute(input: &mut Input, keyword: AttrKeyword) -> Parsed<DeclKind> {
    let (name, params, ty, modifier, arms) =
        (name, parameters, annotation, modifier, block(arm)).parse_next(input)?;
    let modifier = modifier.unwrap_or(Modifier::None);
    Ok(DeclKind::Attr(AttrDecl { keyword, name, params, ty, modifier, arms }))
}

fn collection(input: &mut Input) -> Parsed<DeclKind> {
    let (name, ty, modifier, contributions) =
        (name, annotation, modifier, block(contribution)).parse_next(input)?;
    let modifier = modifier.unwrap_or(Modifier::None);
    Ok(DeclKind::Coll(CollDecl { name, ty, modifier, contributions }))
}

pub(super) fn arm(input: &mut Input) -> Parsed<Arm> {
    let start = here(input);
    let patterns = separated(1.., pattern, token("|")).parse_next(input)?;
    let guard = terminated(opt(preceded(token("if"), expr)), need("=>")).parse_next(input)?;
    Ok(Arm { patterns, guard, body: expr(input)?, span: since(input, &start) })
}

pub(super) fn contribution(input: &mut Input) -> Parsed<Contribution> {
    let Arm { patterns, guard, body: value, span } = arm(input)?;
    if let Some(guard) = guard {
        let error = Diagnostic::new(&guard.span, "the condition of a contribution comes last");
        return Err(error.with_help("write `Kind => value to target if condition`").into());
    }
    let condition = opt(preceded(token("if"), expr));
    let (target, condition) = (preceded(need("to"), expr), condition).parse_next(input)?;
    Ok(Contribution { patterns, value, target, condition, span: since(input, &span) })
}

fn pattern(input: &mut Input) -> Parsed<Pattern> {
    if peek(input, 1) != "." && eat(input, "_") {
        return Ok(Pattern::Any);
    }
    let first = name(input).map_err(|_| expected(input, "a pattern"))?;
    let index = opt(delimited(token("["), name, need("]")));
    Ok(match opt(preceded(token("."), (name, index))).parse_next(input)? {
        Some((field, index)) => Pattern::Position { parent: first, field, index },
        None => Pattern::Named(first),
    })
}
