mod budgets;
mod translations;

use super::*;
use crate::{Engine, Reference, Verdict, agreement, indexical};
use agoracle_analysis::classical::circularity::Circularity;
use agoracle_analysis::classical::passes::Sweep;
use agoracle_evaluator::treewalk::IoGraphs;
use agoracle_semantics::classical::knuth;
use agoracle_syntax::classical::{Classical, Instance, Productions};
use agoracle_syntax::{Case, Limits, Source, Tree, ag, data};
use agoracle_translate::classical::iag;
use itertools::Itertools;
use rstest::rstest;
use std::sync::Arc;

const LIMITS: Limits = Limits::SEARCH;

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../papers/{name}.ag", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn classical(text: &str) -> Arc<Classical> {
    Arc::new(Classical::of(&Arc::new(ag::from_text("test.ag", text).unwrap())).unwrap())
}

fn case(classical: &Classical, source: &str) -> Case {
    let grammar = &classical.grammar;
    let tree = grammar.concrete.parse(&grammar.shape, &Source::new("input", source)).unwrap();
    asking_all(classical, tree)
}

/// Asks for every attribute at every node.
fn asking_all(classical: &Classical, tree: Tree) -> Case {
    let all = tree.nodes().cartesian_product(classical.attributes());
    let script = all.map(|(node, attr)| ask(classical, Instance { node, attr })).collect();
    Case { grammar: classical.grammar.clone(), tree, script }
}

fn fails(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Fails(_))
}

#[rstest]
#[case("treewalk/binary", "1101.01", 9)]
#[case("treewalk/signed", "-1101", 9)]
#[case("treewalk/offsets", "{4, {1, 2} + 1, {}}", 9)]
#[case("treewalk/unvisited", "((.))", 9)]
#[case("treewalk/nested", "ooo.", 8)]
#[case("treewalk/crossed", "left", 5)]
#[case("treewalk/deep", "(((.)))", 5)]
#[case("extensions/liveness", "a = b; while a { while c { c = d; } a = f + a; } r = e;", 3)]
fn the_laws_hold_on_the_examples(#[case] name: &str, #[case] source: &str, #[case] apply: usize) {
    let classical = classical(&example(name));
    let checks =
        judge(&classical, &case(&classical, source), &[], Analyses::default(), LIMITS).checks;
    assert!(!checks.iter().any(|check| fails(check.verdict.clone())), "{checks:#?}");
    let held = checks.iter().filter(|check| check.verdict == Verdict::Holds);
    assert_eq!(held.unique_by(|check| check.law).count(), apply);
}

#[rstest]
#[case("treewalk/signed", Some(Class::LAttributed), Some(1))]
#[case("treewalk/binary", Some(Class::MultiPass), Some(2))]
#[case("treewalk/offsets", Some(Class::MultiPass), Some(2))]
#[case("treewalk/suffixes", Some(Class::Alternating), Some(2))]
#[case("treewalk/nested", Some(Class::AbsolutelyNoncircular), None)]
#[case("treewalk/crossed", Some(Class::Noncircular), None)]
#[case("treewalk/deep", None, None)]
fn each_example_is_in_its_class(
    #[case] name: &str,
    #[case] strictest: Option<Class>,
    #[case] passes: Option<usize>,
) {
    let found = classify(&classical(&example(name)), u64::MAX);
    let (looser, stricter): (Vec<_>, Vec<_>) =
        Class::ALL.into_iter().partition(|&class| strictest.is_some_and(|least| class >= least));
    assert_eq!((found.classes, found.passes), (looser, passes));
    assert_eq!(found.stricter.map(|(class, _)| class), stricter.last().copied());
}

#[test]
fn the_exact_test_finds_a_deep_witness_or_runs_out() {
    let deep = classical(&example("treewalk/deep"));
    let witness = classify(&deep, u64::MAX).witness.unwrap();
    assert_eq!(data::term(&deep.grammar.shape, &witness.tree), "Top(Wrap(Wrap(Wrap(Leaf()))))");
    assert!(witness.is_smallest && witness.is_followed && witness.cycle.len() == 8);
    let starved = classify(&deep, 1_000);
    assert!(starved.is_open && starved.classes.is_empty() && starved.witness.is_none());
}

#[test]
fn seeds_choose_different_schedules() {
    let binary = classical(&example("treewalk/binary"));
    let tree = case(&binary, "10.01").tree;
    let schedules =
        (0..5).map(|seed| knuth::evaluate(&binary, &tree, seed, LIMITS).schedule).collect_vec();
    assert!(schedules.iter().all_unique());
    assert!(schedules.iter().all(|one| each_equation_once(&binary, &tree, one) == Verdict::Holds));
}

#[rstest]
#[case("treewalk/binary", "10.01")]
#[case("extensions/liveness", "while a { }")]
fn the_translation_means_the_same_to_the_indexical_oracle(
    #[case] name: &str,
    #[case] source: &str,
) {
    let classical = classical(&example(name));
    let case = case(&classical, source);
    let translation = iag::translate(&classical, true).unwrap();
    let mut engine =
        Translated::new(&classical, translation, LIMITS).unwrap().on(&indexical::Reference);
    let expected = Reference::new(LIMITS).run(&case).unwrap().outcomes;
    assert_eq!(agreement(&case, &expected, "iag", &engine.run(&case)), Verdict::Holds);
}

#[test]
fn the_laws_of_agreement_fail_on_engines_that_run_other_equations() {
    let text = example("treewalk/binary");
    let (wrong, mut case) =
        (classical(&text.replace("scale + 1", "scale + 2")), case(&classical(&text), "10"));
    let expected = Reference::new(LIMITS).run(&case).unwrap().outcomes;
    case.grammar = wrong.grammar.clone();
    let engines: [Box<dyn Engine>; 3] = [
        Box::new(Knuth { classical: wrong.clone(), seed: 0, limits: LIMITS }),
        Box::new(Plans::new(&wrong, LIMITS).unwrap()),
        Box::new(Schemes::new(&wrong, LIMITS).unwrap()),
    ];
    for mut engine in engines {
        assert!(fails(agreement(&case, &expected, "it", &engine.run(&case))), "{}", engine.name());
    }
}

#[rstest]
#[case::wrong_sibling("treewalk/binary", "1.01", "sibling(length, 1)", "sibling(length, 0)", IAG)]
#[case::ends_at_once("extensions/liveness", "while a { b = c; }", "eq next", "eq", TEMPORAL_IAG)]
fn the_laws_of_translation_fail_on_a_wrong_one(
    #[case] name: &str,
    #[case] source: &str,
    #[case] right: &str,
    #[case] wrong: &str,
    #[case] broken: &str,
) {
    let classical = classical(&example(name));
    let case = case(&classical, source);
    let expected = Reference::new(LIMITS).run(&case).unwrap().outcomes;
    let mut translation = iag::translate(&classical, true).unwrap();
    assert!(translation.text.contains(right), "{}", translation.text);
    translation.text = translation.text.replace(right, wrong);
    let verdicts = translation_agrees(&classical, translation, &case, &expected, LIMITS);
    assert_eq!(verdicts[0].0, broken);
    for (law, verdict) in verdicts {
        assert!(matches!(verdict, Verdict::Fails(how) if how.starts_with("question")), "{law}");
    }
}

#[test]
fn each_equation_once_fails_on_a_bad_schedule() {
    let binary = classical(&example("treewalk/binary"));
    let tree = case(&binary, "10.01").tree;
    let good = Plans::new(&binary, LIMITS).unwrap().treewalk.schedule(&tree);
    let (repeated, reversed) =
        ([&good[..], &good[..1]].concat(), good.iter().rev().copied().collect_vec());
    for bad in [&repeated[..], &reversed, &good[..good.len() - 1]] {
        assert!(fails(each_equation_once(&binary, &tree, bad)));
    }
}

#[test]
fn nested_passes_outgrow_any_number() {
    let nested = classical(&example("treewalk/nested"));
    let tree = case(&nested, "oooooo.").tree;
    let alternating = [Sweep::FromLeft, Sweep::FromRight];
    assert!(fails(passes(&nested, &tree, &alternating, 7)));
    assert_eq!(passes(&nested, &tree, &alternating, 8), Verdict::Holds);
}

#[test]
fn the_static_laws_fail_on_wrong_analyses() {
    let deep = classical(&example("treewalk/deep"));
    let broken = |analyses| {
        let checks = judge(&deep, &case(&deep, "(((.)))"), &[], analyses, LIMITS).checks;
        checks
            .into_iter()
            .filter(|check| fails(check.verdict.clone()))
            .map(|check| check.law)
            .collect_vec()
    };
    let trusting = |_: &Productions, _| Circularity::Noncircular;
    assert_eq!(broken(Analyses { circularity: trusting, ..Analyses::default() }), [CIRCULARITY]);
    let blank = |grammar: &Productions| {
        let mut io = IoGraphs::of(grammar);
        io.needs.iter_mut().flatten().for_each(|inputs| inputs.clear());
        io
    };
    assert!(broken(Analyses { io_graphs: blank, ..Analyses::default() }).contains(&HIERARCHY));
}

#[test]
fn nodes_may_be_values_if_nothing_looks_into_them() {
    let text = r#"start T; sort T = Fork | Leaf; tree none = Leaf();
        node Fork(left: T, right: T?) = "(" left right ")"; node Leaf() = ".";
        brackets T = "[" "]";
        syn leaves: [Node] { Fork => concat([c.leaves for c in children]), Leaf => [self] }
        inh around: {Node: (Node, Bool)} { Fork.left => {right: (none, left == root)} }
        attr above: {Node} { _ => {parent, self} | (if parent == null then {} else parent.above) }"#;
    let classical = classical(text);
    let checks =
        judge(&classical, &case(&classical, "((.) (. .))"), &[], Analyses::default(), LIMITS)
            .checks;
    assert!(checks.iter().all(|check| check.verdict == Verdict::Holds), "{checks:#?}");
}

#[test]
fn the_obstacle_to_alternating_passes_is_two_dependencies_that_must_share_one() {
    let grammar = Productions::of(&classical(
        "start T; sort T = A | Back | Forth | Leaf;
         node A(l: T, r: T); node Back(l: T, r: T); node Forth(l: T, r: T); node Leaf();
         inh i: Int { Back.l => r.s, Forth.r => l.s } syn s: Int { Leaf => i, _ => l.s + r.s }
         inh aside: Int { A.r => l.s }",
    ));
    let passes = agoracle_analysis::classical::passes::Passes::of(&grammar).unwrap();
    let obstacle = passes.obstacle(&[Sweep::FromLeft, Sweep::FromRight]).unwrap();
    let slots = obstacle.iter().map(|one| (one.target.position, one.target.slot)).collect_vec();
    assert_eq!((slots[0].0, slots[1].0, slots[0].1), (1, 2, slots[1].1));
}
