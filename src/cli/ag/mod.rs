//! `eval`, `trace` and `check` on `.ag`.

use super::output::{Done, usage};

pub fn eval(_args: &super::args::EvalArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn trace(_args: &super::args::TraceArgs, _json: bool) -> Done {
    Err(usage("not available"))
}

pub fn check(_args: &super::args::CheckArgs, _json: bool) -> Done {
    Err(usage("not available"))
}
