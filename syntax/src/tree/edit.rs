//! Edits, defined by the tree that they leave.

use super::{NodeId, Position, Slot, Tree, TreeBuilder};
use crate::{Shape, Value};

/// A change to the input. Nodes are numbered as they are just before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Gives a field of scalars a new content.
    Set {
        node: NodeId,
        field: u32,
        value: Value,
    },
    Replace {
        node: NodeId,
        with: Tree,
    },
    Insert {
        place: Place,
        tree: Tree,
    },
    /// Takes a node out of a list or an optional field.
    Remove {
        node: NodeId,
    },
    /// Removes a node and inserts it again. The place's index counts after the removal.
    Move {
        node: NodeId,
        place: Place,
    },
}

/// Before an index of a list of children, or (with index 0) an optional field that is empty.
pub type Place = Position;

impl Edit {
    /// The edited input, or why the edit makes no sense.
    pub fn apply(&self, shape: &Shape, tree: &Tree) -> Result<Tree, String> {
        let existing = |node: NodeId| match tree.nodes().contains(&node) {
            true => Ok(node),
            false => Err("the tree has no such node".to_string()),
        };
        let position =
            |node| tree.position(existing(node)?).ok_or("the root cannot be removed".to_string());
        let mut builder = TreeBuilder::default();
        let mut root = builder.copy(tree, Tree::ROOT);
        match self {
            Edit::Set { node, field, value } => match slot(&mut builder, existing(*node)?, *field)?
            {
                Slot::Value(old) => *old = value.clone(),
                _ => return Err("only a field of scalars can be set".into()),
            },
            Edit::Replace { node, with } => {
                let new = builder.copy(with, Tree::ROOT);
                match tree.position(existing(*node)?) {
                    Some(at) => {
                        slot(&mut builder, at.parent, at.field)?.children_mut()[at.index as usize] =
                            new
                    }
                    None => root = new,
                }
            }
            Edit::Insert { place, tree } => {
                existing(place.parent)?;
                let new = builder.copy(tree, Tree::ROOT);
                attach(&mut builder, *place, new)?;
            }
            Edit::Remove { node } => detach(&mut builder, position(*node)?)?,
            Edit::Move { node, place } => {
                detach(&mut builder, position(*node)?)?;
                if tree.descendants(*node).contains(&existing(place.parent)?) {
                    return Err("a node cannot move into its own subtree".into());
                }
                attach(&mut builder, *place, *node)?;
            }
        }
        let edited = builder.finish(root);
        shape.input_misfit(&edited).map_or(Ok(edited), |(_, problem)| Err(problem))
    }
}

fn slot(builder: &mut TreeBuilder, node: NodeId, field: u32) -> Result<&mut Slot, String> {
    builder.slots_mut(node).get_mut(field as usize).ok_or("the node has no such field".into())
}

fn detach(builder: &mut TreeBuilder, at: Position) -> Result<(), String> {
    match slot(builder, at.parent, at.field)? {
        Slot::Children(children) => {
            let (before, after) = children.split_at(at.index as usize);
            *children = [before, &after[1..]].concat().into();
        }
        single => *single = Slot::Child(None),
    }
    Ok(())
}

fn attach(builder: &mut TreeBuilder, place: Place, node: NodeId) -> Result<(), String> {
    match slot(builder, place.parent, place.field)? {
        Slot::Child(child @ None) if place.index == 0 => *child = Some(node),
        Slot::Children(children) => {
            let (before, after) = children
                .split_at_checked(place.index as usize)
                .ok_or(format!("the list has only {} elements", children.len()))?;
            *children = [before, &[node], after].concat().into();
        }
        _ => {
            return Err(
                "a node can go only into a list of children or an empty optional field".into()
            );
        }
    }
    Ok(())
}
