//! A reference semantics and test oracle for attribute grammars.
//!
//! Most of agoracle is its command line. This library is for those whose evaluator is in Rust:
//! [`testing`] generates cases for it, and [`parse_case`] makes one by hand.
//!
//! ```
//! use agoracle::testing::{Engine, Outcome, Value, reference};
//!
//! let grammar = "
//!     start Tree;
//!     sort Tree = Leaf | Fork;
//!     node Leaf(value: Int);
//!     node Fork(left: Tree, right: Tree);
//!     syn total: Int { Leaf => value, Fork => left.total + right.total }";
//! let script = "ask / total \n set /left/value 10 \n ask / total";
//! let case = agoracle::parse_case(grammar, "Fork(Leaf(1), Leaf(2))", script)?;
//!
//! let outcomes = reference().run(&case).unwrap().outcomes;
//! assert_eq!(outcomes, [3, 12].map(|total| Outcome::Value(Value::number(total))));
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```
//!
//! Only what this crate names is stable. The `agoracle-*` crates behind it are internal.

pub mod testing;

use agoracle_syntax::{Case, Diagnostics, ag, data};

/// A case from the texts of an `.ag` grammar without imports, a `.term` tree and a script.
/// The error shows the line that is wrong.
pub fn parse_case(
    grammar: &str,
    tree: &str,
    script: &str,
) -> Result<Case, Box<dyn std::error::Error + Send + Sync>> {
    let case = data::parse_case(grammar, tree, script)?;
    match ag::internal_form(&case.grammar) {
        Some(refused) => Err(Diagnostics::from(refused).into()),
        None => Ok(case),
    }
}
