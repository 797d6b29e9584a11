//! Declarations and types.

use super::expressions::{expr, nested};
use super::tokens::*;
use crate::ag::ast::*;
use crate::lexer::Token;
use crate::{Arity, Diagnostic, Type};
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
pub const FURTHER_KEYWORDS: &[&str] = &["property"];

/// A mismatch if no declaration starts here.
pub fn declaration(input: &mut Input) -> Parsed<Decl> {
    let start = here(input);
    if ![DECLARATION_KEYWORDS, FURTHER_KEYWORDS].concat().contains(&peek(input, 0)) {
        return Err(Stop::Mismatch);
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
        "property" => {
            let (name, params, (), body) = (name, parameters, need("="), expr).parse_next(input)?;
            DeclKind::Property(PropertyDecl { name, params, body })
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

fn block<'s, T>(item: impl Parser<Input<'s>, T, Stop>) -> impl Parser<Input<'s>, Vec<T>, Stop> {
    preceded(need("{"), commas_until("}", item))
}

fn field(input: &mut Input) -> Parsed<FieldDecl> {
    let field = terminated(name, need(":")).parse_next(input)?;
    let (element, arity) = if eat(input, "[") {
        let element = terminated(name, need("]")).parse_next(input)?;
        (element, if eat(input, "+") { Arity::AtLeastOne } else { Arity::Many })
    } else {
        (name(input)?, if eat(input, "?") { Arity::Optional } else { Arity::One })
    };
    Ok(FieldDecl { name: field, element, arity })
}

fn template(input: &mut Input) -> Parsed<Vec<TemplateItem>> {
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
pub fn parameters(input: &mut Input) -> Parsed<Vec<Param>> {
    let param = (name, annotation).map(|(name, ty)| Param { name, ty });
    Ok(opt(preceded(token("("), commas_until(")", param))).parse_next(input)?.unwrap_or_default())
}

fn annotation(input: &mut Input) -> Parsed<Type> {
    preceded(need(":"), ty).parse_next(input)
}

pub fn ty(input: &mut Input) -> Parsed<Type> {
    nested(input, |input| {
        if eat(input, "[") {
            terminated(ty, need("]")).map(Type::list).parse_next(input)
        } else if eat(input, "{") {
            let (key, value) = (ty, opt(preceded(token(":"), ty))).parse_next(input)?;
            need("}").parse_next(input)?;
            Ok(value.map_or(Type::set(key.clone()), |value| Type::map(key, value)))
        } else if eat(input, "(") {
            let mut parts: Vec<Type> =
                terminated(separated(1.., ty, token(",")), need(")")).parse_next(input)?;
            Ok(if parts.len() == 1 { parts.remove(0) } else { Type::tuple(parts) })
        } else {
            named_type(input)
        }
    })
}

fn named_type(input: &mut Input) -> Parsed<Type> {
    use Type::*;
    let word = name(input).map_err(|_| expected(input, "a type"))?;
    let known = [Bool, Int, Rat, Str, Name, Node, Term].map(|ty| (ty.to_string(), ty));
    if let Some((_, ty)) = known.iter().find(|(spelling, _)| **spelling == *word.name) {
        return Ok(ty.clone());
    }
    let error = Diagnostic::new(&word.span, format!("unknown type `{}`", word.name))
        .with_help("the types are Bool, Int, Rat, Str, Name, and Node for nodes of every kind");
    Err(error.suggesting(&word.name, known.iter().map(|(spelling, _)| &**spelling)).into())
}

fn modifier(input: &mut Input) -> Parsed<Modifier> {
    let bottom = delimited((token("circular"), need("(")), expr, need(")"));
    let mut modifier = opt(alt((
        token("uncached").value(Modifier::Uncached),
        token("grafted").value(Modifier::Grafted),
        bottom.map(Modifier::Circular),
    )));
    Ok(modifier.parse_next(input)?.unwrap_or(Modifier::None))
}

fn attribute(input: &mut Input, keyword: AttrKeyword) -> Parsed<DeclKind> {
    let (name, params, ty, modifier, arms) =
        (name, parameters, annotation, modifier, block(arm)).parse_next(input)?;
    Ok(DeclKind::Attr(AttrDecl { keyword, name, params, ty, modifier, arms }))
}

fn collection(input: &mut Input) -> Parsed<DeclKind> {
    let (name, ty, modifier, contributions) =
        (name, annotation, modifier, block(contribution)).parse_next(input)?;
    Ok(DeclKind::Coll(CollDecl { name, ty, modifier, contributions }))
}

fn arm(input: &mut Input) -> Parsed<Arm> {
    let start = here(input);
    let patterns = terminated(separated(1.., pattern, token("|")), need("=>")).parse_next(input)?;
    Ok(Arm { patterns, body: expr(input)?, span: since(input, &start) })
}

fn contribution(input: &mut Input) -> Parsed<Contribution> {
    let Arm { patterns, body: value, span } = arm(input)?;
    let condition = opt(preceded(token("if"), expr));
    let (target, condition) = (preceded(need("to"), expr), condition).parse_next(input)?;
    Ok(Contribution { patterns, value, target, condition, span: since(input, &span) })
}

fn pattern(input: &mut Input) -> Parsed<Pattern> {
    if eat(input, "_") {
        return Ok(Pattern::Any);
    }
    let first = name(input).map_err(|_| expected(input, "a pattern"))?;
    let index = opt(delimited(token("["), name, need("]")));
    Ok(match opt(preceded(token("."), (name, index))).parse_next(input)? {
        Some((field, index)) => Pattern::Position { parent: first, field, index },
        None => Pattern::Named(first),
    })
}
