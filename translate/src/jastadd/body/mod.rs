//! One piece of Java as `.ag`. Expressions are typed and translated at once, and statements become
//! [steps](Step).
//!
//! Values of `.ag` never change, so a collection may change only while one variable alone holds it.

mod building;
mod calls;
mod collections;
mod equality;
mod expressions;
mod library;
mod nodes;
mod operators;
mod statements;
mod streams;

use super::facts::Fact;
use super::flow::tidy::{free, substitute};
use super::flow::{Flow, Step};
use super::names::{BOUND, OPERANDS, unused};
use super::program::{ClassId, MemberId, Nature};
use super::read::java::{Code, Syntax};
use super::read::tokens::{Read, TypeName};
use super::types::{INT, Misfit, Slot, Ty};
use super::units::{Translator, Unit};
use agoracle_syntax::ag::ast::{Expr, ExprKind, FunDecl, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::{parse_expr, ty::Ty as Ag};
use agoracle_syntax::{Diagnostic, Source, Span, Symbol};
use itertools::Itertools;

/// So that the translation stays within what `.ag` may nest.
const MOST_STATEMENTS: usize = 400;
/// The call that stands for a child which nothing has set yet.
pub const UNSET: &str = "?";

#[derive(Clone)]
pub struct Value {
    pub expr: Expr,
    pub ty: Ty,
    hold: Hold,
    /// Whether a node is known not to be null.
    is_present: bool,
}

/// Who else has the object.
#[derive(Clone, Copy, PartialEq)]
enum Hold {
    Anyone,
    Nobody,
    Local(usize),
    /// It shows the collection of this local, as `keySet()` does.
    View(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Owned,
    Shared,
    /// Its nodes have been put in a tree.
    Placed,
}

#[derive(Clone)]
struct Local {
    java: String,
    name: Symbol,
    slot: Slot,
    state: State,
    /// Whether it is an index, to which a little can be added without wrapping.
    is_small: bool,
    /// Of a node whose setters are called: its class, and the first of the locals for its components.
    draft: Option<(ClassId, usize)>,
    depth: usize,
}

pub struct Body<'t, 'p> {
    pub t: &'t mut Translator<'p>,
    member: MemberId,
    class: ClassId,
    locals: Vec<Local>,
    variables: Vec<(Symbol, Ag)>,
    steps: Vec<Step>,
    result: Slot,
    /// What a constructor or a `void` method gives.
    last: Option<Expr>,
    filled: Option<usize>,
    /// Tests that are true here, about variables that never change.
    known: Vec<Expr>,
    /// The one call of this statement that may change a variable.
    outermost: *const Syntax,
    /// Whether its result is read.
    is_used: bool,
    /// The states at each `break` and `continue` of this loop.
    jumps: Vec<Vec<State>>,
    /// The locals whose collections were changed.
    changed: Vec<usize>,
    depth: usize,
    statements: usize,
}

impl Value {
    pub fn new(expr: Expr, ty: Ty) -> Value {
        Value { expr, ty, hold: Hold::Anyone, is_present: false }
    }

    fn fresh(expr: Expr, ty: Ty) -> Value {
        Value { expr, ty, hold: Hold::Nobody, is_present: true }
    }
}

pub fn dot(node: Expr, name: &Symbol, args: Vec<Expr>) -> Expr {
    ExprKind::Member(node.into(), name.clone().into(), args).into()
}

pub fn fail(message: &str) -> Expr {
    call("fail", [text(message)])
}

pub fn or_fail(e: Expr) -> Expr {
    binary(e, Operator::Otherwise, fail("null"))
}

fn refuse<T>(span: &Span, cause: impl Into<String>) -> Read<T> {
    Err(Diagnostic::new(span, cause))
}

impl<'t, 'p> Body<'t, 'p> {
    pub fn new(t: &'t mut Translator<'p>, member: MemberId) -> Self {
        let class = t.program.class_of(member);
        let mut body = Body {
            t,
            member,
            class,
            locals: Vec::new(),
            variables: Vec::new(),
            steps: Vec::new(),
            result: Ty::Void.into(),
            last: None,
            filled: None,
            known: Vec::new(),
            outermost: std::ptr::null(),
            is_used: true,
            jumps: Vec::new(),
            changed: Vec::new(),
            depth: 0,
            statements: 0,
        };
        body.variables.push(("self".into(), body.t.ag(&body.own_type())));
        body
    }

    pub fn own_type(&self) -> Ty {
        match self.t.program.classes[self.class].nature {
            Nature::Value => Ty::Record(self.class),
            Nature::Enum(_) => Ty::Enum(self.class),
            Nature::Node | Nature::Interface => Ty::Node(self.class),
        }
    }

    pub fn this(&self) -> Value {
        Value { is_present: true, ..Value::new(this(), self.own_type()) }
    }

    /// Declares the member's parameters, and tells what it gives.
    pub fn enter(&mut self) -> Read<Slot> {
        let (signature, own) =
            (self.t.signature(self.member)?, &self.t.program.members[self.member]);
        self.last = (signature.result.ty == Ty::Void).then(|| truth(true));
        let mut result = signature.result;
        for (nth, ((java, _), (name, slot))) in own.params.iter().zip(signature.params).enumerate()
        {
            self.declare_as(java, &name, slot.clone());
            if signature.filled == Some(nth) {
                self.locals[nth].state = State::Owned;
                (self.filled, self.last, result) = (Some(nth), Some(var(name)), slot);
            }
        }
        Ok(result)
    }

    /// The place of a child in its list.
    pub fn index(&mut self, java: &str) -> Symbol {
        let var = self.t.facts.at(&self.t.program.members[self.member].span, usize::MAX);
        let at = self.declare_as(java, java, Slot { var: Some(var), ..INT.into() });
        self.locals[at].is_small = !self.t.facts.has(var, Fact::Changed);
        self.locals[at].name.clone()
    }

    fn declare_as(&mut self, java: &str, wanted: &str, slot: Slot) -> usize {
        let ty = self.t.ag(&slot.ty);
        let name = unused(wanted, |it| {
            [&OPERANDS[..], &BOUND].concat().contains(&it)
                || self.locals.iter().any(|local| *local.name == *it)
                || self.variables.iter().any(|(name, other)| **name == *it && *other != ty)
        });
        if self.variables.iter().all(|(other, _)| *other != name) {
            self.variables.push((name.clone(), ty));
        }
        let (java, state, depth) = (java.into(), State::Shared, self.depth);
        self.locals.push(Local { java, name, slot, state, is_small: false, draft: None, depth });
        self.locals.len() - 1
    }

    fn declare(&mut self, name: &Syntax, ty: Ty) -> usize {
        let var = self.t.facts.at(&name.span, 0);
        let slot = self.t.slot(ty, var, true);
        self.declare_as(name.text(), name.text(), slot)
    }

    fn local_named(&self, java: &str) -> Option<usize> {
        self.locals.iter().rposition(|local| local.java == java)
    }

    fn has_fact(&self, local: usize, fact: Fact) -> bool {
        self.locals[local].slot.var.is_some_and(|var| self.t.facts.has(var, fact))
    }

    fn learn(&mut self, local: usize, fact: Fact) {
        self.locals[local].slot.var.into_iter().for_each(|var| self.t.facts.learn(var, fact));
    }

    fn written_type(&mut self, written: &Syntax) -> Read<Ty> {
        self.t.resolve(&TypeName::at(&written.span)?)
    }

    /// A block or an expression that gives a value for this slot.
    pub fn code(&mut self, code: &Code, result: Slot) -> Read<Expr> {
        self.result = result;
        match code.syntax()? {
            block if block.kind == "constructor_body" => self.statements(&block.children)?,
            expression => self.give(expression)?,
        }
        self.check_filled(&code.span)?;
        let (steps, result) = (std::mem::take(&mut self.steps), self.t.ag(&self.result.ty));
        let variables = self.variables.clone();
        let mut flow = Flow { tidy: &self.t.tidy, variables, result, lifted: Vec::new() };
        let whole = flow.expression(&steps, self.last.clone().unwrap_or(fail("no result")))?;
        let lifted = flow.lifted;
        self.with_functions(whole, &lifted, &code.span)
    }

    /// An expression whose type is to be found.
    pub fn expression(&mut self, code: &Code) -> Read<Value> {
        let value = self.value(code.syntax()?)?;
        Ok(Value { expr: self.t.tidy.tidy(value.expr.clone()), ..value })
    }

    /// Names the functions that are really called, and adds them to the translation.
    fn with_functions(&mut self, whole: Expr, lifted: &[FunDecl], span: &Span) -> Read<Expr> {
        let own = &self.t.program.members[self.member];
        let (mut bodies, mut called) = (vec![whole], Vec::<(usize, Symbol)>::new());
        for at in 0.. {
            let Some(body) = bodies.get_mut(at) else { break };
            let mut pending = vec![body];
            while let Some(e) = pending.pop() {
                if let ExprKind::Call(name, _) = &mut e.kind {
                    if &*name.name == UNSET {
                        return refuse(span, "a node that is built without one of its children");
                    } else if let Ok(id) = name.name.parse::<usize>() {
                        if called.iter().all(|one| one.0 != id) {
                            called.push((id, self.t.names.fresh(&format!("{}_loop", own.name))));
                        }
                        name.name =
                            called.iter().find(|one| one.0 == id).expect("it is there").1.clone();
                    }
                }
                pending.extend(e.operands_mut());
            }
            let new = &called[bodies.len() - 1..];
            bodies.extend(new.iter().map(|(id, _)| self.t.tidy.tidy(lifted[*id].body.clone())));
        }
        for ((id, name), body) in called.into_iter().zip(bodies.split_off(1)) {
            self.t.lifted.push(FunDecl { name: name.into(), body, ..lifted[id].clone() });
        }
        Ok(bodies.remove(0))
    }

    /// The text with `it`, `p1`, `p2` and `p3` for the operands, which are evaluated once and in order.
    pub fn fill(&self, template: &str, operands: impl IntoIterator<Item = Expr>) -> Expr {
        let body = parse_expr(&Source::new("built-in", template)).expect("the template parses");
        let operands = OPERANDS.iter().zip(operands).collect_vec();
        let bind =
            |body, (name, value): (&&str, Expr)| self.t.tidy.bind(name, value, body, usize::MAX);
        operands.into_iter().rfold(body, bind)
    }

    /// Notes that the value is now held somewhere else too.
    fn release(&mut self, value: &Value) {
        if let Hold::Local(at) | Hold::View(at) = value.hold {
            let state = if value.ty.has_terms() { State::Placed } else { State::Shared };
            self.locals[at].state = state.max(self.locals[at].state);
        }
    }

    /// The value as it is put in a slot.
    pub fn put(&mut self, value: Value, slot: &Slot, span: &Span) -> Read<Expr> {
        if matches!(value.hold, Hold::Local(at) if self.locals[at].state == State::Placed) {
            return refuse(span, "a node that is put in a tree twice");
        }
        self.release(&value);
        self.convert(value, slot, span)
    }

    /// As a value of the slot's type, which widens if it must and may.
    fn convert(&mut self, value: Value, slot: &Slot, span: &Span) -> Read<Expr> {
        let want = self.t.seen(&slot.ty);
        let value = if want.is_primitive() { self.plain(value) } else { value };
        let (have, expr) = (self.t.seen(&value.ty), value.expr);
        match (&have, &want, slot.var) {
            (Ty::Null, Ty::Term(_), _) => return Ok(call("copy", [expr])),
            (Ty::Null, Ty::Node(_) | Ty::Maybe(_) | Ty::Open(_), None) => return Ok(expr),
            (Ty::Null | Ty::Maybe(_), Ty::Node(_) | Ty::Maybe(_), _) => {}
            (Ty::Null | Ty::Maybe(_), _, Some(var)) => self.t.facts.learn(var, Fact::Nullable),
            (Ty::Maybe(open), _, None) if matches!(**open, Ty::Open(_)) => {}
            (Ty::Null | Ty::Maybe(_), _, None) => {
                return refuse(span, "a value that may be null, in a collection or a token");
            }
            _ => {}
        }
        let inner =
            |ty: &Ty| if let Ty::Maybe(inner) = ty { (**inner).clone() } else { ty.clone() };
        let is_empty = expr == list([]);
        match (
            if have == Ty::Null { Ok(()) } else { self.t.fit(&inner(&have), &inner(&want)) },
            slot.var,
        ) {
            // `if c then true else x` is shortened to `c or x`, which would not do here.
            (Ok(()), _) if want == Ty::Bool.or_null() && have != want => {
                Ok(self.optional(expr, &want))
            }
            (Ok(()), _) => Ok(expr),
            (Err(Misfit::Taken | Misfit::Unplaced), _) if is_empty => Ok(expr),
            (Err(Misfit::Unplaced), Some(var)) if slot.may_build => {
                self.t.facts.learn(var, Fact::Built);
                Ok(expr)
            }
            (Err(Misfit::Unplaced), _) => {
                refuse(span, "a new node that no nonterminal attribute gives a place")
            }
            (Err(Misfit::Taken), _) if self.t.program.rewrites.contains(&self.member) => {
                Ok(self.copied(Value::new(expr, have)).expr)
            }
            (Err(Misfit::Taken), _) => {
                refuse(span, "a node that is taken from its place, and not copied")
            }
            (Err(Misfit::Other), _) => {
                let (have, want) = (self.t.describe(&have), self.t.describe(&want));
                refuse(span, format!("{have} where the same variable or result also holds {want}"))
            }
        }
    }

    /// As [`put`](Self::put), where nothing around it tells `.ag` that the value is optional.
    fn put_typed(&mut self, value: Value, slot: &Slot, span: &Span) -> Read<Expr> {
        let is_typed = matches!(value.ty, Ty::Maybe(_)) || slot.ty == Ty::Bool.or_null();
        let expr = self.put(value, slot, span)?;
        Ok(if is_typed || !matches!(slot.ty, Ty::Maybe(_)) {
            expr
        } else {
            self.optional(expr, &slot.ty)
        })
    }

    fn optional(&mut self, expr: Expr, ty: &Ty) -> Expr {
        let ty = self.t.ag(ty);
        if !matches!(ty, Ag::Optional(_)) {
            return expr;
        }
        let word = ty
            .to_string()
            .replace('[', "List")
            .replace('{', "Set")
            .replace(|c: char| !c.is_alphanumeric(), "");
        let name = self.t.names.once(ty.to_string(), &format!("optional{word}"));
        self.t.tidy.total.insert(name.clone());
        self.t.small.insert(name.clone(), format!("fun {name}(value: {ty}): {ty} = value;"));
        call(name, [expr])
    }

    /// Without its box, and an error if it is null.
    fn plain(&mut self, value: Value) -> Value {
        let ty = self.t.seen(&value.ty);
        let expr = if matches!(ty, Ty::Maybe(_)) { or_fail(value.expr) } else { value.expr };
        Value { expr, ty: ty.bare().clone(), ..value }
    }

    /// A node, and an error if it is null.
    fn present(&self, value: Value) -> Expr {
        let is_known = self.known.contains(&opposite(equal(value.expr.clone(), null())));
        if value.is_present || is_known { value.expr } else { or_fail(value.expr) }
    }

    /// Notes what follows from a condition's being true.
    fn assume(&mut self, condition: Expr) {
        let is_constant = |name: &Symbol| {
            self.locals
                .iter()
                .rposition(|it| it.name == *name)
                .is_none_or(|at| !self.has_fact(at, Fact::Changed))
        };
        match condition.kind {
            ExprKind::Binary(Operator::And, left, right) => {
                [left, right].into_iter().for_each(|it| self.assume(*it))
            }
            ExprKind::Not(inner) => {
                if let ExprKind::Binary(Operator::Or, left, right) = inner.kind {
                    [left, right].into_iter().for_each(|it| self.assume(opposite(*it)))
                }
            }
            _ if free(&condition).iter().all(is_constant) => self.known.push(condition),
            _ => {}
        }
    }

    fn assuming<T>(
        &mut self,
        condition: Expr,
        within: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let before = self.known.len();
        self.assume(condition);
        within(self).inspect(|_| self.known.truncate(before))
    }

    fn check_filled(&self, span: &Span) -> Read<()> {
        match self.filled {
            Some(at) if self.locals[at].state != State::Owned => {
                refuse(span, "a method that both changes a collection and hands it on")
            }
            _ => Ok(()),
        }
    }

    fn need(&mut self, unit: Unit) {
        self.t.needs.insert(unit);
    }

    /// `body` with a value for a variable that no local has the name of.
    fn applied(mut body: Expr, variable: &str, value: &Expr) -> Expr {
        substitute(&mut body, variable, value);
        body
    }
}
