//! Comparing the trees behind values: a grafted or a named node is the same on both sides only if
//! its whole tree is.

use super::grammars::Grammars;
use super::pair::{Obstacle, Sign};
use super::reveal::{is_grafted, roots};
use agoracle_oracle::Failure;
use agoracle_syntax::ag::{Grammar, Mode};
use agoracle_syntax::{GraftedNode, NodeRef, Outcome, Symbol, Value, data};
use itertools::Itertools;
use std::collections::BTreeMap;

/// What the trees behind two outcomes show.
#[derive(Clone, Debug, Default)]
pub enum Built {
    /// The outcomes say all that there is to say.
    #[default]
    Nothing,
    Same,
    /// For each side, the root of a tree and its term.
    Differ([(NodeRef, String); 2]),
    Unknown(Obstacle),
}

impl Built {
    pub(super) fn sign(&self, outcomes: &[Outcome; 2]) -> Sign {
        match self {
            Built::Nothing => Sign::of_outcomes(outcomes),
            Built::Same => Sign::Agree(true),
            Built::Differ(_) => Sign::Differ,
            Built::Unknown(obstacle) => Sign::Open(obstacle.clone()),
        }
    }
}

/// The terms of one side's grafted trees, by their roots.
pub(super) type Terms = BTreeMap<NodeRef, Result<String, Obstacle>>;

/// From what an engine gave when it was asked to spell the trees.
pub(super) fn terms(
    roots: Vec<NodeRef>,
    given: Result<Vec<Result<String, Outcome>>, Failure>,
) -> Result<Terms, Failure> {
    let term = |given: Result<String, Outcome>| {
        given.or_else(|outcome| match Obstacle::of(&outcome) {
            Some(obstacle) => Err(obstacle),
            None => Ok(format!("no tree, but the outcome `{}`", outcome.name())),
        })
    };
    match given {
        Ok(given) => Ok(roots.into_iter().zip(given.into_iter().map(term)).collect()),
        Err(Failure::Unsupported(why)) => {
            let obstacle =
                Obstacle(format!("the tree of a grafted node could not be seen ({why})"));
            Ok(roots.into_iter().map(|root| (root, Err(obstacle.clone()))).collect())
        }
        Err(failure) => Err(failure),
    }
}

pub(super) fn has_grafts(grammar: &Grammar) -> bool {
    grammar.attributes.iter().any(|attribute| matches!(attribute.mode, Mode::Grafted))
}

pub(super) fn named_term(grammar: &Grammar, name: &str) -> Option<String> {
    Some(data::term(&grammar.shape, &grammar.trees[grammar.tree_named(name)? as usize].tree))
}

impl Grammars {
    /// The left value, if the outcomes name the same nodes and may have trees that differ.
    fn matching<'a>(&self, outcomes: &'a [Outcome; 2]) -> Option<&'a Value> {
        let [Outcome::Value(left), Outcome::Value(right)] = outcomes else { return None };
        let is_same = || left == right || *left == right.map_nodes(&mut |node| self.mirrored(node));
        (self.may_build && is_same()).then_some(left)
    }

    /// The node under the other side's name for it, where the compared attributes graft.
    fn mirrored(&self, node: &NodeRef) -> NodeRef {
        let NodeRef::Grafted(graft) = node else { return node.clone() };
        let names: [&Symbol; 2] = [0, 1].map(|side| self.attr_name(side));
        let attr = names.iter().position(|name| **name == graft.attr).map(|side| names[1 - side]);
        NodeRef::Grafted(From::from(GraftedNode {
            owner: self.mirrored(&graft.owner),
            attr: attr.unwrap_or(&graft.attr).clone(),
            args: graft
                .args
                .iter()
                .map(|arg| arg.map_nodes(&mut |one| self.mirrored(one)))
                .collect(),
            path: graft.path.clone(),
        }))
    }

    /// The roots of the grafted trees that a side must show for these outcomes to be compared.
    pub(super) fn to_show<'a>(
        &self,
        side: usize,
        outcomes: impl IntoIterator<Item = &'a [Outcome; 2]>,
    ) -> Vec<NodeRef> {
        let matching = outcomes.into_iter().filter(|both| self.matching(both).is_some());
        let values = matching.filter_map(|both| match &both[side] {
            Outcome::Value(value) => Some(value),
            _ => None,
        });
        values.flat_map(roots).filter(is_grafted).unique().collect()
    }

    pub(super) fn built(&self, outcomes: &[Outcome; 2], terms: [&Terms; 2]) -> Built {
        let Some(value) = self.matching(outcomes) else { return Built::Nothing };
        let mut built = Built::Same;
        for root in roots(value) {
            let other =
                if outcomes[0] == outcomes[1] { root.clone() } else { self.mirrored(&root) };
            let shown = [(0, root), (1, other)].map(|(side, root)| {
                let term = match &root {
                    NodeRef::Named(name, _) => named_term(&self.side(side).grammar, name).map(Ok),
                    _ => terms[side].get(&root).cloned(),
                };
                let unseen = || Err(Obstacle("a grafted tree is too large to compare".into()));
                term.unwrap_or_else(unseen).map(|term| (root, term))
            });
            match shown {
                [Ok(left), Ok(right)] if left.1 != right.1 => return Built::Differ([left, right]),
                [Err(obstacle), _] | [_, Err(obstacle)] => built = Built::Unknown(obstacle),
                _ => {}
            }
        }
        built
    }
}
