//! Well-typed expressions over what an equation may read.

use crate::trees::Choices;
use arbitrary::Unstructured;
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Int,
    Rat,
    Bool,
    Str,
    List,
    Set,
    Map,
    Pair,
}

/// An expression that reads the tree.
#[derive(Clone)]
pub struct Read {
    pub ty: Ty,
    pub text: String,
    /// That of the attribute that it reads, if it reads one.
    pub visit: Option<usize>,
}

impl Read {
    pub fn new(ty: Ty, text: impl Into<String>) -> Read {
        Read { ty, text: text.into(), visit: None }
    }
}

impl Ty {
    /// In the order of their letters in [`HOLES`].
    pub const ALL: [Ty; 8] =
        [Ty::Int, Ty::Rat, Ty::Bool, Ty::Str, Ty::List, Ty::Set, Ty::Map, Ty::Pair];

    pub fn name(self) -> &'static str {
        ["Int", "Rat", "Bool", "Str", "[Int]", "{Int}", "{Int: Int}", "(Int, Str)"][self as usize]
    }

    pub fn plainest(self) -> &'static str {
        ["1", "(1 / 2)", "true", "\"a\"", "[2, 0]", "{1}", "{1: 2}", "(0, \"b\")"][self as usize]
    }

    /// How to make a value of this type from an `Int`, and an `Int` from one.
    fn conversions(self) -> [&'static str; 2] {
        match self {
            Ty::Int => ["@", "@"],
            Ty::Rat => ["(@ / 3)", "floor(@)"],
            Ty::Bool => ["(@ mod 2 == 0)", "(if @ then 1 else 0)"],
            Ty::Str => ["str(@)", "len(@)"],
            Ty::List => ["[@]", "sum(@)"],
            Ty::Set => ["{@ mod 4}", "len(@)"],
            Ty::Map => ["{1: @}", "get(@, 1, 0)"],
            Ty::Pair => ["(@, \"c\")", "@.0"],
        }
    }

    /// The capital letters are holes. Between them, the forms use every primitive that has values.
    fn forms(self) -> &'static [&'static str] {
        match self {
            Ty::Int => &[
                "I + I",
                "I - I",
                "2 * I + I",
                "I * I mod 7",
                "if B then I else I",
                "-I",
                "I div I",
                "let v = I; I",
                "let v = I; v + v",
                "former(I, I)",
                "count(I mod 4) + three()",
                "spin(I mod 9)",
                "L[I mod 3]",
                "M[I mod 3]",
                "min(L)",
                "max(L)",
                "head(L)",
                "P.0",
                "len(M) + len(T) + len(S)",
                "floor(R)",
                "if B then I else fail(T)",
                "len(children)",
            ],
            Ty::Rat => &["I / I", "R + R", "R ** (I mod 3 - 1)", "2 ** (R - floor(R))"],
            Ty::Bool => &[
                "I < I",
                "R >= R",
                "B and B",
                "B or not B",
                "T <= T",
                "L < L",
                "P > P",
                "S == S",
                "M != M",
                "I in L",
                "I in S",
                "I in M",
                "all([B, B])",
                "any([v > 0 for v in L])",
            ],
            Ty::Str => &["T ++ T", "str(R)", "concat(sorted(chars(T)))", "P.1"],
            Ty::List => &[
                "L ++ L",
                "[I, I]",
                "tail(L)",
                "sorted(L)",
                "sorted(S)",
                "concat([L, L])",
                "[v + I for v in L if v != I]",
                "[v.1 for v in sorted(M)]",
            ],
            Ty::Set => &["S | S", "S & S", "S - S", "set(L)", "keys(M)", "union([S, S])"],
            Ty::Map => &["M | M", "put(M, I, I)", "map([(v, I) for v in L])"],
            Ty::Pair => &["(I, T)"],
        }
    }
}

const HOLES: &str = "IRBTLSMP";

/// An expression of this type. Its first leaf is mostly the latest read, so that dependencies chain.
pub fn any(dice: &mut Unstructured, ty: Ty, reads: &[Read]) -> String {
    let depth = *dice.pick(&[0, 1, 1, 1, 2]);
    let mut latest = reads.last().filter(|_| !dice.one_in(5));
    expr(dice, ty, depth, &mut |dice, ty| match latest.take() {
        Some(read) => converted(read, ty),
        None if reads.is_empty() || dice.one_in(3) => constant(dice, ty),
        None => converted(dice.pick(reads), ty),
    })
}

fn constant(dice: &mut Unstructured, ty: Ty) -> String {
    match dice.one_in(2) {
        true => converted(&Read::new(Ty::Int, dice.below(5).to_string()), ty),
        false => ty.plainest().into(),
    }
}

fn converted(read: &Read, ty: Ty) -> String {
    match read.ty == ty {
        true => read.text.clone(),
        false => {
            ty.conversions()[0].replace('@', &read.ty.conversions()[1].replace('@', &read.text))
        }
    }
}

fn expr(
    dice: &mut Unstructured,
    ty: Ty,
    depth: usize,
    leaf: &mut dyn FnMut(&mut Unstructured, Ty) -> String,
) -> String {
    if depth == 0 {
        return leaf(dice, ty);
    }
    // Forms that can fail are kept rare, since one failure spreads to all that reads it.
    let forms = if ty == Ty::Int && !dice.one_in(3) { &ty.forms()[..5] } else { ty.forms() };
    let filled = dice.pick(forms).chars().map(|character| match HOLES.find(character) {
        Some(hole) => expr(dice, Ty::ALL[hole], depth - 1, leaf),
        None => character.to_string(),
    });
    format!("({})", filled.collect::<String>())
}

/// A set that grows with the sets in `growing`, and may depend on `settled` in any way.
/// A lean one reads just one of them.
pub fn monotone(
    dice: &mut Unstructured,
    growing: &[Read],
    settled: &[Read],
    is_lean: bool,
) -> String {
    let mut parts = vec![format!("{{{}}}", dice.below(4))];
    for _ in 0..if is_lean { 1 } else { 1 + dice.below(2) } {
        let fixed = match settled.is_empty() || dice.one_in(3) {
            true => format!("{{{}}}", dice.below(4)),
            false => {
                converted(&Read::new(Ty::Int, converted(dice.pick(settled), Ty::Int)), Ty::Set)
            }
        };
        let (a, b) = (&dice.pick(growing).text, &dice.pick(growing).text);
        parts.push(match dice.below(if is_lean { 2 } else { 5 }) {
            0 => a.clone(),
            1 => format!("({a} - {fixed})"),
            2 => format!("({a} & {b})"),
            3 => format!("set([(v + 1) mod 6 for v in sorted({a})])"),
            _ => format!("(if {} in {a} then {b} | {fixed} else {{}})", dice.below(4)),
        });
    }
    parts.join(" | ")
}
