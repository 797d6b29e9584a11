//! The attribute instances of one tree, and the dependencies between them.

use super::{Classical, Direction, Equation, Place, Site, Target, Which};
use crate::ag::{Arm, AttrId};
use crate::{NodeId, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    pub node: NodeId,
    pub attr: AttrId,
}

/// An equation at one place in a tree.
#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    pub equation: &'a Equation,
    /// None where the kind arms of an inherited attribute leave this kind out.
    pub arm: Option<&'a Arm>,
    /// The node whose production has the equation; none above the root.
    pub owner: Option<NodeId>,
    /// What `self` is in the arm.
    pub this: NodeId,
    /// The index of the defined node in its list.
    pub index: u32,
}

impl Classical {
    /// The equation that defines an instance, if there is one.
    pub fn binding(&self, tree: &Tree, Instance { node, attr }: Instance) -> Option<Binding<'_>> {
        let (owner, target, index) = match (self.direction(attr), tree.position(node)) {
            (Direction::Synthesized, _) => (Some(node), Target::Own, 0),
            (Direction::Inherited, None) => (None, Target::Child(0), 0),
            (Direction::Inherited, Some(at)) => {
                (Some(at.parent), Target::Child(at.field), at.index)
            }
        };
        let site = owner.map_or(Site::Start, |owner| Site::Kind(tree.kind(owner)));
        let equation = self.equation(site, target, attr)?;
        let arm = equation.arms.iter().find(|(_, kinds)| kinds.contains(&tree.kind(node)));
        let arm = arm.map(|(arm, _)| &self.arms(attr)[*arm]);
        let this = owner.filter(|_| arm.is_some_and(Arm::is_positional)).unwrap_or(node);
        Some(Binding { equation, arm, owner, this, index })
    }

    /// The instances that have an equation, in preorder.
    pub fn instances<'a>(
        &'a self,
        tree: &'a Tree,
    ) -> impl Iterator<Item = (Instance, Binding<'a>)> {
        let at = |node| self.attributes().map(move |attr| Instance { node, attr });
        tree.nodes().flat_map(at).filter_map(|one| Some((one, self.binding(tree, one)?)))
    }
}

impl Binding<'_> {
    /// The instances that the equation depends on, whether or not they have equations.
    pub fn reads(&self, tree: &Tree) -> Vec<Instance> {
        let nodes = |place: Place| -> Vec<NodeId> {
            let Place::Child(field, which) = place else { return self.owner.into_iter().collect() };
            let Some(owner) = self.owner else { return vec![Tree::ROOT] };
            let children = tree.slots(owner)[field as usize].children();
            let at = match which {
                Which::All => return children.to_vec(),
                Which::Nth(at) => Some(at as usize),
                Which::Last => children.len().checked_sub(1),
                Which::Offset(by) => self.index.checked_add_signed(by).map(|at| at as usize),
            };
            at.and_then(|at| children.get(at)).into_iter().copied().collect()
        };
        let reads = self.equation.reads.iter();
        let instances = reads.flat_map(|&(place, attr)| {
            nodes(place).into_iter().map(move |node| Instance { node, attr })
        });
        instances.collect()
    }
}
