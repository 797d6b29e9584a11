//! Reports as JUnit XML.

use crate::{CaseResult, Report, Status};
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

/// One suite for each report. A known failure counts as skipped, and an unexpected pass as failed.
pub fn junit(reports: &[Report]) -> String {
    let mut whole = quick_junit::Report::new("agoracle conform");
    for report in reports {
        let mut suite = TestSuite::new(format!("{} {}", report.name, report.version));
        suite.add_test_cases(report.results.iter().map(test_case));
        if report.total().skipped == report.results.len() {
            let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
            status.set_message("every case was skipped");
            suite.add_test_case(TestCase::new("some case is run", status));
        }
        whole.add_test_suite(suite);
    }
    whole.to_string().expect("writing to a string cannot fail")
}

fn test_case(result: &CaseResult) -> TestCase {
    let failure = || TestCaseStatus::non_success(NonSuccessKind::Failure);
    let (mut status, message) = match (result.status, result.known) {
        (Status::Failed, true) => (TestCaseStatus::skipped(), "a known failure"),
        (_, true) => (failure(), "listed as a known failure, but did not fail"),
        (Status::Failed, _) => (failure(), &*result.tests),
        (Status::Unknown, _) => (TestCaseStatus::non_success(NonSuccessKind::Error), "a limit"),
        (Status::Skipped, _) => (TestCaseStatus::skipped(), &*result.detail),
        (Status::Passed, _) => (TestCaseStatus::success(), ""),
    };
    status.set_message(message).set_description(&*result.detail);
    let mut case = TestCase::new(&*result.id, status);
    let group = if result.feature.is_policy() { "policy" } else { "semantics" };
    case.set_classname(format!("{group}.{}", result.feature));
    case
}
