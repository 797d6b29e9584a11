//! `fuzz`, `replay` and `merge`.

use super::output::{Done, usage};

#[derive(clap::Args)]
pub struct FuzzArgs {}

pub fn fuzz(_args: &FuzzArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

#[derive(clap::Args)]
pub struct ReplayArgs {}

pub fn replay(_args: &ReplayArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

#[derive(clap::Args)]
pub struct MergeArgs {}

pub fn merge(_args: &MergeArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
