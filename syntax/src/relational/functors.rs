//! The expressions of a relational file, checked as functions of their variables.

use crate::ag::ast::{self, Decl, DeclKind, ExprKind, Ident, Module};
use crate::ag::parser::{self, Input, Parsed};
use crate::ag::{self, FunId, Function, Grammar, Local, literal};
use crate::{Diagnostic, Diagnostics, Shape, Sort, Source, Symbol, Type, Value};
use itertools::Itertools;

/// The grammar of a file's `.ag` declarations, and the functions that will be added to it.
pub(crate) struct Functors {
    pub grammar: Grammar,
    added: Vec<Function>,
}

/// An `.ag` declaration other than an attribute.
pub(crate) fn shared_declaration(input: &mut Input) -> Parsed<Decl> {
    let decl = parser::declaration(input)?;
    refuse_attribute(&decl)?;
    Ok(decl)
}

/// The shared declarations, with those of the imported files, and then the other items.
pub(crate) fn with_imports<T: super::Item>(
    mut items: Vec<T>,
    source: &Source,
    shared: fn(Decl) -> T,
) -> Result<Vec<T>, Diagnostics> {
    let decls = items.iter().filter_map(T::shared).cloned().collect();
    let module = ag::resolve_imports(Module { decls }, source.name.as_ref())?;
    items.retain(|item| item.shared().is_none());
    Ok(module.decls.into_iter().map(shared).chain(items).collect())
}

fn refuse_attribute(decl: &Decl) -> Result<(), Diagnostic> {
    let (name, what) = match &decl.kind {
        DeclKind::Attr(attr) => (&attr.name, "an attribute"),
        DeclKind::Coll(coll) => (&coll.name, "an attribute"),
        DeclKind::Property(property) => (&property.name, "a property"),
        DeclKind::Type(name, _) => (name, "a type"),
        DeclKind::Refine(ast::Refinement { change: ast::Change::Attr(_, heading, _), .. }) => {
            (&heading.name, "an attribute")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(&name.span, format!("`{}` is {what} of an .ag grammar", name.name))
        .with_help("only nodes, sorts, trees, functions and concrete syntax are shared with .ag"))
}

pub(crate) fn sort_named(shape: &Shape, name: &Ident) -> Result<Sort, Diagnostic> {
    let kind = shape.kind_named(&name.name);
    let of_kind = kind.map(|kind| Sort { name: name.name.clone(), kinds: vec![kind] });
    let declared = shape.sorts.iter().find(|sort| sort.name == name.name).cloned();
    of_kind.or(declared).ok_or_else(|| {
        let sorts = shape.sorts.iter().map(|sort| &*sort.name);
        let known = sorts.chain(shape.kinds.iter().map(|kind| &*kind.name));
        Diagnostic::new(&name.span, format!("unknown kind or sort `{}`", name.name))
            .suggesting(&name.name, known)
    })
}

impl Functors {
    pub fn new(decls: Vec<Decl>) -> Result<Self, Diagnostics> {
        decls.iter().try_for_each(refuse_attribute)?;
        let grammar = ag::check(Module { decls })?;
        ag::only_plain_values(&grammar)?;
        grammar.functions.iter().try_for_each(|function| refuse_terms(&function.body))?;
        Ok(Functors { grammar, added: Vec::new() })
    }

    /// Makes a function of an expression, and tells its type.
    pub fn add(
        &mut self,
        params: Vec<Local>,
        expr: &ast::Expr,
        wanted: Option<&Type>,
    ) -> Result<(FunId, Type), Diagnostics> {
        let body = ag::check_expr(&self.grammar, &params, expr, wanted)?;
        refuse_terms(&body)?;
        let ty = wanted.unwrap_or(&body.ty).clone();
        let id = (self.grammar.functions.len() + self.added.len()) as FunId;
        // Functions are kept in order of name, and no declared name starts with the last character.
        let name = format!("{}{id:010}", char::MAX).into();
        self.added.push(Function { name, params, ty: ty.clone(), body, span: expr.span.clone() });
        Ok((id, ty))
    }

    pub fn constant(&self, expr: &ast::Expr, wanted: &Type) -> Result<Value, Diagnostics> {
        let checked = ag::check_expr(&self.grammar, &[], expr, Some(wanted))?;
        Ok(literal(&checked, &[])
            .ok_or(Diagnostic::new(&expr.span, "this must be a literal value"))?)
    }

    /// `names` are further strings that generated trees should use.
    pub fn finish(mut self, names: impl IntoIterator<Item = Symbol>) -> Grammar {
        let within = self.added.iter().flat_map(|function| function.body.within());
        let spelt = within.filter_map(|expr| match &expr.kind {
            ag::ExprKind::Constant(Value::Text(text)) => Some(text.clone()),
            _ => None,
        });
        let declared = std::mem::take(&mut self.grammar.literal_names);
        self.grammar.literal_names = spelt.chain(names).chain(declared).sorted().dedup().collect();
        self.grammar.functions.append(&mut self.added);
        self.grammar
    }
}

fn refuse_terms(body: &ag::Expr) -> Result<(), Diagnostic> {
    match body.within().find(|expr| expr.ty.mentions(&Type::Term)) {
        Some(built) => Err(Diagnostic::new(&built.span, "a tree cannot be built here")
            .with_help("only an .ag grammar has a use for a built tree")),
        None => Ok(()),
    }
}

/// A variable in scope, with the list that it runs through if a comprehension binds it.
pub type Binder = (Symbol, Option<ast::Expr>);

/// Offers each expression to `visit`, outermost first, and goes inside it if that returns true.
pub fn rewrite(
    expr: &mut ast::Expr,
    bound: &mut Vec<Binder>,
    visit: &mut impl FnMut(&mut ast::Expr, &[Binder]) -> bool,
) {
    if !visit(expr, bound) {
        return;
    }
    let through = match &expr.kind {
        ExprKind::Comprehension { source, .. } => Some((**source).clone()),
        _ => None,
    };
    let mut parts = expr.binders().into_iter().zip(expr.operands_mut()).collect_vec();
    // A comprehension is evaluated from its source to its element.
    if through.is_some() {
        parts.rotate_left(1);
    }
    stacker::maybe_grow(64 << 10, 1 << 20, || {
        let depth = bound.len();
        for (binders, part) in parts {
            bound.extend(binders.into_iter().map(|name| (name, through.clone())));
            rewrite(part, bound, visit);
            bound.truncate(depth);
        }
    });
}
