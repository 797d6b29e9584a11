//! The demands of one question, in order. Values are exported only for those that are shown.

use super::Evaluator;
use super::code::UnitId;
use super::failure::Cause;
use super::unit::Role;
use crate::runtime::{Cells, Node, Val};
use agoracle_syntax::ag::Definition;
use agoracle_syntax::{Occurrence, Outcome, Question, Span, Symbol, Value};

#[derive(Clone, Debug)]
pub enum Happening {
    /// The equation of an attribute or function begins.
    Begin(Box<Logged>),
    /// The innermost equation that has begun ends.
    End(Val),
    /// It has a cached or an assumed value.
    Recall(Box<Logged>, Val),
}

/// An occurrence, in terms that hold as long as a [`Val`] does.
#[derive(Clone, Debug)]
pub struct Logged {
    unit: UnitId,
    node: Node,
    args: Cells,
}

/// In steps, for the memory of a demand here and in the explanation.
const COST: usize = 16;

impl Logged {
    pub fn is_function(&self) -> bool {
        self.node == Node::NULL
    }
}

impl Evaluator<'_> {
    /// As [`ask`](Self::ask), with an empty cache. The log of a cycle ends with the demand
    /// that closes it.
    pub fn ask_logged(&mut self, question: &Question) -> (Outcome, Vec<Happening>) {
        self.forget();
        self.log = Some(Vec::new());
        self.choose_code();
        let attr = self.program.grammar.attribute_named(&question.attr);
        let attr = attr.expect("a question names an attribute that exists");
        let args: Cells = question.args.iter().map(|arg| self.import(arg)).collect();
        let value = self.evaluate(attr, self.node(&question.at), &args);
        let value = value.map_err(|stop| self.last_look(stop));
        let mut log = self.log.take().unwrap_or_default();
        let outcome = match (value.and_then(|value| self.export(value)), self.cause) {
            (Ok(value), _) => Outcome::Value(value),
            (Err(_), Cause::Repeat(start, end)) => {
                let (first, chain) = self.chain(start, end);
                self.cut_after(&mut log, end - (start - first));
                Outcome::Cycle(chain)
            }
            (Err(stop), _) => self.outcome_of(stop),
        };
        self.unwind(None);
        self.choose_code();
        (outcome, log)
    }

    /// A cycle of calls may be noticed some turns after the frame that first closed it.
    fn cut_after(&self, log: &mut Vec<Happening>, frame: usize) {
        let mut open = Vec::new();
        for (index, happening) in log.iter().enumerate() {
            match happening {
                Happening::Begin(_) => open.push(index),
                Happening::End(_) => _ = open.pop(),
                Happening::Recall(..) => {}
            }
        }
        let outer = self.frames[1..frame].iter().filter(|outer| self.is_logged(outer.slot.unit));
        log.truncate(open.get(outer.count()).map_or(log.len(), |begin| begin + 1));
    }

    /// A survey is a part of its collection.
    fn is_logged(&self, unit: UnitId) -> bool {
        !matches!(self.program.units[unit as usize].role, Role::Survey(_))
    }

    pub fn logged_name(&self, logged: &Logged) -> &Symbol {
        let grammar = &self.program.grammar;
        match (logged.unit as usize).checked_sub(grammar.attributes.len()) {
            Some(function) => &grammar.functions[function].name,
            None => &grammar.attribute(logged.unit).name,
        }
    }

    /// The arm or the function that defines it, or else the whole attribute.
    pub fn logged_equation(&self, logged: &Logged) -> &Span {
        let (program, grammar) = (self.program, &self.program.grammar);
        if let Some(function) = (logged.unit as usize).checked_sub(grammar.attributes.len()) {
            return &grammar.functions[function].span;
        }
        let (attribute, unit) =
            (grammar.attribute(logged.unit), &program.units[logged.unit as usize]);
        match &attribute.definition {
            Definition::Collection(_) => &attribute.span,
            Definition::Arms(arms) => {
                let routine = program.routine(unit, &self.forest, logged.node);
                let arm = arms.get((routine - unit.first_routine) as usize);
                arm.map_or(&attribute.span, |arm| &arm.span)
            }
        }
    }

    /// `None` if its arguments are beyond the limits.
    pub fn logged_occurrence(&mut self, logged: &Logged) -> Option<Occurrence> {
        let args = logged.args.iter().map(|&arg| self.export(arg).ok()).collect::<Option<_>>()?;
        let node = match self.export(Val::node(logged.node)).ok()? {
            Value::Node(node) => Some(node),
            _ => None,
        };
        Some(Occurrence { name: self.logged_name(logged).clone(), node, args, context: None })
    }

    /// The arguments follow register `base`.
    #[inline]
    pub(super) fn log_demand(&mut self, id: UnitId, node: Node, base: usize, known: Option<Val>) {
        if self.log.is_none() || !self.is_logged(id) {
            return;
        }
        let unit = &self.program.units[id as usize];
        let args = Cells::from(&self.registers[base + 1..][..unit.arity]);
        let node = if unit.role == Role::Function { Node::NULL } else { node };
        let logged = Box::new(Logged { unit: id, node, args });
        self.log.get_or_insert_default().push(match known {
            Some(value) => Happening::Recall(logged, value),
            None => Happening::Begin(logged),
        });
        // The budget is checked at the next step.
        let _ = self.heap.charge(COST);
    }

    #[inline]
    pub(super) fn log_end(&mut self, id: UnitId, value: Val) {
        if self.log.is_some() && self.is_logged(id) {
            self.log.get_or_insert_default().push(Happening::End(value));
        }
    }
}
