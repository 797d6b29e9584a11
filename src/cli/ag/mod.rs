//! `eval`, `trace`, `check` and `translate` on `.ag`.

mod eval;
mod trace;

pub use eval::{eval, print_answer};
pub use trace::trace;

use super::args::{CheckArgs, QuestionArgs, TranslateArgs};
use super::output::{Done, Exit, say, usage};
use super::{assignment, classical};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{Diagnostics, Tree, data};
use std::path::Path;
use std::sync::Arc;

pub fn check(args: &CheckArgs, json: bool) -> Done {
    classical::check(&ag::load(&args.grammar)?.into(), args, json)
}

pub fn translate(args: &TranslateArgs, json: bool) -> Done {
    match &*args.to {
        "term" | "json" | "source" => print_input(args, json),
        "aas" => assignment::translate_from_ag(args, json),
        _ => classical::translate(args, json),
    }
}

fn print_input(args: &TranslateArgs, json: bool) -> Done {
    let (grammar, tree) = load(&args.grammar, args.input.as_deref())?;
    let text = match &*args.to {
        "term" => data::term(&grammar.shape, &tree),
        "json" => data::json_tree(&grammar.shape, &tree),
        _ => {
            let printed = grammar.concrete.print(&grammar.shape, &tree);
            printed.ok_or_else(|| usage("the grammar's templates cannot spell this tree"))?.text
        }
    };
    match json && args.to != "json" {
        true => say!("{}", serde_json::json!({ "to": args.to, "text": text })),
        false => say!("{}", text.trim_end_matches('\n')),
    }
    Ok(Exit::Holds)
}

fn load(grammar: &Path, input: Option<&Path>) -> Result<(Arc<Grammar>, Tree), Diagnostics> {
    let grammar = ag::load(grammar)?;
    let input = input.ok_or_else(|| {
        usage("this needs an input after the grammar: a .term or .json tree, or source text")
    })?;
    let tree = data::read_input(&grammar, input)?;
    Ok((grammar.into(), tree))
}

impl QuestionArgs {
    fn load(&self) -> Result<(Arc<Grammar>, Tree), Diagnostics> {
        load(&self.grammar, self.input.as_deref())
    }
}
