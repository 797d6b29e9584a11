//! One step of a proof: deny a conjecture, and tell the solver true things until it sees that
//! they cannot all hold. Each model shows which calls and lemmas matter next.

use super::conjecture::{Conjecture, Measure, Source};
use super::encode::{Read, ranks, unfold};
use super::instances::{Sight, Triggers};
use super::model::{Model, is_logic};
use super::program::{Id, Program};
use super::script::Script;
use super::term::{Literal, Op, Sort, Term, and};
use super::theory::{self, Fold, lists, nodes, sets};
use crate::solver::{Limit, Solver, Verdict};
use agoracle_syntax::{NodeRef, Type};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// What it adds to the depth to look into a call or a definition.
const LEVEL: u32 = 4;
const PLAIN_CALL: u32 = 1;
const SELF_CALL: u32 = 2 * LEVEL;
/// To state a guess, and to state a lemma or a law, whose new terms may call for it again.
const INSTANCE: u32 = 1;
const LAW: u32 = 2;
const MOST_AT_ONCE: usize = 24;

const MOST_WORK: u32 = 4_000_000;
const MOST_TIME: Duration = Duration::from_secs(20);

/// How far a step goes before it gives up.
#[derive(Clone, Copy)]
pub struct Effort {
    pub levels: u32,
    /// Of calls unfolded, lemmas stated, and the like.
    pub formulas: usize,
}

/// A lemma that a step may use: anywhere, or just where its measure is below the step's own.
pub struct Hypothesis<'a> {
    pub conjecture: &'a Conjecture,
    pub measure: Option<&'a Measure>,
}

pub enum Failure {
    /// A model that nothing within the effort rules out. It need not be a tree.
    Model(Model),
    Solver(String),
}

/// A formula whose terms are looked into, if they matter.
struct Watched {
    formula: Term,
    depth: u32,
    /// The routine that it unfolds.
    owner: Option<Id>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Task {
    Define(Term),
    Meet(Term, Term),
    State(usize, Vec<Term>),
}

pub struct Step<'a> {
    program: &'a Program,
    solver: &'a mut Solver,
    script: Script<'a>,
    measure: &'a Measure,
    own: &'a [Term],
    hypotheses: Vec<(Hypothesis<'a>, Triggers)>,
    watched: Vec<Watched>,
    /// The terms whose values are asked for, and all that were looked at to find them.
    asked: Vec<Term>,
    visited: FxHashSet<Term>,
    has_facts: FxHashSet<Term>,
    done: FxHashSet<Task>,
    /// Every formula that the solver has.
    pub told: Vec<Term>,
    /// What each unfolded call reads.
    pub reads: FxHashMap<Term, Vec<Read>>,
    /// The hypotheses that were stated.
    pub used: BTreeSet<usize>,
    /// How many models the solver has given.
    pub rounds: usize,
    /// Whether it is about two sides. Lemmas then matter more than what lists hold.
    pub compares: bool,
    /// How many of the watched formulas only state a guess.
    guesses: usize,
}

/// Whether the model takes it for an empty list, or for a part of a named tree. A call on that
/// soon ends.
fn is_known(model: &Model, named: &[Term], term: Term) -> bool {
    let parts = term.parts();
    match &parts.sort {
        Sort::Of(ty @ Type::List(_)) if model.is_same(term, lists::nil(ty)) => true,
        _ if named.iter().any(|&node| model.is_same(node, term)) => true,
        _ => matches!(parts.op, Op::Held | Op::Parent) && is_known(model, named, parts.args[0]),
    }
}

impl<'a> Step<'a> {
    /// `own` are the arguments at which the conjecture is denied. The solver has a fresh scope.
    pub fn new(
        program: &'a Program,
        solver: &'a mut Solver,
        (measure, own): (&'a Measure, &'a [Term]),
        hypotheses: Vec<Hypothesis<'a>>,
    ) -> Self {
        let with_triggers = |it: Hypothesis<'a>| {
            let triggers = Triggers::of(program, it.conjecture);
            (it, triggers)
        };
        let (watched, asked, visited, has_facts, done, told, reads, used, rounds) =
            Default::default();
        let (script, hypotheses) =
            (Script::new(program), hypotheses.into_iter().map(with_triggers));
        let hypotheses = hypotheses.collect();
        let mut step = Step {
            program,
            solver,
            script,
            measure,
            own,
            hypotheses,
            watched,
            asked,
            visited,
            has_facts,
            done,
            told,
            reads,
            used,
            rounds,
            compares: false,
            guesses: 0,
        };
        let trees = nodes::of_every_tree(program);
        if program.uses.spelling {
            step.suppose(trees, 2)
        } else {
            step.tell(trees)
        };
        for &node in own.iter().filter(|term| term.ty() == Type::Node) {
            step.watch(nodes::parent(node), 0, None);
        }
        step
    }

    /// Asserts a formula, whose terms lie at so many levels from the conjecture.
    pub fn suppose(&mut self, formula: Term, levels: u32) {
        self.tell(formula);
        self.watch(formula, levels * LEVEL, None);
    }

    fn tell(&mut self, formula: Term) {
        if formula.truth() != Some(true) {
            self.script.assert(formula);
            self.told.push(formula);
        }
    }

    fn watch(&mut self, formula: Term, depth: u32, owner: Option<Id>) {
        let at = self.watched.partition_point(|other| other.depth <= depth);
        self.watched.insert(at, Watched { formula, depth, owner });
        let leaves = self.leaves(formula);
        self.asked.extend(leaves);
    }

    /// Those of its terms that are new, and whose values only the solver knows.
    fn leaves(&mut self, formula: Term) -> Vec<Term> {
        let (mut leaves, mut pending) = (Vec::new(), vec![formula]);
        while let Some(term) = pending.pop() {
            let parts = term.parts();
            if self.visited.insert(term) {
                leaves.extend((!is_logic(&parts.op)).then_some(term));
                pending.extend(&parts.args);
            }
        }
        leaves.iter().for_each(|&leaf| _ = self.script.term(leaf));
        leaves
    }

    /// A model in which it fails also has the values of the probes.
    pub fn refute(
        &mut self,
        effort: Effort,
        probes: &[Term],
        deadline: Instant,
    ) -> Result<(), Failure> {
        let visited = self.visited.clone();
        let probes = probes.iter().flat_map(|&probe| self.leaves(probe)).collect_vec();
        self.visited = visited;

        self.advance(&Model::default(), 1);
        loop {
            self.solver.send(&self.script.take());
            let time = deadline.saturating_duration_since(Instant::now()).min(MOST_TIME);
            match self.solver.check(Limit { work: Some(MOST_WORK), time }) {
                Verdict::Unsat => return Ok(()),
                Verdict::Unknown(reason) => return Err(Failure::Solver(reason)),
                Verdict::Sat => self.rounds += 1,
            }
            let mut model = Model::default();
            self.ask(&mut model, &self.asked.clone())?;
            let may_go_on = self.watched.len() - self.guesses < effort.formulas && !time.is_zero();
            if !may_go_on || !self.advance(&model, effort.levels) {
                self.ask(&mut model, &probes)?;
                return Err(Failure::Model(model));
            }
        }
    }

    fn ask(&mut self, model: &mut Model, terms: &[Term]) -> Result<(), Failure> {
        let names = terms.iter().map(|&term| self.script.mention(term)).collect_vec();
        model.add(terms, self.solver.values(&names).map_err(Failure::Solver)?);
        Ok(())
    }

    /// Says what matters in the model, at the least level that has any. False if none has.
    fn advance(&mut self, model: &Model, levels: u32) -> bool {
        let (before, mut bound) = ((self.told.len(), self.watched.len()), LEVEL);
        for (task, depth) in self.tasks(model, levels * LEVEL, true) {
            let said = self.watched.len() - before.1;
            if depth > bound && self.told.len() > before.0 || said >= MOST_AT_ONCE {
                break;
            }
            bound = bound.max(depth.next_multiple_of(LEVEL));
            self.perform(task, depth);
        }
        // The facts and guesses about the new terms save the solver a round.
        if self.watched.len() > before.1 {
            for (task, depth) in self.tasks(model, bound + INSTANCE, false) {
                self.perform(task, depth);
            }
        }
        self.told.len() > before.0
    }

    /// Tells the facts of the terms that matter, and gives what else could be said of them down to
    /// a depth, nearest first. Unless `is_all`, that is only what is guessed.
    fn tasks(&mut self, model: &Model, deepest: u32, is_all: bool) -> Vec<(Task, u32)> {
        let program = self.program;
        let (mut seen, mut live) = (FxHashSet::default(), Vec::new());
        for watched in &self.watched {
            let ty = |id: Id| program.routines[id].ty.clone();
            let terms = model.relevant(watched.formula, ty, &mut seen).into_iter();
            live.extend(terms.map(|term| (term, term.parts(), watched.depth, watched.owner)));
        }
        let aside = if self.compares { 2 * LEVEL } else { LEVEL };
        let is_on_tour = matches!(self.measure, Measure::Tour { .. });
        let mut sight = Sight { model, terms: FxHashMap::default(), own: self.own, chosen: aside };
        let named = live
            .iter()
            .filter(|it| matches!(it.1.op, Op::Literal(Literal::Node(NodeRef::Named(..)))));
        let named = named.map(|it| it.0).collect_vec();
        let mut tasks = Vec::new();
        for &(term, ref parts, depth, owner) in &live {
            if self.has_facts.insert(term) {
                let is_node = is_on_tour && parts.sort == Sort::Of(Type::Node);
                let tour = is_node.then(|| nodes::of_a_tour(program, term));
                self.tell(and([theory::facts(program, term)].into_iter().chain(tour)));
            }
            // One that joins the empty list to another is that other, by its facts.
            let is_idle =
                parts.op == Op::Append && parts.args.iter().any(|&it| model.is_same(it, term));
            if depth >= deepest || is_idle {
                continue;
            }
            sight.terms.entry(parts.op.clone()).or_default().push((term, depth));
            let cost = match parts.op {
                _ if !is_all => continue,
                Op::Value(id) if owner == Some(id) => SELF_CALL,
                Op::Value(id) if !program.routines[id].is_recursive => PLAIN_CALL,
                Op::Value(_) if parts.args.iter().any(|&it| is_known(model, &named, it)) => {
                    PLAIN_CALL
                }
                Op::Literal(_) | Op::Held | Op::Field(_) | Op::Children => PLAIN_CALL,
                Op::Value(id) if program.routines[id].sides == [true; 2] => aside,
                Op::Append | Op::Fold(Fold::Only(_)) => aside,
                Op::Equal if parts.args[0].parts().sort == Sort::Of(Type::list(Type::Node)) => {
                    aside
                }
                _ => LEVEL,
            };
            tasks.push((Task::Define(term), depth + cost));
            // The members of a set follow from its form, unless another is taken for the same.
            let is_alone = sets::is_built(parts)
                && matches!(parts.sort, Sort::Of(Type::Set(_)))
                && !live.iter().any(|other| other.0 != term && model.is_same(other.0, term));
            if is_alone {
                continue;
            }
            let others = live.iter().take_while(|other| other.2 + LAW <= deepest);
            for (other, its, deep, _) in
                others.take(if theory::meets_others(parts) { usize::MAX } else { 0 })
            {
                if theory::may_meet((term, parts), (*other, its), |a, b| model.is_same(a, b)) {
                    tasks.push((Task::Meet(term, *other), depth.max(*deep) + LAW));
                }
            }
        }
        for (index, (hypothesis, triggers)) in self.hypotheses.iter().enumerate() {
            let cost = match hypothesis.conjecture.source {
                Source::Guess if self.compares && hypothesis.conjecture.is_about_items() => aside,
                Source::Guess => INSTANCE,
                _ if is_all => LAW,
                _ => continue,
            };
            let each = triggers.arguments(&sight).into_iter();
            tasks.extend(each.map(|(args, depth)| (Task::State(index, args), depth + cost)));
        }

        // What has been said of some arguments holds of those that the model takes for equal.
        let essence = |task: &Task| {
            let classes = |args: &[Term]| args.iter().map(|&arg| model.class(arg)).collect_vec();
            match task {
                Task::Define(term) if let Op::Value(id) = term.parts().op => {
                    Some((id, true, classes(&term.parts().args)))
                }
                Task::State(index, args) => Some((*index, false, classes(args))),
                _ => None,
            }
        };
        tasks.retain(|(task, depth)| *depth <= deepest && !self.done.contains(task));
        tasks.sort_by_key(|(_, depth)| *depth);
        let mut said: FxHashSet<_> = self.done.iter().filter_map(essence).collect();
        tasks.retain(|(task, _)| essence(task).is_none_or(|essence| said.insert(essence)));
        tasks
    }

    fn perform(&mut self, task: Task, depth: u32) {
        let (program, mut owner) = (self.program, None);
        let formula = match &task {
            Task::Define(term) if let Op::Value(id) = term.parts().op => {
                let (args, (formula, reads)) =
                    (&term.parts().args, unfold(program, id, &term.parts().args));
                if self.measure.has_ranks() {
                    self.tell(ranks(program, id, args, &reads));
                }
                self.reads.insert(*term, reads);
                owner = Some(id);
                formula
            }
            Task::Define(term) => theory::definition(program, *term),
            Task::Meet(one, other) => and(theory::meeting(program, *one, *other)),
            Task::State(index, args) => {
                let Hypothesis { conjecture, measure } = self.hypotheses[*index].0;
                let mut formula = conjecture.at(program, args).formula;
                if let Some(measure) = measure {
                    let (is_below, fact) =
                        measure.is_below(program, args, (self.measure, self.own));
                    formula = is_below.implies(formula);
                    self.tell(fact);
                }
                self.used.extend((formula.truth() != Some(true)).then_some(*index));
                formula
            }
        };
        let is_guess = matches!(task, Task::State(index, _) if self.hypotheses[index].0.conjecture.source == Source::Guess);
        self.done.insert(task);
        if formula.truth() != Some(true) && self.watched.iter().all(|it| it.formula != formula) {
            self.tell(formula);
            self.watch(formula, depth, owner);
            self.guesses += usize::from(is_guess);
        }
    }
}
