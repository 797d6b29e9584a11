//! Comparing the trees behind values: a grafted or a named node is the same on both sides only if
//! its whole tree is.

use crate::answer::{Built, Obstacle};
use agoracle_fuzz::ag::reveal::{is_grafted, roots};
use agoracle_oracle::Failure;
use agoracle_syntax::ag::{AttrId, Grammar, Mode};
use agoracle_syntax::{GraftedNode, NodeRef, Outcome, Symbol, Value, data};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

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

pub(super) struct Builds {
    grammars: [Arc<Grammar>; 2],
    /// Of the attributes that are compared.
    names: [Symbol; 2],
    /// Whether a node may have one name on both sides, and two trees.
    pub may_differ: bool,
}

impl Builds {
    pub fn of(grammars: &[Arc<Grammar>; 2], attrs: [AttrId; 2]) -> Builds {
        let [left, right] = grammars;
        let differs =
            |name| named_term(right, name).is_some_and(|term| named_term(left, name) != Some(term));
        Builds {
            grammars: grammars.clone(),
            names: [0, 1].map(|side| grammars[side].attribute(attrs[side]).name.clone()),
            may_differ: grammars.iter().any(|grammar| has_grafts(grammar))
                || left.trees.iter().any(|named| differs(&named.name)),
        }
    }

    /// The left value, if the outcomes name the same nodes and may have trees that differ.
    fn matching<'a>(&self, outcomes: &'a [Outcome; 2]) -> Option<&'a Value> {
        let [Outcome::Value(left), Outcome::Value(right)] = outcomes else { return None };
        let is_same = || left == right || *left == right.map_nodes(&mut |node| self.mirrored(node));
        (self.may_differ && is_same()).then_some(left)
    }

    /// The node under the other side's name for it, where the compared attributes graft.
    fn mirrored(&self, node: &NodeRef) -> NodeRef {
        let NodeRef::Grafted(graft) = node else { return node.clone() };
        let names = self.names.each_ref();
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
    pub fn to_show<'a>(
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

    pub fn compare(&self, outcomes: &[Outcome; 2], terms: [&Terms; 2]) -> Built {
        let Some(value) = self.matching(outcomes) else { return Built::Nothing };
        let mut built = Built::Same;
        for root in roots(value) {
            let other =
                if outcomes[0] == outcomes[1] { root.clone() } else { self.mirrored(&root) };
            let shown = [(0, root), (1, other)].map(|(side, root)| {
                let term = match &root {
                    NodeRef::Named(name, _) => named_term(&self.grammars[side], name).map(Ok),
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
