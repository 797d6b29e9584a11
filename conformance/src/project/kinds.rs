//! Which kind is the root, and which kinds are kept out of inputs.

use super::files::matches;
use super::model::{Form, Model};
use super::parser::Parser;
use super::settings::{FILE_NAME, Settings, Word};
use agoracle_syntax::{Diagnostic, Field, KindId, Sort};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub const BY_SETTINGS: &str = "agoracle.toml skips it";

/// The concrete kinds of a class that the settings name.
pub fn named(
    model: &Model,
    settings: &Settings,
    word: &Word,
    name: &str,
) -> Result<Sort, Diagnostic> {
    let known = model.classes.kinds.iter().map(|kind| &*kind.name);
    let unknown = || settings.problem(word, format!("the project has no kind `{name}`"));
    Some(model.sort(name))
        .filter(|sort| !sort.kinds.is_empty())
        .ok_or_else(|| unknown().suggesting(name, known))
}

/// The kinds that can be at or below these.
fn reach(model: &Model, from: &[KindId]) -> BTreeSet<KindId> {
    let (mut seen, mut pending) = (BTreeSet::from_iter(from.iter().copied()), from.to_vec());
    while let Some(kind) = pending.pop() {
        let below = model.shape.kind(kind).fields.iter().filter_map(Field::sort);
        pending.extend(below.flat_map(|sort| &sort.kinds).filter(|&&kind| seen.insert(kind)));
    }
    seen
}

/// The kind that the settings name or the helper parses, or else the one above the most others.
pub fn root(model: &Model, settings: &Settings) -> Result<Sort, Diagnostic> {
    if let Some(word) = &settings.root {
        return named(model, settings, word, word.get_ref());
    }
    let is_specific = |name: &&String| {
        model.classes.kinds.iter().any(|kind| kind.name == **name && kind.parent.is_some())
    };
    if let Some(parsed) = model.classes.parses.as_ref().filter(is_specific) {
        return Ok(model.sort(parsed));
    }
    let concrete =
        model.shape.kind_ids().filter(|&kind| model.class(kind).is_concrete).collect_vec();
    let fields = concrete.iter().flat_map(|&kind| &model.shape.kind(kind).fields);
    let held: BTreeSet<KindId> =
        fields.filter_map(Field::sort).flat_map(|sort| sort.kinds.clone()).collect();
    let merit = |kind: &KindId| {
        let is_usual = ["Program", "Root"].contains(&&*model.class(*kind).name);
        (reach(model, &[*kind]).len(), !held.contains(kind), is_usual)
    };
    let best = concrete.iter().copied().max_set_by_key(merit);
    // Below ASTNode, each line ends in the class that a field would name.
    let top = |kind: &KindId| *model.lines[*kind as usize].iter().rev().nth(1).unwrap_or(kind);
    match (&best[..], best.iter().map(top).all_equal_value()) {
        (&[only], _) if !held.contains(&only) => {
            Ok(Sort { name: model.shape.kind(only).name.clone(), kinds: vec![only] })
        }
        (_, Ok(top)) => Ok(model.sort(&model.class(top).name)),
        ([], _) => Err(Diagnostic::plain("the project has no kind of node that can be built")),
        _ => {
            let names = best.iter().map(|&kind| &model.class(kind).name).join(", ");
            let problem = Diagnostic::plain(format!("the root could be any of {names}"));
            Err(problem.with_help(format!("choose one with root = \"NAME\" in {FILE_NAME}")))
        }
    }
}

/// The kinds that inputs could have and will not, each with the reason. `seen` are those of the
/// samples, and `code` is that of the aspects.
pub fn skipped(
    model: &Model,
    settings: &Settings,
    parser: Option<&Parser>,
    seen: &BTreeSet<KindId>,
    code: &str,
) -> Result<BTreeMap<KindId, String>, Diagnostic> {
    let listed = |words: &[Word]| -> Result<BTreeSet<KindId>, Diagnostic> {
        let sorts = words.iter().map(|word| named(model, settings, word, word.get_ref()));
        // A class with instances of its own stands for those alone.
        let kinds = |sort: Sort| match model.shape.kind_named(&sort.name) {
            Some(own) if sort.contains(own) => vec![own],
            _ => sort.kinds,
        };
        sorts.map_ok(kinds).flatten_ok().collect()
    };
    let (skip, keep) = (listed(&settings.skip)?, listed(&settings.keep)?);
    let made_by_equations = matches(r"\bnew\s+(\w+)\s*\(", code);
    let why = |kind: KindId| {
        let class = model.class(kind);
        let mut tokens = class.components.iter().filter(|one| one.form == Form::Token);
        let parent = class.parent.as_deref().unwrap_or_default();
        let is_null_object = ["Unknown", "Undefined", "Unresolved", "Missing"]
            .iter()
            .any(|word| class.name.starts_with(word))
            || ["Null", "No"].iter().any(|word| class.name == format!("{word}{parent}"));
        if let Some(token) = tokens.find(|token| token.scalar().is_none()) {
            Some(format!("its token {} is a {}, which cannot be made", token.name, token.class))
        } else if skip.contains(&kind) {
            Some(BY_SETTINGS.into())
        } else if class.problem.is_some() || keep.contains(&kind) || seen.contains(&kind) {
            class.problem.clone()
        } else if let Some(parser) = parser {
            (!parser.constructed.contains(&class.name)).then(|| "the parser never builds it".into())
        } else {
            let is_made = code.is_empty() || made_by_equations.contains(&&*class.name);
            (is_null_object && is_made).then(|| "it is named as a null object".into())
        }
    };
    let possible = reach(model, &model.shape.start.kinds).into_iter();
    Ok(possible.filter_map(|kind| Some((kind, why(kind)?))).collect())
}
