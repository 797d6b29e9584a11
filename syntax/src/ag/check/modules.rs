//! `extend sort` and `refine`: what each changes, and in which order.

use super::errors::{Checked, Errors};
use crate::ag::ast::*;
use crate::ag::ty::Ty;
use crate::{Diagnostic, Span, Symbol};
use itertools::Itertools;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A refinement with its place.
pub(super) type Layer<'m> = (&'m Refinement, &'m Span);

/// A module in which only the bodies of attributes and functions are still to be refined.
pub(super) struct Merged<'m> {
    pub module: Cow<'m, Module>,
    layers: BTreeMap<Symbol, Vec<Layer<'m>>>,
}

impl<'m> Merged<'m> {
    pub fn of(written: &'m Module, errors: &mut Errors) -> Self {
        let is_change =
            |decl: &Decl| matches!(decl.kind, DeclKind::Refine(_) | DeclKind::Extend { .. });
        let mut merged = Merged { module: Cow::Borrowed(written), layers: BTreeMap::new() };
        if written.decls.iter().any(is_change) {
            merged.module.to_mut().decls.retain(|decl| !is_change(decl));
        }
        let mut refinements = Vec::new();
        for decl in &written.decls {
            match &decl.kind {
                DeclKind::Refine(refinement) => refinements.push((refinement, &decl.span)),
                DeclKind::Extend { name, members } => _ = errors.keep(merged.extend(name, members)),
                _ => {}
            }
        }
        refinements.sort_by_key(|(refinement, _)| refinement.rank);
        merged.declare_blocks(&refinements);
        let mut seen = BTreeMap::<String, Vec<Layer>>::new();
        for layer in refinements {
            let earlier = seen.entry(layer.0.change.target()).or_default();
            if let Some(&rival) = earlier.iter().find(|&&other| always_meet(other, layer)) {
                errors.add(clash(rival, layer, ""));
            }
            earlier.push(layer);
            errors.keep(merged.refine(layer));
        }
        merged
    }

    /// The refinements of an attribute or a function, the earliest first.
    pub fn layers(&self, name: &str) -> &[Layer<'m>] {
        self.layers.get(name).map_or(&[], |layers| layers)
    }

    /// The arms of the blocks `forward { .. }` or `rewrite { .. }`, if there is such a block.
    pub fn block(&self, name: &str) -> Option<impl Iterator<Item = &'m Arm>> {
        let changes = self.layers(name).iter().map(|layer| &layer.0.change);
        let arms = changes.clone().flat_map(|change| match change {
            Change::Attr(_, _, arms) => &arms[..],
            _ => &[],
        });
        changes.clone().any(|change| matches!(change, Change::Attr(None, ..))).then_some(arms)
    }

    fn extend(&mut self, sort: &Ident, further: &[Ident]) -> Checked<()> {
        let mut known = Vec::new();
        for decl in &mut self.module.to_mut().decls {
            match &mut decl.kind {
                DeclKind::Sort { name, members } if name == sort => {
                    members.extend_from_slice(further);
                    return Ok(());
                }
                DeclKind::Sort { name, .. } => known.push(name.name.clone()),
                _ => {}
            }
        }
        let error = Diagnostic::new(&sort.span, format!("there is no sort `{}`", sort.name));
        Err(error.suggesting(&sort.name, known.iter().map(|name| &**name)))
    }

    /// The attributes that `forward` and `rewrite` blocks refine, and `rewritten`.
    fn declare_blocks(&mut self, refinements: &[Layer]) {
        let blocks = refinements.iter().filter_map(|(refinement, span)| match &refinement.change {
            Change::Attr(None, heading, _) => Some((&heading.name, *span)),
            _ => None,
        });
        for (block, span) in blocks.unique_by(|(name, _)| &name.name) {
            let mut declare = |name: &str, modifier, arms, span| {
                let name = Ident { name: name.into(), span: block.span.clone() };
                let (keyword, params, ty) = (AttrKeyword::Syn, Vec::new(), Ty::Node);
                let kind = DeclKind::Attr(AttrDecl { keyword, name, params, ty, modifier, arms });
                self.module.to_mut().decls.push(Decl { kind, span });
            };
            if &*block.name == "forward" {
                declare("forward", Modifier::Grafted, Vec::new(), span.clone());
                continue;
            }
            let body = Expr { kind: ExprKind::Null, span: span.lowered() };
            let stay =
                Arm { patterns: vec![Pattern::Any], guard: None, body, span: span.lowered() };
            declare("rewrite", Modifier::Grafted, vec![stay], span.lowered());
            declare("rewritten", Modifier::None, Vec::new(), span.clone());
        }
    }

    fn refine(&mut self, layer @ (refinement, span): Layer<'m>) -> Checked<()> {
        let target = refinement.change.target();
        let decls = &mut self.module.to_mut().decls;
        let Some(at) = decls.iter().position(|decl| subject(&decl.kind).as_ref() == Some(&target))
        else {
            let known = decls.iter().filter_map(|decl| subject(&decl.kind)).collect_vec();
            return Err(Diagnostic::new(span, format!("there is no `{target}` to refine"))
                .with_help("import the file that declares it, or declare it without `refine`")
                .suggesting(&target, known.iter().map(String::as_str)));
        };
        match (&refinement.change, &mut decls[at].kind) {
            (Change::Whole(new), _) => decls[at] = (**new).clone(),
            (Change::Template(kind, fields, template), DeclKind::Node(node)) => {
                if fields.as_ref().is_some_and(|fields| *fields != node.fields) {
                    let error = Diagnostic::new(&kind.span, "a refinement cannot change fields");
                    return Err(error.with_help("declare another kind, and `extend sort` with it"));
                }
                node.template = Some(spliced(template, node)?);
                node.name.span = kind.span.clone();
            }
            (Change::Attr(keyword, heading, _), DeclKind::Attr(attr))
                if keyword.is_none_or(|keyword| agree(keyword, attr.keyword)) =>
            {
                change_modifier(heading, &mut attr.modifier)?
            }
            (Change::Coll(heading, _), DeclKind::Coll(coll)) => {
                change_modifier(heading, &mut coll.modifier)?
            }
            (Change::Fun(Heading { modifier: None, .. }, _), DeclKind::Fun(_)) => {}
            (Change::Fun(..), DeclKind::Fun(_)) => {
                return Err(Diagnostic::new(span, "a function has no modifier"));
            }
            (_, declared) => {
                let keyword = match declared {
                    DeclKind::Attr(attr) => attr.keyword.word(),
                    DeclKind::Coll(_) => "coll",
                    _ => "fun",
                };
                let message = format!("`{target}` is declared with `{keyword}`");
                let help = format!("write `refine {keyword} {target}`");
                return Err(Diagnostic::new(span, message).with_help(help));
            }
        }
        self.layers.entry(target.into()).or_default().push(layer);
        Ok(())
    }
}

/// What a declaration is to [`Change::target`].
fn subject(decl: &DeclKind) -> Option<String> {
    match decl {
        DeclKind::Attr(AttrDecl { name, .. })
        | DeclKind::Coll(CollDecl { name, .. })
        | DeclKind::Fun(FunDecl { name, .. }) => Some(name.name.to_string()),
        DeclKind::Node(node) => Some(format!("node {}", node.name.name)),
        other => other.replaceable(),
    }
}

fn agree(one: AttrKeyword, other: AttrKeyword) -> bool {
    one == other || [one, other].contains(&AttrKeyword::Attr)
}

fn change_modifier(heading: &Heading, modifier: &mut Modifier) -> Checked<()> {
    let Some(new) = &heading.modifier else { return Ok(()) };
    if new.is_grafted() != modifier.is_grafted() {
        let message = "a refinement cannot change whether an attribute is `grafted`";
        return Err(Diagnostic::new(&heading.name.span, message));
    }
    *modifier = new.clone();
    Ok(())
}

/// A template with the kind's earlier one in place of `refined`.
fn spliced(template: &[TemplateItem], node: &NodeDecl) -> Checked<Vec<TemplateItem>> {
    let is_free = node.fields.iter().all(|field| &*field.name.name != "refined");
    let each = template.iter().map(|item| match item {
        TemplateItem::Field { name, separator: None } if is_free && &*name.name == "refined" => {
            let message = format!("`{}` had no template", node.name.name);
            node.template.clone().ok_or(Diagnostic::new(&name.span, message))
        }
        TemplateItem::Optional(inner, span) => {
            Ok(vec![TemplateItem::Optional(spliced(inner, node)?, span.clone())])
        }
        other => Ok(vec![other.clone()]),
    });
    let items: Vec<TemplateItem> = each.flatten_ok().try_collect()?;
    match items.len() > crate::ag::parser::MOST_NESTED {
        true => Err(Diagnostic::new(&node.name.span, "this template is refined to too many parts")),
        false => Ok(items),
    }
}

/// Whether neither is known to refine the other.
pub(super) fn are_unordered((one, _): Layer, (other, _): Layer) -> bool {
    match one.file.number == other.file.number {
        true => one.rank == other.rank,
        false => {
            !one.file.imports.contains(&other.file.number)
                && !other.file.imports.contains(&one.file.number)
        }
    }
}

/// Arms and contributions meet only at some nodes, which their checker knows.
fn always_meet(one: Layer, other: Layer) -> bool {
    let changes_all = |change: &Change| match change {
        Change::Attr(_, heading, _) | Change::Coll(heading, _) => heading.modifier.is_some(),
        _ => true,
    };
    are_unordered(one, other) && changes_all(&one.0.change) && changes_all(&other.0.change)
}

/// `place` says where they meet, after a space.
pub(super) fn clash(earlier: Layer, later: Layer, place: &str) -> Diagnostic {
    let target = later.0.change.target();
    let message = format!("two refinements of `{target}` meet{place}, and neither comes first");
    let mend = match earlier.0.file.number == later.0.file.number {
        true => "make one of the two",
        false => "let one file import the other",
    };
    Diagnostic::new(later.1, message).with_help(format!("the other is at {}; {mend}", earlier.1))
}
