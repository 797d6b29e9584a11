//! Sorts of terms, whose values may hold logic variables.
//!
//! As a [`Value`], a term is the tuple of its constructor's name and its arguments, and a variable
//! is its number. Only a declared type tells these from other tuples and numbers.

use super::ast::TermSort;
use crate::ag::ast::Ident;
use crate::ag::ty::Ty;
use crate::ag::{FunId, Grammar};
use crate::data::Scope;
use crate::{Diagnostic, Limits, Span, Symbol, Type, Value};
use itertools::Itertools;
use serde_json::{Value as Json, json};

/// An index into [`Terms::constructors`].
pub type ConstructorId = usize;

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub sort: Symbol,
    pub args: Vec<Ty>,
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    pub constructors: Vec<Constructor>,
    /// The functor `n + 1`, with which the mixed strategy numbers terms. Only if there are any.
    pub successor: FunId,
}

/// Whether values of the type may hold terms.
pub fn is_open(ty: &Ty) -> bool {
    ty.parts().any(|part| matches!(part, Ty::Named(..)))
}

/// The type with this one in place of each sort of terms.
pub fn with_terms_as(ty: &Ty, term: &Ty) -> Type {
    let Ok(replaced) = ty.replacing(&mut |part| {
        Ok::<_, std::convert::Infallible>(if is_open(part) { term } else { part }.clone())
    });
    replaced.lowered()
}

/// All sorts of terms become [`Type::Term`], which is how a rule's variables are told apart.
pub(super) fn lowered(ty: &Ty) -> Type {
    with_terms_as(ty, &Ty::Term)
}

/// How many constructors and variables an answer may have. Each takes the room of many elements.
pub fn most_parts(limits: Limits) -> usize {
    limits.size / 16
}

impl Terms {
    pub(super) fn declare(sorts: &[&TermSort], grammar: &Grammar) -> Result<Terms, Diagnostic> {
        let mut terms = Terms::default();
        let refuse = |name: &Ident, problem: &str| {
            Err(Diagnostic::new(&name.span, format!("`{}` {problem}", name.name)))
        };
        for TermSort { name: sort, constructors, .. } in sorts {
            if terms.has_sort(&sort.name)
                || crate::relational::sort_named(&grammar.shape, sort).is_ok()
                || Ty::BUILT_IN.iter().any(|ty| *ty.to_string() == *sort.name)
            {
                return refuse(sort, "is already a type, a kind or a sort");
            }
            for (name, args) in constructors {
                if !name.name.starts_with(char::is_uppercase) {
                    return refuse(name, "is a constructor, so it must start with a capital");
                }
                if terms.named(&name.name).is_some()
                    || grammar.shape.kind_named(&name.name).is_some()
                    || grammar.tree_named(&name.name).is_some()
                    || grammar.functions.iter().any(|function| function.name == name.name)
                {
                    return refuse(name, "is already a constructor, a kind, a tree or a function");
                }
                let (name, sort, args) = (name.name.clone(), sort.name.clone(), args.clone());
                terms.constructors.push(Constructor { name, sort, args });
            }
        }
        for (name, args) in sorts.iter().flat_map(|sort| &sort.constructors) {
            args.iter().try_for_each(|ty| terms.check_type(ty, &name.span))?;
        }
        Ok(terms)
    }

    /// Whether a position or a constructor can have the type.
    pub(super) fn check_type(&self, ty: &Ty, place: &Span) -> Result<(), Diagnostic> {
        let refuse = |problem: &str| Diagnostic::new(place, problem);
        ty.parts().try_for_each(|part| match part {
            Ty::Named(name, span) if !self.has_sort(name) => {
                Err(Diagnostic::new(span, format!("unknown type `{name}`"))
                    .with_help("the types are Bool, Int, Rat, Str, Name, Node, and sorts of terms")
                    .suggesting(name, self.constructors.iter().map(|one| &*one.sort)))
            }
            Ty::Term => Err(refuse("a position cannot hold a `Term`")
                .with_help("declare a sort of terms, as in `term Type = Int | List(Type);`")),
            Ty::Optional(_) => Err(refuse("only an .ag grammar has optional types")),
            Ty::Set(_) | Ty::Map(..) if is_open(part) => Err(refuse(
                "a set or a map cannot hold terms",
            )
            .with_help("keep them in a list, such as `[(Name, Type)]`, and search it by rules")),
            _ => Ok(()),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.constructors.is_empty()
    }

    pub(super) fn has_sort(&self, name: &str) -> bool {
        self.constructors.iter().any(|one| &*one.sort == name)
    }

    pub fn named(&self, name: &str) -> Option<ConstructorId> {
        self.constructors.iter().position(|one| &*one.name == name)
    }

    /// The types of the constructors' arguments that are no terms.
    pub fn plain_types(&self) -> Vec<&Ty> {
        let args = self.constructors.iter().flat_map(|one| &one.args);
        args.filter(|ty| !is_open(ty)).unique_by(|ty| ty.lowered()).collect()
    }

    /// `Arrow('a, Int)`
    pub fn text(&self, scope: &Scope, value: &Value, ty: &Ty) -> String {
        let Some((name, parts)) = self.parts(value, ty) else {
            return match (ty, value.as_integer().and_then(|it| usize::try_from(it).ok())) {
                (Ty::Named(..), Some(number)) => variable_name(number),
                _ => scope.value_text(value),
            };
        };
        let parts = nested(|| parts.iter().map(|(part, ty)| self.text(scope, part, ty)).join(", "));
        match (name, ty) {
            (Some(name), _) if parts.is_empty() => name.to_string(),
            (None, Ty::List(_)) => format!("[{parts}]"),
            (name, _) => format!("{}({parts})", name.unwrap_or_default()),
        }
    }

    pub fn json(&self, scope: &Scope, value: &Value, ty: &Ty) -> Json {
        let Some((name, parts)) = self.parts(value, ty) else {
            let plain = scope.value_json(value);
            return if matches!(ty, Ty::Named(..)) { json!({"variable": plain}) } else { plain };
        };
        let parts = nested(|| parts.iter().map(|(part, ty)| self.json(scope, part, ty)).collect());
        match (name, ty) {
            (Some(name), _) => Json::from_iter([("constructor", name.into()), ("args", parts)]),
            (None, Ty::List(_)) => parts,
            (None, _) => Json::from_iter([("tuple", parts)]),
        }
    }

    /// The constructor, if any, and the typed parts of a value that may hold terms.
    #[allow(clippy::type_complexity)]
    fn parts<'a>(
        &'a self,
        value: &'a Value,
        ty: &'a Ty,
    ) -> Option<(Option<&'a str>, Vec<(&'a Value, &'a Ty)>)> {
        match (value, ty) {
            _ if !is_open(ty) => None,
            (Value::List(items), Ty::List(item)) => {
                Some((None, items.iter().map(|one| (one, &**item)).collect()))
            }
            (Value::Tuple(parts), Ty::Tuple(types)) => {
                Some((None, parts.iter().zip(&**types).collect()))
            }
            (Value::Tuple(parts), _) => {
                let [Value::Text(name), args @ ..] = &parts[..] else { return None };
                let types = &self.constructors[self.named(name)?].args;
                Some((Some(name), args.iter().zip(types).collect()))
            }
            _ => None,
        }
    }
}

/// `'a` to `'z`, then `'a1`.
fn variable_name(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { format!("'{letter}") } else { format!("'{letter}{}", number / 26) }
}

fn nested<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}
