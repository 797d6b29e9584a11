//! The meaning of a system on a tree: its global assignments, found by backtracking.
//!
//! Occurrences are tried in preorder, and their values in ascending order. A relation is tested
//! as soon as all that it reads is known. An attribute that stands alone on one side takes the
//! value of the other side, since no other could pass the test. That alone can give a value to
//! an unknown, whose values are too many to try.

use crate::relational::Interpretation;
use agoracle_syntax::assignment::*;
use agoracle_syntax::{Limits, NodeId, Outcome, Tree, Value};
use dashu::integer::UBig;
use std::collections::VecDeque;
use std::ops::Range;

/// Steps for looking at one relation.
const COST_OF_A_LOOK: u64 = 10;

/// A step of the search. Occurrences are numbered as in [`Instance::occurrence`].
pub enum Event<'a> {
    Try(usize, &'a Value),
    Fix(usize, &'a Value, &'a Relation),
    Fail(NodeId, &'a Relation),
}

/// The first assignment, and with `count` the number of all.
pub fn solve(instance: &Instance, limits: Limits, count: bool) -> Solved {
    Backtracking::new(instance, limits, &mut |_| {}).solve(count)
}

/// What keeps the values from being a global assignment (section 4.1), if anything does.
pub fn violation(
    instance: &Instance,
    values: &Assignment,
    limits: Limits,
) -> Result<Option<String>, Outcome> {
    let mut ignore = |_: Event| {};
    let mut search = Backtracking::new(instance, limits, &mut ignore);
    search.values.clone_from(values);
    for node in instance.tree.nodes() {
        for (attr, attribute) in instance.system.attributes.iter().enumerate() {
            let is_allowed = match &values[instance.occurrence(node, attr)] {
                Some(value) => attribute.is_on(instance.tree.kind(node)) && attribute.admits(value),
                None => !attribute.is_on(instance.tree.kind(node)),
            };
            if !is_allowed {
                return Ok(Some(format!(
                    "`{}` of node {node} is not within its domain",
                    attribute.name
                )));
            }
        }
    }
    for node in instance.tree.nodes() {
        for constraint in instance.constraints(node) {
            let [left, right] = &constraint.sides;
            if !matches!((search.side(node, left)?, search.side(node, right)?), (Side::Is(a), Side::Is(b)) if a == b)
            {
                return Ok(Some(format!(
                    "`{}` does not hold at node {node}",
                    constraint.relation.text
                )));
            }
        }
    }
    Ok(None)
}

/// The first occurrence of an unknown that has no value.
fn undetermined(instance: &Instance, values: &Assignment) -> Option<usize> {
    (0..values.len()).find(|&occurrence| {
        let (node, attr) = instance.node_and_attribute(occurrence);
        let attribute = &instance.system.attributes[attr];
        attribute.is_unknown
            && attribute.is_on(instance.tree.kind(node))
            && values[occurrence].is_none()
    })
}

enum Side {
    Unknown,
    Undefined,
    Is(Value),
}

/// A relation at a node.
type Placed<'a> = (NodeId, &'a Constraint<'a>);

pub struct Backtracking<'a> {
    instance: &'a Instance<'a>,
    interpretation: Interpretation<'a>,
    observer: &'a mut dyn FnMut(Event),
    /// For each occurrence, the relations that it is in.
    readers: Vec<Vec<Placed<'a>>>,
    values: Assignment,
    /// The occurrences that have values, oldest first.
    trail: Vec<usize>,
}

impl<'a> Backtracking<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        limits: Limits,
        observer: &'a mut dyn FnMut(Event),
    ) -> Self {
        let values = instance.unassigned();
        let mut readers = vec![Vec::new(); values.len()];
        for node in instance.tree.nodes() {
            for constraint in instance.constraints(node) {
                for read in constraint.reads() {
                    readers[instance.locate(node, read)].push((node, constraint));
                }
            }
        }
        let interpretation = Interpretation::new(&instance.system.grammar, instance.tree, limits);
        Backtracking { instance, interpretation, observer, readers, values, trail: Vec::new() }
    }

    pub fn solve(&mut self, count: bool) -> Solved {
        let (mut first, mut found) = (None, UBig::ZERO);
        let (instance, mut open) = (self.instance, None);
        let unmet = self.each_assignment(&mut |values| {
            open = instance.system.unknown().and_then(|_| undetermined(instance, values));
            first.get_or_insert_with(|| values.clone());
            found += 1u8;
            count && open.is_none()
        });
        match (unmet, first) {
            (Err(stop), _) => Solved::Stopped(stop),
            _ if let Some(occurrence) = open => Solved::Undetermined(occurrence),
            (_, Some(first)) => Solved::Assigned(first, count.then_some(found)),
            (Ok(Some(node)), None) => Solved::Unmet(node),
            (Ok(None), None) => self.lowest_unmet().map_or_else(Solved::Stopped, Solved::Unmet),
        }
    }

    /// Goes on while `visit` returns true. Returns the node of an equation that has no value
    /// whatever is chosen, if there is one.
    pub fn each_assignment(
        &mut self,
        visit: &mut dyn FnMut(&Assignment) -> bool,
    ) -> Result<Option<NodeId>, Outcome> {
        let instance = self.instance;
        let mut has_failed = vec![false; instance.tree.nodes().len()];
        for (node, equation) in instance.equations()? {
            if self.needs_no_choice(equation) && !self.meet(node, equation, &mut VecDeque::new())? {
                has_failed[node as usize] = true;
            }
        }
        let failed = instance.postorder().into_iter().find(|&node| has_failed[node as usize]);
        if failed.is_none() {
            self.search(instance.tree.nodes(), visit)?;
        }
        Ok(failed)
    }

    fn needs_no_choice(&self, constraint: &Constraint) -> bool {
        constraint.fixes.is_some_and(|fixed| !self.instance.system.attributes[fixed.attr].is_chosen)
    }

    /// The first node, from the leaves up, whose subtree alone has no assignment.
    fn lowest_unmet(&mut self) -> Result<NodeId, Outcome> {
        let mut ignore = |_: Event| {};
        let mut quiet =
            Backtracking::new(self.instance, self.interpretation.limits_left(), &mut ignore);
        quiet.values.clone_from(&self.values);
        for node in self.instance.postorder() {
            if node != Tree::ROOT
                && !quiet.search(self.instance.tree.descendants(node), &mut |_| false)?
            {
                return Ok(node);
            }
        }
        Ok(Tree::ROOT)
    }

    /// Visits the assignments of a subtree, and tells whether there is one.
    fn search(
        &mut self,
        nodes: Range<NodeId>,
        visit: &mut dyn FnMut(&Assignment) -> bool,
    ) -> Result<bool, Outcome> {
        let (instance, before) = (self.instance, self.trail.len());
        let all = nodes
            .clone()
            .flat_map(|node| instance.constraints(node).iter().map(move |one| (node, one)));
        let all = all.filter(|(_, constraint)| !self.needs_no_choice(constraint)).collect();
        let mut is_consistent = self.settle(all, &nodes)?;
        let end = instance.occurrence(nodes.end, 0);
        // Each an occurrence, the values that it has yet to try, and the trail before it.
        let mut choices: Vec<(usize, &[Value], usize)> = Vec::new();
        let mut has_found = false;
        loop {
            if is_consistent {
                let from =
                    choices.last().map_or(instance.occurrence(nodes.start, 0), |choice| choice.0);
                let open = (from..end)
                    .find_map(|occurrence| Some((occurrence, self.open_domain(occurrence)?)));
                self.interpretation.charge((open.map_or(end, |(next, _)| next) - from) as u64)?;
                match open {
                    Some((occurrence, domain)) => {
                        choices.push((occurrence, domain, self.trail.len()))
                    }
                    None => {
                        has_found = true;
                        if !visit(&self.values) {
                            break;
                        }
                    }
                }
            }
            while choices.pop_if(|(_, untried, _)| untried.is_empty()).is_some() {}
            let Some((occurrence, [value, untried @ ..], mark)) = choices.pop() else { break };
            choices.push((occurrence, untried, mark));
            self.undo(mark);
            (self.observer)(Event::Try(occurrence, value));
            self.assign(occurrence, value.clone());
            self.interpretation.charge(COST_OF_A_LOOK)?;
            is_consistent =
                self.settle(self.readers[occurrence].iter().copied().collect(), &nodes)?;
        }
        self.undo(before);
        Ok(has_found)
    }

    fn open_domain(&self, occurrence: usize) -> Option<&'a [Value]> {
        let (node, attr) = self.instance.node_and_attribute(occurrence);
        let attribute = &self.instance.system.attributes[attr];
        let is_open =
            attribute.is_on(self.instance.tree.kind(node)) && self.values[occurrence].is_none();
        attribute.domain.as_deref().filter(|_| is_open)
    }

    fn assign(&mut self, occurrence: usize, value: Value) {
        self.values[occurrence] = Some(value);
        self.trail.push(occurrence);
    }

    fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|occurrence| self.values[occurrence] = None);
    }

    /// Looks at these relations, and at those of each occurrence that gets a value on the way.
    fn settle(
        &mut self,
        mut pending: VecDeque<Placed<'a>>,
        nodes: &Range<NodeId>,
    ) -> Result<bool, Outcome> {
        while let Some((node, constraint)) = pending.pop_front() {
            if nodes.contains(&node) && !self.meet(node, constraint, &mut pending)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// False if the relation cannot hold any more.
    fn meet(
        &mut self,
        node: NodeId,
        constraint: &Constraint,
        pending: &mut VecDeque<Placed<'a>>,
    ) -> Result<bool, Outcome> {
        self.interpretation.charge(COST_OF_A_LOOK)?;
        let [left, right] = &constraint.sides;
        let may_hold = match (self.side(node, left)?, self.side(node, right)?, left, right) {
            (Side::Undefined, ..) | (_, Side::Undefined, ..) => false,
            (Side::Is(a), Side::Is(b), ..) => a == b,
            (Side::Unknown, Side::Is(value), Operand::Attribute(alone), _)
            | (Side::Is(value), Side::Unknown, _, Operand::Attribute(alone)) => {
                let attribute = &self.instance.system.attributes[alone.attr];
                let is_allowed = attribute.admits(&value);
                if is_allowed && (attribute.is_free() || constraint.fixes == Some(*alone)) {
                    let occurrence = self.instance.locate(node, *alone);
                    (self.observer)(Event::Fix(occurrence, &value, constraint.relation));
                    self.assign(occurrence, value);
                    let is_other = |(at, other): &&Placed| {
                        *at != node || !std::ptr::addr_eq(*other, constraint)
                    };
                    pending.extend(self.readers[occurrence].iter().filter(is_other));
                }
                is_allowed
            }
            _ => true,
        };
        if !may_hold {
            (self.observer)(Event::Fail(node, constraint.relation));
        }
        Ok(may_hold)
    }

    fn side(&mut self, node: NodeId, operand: &Operand) -> Result<Side, Outcome> {
        let read = |local: Local| self.values[self.instance.locate(node, local)].clone();
        Ok(match operand {
            Operand::True => Side::Is(Value::Bool(true)),
            Operand::Attribute(local) => read(*local).map_or(Side::Unknown, Side::Is),
            Operand::Formula(functor, arguments) => {
                let args =
                    arguments.iter().map(|argument| self.instance.argument(node, argument, read));
                match args.collect::<Option<Vec<Value>>>() {
                    Some(args) => self
                        .interpretation
                        .apply(*functor, &args)?
                        .map_or(Side::Undefined, Side::Is),
                    None => Side::Unknown,
                }
            }
        })
    }
}
