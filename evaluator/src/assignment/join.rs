//! Algorithm 1 at one node: the multiset S(X) from those of the children.

use super::plan::{Plan, Slot, Source, Step};
use crate::demand::{Evaluator, Program};
use crate::runtime::{Stop, Val};
use agoracle_syntax::ag::FunId;
use agoracle_syntax::assignment::{Assignment, Instance, System};
use agoracle_syntax::{Budget, Limits, NodeId, NodeRef, Outcome, Tree, Value};
use dashu::base::BitTest;
use dashu::integer::UBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::collections::hash_map::Entry;

/// A value's number. The values of the domains are numbered in ascending order.
pub type Id = u32;
type Ids = SmallVec<[Id; 6]>;

/// Results of functions are dropped when there are more than this.
const MOST_REMEMBERED: usize = 1 << 20;
/// What a row takes beside its slots, in the same unit.
const ROW_OVERHEAD: usize = 8;
const NO_LINK: u32 = u32::MAX;

/// S(X), in ascending order of its rows.
#[derive(Clone, Default)]
pub struct Table {
    pub width: usize,
    pub cells: Vec<Id>,
    /// For each row, how many assignments of the subtree give it.
    pub counts: Vec<UBig>,
    /// For each row, the row of each child in the first of those assignments.
    pub choices: Vec<u32>,
}

impl Table {
    pub fn row(&self, row: usize) -> &[Id] {
        &self.cells[row * self.width..][..self.width]
    }
}

/// The rows between two steps of a plan. Each has a count, and the last link of its choices.
#[derive(Default)]
struct Rows {
    cells: Vec<Id>,
    tags: Vec<(UBig, u32)>,
}

/// A [`Source`] at one node.
enum Ready {
    Slot(Slot),
    Constant(Id),
    Window(Vec<(NodeId, Ready)>),
    Call(FunId, Vec<Ready>),
}

/// A node, with the values that depend on no choice.
pub struct Site<'a> {
    pub instance: &'a Instance<'a>,
    pub node: NodeId,
    pub known: &'a Assignment,
}

pub struct Joiner<'p> {
    evaluator: Evaluator<'p>,
    pub values: IndexSet<Value, FxBuildHasher>,
    domains: Vec<Option<Vec<Id>>>,
    results: FxHashMap<(FunId, Ids), Option<Id>>,
    /// Counts stop at 2 unless this is set.
    pub is_exact: bool,
    limits: Limits,
    steps_left: u64,
}

impl<'p> Joiner<'p> {
    pub fn new(system: &System, program: &'p Program, limits: Limits) -> Self {
        let mut values: IndexSet<Value, FxBuildHasher> =
            system.attributes.iter().flat_map(|one| one.domain.iter().flatten().cloned()).collect();
        values.sort_unstable();
        let ids = |domain: &Vec<Value>| {
            domain.iter().filter_map(|value| Some(values.get_index_of(value)? as Id)).collect()
        };
        let domains = system.attributes.iter().map(|one| one.domain.as_ref().map(ids)).collect();
        let (evaluator, results) = (Evaluator::new(program, limits), FxHashMap::default());
        Joiner {
            evaluator,
            values,
            domains,
            results,
            is_exact: false,
            limits,
            steps_left: limits.steps,
        }
    }

    /// What functions made of the last tree's nodes does not hold for this one.
    pub fn load(&mut self, tree: &Tree, functions_see_nodes: bool) {
        self.evaluator.load(tree);
        if functions_see_nodes {
            self.results.clear();
        }
    }

    pub fn charge(&mut self, steps: usize) -> Result<(), Outcome> {
        self.steps_left =
            self.steps_left.checked_sub(steps as u64).ok_or(Outcome::Limit(Budget::Steps))?;
        Ok(())
    }

    /// `None` where the function has no value.
    pub fn call(&mut self, function: FunId, args: &[Value]) -> Result<Option<Value>, Outcome> {
        self.evaluator.forget();
        let imported: SmallVec<[Val; 6]> =
            args.iter().map(|arg| self.evaluator.import(arg)).collect();
        let result = self.evaluator.call(function, &imported);
        self.charge_evaluator()?;
        let result = result.and_then(|value| self.evaluator.export(value));
        self.charge_evaluator()?;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Error(_)) => Ok(None),
            Err(Stop::Limit(budget)) => Err(Outcome::Limit(budget)),
            // Asked in this way, the evaluator finds the chain of a cycle.
            Err(_) => Err(self.evaluator.call_values(function, args)),
        }
    }

    /// The evaluator has a budget for each call, and all of them come out of ours.
    fn charge_evaluator(&mut self) -> Result<(), Outcome> {
        let (limits, left) = self.evaluator.heap_mut().swap_budget(0);
        self.charge(
            4 + limits.steps.min(i64::MAX as u64).saturating_sub(left.max(0) as u64) as usize,
        )
    }

    fn id(&mut self, value: Value) -> Id {
        self.values.insert_full(value).0 as Id
    }

    fn ready(&mut self, source: &Source, site: &Site) -> Ready {
        let Site { instance, node, known } = *site;
        match source {
            Source::Slot(slot) => Ready::Slot(*slot),
            Source::True => Ready::Constant(self.id(Value::Bool(true))),
            Source::Given(argument) => {
                let value = instance
                    .argument(node, argument, |local| known[instance.locate(node, local)].clone());
                Ready::Constant(
                    self.id(value.expect("what depends on no choice is computed first")),
                )
            }
            Source::Window(parts) => {
                let part = |(place, source): &(usize, Source)| {
                    (instance.places(node)[*place], self.ready(source, site))
                };
                Ready::Window(parts.iter().map(part).collect())
            }
            Source::Call(function, args) => {
                Ready::Call(*function, args.iter().map(|arg| self.ready(arg, site)).collect())
            }
        }
    }

    fn read(&mut self, source: &Ready, row: &[Id]) -> Result<Option<Id>, Outcome> {
        Ok(match source {
            Ready::Slot(slot) => Some(row[*slot]),
            Ready::Constant(id) => Some(*id),
            Ready::Window(parts) => {
                self.charge(16 * parts.len())?;
                let mut entries = Vec::new();
                for (node, part) in parts {
                    let value = self.read(part, row)?.map(|id| self.values[id as usize].clone());
                    entries.extend(value.map(|value| (Value::Node(NodeRef::Input(*node)), value)));
                }
                Some(self.id(Value::map(entries)))
            }
            Ready::Call(function, sources) => {
                let mut key = (*function, Ids::new());
                for source in sources {
                    key.1.extend(self.read(source, row)?);
                }
                if let Some(known) = self.results.get(&key) {
                    return Ok(*known);
                }
                let args: Vec<Value> =
                    key.1.iter().map(|&id| self.values[id as usize].clone()).collect();
                let result = self.call(*function, &args)?.map(|value| self.id(value));
                if self.results.len() >= MOST_REMEMBERED {
                    self.results.clear();
                }
                self.results.insert(key, result);
                result
            }
        })
    }

    pub fn table(
        &mut self,
        plan: &Plan,
        site: &Site,
        children: &[&Table],
    ) -> Result<Table, Outcome> {
        let width = plan.width;
        let mut rows = Rows { cells: vec![0; width], tags: vec![(UBig::ONE, NO_LINK)] };
        // Each a row of one child, and the link for the child before it.
        let mut links: Vec<(u32, u32)> = Vec::new();
        let mut unjoined = children.iter();
        for step in &plan.steps {
            self.charge(rows.tags.len())?;
            rows = match step {
                Step::Join { keys, copies } => {
                    let child = unjoined.next().expect("a plan joins each child once");
                    self.join(&rows, width, child, keys, copies, &mut links)?
                }
                Step::Choose(slot, attr) => {
                    let size = self.domains[*attr].as_ref().map_or(0, Vec::len);
                    self.make_room(rows.tags.len().saturating_mul(size), width)?;
                    let mut chosen = Rows::default();
                    for (row, tag) in rows.cells.chunks(width).zip(&rows.tags) {
                        for &value in self.domains[*attr].iter().flatten() {
                            chosen.push(row, tag.clone())[*slot] = value;
                        }
                    }
                    chosen
                }
                Step::Fix(slot, attr, source) => {
                    let source = self.ready(source, site);
                    rows.retain(width, |row| {
                        let Some(value) = self.read(&source, row)? else { return Ok(false) };
                        row[*slot] = value;
                        Ok(self.domains[*attr]
                            .as_ref()
                            .is_none_or(|domain| domain.binary_search(&value).is_ok()))
                    })?
                }
                Step::Test(left, right) => {
                    let (left, right) = (self.ready(left, site), self.ready(right, site));
                    rows.retain(width, |row| {
                        let left = self.read(&left, row)?;
                        Ok(left.is_some() && left == self.read(&right, row)?)
                    })?
                }
                Step::Project(slots) => self.project(rows, width, slots),
            };
        }

        let own = |row: usize| {
            plan.result.iter().map(move |slot| row * width + slot).map(|cell| rows.cells[cell])
        };
        let mut order: Vec<usize> = (0..rows.tags.len()).collect();
        order.sort_unstable_by(|&a, &b| own(a).cmp(own(b)));
        let cells = order.iter().flat_map(|&row| own(row)).collect();
        self.charge(order.len() * children.len())?;
        let mut table = Table { width: plan.result.len(), cells, ..Table::default() };
        table.counts.reserve_exact(order.len());
        table.choices.resize(order.len() * children.len(), 0);
        for (position, &row) in order.iter().enumerate() {
            let (count, mut link) = std::mem::take(&mut rows.tags[row]);
            table.counts.push(count);
            for choice in
                table.choices[position * children.len()..][..children.len()].iter_mut().rev()
            {
                (*choice, link) = links[link as usize];
            }
        }
        Ok(table)
    }

    fn make_room(&mut self, rows: usize, width: usize) -> Result<(), Outcome> {
        if rows.saturating_mul(width + ROW_OVERHEAD) > self.limits.size.saturating_mul(4) {
            return Err(Outcome::Limit(Budget::Size));
        }
        self.charge(rows)
    }

    fn join(
        &mut self,
        rows: &Rows,
        width: usize,
        child: &Table,
        keys: &[(usize, Slot)],
        copies: &[(usize, Slot)],
        links: &mut Vec<(u32, u32)>,
    ) -> Result<Rows, Outcome> {
        self.charge(child.counts.len())?;
        // The child's rows by key, as one where they differ only in columns that nothing reads.
        let mut index: FxHashMap<Ids, Vec<(usize, UBig)>> = FxHashMap::default();
        let mut merged: FxHashMap<Ids, usize> = FxHashMap::default();
        for (number, count) in child.counts.iter().enumerate() {
            let cell = |&(column, _): &(usize, Slot)| child.row(number)[column];
            let group = index.entry(keys.iter().map(cell).collect()).or_default();
            let position = match keys.len() + copies.len() == child.width {
                true => group.len(),
                false => *merged
                    .entry(keys.iter().chain(copies).map(cell).collect())
                    .or_insert(group.len()),
            };
            match group.get_mut(position) {
                Some((_, sum)) => *sum += count,
                None => group.push((number, count.clone())),
            }
        }
        let matches =
            |row: &[Id]| index.get(&keys.iter().map(|&(_, slot)| row[slot]).collect::<Ids>());
        let groups: Vec<_> = rows.cells.chunks(width).map(matches).collect();
        self.make_room(groups.iter().flatten().map(|group| group.len()).sum(), width)?;

        let (mut joined, mut words) = (Rows::default(), 0);
        for ((row, (count, link)), group) in rows.cells.chunks(width).zip(&rows.tags).zip(groups) {
            for (number, ways) in group.into_iter().flatten() {
                let count = self.capped(count * ways);
                if count.bit_len() > self.limits.bits {
                    return Err(Outcome::Limit(Budget::Bits));
                }
                words += count.bit_len() / 1024;
                let cells = joined.push(row, (count, links.len() as u32));
                copies.iter().for_each(|&(column, slot)| cells[slot] = child.row(*number)[column]);
                links.push((*number as u32, *link));
            }
        }
        self.charge(words)?;
        Ok(joined)
    }

    fn capped(&self, count: UBig) -> UBig {
        if self.is_exact { count } else { count.min(UBig::from(2u8)) }
    }

    /// Of equal rows the first stays, and with it the first choices.
    fn project(&self, mut rows: Rows, width: usize, slots: &[Slot]) -> Rows {
        rows.cells.chunks_mut(width).for_each(|row| slots.iter().for_each(|&slot| row[slot] = 0));
        if rows.tags.len() < 2 {
            return rows;
        }
        let mut positions: FxHashMap<&[Id], usize> = FxHashMap::default();
        let mut kept = Rows::default();
        for (row, tag) in rows.cells.chunks(width).zip(rows.tags) {
            match positions.entry(row) {
                Entry::Occupied(first) => {
                    let count = &mut kept.tags[*first.get()].0;
                    *count = self.capped(std::mem::take(count) + tag.0);
                }
                Entry::Vacant(vacant) => {
                    vacant.insert(kept.tags.len());
                    kept.push(row, tag);
                }
            }
        }
        kept
    }
}

impl Rows {
    /// Returns the new row.
    fn push(&mut self, row: &[Id], tag: (UBig, u32)) -> &mut [Id] {
        let start = self.cells.len();
        self.cells.extend_from_slice(row);
        self.tags.push(tag);
        &mut self.cells[start..]
    }

    fn retain(
        mut self,
        width: usize,
        mut keeps: impl FnMut(&mut [Id]) -> Result<bool, Outcome>,
    ) -> Result<Rows, Outcome> {
        let mut kept = 0;
        for row in 0..self.tags.len() {
            if keeps(&mut self.cells[row * width..][..width])? {
                self.cells.copy_within(row * width..(row + 1) * width, kept * width);
                self.tags.swap(row, kept);
                kept += 1;
            }
        }
        self.cells.truncate(kept * width);
        self.tags.truncate(kept);
        Ok(self)
    }
}
