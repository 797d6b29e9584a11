//! Reports as JUnit XML.

use crate::{CaseResult, Reach, Report, Status};
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use std::collections::HashSet;

/// One suite for each report. A known failure counts as skipped, and an unexpected pass as failed.
pub fn junit(reports: &[Report]) -> String {
    let mut whole = quick_junit::Report::new("agoracle conform");
    let mut prefixes = HashSet::new();
    for report in reports {
        // A dot would start a package. The version is left out, so that a case keeps its history.
        let name = report.name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        let mut names = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name}-{n}") });
        let prefix = names.find(|name| prefixes.insert(name.clone())).expect("there is no end");
        let mut suite = TestSuite::new(format!("{} {}", report.name, report.version));
        suite.add_test_cases(report.results.iter().map(|result| test_case(&prefix, result)));
        if let Some(shortfall) = report.shortfall() {
            let mut status = TestCaseStatus::non_success(match report.verdict() {
                Status::Failed => NonSuccessKind::Failure,
                _ => NonSuccessKind::Error,
            });
            status.set_message(shortfall);
            let mut case = TestCase::new("the run as a whole", status);
            case.set_classname(prefix);
            suite.add_test_case(case);
        }
        whole.add_test_suite(suite);
    }
    whole.to_string().expect("writing to a string cannot fail").replace(is_foreign, "\u{fffd}")
}

/// Whether XML 1.0 lacks the character, so that not even an escape can stand for it.
fn is_foreign(c: char) -> bool {
    c < ' ' && !"\t\n\r".contains(c) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn test_case(prefix: &str, result: &CaseResult) -> TestCase {
    let failure = || TestCaseStatus::non_success(NonSuccessKind::Failure);
    let (mut status, message) = match (result.status, result.known) {
        (Status::Failed, true) => (TestCaseStatus::skipped(), "a known failure"),
        (Status::Unknown, true) => (TestCaseStatus::skipped(), "a known limit"),
        (_, true) => (failure(), "listed as a known failure, but did not fail"),
        (Status::Failed, _) => (failure(), &*result.tests),
        (Status::Unknown, _) => (
            TestCaseStatus::non_success(NonSuccessKind::Error),
            if result.reach == Reach::NotRun { "not run" } else { "a limit" },
        ),
        (Status::Skipped, _) => (TestCaseStatus::skipped(), &*result.detail),
        (Status::Passed, _) => (TestCaseStatus::success(), ""),
    };
    status.set_message(message).set_description(&*result.detail);
    let mut case = TestCase::new(&*result.id, status);
    let group = if result.feature.is_policy() { "policy" } else { "semantics" };
    case.set_classname(format!("{prefix}.{group}.{}", result.feature));
    case
}
