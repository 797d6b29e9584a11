//! From a checked grammar to what adapters receive.

use super::cases::encode_bottom;
use super::grammar as wire;
use super::values::encode_constant;
use agoracle_syntax::ag::{Grammar, Intrinsic, Mode, Primitive, Selector};
use agoracle_syntax::core::{self, Core, Definition, Expr, Role};
use agoracle_syntax::elaborate::elaborate;
use agoracle_syntax::{Arity, Element, Field, KindId, Type};

pub fn encode_grammar(grammar: &Grammar) -> wire::Grammar {
    let encoder = Encoder { grammar, core: &elaborate(grammar) };
    let shape = &grammar.shape;
    let kinds = shape.kinds.iter().map(|kind| wire::Kind {
        name: kind.name.to_string(),
        fields: kind.fields.iter().map(|field| encoder.field(field)).collect(),
    });
    let sorts = (shape.sorts.iter())
        .map(|sort| wire::Sort { name: sort.name.to_string(), kinds: encoder.kinds(&sort.kinds) });
    wire::Grammar {
        kinds: kinds.collect(),
        sorts: sorts.collect(),
        start: encoder.kinds(&shape.start.kinds),
        attributes: encoder.core.attributes.iter().map(|one| encoder.attribute(one)).collect(),
    }
}

struct Encoder<'a> {
    grammar: &'a Grammar,
    core: &'a Core,
}

impl Encoder<'_> {
    fn kind(&self, kind: KindId) -> String {
        self.grammar.shape.kind(kind).name.to_string()
    }

    fn kinds(&self, kinds: &[KindId]) -> Vec<String> {
        kinds.iter().map(|&kind| self.kind(kind)).collect()
    }

    fn field(&self, field: &Field) -> wire::Field {
        wire::Field {
            name: field.name.to_string(),
            element: match field.element {
                Element::Child(_) => wire::Type::Node,
                Element::Bool => wire::Type::Bool,
                Element::Int => wire::Type::Int,
                Element::Str => wire::Type::Str,
                Element::Name => wire::Type::Name,
            },
            arity: match field.arity {
                Arity::One => wire::Arity::One,
                Arity::Optional if field.is_optional_scalar() => wire::Arity::Many,
                Arity::Optional => wire::Arity::Optional,
                Arity::Many => wire::Arity::Many,
                Arity::AtLeastOne => wire::Arity::Some,
            },
            kinds: field.sort().map_or(vec![], |sort| self.kinds(&sort.kinds)),
        }
    }

    fn attribute(&self, attribute: &core::Attribute) -> wire::Attribute {
        let contribution = |one: &core::Contribution| wire::Contribution {
            kinds: self.kinds(&one.kinds),
            condition: self.expr(&one.condition),
            target: self.expr(&one.target),
            value: self.expr(&one.value),
        };
        wire::Attribute {
            name: attribute.name.to_string(),
            role: match attribute.role {
                Role::Declared => wire::Role::Declared,
                Role::Function | Role::Helper => wire::Role::Function,
            },
            params: attribute.params.iter().map(ty).collect(),
            ty: ty(&attribute.ty),
            mode: match &attribute.mode {
                Mode::Cached => wire::Mode::Cached,
                Mode::Uncached => wire::Mode::Uncached,
                Mode::Circular(bottom) => {
                    wire::Mode::Circular { bottom: encode_bottom(&self.grammar.trees, bottom) }
                }
                Mode::Grafted => wire::Mode::Grafted,
            },
            definition: match &attribute.definition {
                Definition::Arms(arms) => {
                    wire::Definition::Arms(arms.iter().map(|arm| self.arm(arm)).collect())
                }
                Definition::Collection(all) => {
                    wire::Definition::Contributions(all.iter().map(contribution).collect())
                }
            },
        }
    }

    fn arm(&self, arm: &core::Arm) -> wire::Arm {
        let copy = arm.selectors.contains(&Selector::AnyChild);
        let selectors = if copy { self.every_position() } else { arm.selectors.clone() };
        let (mut kinds, mut positions) = (Vec::new(), Vec::new());
        let position =
            |kind, field: &str| wire::Position { parent: self.kind(kind), field: field.into() };
        for selector in selectors {
            match selector {
                Selector::Kind(kind) => kinds.push(self.kind(kind)),
                Selector::Field(kind, field) => {
                    let field = &self.grammar.shape.kind(kind).fields[field as usize];
                    positions.push(position(kind, &field.name));
                }
                Selector::Graft(kind, attr) => {
                    positions.push(position(kind, &self.grammar.attribute(attr).name));
                }
                Selector::AnyChild => unreachable!("it was spelt out"),
            }
        }
        wire::Arm { kinds, positions, copy, body: self.expr(&arm.body) }
    }

    fn every_position(&self) -> Vec<Selector> {
        let mut all = Vec::new();
        for (id, kind) in (0..).zip(&self.grammar.shape.kinds) {
            let fields = (0..).zip(&kind.fields).filter(|(_, field)| field.sort().is_some());
            all.extend(fields.map(|(field, _)| Selector::Field(id, field)));
            let attributes = (0..).zip(&self.grammar.attributes);
            let grafts = attributes.filter(|(_, one)| matches!(one.mode, Mode::Grafted));
            all.extend(grafts.map(|(attr, _)| Selector::Graft(id, attr)));
        }
        all
    }

    fn expr(&self, e: &Expr) -> wire::Expr {
        let boxed = |e| Box::new(self.expr(e));
        let all = |args: &[Expr]| args.iter().map(|arg| self.expr(arg)).collect();
        match e {
            Expr::Constant(value) => wire::Expr::Const { value: encode_constant(value) },
            Expr::This => wire::Expr::This,
            Expr::Param(index) => wire::Expr::Param { index: *index },
            Expr::Index => wire::Expr::Index,
            Expr::Tree(tree) => {
                wire::Expr::Tree { name: self.grammar.trees[*tree as usize].name.to_string() }
            }
            Expr::If(condition, then, otherwise) => wire::Expr::If {
                condition: boxed(condition),
                then: boxed(then),
                otherwise: boxed(otherwise),
            },
            Expr::Apply(function, args) => {
                let mut apply = wire::Apply {
                    primitive: function.primitive.name().into(),
                    args: all(args),
                    params: function.params.iter().map(ty).collect(),
                    ty: ty(&function.result),
                    index: None,
                    kinds: None,
                    kind: None,
                };
                match &function.primitive {
                    Primitive::Project(index) => apply.index = Some(*index),
                    Primitive::Is(sort) => apply.kinds = Some(self.kinds(&sort.kinds)),
                    Primitive::Construct(kind) => apply.kind = Some(self.kind(*kind)),
                    _ => {}
                }
                wire::Expr::Apply(apply)
            }
            Expr::Intrinsic(node, intrinsic) => {
                let node = boxed(node);
                match intrinsic {
                    Intrinsic::Parent => wire::Expr::Parent { node },
                    Intrinsic::Root => wire::Expr::Root { node },
                    Intrinsic::Children => wire::Expr::Children { node },
                    Intrinsic::Field(name) => wire::Expr::Field { node, name: name.to_string() },
                }
            }
            Expr::Attribute(node, attr, args) => wire::Expr::Attr {
                node: boxed(node),
                name: self.core.attributes[*attr as usize].name.to_string(),
                args: all(args),
            },
        }
    }
}

fn ty(of: &Type) -> wire::Type {
    match of {
        Type::Bool => wire::Type::Bool,
        Type::Int => wire::Type::Int,
        Type::Rat => wire::Type::Rat,
        Type::Str | Type::Literal => wire::Type::Str,
        Type::Name => wire::Type::Name,
        Type::Node => wire::Type::Node,
        Type::Term => wire::Type::Term,
        Type::Never => wire::Type::Never,
        Type::List(element) => wire::Type::List(ty(element).into()),
        Type::Set(element) => wire::Type::Set(ty(element).into()),
        Type::Map(key, value) => wire::Type::Map(ty(key).into(), ty(value).into()),
        Type::Tuple(parts) => wire::Type::Tuple(parts.iter().map(ty).collect()),
    }
}
