//! What `.typol` and `.aas` share: `.ag`'s declarations, and its expressions as partial functions.

mod functors;
mod layout;

pub use functors::{Binder, rewrite};
pub(crate) use functors::{Functors, shared_declaration, sort_named, with_imports};
pub(crate) use layout::{Item, block, format, items, print};

use crate::{NodeId, NodeRef, Slot, Value};

/// A field as an expression reads it. `refer` names a node of the tree that the slot is in.
pub fn field_value(slot: &Slot, refer: impl Fn(NodeId) -> NodeRef) -> Value {
    let node = |&child: &NodeId| Value::Node(refer(child));
    match slot {
        Slot::Child(child) => child.as_ref().map_or(Value::Null, node),
        Slot::Children(children) => Value::list(children.iter().map(node)),
        Slot::Value(value) => value.clone(),
    }
}
