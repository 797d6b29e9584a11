//! `fmt`, `examples` and `completions`.

use super::output::{Done, usage};

#[derive(clap::Args)]
pub struct FmtArgs {}

pub fn fmt(_args: &FmtArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

#[derive(clap::Args)]
pub struct ExamplesArgs {}

pub fn examples(_args: &ExamplesArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

#[derive(clap::Args)]
pub struct CompletionsArgs {}

pub fn completions(_args: &CompletionsArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
