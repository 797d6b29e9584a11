//! A JastAdd project.

use super::{Ag, Notation};
use crate::cli::args::{CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, choose};
use crate::cli::output::{Done, Exit, note, say, usage};
use crate::cli::print;
use crate::cli::project::{open, refuse_limits};
use crate::cli::translated::{Translated, name_in};
use agoracle_conformance::project::Sources;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Diagnostics, Tree};
use agoracle_translate::jastadd::Request;
use std::path::Path;
use std::sync::Arc;

pub struct JastAdd;

impl Notation for JastAdd {
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn flags(&self) -> &'static [&'static str] {
        &["why", "steps", "cache", "functions", "html"]
    }

    fn trace(&self, args: &TraceArgs, json: bool) -> Done {
        if args.question.attr.is_none() {
            return Err(usage("`trace` follows one question: name its attribute with --attr"));
        }
        Ag.trace(args, json)
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let asked = &args.question;
        if args.why || args.html.is_some() {
            return Ag.eval(args, json);
        }
        refuse_limits(asked.limits)?;
        if args.engine != "fast" {
            return Err(usage("a project is its own engine, so --engine is not for it"));
        }
        let input = input(asked)?;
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
        let sources = Sources::find(&args.grammar)?;
        let translation = sources.translate(&Request::default());
        if sources.lack().is_some() && !json {
            print::project::translation(&translation);
        }
        let summary = open(&args.grammar, Vec::new(), true)?.summary();
        if json {
            let mut report = serde_json::to_value(&summary).expect("a summary has string keys");
            report["translation"] = print::project::translation_json(&translation);
            say!("{report}");
        } else {
            print::project::summary(&summary);
            print::project::translation(&translation);
        }
        Ok(if summary.open.is_some() { Exit::Unknown } else { Exit::Holds })
    }
}

fn input(asked: &QuestionArgs) -> Result<&Path, Diagnostics> {
    asked
        .input
        .as_deref()
        .ok_or_else(|| usage("name an input: a .term or .json tree, or source text"))
}

/// What the question needs as a grammar, its input, and how the check of the translation ended.
pub fn load(asked: &QuestionArgs) -> Result<(Arc<Grammar>, Tree, Exit), Diagnostics> {
    let wanted = &Vec::from_iter(asked.attr.as_deref().map(name_in));
    let (input, translated) = (
        input(asked)?,
        Translated::open(&asked.grammar, &Request { wanted, ..Request::default() })?,
    );
    let tree = translated.input(input)?;
    let (translation, check) = translated.check(vec![tree.clone()], None)?;
    if !translation.positions.is_empty() {
        note!("note: in the translation, every source position is 0");
    }
    Ok((translation.grammar, tree, check.tell()))
}

pub fn translate_project(args: &TranslateArgs, json: bool) -> Done {
    choose("form", &args.to, &[("ag", ())])?;
    args.refuse_input()?;
    refuse_limits(args.limits)?;
    let (translation, check) =
        Translated::open(&args.grammar, &Request { wanted: &args.attr, ..Request::default() })?
            .check(Vec::new(), args.cases)?;
    let text = translation.text()?;
    if json {
        say!("{}", serde_json::json!({ "to": "ag", "text": text, "check": check.json }));
        return Ok(check.exit());
    }
    say!("{}", text.trim_end());
    Ok(check.tell())
}
