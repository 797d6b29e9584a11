//! What agoracle sees of a project, and what it will leave out and why.

use super::Project;
use super::model::Param;
use super::probe::Build;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Element, KindId};
use itertools::Itertools;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

/// What `check --json` prints.
#[derive(Debug, Serialize)]
pub struct Summary {
    format: &'static str,
    version: u32,
    /// The files that are generated from. There are none for a project of classes.
    pub sources: Vec<String>,
    pub classpath: Vec<String>,
    /// The project's own jar of JastAdd, if that is used.
    pub jastadd: Option<String>,
    pub flags: Vec<String>,
    pub flags_from: Option<String>,
    pub root: String,
    /// Those that generated trees have.
    pub kinds: Vec<String>,
    pub skipped_kinds: BTreeMap<String, String>,
    /// The files that told what the parser builds.
    pub parser: Vec<String>,
    /// Children that the parser's actions allow less of than their declarations do.
    pub narrowed: Vec<String>,
    /// The values of each token that does not hold a name.
    pub tokens: BTreeMap<String, Vec<String>>,
    /// Names that are never renamed.
    pub names: Vec<String>,
    pub attributes: Vec<String>,
    pub entries: Vec<String>,
    /// Those that are not asked, or only with the arguments of calls that were seen.
    pub skipped_attributes: BTreeMap<String, String>,
    pub helper: BTreeSet<String>,
    pub samples: usize,
    pub skipped_samples: BTreeMap<String, String>,
    /// What the law of cache irrelevance cannot compare.
    pub caching: Option<String>,
    /// Why a search would check nothing.
    pub open: Option<String>,
}

impl Project {
    pub(super) fn caching_note(&self) -> Option<String> {
        let unbuilt = self.unbuilt.iter().map(|(build, why)| {
            let cause =
                why.lines().find(|line| line.contains("error")).map(|line| format!(": {line}"));
            format!("It does not build with {}{}.", build.flags(), cause.unwrap_or_default())
        });
        let is_compared = self.has_build(Build::Cached)
            || self.has_build(Build::Uncached)
            || !self.unbuilt.is_empty();
        let classes = (!is_compared)
            .then(|| "Classes cannot be built again with all or nothing cached.".into());
        let flush = (!self.model.classes.flushes).then(|| "There is no flushTreeCache().".into());
        Some(unbuilt.chain(classes).chain(flush).join(" ")).filter(|note| !note.is_empty())
    }

    pub fn summary(&self) -> Summary {
        let (model, inputs, kinds) =
            (&self.model, self.inputs(), BTreeSet::from_iter(self.inputs().space.input_kinds()));
        let name = |kind: KindId| model.class(kind).name.clone();
        let others = model
            .shape
            .kind_ids()
            .filter(|kind| model.class(*kind).is_concrete && !kinds.contains(kind));
        let why = |kind: KindId| match inputs.skipped.get(&kind) {
            Some(why) => why.clone(),
            None if !inputs.space.has_tree(kind) => "it needs a child that cannot be built".into(),
            None => "no input has a place for it".into(),
        };
        let present: BTreeSet<usize> =
            kinds.iter().flat_map(|&kind| model.attributes_of[kind as usize].clone()).collect();
        let why_not = |id: usize| {
            let attribute = &model.attributes[id];
            let other = attribute.params.iter().position(|param| *param == Param::Other);
            match other.map(|at| &attribute.types[at]) {
                _ if self.is_ignored(id) => Some("it is ignored".to_string()),
                _ if !present.contains(&id) => Some("no kind of an input has it".into()),
                Some(class) => Some(format!(
                    "a {class} cannot be made up, so only calls that were seen are repeated"
                )),
                None => None,
            }
        };
        let (asked, unasked): (Vec<_>, Vec<_>) =
            (0..model.attributes.len()).partition(|&id| why_not(id).is_none());
        let signature = |id: usize| model.attributes[id].signature();
        let least = inputs.space.random(&mut fastrand::Rng::with_seed(0), 0);
        let texts = |values: &[agoracle_syntax::Value]| {
            let scope = least.as_ref().map(|tree| Scope::of_tree(self.shape(), tree));
            values.iter().filter_map(|value| Some(scope?.value_text(value))).collect()
        };
        let tokens = kinds.iter().flat_map(|&kind| {
            let fields = inputs.space.shape.kind(kind).fields.iter().enumerate();
            let pooled = fields
                .filter(|(_, field)| field.sort().is_none() && field.element != Element::Name);
            pooled.map(move |(index, field)| {
                (
                    format!("{}.{}", name(kind), field.name),
                    texts(&inputs.space.pool_at(kind, index).values),
                )
            })
        });
        let names = |texts: &[super::files::Text], is_used: bool| {
            texts.iter().filter(|_| is_used).map(|one| one.name.clone()).collect()
        };
        Summary {
            format: "agoracle-project",
            version: 1,
            sources: names(&self.files.aspects, self.files.are_built),
            classpath: self.files.class_path.iter().map(|one| one.display().to_string()).collect(),
            jastadd: self
                .files
                .jastadd
                .as_ref()
                .filter(|_| self.files.are_built)
                .map(|jar| jar.display().to_string()),
            flags: if self.files.are_built { self.flags.words.clone() } else { Vec::new() },
            flags_from: self.flags.origin.clone().filter(|_| self.files.are_built),
            root: model.shape.start.name.to_string(),
            kinds: kinds.iter().map(|&kind| name(kind)).collect(),
            skipped_kinds: others.map(|kind| (name(kind), why(kind))).collect(),
            parser: names(&self.files.parsers, inputs.has_parser),
            narrowed: inputs.narrowed.clone(),
            tokens: tokens.collect(),
            names: texts(inputs.space.scalars.literal_names()),
            attributes: asked.iter().map(|&id| signature(id)).sorted().collect(),
            entries: self.entries().into_iter().map(signature).sorted().collect(),
            skipped_attributes: unasked
                .into_iter()
                .filter_map(|id| Some((signature(id), why_not(id)?)))
                .collect(),
            helper: model.classes.helps.clone(),
            samples: inputs.samples.len(),
            skipped_samples: inputs.refused.iter().cloned().collect(),
            caching: self.caching_note(),
            open: match () {
                () if least.is_none() => Some("no tree can be built".into()),
                () if asked.is_empty() => Some("there is no attribute to ask".into()),
                () => None,
            },
        }
    }
}
