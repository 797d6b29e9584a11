//! The values and primitives that the optimized engines share. The oracle has its own.

mod compare;
mod convert;
mod heap;
mod list;
mod map;
mod number;
mod primitive;
mod set;
mod val;

pub use heap::{Comparisons, Heap, Watermark};
pub use primitive::{Binary, Operation, Unary};
pub use val::{Node, Tag, Val};

use agoracle_syntax::{Budget, ErrorCode};

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stop {
    Cycle,
    Error(ErrorCode),
    Limit(Budget),
}

/// A few values, held outside the heap.
pub type Cells = smallvec::SmallVec<[Val; 8]>;

pub type Result<T = Val> = std::result::Result<T, Stop>;
