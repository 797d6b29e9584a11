//! Checking that each name is defined once, and each call has the right number of arguments.
//!
//! Functions are not values, so a call never finds a variable, nor a bare name a function.

use super::{Definition, Expr, ExprKind, Form, Op, deeper};
use crate::{Diagnostic, Diagnostics, Symbol};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// An IFADL program in which every name is defined.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    pub expr: Expr,
}

pub fn check_program(mut expr: Expr) -> Result<Program, Diagnostics> {
    let mut names = Names::default();
    names.resolve(&mut expr);
    names.finish().map(|()| Program { expr })
}

impl Program {
    /// The subject, and the definitions of the outermost `where`.
    pub fn outermost(&self) -> (&Expr, &[Definition]) {
        match &self.expr.kind {
            ExprKind::Where(subject, definitions) => (subject, definitions),
            _ => (&self.expr, &[]),
        }
    }
}

#[derive(Default)]
pub(super) struct Names {
    scopes: Vec<Scope>,
    pub problems: Vec<Diagnostic>,
}

#[derive(Default)]
struct Scope {
    variables: FxHashSet<Symbol>,
    /// With the number of parameters.
    functions: FxHashMap<Symbol, usize>,
}

impl Names {
    pub fn finish(mut self) -> Result<(), Diagnostics> {
        self.problems.sort_by_key(|problem| problem.span.bytes().start);
        if self.problems.is_empty() { Ok(()) } else { Err(Diagnostics(self.problems)) }
    }

    pub fn enter_variables(&mut self, variables: &[Symbol]) {
        let variables = variables.iter().cloned().collect();
        self.scopes.push(Scope { variables, ..Scope::default() });
    }

    /// Brings the definitions into scope, and checks their bodies.
    pub fn enter(&mut self, definitions: &mut [Definition]) {
        let mut scope = Scope::default();
        for Definition { span, name, params, .. } in &*definitions {
            if scope.variables.contains(name) || scope.functions.contains_key(name) {
                self.problems.push(Diagnostic::new(span, format!("`{name}` is defined twice")));
            } else if params.is_empty() {
                scope.variables.insert(name.clone());
            } else {
                scope.functions.insert(name.clone(), params.len());
            }
            for param in params.iter().duplicates() {
                self.problems.push(Diagnostic::new(span, format!("two parameters are `{param}`")));
            }
        }
        self.scopes.push(scope);
        for definition in definitions {
            self.enter_variables(&definition.params);
            self.resolve(&mut definition.body);
            self.scopes.pop();
        }
    }

    /// Also turns each call of a built-in function into its operator.
    pub fn resolve(&mut self, expr: &mut Expr) {
        let problem = match &mut expr.kind {
            ExprKind::Where(subject, definitions) => {
                deeper(|| self.enter(definitions));
                deeper(|| self.resolve(subject));
                self.scopes.pop();
                return;
            }
            ExprKind::Variable(name) if !self.has_variable(name) => Some(self.no_variable(name)),
            ExprKind::Call(name, args) => match (self.function(name), built_in(name)) {
                (Some(arity), _) => miscount(name, Some(arity), args.len()),
                (None, Some(op)) => {
                    let problem = miscount(name, op.arity(), args.len());
                    expr.kind = ExprKind::Apply(op, std::mem::take(args));
                    problem
                }
                (None, None) => Some(self.no_function(name)),
            },
            ExprKind::Apply(op, operands) => miscount(op.name(), op.arity(), operands.len()),
            _ => None,
        };
        let span = &expr.span;
        self.problems.extend(problem.map(|problem| Diagnostic { span: span.clone(), ..problem }));
        expr.parts_mut().into_iter().for_each(|part| deeper(|| self.resolve(part)));
    }

    fn has_variable(&self, name: &str) -> bool {
        self.scopes.iter().rev().any(|scope| scope.variables.contains(name))
    }

    fn function(&self, name: &str) -> Option<usize> {
        self.scopes.iter().rev().find_map(|scope| scope.functions.get(name).copied())
    }

    fn no_variable(&self, name: &str) -> Diagnostic {
        let problem = Diagnostic::plain(format!("`{name}` is defined nowhere"));
        if self.function(name).is_some() || built_in(name).is_some() {
            problem.with_help(format!("`{name}` is a function: write `{name}(..)`"))
        } else if name == "parsetree" {
            problem.with_help("only a grammar has a parse tree")
        } else if name.split('-').all(|part| self.has_variable(part)) {
            problem.with_help(format!("to subtract, write `{}`", name.replace('-', " - ")))
        } else {
            let known = self.scopes.iter().flat_map(|scope| &scope.variables).map(|known| &**known);
            let problem =
                problem.with_help(format!("if it is an input, give it: --var '{name} = ..'"));
            problem.suggesting(name, known.chain(["true", "false", "nil", "eod", "index"]))
        }
    }

    fn no_function(&self, name: &str) -> Diagnostic {
        let defined = self.scopes.iter().flat_map(|scope| scope.functions.keys());
        let mut known: Vec<&str> = defined.map(|known| &**known).collect();
        known.extend(Op::all().filter_map(|op| built_in(op.name()).map(|_| op.name() as &str)));
        Diagnostic::plain(format!("there is no function `{name}`")).suggesting(name, known)
    }
}

fn built_in(name: &str) -> Option<Op> {
    Op::spelt(name).find(|(_, form)| matches!(form, Form::Function(_))).map(|(op, _)| op)
}

fn miscount(name: &str, wanted: Option<usize>, given: usize) -> Option<Diagnostic> {
    let wanted = wanted.filter(|&wanted| wanted != given)?;
    let plural = if wanted == 1 { "" } else { "s" };
    Some(Diagnostic::plain(format!("`{name}` takes {wanted} argument{plural}, not {given}")))
}
