//! Searches through lists of nodes, which optimized code does not run turn by turn. `check`
//! compares each answer with that of plain code, which does.

use crate::{answers_within, case, check, compile, tree, wide};
use agoracle_syntax::{Limits, NodeRef, Outcome, Value};

const SEARCHES: &str = "
    fun find(s: Name, among: [Node]): Node =
      if among == [] then null
      else let it = head(among); if not it is Leaf or s != it.name then find(s, tail(among)) else it;
    fun rash(s: Name, among: [Node]): Node =
      if head(among).name == s then head(among) else rash(s, tail(among));
    fun place(s: Name, among: [Node], at: Int): Int =
      if head(among) is Leaf and head(among).name == s then at else place(s, tail(among), at + 1);
    attr first(s: Name): Node { _ => find(s, items) }
    attr unguarded(s: Name): Node { _ => rash(s, items) }
    attr counted(s: Name): Int { _ => place(s, items, 0) }
    attr odd(s: Name): [Int] { _ => [it.n for it in items ++ [null] ++ items if it is Leaf and it.name == s and it.n mod 2 == 1] }
";

#[test]
fn a_search_stops_where_its_loop_would() {
    check(
        SEARCHES,
        r#"Top([Leaf("a", 1), Leaf("b", 2), Group([], null), Leaf("b", 3), Leaf("c", 5)])"#,
        r#"ask / first("c") => /items/4
           ask / first("d") => null
           ask / unguarded("b") => /items/1
           ask / unguarded("c") => no-field
           ask /items/2 unguarded("c") => index
           ask / counted("c") => 4
           ask / odd("b") => [3, 3]"#,
    );
}

#[test]
fn an_index_gives_what_a_scan_gives() {
    let program = compile(SEARCHES);
    let item =
        |n| if n == 70 { "Group([], null)".into() } else { format!("Leaf(\"x{}\", {n})", n % 75) };
    let items: Vec<String> = (0..200).map(item).collect();
    let ask =
        |n| format!("ask / first(\"x{n}\")\nask / unguarded(\"x{n}\")\nask / odd(\"x{n}\")\n");
    let script: String = (0..80).rev().map(ask).collect();
    let case = case(&program, tree(&program, &format!("Top([{}])", items.join(","))), &script);
    let answers = answers_within(Limits::SEARCH, &program, &case);
    assert_eq!(answers[3 * 9..][..3], ["/items/145", "no-field", "[145, 145]"]);
    assert_eq!(answers[3 * 78..][..3], ["/items/1", "/items/1", "[1, 151, 1, 151]"]);
}

#[test]
fn searching_a_long_list_for_each_of_its_names_is_not_quadratic() {
    let program = compile(&format!(
        "{SEARCHES} attr it: Bool {{ _ => all([first(item.name) == item for item in items]) }}"
    ));
    let case = case(&program, wide(&program, 2_000), "ask / it");
    let mut evaluator = agoracle_evaluator::demand::Evaluator::new(&program, Limits::SEARCH);
    evaluator.load(&case.tree);
    assert_eq!(crate::play(&mut evaluator, &case.script)[0].name(), "value");
}

#[test]
fn an_index_does_not_outlive_its_tree() {
    let program = compile(SEARCHES);
    let mut evaluator = agoracle_evaluator::demand::Evaluator::new(&program, Limits::SEARCH);
    let mut last_found = |names: Vec<usize>| {
        let leaves: Vec<_> = names.iter().map(|n| format!("Leaf(\"x{}\", 0)", n.min(&1))).collect();
        let tree = tree(&program, &format!("Top([{}])", leaves.join(",")));
        let script = (2..9).map(|n| format!("ask / first(\"x{n}\")\n")).collect::<String>();
        evaluator.load(&tree);
        let case = case(&program, tree, &(script + "ask / first(\"x1\")"));
        crate::play(&mut evaluator, &case.script).pop().unwrap()
    };
    let node = |id| Outcome::Value(Value::Node(NodeRef::Input(id)));
    assert_eq!(last_found([vec![0; 19], vec![1]].concat()), node(20));
    assert_eq!(last_found([vec![0; 9], vec![1; 11]].concat()), node(10));
}
