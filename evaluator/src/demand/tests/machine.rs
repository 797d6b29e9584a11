use super::compiled;
use crate::demand::Evaluator;
use crate::demand::cache::Cache;
use crate::demand::code::HALT;
use crate::demand::quick::Step;
use crate::runtime::{Node, Val};
use agoracle_syntax::{Limits, NodeRef, Question};
use itertools::Itertools;
use rstest::rstest;

const TREE: &str = r#"Top([Leaf("a", 1), Group([Leaf("b", 2)]), Leaf("c", 3)])"#;

/// The path that a demand of `a` takes at a node, once it has been demanded at the first leaf.
#[rstest]
#[case::cached("attr a: Int { Leaf => n }", 1, "known")]
#[case::new("attr a: Int { Leaf => n }", 3, "entered at 3")]
#[case::constant("attr a: Int { Leaf => n, _ => 7 }", 2, "known")]
#[case::no_arm("attr a: Int { Leaf => n }", 2, "uncommon")]
#[case::positional("attr a: Int { Top.items => len(items) }", 2, "entered at 0")]
#[case::copied("inh a: Int { Top.items => len(items) }", 3, "entered at 0")]
#[case::circular("attr a: Int circular(0) { Leaf => n }", 3, "entered at 3")]
#[case::keyed("attr a(k: Int): Int { Leaf => n + k }", 1, "known")]
#[case::key_to_intern("attr a(k: [Int]): Int { Leaf => n + len(k) }", 1, "uncommon")]
fn common_demands_take_the_quick_path(#[case] grammar: &str, #[case] at: u32, #[case] path: &str) {
    let (program, case) = compiled(grammar, TREE);
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    assert!(!evaluator.is_plain());
    let list = evaluator.heap.list(&[Val::ZERO]).unwrap();
    let arg =
        grammar.contains("(k").then(|| if grammar.contains("[Int]") { list } else { Val::ZERO });
    evaluator.demand(0, evaluator.input(1), arg.as_slice()).unwrap();
    let callee = program.units[0].callee(0).unwrap();
    let taken = match evaluator.quickly(callee, evaluator.input(at), arg, 0, HALT) {
        Step::Known(_) => "known".into(),
        Step::Entered(this, _) => {
            format!("entered at {}", evaluator.forest.places[this.index()].number)
        }
        Step::Uncommon => "uncommon".into(),
    };
    assert_eq!(taken, path);
}

#[test]
fn a_frame_is_entered_quickly_only_with_room_for_it() {
    let (program, case) = compiled("attr a: Int { Leaf => n }", TREE);
    let enters = |spare_registers: usize, next_check: usize| {
        let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
        evaluator.load(&case.tree);
        evaluator.demand(0, evaluator.input(1), &[]).unwrap();
        evaluator.next_check = next_check;
        let base = evaluator.registers.len() - program.optimized.registers - spare_registers;
        let callee = program.units[0].callee(0).unwrap();
        matches!(evaluator.quickly(callee, evaluator.input(3), None, base, HALT), Step::Entered(..))
    };
    assert_eq!([enters(1, 2), enters(0, 2), enters(1, 1)], [true, false, false]);
}

#[test]
fn a_frame_gets_one_register_more_than_any_routine_names() {
    let (program, case) = compiled("attr a: Int { Leaf => n * n * n }", TREE);
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    evaluator.next_check = usize::MAX;
    let (base, most) = (10, program.optimized.registers);
    evaluator.registers = vec![Val::ZERO; base + most];
    evaluator.request::<false>(0, evaluator.input(1), base, HALT).unwrap();
    let needed = base + most + 1;
    assert_eq!(evaluator.registers.len(), needed + needed / 4 + 64);
}

#[rstest]
#[case(1_023, false)]
#[case(1_024, true)]
#[case(1_025, true)]
fn a_large_input_is_stored_kind_by_kind(#[case] nodes: usize, #[case] is_grouped: bool) {
    let items = [r#"Leaf("a", 1)"#, "Group([])"].iter().cycle().take(nodes - 1).join(", ");
    let (program, case) = compiled("", &format!("Top([{items}])"));
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    assert_eq!(evaluator.forest.records[1..].is_sorted_by_key(|record| record.kind), is_grouped);
}

#[test]
fn forgetting_frees_grafts_and_the_entries_of_keys() {
    let (program, case) = compiled("syn a(k: Int): Node grafted { _ => Top([]) }", TREE);
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let (loaded, in_heap) = (evaluator.words(), evaluator.heap.watermark().words());
    for key in 0..3 {
        evaluator.demand(0, evaluator.input(0), &[Val::count(key)]).unwrap();
    }
    let grown = evaluator.heap.watermark().words() - in_heap;
    let (buckets, grafted_nodes) = (4, 3);
    assert_eq!(evaluator.words(), loaded + grown + buckets + 8 * grafted_nodes);
    evaluator.forget();
    assert_eq!((evaluator.words(), evaluator.forest.records.len()), (loaded, 6));
}

#[test]
fn a_table_of_keys_grows_fourfold_when_it_is_three_quarters_full() {
    let mut cache = Cache::new(1);
    let words = (0..13).map(|key| {
        cache.keyed(0, Node(1), Val::count(key), 2);
        cache.keyed_words()
    });
    let runs = words.dedup_with_count().collect_vec();
    assert_eq!(runs, [(3, 4), (9, 4 + 16), (1, 4 + 16 + 64)]);
}

#[test]
fn only_a_failure_with_a_way_to_it_is_remembered() {
    let grammar = "attr a: Int { _ => 1 div 0 } attr b: Int { _ => parent.a + 1 }";
    let (program, case) = compiled(grammar, TREE);
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    let remembered = ["a", "b"].map(|attr| {
        let question = Question { at: NodeRef::Input(1), attr: attr.into(), args: vec![] };
        assert_eq!(evaluator.ask(&question).name(), "error");
        evaluator.failures.len()
    });
    assert_eq!(remembered, [0, 1]);
}

#[test]
fn a_word_shows_as_its_integer_or_its_tag() {
    assert_eq!(format!("{:?}", [Val::count(7), Val::TRUE]), "[7, Bool(0x1)]");
}
