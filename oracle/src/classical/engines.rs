//! The defining evaluator, the treewalk evaluator and the recursive schemes, as engines.
//! Each starts afresh on the tree that an edit leaves.

use super::classes;
use crate::{Engine, Failure, Run};
use agoracle_evaluator::treewalk::{IoGraphs, Refusal, Tables, Treewalk};
use agoracle_semantics::classical::knuth;
use agoracle_syntax::ag::{Grammar, ast::DeclKind};
use agoracle_syntax::classical::{Classical, Instance, Productions};
use agoracle_syntax::{Case, Diagnostic, Limits, NodeRef, Outcome, Tree};
use agoracle_translate::classical::schemes;
use std::sync::Arc;

/// Puts the questions about each version of the tree to `answer`, which also counts its equations.
pub(super) fn run_by_tree(
    classical: &Classical,
    case: &Case,
    mut answer: impl FnMut(&Tree, &[Instance]) -> Result<(Vec<Outcome>, Option<u64>), Failure>,
) -> Result<Run, Failure> {
    if !Arc::ptr_eq(&classical.grammar, &case.grammar) {
        return Err(Failure::Unsupported("the engine was made for another grammar".into()));
    }
    let mut run = Run::default();
    for asked in case.questions_with_trees().chunk_by(|a, b| Arc::ptr_eq(&a.1, &b.1)) {
        let instances = asked.iter().map(|(question, _)| {
            match (&question.at, case.grammar.attribute_named(&question.attr)) {
                (&NodeRef::Input(node), Some(attr)) => Ok(Instance { node, attr }),
                _ => Err(Failure::Unsupported("only the input's nodes can be asked about".into())),
            }
        });
        let (outcomes, equations) =
            answer(&asked[0].1, &instances.collect::<Result<Vec<_>, _>>()?)?;
        run.outcomes.extend(outcomes);
        run.equations = equations.map(|count| count + run.equations.unwrap_or(0));
    }
    Ok(run)
}

/// Knuth's defining evaluator, on the schedule that a seed chooses.
pub struct Knuth {
    pub classical: Arc<Classical>,
    pub seed: u64,
    pub limits: Limits,
}

impl Engine for Knuth {
    fn name(&self) -> String {
        "knuth".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        run_by_tree(&self.classical, case, |tree, asked| {
            let semantic = knuth::evaluate(&self.classical, tree, self.seed, self.limits);
            let outcomes = asked.iter().map(|&one| semantic.outcome(one)).collect::<Option<_>>();
            let refusal = "the defining evaluator does not iterate `circular` attributes";
            let outcomes = outcomes.ok_or_else(|| Failure::Unsupported(refusal.into()))?;
            Ok((outcomes, Some(semantic.schedule.len() as u64)))
        })
    }
}

/// Kennedy and Warren's treewalk evaluator.
pub struct Plans {
    pub classical: Arc<Classical>,
    pub treewalk: Treewalk,
    pub limits: Limits,
}

impl Plans {
    /// The steps of `limits` bound the planning too.
    pub fn new(classical: &Arc<Classical>, limits: Limits) -> Result<Plans, Diagnostic> {
        match Treewalk::new(classical, limits.steps.max(Limits::default().steps)) {
            Ok(treewalk) => Ok(Plans { classical: classical.clone(), treewalk, limits }),
            Err(Refusal::Circular) => Err(not_absolutely_noncircular(classical, "treewalk plans")),
            Err(Refusal::TooManyStates) => Err(too_many_states()),
        }
    }
}

impl Engine for Plans {
    fn name(&self) -> String {
        "treewalk".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        run_by_tree(&self.classical, case, |tree, asked| {
            let mut decorated = self.treewalk.evaluate(tree, self.limits);
            let outcomes = asked.iter().map(|one| decorated.outcome(one.attr, one.node)).collect();
            Ok((outcomes, Some(decorated.equations)))
        })
    }
}

/// Attali and Franchi-Zannettacci's primitive recursive schemes.
pub struct Schemes {
    classical: Arc<Classical>,
    schemes: schemes::Schemes,
    limits: Limits,
}

impl Schemes {
    pub fn new(classical: &Arc<Classical>, limits: Limits) -> Result<Schemes, Diagnostic> {
        match schemes::Schemes::of(classical) {
            Some(schemes) => Ok(Schemes { classical: classical.clone(), schemes, limits }),
            None => Err(not_absolutely_noncircular(classical, "recursive schemes")),
        }
    }

    pub fn text(&self) -> String {
        self.schemes.text()
    }
}

impl Engine for Schemes {
    fn name(&self) -> String {
        "schemes".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        run_by_tree(&self.classical, case, |tree, asked| {
            let outcomes = asked.iter().map(|&one| self.schemes.outcome(tree, one, self.limits));
            Ok((outcomes.collect(), None))
        })
    }
}

/// Why a grammar has no such thing as `wanted`.
fn not_absolutely_noncircular(classical: &Classical, wanted: &str) -> Diagnostic {
    let grammar = Productions::of(classical);
    let message = format!("{wanted} need a grammar that is absolutely noncircular");
    match classes::merged_cycle(&classical.grammar.shape, &grammar, &IoGraphs::of(&grammar)) {
        Some(reason) => Diagnostic::new(&reason.span, message).with_help(reason.text),
        None => Diagnostic::plain(message),
    }
}

fn too_many_states() -> Diagnostic {
    Diagnostic::plain("planning ran out of steps: the evaluator has too many states")
        .with_help("raise --max-steps")
}

/// Kennedy and Warren's tables, as text.
pub fn plan_listing(classical: &Classical, limits: Limits) -> Result<String, Diagnostic> {
    let grammar = Productions::of(classical);
    let io = IoGraphs::of(&grammar);
    if io.circular_production(&grammar).is_some() {
        return Err(not_absolutely_noncircular(classical, "treewalk plans"));
    }
    Ok(Tables::construct(&grammar, &io, limits.steps)
        .ok_or_else(too_many_states)?
        .listing(&grammar))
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
