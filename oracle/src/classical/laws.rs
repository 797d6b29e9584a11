//! The laws of classical grammars. Each takes what it judges as an argument, so that a test can
//! hand it something broken.

use super::classes::classes_by_passes;
use super::{Class, Knuth, Plans, Schemes, Translated, dependency_cycle};
use crate::{Check, Engine, Failure, Law, Reference, Run, Verdict, agreement, indexical};
use agoracle_analysis::classical::circularity::{self, Circularity};
use agoracle_analysis::classical::passes::{Passes, Sweep};
use agoracle_evaluator::treewalk::{IoGraphs, Tables, Treewalk};
use agoracle_syntax::classical::{Classical, Instance, Productions};
use agoracle_syntax::data::{Scope, term};
use agoracle_syntax::{Action, Case, Limits, NodeId, NodeRef, Outcome, Question, Tree};
use agoracle_translate::classical::iag;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

pub const SCHEDULES: Law = "every-schedule";
pub const TREEWALK: Law = "treewalk";
pub const SCHEMES: Law = "schemes";
pub const IAG: Law = "iag-translation";
pub const TEMPORAL_IAG: Law = "temporal-iag";
/// The same two, with the translation read by the denotational oracle and not by eduction.
pub const IAG_DENOTATION: Law = "iag-denotation";
pub const TEMPORAL_DENOTATION: Law = "temporal-denotation";
pub const ONCE: Law = "each-equation-once";
pub const PASSES: Law = "passes";
pub const HIERARCHY: Law = "class-hierarchy";
pub const CIRCULARITY: Law = "exact-circularity";

pub const LAWS: [Law; 11] = [
    SCHEDULES,
    TREEWALK,
    SCHEMES,
    IAG,
    TEMPORAL_IAG,
    IAG_DENOTATION,
    TEMPORAL_DENOTATION,
    ONCE,
    PASSES,
    HIERARCHY,
    CIRCULARITY,
];

/// The static analyses under judgement. The default is ours.
#[derive(Clone, Copy)]
pub struct Analyses {
    pub io_graphs: fn(&Productions) -> IoGraphs,
    pub tables: fn(&Productions, &IoGraphs, u64) -> Option<Tables>,
    pub circularity: fn(&Productions, u64) -> Circularity,
}

impl Default for Analyses {
    fn default() -> Self {
        Analyses {
            io_graphs: IoGraphs::of,
            tables: Tables::construct,
            circularity: circularity::test,
        }
    }
}

pub struct Judgement {
    pub checks: Vec<Check>,
    /// The oracle's outcomes.
    pub expected: Vec<Outcome>,
    pub classes: Vec<Class>,
}

/// Checks every law on a case. The exact test is held against its tree and against `trees`.
pub fn judge(
    classical: &Arc<Classical>,
    case: &Case,
    trees: &[Tree],
    analyses: Analyses,
    limits: Limits,
) -> Judgement {
    let budget = Limits::default().steps / 10;
    let grammar = Productions::of(classical);
    let (io, exact) = ((analyses.io_graphs)(&grammar), (analyses.circularity)(&grammar, budget));
    let mut schemes = Schemes::new(classical, limits).ok();
    let mut classes = classes_by_passes(&grammar);
    let is_absolute = io.circular_production(&grammar).is_none();
    classes.extend(is_absolute.then_some(Class::AbsolutelyNoncircular));
    classes.extend(matches!(exact, Circularity::Noncircular).then_some(Class::Noncircular));

    let mut verdicts = vec![
        (HIERARCHY, hierarchy(&classes, &exact, schemes.is_some())),
        (
            CIRCULARITY,
            exact_circularity(classical, &grammar, &exact, trees.iter().chain([&case.tree])),
        ),
    ];
    for class in [Class::MultiPass, Class::Alternating] {
        let count = Passes::of(&grammar).and_then(|passes| passes.count(class.sweeps()));
        let count =
            count.map(|count| if classes.contains(&Class::LAttributed) { 1 } else { count });
        verdicts.extend(
            count.map(|count| (PASSES, passes(classical, &case.tree, class.sweeps(), count))),
        );
    }

    let expected = Reference::new(limits).run(case).map(|run| run.outcomes);
    let expected = expected.unwrap_or_else(|failure| panic!("the oracle failed: {failure:?}"));
    let agrees =
        |engine: &mut dyn Engine| agreement(case, &expected, &engine.name(), &engine.run(case));
    for seed in 0..3 {
        verdicts
            .push((SCHEDULES, agrees(&mut Knuth { classical: classical.clone(), seed, limits })));
    }
    verdicts.extend(schemes.as_mut().map(|schemes| (SCHEMES, agrees(schemes))));
    if let Some(tables) = is_absolute.then(|| (analyses.tables)(&grammar, &io, budget)).flatten() {
        let treewalk = Treewalk::with_tables(classical, &grammar, &tables);
        verdicts.push((
            ONCE,
            each_equation_once(classical, &case.tree, &treewalk.schedule(&case.tree)),
        ));
        verdicts.push((
            TREEWALK,
            agrees(&mut Plans { classical: classical.clone(), treewalk, limits }),
        ));
    }
    if let Ok(translation) = iag::translate(classical, true).map_err(|problem| {
        verdicts.push((IAG, Verdict::Fails(problem.to_string())));
    }) {
        verdicts.extend(translation_agrees(classical, translation, case, &expected, limits));
    }
    let checks = verdicts.into_iter().map(|(law, verdict)| Check { law, verdict }).collect();
    Judgement { checks, expected, classes }
}

/// Tao's sections 6.1 and 6.2.2: a classical grammar equals its IAG, and one with `circular`
/// attributes equals its temporal IAG on each tree on which they all have values.
pub fn translation_agrees(
    classical: &Arc<Classical>,
    translation: iag::Translation,
    case: &Case,
    expected: &[Outcome],
    limits: Limits,
) -> [(Law, Verdict); 2] {
    let is_temporal = classical.attributes().any(|attr| classical.is_circular(attr));
    let [by_eduction, by_oracle] =
        if is_temporal { [TEMPORAL_IAG, TEMPORAL_DENOTATION] } else { [IAG, IAG_DENOTATION] };
    if is_temporal && (case.has_edits() || !converges(classical, &case.tree, limits)) {
        return [(by_eduction, Verdict::Open), (by_oracle, Verdict::Open)];
    }
    let runs = match Translated::new(classical, translation, limits) {
        Ok(mut engine) => {
            [engine.run(case), engine.on(&indexical::Reference).impatient().run(case)]
        }
        Err(problem) => [(); 2].map(|()| Err(Failure::Broken(problem.to_string()))),
    };
    let verdict =
        |name, run: &Result<Run, Failure>| match (agreement(case, expected, name, run), run) {
            // An attribute with no arm fails at once, also where all that has a value runs out.
            (Verdict::Holds, Ok(run)) if is_out_of_reach(&run.outcomes) => Verdict::Open,
            (verdict, _) => verdict,
        };
    [
        (by_eduction, verdict("the IAG translation", &runs[0])),
        (by_oracle, verdict("the IAG translation's denotation", &runs[1])),
    ]
}

fn is_out_of_reach(outcomes: &[Outcome]) -> bool {
    outcomes.iter().any(|one| matches!(one, Outcome::Limit(_)))
        && !outcomes.iter().any(|one| matches!(one, Outcome::Value(_)))
}

/// Whether every `circular` attribute has a value wherever it has an equation.
pub fn converges(classical: &Classical, tree: &Tree, limits: Limits) -> bool {
    let keys = classical.instances(tree).filter(|(instance, binding)| {
        classical.is_circular(instance.attr)
            && binding.arm.is_some()
            && !classical.is_copy(binding.equation)
    });
    let script = keys.map(|(instance, _)| ask(classical, instance)).collect();
    let case = Case { grammar: classical.grammar.clone(), tree: tree.clone(), script };
    let run = Reference::new(limits).run(&case);
    run.is_ok_and(|run| run.outcomes.iter().all(|one| matches!(one, Outcome::Value(_))))
}

pub fn ask(classical: &Classical, Instance { node, attr }: Instance) -> Action {
    let attr = classical.grammar.attribute(attr).name.clone();
    Action::Ask(Question { at: NodeRef::Input(node), attr, args: Vec::new() })
}

fn shown(classical: &Classical, tree: &Tree, Instance { node, attr }: Instance) -> String {
    let path = Scope::new(&classical.grammar, tree).path(&NodeRef::Input(node));
    format!("`{}` at {path}", classical.grammar.attribute(attr).name)
}

/// A schedule has each instance exactly once, and after all that it depends on.
pub fn each_equation_once(classical: &Classical, tree: &Tree, schedule: &[Instance]) -> Verdict {
    let shown = |instance| shown(classical, tree, instance);
    let mut pending: BTreeSet<Instance> = classical.instances(tree).map(|(one, _)| one).collect();
    for &instance in schedule {
        let reads = classical.binding(tree, instance).map(|binding| binding.reads(tree));
        if let Some(early) = reads.into_iter().flatten().find(|read| pending.contains(read)) {
            return Verdict::Fails(format!("{} is run before {}", shown(instance), shown(early)));
        }
        if !pending.remove(&instance) {
            return Verdict::Fails(format!("{} is run once too often", shown(instance)));
        }
    }
    match pending.first() {
        Some(&left) => Verdict::Fails(format!("{} is never run", shown(left))),
        None if schedule.is_empty() => Verdict::Open,
        None => Verdict::Holds,
    }
}

/// So many passes, going these ways in turn, evaluate every instance of a tree.
pub fn passes(classical: &Classical, tree: &Tree, sweeps: &[Sweep], count: usize) -> Verdict {
    let mut pending: BTreeSet<Instance> = classical.instances(tree).map(|(one, _)| one).collect();
    let by_owner = classical.instances(tree).into_group_map_by(|(_, binding)| binding.owner);
    for sweep in sweeps.iter().cycle().take(count) {
        // A pass is at a node before each of its children and after the last.
        let mut tour: Vec<(Option<NodeId>, bool)> =
            vec![(None, false), (Some(Tree::ROOT), true), (None, false)];
        while let Some((at, is_arriving)) = tour.pop() {
            let own = by_owner.get(&at).map_or(&[][..], Vec::as_slice);
            while let Some((ready, _)) = own.iter().find(|(instance, binding)| {
                pending.contains(instance)
                    && binding.reads(tree).iter().all(|read| !pending.contains(read))
            }) {
                pending.remove(ready);
            }
            let mut children = at
                .filter(|_| is_arriving)
                .into_iter()
                .flat_map(|node| tree.children(node))
                .collect_vec();
            if *sweep == Sweep::FromLeft {
                children.reverse();
            }
            tour.extend(children.into_iter().flat_map(|child| [(at, false), (Some(child), true)]));
        }
    }
    match pending.first() {
        Some(&left) => {
            Verdict::Fails(format!("{count} passes leave {}", shown(classical, tree, left)))
        }
        None => Verdict::Holds,
    }
}

/// Each class lies within the next; above all, absolutely noncircular implies noncircular. And the
/// schemes, whose argument selector is found apart from the i/o graphs, exist for just that class.
pub fn hierarchy(classes: &[Class], exact: &Circularity, has_schemes: bool) -> Verdict {
    let lacks = |class| match class {
        Class::Noncircular => matches!(exact, Circularity::Circular { .. }),
        _ => !classes.contains(&class),
    };
    let mut pairs = Class::ALL.into_iter().tuple_windows();
    if let Some((inner, outer)) =
        pairs.find(|&(inner, outer)| classes.contains(&inner) && lacks(outer))
    {
        return Verdict::Fails(format!(
            "the grammar is {}, but not {}",
            inner.name(),
            outer.name()
        ));
    }
    match has_schemes == classes.contains(&Class::AbsolutelyNoncircular) {
        true => Verdict::Holds,
        false => {
            Verdict::Fails("the i/o graphs and the argument selector disagree on a cycle".into())
        }
    }
}

/// The exact test agrees with the dependency graphs of trees: its witness has a cycle, and no tree
/// has one that is smaller than the witness, or at all if there is none.
pub fn exact_circularity<'a>(
    classical: &Classical,
    grammar: &Productions,
    exact: &Circularity,
    mut trees: impl Iterator<Item = &'a Tree>,
) -> Verdict {
    let shape = &classical.grammar.shape;
    let has_cycle = |tree: &Tree| dependency_cycle(classical, tree, |_| true).is_some();
    let least = match exact {
        Circularity::Unknown => return Verdict::Open,
        Circularity::Noncircular => usize::MAX,
        Circularity::Circular { witness, is_smallest } => match witness.to_tree(grammar, shape) {
            None => return Verdict::Open,
            Some(tree) if !has_cycle(&tree) || tree.size() as u64 != witness.size => {
                let (size, term) = (witness.size, term(shape, &tree));
                return Verdict::Fails(format!("{term} is no witness of size {size}"));
            }
            Some(tree) if *is_smallest => tree.size(),
            Some(_) => 0,
        },
    };
    match trees.find(|tree| tree.size() < least && has_cycle(tree)) {
        Some(tree) => {
            Verdict::Fails(format!("the exact test misses the cycle in {}", term(shape, tree)))
        }
        None => Verdict::Holds,
    }
}
