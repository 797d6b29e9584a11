//! The commands on `.typol`.

mod check;

pub use check::check;

use super::args::{EvalArgs, QuestionArgs, TraceArgs, TranslateArgs};
use super::output::{self, Done, Exit, note, say, usage};
use super::relational;
use agoracle_oracle::typol::Constructed;
use agoracle_semantics::typol::{ProofLine, Search};
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::typol::{self, Program};
use agoracle_syntax::{
    Diagnostic, Diagnostics, ErrorCode, Limits, NodeRef, Outcome, Question, Tree, Value,
};
use agoracle_translate::typol::{Form, to_prolog};
use itertools::Itertools;
use serde_json::json;

/// What an answer is called, here and in the constructed grammar.
const RESULT: &str = "result";

/// A proof that is deeper than this is shown with numbers in place of more indentation.
const DEEPEST_INDENT: usize = 40;

fn load(args: &QuestionArgs) -> Result<(Program, Tree, Limits), Diagnostics> {
    let program = typol::load(&args.grammar)?;
    if args.attr.as_ref().is_some_and(|attr| attr != RESULT)
        || args.at.as_ref().is_some_and(|at| at != "/")
    {
        return Err(usage(format!("a .typol program has one question, its goal: `{RESULT}` at /")));
    }
    let tree = relational::input(&program.grammar, args.input.as_deref())?;
    Ok((program, tree, args.limits.over(Limits::default())))
}

pub fn eval(args: &EvalArgs, json: bool) -> Done {
    let wants_oracle = relational::wants_oracle(args, "search")?;
    let (program, tree, limits) = load(&args.question)?;
    let evaluated = match (!wants_oracle).then(|| Constructed::of(&program)) {
        Some(Ok(constructed)) => match constructed.outcome(&tree, limits) {
            // All the answers may be too many where the first is near.
            Outcome::Limit(_) if matches!(constructed.construction.form, Form::Answers(_)) => None,
            outcome => Some(outcome),
        },
        Some(Err(reason)) => {
            note!("note: this program runs by proof search: {reason}");
            None
        }
        None => None,
    };
    if let Some(outcome) =
        evaluated.as_ref().filter(|one| !matches!(one, Outcome::Error(ErrorCode::NoProof, _)))
    {
        return Ok(answer(&program, &tree, outcome, None, json));
    }
    // Only a search can tell which premise failed.
    let mut search = Search::new(&program, &tree, limits);
    let outcome = match (search.outcome(), evaluated) {
        (Outcome::Value(_), Some(_)) => {
            note!(
                "error: proof search finds a proof and the constructed grammar does not, which is a fault of agoracle"
            );
            return Ok(Exit::Finding);
        }
        (stop @ (Outcome::Limit(_) | Outcome::Cycle(_)), Some(_)) => {
            let stop = Scope::new(&program.grammar, &tree).outcome_text(&stop);
            let message = format!("the search for the premise that fails was cut short ({stop})");
            return Ok(answer(
                &program,
                &tree,
                &Outcome::Error(ErrorCode::NoProof, message),
                None,
                json,
            ));
        }
        (searched, _) => searched,
    };
    Ok(answer(&program, &tree, &outcome, Some(&search), json))
}

fn answer(
    program: &Program,
    tree: &Tree,
    outcome: &Outcome,
    search: Option<&Search>,
    json: bool,
) -> Exit {
    let scope = Scope::new(&program.grammar, tree);
    let question =
        Question { at: NodeRef::Input(Tree::ROOT), attr: RESULT.into(), args: Vec::new() };
    let failure =
        search.and_then(Search::failure).filter(|_| matches!(outcome, Outcome::Error(..)));
    match outcome {
        _ if json => {
            let mut line = scope.answer_json(&question, outcome);
            if let Some(failure) = failure {
                let rule = &program.rules[failure.rule];
                let written = &rule.written[failure.premise];
                let (at, place) = (scope.path(&failure.at), written.span.to_string());
                line["failed"] =
                    json!({"rule": rule.name, "premise": written.text, "at": at, "place": place});
            }
            say!("{line}");
        }
        Outcome::Value(value) => {
            say!("{} = {}", scope.question_text(&question), scope.value_text(value))
        }
        other => say!("{}: {}", scope.question_text(&question), scope.outcome_text(other)),
    }
    Exit::of_outcomes([outcome])
}

pub fn trace(args: &TraceArgs, json: bool) -> Done {
    let (program, tree, limits) = load(&args.question)?;
    let mut search = Search::new(&program, &tree, limits);
    let outcome = search.outcome();
    let proof = if matches!(outcome, Outcome::Value(_)) { search.proof() } else { Vec::new() };
    let scope = Scope::new(&program.grammar, &tree);
    for line in proof.iter().take_while(|_| !output::is_closed()) {
        say!(
            "{}",
            if json {
                line_json(&program, &scope, line)
            } else {
                line_text(&program, &scope.brief(), line)
            }
        );
    }
    Ok(answer(&program, &tree, &outcome, Some(&search), json))
}

fn line_json(program: &Program, scope: &Scope, line: &ProofLine) -> String {
    let value = |value: &Option<Value>| {
        value.as_ref().map_or(json!({"unbound": true}), |value| scope.value_json(value))
    };
    let line = json!({
        "depth": line.depth,
        "rule": program.rules[line.rule].name,
        "inherited": line.inherited.iter().map(value).collect_vec(),
        "subject": value(&line.subject),
        "synthesized": line.synthesized.iter().map(value).collect_vec(),
    });
    line.to_string()
}

fn line_text(program: &Program, scope: &Scope, line: &ProofLine) -> String {
    let value =
        |value: &Option<Value>| value.as_ref().map_or("_".into(), |value| scope.value_text(value));
    let mut text = "  ".repeat(line.depth.min(DEEPEST_INDENT));
    if line.depth > DEEPEST_INDENT {
        text += &format!("[{}] ", line.depth);
    }
    text += &format!("({}) ", program.rules[line.rule].name);
    if !line.inherited.is_empty() {
        text += &format!("{} ", line.inherited.iter().map(value).format(", "));
    }
    text += &format!("|- {}", value(&line.subject));
    if !line.synthesized.is_empty() {
        text += &format!(" : {}", line.synthesized.iter().map(value).format(", "));
    }
    text
}

pub fn translate(args: &TranslateArgs, json: bool) -> Done {
    let program = typol::load(&args.grammar)?;
    let text = match &*args.to {
        "ag" => {
            relational::refuse_input(args)?;
            let constructed = Constructed::of(&program).map_err(|reason| {
                Diagnostic::plain(format!("this program has no attribute grammar: {reason}"))
                    .with_help("`eval` runs it by proof search")
            })?;
            let result = &constructed.construction.result;
            format!(
                "// Constructed from TYPOL rules. Their goal is `--attr {result} --at /`.\n\n{}",
                constructed.text
            )
        }
        "prolog" => {
            let tree = args
                .input
                .as_ref()
                .map(|path| data::read_input(&program.grammar, path))
                .transpose()?;
            to_prolog(&program, tree.as_ref())
        }
        _ => return Err(relational::unknown_form(args, "`ag` and `prolog`")),
    };
    relational::translated(args, &text, json)
}
