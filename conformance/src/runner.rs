//! Holding an evaluator to the suite.

use crate::adapter::{printable, with_errors};
use crate::suite::SuiteCase;
use crate::{Adapter, CaseResult, Reach, Report, Status};
use agoracle_oracle::{Failure, Run};
use agoracle_syntax::data::Scope;
use agoracle_syntax::features::Feature;
use itertools::Itertools;
use std::mem::take;
use std::sync::Arc;

/// Grammars in one `load`.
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
    for (n, (case, result)) in cases.iter().zip(&mut report.results).enumerate() {
        if let Err(lacking) = adapter.require(&case.needs) {
            *result = CaseResult { reach: Reach::Undeclared, ..judge(case, Err(lacking)) };
        } else if adapter.hangs_in_a_row() >= MOST_HANGS {
            result.detail = format!("not run, since the adapter hung {MOST_HANGS} times in a row");
        } else if adapter.is_lost() {
            result.detail = "not run, since the adapter could not be restarted".into();
        } else {
            if !batched.iter().any(|grammar| Arc::ptr_eq(grammar, &case.case.grammar)) {
                let ahead = cases[n..].iter().filter(|one| one.needs.is_subset(adapter.features()));
                let grammars = ahead.map(|one| one.case.grammar.clone()).dedup_by(Arc::ptr_eq);
                batched = grammars.take(BATCH).collect();
                adapter.preload(&batched);
            }
            let run = adapter.send(&case.case);
            let answered = run.is_ok();
            *result = judge(case, run);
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
