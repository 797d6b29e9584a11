//! One grammar that holds all that a proof speaks of: one grammar or two, and the lemmas.

mod pair;

use super::ast::*;
use super::check::{USER, as_library_text, check};
use super::walk::fresh;
use super::{FunId, Grammar, Property, parse, resolve_imports, with_properties};
use crate::{Diagnostic, Diagnostics, Source, Symbol};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::path::Path;

/// What stands before the names of each grammar's attributes and functions, if there are two.
pub const SIDES: [&str; 2] = ["left::", "right::"];

pub struct Joint {
    pub grammar: Grammar,
    /// The lemmas and properties, in their order.
    pub statements: Vec<Statement>,
    /// The function that is the built-in `input`, if a lemma calls that.
    pub input: Option<FunId>,
    /// The uses of a name that both grammars have, without a side. Each stands for the left one.
    pub unsided: Vec<Ident>,
    /// Whether some field holds other kinds on the left than on the right.
    pub sorts_differ: bool,
}

/// `GUARD implies CLAIM`. Each part is an attribute with the parameters of the whole.
pub struct Statement {
    pub property: Property,
    pub is_lemma: bool,
    pub guard: Symbol,
    pub claim: Symbol,
}

/// Reads a file of lemmas, with those that it imports.
pub fn load_lemmas(path: &Path) -> Result<Module, Diagnostics> {
    resolve_imports(parse(&crate::read::read(path)?)?, path)
}

/// Of two grammars, the lemmas and properties in their own files are left out.
pub fn with_lemmas(grammars: &[&Grammar], lemmas: &Module) -> Result<Joint, Diagnostics> {
    let mut decls = match grammars {
        [left, right] => pair::outline([left, right], lemmas),
        _ => grammars[0].module.decls.clone(),
    };
    let words = grammars.iter().flat_map(|grammar| grammar.module.words()).collect();
    lemmas.decls.iter().try_for_each(|decl| admit(decl, &words))?;
    decls.extend(lemmas.decls.iter().cloned());

    let is_declared = |name: &str| decls.iter().any(|decl| callable(decl) == Some(name));
    let (has_defined, has_input) = (is_declared("defined"), is_declared("input"));
    let mut taken = Module { decls: decls.clone() }.words();
    taken.extend(decls.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Property(property) => Some(property.name.name.clone()),
        _ => None,
    }));
    let input = fresh("in_the_input", &mut taken);
    let (mut parts, mut outlines) = (Vec::new(), Vec::new());
    for decl in &mut decls {
        let DeclKind::Property(property) = &mut decl.kind else { continue };
        let is_lemma = std::mem::take(&mut property.is_lemma);
        if is_lemma {
            built_ins(&mut property.body, !has_defined, (!has_input).then_some(&input))?;
        }
        let (guard, claim) = split(&property.body);
        let names = [("guard", guard), ("claim", claim)].map(|(part, body)| {
            let name = fresh(&format!("{}_{part}", property.name.name), &mut taken);
            let part = PropertyDecl { name: name.clone().into(), body, ..property.clone() };
            parts.push(Decl { kind: DeclKind::Property(part), span: decl.span.clone() });
            name
        });
        outlines.push((is_lemma, names));
    }
    decls.push(input_function(&input, &decls)?);
    // An error in a lemma is reported once, and not again for its parts.
    let mut module = check(Module { decls })?.module;
    module.decls.extend(parts);
    let (mut grammar, properties) = with_properties(&check(module)?)?;

    let attribute = |name: Symbol| {
        properties.iter().find(|part| part.name == name).expect("it is declared").holds.clone()
    };
    let statements = properties.iter().zip(outlines).map(|(property, (is_lemma, names))| {
        let [guard, claim] = names.map(attribute);
        Statement { property: property.clone(), is_lemma, guard, claim }
    });
    let statements = statements.collect();
    let (unsided, sorts_differ) = match grammars {
        [left, right] => pair::fill(&mut grammar, [left, right])?,
        _ => Default::default(),
    };
    let input = grammar.functions.iter().position(|function| function.name == input);
    Ok(Joint { grammar, statements, input: input.map(|id| id as FunId), unsided, sorts_differ })
}

fn callable(decl: &Decl) -> Option<&str> {
    match &decl.kind {
        DeclKind::Attr(AttrDecl { name, .. })
        | DeclKind::Coll(CollDecl { name, .. })
        | DeclKind::Fun(FunDecl { name, .. }) => Some(&name.name),
        _ => None,
    }
}

/// Nothing in a file of lemmas may change what a grammar means, as hiding a built-in would.
fn admit(decl: &Decl, words: &BTreeSet<Symbol>) -> Result<(), Diagnostic> {
    let problem = match (&decl.kind, callable(decl)) {
        (DeclKind::Property(_), _) => return Ok(()),
        (_, Some(name)) if !words.contains(name) => return Ok(()),
        (_, Some(name)) => format!("the grammar already uses the word `{name}`"),
        _ => "a file of lemmas holds only lemmas, properties, functions and attributes".into(),
    };
    Err(Diagnostic::new(&decl.span, problem))
}

/// `defined(e)` evaluates `e` and is true. `input(n)` calls the function of this name.
fn built_ins(body: &mut Expr, defined: bool, input: Option<&Symbol>) -> Result<(), Diagnostic> {
    let mut pending = vec![(body, false)];
    while let Some((e, is_tested)) = pending.pop() {
        match (&mut e.kind, input) {
            (ExprKind::Call(word, args), _) if defined && &*word.name == "defined" => {
                if is_tested || args.len() != 1 {
                    let error = Diagnostic::new(&e.span, "`defined(e)` is true or has no value");
                    return Err(error.with_help("write it as a claim or a guard, or beside `and`"));
                }
                let truth = Expr { kind: ExprKind::Bool(true), span: e.span.clone() };
                e.kind = ExprKind::Let("_".into(), args.remove(0).into(), truth.into());
            }
            (ExprKind::Call(word, _), Some(input)) if &*word.name == "input" => {
                word.name = input.clone();
            }
            _ => {}
        }
        let tests_first = matches!(
            e.kind,
            ExprKind::Not(_) | ExprKind::If(..) | ExprKind::Binary(Operator::Or, ..)
        );
        let operands = e.operands_mut().into_iter().enumerate();
        pending.extend(operands.map(|(nth, one)| (one, is_tested || tests_first && nth == 0)));
    }
    Ok(())
}

fn split(body: &Expr) -> (Expr, Expr) {
    let spanned = |kind| Expr { kind, span: body.span.clone() };
    let (mut guards, mut claim) = (Vec::new(), body);
    while let ExprKind::Binary(Operator::Implies, guard, rest) = &claim.kind {
        guards.push((**guard).clone());
        claim = rest;
    }
    let and = |a: Expr, b: Expr| spanned(ExprKind::Binary(Operator::And, a.into(), b.into()));
    (guards.into_iter().reduce(and).unwrap_or(spanned(ExprKind::Bool(true))), claim.clone())
}

/// The root of a graft has a parent, and is not among its children.
fn input_function(name: &str, decls: &[Decl]) -> Result<Decl, Diagnostics> {
    let mut trees = decls.iter().filter_map(|decl| match &decl.kind {
        DeclKind::Tree { name, .. } => Some(format!("and n != {USER}{}", name.name)),
        _ => None,
    });
    let text = format!(
        "fun {name}(n: Node): Bool = n != null {} and
           (n.parent == null or n in n.parent.children and {USER}{name}(n.parent));",
        trees.join(" ")
    );
    Ok(as_library_text(parse(&Source::new("built-in", text))?.decls.remove(0)))
}

#[cfg(test)]
mod tests;
