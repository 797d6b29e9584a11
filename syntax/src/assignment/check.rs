//! From the syntax of an `.aas` file to a system.

use super::ast::{self, Domain, File, Item};
use super::relation::RelationChecker;
use super::{Attribute, System, equations};
use crate::ag::ast::{ExprKind, Ident};
use crate::ag::build;
use crate::relational::{Functors, sort_named};
use crate::{Diagnostic, Diagnostics, KindId, Shape, Type, Value};
use itertools::Itertools;
use std::sync::Arc;

/// Every value of a domain is held in memory, and may be tried.
const LARGEST_DOMAIN: u32 = 1_000_000;

/// The file has no imports left.
pub fn check(file: File) -> Result<System, Diagnostics> {
    let shared = file.items.iter().filter_map(crate::relational::Item::shared);
    let mut functors = Functors::new(shared.cloned().collect())?;
    let (mut attributes, mut errors) = (Vec::new(), Vec::new());
    for item in &file.items {
        if let Item::Attribute(declared) = item {
            match attribute(&functors, declared, &attributes, &file) {
                Ok(attribute) => attributes.push(attribute),
                Err(more) => errors.extend(more.0),
            }
        }
    }
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }

    let shape = functors.grammar.shape.clone();
    let mut relations = shape.kind_ids().map(|_| Vec::new()).collect_vec();
    for item in &file.items {
        let Item::Relations { owners, relations: written, .. } = item else { continue };
        let is_for_root = owners.is_empty();
        let kinds = if is_for_root { shape.start.kinds.clone() } else { kinds_of(&shape, owners)? };
        for relation in written {
            // An equation for the root is left out at a kind that has no such attribute to fix.
            let fixed = attributes
                .iter()
                .find(|one| is_for_root && relation.target == Some(build::var(&one.name)));
            let mut kinds =
                kinds.iter().filter(|&&kind| fixed.is_none_or(|fixed| fixed.is_on(kind)));
            let checked = kinds.try_for_each(|&kind| {
                let mut checker =
                    RelationChecker { functors: &mut functors, attributes: &attributes, kind };
                checker
                    .check(relation, is_for_root)
                    .map(|parts| relations[kind as usize].extend(parts))
            });
            errors.extend(checked.err().into_iter().flat_map(|more| more.0));
        }
    }
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }

    let values = attributes.iter().flat_map(|attribute| attribute.domain.iter().flatten());
    let texts = values
        .filter_map(|value| if let Value::Text(text) = value { Some(text.clone()) } else { None });
    let grammar = Arc::new(functors.finish(texts));
    let mut system = System { grammar, attributes, relations, file };
    equations::check(&mut system)?;
    Ok(system)
}

fn kinds_of(shape: &Shape, owners: &[Ident]) -> Result<Vec<KindId>, Diagnostic> {
    let sorts: Vec<_> = owners.iter().map(|owner| sort_named(shape, owner)).try_collect()?;
    Ok(sorts.into_iter().flat_map(|sort| sort.kinds).sorted().dedup().collect())
}

fn attribute(
    functors: &Functors,
    declared: &ast::Attribute,
    earlier: &[Attribute],
    file: &File,
) -> Result<Attribute, Diagnostics> {
    let ast::Attribute { name, ty, domain, owners, .. } = declared;
    let grammar = &functors.grammar;
    let problem = if earlier.iter().any(|other| other.name == name.name) {
        Some("is declared twice")
    } else if grammar.shape.kinds.iter().any(|kind| kind.field_named(&name.name).is_some()) {
        Some("is also the name of a field")
    } else if grammar.tree_named(&name.name).is_some() {
        Some("is also the name of a tree")
    } else if ["self", "root", "parent", "children"].contains(&&*name.name) {
        Some("is built in")
    } else {
        ty.mentions(&Type::Term).then_some("cannot hold a `Term`")
    };
    if let Some(problem) = problem {
        return Err(Diagnostic::new(&name.span, format!("`{}` {problem}", name.name)).into());
    }
    let domain = match domain {
        Some(domain) => Some(values(functors, domain, ty, name)?),
        None if *ty == Type::Bool && !has_equation(file, name) => {
            Some([false, true].map(Value::Bool).into())
        }
        None => None,
    };
    Ok(Attribute {
        name: name.name.clone(),
        ty: ty.clone(),
        is_chosen: domain.is_some(),
        domain,
        kinds: kinds_of(&grammar.shape, owners)?,
        is_inherited: false,
        is_unknown: false,
        is_passive: false,
        span: name.span.clone(),
    })
}

fn has_equation(file: &File, name: &Ident) -> bool {
    let relations = file.items.iter().flat_map(|item| match item {
        Item::Relations { relations, .. } => &relations[..],
        _ => &[],
    });
    relations.filter_map(|relation| relation.target.as_ref()).any(|target| {
        matches!(&target.kind, ExprKind::Var(fixed) | ExprKind::Member(_, fixed, _) if fixed == name)
    })
}

fn values(
    functors: &Functors,
    domain: &Domain,
    ty: &Type,
    name: &Ident,
) -> Result<Vec<Value>, Diagnostics> {
    let refuse = |problem: String| {
        Diagnostic::new(&name.span, format!("the domain of `{}` {problem}", name.name))
    };
    let values = match domain {
        Domain::Range(..) if !Type::Int.fits(ty) => {
            return Err(refuse(format!("is a range, which has no `{ty}`")).into());
        }
        Domain::Range(first, last) => {
            let bound = |expr| {
                let value = functors.constant(expr, &Type::Int)?;
                Ok::<_, Diagnostics>(value.as_integer().cloned().unwrap_or_default())
            };
            let (first, last) = (bound(first)?, bound(last)?);
            if &last - &first >= LARGEST_DOMAIN.into() {
                let error = refuse(format!("has more than {LARGEST_DOMAIN} values"));
                return Err(error.with_help("an attribute that `:=` fixes needs no domain").into());
            }
            (0u32..)
                .map(|step| &first + step)
                .take_while(|next| *next <= last)
                .map(Value::number)
                .collect_vec()
        }
        Domain::Listed(listed) => match &listed.kind {
            ExprKind::List(items) | ExprKind::Set(items) => {
                items.iter().map(|item| functors.constant(item, ty)).try_collect()?
            }
            _ => {
                return Err(Diagnostic::new(
                    &listed.span,
                    "a domain is `first..last` or `[a, b, ..]`",
                )
                .into());
            }
        },
    };
    if values.is_empty() {
        return Err(refuse("is empty".into()).into());
    }
    Ok(values.into_iter().sorted().dedup().collect())
}
