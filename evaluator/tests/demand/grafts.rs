//! Higher-order attributes.

use crate::check;

#[test]
fn a_graft_inherits_from_its_owner_and_keeps_its_identity() {
    check(
        r#"syn g(k: Int): Node grafted { Leaf => if k == 0 then null else Group([self, Leaf("new", k)], null) }
           inh depth: Int { Top.items => 1, Leaf.g => depth + 10, Group.items[i] => depth + i }
           attr same: (Bool, Bool) uncached { _ => (g(1) == g(1), g(1) == g(2)) }
           attr look: (Node, Int, Int, Node, Node) { _ => let it = g(7).items[1]; (it, it.n, it.depth, it.root, g(7).parent) }
           attr again: Node { _ => g(1).items[0].g(2).items[1] }"#,
        r#"Top([Leaf("a", 1)])"#,
        "ask /items/0 same => (true, false)
         ask /items/0 g(0) => null
         ask /items/0 look => (/items/0/g(7)/items/1, 7, 12, /, /items/0)
         ask /items/0 again => /items/0/g(1)/items/0/g(2)/items/1",
    );
}

#[test]
fn a_graft_that_is_built_in_every_round_is_one_tree() {
    check(
        "syn g: Node grafted { _ => let n = len(seen); Top([]) }
         attr seen: {Node} circular({}) { _ => seen | {g} }",
        "Top([])",
        "ask / seen => {/g()}",
    );
}

#[test]
fn a_term_must_fit_the_node_declarations() {
    check(
        "syn g(k: Int): Node grafted { _ => if k == 0 then Group([], self) else Group([parent], null) }",
        "Top([])",
        "ask / g(0) => bad-term\nask / g(1) => bad-term",
    );
}

#[test]
fn each_grafted_attribute_is_a_position_of_its_own() {
    check(
        r#"syn first: Node grafted { Top => Leaf("a", 1) }
           syn second: Node grafted { Top => Leaf("a", 1) }
           syn third: Node grafted { Top => Leaf("a", 1) }
           syn last: Node grafted { Top => Leaf("a", 1) }
           attr place: Int { Top.first => 1, Top.second => 2, Top.third => 3, Top.last => 4 }
           attr it: [Int] { Top => [first.place, second.place, third.place, last.place] }"#,
        r#"Top([Leaf("a", 1)])"#,
        "ask / it => [1, 2, 3, 4]",
    );
}
