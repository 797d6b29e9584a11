//! The arguments that a property is tried with on one tree.

use crate::answer::Asking;
use crate::watch::Query;
use agoracle_fuzz::trees::{Space, is_few};
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::{Element, NodeId, NodeRef, Tree, Value};
use itertools::Itertools;

/// Of a list, a set or a map, so many are tried on every tree, and four times that on some.
const MOST_COLLECTIONS: usize = 64;
/// So many more tuples are drawn for a random tree.
const DRAWN: usize = 16;

/// The first `Node` parameter is where a [`Query`] is asked, which lets enumeration be lazy. The
/// others are its arguments.
pub(super) struct Parameters {
    subject: Option<usize>,
    pub others: Vec<Ty>,
}

/// Every choice of a node and of one value for each other parameter, without listing them.
pub(super) struct Tuples {
    nodes: u128,
    choices: Vec<Vec<Value>>,
    drawn: Vec<Query>,
}

impl Parameters {
    pub fn of(mut others: Vec<Ty>) -> Parameters {
        let subject = others.iter().position(|ty| *ty == Ty::Node);
        subject.map(|index| others.remove(index));
        Parameters { subject, others }
    }

    /// Without a node to range over, a property is asked once, at the root.
    pub fn is_asked_at(&self, node: NodeId) -> bool {
        self.subject.is_some() || node == Tree::ROOT
    }

    pub fn args(&self, query: &Query) -> Vec<Value> {
        let mut args = query.args.clone();
        if let Some(index) = self.subject {
            args.insert(index, Value::Node(NodeRef::Input(query.at)));
        }
        args
    }

    pub fn tuples(&self, space: &Space, tree: &Tree, asking: Asking) -> Tuples {
        let arguments = space.arguments(tree, &self.others, &[]);
        let is_wide = asking == Asking::Thorough;
        let choices = self.others.iter().map(|ty| {
            let (element, most) = match ty {
                Ty::Int | Ty::Rat => (Some(Element::Int), usize::MAX),
                Ty::Str => (Some(Element::Str), usize::MAX),
                _ if is_few(ty) => (None, usize::MAX),
                _ => (None, MOST_COLLECTIONS << (2 * usize::from(is_wide))),
            };
            let own = element.into_iter().flat_map(|element| space.scalars_of(tree, &element));
            let usual = arguments.values(ty, is_wide).into_iter().filter(has_no_null).take(most);
            usual.chain(own.map(|(_, value)| value)).unique().collect()
        });
        let nodes = if self.subject.is_some() { tree.nodes().len() as NodeId } else { 1 };
        let mut drawn = Vec::new();
        if let Asking::Drawn(seed) = asking
            && !self.others.iter().all(is_few)
        {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let tuples = (0..DRAWN).map(|_| arguments.drawn(rng));
            let tuples = tuples.filter(|args| args.iter().all(has_no_null));
            drawn.extend(tuples.cartesian_product(0..nodes).map(|(args, at)| Query {
                at,
                attr: 0,
                args,
            }));
        }
        if let Asking::Given(given) = asking {
            drawn.extend((0..nodes).map(|at| Query { at, ..given.clone() }));
        }
        Tuples { nodes: nodes.into(), choices: choices.collect(), drawn }
    }
}

impl Tuples {
    /// Apart from those that were drawn.
    pub fn count(&self) -> u128 {
        self.choices.iter().fold(self.nodes, |count, one| count.saturating_mul(one.len() as u128))
    }

    /// All of them, simplest first, or `most` at random if there are more.
    pub fn queries(&self, most: u128) -> impl Iterator<Item = Query> {
        let (count, mut rng) = (self.count(), fastrand::Rng::with_seed(0));
        let listed = (0..count.min(most)).map(move |nth| {
            let mut rest = if count > most { rng.u128(..count) } else { nth };
            let mut digit = |base: u128| {
                let digit = rest % base;
                rest /= base;
                digit as usize
            };
            let at = digit(self.nodes) as NodeId;
            let args = self.choices.iter().map(|among| among[digit(among.len() as u128)].clone());
            Query { at, attr: 0, args: args.collect() }
        });
        listed.chain(self.drawn.iter().cloned())
    }
}

/// A `Node` ranges over the nodes of the tree, and `null` is none of them.
pub(super) fn has_no_null(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::List(items) | Value::Tuple(items) => items.iter().all(has_no_null),
        Value::Set(items) => items.iter().all(has_no_null),
        Value::Map(entries) => entries.iter().all(|(key, it)| has_no_null(key) && has_no_null(it)),
        _ => true,
    }
}
