//! The functions of Saiga's functional layer. Each engine implements them for itself.

use crate::{KindId, Sort};

/// All are strict. Where one can fail, its error code is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Primitive {
    Not,
    /// Structural, with nodes by identity.
    Equal,
    /// On ordered types: numbers by size, `false` first, strings by code point, lists and tuples
    /// by their first difference.
    Less,
    LessOrEqual,
    Add,
    Subtract,
    Multiply,
    /// Exact. `division-by-zero`.
    Divide,
    /// On integers, rounding down. `division-by-zero`.
    Div,
    /// On integers, with the divisor's sign. `division-by-zero`.
    Mod,
    Negate,
    /// `domain` for a fractional exponent, `division-by-zero` for a negative power of 0. 0 ** 0 is 1.
    Power,
    Floor,
    /// Of two lists, or two strings.
    Append,
    /// Of two sets, or two maps; the right map's entries win.
    Union,
    Intersect,
    Difference,
    /// Item, then a list, a set, or a map whose keys count.
    In,
    /// Of a list, a set, a map, or a string in code points.
    Len,
    /// `index` on an empty list, as are `Tail`, `Min` and `Max`.
    Head,
    Tail,
    /// List, then index from 0. `index`.
    At,
    /// Map, then key. `no-key`.
    Lookup,
    /// A part of a tuple, from 0.
    Project(u32),
    /// Of any number of operands.
    List,
    /// Of any number of operands.
    Tuple,
    /// From a list.
    Set,
    /// From a list of pairs; a later pair wins.
    Map,
    /// The set of a map's keys.
    Keys,
    /// The ascending list of a list's or set's elements, or of a map's pairs by key.
    Sorted,
    Min,
    Max,
    Sum,
    All,
    Any,
    /// A list of lists, joined.
    Concat,
    /// A list of strings, joined.
    Join,
    /// The union of a list of sets.
    UnionAll,
    /// A number as `-3` or `9/4`.
    Show,
    /// A string's code points, each as a string.
    Chars,
    /// `fail`, with the operand as its message.
    Fail,
    /// Whether a node is of one of these kinds; false for `null`.
    Is(Sort),
    /// The `Term` of this kind with the operands as its fields. `bad-term` where a child is of the
    /// wrong sort, or is absent and not optional, or a `[T]+` is empty.
    Construct(KindId),
    /// The `Term` of a node and its descendants, without grafts; the absent term for `null`.
    Copy,
}

impl Primitive {
    /// The stable spelling.
    pub fn name(&self) -> &'static str {
        use Primitive::*;
        match self {
            Not => "not",
            Equal => "equal",
            Less => "lt",
            LessOrEqual => "le",
            Add => "add",
            Subtract => "subtract",
            Multiply => "multiply",
            Divide => "divide",
            Div => "div",
            Mod => "mod",
            Negate => "negate",
            Power => "power",
            Floor => "floor",
            Append => "append",
            Union => "union",
            Intersect => "intersect",
            Difference => "difference",
            In => "in",
            Len => "len",
            Head => "head",
            Tail => "tail",
            At => "at",
            Lookup => "lookup",
            Project(_) => "project",
            List => "list",
            Tuple => "tuple",
            Set => "set",
            Map => "map",
            Keys => "keys",
            Sorted => "sorted",
            Min => "min",
            Max => "max",
            Sum => "sum",
            All => "all",
            Any => "any",
            Concat => "concat",
            Join => "join",
            UnionAll => "union_all",
            Show => "str",
            Chars => "chars",
            Fail => "fail",
            Is(_) => "is",
            Construct(_) => "construct",
            Copy => "copy",
        }
    }
}
