//! `.wg`.

use super::{Notation, Translated};
use crate::cli::args::{CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, choose};
use crate::cli::output::{Done, usage};
use crate::cli::print::derivations::{self, Asked, Found};
use agoracle_evaluator::wgrammar::derive;
use agoracle_semantics::wgrammar::Replacement;
use agoracle_syntax::wgrammar::{self, Grammar, Hyperrule};
use agoracle_syntax::{Budget, Diagnostic, Diagnostics, Limits, Source, read};
use agoracle_translate::wgrammar::to_prolog;
use std::sync::Arc;

/// A search that shows no sign of ending stops after so many answers to a notion with metanotions.
const ENOUGH_ANSWERS: usize = 20;
/// The oracle makes one production for so many steps of the budget.
const STEPS_PER_PRODUCTION: u64 = 1_000;

pub struct WGrammar;

impl Notation for WGrammar {
    fn extensions(&self) -> &'static [&'static str] {
        &["wg"]
    }

    fn flags(&self) -> &'static [&'static str] {
        &["count", "notion"]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let is_fast = choose("engine", &args.engine, &[("fast", true), ("oracle", false)])?;
        let asked = load(&args.question)?;
        let Asked { grammar, question, sentence, limits } = &asked;
        let found = if is_fast {
            let enough = if question.variables.is_empty() { 1 } else { ENOUGH_ANSWERS };
            let forest = derive(
                grammar,
                question,
                sentence,
                if args.count { usize::MAX } else { enough },
                *limits,
            );
            Found::in_forest(&forest, args.count.then_some(*limits))
        } else {
            let most = usize::try_from(limits.steps / STEPS_PER_PRODUCTION).unwrap_or(usize::MAX);
            let replacement = Replacement::new(grammar, question, most);
            let derived =
                replacement.and_then(|it| Some((it.derive(sentence, limits.steps)?, it.is_whole)));
            let (derived, is_whole) = derived.unwrap_or_default();
            Found {
                notions: derived.keys().cloned().collect(),
                count: args.count.then(|| derived.into_values().sum()),
                stopped: (!is_whole).then_some(Budget::Steps),
            }
        };
        Ok(derivations::report(&asked, found, json))
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        Ok(derivations::summary(&wgrammar::load(&args.grammar)?, json))
    }

    fn trace(&self, args: &TraceArgs, json: bool) -> Done {
        let asked = load(&args.question)?;
        let forest = derive(&asked.grammar, &asked.question, &asked.sentence, 1, asked.limits);
        Ok(derivations::trace(&asked, &forest, json))
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        choose("form", &args.to, &[("prolog", ())])?;
        args.refuse_input()?;
        let grammar = wgrammar::load(&args.grammar)?;
        Ok(Ok(to_prolog(&grammar, &question(&grammar, args.notion.as_deref())?)?))
    }

    fn format(&self, source: &Arc<Source>) -> Result<String, Diagnostics> {
        wgrammar::format(source)
    }
}

fn question(grammar: &Grammar, notion: Option<&str>) -> Result<Hyperrule, Diagnostics> {
    match notion {
        Some(notion) => grammar.question(&Source::new("--notion", notion)),
        None if grammar.has_rule_for(&grammar.start().head) => Ok(grammar.start()),
        None => Err(Diagnostic::plain("the grammar has no hyperrule for `start`")
            .with_help("say what to derive with --notion")
            .into()),
    }
}

fn load(args: &QuestionArgs) -> Result<Asked, Diagnostics> {
    if args.attr.is_some() || args.at.is_some() {
        return Err(usage("a .wg grammar has no attributes and no nodes; ask it a --notion"));
    }
    let grammar = wgrammar::load(&args.grammar)?;
    let question = question(&grammar, args.notion.as_deref())?;
    let input = args.input.as_deref().map(read::read).transpose()?;
    let sentence = input.as_ref().map_or(Ok(Vec::new()), wgrammar::sentence)?;
    Ok(Asked { grammar, question, sentence, limits: args.limits.over(Limits::default()) })
}
