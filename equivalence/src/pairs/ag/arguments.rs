//! The questions that two `.ag` grammars are asked about a tree.

use super::built::{has_grafts, named_term};
use crate::answer::Asking;
use crate::watch::Query;
use agoracle_fuzz::trees::{Space, is_few};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::ag::{Grammar, makes_names};
use agoracle_syntax::indexical::printer;
use agoracle_syntax::{NodeId, NodeRef, Tree, Value};
use itertools::Itertools;

/// So many tuples are drawn for one tree.
const DRAWN: usize = 16;

#[derive(Debug)]
pub(super) enum Arguments {
    /// For the left side and the right. They are empty where there are no parameters.
    Given([Vec<Value>; 2]),
    /// Whatever values of these types a tree suggests, and these nodes of named trees.
    Any(Vec<Ty>, Vec<NodeRef>),
}

#[derive(Clone)]
pub(super) struct Questions {
    pub all: Vec<Query>,
    /// So many of the first are asked of every tree, and the rest are samples.
    pub listed: usize,
}

impl Questions {
    pub fn of(all: &[Query]) -> Questions {
        Questions { all: all.to_vec(), listed: all.len() }
    }
}

impl Arguments {
    pub fn any(types: Vec<Ty>, [left, right]: [&Grammar; 2]) -> Arguments {
        let is_shared = |name| named_term(left, name) == named_term(right, name);
        let shared = left.trees.iter().filter(|named| is_shared(&named.name));
        let nodes =
            shared.flat_map(|one| one.tree.nodes().map(|id| NodeRef::Named(one.name.clone(), id)));
        Arguments::Any(types, nodes.collect())
    }

    pub fn given(&self, side: usize) -> Option<&[Value]> {
        match self {
            Arguments::Given(given) => Some(&given[side]),
            Arguments::Any(..) => None,
        }
    }

    /// The types of the arguments that the search chooses.
    pub fn types(&self) -> &[Ty] {
        match self {
            Arguments::Given(_) => &[],
            Arguments::Any(types, _) => types,
        }
    }

    /// How many names are left for the search to choose, unless it must choose something else.
    pub fn open_names(&self) -> Option<usize> {
        self.types().iter().all(|ty| *ty == Ty::Name).then_some(self.types().len())
    }

    pub fn mention(&self, part: &Ty) -> bool {
        self.types().iter().any(|ty| ty.mentions(part))
    }

    /// Those that side 0 or 1 is given.
    pub fn of<'a>(&'a self, side: usize, query: &'a Query) -> &'a [Value] {
        self.given(side).unwrap_or(&query.args)
    }

    /// At each of the nodes, with each tuple of arguments.
    pub fn questions(
        &self,
        space: &Space,
        tree: &Tree,
        attr: usize,
        nodes: impl Iterator<Item = NodeId> + Clone,
        asking: Asking,
    ) -> Questions {
        let query = |(at, args)| Query { at, attr, args };
        let Arguments::Any(types, named) = self else {
            let all = nodes.map(|at| query((at, Vec::new()))).collect_vec();
            return Questions { listed: all.len(), all };
        };
        let arguments = space.arguments(tree, types, named);
        let mut all = nodes.clone().cartesian_product(arguments.listed()).map(query).collect_vec();
        let listed = all.len();
        let more = match asking {
            Asking::Thorough if self.are_sampled(space) => arguments.sampled(),
            Asking::Drawn(seed) if self.are_sampled(space) => {
                let rng = &mut fastrand::Rng::with_seed(seed);
                (0..DRAWN).map(|_| arguments.drawn(rng)).collect()
            }
            Asking::Given(given) if given.attr == attr => vec![given.args.clone()],
            _ => Vec::new(),
        };
        all.extend(more.into_iter().cartesian_product(nodes).map(|(args, at)| Query {
            at,
            attr,
            args,
        }));
        Questions { all, listed }
    }

    /// Whether there are arguments to try besides the listed ones.
    pub fn are_sampled(&self, space: &Space) -> bool {
        !self.types().iter().all(is_few)
            || self.mention(&Ty::Name) && space.scalars.unspellable_names().next().is_some()
    }

    /// Which arguments were left out, if any were.
    pub fn sampled(&self, space: &Space, grammars: &[&Grammar]) -> Option<String> {
        let Arguments::Any(types, named) = self else { return None };
        let scalars = &space.scalars;
        let mut parts = Vec::new();
        let mentions = |types: &[Ty]| types.iter().any(|ty| self.mention(ty));
        for (pool, is_used) in [
            (&scalars.ints, mentions(&[Ty::Int, Ty::Rat])),
            (&scalars.strings, mentions(&[Ty::Str])),
        ] {
            let mut listed = pool.enumerated().iter().map(|value| printer().value_text(value));
            parts.extend(is_used.then(|| listed.join(", ")));
        }
        parts.extend(mentions(&[Ty::Rat]).then(|| "four fractions".into()));
        parts.extend(types.iter().any(is_a_collection).then(|| "collections of up to two".into()));
        let mut said = Vec::new();
        if !parts.is_empty() {
            let parts = parts.join("; ");
            said.push(format!("the simplest tuples ({parts}) on every tree, others on a few"));
        } else if self.are_sampled(space) {
            said.push("names that no source text can hold on only a few trees".into());
        }
        if mentions(&[Ty::Name]) && grammars.iter().any(|one| one.expressions().any(makes_names)) {
            said.push("no name that `Name(..)` makes".into());
        }
        let in_trees =
            |one: &Grammar| one.trees.iter().map(|named| named.tree.nodes().len()).sum::<usize>();
        if mentions(&[Ty::Node]) && grammars.iter().any(|one| has_grafts(one)) {
            said.push("no grafted node".into());
        }
        if mentions(&[Ty::Node]) && grammars.iter().any(|one| named.len() != in_trees(one)) {
            said.push("no node of a named tree that the sides do not share".into());
        }
        (!said.is_empty()).then(|| said.join("; "))
    }
}

fn is_a_collection(ty: &Ty) -> bool {
    match ty {
        Ty::Tuple(parts) => parts.iter().any(is_a_collection),
        Ty::Optional(present) => is_a_collection(present),
        _ => matches!(ty, Ty::List(_) | Ty::Set(_) | Ty::Map(..)),
    }
}
