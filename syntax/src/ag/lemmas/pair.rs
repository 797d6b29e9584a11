//! Two grammars as one. The lemmas are checked against an outline, in which each attribute and
//! function has only its types. The checked equations then take those places, so that no renaming
//! of text can change what they mean.

use super::{SIDES, callable};
use crate::ag::ast::{self, AttrDecl, AttrKeyword, Decl, DeclKind, FunDecl, Ident, Module};
use crate::ag::check::{check, merged};
use crate::ag::{Attribute, Definition, Expr, ExprKind, Function, Grammar, Primitive, Selector};
use crate::{Diagnostic, Diagnostics, Element, KindId, Shape, Sort, Symbol, Type, data};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

fn sided(side: usize, name: &str) -> Symbol {
    format!("{}{name}", SIDES[side]).into()
}

/// A named tree keeps its name, unless the other side has another tree of that name.
fn tree_name(grammars: [&Grammar; 2], side: usize, name: &Symbol) -> Symbol {
    let term =
        |it: &Grammar| Some(data::term(&it.shape, &it.trees[it.tree_named(name)? as usize].tree));
    match grammars.map(term) {
        [Some(left), Some(right)] if left != right => sided(side, name),
        _ => name.clone(),
    }
}

pub(super) fn outline(grammars: [&Grammar; 2], lemmas: &Module) -> Vec<Decl> {
    let words = lemmas.words();
    let larger = usize::from(grammars[1].shape.kinds.len() > grammars[0].shape.kinds.len());
    let has_kind = |name: &Symbol| grammars[larger].shape.kind_named(name).is_some();
    let has_every_kind = grammars[1 - larger].shape.kinds.iter().all(|kind| has_kind(&kind.name));
    let (mut decls, mut declared) = (Vec::new(), BTreeSet::new());
    for side in [larger, 1 - larger] {
        for mut decl in merged(&grammars[side].module).decls {
            let is_kept = match &mut decl.kind {
                DeclKind::Node(node) => {
                    node.template.take_if(|_| side != larger || !has_every_kind);
                    declared.insert(("sort", node.name.name.clone()))
                }
                DeclKind::Sort { name, .. } => declared.insert(("sort", name.name.clone())),
                DeclKind::Type(name, _) => {
                    !lemmas.decls.is_empty() && declared.insert(("type", name.name.clone()))
                }
                DeclKind::Tree { name, .. } => {
                    name.name = tree_name(grammars, side, &name.name);
                    declared.insert(("tree", name.name.clone()))
                }
                DeclKind::Start(_) => side == larger,
                DeclKind::Precedence(_)
                | DeclKind::Brackets { .. }
                | DeclKind::Token { .. }
                | DeclKind::Comment { .. } => side == larger && has_every_kind,
                _ => false,
            };
            if let Some(name) = callable(&decl).filter(|name| words.contains(*name)) {
                decls.push(stand_in(&decl, sided(side, name)));
                let is_first = declared.insert(("callable", name.into()));
                decls.extend(is_first.then(|| stand_in(&decl, name.into())));
            }
            decls.extend(is_kept.then_some(decl));
        }
    }
    decls
}

/// A declaration with the same types, and no equation of any use.
fn stand_in(decl: &Decl, name: Symbol) -> Decl {
    let name = Ident::from(name);
    let attribute = |params: &[ast::Param], ty: &crate::ag::ty::Ty| {
        let (name, params, ty) = (name.clone(), params.to_vec(), ty.clone());
        let (keyword, modifier) = (AttrKeyword::Attr, ast::Modifier::None);
        DeclKind::Attr(AttrDecl { keyword, name, params, ty, modifier, arms: Vec::new() })
    };
    Decl::from(match &decl.kind {
        DeclKind::Attr(attr) => attribute(&attr.params, &attr.ty),
        DeclKind::Coll(coll) => attribute(&[], &coll.ty),
        DeclKind::Fun(fun) => {
            let args = fun.params.iter().map(|it| ast::ExprKind::Var(it.name.clone()).into());
            let body = ast::ExprKind::Call(name.clone(), args.collect()).into();
            DeclKind::Fun(FunDecl { name, body, ..fun.clone() })
        }
        _ => unreachable!("it can be called"),
    })
}

/// Puts both grammars into their checked outline. Gives the uses of names that need a side, and
/// whether the sorts differ.
pub(super) fn fill(
    joint: &mut Grammar,
    grammars: [&Grammar; 2],
) -> Result<(Vec<Ident>, bool), Diagnostics> {
    let sorts_differ = narrow(&mut joint.shape, grammars.map(|grammar| &grammar.shape))?;
    let sides = [check(grammars[0].module.clone())?, check(grammars[1].module.clone())?];
    let mut own = Units::taken_from(joint);
    let is_stand_in = |span: &crate::Span| span.source().is_none();

    // Each side's under their new names. `signatures` has those that a lemma can name.
    let (mut theirs, mut signatures) = (Vec::new(), BTreeMap::new());
    for (side, mut grammar) in sides.into_iter().enumerate() {
        let mut units = Units::taken_from(&mut grammar);
        for (name, span, signature) in units.headings() {
            *name = sided(side, name);
            signatures.extend((!span.is_lowered()).then(|| (name.clone(), signature)));
        }
        let kinds = grammar.shape.kinds.iter().map(|kind| joint.shape.kind_named(&kind.name));
        let trees = grammar.trees.iter().map(|it| tree_name(grammars, side, &it.name));
        let trees: Option<Vec<_>> = trees.map(|name| joint.tree_named(&name)).collect();
        let numbers = kinds.collect::<Option<Vec<_>>>().zip(trees);
        theirs.push((units, numbers.expect("the outline has every kind and tree")));
        joint.literal_names.extend(grammar.literal_names);
    }
    joint.literal_names = joint.literal_names.drain(..).sorted().dedup().collect();

    let has = |side: usize, name: &str| signatures.contains_key(&sided(side, name));
    let unsided = own.uses().filter(|it| has(0, &it.name) && has(1, &it.name)).collect();
    for (name, _, signature) in own.headings().filter(|(_, span, _)| is_stand_in(span)) {
        let meant = [name.clone(), sided(0, name), sided(1, name)].into_iter();
        let meant = meant.into_iter().find(|name| signatures.get(name) == Some(&signature));
        *name = meant.ok_or_else(|| {
            Diagnostic::plain(format!("the grammars do not agree on the types in `{name}`"))
        })?;
    }

    let all = || theirs.iter().map(|(units, _)| units).chain([&own]);
    let attributes = all().flat_map(|it| &it.attributes).map(|it| it.name.clone()).collect();
    let functions = all().flat_map(|it| &it.functions).map(|it| it.name.clone()).collect();
    let names: [BTreeSet<Symbol>; 2] = [attributes, functions];
    let names = names.map(|names| names.into_iter().zip(0..).collect());
    let unchanged = (joint.shape.kind_ids().collect(), (0..joint.trees.len() as u32).collect());
    for (mut units, (kinds, trees)) in theirs.into_iter().chain([(own, unchanged)]) {
        units.renumber(&names, &kinds, &trees);
        joint.attributes.extend(units.attributes);
        joint.functions.extend(units.functions);
    }
    // Of two with one name the stand-in comes second, and goes.
    joint.attributes.sort_by(|a, b| a.name.cmp(&b.name));
    joint.attributes.dedup_by(|a, b| a.name == b.name);
    joint.functions.sort_by(|a, b| a.name.cmp(&b.name));
    joint.functions.dedup_by(|a, b| a.name == b.name);
    Ok((unsided, sorts_differ))
}

/// Lets each field hold just what it may on both sides. Tells whether that is less than on one.
fn narrow(joint: &mut Shape, shapes: [&Shape; 2]) -> Result<bool, Diagnostic> {
    let (outline, mut differ) = (joint.clone(), false);
    let mut common = |sorts: Vec<(&Shape, &Sort)>| {
        let number = |shape: &Shape, kind| outline.kind_named(&shape.kind(kind).name);
        let kinds = sorts.iter().flat_map(|(shape, it)| it.kinds.iter().map(|&k| number(shape, k)));
        let counts = kinds.flatten().counts();
        differ |= counts.values().any(|&count| count < sorts.len());
        counts.into_iter().filter(|it| it.1 == sorts.len()).map(|it| it.0).sorted().collect()
    };
    joint.start.kinds = common(shapes.map(|shape| (shape, &shape.start)).into());
    for kind in &mut joint.kinds {
        let own = shapes.iter().filter_map(|it| Some((*it, it.kind(it.kind_named(&kind.name)?))));
        let heading = |field: &crate::Field| (field.name.clone(), field.arity, field.ty());
        if !own.clone().map(|(_, it)| it.fields.iter().map(heading).collect_vec()).all_equal() {
            let message = format!("`{}` has other fields on the left than on the right", kind.name);
            return Err(Diagnostic::plain(message));
        }
        for (at, field) in kind.fields.iter_mut().enumerate() {
            if let Element::Child(sort) = &mut field.element {
                let sorts =
                    own.clone().filter_map(|(shape, it)| Some((shape, it.fields[at].sort()?)));
                sort.kinds = common(sorts.collect());
            }
        }
    }
    Ok(differ)
}

/// The attributes and functions of one grammar.
struct Units {
    attributes: Vec<Attribute>,
    functions: Vec<Function>,
}

/// Whether it is a function, and the types of its parameters and its value.
type Signature = (bool, Vec<Type>, Type);

impl Units {
    fn taken_from(grammar: &mut Grammar) -> Units {
        let attributes = std::mem::take(&mut grammar.attributes);
        Units { attributes, functions: std::mem::take(&mut grammar.functions) }
    }

    fn headings(&mut self) -> impl Iterator<Item = (&mut Symbol, &crate::Span, Signature)> {
        let types = |params: &[crate::ag::Local]| params.iter().map(|it| it.ty.clone()).collect();
        let attributes = self.attributes.iter_mut();
        let functions = self.functions.iter_mut();
        itertools::chain(
            attributes
                .map(move |a| (&mut a.name, &a.span, (false, types(&a.params), a.ty.clone()))),
            functions.map(move |f| (&mut f.name, &f.span, (true, types(&f.params), f.ty.clone()))),
        )
    }

    /// Each written demand of an attribute or a function.
    fn uses(&self) -> impl Iterator<Item = Ident> {
        let equations = self.attributes.iter().flat_map(Attribute::equations);
        let all = equations.chain(self.functions.iter().map(|it| &it.body)).flat_map(Expr::within);
        all.filter(|e| e.span.source().is_some()).filter_map(|e| {
            let name = match e.kind {
                ExprKind::Attribute(_, id, _) => &self.attributes[id as usize].name,
                ExprKind::Call(id, _) => &self.functions[id as usize].name,
                _ => return None,
            };
            Some(Ident { name: name.clone(), span: e.span.clone() })
        })
    }

    /// `names` has the new number of each attribute and of each function.
    fn renumber(&mut self, names: &[BTreeMap<Symbol, u32>; 2], kinds: &[KindId], trees: &[u32]) {
        let attributes = self.attributes.iter().map(|it| names[0][&it.name]).collect_vec();
        let functions = self.functions.iter().map(|it| names[1][&it.name]).collect_vec();
        let set = |id: &mut u32, numbers: &[u32]| *id = numbers[*id as usize];
        let renumber = |e: &mut Expr| match &mut e.kind {
            ExprKind::Attribute(_, id, _) => set(id, &attributes),
            ExprKind::Call(id, _) => set(id, &functions),
            ExprKind::Tree(id) => set(id, trees),
            ExprKind::Apply(Primitive::Construct(kind), _) => set(kind, kinds),
            ExprKind::Apply(Primitive::Is(sort), _) => {
                sort.kinds.iter_mut().for_each(|kind| set(kind, kinds))
            }
            _ => {}
        };
        let select = |selector: &mut Selector| match selector {
            Selector::Kind(kind) | Selector::Field(kind, _) => set(kind, kinds),
            Selector::Graft(kind, attr) => (set(kind, kinds), set(attr, &attributes)).0,
            Selector::AnyChild => {}
        };
        self.functions.iter_mut().for_each(|function| function.body.change(renumber));
        for attribute in &mut self.attributes {
            match &mut attribute.definition {
                Definition::Arms(arms) => arms.iter_mut().for_each(|arm| {
                    arm.selectors.iter_mut().for_each(select);
                    arm.body.change(renumber);
                }),
                Definition::Collection(all) => all.iter_mut().for_each(|one| {
                    one.kinds.iter_mut().for_each(|kind| set(kind, kinds));
                    let parts = one.condition.iter_mut().chain([&mut one.target, &mut one.value]);
                    parts.for_each(|part| part.change(renumber));
                }),
            }
        }
    }
}
