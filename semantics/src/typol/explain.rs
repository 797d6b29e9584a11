//! What a search has to show: its proof, or the premise that failed.

use super::reading::Reading;
use super::search::{Search, Task};
use agoracle_syntax::data::Scope;
use agoracle_syntax::typol::{JudgementId, Program, RuleId, VarId};
use agoracle_syntax::{ErrorCode, NodeRef, Occurrence, Outcome, Tree, Value};
use itertools::Itertools;

/// A value in a message is cut off after so many characters.
const LONGEST_VALUE: usize = 120;

/// A premise that could not be proved.
#[derive(Clone, Debug)]
pub struct Failure {
    pub rule: RuleId,
    /// An index into the rule's written premises and conclusion.
    pub premise: usize,
    /// Where the rule was applied.
    pub at: NodeRef,
    /// Those of its variables that were known.
    pub known: Vec<(VarId, Value)>,
    /// Why a functor in it has no value.
    pub reason: Option<String>,
}

/// A proved sequent. A position that is not known, or is too large a term, is `None`.
#[derive(Clone, Debug)]
pub struct ProofLine {
    pub depth: usize,
    pub rule: RuleId,
    pub judgement: JudgementId,
    pub inherited: Vec<Option<Value>>,
    pub subject: Option<Value>,
    pub synthesized: Vec<Option<Value>>,
}

impl Failure {
    pub fn message(&self, program: &Program, tree: &Tree) -> String {
        let scope = Scope::new(&program.grammar, tree);
        let rule = &program.rules[self.rule];
        let written = &rule.written[self.premise];
        let role = if self.premise + 1 == rule.written.len() { "conclusion" } else { "premise" };
        let mut message = format!(
            "{role} `{}` of rule `{}` ({}) fails at {}",
            written.text,
            rule.name,
            written.span,
            scope.path(&self.at)
        );
        for (index, (variable, value)) in self.known.iter().enumerate() {
            let name = &rule.variables[*variable].name;
            let mut text = program.terms.text(&scope, value, &rule.types[*variable]);
            if let Some((end, _)) = text.char_indices().nth(LONGEST_VALUE) {
                text.replace_range(end.., "...");
            }
            message += &format!("{} {name} = {text}", if index == 0 { ", where" } else { "," });
        }
        message + &self.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"))
    }
}

impl Search<'_> {
    /// The proof that was found last: each conclusion, then the proofs of its premises.
    pub fn proof(&mut self) -> Vec<ProofLine> {
        let mut above = vec![Vec::new(); self.steps.len()];
        for (index, step) in self.steps.iter().enumerate() {
            if let Some(task) = step.proves {
                above[task.step].push((self.premise(task).origin, index));
            }
        }
        let (mut lines, mut pending) = (Vec::new(), vec![0]);
        let mut reading = Reading::new(&self.program.terms);
        while let Some(index) = pending.pop() {
            pending.extend(above[index].iter().sorted().rev().map(|&(_, step)| step));
            let conclusion = &self.rule_of(index).conclusion;
            let positions = self.positions(conclusion, self.steps[index].base);
            let declared = &self.program.judgements[conclusion.judgement].declared;
            let types =
                itertools::chain!([&declared.subject], &declared.inherited, &declared.synthesized);
            let mut values = positions
                .into_iter()
                .zip(types)
                .map(|(term, ty)| reading.shown(&mut self.store, term, ty));
            lines.push(ProofLine {
                depth: self.steps[index].depth,
                rule: self.steps[index].rule,
                judgement: conclusion.judgement,
                subject: values.next().flatten(),
                inherited: values.by_ref().take(conclusion.inherited.len()).collect(),
                synthesized: values.collect(),
            });
        }
        lines
    }

    /// The premise that failed after the search had got furthest.
    pub fn failure(&self) -> Option<&Failure> {
        self.furthest.as_ref().map(|(_, failure)| failure).filter(|_| self.stuck.is_none())
    }

    pub(super) fn without_proof(&self) -> Outcome {
        self.stuck.clone().unwrap_or_else(|| {
            let root = &self.program.grammar.shape.kind(self.tree.kind(Tree::ROOT)).name;
            let message = match self.failure() {
                Some(failure) => failure.message(self.program, self.tree),
                None => format!("the conclusion of no rule matches the goal at /, a `{root}`"),
            };
            Outcome::Error(ErrorCode::NoProof, message)
        })
    }

    /// A failure within an auxiliary set is left to the premise that called on the set.
    pub(super) fn note_failure(&mut self, task: Option<Task>, reason: Option<String>) {
        let Some(task) = task.filter(|&task| self.is_structural(task)) else { return };
        if self.furthest.as_ref().is_some_and(|(progress, _)| *progress >= self.progress) {
            return;
        }
        let (rule, premise) = (self.rule_of(task.step), self.premise(task).origin);
        let step = &self.steps[task.step];
        let mut reading = Reading::new(&self.program.terms);
        let known = rule.written[premise].variables.iter().filter_map(|&variable| {
            let value = reading.shown(&mut self.store, step.base + variable, &rule.types[variable]);
            Some((variable, value?))
        });
        let failure = Failure {
            rule: step.rule,
            premise,
            at: step.at.clone(),
            known: known.collect(),
            reason,
        };
        self.furthest = Some((self.progress, failure));
    }

    /// A value is missing, because a variable has no source or because it depends on itself.
    pub(super) fn note_stuck(&mut self) {
        if self.stuck.is_some() {
            return;
        }
        let (mut waiting, mut within_a_term) = (None, None);
        for step in (0..self.steps.len()).rev() {
            let (rule, base) = (self.rule_of(step), self.steps[step].base);
            let mut is_free = |&variable: &usize| {
                !rule.is_open(variable) && self.store.value(base + variable).is_none()
            };
            if let Some(&variable) = rule.unsafe_variables.iter().find(|variable| is_free(variable))
            {
                self.stuck = Some(self.without_value(step, variable));
                return;
            }
            if !self.program.terms.is_empty() {
                let free = (0..rule.variables.len()).find(&mut is_free);
                within_a_term = within_a_term.or(free.map(|variable| (step, variable)));
            }
            let mut sequents = rule.premises.iter().flat_map(|premise| premise.goal.gives());
            let free = sequents.find(|id| &*rule.variables[*id].name != "_" && is_free(id));
            if let Some(variable) = free.filter(|_| rule.is_circular) {
                let name = format!("{}.{}", rule.name, rule.variables[variable].name).into();
                let node = Some(self.steps[step].at.clone());
                waiting = Some(Occurrence { name, node, args: Vec::new(), context: None });
            }
        }
        let chain = waiting.map_or(Vec::new(), |link| vec![link.clone(), link]);
        self.stuck = Some(match within_a_term {
            Some((step, variable)) if chain.is_empty() => self.without_value(step, variable),
            None if chain.is_empty() && !self.program.terms.is_empty() => Outcome::Error(
                ErrorCode::NoProof,
                "a list or a tuple of terms gets no value".into(),
            ),
            _ => Outcome::Cycle(chain),
        });
    }

    fn without_value(&self, step: usize, variable: VarId) -> Outcome {
        let at = Scope::new(&self.program.grammar, self.tree).path(&self.steps[step].at);
        let rule = self.rule_of(step);
        let name = &rule.variables[variable].name;
        let message = format!("`{name}` of rule `{}` gets no value at {at}", rule.name);
        Outcome::Error(ErrorCode::NoProof, message)
    }
}
