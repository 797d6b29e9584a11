//! The commands on classical grammars.

mod check;
mod survey;

pub use check::{CheckOptions, check};

use super::args::TranslateArgs;
use super::output::{Done, Exit, say, usage};
use agoracle_evaluator::treewalk::{IoGraphs, Tables};
use agoracle_oracle::Engine;
use agoracle_oracle::classical::{
    Knuth, Plans, Schemes, not_absolutely_noncircular, too_many_states,
};
use agoracle_syntax::ag::{self, Grammar, ast::DeclKind};
use agoracle_syntax::classical::{Classical, Productions};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use agoracle_translate::classical::iag;
use serde_json::json;
use std::sync::Arc;

pub fn translate(args: &TranslateArgs, json: bool) -> Done {
    let (form, limits) = (&*args.to, args.limits.over(Limits::default()));
    if !["iag", "plans", "schemes"].contains(&form) {
        let help = "it has iag, plans, schemes and aas, and an input has term, json and source";
        return Err(Diagnostic::plain(format!("an .ag grammar has no form `{form}`"))
            .with_help(help)
            .into());
    }
    if args.input.is_some() {
        return Err(usage(format!("--to {form} is for the whole grammar, and takes no input")));
    }
    let grammar = Arc::new(ag::load(&args.grammar)?);
    need_a_tree(&grammar)?;
    let classical = Arc::new(Classical::of(&grammar)?);
    let text = match form {
        "iag" => iag::translate(&classical, false)?.text,
        "schemes" => Schemes::new(&classical, limits)?.text(),
        _ => plans(&classical, limits)?,
    };
    match json {
        true => say!("{}", json!({"to": form, "text": text})),
        false => say!("{}", text.trim_end()),
    }
    Ok(Exit::Holds)
}

/// Without one, every claim about all trees would hold and mean nothing.
pub fn need_a_tree(grammar: &Grammar) -> Result<(), Diagnostic> {
    if !Productions::of_shape(&grammar.shape).productions.is_empty() {
        return Ok(());
    }
    let start = grammar.module.decls.iter().find(|decl| matches!(decl.kind, DeclKind::Start(_)));
    let span = start.map(|decl| decl.span.clone()).unwrap_or_default();
    let message = format!("`{}` has no finite tree", grammar.shape.start.name);
    Err(Diagnostic::new(&span, message).with_help("add a kind that needs no child of its own sort"))
}

fn plans(classical: &Classical, limits: Limits) -> Result<String, Diagnostic> {
    let grammar = Productions::of(classical);
    let io = IoGraphs::of(&grammar);
    if io.circular_production(&grammar).is_some() {
        return Err(not_absolutely_noncircular(classical, "treewalk plans"));
    }
    Ok(Tables::construct(&grammar, &io, limits.steps)
        .ok_or_else(too_many_states)?
        .listing(&grammar))
}

/// `knuth`, `treewalk` or `schemes`, or why it cannot run the grammar.
pub fn engine(
    name: &str,
    grammar: &Arc<Grammar>,
    seed: u64,
    limits: Limits,
) -> Result<Box<dyn Engine>, Diagnostics> {
    let classical = || Classical::of(grammar).map(Arc::new);
    Ok(match name {
        "knuth" => Box::new(Knuth { classical: classical()?, seed, limits }),
        "treewalk" => Box::new(Plans::new(&classical()?, limits)?),
        "schemes" => Box::new(Schemes::new(&classical()?, limits)?),
        _ => {
            let problem = Diagnostic::plain(format!("there is no engine `{name}` for .ag"));
            return Err(problem
                .with_help("there are fast, oracle, knuth, treewalk and schemes")
                .into());
        }
    })
}
