//! From statements to one expression. An assignment becomes a `let` that hides the one before.

mod loops;
pub mod tidy;

use super::names::unused;
use super::read::tokens::Read;
use agoracle_syntax::ag::ast::{
    Expr, ExprKind, FunDecl, Operator, Param, ValuePattern, ValuePatternKind,
};
use agoracle_syntax::ag::build::{binary, bind, call, list, truth, var, when};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Diagnostic, Span, Symbol};
use itertools::Itertools;
use std::collections::BTreeSet;
use tidy::{Tidy, free, size};

/// What follows a statement is written twice up to this size, and beyond it becomes a function.
const MOST_REPEATED: usize = 16;

#[derive(Clone)]
pub enum Step {
    /// With `_`, the expression is evaluated only because it may fail.
    Declare(Symbol, Expr),
    Set(Symbol, Expr),
    If(Expr, Vec<Step>, Vec<Step>),
    Return(Expr),
    Throw(Expr),
    Break,
    Continue,
    Each(Each),
    /// The condition, the body, and what comes before each further round.
    While(Expr, Vec<Step>, Vec<Step>),
}

#[derive(Clone)]
pub struct Each {
    pub variable: Symbol,
    pub source: Expr,
    /// Whether the source is `sorted(..)` of a set or a map, which a comprehension need not say.
    pub is_set: bool,
    pub body: Vec<Step>,
    /// The refusal, if Java's order is not known and turns out to matter.
    pub unordered: Option<Diagnostic>,
}

impl Step {
    fn blocks(&self) -> Vec<&[Step]> {
        match self {
            Step::If(_, one, other) | Step::While(_, one, other) => vec![one, other],
            Step::Each(each) => vec![&each.body],
            _ => vec![],
        }
    }

    fn expression(&self) -> Option<&Expr> {
        match self {
            Step::Declare(_, e) | Step::Set(_, e) | Step::Return(e) | Step::Throw(e) => Some(e),
            Step::If(e, ..) | Step::While(e, ..) | Step::Each(Each { source: e, .. }) => Some(e),
            Step::Break | Step::Continue => None,
        }
    }
}

fn within(steps: &[Step]) -> Vec<&Step> {
    steps
        .iter()
        .flat_map(|one| [one].into_iter().chain(one.blocks().into_iter().flat_map(within)))
        .collect()
}

fn declared(steps: &[Step]) -> BTreeSet<Symbol> {
    let name = |step: &Step| match step {
        Step::Declare(name, _) | Step::Each(Each { variable: name, .. }) => Some(name.clone()),
        _ => None,
    };
    within(steps).into_iter().filter_map(name).collect()
}

/// The variables from outside that the steps may change.
pub fn assigned(steps: &[Step]) -> BTreeSet<Symbol> {
    let name = |step: &Step| if let Step::Set(name, _) = step { Some(name.clone()) } else { None };
    &within(steps).into_iter().filter_map(name).collect::<BTreeSet<_>>() - &declared(steps)
}

fn returns(steps: &[Step]) -> bool {
    within(steps).iter().any(|step| matches!(step, Step::Return(_)))
}

/// Whether the steps hold such a one outside all loops of their own.
pub fn has(steps: &[Step], test: fn(&Step) -> bool) -> bool {
    steps.iter().any(|step| match step {
        Step::If(_, then, otherwise) => has(then, test) || has(otherwise, test),
        _ => test(step),
    })
}

/// Whether what follows can be reached.
pub fn completes(steps: &[Step]) -> bool {
    steps.iter().all(|step| match step {
        Step::If(_, then, otherwise) => completes(then) || completes(otherwise),
        _ => !matches!(step, Step::Return(_) | Step::Throw(_) | Step::Break | Step::Continue),
    })
}

/// Where the jumps of some steps lead.
#[derive(Clone)]
struct Exits {
    /// Of the expression that the steps become.
    ty: Ty,
    /// Whether `return e` is `[e]`, since a search looks for the first such.
    is_sought: bool,
    on_break: Option<Expr>,
    on_continue: Option<Expr>,
}

impl Exits {
    fn of(ty: Ty) -> Exits {
        Exits { ty, is_sought: false, on_break: None, on_continue: None }
    }
}

pub struct Flow<'a> {
    pub tidy: &'a Tidy,
    /// Each variable with its type, `self` among them.
    pub variables: Vec<(Symbol, Ty)>,
    pub result: Ty,
    /// The functions that were needed. Each is called by a number until it has a name.
    pub lifted: Vec<FunDecl>,
}

impl Flow<'_> {
    /// `last` is the value where the steps run to their end.
    pub fn expression(&mut self, steps: &[Step], last: Expr) -> Read<Expr> {
        Ok(self.tidy.tidy(self.lower(steps, last, &Exits::of(self.result.clone()))?))
    }

    fn lower(&mut self, steps: &[Step], mut next: Expr, exits: &Exits) -> Read<Expr> {
        for step in steps.iter().rev() {
            next = match step {
                Step::Declare(name, e) | Step::Set(name, e) => bind(name, e.clone(), next),
                Step::Return(e) if exits.is_sought => list([e.clone()]),
                Step::Return(e) | Step::Throw(e) => e.clone(),
                Step::Break => exits.on_break.clone().unwrap_or(next),
                Step::Continue => exits.on_continue.clone().unwrap_or(next),
                Step::If(condition, then, otherwise) => {
                    self.branch(condition, [then, otherwise], next, exits)?
                }
                Step::Each(each) => self.each(each, next, exits)?,
                Step::While(..) => self.repeat(step, next, exits)?,
            };
        }
        Ok(next)
    }

    fn branch(
        &mut self,
        condition: &Expr,
        arms: [&[Step]; 2],
        next: Expr,
        exits: &Exits,
    ) -> Read<Expr> {
        if let [[Step::If(inner, then, none)], []] = arms
            && none.is_empty()
        {
            let both = binary(condition.clone(), Operator::And, inner.clone());
            return self.branch(&both, [then, &[]], next, exits);
        }
        let choose = |flow: &mut Self, next: Expr, exits: &Exits| {
            let then = flow.lower(arms[0], next.clone(), exits)?;
            Ok(when(condition.clone(), then, flow.lower(arms[1], next, exits)?))
        };
        let jumps = |arm: &[Step]| {
            returns(arm) || has(arm, |it| matches!(it, Step::Break | Step::Continue))
        };
        if !arms.into_iter().all(completes) || size(&next) == 1 {
            choose(self, next, exits)
        } else if !arms.into_iter().any(jumps) {
            self.joined(&assigned(&arms.concat()), next, choose)
        } else if size(&next) <= MOST_REPEATED {
            choose(self, next, exits)
        } else {
            let (id, again) = self.declare(&free(&next), &exits.ty);
            self.lifted[id].body = next;
            choose(self, again, exits)
        }
    }

    /// `let (a, b) = ..; next`, for code that only changes variables.
    fn joined(
        &mut self,
        changed: &BTreeSet<Symbol>,
        next: Expr,
        lower: impl FnOnce(&mut Self, Expr, &Exits) -> Read<Expr>,
    ) -> Read<Expr> {
        let live = self.typed(&(changed & &free(&next)));
        Ok(match &live[..] {
            [] => bind("_", lower(self, truth(true), &Exits::of(Ty::Bool))?, next),
            [(name, ty)] => bind(name, lower(self, var(name), &Exits::of(ty.clone()))?, next),
            _ => {
                let state = ExprKind::Tuple(live.iter().map(|(name, _)| var(name)).collect());
                let exits = Exits::of(Ty::tuple(live.iter().map(|(_, ty)| ty.clone())));
                let parts = live.iter().map(|(name, _)| name.clone().into()).collect();
                let pattern = ValuePattern {
                    kind: ValuePatternKind::Parts(None, parts),
                    span: Span::default(),
                };
                ExprKind::Unpack(
                    pattern.into(),
                    lower(self, state.into(), &exits)?.into(),
                    next.into(),
                )
                .into()
            }
        })
    }

    fn typed(&self, names: &BTreeSet<Symbol>) -> Vec<(Symbol, Ty)> {
        self.variables.iter().filter(|(name, _)| names.contains(name)).cloned().collect()
    }

    fn type_of(&self, name: &Symbol) -> Ty {
        self.typed(&BTreeSet::from([name.clone()])).remove(0).1
    }

    fn variable(&mut self, wanted: &str, ty: Ty) -> Symbol {
        let name = unused(wanted, |it| self.variables.iter().any(|(name, _)| **name == *it));
        self.variables.push((name.clone(), ty));
        name
    }

    /// A function that has no body yet, and a call that passes it these variables.
    fn declare(&mut self, variables: &BTreeSet<Symbol>, ty: &Ty) -> (usize, Expr) {
        let (id, variables) = (self.lifted.len(), self.typed(variables));
        let again = call(id.to_string(), variables.iter().map(|(name, _)| var(name)));
        let params =
            variables.into_iter().map(|(name, ty)| Param { name: name.into(), ty }).collect_vec();
        self.lifted.push(FunDecl {
            name: id.to_string().into(),
            params,
            ty: ty.clone(),
            body: truth(true),
        });
        (id, again)
    }
}
