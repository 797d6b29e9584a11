//! Section 5.2's second solution. From the leaves up, occurrences that must be equal get one value
//! number, and a value expression waits until the numbers in it have values. No value is tried.

use super::join::Joiner;
use super::two_phase::compute;
use crate::demand::Program;
use agoracle_syntax::assignment::*;
use agoracle_syntax::{Limits, NodeId, Outcome, Value};

/// Steps for looking at one relation, and for each occurrence in it.
const COST_OF_A_LOOK: usize = 4;

/// An assignment is the only one. Where a choice would be needed, an occurrence is undetermined.
pub fn by_value_numbers(instance: &Instance, limits: Limits, count: bool) -> Solved {
    let program = Program::new(instance.system.grammar.clone());
    let mut joiner = Joiner::new(instance.system, &program, limits);
    joiner.load(instance.tree, true);
    let values = instance.unassigned();
    let class = |occurrence| Class {
        attrs: vec![instance.node_and_attribute(occurrence).1],
        waiting: Vec::new(),
    };
    let (numbers, classes) = ((0..values.len()).collect(), (0..values.len()).map(class).collect());
    let numbering = Numbering { instance, joiner, numbers, values, classes, ready: Vec::new() };
    numbering.solve(count).unwrap_or_else(Solved::Stopped)
}

/// A relation at a node.
type Placed<'a> = (NodeId, &'a Constraint<'a>);

/// The occurrences with one number.
#[derive(Default)]
struct Class<'a> {
    /// Its value must be within the domain of each.
    attrs: Vec<AttrId>,
    waiting: Vec<Placed<'a>>,
}

struct Numbering<'a> {
    instance: &'a Instance<'a>,
    joiner: Joiner<'a>,
    /// A union-find structure. An occurrence's number is that of its root, and indexes the next two.
    numbers: Vec<usize>,
    values: Assignment,
    classes: Vec<Class<'a>>,
    ready: Vec<Placed<'a>>,
}

impl<'a> Numbering<'a> {
    fn solve(mut self, count: bool) -> Result<Solved, Outcome> {
        let (instance, attributes) = (self.instance, &self.instance.system.attributes);
        let is_early =
            |one: &Constraint| one.fixes.is_some_and(|it| !attributes[it.attr].is_chosen);
        let mut early = instance.equations()?;
        early.retain(|(_, one)| is_early(one));
        let (failed, postorder) =
            (compute(instance, &mut self.joiner, &early, &mut self.values)?, instance.postorder());
        if let Some(&node) = postorder.iter().find(|node| failed.binary_search(node).is_ok()) {
            return Ok(Solved::Unmet(node));
        }
        for node in postorder {
            for constraint in instance.constraints(node).iter().filter(|one| !is_early(one)) {
                if !self.add(node, constraint)? {
                    return Ok(Solved::Unmet(node));
                }
            }
        }
        let mut values = instance.unassigned();
        for (occurrence, value) in values.iter_mut().enumerate() {
            let ((node, attr), number) =
                (instance.node_and_attribute(occurrence), self.number(occurrence));
            value.clone_from(&self.values[number]);
            if value.is_none()
                && attributes[attr].is_free()
                && attributes[attr].is_on(instance.tree.kind(node))
            {
                return Ok(Solved::Undetermined(occurrence));
            }
        }
        Ok(Solved::Assigned(values, count.then_some(1u8.into())))
    }

    fn number(&mut self, mut occurrence: usize) -> usize {
        while self.numbers[occurrence] != occurrence {
            self.numbers[occurrence] = self.numbers[self.numbers[occurrence]];
            occurrence = self.numbers[occurrence];
        }
        occurrence
    }

    fn value(&mut self, node: NodeId, local: Local) -> Option<Value> {
        let number = self.number(self.instance.locate(node, local));
        self.values[number].clone()
    }

    /// False if the relations so far cannot all hold.
    fn add(&mut self, node: NodeId, constraint: &'a Constraint<'a>) -> Result<bool, Outcome> {
        let instance = self.instance;
        let mut open = constraint.reads();
        open.retain(|&read| self.value(node, read).is_none());
        let is_free = |local: &Local| instance.system.attributes[local.attr].is_free();
        if let ([Operand::Attribute(_), Operand::Attribute(_)], [a, b]) =
            (&constraint.sides, &open[..])
            && is_free(a)
            && is_free(b)
        {
            self.identify(instance.locate(node, *a), instance.locate(node, *b));
            return self.joiner.charge(COST_OF_A_LOOK).map(|()| true);
        }
        for read in open {
            let number = self.number(instance.locate(node, read));
            self.classes[number].waiting.push((node, constraint));
        }
        self.ready.push((node, constraint));
        while let Some((node, constraint)) = self.ready.pop() {
            if !self.look(node, constraint)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Neither has a value yet.
    fn identify(&mut self, a: usize, b: usize) {
        let mut both = [self.number(a), self.number(b)];
        both.sort_by_key(|&number| self.classes[number].waiting.len());
        let ([from, to], Class { attrs, waiting }) =
            (both, std::mem::take(&mut self.classes[both[0]]));
        self.numbers[from] = to;
        let class = &mut self.classes[to];
        class.waiting.extend(waiting);
        class.attrs.extend(attrs);
        class.attrs.sort_unstable();
        class.attrs.dedup();
    }

    /// False if the relation cannot hold any more.
    fn look(&mut self, node: NodeId, constraint: &Constraint) -> Result<bool, Outcome> {
        let instance = self.instance;
        let mut known = [None, None];
        for (side, value) in constraint.sides.iter().zip(&mut known) {
            *value = match side {
                Operand::True => Some(Value::Bool(true)),
                Operand::Attribute(local) => self.value(node, *local),
                Operand::Formula(functor, arguments) => {
                    self.joiner.charge(COST_OF_A_LOOK * (1 + side.reads().len()))?;
                    let args = arguments
                        .iter()
                        .map(|one| instance.argument(node, one, |it| self.value(node, it)));
                    let Some(args) = args.collect::<Option<Vec<_>>>() else { continue };
                    let Some(result) = self.joiner.call(*functor, &args)? else { return Ok(false) };
                    Some(result)
                }
            };
        }
        let attributes = &instance.system.attributes;
        Ok(match (known, &constraint.sides) {
            ([Some(left), Some(right)], _) => left == right,
            ([None, Some(value)], [Operand::Attribute(alone), _])
            | ([Some(value), None], [_, Operand::Attribute(alone)])
                if attributes[alone.attr].is_free() || constraint.fixes == Some(*alone) =>
            {
                let number = self.number(instance.locate(node, *alone));
                let Class { attrs, waiting } = std::mem::take(&mut self.classes[number]);
                let is_admitted = attrs.iter().all(|&attr| attributes[attr].admits(&value));
                self.values[number] = Some(value);
                let is_other =
                    |&(at, other): &Placed| at != node || !std::ptr::addr_eq(other, constraint);
                self.ready.extend(waiting.into_iter().filter(is_other));
                is_admitted
            }
            _ => true,
        })
    }
}
