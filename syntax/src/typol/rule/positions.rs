//! The positions of a sequent: patterns where a value comes in, and terms where one goes out.

use super::{Checked, Phase, Place, RuleChecker, free_names};
use crate::ag::ast::{Expr, ExprKind, Ident, Operator};
use crate::ag::ty::Ty;
use crate::ag::{self, Local, literal};
use crate::relational::{rewrite, sort_named};
use crate::typol::terms::lowered;
use crate::typol::{Goal, Judgement, Role, Term, VarId, is_open};
use crate::{Arity, Diagnostic, Sort, Symbol, Type, Value};
use itertools::Itertools;

impl<'a> RuleChecker<'a> {
    fn fresh(&mut self, name: &str, ty: &Ty) -> VarId {
        self.variables.push(Local { name: name.into(), ty: lowered(ty) });
        self.types.push(ty.clone());
        self.variables.len() - 1
    }

    pub(super) fn is_tree(&self, name: &str) -> bool {
        self.functors.grammar.tree_named(name).is_some()
    }

    fn variable(&mut self, name: &Ident, ty: &Ty) -> Checked<VarId> {
        let Some(&known) = self.named.get(&name.name) else {
            if &*name.name == "self" {
                let message = "`self` is the subject of the conclusion, where that is a node";
                return Err(Diagnostic::new(&name.span, message).into());
            }
            let variable = self.fresh(&name.name, ty);
            self.named.extend((&*name.name != "_").then(|| (name.name.clone(), variable)));
            return Ok(variable);
        };
        let problem = match &self.types[known] {
            other if other != ty => format!("is a `{ty}` here, and elsewhere a `{other}`"),
            _ if self.place.1 == Phase::Subject && self.sorts.contains_key(&known) => {
                "stands for two subtrees, and nodes are equal only to themselves".into()
            }
            _ => return Ok(known),
        };
        Err(Diagnostic::new(&name.span, format!("`{}` {problem}", name.name)).into())
    }

    pub(super) fn patterns(&mut self, exprs: &'a [Expr], types: &[Ty]) -> Checked<Vec<Term>> {
        exprs.iter().zip(types).map(|(expr, ty)| self.pattern(expr, ty, None)).collect()
    }

    /// An input position. `sort` is what is known of the nodes that it holds.
    pub(super) fn pattern(
        &mut self,
        expr: &'a Expr,
        ty: &Ty,
        sort: Option<&(Sort, bool)>,
    ) -> Checked<Term> {
        if let Some(term) =
            self.constructed(expr, ty, &mut |this, part, ty| this.pattern(part, ty, sort))?
        {
            return Ok(term);
        }
        let variable = match (&expr.kind, ty) {
            (ExprKind::Var(name), _) if !self.is_tree(&name.name) => self.variable(name, ty)?,
            (ExprKind::Is(inner, name), Ty::Node) if matches!(inner.kind, ExprKind::Var(_)) => {
                let Term::Variable(node) = self.pattern(inner, ty, None)? else { unreachable!() };
                self.narrow(node, name, sort)?;
                node
            }
            (ExprKind::Call(name, args), Ty::Node) if self.is_constructor(name) => {
                let node = self.fresh("_", ty);
                self.subtrees.extend((self.place.1 == Phase::Subject).then_some((expr, node)));
                self.tree_pattern(node, name, args, sort)?;
                node
            }
            _ => {
                let result = self.fresh("_", ty);
                self.deferred.push((Place(self.place.0, Phase::After), expr, result));
                result
            }
        };
        if let Some(sort) = sort {
            self.sorts.entry(variable).or_insert_with(|| sort.clone());
        }
        Ok(Term::Variable(variable))
    }

    /// Adds the premise that the node is of the named sort, and returns that sort.
    fn narrow(
        &mut self,
        node: VarId,
        name: &Ident,
        within: Option<&(Sort, bool)>,
    ) -> Checked<Sort> {
        let sort = sort_named(&self.functors.grammar.shape, name)?;
        if let Some((within, _)) = within
            && !sort.kinds.iter().any(|&kind| within.contains(kind))
        {
            let message = format!("a `{}` is never a `{}`", within.name, sort.name);
            return Err(Diagnostic::new(&name.span, message).into());
        }
        self.sorts.insert(node, (sort.clone(), false));
        self.parts.push((self.place, Goal::Match { node, sort: sort.clone(), fields: vec![] }));
        Ok(sort)
    }

    fn tree_pattern(
        &mut self,
        node: VarId,
        name: &Ident,
        args: &'a [Expr],
        within: Option<&(Sort, bool)>,
    ) -> Checked<()> {
        let position = self.parts.len();
        let sort = self.narrow(node, name, within)?;
        let shape = &self.functors.grammar.shape;
        let Some(declared) =
            shape.kind_named(&name.name).map(|kind| shape.kind(kind).fields.clone())
        else {
            let error = Diagnostic::new(&name.span, format!("`{}` is a sort", name.name));
            return Err(error.with_help(format!("write `x is {}`", name.name)).into());
        };
        if declared.len() != args.len() {
            let message =
                format!("`{}` has {} fields, not {}", name.name, declared.len(), args.len());
            return Err(Diagnostic::new(&name.span, message).into());
        }
        let fields = declared.iter().zip(args).map(|(field, arg)| {
            let sort = field.sort().map(|sort| (sort.clone(), field.arity == Arity::Optional));
            stacker::maybe_grow(128 << 10, 1 << 20, || {
                self.pattern(arg, &field.into(), sort.as_ref())
            })
        });
        self.parts[position].1 = Goal::Match { node, sort, fields: fields.try_collect()? };
        Ok(())
    }

    /// A literal, a tuple, a list or `[..] ++ rest`, whose parts `part` reads.
    fn constructed(
        &mut self,
        expr: &'a Expr,
        ty: &Ty,
        part: &mut dyn FnMut(&mut Self, &'a Expr, &Ty) -> Checked<Term>,
    ) -> Checked<Option<Term>> {
        use ExprKind::*;
        if let Some(term) = self.built(expr, ty, part)? {
            return Ok(Some(term));
        }
        let (items, rest, element) = match (&expr.kind, ty) {
            (Negate(inner), _) if !matches!(inner.kind, Int(_)) => return Ok(None),
            (Bool(_) | Int(_) | Str(_) | Null | Negate(_), _) if !is_open(ty) => {
                let checked =
                    ag::check_expr(&self.functors.grammar, &[], expr, Some(&lowered(ty)))?;
                let value = literal(&checked, &[]);
                if let Some(Value::Text(text)) = &value {
                    self.texts.push(text.clone());
                }
                return Ok(value.map(Term::Constant));
            }
            (Tuple(parts), Ty::Tuple(types)) if parts.len() == types.len() => {
                let parts = parts.iter().zip(&**types).map(|(expr, ty)| part(self, expr, ty));
                return Ok(Some(Term::Tuple(parts.try_collect()?)));
            }
            (Bool(_) | Int(_) | Str(_) | Null | Negate(_) | Tuple(_) | List(_), _)
                if !matches!((&expr.kind, ty), (List(_), Ty::List(_))) =>
            {
                return Err(Diagnostic::new(&expr.span, format!("this must be a `{ty}`")).into());
            }
            (List(items), Ty::List(element)) => (items.iter().collect(), None, element),
            (Binary(Operator::Append, first, rest), Ty::List(element)) => match listed(first) {
                Some(items) if !items.is_empty() => (items, Some(rest), element),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let items = items.into_iter().map(|item| part(self, item, element)).try_collect()?;
        let rest = rest.map(|rest| part(self, rest, ty).map(Box::new)).transpose()?;
        Ok(Some(Term::List(items, rest)))
    }

    pub(super) fn outputs(&mut self, exprs: &'a [Expr], types: &[Ty]) -> Checked<Vec<Term>> {
        exprs.iter().zip(types).map(|(expr, ty)| self.output(expr, ty)).collect()
    }

    /// An output position.
    pub(super) fn output(&mut self, expr: &'a Expr, ty: &Ty) -> Checked<Term> {
        if let Some(term) = self.constructed(expr, ty, &mut Self::output)? {
            return Ok(term);
        }
        if let Some((_, node)) = self.subtrees.iter().find(|(pattern, _)| *pattern == expr) {
            let node = *node;
            if *ty == Ty::Node && !free_names(expr).iter().any(|name| &**name == "_") {
                return Ok(Term::Variable(node));
            }
        }
        // A variable of a narrower type is copied by a functor, or unification could give it a
        // value that is not of its type.
        let fits = |name: &Ident| {
            self.named.get(&name.name).is_none_or(|&id| self.types[id] == *ty) || is_open(ty)
        };
        match &expr.kind {
            ExprKind::Var(name) if !self.is_tree(&name.name) && fits(name) => {
                self.variable(name, ty).map(Term::Variable)
            }
            ExprKind::Call(name, _) if self.is_constructor(name) => {
                Err(Diagnostic::new(&expr.span, "a rule cannot build a tree")
                    .with_help("use a variable, `self`, or a part of the conclusion's subject")
                    .into())
            }
            _ => {
                let result = Term::Variable(self.fresh("_", ty));
                self.apply(expr, ty, result.clone(), Role::Position)?;
                Ok(result)
            }
        }
    }

    /// Where the subject is not seen to be a node, a premise says that it must be.
    pub(super) fn premise_subject(
        &mut self,
        expr: &'a Expr,
        judgement: &Judgement,
    ) -> Checked<Term> {
        let (inner, narrower) = match &expr.kind {
            ExprKind::Is(inner, name) if judgement.subject == Type::Node => (&**inner, Some(name)),
            _ => (expr, None),
        };
        match (self.output(inner, &judgement.declared.subject)?, narrower, judgement.tree_sort()) {
            (Term::Variable(node), Some(name), _) => {
                self.narrow(node, name, None).map(|_| Term::Variable(node))
            }
            (Term::Variable(node), None, Some(sort)) => {
                if self.sorts.get(&node).is_none_or(|(_, is_optional)| *is_optional) {
                    let goal = Goal::Match { node, sort: sort.clone(), fields: vec![] };
                    self.parts.push((self.place, goal));
                }
                Ok(Term::Variable(node))
            }
            (subject, None, None) => Ok(subject),
            _ => Err(Diagnostic::new(&expr.span, "a subject is never `null`").into()),
        }
    }

    pub(super) fn apply(&mut self, expr: &Expr, ty: &Ty, result: Term, role: Role) -> Checked<()> {
        self.refuse_terms(expr, ty)?;
        let (args, params, body) = self.closed(expr);
        let (functor, _) = self.functors.add(params, &body, Some(&lowered(ty)))?;
        self.parts.push((self.place, Goal::Apply { functor, args, result, role }));
        Ok(())
    }

    /// The rule's variables in an expression, the same as parameters, and the body over those.
    pub(super) fn closed(&self, expr: &Expr) -> (Vec<VarId>, Vec<Local>, Expr) {
        // To the checker of expressions, `self` is a keyword.
        let as_parameter =
            |name: &Symbol| if &**name == "self" { "#self".into() } else { name.clone() };
        let used = free_names(expr).into_iter().filter_map(|name| {
            let id = *self.named.get(&name)?;
            Some((id, Local { name: as_parameter(&name), ty: self.variables[id].ty.clone() }))
        });
        let (args, params) = used.unzip();
        let mut body = expr.clone();
        rewrite(&mut body, &mut Vec::new(), &mut |part, _| {
            if let ExprKind::Var(name) = &mut part.kind
                && self.named.contains_key(&name.name)
            {
                name.name = as_parameter(&name.name);
            }
            true
        });
        (args, params, body)
    }
}

/// The items of `[a, b]` or of `[a] ++ [b]`.
fn listed(expr: &Expr) -> Option<Vec<&Expr>> {
    match &expr.kind {
        ExprKind::List(items) => Some(items.iter().collect()),
        ExprKind::Binary(Operator::Append, first, second) => {
            Some([listed(first)?, listed(second)?].concat())
        }
        _ => None,
    }
}
