//! Checking one rule. Its input positions are read first, since they give variables their types.

mod positions;
mod unification;

use super::judgements::{self, Clue};
use super::{
    Goal, Judgement, JudgementId, Premise, Role, Rule, Sequent, Term, Terms, VarId, Written, ast,
};
use crate::ag::ast::{Expr, ExprKind, Ident, Operator};
use crate::ag::ty::Ty;
use crate::ag::{self, Local};
use crate::relational::{Functors, rewrite, sort_named};
use crate::{Diagnostic, Diagnostics, Sort, Symbol, Type, Value};
use itertools::Itertools;
use std::collections::HashMap;

type Checked<T> = Result<T, Diagnostics>;

/// The parts of one written premise, in the order in which they are taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Subject,
    Before,
    Itself,
    After,
}

/// Where a part comes from. Premises count from 1, and the conclusion is both before and after.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place(usize, Phase);

pub(super) struct RuleChecker<'a> {
    functors: &'a mut Functors,
    terms: &'a Terms,
    judgements: &'a [Judgement],
    set: Option<&'a Symbol>,
    /// Collects the strings in patterns.
    texts: &'a mut Vec<Symbol>,
    variables: Vec<Local>,
    types: Vec<Ty>,
    named: HashMap<Symbol, VarId>,
    /// Of a node variable or a list of nodes, with whether it can be `null`.
    sorts: HashMap<VarId, (Sort, bool)>,
    /// The tree patterns of the conclusion's subject, which a premise may repeat.
    subtrees: Vec<(&'a Expr, VarId)>,
    parts: Vec<(Place, Goal)>,
    /// Functors in input positions, which wait until all variables have types.
    deferred: Vec<(Place, &'a Expr, VarId)>,
    place: Place,
}

impl<'a> RuleChecker<'a> {
    pub fn new(
        functors: &'a mut Functors,
        terms: &'a Terms,
        judgements: &'a [Judgement],
        set: Option<&'a Symbol>,
        texts: &'a mut Vec<Symbol>,
    ) -> Self {
        RuleChecker {
            functors,
            terms,
            judgements,
            set,
            texts,
            variables: Vec::new(),
            types: Vec::new(),
            named: HashMap::new(),
            sorts: HashMap::new(),
            subtrees: Vec::new(),
            parts: Vec::new(),
            deferred: Vec::new(),
            place: Place(0, Phase::Subject),
        }
    }

    pub fn check(mut self, rule: &'a ast::Rule) -> Checked<Rule> {
        let mut conclusion = self.conclusion_inputs(&rule.conclusion)?;
        let mut sequents = self.premise_inputs(&rule.premises)?;
        for (number, premise) in (1..).zip(&rule.premises) {
            self.place = Place(number, Phase::Before);
            match (premise, sequents.remove(&number)) {
                (ast::Premise::Sequent(written), Some((judgement, synthesized))) => {
                    let declared = &self.judgements[judgement];
                    let inherited =
                        self.outputs(&written.inherited, &declared.declared.inherited)?;
                    let subject = self.premise_subject(&written.subject, declared)?;
                    let sequent = Sequent { judgement, inherited, subject, synthesized };
                    self.parts.push((Place(number, Phase::Itself), Goal::Sequent(sequent)));
                }
                (ast::Premise::Condition(condition), _) => {
                    let holds = Term::Constant(Value::Bool(true));
                    self.apply(condition, &Ty::Bool, holds, Role::Condition)?;
                }
                _ => {}
            }
        }
        self.place = Place(rule.premises.len() + 1, Phase::Before);
        let types = &self.judgements[conclusion.judgement].declared.synthesized;
        conclusion.synthesized = self.outputs(&rule.conclusion.synthesized, types)?;
        for (place, expr, variable) in std::mem::take(&mut self.deferred) {
            self.place = place;
            let ty = self.types[variable].clone();
            self.apply(expr, &ty, Term::Variable(variable), Role::Position)?;
        }
        Ok(self.finish(rule, conclusion))
    }

    fn finish(mut self, rule: &ast::Rule, conclusion: Sequent) -> Rule {
        self.parts.sort_by_key(|(place, _)| *place);
        let last = rule.premises.len();
        let premise = |(Place(number, _), goal): &(Place, Goal)| Premise {
            goal: goal.clone(),
            origin: number.checked_sub(1).unwrap_or(last),
        };
        let all =
            rule.premises.iter().cloned().chain([ast::Premise::Sequent(rule.conclusion.clone())]);
        let written = all.map(|premise| Written {
            text: super::print::premise_text(&premise),
            variables: self.variables_in(&premise),
            span: premise.span(),
        });
        let mut checked = Rule {
            name: self.set.into_iter().chain([&rule.name.name]).join(".").into(),
            conclusion,
            premises: self.parts.iter().map(premise).collect(),
            subject_matches: self.parts.partition_point(|(place, _)| place.1 == Phase::Subject),
            is_circular: false,
            unsafe_variables: Vec::new(),
            written: written.collect(),
            variables: self.variables,
            types: self.types,
            span: rule.name.span.clone(),
        };
        super::schedule::schedule(&mut checked);
        checked
    }

    fn variables_in(&self, premise: &ast::Premise) -> Vec<VarId> {
        let exprs = match premise {
            ast::Premise::Sequent(one) => {
                one.inherited.iter().chain([&one.subject]).chain(&one.synthesized).collect()
            }
            ast::Premise::Condition(condition) => vec![condition],
            ast::Premise::Definition(pattern, value) => vec![pattern, value],
        };
        let names = exprs.into_iter().flat_map(free_names).unique();
        names.filter_map(|name| self.named.get(&name).copied()).collect()
    }

    fn resolve(&self, sequent: &ast::Sequent) -> Result<JudgementId, Diagnostic> {
        judgements::resolve(self.judgements, sequent, self.set, &self.clue(&sequent.subject)?)
    }

    fn clue(&self, subject: &Expr) -> Result<Clue, Diagnostic> {
        let shape = &self.functors.grammar.shape;
        Ok(match &subject.kind {
            _ if self.as_constructor(subject).is_some() => {
                self.evident_type(subject).map_or(Clue::None, Clue::Value)
            }
            ExprKind::Is(_, name) => Clue::Node(Some(sort_named(shape, name)?)),
            ExprKind::Call(name, _) if self.is_constructor(name) => {
                Clue::Node(Some(sort_named(shape, name)?))
            }
            ExprKind::List(items) => {
                match items.first().map(|first| self.clue(first)).transpose()? {
                    Some(Clue::Node(sort)) => Clue::List(sort),
                    _ => Clue::List(None),
                }
            }
            ExprKind::Binary(Operator::Append, first, _) => self.clue(first)?,
            ExprKind::Var(name) => self.named.get(&name.name).map_or(Clue::None, |variable| {
                let sort = self.sorts.get(variable).map(|(sort, _)| sort.clone());
                match &self.types[*variable] {
                    Ty::Node => Clue::Node(sort),
                    _ if sort.is_some() => Clue::List(sort),
                    ty => Clue::Value(ty.clone()),
                }
            }),
            _ => Clue::None,
        })
    }

    /// A name that starts with a capital and is no function is taken for a kind, perhaps misspelt.
    fn is_constructor(&self, name: &Ident) -> bool {
        let grammar = &self.functors.grammar;
        grammar.shape.kind_named(&name.name).is_some()
            || (name.name.starts_with(char::is_uppercase)
                && grammar.functions.iter().all(|function| function.name != name.name))
    }

    fn conclusion_inputs(&mut self, written: &'a ast::Sequent) -> Checked<Sequent> {
        let judgement = self.resolve(written)?;
        let declared = &self.judgements[judgement];
        if declared.set.as_ref() != self.set {
            let message = "a rule must stand in the same set as the judgement that it concludes";
            return Err(Diagnostic::new(&written.span, message).into());
        }
        let sort = declared.sort.as_ref().map(|sort| (sort.clone(), false));
        let subject = self.pattern(&written.subject, &declared.declared.subject, sort.as_ref())?;
        if let (Some(sort), Term::Variable(node)) = (declared.tree_sort(), &subject) {
            self.named.insert("self".into(), *node);
            let is_within = |inner: &Sort| inner.kinds.iter().all(|&kind| sort.contains(kind));
            if !matches!(self.parts.first(), Some((_, Goal::Match { sort, .. })) if is_within(sort))
            {
                let goal = Goal::Match { node: *node, sort: sort.clone(), fields: vec![] };
                self.parts.insert(0, (self.place, goal));
            }
        } else if declared.tree_sort().is_some() {
            return Err(Diagnostic::new(&written.subject.span, "a subject is never `null`").into());
        }
        self.place = Place(0, Phase::After);
        let inherited = self.patterns(&written.inherited, &declared.declared.inherited)?;
        Ok(Sequent { judgement, inherited, subject, synthesized: Vec::new() })
    }

    /// Takes each premise as soon as the types that it needs are known.
    fn premise_inputs(
        &mut self,
        premises: &'a [ast::Premise],
    ) -> Checked<HashMap<usize, (JudgementId, Vec<Term>)>> {
        let mut waiting = (1..).zip(premises).collect_vec();
        let mut sequents = HashMap::new();
        while !waiting.is_empty() {
            let is_ready = |(_, premise): &(usize, &ast::Premise)| match premise {
                ast::Premise::Sequent(sequent) => self.resolve(sequent).is_ok(),
                ast::Premise::Condition(_) => true,
                ast::Premise::Definition(_, value) if self.as_constructor(value).is_some() => true,
                ast::Premise::Definition(_, value) => free_names(value).iter().all(|name| {
                    self.named.contains_key(name)
                        || self.is_tree(name)
                        || self.terms.named(name).is_some()
                }),
            };
            let is_sequent =
                |one: &(usize, &ast::Premise)| matches!(one.1, ast::Premise::Sequent(_));
            let next = waiting.iter().position(|one| is_sequent(one) && is_ready(one));
            let (number, premise) =
                waiting.remove(next.or_else(|| waiting.iter().position(is_ready)).unwrap_or(0));
            self.place = Place(number, Phase::After);
            match premise {
                ast::Premise::Sequent(sequent) => {
                    let judgement = self.resolve(sequent)?;
                    let types = &self.judgements[judgement].declared.synthesized;
                    sequents
                        .insert(number, (judgement, self.patterns(&sequent.synthesized, types)?));
                }
                ast::Premise::Definition(pattern, value) => self.definition(pattern, value)?,
                ast::Premise::Condition(_) => {}
            }
        }
        Ok(sequents)
    }

    fn definition(&mut self, pattern: &'a Expr, value: &'a Expr) -> Checked<()> {
        if self.unification(pattern, value)? {
            return Ok(());
        }
        let (args, params, body) = self.closed(value);
        let known = match &pattern.kind {
            ExprKind::Var(name) => {
                self.named.get(&name.name).map(|&id| self.variables[id].ty.clone())
            }
            _ => None,
        };
        let found = ag::check_expr(&self.functors.grammar, &params, &body, known.as_ref())?.ty;
        let ty = known.or_else(|| writable(&found)).ok_or_else(|| {
            Diagnostic::new(&value.span, format!("the type `{found}` of this is not fully known"))
        })?;
        let (functor, _) = self.functors.add(params, &body, Some(&ty))?;
        let result = self.pattern(pattern, &ty.into(), None)?;
        let goal = Goal::Apply { functor, args, result, role: Role::Definition };
        self.parts.push((Place(self.place.0, Phase::Itself), goal));
        Ok(())
    }
}

fn free_names(expr: &Expr) -> Vec<Symbol> {
    let mut names = Vec::new();
    rewrite(&mut expr.clone(), &mut Vec::new(), &mut |part, bound| {
        if let ExprKind::Var(name) = &part.kind
            && bound.iter().all(|(binder, _)| *binder != name.name)
        {
            names.push(name.name.clone());
        }
        true
    });
    names.into_iter().unique().collect()
}

/// The type as a file could spell it.
fn writable(ty: &Type) -> Option<Type> {
    Some(match ty {
        Type::Never => return None,
        Type::Literal => Type::Str,
        Type::List(element) => Type::list(writable(element)?),
        Type::Set(element) => Type::set(writable(element)?),
        Type::Map(key, value) => Type::map(writable(key)?, writable(value)?),
        Type::Tuple(parts) => Type::Tuple(parts.iter().map(writable).collect::<Option<_>>()?),
        other => other.clone(),
    })
}
