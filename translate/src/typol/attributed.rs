//! The merging of rules with one subject, and Construction 2, for a deterministic program.
//!
//! Each leaf of a judgement on trees is an attribute. One more attribute tells whether all the
//! conditions in the subtree hold, and no other depends on it. An oriented condition is tested by
//! two attributes of the child, and the rule reads the second in place of the leaf.

use super::arms::{arm, arms_by_kind, attribute, by_body};
use super::relations::{Relations, unpacked};
use agoracle_analysis::typol::conditional::{Formula, Production, Selector, Step, leaf_types};
use agoracle_analysis::typol::exclusion::conflicts;
use agoracle_analysis::typol::selectors::{self, Equation};
use agoracle_analysis::typol::writer::{Guarded, Writer, once_each};
use agoracle_analysis::typol::{Analysis, Breach, calls};
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::{AttrKeyword, Decl, Expr, Pattern};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::typol::{Goal, JudgementId, Program, RuleId, Sequent, Term};
use agoracle_syntax::{KindId, Symbol, Type};
use itertools::Itertools;
use std::collections::{BTreeMap, HashMap};

struct Attributes {
    inherited: Vec<(Symbol, Type)>,
    synthesized: Vec<(Symbol, Type)>,
    holds: Symbol,
}

pub struct Attributed<'a> {
    analysis: &'a Analysis<'a>,
    relations: &'a Relations<'a>,
    /// Of the judgements on trees outside the auxiliary sets. The others are relations.
    attributes: BTreeMap<JudgementId, Attributes>,
    /// The attributes that hold a definition, or the answers of a relation, by rule and step.
    locals: BTreeMap<(RuleId, usize), Symbol>,
}

/// The declarations, and their minimal argument selector.
type Declared = (Vec<Decl>, Vec<(Symbol, Vec<Symbol>)>);

impl<'a> Attributed<'a> {
    pub fn new(
        analysis: &'a Analysis<'a>,
        relations: &'a Relations<'a>,
        unparser: &mut Unparser,
    ) -> Result<Self, Breach> {
        let program = analysis.program;
        let mut attributes = BTreeMap::new();
        for (id, judgement) in program.judgements.iter().enumerate() {
            if judgement.set.is_some() || judgement.tree_sort().is_none() {
                continue;
            }
            let stem = judgement.stem();
            let mut named = |types: &[Type], terms: fn(&Sequent) -> &[Term], fallback: &str| {
                let name = |leaf: usize| match variable_at(program, id, |one| terms(one).get(leaf))
                {
                    Some(name) if leaf_types(types) == types => format!("{stem}_{name}"),
                    _ => format!("{stem}_{fallback}{}", leaf + 1),
                };
                let leaves = leaf_types(types).into_iter().enumerate();
                leaves.map(|(leaf, ty)| (unparser.fresh(&name(leaf)), ty)).collect()
            };
            let inherited = named(&judgement.inherited, |one| &one.inherited, "in");
            let synthesized = named(&judgement.synthesized, |one| &one.synthesized, "out");
            let holds = unparser.fresh(&format!("{stem}_holds"));
            attributes.insert(id, Attributes { inherited, synthesized, holds });
        }
        let mut attributed =
            Attributed { analysis, relations, attributes, locals: BTreeMap::new() };
        attributed.check_one_context()?;
        for (rule, production) in analysis.productions.iter().enumerate() {
            let is_local = |step: &Step| match step {
                Step::Judge { judgement, .. } => !attributed.has(*judgement),
                other => matches!(other, Step::Define(..)),
            };
            if attributed.has(production.rule.conclusion.judgement) {
                for (step, number) in
                    production.steps.iter().positions(is_local).zip(1..).collect_vec()
                {
                    let name = unparser.fresh(&format!("{}_{number}", production.rule.name));
                    attributed.locals.insert((rule, step), name);
                }
            }
        }
        Ok(attributed)
    }

    pub fn has(&self, judgement: JudgementId) -> bool {
        self.attributes.contains_key(&judgement)
    }

    /// Whether the judgement holds of `self`, and its synthesized leaves.
    pub fn results(&self, judgement: JudgementId) -> (Expr, Vec<Expr>) {
        let attributes = &self.attributes[&judgement];
        (var(&attributes.holds), attributes.synthesized.iter().map(|(name, _)| var(name)).collect())
    }

    /// An inherited attribute has one value at a node, and only the parent can define it.
    fn check_one_context(&self) -> Result<(), Breach> {
        let mut definers = HashMap::new();
        for production in &self.analysis.productions {
            let (rule, own) = (production.rule, production.rule.conclusion.judgement);
            let refuse = |reason| Err(Breach::new(rule, reason));
            if !self.has(own) && rule.is_circular {
                return refuse("is not on a node, or is in an auxiliary set");
            }
            let mut judged = Vec::new();
            for (judgement, given) in
                calls(production).filter(|(judgement, _)| self.has(*judgement))
            {
                let Some(field) = child_field(given[0]).filter(|_| self.has(own)) else {
                    return refuse("judges a node that is not a child of its subject");
                };
                let mut kinds = production.kinds.iter().flatten();
                let is_contested = judged.contains(&(field, judgement))
                    || kinds.any(|&kind| {
                        *definers.entry((kind, field, judgement)).or_insert(own) != own
                    });
                if is_contested && given.len() > 1 {
                    return refuse("judges a child that is also judged in another context");
                }
                judged.push((field, judgement));
            }
        }
        Ok(())
    }

    /// `given` are the inherited leaves of the goal.
    pub fn declarations(&self, unparser: &Unparser, given: &[Expr]) -> Result<Declared, Breach> {
        let program = self.analysis.program;
        let shape = &program.grammar.shape;
        let (mut decls, mut equations) = (Vec::new(), Vec::new());
        let mut synthesize = |name: &Symbol, ty: &Type, bodies: Vec<(KindId, Expr)>| {
            let equation = |(kind, body): &(KindId, Expr)| Equation::new(*kind, None, name, body);
            equations.extend(bodies.iter().map(equation));
            let is_partial = bodies.len() < shape.kinds.len();
            let mut arms = arms_by_kind(shape, bodies);
            arms.extend(is_partial.then(|| arm(vec![Pattern::Any], simplest(ty, ""))));
            decls.push(attribute(AttrKeyword::Syn, name, ty.clone(), arms));
        };
        for (&id, attributes) in &self.attributes {
            let cases = shape.kind_ids().map(|kind| (kind, self.rules_at(id, kind)));
            let cases = cases.filter(|(_, rules)| !rules.is_empty()).collect_vec();
            for (leaf, (name, ty)) in attributes.synthesized.iter().enumerate() {
                let value =
                    |&rule: &RuleId| (rule, &self.analysis.productions[rule].synthesized[leaf]);
                let body = |rules: &[RuleId]| {
                    self.merged(unparser, &rules.iter().map(value).collect_vec(), ty)
                };
                synthesize(
                    name,
                    ty,
                    cases.iter().map(|(kind, rules)| (*kind, body(rules))).collect(),
                );
            }
            let holds =
                |rules: &[RuleId]| any(rules.iter().map(|&rule| self.holds(unparser, rule)));
            let bodies = cases.iter().map(|(kind, rules)| (*kind, holds(rules)));
            synthesize(&attributes.holds, &Type::Bool, bodies.collect());
        }
        for (&(rule, step), name) in &self.locals {
            let (body, ty) = self.local(unparser, rule, step);
            let kinds = self.analysis.productions[rule].kinds.iter().flatten();
            synthesize(name, &ty, kinds.map(|&kind| (kind, body.clone())).collect());
        }
        let links =
            self.relations.links.iter().filter(|one| self.has(one.link.judgement)).collect_vec();
        for one in &links {
            let attributes = &self.attributes[&one.link.judgement];
            let (name, ty) = &attributes.synthesized[one.link.leaf];
            let body = one.fcond(&program.grammar, unparser, var(name));
            let kinds = program.judgements[one.link.judgement].sort.iter().flat_map(|it| &it.kinds);
            let bodies = kinds.map(|&kind| (kind, body.clone()));
            synthesize(&one.checked, &Type::list(ty.clone()), bodies.collect());
        }
        let mut inherited = Vec::new();
        for one in &links {
            let production = &self.analysis.productions[one.rule];
            let body = self.with_writer(unparser, one.rule, |writer| {
                writer.formula(one.link.given).or_bottom(&one.link.ty)
            });
            let field = self.child_at(one.rule, one.link.premise).expect("it has attributes");
            let positions = production.kinds.iter().flatten().map(|&kind| {
                equations.push(Equation::new(kind, Some(field), &one.passed, &body));
                let parent = shape.kind(kind).name.clone().into();
                Pattern::Position { parent, field: field.clone().into(), index: None }
            });
            let positions = positions.collect_vec();
            let mut arms = Vec::from_iter((!positions.is_empty()).then(|| arm(positions, body)));
            arms.push(arm(vec![Pattern::Any], simplest(&one.link.ty, "")));
            inherited.push(attribute(AttrKeyword::Attr, &one.passed, one.link.ty.clone(), arms));
        }
        for (&id, attributes) in &self.attributes {
            for (leaf, (name, ty)) in attributes.inherited.iter().enumerate() {
                let bodies =
                    self.definitions_of(id, leaf).into_iter().map(|((kind, field), cases)| {
                        let body = self.merged(unparser, &cases, ty);
                        equations.push(Equation::new(kind, Some(field), name, &body));
                        let parent = shape.kind(kind).name.clone().into();
                        (
                            Pattern::Position { parent, field: field.clone().into(), index: None },
                            body,
                        )
                    });
                let mut arms =
                    by_body(bodies).into_iter().map(|(at, body)| arm(at, body)).collect_vec();
                let elsewhere = (id == program.goal).then(|| given[leaf].clone());
                let elsewhere = elsewhere.or(arms.is_empty().then(|| simplest(ty, "")));
                let keyword =
                    if elsewhere.is_some() { AttrKeyword::Attr } else { AttrKeyword::Inh };
                arms.extend(elsewhere.map(|body| arm(vec![Pattern::Any], body)));
                inherited.push(attribute(keyword, name, ty.clone(), arms));
            }
        }

        let all_inherited =
            self.attributes.values().flat_map(|one| &one.inherited).map(|(name, _)| name);
        let all_inherited = all_inherited.chain(links.iter().map(|one| &one.passed));
        let selector =
            selectors::minimal(&equations, &all_inherited.collect()).map_err(|(kind, name)| {
                let at_kind = self.attributes.keys().flat_map(|&id| self.rules_at(id, kind));
                let rule =
                    at_kind.map(|rule| &program.rules[rule]).min_by_key(|rule| !rule.is_circular);
                let reason = format!("may make the attribute `{name}` depend on itself");
                Breach::new(rule.expect("an equation comes from a rule"), reason)
            })?;
        let all_synthesized = self.attributes.values().flat_map(|one| &one.synthesized);
        let selected = |(name, _): &(Symbol, Type)| {
            (name.clone(), selector.get(name).into_iter().flatten().cloned().collect())
        };
        inherited.append(&mut decls);
        Ok((inherited, all_synthesized.map(selected).collect()))
    }

    fn rules_at(&self, judgement: JudgementId, kind: KindId) -> Vec<RuleId> {
        let applies =
            |&rule: &RuleId| self.analysis.productions[rule].kinds.iter().flatten().contains(&kind);
        self.analysis.program.judgements[judgement].rules.iter().copied().filter(applies).collect()
    }

    /// What each rule gives an inherited leaf of a child, by the parent's kind and the field.
    fn definitions_of(
        &self,
        judgement: JudgementId,
        leaf: usize,
    ) -> BTreeMap<(KindId, &Symbol), Vec<(RuleId, &Formula)>> {
        let mut definitions: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (rule, production) in self.analysis.productions.iter().enumerate() {
            for (_, given) in calls(production).filter(|(callee, _)| *callee == judgement) {
                for (&kind, field) in
                    production.kinds.iter().flatten().cartesian_product(child_field(given[0]))
                {
                    definitions.entry((kind, field)).or_default().push((rule, given[1 + leaf]));
                }
            }
        }
        definitions
    }

    /// One definition from those of several rules. Each is chosen by the conditions that set its
    /// rule apart from the later ones, and by no others, which might close a cycle.
    fn merged(&self, unparser: &Unparser, cases: &[(RuleId, &Formula)], ty: &Type) -> Expr {
        let [(rule, formula), later @ ..] = cases else { return simplest(ty, "") };
        self.with_writer(unparser, *rule, |writer| {
            let value = writer.formula(formula).or_bottom(ty);
            if later.is_empty() {
                return value;
            }
            let facts = &self.analysis.facts;
            let steps = later
                .iter()
                .filter_map(|(other, _)| conflicts(&facts[*rule], &facts[*other]).next());
            let tests = steps.flat_map(|(fact, _)| {
                match &self.analysis.productions[*rule].steps[fact.step] {
                    Step::Require(condition) => writer.condition(condition),
                    _ => unreachable!("facts come from conditions"),
                }
            });
            choice(all(once_each(tests)), value, self.merged(unparser, later, ty))
        })
    }

    fn holds(&self, unparser: &Unparser, rule: RuleId) -> Expr {
        let steps = self.analysis.productions[rule].steps.iter().enumerate();
        self.with_writer(unparser, rule, |writer| {
            all(once_each(steps.flat_map(|(index, step)| match step {
                Step::Require(_) if let Some(one) = self.relations.links.replacing(rule, index) => {
                    // The relation of any other premise has no answer that fails the test.
                    let child = self.child_at(rule, one.link.premise);
                    Vec::from_iter(
                        child.map(|it| is_not_empty(member(var(it), &one.checked, vec![]))),
                    )
                }
                Step::Require(condition) => writer.condition(condition),
                Step::Judge { judgement, subject, .. } => {
                    vec![match self.attributes.get(judgement) {
                        Some(child) => member(writer.formula(subject).value, &child.holds, vec![]),
                        None => is_not_empty(var(&self.locals[&(rule, index)])),
                    }]
                }
                Step::Define(..) => vec![],
            })))
        })
    }

    fn local(&self, unparser: &Unparser, rule: RuleId, step: usize) -> (Expr, Type) {
        self.with_writer(unparser, rule, |writer| {
            match &self.analysis.productions[rule].steps[step] {
                Step::Judge { judgement, .. } => {
                    let ty = self.relations.list_type(*judgement);
                    (self.relations.of_premise(writer, rule, step).or_bottom(&ty), ty)
                }
                Step::Define(formula, ty) => (writer.formula(formula).or_bottom(ty), ty.clone()),
                Step::Require(_) => unreachable!("a condition has no attribute"),
            }
        })
    }

    fn with_writer<T>(
        &self,
        unparser: &Unparser,
        rule: RuleId,
        write: impl FnOnce(&Writer) -> T,
    ) -> T {
        let production = &self.analysis.productions[rule];
        let input = |input: &Formula| match input {
            Formula::Inherited(leaf) => {
                var(&self.attributes[&production.rule.conclusion.judgement].inherited[*leaf].0)
                    .into()
            }
            Formula::Defined(step) => var(&self.locals[&(rule, *step)]).into(),
            Formula::Synthesized { step, leaf } => self.synthesized(production, rule, *step, *leaf),
            _ => var("self").into(),
        };
        write(&Writer { grammar: &self.analysis.program.grammar, unparser, input: &input })
    }

    fn synthesized(
        &self,
        production: &Production,
        rule: RuleId,
        step: usize,
        leaf: usize,
    ) -> Guarded {
        let Step::Judge { judgement, subject, .. } = &production.steps[step] else {
            unreachable!()
        };
        let (Some(attributes), Some(field)) =
            (self.attributes.get(judgement), child_field(subject))
        else {
            let found = var(&self.locals[&(rule, step)]);
            let count = self.relations.leaves(*judgement).len();
            let value = unpacked(call("head", [found.clone()]), leaf, count);
            return Guarded { needs: vec![is_not_empty(found)], value };
        };
        let shape = &self.analysis.program.grammar.shape;
        let fields = production.kinds.iter().flatten().flat_map(|&kind| &shape.kind(kind).fields);
        let is_optional = fields
            .filter(|one| one.name == *field)
            .any(|one| one.arity == agoracle_syntax::Arity::Optional);
        let mut needs = Vec::from_iter(is_optional.then(|| opposite(equal(var(field), null()))));
        let Some(one) = self.relations.links.at(rule, step).find(|one| one.link.leaf == leaf)
        else {
            return Guarded {
                needs,
                value: member(var(field), &attributes.synthesized[leaf].0, vec![]),
            };
        };
        let checked = member(var(field), &one.checked, vec![]);
        needs.push(is_not_empty(checked.clone()));
        Guarded { needs, value: call("head", [checked]) }
    }

    /// The field of the child that a step judges by attributes.
    fn child_at(&self, rule: RuleId, step: usize) -> Option<&Symbol> {
        match &self.analysis.productions[rule].steps[step] {
            Step::Judge { judgement, subject, .. } if self.has(*judgement) => child_field(subject),
            _ => None,
        }
    }
}

fn child_field(subject: &Formula) -> Option<&Symbol> {
    match subject {
        Formula::Select(whole, Selector::Field(name, _)) if **whole == Formula::Subject => {
            Some(name)
        }
        _ => None,
    }
}

/// The name of a variable that some sequent of the judgement has in a position.
fn variable_at(
    program: &Program,
    judgement: JudgementId,
    position: impl Fn(&Sequent) -> Option<&Term>,
) -> Option<&str> {
    program.rules.iter().find_map(|rule| {
        let premises = rule
            .premises
            .iter()
            .filter_map(|one| if let Goal::Sequent(one) = &one.goal { Some(one) } else { None });
        let sequents = std::iter::once(&rule.conclusion)
            .chain(premises)
            .filter(|one| one.judgement == judgement);
        sequents.filter_map(&position).find_map(|term| match term {
            Term::Variable(id) => Some(&*rule.variables[*id].name).filter(|name| *name != "_"),
            _ => None,
        })
    })
}
