//! The everyday forms. Both engines run one lowering of each, so only known answers and direct
//! readings of their definitions can show a fault in it.

use super::*;
use itertools::Itertools;

const TYPES: &str = "enum Colour = Red | Green | Blue; record Point(x: Int, y: Int);
    record Boxed(inner: Point?); type Points = [Point]; tree far = Leaf(9);";

fn value(ty: &str, expr: &str) -> String {
    answers(&format!("{TYPES} syn it: {ty} {{ Fork => {expr} }}"), "ask / it")
}

/// The three columns of each line.
fn rows(lines: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    lines.trim().lines().map(|line| line.trim().split(" ¦ ").collect_tuple().unwrap())
}

#[test]
fn a_form_has_its_value() {
    let table = r#"
        Int ¦ last([1, 2, 3]) ¦ 3
        Int ¦ last(range(0)) ¦ index
        [[Int]] ¦ [range(3), range(-1), range(2, 5), range(5, 2)] ¦ [[0, 1, 2], [], [2, 3, 4], []]
        [[Int]] ¦ let xs = [5, 6, 7]; [xs[1..2], xs[1..], xs[..2], xs[3..3]] ¦ [[6], [6, 7], [5, 6], []]
        [Int] ¦ range(let a = 1; a, let b = 4; b)[let c = 1; c..let d = 2; d] ¦ [2]
        [Int] ¦ [5, 6][1..3] ¦ index
        [Int] ¦ [5, 6][2..1] ¦ index
        [Node] ¦ left.items[1..] ¦ [/left/items/1, /left/items/2]
        [Str] ¦ ["größe"[2..4], upper("aZ-ß"), lower("AzZ@[")] ¦ ["öß", "AZ-ß", "azz@["]
        [[Str]] ¦ [split("a$$b$", "$"), split("", "$"), split("ab", "")] ¦ [["a", "", "b", ""], [""], ["a", "b"]]
        [Bool] ¦ [starts_with("ab", "a"), starts_with("a", "ab"), ends_with("ab", "a")] ¦ [true, false, false]
        Node ¦ parent ?? right ?? fail("not skipped") ¦ /right
        Node ¦ first(x for x in left.items if x.value > 1) ¦ /left/items/2
        Node ¦ first(x for x in left.items if x.value > right.value) ¦ null
        Int? ¦ first(6 div x for x in [3, 2, 0] if 6 div x == 3) ¦ 3
        (Int, Int)? ¦ let k = 1; first((a, b) for a in range(4) for b in range(a) if a + b > k) ¦ (2, 0)
        [Int?] ¦ [first([7, 8]), first(range(0)), null] ¦ [7, null, null]
        [Int] ¦ [10 * a + b for a in range(4) if a != 2 for b in range(a) if b != 1] ¦ [10, 30, 32]
        [Int] ¦ [k * v for (k, v) in {2: 3, 1: 5} if k > 0] ¦ [5, 6]
        Int ¦ let (a, (b, _)) = (1, (2, 3)); let (a, b) = (b, a); 10 * a + b ¦ 21
        [Node] ¦ [n for n in {far, right, null, self, left.items[1]}] ¦ [null, /, /left/items/1, /right, @far]
        [Int] ¦ [v for (n, v) in {right: 1, left: 2}] ¦ [2, 1]
        [Bool] ¦ [n is Leaf | Many for n in [self, left, right, null]] ¦ [false, true, true, false]
        [Node] ¦ descendants[..3] ¦ [/left, /left/items/0, /left/items/1]
        Points ¦ [Point(p.y, p.x) for p in [Point(1, 2)]] ¦ [Point(2, 1)]
        [Boxed] ¦ [Boxed(null), Boxed(Boxed(Point(1, 2)).inner)] ¦ [Boxed(null), Boxed(Point(1, 2))]
        [Colour] ¦ [c for c in {Red, Colour.Blue}] ¦ [Blue, Red]
        Int ¦ let x = if true then null else 1; (x ?? 5) + (if x == null then 1 else 0) ¦ 6
        [Bool] ¦ [false implies 1 div 0 == 0, true implies false, true implies true] ¦ [true, false, true]
        [Bool] ¦ let (a, b) = (left.names[0], left.names[1]); [Name(a, "1") == Name(a, 1), Name(a) == Name(b), Name(a) == a, Name("a") == Name(a)] ¦ [true, false, false, false]
        Bool ¦ Name("‹" ++ "a›") == Name(left.names[0]) ¦ false
    "#;
    rows(table).for_each(|(ty, expr, answer)| assert_eq!(value(ty, expr), answer, "{expr}"));
}

#[test]
fn the_first_case_that_matches_applies() {
    let table = r#"
        [self, left, right, far, null] ¦ far => 0, Leaf(v) if v > 3 => v, Many | Leaf => 1, null => 2, _ => 3 ¦ [3, 1, 4, 0, 2]
        [self] ¦ Fork(Many([Leaf(a), _, ..rest], _), b) => 100 * a + 10 * len(rest) + b.value ¦ [114]
        [Red, Green, Blue] ¦ Colour.Green => 1, Red | Blue => 2 ¦ [2, 1, 2]
        [(1, "a"), (-1, "b"), (2, "b")] ¦ (1, _) => 1, (-1, "b") => 2, (n, _) => 10 * n ¦ [1, 2, 20]
        [null, 0, 7] ¦ 0 => 1, n => n + 1, null => -1 ¦ [-1, 1, 8]
        [Point(0, 2), Point(3, 4)] ¦ Point(0, y) => y, p => p.x ¦ [2, 3]
        [[], [1], [1, 2]] ¦ [] => 0, [a] => a, [a, b, ..] => a + b ¦ [0, 1, 3]
        [5] ¦ 0 => 1 ¦ fail
    "#;
    for (subjects, cases, answer) in rows(table) {
        let expr = format!("[match s {{ {cases} }} for s in {subjects}]");
        assert_eq!(value("[Int]", &expr), answer, "{expr}");
    }
}

#[test]
fn a_false_guard_goes_on_to_the_next_arm() {
    let declarations = "
        syn size(k: Int): Int { Leaf if value > k => 1, Leaf if value == k => 0, Many => 2 }
        inh place: Int { Many._ if len(items) > 5 => -1, Many.items[i] if i > 0 => i, Fork._ => 7 }
        attr mixed: Int { Leaf if value == 3 => 30, Many.items[i] if i > 0 => i, Leaf => 0 - value }";
    let script = "ask /right size(3); ask /right size(4); ask /right size(5)";
    assert_eq!(answers(declarations, script), "1; 0; no-arm");
    let at_items = |attr| (0..3).map(|i| format!("ask /left/items/{i} {attr}")).join(";");
    assert_eq!(answers(declarations, &at_items("place")), "7; 1; 2");
    assert_eq!(answers(declarations, &at_items("mixed")), "-1; 1; 30");
}

#[test]
fn a_contribution_may_have_several_targets_and_values() {
    let declarations = "tree far = Leaf(9);
        coll seen: [Int] { Leaf => [value, 0 - value] to [parent, far, null] if value > 1, Many => 0 to far }
        coll lists: [[Int]] { Many => [] to self, Many => [[1], [2]] to {self} }
        coll lazy: {Int} { Leaf => {1 div (value - 4)} to [parent] }";
    let script = "ask /left seen; ask @far seen; ask /right seen; ask /left lists; ask /left lazy; ask / lazy";
    let expected = "[3, -3]; [0, 3, -3, 4, -4]; []; [[], [1], [2]]; {-1}; division-by-zero";
    assert_eq!(answers(declarations, script), expected);
}

#[test]
fn an_optional_scalar_is_read_built_and_edited() {
    let grammar = "start V; node V(size: Int?); enum Mode = Keep | Drop;
        syn twice(mode: Mode): Node grafted { V => V(if mode == Keep then size else null) }
        syn both(other: Int?): (Int, Int?) { V => (size ?? other ?? 0, twice(Keep).size) }";
    let script = "ask / both(null)\nset /size null\nask / both(2)\nask / twice(Drop)";
    let case = data::parse_case(grammar, "V(5)", script).unwrap();
    assert_eq!(answers_within(Limits::SEARCH, &case), ["(5, 5)", "(2, null)", "/twice(Drop)"]);
    assert_eq!(data::script_text(&case).trim(), script);
    assert_eq!(data::term(&case.grammar.shape, &case.tree), "V(5)");
}

#[test]
fn the_order_of_nodes_follows_edits_and_grafts() {
    let declarations = "syn b(k: Int): Node grafted { _ => Fork(Leaf(k), Leaf(0)) }
        syn grafts: [Node] { Fork => sorted([right.b(1), b(2).left, b(10), b(2), right]) }
        syn values: [Int] { Many => [n.value for n in leaves] }
        syn leaves: {Node} { Many => set(items) }";
    let expected = "[/right, /b(2), /b(2)/left, /b(10), /right/b(1)]; [1, 1, 3]; [3, 1, 1]";
    let script =
        "ask / grafts; ask /left values; move /left/items/2 /left/items/0; ask /left values";
    assert_eq!(answers(declarations, script), expected);
}

/// Each form against Rust's own, on drawn operands.
#[test]
fn the_forms_of_lists_and_strings_are_as_defined() {
    let declarations = "
        syn texts(s: Str, t: Str): ([Str], Bool, Bool, Str, Str) {
          _ => (split(s, t), starts_with(s, t), ends_with(s, t), lower(s), upper(s)) }
        syn part(s: Str, a: Int, b: Int): Str { _ => s[a..b] }
        syn pairs(xs: [Int], k: Int): ([(Int, Int)], (Int, Int)?) {
          _ => ([(x, y) for x in xs if x != k for y in range(k, x)],
                first((x, y) for x in xs for y in xs if x + y == k)) }";
    let (mut rng, mut script, mut expected) = (fastrand::Rng::with_seed(1), vec![], vec![]);
    for _ in 0..40 {
        let mut text = |least, most| -> String {
            (0..rng.usize(least..most))
                .map(|_| rng.choice("aaazZA$é".chars().collect_vec()).unwrap())
                .collect()
        };
        let (s, t) = (text(0, 6), text(1, 3));
        script.push(format!("ask / texts({s:?}, {t:?})"));
        let (pieces, lower, upper) =
            (s.split(&t).collect_vec(), s.to_ascii_lowercase(), s.to_ascii_uppercase());
        expected.push(format!("{:?}", (pieces, s.starts_with(&t), s.ends_with(&t), lower, upper)));

        let (a, b, chars) = (rng.i32(-1..3), rng.i32(0..5), s.chars().collect_vec());
        script.push(format!("ask / part({s:?}, {a}, {b})"));
        let part = chars.get(a as usize..b as usize).map(String::from_iter);
        expected.push(part.map_or("index".into(), |part| format!("{part:?}")));

        let xs = (0..rng.usize(0..4)).map(|_| rng.i32(-1..4)).collect_vec();
        script.push(format!("ask / pairs({xs:?}, {a})"));
        let all =
            xs.iter().filter(|&&x| x != a).flat_map(|&x| (a..x).map(move |y| (x, y))).collect_vec();
        let first = xs.iter().cartesian_product(&xs).find(|(x, y)| *x + *y == a);
        expected
            .push(format!("({all:?}, {})", first.map_or("null".into(), |it| format!("{it:?}"))));
    }
    assert_eq!(quick_answers(&case(declarations, TREE, &script.join("\n"))), expected);
}
