//! The search finds bugs in users' grammars, within a number of cases.

mod bugs;

use agoracle_fuzz::campaign::Plan;
use rstest::rstest;

/// The benchmark `equiv-bugs` has the others, and ten seeds of each.
#[rstest]
#[case("try-resources", 600)]
#[case("dollar-in-name", 100)]
#[case("foreach-scope", 600)]
#[case("import-cycle", 100)]
#[case("captured-limit", 600)]
#[case("static-import", 600)]
#[case("default-parameter", 100)]
#[case("third-case", 600)]
fn a_bug_is_found(#[case] name: &str, #[case] cases: u64) {
    let bug = bugs::all().into_iter().find(|bug| bug.name == name).unwrap();
    assert!(bug.search(&Plan { fail_fast: true, ..Plan::cases(0, cases) }).is_some());
}
