//! Collection attributes.

use crate::{check, compile, equations, wide};
use agoracle_evaluator::demand::Evaluator;
use agoracle_syntax::Limits;

const TREE: &str = r#"Top([Leaf("a", 1), Group([Leaf("b", 0)], null), Leaf("a", 3)])"#;

#[test]
fn contributions_come_in_preorder_and_then_in_order_of_declaration() {
    check(
        "coll all: [Int] { Leaf => n to root, Item => 7 to parent, Leaf => 9 to null, Leaf => -n to root if n > 1 }
         coll names: {Name} { Leaf => name to root }",
        TREE,
        r#"ask / all => [1, 7, 7, 0, 3, 7, -3]
           ask /items/1 all => [7]
           ask /items/0 all => []
           ask / names => {"a", "b"}"#,
    );
}

#[test]
fn only_the_values_aimed_at_the_node_are_evaluated_but_all_targets_are() {
    check(
        "coll values: [Int] { Leaf => 6 div n to parent }
         coll targets: [Int] { Leaf => n to parent if 6 div n > 0 }",
        TREE,
        "ask / values => [6, 2]
         ask /items/1 values => division-by-zero
         ask /items/0 targets => division-by-zero",
    );
}

#[test]
fn a_collection_that_its_survey_reads_is_a_cycle_unless_it_is_circular() {
    check(
        "coll plain: [Int] { Leaf => n to root if root.plain == [] }
         coll reach: {Int} circular({}) { Leaf => n to root if n == 0 or n - 1 in root.reach }",
        TREE,
        "ask /items/0 plain => cycle: plain at / -> plain at /
         ask /items/0 reach => {}
         ask / reach => {0, 1}",
    );
}

#[test]
fn all_targets_share_one_survey() {
    let program = compile(
        "coll own: [Int] { Leaf => n to it } attr it: Node uncached { _ => parent.items[self.n] }",
    );
    let (tree, mut evaluator) = (wide(&program, 50), Evaluator::new(&program, Limits::default()));
    evaluator.load(&tree);
    let script: String = (0..50).map(|item| format!("ask /items/{item} own\n")).collect();
    assert_eq!(equations(&mut evaluator, &tree, &script), 100);
}
