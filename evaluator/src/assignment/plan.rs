//! The order in which Algorithm 1 joins the sets of a node's children and applies its relations.
//!
//! A row holds only the occurrences that a later step still reads. Each relation is applied as
//! soon as it can be, and one that gives a value to an attribute of the next child gives the key
//! by which that child's set is looked up.

use agoracle_syntax::KindId;
use agoracle_syntax::ag::FunId;
use agoracle_syntax::assignment::{Argument, AttrId, Constraint, Local, Operand, System};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// An index into a row.
pub type Slot = usize;

pub struct Plan {
    pub width: usize,
    pub steps: Vec<Step>,
    /// Where the node's own columns are at the end.
    pub result: Vec<Slot>,
}

pub enum Step {
    /// With the next child's set. Each pair is a column of that set and a slot.
    Join {
        keys: Vec<(usize, Slot)>,
        copies: Vec<(usize, Slot)>,
    },
    /// Every value of the attribute's domain.
    Choose(Slot, AttrId),
    /// The value of the source, if it is in the attribute's domain.
    Fix(Slot, AttrId, Source),
    Test(Source, Source),
    /// Clears the slots, and adds up the rows that become equal.
    Project(Vec<Slot>),
}

pub enum Source {
    Slot(Slot),
    /// The same in all rows of a node.
    Given(Argument),
    True,
    /// A map from the nodes at these places to values.
    Window(Vec<(usize, Source)>),
    Call(FunId, Vec<Source>),
}

/// The attributes that the sets of a kind have as columns: those with a domain first, so that the
/// least row has the least choice.
pub fn columns(system: &System, kind: KindId, is_column: &[bool]) -> Vec<AttrId> {
    let mut columns: Vec<AttrId> =
        system.attributes_of(kind).filter(|&attr| is_column[attr]).collect();
    columns.sort_by_key(|&attr| system.attributes[attr].domain.is_none());
    columns
}

/// `columns` has those of the node, then those of each child.
pub fn plan(
    system: &System,
    constraints: &[Constraint],
    columns: &[&[AttrId]],
    is_column: &[bool],
) -> Plan {
    let wanted =
        constraints.iter().filter(|one| one.fixes.is_none_or(|fixed| is_column[fixed.attr]));
    let mut planner = Planner {
        system,
        is_column,
        pending: Vec::new(),
        variables: FxHashMap::default(),
        ready: VecDeque::new(),
        steps: Vec::new(),
        width: 0,
        free: Vec::new(),
        dead: Vec::new(),
    };
    for (number, constraint) in wanted.enumerate() {
        let mut reads = constraint.reads();
        reads.retain(|read| is_column[read.attr]);
        reads.sort_unstable();
        reads.dedup();
        reads.iter().for_each(|&read| planner.variable(read).readers.push(number));
        reads.iter().for_each(|&read| planner.variable(read).uses += 1);
        planner.pending.push(Some(Pending { constraint, unbound: reads.len(), reads }));
        planner.ready.push_back(number);
    }
    let locals = |place: usize| columns[place].iter().map(move |&attr| Local { place, attr });
    // A child's column is in use until it is joined, and the node's own to the end.
    (0..columns.len()).flat_map(locals).for_each(|local| planner.variable(local).uses += 1);

    planner.apply_ready();
    for place in 1..columns.len() {
        planner.join(locals(place).collect());
        if place + 1 < columns.len() {
            locals(place).for_each(|local| planner.choose_to_finish_with(local));
        }
    }
    let mut own: Vec<Local> =
        locals(0).filter(|own| system.attributes[own.attr].domain.is_some()).collect();
    own.sort_by_cached_key(|&local| planner.has_formula_for(local));
    own.into_iter().for_each(|local| planner.choose(local));
    planner.project();
    let result =
        locals(0).map(|local| planner.variables[&local].slot.expect("equations are acyclic"));
    Plan { result: result.collect(), width: planner.width.max(1), steps: planner.steps }
}

#[derive(Default)]
struct Variable {
    slot: Option<Slot>,
    readers: Vec<usize>,
    uses: usize,
}

struct Pending<'c> {
    constraint: &'c Constraint<'c>,
    reads: Vec<Local>,
    unbound: usize,
}

struct Planner<'c> {
    system: &'c System,
    is_column: &'c [bool],
    /// The relations, until they are applied.
    pending: Vec<Option<Pending<'c>>>,
    variables: FxHashMap<Local, Variable>,
    /// Relations that may have become applicable.
    ready: VecDeque<usize>,
    steps: Vec<Step>,
    width: usize,
    free: Vec<Slot>,
    /// Slots that nothing reads any more, and that have not been cleared yet.
    dead: Vec<Slot>,
}

impl Planner<'_> {
    fn variable(&mut self, local: Local) -> &mut Variable {
        self.variables.entry(local).or_default()
    }

    fn slot(&self, local: Local) -> Option<Slot> {
        self.variables.get(&local)?.slot
    }

    fn bind(&mut self, local: Local) -> Slot {
        let slot = self.free.pop().unwrap_or(self.width);
        self.width = self.width.max(slot + 1);
        self.variable(local).slot = Some(slot);
        for &reader in &self.variables[&local].readers {
            if let Some(pending) = &mut self.pending[reader] {
                pending.unbound -= 1;
                self.ready.extend((pending.unbound <= 1).then_some(reader));
            }
        }
        slot
    }

    fn release(&mut self, local: Local) {
        let variable = self.variable(local);
        variable.uses -= 1;
        let unused = variable.slot.filter(|_| variable.uses == 0);
        self.dead.extend(unused);
    }

    /// Done before each step that multiplies the rows.
    fn project(&mut self) {
        self.free.extend(&self.dead);
        if !self.dead.is_empty() {
            self.steps.push(Step::Project(std::mem::take(&mut self.dead)));
        }
    }

    fn join(&mut self, columns: Vec<Local>) {
        let (mut keys, mut copies) = (Vec::new(), Vec::new());
        self.project();
        for (column, &local) in columns.iter().enumerate() {
            match self.slot(local) {
                Some(slot) => keys.push((column, slot)),
                None if self.variables[&local].uses > 1 => copies.push((column, self.bind(local))),
                None => {}
            }
        }
        self.steps.push(Step::Join { keys, copies });
        columns.into_iter().for_each(|local| self.release(local));
        self.apply_ready();
    }

    fn choose(&mut self, local: Local) {
        if self.slot(local).is_none() {
            self.project();
            let slot = self.bind(local);
            self.steps.push(Step::Choose(slot, local.attr));
            self.apply_ready();
        }
    }

    /// Chooses those attributes of the node that alone keep a child's column in the rows.
    /// Otherwise the rows would become the product of all the children's sets.
    fn choose_to_finish_with(&mut self, column: Local) {
        for reader in self.variables[&column].readers.clone() {
            let Some(pending) = &self.pending[reader] else { continue };
            let can_choose = |local: &&Local| {
                local.place == 0 && self.system.attributes[local.attr].domain.is_some()
            };
            let own = pending.reads.iter().take_while(|local| local.place == 0).filter(can_choose);
            let own: Vec<Local> =
                own.copied().filter(|&local| self.slot(local).is_none()).collect();
            if own.len() == pending.unbound {
                own.into_iter().for_each(|local| self.choose(local));
            }
        }
    }

    fn has_formula_for(&self, local: Local) -> bool {
        let mut readers = self.variables[&local]
            .readers
            .iter()
            .filter_map(|&reader| self.pending[reader].as_ref());
        readers.any(|pending| matches!(pending.constraint.sides, [Operand::Attribute(alone), Operand::Formula(..)] if alone == local))
    }

    fn apply_ready(&mut self) {
        while let Some(number) = self.ready.pop_front() {
            let Some(Pending { constraint, unbound: 0 | 1, .. }) = self.pending[number] else {
                continue;
            };
            let [left, right] = &constraint.sides;
            let step = match (self.source(left), self.source(right), left, right) {
                (Some(left), Some(right), ..) => Step::Test(left, right),
                (None, Some(source), Operand::Attribute(alone), _)
                | (Some(source), None, _, Operand::Attribute(alone))
                    if self.system.attributes[alone.attr].domain.is_some()
                        || constraint.fixes == Some(*alone) =>
                {
                    Step::Fix(self.bind(*alone), alone.attr, source)
                }
                _ => continue,
            };
            self.steps.push(step);
            self.pending[number]
                .take()
                .into_iter()
                .flat_map(|done| done.reads)
                .for_each(|read| self.release(read));
        }
    }

    /// `None` while something that it reads is not in the rows.
    fn source(&self, operand: &Operand) -> Option<Source> {
        let read = |local: Local| match self.is_column[local.attr] {
            true => self.slot(local).map(Source::Slot),
            false => Some(Source::Given(Argument::Attribute(local))),
        };
        let argument = |argument: &Argument| match argument {
            Argument::Attribute(local) => read(*local),
            Argument::Window(locals) if locals.iter().any(|local| self.is_column[local.attr]) => {
                locals
                    .iter()
                    .map(|&local| Some((local.place, read(local)?)))
                    .collect::<Option<_>>()
                    .map(Source::Window)
            }
            given => Some(Source::Given(given.clone())),
        };
        match operand {
            Operand::True => Some(Source::True),
            Operand::Attribute(local) => read(*local),
            Operand::Formula(functor, arguments) => {
                Some(Source::Call(*functor, arguments.iter().map(argument).collect::<Option<_>>()?))
            }
        }
    }
}
