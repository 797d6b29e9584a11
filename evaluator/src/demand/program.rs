//! A grammar, resolved to tables and compiled. It never changes, so threads can share it.

use super::code::{Code, UnitId};
use super::compile::{Style, compile};
use super::forest::{Forest, Positions};
use super::unit::{self, Entry, Role, Unit};
use super::{NONE, Site};
use crate::runtime::{Heap, Node};
use agoracle_syntax::ag::{Definition, FunId, Grammar, Mode, Selector};
use std::sync::{Arc, OnceLock};

#[derive(Debug)]
pub struct Program {
    pub(super) grammar: Arc<Grammar>,
    /// The attributes under their own ids, then the functions, then the survey of each collection.
    pub(super) units: Vec<Unit>,
    /// For each unit, the first routine that matches each kind and each position. Routines are
    /// numbered in the order of their arms, so the lesser of the two applies.
    dispatch: Vec<u32>,
    /// The same for optimized code, with what [`quickly`](super::Evaluator::quickly) needs.
    pub(super) entries: Vec<Entry>,
    /// Of the row for kinds, which that for positions follows.
    pub(super) row_length: usize,
    /// The constants and the named trees, with which every evaluator starts.
    pub(super) heap: Heap,
    pub(super) forest: Forest,
    pub(super) optimized: Code,
    plain: OnceLock<Code>,
}

impl Program {
    pub fn new(grammar: Arc<Grammar>) -> Program {
        let mut heap = Heap::new();
        let forest = Forest::of_named_trees(&grammar, &mut heap);
        let mut tables = Tables::new(&grammar, &forest.positions);
        for attribute in &grammar.attributes {
            let bottom = match &attribute.mode {
                Mode::Circular(bottom) => Some(forest.import(&grammar, &mut heap, bottom)),
                _ => None,
            };
            let unit = match &attribute.definition {
                Definition::Arms(arms) => tables.arms(arms.iter().map(|arm| &arm.selectors[..])),
                Definition::Collection(_) => tables.everywhere(Role::Attribute),
            };
            let is_cached = !matches!(attribute.mode, Mode::Uncached);
            tables.units.push(Unit { arity: attribute.params.len(), is_cached, bottom, ..unit });
        }
        for function in &grammar.functions {
            let unit = tables.everywhere(Role::Function);
            tables.units.push(Unit { arity: function.params.len(), ..unit });
        }
        for (id, attribute) in (0..).zip(&grammar.attributes) {
            if let Definition::Collection(_) = attribute.definition {
                let unit = tables.everywhere(Role::Survey(id));
                tables.units.push(Unit { arity: attribute.params.len(), is_cached: true, ..unit });
            }
        }
        let Tables { units, dispatch, .. } = tables;
        let optimized = compile(&grammar, &units, &forest, &mut heap, Style::Optimized);
        let entries = unit::entries(&dispatch, &units, &optimized);
        let (row_length, plain) = (grammar.shape.kinds.len() + 1, OnceLock::new());
        Program { grammar, units, dispatch, entries, row_length, heap, forest, optimized, plain }
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// The arms and branches whose visits a [`Probe`](super::Probe) counts.
    pub fn sites(&self) -> &[Site] {
        &self.plain().sites
    }

    /// Code in which every demand has a frame. Its constants are interned ones that the optimized
    /// code has too, so the copy of the heap gains nothing that is referred to.
    pub(super) fn plain(&self) -> &Code {
        self.plain.get_or_init(|| {
            compile(&self.grammar, &self.units, &self.forest, &mut self.heap.clone(), Style::Plain)
        })
    }

    pub(super) fn function_unit(&self, function: FunId) -> UnitId {
        self.grammar.attributes.len() as UnitId + function
    }

    /// The routine that defines a unit at a node, or `NONE`.
    #[inline(always)]
    pub(super) fn routine(&self, unit: &Unit, forest: &Forest, node: Node) -> u32 {
        let record = forest.record(node);
        let by_kind = self.dispatch[(unit.by_kind + record.kind) as usize];
        if unit.by_position == NONE {
            return by_kind;
        }
        by_kind.min(self.dispatch[(unit.by_position + record.position) as usize])
    }
}

struct Tables<'a> {
    kinds: usize,
    positions: &'a Positions,
    units: Vec<Unit>,
    dispatch: Vec<u32>,
    routines: u32,
}

impl<'a> Tables<'a> {
    fn new(grammar: &Grammar, positions: &'a Positions) -> Self {
        let kinds = grammar.shape.kinds.len();
        Tables { kinds, positions, units: Vec::new(), dispatch: Vec::new(), routines: 0 }
    }

    fn row(&mut self, length: usize, routine: u32) -> u32 {
        self.dispatch.resize(self.dispatch.len() + length, routine);
        (self.dispatch.len() - length) as u32
    }

    fn blank(&mut self, role: Role, routine: u32) -> Unit {
        let by_kind = self.row(self.kinds + 1, routine);
        let first_routine = self.routines;
        Unit {
            role,
            arity: 0,
            is_cached: false,
            bottom: None,
            first_routine,
            by_kind,
            by_position: NONE,
        }
    }

    fn everywhere(&mut self, role: Role) -> Unit {
        let unit = self.blank(role, self.routines);
        if role == Role::Attribute {
            self.dispatch[unit.by_kind as usize + self.kinds] = NONE;
        }
        self.routines += 1;
        unit
    }

    fn arms<'s>(&mut self, arms: impl Iterator<Item = &'s [Selector]>) -> Unit {
        let mut unit = self.blank(Role::Attribute, NONE);
        for selectors in arms {
            for &selector in selectors {
                let (row, matched) = match selector {
                    Selector::Kind(kind) => (unit.by_kind, kind..kind + 1),
                    _ => {
                        if unit.by_position == NONE {
                            unit.by_position = self.row(self.positions.count(), NONE);
                        }
                        (unit.by_position, self.positions.matching(selector))
                    }
                };
                for index in matched {
                    let entry = &mut self.dispatch[(row + index) as usize];
                    *entry = self.routines.min(*entry);
                }
            }
            self.routines += 1;
        }
        unit
    }
}
