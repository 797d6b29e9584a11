//! The four ways in which a question can end, and the budgets that make sure it does.

use crate::{NodeRef, Symbol, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Value(Value),
    /// Proven divergence. The chain starts and ends with the occurrence that demands itself;
    /// it is empty where an engine cannot tell.
    Cycle(Vec<Occurrence>),
    /// A defined failure. The message is for people, and is never compared.
    Error(ErrorCode, String),
    /// Unknown: never agreement, and never disagreement.
    Limit(Budget),
}

impl Outcome {
    /// `value`, `cycle`, `error` or `limit`.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Cycle(_) => "cycle",
            Outcome::Error(..) => "error",
            Outcome::Limit(_) => "limit",
        }
    }

    /// Whether two outcomes are the same, or `None` if either is a limit.
    /// Chains and messages do not count, nor does a code that an engine could not tell.
    pub fn agrees_with(&self, other: &Outcome) -> Option<bool> {
        Some(match (self, other) {
            (Outcome::Limit(_), _) | (_, Outcome::Limit(_)) => return None,
            (Outcome::Value(left), Outcome::Value(right)) => left == right,
            (Outcome::Cycle(_), Outcome::Cycle(_)) => true,
            (Outcome::Error(left, _), Outcome::Error(right, _)) => {
                left == right || [left, right].contains(&&ErrorCode::Unspecified)
            }
            _ => false,
        })
    }
}

/// A link in a chain of demands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// The attribute, function or variable.
    pub name: Symbol,
    /// `None` for a function, and for notations whose contexts are not nodes.
    pub node: Option<NodeRef>,
    pub args: Vec<Value>,
    /// The printed context of an indexical demand.
    pub context: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ErrorCode {
    /// A field or attribute of `null`.
    Null,
    NoArm,
    /// A field of a node whose kind does not have it.
    NoField,
    /// An index out of range, or `head`, `tail`, `min` or `max` of an empty list.
    Index,
    NoKey,
    DivisionByZero,
    /// An operand outside what the operator is defined on, such as a fractional exponent.
    Domain,
    /// `fail(..)`, or IFADL's `error`.
    Fail,
    /// A built tree that does not fit the node declarations.
    BadTerm,
    NotMonotone,
    /// An operand of the wrong type, in a notation without static types.
    Type,
    NoProof,
    NoAssignment,
    /// An outside evaluator's error, which carries no code of ours.
    Unspecified,
}

impl ErrorCode {
    #[rustfmt::skip]
    pub(crate) const ALL: [ErrorCode; ErrorCode::Unspecified as usize + 1] = {
        use ErrorCode::*;
        [
            Null, NoArm, NoField, Index, NoKey, DivisionByZero, Domain, Fail, BadTerm, NotMonotone,
            Type, NoProof, NoAssignment, Unspecified,
        ]
    };

    /// The stable spelling.
    pub fn name(self) -> &'static str {
        match self {
            ErrorCode::Null => "null",
            ErrorCode::NoArm => "no-arm",
            ErrorCode::NoField => "no-field",
            ErrorCode::Index => "index",
            ErrorCode::NoKey => "no-key",
            ErrorCode::DivisionByZero => "division-by-zero",
            ErrorCode::Domain => "domain",
            ErrorCode::Fail => "fail",
            ErrorCode::BadTerm => "bad-term",
            ErrorCode::NotMonotone => "not-monotone",
            ErrorCode::Type => "type",
            ErrorCode::NoProof => "no-proof",
            ErrorCode::NoAssignment => "no-assignment",
            ErrorCode::Unspecified => "unspecified",
        }
    }
}

/// Which of the [`Limits`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Budget {
    Steps,
    Depth,
    Size,
    Bits,
    Nesting,
}

impl Budget {
    pub(crate) const ALL: [Budget; Budget::Nesting as usize + 1] =
        [Budget::Steps, Budget::Depth, Budget::Size, Budget::Bits, Budget::Nesting];

    pub fn name(self) -> &'static str {
        match self {
            Budget::Steps => "steps",
            Budget::Depth => "depth",
            Budget::Size => "size",
            Budget::Bits => "bits",
            Budget::Nesting => "nesting",
        }
    }

    /// The command-line flag that raises this budget.
    pub fn flag(self) -> String {
        format!("--max-{}", self.name())
    }
}

/// What one question may use. Engines count work in their own units, so one may answer where
/// another runs out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Work. Building or comparing a value costs in proportion to its size, so this bounds
    /// memory too.
    pub steps: u64,
    /// Demands in progress at once.
    pub depth: usize,
    /// Elements of one list, set or map, bytes of one string, nodes of one built tree.
    pub size: usize,
    /// Bits of one numerator or denominator.
    pub bits: usize,
    /// Values within values, and grafts on grafts.
    pub nesting: usize,
}

impl Limits {
    /// For searches, which try many small cases and should not linger on one.
    pub const SEARCH: Limits =
        Limits { steps: 200_000, depth: 5_000, size: 5_000, bits: 1_024, nesting: 20 };
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            steps: 200_000_000,
            depth: 10_000_000,
            size: 20_000_000,
            bits: 1 << 22,
            nesting: 1_000,
        }
    }
}
