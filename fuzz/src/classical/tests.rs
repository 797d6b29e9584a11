use super::planted::Fault;
use super::*;
use crate::campaign::{Campaign, Control, Plan};
use agoracle_oracle::classical::{CIRCULARITY, Class, LAWS, ONCE, TEMPORAL_IAG, TREEWALK};
use rstest::rstest;

#[test]
fn the_laws_hold_on_grammars_of_every_class() {
    let report = Cases::default().run(&Plan::cases(1, 120), &Control::default());
    let findings = report.findings.iter().map(|one| one.text.as_deref().unwrap_or(&one.detail));
    assert!(report.findings.is_empty(), "{}", findings.collect::<String>());
    for class in Class::ALL.map(Class::name).into_iter().chain(["none"]) {
        assert!(report.counter("strictest class", class) > 0, "no grammar is just {class}");
    }
    for law in LAWS {
        assert!(report.laws[law].checked >= 10, "{law} was seldom checked");
    }
    assert!(2 * report.laws[TEMPORAL_IAG].checked >= report.cases, "{:?}", report.laws);
}

#[rstest]
#[case(Fault::LostOrdering, &[ONCE, TREEWALK])]
#[case(Fault::ShortCycle, &[CIRCULARITY])]
fn a_planted_fault_is_found(#[case] fault: Fault, #[case] laws: &[&str]) {
    let plan = Plan { fail_fast: true, shrink_attempts: 0, ..Plan::cases(1, 300) };
    let findings = Cases::judging(fault.analyses()).run(&plan, &Control::default()).findings;
    assert!(findings.iter().any(|finding| laws.contains(&&*finding.law)), "{findings:#?}");
}
