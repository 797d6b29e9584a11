//! Lowerings that are written in `.ag` itself. `prelude.ag` has those that are the same for every
//! grammar, and says how such text differs from a user's.

use super::definitions::Definer;
use super::errors::{Checked, Errors};
use super::expressions::{This, Typer, Variable};
use super::lowered::Callee;
use super::names::{Names, Signature};
use super::typed::*;
use crate::ag::ast::{AttrDecl, Decl, DeclKind, FunDecl};
use crate::ag::parser::{parse, parse_expr};
use crate::ag::ty::Ty;
use crate::ag::{Arm, AttrId, Definition, Expr, Selector};
use crate::{Arity, Diagnostic, Field, KindId, Shape, Source, Span};
use itertools::Itertools;
use std::sync::LazyLock;

const PRELUDE: &str = include_str!("prelude.ag");

/// In the library's text, this stands before a name that the grammar declares.
pub const USER: &str = "user_";

/// Lets a program add an attribute or a function that is written as the library's text is. It
/// then sees the built-ins whatever hides them, lowered types, and trees as they were built.
pub fn as_library_text(mut decl: Decl) -> Decl {
    if let DeclKind::Attr(AttrDecl { name, .. }) | DeclKind::Fun(FunDecl { name, .. }) =
        &mut decl.kind
    {
        name.span = name.span.lowered();
    }
    decl
}

fn declarations(text: &str) -> Checked<Vec<Decl>> {
    let module = parse(&Source::new("built-in", text));
    module.map(|module| module.decls).map_err(|mut errors| errors.0.remove(0))
}

fn declaration(names: &Names, key: &str) -> Checked<Option<Decl>> {
    static FIXED: LazyLock<Vec<Decl>> =
        LazyLock::new(|| declarations(PRELUDE).expect("the prelude parses"));
    let has_name = |decl: &&Decl| match &decl.kind {
        DeclKind::Attr(attr) => *attr.name.name == *key,
        DeclKind::Fun(function) => *function.name.name == *key,
        _ => false,
    };
    match for_the_grammar(names, key) {
        Some(text) => Ok(declarations(&text)?.pop()),
        None => Ok(FIXED.iter().find(has_name).cloned()),
    }
}

/// The definitions that depend on a grammar's kinds.
fn for_the_grammar(names: &Names, key: &str) -> Option<String> {
    let shape = names.shape;
    Some(match key {
        "descendants" => format!(
            "syn descendants: [Node] {{ _ => concat([[c] ++ c.descendants for c in {}]) }}",
            if names.rewritable.is_empty() { "children" } else { "latest_of_each(children)" },
        ),
        "latest" => format!(
            "fun latest(n: Node): Node = if n is {} then n.rewriting ?? n else n;",
            alternatives(shape, &names.rewritable),
        ),
        "may_become" => {
            let fields =
                shape.kinds.iter().flat_map(|kind| kind.fields.iter().map(move |it| (kind, it)));
            let arms =
                fields.filter(|(_, field)| names.may_be_rewritten(field)).map(|(kind, field)| {
                    let sort = &field.sort().expect("it holds children").name;
                    format!("{}.{USER}{} => next is {sort},", kind.name, field.name)
                });
            format!(
                "attr may_become(next: Node): Bool {{ {} _.{USER}rewrite => may_become(next), _ => true }}",
                arms.format(" "),
            )
        }
        "same_fields" => {
            let arms = shape.kinds.iter().map(|kind| {
                let fields = kind.fields.iter().filter_map(same_field);
                format!("{0} => other is {0} {1},", kind.name, fields.format(" "))
            });
            format!("syn same_fields(other: Node): Bool {{ {} }}", arms.format(" "))
        }
        // A named tree has a root of its own, so the input's must be sent to it.
        "input" if names.trees.is_empty() => "syn input: Node { _ => root }".into(),
        "input" => format!(
            "syn input: Node {{ _ => if root in [{}] then head(root.inputs) else root }}",
            names.trees.iter().map(|tree| format!("{USER}{tree}")).format(", "),
        ),
        "inputs" => {
            let to = |tree| format!("_ => self to {USER}{tree} if parent == null,");
            format!("coll inputs: [Node] {{ {} }}", names.trees.iter().map(to).format(" "))
        }
        _ => return None,
    })
}

/// That `self` and `other` have the same scalars in a field, or as many children.
fn same_field(field: &Field) -> Option<String> {
    let [own, other] = ["self", "other"].map(|node| format!("{node}.{USER}{}", field.name));
    match (field.sort(), field.arity) {
        (None, _) => Some(format!("and {own} == {other}")),
        (_, Arity::One) => None,
        (_, Arity::Optional) => Some(format!("and ({own} == null) == ({other} == null)")),
        _ => Some(format!("and len({own}) == len({other})")),
    }
}

/// `A | B`
pub(super) fn alternatives(shape: &Shape, kinds: &[KindId]) -> String {
    kinds.iter().map(|&kind| &shape.kind(kind).name).join(" | ")
}

/// Places all that the library's text has made where the user's text asked for it.
fn place(made: &mut Expr, span: &Span) {
    made.change(|e| e.span = span.lowered());
}

impl Typer<'_> {
    /// The library's attribute or function of this name, which the grammar has from now on.
    pub fn library(&mut self, key: &str, span: &Span) -> Checked<Option<(Callee, Signature)>> {
        if !self.lowered.library.contains_key(key) {
            let site = if self.is_library { &self.lowered.site } else { span };
            let is_for_rewrites = matches!(key, "latest" | "latest_of_each" | "first_parent");
            let span = &if is_for_rewrites { &self.names.rewrite_block } else { site }.clone();
            let Some(decl) = declaration(self.names, key)? else { return Ok(None) };
            let signature = self.names.signature(&decl.kind)?.expect("the library has no other");
            if let DeclKind::Fun(_) = decl.kind {
                self.lowered.declare_function(signature);
            } else {
                self.lowered.declare_attribute(signature);
            }
            // Where the nodes of grafts come from is known only when all is checked.
            match key {
                "origin" => self.lowered.first_origin = Some(span.clone()),
                _ => self.define(key, span)?,
            }
        }
        Ok(self.lowered.library.get(key).cloned())
    }

    /// Defines what is declared under this key, by the library's text for it.
    pub fn define(&mut self, key: &str, span: &Span) -> Checked<()> {
        let decl = declaration(self.names, key)?.expect("the library has it");
        let (callee, span) = (self.lowered.library[key].0, &span.lowered());
        let mut errors = Errors::default();
        let outer = std::mem::replace(&mut self.lowered.site, span.clone());
        let (names, lowered) = (self.names, &mut *self.lowered);
        Definer { names, lowered, errors: &mut errors, is_library: true }.define(
            callee,
            &decl,
            &[],
        );
        errors
            .stop()
            .map_err(|mut errors| Diagnostic { span: span.clone(), ..errors.0.remove(0) })?;
        self.lowered.site = outer;
        match callee {
            Callee::Function(id) => {
                let function = self.lowered.functions[id as usize].as_mut().expect("it is defined");
                function.span = span.clone();
                place(&mut function.body, span);
            }
            Callee::Attribute(id) => {
                let attribute = self.lowered.attribute(id);
                attribute.span = span.clone();
                match &mut attribute.definition {
                    Definition::Arms(arms) => arms.iter_mut().for_each(|arm| {
                        arm.span = span.clone();
                        place(&mut arm.body, span);
                    }),
                    Definition::Collection(all) => all.iter_mut().for_each(|one| {
                        one.span = span.clone();
                        let parts =
                            one.condition.iter_mut().chain([&mut one.target, &mut one.value]);
                        parts.for_each(|part| place(part, span));
                    }),
                }
            }
        }
        Ok(())
    }

    /// A use of the library's attribute, at the first operand, or of its function.
    pub fn use_library(&mut self, key: &str, operands: Vec<Typed>, span: &Span) -> Checked<Typed> {
        let (callee, signature) = self.library(key, span)?.expect("the library has it");
        Ok(demand(callee, operands, signature.ty, span))
    }

    /// The library's text for an expression, with operands that are evaluated first, in order.
    pub fn expand(
        &mut self,
        text: &str,
        operands: Vec<(&str, Typed)>,
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let first = self.locals.len();
        let variable = |(name, operand): &(&str, Typed)| Variable::new(name, &operand.ty);
        let hidden = self.locals.iter().map(|local| Variable::new("", &local.ty));
        let locals = hidden.chain(operands.iter().map(variable)).collect();
        let body = self.text_in(locals, This::Nothing, text, hint, span)?;
        Ok(operands.into_iter().enumerate().rfold(body, |body, (k, (name, mut operand))| {
            // Its own binders now stand within those of the operands before it.
            operand.expr.make_room(first, k);
            bind(format!("{name}_{}", first + k).into(), operand, body, span)
        }))
    }

    /// An arm with the library's text for its body. The parameters are `p0`, `p1` and so on.
    pub fn arm_of(
        &mut self,
        selectors: Vec<Selector>,
        signature: &Signature,
        text: &str,
        span: &Span,
    ) -> Checked<Arm> {
        let params = signature.params.iter().enumerate();
        let locals = params.map(|(k, ty)| Variable::new(&format!("p{k}"), ty)).collect();
        let this = This::OneOf(self.names.shape.kind_ids().collect());
        let body = self.text_in(locals, this, text, Some(signature.gives()), span)?.expr;
        Ok(Arm { selectors, index: None, body, span: span.lowered() })
    }

    /// An attribute that the library's text can name, with these arms.
    pub fn define_with(&mut self, id: AttrId, signature: &Signature, arms: Vec<Arm>, span: &Span) {
        let attribute = signature.attribute(Definition::Arms(arms), &span.lowered());
        self.lowered.attributes[id as usize] = Some(attribute);
    }

    pub fn every_kind(&self) -> Vec<Selector> {
        self.names.shape.kind_ids().map(Selector::Kind).collect()
    }

    fn text_in(
        &mut self,
        locals: Vec<Variable>,
        this: This,
        text: &str,
        hint: Option<&Ty>,
        span: &Span,
    ) -> Checked<Typed> {
        let here = |error| Diagnostic { span: span.clone(), ..error };
        let parsed = parse_expr(&Source::new("built-in", text));
        let parsed = parsed.map_err(|mut errors| here(errors.0.remove(0)))?;
        if !self.is_library {
            self.lowered.site = span.clone();
        }
        let mut typer =
            Typer { is_library: true, ..Typer::new(self.names, self.lowered, locals, this) };
        let mut made = typer.infer(&parsed, hint).map_err(here)?;
        place(&mut made.expr, span);
        Ok(made)
    }
}
