//! The instructions of the register machine.

use super::NONE;
use crate::runtime::{Binary, Unary, Val};
use agoracle_syntax::{KindId, Span, Symbol};

/// A register of the running routine. Register 0 is `self`, and the arguments follow it.
pub type Reg = u16;
/// An index into the instructions; until a routine is finished, the number of a label.
pub type Pc = u32;
/// An index into [`Program::units`](super::Program::units).
pub type UnitId = u32;
/// Where a row starts in [`Code::tables`]. A row has an entry for each kind, then one for `null`.
pub type Row = u32;

/// A conditional jump is taken if its test gives `when`. A call's `window` is the register that
/// becomes the callee's register 0, and receives the result; all above it are free.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Op {
    Const { dst: Reg, value: Val },
    Move { dst: Reg, src: Reg },
    Jump { to: Pc },
    /// The backward jump of a loop, which costs steps.
    Loop { to: Pc, cost: u32 },
    /// Compares words, which is right where the constant has one representation.
    JumpConst { a: Reg, value: Val, when: bool, to: Pc },
    JumpEqual { a: Reg, b: Reg, when: bool, to: Pc },
    JumpLess { a: Reg, b: Reg, when: bool, to: Pc },
    JumpKind { node: Reg, row: Row, when: bool, to: Pc },
    /// Moves the head of a list into `item` and drops it from the list, or jumps if there is none.
    Next { item: Reg, list: Reg, to: Pc },
    /// Drops the nodes at the front of a list that the loop after it would reject.
    Seek { list: Reg, key: Reg, row: Row },

    Field { dst: Reg, node: Reg, row: Row },
    /// A field of `self`, whose kind is known to have it there.
    OwnField { dst: Reg, field: u32 },
    Parent { dst: Reg, node: Reg },
    Root { dst: Reg, node: Reg },
    Children { dst: Reg, node: Reg },
    /// The index, in its parent's list, of the node that is being defined.
    Index { dst: Reg },
    /// The list of the input's nodes, in preorder.
    Input { dst: Reg },
    Copy { dst: Reg, node: Reg },
    SortNodes { dst: Reg, whole: Reg },
    GraftArgument { dst: Reg, root: Reg, part: u32 },

    Head { dst: Reg, list: Reg },
    Tail { dst: Reg, list: Reg },
    At { dst: Reg, list: Reg, index: Reg },
    /// Of a list or a map.
    Length { dst: Reg, list: Reg },
    Project { dst: Reg, tuple: Reg, part: u32 },
    Add { dst: Reg, a: Reg, b: Reg },
    AddConst { dst: Reg, a: Reg, value: Val },
    Subtract { dst: Reg, a: Reg, b: Reg },
    Multiply { dst: Reg, a: Reg, b: Reg },
    Singleton { dst: Reg, a: Reg },
    UnionSets { dst: Reg, a: Reg, b: Reg },
    Difference { dst: Reg, a: Reg, b: Reg },
    Unary { dst: Reg, a: Reg, apply: Unary },
    Binary { dst: Reg, a: Reg, b: Reg, apply: Binary },

    /// Notes in `mark` how many parts are waiting to be put together.
    Begin { mark: Reg },
    Push { src: Reg },
    /// Replaces the mark with what the parts pushed since make.
    Finish { mark: Reg, whole: Whole },

    /// A cached attribute without parameters.
    Attribute { window: Reg, node: Reg, unit: UnitId, row: u32, reads_position: bool },
    /// A cached attribute with one parameter.
    Keyed { window: Reg, node: Reg, arg: Reg, unit: UnitId, row: u32, reads_position: bool },
    /// Any attribute or function, with the arguments in place after the window.
    Demand { window: Reg, node: Reg, unit: UnitId },
    /// Hangs a term below the node that is being defined.
    Graft { dst: Reg, term: Reg },
    Return { src: Reg },

    /// Counts a visit to a [`Site`].
    Visit { site: u32 },
    /// Checks whether an equation would read what it read before an edit.
    Replay,
    /// Stands for a routine that needs more registers than there are.
    TooLarge,
    Halt,
}

const _: () = assert!(size_of::<Op>() == 16);

#[derive(Clone, Copy, Debug)]
pub enum Whole {
    List,
    Tuple,
    Term(KindId),
    /// From triples of a target, a contributor and the number of a contribution: the map from
    /// each target to the list of its contributors and numbers, in turn.
    Survey,
}

/// The code of an arm, a function, a collection or its survey.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    pub start: Pc,
    /// In steps.
    pub cost: u32,
    /// Whether `self` is the parent of the node that is being defined.
    pub is_positional: bool,
    pub shortcut: Shortcut,
}

/// How a routine's value may be had without a frame or a slot in the cache.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortcut {
    None,
    Constant(Val),
    /// It is that of the same attribute at the parent, with the same arguments.
    Parent,
}

#[derive(Debug)]
pub struct Code {
    pub ops: Vec<Op>,
    pub routines: Vec<Routine>,
    pub tables: Vec<u32>,
    /// The most that any routine uses.
    pub registers: usize,
    /// Only plain code has any.
    pub sites: Vec<Site>,
}

/// Where a question's frame returns to.
pub const HALT: Pc = 0;
pub const REPLAY: Pc = 1;

impl Op {
    pub fn target(&mut self) -> Option<&mut Pc> {
        match self {
            Op::Jump { to }
            | Op::Loop { to, .. }
            | Op::JumpConst { to, .. }
            | Op::JumpEqual { to, .. }
            | Op::JumpLess { to, .. }
            | Op::JumpKind { to, .. }
            | Op::Next { to, .. } => Some(to),
            _ => None,
        }
    }
}

/// In the row of a search, a kind whose nodes are all rejected. Any other entry is the field to
/// compare with the key, or `NONE` for a kind at which the loop itself must look.
pub const PASS: u32 = NONE - 1;

/// A place in a grammar that an evaluation may reach.
#[derive(Clone, Debug)]
pub struct Site {
    pub kind: SiteKind,
    /// The attribute or function.
    pub owner: Symbol,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SiteKind {
    Arm,
    /// The arm that an `inh` ends with, which nobody wrote.
    CopyArm,
    Function,
    Contribution,
    /// The branches of an `if`, an `and` or an `or`.
    Then,
    Else,
    /// The element of a comprehension.
    Element,
    /// A filter, or the condition of a contribution, was false.
    Rejected,
}
