//! Holding an evaluator to the suite.

use crate::adapter::{printable, with_errors};
use crate::suite::SuiteCase;
use crate::{Adapter, CaseResult, Reach, Report, Status};
use agoracle_fuzz::ag::reveal::Spelling;
use agoracle_oracle::{Failure, Run};
use agoracle_syntax::data::Scope;
use agoracle_syntax::features::Feature;
use itertools::Itertools;
use std::mem::take;
use std::sync::Arc;

/// Grammars in one `load`, not counting those that spell their grafted trees.
const BATCH: usize = 24;
/// After so many hangs with no answer between them, waiting for the rest would take hours.
const MOST_HANGS: u32 = 5;
const MOST_SHOWN: usize = 3;

/// Runs cases in order, and shows `progress` each result.
pub fn conform(
    adapter: &mut Adapter,
    cases: &[SuiteCase],
    mut progress: impl FnMut(&CaseResult),
) -> Report {
    let mut report = Report::pending(adapter, cases);
    // Each grammar is in one batch at most. If that fails or is lost, it is loaded by itself.
    let mut batched = Vec::new();
    let is_declared = |one: &SuiteCase| one.needs.is_subset(adapter.features());
    let spelt = cases.iter().map(|one| is_declared(one).then(|| one.with_trees_spelt())?);
    let spelt = spelt.collect_vec();
    for (n, (case, result)) in cases.iter().zip(&mut report.results).enumerate() {
        if let Err(lacking) = adapter.require(&case.needs) {
            *result = CaseResult { reach: Reach::Undeclared, ..judge(case, Err(lacking)) };
        } else if adapter.hangs_in_a_row() >= MOST_HANGS {
            result.detail = format!("not run, since the adapter hung {MOST_HANGS} times in a row");
        } else if adapter.is_lost() {
            result.detail = "not run, since the adapter could not be restarted".into();
        } else {
            if !batched.iter().any(|grammar| Arc::ptr_eq(grammar, &case.case.grammar)) {
                let ahead = cases[n..].iter().zip(&spelt[n..]);
                let ahead = ahead.filter(|(one, _)| one.needs.is_subset(adapter.features()));
                let groups = ahead.chunk_by(|(one, _)| Arc::as_ptr(&one.case.grammar));
                let sent = groups.into_iter().take(BATCH).flat_map(|(_, group)| group);
                let sent = sent.flat_map(|(one, again)| {
                    [one].into_iter().chain(again.as_ref().map(|it| &it.0))
                });
                batched = sent.map(|one| one.case.grammar.clone()).collect();
                adapter.preload(&batched);
            }
            let run = adapter.send(&case.case);
            let answered = run.is_ok();
            *result = judge(case, run);
            if let Some((again, spelling)) =
                spelt[n].as_ref().filter(|_| result.status == Status::Passed)
            {
                *result = judge_trees(again, spelling, adapter.send(&again.case));
            }
            if answered && result.status == Status::Failed {
                result.detail = with_errors(take(&mut result.detail), &adapter.errors());
            }
        }
        progress(result);
    }
    report
}

/// Compares what any engine made of a case with what is expected.
pub fn judge(case: &SuiteCase, run: Result<Run, Failure>) -> CaseResult {
    let (status, detail) = match run {
        Ok(run) => compare(case, &run),
        Err(Failure::Unsupported(why)) if case.needs.iter().all(|&need| need == Feature::Core) => {
            (Status::Failed, format!("`core` is required, but the adapter declined: {why}"))
        }
        Err(Failure::Unsupported(why)) => (Status::Skipped, why),
        Err(Failure::Broken(why)) => (Status::Failed, why),
        Err(other) => (Status::Failed, format!("{other:?}")),
    };
    CaseResult { status, detail, reach: Reach::Sent, ..CaseResult::pending(case) }
}

fn judge_trees(case: &SuiteCase, spelling: &Spelling, run: Result<Run, Failure>) -> CaseResult {
    let wrong =
        run.as_ref().ok().and_then(|run| spelling.difference(&case.expected, &run.outcomes));
    let result = judge(case, run);
    let detail = match wrong.map(|texts| texts.map(|text| printable(&text, 200))) {
        Some([root, right, given]) => format!("the tree at {root}: expected {right}, got {given}"),
        None if result.detail.is_empty() => return result,
        None => format!("when its grafted trees were asked for: {}", result.detail),
    };
    CaseResult { detail, ..result }
}

fn compare(case: &SuiteCase, run: &Run) -> (Status, String) {
    if run.outcomes.len() != case.expected.len() {
        let (got, asked) = (run.outcomes.len(), case.expected.len());
        return (Status::Failed, format!("{got} answers to {asked} questions"));
    }
    let asked = case.case.questions_with_trees();
    let listing = |agreement: Option<bool>| {
        let pairs = case.expected.iter().zip(&run.outcomes).enumerate();
        let pairs = pairs.filter(|(_, (expected, got))| expected.agrees_with(got) == agreement);
        let mut lines = pairs.map(|(n, (expected, got))| {
            let scope = Scope::new(&case.case.grammar, &asked[n].1);
            let [question, expected, got] = [
                scope.question_text(asked[n].0),
                scope.outcome_text(expected),
                scope.outcome_text(got),
            ]
            .map(|text| printable(&text, 200));
            format!("question {}, {question}: expected {expected}, got {got}", n + 1)
        });
        let shown = lines.by_ref().take(MOST_SHOWN).join("\n");
        match lines.count() {
            0 => shown,
            more => format!("{shown}\nand {more} more"),
        }
    };
    match (listing(Some(false)), listing(None), case.most_equations, run.equations) {
        (wrong, ..) if !wrong.is_empty() => (Status::Failed, wrong),
        (_, open, ..) if !open.is_empty() => (Status::Unknown, open),
        // No question is answered without an equation.
        (.., Some(_), None | Some(0)) => (Status::Failed, "`equations` was not counted".into()),
        (.., Some(most), Some(count)) if count > most => (
            Status::Failed,
            format!("the answers are right, but took {count} equations where {most} are allowed"),
        ),
        _ => (Status::Passed, String::new()),
    }
}
