//! Proves conjectures together, by one induction. Each whose step fails is dropped, and the steps
//! that used it are done again, until the rest stand (Houdini).
//!
//! Suppose that those which stand fail somewhere, and take the failure with the least measure. All
//! that its step was told is then true, yet the solver found that it cannot be.

use super::conjecture::{Claim, Conjecture, Measure, Range, Source};
use super::encode::Encoder;
use super::explain::{Explainer, Stuck};
use super::program::{Code, Program};
use super::step::{Effort, Failure, Hypothesis, Step};
use super::term::{Op, and, raw};
use super::theory::{Class, Classes, Home};
use crate::solver::{GAVE_UP, Solver};
use itertools::Itertools;
use std::collections::{BTreeSet, VecDeque};
use std::time::Instant;

/// How often a guess is made weaker to fit the model of its failure.
const MOST_WEAKENINGS: u32 = 4;

pub struct Prover<'a> {
    pub program: &'a Program,
    /// It is true at the root.
    pub assumption: Option<&'a Code>,
    pub solver: Solver,
    pub deadline: Instant,
    pub progress: &'a dyn Fn(&str),
    pub proved: Vec<Conjecture>,
    /// The steps of what is proved, each with its last query if those are kept.
    pub steps: Vec<(String, Option<String>)>,
    pub keeps_queries: bool,
    /// Why no more can be asked.
    pub trouble: Option<String>,
}

pub struct Member {
    pub conjecture: Conjecture,
    /// The first is in use. The others take its place if the step fails.
    pub measures: Vec<Measure>,
    pub effort: Effort,
}

#[derive(Clone)]
pub enum Fate {
    NotNeeded,
    Proved,
    /// Its step failed, though every other member was granted.
    Stuck(Stuck),
    /// It fell with another.
    Fell,
}

/// A step that the solver has finished.
struct Done {
    used: BTreeSet<usize>,
    query: Option<String>,
}

impl Member {
    /// Changes it so that its step may do better, if there is a way.
    fn retry(&mut self, stuck: &Stuck, weakenings: &mut u32) -> bool {
        let Conjecture { source, domain, claim, .. } = &mut self.conjecture;
        let may_weaken = *source == Source::Guess && *weakenings < MOST_WEAKENINGS;
        match (claim, stuck.classes) {
            (Claim::Gives(_, Range::Nodes(classes)), [_, Some(class)]) if may_weaken => {
                classes.set(class, true)
            }
            (Claim::Gives(_, Range::AtLeast(least @ 1)), _) => *least = 0,
            (Claim::Same(..), [Some(class), _])
                if may_weaken
                    && matches!(class, Class::Null | Class::Of(Home::Named | Home::Grafted, _)) =>
            {
                domain[0].get_or_insert(Classes::all_but([])).set(class, false)
            }
            _ if self.measures.len() > 1 => _ = self.measures.remove(0),
            _ => return false,
        }
        *weakenings += 1;
        true
    }
}

impl Prover<'_> {
    /// Proves the wanted members, and those that their steps use. It stops when a goal has failed.
    pub fn establish(
        &mut self,
        mut group: Vec<Member>,
        wanted: impl Fn(&Conjecture) -> bool,
    ) -> Vec<Fate> {
        let mut fates = vec![Fate::NotNeeded; group.len()];
        let mut done: Vec<Option<Done>> = group.iter().map(|_| None).collect();
        let (mut is_dropped, mut weakenings) = (vec![false; group.len()], vec![0; group.len()]);
        let mut queue: VecDeque<usize> =
            group.iter().positions(|it| wanted(&it.conjecture)).collect();
        // The steps that used a member are to be done again.
        let undo = |done: &mut [Option<Done>], queue: &mut VecDeque<usize>, changed: usize| {
            for (user, step) in done.iter_mut().enumerate() {
                queue.extend(step.take_if(|step| step.used.contains(&changed)).map(|_| user));
            }
        };
        while !queue.is_empty() && self.trouble.is_none() {
            let (mut failed, is_first) = (Vec::new(), !is_dropped.contains(&true));
            while let Some(next) = queue.pop_front().filter(|_| self.trouble.is_none()) {
                if done[next].is_some() || is_dropped[next] || failed.contains(&next) {
                    continue;
                }
                fates[next] = Fate::Fell;
                match self.step(&group, &is_dropped, next) {
                    Ok(step) => queue.extend(&done[next].insert(step).used),
                    Err(stuck) if group[next].retry(&stuck, &mut weakenings[next]) => {
                        queue.push_front(next);
                        undo(&mut done, &mut queue, next);
                    }
                    Err(stuck) => {
                        failed.push(next);
                        if is_first || group[next].conjecture.source == Source::Goal {
                            fates[next] = Fate::Stuck(*stuck);
                        }
                    }
                }
            }
            // A goal does no better than the guess that says the same, where that fails in the input.
            let is_fatal = |&one: &usize| {
                let own = &group[one].conjecture;
                let says_it = |goal: &Member| {
                    goal.conjecture.source == Source::Goal
                        && goal.conjecture.claim.codes() == own.claim.codes()
                };
                let class =
                    if let Fate::Stuck(stuck) = &fates[one] { stuck.classes[0] } else { None };
                let is_in_the_input =
                    matches!(class, Some(Class::Root(_) | Class::Of(Home::Input, _)));
                own.source == Source::Goal
                    || is_in_the_input && failed.len() == 1 && group.iter().any(says_it)
            };
            if failed.iter().any(is_fatal) {
                break;
            }
            for one in failed {
                is_dropped[one] = true;
                if !planted!(self.program, KeepsWhatFell) {
                    undo(&mut done, &mut queue, one);
                }
            }
        }
        // Just those stand whose steps used only others that do.
        while let Some(fallen) = (0..done.len()).find(|&one| {
            done[one].as_ref().is_some_and(|step| step.used.iter().any(|&it| done[it].is_none()))
                && !planted!(self.program, KeepsWhatFell)
        }) {
            done[fallen] = None;
        }
        for ((member, step), fate) in group.into_iter().zip(done).zip(&mut fates) {
            let Some(step) = step else { continue };
            *fate = Fate::Proved;
            self.steps.push((member.conjecture.name.clone(), step.query));
            self.proved.push(member.conjecture);
        }
        fates
    }

    fn step(
        &mut self,
        group: &[Member],
        is_dropped: &[bool],
        index: usize,
    ) -> Result<Done, Box<Stuck>> {
        let (program, Member { conjecture, measures, effort }) = (self.program, &group[index]);
        let own = conjecture.params.iter().enumerate();
        let own = own.map(|(k, (_, ty))| raw(Op::Variable(k), [], ty.clone())).collect_vec();
        let members = (0..group.len()).filter(|&one| !is_dropped[one]).collect_vec();
        let in_group =
            members.iter().map(|&one| (&group[one].conjecture, group[one].measures.first()));
        let hypotheses = in_group.chain(self.proved.iter().map(|proved| (proved, None)));
        let hypotheses = hypotheses.map(|(conjecture, measure)| Hypothesis { conjecture, measure });
        let obligations = conjecture.obligations(program);
        let instances = obligations.iter().map(|it| it.at(program, &own)).collect_vec();
        let explainer =
            Explainer { program, conjecture: &obligations[0], own: &own, instance: &instances[0] };
        let started = Instant::now();

        self.solver.push();
        let mut step =
            Step::new(program, &mut self.solver, (&measures[0], &own), hypotheses.collect());
        step.compares = matches!(conjecture.claim, Claim::Same(..));
        step.suppose(and(instances.iter().map(|it| it.formula)).not(), 0);
        if let Some(assumption) = self.assumption {
            step.suppose(Encoder::new(program, &[]).code(assumption).is_true(), 3);
        }
        let result = step.refute(*effort, &explainer.probes(), self.deadline);
        let Step { used, reads, told, rounds, .. } = step;
        let result = match result {
            Ok(()) => Ok(Done {
                used: used.iter().filter_map(|&one| members.get(one).copied()).collect(),
                query: self.keeps_queries.then(|| self.solver.script()),
            }),
            Err(Failure::Model(model)) => Err(explainer.stuck(&model, &reads)),
            Err(Failure::Solver(reason)) => {
                self.trouble = (reason != GAVE_UP).then(|| reason.clone());
                Err(Stuck { solver: Some(reason), ..explainer.heading() })
            }
        };
        self.solver.pop();
        if Instant::now() >= self.deadline {
            self.trouble = Some("the time ran out".into());
        }
        let (verdict, claim) =
            (if result.is_ok() { "holds" } else { "fails" }, explainer.heading().claim);
        let cost = format!(
            "{} formulas, {rounds} models, {} ms",
            told.len(),
            started.elapsed().as_millis()
        );
        (self.progress)(&format!(
            "the step for `{}`, {claim}, {verdict} ({cost})",
            conjecture.name
        ));
        result.map_err(Box::new)
    }
}
