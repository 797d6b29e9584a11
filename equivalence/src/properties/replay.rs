//! A counterexample to a property as a case file: an ordinary case, whose answers must be `true`.

use crate::answer::Sign;
use crate::pairs::for_the_oracle;
use agoracle_fuzz::ag::{read_case, read_limits, with_limits, write_case};
use agoracle_fuzz::campaign::CaseFile;
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Check, Engine, Law, Reference, Verdict};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Case, Diagnostics, Limits, Outcome, Value, with_trees};

const LAW: Law = "property";

pub fn case_file(case: &Case, limits: Limits) -> CaseFile {
    with_limits(write_case(case).with_header("law", LAW), limits)
}

/// `None` unless the file was saved for a property.
pub fn replayed(
    file: &CaseFile,
    limits: impl FnOnce(Limits) -> Limits,
) -> Result<Option<Check>, Diagnostics> {
    if file.notation() != "ag" || file.header("law") != Some(LAW) {
        return Ok(None);
    }
    let (case, limits) = (read_case(file)?, limits(read_limits(file)?));
    let by = |engine: &mut dyn Engine| {
        let outcomes = engine.run(&case).map(|run| run.outcomes).unwrap_or_default();
        Verdict::of_all(with_trees(&case).zip(outcomes).map(|((question, tree), outcome)| {
            let scope = Scope::new(&case.grammar, &tree);
            let said =
                format!("{}: {}", scope.question_text(question), scope.outcome_text(&outcome));
            match Sign::of_outcomes(&[outcome, Outcome::Value(Value::Bool(true))]) {
                Sign::Agree(_) => Verdict::Holds,
                Sign::Differ => Verdict::Fails(said),
                _ => Verdict::Open,
            }
        }))
    };
    let verdict = match by(&mut Reference::new(for_the_oracle(limits))) {
        Verdict::Open => by(&mut Fast::new(limits)),
        verdict => verdict,
    };
    Ok(Some(Check { law: LAW, verdict }))
}
