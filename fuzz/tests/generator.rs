//! What generated `.ag` cases are like, and what the shrinker may make of them.

use agoracle_fuzz::ag::{CROSSED, Cases, Judge, Tested, is_optional, read_case, write_case};
use agoracle_fuzz::campaign::{Campaign, CaseFile, Control, Family, Plan};
use agoracle_fuzz::planted::{Crossing, Doubt, Planted};
use agoracle_oracle::{Engine, Reference, Verdict, agreement, is_unspecified};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Case, Limits, Outcome, Source, data};
use arbitrary::Unstructured;
use rstest::rstest;
use std::sync::Arc;
use std::time::Duration;

fn all_but(left_out: &[Feature]) -> Cases {
    let features = Feature::ALL.iter().copied().filter(|one| !left_out.contains(one)).collect();
    Cases::new(Judge::new(Cases::LIMITS), features)
}

fn sample(cases: &Cases, count: u64) -> impl Iterator<Item = Case> {
    (0..count).map(|number| cases.nth(1, number).unwrap())
}

/// Reading checks everything that makes a case well formed.
#[track_caller]
fn assert_reads_back(case: &Case) {
    let text = write_case(case).to_string();
    let read = CaseFile::parse(&Source::new("case", &*text)).and_then(|file| read_case(&file));
    let read = read.unwrap_or_else(|problem| panic!("{problem}\n{text}"));
    assert_eq!(read.grammar.module, case.grammar.module, "{text}");
    assert_eq!((&read.tree, &read.script), (&case.tree, &case.script), "{text}");
}

#[test]
fn a_campaign_reaches_every_rule_and_feature_with_a_sound_mix() {
    let report = all_but(&[Feature::DeepTrees])
        .run(&Plan { jobs: 2, ..Plan::cases(0, 348) }, &Control::default());
    assert_eq!(report.findings, []);
    let percent =
        |group, name| 100 * report.counter(group, name) / report.counter("questions", "asked");
    assert!(percent("outcomes", "value") >= 70, "{:?}", report.counters);
    assert!(percent("outcomes", "limit") < 2, "{:?}", report.counters);
    assert!(percent("questions", "read another node") >= 50, "{:?}", report.counters);
    for group in ["rules", "features"] {
        assert!(
            report.counters[group].values().all(|&count| count > 0),
            "{:?}",
            report.counters[group]
        );
    }
    assert!(
        report.laws.values().all(|law| 5 * law.checked > 4 * report.cases),
        "{:?}",
        report.laws
    );
    assert!(report.laws["agreement"].checked > 330, "{:?}", report.laws);
    let crossed = &report.counters[CROSSED];
    let reached = crossed.values().filter(|&&count| count > 0).count();
    assert!(4 * reached > 3 * crossed.len(), "{reached} of {}", crossed.len());
}

#[rstest]
#[case::one_chain("ask / both", "parameters fixed-points", true)]
#[case::side_by_side("ask / apart", "parameters fixed-points", false)]
#[case::not_demanded("ask / spared", "parameters", false)]
#[case::edit_of_a_read("ask / both\nset /v 2\nask / both", "parameters fixed-points set", true)]
#[case::edit_elsewhere("ask / both\nset /w 2\nask / both", "parameters set", false)]
#[case::not_asked_again("ask / both\nset /v 2\nask / spared", "parameters set", false)]
fn a_crossing_counts_only_where_evaluation_passed_through_it(
    #[case] script: &str,
    #[case] mechanisms: &str,
    #[case] is_crossed: bool,
) {
    let grammar = "start R; node R(v: Int, w: Int);
        syn c: Int circular(0) { R => min([c + 1, v]) }  syn f(k: Int): Int { R => if k == 0 then c else k }
        syn both: Int { R => f(0) }  syn apart: Int { R => f(1) + c }
        syn spared: Int { R => if w == 9 then f(0) else 0 }";
    let file = CaseFile::new("ag").with_section("grammar", grammar).with_section("tree", "R(1, 1)");
    let case = read_case(&file.with_section("script", script)).unwrap();
    let cell = mechanisms.split(' ').map(|name| Crossing::named(name).unwrap()).collect();
    assert_eq!(Planted::sound(Limits::SEARCH).observe(&case).unwrap().crosses(cell), is_crossed);
}

#[test]
fn cases_are_written_and_read_without_loss() {
    sample(&all_but(&[Feature::DeepTrees]), 100).for_each(|case| assert_reads_back(&case));
}

#[test]
fn any_bytes_give_a_case() {
    for bytes in [&[][..], &[0; 64], &[255; 7], &[254; 4096], &[128; 4096]] {
        assert_reads_back(
            &all_but(&[Feature::DeepTrees]).generate(&mut Unstructured::new(bytes)).unwrap(),
        );
    }
}

#[test]
fn a_feature_that_is_switched_off_never_occurs() {
    for &feature in Feature::ALL.iter().filter(|&&one| is_optional(one)) {
        for case in sample(&all_but(&[feature, Feature::DeepTrees]), 40) {
            assert!(
                !features::of_case(&case).contains(&feature),
                "{feature}\n{}",
                write_case(&case)
            );
        }
    }
}

#[test]
fn with_no_errors_and_no_cycles_no_question_has_one() {
    for case in sample(&all_but(&[Feature::Errors, Feature::Cycles, Feature::DeepTrees]), 300) {
        let outcomes = Planted::sound(Limits::SEARCH).run(&case).unwrap().outcomes;
        let fails = |outcome: &Outcome| matches!(outcome, Outcome::Cycle(_) | Outcome::Error(..));
        assert!(!outcomes.iter().any(fails), "{outcomes:?}\n{}", write_case(&case));
    }
}

#[test]
fn cycles_are_monotone_by_construction() {
    for case in sample(&all_but(&[Feature::DeepTrees]), 500) {
        let observed = Planted::sound(Limits::SEARCH).observe(&case).unwrap();
        let oscillates = observed.outcomes.iter().any(is_unspecified);
        assert_eq!(observed.is_irregular(), oscillates, "{}", write_case(&case));
        // Only links and lowered forms may climb in an order of their own, or meet any failure.
        let is_free = &*case.grammar.shape.start.name != "Top";
        assert!(!is_free || observed.doubt != Doubt::Form, "{}", write_case(&case));
    }
}

#[rstest]
#[case::plain("min([c + 1, 2])", "0", Doubt::None)]
#[case::plain_and_mutual("min([d + 1, 2])", "c", Doubt::None)]
#[case::own_order("min([c * 2 + 1, 5])", "0", Doubt::Form)]
#[case::on_a_separate_one("min([c * 2 + 1, d])", "min([d + 1, 4])", Doubt::Form)]
#[case::own_order_and_mutual("min([d * 2 + 1, 5])", "c", Doubt::Order)]
#[case::in_the_inner_one("min([d + 1, 5])", "c * 2", Doubt::Order)]
#[case::fails_in_any_order("max([d, 1 div 0])", "c", Doubt::Form)]
#[case::fails_in_an_early_round("if 0 < d then 1 else 1 div 0", "c", Doubt::Order)]
#[case::turns_back("1 - c", "0", Doubt::Order)]
fn the_plain_evaluator_doubts_a_cycle_that_is_not_plainly_monotone(
    #[case] c: &str,
    #[case] d: &str,
    #[case] doubt: Doubt,
) {
    let grammar = format!(
        "start R; node R(); syn c: Int circular(0) {{ R => {c} }} syn d: Int circular(0) {{ R => {d} }}"
    );
    let case = data::parse_case(&grammar, "R()", "ask / c").unwrap();
    assert_eq!(Planted::sound(Limits::SEARCH).observe(&case).unwrap().doubt, doubt);
}

#[test]
fn the_plain_evaluator_tells_how_far_each_question_reached() {
    let grammar = "start T; node T(v: Int, next: T?);
        syn total: Int { T => if next == null then v else v + next.total }";
    let case = data::parse_case(
        grammar,
        "T(1, T(2, T(3, null)))",
        "ask /next/next total\nask / total\nask / total",
    );
    let reach = Planted::sound(Limits::SEARCH).observe(&case.unwrap()).unwrap().reach;
    let reach: Vec<_> = reach.iter().map(|one| (one.depth, one.reads_other_node)).collect();
    assert_eq!(reach, [(1, false), (2, true), (0, false)]);
}

#[test]
fn the_plain_evaluator_agrees_with_the_oracle() {
    let verdict = |case: Case| {
        let expected = Reference::new(Cases::LIMITS).run(&case).unwrap().outcomes;
        agreement(&case, &expected, "plain", &Planted::sound(Limits::SEARCH).run(&case))
    };
    assert_eq!(
        Verdict::of_all(sample(&all_but(&[Feature::DeepTrees]), 200).map(verdict)),
        Verdict::Holds
    );
}

#[test]
fn every_smaller_candidate_is_well_formed() {
    let cases = all_but(&[Feature::DeepTrees]);
    let mut candidates = 0;
    for case in
        sample(&cases, 90).filter(|case| case.has_edits() && case.grammar.attributes.len() < 3)
    {
        for candidate in cases.smaller(&case).step_by(4).take(60) {
            assert_reads_back(&candidate);
            candidates += 1;
        }
    }
    assert!(candidates > 50, "{candidates}");
}

#[test]
fn shared_grammars_get_new_trees() {
    let cases = Cases::new(Judge::new(Cases::LIMITS), Features::new()).sharing_grammars(24);
    let [first, again, other] = [0, 16, 1].map(|number| cases.nth(1, number).unwrap());
    assert!(Arc::ptr_eq(&first.grammar, &again.grammar));
    assert_ne!((first.tree, first.script), (again.tree, again.script));
    assert_ne!(first.grammar.module, other.grammar.module);
}

/// Takes so long to load.
struct Loading(Duration);

impl Tested for Loading {
    fn name(&self) -> String {
        "loading".into()
    }

    fn lend(&self, _: Limits, _: &mut dyn FnMut(&mut dyn Engine)) {}

    fn prepare(&self, _: &[Arc<Grammar>]) {
        std::thread::sleep(self.0);
    }
}

#[test]
fn cases_share_a_grammar_that_is_slow_to_load_and_the_report_says_so() {
    let tested = Box::new(Loading(Duration::from_millis(110)));
    let cases = Cases::new(Judge { tested, ..Judge::new(Cases::LIMITS) }, Features::new());
    assert_eq!(cases.suitable_sharing(), 24);
    assert!(cases.sharing_grammars(24).subject().ends_with("24 cases to a grammar"));
}
