//! Whether a grammar's properties hold. Each is a [`Pair`](crate::Pair) of the property and `true`,
//! so the searches that compare two grammars serve it.

mod arguments;
mod claim;
mod implementation;
mod premises;
mod replay;
mod report;
#[cfg(test)]
mod tests;
mod watcher;

pub use agoracle_evaluator::demand::Wanted;
pub use claim::{Claim, Claims};
pub use implementation::{Implementation, Refusal, Session};
pub use replay::{case_file, replayed};
pub use report::{Checked, Refutation, Verdict};
