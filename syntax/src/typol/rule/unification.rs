//! Terms in a rule: constructors, and the premises that unify or make an instance.

use super::{Checked, Phase, Place, RuleChecker};
use crate::ag::ast::{Expr, ExprKind, Operator};
use crate::ag::ty::Ty;
use crate::typol::{ConstructorId, Goal, Term, is_open};
use crate::{Diagnostic, Span};
use itertools::Itertools;

impl<'a> RuleChecker<'a> {
    /// `Name(args)`, or a bare `Name`.
    pub(super) fn as_constructor<'e>(&self, expr: &'e Expr) -> Option<(ConstructorId, &'e [Expr])> {
        match &expr.kind {
            ExprKind::Var(name) => Some((self.terms.named(&name.name)?, &[])),
            ExprKind::Call(name, args) => Some((self.terms.named(&name.name)?, args)),
            _ => None,
        }
    }

    /// The term, if the expression starts with a constructor. `part` reads the arguments.
    pub(super) fn built(
        &mut self,
        expr: &'a Expr,
        ty: &Ty,
        part: &mut dyn FnMut(&mut Self, &'a Expr, &Ty) -> Checked<Term>,
    ) -> Checked<Option<Term>> {
        let Some((id, args)) = self.as_constructor(expr) else {
            return match (&expr.kind, ty) {
                // A misspelt constructor would otherwise be a variable, which matches anything.
                (ExprKind::Var(name) | ExprKind::Call(name, _), Ty::Named(sort, _))
                    if name.name.starts_with(char::is_uppercase) =>
                {
                    let known = self.terms.constructors.iter().map(|one| &*one.name);
                    let message = format!("`{}` is no constructor of `{sort}`", name.name);
                    Err(Diagnostic::new(&name.span, message).suggesting(&name.name, known).into())
                }
                _ => Ok(None),
            };
        };
        let declared = &self.terms.constructors[id];
        let problem = if !matches!(ty, Ty::Named(sort, _) if *sort == declared.sort) {
            format!("makes a `{}`, and this must be a `{ty}`", declared.sort)
        } else if args.len() != declared.args.len() {
            format!("has {} arguments, not {}", declared.args.len(), args.len())
        } else {
            let args = args
                .iter()
                .zip(&declared.args)
                .map(|(arg, ty)| stacker::maybe_grow(128 << 10, 1 << 20, || part(self, arg, ty)));
            return Ok(Some(Term::Built(id, args.try_collect()?)));
        };
        Err(Diagnostic::new(&expr.span, format!("`{}` {problem}", declared.name)).into())
    }

    /// The first part of an expression that is a term, or a variable that may hold some.
    fn term_within<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let free = super::free_names(expr);
        expr.within().find(|part| match &part.kind {
            ExprKind::Var(name) if !free.contains(&name.name) => false,
            ExprKind::Var(_) | ExprKind::Call(..) => {
                self.evident_type(part).is_some_and(|ty| is_open(&ty))
            }
            _ => false,
        })
    }

    /// A functor needs values, and a term may never become one.
    pub(super) fn refuse_terms(&self, expr: &Expr, ty: &Ty) -> Checked<()> {
        match is_open(ty).then_some(expr).or_else(|| self.term_within(expr)) {
            None => Ok(()),
            Some(term) => {
                Err(Diagnostic::new(&term.span, "a functor can neither read nor make a term")
                    .with_help("terms are matched by patterns, and unified by `a := b`")
                    .into())
            }
        }
    }

    /// The type of a term or a pattern, where it shows.
    pub(super) fn evident_type(&self, expr: &Expr) -> Option<Ty> {
        if let Some((id, _)) = self.as_constructor(expr) {
            return Some(Ty::Named(self.terms.constructors[id].sort.clone(), Span::default()));
        }
        match &expr.kind {
            ExprKind::Var(name) => Some(self.types[*self.named.get(&name.name)?].clone()),
            ExprKind::List(items) => {
                items.iter().find_map(|it| self.evident_type(it)).map(Ty::list)
            }
            ExprKind::Binary(Operator::Append, a, b) => {
                self.evident_type(b).or_else(|| self.evident_type(a))
            }
            ExprKind::Tuple(parts) => {
                parts.iter().map(|it| self.evident_type(it)).collect::<Option<_>>().map(Ty::Tuple)
            }
            _ => None,
        }
    }

    /// Takes `pattern := value` if it is about terms, and tells whether it is.
    pub(super) fn unification(&mut self, pattern: &'a Expr, value: &'a Expr) -> Checked<bool> {
        let is_hidden = self.functors.grammar.functions.iter().any(|one| &*one.name == "instance");
        let (term, kept) = match &value.kind {
            ExprKind::Call(name, args) if &*name.name == "instance" && !is_hidden => {
                match &args[..] {
                    [term, kept] => (term, Some(kept)),
                    _ => return Err(Diagnostic::new(&value.span, INSTANCE).into()),
                }
            }
            _ if self.term_within(value).or(self.term_within(pattern)).is_some() => (value, None),
            _ => return Ok(false),
        };
        let Some(ty) = self.evident_type(term).or_else(|| self.evident_type(pattern)) else {
            self.refuse_terms(term, &Ty::Bool)?;
            return Err(Diagnostic::new(&term.span, "the type of this is not known").into());
        };
        let number = self.place.0;
        self.place = Place(number, Phase::Before);
        let given = self.output(term, &ty)?;
        let kept = kept.map(|kept| {
            let list = self.evident_type(kept).unwrap_or(Ty::list(ty.clone()));
            match (&ty, list.item()) {
                (Ty::Named(..), Some(Ty::Named(..))) => self.output(kept, &list),
                _ => Err(Diagnostic::new(&value.span, INSTANCE).into()),
            }
        });
        let kept = kept.transpose()?;
        self.place = Place(number, Phase::After);
        let result = self.pattern(pattern, &ty, None)?;
        self.parts.push((Place(number, Phase::Itself), Goal::Unify { term: given, kept, result }));
        Ok(true)
    }
}

const INSTANCE: &str = "`instance` takes a term, and the list of the terms whose variables stay";
