//! The functions of Saiga's functional layer: the name, notation and type of each, in one table.
//! Each engine implements them for itself.

use super::ast::Operator;
use super::ty::Ty;
use crate::{Field, KindId, Shape, Sort};
use Spelling::{Call, Infix, Own};
use Ty::{Bool, Int, Literal, Name, Never, Node, Rat, Str, Term};

/// How a grammar writes a primitive. Where several share a spelling, the operands' types choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Infix(Operator),
    Call(&'static str),
    /// It has syntax of its own, such as `e[i]`.
    Own,
}

/// A row has the variant, its name in the protocol, its spelling, what it takes in the words of a
/// message, and the type of its result for those of its operands.
macro_rules! primitives {
    (@plain $variant:ident) => { Some(Primitive::$variant) };
    (@plain $variant:ident $payload:ty) => { None };
    ($shape:ident; $(
        $(#[$doc:meta])*
        $variant:ident $(($binding:ident: $payload:ty))? $name:literal $spelling:expr,
        $takes:literal $operands:pat => $result:expr;
    )*) => {
        /// All are strict. Where one can fail, its error code is given.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Primitive {
            $($(#[$doc])* $variant $(($payload))?,)*
        }

        impl Primitive {
            /// All that carry no data.
            pub fn plain() -> impl Iterator<Item = Primitive> {
                [$(primitives!(@plain $variant $($payload)?)),*].into_iter().flatten()
            }

            /// The stable spelling.
            pub fn name(&self) -> &'static str {
                match self { $(Primitive::$variant { .. } => $name,)* }
            }

            #[doc(hidden)]
            pub fn spelling(&self) -> Spelling {
                match self { $(Primitive::$variant { .. } => $spelling,)* }
            }

            #[doc(hidden)]
            pub fn takes(&self) -> &'static str {
                match self { $(Primitive::$variant { .. } => $takes,)* }
            }

            /// The least type of the result, if it takes such operands.
            #[doc(hidden)]
            #[allow(unreachable_patterns)]
            pub fn result(&self, $shape: &Shape, operands: &[Ty]) -> Option<Ty> {
                match (self, operands) {
                    $((Primitive::$variant $(($binding))?, $operands) => $result,)*
                    _ => None,
                }
            }
        }
    };
}

primitives! { shape;
    Not "not" Own,
        "Bool" [Bool | Never] => Some(Bool);
    /// Structural, with nodes by identity.
    Equal "equal" Infix(Operator::Equal),
        "values that can be compared" [a, b] => a.join(b)?.is_comparable().then_some(Bool);
    /// On ordered types: numbers by size, `false` first, strings by code point, lists and tuples
    /// by their first difference.
    Less "lt" Infix(Operator::Less),
        "values with an order" [a, b] => a.join(b)?.is_ordered().then_some(Bool);
    LessOrEqual "le" Infix(Operator::LessOrEqual),
        "values with an order" [a, b] => a.join(b)?.is_ordered().then_some(Bool);
    Add "add" Infix(Operator::Add),
        "a number" [a, b] => number(a, b);
    Subtract "subtract" Infix(Operator::Subtract),
        "a number" [a, b] => number(a, b);
    Multiply "multiply" Infix(Operator::Multiply),
        "a number" [a, b] => number(a, b);
    /// Exact. `division-by-zero`.
    Divide "divide" Infix(Operator::Divide),
        "a number" [a, b] => number(a, b).and(Some(Rat));
    /// On integers, rounding down. `division-by-zero`.
    Div "div" Infix(Operator::Div),
        "Int" [Int | Never, Int | Never] => Some(Int);
    /// On integers, with the divisor's sign. `division-by-zero`.
    Mod "mod" Infix(Operator::Mod),
        "Int" [Int | Never, Int | Never] => Some(Int);
    Negate "negate" Own,
        "a number" [a] => number(a, a);
    /// `domain` for a fractional exponent, `division-by-zero` for a negative power of 0. 0 ** 0 is 1.
    Power "power" Infix(Operator::Power),
        "a number" [a, b] => number(a, b).and(Some(Rat));
    Floor "floor" Call("floor"),
        "a number" [Int | Rat | Never] => Some(Int);
    /// Of two lists, or two strings.
    Append "append" Infix(Operator::Append),
        "a list or a string" [a, b] => match a.join(b)? {
            Str | Literal => Some(Str),
            both => both.item().and(Some(both)),
        };
    /// Of two sets, or two maps; the right map's entries win.
    Union "union" Infix(Operator::Union),
        "a set or a map" [a, b] => a.join(b).filter(|both| is_set(both) || both.entry().is_some());
    Intersect "intersect" Infix(Operator::Intersect),
        "a set" [a, b] => a.join(b).filter(is_set);
    Difference "difference" Infix(Operator::Subtract),
        "a set" [a, b] => a.join(b).filter(is_set);
    /// Item, then a list, a set, or a map whose keys count.
    In "in" Infix(Operator::In),
        "a list, a set or a map" [a, b] => a.join(&b.key()?)?.is_comparable().then_some(Bool);
    /// Of a list, a set, a map, or a string in code points.
    Len "len" Call("len"),
        "a list, a set, a map or a string" [a] => (a.fits(&Str) || a.key().is_some()).then_some(Int);
    /// `index` on an empty list, as are `Tail`, `Min` and `Max`.
    Head "head" Call("head"),
        "a list" [a] => a.item();
    Tail "tail" Call("tail"),
        "a list" [a] => a.item().map(Ty::list);
    /// List, then index from 0. `index`.
    At "at" Own,
        "a list" [a, b] => a.item().filter(|_| b.fits(&Int) || *a == Never);
    /// Map, then key. `no-key`.
    Lookup "lookup" Own,
        "a map" [a, b] => a.entry().and_then(|(key, value)| {
            key.join(b)?.is_comparable().then_some(value)
        });
    /// A part of a tuple, from 0. Only agoracle's own engines are asked for a part of the root of
    /// a graft, which is an argument that it was built for.
    Project(part: u32) "project" Own,
        "a tuple" [a] => match a {
            Ty::Tuple(parts) => parts.get(*part as usize).cloned(),
            other => (*other == Never).then_some(Never),
        };
    /// Of any number of operands.
    List "list" Own,
        "values of one type" all => all.iter().try_fold(Never, |a, b| a.join(b)).map(Ty::list);
    /// Of any number of operands.
    Tuple "tuple" Own,
        "any values" all => Some(Ty::tuple(all.iter().cloned()));
    /// From a list.
    Set "set" Call("set"),
        "a list" [a] => a.item().filter(Ty::is_comparable).map(Ty::set);
    /// From a list of pairs; a later pair wins.
    Map "map" Call("map"),
        "a list of pairs" [a] => match a.item().filter(Ty::is_comparable)? {
            Ty::Tuple(pair) if pair.len() == 2 => Some(Ty::map(pair[0].clone(), pair[1].clone())),
            other => (other == Never).then(|| Ty::map(Never, Never)),
        };
    /// The set of a map's keys.
    Keys "keys" Call("keys"),
        "a map" [a] => a.entry().map(|(key, _)| if *a == Never { Never } else { Ty::set(key) });
    /// The ascending list of a list's or set's elements, or of a map's pairs by key. Only
    /// agoracle's own engines are asked to sort nodes.
    Sorted "sorted" Call("sorted"),
        "a list, a set or a map" [a] => a.key().filter(Ty::is_ordered).and(a.listed()).map(Ty::list);
    Min "min" Call("min"),
        "a list" [a] => a.item().filter(Ty::is_ordered);
    Max "max" Call("max"),
        "a list" [a] => a.item().filter(Ty::is_ordered);
    Sum "sum" Call("sum"),
        "a list of numbers" [a] => number(&a.item()?, &Int);
    All "all" Call("all"),
        "[Bool]" [a] => a.item()?.fits(&Bool).then_some(Bool);
    Any "any" Call("any"),
        "[Bool]" [a] => a.item()?.fits(&Bool).then_some(Bool);
    /// A list of lists, joined.
    Concat "concat" Call("concat"),
        "a list of lists" [a] => a.item()?.item().map(Ty::list);
    /// A list of strings, joined.
    Join "join" Call("concat"),
        "a list of strings" [a] => a.item()?.fits(&Str).then_some(Str);
    /// The union of a list of sets.
    UnionAll "union_all" Call("union"),
        "a list of sets" [a] => a.item().filter(is_set)?.key().map(Ty::set);
    /// A number as `-3` or `9/4`.
    Show "str" Call("str"),
        "a number" [Int | Rat | Never] => Some(Str);
    /// A string's code points, each as a string.
    Chars "chars" Call("chars"),
        "a string" [Str | Literal | Never] => Some(Ty::list(Str));
    /// `fail`, with the operand as its message.
    Fail "fail" Call("fail"),
        "a string" [Str | Name | Literal | Never] => Some(Never);
    /// Whether a node is of one of these kinds; false for `null`.
    Is(_sort: Sort) "is" Own,
        "Node" [Node | Never] => Some(Bool);
    /// The `Term` of this kind with the operands as its fields. `bad-term` where a child is of the
    /// wrong sort, or is absent and not optional, or a `[T]+` is empty.
    Construct(kind: KindId) "construct" Own,
        "the fields of its kind" all => {
            let fields = &shape.kind(*kind).fields;
            let fit = all.iter().zip(fields).all(|(given, field)| given.fits(&built_from(field)));
            (fit && all.len() == fields.len()).then_some(Term)
        };
    /// The `Term` of a node and its descendants, without grafts; the absent term for `null`.
    Copy "copy" Call("copy"),
        "Node" [Node | Never] => Some(Term);
}

impl Spelling {
    /// In the order in which they are tried.
    pub fn primitives(self) -> impl Iterator<Item = Primitive> {
        Primitive::plain().filter(move |primitive| primitive.spelling() == self)
    }
}

/// What a constructor takes for a field.
pub fn built_from(field: &Field) -> Ty {
    match field.sort() {
        Some(_) if field.arity.is_list() => Ty::list(Term),
        Some(_) => Term,
        None => field.into(),
    }
}

fn number(a: &Ty, b: &Ty) -> Option<Ty> {
    a.join(b).filter(|both| both.fits(&Rat))
}

fn is_set(ty: &Ty) -> bool {
    matches!(ty, Ty::Set(_) | Never)
}
