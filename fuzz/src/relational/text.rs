//! Node declarations and typed expressions, generated as text so that the parsers are tried too.

use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Int,
    Bool,
    List,
    Pair,
    Set,
    Map,
}

impl Ty {
    pub fn name(self) -> &'static str {
        match self {
            Ty::Int => "Int",
            Ty::Bool => "Bool",
            Ty::List => "[Int]",
            Ty::Pair => "(Int, Bool)",
            Ty::Set => "{Int}",
            Ty::Map => "{Int: Int}",
        }
    }
}

/// What an expression may read: its text and its type.
pub type Readable = (String, Ty);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Scalar(Ty),
    Child,
    Optional,
    Children,
}

/// All are of the sort `T`, which is the start.
pub type Kind = (&'static str, &'static [(&'static str, Field)]);

const KINDS: [Kind; 7] = [
    ("Nil", &[]),
    ("Two", &[("left", Field::Child), ("right", Field::Child)]),
    ("One", &[("only", Field::Child)]),
    ("Num", &[("number", Field::Scalar(Ty::Int))]),
    ("Tag", &[("flag", Field::Scalar(Ty::Bool)), ("only", Field::Child)]),
    ("Opt", &[("maybe", Field::Optional)]),
    ("Many", &[("items", Field::Children)]),
];

/// One is partial, one is recursive, and one is both.
const FUNCTIONS: &str = "\
fun half(x: Int): Int = if x mod 2 == 0 then x div 2 else fail(\"odd\");
fun total(xs: [Int]): Int = if xs == [] then 0 else head(xs) + total(tail(xs));
fun last(xs: [Int]): Int = if len(xs) == 1 then xs[0] else last(tail(xs));
";

/// Some kinds, and the declarations of them and of the functions.
pub fn declarations(u: &mut Unstructured) -> (Vec<Kind>, String) {
    let chances = [100, 75, 50, 50, 35, 20, 20];
    let kinds = KINDS.into_iter().zip(chances).filter(|&(_, chance)| u.below(100) < chance);
    let kinds = kinds.map(|(kind, _)| kind).collect_vec();
    let mut text =
        format!("start T;\nsort T = {};\n", kinds.iter().map(|kind| kind.0).format(" | "));
    for (name, fields) in &kinds {
        let fields = fields.iter().map(|(name, field)| match field {
            Field::Scalar(ty) => format!("{name}: {}", ty.name()),
            Field::Child => format!("{name}: T"),
            Field::Optional => format!("{name}: T?"),
            Field::Children => format!("{name}: [T]"),
        });
        text += &format!("node {name}({});\n", fields.format(", "));
    }
    (kinds, text + FUNCTIONS)
}

pub fn literal(u: &mut Unstructured, ty: Ty) -> String {
    let options: &[&str] = match ty {
        Ty::Int => &["0", "1", "2", "-1"],
        Ty::Bool => &["true", "false"],
        Ty::List => &["[1]", "[0, 2]", "[]", "[2, 1, 2]"],
        Ty::Pair => &["(0, true)", "(1, false)"],
        Ty::Set => &["{1}", "{0, 2}"],
        Ty::Map => &["{0: 1}", "{1: 1, 2: 0}"],
    };
    options[u.below(options.len())].to_string()
}

/// Each capital in a form stands for an operand of the type that starts with it.
fn forms(ty: Ty, is_partial: bool) -> &'static [&'static str] {
    match (ty, is_partial) {
        (Ty::Int, false) => &[
            "(I + I)",
            "(I - I)",
            "(I * I)",
            "(I mod 3)",
            "len(L)",
            "P.0",
            "total(L)",
            "max([I, I])",
            "get(M, I, I)",
            "(if B then I else I)",
            "(let x = I; x + x)",
            "len(S)",
            "floor(I / 2)",
        ],
        (Ty::Int, true) => &[
            "(I div I)",
            "head(L)",
            "half(I)",
            "L[I]",
            "M[I]",
            "last(L)",
            "min(L)",
            "(if B then half(I) else I)",
            "(let x = I; 6 mod x)",
            "sum([half(x) for x in L if B])",
            "floor(I ** (I mod 3 - 1))",
        ],
        (Ty::Bool, _) => &[
            "(I <= I)",
            "(I == I)",
            "(I != I)",
            "(I < I)",
            "(not B)",
            "(B or B)",
            "(B and B)",
            "P.1",
            "(I in S)",
            "(L == [])",
        ],
        (Ty::List, false) => {
            &["[I]", "([I] ++ L)", "(L ++ L)", "[x + 1 for x in L if x != I]", "sorted(S)"]
        }
        (Ty::List, true) => &["tail(L)", "[2 div x for x in L]"],
        (Ty::Pair, _) => &["(I, B)", "(I, B)", "(if B then P else P)"],
        (Ty::Set, _) => &["{I}", "(S | S)", "(S & S)", "(S - S)", "set(L)", "keys(M)"],
        (Ty::Map, _) => &["{I: I}", "put(M, I, I)", "(M | M)"],
    }
}

/// One operation in about `safety` can fail.
pub fn expression(
    u: &mut Unstructured,
    ty: Ty,
    scope: &[Readable],
    depth: usize,
    safety: usize,
) -> String {
    if depth == 0 || u.below(3) == 0 {
        let readable = scope.iter().filter(|(_, other)| *other == ty).collect_vec();
        return match u.try_pick(&readable).filter(|_| !u.one_in(6)) {
            Some((text, _)) => text.clone(),
            // The empty list has no type of its own.
            None => literal(u, ty).replace("[]", "tail([0])").replace("-1", "(-1)"),
        };
    }
    let forms = forms(ty, u.one_in(safety));
    let types = [
        ('I', Ty::Int),
        ('B', Ty::Bool),
        ('L', Ty::List),
        ('P', Ty::Pair),
        ('S', Ty::Set),
        ('M', Ty::Map),
    ];
    let form = forms[u.below(forms.len())];
    let part = |letter: char| match types.iter().find(|(initial, _)| *initial == letter) {
        Some(&(_, ty)) => expression(u, ty, scope, depth - 1, safety),
        None => letter.to_string(),
    };
    form.chars().map(part).collect()
}

/// The list without each of its items in turn.
pub fn without_each<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|left_out| [&items[..left_out], &items[left_out + 1..]].concat())
}
