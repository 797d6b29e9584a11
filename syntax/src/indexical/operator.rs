//! The built-in operators, and how each is written.

use crate::ErrorCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Strict(Strict),
    // Pointwise, but not strict in `eod`.
    And,
    Or,
    IsEod,
    Union,
    // The primitives of section 3.4.
    Index,
    Root,
    Parent,
    NextSib,
    Child,
    First,
    Next,
    Fby,
    Branch,
    Contemp,
    IdIndex,
    Ati,
    // The derived operators of section 3.5 and chapter 6.
    Atn,
    IsRoot,
    IsChild,
    Sibling,
    Asa,
    Globally,
    Tasa,
    Upasa,
    Agg,
    AggScope,
}

/// Pointwise functions that need all their operands, and give `eod` if one is `eod`.
/// An operand of the wrong type is the error `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strict {
    Not,
    Eq,
    Ne,
    /// On numbers, as are the next three.
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    /// On integers, rounding down, as is `Mod`.
    Div,
    Mod,
    Power,
    Negate,
    /// `[a, b]`, and `nil`.
    List,
    Cons,
    /// `index` on the empty list, as is `Tail`.
    Head,
    Tail,
    /// Of two lists.
    Append,
    /// `error`, whose code is `fail`.
    Error,
    // The rest give IFADL the values of `.ag`.
    /// `fail(code, message)`, with one of [`RAISED`] as its code.
    Fail,
    /// `null()`
    Null,
    /// Of any number of operands.
    Tuple,
    /// From a list.
    Set,
    /// From a list of two-part tuples; a later one wins.
    Map,
    /// As a list: a list's, tuple's or set's members, a map's pairs, or a string's characters.
    Elements,
    /// How many `Elements` there are.
    Len,
    /// `nth(x, k)`: one of the `Elements`, from 0. `index` where there is none.
    Nth,
    /// Whether the first value comes before the second in the order that sets are printed in.
    Precedes,
    Floor,
    /// A number as a string.
    Str,
    /// A string of digits as a number, with any sign or decimal point. Else `domain`.
    Number,
    /// A string that holds a string literal, as the string that it stands for. Else `domain`.
    Unquote,
    /// A list of strings as one string.
    Join,
}

/// The codes that `fail` can raise.
pub const RAISED: [ErrorCode; 9] = {
    use ErrorCode::*;
    [Null, NoArm, NoField, Index, NoKey, DivisionByZero, Domain, Fail, Type]
};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Where,
    Asa,
    Fby,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Power,
    At,
    Prefix,
    Atom,
}

impl Level {
    /// How tightly the left and right operands of an infix operator of this level must bind.
    pub fn operands(self) -> (Level, Level) {
        use Level::*;
        match self {
            Asa => (Asa, Fby),
            Fby => (Or, Fby),
            Or => (Or, And),
            And => (And, Not),
            Comparison => (Sum, Sum),
            Sum => (Sum, Product),
            Product => (Product, Power),
            Power => (At, Power),
            At => (At, Prefix),
            Where | Not | Prefix | Atom => (self, self),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Word,
    Prefix(Level),
    Infix(Level),
    /// With its number of arguments, if that is fixed. A definition may take the name over.
    Function(Option<usize>),
    Brackets,
}

const fn function(arity: usize) -> Form {
    Form::Function(Some(arity))
}

const TABLE: &[(Op, &str, Form)] = {
    use self::Strict::*;
    use Form::{Infix, Prefix, Word};
    use Op::Strict as S;
    &[
        (Op::Asa, "asa", Infix(Level::Asa)),
        (Op::Tasa, "tasa", Infix(Level::Asa)),
        (Op::Fby, "fby", Infix(Level::Fby)),
        (Op::Or, "or", Infix(Level::Or)),
        (Op::And, "and", Infix(Level::And)),
        (S(Not), "not", Prefix(Level::Not)),
        (S(Eq), "eq", Infix(Level::Comparison)),
        (S(Ne), "ne", Infix(Level::Comparison)),
        (S(Less), "<", Infix(Level::Comparison)),
        (S(LessOrEqual), "<=", Infix(Level::Comparison)),
        (S(Greater), ">", Infix(Level::Comparison)),
        (S(GreaterOrEqual), ">=", Infix(Level::Comparison)),
        (S(Add), "+", Infix(Level::Sum)),
        (S(Subtract), "-", Infix(Level::Sum)),
        (S(Multiply), "*", Infix(Level::Product)),
        (S(Divide), "/", Infix(Level::Product)),
        (S(Div), "div", Infix(Level::Product)),
        (S(Mod), "mod", Infix(Level::Product)),
        (S(Power), "**", Infix(Level::Power)),
        (Op::Ati, "ati", Infix(Level::At)),
        (Op::Atn, "atn", Infix(Level::At)),
        (Op::Root, "root", Prefix(Level::Prefix)),
        (Op::Parent, "parent", Prefix(Level::Prefix)),
        (Op::NextSib, "nextsib", Prefix(Level::Prefix)),
        (Op::First, "first", Prefix(Level::Prefix)),
        (Op::Next, "next", Prefix(Level::Prefix)),
        (Op::Branch, "branch", Prefix(Level::Prefix)),
        (Op::Contemp, "contemp", Prefix(Level::Prefix)),
        (Op::Upasa, "upasa", Prefix(Level::Prefix)),
        (Op::Globally, "globally", Prefix(Level::Prefix)),
        (S(Negate), "-", Prefix(Level::Prefix)),
        (Op::Index, "index", Word),
        (Op::IdIndex, "idindex", Word),
        (Op::IsRoot, "isroot", Word),
        (S(Error), "error", Word),
        (S(List), "nil", Form::Brackets),
        (Op::IsChild, "ischild", function(1)),
        (Op::Child, "child", function(2)),
        (Op::Sibling, "sibling", function(2)),
        (Op::Agg, "agg", function(3)),
        (Op::AggScope, "aggscope", function(4)),
        (Op::Union, "union", function(2)),
        (Op::IsEod, "iseod", function(1)),
        (S(Cons), "cons", function(2)),
        (S(Head), "head", function(1)),
        (S(Tail), "tail", function(1)),
        (S(Append), "append", function(2)),
        (S(Fail), "fail", function(2)),
        (S(Null), "null", function(0)),
        (S(Tuple), "tuple", Form::Function(None)),
        (S(Set), "set", function(1)),
        (S(Map), "map", function(1)),
        (S(Elements), "elements", function(1)),
        (S(Len), "len", function(1)),
        (S(Nth), "nth", function(2)),
        (S(Precedes), "precedes", function(2)),
        (S(Floor), "floor", function(1)),
        (S(Str), "str", function(1)),
        (S(Number), "number", function(1)),
        (S(Unquote), "unquote", function(1)),
        (S(Join), "join", function(1)),
    ]
};

const KEYWORDS: [&str; 13] = [
    "if", "then", "elseif", "else", "fi", "case", "of", "default", "end", "where", "true", "false",
    "eod",
];

impl From<Strict> for Op {
    fn from(strict: Strict) -> Self {
        Op::Strict(strict)
    }
}

impl Op {
    pub fn all() -> impl Iterator<Item = Op> {
        TABLE.iter().map(|row| row.0)
    }

    fn row(self) -> &'static (Op, &'static str, Form) {
        TABLE.iter().find(|row| row.0 == self).expect("every operator has a row")
    }

    pub fn name(self) -> &'static str {
        self.row().1
    }

    pub fn form(self) -> Form {
        self.row().2
    }

    /// The operators that are spelt so. Only `-` has two.
    pub fn spelt(text: &str) -> impl Iterator<Item = (Op, Form)> {
        TABLE.iter().filter(move |row| row.1 == text).map(|row| (row.0, row.2))
    }

    /// The number of operands, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self.form() {
            Form::Word => Some(0),
            Form::Prefix(_) => Some(1),
            Form::Infix(_) => Some(2),
            Form::Function(arity) => arity,
            Form::Brackets => None,
        }
    }
}

/// Whether a word cannot name an attribute, a variable or a function.
pub fn is_reserved(word: &str) -> bool {
    KEYWORDS.contains(&word) || Op::spelt(word).any(|(_, form)| !matches!(form, Form::Function(_)))
}
