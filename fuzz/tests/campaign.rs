//! The campaign machinery, on a family whose cases are lists of bytes.

use agoracle_fuzz::campaign::*;
use agoracle_oracle::{Check, Verdict};
use agoracle_syntax::{Diagnostics, Source};
use arbitrary::Unstructured;
use itertools::Itertools;
use proptest::prelude::*;
use std::collections::BTreeSet;

/// `no-pair` fails on two sevens or two nines, and the judge panics on 200.
#[derive(Default)]
struct Lists {
    /// Interrupted so many times at the first failure.
    interrupts: Option<(&'static Control, usize)>,
}

impl Family for Lists {
    type Case = Vec<u8>;

    fn notation(&self) -> &'static str {
        "list"
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Vec<u8>> {
        Ok(u.bytes(12)?.to_vec())
    }

    fn judge(&self, case: &Vec<u8>, counters: &mut Counters) -> Judgement {
        assert!(!case.contains(&200), "met 200");
        counters.count("parity", if case.len().is_multiple_of(2) { "even" } else { "odd" });
        let twice = |byte: u8| case.iter().filter(|&&other| other == byte).count() > 1;
        let fails = twice(7) || twice(9);
        if let (true, Some((control, times))) = (fails, self.interrupts) {
            (0..times).for_each(|_| _ = control.interrupt());
        }
        let verdict = if fails { Verdict::Fails(format!("{case:?}")) } else { Verdict::Holds };
        vec![Check { law: "no-pair", verdict }, Check { law: "idle", verdict: Verdict::Open }]
            .into()
    }

    fn smaller<'a>(&'a self, case: &'a Vec<u8>) -> Candidates<'a, Vec<u8>> {
        Box::new((0..case.len()).map(|i| [&case[..i], &case[i + 1..]].concat()))
    }

    fn size(&self, case: &Vec<u8>) -> Size {
        Size { nodes: case.len(), ..Size::default() }
    }

    fn traits(&self, case: &Vec<u8>) -> BTreeSet<String> {
        case.iter().map(u8::to_string).collect()
    }

    fn show(&self, case: &Vec<u8>) -> Shown {
        Shown { term: case.iter().join(" "), source: None }
    }

    fn write(&self, case: &Vec<u8>) -> CaseFile {
        CaseFile::new("list").with_section("items", case.iter().join(" "))
    }

    fn read(&self, file: &CaseFile) -> Result<Vec<u8>, Diagnostics> {
        Ok(file.section("items")?.text.split_whitespace().flat_map(str::parse).collect())
    }
}

fn run(plan: Plan) -> Report {
    Lists::default().run(&plan, &Control::default())
}

fn shard(index: u64, plan: &Plan) -> (String, Report) {
    let report = run(Plan { shard: Some(Shard { index, count: 3 }), ..plan.clone() });
    let json = Source::new(format!("{index}.json"), serde_json::to_string(&report).unwrap());
    (json.name.clone(), Report::from_json(&json).unwrap())
}

#[test]
fn each_cause_is_reported_once_shrunk_and_replayable() {
    let report = run(Plan::cases(1, 5000));
    let found = report.findings.iter().map(|one| (&*one.law, &*one.term)).sorted().collect_vec();
    assert_eq!(found, [("no-pair", "7 7"), ("no-pair", "9 9"), ("no-panic", "200")]);
    assert_eq!(report.cases, 5000);
    assert_eq!(report.laws["idle"].checked, 0);
    assert_eq!(report.laws["no-pair"].checked + report.laws["no-panic"].failed, 5000);
    for finding in &report.findings {
        let file = CaseFile::parse(&Source::new("a.case", finding.text.clone().unwrap())).unwrap();
        assert_eq!(Lists::default().replay(&file).unwrap().failures()[0].law, finding.law);
    }
}

#[test]
fn threads_and_shards_change_nothing_but_the_seed_does() {
    let plan = Plan::cases(2, 4001);
    let whole = run(plan.clone());
    assert_eq!(run(Plan { jobs: 3, ..plan.clone() }), whole);
    assert_eq!(merge([3, 1, 2].map(|index| shard(index, &plan)).into()), Ok(whole.clone()));
    assert_ne!(run(Plan::cases(3, 4001)).laws, whole.laws);
}

#[test]
fn a_merge_names_what_does_not_add_up() {
    let plan = Plan::cases(2, 10);
    let of = |indexes: &[u64]| merge(indexes.iter().map(|&index| shard(index, &plan)).collect());
    assert_eq!(of(&[1, 3]).unwrap_err(), "shard 2/3 is missing");
    assert_eq!(of(&[2]).unwrap_err(), "shards 1/3, 3/3 are missing");
    assert_eq!(of(&[1, 2, 2]).unwrap_err(), "shard 2/3 is given twice");
    let mixed = merge(vec![shard(1, &plan), shard(2, &Plan::cases(3, 10))]);
    assert_eq!(mixed.unwrap_err(), "1.json and 2.json differ in --seed");
}

#[test]
fn one_interrupt_ends_the_search_and_two_end_shrinking() {
    for (times, nodes) in [(1, 2..=11), (2, 12..=12)] {
        let control = Box::leak(Box::default());
        let endless = Plan { cases: None, ..Plan::cases(1, 0) };
        let report = Lists { interrupts: Some((control, times)) }.run(&endless, control);
        let finding = report.findings.iter().find(|one| one.law == "no-pair").unwrap();
        assert!(report.interrupted && nodes.contains(&finding.nodes), "{finding:?}");
    }
}

#[test]
fn a_search_that_checked_nothing_is_open() {
    assert!(run(Plan::cases(1, 0)).is_open());
    assert!(!run(Plan::cases(1, 10)).is_open());
}

#[test]
fn bad_case_files_are_refused_at_their_line() {
    for (text, wanted) in [
        ("", "starts with `agoracle case 1`"),
        ("agoracle case 2\n", "version 2"),
        ("agoracle case 1\n", "no `notation:`"),
        ("agoracle case 1\nnotation: ag\nwhat\n", "a.case:3:1"),
        ("agoracle case 1\nnotation: ag\n=== a\n=== a\n", "given twice"),
    ] {
        let message = CaseFile::parse(&Source::new("a.case", text)).unwrap_err().to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_section_holds_any_text(text in r"(=== |\\|\n|\r|#|é|a: b){0,12}x") {
        let written = CaseFile::new("n").with_section("a", &text).with_section("b", "y").to_string();
        let file = CaseFile::parse(&Source::new("f", written)).unwrap();
        prop_assert_eq!(file.sections().collect_vec(), [("a", &*text), ("b", "y")]);
    }
}

#[test]
fn the_stretches_of_shards_follow_each_other() {
    let stretches = [1, 2, 3].map(|index| Shard { index, count: 3 }.stretch(11));
    assert_eq!(stretches, [0..4, 4..8, 8..11]);
}
