//! `new`: trees that are being built, and objects that are values.

use super::{Body, Hold, State, UNSET, Value, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::flow::Step;
use crate::jastadd::program::{ClassId, MemberId, PROXY};
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::schema::{Component, Form};
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{Slot, Ty};
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use itertools::Itertools;

impl<'p> Body<'_, 'p> {
    pub(super) fn create(&mut self, e: &Syntax) -> Read<Value> {
        if e.children.iter().any(|part| part.kind == "class_body") {
            return e.refuse("an anonymous class");
        }
        let (ty, mut args) = (self.written_type(e.part("type"))?, self.arguments(e)?);
        match ty {
            Ty::Node(class) | Ty::Record(class) => self.construct(class, args, &e.span),
            Ty::Opt(_) if args.len() < 2 && args.iter().all(|it| it.ty != Ty::Null) => {
                let content = args.pop().unwrap_or(Value::new(null(), Ty::Null));
                let slot = Slot::from(ty.parts()[0].built());
                let expr = if content.ty == Ty::Null {
                    content.expr
                } else {
                    self.put(content, &slot, &e.span)?
                };
                Ok(Value::fresh(expr, ty.built()))
            }
            Ty::Many(var, ref item) if self.t.facts.has(var, Fact::Children) => {
                Ok(Value::fresh(self.elements(args, Some(item.built()), &e.span)?.0, ty.built()))
            }
            _ => self.new_object(ty, args, e),
        }
    }

    /// Notes that nodes of this class are made, or copied.
    pub(super) fn note_built(&mut self, class: ClassId) {
        self.t.var(&Span::default(), 1 + class, &[Fact::Built]);
    }

    /// Whether all nodes that are ever made are of this class. A term's own class cannot be tested.
    pub(super) fn builds_only(&mut self, class: ClassId) -> bool {
        (0..self.t.program.classes.len()).all(|other| {
            let var = self.t.facts.at(&Span::default(), 1 + other);
            !self.t.facts.has(var, Fact::Built) || self.t.program.is_below(other, class)
        })
    }

    fn given(&self, class: ClassId) -> Vec<&'p Component> {
        self.t.program.classes[class].components.iter().filter(|one| !one.is_built).collect()
    }

    fn construct(&mut self, class: ClassId, args: Vec<Value>, span: &Span) -> Read<Value> {
        let (program, components) = (self.t.program, self.given(class));
        if let Some(member) = self.select(class, "new", &args, span)? {
            return self.invoke(None, member, args, span);
        }
        self.note_built(class);
        let parts: Vec<Expr> = match args.len() {
            count
                if !program.holds_nodes(class)
                    || class <= PROXY
                    || count != 0 && count != components.len() =>
            {
                return refuse(
                    span,
                    format!(
                        "a constructor of `{}` that no aspect declares",
                        program.classes[class].name
                    ),
                );
            }
            0 => components.iter().map(|one| self.unset(one)).try_collect()?,
            _ => args
                .into_iter()
                .zip(components)
                .map(|(arg, one)| self.part(one, arg, span))
                .try_collect()?,
        };
        Ok(Value::fresh(call(&self.t.names.classes[class], parts), Ty::Term(class)))
    }

    fn unset(&mut self, component: &Component) -> Read<Expr> {
        Ok(match self.type_of(component)? {
            Ty::Node(_) | Ty::Boxed(_) | Ty::Enum(_) => call(UNSET, []),
            Ty::Many(..) if component.form == Form::Token => call(UNSET, []),
            ty => self.simplest(&ty),
        })
    }

    fn part(&mut self, component: &Component, value: Value, span: &Span) -> Read<Expr> {
        let ty = self.type_of(component)?.built();
        match (&value.ty, &ty) {
            (Ty::Null, _) => self
                .unset(component)
                .map(|unset| if component.form == Form::Token { unset } else { call(UNSET, []) }),
            _ => self.put(value, &ty.into(), span),
        }
    }

    /// Keeps each component of a new node in a variable of its own, which its setter sets.
    pub(super) fn draft(&mut self, at: usize, value: Value, span: &Span) -> Read<()> {
        let (Ty::Term(class), ExprKind::Call(kind, parts), true) =
            (value.ty, value.expr.kind, self.locals[at].depth == self.depth)
        else {
            return refuse(span, "setters of a node that was not made by `new` in the same block");
        };
        if kind.name != self.t.names.classes[class] {
            return refuse(span, "setters of a copy, or of a node that other code made");
        }
        let first = self.locals.len();
        for (component, part) in self.given(class).into_iter().zip(parts) {
            let (name, ty) = (
                format!("{}_{}", self.locals[at].java, component.name),
                self.type_of(component)?.built(),
            );
            let own = self.declare_as("", &name, ty.into());
            self.steps.push(Step::Declare(self.locals[own].name.clone(), part));
        }
        (self.locals[at].draft, self.locals[at].state) = (Some((class, first)), State::Owned);
        Ok(())
    }

    pub(super) fn drafted(&self, class: ClassId, first: usize) -> Expr {
        let parts = &self.locals[first..first + self.given(class).len()];
        call(&self.t.names.classes[class], parts.iter().map(|part| var(&part.name)))
    }

    pub(super) fn on_term(
        &mut self,
        mut node: Value,
        class: ClassId,
        name: &str,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        if ["treeCopy", "fullCopy", "treeCopyNoTransform"].contains(&name) && node.is_present {
            return Ok(Value::fresh(node.expr, node.ty));
        }
        let setter = |one: &&Component| {
            let whole = one.getter().replacen("get", "set", 1);
            name == whole
                || name
                    == format!("{}{}", if one.form == Form::List { "add" } else { "set" }, one.name)
        };
        let Some((nth, component)) =
            self.given(class).into_iter().find_position(setter).filter(|_| args.len() == 1)
        else {
            return e.refuse(format!("`{name}` of a node that has no place yet"));
        };
        let (arg, is_added) = (args.remove(0), name.starts_with("add"));
        let child = self.t.program.class_named(&component.ty.name).map(Ty::Term);
        let new = match child
            .filter(|_| is_added || component.form == Form::Opt && !matches!(arg.ty, Ty::Opt(_)))
        {
            Some(_) if arg.ty == Ty::Null => {
                return e.refuse("a null among the children of a node");
            }
            Some(child) => self.put(arg, &child.into(), &e.span)?,
            None => self.part(component, arg, &e.span)?,
        };
        let new =
            |old: Expr| if is_added { binary(old, Operator::Append, list([new])) } else { new };
        match (self.change(&node, e)?, &mut node.expr.kind) {
            (Some(at), _) => {
                self.learn(at, Fact::Drafted);
                if let Some((_, first)) = self.locals[at].draft {
                    let name = self.locals[first + nth].name.clone();
                    self.steps.push(Step::Set(name.clone(), new(var(name))));
                }
            }
            (None, ExprKind::Call(kind, parts)) if kind.name == self.t.names.classes[class] => {
                parts[nth] = new(parts[nth].clone())
            }
            _ => return e.refuse("setters of a copy, or of a node that other code made"),
        }
        Ok(node)
    }

    /// `this(..);` or `super();`, at the start of a constructor.
    pub(super) fn delegate(&mut self, s: &Syntax) -> Read<()> {
        let args = self.arguments(s)?;
        if s.part("constructor").kind == "super"
            && args.is_empty()
            && !self.t.program.holds_nodes(self.class)
        {
            return Ok(());
        }
        let code = self.t.program.members[self.member].code.as_ref().expect("this is in it");
        if s.part("constructor").kind == "super" || code.syntax()?.children.len() > 1 {
            return s.refuse("a constructor that does more than call another of its class");
        }
        let made = self.construct(self.class, args, &s.span)?;
        self.steps.push(Step::Return(made.expr));
        Ok(())
    }

    /// Makes each field a variable, of which the constructor's result is made.
    pub fn enter_constructor(&mut self, member: MemberId) -> Read<()> {
        let own = &self.t.program.classes[self.class];
        let code =
            self.t.program.members[member].code.as_ref().map(|code| code.syntax()).transpose()?;
        let statements = code.map_or(&[][..], |code| &code.children);
        if statements.first().is_some_and(|first| {
            first.text().starts_with("this") && first.get("constructor").is_some()
        }) {
            return Ok(());
        } else if self.t.program.holds_nodes(self.class) {
            return refuse(
                &self.t.program.members[member].span,
                "a constructor that does more than call another of its class",
            );
        }
        let mut parts = Vec::new();
        for (field, (name, slot)) in
            own.fields.iter().filter(|it| !it.is_static).zip(self.t.record(self.class)?)
        {
            let is_set = |s: &Syntax| {
                let left = s
                    .children
                    .first()
                    .and_then(|e| e.get("left").filter(|_| e.part("operator").text() == "="));
                let is_hidden = self.local_named(&field.name).is_some();
                left.is_some_and(|left| {
                    left.text() == format!("this.{}", field.name)
                        || left.text() == field.name && !is_hidden
                })
            };
            let is_null =
                !field.is_final && !slot.ty.is_primitive() && !statements.iter().any(is_set);
            let at = self.declare_as(&format!("this.{}", field.name), &name, slot);
            match &field.initial {
                Some(code) => {
                    let value = self.value(code.syntax()?)?;
                    self.store(at, value, Step::Declare, &code.span)?
                }
                None if is_null => self.store(
                    at,
                    Value { hold: Hold::Nobody, ..Value::new(null(), Ty::Null) },
                    Step::Declare,
                    &own.span,
                )?,
                None => self.reserve(at),
            }
            parts.push(var(&self.locals[at].name));
        }
        self.last = Some(call(&self.t.names.classes[self.class], parts));
        Ok(())
    }
}
