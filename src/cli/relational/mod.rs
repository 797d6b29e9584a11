//! What the commands on `.typol` and on `.aas` share.

use super::args::{EvalArgs, TranslateArgs};
use super::output::{Done, Exit, say, usage};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Diagnostic, Diagnostics, Tree, data};
use std::path::Path;

pub fn input(grammar: &Grammar, path: Option<&Path>) -> Result<Tree, Diagnostics> {
    let missing =
        || usage("this needs an input after the grammar: a .term or .json tree, or source text");
    data::read_input(grammar, path.ok_or_else(missing)?)
}

/// Whether the engine is the oracle, which also goes by `other_name`.
pub fn wants_oracle(args: &EvalArgs, other_name: &str) -> Result<bool, Diagnostics> {
    match &*args.engine {
        "fast" => Ok(false),
        name if name == "oracle" || name == other_name => Ok(true),
        name => Err(Diagnostic::plain(format!("unknown engine `{name}`"))
            .with_help(format!("this notation has `fast`, and `oracle`, which is `{other_name}`"))
            .into()),
    }
}

pub fn translated(args: &TranslateArgs, text: &str, json: bool) -> Done {
    match json {
        true => say!("{}", serde_json::json!({ "to": args.to, "text": text })),
        false => say!("{}", text.trim_end()),
    }
    Ok(Exit::Holds)
}

pub fn unknown_form(args: &TranslateArgs, known: &str) -> Diagnostics {
    Diagnostic::plain(format!("this notation has no form `{}`", args.to))
        .with_help(format!("it has {known}"))
        .into()
}

pub fn refuse_input(args: &TranslateArgs) -> Result<(), Diagnostics> {
    match args.input {
        Some(_) => Err(usage(format!("--to {} takes no input", args.to))),
        None => Ok(()),
    }
}
