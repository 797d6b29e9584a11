//! Attributes, collections, functions and named trees, written out from an outline.

use super::outline::{Form, Outline};
use super::schema::{Class, Field, Kinds};
use super::writer::{Known, Local, Whereabouts, Writer};
use super::{NAMES, STRINGS};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Arity, Span, Type};
use arbitrary::Unstructured;

pub fn module(dice: &mut Unstructured, outline: &Outline) -> Module {
    let mut decls = outline.schema.declarations();
    for (name, kind) in &outline.trees {
        let term = ground_term(dice, outline, *kind, 1);
        decls.push(DeclKind::Tree { name: name.clone().into(), term }.into());
    }
    for (rank, signature) in outline.signatures.iter().enumerate() {
        let param = |(name, ty): (&str, &Type)| Local {
            name: name.into(),
            ty: ty.clone(),
            known: Known::NOTHING,
        };
        let locals = ["p", "q"].into_iter().zip(&signature.params).map(param).collect();
        let mut writer =
            Writer { dice, outline, rank, this: None, siblings: None, locals, recursions: 0 };
        decls.push(writer.declaration().into());
    }
    Module { decls }
}

fn ground_term(dice: &mut Unstructured, outline: &Outline, kind: usize, depth: usize) -> Expr {
    let schema = &outline.schema;
    let mut argument = |field: &Field| {
        let required = matches!(field.arity, Arity::One | Arity::AtLeastOne);
        let item =
            (required || depth > 0 && dice.percent(60)).then(|| match (&field.class, &field.ty) {
                (Some(class), _) => {
                    let smallest = class.kinds.trailing_zeros() as usize;
                    let any = dice.any(schema.members(class.kinds)).filter(|_| depth > 0);
                    ground_term(dice, outline, any.unwrap_or(smallest), 0)
                }
                (_, Type::Bool) => truth(dice.percent(50)),
                (_, Type::Str) => text(dice.word(STRINGS)),
                (_, ty) if ty.mentions(&Type::Name) => text(dice.word(NAMES)),
                _ => int(dice.below(4) as i64),
            });
        if field.arity.is_list() { list(item) } else { item.unwrap_or(null()) }
    };
    call(schema.classes[kind].name.clone(), schema.kinds[kind].iter().map(&mut argument))
}

impl Writer<'_, '_> {
    fn declaration(&mut self) -> DeclKind {
        let own = self.signature();
        let (name, ty) = (own.name.clone().into(), own.ty.clone());
        let param =
            |local: &Local| Param { name: local.name.clone().into(), ty: (&local.ty).into() };
        let params = self.locals.iter().map(param).collect();
        let descending = own.group.is_some_and(|group| group.descending);
        let modifier = match own.form {
            Form::Graft => Modifier::Grafted,
            _ if own.circular => {
                Modifier::Circular(if descending { truth(true) } else { least(&ty) })
            }
            _ if own.uncached => Modifier::Uncached,
            _ => Modifier::None,
        };
        let (keyword, arms) = match own.form {
            Form::Function => {
                return DeclKind::Fun(FunDecl {
                    name,
                    params,
                    ty: ty.into(),
                    body: self.function(),
                });
            }
            Form::Collection => {
                let contributions =
                    (0..self.dice.between(1, 3)).map(|_| self.contribution()).collect();
                return DeclKind::Coll(CollDecl { name, ty: ty.into(), modifier, contributions });
            }
            Form::Oscillator => {
                (AttrKeyword::Syn, vec![arm(vec![Pattern::Any], not(var(own.name.clone())))])
            }
            Form::Graft => (AttrKeyword::Syn, self.arms(AttrKeyword::Syn)),
            Form::Attribute(keyword) => (keyword, self.arms(keyword)),
        };
        DeclKind::Attr(AttrDecl { keyword, name, params, ty: ty.into(), modifier, arms })
    }

    /// Some arms that may overlap, then what it takes to cover the domain.
    fn arms(&mut self, keyword: AttrKeyword) -> Vec<Arm> {
        let (own, schema) = (self.signature(), &self.outline.schema);
        let may_be_positional =
            self.outline.has(Feature::Inherited) && !own.group.is_some_and(|g| g.local);
        let (mut arms, mut covered) = (vec![], 0);
        for _ in 0..self.dice.weighted(&[2, 5, 3, 1]) {
            arms.extend(match keyword {
                AttrKeyword::Inh => self.position_arm(),
                AttrKeyword::Attr if may_be_positional && self.dice.percent(60) => {
                    self.position_arm()
                }
                _ => {
                    // Arms may overlap, but one that hides all later ones is mostly a waste.
                    let (patterns, kinds) = self.kind_patterns();
                    let hides_all =
                        kinds & !covered != 0 && own.domain & !(covered | kinds | schema.root) == 0;
                    (!hides_all || self.dice.percent(20)).then(|| {
                        covered |= kinds;
                        self.kind_arm(patterns, kinds)
                    })
                }
            });
        }
        if keyword == AttrKeyword::Inh {
            let top = schema.members(schema.root).next().unwrap_or(1);
            for field in schema.kinds[top].iter().filter(|field| field.class.is_some()) {
                arms.push(self.field_arm(&schema.classes[top], field));
            }
        } else if arms.is_empty() || !self.dares(8) {
            let whole = schema.classes.iter().find(|class| class.kinds == own.domain);
            let pattern =
                whole.map_or(Pattern::Any, |class| Pattern::Named(class.name.clone().into()));
            arms.push(self.kind_arm(vec![pattern], own.domain));
        }
        arms
    }

    fn kind_patterns(&mut self) -> (Vec<Pattern>, Kinds) {
        let own = self.signature();
        let classes =
            self.outline.schema.classes.iter().filter(|class| class.kinds & !own.domain == 0);
        let mut classes: Vec<&Class> = classes.collect();
        self.dice.shuffle(&mut classes);
        classes.truncate(1 + usize::from(self.dice.percent(15)));
        let patterns = classes.iter().map(|class| Pattern::Named(class.name.clone().into()));
        (patterns.collect(), classes.iter().fold(0, |kinds, class| kinds | class.kinds))
    }

    fn stand_at(&mut self, kinds: Kinds, lies: Whereabouts) {
        self.this = Some(Known { kinds, nullable: false, lies });
        self.siblings = None;
        self.recursions = usize::from(matches!(self.signature().form, Form::Attribute(_)));
    }

    fn kind_arm(&mut self, patterns: Vec<Pattern>, kinds: Kinds) -> Arm {
        self.stand_at(kinds, Whereabouts::Here);
        arm(patterns, self.body())
    }

    fn position_arm(&mut self) -> Option<Arm> {
        let schema = &self.outline.schema;
        let grafts = self.outline.signatures.iter().filter(|one| one.form == Form::Graft);
        if let Some(graft) = self.dice.any(grafts).filter(|_| self.dice.percent(40)) {
            let owner = &schema.classes[self.dice.any(schema.members(graft.domain))?];
            self.stand_at(owner.kinds, Whereabouts::Before);
            let (parent, field) = (owner.name.clone().into(), graft.name.clone().into());
            return Some(arm(vec![Pattern::Position { parent, field, index: None }], self.body()));
        }
        let positions = schema.classes.iter().zip(&schema.kinds).flat_map(|(kind, fields)| {
            fields.iter().filter(|field| field.class.is_some()).map(move |field| (kind, field))
        });
        let lists = positions.clone().filter(|(_, field)| field.arity.is_list());
        let list = self.dice.any(lists).filter(|_| self.dice.percent(40));
        let (kind, field) = list.or_else(|| self.dice.any(positions))?;
        Some(self.field_arm(kind, field))
    }

    fn field_arm(&mut self, kind: &Class, field: &Field) -> Arm {
        self.stand_at(kind.kinds, Whereabouts::Before);
        let indexed =
            field.class.as_ref().filter(|_| field.arity.is_list() && self.dice.percent(75));
        self.siblings = indexed.map(|class| (field.name.clone(), class.kinds));
        let pattern = Pattern::Position {
            parent: kind.name.clone().into(),
            field: field.name.clone().into(),
            index: indexed.map(|_| "i".into()),
        };
        arm(vec![pattern], self.body())
    }

    fn body(&mut self) -> Expr {
        let own = self.signature();
        let depth = 1 + self.dice.weighted(&[4, 5, 1]);
        match (own.form, own.group) {
            (Form::Graft, _) if self.dice.percent(8) => null(),
            (Form::Graft, _) => self.term(self.outline.schema.all().kinds, depth),
            (_, Some(group)) => self.circular_body(group, &own.ty, depth.min(2)),
            _ if self.outline.has(Feature::DeepTrees) => self.recursive_flow(&own.ty, 1),
            _ if self.dice.percent(25 * self.inputs().len().min(2)) => {
                self.flow_from_input(&own.ty)
            }
            _ if self.dice.percent(80) => self.flow(&own.ty, depth.min(2)),
            _ => self.expr(&own.ty, depth),
        }
    }

    fn contribution(&mut self) -> Contribution {
        let own = self.signature();
        let (Type::List(element) | Type::Set(element)) = &own.ty else {
            unreachable!("a collection is a list or a set")
        };
        let (patterns, kinds) = self.kind_patterns();
        self.stand_at(kinds, Whereabouts::Here);
        let condition = match own.group {
            Some(group) => Some(self.monotone(group, &Type::Bool, 1)),
            None => self.dice.percent(40).then(|| self.expr(&Type::Bool, 1)),
        };
        let (target, value) = (self.node(2).0, self.expr(element, 1));
        Contribution { patterns, value, target, condition, span: Span::default() }
    }

    /// Mostly a recursion on the first parameter: along a list, up the tree, or down to 0.
    fn function(&mut self) -> Expr {
        let own = self.signature();
        if self.dice.percent(30) {
            return self.expr(&own.ty, 2);
        }
        let base = self.expr(&own.ty, 1);
        let (ends, next, item) = match own.params[0] {
            Type::Node => (
                binary(var("p"), Operator::Equal, null()),
                member(var("p"), "parent", vec![]),
                None,
            ),
            Type::Int => {
                let is_small = binary(var("p"), Operator::In, list([1, 2, 3].map(int)));
                (not(is_small), binary(var("p"), Operator::Subtract, int(1)), None)
            }
            _ => (
                binary(var("p"), Operator::Equal, list([])),
                call("tail", [var("p")]),
                Some(call("head", [var("p")])),
            ),
        };
        self.locals[0].known.nullable = own.params[0] != Type::Node;
        let step = |me: &mut Self| {
            let rest = me.arguments(&own.params[1..], 2);
            let recursion = call(own.name.clone(), [next].into_iter().chain(rest));
            match me.dice.percent(50) {
                true => when(me.expr(&Type::Bool, 1), me.expr(&own.ty, 1), recursion),
                false => me.with_local(own.ty.clone(), Known::NOTHING, |me, x| {
                    bind(x, recursion, me.expr(&own.ty, 1))
                }),
            }
        };
        let step = match item {
            Some(item) => {
                self.with_local(Type::Node, Known::NOTHING, |me, x| bind(x, item, step(me)))
            }
            None => step(self),
        };
        when(ends, base, step)
    }
}

fn arm(patterns: Vec<Pattern>, body: Expr) -> Arm {
    Arm { patterns, guard: None, body, span: Span::default() }
}
