//! Near misses: three values of one type that differ in only one place. A key, a cut-off or a test
//! for a fixed point that looks at less than the whole value takes them for the same.

use super::super::sizes::beside_a_threshold;
use crate::trees::Choices;
use agoracle_syntax::features::Feature::{self, *};
use agoracle_syntax::features::Features;
use arbitrary::Unstructured;

/// As the text of `.ag`.
pub struct NearMisses {
    pub ty: String,
    pub values: [String; 3],
}

/// What it needs, a type, and three values that a fixed point may climb through. Some have one
/// hash code in Java or in Python, or one floating-point number.
const RISING: &[(&[Feature], &str, [&str; 3])] = &[
    (&[], "Int", ["0", "1", "2"]),
    (&[], "Int", ["0", "-1", "-2"]),
    (&[], "Int", ["-1", "0", "1"]),
    (&[], "Int", ["1", "257", "65537"]),
    (&[], "Int", ["0", "4294967296", "4294967297"]),
    (&[], "Int", ["4503599627370496", "4503599627370497", "4503599627370498"]),
    (&[], "(Bool, Bool)", ["(false, false)", "(false, true)", "(true, true)"]),
    (&[], "Name", [r#""Aa""#, r#""BB""#, r#""C#""#]),
    (&[], "Name", [r#""ab""#, r#""Ab""#, r#""ba""#]),
    (&[], "Name", [r#""""#, r#"" ""#, r#""null""#]),
    (&[], "Name", [r#""\u{e9}""#, r#""e\u{301}""#, r#""\u{e8}""#]),
    (&[], "[Int]", ["[1, 2, 3]", "[1, 3, 2]", "[3, 2, 1]"]),
    (&[], "[Int]", ["[]", "[0]", "[0, 0]"]),
    (&[], "[Int]", ["[1, 2]", "[1, 2, 2]", "[1, 1, 2]"]),
    (&[], "[Int]", ["[0, 31]", "[1, 0]", "[10]"]),
    (&[], "[[Int]]", ["[[1], [2]]", "[[1, 2], []]", "[[1, 2]]"]),
    (&[], "[Name]", [r#"["a", "b"]"#, r#"["a,b"]"#, r#"["ab", ""]"#]),
    (&[], "[Node]", ["[]", "[null]", "[null, null]"]),
    (&[BigIntegers], "Int", ["9007199254740992", "9007199254740993", "9007199254740994"]),
    (&[BigIntegers], "Int", ["0", "2305843009213693951", "18446744073709551616"]),
    (
        &[BigIntegers],
        "Int",
        ["36893488147419103232", "36893488147419103233", "36893488147419103234"],
    ),
    (&[Strings], "Str", [r#""\u{1F600}""#, r#""\u{1F601}""#, r#""\u{F601}""#]),
    (&[Strings], "Str", [r#""1""#, r#""01""#, r#""1 ""#]),
    (&[Rationals], "Rat", ["1 / 4", "1 / 3", "1 / 2"]),
    (&[Rationals], "Rat", ["0", "1 / 1000000000000000", "2 / 1000000000000000"]),
    (&[Rationals, BigIntegers], "Rat", ["1", "100000000000000000001 / 100000000000000000000", "2"]),
    (&[Sets], "{Int}", ["{}", "{0}", "{0, 1}"]),
    (&[Sets], "{Int}", ["{1}", "{0, 1}", "{0, 1, 2}"]),
    (&[Maps], "{Int: Int}", ["{:}", "{0: 0}", "{0: 0, 1: 0}"]),
    (&[Maps], "{Int: Int}", ["{0: 0, 1: 0}", "{0: 0, 1: 1}", "{0: 1, 1: 1}"]),
];

/// Of one size, so that none is above another.
const LEVEL: &[(&[Feature], &str, [&str; 3])] = &[
    (&[], "(Int, Int)", ["(1, 2)", "(2, 1)", "(0, 3)"]),
    (&[Sets], "{Int}", ["{0, 3}", "{1, 2}", "{1, 3}"]),
    (&[Maps], "{Int: Int}", ["{1: 2, 3: 4}", "{1: 4, 3: 2}", "{2: 1, 4: 3}"]),
];

/// What it needs, whether it keeps values rising, a type around `T`, and a value around `X`.
/// `A` is the same in all three, and `*` is many of it.
const AROUND: &[(&[Feature], bool, &str, &str)] = &[
    (&[], true, "[T]", "[A, X]"),
    (&[], true, "[T]", "[X, A]"),
    (&[], true, "[T]", "[A, X, A]"),
    (&[], true, "[T]", "[*X]"),
    (&[], true, "(Int, T)", "(7, X)"),
    (&[], true, "(T, Int)", "(X, 7)"),
    (&[], true, "(Int, Int, Int, T)", "(7, 7, 7, X)"),
    (&[Maps], true, "{Int: T}", "{0: X}"),
    (&[Maps], true, "{Int: T}", "{0: A, 1: X}"),
    (&[Maps], false, "{T: Int}", "{X: 0}"),
    (&[Sets], false, "{T}", "{X}"),
];

impl NearMisses {
    pub fn generate(dice: &mut Unstructured, allowed: &Features, rising: bool) -> NearMisses {
        let has = |needs: &[Feature]| needs.iter().all(|one| allowed.contains(one));
        let bases = RISING.iter().chain(LEVEL.iter().filter(|_| !rising));
        let (_, ty, values) = dice.any(bases.filter(|one| has(one.0))).expect("some need nothing");
        let mut near = NearMisses { ty: (*ty).into(), values: values.map(String::from) };
        if matches!(*ty, "Name" | "Str") && dice.percent(50) {
            let padding = "x".repeat(beside_a_threshold(dice, 1_000));
            let is_before = !dice.one_in(4);
            for value in &mut near.values {
                value.insert_str(if is_before { 1 } else { value.len() - 1 }, &padding);
            }
        }
        for _ in 0..dice.weighted(&[5, 4, 1]) {
            let fitting = AROUND.iter().filter(|one| has(one.0) && (one.1 || !rising));
            let (.., ty, value) = dice.any(fitting).expect("some need nothing");
            let same = &near.values[0];
            let copies = if same.len() < 12 { beside_a_threshold(dice, 64) } else { 3 };
            let around = |varying: &String| {
                let piece = |mark| match mark {
                    'A' => same.clone(),
                    'X' => varying.clone(),
                    '*' => format!("{same}, ").repeat(copies),
                    other => other.to_string(),
                };
                value.chars().map(piece).collect()
            };
            let values = near.values.each_ref().map(around);
            near = NearMisses { ty: ty.replace('T', &near.ty), values };
        }
        near
    }

    /// The functions from a number to a value, and back.
    pub fn functions(&self, name: &str) -> String {
        let NearMisses { ty, values: [a, b, c] } = self;
        format!(
            "fun {name}put(k: Int): {ty} = if k mod 3 == 0 then {a} else if k mod 3 == 1 then {b} else {c};
             fun {name}get(x: {ty}): Int = if x == {name}put(0) then 0 else if x == {name}put(1) then 1 else 2;\n"
        )
    }
}
