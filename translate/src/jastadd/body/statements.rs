//! Java's statements.

use super::{Body, Hold, MOST_STATEMENTS, State, Value, fail, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::flow::tidy::free;
use crate::jastadd::flow::{Each, Step, assigned, completes, has};
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{INT, Ty};
use agoracle_syntax::ag::ast::{Expr, ExprKind};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::ty::Ty as Ag;
use agoracle_syntax::{Diagnostic, Span};
use itertools::Itertools;

impl Body<'_, '_> {
    pub(super) fn statements<'s>(&mut self, all: impl IntoIterator<Item = &'s Syntax>) -> Read<()> {
        all.into_iter().try_for_each(|one| self.statement(one))
    }

    fn statement(&mut self, s: &Syntax) -> Read<()> {
        self.statements += 1;
        let step = match &*s.kind {
            _ if self.statements > MOST_STATEMENTS => {
                return s.refuse("a body with too many statements");
            }
            ";" => return Ok(()),
            "block" => {
                let steps = self.scope(|body| body.statements(&s.children))?;
                self.steps.extend(steps);
                return Ok(());
            }
            "local_variable_declaration" => {
                return s.all("declarator").try_for_each(|one| self.variable(s.part("type"), one));
            }
            "expression_statement" => return self.effect(&s.children[0]),
            "explicit_constructor_invocation" => return self.delegate(s),
            "if_statement" => return self.branch(s),
            "switch_expression" => return self.switch(s),
            "enhanced_for_statement" => return self.each(s),
            "for_statement" | "while_statement" | "do_statement" => {
                let steps = self.scope(|body| body.repeat(s))?;
                self.steps.extend(steps);
                return Ok(());
            }
            "return_statement" if !s.children.is_empty() => return self.give(&s.children[0]),
            "return_statement" => {
                self.check_filled(&s.span)?;
                Step::Return(self.last.clone().unwrap_or(truth(true)))
            }
            "throw_statement" => {
                let thrown = s.children[0].get("type").map_or("an exception", Syntax::text);
                let said = s.children[0].get("arguments").and_then(|args| args.children.first());
                let said = said
                    .filter(|it| it.kind == "string_literal")
                    .map(|it| it.text().trim_matches('"'));
                Step::Throw(fail(&[thrown].into_iter().chain(said).join(": ")))
            }
            "break_statement" | "continue_statement" if s.children.is_empty() => {
                self.jumps.push(self.states());
                if s.kind == "break_statement" { Step::Break } else { Step::Continue }
            }
            "try_statement" | "try_with_resources_statement" => return s.refuse("`try`"),
            kind => {
                return s.refuse(format!(
                    "the statement `{}`",
                    kind.trim_end_matches("_statement").replace('_', " ")
                ));
            }
        };
        self.steps.push(step);
        Ok(())
    }

    pub(super) fn give(&mut self, e: &Syntax) -> Read<()> {
        let value = self.whole(e)?;
        if let Some(var) = self.result.var.filter(|_| !self.is_own(&value)) {
            self.t.facts.learn(var, Fact::Shared);
        }
        let expr = self.convert(value, &self.result.clone(), &e.span)?;
        self.steps.push(Step::Return(expr));
        Ok(())
    }

    /// Whether nothing but a variable of ours holds it.
    pub(super) fn is_own(&self, value: &Value) -> bool {
        match value.hold {
            Hold::Local(at) => self.locals[at].state == State::Owned,
            hold => hold == Hold::Nobody || value.ty == Ty::Null,
        }
    }

    /// An expression that is all that its statement evaluates, so that it may change a variable.
    fn whole(&mut self, e: &Syntax) -> Read<Value> {
        let mut core = e.without_parentheses();
        while let "cast_expression" | "unary_expression" = &*core.kind {
            core = core.children.last().expect("it has an operand").without_parentheses();
        }
        self.outermost = core;
        self.value(e)
    }

    fn scope(&mut self, within: impl FnOnce(&mut Self) -> Read<()>) -> Read<Vec<Step>> {
        let (outer, locals, known) =
            (std::mem::take(&mut self.steps), self.locals.len(), self.known.len());
        self.depth += 1;
        within(self)?;
        self.depth -= 1;
        self.locals.truncate(locals);
        self.known.truncate(known);
        Ok(std::mem::replace(&mut self.steps, outer))
    }

    fn states(&self) -> Vec<State> {
        self.locals.iter().map(|local| local.state).collect()
    }

    fn worsen(&mut self, states: &[State]) {
        self.locals
            .iter_mut()
            .zip(states)
            .for_each(|(local, &state)| local.state = state.max(local.state));
    }

    /// The steps of each of some ways, of which one is taken.
    fn ways<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        mut take: impl FnMut(&mut Self, W) -> Read<()>,
    ) -> Read<Vec<Vec<Step>>> {
        let (before, mut all, mut ends) = (self.states(), Vec::new(), Vec::new());
        for way in ways {
            self.locals.iter_mut().zip(&before).for_each(|(local, &state)| local.state = state);
            let steps = self.scope(|body| take(body, way))?;
            ends.extend(completes(&steps).then(|| self.states()));
            all.push(steps);
        }
        self.locals.iter_mut().for_each(|local| local.state = State::Owned);
        ends.iter().for_each(|states| self.worsen(states));
        Ok(all)
    }

    fn variable(&mut self, written: &Syntax, declarator: &Syntax) -> Read<()> {
        let given = declarator.get("value");
        let ty = if written.text() == "var" { None } else { Some(self.written_type(written)?) };
        let ty = match declarator.get("dimensions") {
            Some(brackets) => ty.map(|item| self.array_of(item, &brackets.span)),
            None => ty,
        };
        let value = match (given, &ty) {
            (Some(items), Some(ty)) if items.kind == "array_initializer" => {
                Some(self.array(items, ty)?)
            }
            _ => given.map(|e| self.whole(e)).transpose()?,
        };
        let ty = ty.or(value.as_ref().map(|it| it.ty.clone())).unwrap_or(Ty::Null);
        let at = self.declare(declarator.part("name"), ty);
        match value {
            Some(value) => self.store(at, value, Step::Declare, &declarator.span),
            None => {
                self.reserve(at);
                Ok(())
            }
        }
    }

    /// Gives a variable a value that Java does not let anyone read.
    pub(super) fn reserve(&mut self, at: usize) {
        let any = self.simplest(&self.locals[at].slot.ty.clone());
        self.locals[at].state = State::Owned;
        self.steps.push(Step::Declare(self.locals[at].name.clone(), any));
    }

    /// For a field, it is Java's default if the type allows null.
    pub(super) fn simplest(&mut self, ty: &Ty) -> Expr {
        match (self.t.seen(ty), self.t.ag(ty)) {
            (Ty::Record(class), _) => {
                let fields = self.t.record(class).unwrap_or_default();
                call(
                    self.t.names.classes[class].clone(),
                    fields.iter().map(|(_, slot)| self.simplest(&slot.ty)),
                )
            }
            (Ty::Char, _) => text("\0"),
            (_, Ag::Optional(_)) => self.optional(null(), ty),
            (_, Ag::Term) => call("copy", [null()]),
            (Ty::Entry(key, value), _) => {
                ExprKind::Tuple(vec![self.simplest(&key), self.simplest(&value)]).into()
            }
            (_, other) => simplest(&other.lowered(), ""),
        }
    }

    pub(super) fn store(
        &mut self,
        at: usize,
        value: Value,
        step: fn(agoracle_syntax::Symbol, Expr) -> Step,
        span: &Span,
    ) -> Read<()> {
        if self.has_fact(at, Fact::Drafted) {
            return self.draft(at, value, span);
        }
        let is_own = value.hold == Hold::Nobody || value.ty == Ty::Null || value.ty.has_terms();
        let expr = self.put_typed(value, &self.locals[at].slot.clone(), span)?;
        self.locals[at].state = if is_own { State::Owned } else { State::Shared };
        self.steps.push(step(self.locals[at].name.clone(), expr));
        Ok(())
    }

    fn effect(&mut self, e: &Syntax) -> Read<()> {
        if !matches!(&*e.kind, "assignment_expression" | "update_expression") {
            self.is_used = false;
            let value = self.whole(e)?;
            self.is_used = true;
            self.steps.push(Step::Declare("_".into(), value.expr));
            return Ok(());
        }
        let target = e.children[0].without_parentheses();
        let operator = match e.get("operator") {
            Some(operator) => operator.text().trim_end_matches('='),
            None if e.text().starts_with("++") || e.text().ends_with("++") => "+",
            None => "-",
        };
        let local = match &*target.kind {
            "array_access" => self.local_named(target.part("array").text()),
            _ => self.assignable(target),
        };
        let Some(at) = local.filter(|&at| self.filled != Some(at) || target.kind == "array_access")
        else {
            return e.refuse(self.write_to(target));
        };
        let value = match (operator, e.get("right")) {
            ("", Some(right)) if target.kind != "array_access" => self.whole(right)?,
            ("", Some(right)) => self.value(right)?,
            (_, right) => {
                let (old, right) =
                    (self.value(target)?, right.map(|it| self.value(it)).transpose()?);
                let ty = old.ty.bare().clone();
                let new =
                    self.operate(old, operator, right.unwrap_or(Value::new(int(1), INT)), &e.span)?;
                if ty.is_primitive() { self.cast(new, &ty, &e.span)? } else { new }
            }
        };
        if target.kind == "array_access" {
            let args = vec![self.value(target.part("index"))?, value];
            let array = self.value(target.part("array"))?;
            self.outermost = e;
            return self.on_collection(array, "set", args, e).map(drop);
        }
        self.learn(at, Fact::Changed);
        self.store(at, value, Step::Set, &e.span)
    }

    /// A local, or in a constructor a field of its own.
    fn assignable(&self, target: &Syntax) -> Option<usize> {
        let name = target.text().replace(char::is_whitespace, "");
        self.local_named(&name).or_else(|| self.local_named(&format!("this.{name}")))
    }

    /// The cause for refusing an assignment.
    pub(super) fn write_to(&self, target: &Syntax) -> String {
        match (&*target.kind, self.assignable(target)) {
            ("array_access", _) => "a change to an array that something else holds".into(),
            (_, Some(_)) => "an assignment within an expression".into(),
            _ => format!("a write to the field `{}`", target.get("field").unwrap_or(target).text()),
        }
    }

    fn branch(&mut self, s: &Syntax) -> Read<()> {
        let condition = self.whole(s.part("condition"))?;
        let condition = self.truth(condition, &s.span)?;
        let facts = [condition.clone(), opposite(condition.clone())];
        let ways = [s.get("consequence"), s.get("alternative")].into_iter().zip(facts.clone());
        let arms =
            self.ways(ways, |body, (arm, fact)| body.assuming(fact, |body| body.statements(arm)))?;
        let [then, otherwise] = arms.into_iter().collect_array().expect("there are two");
        for (fact, _) in
            facts.into_iter().zip([&otherwise, &then]).filter(|(_, other)| !completes(other))
        {
            self.assume(fact);
        }
        self.steps.push(Step::If(condition, then, otherwise));
        Ok(())
    }

    fn switch(&mut self, s: &Syntax) -> Read<()> {
        let subject = self.value(s.part("condition"))?;
        let subject = self.plain(subject);
        let at = self.declare_as("", "subject", subject.ty.clone().into());
        let (name, groups) = (self.locals[at].name.clone(), &s.part("body").children);
        self.steps.push(Step::Declare(name.clone(), subject.expr));
        let is_label = |one: &&Syntax| one.kind == "switch_label";
        let (mut cases, mut default) = (Vec::new(), groups.len());
        for (nth, group) in groups.iter().enumerate() {
            let mut tests = Vec::new();
            for label in group.children.iter().filter(is_label) {
                default = if label.children.is_empty() { nth } else { default };
                for e in &label.children {
                    let constant = match subject.ty {
                        Ty::Enum(_) => Value::new(text(e.text()), subject.ty.clone()),
                        _ => self.value(e)?,
                    };
                    tests.push(equal(
                        var(&name),
                        self.convert(constant, &subject.ty.clone().into(), &e.span)?,
                    ));
                }
            }
            let is_bare = group.children.iter().all(|one| is_label(&one));
            match cases.last_mut() {
                Some((earlier, _, true)) => Vec::extend(earlier, tests),
                _ => cases.push((tests, nth, false)),
            }
            cases.last_mut().expect("one was added").2 = is_bare;
        }
        cases.retain(|(tests, ..)| !tests.is_empty());
        let starts = cases.iter().map(|case| case.1).chain([default]).collect_vec();
        let mut arms = self.ways(starts, |body, start| {
            // A case runs on into the next, up to a `break`.
            for group in &groups[start..] {
                body.statements(group.children.iter().filter(|one| !is_label(one)))?;
                if group.kind == "switch_rule" || !completes(&body.steps) {
                    break;
                }
            }
            body.steps.pop_if(|last| matches!(last, Step::Break));
            match has(&body.steps, |step| matches!(step, Step::Break)) {
                true => s.refuse("a `break` in the middle of a case"),
                false => Ok(()),
            }
        })?;
        let last = arms.pop().expect("there is a default");
        let chain = cases
            .into_iter()
            .zip(arms)
            .rfold(last, |rest, (case, arm)| vec![Step::If(any(case.0), arm, rest)]);
        self.steps.extend(chain);
        Ok(())
    }

    /// The steps of a loop's body, which must leave the variables fit for another round.
    fn round(&mut self, s: &Syntax, within: impl FnOnce(&mut Self) -> Read<()>) -> Read<Vec<Step>> {
        let (before, outer, changed) =
            (self.states(), std::mem::take(&mut self.jumps), self.changed.len());
        let steps = self.scope(within)?;
        std::mem::replace(&mut self.jumps, outer).iter().for_each(|states| self.worsen(states));
        self.worsen(&before);
        for (at, (local, before)) in self.locals.iter().zip(before).enumerate() {
            if local.state > before
                && (local.state == State::Placed || self.changed[changed..].contains(&at))
            {
                return s.refuse(format!(
                    "a loop that uses `{}` again after it has handed it on",
                    local.java
                ));
            }
        }
        Ok(steps)
    }

    fn each(&mut self, s: &Syntax) -> Read<()> {
        let source = self.value(s.part("value"))?;
        let hold = source.hold;
        if source.ty.has_terms() {
            self.release(&source);
        }
        let is_set = matches!(self.t.ag(source.ty.bare()), Ag::Set(_));
        let (source, item, is_ordered) = self.listed(source, &s.part("value").span)?;
        let mut variable = "".into();
        let body = self.round(s, |body| {
            let ty = if s.part("type").text() == "var" {
                item.clone()
            } else {
                body.written_type(s.part("type"))?
            };
            let at = body.declare(s.part("name"), ty);
            let (name, slot) = (body.locals[at].name.clone(), body.locals[at].slot.clone());
            body.convert(Value::new(var(&name), item.clone()), &slot, &s.part("name").span)?;
            if matches!(slot.ty, Ty::Maybe(_)) {
                return s.refuse("a loop that sets its own variable to null");
            }
            variable = name;
            body.statement(s.part("body"))
        })?;
        if let Hold::Local(at) | Hold::View(at) = hold
            && assigned(&body).contains(&self.locals[at].name)
        {
            return s.refuse("a loop that changes the collection which it goes through");
        }
        let unordered =
            (!is_ordered).then(|| Diagnostic::new(&s.span, super::collections::UNORDERED));
        self.steps.push(Step::Each(Each { variable, source, is_set, body, unordered }));
        Ok(())
    }

    fn repeat(&mut self, s: &Syntax) -> Read<()> {
        for first in s.all("init") {
            if first.kind == "local_variable_declaration" {
                self.statement(first)?
            } else {
                self.effect(first)?
            }
        }
        if self.count(s)? {
            return Ok(());
        }
        let (mut condition, mut update) = (truth(true), Vec::new());
        let body = self.round(s, |body| {
            if let Some(test) = s.get("condition") {
                condition = body.condition(test)?;
            }
            let steps = body.scope(|body| body.statement(s.part("body")))?;
            body.jumps.clone().iter().for_each(|states| body.worsen(states));
            update = body.scope(|body| s.all("update").try_for_each(|one| body.effect(one)))?;
            body.steps = steps;
            Ok(())
        })?;
        if s.kind == "do_statement" {
            update = vec![Step::If(
                std::mem::replace(&mut condition, truth(true)),
                vec![],
                vec![Step::Break],
            )];
        }
        self.steps.push(Step::While(condition, body, update));
        Ok(())
    }

    /// Takes a `for` that counts up or down by one to a fixed bound, and tells whether it is one.
    fn count(&mut self, s: &Syntax) -> Read<bool> {
        let ([Step::Declare(name, from)], Some(test)) = (&self.steps[..], s.get("condition"))
        else {
            return Ok(false);
        };
        let (name, from, at) = (name.clone(), from.clone(), self.locals.len().saturating_sub(1));
        let Some(counter) = self.locals.get(at).filter(|it| it.name == name && it.slot.ty == INT)
        else {
            return Ok(false);
        };
        let update = s.all("update").map(Syntax::text).join(",").replace(char::is_whitespace, "");
        let goes =
            |forms: [&str; 3]| forms.iter().any(|form| form.replace('i', &counter.java) == update);
        let operator = test.get("operator").filter(|_| test.children[0].text() == counter.java);
        let source = match operator.map(Syntax::text) {
            _ if self.has_fact(at, Fact::Changed) => return Ok(false),
            Some("<") if goes(["i++", "++i", "i+=1"]) && from == int(0) => "range(p1)",
            Some("<") if goes(["i++", "++i", "i+=1"]) => "range(it, p1)",
            Some("<=") if goes(["i++", "++i", "i+=1"]) => "range(it, p1 + 1)",
            Some(">") if goes(["i--", "--i", "i-=1"]) => "[it - nth for nth in range(it - p1)]",
            Some(">=") if goes(["i--", "--i", "i-=1"]) => {
                "[it - nth for nth in range(it - p1 + 1)]"
            }
            _ => return Ok(false),
        };
        let bound = self.value(test.part("right"))?;
        let bound = self.convert(bound, &INT.into(), &test.span)?;
        self.locals[at].is_small = self.is_small(&from) && self.is_small(&bound);
        let body = self.round(s, |body| body.statement(s.part("body")))?;
        if free(&bound).iter().any(|it| *it == name || assigned(&body).contains(it)) {
            self.learn(at, Fact::Changed);
        }
        let source = self.fill(source, [from, bound]);
        self.steps =
            vec![Step::Each(Each { variable: name, source, is_set: false, body, unordered: None })];
        Ok(true)
    }

    pub(super) fn condition(&mut self, e: &Syntax) -> Read<Expr> {
        let value = self.value(e)?;
        self.truth(value, &e.span)
    }

    pub(super) fn truth(&mut self, value: Value, span: &Span) -> Read<Expr> {
        self.convert(value, &Ty::Bool.into(), span)
    }

    /// Makes a call give a local's collection a new value. Without a local, it is the call's result.
    pub(super) fn change(&mut self, owner: &Value, call: &Syntax) -> Read<Option<usize>> {
        let at = match owner.hold {
            Hold::Nobody => return Ok(None),
            Hold::Local(at) => at,
            Hold::View(_) => return call.refuse("a change through a view of a collection"),
            Hold::Anyone => return call.refuse(
                "a change to a value that another attribute returned, or that something else holds",
            ),
        };
        let own = &self.t.program.members[self.member];
        let is_void = own.result.as_ref().is_some_and(|ty| ty.name == "void");
        if at < own.params.len() && is_void && self.filled.is_none() {
            self.learn(at, Fact::Filled);
        } else if self.locals[at].state != State::Owned {
            let name = &self.locals[at].java;
            return refuse(
                &call.span,
                format!(
                    "a change to `{name}`, which another attribute returned or something else holds"
                ),
            );
        }
        if !std::ptr::eq(self.outermost, call) {
            return call.refuse("a change to a collection within an expression");
        }
        self.learn(at, Fact::Changed);
        self.changed.push(at);
        Ok(Some(at))
    }
}
