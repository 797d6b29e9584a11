//! Expressions from the wire, with their types inferred afresh.

use super::Decoded;
use super::cases::kind_named;
use super::decode::{Decoder, find, sort};
use super::grammar as wire;
use super::typing::{check, field_type, ty};
use super::values::decode_constant;
use agoracle_syntax::ag::{Expr, ExprKind, Intrinsic, Primitive};
use agoracle_syntax::{Span, Type, Value};
use itertools::Itertools;

pub(super) struct Scope<'a> {
    pub decoder: &'a Decoder<'a>,
    pub within: &'a wire::Attribute,
    /// Only an arm for positions has one.
    pub has_index: bool,
}

impl Scope<'_> {
    pub fn against(&self, e: &wire::Expr, wanted: &Type) -> Decoded<Expr> {
        match self.infer(e)? {
            e if e.ty.fits(wanted) => Ok(e),
            e => Err(format!("expected {wanted}, found {}", e.ty)),
        }
    }

    fn infer(&self, e: &wire::Expr) -> Decoded<Expr> {
        let Scope { decoder, within, has_index } = *self;
        let intrinsic = |node, which| -> Decoded<_> {
            Ok(ExprKind::Intrinsic(self.against(node, &Type::Node)?.into(), which))
        };
        let in_function = within.role == wire::Role::Function;
        let (kind, ty) = match e {
            wire::Expr::Const { value } => constant(decode_constant(value)?)?,
            wire::Expr::This if in_function => (ExprKind::Local(0), Type::Node),
            wire::Expr::This => (ExprKind::This, Type::Node),
            wire::Expr::Param { index } => {
                let param = within.params.get(*index as usize);
                let param = param.ok_or_else(|| format!("there is no parameter {index}"))?;
                (ExprKind::Local(index + u32::from(in_function)), ty(param))
            }
            wire::Expr::Index if has_index => {
                (ExprKind::Local(within.params.len() as u32), Type::Int)
            }
            wire::Expr::Index => return Err("only an arm for positions has an index".into()),
            wire::Expr::Tree { name } => {
                let tree = decoder.trees.iter().position(|tree| *tree.name == **name);
                (ExprKind::Tree(tree.ok_or(format!("no tree `{name}`"))? as u32), Type::Node)
            }
            wire::Expr::If { condition, then, otherwise } => {
                let condition = self.against(condition, &Type::Bool)?;
                let (then, otherwise) = (self.infer(then)?, self.infer(otherwise)?);
                let differ = || format!("the branches are {} and {}", then.ty, otherwise.ty);
                let ty = then.ty.join(&otherwise.ty).ok_or_else(differ)?;
                (ExprKind::If(condition.into(), then.into(), otherwise.into()), ty)
            }
            wire::Expr::Apply(apply) => self.apply(apply)?,
            wire::Expr::Field { node, name } => {
                let mut fields = decoder.shape.kinds.iter().flat_map(|kind| &kind.fields);
                let field = fields.find(|field| *field.name == **name);
                let field = field.ok_or_else(|| format!("no field `{name}`"))?;
                let read = intrinsic(node, Intrinsic::Field(field.name.clone()))?;
                (read, field_type(field, Type::Node))
            }
            wire::Expr::Parent { node } => (intrinsic(node, Intrinsic::Parent)?, Type::Node),
            wire::Expr::Root { node } => (intrinsic(node, Intrinsic::Root)?, Type::Node),
            wire::Expr::Children { node } => {
                (intrinsic(node, Intrinsic::Children)?, Type::list(Type::Node))
            }
            wire::Expr::Attr { node, name, args } => self.demand(node, name, args)?,
        };
        Ok(Expr { kind, ty, span: Span::default() })
    }

    fn demand(
        &self,
        node: &wire::Expr,
        name: &str,
        args: &[wire::Expr],
    ) -> Decoded<(ExprKind, Type)> {
        let Decoder { declared, functions, .. } = self.decoder;
        let found = |among: &[_]| find(among, name).map(|id| (id, among[id as usize]));
        let (id, callee): (_, &wire::Attribute) = (found(declared).or_else(|| found(functions)))
            .ok_or_else(|| format!("no attribute `{name}`"))?;
        if args.len() != callee.params.len() {
            return Err(format!("no attribute `{name}` takes {} arguments", args.len()));
        }
        let node = self.against(node, &Type::Node)?;
        let args =
            args.iter().zip(&callee.params).map(|(arg, param)| self.against(arg, &ty(param)));
        let kind = match callee.role {
            wire::Role::Declared => ExprKind::Attribute(node.into(), id, args.try_collect()?),
            wire::Role::Function => {
                ExprKind::Call(id, [Ok(node)].into_iter().chain(args).try_collect()?)
            }
        };
        Ok((kind, ty(&callee.ty)))
    }

    fn apply(&self, apply: &wire::Apply) -> Decoded<(ExprKind, Type)> {
        let (primitive, name) = (self.primitive(apply)?, &apply.primitive);
        if apply.args.len() != apply.params.len() {
            return Err(format!("`{name}` needs one type for each operand"));
        }
        let params = apply.params.iter().map(ty).collect_vec();
        let args = apply.args.iter().zip(&params).map(|(arg, param)| self.against(arg, param));
        let args: Vec<Expr> = args.try_collect()?;
        let stated = ty(&apply.ty);
        check(self.decoder.shape, &primitive, &params, &stated)?;
        Ok((ExprKind::Apply(primitive, args), stated))
    }

    fn primitive(&self, apply: &wire::Apply) -> Decoded<Primitive> {
        use Primitive::*;
        match (&*apply.primitive, apply.index, &apply.kinds, &apply.kind) {
            ("project", Some(index), ..) => Ok(Project(index)),
            ("is", _, Some(kinds), _) => Ok(Is(sort(self.decoder.shape, kinds)?)),
            ("construct", .., Some(kind)) => Ok(Construct(kind_named(self.decoder.shape, kind)?)),
            (name, ..) => Primitive::plain()
                .find(|one| one.name() == name)
                .ok_or(format!("no primitive `{name}`")),
        }
    }
}

fn constant(value: Value) -> Decoded<(ExprKind, Type)> {
    let ty = match value {
        Value::Bool(_) => Type::Bool,
        Value::Text(_) => Type::Str,
        Value::Number(_) if value.as_integer().is_some() => Type::Int,
        Value::Number(_) => Type::Rat,
        Value::Null => Type::Node,
        _ => return Err("a constant is a Boolean, a number, a string or null".into()),
    };
    Ok((ExprKind::Constant(value), ty))
}
