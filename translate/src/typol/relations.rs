//! Judgements as functions from their inherited positions to the list of their answers.
//!
//! The paper moves nondeterminism into the computation functions. A function has one value, so
//! here that value is all the answers, in the order in which proof search finds them. Rules with
//! one subject are merged by joining their lists. A condition is tested as soon as both of its
//! sides are known, or else by a function to which the earlier side is passed.

use super::arms::arms_by_kind;
use super::oriented::Oriented;
use super::standard::Conditions;
use agoracle_analysis::typol::Analysis;
use agoracle_analysis::typol::conditional::{Formula, Production, Step, leaf_types};
use agoracle_analysis::typol::writer::{Guarded, Writer, once_each};
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::*;
use agoracle_syntax::typol::{JudgementId, RuleId};
use agoracle_syntax::{Symbol, Type};
use itertools::Itertools;

pub struct Relations<'a> {
    pub(super) analysis: &'a Analysis<'a>,
    pub(super) links: Oriented<'a>,
    /// For each judgement, its function and the one that drops repeated answers.
    names: Vec<(Symbol, Symbol)>,
    pub(super) subject: Symbol,
    /// The variables for inherited leaves, and for the results of steps.
    pub(super) inherited: Vec<Symbol>,
    results: Vec<Symbol>,
    pub answer: Symbol,
    items: Symbol,
}

/// An answer: its one leaf, the tuple of several, or `true`.
pub fn packed(mut leaves: Vec<Expr>) -> Expr {
    match leaves.len() {
        0 => truth(true),
        1 => leaves.remove(0),
        _ => ExprKind::Tuple(leaves).into(),
    }
}

pub fn unpacked(answer: Expr, leaf: usize, leaves: usize) -> Expr {
    if leaves == 1 { answer } else { project(answer, leaf) }
}

impl<'a> Relations<'a> {
    pub fn new(
        analysis: &'a Analysis<'a>,
        conditions: Conditions,
        unparser: &mut Unparser,
    ) -> Self {
        let judgements = &analysis.program.judgements;
        let mut numbered = |stem: &str, count: Option<usize>| {
            (1..=count.unwrap_or(0))
                .map(|number| unparser.fresh(&format!("{stem}{number}")))
                .collect()
        };
        let inherited =
            numbered("in", judgements.iter().map(|one| leaf_types(&one.inherited).len()).max());
        let results = numbered("p", analysis.productions.iter().map(|one| one.steps.len()).max());
        let mut name = |stem: String, role: &str| unparser.fresh(&format!("{stem}_{role}"));
        let names = judgements
            .iter()
            .map(|one| (name(one.stem(), "answers"), name(one.stem(), "distinct")));
        let names = names.collect();
        let [subject, answer, items] =
            ["subject", "answer", "items"].map(|name| unparser.fresh(name));
        let links = Oriented::new(analysis, conditions, unparser);
        Relations { analysis, links, names, subject, inherited, results, answer, items }
    }

    /// The list of answers of a sequent.
    pub fn call(&self, judgement: JudgementId, subject: Expr, inherited: Vec<Expr>) -> Expr {
        let name = &self.names[judgement].0;
        match self.analysis.program.judgements[judgement].tree_sort() {
            Some(_) => member(subject, name, inherited),
            None => call(name, std::iter::once(subject).chain(inherited)),
        }
    }

    pub fn leaves(&self, judgement: JudgementId) -> Vec<Type> {
        leaf_types(&self.analysis.program.judgements[judgement].synthesized)
    }

    pub fn list_type(&self, judgement: JudgementId) -> Type {
        Type::list(match &self.leaves(judgement)[..] {
            [] => Type::Bool,
            [only] => only.clone(),
            several => Type::tuple(several.iter().cloned()),
        })
    }

    pub fn declarations(
        &self,
        unparser: &Unparser,
        wanted: impl Fn(JudgementId) -> bool,
    ) -> Vec<Decl> {
        let ids = (0..self.names.len()).filter(|&id| wanted(id));
        let own = ids.flat_map(|id| [self.relation(unparser, id), self.distinct(id)]);
        own.chain(self.filters(unparser, &wanted)).collect()
    }

    fn relation(&self, unparser: &Unparser, id: JudgementId) -> Decl {
        let program = self.analysis.program;
        let judgement = &program.judgements[id];
        let param =
            |(name, ty): (&Symbol, Type)| Param { name: name.clone().into(), ty: ty.into() };
        let mut params =
            self.inherited.iter().zip(leaf_types(&judgement.inherited)).map(param).collect_vec();
        let (name, ty) = (self.names[id].0.clone().into(), self.list_type(id));
        let merged = |applies: &dyn Fn(&Production) -> bool| {
            let rules =
                judgement.rules.iter().filter(|&&one| applies(&self.analysis.productions[one]));
            let lists = rules.map(|&rule| self.answers(unparser, rule));
            chain(Operator::Append, lists).map_or(list([]), |all| call(&self.names[id].1, [all]))
        };
        if judgement.tree_sort().is_none() {
            params.insert(0, param((&self.subject, judgement.subject.clone())));
            return DeclKind::Fun(FunDecl { name, params, ty: ty.into(), body: merged(&|_| true) })
                .into();
        }
        let shape = &program.grammar.shape;
        let bodies = shape.kind_ids().map(|kind| {
            (kind, merged(&|one| one.kinds.as_ref().is_some_and(|kinds| kinds.contains(&kind))))
        });
        let (keyword, arms) = (AttrKeyword::Syn, arms_by_kind(shape, bodies));
        DeclKind::Attr(AttrDecl {
            keyword,
            name,
            params,
            ty: ty.into(),
            modifier: Modifier::None,
            arms,
        })
        .into()
    }

    /// Without this the lists could grow with the number of proofs.
    fn distinct(&self, id: JudgementId) -> Decl {
        let (name, ty, items) = (&self.names[id].1, self.list_type(id), var(&self.items));
        let (first, item) = (call("head", [items.clone()]), var(&self.answer));
        let is_other = opposite(equal(item.clone(), first.clone()));
        let others = each(item, &self.answer, call("tail", [items.clone()]), Some(is_other));
        let is_short = binary(call("len", [items.clone()]), Operator::Less, int(2));
        let body =
            choice(is_short, items, binary(list([first]), Operator::Append, call(name, [others])));
        let params = vec![Param { name: self.items.clone().into(), ty: (&ty).into() }];
        DeclKind::Fun(FunDecl { name: name.clone().into(), params, ty: ty.into(), body }).into()
    }

    /// The answers by one rule.
    fn answers(&self, unparser: &Unparser, rule: RuleId) -> Expr {
        let production = &self.analysis.productions[rule];
        let result = |step: usize| {
            let is_named = |step: &&Step| !matches!(step, Step::Require(_));
            &self.results[production.steps[..step].iter().filter(is_named).count()]
        };
        let input = |input: &Formula| {
            Guarded::from(match input {
                Formula::Inherited(leaf) => var(&self.inherited[*leaf]),
                Formula::Defined(step) => var(result(*step)),
                Formula::Synthesized { step, leaf } => {
                    let Step::Judge { judgement, .. } = production.steps[*step] else {
                        unreachable!()
                    };
                    unpacked(var(result(*step)), *leaf, self.leaves(judgement).len())
                }
                _ if production.kinds.is_some() => var("self"),
                _ => var(&self.subject),
            })
        };
        let writer = Writer { grammar: &self.analysis.program.grammar, unparser, input: &input };
        // What a formula needs has been required by an earlier step.
        let values = |formulas: &[Formula]| writer.values(formulas, &mut Vec::new());

        let (mut tested, mut pending, mut binders) = (Vec::new(), 0, Vec::new());
        for (index, step) in production.steps.iter().enumerate() {
            if self.links.replacing(rule, index).is_some() {
                continue;
            } else if let Step::Require(condition) = step {
                tested = once_each(tested.into_iter().chain(writer.condition(condition)));
            } else {
                binders.push((tested[pending..].to_vec(), index, step));
                pending = tested.len();
            }
        }
        let guarded = |tests: Vec<Expr>, rest| choice(all(tests), rest, list([]));
        let last =
            guarded(tested[pending..].to_vec(), list([packed(values(&production.synthesized))]));
        binders.into_iter().rfold(last, |rest, (tests, index, step)| {
            guarded(
                tests,
                match step {
                    Step::Judge { .. } => {
                        let found = self.of_premise(&writer, rule, index).value;
                        call("concat", [each(rest, result(index), found, None)])
                    }
                    Step::Define(formula, _) => {
                        let value = writer.formula(formula).value;
                        ExprKind::Let(result(index).clone().into(), value.into(), rest.into())
                            .into()
                    }
                    Step::Require(_) => rest,
                },
            )
        })
    }
}
