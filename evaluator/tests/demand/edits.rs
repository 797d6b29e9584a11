//! Edits between questions. `check` compares each answer with that for the edited tree alone.

use crate::{case, check, compile, equations, play, wide};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::Limits;

const TREE: &str = r#"Top([Leaf("a", 1), Group([Leaf("b", 2)], null), Leaf("c", 3)])"#;

#[test]
fn positions_and_absences_are_dependencies() {
    check(
        "attr place: Int { Top.items[i] => i, Group.items[i] => 10 + i, Group.extra => -1 }
         attr kind: Int { Group.extra => 1, Leaf => 2 }
         attr spare: Int { Group => if extra == null then 0 else extra.n }
         attr up: Node { _ => parent }",
        TREE,
        r#"ask /items/2 place => 2
           ask /items/2 kind => 2
           ask /items/2 up => /
           ask /items/1 spare => 0
           remove /items/0
           ask /items/1 place => 1
           move /items/1 /items/0/extra
           ask /items/0/extra place => -1
           ask /items/0/extra kind => 1
           ask /items/0/extra up => /items/0
           ask /items/0 spare => 3
           ask /items/0/items/0 place => 10
           insert /items/0/items/0 Leaf("d", 4)
           ask /items/0/items/1 place => 11
           replace /items/0/extra Leaf("e", 5)
           ask /items/0 spare => 5
           replace / Top([Group([], null)])
           ask /items/0 up => /"#,
    );
}

#[test]
fn collections_grafts_and_fixed_points_follow_edits() {
    check(
        "coll all: [Int] { Leaf => n to root }
         syn twin: Node grafted { Top => items[1] }
         attr copied: Int { Top => twin.items[0].n }
         attr most: Int circular(0) { Top => max([most] ++ all) }",
        TREE,
        r#"ask / most => 3
           ask / copied => 2
           set /items/1/items/0/n 8
           ask / most => 8
           ask / copied => 8
           move /items/0 /items/2
           ask / all => [8, 3, 1]
           ask / copied => no-field
           remove /items/0
           ask / most => 3"#,
    );
}

#[test]
fn an_edit_may_make_a_cycle_and_break_it_again() {
    check(
        "fun next(it: Node): Int = it.parent.items[it.n].steps + 1;
         attr steps: Int { Leaf => if n < 0 then 0 else next(self) }",
        r#"Top([Leaf("a", 1), Leaf("b", -1)])"#,
        "ask /items/0 steps => 1
         set /items/1/n 0
         ask /items/0 steps => cycle: steps at /items/0 -> next(/items/0) -> steps at /items/1 \
         -> next(/items/1) -> steps at /items/0
         set /items/0/n -1
         ask /items/1 steps => 1",
    );
}

#[test]
fn an_edit_reruns_only_equations_that_would_read_something_new() {
    let program = compile(
        "attr sign: Bool { Leaf => n >= 0 }
         attr loop: Int circular(0) { Leaf => min([loop + 1, n]) }
         attr it: Bool { Top => all([item.sign for item in items]) and items[9].loop == 9 }",
    );
    let (tree, mut evaluator) = (wide(&program, 50), Evaluator::new(&program, Limits::default()));
    evaluator.load_editable(&tree);
    assert_eq!(equations(&mut evaluator, &tree, "ask / it"), 61);
    assert_eq!(equations(&mut evaluator, &tree, "set /items/3/name \"y\"\nask / it"), 0);
    assert_eq!(equations(&mut evaluator, &tree, "set /items/3/n 77\nask / it"), 1);
    assert_eq!(equations(&mut evaluator, &tree, "set /items/3/n -1\nask / it"), 2);
}

#[test]
fn a_large_input_keeps_its_preorder_though_it_is_stored_kind_by_kind() {
    let pairs = vec![r#"Leaf("a", 1), Group([], null)"#; 600].join(", ");
    check(
        "coll ends: [Node] { Item => self to root if place in {0, 1, len(parent.items) - 1} }
         inh place: Int { Top.items[i] => i }",
        &format!("Top([{pairs}])"),
        "ask / ends => [/items/0, /items/1, /items/1199]
         remove /items/0
         ask / ends => [/items/0, /items/1, /items/1198]
         ask /items/7 place => 7",
    );
}

#[test]
fn a_move_to_another_field_of_the_same_parent_is_a_change_of_place() {
    check(
        "attr side: Int { Group.items => 1, Group.extra => 2 }",
        TREE,
        "ask /items/1/items/0 side => 1
         move /items/1/items/0 /items/1/extra
         ask /items/1/extra side => 2",
    );
}

#[test]
fn a_node_that_moves_keeps_what_does_not_depend_on_its_place() {
    let program = compile("attr twice: Int { Leaf => 2 * n }");
    let (tree, mut evaluator) =
        (crate::tree(&program, TREE), Evaluator::new(&program, Limits::SEARCH));
    evaluator.load_editable(&tree);
    let script = "ask /items/0 twice\nmove /items/0 /items/1/extra\nask /items/0/extra twice";
    assert_eq!(equations(&mut evaluator, &tree, script), 1);
}

#[rstest::rstest]
#[case::set("set /items/#/n 2")]
#[case::replace("replace /items/# Leaf(\"y\", 2)")]
#[case::insert_at_the_end("insert /items/+ Leaf(\"y\", 2)")]
#[case::remove_at_the_end("remove /items/-")]
fn ten_times_the_edits_of_ten_times_the_tree_are_ten_times_the_work(#[case] edit: &str) {
    let program = compile("syn own: Int { Leaf => n }");
    let work = |count: usize| {
        let line = |done: usize| {
            let edit = edit.replace('#', &done.to_string());
            let edit = edit.replace('+', &(2 * count + done).to_string());
            let edit = edit.replace('-', &(2 * count - 1 - done).to_string());
            format!("ask /items/{done} own\n{edit}\nask /items/{done} own\n")
        };
        let script: String = (0..count).map(line).collect();
        let case = case(&program, wide(&program, 2 * count), &script);
        let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
        evaluator.load_editable(&case.tree);
        play(&mut evaluator, &case.script);
        evaluator.touched() + evaluator.equations()
    };
    assert!(work(30) >= 30 && work(300) <= 12 * work(30), "{} and {}", work(30), work(300));
}

#[test]
fn what_edits_outdate_comes_to_count_as_clutter() {
    let program = compile(
        "fun twice(xs: [Int], n: Int): [Int] = if n == 0 then xs else twice(concat([xs, xs]), n - 1);
         syn big: Int { Top => len([x + 1 for x in twice([items[0].n], 17)]) }",
    );
    let case = case(&program, wide(&program, 1), "ask / big\ninsert /items/0 Leaf(\"y\", 2)");
    let mut evaluator = Evaluator::new(&program, Limits::default());
    evaluator.load_editable(&case.tree);
    let rounds = (0..100).position(|_| {
        play(&mut evaluator, &case.script);
        evaluator.is_cluttered()
    });
    assert!(rounds > Some(8), "{rounds:?}");
    evaluator.load_editable(&case.tree);
    assert!(!evaluator.is_cluttered());
}

#[test]
fn an_edited_list_outlives_what_was_computed_from_it() {
    let program = compile("syn ns: [Int] { Top => [x.n for x in items] }");
    let case = case(&program, wide(&program, 2), "insert /items/1 Leaf(\"y\", 7)\nask / ns");
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    evaluator.load_editable(&case.tree);
    let first = play(&mut evaluator, &case.script);
    evaluator.forget();
    evaluator.import(&agoracle_syntax::Value::list([1, 2, 3].map(agoracle_syntax::Value::number)));
    assert_eq!(play(&mut evaluator, &case.script[1..]), first);
}
