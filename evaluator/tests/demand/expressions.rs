//! Primitives, and the compiler's handling of registers, branches and loops.

use crate::check;
use rstest::rstest;

const HELPERS: &str = r#"
    fun find(s: Name, among: [Node]): Node =
      if among == [] then null
      else if head(among) is Leaf and head(among).name == s then head(among)
      else find(s, tail(among));
    fun swap(xs: [Int], a: Int, b: Int): (Int, Int) = if xs == [] then (a, b) else swap(tail(xs), b, a);
    fun upto(n: Int): [Int] = if n == 0 then [] else upto(n - 1) ++ [n];
    fun down(n: Int): [Int] = if n == 0 then [] else [n, n] ++ down(n - 1);
    fun total(xs: [Int], sofar: Int): Int = if xs == [] then sofar else total(tail(xs), sofar + head(xs));
"#;

#[rstest]
#[case("Int", "576460752303423487 + 1", "576460752303423488")]
#[case("Bool", "576460752303423487 + 1 - 1 == 576460752303423487", "true")]
#[case("Int", "-576460752303423488 div -1", "576460752303423488")]
#[case("Int", "4294967296 * 4294967296", "18446744073709551616")]
#[case(
    "[Int]",
    "[7 div 2, -7 div 2, 7 div -2, -7 mod 2, 7 mod -2, floor(-7 / 2)]",
    "[3, -4, -4, 1, -1, -4]"
)]
#[case("[Rat]", "[2 ** -2, 0 ** 0, (-1) ** (10 ** 30 + 1), (-2 / 3) ** 3]", "[1/4, 1, -1, -8/27]")]
#[case("Rat", "0 ** -1", "division-by-zero")]
#[case("Rat", "4 ** (1 / 2)", "domain")]
#[case("Int", "1 mod 0", "division-by-zero")]
#[case("Bool", "1 / 2 in {2 / 4, 3} and not 1 / 3 in {1 / 2}", "true")]
#[case(
    "[Bool]",
    r#"[[1] < [1, 0], (2, "a") <= (2, "a"), "b" < "ab", false < true, 1 / 3 >= 1 / 2]"#,
    "[true, true, false, true, false]"
)]
#[case(
    "[Str]",
    r#"sorted(chars("bé" ++ "a")) ++ [str(len("é") / 2), concat(["x", "y"])]"#,
    r#"["a", "b", "é", "1/2", "xy"]"#
)]
#[case("[Int]", "sorted(union([{3, -1}, {200}, {3}]) - {200} | {1} & {1, 2})", "[-1, 1, 3]")]
#[case(
    "[(Int, Int)]",
    "sorted(put({2: 1, 1: 1, 2: 5}, -1, 0) | {1: 7})",
    "[(-1, 0), (1, 7), (2, 5)]"
)]
#[case("Int", "{[1]: 2}[[1]] + get({1: 1}, 2, 10)", "12")]
#[case("Int", "{1: 2}[2]", "no-key")]
#[case("Int", "[1][1]", "index")]
#[case("Int", "[1][-1]", "index")]
#[case("Int", "max(tail([1]))", "index")]
#[case("Int", "head(tail([1])) + 1 div 0", "index")]
#[case("Bool", "1 div 0 <= head(tail([1]))", "division-by-zero")]
#[case("Bool", r#"let unused = fail("x"); true"#, "fail")]
#[case("Bool", r#"false and fail("x") or true or fail("y")"#, "true")]
#[case("Name", "items[0].name", "no-field")]
#[case("Name", "items[0].extra.name", "null")]
#[case(
    "[Node]",
    r#"[find("b", items), find("c", items), root, parent]"#,
    "[/items/2, null, /, null]"
)]
#[case("[(Int, Int)]", "[swap([1, 2, 3], 1, 2), swap([1, 2], 1, 2)]", "[(2, 1), (1, 2)]")]
#[case(
    "[Int]",
    "[total(upto(100), 0), total(down(100), 0), upto(100)[70], down(100)[3]]",
    "[5050, 10100, 71, 99]"
)]
#[case("[[Int]]", "[[x * y for y in [1, 2, 3] if y != x] for x in [1, 2]]", "[[2, 3], [2, 6]]")]
// What one branch of a condition computed is not known after it.
#[case(
    "Int",
    "if (len(items) > 0 or items[1].n > 0) and items[2].n > 9 then 0 else items[1].n",
    "1"
)]
#[case("Int", "(if len(items) > 9 then items[1].n else 0) + items[2].n + items[1].n", "3")]
fn an_expression_has_its_value(#[case] ty: &str, #[case] expression: &str, #[case] outcome: &str) {
    check(
        &format!("{HELPERS} attr it: {ty} {{ Top => {expression} }}"),
        r#"Top([Group([], null), Leaf("a", 1), Leaf("b", 2), Leaf("b", 3)])"#,
        &format!("ask / it => {outcome}"),
    );
}

#[test]
fn the_first_arm_that_matches_applies() {
    check(
        "attr it: Int { Group.extra => 1, Leaf => 2, Top.items[i] => 10 + i, Item => 4 }
         inh down(k: Int): Int { Top.items[i] => i + k }",
        r#"Top([Leaf("a", 1), Group([Group([], null)], Leaf("b", 2))])"#,
        "ask /items/1/extra it => 1
         ask /items/0 it => 2
         ask /items/1 it => 11
         ask /items/1/items/0 it => 4
         ask / it => no-arm
         ask /items/1/items/0 down(5) => 6
         ask / down(5) => no-arm",
    );
}

#[test]
fn arguments_are_told_apart_by_value_and_nodes_by_identity() {
    check(
        "attr pair(a: Node, b: [Rat]): (Node, [Rat]) { _ => (a, b) }",
        r#"Top([Leaf("a", 1), Leaf("a", 1)])"#,
        "ask / pair(/items/0, [1/2]) => (/items/0, [1/2])
         ask / pair(/items/1, [1/2]) => (/items/1, [1/2])
         ask / pair(/items/1, [1/3]) => (/items/1, [1/3])",
    );
}

#[test]
fn a_wide_expression_needs_few_registers() {
    let sum = (0..10).fold("len(items)".to_string(), |sum, _| format!("({sum} - -{sum})"));
    check(
        &format!("attr it: Int {{ Top => {sum} }}"),
        r#"Top([Leaf("a", 1)])"#,
        "ask / it => 1024",
    );
}

#[test]
fn an_attribute_that_its_own_node_reads_has_the_arm_for_that_node() {
    check(
        "attr own(k: Int): Int { Group.extra => 1, Leaf => k + n, Item => 3 }
         attr twice(k: Int): Int { Leaf => k * n, _ => k }
         attr it(k: Int): [Int] { Item => [own(k), twice(k), twice(k + 1)] }
         attr leaf(k: Int): Int { Leaf => if twice(k) > 9 then twice(k) else own(k) }",
        r#"Top([Leaf("a", 2), Group([], Leaf("b", 3))])"#,
        "ask /items/0 it(5) => [7, 10, 12]
         ask /items/1 it(5) => [3, 5, 6]
         ask /items/1/extra leaf(5) => 15
         ask /items/1/extra leaf(2) => 1",
    );
}
