//! Speaking of what the user wrote, where a lowering has added attributes and functions.

use super::Grammar;
use crate::{Occurrence, Span, Symbol};
use std::borrow::Cow;
use std::collections::BTreeSet;

/// The added ones that a user can write, or must be told of.
const SPOKEN_OF: [&str; 4] = ["descendants", "origin", "rewrite", "rewritten_for_ever"];

/// Each form with its helpers. Any other helper's name starts with that of a declaration.
const FORMS: [(&str, &str); 9] = [
    ("first", "first"),
    ("range", "range"),
    ("starts_with", "begins"),
    ("split", "pieces"),
    ("case", "recase recase_all"),
    ("Name", "name_part"),
    ("parent", "first_parent"),
    ("origin", "origins subtree subtree_origins subtree_size size_before preorder"),
    ("rewrite", "rewriting came_before latest latest_of_each may_become same_tree same_fields"),
];

fn units(grammar: &Grammar) -> impl Iterator<Item = (&Symbol, &Span)> + Clone {
    let attributes = grammar.attributes.iter().map(|one| (&one.name, &one.span));
    attributes.chain(grammar.functions.iter().map(|one| (&one.name, &one.span)))
}

/// Without the number that made it fresh.
fn stem(name: &str) -> &str {
    let is_numbered = |&(_, number): &(&str, &str)| number.parse::<u32>().is_ok();
    name.rsplit_once('_').filter(is_numbered).map_or(name, |(stem, _)| stem)
}

/// The form or the declaration that an attribute or a function was added for.
fn served_by<'g>(grammar: &'g Grammar, name: &'g str) -> Option<&'g str> {
    let all = units(grammar).map(|(name, span)| (&**name, span));
    all.clone().find(|(other, span)| *other == name && span.is_lowered())?;
    let stem = stem(name);
    if SPOKEN_OF.contains(&stem) {
        return None;
    }
    let form = FORMS.iter().find(|(_, helpers)| helpers.split(' ').any(|helper| helper == stem));
    let is_owner = |owner: &&str| name.strip_prefix(*owner).is_some_and(|it| it.starts_with('_'));
    let written = all.filter(|(other, span)| !span.is_lowered() || SPOKEN_OF.contains(other));
    let owner = || written.map(|(owner, _)| owner).filter(is_owner).max_by_key(|owner| owner.len());
    Some(form.map(|(form, _)| *form).or_else(owner).unwrap_or(stem))
}

/// The attributes and functions that only a lowering knows of.
pub fn lowering_helpers(grammar: &Grammar) -> BTreeSet<Symbol> {
    let added =
        units(grammar).filter(|(name, span)| span.is_lowered() && !SPOKEN_OF.contains(&stem(name)));
    added.map(|(name, _)| name.clone()).collect()
}

/// What a message calls an attribute or a function.
pub fn written_name<'g>(grammar: &'g Grammar, name: &'g str) -> &'g str {
    served_by(grammar, name).unwrap_or(name)
}

/// What a step of the rules calls it: a helper is `form#part`, as those of the core are.
pub fn name_in_steps<'g>(grammar: &'g Grammar, name: &'g str) -> Cow<'g, str> {
    let (own, of_the_core) = name.split_at(name.find('#').unwrap_or(name.len()));
    match served_by(grammar, own).filter(|form| *form != own) {
        Some(form) => {
            let part = own.strip_prefix(form).and_then(|rest| rest.strip_prefix('_'));
            format!("{form}#{}{of_the_core}", part.unwrap_or(own)).into()
        }
        None => name.into(),
    }
}

/// The chain of a cycle without its helpers. It still ends where it starts.
pub fn written_chain<'c>(grammar: &Grammar, chain: &'c [Occurrence]) -> Cow<'c, [Occurrence]> {
    let helpers = lowering_helpers(grammar);
    let is_written = |link: &&Occurrence| !helpers.contains(&link.name);
    let Some(first) = chain.iter().find(is_written).filter(|_| !helpers.is_empty()) else {
        return chain.into();
    };
    let closing = chain.last().filter(|last| !is_written(last)).map(|_| first);
    chain.iter().filter(is_written).chain(closing).cloned().collect()
}
