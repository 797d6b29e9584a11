//! The arguments with which an attribute is asked.

use crate::trees::{Space, name_sites};
use agoracle_syntax::{NodeRef, Tree, Type, Value};
use itertools::Itertools;

#[derive(Debug)]
pub(super) enum Arguments {
    /// For the left side and the right. They are empty where there are no parameters.
    Given([Vec<Value>; 2]),
    /// Whatever values of these types a tree suggests.
    Any(Vec<Type>),
}

impl Arguments {
    /// Each tuple to ask with at the nodes of this tree, for the left side and the right.
    pub fn for_tree(&self, space: &Space, tree: &Tree) -> Vec<[Vec<Value>; 2]> {
        match self {
            Arguments::Given(given) => vec![given.clone()],
            Arguments::Any(types) => {
                let in_tree = name_sites(&space.shape, tree).chain(space.scalars.literal_names());
                let mut names = in_tree.unique().cloned().collect_vec();
                let strangers = types.iter().filter(|ty| ty.mentions(&Type::Name)).count();
                names.extend(space.unused_names(&names).take(strangers).collect_vec());
                let choices = types.iter().map(|ty| values(ty, space, tree, &names));
                choices.multi_cartesian_product().map(|args| [args.clone(), args]).collect()
            }
        }
    }

    pub fn given(&self, side: usize) -> Option<&[Value]> {
        match self {
            Arguments::Given(given) => Some(&given[side]),
            Arguments::Any(_) => None,
        }
    }

    /// How many names are left for the search to choose, unless it must choose something else.
    pub fn open_names(&self) -> Option<usize> {
        match self {
            Arguments::Given(_) => Some(0),
            Arguments::Any(types) => {
                types.iter().all(|ty| *ty == Type::Name).then_some(types.len())
            }
        }
    }
}

/// A list, a set or a map is given at most one element.
fn values(ty: &Type, space: &Space, tree: &Tree, names: &[Value]) -> Vec<Value> {
    let inner = |ty| values(ty, space, tree, names).into_iter();
    let few = |ty| std::iter::once(None).chain(inner(ty).map(Some));
    match ty {
        Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Type::Int | Type::Rat => space.scalars.ints.enumerated().to_vec(),
        Type::Str | Type::Literal => space.scalars.strings.enumerated().to_vec(),
        Type::Name => names.to_vec(),
        Type::Node => tree
            .nodes()
            .map(|node| Value::Node(NodeRef::Input(node)))
            .chain([Value::Null])
            .collect(),
        Type::List(element) => few(element).map(Value::list).collect(),
        Type::Set(element) => few(element).map(Value::set).collect(),
        Type::Map(key, value) => {
            let entries = inner(key).cartesian_product(inner(value));
            std::iter::once(None).chain(entries.map(Some)).map(Value::map).collect()
        }
        Type::Tuple(parts) => {
            parts.iter().map(inner).multi_cartesian_product().map(Value::tuple).collect()
        }
        Type::Term | Type::Never => Vec::new(),
    }
}
