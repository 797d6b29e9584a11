//! Resolving the declarations of concrete syntax, and what can be wrong with them.

use super::errors::Errors;
use super::shape::sort;
use crate::ag::ast::{DeclKind, Ident, Module, NodeDecl, PrecedenceLevel, TemplateItem};
use crate::cfg::{self, Comment, Precedence};
use crate::template::ConcreteSyntax;
use crate::template::declared::{Brackets, Declared, Piece, TokenOwner};
use crate::{Arity, Diagnostic, Element, Kind, Shape, Span, Symbol};

struct Checker<'a> {
    shape: &'a Shape,
    declared: Declared,
    words: Vec<(Symbol, Span)>,
    errors: &'a mut Errors,
}

/// Meaningless if there are errors.
pub(super) fn of(shape: &Shape, module: &Module, errors: &mut Errors) -> ConcreteSyntax {
    let declared = Declared {
        templates: shape.kinds.iter().map(|_| None).collect(),
        precedence: vec![None; shape.kinds.len()],
        ..Declared::default()
    };
    let mut checker = Checker { shape, declared, words: Vec::new(), errors };
    let mut has_precedence = false;
    for decl in &module.decls {
        let span = &decl.span;
        let outcome = match &decl.kind {
            DeclKind::Node(node) => checker.node(node),
            DeclKind::Precedence(_) if has_precedence => {
                Err(Diagnostic::new(span, "a second `precedence`")
                    .with_help("declarations have no order, so all levels must stand in one"))
            }
            DeclKind::Precedence(levels) => {
                has_precedence = true;
                checker.precedence(levels)
            }
            DeclKind::Brackets { sort, open, close } => checker.brackets(sort, open, close, span),
            DeclKind::Token { owner, field, regex } => {
                checker.token(owner, field.as_ref(), regex, span)
            }
            DeclKind::Comment { open, close } => checker.comment(open, close.as_ref(), span),
            _ => Ok(()),
        };
        checker.errors.keep(outcome);
    }
    checker.finish()
}

impl Checker<'_> {
    fn finish(mut self) -> ConcreteSyntax {
        for (word, span) in &self.words {
            if self.declared.comments.iter().any(|comment| comment.open == *word) {
                self.errors.add(Diagnostic::new(span, format!("`{word}` starts a comment")));
            }
            self.errors.keep(is_token(word, span));
        }
        // The printer takes the first that fits, and must not depend on the order of declarations.
        self.declared
            .brackets
            .sort_by_key(|it| (it.open.clone(), it.close.clone(), it.sort.kinds.clone()));
        ConcreteSyntax::new(self.declared)
    }

    fn node(&mut self, node: &NodeDecl) -> Result<(), Diagnostic> {
        let Some((items, id)) = node.template.as_ref().zip(self.shape.kind_named(&node.name.name))
        else {
            return Ok(());
        };
        let kind = self.shape.kind(id);
        let mut used = vec![false; kind.fields.len()];
        let pieces = self.pieces(kind, items, false, &mut used)?;
        if let Some(field) = used.iter().position(|used| !used) {
            let message =
                format!("the template of `{}` leaves out `{}`", kind.name, kind.fields[field].name);
            return Err(Diagnostic::new(&node.name.span, message)
                .with_help("a template has each field once"));
        }
        self.declared.templates[id as usize] = Some(pieces);
        Ok(())
    }

    fn pieces(
        &mut self,
        kind: &Kind,
        items: &[TemplateItem],
        is_optional: bool,
        used: &mut [bool],
    ) -> Result<Vec<Piece>, Diagnostic> {
        let piece = |item: &TemplateItem| match item {
            TemplateItem::Word(word, span) => {
                self.words.push((word.clone(), span.clone()));
                Ok(Piece::Word(word.clone()))
            }
            TemplateItem::Optional(inner, span) if inner.is_empty() => {
                Err(Diagnostic::new(span, "an optional part cannot be empty"))
            }
            TemplateItem::Optional(inner, _) => {
                self.pieces(kind, inner, true, used).map(Piece::Optional)
            }
            TemplateItem::Field { name, separator } => {
                let field = field_of(kind, name)?;
                let arity = kind.fields[field].arity;
                let error =
                    |what: &str| Diagnostic::new(&name.span, format!("`{}` {what}", name.name));
                if std::mem::replace(&mut used[field], true) {
                    return Err(error("is in this template twice"));
                }
                if separator.is_some() && !arity.is_list() {
                    return Err(error("is not a list, so it has no separator"));
                }
                if is_optional && matches!(arity, Arity::One | Arity::AtLeastOne) {
                    return Err(error("is always there, so it cannot be in an optional part")
                        .with_help("only a field of type `T?` or `[T]` can be"));
                }
                self.words.extend(separator.iter().map(|word| (word.clone(), name.span.clone())));
                Ok(Piece::Field { field, separator: separator.clone() })
            }
        };
        items.iter().map(piece).collect()
    }

    fn precedence(&mut self, levels: &[PrecedenceLevel]) -> Result<(), Diagnostic> {
        for (level, PrecedenceLevel { associativity, members }) in levels.iter().enumerate() {
            let precedence = Precedence { level, associativity: *associativity };
            for member in members {
                for kind in sort(self.shape, member)?.kinds {
                    let earlier = self.declared.precedence[kind as usize].replace(precedence);
                    if earlier.is_some_and(|earlier| earlier != precedence) {
                        let message =
                            format!("`{}` has two precedences", self.shape.kind(kind).name);
                        return Err(Diagnostic::new(&member.span, message));
                    }
                }
            }
        }
        Ok(())
    }

    fn brackets(
        &mut self,
        within: &Ident,
        open: &Symbol,
        close: &Symbol,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        let sort = sort(self.shape, within)?;
        self.words.extend([open, close].map(|word| (word.clone(), span.clone())));
        let is_same =
            |it: &Brackets| (&it.sort.kinds, &it.open, &it.close) == (&sort.kinds, open, close);
        if !self.declared.brackets.iter().any(is_same) {
            self.declared.brackets.push(Brackets {
                sort,
                open: open.clone(),
                close: close.clone(),
            });
        }
        Ok(())
    }

    fn token(
        &mut self,
        owner: &Ident,
        field: Option<&Ident>,
        regex: &Symbol,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        let owner = match (&*owner.name, field) {
            ("Int", None) => TokenOwner::Int,
            ("Str", None) => TokenOwner::Str,
            ("Name", None) => TokenOwner::Name,
            (other, None) => {
                return Err(Diagnostic::new(&owner.span, format!("`{other}` cannot have a token"))
                    .with_help("`Int`, `Str`, `Name` and `Kind.field` can"));
            }
            (name, Some(field)) => {
                let kinds = self.shape.kinds.iter().map(|kind| &*kind.name);
                let id = self.shape.kind_named(name).ok_or_else(|| {
                    Diagnostic::new(&owner.span, format!("unknown kind `{name}`"))
                        .suggesting(name, kinds)
                })?;
                let index = field_of(self.shape.kind(id), field)?;
                if matches!(
                    self.shape.kind(id).fields[index].element,
                    Element::Child(_) | Element::Bool
                ) {
                    let message = "only a field of `Int`, `Str` or `Name` can have a token";
                    return Err(Diagnostic::new(&field.span, message));
                }
                TokenOwner::Field(id, index)
            }
        };
        cfg::check_regex(regex).map_err(|message| Diagnostic::new(span, message))?;
        match self.declared.regexes.insert(owner, regex.clone()) {
            Some(_) => Err(Diagnostic::new(span, "this token is declared twice")),
            None => Ok(()),
        }
    }

    fn comment(
        &mut self,
        open: &Symbol,
        close: Option<&Symbol>,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        is_token(open, span)?;
        if close.is_some_and(|close| close.is_empty()) {
            return Err(Diagnostic::new(span, "the end of a comment cannot be empty"));
        }
        if self.declared.comments.iter().any(|other| other.open == *open) {
            return Err(Diagnostic::new(span, format!("two comments start with `{open}`")));
        }
        self.declared.comments.push(Comment { open: open.clone(), close: close.cloned() });
        Ok(())
    }
}

fn field_of(kind: &Kind, Ident { name, span }: &Ident) -> Result<usize, Diagnostic> {
    kind.field_named(name).ok_or_else(|| {
        Diagnostic::new(span, format!("`{}` has no field `{name}`", kind.name))
            .with_help(format!("a word of the syntax needs quotes: \"{name}\""))
            .suggesting(name, kind.fields.iter().map(|field| &*field.name))
    })
}

fn is_token(word: &str, span: &Span) -> Result<(), Diagnostic> {
    if word.is_empty() || word.trim() != word {
        return Err(Diagnostic::new(
            span,
            "a word cannot be empty, or start or end with white space",
        )
        .with_help("white space only separates tokens"));
    }
    Ok(())
}
