//! A tree whose dependency graph has a cycle.

use agoracle_semantics::classical::knuth;
use agoracle_syntax::classical::{Classical, Instance, find_cycle};
use agoracle_syntax::{Limits, Outcome, Span, Tree};

#[derive(Debug)]
pub struct Witness {
    pub tree: Tree,
    /// False if the budget ran out before all smaller trees were ruled out.
    pub is_smallest: bool,
    /// Each link reads the next, and the last reads the first.
    pub cycle: Vec<Link>,
    /// Whether every cycle of every tree passes through a `circular` attribute.
    pub is_declared: bool,
    /// Whether evaluation follows a cycle on this tree. A condition may turn it away.
    pub is_followed: bool,
}

#[derive(Debug)]
pub struct Link {
    pub instance: Instance,
    /// The arm that defines it, or the whole attribute for the copy that an `inh` makes.
    pub span: Span,
    pub is_copy: bool,
}

/// A cycle in a tree's dependency graph, among the instances that `counts` accepts.
pub fn dependency_cycle(
    classical: &Classical,
    tree: &Tree,
    counts: impl Fn(Instance) -> bool,
) -> Option<Vec<Instance>> {
    let instances = classical.instances(tree).filter(|(instance, _)| counts(*instance));
    find_cycle(&instances.map(|(instance, binding)| (instance, binding.reads(tree))).collect())
}

impl Witness {
    pub(super) fn new(
        classical: &Classical,
        tree: Tree,
        is_smallest: bool,
        is_declared: bool,
    ) -> Self {
        let counts = |instance: Instance| is_declared || !classical.is_circular(instance.attr);
        let cycle = dependency_cycle(classical, &tree, counts).expect("a witness has a cycle");
        let semantic = knuth::evaluate(classical, &tree, 0, Limits::SEARCH);
        let is_stuck =
            |&one: &Instance| matches!(semantic.outcome(one), None | Some(Outcome::Cycle(_)));
        let is_followed = cycle.iter().any(is_stuck);
        let link = |instance| {
            let binding = classical.binding(&tree, instance).expect("it reads something");
            let span = binding.arm.map_or(&binding.equation.span, |arm| &arm.span).clone();
            Link { instance, span, is_copy: classical.is_copy(binding.equation) }
        };
        let cycle = cycle.into_iter().map(link).collect();
        Witness { tree, is_smallest, cycle, is_declared, is_followed }
    }
}
