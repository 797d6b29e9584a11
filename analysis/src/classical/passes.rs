//! Evaluation in a fixed number of passes: Bochmann's, all from the left, and Jazayeri's, which
//! alternate. Kennedy and Warren compare their method with both.

use agoracle_syntax::classical::{Occ, Production, Productions};
use itertools::Itertools;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    FromLeft,
    FromRight,
}

/// In a production, the rule for `target` needs `source`, which comes from outside it. In between
/// there may be other rules of the production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub production: usize,
    pub source: Occ,
    pub target: Occ,
}

/// An attribute of a nonterminal.
type Attribute = (usize, usize);

pub struct Passes<'a> {
    grammar: &'a Productions,
    dependencies: Vec<Dependency>,
}

impl Dependency {
    /// Whether such a pass comes to the target before it has the source.
    pub fn opposes(&self, sweep: Sweep) -> bool {
        match (self.source.position, self.target.position, sweep) {
            (0, _, _) | (_, 0, _) => false,
            (source, target, Sweep::FromLeft) => source >= target,
            (source, target, Sweep::FromRight) => source <= target,
        }
    }
}

impl<'a> Passes<'a> {
    /// `None` if a production has a cycle of its own.
    pub fn of(grammar: &'a Productions) -> Option<Self> {
        let mut dependencies = Vec::new();
        for (production, p) in grammar.productions.iter().enumerate() {
            for target in p.rules.iter().map(|rule| rule.target) {
                let sources = sources(p, target)?.into_iter();
                dependencies.extend(sources.map(|source| Dependency {
                    production,
                    source,
                    target,
                }));
            }
        }
        Some(Passes { grammar, dependencies })
    }

    fn ends(&self, dependency: &Dependency) -> (Attribute, Attribute) {
        let symbols = &self.grammar.productions[dependency.production].symbols;
        let attribute = |occ: Occ| (symbols[occ.position], occ.slot);
        (attribute(dependency.source), attribute(dependency.target))
    }

    /// How many passes it takes if they go these ways in turn, unless no number will do.
    pub fn count(&self, sweeps: &[Sweep]) -> Option<usize> {
        let nonterminals = self.grammar.nonterminals.iter().enumerate();
        let all = nonterminals.flat_map(|(x, one)| (0..one.slots.len()).map(move |a| (x, a)));
        let mut remaining: BTreeSet<Attribute> = all.collect();
        let (mut passes, mut idle) = (0, 0);
        while !remaining.is_empty() {
            let postponed = self.postponed(&remaining, sweeps[passes % sweeps.len()]);
            idle = if postponed == remaining { idle + 1 } else { 0 };
            if idle == sweeps.len() {
                return None;
            }
            (remaining, passes) = (postponed, passes + 1);
        }
        Some(passes)
    }

    /// Assumes that the next pass evaluates all that remains, and strikes out what it cannot.
    fn postponed(&self, remaining: &BTreeSet<Attribute>, sweep: Sweep) -> BTreeSet<Attribute> {
        let opposed = self.dependencies.iter().filter(|dependency| dependency.opposes(sweep));
        let opposed = opposed.map(|dependency| self.ends(dependency));
        let late = opposed.filter(|(source, _)| remaining.contains(source));
        self.with_dependents(late.map(|(_, target)| target).collect())
    }

    fn with_dependents(&self, mut attributes: BTreeSet<Attribute>) -> BTreeSet<Attribute> {
        loop {
            let before = attributes.len();
            for (source, target) in self.dependencies.iter().map(|one| self.ends(one)) {
                if attributes.contains(&source) {
                    attributes.insert(target);
                }
            }
            if attributes.len() == before {
                return attributes;
            }
        }
    }

    /// A dependency that rules out a single pass from the left.
    pub fn backward(&self) -> Option<Dependency> {
        self.dependencies.iter().copied().find(|one| one.opposes(Sweep::FromLeft))
    }

    /// Why no number of passes will do: for each sweep a dependency that opposes it, all among
    /// attributes that depend on each other and so must share a pass.
    pub fn obstacle(&self, sweeps: &[Sweep]) -> Option<Vec<Dependency>> {
        let opposing = |sweep| {
            let all = self.dependencies.iter().copied().filter(move |one| one.opposes(sweep));
            all.unique_by(|one| self.ends(one))
        };
        let leads = |from: &Dependency, to: &Dependency| {
            self.with_dependents([self.ends(from).1].into()).contains(&self.ends(to).0)
        };
        opposing(sweeps[0]).filter(|first| leads(first, first)).find_map(|first| {
            let is_tied = |other: &Dependency| leads(&first, other) && leads(other, &first);
            let each = |&sweep| match first.opposes(sweep) {
                true => Some(first),
                false => opposing(sweep).find(is_tied),
            };
            sweeps.iter().map(each).collect()
        })
    }
}

/// What a rule uses, with each occurrence that the production defines replaced by what that uses.
fn sources(p: &Production, target: Occ) -> Option<BTreeSet<Occ>> {
    let rule_for = |occ: Occ| p.rules.iter().find(|rule| rule.target == occ);
    let (mut reached, mut pending) = (BTreeSet::new(), vec![target]);
    while let Some(occ) = pending.pop() {
        let uses = rule_for(occ).into_iter().flat_map(|rule| &rule.uses);
        pending.extend(uses.filter(|&&used| reached.insert(used)));
    }
    let is_circular = reached.contains(&target);
    reached.retain(|&occ| rule_for(occ).is_none());
    (!is_circular).then_some(reached)
}
