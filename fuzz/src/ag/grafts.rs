//! An answer only names a grafted node, so the engine is held to the oracle's trees as well.

use super::judge::{Judge, Judged, LARGE_TREE};
use super::reveal::{Revealer, Spelling};
use crate::planted::Planted;
use agoracle_oracle::{AGREEMENT, Check, Engine, Failure, Reference, Verdict};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Case, Limits, Outcome};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Grafts(Mutex<Revealer>);

impl Grafts {
    pub fn of(grammar: &Arc<Grammar>) -> Grafts {
        Grafts(Mutex::new(Revealer::new(grammar)))
    }

    /// The one on which trees are spelt, for the cases so far.
    pub fn grammar(&self) -> Arc<Grammar> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).grammar().clone()
    }

    pub fn spelling(&self, case: &Case, expected: &[Outcome]) -> Option<Spelling> {
        let mut revealer = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (case.tree.size() <= LARGE_TREE).then(|| revealer.spelling(case, expected))?
    }

    /// Adds a failure, if there is none yet and the engine builds another tree behind an answer.
    pub fn check(&self, judge: &Judge, case: &Case, judged: &mut Judged) {
        let before = self.grammar();
        let Some(spelling) = self.due(case, judged) else { return };
        if !Arc::ptr_eq(&before, &spelling.case.grammar) {
            judge.tested.prepare(&[case.grammar.clone(), spelling.case.grammar.clone()]);
        }
        judge.tested.lend(
            Limits { steps: judge.limits.steps.max(Limits::SEARCH.steps), ..judge.limits },
            &mut |engine| {
                let failure = failure(&spelling, engine, judge.limits, judged.is_screened);
                judged.judgement.checks.extend(failure);
            },
        );
    }

    pub fn check_on(
        &self,
        engine: &mut dyn Engine,
        limits: Limits,
        case: &Case,
        judged: &mut Judged,
    ) {
        let spelling = self.due(case, judged);
        let failure = spelling.and_then(|it| failure(&it, engine, limits, judged.is_screened));
        judged.judgement.checks.extend(failure);
    }

    fn due(&self, case: &Case, judged: &Judged) -> Option<Spelling> {
        let mut verdicts = judged.judgement.checks.iter().map(|check| &check.verdict);
        let has_failed = verdicts.any(|verdict| matches!(verdict, Verdict::Fails(_)));
        (!has_failed).then(|| self.spelling(case, &judged.expected))?
    }
}

fn failure(
    spelling: &Spelling,
    engine: &mut dyn Engine,
    limits: Limits,
    is_screened: bool,
) -> Option<Check> {
    let name = engine.name();
    let detail = match engine.run(&spelling.case) {
        Err(Failure::Broken(how)) => format!("{name} broke on a grafted tree: {how}"),
        given => {
            let given = given.ok()?.outcomes;
            let plain = || Planted::sound(Limits::SEARCH).run(&spelling.case);
            if is_screened && plain().is_ok_and(|plain| plain.outcomes == given) {
                return None;
            }
            let right = Reference::new(limits).run(&spelling.case).ok()?.outcomes;
            let [root, right, given] = spelling.difference(&right, &given)?;
            format!("the tree at {root}\n  oracle: {right}\n  {name}: {given}")
        }
    };
    Some(Check { law: AGREEMENT, verdict: Verdict::Fails(detail) })
}
