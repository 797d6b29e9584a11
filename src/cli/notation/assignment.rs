//! `.aas`.

use super::{Fuzzed, Notation, Translated, input_with_places, named_node, optional_input};
use crate::cli::args::{CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, choose};
use crate::cli::output::{Done, Exit, note, usage};
use crate::cli::print::{self, assignments::Asked, definedness::why_backtracking};
use agoracle_evaluator::assignment::{TwoPhase, by_value_numbers};
use agoracle_fuzz::assignment::{Cases, definedness};
use agoracle_fuzz::campaign::Campaign;
use agoracle_fuzz::trees::Space;
use agoracle_semantics::assignment::solve;
use agoracle_syntax::assignment::{self, Instance};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, NodeRef, Source, ag};
use agoracle_translate::assignment::{Oriented, to_grammar, to_prolog, to_wgrammar};
use std::sync::Arc;

pub struct Assignment;

#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Fast,
    ValueNumbers,
    Backtracking,
}

impl Notation for Assignment {
    fn extensions(&self) -> &'static [&'static str] {
        &["aas"]
    }

    fn flags(&self) -> &'static [&'static str] {
        &["count"]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let engines = [
            ("fast", Engine::Fast),
            ("numbers", Engine::ValueNumbers),
            ("oracle", Engine::Backtracking),
            ("backtracking", Engine::Backtracking),
        ];
        let engine = choose("engine", &args.engine, &engines)?;
        let asked = load(&args.question)?;
        let (instance, limits) = (Instance::new(&asked.system, &asked.tree), asked.limits);
        let backtracks = why_backtracking(&asked.system);
        if let Some(why) = backtracks.as_ref().filter(|_| engine == Engine::Fast) {
            note!("note: this system is solved by backtracking: {why}");
        }
        let solved = match engine {
            Engine::Fast if let Some(solver) = TwoPhase::new(&asked.system) => {
                solver.solve(&instance, limits, args.count)
            }
            Engine::Fast if backtracks.is_some() => solve(&instance, limits, args.count),
            Engine::Fast | Engine::ValueNumbers => by_value_numbers(&instance, limits, args.count),
            Engine::Backtracking => solve(&instance, limits, args.count),
        };
        Ok(print::assignments::report(&asked, &instance, solved, args.count, json))
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        let system = assignment::load(&args.grammar)?;
        if Space::of_grammars(&[&system.grammar]).least_size().is_none() {
            return Err(usage("the grammar has no finite tree"));
        }
        let found = definedness(&system, args.limits.over(Limits::default()));
        Ok(print::definedness::report(&system, found, json))
    }

    fn trace(&self, args: &TraceArgs, json: bool) -> Done {
        Ok(print::assignments::trace(&load(&args.question)?, json))
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        let system = assignment::load(&args.grammar)?;
        let forms = [("ag", None), ("prolog", Some(true)), ("wgrammar", Some(false))];
        let Some(is_prolog) = choose("form", &args.to, &forms)? else {
            args.refuse_input()?;
            let Oriented { text, .. } = to_grammar(&system).map_err(|mut why| {
                why.message.insert_str(0, "this system is no attribute grammar: ");
                why
            })?;
            // Some names may meet in a system that a grammar keeps apart.
            ag::from_text("the translated grammar", &text)?;
            return Ok(Ok(text));
        };
        let tree = optional_input(&system.grammar, args)?;
        if is_prolog {
            return Ok(Ok(to_prolog(&system, tree.as_ref())));
        }
        let made = to_wgrammar(&system, tree.as_ref(), args.limits.over(Limits::default()))?;
        Ok(made.map(|grammar| grammar.text).map_err(|stop| {
            let why = tree.map(|tree| Scope::new(&system.grammar, &tree).outcome_text(&stop));
            note!("the relations could not be tabulated: {}", why.unwrap_or(stop.name().into()));
            Exit::of_outcomes([&stop])
        }))
    }

    fn format(&self, source: &Arc<Source>) -> Result<String, Diagnostics> {
        assignment::format(source)
    }

    fn cases(&self, asked: &Fuzzed) -> Result<Box<dyn Campaign>, Diagnostics> {
        asked.refuse_attr()?;
        Ok(Box::new(Cases::for_file(asked.path, asked.deny, asked.limits.over(Cases::LIMITS))?))
    }
}

fn load(args: &QuestionArgs) -> Result<Asked, Diagnostics> {
    let system = assignment::load(&args.grammar)?;
    let (tree, places) = input_with_places(&system.grammar, args.input.as_deref())?;
    let attr = args.attr.as_ref().map(|name| {
        let known = system.attributes.iter().map(|one| &*one.name);
        system.attribute_named(name).ok_or_else(|| {
            Diagnostic::plain(format!("unknown attribute `{name}`")).suggesting(name, known)
        })
    });
    let attr = attr.transpose()?;
    let has_it = |node| attr.is_none_or(|attr| system.attributes[attr].is_on(tree.kind(node)));
    let node = |at| named_node(at, Scope::new(&system.grammar, &tree), places.as_ref(), has_it);
    let at = match args.at.as_deref().map(node).transpose()? {
        Some(NodeRef::Input(node)) => Some(node),
        Some(_) => return Err(usage("only the nodes of the input have attributes")),
        None => None,
    };
    if let Some((attr, kind)) =
        attr.map(|attr| &system.attributes[attr]).zip(at.map(|at| tree.kind(at)))
        && !attr.is_on(kind)
    {
        let kind = &system.grammar.shape.kind(kind).name;
        return Err(usage(format!(
            "that node is a `{kind}`, which has no attribute `{}`",
            attr.name
        )));
    }
    Ok(Asked { system, tree, limits: args.limits.over(Limits::default()), attr, at })
}
