//! One side of a comparison: a project, or an `.ag` specification.

use super::Project;
use super::inputs::Input;
use super::model::Param;
use super::questions::name_in;
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data;
use agoracle_syntax::{Diagnostic, Diagnostics, Shape, Tree, Type, Value};
use std::sync::Arc;

/// A built tree with more nodes is not compared.
pub(super) const DETAIL: usize = 1_000;

pub enum Side {
    Project(Box<Project>),
    Grammar(Arc<Grammar>),
}

/// What one side is asked: an attribute's number, and the arguments if the user gave them.
pub(super) type Call = (usize, Option<Vec<Value>>);

impl Side {
    pub(super) fn project(&self) -> Option<&Project> {
        match self {
            Side::Project(project) => Some(project),
            Side::Grammar(_) => None,
        }
    }

    pub(super) fn shape(&self) -> &Shape {
        match self {
            Side::Project(project) => project.shape(),
            Side::Grammar(grammar) => &grammar.shape,
        }
    }

    /// The tree as it takes it, unless its constructors or its parser cannot give that tree.
    pub(super) fn input(&self, own: Tree) -> Result<Option<Input>, String> {
        let Some(project) = self.project() else {
            return Ok(Some(Input::of_tree(own)));
        };
        if project.unfit_token(&own).is_some() {
            return Ok(None);
        }
        Ok(project.as_parsed(own.clone())?.ok().and_then(|parsed| match parsed.tree == own {
            true => Some(parsed),
            // The nodes of the parsed tree have other numbers, so the constructors build it.
            false => (project.with_settled(parsed).settled.as_ref() == Some(&own))
                .then(|| Input::of_tree(own)),
        }))
    }

    pub(super) fn name(&self, attribute: usize) -> &str {
        match self {
            Side::Project(project) => &project.model.attributes[attribute].name,
            Side::Grammar(grammar) => &grammar.attributes[attribute].name,
        }
    }

    /// The parameters in the terms that both notations have.
    pub(super) fn params(&self, attribute: usize) -> Vec<Option<Type>> {
        let of_project = |param: &Param| match param {
            Param::Text => Some(Type::Name),
            Param::Bool => Some(Type::Bool),
            Param::Int => Some(Type::Int),
            Param::Node(_) => Some(Type::Node),
            Param::Other => None,
        };
        let of_grammar = |ty: &Type| Some(if *ty == Type::Str { Type::Name } else { ty.clone() });
        match self {
            Side::Project(project) => {
                project.model.attributes[attribute].params.iter().map(of_project).collect()
            }
            Side::Grammar(grammar) => {
                grammar.attributes[attribute].params.iter().map(|one| of_grammar(&one.ty)).collect()
            }
        }
    }

    /// The attributes that `NAME` or `NAME(ARGS)` may mean.
    pub(super) fn calls(&self, call: &str) -> Result<Vec<Call>, Diagnostics> {
        let grammar = match self {
            Side::Grammar(grammar) => grammar,
            Side::Project(project) => {
                return Ok(match project.given_call(call)? {
                    Some((attribute, args)) => vec![(attribute, Some(args))],
                    None => {
                        project.attributes_named(call)?.into_iter().map(|id| (id, None)).collect()
                    }
                });
            }
        };
        let (name, known) = (name_in(call), grammar.attributes.iter().map(|one| &*one.name));
        let unknown = || {
            Diagnostic::plain(format!("the grammar has no attribute `{name}`"))
                .suggesting(name, known)
        };
        let attribute = grammar.attribute_named(name).ok_or_else(unknown)? as usize;
        let least = Space::of_grammars(&[grammar]).random(&mut fastrand::Rng::with_seed(0), 0);
        let given = least
            .filter(|_| name != call.trim())
            .map(|tree| data::parse_call(grammar, &tree, call));
        Ok(vec![(attribute, given.transpose()?.map(|(_, args)| args))])
    }
}
