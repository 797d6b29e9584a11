//! A JastAdd project.

use super::Notation;
use crate::cli::args::{CheckArgs, EvalArgs};
use crate::cli::output::{Done, Exit, note, say, usage};
use crate::cli::print;
use crate::cli::project::{open, refuse_limits};
use agoracle_syntax::data::Scope;

pub struct JastAdd;

impl Notation for JastAdd {
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let asked = &args.question;
        refuse_limits(asked.limits)?;
        if args.engine != "fast" {
            return Err(usage("a project is its own engine, so --engine is not for it"));
        }
        let input = asked
            .input
            .as_ref()
            .ok_or_else(|| usage("name an input: a .term or .json tree, or source text"))?;
        let project = open(&asked.grammar, Vec::from_iter(asked.attr.clone()), false)?;
        let evaluated = project.eval(input, asked.attr.as_deref(), asked.at.as_deref())?;
        for (question, outcome) in &evaluated.answers {
            print::answer(
                Scope::of_tree(project.shape(), &evaluated.tree),
                question,
                outcome,
                json,
            );
        }
        evaluated.notes.iter().for_each(|line| note!("note: {line}"));
        if evaluated.answers.is_empty() {
            note!("note: there was nothing to answer");
            return Ok(Exit::Unknown);
        }
        Ok(Exit::of_outcomes(evaluated.answers.iter().map(|(_, outcome)| outcome)))
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        refuse_limits(args.limits)?;
        let summary = open(&args.grammar, Vec::new(), true)?.summary();
        match json {
            true => say!("{}", serde_json::to_string(&summary).expect("a summary has string keys")),
            false => print::project::summary(&summary),
        }
        Ok(if summary.open.is_some() { Exit::Unknown } else { Exit::Holds })
    }
}
