//! What a search has to show: its proof, or the premise that failed.

use super::search::{Search, Task};
use agoracle_syntax::data::Scope;
use agoracle_syntax::typol::{JudgementId, Program, RuleId};
use agoracle_syntax::{ErrorCode, NodeRef, Occurrence, Outcome, Symbol, Tree, Value};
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
    pub known: Vec<(Symbol, Value)>,
    /// Why a functor in it has no value.
    pub reason: Option<String>,
}

/// A proved sequent. A position that is not fully known is `None`.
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
        for (index, (name, value)) in self.known.iter().enumerate() {
            let mut text = scope.value_text(value);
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
        while let Some(index) = pending.pop() {
            pending.extend(above[index].iter().sorted().rev().map(|&(_, step)| step));
            let conclusion = &self.rule_of(index).conclusion;
            let positions = self.positions(conclusion, self.steps[index].base);
            let mut values = positions.into_iter().map(|term| self.store.value(term));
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
        let known = rule.written[premise].variables.iter().filter_map(|&variable| {
            Some((rule.variables[variable].name.clone(), self.store.value(step.base + variable)?))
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
        let mut waiting = None;
        for step in (0..self.steps.len()).rev() {
            let (rule, base) = (self.rule_of(step), self.steps[step].base);
            let mut is_free = |variable: &usize| self.store.value(base + variable).is_none();
            if let Some(&variable) = rule.unsafe_variables.iter().find(|variable| is_free(variable))
            {
                let at = Scope::new(&self.program.grammar, self.tree).path(&self.steps[step].at);
                let name = &rule.variables[variable].name;
                let message = format!("`{name}` of rule `{}` gets no value at {at}", rule.name);
                self.stuck = Some(Outcome::Error(ErrorCode::NoProof, message));
                return;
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
        self.stuck = Some(Outcome::Cycle(chain));
    }
}
