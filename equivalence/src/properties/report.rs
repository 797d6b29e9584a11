//! The verdict on one property: after a search, or on inputs of the user's own.

use super::claim::Claim;
use super::premises;
use crate::answer::{Asking, Sign};
use crate::compare::compare;
use crate::findings::Compared;
use crate::pair::{Pair, Sampled, Using};
use crate::report::Report;
use crate::witness::{Counterexample, Witness};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::{Case, Symbol, Tree};
use serde::Serialize;
use serde_json::Value as Json;
use std::ops::Range;

/// An input of the user's own is tried with at most so many tuples of arguments.
const MOST_TUPLES: u128 = 10_000_000;

const UNTESTED: &str = "its premise was never true";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Fails,
    Open,
}

#[derive(Debug, Serialize)]
pub struct Checked {
    pub name: Symbol,
    /// `file:line:column`
    pub place: String,
    pub verdict: Verdict,
    /// Why it is open.
    pub reason: Option<String>,
    pub counterexample: Option<Refutation>,
    /// With an implementation: the attributes that it answers, and those left to the grammar.
    pub answered: Option<Vec<Symbol>>,
    pub specified: Option<Vec<Symbol>>,
    /// Of the given inputs, how many were checked, and not set aside.
    pub inputs: Option<usize>,
    pub sampled: Sampled,
    /// What a search covered, as `equiv` reports it.
    pub search: Option<Report>,
}

#[derive(Debug, Serialize)]
pub struct Refutation {
    /// The given input, or where the tree was saved.
    pub file: Option<String>,
    /// Where the case was saved, for `replay`.
    pub case: Option<String>,
    /// It asks the property of the tree. One that a project answers has none.
    #[serde(skip)]
    pub asked: Option<Case>,
    pub term: String,
    pub source: Option<String>,
    pub nodes: usize,
    /// The bytes of `source` that the first node among the arguments takes.
    pub span: Option<Range<usize>>,
    /// As `eval` prints it, with the arguments in `attr`.
    pub answer: Json,
    /// That answer for people, line by line, and what was read on the way to it.
    pub described: Vec<String>,
    pub reads: Vec<String>,
    /// `oracle` or `second-run`
    pub confirmed_by: &'static str,
}

impl Claim {
    /// Looks for the smallest tree on which it is false or has no value.
    pub fn search(
        &self,
        subject: Compared,
        plan: &Plan,
        control: &Control,
    ) -> Result<Checked, String> {
        if let Some(idle) = self.idle() {
            return Ok(idle);
        }
        let (findings, witness) = compare(self, subject, plan, control)?;
        let mut report = Report::of(&findings);
        let was_asked = findings.levels.iter().any(|level| level.has_compared)
            || findings.random.as_ref().is_some_and(|random| random.has_compared);
        let mut reason = report.reason.take();
        if let Some(found) = report.one_sided.take() {
            let budget = found.left["budget"].as_str().unwrap_or("steps");
            reason = Some(format!("--max-{budget} was reached on {}", found.term));
        } else if was_asked && !report.any_value && report.open.is_none() && !report.interrupted {
            reason = reason.map(|other| if witness.is_some() { other } else { UNTESTED.into() });
        }
        let found = report.counterexample.take().zip(witness);
        let found = found.map(|(shown, witness)| self.refutation(shown, &witness));
        let sampled = report.sampled.clone();
        Ok(Checked { sampled, search: Some(report), ..self.checked(found, reason) })
    }

    /// Each input has a name, and is a tree of the grammar.
    pub fn check(mut self, inputs: &[(String, Tree)]) -> Result<Checked, String> {
        if let Some(idle) = self.idle() {
            return Ok(idle);
        }
        self.most_tuples = MOST_TUPLES;
        let (mut checked, mut is_tested, mut doubt, mut found) = (0, false, None, None);
        for (name, tree) in inputs {
            let sign = Sign::of(&self.answers(tree, Using::Fast, Asking::Thorough)?);
            checked += usize::from(!matches!(sign, Sign::SetAside(_)));
            let why = match sign {
                Sign::Differ => match Witness::confirm(&self, tree.clone(), Asking::Thorough)? {
                    Witness { doubt: Some(why), .. } => why,
                    witness => {
                        let refutation = self.refutation(witness.shown(&self), &witness);
                        found = Some(Refutation { file: Some(name.clone()), ..refutation });
                        break;
                    }
                },
                Sign::Open(obstacle) | Sign::OneSided(obstacle) => obstacle.0,
                Sign::Unasked => "the project cannot be given the tree".into(),
                Sign::Agree(_) | Sign::SetAside(_) => {
                    is_tested |= sign == Sign::Agree(true);
                    continue;
                }
            };
            doubt.get_or_insert(format!("{why} on {name}"));
        }
        let untested = if checked == 0 { "the assumption set every input aside" } else { UNTESTED };
        let reason = doubt.or((!is_tested).then(|| untested.into()));
        let mut sampled = self.sampled();
        sampled.retain(|what, _| what == "arguments");
        Ok(Checked { inputs: Some(checked), sampled, ..self.checked(found, reason) })
    }

    /// What reads nothing of an implementation says nothing about it.
    fn idle(&self) -> Option<Checked> {
        let [answered, _] = self.sources()?;
        let why =
            "it reads no attribute that the project has under that name, with those parameters";
        answered.is_empty().then(|| self.checked(None, Some(why.into())))
    }

    fn checked(&self, counterexample: Option<Refutation>, reason: Option<String>) -> Checked {
        let (answered, specified) = self.sources().map(Into::into).unzip();
        let unasked = || "the project was never asked".to_string();
        let reason = reason.or(self.never_asked_outside().then(unasked));
        let untested = || premises::untested(&self.holds, &self.reached.lock().ok()?);
        let reason =
            reason.or_else(|| untested().map(|at| format!("the premise at {at} was never true")));
        let reason = reason.filter(|_| counterexample.is_none());
        Checked {
            name: self.property.name.clone(),
            place: self.property.span.to_string(),
            verdict: match (&counterexample, &reason) {
                (Some(_), _) => Verdict::Fails,
                (None, Some(_)) => Verdict::Open,
                (None, None) => Verdict::Holds,
            },
            reason,
            counterexample,
            answered,
            specified,
            inputs: None,
            sampled: Sampled::new(),
            search: None,
        }
    }

    fn refutation(&self, shown: Counterexample, witness: &Witness) -> Refutation {
        let questions = witness.answer.as_ref().ok().and_then(|answer| answer.questions.as_ref());
        let Counterexample { term, source, nodes, span, left, described: [described, _], .. } =
            shown;
        let is_rerun = shown.beyond_the_oracle || shown.without_the_oracle;
        let asked = questions.filter(|_| self.implementation.is_none()).map(|[asked, _]| {
            self.holds.case(self.holds.attr, &witness.tree, [(Tree::ROOT, asked.args.clone())])
        });
        Refutation {
            file: None,
            case: None,
            asked,
            term,
            source,
            nodes,
            span,
            answer: left,
            described,
            reads: questions.map_or(Vec::new(), |[asked, _]| self.reads(&witness.tree, asked)),
            confirmed_by: if is_rerun { "second-run" } else { "oracle" },
        }
    }
}
