mod automaton;
mod budgets;
mod directions;
mod lists;
mod translations;

use super::*;
use agoracle_evaluator::assignment::{TwoPhase, explore};
use agoracle_semantics::assignment::solve;
use agoracle_syntax::assignment::{check, from_source};
use agoracle_syntax::data::parse_term;
use agoracle_syntax::{Source, Value, ag};
use agoracle_translate::assignment::{from_grammar, to_wgrammar};
use rstest::rstest;

const LIMITS: Limits = Limits { steps: 5_000_000, ..Limits::SEARCH };

const NODES: &str = "start T; sort T = Leaf | Fork; node Leaf(); node Fork(l: T, r: T);\n";
const COLOURS: &str = "attr c: Int in 1..3 on T; relations Fork { l.c != c and r.c != c; }";
const HEIGHT: &str = "attr h: Int in 0..1 on T; relations Leaf { h == 0; } relations Fork { h == max([l.h, r.h]) + 1; }";
const TWO_OF: &str = "attr on: Bool on Leaf; attr lit: Int on T; root { lit == 2; }
    relations Leaf { lit := if on then 1 else 0; } relations Fork { lit := l.lit + r.lit; }";
const PARITY: &str =
    "attr odd: Bool on T; relations Leaf { odd; } relations Fork { odd == (l.odd != r.odd); }";
const KNOT: &str = "attr down: Int on T; attr up: Int on T; root { down := 0; }
    relations Leaf { up := down; } relations Fork { l.down := r.up; r.down := l.up; up := 0; }";
const FIVE: &str = "Fork(Fork(Leaf(), Leaf()), Leaf())";

fn system(relations: &str) -> System {
    from_source(&Source::new("a.aas", format!("{NODES}{relations}"))).unwrap()
}

fn tree(system: &System, term: &str) -> Tree {
    parse_term(&system.grammar.shape, &Source::new("a.term", term)).unwrap()
}

#[track_caller]
fn fails(check: Check) {
    assert!(matches!(check.verdict, Verdict::Fails(_)), "{check:?}");
}

#[rstest]
#[case(COLOURS, FIVE, "48 assignments")]
#[case(HEIGHT, "Fork(Leaf(), Leaf())", "1 assignments")]
#[case(HEIGHT, "Fork(Leaf(), Fork(Fork(Leaf(), Leaf()), Leaf()))", "no assignment at /r")]
#[case(TWO_OF, FIVE, "3 assignments")]
#[case(TWO_OF, "Leaf()", "no assignment at /")]
fn the_laws_hold_with_the_counts_that_arithmetic_gives(
    #[case] relations: &str,
    #[case] term: &str,
    #[case] wanted: &str,
) {
    let system = system(relations);
    let tree = tree(&system, term);
    let instance = Instance::new(&system, &tree);
    let expected = solve(&instance, LIMITS, true);
    let solved = TwoPhase::new(&system).unwrap().solve(&instance, LIMITS, true);
    assert_eq!(summary(&instance, &expected), wanted);
    assert_eq!(solvers_agree(&instance, &expected, &solved).verdict, Verdict::Holds);
    assert_eq!(
        meets_relations(&instance, &solved, LIMITS).verdict == Verdict::Holds,
        wanted.ends_with('s')
    );
    let grammar = to_wgrammar(&system, Some(&tree), LIMITS).unwrap().unwrap();
    assert_eq!(as_many_derivations(&instance, &expected, &grammar).verdict, Verdict::Holds);
}

#[test]
fn the_laws_fail_on_a_solver_that_overlooks_a_relation() {
    let (right, wrong) = (system(COLOURS), system(&COLOURS.replace(" and r.c != c", "")));
    let tree = tree(&right, FIVE);
    let instance = Instance::new(&right, &tree);
    let expected = solve(&instance, LIMITS, true);
    let solved = TwoPhase::new(&wrong).unwrap().solve(&Instance::new(&wrong, &tree), LIMITS, true);
    fails(solvers_agree(&instance, &expected, &solved));
    fails(solvers_agree(&instance, &Solved::Unmet(0), &Solved::Unmet(1)));
    fails(meets_relations(&instance, &solved, LIMITS));
    fails(as_many_derivations(
        &instance,
        &expected,
        &to_wgrammar(&wrong, Some(&tree), LIMITS).unwrap().unwrap(),
    ));
    let Solved::Assigned(mut values, count) = expected else { panic!() };
    values[0] = Some(Value::number(4));
    fails(meets_relations(&instance, &Solved::Assigned(values, count), LIMITS));
}

#[rstest]
#[case(PARITY, [None, None, None])]
#[case(COLOURS, [None, Some(1), None])]
#[case(HEIGHT, [Some(5), Some(5), None])]
#[case(KNOT, [None, None, Some(3)])]
fn the_automaton_finds_the_smallest_witnesses(
    #[case] relations: &str,
    #[case] sizes: [Option<usize>; 3],
) {
    let system = system(relations);
    let (found, others) =
        (explore(&system, LIMITS), ["Leaf()", FIVE].map(|term| tree(&system, term)));
    let witnesses = [&found.without_assignment, &found.without_unique_assignment, &found.circular];
    assert_eq!(witnesses.map(|witness| witness.as_ref().map(Tree::size)), sizes);
    assert!(found.stopped.is_none());
    assert_eq!(smallest_witness(&system, &found, &others, LIMITS).verdict, Verdict::Holds);
}

#[test]
fn a_missed_or_false_witness_breaks_the_law() {
    let system = system(HEIGHT);
    let (leaf, five) = (tree(&system, "Leaf()"), tree(&system, FIVE));
    fails(smallest_witness(&system, &Witnesses::default(), &[five], LIMITS));
    fails(smallest_witness(
        &system,
        &Witnesses { without_assignment: Some(leaf), ..Witnesses::default() },
        &[],
        LIMITS,
    ));
}

#[test]
fn a_grammar_has_one_assignment_and_a_wrong_translation_has_not() {
    let text = format!(
        "{NODES} attr depth: Int {{ _ => if parent == null then 0 else parent.depth + 1, }}
         syn deepest: Int {{ Leaf => depth, Fork => max([l.deepest, r.deepest]), }}"
    );
    let classical = Classical::of(&ag::from_text("a.ag", &text).unwrap().into()).unwrap();
    let right = check(from_grammar(&classical).unwrap()).unwrap();
    let printed = agoracle_syntax::assignment::print(&right.file);
    let wrong = from_source(&Source::new("a.aas", printed.replace("max(", "min("))).unwrap();
    let verdicts = [right, wrong].map(|system| {
        let tree = tree(&system, FIVE);
        let instance = Instance::new(&system, &tree);
        one_assignment(&classical, &instance, &solve(&instance, LIMITS, true), LIMITS).verdict
    });
    assert!(matches!(verdicts, [Verdict::Holds, Verdict::Fails(_)]), "{verdicts:?}");
}

#[test]
fn a_root_needs_no_equation_that_only_other_kinds_read() {
    let text = format!(
        "{NODES} inh side: Int {{ Fork.l => 1, Fork.r => 2, }}
         syn total: Int {{ Leaf => side, Fork => l.total + r.total, }}"
    );
    let classical = Classical::of(&ag::from_text("a.ag", &text).unwrap().into()).unwrap();
    let system = check(from_grammar(&classical).unwrap()).unwrap();
    let (leaf, five) = (tree(&system, "Leaf()"), tree(&system, FIVE));
    assert_eq!(solve(&Instance::new(&system, &leaf), LIMITS, true), Solved::Unmet(0));
    let instance = Instance::new(&system, &five);
    let solved = solve(&instance, LIMITS, true);
    assert_eq!(one_assignment(&classical, &instance, &solved, LIMITS).verdict, Verdict::Holds);
}

#[test]
fn backtracking_tells_of_each_failure_after_the_choice_that_caused_it() {
    use agoracle_semantics::assignment::{Backtracking, Event};
    let system = system("attr k: Int in 1..3 on T; relations T { k > 2; }");
    let tree = tree(&system, "Leaf()");
    let mut events = Vec::new();
    let mut note = |event: Event| events.push(matches!(event, Event::Fail(..)));
    Backtracking::new(&Instance::new(&system, &tree), LIMITS, &mut note).solve(false);
    assert_eq!(events, [false, true, false, true, false]);
}
