//! The commands on `.iag` and `.ifadl`.

mod check;
mod context;
mod eval;
mod trace;

pub use check::check;
pub use context::ContextOptions;
pub use eval::eval;
pub use trace::trace;

use super::args::TranslateArgs;
use super::output::{Done, Exit, note, say, usage};
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::{self, Subject, print};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use agoracle_translate::indexical::construct;
use std::path::Path;
use std::sync::Arc;

pub fn translate(args: &TranslateArgs, json: bool) -> Done {
    if indexical::is_program(&args.grammar) {
        return Err(usage("an .ifadl program has no other form"));
    } else if args.to != "ifadl" {
        return Err(usage(format!("an .iag grammar translates to `ifadl`, not `{}`", args.to)));
    }
    let Subject::Tree(grammar, tree) = &load(&args.grammar, args.input.as_deref())? else {
        unreachable!("it is named as a grammar")
    };
    let program = match construct(ParseTree { grammar, tree }, args.limits.over(Limits::default()))
    {
        Ok(program) => print::ifadl(&program.expr),
        Err(budget) => {
            note!("limit: the indices of this tree are longer than {} allows", budget.flag());
            return Ok(Exit::Unknown);
        }
    };
    if json {
        say!("{}", serde_json::json!({"to": "ifadl", "text": program}));
    } else {
        say!("{}", program.trim_end());
    }
    Ok(Exit::Holds)
}

fn load(path: &Path, input: Option<&Path>) -> Result<Subject, Diagnostics> {
    if indexical::is_program(path) {
        refuse(&[("an input", input.is_some())], "an .ifadl program")?;
        return Ok(Subject::Program(Arc::new(indexical::load_program(path)?)));
    }
    let grammar = indexical::load_grammar(path)?;
    let missing = Diagnostic::plain(format!("{} needs an input", path.display()))
        .with_help("give source text, or a .term or .json tree, after the grammar");
    let tree = grammar.read_input(input.ok_or(missing)?)?;
    Ok(Subject::Tree(Arc::new(grammar), Arc::new(tree)))
}

/// Fails if something was given that would be ignored.
fn refuse(options: &[(&str, bool)], what: &str) -> Result<(), Diagnostics> {
    let given = options.iter().find(|(_, is_given)| *is_given);
    given.map_or(Ok(()), |(name, _)| Err(usage(format!("{name} does not apply to {what}"))))
}
