//! `equiv`.

use super::output::{Done, usage};

#[derive(clap::Args)]
pub struct EquivArgs {}

pub fn equiv(_args: &EquivArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
