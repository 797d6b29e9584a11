//! Generated assignment systems, the trees of a given one, and its definedness on all trees.

mod definedness;
mod generate;
mod shaped;
#[cfg(test)]
mod tests;

pub use definedness::{Definedness, definedness};

use crate::campaign::Counters;
use crate::classical::{self, Fixpoints};
use crate::relational::text::without_each;
use crate::relational::{self, Subject};
use crate::trees::{Choices, Space};
use agoracle_evaluator::assignment::{TwoPhase, by_value_numbers};
use agoracle_oracle::Check;
use agoracle_oracle::assignment::*;
use agoracle_semantics::assignment::solve;
use agoracle_syntax::ag::ast::{DeclKind, Module};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::assignment::ast::{File, Item};
use agoracle_syntax::assignment::{self, Instance, Solved, System};
use agoracle_syntax::classical::Classical;
use agoracle_syntax::{
    Budget, Diagnostic, Diagnostics, Limits, NodeRef, Outcome, Source, Span, Tree, Value,
};
use agoracle_translate::assignment::{from_grammar, to_grammar, to_wgrammar};
use arbitrary::Unstructured;
use std::sync::Arc;

/// How many of the smallest trees the automaton is held against.
const SMALL_TREES: u128 = 12;

/// The known reasons for which a classical grammar has no system. Any other is a fault.
const BEYOND_RELATIONS: [&str; 3] =
    ["is circular", "reads attributes", "only of its node and its children"];

pub type Cases = relational::Cases<Sourced>;

/// A system, with the grammar that it was made from if there is one.
pub struct Sourced {
    pub system: System,
    pub origin: Option<Classical>,
    /// The laws that are about the system more than the tree would repeat themselves on a given one.
    is_given: bool,
}

impl Sourced {
    fn of_grammar(grammar: &Arc<Grammar>) -> Result<Sourced, Diagnostics> {
        let classical = Classical::of(grammar)?;
        let text = assignment::print(&from_grammar(&classical)?);
        let system = assignment::from_source(&Source::new("translated.aas", text))?;
        Ok(Sourced { system, origin: Some(classical), is_given: false })
    }

    fn of_generated(grammar: &Arc<Grammar>) -> Option<Sourced> {
        let is_beyond =
            |one: &Diagnostic| BEYOND_RELATIONS.iter().any(|cause| one.message.contains(cause));
        let sourced = Sourced::of_grammar(grammar).inspect_err(|errors| {
            assert!(
                errors.0.iter().all(is_beyond),
                "{errors}\n{}",
                ag::print::module(&grammar.module)
            );
        });
        sourced.ok()
    }
}

impl Subject for Sourced {
    const NOTATION: &str = "aas";
    const SECTIONS: &[&str] = &["system", "grammar"];

    fn read(section: &str, source: &Arc<Source>) -> Result<Self, Diagnostics> {
        if section == "grammar" {
            return Sourced::of_grammar(&Arc::new(ag::check(ag::parse(source)?)?));
        }
        Ok(Sourced { system: assignment::from_source(source)?, origin: None, is_given: false })
    }

    fn given(self) -> Self {
        Sourced { is_given: true, ..self }
    }

    fn write(&self) -> (&'static str, String) {
        match &self.origin {
            Some(classical) => ("grammar", ag::print::module(&classical.grammar.module)),
            None => ("system", assignment::print(&self.system.file)),
        }
    }

    fn generate(u: &mut Unstructured) -> arbitrary::Result<Self> {
        // These need not be well defined, as the aimed ones are.
        if u.one_in(6) {
            let (case, _) = classical::case(u, Fixpoints::Never)?;
            return Sourced::of_generated(&case.grammar).ok_or(arbitrary::Error::IncorrectFormat);
        }
        let text = match u.below(5) {
            3 => shaped::with_lists(u),
            4 => shaped::with_unknowns(u),
            _ => generate::system(u),
        };
        let read = Self::read("system", &Source::new("generated.aas", &text));
        Ok(read.unwrap_or_else(|problem| panic!("{problem}\n{text}")))
    }

    const AIMS: bool = true;

    /// One assignment is only claimed of a grammar that is well defined on the tree.
    fn aimed(u: &mut Unstructured, limits: Limits) -> Option<(Self, Tree)> {
        let (case, classical) = classical::case(u, Fixpoints::Never).ok()?;
        well_defined(&classical, &case.tree, limits).filter(|answers| !answers.is_empty())?;
        Some((Sourced::of_generated(&case.grammar)?, case.tree))
    }

    fn grammar(&self) -> &Grammar {
        &self.system.grammar
    }

    fn simpler(&self) -> Vec<String> {
        if let Some(classical) = &self.origin {
            let decls = &classical.grammar.module.decls;
            let shorter = without_each(decls)
                .zip(decls)
                .filter(|(_, decl)| matches!(decl.kind, DeclKind::Attr(_)));
            return shorter.map(|(decls, _)| ag::print::module(&Module { decls })).collect();
        }
        let items = &self.system.file.items;
        let is_needed = |item: &Item| matches!(item, Item::Shared(decl) if !matches!(decl.kind, DeclKind::Fun(_)));
        let shorter = without_each(items).zip(items).filter(|(_, item)| !is_needed(item));
        let mut all: Vec<Vec<Item>> = shorter.map(|(others, _)| others).collect();
        for (index, item) in items.iter().enumerate() {
            let Item::Relations { owners, relations, span } = item else { continue };
            all.extend(without_each(relations).map(|relations| {
                let variant =
                    Item::Relations { owners: owners.clone(), relations, span: span.clone() };
                [&items[..index], &[variant], &items[index + 1..]].concat()
            }));
        }
        all.into_iter().map(|items| assignment::print(&File { items })).collect()
    }

    fn definitions(&self) -> usize {
        self.system.relations.iter().map(Vec::len).sum()
    }

    fn judge(
        &self,
        tree: &Tree,
        limits: Limits,
        counters: &mut Counters,
    ) -> (Vec<Check>, Outcome, String) {
        let (system, instance) = (&self.system, Instance::new(&self.system, tree));
        let two_phase = TwoPhase::new(system);
        let mut checks = Vec::new();
        let mut solve_both = |count: bool| {
            let expected = solve(&instance, limits, count);
            checks.push(meets_relations(&instance, &expected, limits));
            if let Some(solved) =
                two_phase.as_ref().map(|solver| solver.solve(&instance, limits, count))
            {
                checks.extend([
                    solvers_agree(&instance, &expected, &solved),
                    meets_relations(&instance, &solved, limits),
                ]);
            }
            checks.push(numbers_agree(
                &instance,
                &expected,
                &by_value_numbers(&instance, limits, count),
            ));
            expected
        };
        // Where there are too many assignments to count one by one, existence is still compared.
        let expected = match solve_both(true) {
            Solved::Stopped(Outcome::Limit(_)) => solve_both(false),
            counted => counted,
        };
        checks.extend(
            self.origin
                .as_ref()
                .map(|classical| one_assignment(classical, &instance, &expected, limits)),
        );
        if let Ok(oriented) = to_grammar(system) {
            checks.push(grammar_assigns(&instance, &expected, &oriented, limits));
        }
        if !self.is_given {
            if let Ok(Ok(grammar)) = to_wgrammar(system, Some(tree), limits) {
                checks.push(as_many_derivations(&instance, &expected, &grammar));
            }
            let brief = Limits { steps: limits.steps / 10, ..limits };
            if let Ok(witnesses) = decide(system, brief) {
                let space = Space::of_grammars(&[&system.grammar]);
                let others: Vec<Tree> = (0..SMALL_TREES)
                    .map_while(|number| space.nth(number))
                    .chain([tree.clone()])
                    .collect();
                checks.push(smallest_witness(system, &witnesses, &others, brief));
            }
        }
        counters.count(
            "assignments",
            match &expected {
                Solved::Assigned(_, Some(count)) if count.is_one() => "one",
                Solved::Assigned(..) => "several",
                Solved::Unmet(_) => "none",
                Solved::Undetermined(_) | Solved::Stopped(_) => "not known",
            },
        );
        match expected {
            Solved::Assigned(..) => (checks, Outcome::Value(Value::Bool(true)), String::new()),
            Solved::Unmet(node) => (
                checks,
                instance.unmet(node),
                system.grammar.shape.kind(tree.kind(node)).name.to_string(),
            ),
            // Trying every value of an unknown would take more room than any limit gives.
            Solved::Undetermined(_) => (checks, Outcome::Limit(Budget::Size), String::new()),
            Solved::Stopped(outcome) => (checks, outcome, String::new()),
        }
    }

    fn locate(&self, tree: &Tree, outcome: &Outcome, limits: Limits) -> Vec<Span> {
        let instance = Instance::new(&self.system, tree);
        let all = tree.nodes().flat_map(|at| instance.constraints(at).iter().map(move |c| (at, c)));
        let unmet = match solve(&instance, limits, false) {
            Solved::Unmet(node) => Some(node),
            _ => None,
        };
        let about = all.filter(|&(at, constraint)| match (outcome, constraint.fixes) {
            (Outcome::Cycle(chain), Some(fixed)) => chain.iter().any(|link| {
                link.name == self.system.attributes[fixed.attr].name
                    && link.node == Some(NodeRef::Input(instance.places(at)[fixed.place]))
            }),
            _ => unmet == Some(at),
        });
        about.map(|(_, constraint)| constraint.relation.span.clone()).collect()
    }
}
