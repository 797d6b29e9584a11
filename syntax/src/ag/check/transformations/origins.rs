//! `origin`. Nothing can look into a term, so each expression that builds one has a shadow that
//! takes the same branches. In place of the term it gives, for each of its nodes in preorder, the
//! node that it is a copy of, or `null`.

use crate::ag::check::arms::copy;
use crate::ag::check::errors::Checked;
use crate::ag::check::expressions::Typer;
use crate::ag::check::lowered::{Callee, hidden_attribute};
use crate::ag::check::names::Signature;
use crate::ag::check::typed::{apply, this};
use crate::ag::ty::Ty;
use crate::ag::*;
use crate::{Span, Type, Value};
use itertools::Itertools;
use std::collections::BTreeMap;

impl Typer<'_> {
    /// Defines `origins`, which at each node of a graft is the shadow of that graft's term. Its
    /// parameter is that node, since a position arm has the parent for `self`.
    pub(super) fn define_origins(&mut self) -> Checked<()> {
        let Some(span) = &self.lowered.first_origin.clone() else { return Ok(()) };
        let Some((Callee::Function(subtree), _)) = self.library("subtree", span)? else {
            unreachable!("the prelude has it")
        };
        let mut shadows = Shadows { subtree, functions: BTreeMap::new(), pending: Vec::new() };
        let origins = Signature::new("origins", &[Ty::Node], Ty::list(Ty::Node));
        let (id, mut arms) = (self.lowered.declare_attribute(origins.clone()), Vec::new());
        for (graft, signature) in (0..).zip(&self.names.attributes).filter(|it| it.1.is_grafted) {
            let (name, mut text) = (&signature.name, "[]".to_string());
            if self.may_copy(graft) {
                self.shadow_attribute(graft, signature, &mut shadows);
                let args = self.arguments_of_root(signature, span);
                text = format!(
                    r#"let all = {name}_origins({args}); if len(all) > 0 then all
                    else fail("`origin` is not known, since `{name}` no longer builds this tree")"#
                );
            }
            let roots = self.names.shape.kind_ids().map(|kind| Selector::Graft(kind, graft));
            arms.push(self.arm_of(roots.collect(), &origins, &text, span)?);
        }
        while let Some((old, new)) = shadows.pending.pop() {
            let old = self.lowered.functions[old as usize].as_ref().expect("it is defined");
            let param = |it: &Local| Local { name: it.name.clone(), ty: shadow_type(&it.ty) };
            let mut function = Function {
                name: format!("{}_origins", old.name).into(),
                params: old.params.iter().map(param).collect(),
                ty: shadow_type(&old.ty),
                body: old.body.clone(),
                span: old.span.lowered(),
            };
            self.shadow(&mut function.body, &mut shadows);
            self.lowered.functions[new as usize] = Some(function);
        }
        let inherited = "if parent == null then [] else parent.origins(parent)";
        arms.push(self.arm_of(self.every_kind(), &origins, inherited, span)?);
        self.define_with(id, &origins, arms, span);
        self.define("origin", span)
    }

    fn may_copy(&self, graft: AttrId) -> bool {
        let arms = self.lowered.attributes[graft as usize].iter().flat_map(Attribute::equations);
        arms.flat_map(Expr::within).any(|e| match e.kind {
            ExprKind::Call(id, _) => {
                self.lowered.functions[id as usize].as_ref().is_some_and(has_terms)
            }
            _ => matches!(e.kind, ExprKind::Apply(Primitive::Copy, _)),
        })
    }

    /// The text for the arguments that `p0`, the root of such a graft, was built for.
    fn arguments_of_root(&mut self, graft: &Signature, span: &Span) -> String {
        let span = &span.lowered();
        let argument = |(part, ty): (u32, &Ty)| {
            let name = format!("{}_argument_{part}", graft.name);
            let id = self.lowered.declare_function(Signature::new(&name, &[Ty::Node], ty.clone()));
            let body = apply(Primitive::Project(part), [this(span)], ty.clone(), span);
            self.lift(id, &name, &[this(span)], body, span);
            format!("{name}(p0)")
        };
        (0..).zip(&graft.params).map(argument).join(", ")
    }

    fn shadow_attribute(&mut self, graft: AttrId, signature: &Signature, shadows: &mut Shadows) {
        let grafted = self.lowered.attribute(graft);
        let Definition::Arms(arms) = &grafted.definition else { unreachable!("a graft has arms") };
        let mut arms: Vec<Arm> = arms.iter().map(copy).collect();
        let hidden = hidden_attribute(grafted, "origins", Vec::new());
        for arm in &mut arms {
            arm.span = arm.span.lowered();
            self.shadow(&mut arm.body, shadows);
        }
        let id = self.lowered.declare_attribute(Signature::new(
            &hidden.name,
            &signature.params,
            Ty::list(Ty::Node),
        ));
        let (ty, definition) = (Type::list(Type::Node), Definition::Arms(arms));
        self.lowered.attributes[id as usize] = Some(Attribute { ty, definition, ..hidden });
    }

    fn shadow(&mut self, body: &mut Expr, shadows: &mut Shadows) {
        let (shape, lowered) = (self.names.shape, &mut *self.lowered);
        body.change(|e| {
            (e.ty, e.span) = (shadow_type(&e.ty), e.span.lowered());
            match &mut e.kind {
                ExprKind::Apply(Primitive::Copy, node) => {
                    e.kind = ExprKind::Call(shadows.subtree, std::mem::take(node))
                }
                ExprKind::Apply(Primitive::Construct(kind), contents) => {
                    let fields = shape.kind(*kind).fields.iter().zip(std::mem::take(contents));
                    let children = fields.filter(|(field, _)| field.sort().is_some());
                    let children = children.map(|(field, it)| match field.arity.is_list() {
                        true => nodes(Primitive::Concat, vec![it], &e.span),
                        false => it,
                    });
                    let null = Expr {
                        kind: ExprKind::Constant(Value::Null),
                        ty: Type::Node,
                        span: e.span.clone(),
                    };
                    let parts =
                        [nodes(Primitive::List, vec![null], &e.span)].into_iter().chain(children);
                    let all = Expr {
                        ty: Type::list(e.ty.clone()),
                        ..nodes(Primitive::List, parts.collect(), &e.span)
                    };
                    e.kind = ExprKind::Apply(Primitive::Concat, vec![all]);
                }
                ExprKind::Call(id, _)
                    if lowered.functions[*id as usize].as_ref().is_some_and(has_terms) =>
                {
                    *id = *shadows.functions.entry(*id).or_insert_with(|| {
                        let new = lowered.add_function(None);
                        shadows.pending.push((*id, new));
                        new
                    })
                }
                _ => {}
            }
        });
    }
}

struct Shadows {
    subtree: FunId,
    /// The shadow of each function that takes or gives terms, and those still to be made.
    functions: BTreeMap<FunId, FunId>,
    pending: Vec<(FunId, FunId)>,
}

fn has_terms(function: &Function) -> bool {
    function.params.iter().map(|it| &it.ty).chain([&function.ty]).any(|ty| ty.mentions(&Type::Term))
}

fn nodes(primitive: Primitive, operands: Vec<Expr>, span: &Span) -> Expr {
    Expr {
        kind: ExprKind::Apply(primitive, operands),
        ty: Type::list(Type::Node),
        span: span.clone(),
    }
}

fn shadow_type(ty: &Type) -> Type {
    let mut shadow = |part: &Ty| {
        Ok::<_, std::convert::Infallible>(if *part == Ty::Term {
            Ty::list(Ty::Node)
        } else {
            part.clone()
        })
    };
    let Ok(shadow) = Ty::from(ty).replacing(&mut shadow);
    shadow.lowered()
}
