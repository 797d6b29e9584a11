//! Section 6.1: a system as an attribute grammar. The relations that define nothing, and the
//! domains, become one more attribute.

use super::written::{Written, implication};
use agoracle_analysis::assignment::{Definition, orient};
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::*;
use agoracle_syntax::assignment::{Attribute, Holder, System};
use agoracle_syntax::{Arity, Diagnostic, KindId, Span, Symbol, Type, Value, ag};
use itertools::Itertools;

pub struct Oriented {
    pub text: String,
    /// The attribute that is `true` at the root just if the tree has an assignment, unless all have.
    pub holds: Option<Symbol>,
}

/// The error tells why the system is no attribute grammar.
pub fn to_grammar(system: &System) -> Result<Oriented, Diagnostic> {
    let (definitions, mut written) = (orient(system)?, Written::new(system));
    let (shape, kinds) =
        (&system.grammar.shape, system.kinds_in_inputs().into_iter().sorted().collect_vec());
    let (holds, element) = (written.unparser.fresh("holds"), written.unparser.fresh("child"));
    let mut decls = system.grammar.module.decls.clone();
    let (mut going_down, mut going_up) = (Vec::new(), Vec::new());
    for (attr, attribute) in system.attributes.iter().enumerate() {
        let every = kinds
            .iter()
            .flat_map(|&kind| definitions[kind as usize].iter().map(move |one| (kind, one)));
        // An arm for a kind applies only at the root, if the others are inherited.
        let own = every
            .filter(|(_, one)| one.target.attr == attr)
            .sorted_by_key(|(_, one)| one.target.of == Holder::Own);
        let own = own.collect_vec();
        let is_from_above = |(_, one): &(KindId, &Definition)| one.target.of != Holder::Own;
        let keyword = match own.iter().filter(|one| is_from_above(one)).count() {
            _ if own.is_empty() => continue,
            0 => AttrKeyword::Syn,
            count if count == own.len() => AttrKeyword::Inh,
            _ => AttrKeyword::Attr,
        };
        let goes_up = keyword == AttrKeyword::Syn
            || own.iter().any(|one| !is_from_above(one) && !one.1.relation.is_for_root);
        going_down.extend((keyword != AttrKeyword::Syn).then_some(&attribute.name));
        going_up.extend(goes_up.then_some(&attribute.name));
        let arms = own.into_iter().map(|(kind, one)| {
            let parent = shape.kind(kind).name.clone().into();
            let pattern = match one.target.of {
                Holder::Field(field, _) => {
                    let (field, index) =
                        (written.field(kind, field), one.relation.each.map(|_| &written.index));
                    Pattern::Position {
                        parent,
                        field: field.name.clone().into(),
                        index: index.cloned().map(Into::into),
                    }
                }
                _ => Pattern::Named(parent),
            };
            (pattern, written.value(kind, one.source))
        });
        decls.push(declaration(keyword, &attribute.name, &attribute.ty, arms));
    }

    let own = kinds
        .iter()
        .map(|&kind| conditions(&written, kind, &definitions[kind as usize]))
        .collect_vec();
    let has_conditions = own.iter().any(|conditions| !conditions.is_empty());
    if has_conditions {
        let arms = kinds.iter().zip(own).map(|(&kind, own)| {
            let below = shape.kind(kind).fields.iter().filter(|field| field.sort().is_some()).map(
                |field| {
                    let (children, of) = (var(&field.name), |child| member(child, &holds, vec![]));
                    match field.arity {
                        Arity::One => of(children),
                        Arity::Optional => any([equal(children.clone(), null()), of(children)]),
                        _ => call("all", [each(of(var(&element)), &element, children, None)]),
                    }
                },
            );
            (Pattern::Named(shape.kind(kind).name.clone().into()), all(below.chain(own)))
        });
        decls.push(declaration(AttrKeyword::Syn, &holds, &Type::Bool, arms));
        decls.extend(written.unparser.guard_functions());
    }
    let listed =
        |names: &[&Symbol]| if names.is_empty() { "none".into() } else { names.iter().join(", ") };
    let when = match has_conditions {
        true => format!(
            "A tree has an assignment just if `{holds}` is true at its root, and it is these values."
        ),
        false => "Every tree has one assignment, which is these values.".into(),
    };
    let text = format!(
        "// Inherited: {}. Synthesized: {}.\n// {when}\n\n{}",
        listed(&going_down),
        listed(&going_up),
        ag::print::module(&Module { decls })
    );
    Ok(Oriented { text, holds: has_conditions.then_some(holds) })
}

/// Arms that follow each other and have one body are one.
fn declaration(
    keyword: AttrKeyword,
    name: &Symbol,
    ty: &Type,
    bodies: impl Iterator<Item = (Pattern, Expr)>,
) -> Decl {
    let form = |pattern: &Pattern| match pattern {
        Pattern::Position { index, .. } => Some(index.is_some()),
        _ => None,
    };
    let mut arms: Vec<Arm> = Vec::new();
    for (pattern, body) in bodies {
        match arms.last_mut() {
            Some(arm) if arm.body == body && form(&arm.patterns[0]) == form(&pattern) => {
                arm.patterns.push(pattern)
            }
            _ => {
                arms.push(Arm { patterns: vec![pattern], guard: None, body, span: Span::default() })
            }
        }
    }
    let (name, ty, modifier) = (name.clone().into(), ty.into(), Modifier::None);
    DeclKind::Attr(AttrDecl { keyword, name, params: Vec::new(), ty, modifier, arms }).into()
}

/// That the definitions of a kind have values, its other relations hold, and its attributes are
/// within their domains.
fn conditions(written: &Written, kind: KindId, definitions: &[Definition]) -> Vec<Expr> {
    let system = written.system;
    let relations = system.relations[kind as usize].iter().map(|relation| {
        let mut condition = match definitions.iter().any(|one| std::ptr::eq(one.relation, relation))
        {
            true => written.is_defined(kind, relation),
            false => written.holds(kind, relation),
        };
        if let Some(list) = relation.each.filter(|_| condition != truth(true)) {
            let indices = call("range", [call("len", [var(&written.field(kind, list).name)])]);
            condition = call("all", [each(condition, &written.index, indices, None)]);
        }
        implication(
            if relation.is_for_root { equal(var("parent"), null()) } else { truth(true) },
            condition,
        )
    });
    let domains =
        system.attributes_of(kind).flat_map(|attr| is_in_domain(&system.attributes[attr]));
    relations.filter(|condition| *condition != truth(true)).chain(domains).collect()
}

fn is_in_domain(Attribute { name, ty, domain, .. }: &Attribute) -> Vec<Expr> {
    let Some(values) = domain.as_deref().filter(|it| *ty != Type::Bool || it.len() < 2) else {
        return Vec::new();
    };
    let is_range = |first: &Value, last: &Value| {
        let ends = first.as_integer().zip(last.as_integer());
        *ty == Type::Int
            && ends.is_some_and(|(first, last)| last - first + 1 == values.len().into())
    };
    let at_most = |a, b| binary(a, Operator::LessOrEqual, b);
    match values {
        [first, _, .., last] if is_range(first, last) => {
            vec![at_most(constant(first), var(name)), at_most(var(name), constant(last))]
        }
        _ => vec![binary(var(name), Operator::In, list(values.iter().map(constant)))],
    }
}
