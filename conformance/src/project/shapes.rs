//! The trees that both sides of a comparison have.

use super::side::Side;
use super::{Project, tokens};
use agoracle_equivalence::Sampled;
use agoracle_equivalence::pairs::renumbered;
use agoracle_fuzz::trees::{Scalars, Space};
use agoracle_syntax::{Arity, Diagnostic, Element, Field, KindId, Shape, Sort, Tree};
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct Common {
    pub space: Space,
    /// For each side, its own numbers for the kinds of the space.
    pub kinds: [Vec<KindId>; 2],
    pub samples: Vec<Tree>,
    pub left_out: Sampled,
}

/// The shape of the trees that a side is given.
fn inputs(side: &Side) -> &Shape {
    side.project().map_or(side.shape(), |project| &project.inputs().space.shape)
}

/// Kinds are matched by their names, and fields by their order. For a project and its own
/// translation, strings are just what the project takes them for.
pub fn common(sides: &[Side; 2], is_translation: bool) -> Result<Common, Diagnostic> {
    let first = sides.iter().position(|side| side.project().is_none()).unwrap_or(0);
    let (base, other) = (inputs(&sides[first]), inputs(&sides[1 - first]));
    let twin = |kind: KindId| other.kind_named(&base.kind(kind).name);
    let mut lone: BTreeSet<&str> = BTreeSet::new();
    let mut shared = |ours: &Sort, theirs: &Sort| {
        let (both, only_ours): (Vec<KindId>, Vec<KindId>) = ours
            .kinds
            .iter()
            .partition(|&&kind| twin(kind).is_some_and(|twin| theirs.contains(twin)));
        let only_theirs =
            theirs.kinds.iter().filter(|&&kind| !both.iter().any(|&one| twin(one) == Some(kind)));
        lone.extend(only_ours.iter().map(|&kind| &*base.kind(kind).name));
        lone.extend(only_theirs.map(|&kind| &*other.kind(kind).name));
        Sort { name: ours.name.clone(), kinds: both }
    };
    let differ =
        |what: String| Diagnostic::plain(format!("the sides have different trees: {what}"));
    let mut shape = Shape { start: shared(&base.start, &other.start), ..base.clone() };
    if shape.start.kinds.is_empty() {
        return Err(differ(format!(
            "one root is {}, and the other {}",
            base.start.name, other.start.name
        )));
    }
    let (mut pending, mut seen) =
        (shape.start.kinds.clone(), BTreeSet::from_iter(shape.start.kinds.clone()));
    while let Some(kind) = pending.pop() {
        let theirs = &other.kind(twin(kind).expect("both sides have it")).fields;
        let ours = &mut shape.kinds[kind as usize].fields;
        // With the same names in another order, the sides would be given different trees.
        let names =
            |fields: &[Field]| fields.iter().map(|field| field.name.to_lowercase()).collect_vec();
        let is_shuffled = names(ours) != names(theirs)
            && names(ours).iter().sorted().eq(names(theirs).iter().sorted());
        if is_shuffled || !ours.iter().map(form).eq(theirs.iter().map(form)) {
            let spelt = |fields: &[Field]| {
                fields.iter().map(|field| format!("{}: {}", field.name, form(field))).join(", ")
            };
            let (name, mut both) = (&base.kind(kind).name, [spelt(ours), spelt(theirs)]);
            both.rotate_left(first);
            let problem = differ(format!(
                "`{name}` is ({}) on the left, but ({}) on the right",
                both[0], both[1]
            ));
            return Err(
                problem.with_help("to compare without that kind, `skip` it in agoracle.toml")
            );
        }
        for (field, theirs) in ours.iter_mut().zip(theirs) {
            field.arity =
                if theirs.arity == Arity::AtLeastOne { theirs.arity } else { field.arity };
            match (&mut field.element, &theirs.element) {
                (Element::Child(sort), Element::Child(other)) => {
                    *sort = shared(sort, other);
                    pending.extend(sort.kinds.iter().filter(|&&kind| seen.insert(kind)));
                }
                (name @ Element::Name, Element::Str) => *name = Element::Str,
                (text @ Element::Str, Element::Name) if is_translation => *text = Element::Name,
                _ => {}
            }
        }
    }

    let mut kinds = [
        base.kind_ids().collect_vec(),
        base.kind_ids().map(|kind| twin(kind).unwrap_or(0)).collect(),
    ];
    kinds.rotate_left(first);
    let projects = || (0..2).filter_map(|index| Some((sides[index].project()?, &kinds[index])));
    let names = projects()
        .flat_map(|(project, _)| tokens::literal_names(&project.settings, &project.files.code()))
        .collect_vec();
    let mut scalars = match &sides[first] {
        _ if let Some(project) = sides[1].project().filter(|_| is_translation) => {
            tokens::scalars(&project.settings, &project.files.code())
        }
        Side::Grammar(grammar) => Scalars::of_grammars_and(&[grammar], &names),
        Side::Project(_) => Scalars::new(&names, |_| true),
    };
    if let (Side::Grammar(grammar), false) = (&sides[first], is_translation) {
        scalars.widen(agoracle_fuzz::trees::Mentions::of(&[grammar]), |_| true);
    }
    let places = seen
        .iter()
        .flat_map(|&kind| (0..shape.kind(kind).fields.len()).map(move |index| (kind, index)));
    let pool = |(kind, index): (KindId, usize)| {
        let own = |(project, kinds): (&Project, &Vec<KindId>)| {
            project.inputs().space.scalars.token(kinds[kind as usize], index).cloned()
        };
        let mut pool = projects().filter_map(own).reduce(|mut pool, other| {
            pool.values = pool.values.into_iter().chain(other.values).unique().collect();
            pool
        })?;
        // What a specification says about numbers is worth trying too.
        if sides[first].project().is_none()
            && shape.kind(kind).fields[index].element == Element::Int
        {
            let fitting = scalars
                .ints
                .values
                .iter()
                .filter(|one| one.as_integer().is_some_and(|n| i32::try_from(n).is_ok()));
            pool.values = pool.values.iter().chain(fitting).unique().cloned().collect();
        }
        Some(((kind, index), pool))
    };
    let pools = places.filter_map(pool).collect();
    let samples = projects().flat_map(|(project, _)| {
        let back = |kind: KindId| shape.kind_named(&project.shape().kind(kind).name);
        let numbers = project.shape().kind_ids().map(|kind| back(kind).unwrap_or(0)).collect_vec();
        let trees = project.inputs().samples.iter().map(|sample| sample.editable());
        let known = trees.filter(|tree| {
            tree.nodes().all(|node| back(tree.kind(node)).is_some_and(|kind| seen.contains(&kind)))
        });
        known
            .map(|tree| renumbered(tree, &numbers))
            .filter(|tree| shape.input_misfit(tree).is_none())
            .collect_vec()
    });
    let samples = samples.unique().collect();
    let skipped = projects().flat_map(|(project, _)| {
        project.inputs().skipped.keys().map(|&kind| &*project.model.class(kind).name)
    });
    let mut left_out = Sampled::new();
    if seen
        .iter()
        .flat_map(|&kind| &shape.kind(kind).fields)
        .any(|field| field.element == Element::Name)
    {
        let which = "single letters and those above, though Java can tell any two apart";
        left_out.insert("names".into(), which.into());
    }
    let (lone, skipped) = (lone.iter().join(", "), skipped.unique().join(", "));
    let reasons =
        [("where only one side has it", lone), ("that `check` lists as skipped", skipped)];
    let reasons = reasons
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(why, names)| format!("none {why} ({names})"));
    left_out.extend(
        Some(reasons.collect_vec().join("; "))
            .filter(|all| !all.is_empty())
            .map(|all| ("kinds".into(), all)),
    );
    Ok(Common { space: Space::new(&shape, scalars.with_tokens(pools)), kinds, samples, left_out })
}

/// What must be alike in two fields.
fn form(field: &Field) -> &'static str {
    match (&field.element, field.arity) {
        (Element::Child(_), Arity::One) => "a child",
        (Element::Child(_), Arity::Optional) => "an optional child",
        (Element::Child(_), _) => "a list",
        (_, Arity::Many | Arity::AtLeastOne) => "a list of scalars",
        (Element::Bool, _) => "a Boolean",
        (Element::Int, _) => "an integer",
        (Element::Name | Element::Str, _) => "a string",
    }
}
