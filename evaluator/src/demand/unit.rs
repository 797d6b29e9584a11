//! What can be demanded, and the entries of the tables that choose its routine.

use super::NONE;
use super::code::{Code, Pc, Shortcut, UnitId};
use crate::runtime::Val;
use agoracle_syntax::ag::AttrId;

/// Something that can be demanded.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub role: Role,
    pub arity: usize,
    pub is_cached: bool,
    /// That of a circular attribute.
    pub bottom: Option<Val>,
    /// That of its first arm.
    pub first_routine: u32,
    pub by_kind: u32,
    /// `NONE` unless there is a position arm.
    pub by_position: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Attribute,
    /// Demanded at `null`, as a survey is.
    Function,
    /// The first phase of this collection, which all of its targets share.
    Survey(AttrId),
}

impl Unit {
    /// `None` unless it is a cached attribute.
    #[inline]
    pub fn callee(&self, unit: UnitId) -> Option<Callee> {
        let callee = Callee { unit, row: self.by_kind, reads_position: self.reads_position() };
        (self.is_cached && self.role == Role::Attribute).then_some(callee)
    }

    #[inline]
    pub fn reads_position(&self) -> bool {
        self.by_position != NONE
    }
}

/// A cached attribute, as an instruction names it.
pub struct Callee {
    pub unit: UnitId,
    /// Where its entries for kinds start. Those for positions follow, if it reads them.
    pub row: u32,
    pub reads_position: bool,
}

/// An entry of the dispatch table, with what there is to know of its routine. Routines lie in the
/// order of their arms, so of two entries the lesser applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(u64);

pub const IS_POSITIONAL: u64 = 1;
pub const IS_CIRCULAR: u64 = 2;
pub const COPIES_PARENT: u64 = 4;
pub const IS_CONSTANT: u64 = 8;
pub const IS_UNCOMMON: u64 = 16;
const COST_SHIFT: u32 = 8;

pub fn entries(dispatch: &[u32], units: &[Unit], code: &Code) -> Vec<Entry> {
    let mut entries = vec![Entry(u64::MAX << COST_SHIFT | IS_UNCOMMON); dispatch.len()];
    let ends = units.iter().skip(1).map(|unit| unit.by_kind as usize).chain([dispatch.len()]);
    for (unit, end) in units.iter().zip(ends).filter(|(unit, _)| unit.role == Role::Attribute) {
        for index in unit.by_kind as usize..end {
            let Some(routine) = code.routines.get(dispatch[index] as usize) else { continue };
            let flags = match routine.shortcut {
                Shortcut::Parent => COPIES_PARENT,
                Shortcut::Constant(_) => IS_CONSTANT,
                Shortcut::None => {
                    u64::from(routine.is_positional) * IS_POSITIONAL
                        + u64::from(unit.bottom.is_some()) * IS_CIRCULAR
                }
            };
            let cost = u64::from(routine.cost.min(u32::MAX >> COST_SHIFT)) << COST_SHIFT;
            entries[index] = Entry(u64::from(routine.start) << u32::BITS | cost | flags);
        }
    }
    entries
}

impl Entry {
    #[inline(always)]
    pub fn has(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    #[inline(always)]
    pub fn start(self) -> Pc {
        (self.0 >> u32::BITS) as Pc
    }

    #[inline(always)]
    pub fn cost(self) -> usize {
        (self.0 as u32 >> COST_SHIFT) as usize
    }
}
