//! The `type`, `record` and `enum` declarations.

use super::errors::{Checked, Errors, modest, with_stack};
use crate::ag::ast::{DeclKind, Ident, Module, TypeDecl};
use crate::ag::ty::{Enum, Record, Ty, unknown_type};
use crate::{Diagnostic, Span, Symbol};
use itertools::Itertools;
use std::collections::BTreeMap;

/// What each declared name of a type stands for.
#[derive(Default)]
pub struct Types(BTreeMap<Symbol, Ty>);

impl Types {
    pub(super) fn declared(module: &Module, errors: &mut Errors) -> Types {
        let declared = module.decls.iter().filter_map(|decl| match &decl.kind {
            DeclKind::Type(name, definition) => Some((name, definition)),
            _ => None,
        });
        errors.distinct(declared.clone().map(|(name, _)| name));
        let written = declared.clone().map(|(name, it)| (&name.name, it)).collect();
        let mut resolver = Resolver { written, open: Vec::new(), types: Types::default() };
        for (Ident { name, span }, definition) in declared {
            if Ty::BUILT_IN.iter().any(|ty| *ty.to_string() == **name) {
                errors.add(Diagnostic::new(span, format!("`{name}` is a built-in type")));
            }
            match definition {
                TypeDecl::Record(fields) if fields.is_empty() => {
                    errors.add(Diagnostic::new(span, "a record has at least one field"))
                }
                TypeDecl::Record(fields) => errors.distinct(fields.iter().map(|it| &it.name)),
                _ => {}
            }
            resolver.open.clear();
            errors.keep(resolver.named(name, span));
        }
        resolver.types
    }

    /// A written type without the names of declared ones.
    pub fn resolve(&self, written: &Ty) -> Checked<Ty> {
        written.replacing(&mut |part| match part {
            Ty::Named(name, span) => {
                self.named(name).cloned().ok_or_else(|| unknown_type(name, span, self.0.keys()))
            }
            other => Ok(other.clone()),
        })
    }

    pub fn named(&self, name: &str) -> Option<&Ty> {
        self.0.get(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Symbol> {
        self.0.keys()
    }

    /// Each member of an enumeration, with its type.
    pub(super) fn members(&self) -> impl Iterator<Item = (&Symbol, &Ty)> {
        self.0.values().flat_map(|ty| {
            let members = if let Ty::Enum(declared) = ty { &declared.members[..] } else { &[] };
            members.iter().map(move |member| (member, ty))
        })
    }
}

struct Resolver<'m> {
    written: BTreeMap<&'m Symbol, &'m TypeDecl>,
    /// The types whose definitions are being followed.
    open: Vec<Symbol>,
    types: Types,
}

impl Resolver<'_> {
    fn named(&mut self, name: &Symbol, span: &Span) -> Checked<Ty> {
        if let Some(known) = self.types.named(name) {
            return Ok(known.clone());
        }
        let Some(&definition) = self.written.get(name) else {
            return Err(unknown_type(name, span, self.written.keys().copied()));
        };
        if self.open.contains(name) {
            let error = Diagnostic::new(span, format!("`{name}` contains itself"));
            return Err(error.with_help("data that nests without bound is a tree: use nodes"));
        }
        self.open.push(name.clone());
        let ty = match definition {
            TypeDecl::Alias(other) => self.resolve(other)?,
            TypeDecl::Enum(members) => {
                let members = members.iter().map(|member| member.name.clone()).collect();
                Ty::Enum(Enum { name: name.clone(), members }.into())
            }
            TypeDecl::Record(fields) => {
                let fields =
                    fields.iter().map(|it| Ok((it.name.name.clone(), self.resolve(&it.ty)?)));
                let fields = fields.try_collect::<_, _, Diagnostic>()?;
                Ty::Record(Record { name: name.clone(), fields }.into())
            }
        };
        self.open.pop();
        modest(&ty, span)?;
        self.types.0.insert(name.clone(), ty.clone());
        Ok(ty)
    }

    fn resolve(&mut self, written: &Ty) -> Checked<Ty> {
        written.replacing(&mut |part| match part {
            Ty::Named(name, span) => with_stack(|| self.named(name, span)),
            other => Ok(other.clone()),
        })
    }
}
