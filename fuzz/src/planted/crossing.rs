//! What evaluation passed through, and what it read of the input on the way.

use crate::trees::renumber::Renumbering;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Edit, NodeId, Place, Tree};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::ops::BitOr;
use std::sync::LazyLock;

/// Mechanisms that one chain of demands passed through. An edit is among them if it changed what
/// that chain read, and a later question went the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Crossing(u16);

/// In the order of their bits, each with the feature that it needs.
const MECHANISMS: [(&str, Feature); 13] = [
    ("parameters", Feature::Parameters),
    ("positions", Feature::Inherited),
    ("copies", Feature::Grafts),
    ("grafts", Feature::Grafts),
    ("fixed-points", Feature::Circular),
    ("nesting", Feature::Core),
    ("collections", Feature::Collections),
    ("errors", Feature::Errors),
    ("set", Feature::Edits),
    ("replace", Feature::Edits),
    ("insert", Feature::Edits),
    ("remove", Feature::Edits),
    ("move", Feature::Edits),
];

/// Every pair and triple with at most one edit, and its name.
static CELLS: LazyLock<Vec<(Crossing, String)>> = LazyLock::new(|| {
    let all = (0..1 << MECHANISMS.len()).map(Crossing);
    let cells = all.filter(|one| matches!(one.0.count_ones(), 2 | 3));
    let cells = cells.filter(|one| one.edits().0.count_ones() <= 1);
    cells.map(|cell| (cell, cell.mechanisms().map(|one| one.0).join("+"))).collect()
});

impl Crossing {
    pub const PARAMETERS: Crossing = Crossing(1);
    pub const POSITIONS: Crossing = Crossing(1 << 1);
    pub const COPIES: Crossing = Crossing(1 << 2);
    pub const GRAFTS: Crossing = Crossing(1 << 3);
    pub const FIXED_POINTS: Crossing = Crossing(1 << 4);
    /// A fixed point, a graft or a collection within another of its kind.
    pub const NESTING: Crossing = Crossing(1 << 5);
    pub const COLLECTIONS: Crossing = Crossing(1 << 6);
    pub const ERRORS: Crossing = Crossing(1 << 7);
    const FIRST_EDIT: u16 = 8;

    pub fn named(name: &str) -> Option<Crossing> {
        MECHANISMS.iter().position(|one| one.0 == name).map(|bit| Crossing(1 << bit))
    }

    pub fn of_edit(edit: &Edit) -> Crossing {
        let nth = match edit {
            Edit::Set { .. } => 0,
            Edit::Replace { .. } => 1,
            Edit::Insert { .. } => 2,
            Edit::Remove { .. } => 3,
            Edit::Move { .. } => 4,
        };
        Crossing(1 << (Crossing::FIRST_EDIT + nth))
    }

    /// The pairs and triples that these features allow, with their names.
    pub fn cells(allowed: &Features) -> impl Iterator<Item = (Crossing, &'static str)> {
        let has = |feature| feature == Feature::Core || allowed.contains(&feature);
        let nests = [Feature::Circular, Feature::Grafts, Feature::Collections].into_iter().any(has);
        let cells = CELLS.iter().map(|(cell, name)| (*cell, &**name));
        cells.filter(move |one| one.0.needs().all(has) && (nests || !one.0.has(Crossing::NESTING)))
    }

    pub fn has(self, part: Crossing) -> bool {
        self.0 & part.0 == part.0
    }

    pub fn only_if(self, condition: bool) -> Crossing {
        Crossing(if condition { self.0 } else { 0 })
    }

    pub fn edits(self) -> Crossing {
        Crossing(self.0 >> Crossing::FIRST_EDIT << Crossing::FIRST_EDIT)
    }

    pub fn parts(self) -> impl Iterator<Item = Crossing> {
        (0..MECHANISMS.len()).map(|bit| Crossing(1 << bit)).filter(move |&one| self.has(one))
    }

    pub fn needs(self) -> impl Iterator<Item = Feature> {
        self.mechanisms().map(|one| one.1).filter(|&one| one != Feature::Core)
    }

    fn mechanisms(self) -> impl Iterator<Item = (&'static str, Feature)> {
        self.parts().map(|one| MECHANISMS[one.0.trailing_zeros() as usize])
    }
}

impl BitOr for Crossing {
    type Output = Crossing;

    fn bitor(self, other: Crossing) -> Crossing {
        Crossing(self.0 | other.0)
    }
}

impl FromIterator<Crossing> for Crossing {
    fn from_iter<I: IntoIterator<Item = Crossing>>(parts: I) -> Crossing {
        parts.into_iter().fold(Crossing::default(), BitOr::bitor)
    }
}

/// What was read of a node of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Read(pub NodeId, pub Part);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Field(u32),
    Children,
    /// Its parent, its field there or its index.
    Place,
    /// It and all below it.
    Subtree,
}

impl Read {
    pub fn renumbered(self, numbers: &Renumbering) -> Option<Read> {
        Some(Read(numbers.node(self.0)?, self.1))
    }

    fn is_changed_by(self, edit: &Edit, tree: &Tree) -> bool {
        let (places, shifts) = match *edit {
            Edit::Set { node, field, .. } => {
                ([Some(Place { parent: node, field, index: 0 }), None], false)
            }
            Edit::Replace { node, .. } => ([tree.position(node), None], false),
            Edit::Insert { place, .. } => ([Some(place), None], true),
            Edit::Remove { node } => ([tree.position(node), None], true),
            Edit::Move { node, place } => ([tree.position(node), Some(place)], true),
        };
        let Read(node, part) = self;
        places.into_iter().flatten().any(|at| match part {
            Part::Field(field) => (at.parent, at.field) == (node, field),
            Part::Children => at.parent == node && !matches!(edit, Edit::Set { .. }),
            Part::Place => tree.position(node).is_some_and(|own| {
                shifts && (own.parent, own.field) == (at.parent, at.field) && own.index >= at.index
            }),
            Part::Subtree => tree.descendants(node).contains(&at.parent),
        })
    }
}

/// The crossings of a script so far.
#[derive(Default)]
pub struct Passage {
    /// Of the demands in progress.
    pub path: Crossing,
    pub crossed: FxHashSet<Crossing>,
    /// Of this question.
    paths: FxHashSet<Crossing>,
    pub reads: FxHashSet<(Read, Crossing)>,
    /// Of earlier questions, as far as no edit has changed them.
    standing: FxHashSet<(Read, Crossing)>,
    /// The paths to what edits have changed, each with its edit.
    changed: FxHashSet<Crossing>,
}

impl Passage {
    pub fn enter(&mut self, more: Crossing) {
        if !self.path.has(more) {
            self.path = self.path | more;
            self.paths.insert(self.path);
        }
    }

    pub fn end_question(&mut self, has_failed: bool) {
        let failure = Crossing::ERRORS.only_if(has_failed);
        self.standing.extend(self.reads.drain().map(|(read, path)| (read, path | failure)));
        for path in self.paths.drain() {
            let again =
                |old: &Crossing| Crossing(old.0 & (path | Crossing::ERRORS).0) | old.edits();
            self.crossed.extend(self.changed.iter().map(again).chain([path]));
        }
    }

    pub fn edit(&mut self, edit: &Edit, tree: &Tree, numbers: &Renumbering) {
        for (read, path) in std::mem::take(&mut self.standing) {
            if read.is_changed_by(edit, tree) {
                self.changed.insert(path | Crossing::of_edit(edit));
            } else {
                self.standing.extend(read.renumbered(numbers).map(|read| (read, path)));
            }
        }
    }
}
