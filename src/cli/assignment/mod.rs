//! The commands on `.aas`.

use super::output::{Done, usage};

#[derive(clap::Args)]
pub struct EvalOptions {}

pub fn eval(_args: &super::args::EvalArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn trace(_args: &super::args::TraceArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn check(_args: &super::args::CheckArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn translate(_args: &super::args::TranslateArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn translate_from_ag(_args: &super::args::TranslateArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
