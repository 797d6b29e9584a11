//! Tokuda's section 6.1: which attributes of a system are inherited, which are synthesized, and
//! which relations then define them.

mod circularity;
mod orientation;

pub use circularity::may_be_circular;
pub use orientation::orient;

use agoracle_syntax::assignment::{Reference, Relation, Side, System};

/// A relation that is read as the equation `target := source`.
#[derive(Clone, Copy)]
pub struct Definition<'s> {
    pub relation: &'s Relation,
    pub target: Reference,
    pub source: &'s Side,
}

/// For each kind.
pub type Definitions<'s> = Vec<Vec<Definition<'s>>>;

/// Those of the attributes that `:=` fixes.
pub fn equations(system: &System) -> Definitions<'_> {
    let definition = |relation| {
        let target = system.fixed_by(relation).and(relation.target())?;
        Some(Definition { relation, target, source: &relation.right })
    };
    system.relations.iter().map(|all| all.iter().filter_map(definition).collect()).collect()
}
