//! The course of `prove`: a short search, the proof, and a longer search if that fails.

use super::conjecture::{Claim, Conjecture, Source};
use super::explain::Stuck;
use super::induction::{Fate, Prover};
use super::problem::{Goal, Lemma, Problem, Task};
use super::strategy::{Agreement, Strategy};
use crate::pairs::Grammars;
use crate::properties::{self, Checked};
use crate::solver::{INSTALL, Program, Solver};
use crate::{Compared, Counterexample, Difference, Request, compare};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::ag::Property;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Outcome, Value};
use itertools::Itertools;
use serde::Serialize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// Before a proof, a search has one in so many of its cases.
const SHORT: u64 = 20;
/// Of the arguments of a lemma on one tree, since two lists soon make thousands. A goal has more.
const MOST_TUPLES: u128 = 64;
/// Terms are as deep as the longest list that a grammar spells.
const STACK: usize = 512 << 20;

pub struct Options<'a> {
    pub solver: Option<Program>,
    /// For the proof.
    pub time: Duration,
    /// For each search after a proof has failed.
    pub plan: Plan,
    pub limits: Limits,
    pub keeps_queries: bool,
    /// Ctrl-C reaches the search by one, and the solver by the other.
    pub control: &'a Control,
    pub stop: Arc<AtomicBool>,
    pub progress: &'a (dyn Fn(&str) + Sync),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    /// The sides agree in less than their outcomes.
    Partial,
    Differ,
    /// A property or a lemma is false.
    Fails,
    Unknown,
}

/// What `prove --json` prints.
#[derive(Debug, Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    pub verdict: Verdict,
    pub grammar: String,
    pub right: Option<String>,
    pub attr: Option<String>,
    pub assume: Option<String>,
    #[serde(flatten)]
    pub proof: Proof,
    /// The lemmas and properties that are false, as `fuzz` reports them.
    pub refuted: Vec<Checked>,
    /// The last search for a difference, as `equiv` reports it.
    pub search: Option<crate::Report>,
}

#[derive(Debug, Default, Serialize)]
pub struct Proof {
    /// Why the goal is not proved, unless a step's failure is all that there is to say.
    pub reason: Option<String>,
    pub agreement: Option<Agreement>,
    pub lemmas: Vec<Standing>,
    pub stuck: Vec<Stuck>,
    pub notes: Vec<String>,
    /// The circular attributes, which are taken to be monotone.
    pub monotone: Vec<String>,
    pub solver: Option<String>,
    pub steps: usize,
    /// For each step, its name and a script that any solver should find `unsat`.
    #[serde(skip)]
    pub queries: Vec<(String, String)>,
}

#[derive(Debug, Serialize)]
pub struct Standing {
    pub name: String,
    pub place: String,
    /// Whether the verdict is about it.
    pub is_goal: bool,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Proved,
    NotProved,
    NotNeeded,
}

/// What the search found no tree to be true on, and so may leave a proof with nothing to say.
#[derive(Default)]
pub(super) struct Doubts {
    assumption: bool,
    premises: Vec<usize>,
    /// Whether the sides are known to end differently.
    differ: bool,
}

impl<'a> Options<'a> {
    /// For [`attempt`], with no limit on its time and no word of progress.
    pub fn plain(solver: Program, control: &'a Control) -> Self {
        Options {
            solver: Some(solver),
            time: Duration::MAX,
            plan: Plan::cases(0, 0),
            limits: Limits::SEARCH,
            keeps_queries: false,
            control,
            stop: Arc::default(),
            progress: &|_| {},
        }
    }
}

impl Agreement {
    /// The law of the prover is that this is never so of what it has proved.
    pub fn is_refuted_by(self, found: &Counterexample) -> bool {
        let [left, right] = [&found.left, &found.right].map(|it| it["outcome"] == "value");
        match self {
            Agreement::Outcomes => true,
            Agreement::Values => left || right,
            Agreement::WhereLeftHasAValue => left,
            Agreement::WhereRightHasAValue => right,
            Agreement::WhereBothHaveAValue => left && right,
        }
    }
}

impl Proof {
    pub fn is_whole(&self) -> bool {
        let mut goals = self.lemmas.iter().filter(|it| it.is_goal).peekable();
        let holds = goals.peek().is_some() && goals.all(|it| it.status == Status::Proved);
        self.reason.is_none() && (holds || self.agreement == Some(Agreement::Outcomes))
    }
}

/// Tries the proof, with no search. Two sides must be fit for `equiv`.
pub fn attempt(task: &Task, options: &Options) -> Result<Proof, Diagnostics> {
    Ok(Problem::new(task)?.attempt(options, &Doubts::default()))
}

/// `subject` names the grammars.
pub fn prove(task: &Task, subject: Compared, options: &Options) -> Result<Report, Diagnostics> {
    let pair = match (&task.goal, &task.grammars[..]) {
        (Goal::Agree(attrs), [left, right]) => {
            let request = Request {
                attr: Some(attrs.clone()),
                assume: task.assume.clone(),
                limits: options.limits,
            };
            Some(Grammars::new([left.clone(), right.clone()], &request)?)
        }
        _ => None,
    };
    let problem = Problem::new(task)?;
    let mut report = Report {
        format: "agoracle-prove",
        version: 1,
        verdict: Verdict::Unknown,
        grammar: subject.left.clone(),
        right: pair.as_ref().map(|_| subject.right.clone()),
        attr: subject.attr.clone(),
        assume: task.assume.clone(),
        proof: Proof::default(),
        refuted: Vec::new(),
        search: None,
    };
    let search = |report: &mut Report, plan: &Plan| {
        let mut doubts = Doubts::default();
        let mut searches = Vec::new();
        if let Some(pair) = pair.as_ref().filter(|_| report.verdict != Verdict::Differ) {
            (options.progress)("searching for a difference");
            let found =
                crate::Report::of(&compare(pair, subject.clone(), plan, options.control)?.0);
            searches.push(report.search.insert(found).clone());
        }
        let difference = report.search.iter().flat_map(|it| &it.counterexample).next();
        doubts.differ = difference.is_some();
        let is_hopeless = difference.is_some_and(|it| it.difference == Difference::Values);
        let is_open = |lemma: &Lemma| {
            !report
                .proof
                .lemmas
                .iter()
                .any(|it| it.name == lemma.conjecture.name && it.status == Status::Proved)
        };
        for (index, lemma) in
            problem.lemmas.iter().enumerate().filter(|it| !is_hopeless && is_open(it.1))
        {
            let Some(claim) = problem.claim(lemma, options.limits) else { continue };
            (options.progress)(&format!(
                "searching for a tree on which `{}` fails",
                lemma.conjecture.name
            ));
            let cases =
                plan.cases.map(|cases| if lemma.is_goal { cases } else { cases.div_ceil(4) });
            let checked =
                claim.search(subject.clone(), &Plan { cases, ..plan.clone() }, options.control)?;
            let is_untested = checked.search.as_ref().is_some_and(|it| !it.any_value);
            doubts.premises.extend((is_untested && lemma.is_goal).then_some(index));
            searches.extend(checked.search.clone());
            report.refuted.extend(checked.counterexample.is_some().then_some(checked));
        }
        let is_all_aside = |it: &crate::Report| {
            it.set_aside >= it.trees && it.random.as_ref().is_none_or(|it| it.set_aside >= it.cases)
        };
        doubts.assumption = task.assume.is_some() && searches.iter().all(is_all_aside);
        if doubts.differ || !report.refuted.is_empty() {
            report.verdict = if doubts.differ { Verdict::Differ } else { Verdict::Fails };
        }
        let goes_on = !is_hopeless
            && report.refuted.is_empty()
            && !(doubts.differ && problem.lemmas.is_empty());
        Ok::<_, String>(goes_on.then_some(doubts))
    };
    let short = Plan {
        cases: options.plan.cases.map(|cases| cases.div_ceil(SHORT)),
        ..options.plan.clone()
    };
    let mut doubts = search(&mut report, &short).map_err(Diagnostic::plain)?;
    if doubts.as_ref().is_some_and(|it| it.assumption) {
        doubts = search(&mut report, &options.plan).map_err(Diagnostic::plain)?;
    }
    let Some(doubts) = doubts else { return Ok(report) };
    report.proof = problem.attempt(options, &doubts);
    if report.proof.is_whole() && !doubts.differ {
        report.verdict = Verdict::Proved;
    } else if !doubts.differ {
        report.verdict =
            if report.proof.agreement.is_some() { Verdict::Partial } else { Verdict::Unknown };
        if !options.control.is_interrupted() && !doubts.assumption {
            search(&mut report, &options.plan).map_err(Diagnostic::plain)?;
        }
    }
    Ok(report)
}

impl Problem {
    /// A lemma as something to search. Between the joint grammar's two sides no grafted node is
    /// the same, and each has its own fixed points, so a lemma about grafts is left to the proof.
    fn claim(&self, lemma: &Lemma, limits: Limits) -> Option<properties::Claim> {
        let (grammar, statement) = (&self.program.grammar, &lemma.statement);
        (self.goals.is_empty() || self.program.uses.grafts.is_empty()).then_some(())?;
        let assumed = self.assumed.as_ref().and_then(|name| grammar.attribute_named(name));
        let premise = if statement.is_lemma {
            Some(statement.guard.clone())
        } else {
            statement.property.premise.clone()
        };
        let property = Property { premise, ..statement.property.clone() };
        let mut claim = properties::Claim::new(grammar, property, assumed, limits);
        claim.is_guarded = statement.is_lemma;
        claim.most_tuples = MOST_TUPLES << (4 * u32::from(lemma.is_goal));
        match lemma.conjecture.claim {
            Claim::Same(..) => claim.refuted_by = |it| *it == Outcome::Value(Value::Bool(false)),
            Claim::Ends(_) => claim.refuted_by = |it| !matches!(it, Outcome::Error(..)),
            _ => {}
        }
        Some(claim)
    }

    pub(super) fn attempt(&self, options: &Options, doubts: &Doubts) -> Proof {
        let not_tried = |reason: String| Proof {
            reason: Some(reason),
            lemmas: self.standings(&[]),
            ..Proof::default()
        };
        if let Some(refusal) = &self.refusal {
            return not_tried(format!("this is not encoded for the solver: {refusal}"));
        }
        let Some(solver) = &options.solver else {
            return not_tried(format!("there is no solver; {INSTALL}"));
        };
        // The terms go with the thread.
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK);
            match thread.spawn_scoped(scope, || self.run(solver, options, doubts)) {
                Ok(thread) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(error) => not_tried(format!("no thread could be started: {error}")),
            }
        })
    }

    fn standings(&self, fates: &[Fate]) -> Vec<Standing> {
        let standing = |(index, lemma): (usize, &Lemma)| Standing {
            name: lemma.conjecture.name.clone(),
            place: lemma.statement.property.span.to_string(),
            is_goal: lemma.is_goal,
            status: match fates.get(index) {
                Some(Fate::Proved) => Status::Proved,
                Some(Fate::NotNeeded) if lemma.joins_the_sides => Status::NotNeeded,
                _ => Status::NotProved,
            },
        };
        self.lemmas.iter().enumerate().map(standing).collect()
    }

    fn run(&self, solver: &Program, options: &Options, doubts: &Doubts) -> Proof {
        let mut solver = Solver::new(solver.clone()).stopped_by(options.stop.clone());
        let version = solver.version();
        let prover = Prover {
            program: &self.program,
            assumption: self.assumption.as_ref(),
            solver,
            deadline: Instant::now() + options.time.min(Duration::from_secs(1 << 30)),
            progress: options.progress,
            proved: Vec::new(),
            steps: Vec::new(),
            keeps_queries: options.keeps_queries,
            trouble: None,
        };
        let mut strategy = Strategy::new(self, prover);
        let mut proof = Proof { solver: Some(version), ..Proof::default() };
        if self.goals.is_empty() {
            strategy.properties()
        } else {
            proof.agreement = strategy.agreement(!doubts.differ)
        }
        proof.lemmas = self.standings(&strategy.fates);
        proof.notes = std::mem::take(&mut strategy.notes);
        if proof.is_whole() || proof.agreement.is_some() {
            self.heed(doubts, &mut strategy, &mut proof);
        }
        let Strategy { prover, fates, stuck, .. } = strategy;
        if !proof.is_whole() {
            // A later lemma may fail only for lack of the first.
            let of_lemmas = fates
                .into_iter()
                .filter_map(|it| if let Fate::Stuck(step) = it { Some(step) } else { None });
            proof.stuck =
                of_lemmas.take(1).chain(stuck).filter(|_| prover.trouble.is_none()).collect();
            proof.reason = proof.reason.or(prover.trouble);
        }
        let circular = self.program.routines.iter().filter(|it| it.code().is_none());
        proof.monotone = circular.map(|it| it.name.clone()).unique().collect();
        proof.steps = prover.steps.len();
        proof.queries =
            prover.steps.into_iter().filter_map(|(name, query)| Some((name, query?))).collect();
        proof
    }

    /// What holds only because it is about nothing is not called proved.
    fn heed(&self, doubts: &Doubts, strategy: &mut Strategy, proof: &mut Proof) {
        if doubts.assumption {
            proof.agreement = None;
            proof.reason = Some("the search found no tree on which the assumption holds".into());
            return;
        }
        for lemma in doubts.premises.iter().map(|&index| &self.lemmas[index]) {
            let (own, name) = (&lemma.conjecture, &lemma.conjecture.name);
            let guard = own.guard.iter().cloned().fold(lemma.premise.clone(), |a, b| b.and(a));
            if strategy.is_never_true(Conjecture {
                guard: Some(guard),
                source: Source::Goal,
                ..own.clone()
            }) {
                proof.reason = Some(format!("the premise of `{name}` is never true"));
            } else if !matches!(own.claim, Claim::Ends(_)) {
                proof.notes.push(format!(
                    "The search found no tree on which the premise of `{name}` is true."
                ));
            }
        }
    }
}
