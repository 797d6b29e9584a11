//! The bound on how deep a text may nest.

use super::tokens::{Input, Parsed, here};
use crate::Diagnostic;

/// The greatest height of an expression, a type or a template. All that walks them recurses.
pub const MOST_NESTED: usize = 1_000;

/// Runs a parser one level further in.
pub(super) fn nested<T>(
    input: &mut Input,
    parser: impl FnOnce(&mut Input) -> Parsed<T>,
) -> Parsed<T> {
    let outside = input.state.deepest;
    input.state.deepest = input.state.depth;
    input.state.depth += 1;
    deepen(input)?;
    let parsed = stacker::maybe_grow(128 << 10, 4 << 20, || parser(input));
    input.state.depth -= 1;
    input.state.deepest = input.state.deepest.max(outside);
    parsed
}

/// Notes that all of the operand so far has become part of a larger one.
pub(super) fn deepen(input: &mut Input) -> Parsed<()> {
    input.state.deepest += 1;
    if input.state.deepest <= MOST_NESTED {
        return Ok(());
    }
    let error =
        Diagnostic::new(&here(input), format!("this is nested more than {MOST_NESTED} deep"));
    Err(error.with_help("move a part of it into a `fun`").into())
}
