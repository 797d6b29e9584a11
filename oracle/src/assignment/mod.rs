//! The laws of attribute assignment systems. Each takes what it judges as an argument.

mod decide;
#[cfg(test)]
mod tests;

pub use decide::decide;

use crate::{Check, Engine, Law, Reference, Verdict};
use agoracle_evaluator::assignment::Witnesses;
use agoracle_evaluator::demand::{self, Evaluator};
use agoracle_semantics::{assignment, wgrammar::Replacement};
use agoracle_syntax::assignment::{Instance, Solved, System};
use agoracle_syntax::classical::{Classical, Place, Site};
use agoracle_syntax::data::{Scope, term};
use agoracle_syntax::{
    Action, Case, Limits, NodeId, NodeRef, Outcome, Question, Source, Tree, Value, ag, wgrammar,
};
use agoracle_translate::assignment::{Oriented, WGrammar};
use itertools::{Itertools, izip};

/// Theorem 1: the two solvers agree on whether there is an assignment, on how many there are, and
/// on the lowest node at which there is none. Where the manual says so, they also choose alike.
pub const SOLVERS_AGREE: Law = "solvers-agree";
/// Corollary 1: an assignment that a solver returns meets every relation.
pub const MEETS_RELATIONS: Law = "meets-relations";
/// Section 4.2.3: a well-defined grammar has exactly one assignment, which is its values.
pub const ONE_ASSIGNMENT: Law = "one-assignment";
/// Section 4.2.2: uniform replacement gives a tree as many derivations as it has assignments.
pub const AS_MANY_DERIVATIONS: Law = "as-many-derivations";
/// Section 5.2: what value numbers decide, backtracking decides in the same way.
pub const NUMBERS_AGREE: Law = "numbers-agree";
/// Section 6.1: a system's grammar computes its one assignment, or tells that there is none.
pub const GRAMMAR_ASSIGNS: Law = "grammar-assigns";
/// The automaton's witnesses are real, and no smaller tree is one.
pub const SMALLEST_WITNESS: Law = "smallest-witness";

/// The productions that uniform replacement may make.
const MOST_PRODUCTIONS: usize = 5_000;

fn verdict(law: Law, holds: Option<bool>, detail: impl FnOnce() -> String) -> Check {
    let verdict =
        holds.map_or(
            Verdict::Open,
            |holds| if holds { Verdict::Holds } else { Verdict::Fails(detail()) },
        );
    Check { law, verdict }
}

fn summary(instance: &Instance, solved: &Solved) -> String {
    let scope = Scope::new(&instance.system.grammar, instance.tree);
    match solved {
        Solved::Assigned(_, Some(count)) => format!("{count} assignments"),
        Solved::Assigned(_, None) => "an assignment".into(),
        Solved::Unmet(node) => format!("no assignment at {}", scope.path(&NodeRef::Input(*node))),
        Solved::Undetermined(occurrence) => {
            let (node, attr) = instance.node_and_attribute(*occurrence);
            let name = &instance.system.attributes[attr].name;
            format!("`{name}` undetermined at {}", scope.path(&NodeRef::Input(node)))
        }
        Solved::Stopped(outcome) => scope.outcome_text(outcome),
    }
}

/// Whether a function that never ends is reached depends on the order of the search.
fn is_open(instance: &Instance, solved: &Solved) -> bool {
    match solved {
        Solved::Stopped(Outcome::Cycle(_)) => instance.equations().is_ok(),
        other => matches!(other, Solved::Stopped(Outcome::Limit(_))),
    }
}

pub fn solvers_agree(instance: &Instance, backtracking: &Solved, two_phase: &Solved) -> Check {
    // The two phases choose such an attribute before the attributes below that it depends on.
    let mut attributes = instance.system.attributes.iter();
    let may_choose_otherwise =
        attributes.any(|one| one.domain.is_none() && one.is_chosen && !one.is_passive);
    let holds = match (backtracking, two_phase) {
        (a, b) if is_open(instance, a) || is_open(instance, b) => None,
        (Solved::Assigned(_, a), Solved::Assigned(_, b)) if may_choose_otherwise => Some(a == b),
        (a, b) => Some(a == b),
    };
    verdict(SOLVERS_AGREE, holds, || difference(instance, backtracking, "two phases:  ", two_phase))
}

fn difference(instance: &Instance, backtracking: &Solved, label: &str, other: &Solved) -> String {
    match [backtracking, other].map(|one| summary(instance, one)) {
        [a, b] if a == b => format!("both find {a}, but they choose differently"),
        [a, b] => format!("backtracking: {a}\n{label} {b}"),
    }
}

pub fn numbers_agree(instance: &Instance, backtracking: &Solved, numbers: &Solved) -> Check {
    // By trying values, backtracking can decide more, and can see sooner that a subtree fails.
    let tries = instance.system.attributes.iter().any(|one| one.domain.is_some());
    let holds = match (backtracking, numbers) {
        (a, b) if is_open(instance, a) || is_open(instance, b) => None,
        (_, Solved::Undetermined(_)) if tries => None,
        (Solved::Unmet(_), Solved::Unmet(_)) if tries => Some(true),
        (a, b) => Some(a == b),
    };
    verdict(NUMBERS_AGREE, holds, || difference(instance, backtracking, "value numbers:", numbers))
}

/// `oriented` was made from the system, and `solved` has its count.
pub fn grammar_assigns(
    instance: &Instance,
    solved: &Solved,
    oriented: &Oriented,
    limits: Limits,
) -> Check {
    let program = match ag::from_text("oriented.ag", &oriented.text) {
        Ok(grammar) => demand::Program::new(grammar.into()),
        Err(errors) => {
            return verdict(GRAMMAR_ASSIGNS, Some(false), || {
                format!("the grammar is refused:\n{errors}")
            });
        }
    };
    let mut evaluator = Evaluator::new(&program, limits);
    evaluator.load(instance.tree);
    let mut ask = |node, attr: &agoracle_syntax::Symbol| {
        let question = Question { at: NodeRef::Input(node), attr: attr.clone(), args: Vec::new() };
        (evaluator.ask(&question), question)
    };
    let (yes, scope) =
        (Outcome::Value(Value::Bool(true)), Scope::new(&instance.system.grammar, instance.tree));
    let holds = oriented.holds.as_ref().map_or(yes.clone(), |holds| ask(Tree::ROOT, holds).0);
    let differs = |what: String| {
        Verdict::Fails(format!(
            "the system has {}, and in the grammar {what}",
            summary(instance, solved)
        ))
    };
    let verdict = match (solved, &holds) {
        (_, Outcome::Limit(_)) | (Solved::Assigned(_, None), _) => Verdict::Open,
        _ if is_open(instance, solved) => Verdict::Open,
        (Solved::Unmet(_), Outcome::Value(Value::Bool(false)) | Outcome::Error(..)) => {
            Verdict::Holds
        }
        (Solved::Assigned(values, Some(count)), _) if count.is_one() && holds == yes => {
            let each = values.iter().enumerate().filter_map(|(occurrence, value)| {
                let (wanted, (node, attr)) =
                    (Outcome::Value(value.clone()?), instance.node_and_attribute(occurrence));
                let (found, question) = ask(node, &instance.system.attributes[attr].name);
                let [found_text, wanted_text] =
                    [&found, &wanted].map(|one| scope.outcome_text(one));
                let asked = scope.question_text(&question);
                (found.agrees_with(&wanted) == Some(false))
                    .then(|| differs(format!("{asked} is {found_text}, not {wanted_text}")))
            });
            Verdict::of_all(each.chain([Verdict::Holds]))
        }
        _ => differs(format!("whether there is one is {}", scope.outcome_text(&holds))),
    };
    Check { law: GRAMMAR_ASSIGNS, verdict }
}

pub fn meets_relations(instance: &Instance, solved: &Solved, limits: Limits) -> Check {
    let violation = match solved {
        Solved::Assigned(values, _) => assignment::violation(instance, values, limits).ok(),
        _ => None,
    };
    verdict(MEETS_RELATIONS, violation.as_ref().map(Option::is_none), || {
        violation.flatten().unwrap_or_default()
    })
}

/// An attribute at a node, and what the oracle says of it.
type Answered = (NodeId, Question, Outcome);

/// Every instance that has an equation, if the grammar is well defined on this tree.
pub fn well_defined(classical: &Classical, tree: &Tree, limits: Limits) -> Option<Vec<Answered>> {
    let grammar = &classical.grammar;
    let has_equation =
        |one| classical.binding(tree, one).is_some_and(|binding| binding.arm.is_some());
    let defined = classical.instances(tree).filter(|(one, _)| has_equation(*one)).collect_vec();
    // As in Knuth's definition, a production needs what its equations mention, even where one
    // of them is about the elements of a list that is empty here.
    let mentions = |node, is_place: &dyn Fn(Place) -> bool, attr| {
        let equations = classical.equations(Site::Kind(tree.kind(node))).iter();
        equations.flat_map(|one| &one.reads).any(|&(place, read)| read == attr && is_place(place))
    };
    let is_needed = |node, attr| {
        mentions(node, &|place| place == Place::Own, attr)
            || tree.position(node).is_some_and(|at| {
                mentions(
                    at.parent,
                    &|place| matches!(place, Place::Child(field, _) if field == at.field),
                    attr,
                )
            })
    };
    let all = tree.nodes().cartesian_product(classical.attributes().collect_vec());
    let mut lacking = all
        .filter(|&(node, attr)| !has_equation(agoracle_syntax::classical::Instance { node, attr }));
    let is_closed = defined.iter().flat_map(|(_, binding)| binding.reads(tree)).all(has_equation)
        && !lacking.any(|(node, attr)| is_needed(node, attr));
    let ask = |one: &agoracle_syntax::classical::Instance| Question {
        at: NodeRef::Input(one.node),
        attr: grammar.attribute(one.attr).name.clone(),
        args: vec![],
    };
    let questions = defined.iter().map(|(one, _)| ask(one)).collect_vec();
    let script = questions.iter().cloned().map(Action::Ask).collect();
    let run =
        Reference::new(limits).run(&Case { grammar: grammar.clone(), tree: tree.clone(), script });
    let outcomes = run.map_or(Vec::new(), |run| run.outcomes);
    let is_well_defined = is_closed
        && is_acyclic(classical, tree)
        && outcomes.len() == questions.len()
        && outcomes.iter().all(|outcome| matches!(outcome, Outcome::Value(_)));
    let nodes = defined.iter().map(|(one, _)| one.node);
    is_well_defined.then(|| izip!(nodes, questions, outcomes).collect())
}

/// `instance` is of the system that was made from the grammar, and `solved` has its count.
pub fn one_assignment(
    classical: &Classical,
    instance: &Instance,
    solved: &Solved,
    limits: Limits,
) -> Check {
    let Some(answers) = well_defined(classical, instance.tree, limits) else {
        return verdict(ONE_ASSIGNMENT, None, String::new);
    };
    let scope = Scope::new(&classical.grammar, instance.tree);
    let problem = match solved {
        Solved::Stopped(Outcome::Limit(_)) => return verdict(ONE_ASSIGNMENT, None, String::new),
        Solved::Assigned(values, Some(count)) if count.is_one() => {
            answers.iter().find_map(|(node, question, expected)| {
                let attr = instance.system.attribute_named(&question.attr);
                let value = attr.and_then(|attr| values[instance.occurrence(*node, attr)].clone());
                let found =
                    value.as_ref().map_or("nothing".into(), |value| scope.value_text(value));
                (value.map(Outcome::Value).as_ref() != Some(expected)).then(|| {
                    let (asked, expected) =
                        (scope.question_text(question), scope.outcome_text(expected));
                    format!("{asked} is {expected} in the grammar, and {found} in the assignment")
                })
            })
        }
        other => Some(format!(
            "the grammar is well defined here, but its system has {}",
            summary(instance, other)
        )),
    };
    verdict(ONE_ASSIGNMENT, Some(problem.is_none()), || problem.unwrap_or_default())
}

/// By what the equations may read, which is more than one evaluation does read.
fn is_acyclic(classical: &Classical, tree: &Tree) -> bool {
    let mut waiting =
        classical.instances(tree).map(|(one, binding)| (one, binding.reads(tree))).collect_vec();
    loop {
        let open: std::collections::HashSet<_> = waiting.iter().map(|(one, _)| *one).collect();
        waiting.retain(|(_, reads)| reads.iter().any(|read| open.contains(read)));
        if waiting.len() == open.len() {
            return waiting.is_empty();
        }
    }
}

/// `solved` has its count.
pub fn as_many_derivations(instance: &Instance, solved: &Solved, grammar: &WGrammar) -> Check {
    let read = match wgrammar::from_source(&Source::new("written.wg", &grammar.text)) {
        Ok(read) => read,
        Err(errors) => {
            return verdict(AS_MANY_DERIVATIONS, Some(false), || {
                format!("the grammar is refused:\n{errors}")
            });
        }
    };
    let sentence =
        grammar.sentence.iter().map(|symbol| wgrammar::protonotion(symbol)).collect_vec();
    let replaced =
        Replacement::new(&read, &read.start(), MOST_PRODUCTIONS).filter(|it| it.is_whole);
    let derivations = replaced.and_then(|it| {
        it.derive(&sentence, Limits::default().steps)?
            .into_values()
            .sum::<wgrammar::Ways>()
            .finite()
    });
    let holds = derivations.as_ref().and_then(|derivations| match solved {
        Solved::Assigned(_, count) => count.as_ref().map(|count| count == derivations),
        Solved::Unmet(_) => Some(derivations.is_zero()),
        Solved::Undetermined(_) | Solved::Stopped(_) => None,
    });
    verdict(AS_MANY_DERIVATIONS, holds, || {
        format!(
            "{}, but {} derivations",
            summary(instance, solved),
            derivations.unwrap_or_default()
        )
    })
}

/// Holds the witnesses against backtracking, on themselves and on some other trees.
pub fn smallest_witness(
    system: &System,
    witnesses: &Witnesses,
    others: &[Tree],
    limits: Limits,
) -> Check {
    type Breaks = fn(&Solved) -> bool;
    let claims: [(&str, &Option<Tree>, Breaks); 3] = [
        ("no assignment", &witnesses.without_assignment, |solved| {
            matches!(solved, Solved::Unmet(_))
        }),
        ("no unique assignment", &witnesses.without_unique_assignment, |solved| match solved {
            Solved::Assigned(_, count) => count.as_ref().is_some_and(|count| !count.is_one()),
            other => matches!(other, Solved::Unmet(_)),
        }),
        ("a cycle", &witnesses.circular, |solved| {
            matches!(solved, Solved::Stopped(Outcome::Cycle(_)))
        }),
    ];
    let ends = witnesses.circular.iter().map(|tree| tree.size() - 1);
    let covered = ends
        .chain(witnesses.stopped.iter().map(|(_, covered)| *covered))
        .min()
        .unwrap_or(usize::MAX);
    let own = claims.iter().flat_map(|(_, witness, _)| *witness);
    let verdicts = own.chain(others).flat_map(|tree| {
        let solved = assignment::solve(&Instance::new(system, tree), limits, true);
        claims.map(|(what, witness, breaks)| {
            let shown = || term(&system.grammar.shape, tree);
            let is_covered =
                tree.size() <= witness.as_ref().map_or(covered, |witness| witness.size() - 1);
            match breaks(&solved) {
                _ if matches!(solved, Solved::Stopped(Outcome::Limit(_))) => Verdict::Open,
                false if witness.as_ref() == Some(tree) => {
                    Verdict::Fails(format!("{} is said to have {what}", shown()))
                }
                true if is_covered => {
                    Verdict::Fails(format!("{} has {what}, and was missed", shown()))
                }
                _ => Verdict::Holds,
            }
        })
    });
    Check { law: SMALLEST_WITNESS, verdict: Verdict::of_all(verdicts) }
}
