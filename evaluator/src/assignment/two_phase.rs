//! Section 5.1: sets from the leaves up, then one choice from the root down.
//!
//! An attribute without a domain is computed before the two phases if it depends on no choice,
//! and after them if it has no say in them. Otherwise it is one more column of the sets.

use super::join::{Joiner, Site, Table};
use super::plan::{self, Plan};
use crate::demand::Program;
use agoracle_syntax::assignment::*;
use agoracle_syntax::{Limits, NodeId, Outcome, Tree};
use dashu::integer::UBig;

/// An attribute that the sets would have to hold, although its values do not come from below and
/// are not known to be finitely many.
pub fn why_no_two_phases(system: &System) -> Option<&Attribute> {
    system
        .attributes
        .iter()
        .find(|one| one.is_unknown || one.is_inherited && one.is_chosen && !one.is_passive)
}

pub struct TwoPhase<'s> {
    system: &'s System,
    program: Program,
    is_column: Vec<bool>,
    /// For each kind.
    columns: Vec<Vec<AttrId>>,
}

impl<'s> TwoPhase<'s> {
    /// `None` if there is a reason for [`why_no_two_phases`].
    pub fn new(system: &'s System) -> Option<Self> {
        let is_column: Vec<bool> =
            system.attributes.iter().map(|one| one.is_chosen && !one.is_passive).collect();
        let columns = system
            .grammar
            .shape
            .kind_ids()
            .map(|kind| plan::columns(system, kind, &is_column))
            .collect();
        let solver = || TwoPhase {
            system,
            program: Program::new(system.grammar.clone()),
            is_column,
            columns,
        };
        why_no_two_phases(system).is_none().then(solver)
    }

    /// An assignment, and with `count` the number of all.
    pub fn solve(&self, instance: &Instance, limits: Limits, count: bool) -> Solved {
        let mut joiner = Joiner::new(self.system, &self.program, limits);
        joiner.is_exact = count;
        joiner.load(instance.tree, true);
        self.run(instance, &mut joiner).unwrap_or_else(Solved::Stopped)
    }

    fn run(&self, instance: &Instance, joiner: &mut Joiner) -> Result<Solved, Outcome> {
        let (tree, postorder) = (instance.tree, instance.postorder());
        let fixed =
            |equation: &Constraint| equation.fixes.map(|fixed| &self.system.attributes[fixed.attr]);
        let mut equations = instance.equations()?;
        equations.retain(|(_, one)| one.fixes.is_some_and(|fixed| !self.is_column[fixed.attr]));
        let (late, early): (Vec<_>, Vec<_>) =
            equations.into_iter().partition(|(_, one)| fixed(one).is_some_and(|one| one.is_chosen));

        let mut values = instance.unassigned();
        let failed = compute(instance, joiner, &early, &mut values)?;
        if let Some(&node) = postorder.iter().find(|node| failed.binary_search(node).is_ok()) {
            return Ok(Solved::Unmet(node));
        }

        // Algorithm 1
        let mut plans: Vec<Option<Plan>> = instance.productions.iter().map(|_| None).collect();
        let mut tables = vec![Table::default(); tree.nodes().len()];
        for &node in &postorder {
            let places = instance.places(node);
            let plan = plans[instance.production_of[node as usize]].get_or_insert_with(|| {
                let columns: Vec<&[AttrId]> =
                    places.iter().map(|&one| &*self.columns[tree.kind(one) as usize]).collect();
                plan::plan(self.system, instance.constraints(node), &columns, &self.is_column)
            });
            let children: Vec<&Table> =
                places[1..].iter().map(|&child| &tables[child as usize]).collect();
            let table = joiner.table(plan, &Site { instance, node, known: &values }, &children)?;
            if table.counts.is_empty() {
                return Ok(Solved::Unmet(node));
            }
            tables[node as usize] = table;
            places[1..].iter().for_each(|&child| tables[child as usize].counts = Vec::new());
        }

        // Algorithm 2
        let mut chosen = vec![0; tree.nodes().len()];
        for node in tree.nodes() {
            let (table, row, children) =
                (&tables[node as usize], chosen[node as usize], &instance.places(node)[1..]);
            for (&attr, &id) in self.columns[tree.kind(node) as usize].iter().zip(table.row(row)) {
                values[instance.occurrence(node, attr)] = Some(joiner.values[id as usize].clone());
            }
            for (&child, &choice) in children.iter().zip(&table.choices[row * children.len()..]) {
                chosen[child as usize] = choice as usize;
            }
        }
        compute(instance, joiner, &late, &mut values)?;
        let count =
            joiner.is_exact.then(|| tables[Tree::ROOT as usize].counts.iter().sum::<UBig>());
        Ok(Solved::Assigned(values, count))
    }
}

/// Runs equations in order. Returns the nodes of those that have no value, in ascending order.
pub(super) fn compute(
    instance: &Instance,
    joiner: &mut Joiner,
    equations: &[(NodeId, &Constraint)],
    values: &mut Assignment,
) -> Result<Vec<NodeId>, Outcome> {
    let mut failed = Vec::new();
    for &(node, equation) in equations {
        let read = |local: Local| values[instance.locate(node, local)].clone();
        let value = match &equation.sides[1] {
            Operand::Attribute(local) => read(*local),
            Operand::Formula(functor, arguments) => {
                let args = arguments.iter().map(|argument| instance.argument(node, argument, read));
                let Some(args) = args.collect::<Option<Vec<_>>>() else { continue };
                let value = joiner.call(*functor, &args)?;
                failed.extend(value.is_none().then_some(node));
                value
            }
            Operand::True => unreachable!("an equation has an expression on its right"),
        };
        if let Some(fixed) = equation.fixes {
            values[instance.locate(node, fixed)] = value;
        }
    }
    failed.sort_unstable();
    Ok(failed)
}
