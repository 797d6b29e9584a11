//! The commands on classical grammars.

use super::output::{Done, usage};
use agoracle_syntax::{Diagnostics, Limits, ag::Grammar};

#[derive(clap::Args)]
pub struct CheckOptions {}

pub fn translate(_args: &super::args::TranslateArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

/// All of `check`'s report on a grammar that is well typed.
pub fn check(_: &std::sync::Arc<Grammar>, _: &super::args::CheckArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

/// `knuth`, `treewalk` or `schemes`, or why it cannot run the grammar.
pub fn engine(
    _name: &str,
    _grammar: &std::sync::Arc<Grammar>,
    _seed: u64,
    _limits: Limits,
) -> Result<Box<dyn agoracle_oracle::Engine>, Diagnostics> {
    Err(usage("not available"))
}
