//! `conform` and `serve`.

use super::output::{Done, usage};

#[derive(clap::Args)]
pub struct ConformArgs {}

pub fn conform(_args: &ConformArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

#[derive(clap::Args)]
pub struct ServeArgs {}

pub fn serve(_args: &ServeArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
