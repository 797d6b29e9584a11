use super::*;

/// Each line is `type ¦ expression ¦ answer`, with the expression at the root of the usual tree.
#[track_caller]
fn table(lines: &str) {
    for line in lines.trim().lines() {
        let (ty, rest) = line.split_once(" ¦ ").unwrap();
        let (expr, answer) = rest.split_once(" ¦ ").unwrap();
        assert_eq!(
            answers(&format!("attr a: {ty} {{ Fork => {expr} }}"), "ask / a"),
            answer,
            "{expr}"
        );
    }
}

#[test]
fn numbers() {
    table(
        r#"
        [Int] ¦ [2 + 3, 2 - 3, 2 * 3, -(2), 1 - 2 - 3, 1 + 2 * 3] ¦ [5, -1, 6, -2, -4, 7]
        [Int] ¦ [7 div 2, -7 div 2, 7 div -2, -7 div -2] ¦ [3, -4, -4, 3]
        [Int] ¦ [7 mod 3, -7 mod 3, 7 mod -3, -7 mod -3] ¦ [1, 2, -2, -1]
        [Rat] ¦ [6 / 4, 1 / 3 + 2 / 3, 1 / 2 * (2 / 3), 1 / 2 - 1] ¦ [3/2, 1, 1/3, -1/2]
        [Rat] ¦ [2 ** 10, 2 ** -2, 0 ** 0, -2 ** 2, (-2) ** 3, 2 ** 3 ** 2, (2 / 3) ** 2] ¦ [1024, 1/4, 1, -4, -8, 512, 4/9]
        [Rat] ¦ [1 ** 10 ** 30, (-1) ** (10 ** 30 + 1), 0 ** 10 ** 30] ¦ [1, -1, 0]
        [Int] ¦ [floor(7 / 2), floor(-7 / 2), sum([]), sum([1, 2, 4])] ¦ [3, -4, 0, 7]
        Int ¦ 9223372036854775807 * 4 + 4 ¦ 36893488147419103232
        Rat ¦ 1 / 0 ¦ division-by-zero
        Int ¦ 1 div 0 ¦ division-by-zero
        Int ¦ 1 mod 0 ¦ division-by-zero
        Rat ¦ 0 ** -1 ¦ division-by-zero
        Rat ¦ 4 ** (1 / 2) ¦ domain
        Rat ¦ 2 ** 10 ** 12 ¦ --max-bits
        Bool ¦ 2 ** 1023 > 0 ¦ true
        Bool ¦ 2 ** 1024 > 0 ¦ --max-bits
        Bool ¦ 2 ** -1000 * 2 ** -24 > 0 ¦ --max-bits
        Bool ¦ sum([2 ** 1022, 2 ** 1022, -1]) > 0 ¦ true
    "#,
    );
}

#[test]
fn truth_and_order() {
    table(
        r#"
        [Bool] ¦ [1 < 2, 2 < 2, 2 <= 2, 3 <= 2, 2 > 2, 3 > 2, 2 >= 2, 1 >= 2] ¦ [true, false, true, false, false, true, true, false]
        [Bool] ¦ [false < true, "Z" < "a", [1] < [1, 0], (1, 2) < (1, 1), 1 / 3 < 1 / 2] ¦ [true, true, true, false, true]
        [Bool] ¦ [2 / 2 == 1, {1, 2} == {2, 1, 1}, [1] != [1], not true] ¦ [true, true, false, false]
        [Bool] ¦ [all([]), all([true, false]), any([]), any([false, true])] ¦ [true, false, false, true]
        [Bool] ¦ [false and fail("a"), true or fail("b"), if true then true else fail("c")] ¦ [false, true, true]
        Bool ¦ any([true, fail("strict")]) ¦ fail
        Int ¦ let unused = 1 div 0; 1 ¦ division-by-zero
        Int ¦ head([]) + 1 div 0 ¦ index
    "#,
    );
}

#[test]
fn lists_and_strings() {
    table(
        r#"
        [Int] ¦ [head([4, 5]), len([4, 5]), [4, 5][1], min([2, 1, 3]), max([2, 3, 1]), (6, 7).1] ¦ [4, 2, 5, 1, 3, 7]
        [[Int]] ¦ [tail([4, 5]), [1] ++ [2], concat([[1], [], [2, 3]]), sorted([2, 1, 2])] ¦ [[5], [1, 2], [1, 2, 3], [1, 2, 2]]
        [Int] ¦ [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11] ¦ [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
        [Int] ¦ let y = 2; [x * y for x in [1, 2, 3] if x != 2] ¦ [2, 6]
        [Bool] ¦ [1 in [2, 1], 3 in [2, 1]] ¦ [true, false]
        [Int] ¦ tail([]) ¦ index
        Int ¦ [1][1] ¦ index
        Int ¦ [1][-1] ¦ index
        Int ¦ min([]) ¦ index
        [Str] ¦ ["a" ++ "b", concat(["c", "d"]), str(-9 / 4), str(len("é名"))] ++ chars("é名") ¦ ["ab", "cd", "-9/4", "2", "é", "名"]
    "#,
    );
}

#[test]
fn sets_and_maps() {
    table(
        r#"
        [{Int}] ¦ [{1, 2} | {3}, {1, 2} & {2, 3}, {1, 2} - {2, 3}, union([{2}, {1}]), set([1, 1])] ¦ [{1, 2, 3}, {2}, {1}, {1, 2}, {1}]
        [Bool] ¦ [1 in {1}, 2 in {1}, 1 in {1: 2}, 2 in {1: 2}] ¦ [true, false, true, false]
        [Int] ¦ [len({1, 1, 2}), len({1: 2}), {1: 2}[1], get({1: 2}, 1, 0), get({1: 2}, 2, 0)] ++ [x for x in {9, 8}] ¦ [2, 1, 2, 2, 0, 8, 9]
        [{Int: Int}] ¦ [{1: 1, 2: 2} | {1: 3}, put({}, 1, 2), map([(1, 1), (1, 2)])] ¦ [{1: 3, 2: 2}, {1: 2}, {1: 2}]
        ({Int}, [(Int, Int)]) ¦ (keys({2: 0, 1: 0}), sorted({2: 0, 1: 5})) ¦ ({1, 2}, [(1, 5), (2, 0)])
        Int ¦ {1: 2}[2] ¦ no-key
        Int ¦ get({1: 2}, 1, fail("strict")) ¦ fail
    "#,
    );
}

#[test]
fn nodes() {
    table(
        r#"
        [Node] ¦ [self, parent, left.items[1].parent, left.items[0].root] ++ children ¦ [/, null, /left, /, /left, /right]
        [Bool] ¦ [left.items[0] == left.items[1], left is Many, left is Leaf, left is T, null is T] ¦ [false, true, false, true, false]
        [Name] ¦ left.names ¦ ["a", "b"]
        Int ¦ parent.value ¦ null
        Int ¦ left.value ¦ no-field
    "#,
    );
}

#[test]
fn a_value_may_be_as_large_as_the_limit_and_no_larger() {
    let limits = Limits { size: 4, ..Limits::SEARCH };
    for (ty, fits, exceeds) in [
        ("[Int]", "[1, 2] ++ [3, 4]", "[1, 2, 3] ++ [4, 5]"),
        ("Str", "\"ab\" ++ \"cd\"", "\"abc\" ++ \"de\""),
        ("{Int}", "{1, 2} | {3, 4}", "{1, 2, 3} | {4, 5}"),
        ("{Int: Int}", "{1: 0, 2: 0} | {3: 0, 4: 0}", "{1: 0, 2: 0, 3: 0} | {4: 0, 5: 0}"),
        ("Node grafted", "copy(left)", "Fork(left, null)"),
    ] {
        let grammar =
            format!("attr a: {ty} {{ Fork => {fits} }} attr b: {ty} {{ Fork => {exceeds} }}");
        let answers = answers_within(limits, &case(&grammar, TREE, "ask / a\nask / b"));
        assert!(answers[0] != "--max-size" && answers[1] == "--max-size", "{answers:?}");
    }
}
