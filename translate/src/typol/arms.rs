//! Declarations of attributes, with one arm for all the kinds that have one body.

use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::patterns;
use agoracle_syntax::{KindId, Shape, Span, Symbol, Type};

pub(super) fn attribute(keyword: AttrKeyword, name: &Symbol, ty: Type, arms: Vec<Arm>) -> Decl {
    let (name, modifier) = (name.clone().into(), Modifier::None);
    DeclKind::Attr(AttrDecl { keyword, name, params: Vec::new(), ty: ty.into(), modifier, arms })
        .into()
}

pub(super) fn arm(patterns: Vec<Pattern>, body: Expr) -> Arm {
    Arm { patterns, guard: None, body, span: Span::default() }
}

/// Those with the same body, together.
pub(super) fn by_body<T>(bodies: impl IntoIterator<Item = (T, Expr)>) -> Vec<(Vec<T>, Expr)> {
    let mut groups: Vec<(Vec<T>, Expr)> = Vec::new();
    for (owner, body) in bodies {
        match groups.iter_mut().find(|(_, other)| *other == body) {
            Some((owners, _)) => owners.push(owner),
            None => groups.push((vec![owner], body)),
        }
    }
    groups
}

pub(super) fn arms_by_kind(
    shape: &Shape,
    bodies: impl IntoIterator<Item = (KindId, Expr)>,
) -> Vec<Arm> {
    by_body(bodies).into_iter().map(|(kinds, body)| arm(patterns(shape, &kinds), body)).collect()
}
