//! A checked expression as syntax again, with other expressions in place of its attributes.

use agoracle_syntax::ag::ast::{self, ExprKind as Syntax, Operator};
use agoracle_syntax::ag::{AttrId, Expr, ExprKind, Grammar, Intrinsic, Primitive};
use agoracle_syntax::{Symbol, Value};
use dashu::base::UnsignedAbs;

pub struct Unparser<'a> {
    pub grammar: &'a Grammar,
    /// What stands for `self` if that is a child, whose parent is then the scheme's subtree.
    pub child: Option<ast::Expr>,
    pub locals: Vec<Symbol>,
    /// What stands for an attribute of a node.
    pub attribute: &'a mut dyn FnMut(ast::Expr, AttrId) -> ast::Expr,
}

pub fn variable(name: &str) -> ast::Expr {
    Syntax::Var(name.into()).into()
}

pub fn call(name: &str, args: Vec<ast::Expr>) -> ast::Expr {
    Syntax::Call(name.into(), args).into()
}

pub fn member(node: ast::Expr, name: &str) -> ast::Expr {
    match node == variable("self") {
        true => variable(name),
        false => Syntax::Member(node.into(), name.into(), Vec::new()).into(),
    }
}

impl Unparser<'_> {
    pub fn expr(&mut self, expr: &Expr) -> ast::Expr {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.form(expr))
    }

    /// Binds a local under a name that captures no field or argument.
    pub fn bind(&mut self, name: &str) -> ast::Ident {
        let kinds = &self.grammar.shape.kinds;
        let mut name = name.to_string();
        while self.grammar.attribute_named(&name).is_some()
            || kinds.iter().any(|kind| kind.field_named(&name).is_some())
            || self.locals.contains(&name.as_str().into())
        {
            name.push('_');
        }
        self.locals.push(name.as_str().into());
        name.into()
    }

    fn form(&mut self, expr: &Expr) -> ast::Expr {
        let grammar = self.grammar;
        match &expr.kind {
            ExprKind::Constant(value) => constant(value),
            ExprKind::This => self.child.clone().unwrap_or_else(|| variable("self")),
            ExprKind::Local(local) => variable(&self.locals[*local as usize]),
            ExprKind::Tree(tree) => variable(&grammar.trees[*tree as usize].name),
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] = [condition, then, otherwise].map(|part| Box::new(self.expr(part)));
                ast::Expr::from(match (&b.kind, &c.kind) {
                    (_, Syntax::Bool(false)) => Syntax::Binary(Operator::And, a, b),
                    (Syntax::Bool(true), _) => Syntax::Binary(Operator::Or, a, c),
                    _ => Syntax::If(a, b, c),
                })
            }
            ExprKind::Apply(primitive, operands) => {
                apply(primitive, operands.iter().map(|operand| self.expr(operand)).collect())
            }
            ExprKind::Intrinsic(node, intrinsic) => match (self.expr(node), intrinsic) {
                (node, Intrinsic::Parent) if Some(&node) == self.child.as_ref() => variable("self"),
                (node, _) => member(node, intrinsic.name()),
            },
            ExprKind::Attribute(node, attr, _) => {
                let node = self.expr(node);
                (self.attribute)(node, *attr)
            }
            ExprKind::Call(function, args) => {
                let name = &grammar.functions[*function as usize].name;
                call(name, args.iter().map(|arg| self.expr(arg)).collect())
            }
            ExprKind::Let { variable, bound, body } => {
                let (bound, variable, body) =
                    (self.expr(bound), self.bind(variable), self.expr(body));
                self.locals.pop();
                Syntax::Let(variable, bound.into(), body.into()).into()
            }
            ExprKind::Comprehension { variable, source, filter, element } => {
                let (source, variable) = (self.expr(source).into(), self.bind(variable));
                let filter = filter.as_ref().map(|filter| self.expr(filter).into());
                let element = self.expr(element).into();
                self.locals.pop();
                Syntax::Comprehension { element, variable, source, filter }.into()
            }
        }
    }
}

fn constant(value: &Value) -> ast::Expr {
    ast::Expr::from(match (value, value.as_integer()) {
        (_, Some(number)) => {
            let size = Syntax::Int(number.unsigned_abs());
            if *number < 0.into() { Syntax::Negate(Box::new(size.into())) } else { size }
        }
        (Value::Bool(truth), _) => Syntax::Bool(*truth),
        (Value::Text(text), _) => Syntax::Str(text.clone()),
        _ => Syntax::Null,
    })
}

fn apply(primitive: &Primitive, mut operands: Vec<ast::Expr>) -> ast::Expr {
    use Primitive::*;
    let mut next = || Box::new(operands.remove(0));
    let mut binary = |operator| Syntax::Binary(operator, next(), next());
    ast::Expr::from(match primitive {
        Equal => binary(Operator::Equal),
        Less => binary(Operator::Less),
        LessOrEqual => binary(Operator::LessOrEqual),
        Add => binary(Operator::Add),
        Subtract | Difference => binary(Operator::Subtract),
        Multiply => binary(Operator::Multiply),
        Divide => binary(Operator::Divide),
        Div => binary(Operator::Div),
        Mod => binary(Operator::Mod),
        Power => binary(Operator::Power),
        Append => binary(Operator::Append),
        Union => binary(Operator::Union),
        Intersect => binary(Operator::Intersect),
        In => binary(Operator::In),
        Not => Syntax::Not(next()),
        Negate => Syntax::Negate(next()),
        At | Lookup => Syntax::Index(next(), next()),
        Project(part) => Syntax::Project(next(), *part as usize),
        Is(sort) => Syntax::Is(next(), sort.name.clone().into()),
        List => Syntax::List(operands),
        Tuple => Syntax::Tuple(operands),
        Join => Syntax::Call("concat".into(), operands),
        UnionAll => Syntax::Call("union".into(), operands),
        _ => Syntax::Call(primitive.name().into(), operands),
    })
}
