//! From a checked grammar to Saiga's core.
//!
//! The core has no binders but an attribute's parameters, so functions, `let` and comprehensions
//! all become uncached attributes, asked at `This`.

use crate::ag::{self, AttrId, ExprKind, Grammar, Mode, Primitive, Selector};
use crate::core::{Arm, Attribute, Contribution, Core, Definition, Expr, Function, Role};
use crate::{Span, Symbol, Type, Value};
use std::sync::Arc;

pub fn elaborate(grammar: &Grammar) -> Core {
    let mut elaborator = Elaborator { grammar, helpers: Vec::new() };
    let mut attributes: Vec<Attribute> = Vec::new();
    attributes.extend(grammar.attributes.iter().map(|one| elaborator.attribute(one)));
    attributes.extend(grammar.functions.iter().map(|one| elaborator.function(one)));
    attributes.append(&mut elaborator.helpers);
    Core { attributes }
}

struct Elaborator<'g> {
    grammar: &'g Grammar,
    helpers: Vec<Attribute>,
}

/// The locals that an expression can see.
#[derive(Clone)]
struct Scope {
    /// The declaration that the expression stands in.
    owner: Symbol,
    /// How the core reads each local, and its type.
    locals: Vec<(Expr, Type)>,
}

impl Scope {
    fn of_parameters(owner: &Symbol, types: impl Iterator<Item = Type>) -> Scope {
        Scope { owner: owner.clone(), locals: (0..).map(Expr::Param).zip(types).collect() }
    }

    fn types(&self) -> impl Iterator<Item = Type> {
        self.locals.iter().map(|(_, ty)| ty.clone())
    }

    /// The scope within a helper, which takes these locals and one more.
    fn binding(&self, ty: &Type) -> Scope {
        Scope::of_parameters(&self.owner, self.types().chain([ty.clone()]))
    }

    /// Asks a helper, passing on these locals and one more.
    fn ask(&self, helper: AttrId, last: Expr) -> Expr {
        let locals = self.locals.iter().map(|(read, _)| read.clone());
        Expr::Attribute(Box::new(Expr::This), helper, locals.chain([last]).collect())
    }
}

impl Elaborator<'_> {
    fn attribute(&mut self, attribute: &ag::Attribute) -> Attribute {
        let types = attribute.params.iter().map(|param| param.ty.clone());
        let scope = Scope::of_parameters(&attribute.name, types);
        let definition = match &attribute.definition {
            ag::Definition::Arms(arms) => {
                Definition::Arms(arms.iter().map(|arm| self.arm(arm, &scope)).collect())
            }
            ag::Definition::Collection(all) => Definition::Collection(
                all.iter().map(|one| self.contribution(one, &scope)).collect(),
            ),
        };
        Attribute {
            name: attribute.name.clone(),
            role: Role::Declared,
            params: scope.types().collect(),
            ty: attribute.ty.clone(),
            mode: attribute.mode.clone(),
            definition,
        }
    }

    fn arm(&mut self, arm: &ag::Arm, scope: &Scope) -> Arm {
        let mut scope = scope.clone();
        if arm.index.is_some() {
            scope.locals.push((Expr::Index, Type::Int));
        }
        let body = self.expr(&arm.body, &scope);
        Arm { selectors: arm.selectors.clone(), body, span: arm.span.clone() }
    }

    fn contribution(&mut self, contribution: &ag::Contribution, scope: &Scope) -> Contribution {
        Contribution {
            kinds: contribution.kinds.clone(),
            condition: match &contribution.condition {
                Some(condition) => self.expr(condition, scope),
                None => Expr::Constant(Value::Bool(true)),
            },
            target: self.expr(&contribution.target, scope),
            value: self.expr(&contribution.value, scope),
            span: contribution.span.clone(),
        }
    }

    fn function(&mut self, function: &ag::Function) -> Attribute {
        let types = function.params.iter().map(|param| param.ty.clone());
        let scope = Scope::of_parameters(&function.name, types);
        let body = self.expr(&function.body, &scope);
        self.everywhere(Role::Function, &scope, &function.ty, body, &function.span)
    }

    fn expr(&mut self, e: &ag::Expr, scope: &Scope) -> Expr {
        match &e.kind {
            ExprKind::Constant(value) => Expr::Constant(value.clone()),
            ExprKind::This => Expr::This,
            ExprKind::Local(local) => scope.locals[*local as usize].0.clone(),
            ExprKind::Tree(tree) => Expr::Tree(*tree),
            ExprKind::If(condition, then, otherwise) => conditional(
                self.expr(condition, scope),
                self.expr(then, scope),
                self.expr(otherwise, scope),
            ),
            ExprKind::Apply(primitive, args) => {
                let typed = args.iter().map(|arg| (self.expr(arg, scope), &arg.ty));
                apply(primitive.clone(), typed, &e.ty)
            }
            ExprKind::Intrinsic(node, intrinsic) => {
                Expr::Intrinsic(Box::new(self.expr(node, scope)), intrinsic.clone())
            }
            ExprKind::Attribute(node, attr, args) => {
                Expr::Attribute(Box::new(self.expr(node, scope)), *attr, self.exprs(args, scope))
            }
            ExprKind::Call(function, args) => {
                let attr = self.grammar.attributes.len() as AttrId + function;
                Expr::Attribute(Box::new(Expr::This), attr, self.exprs(args, scope))
            }
            // let x = bound; body  ⟹  h(locals, bound)  where  h(locals, x) = body
            ExprKind::Let { bound, body, .. } => {
                let inner = scope.binding(&bound.ty);
                let body = self.expr(body, &inner);
                let helper = self.helper(&inner, e, body);
                scope.ask(helper, self.expr(bound, scope))
            }
            ExprKind::Comprehension { source, filter, element, .. } => {
                let each = self.comprehension(e, &source.ty, filter.as_deref(), element, scope);
                scope.ask(each, self.expr(source, scope))
            }
        }
    }

    fn exprs(&mut self, all: &[ag::Expr], scope: &Scope) -> Vec<Expr> {
        all.iter().map(|one| self.expr(one, scope)).collect()
    }

    /// ```text
    /// one(locals, x)   = if filter then [element] else []
    /// each(locals, xs) = if len(xs) == 0 then [] else one(locals, head(xs)) ++ each(locals, tail(xs))
    /// ```
    fn comprehension(
        &mut self,
        whole: &ag::Expr,
        source: &Type,
        filter: Option<&ag::Expr>,
        element: &ag::Expr,
        scope: &Scope,
    ) -> AttrId {
        let item = match source {
            Type::List(item) => item,
            _ => &Type::Never,
        };
        let (source, result) = (&Type::list(item.clone()), &whole.ty);
        let empty = || apply(Primitive::List, [], result);

        let inner = scope.binding(item);
        let mut kept = apply(Primitive::List, [(self.expr(element, &inner), &element.ty)], result);
        if let Some(filter) = filter {
            kept = conditional(self.expr(filter, &inner), kept, empty());
        }
        let one = self.helper(&inner, whole, kept);

        let each = self.next_helper();
        let passed = Scope::of_parameters(&scope.owner, scope.types());
        let xs = Expr::Param(passed.locals.len() as u32);
        let of_xs = |primitive, ty| apply(primitive, [(xs.clone(), source)], ty);
        let (len, zero) = (of_xs(Primitive::Len, &Type::Int), Expr::Constant(Value::number(0)));
        let done = apply(Primitive::Equal, [(len, &Type::Int), (zero, &Type::Int)], &Type::Bool);
        let first = passed.ask(one, of_xs(Primitive::Head, item));
        let rest = passed.ask(each, of_xs(Primitive::Tail, source));
        let both = apply(Primitive::Append, [(first, result), (rest, result)], result);
        self.helper(&scope.binding(source), whole, conditional(done, empty(), both))
    }

    fn next_helper(&self) -> AttrId {
        let declared = self.grammar.attributes.len() + self.grammar.functions.len();
        (declared + self.helpers.len()) as AttrId
    }

    fn helper(&mut self, scope: &Scope, stands_for: &ag::Expr, body: Expr) -> AttrId {
        let id = self.next_helper();
        let helper = self.everywhere(Role::Helper, scope, &stands_for.ty, body, &stands_for.span);
        let name = format!("{}#{}", scope.owner, self.helpers.len() + 1).into();
        self.helpers.push(Attribute { name, ..helper });
        id
    }

    /// An uncached attribute with one arm for every kind.
    fn everywhere(&self, role: Role, scope: &Scope, ty: &Type, body: Expr, at: &Span) -> Attribute {
        let selectors = self.grammar.shape.kind_ids().map(Selector::Kind).collect();
        Attribute {
            name: scope.owner.clone(),
            role,
            params: scope.types().collect(),
            ty: ty.clone(),
            mode: Mode::Uncached,
            definition: Definition::Arms(vec![Arm { selectors, body, span: at.clone() }]),
        }
    }
}

fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise))
}

fn apply<'t>(
    primitive: Primitive,
    operands: impl IntoIterator<Item = (Expr, &'t Type)>,
    result: &Type,
) -> Expr {
    let (args, params) = operands.into_iter().map(|(arg, ty)| (arg, ty.clone())).unzip();
    Expr::Apply(Arc::new(Function { primitive, params, result: result.clone() }), args)
}
