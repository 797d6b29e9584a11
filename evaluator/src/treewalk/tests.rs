use super::plan::Planner;
use super::*;
use agoracle_syntax::{Budget, Source, ag, data};
use rstest::rstest;
use std::collections::BTreeSet;

const BINARY: &str = include_str!("../../../papers/treewalk/binary.ag");
const NESTED: &str = include_str!("../../../papers/treewalk/nested.ag");
const OFFSETS: &str = include_str!("../../../papers/treewalk/offsets.ag");

fn classical(text: &str) -> Classical {
    Classical::of(&Arc::new(ag::from_text("test.ag", text).unwrap())).unwrap()
}

fn at_root(text: &str, term: &str, attr: &str, limits: Limits) -> Outcome {
    let classical = classical(text);
    let tree = data::parse_term(&classical.grammar.shape, &Source::new("t", term)).unwrap();
    let attr = classical.grammar.attribute_named(attr).unwrap();
    Treewalk::new(&classical, u64::MAX).unwrap().evaluate(&tree, limits).outcome(attr, Tree::ROOT)
}

/// The GOTO table by the paper's first algorithm, which searches the whole history graph for the
/// most recent visits again after each addition.
fn first_version(
    grammar: &Productions,
    io: &IoGraphs,
) -> BTreeSet<(usize, Vec<usize>, Vec<usize>)> {
    let mut planner = Planner::new(grammar, io);
    let mut goto = vec![(planner.initial(0), 0)];
    loop {
        let arcs: Vec<(State, Vec<Instruction>, State)> = (goto.iter())
            .map(|(from, inputs)| {
                let (instructions, to) = planner.plan(&planner.entry(from, *inputs));
                (from.clone(), instructions, to)
            })
            .collect();
        let known = goto.len();
        for (from, instructions, _) in &arcs {
            for (at, instruction) in instructions.iter().enumerate() {
                let Instruction::Visit(k, inputs) = *instruction else { continue };
                let children =
                    &grammar.symbol(&grammar.productions[from.production], k).productions;
                for recent in most_recent(&arcs, from, &instructions[..at], k) {
                    for &child in children {
                        let initial = planner.initial(child);
                        let flag = match recent {
                            Some(earlier) => planner.plan(&planner.entry(&initial, earlier)).1,
                            None => initial,
                        };
                        if !goto.contains(&(flag.clone(), inputs)) {
                            goto.push((flag, inputs));
                        }
                    }
                }
            }
        }
        if goto.len() == known {
            let spelt = goto.iter().map(|(state, inputs)| {
                let left = grammar.productions[state.production].left();
                let inputs = planner.input_sets[left][*inputs].ones().collect();
                (state.production, state.available.ones().collect(), inputs)
            });
            return spelt.collect();
        }
    }
}

/// The input sets of the most recent visits to child `k`; `None` is the initial visit.
fn most_recent(
    arcs: &[(State, Vec<Instruction>, State)],
    from: &State,
    before: &[Instruction],
    k: usize,
) -> Vec<Option<usize>> {
    for instruction in before.iter().rev() {
        if let Instruction::Visit(position, inputs) = *instruction
            && position == k
        {
            return vec![Some(inputs)];
        }
    }
    if from.available.is_clear() {
        return vec![None];
    }
    let earlier = arcs.iter().filter(|(start, _, end)| end == from && start != from);
    earlier.flat_map(|(start, instructions, _)| most_recent(arcs, start, instructions, k)).collect()
}

#[rstest]
#[case::binary(BINARY)]
#[case::nested(NESTED)]
#[case::offsets(OFFSETS)]
fn both_versions_of_the_construction_make_the_same_entries(#[case] text: &str) {
    let grammar = Productions::of(&classical(text));
    let io = IoGraphs::of(&grammar);
    let tables = Tables::construct(&grammar, &io, u64::MAX).unwrap();
    let second = tables.goto.keys().map(|&(from, inputs)| {
        let state = &tables.quiescent[from];
        let inputs = &tables.input_sets[grammar.productions[state.production].left()][inputs];
        (state.production, state.available.ones().collect(), inputs.ones().collect())
    });
    assert_eq!(second.collect::<BTreeSet<_>>(), first_version(&grammar, &io));
}

#[test]
fn nested_passes_visit_a_child_twice_within_one_visit() {
    let grammar = Productions::of(&classical(NESTED));
    let tables = Tables::construct(&grammar, &IoGraphs::of(&grammar), u64::MAX).unwrap();
    insta::assert_snapshot!(tables.listing(&grammar));
}

#[test]
fn planning_has_a_budget() {
    let classical = classical(NESTED);
    let refusals = [918, 919].map(|budget| Treewalk::new(&classical, budget).err());
    assert_eq!(refusals, [Some(Refusal::TooManyStates), None]);
}

#[test]
fn a_deep_tree_needs_no_stack() {
    let text = "start N; sort N = S | Z; node S(n: N); node Z();
                syn height: Int { S => n.height + 1, Z => 0 }";
    let term = format!("{}Z(){}", "S(".repeat(100_000), ")".repeat(100_000));
    let height = at_root(text, &term, "height", Limits::default());
    assert_eq!(height, Outcome::Value(Value::number(100_000)));
}

#[test]
fn a_failure_is_the_value_of_one_attribute() {
    let text = r#"start A; node A();
        fun spin(n: Int): Int = spin((n + 1) mod 5);
        fun wide(n: Int): Int = if n == 0 then 1 else wide(n - 1) + wide(n - 1);
        fun one(): Int = 1;
        syn a: Int { A => fail("no") }
        syn b: Int { A => spin(7) }
        syn c: Int { A => wide(90) }
        syn d: Int { A => if true then one() else a + b + c }"#;
    let outcome = |attr| at_root(text, "A()", attr, Limits::SEARCH);
    assert_eq!(outcome("a"), Outcome::Error(ErrorCode::Fail, "no".into()));
    assert_eq!(outcome("b").name(), "cycle");
    assert_eq!(outcome("c"), Outcome::Limit(Budget::Steps));
    assert_eq!(outcome("d"), Outcome::Value(Value::number(1)));
}

const ITEMS: &str = "start A; sort I = B | C; node A(items: [I], first: I, spare: I?);
    node B(n: Int); node C();";
const SOME_ITEMS: &str = "A([B(1), C(), B(3)], B(4), null)";

#[rstest]
#[case("spare.v", "a field or attribute of null was read")]
#[case("items[1].v", "no arm applies, here or to an attribute that this one reads")]
#[case("items[1].n", "the node has no such field")]
#[case("items[3].v", "the list has no such element")]
#[case("{1: 2}[2]", "the map has no such key")]
#[case("1 div 0", "division by zero")]
#[case("floor(2 ** (1 / 2))", "an operand is outside the operator's domain")]
fn an_error_names_its_cause(#[case] body: &str, #[case] message: &str) {
    let text = format!("{ITEMS} syn v: Int {{ B => n }} syn it: Int {{ A => {body} }}");
    let outcome = at_root(&text, SOME_ITEMS, "it", Limits::SEARCH);
    assert!(matches!(&outcome, Outcome::Error(_, said) if said == message), "{outcome:?}");
}

/// An own list is measured and indexed where it lies, so its length is no limit.
#[rstest]
#[case("len(items)", 3)]
#[case("items[2].v + first.v", 7)]
#[case("if items[0] is B then 1 else 0", 1)]
fn an_own_list_is_not_copied(#[case] body: &str, #[case] value: u8) {
    let text = format!("{ITEMS} syn v: Int {{ B => n }} syn it: Int {{ A => {body} }}");
    let outcome = at_root(&text, SOME_ITEMS, "it", Limits { size: 1, ..Limits::SEARCH });
    assert_eq!(outcome, Outcome::Value(Value::number(value)));
}

#[test]
fn an_arm_for_a_kind_reads_that_node_and_one_for_a_position_its_parent() {
    let text = "start A; sort I = B | C; node A(n: [Int], items: [I]); node B(k: Int); node C();
        attr seen: Int { B => k + len(parent.n), A.items[i] => 10 * len(items) + i }
        syn it: [Int] { A => [item.seen for item in items] }";
    let outcome = at_root(text, "A([0], [B(2), C()])", "it", Limits::SEARCH);
    assert_eq!(outcome, Outcome::Value(Value::list([3, 21].map(Value::number))));
}

#[test]
fn named_trees_are_told_apart_and_equations_are_counted() {
    let text = "start A; node A(); tree one = A(); tree two = A();
                syn it: [Node] { A => [two, one, self] } syn other: Int { A => 1 }";
    let classical = classical(text);
    let tree = data::parse_term(&classical.grammar.shape, &Source::new("t", "A()")).unwrap();
    let plans = Treewalk::new(&classical, u64::MAX).unwrap();
    let mut decorated = plans.evaluate(&tree, Limits::SEARCH);
    let shown = data::Scope::new(&classical.grammar, &tree).outcome_text(&decorated.outcome(0, 0));
    assert_eq!((&*shown, decorated.equations), ("[@two, @one, /]", 2));
}

#[test]
fn each_equation_that_runs_away_halves_the_budget_of_the_next() {
    let text = "start A; node A();
        fun wide(n: Int): Int = if n == 0 then 1 else wide(n - 1) + wide(n - 1);
        syn a: Int { A => wide(90) } syn b: Int { A => wide(7) }";
    let outcome = |steps| at_root(text, "A()", "b", Limits { steps, ..Limits::SEARCH }).name();
    // 255 calls of 4 steps
    assert_eq!([2_039, 2_040].map(outcome), ["limit", "value"]);
}

#[test]
fn a_call_counts_as_ten_towards_the_depth_and_little_of_the_stack() {
    let text =
        "start A; node A(); fun down(k: Int, n: Int): Int = if n == 0 then k else down(k, n - 1);
                syn it: Int { A => down(0, 2999) }";
    let (classical, small) = (classical(text), std::thread::Builder::new().stack_size(64 << 10));
    let tree = data::parse_term(&classical.grammar.shape, &Source::new("t", "A()")).unwrap();
    let plans = Treewalk::new(&classical, u64::MAX).unwrap();
    let outcome = |depth| plans.evaluate(&tree, Limits { depth, ..Limits::SEARCH }).outcome(0, 0);
    let run = || [29_990, 29_991].map(|depth| outcome(depth).name());
    let names = std::thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap());
    assert_eq!(names, ["limit", "value"]);
}

#[test]
fn a_call_repeats_another_only_if_all_its_arguments_do() {
    let text = "start A; node A();
        fun turn(a: Int, b: Int, c: Int): Int = turn(a, b, (c + 1) mod 3);
        syn it: Int { A => let unused = 9; turn(1, 2, 0) }";
    let Outcome::Cycle(chain) = at_root(text, "A()", "it", Limits::SEARCH) else { panic!() };
    assert_eq!(chain[0].args, [1, 2, 0].map(Value::number));
}

#[test]
fn a_child_that_has_all_its_inputs_is_visited_first() {
    let text = "start A; node A(l: B, r: B); node B();
        inh i: Int { A.l => r.late, A.r => 0 }
        syn early: Int { B => 1 } syn late: Int { B => i } syn it: Int { A => l.late }";
    let grammar = Productions::of(&classical(text));
    let tables = Tables::construct(&grammar, &IoGraphs::of(&grammar), u64::MAX).unwrap();
    let visits = tables.plans.iter().map(|plan| {
        plan.instructions.iter().filter(|one| matches!(one, Instruction::Visit(..))).count()
    });
    assert_eq!(visits.max(), Some(2));
}
