//! Construction 2 as the paper has it. Of a condition s₁(b₁) = s₂(b₂), the earlier side goes down
//! to the premise as x, and there y := fcond(x = s₂(b₂), b₂, ⊥).
//!
//! A domain with ⊥ is here the lists of at most one value, and ⊥ is the empty list.

use super::relations::{Relations, unpacked};
use super::standard::Conditions;
use agoracle_analysis::typol::Analysis;
use agoracle_analysis::typol::conditional::{Formula, Step, leaf_types};
use agoracle_analysis::typol::links::{Link, links};
use agoracle_analysis::typol::writer::{Guarded, Writer};
use agoracle_syntax::Symbol;
use agoracle_syntax::ag::ast::{Decl, DeclKind, Expr, FunDecl, Param};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::{Grammar, Unparser};
use agoracle_syntax::typol::{JudgementId, RuleId};
use itertools::Itertools;

/// The links of all rules, in order. There are none where conditions stay in place.
pub(super) struct Oriented<'a>(Vec<Named<'a>>);

pub(super) struct Named<'a> {
    pub rule: RuleId,
    pub link: Link<'a>,
    /// The paper's x and y.
    pub passed: Symbol,
    pub checked: Symbol,
}

impl<'a> Oriented<'a> {
    pub fn new(analysis: &'a Analysis, conditions: Conditions, unparser: &mut Unparser) -> Self {
        let mut all = Vec::new();
        let productions =
            analysis.productions.iter().filter(|_| conditions == Conditions::Oriented);
        for (rule, production) in productions.enumerate() {
            for link in links(analysis.program, production) {
                let stem = production.rule.name.replace('.', "_");
                let [passed, checked] =
                    ["x", "y"].map(|it| unparser.fresh(&format!("{stem}_{it}")));
                all.push(Named { rule, link, passed, checked });
            }
        }
        Oriented(all)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Named<'a>> {
        self.0.iter()
    }

    /// Those that are passed to the premise at a step.
    pub fn at(&self, rule: RuleId, step: usize) -> impl Iterator<Item = &Named<'a>> {
        self.iter().filter(move |one| (one.rule, one.link.premise) == (rule, step))
    }

    /// That which takes the place of the condition at a step.
    pub fn replacing(&self, rule: RuleId, step: usize) -> Option<&Named<'a>> {
        self.iter().find(|one| (one.rule, one.link.condition) == (rule, step))
    }
}

impl Named<'_> {
    /// x = s₂(b₂)
    fn test(&self, grammar: &Grammar, unparser: &Unparser, result: Expr) -> Expr {
        let writer = Writer { grammar, unparser, input: &|_: &Formula| result.clone().into() };
        let Guarded { needs, value } = writer.formula(self.link.own);
        all(needs.into_iter().chain([equal(var(&self.passed), value)]))
    }

    pub fn fcond(&self, grammar: &Grammar, unparser: &Unparser, result: Expr) -> Expr {
        when(self.test(grammar, unparser, result.clone()), list([result]), list([]))
    }
}

impl Relations<'_> {
    /// The list of the answers of the premise at a step that pass its oriented conditions.
    pub(super) fn of_premise(&self, writer: &Writer, rule: RuleId, step: usize) -> Guarded {
        let Step::Judge { judgement, subject, inherited } =
            &self.analysis.productions[rule].steps[step]
        else {
            unreachable!("only a sequent has answers")
        };
        let Guarded { mut needs, value: subject } = writer.formula(subject);
        if self.analysis.program.judgements[*judgement].tree_sort().is_some() {
            needs.push(opposite(equal(subject.clone(), null())));
        }
        let inherited = writer.values(inherited, &mut needs);
        let passed = writer.values(self.links.at(rule, step).map(|one| one.link.given), &mut needs);
        let value = match self.links.at(rule, step).next() {
            Some(first) => call(&first.checked, itertools::chain!([subject], inherited, passed)),
            None => self.call(*judgement, subject, inherited),
        };
        Guarded { needs, value }
    }

    /// For each premise that is passed conditions and has a list of answers, the function y.
    pub(super) fn filters(
        &self,
        unparser: &Unparser,
        is_relation: &dyn Fn(JudgementId) -> bool,
    ) -> Vec<Decl> {
        let program = self.analysis.program;
        let firsts = self.links.iter().unique_by(|one| (one.rule, one.link.premise));
        let filter = |first: &Named| {
            let (id, own) =
                (first.link.judgement, || self.links.at(first.rule, first.link.premise));
            let judgement = &program.judgements[id];
            let inherited =
                self.inherited.iter().zip(leaf_types(&judgement.inherited)).collect_vec();
            let given = inherited.iter().map(|(name, _)| var(name)).collect();
            let found = self.call(id, var(&self.subject), given);
            let tests = own().map(|one| {
                let result = unpacked(var(&self.answer), one.link.leaf, self.leaves(id).len());
                one.test(&program.grammar, unparser, result)
            });
            let body = each(var(&self.answer), &self.answer, found, Some(all(tests)));
            let passed = own().map(|one| (&one.passed, one.link.ty.clone()));
            let params =
                itertools::chain!([(&self.subject, judgement.subject.clone())], inherited, passed);
            let params =
                params.map(|(name, ty)| Param { name: name.clone().into(), ty: ty.into() });
            let (name, ty) = (first.checked.clone().into(), self.list_type(id).into());
            DeclKind::Fun(FunDecl { name, params: params.collect(), ty, body }).into()
        };
        firsts.filter(|one| is_relation(one.link.judgement)).map(filter).collect()
    }
}
