//! The meaning of a program: depth-first search for a proof, with unification.
//!
//! Rules are tried in the order of the file. Of the premises still to be proved, the first that
//! is ready is taken, so a functor waits until its arguments are known.

use super::explain::Failure;
use super::reading::{Reading, Unread};
use super::store::{Mark, Ref, Store};
use crate::relational::Interpretation;
use agoracle_syntax::typol::{
    Goal, JudgementId, Premise, Program, Rule, RuleId, Sequent, Term, most_parts,
};
use agoracle_syntax::{Budget, Limits, NodeRef, Outcome, Tree, Value};
use rpds::List;
use std::collections::BTreeSet;

/// Steps for each variable and premise of a rule that is tried, so that steps bound memory.
const COST_OF_A_PART: u64 = 24;

/// The outcome of the goal: what its first proof synthesizes.
pub fn prove(program: &Program, tree: &Tree, limits: Limits) -> Outcome {
    Search::new(program, tree, limits).outcome()
}

/// What the proofs of the goal synthesize, each value once, in the order in which they are found.
pub fn answers(program: &Program, tree: &Tree, limits: Limits) -> Result<Vec<Value>, Outcome> {
    let mut search = Search::new(program, tree, limits);
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    while let Some(answer) = search.next_proof()? {
        found.extend(seen.insert(answer.clone()).then_some(answer));
    }
    Ok(found)
}

/// One use of a rule in the proof.
pub(super) struct Step {
    pub rule: RuleId,
    /// Where its variables start in the store.
    pub base: Ref,
    /// The premise that it proves, unless that is the goal.
    pub proves: Option<Task>,
    pub depth: usize,
    /// The subject, or the nearest one further down the proof that is a node.
    pub at: NodeRef,
}

/// A premise of a step.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub step: usize,
    pub premise: usize,
}

/// A sequent, with the rules that are still to be tried on it and the state to try them in.
struct Choice {
    task: Option<Task>,
    judgement: JudgementId,
    /// The subject, the inherited positions, then the synthesized ones.
    positions: Vec<Ref>,
    tried: usize,
    mark: Mark,
    agenda: List<Task>,
    steps: usize,
    progress: usize,
}

pub struct Search<'a> {
    pub(super) program: &'a Program,
    pub(super) tree: &'a Tree,
    interpretation: Interpretation<'a>,
    deepest: usize,
    pub(super) store: Store,
    pub(super) steps: Vec<Step>,
    pub(super) agenda: List<Task>,
    choices: Vec<Choice>,
    synthesized: Vec<Ref>,
    /// How many premises outside the auxiliary sets have been taken on this branch.
    pub(super) progress: usize,
    /// The failure that came after the most progress, with that progress.
    pub(super) furthest: Option<(usize, Failure)>,
    /// What became of the first branch on which nothing failed, and yet nothing could go on.
    pub(super) stuck: Option<Outcome>,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, tree: &'a Tree, limits: Limits) -> Self {
        let mut store = Store::new(!program.terms.is_empty());
        let root = Value::Node(NodeRef::Input(Tree::ROOT));
        let given = std::iter::once(root).chain(program.goal_inherited.iter().cloned());
        let mut positions: Vec<Ref> = given.map(|value| store.known(value)).collect();
        let results = &program.judgements[program.goal].synthesized;
        let synthesized: Vec<Ref> = results.iter().map(|_| store.variables(1)).collect();
        positions.extend(&synthesized);
        let mut search = Search {
            program,
            tree,
            interpretation: Interpretation::new(&program.grammar, tree, limits),
            deepest: limits.depth,
            store,
            steps: Vec::new(),
            agenda: List::new(),
            choices: Vec::new(),
            synthesized,
            progress: 0,
            furthest: None,
            stuck: None,
        };
        search.offer(None, program.goal, positions);
        search
    }

    /// The answer of the next proof, or why there is none.
    pub fn outcome(&mut self) -> Outcome {
        match self.next_proof() {
            Ok(Some(answer)) => Outcome::Value(answer),
            Ok(None) => self.without_proof(),
            Err(stop) => stop,
        }
    }

    /// An error is a limit, or a function that never ends.
    pub fn next_proof(&mut self) -> Result<Option<Value>, Outcome> {
        while self.try_next_rule()? {
            if let Some(answer) = self.advance()? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Takes premises until the proof is complete, one fails, or one needs a rule to be chosen.
    fn advance(&mut self) -> Result<Option<Value>, Outcome> {
        while let Some(task) = self.select() {
            self.interpretation.charge(1 + std::mem::take(&mut self.store.work))?;
            self.progress += usize::from(self.is_structural(task));
            let base = self.steps[task.step].base;
            if let Goal::Sequent(sequent) = &self.premise(task).goal {
                let positions = self.positions(sequent, base);
                self.offer(Some(task), sequent.judgement, positions);
                return Ok(None);
            }
            let before = self.store.mark();
            if let Err(reason) = self.test(&self.premise(task).goal, base)? {
                self.store.undo(before);
                self.note_failure(Some(task), reason);
                return Ok(None);
            }
        }
        let values = self.results()?.filter(|_| self.agenda.is_empty());
        if values.is_none() {
            self.note_stuck();
        }
        Ok(values.map(|mut values| match values.len() {
            0 => Value::Bool(true),
            1 => values.remove(0),
            _ => Value::tuple(values),
        }))
    }

    /// What the goal synthesizes, if all is known but logic variables.
    fn results(&mut self) -> Result<Option<Vec<Value>>, Outcome> {
        let (mut reading, limits) =
            (Reading::new(&self.program.terms), self.interpretation.limits_left());
        reading.room = most_parts(limits);
        let types = &self.program.judgements[self.program.goal].declared.synthesized;
        let typed = self.synthesized.iter().zip(types);
        match typed
            .map(|(&term, ty)| reading.value(&mut self.store, term, ty, limits.nesting))
            .collect()
        {
            Ok(values) => Ok(Some(values)),
            Err(Unread::Unknown) => Ok(None),
            Err(Unread::Beyond(budget)) => Err(Outcome::Limit(budget)),
        }
    }

    /// The first premise that is ready. If none is, a sequent on a value goes ahead with what it has.
    fn select(&mut self) -> Option<Task> {
        let (agenda, program) = (self.agenda.clone(), self.program);
        let ready = agenda.iter().position(|&task| self.is_ready(task));
        let position = ready.or_else(|| {
            agenda.iter().position(|&task| match &self.premise(task).goal {
                Goal::Sequent(sequent) => {
                    let subject = self.store.term(&sequent.subject, self.steps[task.step].base);
                    program.judgements[sequent.judgement].tree_sort().is_none()
                        || self.store.value(subject).is_some()
                }
                _ => false,
            })
        })?;
        let mut passed: Vec<Task> = agenda.iter().take(position + 1).copied().collect();
        passed.iter().for_each(|_| _ = self.agenda.drop_first_mut());
        let chosen = passed.pop();
        passed.into_iter().rev().for_each(|task| self.agenda.push_front_mut(task));
        chosen
    }

    /// A sequent on a tree needs only its subject. One of an auxiliary set counts as a functor.
    fn is_ready(&mut self, task: Task) -> bool {
        let needed = match &self.premise(task).goal {
            Goal::Sequent(sequent) if self.program.judgements[sequent.judgement].set.is_none() => {
                sequent.subject.variables()
            }
            Goal::Unify { .. } => Vec::new(),
            goal => goal.needs(),
        };
        let (rule, base) = (self.rule_of(task.step), self.steps[task.step].base);
        needed.into_iter().all(|one| rule.is_open(one) || self.store.value(base + one).is_some())
    }

    /// A premise that is ready, and is no sequent. It may fail with a reason.
    fn test(&mut self, goal: &Goal, base: Ref) -> Result<Result<(), Option<String>>, Outcome> {
        if let Goal::Unify { term, kept, result } = goal {
            let [mut term, result] = [term, result].map(|one| self.store.term(one, base));
            if let Some(kept) = kept.as_ref().map(|kept| self.store.term(kept, base)) {
                term = self.store.instance(term, kept);
            }
            return Ok(if self.store.unify(term, result) { Ok(()) } else { Err(None) });
        }
        let args = self.store.values(goal.needs().into_iter().map(|variable| base + variable));
        let args = args.expect("the premise is ready");
        let (terms, values): (&[Term], _) = match goal {
            Goal::Match { sort, fields, .. } => match self.interpretation.node(&args[0]) {
                Some((kind, values)) if sort.contains(kind) => (fields, values),
                _ => return Ok(Err(None)),
            },
            Goal::Apply { functor, result, .. } => {
                match self.interpretation.apply(*functor, &args)? {
                    Ok(value) => (std::slice::from_ref(result), vec![value]),
                    Err(reason) => return Ok(Err(Some(reason))),
                }
            }
            _ => unreachable!("a sequent is proved by a rule"),
        };
        let all_unify = terms.iter().zip(values).all(|(term, value)| {
            let (term, value) = (self.store.term(term, base), self.store.known(value));
            self.store.unify(term, value)
        });
        Ok(if all_unify { Ok(()) } else { Err(None) })
    }

    fn offer(&mut self, task: Option<Task>, judgement: JudgementId, positions: Vec<Ref>) {
        self.choices.push(Choice {
            task,
            judgement,
            positions,
            tried: 0,
            mark: self.store.mark(),
            agenda: self.agenda.clone(),
            steps: self.steps.len(),
            progress: self.progress,
        });
    }

    /// Goes to the latest sequent that has another rule whose conclusion matches, and applies it.
    fn try_next_rule(&mut self) -> Result<bool, Outcome> {
        while let Some(mut choice) = self.choices.pop() {
            self.store.undo(choice.mark);
            self.steps.truncate(choice.steps);
            (self.agenda, self.progress) = (choice.agenda.clone(), choice.progress);
            let Some(&rule) = self.program.judgements[choice.judgement].rules.get(choice.tried)
            else {
                self.note_failure(choice.task, None);
                continue;
            };
            choice.tried += 1;
            let applies = self.apply(rule, &choice)?;
            self.choices.push(choice);
            if applies {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn apply(&mut self, id: RuleId, choice: &Choice) -> Result<bool, Outcome> {
        let rule = &self.program.rules[id];
        self.interpretation.charge(1 + std::mem::take(&mut self.store.work))?;
        let base = self.store.variables(rule.variables.len());
        let conclusion = self.positions(&rule.conclusion, base);
        if !conclusion.iter().zip(&choice.positions).all(|(&a, &b)| self.store.unify(a, b)) {
            return Ok(false);
        }
        let subject = self.store.value(choice.positions[0]);
        let matched = if subject.is_some() { rule.subject_matches } else { 0 };
        for premise in &rule.premises[..matched] {
            if self.test(&premise.goal, base)?.is_err() {
                return Ok(false);
            }
        }

        let parts = 2 + rule.variables.len() + rule.premises.len();
        self.interpretation.charge(COST_OF_A_PART * parts as u64)?;
        let below = choice.task.map(|task| &self.steps[task.step]);
        let depth = below.map_or(0, |below| below.depth + 1);
        if depth >= self.deepest {
            return Err(Outcome::Limit(Budget::Depth));
        }
        let at = match (subject, below) {
            (Some(Value::Node(node)), _) => node,
            (_, below) => below.map_or(NodeRef::Input(Tree::ROOT), |below| below.at.clone()),
        };
        for premise in (matched..rule.premises.len()).rev() {
            self.agenda.push_front_mut(Task { step: self.steps.len(), premise });
        }
        self.steps.push(Step { rule: id, base, proves: choice.task, depth, at });
        Ok(true)
    }

    pub(super) fn positions(&mut self, sequent: &Sequent, base: Ref) -> Vec<Ref> {
        let terms = sequent.given().chain(&sequent.synthesized);
        terms.map(|term| self.store.term(term, base)).collect()
    }

    pub(super) fn rule_of(&self, step: usize) -> &'a Rule {
        &self.program.rules[self.steps[step].rule]
    }

    pub(super) fn premise(&self, task: Task) -> &'a Premise {
        &self.rule_of(task.step).premises[task.premise]
    }

    pub(super) fn is_structural(&self, task: Task) -> bool {
        self.program.judgements[self.rule_of(task.step).conclusion.judgement].set.is_none()
    }
}
