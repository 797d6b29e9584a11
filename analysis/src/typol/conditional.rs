//! Construction 1: from a rule to a production of a conditional attribute grammar.
//!
//! The attributes are the positions of the sequents. A position of a tuple type is split into its
//! parts, which are called leaves here, so that each has dependencies of its own.

use agoracle_syntax::ag::FunId;
use agoracle_syntax::typol::{Goal, JudgementId, Program, Role, Rule, Term, VarId};
use agoracle_syntax::{KindId, Symbol, Type, Value};
use std::rc::Rc;

/// A term over the input attributes of a production.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Constant(Value),
    Subject,
    /// A leaf of the conclusion's inherited positions.
    Inherited(usize),
    /// A leaf of what the sequent at this step synthesizes.
    Synthesized {
        step: usize,
        leaf: usize,
    },
    /// The value of the definition at this step.
    Defined(usize),
    Tuple(Vec<Formula>),
    List(Vec<Formula>, Option<Rc<Formula>>),
    Functor(FunId, Vec<Formula>),
    Select(Rc<Formula>, Selector),
    /// What only unification can tell. A rule with such a part is classified as it is, and is
    /// translated once its terms have been set apart.
    Unified,
}

/// The paper's sᵢf, each with the shape of term that it is defined on.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    Part(usize),
    Item(usize, Length),
    /// What follows the items of a list pattern.
    Rest(Length),
    Field(Symbol, Vec<KindId>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    pub least: usize,
    pub is_exact: bool,
}

/// The paper's semantic rules.
#[derive(Clone, Debug)]
pub enum Condition {
    Kind(Formula, Vec<KindId>),
    Length(Formula, Length),
    Equal(Formula, Formula),
    HasValue(Formula),
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A sequent, with the semantic definitions of its inherited leaves.
    Judge {
        judgement: JudgementId,
        subject: Formula,
        inherited: Vec<Formula>,
    },
    Define(Formula, Type),
    Require(Condition),
}

pub struct Production<'p> {
    pub rule: &'p Rule,
    /// The kinds of the subject, if it is a node.
    pub kinds: Option<Vec<KindId>>,
    /// In the order of the rule's premises.
    pub steps: Vec<Step>,
    /// The semantic definitions of the conclusion's synthesized leaves.
    pub synthesized: Vec<Formula>,
}

pub fn leaf_types(types: &[Type]) -> Vec<Type> {
    let leaves = |ty: &Type| match ty {
        Type::Tuple(parts) => leaf_types(parts),
        leaf => vec![leaf.clone()],
    };
    types.iter().flat_map(leaves).collect()
}

/// The positions, put together from their leaves.
pub fn assemble(types: &[Type], leaves: &mut impl Iterator<Item = Formula>) -> Vec<Formula> {
    let position = |ty: &Type| match ty {
        Type::Tuple(parts) => Formula::Tuple(assemble(parts, leaves)),
        _ => leaves.next().expect("there is a formula for each leaf"),
    };
    types.iter().map(position).collect()
}

/// The leaves of the positions.
pub fn split(types: &[Type], positions: Vec<Formula>) -> Vec<Formula> {
    let leaves = |(ty, position): (&Type, Formula)| match ty {
        Type::Tuple(parts) => split(
            parts,
            (0..parts.len()).map(|part| position.select(Selector::Part(part))).collect(),
        ),
        _ => vec![position],
    };
    types.iter().zip(positions).flat_map(leaves).collect()
}

impl Formula {
    pub fn of_value(value: &Value) -> Formula {
        match value {
            Value::Tuple(parts) => Formula::Tuple(parts.iter().map(Formula::of_value).collect()),
            other => Formula::Constant(other.clone()),
        }
    }

    fn select(&self, selector: Selector) -> Formula {
        match (self, &selector) {
            (Formula::Tuple(parts), Selector::Part(part)) => parts[*part].clone(),
            _ => Formula::Select(Rc::new(self.clone()), selector),
        }
    }

    /// What the selectors are applied to.
    pub fn whole(&self) -> &Formula {
        if let Formula::Select(outer, _) = self { outer.whole() } else { self }
    }

    /// Whether this is a proper subterm of the other.
    pub fn is_within(&self, whole: &Formula) -> bool {
        matches!(self, Formula::Select(outer, _) if **outer == *whole || outer.is_within(whole))
    }
}

/// Construction 1, step 3.
pub fn production<'p>(program: &'p Program, rule: &'p Rule) -> Production<'p> {
    let judgement = &program.judgements[rule.conclusion.judgement];
    let mut alpha = Substitution { formulas: vec![None; rule.variables.len()], steps: Vec::new() };
    let mut kinds = judgement.tree_sort().map(|sort| sort.kinds.clone());
    alpha.input(&rule.conclusion.subject, Formula::Subject);
    let inherited = assemble(&judgement.inherited, &mut (0..).map(Formula::Inherited));
    let mut inherited = rule.conclusion.inherited.iter().zip(inherited);

    // Input positions first: in a pseudo-circular rule an output reads those of a later premise.
    let mut open = Vec::new();
    for (index, premise) in rule.premises.iter().enumerate() {
        if index == rule.subject_matches {
            inherited.by_ref().for_each(|(term, formula)| alpha.input(term, formula));
        }
        match &premise.goal {
            Goal::Match { node, sort, fields } => {
                let node = alpha.variable(*node);
                match (&node, &mut kinds) {
                    (Formula::Subject, Some(kinds)) => kinds.retain(|&kind| sort.contains(kind)),
                    _ => alpha.require(Condition::Kind(node.clone(), sort.kinds.clone())),
                }
                for (term, field) in
                    fields.iter().zip(&program.grammar.shape.kind(sort.kinds[0]).fields)
                {
                    let selector = Selector::Field(field.name.clone(), sort.kinds.clone());
                    alpha.input(term, node.select(selector));
                }
            }
            Goal::Apply { functor, args, result, role: Role::Condition | Role::Position } => {
                let applied = alpha.functor(*functor, args);
                alpha.require(Condition::HasValue(applied.clone()));
                alpha.input(result, applied);
            }
            Goal::Apply { result, .. } => {
                let step = alpha.reserve(2) + 1;
                open.push((step, &premise.goal));
                alpha.input(result, Formula::Defined(step));
            }
            Goal::Unify { result, .. } => alpha.input(result, Formula::Unified),
            Goal::Sequent(sequent) => {
                let step = alpha.reserve(1);
                open.push((step, &premise.goal));
                let types = &program.judgements[sequent.judgement].synthesized;
                let results =
                    assemble(types, &mut (0..).map(|leaf| Formula::Synthesized { step, leaf }));
                sequent.synthesized.iter().zip(results).for_each(|(term, b)| alpha.input(term, b));
            }
        }
    }
    inherited.for_each(|(term, formula)| alpha.input(term, formula));

    for (step, goal) in open {
        if let Goal::Sequent(sequent) = goal {
            alpha.steps[step] = Step::Judge {
                judgement: sequent.judgement,
                subject: alpha.output(&sequent.subject),
                inherited: alpha
                    .outputs(&program.judgements[sequent.judgement].inherited, &sequent.inherited),
            };
        } else if let Goal::Apply { functor, args, .. } = goal {
            let applied = alpha.functor(*functor, args);
            let ty = program.grammar.functions[*functor as usize].ty.clone();
            alpha.steps[step - 1] = Step::Require(Condition::HasValue(applied.clone()));
            alpha.steps[step] = Step::Define(applied, ty);
        }
    }
    let synthesized = alpha.outputs(&judgement.synthesized, &rule.conclusion.synthesized);
    Production { rule, kinds, steps: alpha.steps, synthesized }
}

/// The paper's α, which gives each variable a selector of an input position, and the steps so far.
struct Substitution {
    formulas: Vec<Option<Formula>>,
    steps: Vec<Step>,
}

impl Substitution {
    fn require(&mut self, condition: Condition) {
        self.steps.push(Step::Require(condition));
    }

    /// The first of some steps that are filled in later.
    fn reserve(&mut self, count: usize) -> usize {
        (0..count).for_each(|_| self.require(Condition::HasValue(Formula::Subject)));
        self.steps.len() - count
    }

    /// The first occurrence of a variable defines it, and each later one is a condition.
    /// So is all else that the pattern asks of the position.
    fn input(&mut self, term: &Term, position: Formula) {
        match term {
            Term::Variable(variable) => match self.formulas[*variable].clone() {
                None => self.formulas[*variable] = Some(position),
                Some(first) => self.require(Condition::Equal(position, first)),
            },
            Term::Constant(value) => {
                self.require(Condition::Equal(position, Formula::Constant(value.clone())));
            }
            Term::Built(_, args) => {
                self.require(Condition::Equal(position, Formula::Unified));
                args.iter().for_each(|arg| self.input(arg, Formula::Unified));
            }
            Term::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.input(part, position.select(Selector::Part(index)));
                }
            }
            Term::List(items, rest) => {
                let length = Length { least: items.len(), is_exact: rest.is_none() };
                self.require(Condition::Length(position.clone(), length));
                for (index, item) in items.iter().enumerate() {
                    self.input(item, position.select(Selector::Item(index, length)));
                }
                rest.iter()
                    .for_each(|rest| self.input(rest, position.select(Selector::Rest(length))));
            }
        }
    }

    /// An unsafe variable has no formula. Such a rule is classified, but never translated.
    fn variable(&self, variable: VarId) -> Formula {
        self.formulas[variable].clone().unwrap_or(Formula::Constant(Value::Null))
    }

    fn functor(&self, functor: FunId, args: &[VarId]) -> Formula {
        Formula::Functor(functor, args.iter().map(|&arg| self.variable(arg)).collect())
    }

    /// α(tₐ)
    fn output(&self, term: &Term) -> Formula {
        let all = |terms: &[Term]| terms.iter().map(|term| self.output(term)).collect();
        match term {
            Term::Variable(variable) => self.variable(*variable),
            Term::Constant(value) => Formula::Constant(value.clone()),
            Term::Built(..) => Formula::Unified,
            Term::Tuple(parts) => Formula::Tuple(all(parts)),
            Term::List(items, rest) => {
                Formula::List(all(items), rest.as_ref().map(|rest| Rc::new(self.output(rest))))
            }
        }
    }

    fn outputs(&self, types: &[Type], terms: &[Term]) -> Vec<Formula> {
        split(types, terms.iter().map(|term| self.output(term)).collect())
    }
}
