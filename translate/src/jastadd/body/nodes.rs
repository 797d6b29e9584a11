//! What JastAdd generates for reading a tree.

use super::operators::wrapped;
use super::{Body, Value, dot, refuse};
use crate::jastadd::facts::Fact;
use crate::jastadd::program::{AST_NODE, ClassId, MemberId};
use crate::jastadd::read::aspects::{Getter, Role};
use crate::jastadd::read::java::Syntax;
use crate::jastadd::read::schema::{Component, Form};
use crate::jastadd::read::tokens::Read;
use crate::jastadd::types::{INT, Ty};
use crate::jastadd::units::Unit;
use agoracle_syntax::Span;
use agoracle_syntax::ag::ast::{Expr, Operator};
use agoracle_syntax::ag::build::*;

const POSITIONS: [&str; 6] =
    ["getStart", "getEnd", "getStartLine", "getStartColumn", "getEndLine", "getEndColumn"];

impl<'p> Body<'_, 'p> {
    fn component_of(&self, member: MemberId) -> Option<(&'p Component, Getter)> {
        let program = self.t.program;
        let Role::Getter(nth, getter) = program.members[member].role else { return None };
        Some((&program.classes[program.class_of(member)].components[nth], getter))
    }

    /// Whether the call means the same component at every kind of this class.
    pub(super) fn is_plain_getter(&self, class: ClassId, member: MemberId) -> bool {
        let program = self.t.program;
        let meaning = |id| {
            let (component, getter) = self.component_of(id)?;
            Some((
                component.getter(),
                getter,
                (getter == Getter::Whole).then(|| self.t.names.field(component)),
            ))
        };
        let mut others =
            program.classes[class].kinds.iter().map(|&kind| program.implementation(kind, member));
        meaning(member)
            .is_some_and(|own| others.all(|other| other.and_then(meaning).as_ref() == Some(&own)))
    }

    /// The body of a getter, for where it stands among equations.
    pub fn own_getter(&mut self, span: &Span) -> Read<Value> {
        let args = self.locals.iter().map(|index| Value::new(var(&index.name), INT)).collect();
        self.getter(self.this(), self.member, args, span)
    }

    pub(super) fn getter(
        &mut self,
        node: Value,
        member: MemberId,
        args: Vec<Value>,
        span: &Span,
    ) -> Read<Value> {
        let (component, getter) = self.component_of(member).expect("it is a getter");
        if getter == Getter::Whole {
            return self.component(node.expr, component);
        }
        let Ty::Node(class) = node.ty else { unreachable!("only nodes have getters") };
        let Some(whole) = self.select(class, &component.getter(), &[], span)? else {
            return refuse(
                span,
                format!(
                    "the nonterminal attribute `{}`, which has no equation",
                    component.getter()
                ),
            );
        };
        let whole = self.invoke(Some(node), whole, vec![], span)?;
        let child = Ty::Node(self.t.program.known(&component.ty.name, span)?);
        Ok(match (getter, component.form) {
            (Getter::Content, _) => Value::new(whole.expr, child),
            (Getter::Has, Form::Opt) => Value::new(opposite(equal(whole.expr, null())), Ty::Bool),
            (Getter::Has, _) => {
                Value::new(binary(call("len", [whole.expr]), Operator::Greater, int(0)), Ty::Bool)
            }
            (Getter::Count, _) => Value::new(call("len", [whole.expr]), INT),
            (Getter::Element, _) => {
                let at = self.convert(
                    args.into_iter().next().expect("it has an index"),
                    &INT.into(),
                    span,
                )?;
                Value { is_present: true, ..Value::new(index(whole.expr, at), child) }
            }
            (Getter::Whole | Getter::Alias, _) => whole,
        })
    }

    fn component(&mut self, node: Expr, component: &Component) -> Read<Value> {
        let (read, ty) =
            (dot(node, &self.t.names.field(component), vec![]), self.type_of(component)?);
        Ok(match ty.bare() {
            // A field of `.ag` holds any integer.
            Ty::Int(width) => Value { ty: ty.clone(), ..wrapped(read, *width) },
            _ => Value { is_present: true, ..Value::new(read, ty) },
        })
    }

    pub(super) fn type_of(&mut self, component: &Component) -> Read<Ty> {
        let child = self.t.program.known(&component.ty.name, &component.ty.span).map(Ty::Node);
        Ok(match component.form {
            Form::Token => self.t.token(component)?,
            Form::Child => child?,
            Form::Opt => Ty::Opt(child?.into()),
            Form::List => self.list_of(child?, &component.ty.span),
        })
    }

    /// JastAdd's `List`.
    pub(super) fn list_of(&mut self, item: Ty, span: &Span) -> Ty {
        Ty::Many(self.t.var(span, 2, &[Fact::List, Fact::Unequal, Fact::Children]), item.into())
    }

    /// As JastAdd has them, with a node for each `List` and `Opt`.
    pub(super) fn children(&mut self, node: Value) -> Expr {
        self.need(Unit::Navigation);
        dot(node.expr, &self.t.names.derived("astChildren"), vec![])
    }

    fn position(&mut self, node: Expr, name: &str) -> Value {
        let name = self.t.names.derived(name);
        self.need(Unit::Position(name.clone()));
        Value::new(dot(node, &name, vec![]), INT)
    }

    /// Beaver's `start` and `end`, and those of a token.
    pub(super) fn position_field(&mut self, node: &Value, name: &str) -> Option<Value> {
        let Ty::Node(class) = node.ty else { return None };
        let token = name.strip_suffix("start").or(name.strip_suffix("end"))?;
        let is_token = self.t.program.classes[class].components.iter().any(|one| one.name == token);
        let name = match name {
            "start" => POSITIONS[0],
            "end" => POSITIONS[1],
            _ => is_token.then_some(name)?,
        };
        Some(self.position(node.expr.clone(), name))
    }

    pub(super) fn on_node(
        &mut self,
        node: Value,
        class: ClassId,
        name: &str,
        mut args: Vec<Value>,
        e: &Syntax,
    ) -> Read<Value> {
        let any = Ty::Node(AST_NODE);
        if let Some(plain) = name.strip_suffix("NoTransform").filter(|it| it.starts_with("get")) {
            return match self.select(class, plain, &args, &e.span)? {
                _ if !self.t.program.rewrites.is_empty() => {
                    e.refuse("a read of a child as it was before rewriting")
                }
                Some(member) => self.invoke(Some(node), member, args, &e.span),
                None => self.on_node(node, class, plain, args, e),
            };
        }
        Ok(match (name, args.len()) {
            (_, 0) if POSITIONS.contains(&name) => self.position(node.expr, name),
            ("getLine" | "getColumn", 1) => return self.library_function("Symbol", name, args, e),
            ("getParent", 0) => {
                self.need(Unit::Navigation);
                Value::new(dot(node.expr, &self.t.names.derived("getParent"), vec![]), any)
            }
            (
                "getChild" | "getNumChild" | "getIndexOfChild" | "astChildren" | "astChildIterator",
                _,
            ) => {
                if name == "getIndexOfChild" && args.len() == 1 {
                    // A child answers with the place that it remembers, whoever is asked.
                    let child = args.remove(0).expr;
                    let holder = dot(var("p1"), &self.t.names.derived("getParent"), vec![]);
                    let siblings = self.children(Value::new(holder, any));
                    let place = self.fill(
                        "first(nth for nth in range(len(it)) if it[nth] == p1) ?? -1",
                        [siblings],
                    );
                    let place = when(equal(var("p1"), null()), int(-1), place);
                    let place = self.t.tidy.bind("p1", child, place, usize::MAX);
                    return Ok(Value::new(
                        self.t.tidy.bind("it", self.present(node), place, usize::MAX),
                        INT,
                    ));
                }
                let all = Value::new(self.children(node), self.list_of(any, &e.span));
                return self.on_collection(all, name, args, e);
            }
            ("treeCopy" | "fullCopy" | "treeCopyNoTransform", 0) => {
                self.copied(Value { expr: self.present(node.clone()), ..node })
            }
            ("equals", 1) => self.equals(
                Value { expr: self.present(node.clone()), ..node },
                args.remove(0),
                &e.span,
            )?,
            ("toString", 0) => {
                Value::new(self.shown(Value { is_present: true, ..node }, &e.span)?, self.t.spelt())
            }
            ("getClass", 0) => return e.refuse("`getClass`, but for its simple name"),
            _ if ["set", "add", "insert", "remove", "flush"]
                .iter()
                .any(|verb| name.starts_with(verb)) =>
            {
                return e.refuse(format!("a change to the tree, by `{name}`"));
            }
            _ => return e.refuse(format!("the unknown method `{name}` of a node")),
        })
    }

    /// `node.getClass().getSimpleName()`
    pub(super) fn class_name(&mut self, e: &Syntax) -> Read<Option<Value>> {
        let is_call =
            |e: &Syntax, name: &str| e.kind == "method_invocation" && e.part("name").text() == name;
        let Some(inner) =
            e.get("object").filter(|it| is_call(e, "getSimpleName") && is_call(it, "getClass"))
        else {
            return Ok(None);
        };
        let node = inner.get("object").map_or(Ok(self.this()), |it| self.value(it))?;
        if !matches!(node.ty, Ty::Node(_)) {
            return Ok(None);
        }
        self.need(Unit::ClassNames);
        Ok(Some(Value::new(
            dot(node.expr, &self.t.names.derived("getSimpleName"), vec![]),
            self.t.spelt(),
        )))
    }

    /// Terms in place of the nodes.
    pub(super) fn copied(&mut self, value: Value) -> Value {
        if let Some(Ty::Node(class)) = [&value.ty].into_iter().chain(value.ty.parts()).last() {
            self.note_built(*class);
        }
        let is_list = matches!(value.ty, Ty::Many(..));
        let expr =
            self.fill(if is_list { "[copy(one) for one in it]" } else { "copy(it)" }, [value.expr]);
        Value::fresh(expr, value.ty.built())
    }
}
