//! From what adapters receive back to a grammar that our own engines run, for `serve`.
//!
//! An attribute in the role of a function becomes a function that takes `this` first.

use super::Case;
use super::cases::{Numbering, decode_tree, field_named, kind_named};
use super::grammar as wire;
use super::values::decode_constant;
use agoracle_syntax::ag::ast::AttrKeyword;
use agoracle_syntax::ag::{
    Arm, Attribute, Contribution, Definition, Expr, ExprKind, Function, Grammar, Intrinsic, Local,
    Mode, NamedTree, Primitive, Selector,
};
use agoracle_syntax::{Arity, Element, Field, Kind, KindId, Shape, Sort, Span, Type, Value};
use itertools::Itertools;

type Decoded<T> = Result<T, String>;

/// The named trees come with each case. Names are checked here, but types are taken on trust.
pub fn decode_grammar(grammar: &wire::Grammar, case: &Case) -> Decoded<Grammar> {
    let shape = shape(grammar)?;
    let named = |(name, nodes): (&String, &Vec<_>)| -> Decoded<_> {
        let (tree, ids) = decode_tree(&shape, nodes)?;
        Ok((NamedTree { name: (**name).into(), tree }, ids))
    };
    let (trees, ids): (Vec<NamedTree>, Vec<_>) = case.named.iter().map(named).try_collect()?;
    let named = Numbering::new(&trees, ids, Vec::new());
    let by_name = grammar.attributes.iter().sorted_by_key(|one| &one.name);
    let (declared, functions) = by_name.partition(|one| one.role == wire::Role::Declared);
    let decoder = Decoder { shape: &shape, trees: &trees, named, declared, functions };
    Ok(Grammar {
        attributes: decoder.declared.iter().map(|one| decoder.attribute(one)).try_collect()?,
        functions: decoder.functions.iter().map(|one| decoder.function(one)).try_collect()?,
        shape,
        trees,
        literal_names: Vec::new(),
        concrete: Default::default(),
        module: Default::default(),
    })
}

fn shape(grammar: &wire::Grammar) -> Decoded<Shape> {
    let bare = |kind: &wire::Kind| Kind { name: (*kind.name).into(), fields: Vec::new() };
    let start = Sort { name: "start".into(), kinds: Vec::new() };
    let mut shape = Shape { kinds: grammar.kinds.iter().map(bare).collect(), sorts: vec![], start };
    shape.start = sort(&shape, &grammar.start)?;
    for (id, kind) in grammar.kinds.iter().enumerate() {
        shape.kinds[id].fields = kind.fields.iter().map(|one| field(&shape, one)).try_collect()?;
    }
    Ok(shape)
}

fn sort(shape: &Shape, names: &[String]) -> Decoded<Sort> {
    let mut kinds: Vec<KindId> = names.iter().map(|name| kind_named(shape, name)).try_collect()?;
    kinds.sort_unstable();
    Ok(Sort { name: names.join(" | ").into(), kinds })
}

fn field(shape: &Shape, field: &wire::Field) -> Decoded<Field> {
    let element = match field.element {
        wire::Type::Node => Element::Child(sort(shape, &field.kinds)?),
        wire::Type::Bool => Element::Bool,
        wire::Type::Int => Element::Int,
        wire::Type::Str => Element::Str,
        wire::Type::Name => Element::Name,
        _ => return Err(format!("the field `{}` has a type that no field may have", field.name)),
    };
    let arity = match field.arity {
        wire::Arity::One => Arity::One,
        wire::Arity::Optional => Arity::Optional,
        wire::Arity::Many => Arity::Many,
        wire::Arity::Some => Arity::AtLeastOne,
    };
    Ok(Field { name: (*field.name).into(), element, arity })
}

struct Decoder<'a> {
    shape: &'a Shape,
    trees: &'a [NamedTree],
    named: Numbering,
    declared: Vec<&'a wire::Attribute>,
    functions: Vec<&'a wire::Attribute>,
}

fn find(among: &[&wire::Attribute], name: &str) -> Option<u32> {
    among.iter().position(|one| one.name == name).map(|id| id as u32)
}

fn locals(types: impl Iterator<Item = Type>) -> Vec<Local> {
    types.enumerate().map(|(n, ty)| Local { name: format!("p{n}").into(), ty }).collect()
}

impl Decoder<'_> {
    fn attribute(&self, attribute: &wire::Attribute) -> Decoded<Attribute> {
        let contribution = |one: &wire::Contribution| -> Decoded<_> {
            Ok(Contribution {
                kinds: sort(self.shape, &one.kinds)?.kinds,
                condition: Some(self.expr(&one.condition, attribute)?),
                target: self.expr(&one.target, attribute)?,
                value: self.expr(&one.value, attribute)?,
                span: Span::default(),
            })
        };
        Ok(Attribute {
            name: (*attribute.name).into(),
            keyword: AttrKeyword::Attr,
            params: locals(attribute.params.iter().map(ty)),
            ty: ty(&attribute.ty),
            mode: match &attribute.mode {
                wire::Mode::Cached => Mode::Cached,
                wire::Mode::Uncached => Mode::Uncached,
                wire::Mode::Circular { bottom } => Mode::Circular(self.named.decode(bottom)?),
                wire::Mode::Grafted => Mode::Grafted,
            },
            definition: match &attribute.definition {
                wire::Definition::Arms(arms) => {
                    Definition::Arms(arms.iter().map(|arm| self.arm(arm, attribute)).try_collect()?)
                }
                wire::Definition::Contributions(all) => {
                    Definition::Collection(all.iter().map(contribution).try_collect()?)
                }
            },
            span: Span::default(),
        })
    }

    fn arm(&self, arm: &wire::Arm, within: &wire::Attribute) -> Decoded<Arm> {
        let kinds = sort(self.shape, &arm.kinds)?.kinds.into_iter().map(Selector::Kind).map(Ok);
        let positions = arm.positions.iter().map(|at| -> Decoded<_> {
            let kind = kind_named(self.shape, &at.parent)?;
            match find(&self.declared, &at.field) {
                Some(attr) => Ok(Selector::Graft(kind, attr)),
                None => Ok(Selector::Field(kind, field_named(self.shape, kind, &at.field)?)),
            }
        });
        Ok(Arm {
            selectors: kinds.chain(positions).try_collect()?,
            index: (!arm.positions.is_empty()).then(|| "i".into()),
            body: self.expr(&arm.body, within)?,
            span: Span::default(),
        })
    }

    fn function(&self, function: &wire::Attribute) -> Decoded<Function> {
        let body = match &function.definition {
            wire::Definition::Arms(arms) if arms.len() == 1 => {
                self.expr(&arms[0].body, function)?
            }
            _ => return Err(format!("the function `{}` needs exactly one arm", function.name)),
        };
        let params = locals([Type::Node].into_iter().chain(function.params.iter().map(ty)));
        let (name, span) = ((*function.name).into(), Span::default());
        Ok(Function { name, params, ty: ty(&function.ty), body, span })
    }

    fn expr(&self, e: &wire::Expr, within: &wire::Attribute) -> Decoded<Expr> {
        let boxed = |e| self.expr(e, within).map(Box::new);
        let all = |args: &[wire::Expr]| args.iter().map(|e| self.expr(e, within)).try_collect();
        let intrinsic = |node, which| boxed(node).map(|node| ExprKind::Intrinsic(node, which));
        let in_function = within.role == wire::Role::Function;
        let (kind, ty) = match e {
            wire::Expr::Const { value } => {
                let value = decode_constant(value)?;
                let ty = match value {
                    Value::Bool(_) => Type::Bool,
                    Value::Text(_) => Type::Literal,
                    Value::Number(_) if value.as_integer().is_some() => Type::Int,
                    Value::Number(_) => Type::Rat,
                    _ => Type::Node,
                };
                (ExprKind::Constant(value), ty)
            }
            wire::Expr::This if in_function => (ExprKind::Local(0), Type::Node),
            wire::Expr::This => (ExprKind::This, Type::Node),
            wire::Expr::Param { index } => {
                let param = within.params.get(*index as usize);
                let param = param.ok_or(format!("`{}` has no parameter {index}", within.name))?;
                (ExprKind::Local(index + u32::from(in_function)), ty(param))
            }
            wire::Expr::Index => (ExprKind::Local(within.params.len() as u32), Type::Int),
            wire::Expr::Tree { name } => {
                let tree = self.trees.iter().position(|tree| *tree.name == **name);
                (ExprKind::Tree(tree.ok_or(format!("no tree `{name}`"))? as u32), Type::Node)
            }
            wire::Expr::If { condition, then, otherwise } => {
                let (then, otherwise) = (boxed(then)?, boxed(otherwise)?);
                let ty = then.ty.join(&otherwise.ty).unwrap_or(then.ty.clone());
                (ExprKind::If(boxed(condition)?, then, otherwise), ty)
            }
            wire::Expr::Apply(apply) => {
                (ExprKind::Apply(self.primitive(apply)?, all(&apply.args)?), ty(&apply.ty))
            }
            wire::Expr::Field { node, name } => {
                let mut fields = self.shape.kinds.iter().flat_map(|kind| &kind.fields);
                let field = fields.find(|field| *field.name == **name);
                let field = field.ok_or(format!("no field `{name}`"))?;
                (intrinsic(node, Intrinsic::Field(field.name.clone()))?, field.ty())
            }
            wire::Expr::Parent { node } => (intrinsic(node, Intrinsic::Parent)?, Type::Node),
            wire::Expr::Root { node } => (intrinsic(node, Intrinsic::Root)?, Type::Node),
            wire::Expr::Children { node } => {
                (intrinsic(node, Intrinsic::Children)?, Type::list(Type::Node))
            }
            wire::Expr::Attr { node, name, args } => {
                let (node, mut args): (_, Vec<Expr>) = (boxed(node)?, all(args)?);
                if let Some(id) = find(&self.declared, name) {
                    (ExprKind::Attribute(node, id, args), ty(&self.declared[id as usize].ty))
                } else {
                    let id = find(&self.functions, name).ok_or(format!("no attribute `{name}`"))?;
                    args.insert(0, *node);
                    (ExprKind::Call(id, args), ty(&self.functions[id as usize].ty))
                }
            }
        };
        Ok(Expr { kind, ty, span: Span::default() })
    }

    fn primitive(&self, apply: &wire::Apply) -> Decoded<Primitive> {
        use Primitive::*;
        #[rustfmt::skip]
        let plain = [
            Not, Equal, Less, LessOrEqual, Add, Subtract, Multiply, Divide, Div, Mod, Negate, Power,
            Floor, Append, Union, Intersect, Difference, In, Len, Head, Tail, At, Lookup, List,
            Tuple, Set, Map, Keys, Sorted, Min, Max, Sum, All, Any, Concat, Join, UnionAll, Show,
            Chars, Fail, Copy,
        ];
        match (&*apply.primitive, apply.index, &apply.kinds, &apply.kind) {
            ("project", Some(index), ..) => Ok(Project(index)),
            ("is", _, Some(kinds), _) => Ok(Is(sort(self.shape, kinds)?)),
            ("construct", .., Some(kind)) => Ok(Construct(kind_named(self.shape, kind)?)),
            (name, ..) => plain
                .into_iter()
                .find(|one| one.name() == name)
                .ok_or(format!("no primitive `{name}`")),
        }
    }
}

fn ty(of: &wire::Type) -> Type {
    match of {
        wire::Type::Bool => Type::Bool,
        wire::Type::Int => Type::Int,
        wire::Type::Rat => Type::Rat,
        wire::Type::Str => Type::Str,
        wire::Type::Name => Type::Name,
        wire::Type::Node => Type::Node,
        wire::Type::Term => Type::Term,
        wire::Type::Never => Type::Never,
        wire::Type::List(element) => Type::list(ty(element)),
        wire::Type::Set(element) => Type::set(ty(element)),
        wire::Type::Map(key, value) => Type::map(ty(key), ty(value)),
        wire::Type::Tuple(parts) => Type::tuple(parts.iter().map(ty)),
    }
}
