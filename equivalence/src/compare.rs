//! The course of a comparison: search, confirm, and write down what was covered.

use crate::answer::Sign;
use crate::findings::{Compared, Findings};
use crate::pair::{Pair, Sampled};
use crate::search::{self, Both, Enumeration, OneSided, Searched, Target};
use crate::witness::{Counterexample, Witness};
use agoracle_fuzz::campaign::{Control, Plan, Workers};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Element, Value};

/// Looks for a tree on which the sides differ. An error is a side that cannot be asked.
pub fn compare(
    pair: &dyn Pair,
    subject: Compared,
    plan: &Plan,
    control: &Control,
) -> Result<(Findings, Option<Witness>), String> {
    compare_by(Enumeration::Lazy, pair, subject, plan, control)
}

pub fn compare_by(
    enumeration: Enumeration,
    pair: &dyn Pair,
    subject: Compared,
    plan: &Plan,
    control: &Control,
) -> Result<(Findings, Option<Witness>), String> {
    let workers = Workers::start(plan, control);
    workers.run(|| {
        let searched = search::search(&Both(pair), plan, enumeration, &workers)?;
        let interrupted = control.is_interrupted();
        let one_sided = one_sided(pair, &searched, control)?;
        let Searched { levels, is_all, random, solved, found } = searched;
        let confirm = |(piece, tree, asking)| Ok((piece, Witness::confirm(pair, tree, asking)?));
        let witness = found.map(confirm).transpose().map_err(|why: String| why)?;
        let findings = Findings {
            subject,
            shard: plan.shard,
            max_nodes: plan.max_nodes,
            levels,
            is_all,
            random,
            solved,
            counterexample: witness.as_ref().map(|(piece, witness)| (*piece, witness.shown(pair))),
            scalars: enumerated_scalars(pair.space()),
            sites: pair.sites(),
            sampled: Some(sampled(pair)),
            why_passed_over: pair.why_passed_over().into(),
            one_sided,
            cases: plan.cases,
            interrupted,
        };
        Ok((findings, witness.map(|(_, witness)| witness)))
    })
}

/// Where none differs, the simplest tree that was seen on which only one side ends.
fn one_sided(
    pair: &dyn Pair,
    searched: &Searched,
    control: &Control,
) -> Result<Option<Counterexample>, String> {
    if searched.found.is_some() {
        return Ok(None);
    }
    let enumerated = searched.levels.last().and_then(|level| level.one_sided.clone());
    let drawn = || {
        let OneSided { tree, asking, .. } = *searched.random.as_ref()?.one_sided.clone()?;
        let both = Both(pair);
        let mut examiner = both.examiner();
        let shrunk = pair.space().shrink(tree, |smaller| {
            !control.is_interrupted() && examiner.shows(smaller, asking, Sign::is_one_sided)
        });
        Some(OneSided::new(pair.space(), &shrunk, asking))
    };
    let shown = |one: Box<OneSided>| Ok(Witness::of_limit(pair, one.tree, one.asking)?.shown(pair));
    enumerated.or_else(drawn).map(shown).transpose()
}

/// The values that are tried, for the types of scalars that inputs have. Any other name is too.
fn enumerated_scalars(space: &Space) -> serde_json::Map<String, serde_json::Value> {
    let Some(tree) = space.random(&mut fastrand::Rng::with_seed(0), 0) else {
        return serde_json::Map::new();
    };
    let scope = Scope::of_tree(&space.shape, &tree);
    let pools: [(Element, &[Value]); 3] = [
        (Element::Int, space.scalars.ints.enumerated()),
        (Element::Str, space.scalars.strings.enumerated()),
        (Element::Name, space.scalars.literal_names()),
    ];
    let fields = space.input_kinds().into_iter().flat_map(|kind| {
        let fields = space.shape.kind(kind).fields.iter().enumerate();
        fields.map(move |(index, field)| (kind, field, space.scalars.token(kind, index)))
    });
    let (tokens, plain): (Vec<_>, Vec<_>) = fields.partition(|(.., own)| own.is_some());
    let used =
        pools.into_iter().filter(|(element, _)| plain.iter().any(|one| one.1.element == *element));
    let of_types = used.map(|(element, values)| (format!("{element:?}"), values));
    let of_tokens = tokens.into_iter().filter_map(|(kind, field, own)| {
        Some((format!("{}.{}", space.shape.kind(kind).name, field.name), own?.enumerated()))
    });
    let json = |values: &[Value]| values.iter().map(|value| scope.value_json(value)).collect();
    of_types.chain(of_tokens).map(|(what, values)| (what, json(values))).collect()
}

/// All that the search tries only some of, apart from sizes.
fn sampled(pair: &dyn Pair) -> Sampled {
    let space = pair.space();
    let mut sampled = Sampled::new();
    for (element, what) in [(Element::Int, "numbers"), (Element::Str, "strings")] {
        let which = "others than those above were tried in only some trees";
        sampled.extend(space.holds(&element).then(|| (what.into(), which.into())));
    }
    sampled.extend(pair.sampled());
    sampled
}
