//! `.typol`.

use super::{Fuzzed, Notation, Translated, input, optional_input};
use crate::cli::args::{CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, choose};
use crate::cli::output::{Done, Exit, note, usage};
use crate::cli::print::{self, proof::RESULT};
use agoracle_fuzz::campaign::Campaign;
use agoracle_fuzz::typol::Cases;
use agoracle_oracle::classical::need_a_tree;
use agoracle_oracle::typol::{Constructed, answer};
use agoracle_semantics::typol::Search;
use agoracle_syntax::typol::{self, Program};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Source, Tree};
use agoracle_translate::typol::{Conditions, conditional_grammar, to_prolog};
use std::sync::Arc;

pub struct Typol;

#[derive(Clone, Copy)]
enum Form {
    Standard(Conditions),
    Conditional,
    Prolog,
}

const FORMS: [(&str, Form); 4] = [
    ("ag", Form::Standard(Conditions::InPlace)),
    ("oriented", Form::Standard(Conditions::Oriented)),
    ("cag", Form::Conditional),
    ("prolog", Form::Prolog),
];

const TO_UNIFY: &str = "\
// Terms are numbered here. An answer ends with the last number, and with equations for a unifier.
// They stand latest first, and the terms that the goal synthesizes are 1, 2, ..
";

impl Notation for Typol {
    fn extensions(&self) -> &'static [&'static str] {
        &["typol"]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let engines = [
            ("fast", Some(Conditions::InPlace)),
            ("oriented", Some(Conditions::Oriented)),
            ("oracle", None),
            ("search", None),
        ];
        let conditions = choose("engine", &args.engine, &engines)?;
        let (program, tree, limits) = load(&args.question)?;
        let constructed =
            conditions.map(|them| Constructed::with(&program, them)).and_then(|made| {
                made.inspect_err(|why| note!("note: this program runs by proof search: {why}")).ok()
            });
        let Some((outcome, search)) = answer(&program, constructed.as_ref(), &tree, limits) else {
            note!(
                "error: proof search finds a proof and the constructed grammar does not, which is a fault of agoracle"
            );
            return Ok(Exit::Finding);
        };
        Ok(print::proof::answer(&program, &tree, &outcome, search.as_ref(), json))
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        let program = typol::load(&args.grammar)?;
        need_a_tree(&program.grammar)?;
        Ok(print::typol_classes::report(&program, json))
    }

    fn trace(&self, args: &TraceArgs, json: bool) -> Done {
        let (program, tree, limits) = load(&args.question)?;
        Ok(print::proof::trace(&program, &tree, Search::new(&program, &tree, limits), json))
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        let program = typol::load(&args.grammar)?;
        let refusal = |reason: &dyn std::fmt::Display| {
            Diagnostic::plain(format!("this program has no attribute grammar: {reason}"))
                .with_help("`eval` runs it by proof search")
        };
        let conditions = match choose("form", &args.to, &FORMS)? {
            Form::Prolog => {
                return Ok(Ok(to_prolog(
                    &program,
                    optional_input(&program.grammar, args)?.as_ref(),
                )));
            }
            Form::Conditional => None,
            Form::Standard(conditions) => Some(conditions),
        };
        args.refuse_input()?;
        let Some(conditions) = conditions else {
            return Ok(Ok(conditional_grammar(&program).map_err(|reason| refusal(&reason))?));
        };
        let Constructed { construction, text, .. } =
            Constructed::with(&program, conditions).map_err(|reason| refusal(&reason))?;
        let goal = format!("--attr {} --at /", construction.result);
        let mixed = if construction.to_unify.is_some() { TO_UNIFY } else { "" };
        Ok(Ok(format!("// Constructed from TYPOL rules. Their goal is `{goal}`.\n{mixed}\n{text}")))
    }

    fn format(&self, source: &Arc<Source>) -> Result<String, Diagnostics> {
        typol::format(source)
    }

    fn cases(&self, asked: &Fuzzed) -> Result<Box<dyn Campaign>, Diagnostics> {
        asked.refuse_attr()?;
        Ok(Box::new(Cases::for_file(asked.path, asked.deny, asked.limits.over(Cases::LIMITS))?))
    }
}

fn load(args: &QuestionArgs) -> Result<(Program, Tree, Limits), Diagnostics> {
    let program = typol::load(&args.grammar)?;
    if args.attr.as_ref().is_some_and(|attr| attr != RESULT)
        || args.at.as_ref().is_some_and(|at| at != "/")
    {
        return Err(usage(format!("a .typol program has one question, its goal: `{RESULT}` at /")));
    }
    let tree = input(&program.grammar, args.input.as_deref())?;
    Ok((program, tree, args.limits.over(Limits::default())))
}
