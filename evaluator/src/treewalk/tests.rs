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
    assert_eq!(Treewalk::new(&classical(BINARY), 100).err(), Some(Refusal::TooManyStates));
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
