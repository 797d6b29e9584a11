//! Calls of the project's own attributes, methods and constructors.

use super::{Body, Hold, Value, dot, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::flow::Step;
use crate::jastadd::program::{ClassId, MemberId};
use crate::jastadd::read::aspects::Role;
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::Ty;
use crate::jastadd::units::Unit;
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::Expr;
use agoracle_syntax::ag::build::*;
use itertools::Itertools;

impl Body<'_, '_> {
    pub(super) fn arguments(&mut self, e: &Syntax) -> Read<Vec<Value>> {
        e.part("arguments").children.iter().map(|arg| self.value(arg)).collect()
    }

    pub(super) fn call(&mut self, e: &Syntax) -> Read<Value> {
        let (program, name, object) = (self.t.program, e.part("name").text(), e.get("object"));
        if let Some(&earlier) = program.refined.get(&self.member) {
            let old = &program.members[earlier];
            let path = format!("{}.{}", old.aspect, old.class);
            if object.map_or(name == "refined", |it| it.text() == path && name == old.name) {
                let args = self.arguments(e)?;
                return self.invoke_exactly(earlier, args, &e.span);
            }
        }
        if let Some(value) = self.stream(e)? {
            return Ok(value);
        }
        let receiver = match object {
            Some(object) if object.kind == "super" => return self.call_super(e),
            Some(object) if let Some(class) = self.class_in(object) => {
                let args = self.arguments(e)?;
                let found = program
                    .class_named(class)
                    .map(|class| self.select(class, name, &args, &e.span));
                return match found.transpose()?.flatten() {
                    Some(member) => self.invoke(None, member, args, &e.span),
                    None => self.library_function(class, name, args, e),
                };
            }
            Some(object) => {
                // In `a.add(x).add(y)`, the inner call may change `a` too.
                let is_chain = std::ptr::eq(self.outermost, e)
                    && object.get("name").is_some_and(|it| it.text() == name);
                self.outermost = if is_chain { object } else { self.outermost };
                let receiver = self.value(object)?;
                self.outermost = if is_chain { e } else { self.outermost };
                receiver
            }
            None => self.this(),
        };
        let (receiver, args) = (self.plain(receiver), self.arguments(e)?);
        let classes = match receiver.ty {
            _ if object.is_none() => self.enclosing(),
            Ty::Node(class) | Ty::Record(class) | Ty::Enum(class) => vec![class],
            _ => vec![],
        };
        for class in classes {
            if let Some(member) = self.select(class, name, &args, &e.span)? {
                let is_inner = object.is_none()
                    && (class != self.class || program.members[self.member].is_static());
                if is_inner && !program.members[member].is_static() {
                    return e.refuse(format!(
                        "a call of `{name}` on an object that is not yet made, or on an outer one"
                    ));
                }
                return self.invoke_here(Some(receiver), member, args, e);
            }
        }
        match receiver.ty {
            Ty::Node(class) => self.on_node(receiver, class, name, args, e),
            Ty::Term(class) => self.on_term(receiver, class, name, args, e),
            Ty::Many(..) | Ty::Map(..) | Ty::Iterator(_) | Ty::Builder => {
                self.on_collection(receiver, name, args, e)
            }
            _ => self.library_method(receiver, name, args, e),
        }
    }

    fn call_super(&mut self, e: &Syntax) -> Read<Value> {
        let (program, name, args) = (self.t.program, e.part("name").text(), self.arguments(e)?);
        let parent = program.classes[self.class].supertypes.last().copied();
        let found =
            parent.map(|parent| self.select(parent, name, &args, &e.span)).transpose()?.flatten();
        let Some(member) =
            parent.zip(found).and_then(|(parent, like)| program.implementation(parent, like))
        else {
            return e.refuse(format!("`super.{name}`, which no aspect defines"));
        };
        let declared = &program.members[program.declaration(member)];
        if program.is_built(member)
            || declared.is_attribute() && declared.code.is_some()
            || matches!(declared.role, Role::Coll { .. })
        {
            return e.refuse("`super` of a circular, nonterminal or collection attribute");
        }
        self.invoke_exactly(member, args, &e.span)
    }

    /// The overload that Java would call, if the class has one.
    pub(super) fn select(
        &mut self,
        class: ClassId,
        name: &str,
        args: &[Value],
        span: &Span,
    ) -> Read<Option<MemberId>> {
        let program = self.t.program;
        let members = program.callable(class, name).filter(|&id| {
            let own = &program.members[id];
            (own.params.len() == args.len()
                || own.has_varargs && own.params.len() <= args.len() + 1)
                && (name != "new" || program.class_of(id) == class)
        });
        let members = members
            .unique_by(|&id| program.members[id].erased_params().collect_vec())
            .collect_vec();
        let (mut fitting, mut refused) = (Vec::new(), None);
        for id in members {
            let mut written = program.members[id].params.iter().map(|(_, ty)| ty);
            let types: Read<Vec<Ty>> = written.clone().map(|ty| self.t.resolve(ty)).collect();
            match types {
                Ok(mut types) => {
                    // What an `Object` has been seen to hold does not limit what it takes.
                    types.iter_mut().for_each(|ty| {
                        *ty = if written.next().is_some_and(|it| it.erased() == "Object") {
                            Ty::Void
                        } else {
                            ty.clone()
                        }
                    });
                    let fixed = types.len() - usize::from(program.members[id].has_varargs);
                    if types[..fixed]
                        .iter()
                        .zip(args)
                        .all(|(param, arg)| self.accepts(param, &arg.ty))
                    {
                        fitting.push((id, types));
                    }
                }
                Err(refusal) => refused = Some(refusal),
            }
        }
        if fitting.iter().any(|(id, _)| !program.members[*id].has_varargs) {
            fitting.retain(|(id, _)| !program.members[*id].has_varargs);
        }
        let is_narrowest = |own: &[Ty]| {
            fitting
                .iter()
                .all(|(_, other)| other.iter().zip(own).all(|(wide, own)| self.accepts(wide, own)))
        };
        let is_exact =
            |own: &[Ty]| own.iter().zip(args).all(|(param, arg)| self.accepts(&arg.ty, param));
        match (&fitting.iter().filter(|(_, own)| is_narrowest(own)).collect_vec()[..], refused) {
            ([(id, own)], refused) if refused.is_none() || is_exact(own) => Ok(Some(*id)),
            (_, Some(refusal)) => Err(refusal),
            _ if fitting.is_empty() => Ok(None),
            _ => refuse(span, format!("a call that may mean several overloads of `{name}`")),
        }
    }

    /// Whether a parameter takes an argument. `Void` stands for `Object`.
    fn accepts(&self, param: &Ty, arg: &Ty) -> bool {
        match (param.bare(), arg.bare()) {
            (Ty::Void | Ty::Open(_), _) | (_, Ty::Open(_)) => true,
            (_, Ty::Null) => !param.is_primitive(),
            (Ty::Node(wide), Ty::Node(own) | Ty::Term(own)) => self.t.program.is_below(*own, *wide),
            (Ty::Int(wide), Ty::Int(own)) => own <= wide,
            (Ty::Int(_), Ty::Char) => true,
            (Ty::Record(a), Ty::Record(b)) | (Ty::Enum(a), Ty::Enum(b)) => a == b,
            (Ty::Many(a, _), Ty::Many(b, _)) => {
                let has = |fact| self.t.facts.has(*a, fact) || self.t.facts.has(*b, fact);
                !has(Fact::List) || !has(Fact::Set)
            }
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        }
    }

    /// As [`invoke`](Self::invoke), for a call that may add to a collection of ours.
    fn invoke_here(
        &mut self,
        receiver: Option<Value>,
        member: MemberId,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let Some(nth) = self.t.signature(member)?.filled else {
            return self.invoke(receiver, member, args, &e.span);
        };
        let changed = self.change(&args[nth], e)?;
        let hold = std::mem::replace(&mut args[nth].hold, Hold::Nobody);
        if hold != Hold::Nobody && args.iter().any(|other| other.hold == hold) {
            return e.refuse("one collection as two arguments of a method that changes it");
        }
        let value = self.invoke(receiver, member, args, &e.span)?;
        let Some(at) = changed else { return Ok(value) };
        self.steps.push(Step::Set(self.locals[at].name.clone(), value.expr));
        Ok(Value::new(truth(true), Ty::Void))
    }

    /// The arguments as the member takes them, and its result without an expression.
    fn pass(
        &mut self,
        member: MemberId,
        mut args: Vec<Value>,
        span: &Span,
    ) -> Read<(Vec<Expr>, Value)> {
        let (signature, program) = (self.t.signature(member)?, self.t.program);
        let own = &program.members[member];
        if signature.filled.is_some_and(|nth| args[nth].hold != Hold::Nobody) {
            return refuse(
                span,
                format!("`{}` changes a collection that it is given here", own.name),
            );
        }
        if let Some((_, last)) = signature.params.last().filter(|_| own.has_varargs)
            && !(args.len() == own.params.len()
                && matches!(args[args.len() - 1].ty, Ty::Many(var, _) if self.t.facts.has(var, Fact::Unequal)))
        {
            let rest = args.split_off(own.params.len() - 1);
            let (expr, item) =
                self.elements(rest, last.ty.parts().first().map(|&it| it.clone()), span)?;
            args.push(Value::fresh(expr, self.array_of(item, span)));
        }
        let is_method =
            program.family_of.get(&member).is_none_or(|&id| !program.families[id].is_attribute);
        let may_keep = !is_method
            || !matches!(
                signature.result.ty.bare(),
                Ty::Bool | Ty::Int(_) | Ty::Text(_) | Ty::Node(_)
            );
        let args = args.into_iter().zip(&signature.params).map(|(arg, (_, slot))| {
            if may_keep || arg.ty.has_terms() {
                self.put(arg, slot, span)
            } else {
                self.convert(arg, slot, span)
            }
        });
        let args = args.try_collect()?;
        let is_fresh = is_method
            && signature.result.var.is_some_and(|var| !self.t.facts.has(var, Fact::Shared));
        let hold = if is_fresh { Hold::Nobody } else { Hold::Anyone };
        Ok((args, Value { hold, ..Value::new(null(), signature.result.ty) }))
    }

    /// Calls what the receiver's own class has in place of this member.
    pub(super) fn invoke(
        &mut self,
        receiver: Option<Value>,
        member: MemberId,
        args: Vec<Value>,
        span: &Span,
    ) -> Read<Value> {
        let program = self.t.program;
        let receiver = receiver.filter(|_| !program.members[member].is_static());
        let (Some(&family), Some(Value { ty: Ty::Node(class), .. })) =
            (program.family_of.get(&member), &receiver)
        else {
            let (args, result) = self.pass(member, args, span)?;
            self.need(Unit::Function(member));
            let operands = receiver.map(|it| it.expr).into_iter().chain(args);
            return Ok(Value { expr: call(self.t.function_name(member), operands), ..result });
        };
        let (class, receiver) = (*class, receiver.expect("it was matched"));
        if self.is_plain_getter(class, member) {
            return self.getter(receiver, member, args, span);
        }
        let (args, result) = self.pass(member, args, span)?;
        self.need(Unit::Family(family));
        let name = self.t.family_name(family);
        let expr = match self.t.builds(family)? {
            true => call(name, [receiver.expr].into_iter().chain(args)),
            false => dot(receiver.expr, &name, args),
        };
        let is_always_built = program.members[member].params.is_empty()
            && program
                .dispatch(family)
                .iter()
                .all(|&(kind, it)| !program.is_below(kind, class) || program.is_built(it));
        Ok(Value { expr, is_present: is_always_built, ..result })
    }

    /// For `super` and `refined`.
    fn invoke_exactly(&mut self, member: MemberId, args: Vec<Value>, span: &Span) -> Read<Value> {
        let program = self.t.program;
        if let Role::Getter(..) = program.members[member].role {
            return self.getter(self.this(), member, args, span);
        }
        let (args, result) = self.pass(member, args, span)?;
        if let Role::Inh = program.members[member].role {
            let family = program.family_of[&member];
            self.need(Unit::Family(family));
            return Ok(Value { expr: dot(this(), &self.t.inherited_name(family), args), ..result });
        }
        self.need(Unit::Function(member));
        let node = (!program.members[member].is_static()).then(this);
        let index = match (program.index_of(member), program.index_of(self.member)) {
            (None, _) => None,
            (Some(_), Some(own)) => self.local_named(own).map(|at| var(&self.locals[at].name)),
            (Some(_), None) => {
                return refuse(span, "`refined` of an equation with an index, in one without");
            }
        };
        let expr = call(self.t.function_name(member), node.into_iter().chain(args).chain(index));
        let ty = if program.is_built(member) { result.ty.built() } else { result.ty.clone() };
        Ok(Value { expr, ty, ..result })
    }
}
