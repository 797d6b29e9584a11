//! The search of `check` for a deadlock: eduction looks, and a campaign confirms and shrinks.

use super::for_file;
use crate::ag::Deny;
use crate::campaign::{Campaign, Control, Family, Finding, Plan};
use agoracle_oracle::indexical::Eduction;
use agoracle_syntax::indexical::File;
use agoracle_syntax::{Diagnostics, Limits, Outcome};

/// Each is an input with some questions, or for a program only the questions.
const CASES: u64 = 100;
/// Each costs a whole budget, so the search ends after so many.
const MOST_LIMITS: usize = 50;

#[derive(Default)]
pub struct Deadlocks {
    pub found: Option<Finding>,
    pub questions: usize,
    /// How many of the questions ended in a limit.
    pub limits: usize,
}

impl Deadlocks {
    /// A stream may rightly go on for ever, so some limits are to be expected.
    pub fn is_conclusive(&self) -> bool {
        2 * self.limits < self.questions
    }
}

pub fn deadlocks(file: &File, limits: Limits) -> Result<Deadlocks, Diagnostics> {
    let family = for_file(file, None, Deny { cycle: true, error: false }, limits)?;
    let mut search = Deadlocks::default();
    for number in 0..CASES {
        let Some(case) = family.nth(0, number) else { continue };
        let outcomes = Eduction.answers(&case.subject, &case.questions, limits);
        search.questions += outcomes.len();
        search.limits += outcomes.iter().filter(|it| matches!(it, Outcome::Limit(_))).count();
        if outcomes.iter().any(|outcome| matches!(outcome, Outcome::Cycle(_))) {
            let plan = Plan { fail_fast: true, shrink_attempts: 500, ..Plan::cases(0, number + 1) };
            search.found = family.run(&plan, &Control::default()).findings.into_iter().next();
        }
        if search.found.is_some() || search.limits >= MOST_LIMITS {
            break;
        }
    }
    Ok(search)
}
