//! The fast engine of TYPOL programs, and its law.

#[cfg(test)]
mod tests;

use crate::{Check, Law, Verdict};
use agoracle_analysis::typol::Breach;
use agoracle_evaluator::demand::{self, Evaluator};
use agoracle_evaluator::unifier;
use agoracle_semantics::typol::{self, Search};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::data::Scope;
use agoracle_syntax::typol::Program;
use agoracle_syntax::{
    Diagnostics, ErrorCode, Limits, NodeRef, Outcome, Question, Source, Tree, Value, ag,
};
use agoracle_translate::typol::{Conditions, Construction, Form, construct};
use itertools::Itertools;
use std::sync::Arc;

/// Propositions 3 and 4: the constructed grammar has the answers that proof search finds, in the
/// same order, and so has none where there is no proof.
pub const SEARCH_IS_GRAMMAR: Law = "search-is-grammar";
/// Construction 2 as the paper has it gives the answers that our variant gives.
pub const CONSTRUCTIONS_AGREE: Law = "constructions-agree";

/// A program's constructed grammar, ready to be evaluated.
pub struct Constructed {
    pub construction: Construction,
    /// What `translate --to ag` prints. It is this text that runs.
    pub text: String,
    compiled: demand::Program,
}

/// Why a program has no grammar.
#[derive(Debug)]
pub enum Untranslated {
    Outside(Breach),
    /// The construction gave a grammar that is refused.
    Refused(Diagnostics),
}

impl std::fmt::Display for Untranslated {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Untranslated::Outside(breach) => write!(f, "{breach}"),
            Untranslated::Refused(errors) => {
                write!(f, "its grammar is refused: {}", errors.0[0].message)
            }
        }
    }
}

/// The goal's outcome, by the grammar if there is one, and by proof search for what that cannot
/// tell. The search comes too if it gave the outcome. `None` if it finds a proof that the grammar
/// lacks.
pub fn answer<'a>(
    program: &'a Program,
    constructed: Option<&Constructed>,
    tree: &'a Tree,
    limits: Limits,
) -> Option<(Outcome, Option<Search<'a>>)> {
    let evaluated = constructed.map(|it| (it.outcome(tree, limits), &it.construction.form));
    let has_no_proof = match evaluated {
        // All the answers may be too many where the first is near.
        None | Some((Outcome::Limit(_), Form::Answers(_))) => false,
        // Only a search can tell which premise failed.
        Some((Outcome::Error(ErrorCode::NoProof, _), _)) => true,
        Some((outcome, _)) => return Some((outcome, None)),
    };
    let mut search = Search::new(program, tree, limits);
    match search.outcome() {
        Outcome::Value(_) if has_no_proof => None,
        stop @ (Outcome::Limit(_) | Outcome::Cycle(_)) if has_no_proof => {
            let stop = Scope::new(&program.grammar, tree).outcome_text(&stop);
            let message = format!("the search for the premise that fails was cut short ({stop})");
            Some((Outcome::Error(ErrorCode::NoProof, message), None))
        }
        searched => Some((searched, Some(search))),
    }
}

impl Constructed {
    pub fn of(program: &Program) -> Result<Constructed, Untranslated> {
        Constructed::with(program, Conditions::InPlace)
    }

    pub fn with(program: &Program, conditions: Conditions) -> Result<Constructed, Untranslated> {
        let construction = construct(program, conditions).map_err(Untranslated::Outside)?;
        let text = ag::print::module(&construction.module);
        Constructed::from_text(construction, text).map_err(Untranslated::Refused)
    }

    pub fn from_text(construction: Construction, text: String) -> Result<Constructed, Diagnostics> {
        let grammar = ag::check(ag::parse(&Source::new("constructed.ag", &text))?)?;
        Ok(Constructed { construction, text, compiled: demand::Program::new(Arc::new(grammar)) })
    }

    /// The list of what the proofs of the goal synthesize.
    pub fn answers(&self, tree: &Tree, limits: Limits) -> Outcome {
        let mut evaluator = Evaluator::new(&self.compiled, limits);
        evaluator.load(tree);
        let attr = self.construction.answers.clone();
        let listed =
            evaluator.ask(&Question { at: NodeRef::Input(Tree::ROOT), attr, args: Vec::new() });
        let (Some((terms, results)), Outcome::Value(Value::List(answers))) =
            (&self.construction.to_unify, &listed)
        else {
            return listed;
        };
        let mut left = limits;
        let solved = answers.iter().map(|answer| unifier::solve(terms, results, answer, &mut left));
        match solved.flatten_ok().collect::<Result<Vec<_>, _>>() {
            Ok(solved) => Outcome::Value(Value::list(solved.into_iter().unique())),
            Err(budget) => Outcome::Limit(budget),
        }
    }

    /// The first answer. A grammar does not tell which premise failed.
    pub fn outcome(&self, tree: &Tree, limits: Limits) -> Outcome {
        match self.answers(tree, limits) {
            Outcome::Value(Value::List(answers)) => match answers.first() {
                Some(first) => Outcome::Value(first.clone()),
                None => Outcome::Error(ErrorCode::NoProof, String::new()),
            },
            other => other,
        }
    }
}

pub fn search_is_grammar(
    program: &Program,
    constructed: &Result<Constructed, Untranslated>,
    tree: &Tree,
    limits: Limits,
) -> Check {
    let searched = || {
        let searched = typol::answers(program, tree, limits);
        searched.map_or_else(|stop| stop, |answers| Outcome::Value(Value::list(answers)))
    };
    let verdict = compare(program, ("proof search", &searched), constructed, tree, limits);
    Check { law: SEARCH_IS_GRAMMAR, verdict }
}

/// Open where no condition is oriented, since the two grammars are then one.
pub fn constructions_agree(
    program: &Program,
    in_place: &Constructed,
    oriented: &Result<Constructed, Untranslated>,
    tree: &Tree,
    limits: Limits,
) -> Check {
    let ours = || in_place.answers(tree, limits);
    let verdict = match oriented {
        Ok(oriented) if oriented.construction.oriented == 0 => Verdict::Open,
        _ => compare(program, ("conditions in place", &ours), oriented, tree, limits),
    };
    Check { law: CONSTRUCTIONS_AGREE, verdict }
}

/// Holds a grammar's answers to those that are found in another way.
fn compare(
    program: &Program,
    (way, expected): (&str, &dyn Fn() -> Outcome),
    constructed: &Result<Constructed, Untranslated>,
    tree: &Tree,
    limits: Limits,
) -> Verdict {
    let (expected, evaluated) = match constructed {
        Err(Untranslated::Outside(_)) => return Verdict::Open,
        Err(Untranslated::Refused(errors)) => {
            return Verdict::Fails(format!("the grammar is refused:\n{errors}"));
        }
        Ok(constructed) => (expected(), constructed.answers(tree, limits)),
    };
    // The paper's functors end. Whether one that does not is reached depends on the order.
    let is_endless = |outcome: &Outcome| {
        matches!(outcome, Outcome::Cycle(chain) if chain.iter().all(|link| {
            program.grammar.functions.iter().any(|function| link.name.starts_with(&*function.name))
        }))
    };
    let scope = Scope::new(&program.grammar, tree);
    let text = |outcome: &Outcome| match outcome {
        Outcome::Value(all) => {
            program.terms.text(&scope, all, &Ty::list(program.declared_answer()))
        }
        other => scope.outcome_text(other),
    };
    match expected.agrees_with(&evaluated) {
        Some(true) => Verdict::Holds,
        Some(false) if !is_endless(&expected) && !is_endless(&evaluated) => {
            Verdict::Fails(format!(
                "the answers by {way}: {}\nthe answers by the grammar:  {}",
                text(&expected),
                text(&evaluated)
            ))
        }
        _ => Verdict::Open,
    }
}
