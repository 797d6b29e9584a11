//! The classes of a classical grammar, and why it is in no stricter one.

use super::Witness;
use agoracle_analysis::classical::circularity::{self, Circularity};
use agoracle_analysis::classical::passes::{Dependency, Passes, Sweep};
use agoracle_evaluator::treewalk::IoGraphs;
use agoracle_syntax::classical::{
    Classical, Definer, Direction, Occ, Production, Productions, find_cycle,
};
use agoracle_syntax::{Shape, Span};
use itertools::Itertools;
use std::collections::BTreeMap;

/// The strictest first. Each lies within the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    SAttributed,
    LAttributed,
    MultiPass,
    Alternating,
    AbsolutelyNoncircular,
    Noncircular,
}

impl Class {
    pub const ALL: [Class; 6] = [
        Class::SAttributed,
        Class::LAttributed,
        Class::MultiPass,
        Class::Alternating,
        Class::AbsolutelyNoncircular,
        Class::Noncircular,
    ];

    /// The stable spelling.
    pub fn name(self) -> &'static str {
        match self {
            Class::SAttributed => "s-attributed",
            Class::LAttributed => "l-attributed",
            Class::MultiPass => "multi-pass",
            Class::Alternating => "alternating",
            Class::AbsolutelyNoncircular => "absolutely-noncircular",
            Class::Noncircular => "noncircular",
        }
    }

    /// The ways in which the passes of this class go, in turn.
    pub fn sweeps(self) -> &'static [Sweep] {
        match self {
            Class::Alternating => &[Sweep::FromLeft, Sweep::FromRight],
            _ => &[Sweep::FromLeft],
        }
    }
}

#[derive(Debug)]
pub struct Reason {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Classification {
    pub classes: Vec<Class>,
    /// How many passes the strictest class takes, if it has a fixed number.
    pub passes: Option<usize>,
    /// The loosest class that is known not to hold, and why.
    pub stricter: Option<(Class, Reason)>,
    pub witness: Option<Witness>,
    /// The exact test ran out of steps, or its witness is too large to build.
    pub is_open: bool,
}

/// The exact test is run only where the cheap ones fail, and gets `budget` steps.
pub fn classify(classical: &Classical, budget: u64) -> Classification {
    let grammar = Productions::of(classical);
    let (shape, mut classes) = (&classical.grammar.shape, classes_by_passes(&grammar));
    let passes = classes.first().and_then(|class| Passes::of(&grammar)?.count(class.sweeps()));
    let Some(merged) = merged_cycle(shape, &grammar, &IoGraphs::of(&grammar)) else {
        classes.extend([Class::AbsolutelyNoncircular, Class::Noncircular]);
        let stricter = Class::ALL.into_iter().rfind(|class| !classes.contains(class));
        let stricter = stricter.and_then(|class| Some((class, why_not(shape, &grammar, class)?)));
        return Classification { classes, passes, stricter, witness: None, is_open: false };
    };
    let mut stricter = Some((Class::AbsolutelyNoncircular, merged));
    let (mut verdict, mut is_declared, mut is_open) =
        (circularity::test(&grammar, budget), false, false);
    if matches!(verdict, Circularity::Circular { .. })
        && classical.attributes().any(|attr| classical.is_circular(attr))
    {
        match circularity::test(&without_circular(classical, &grammar), budget) {
            undeclared @ Circularity::Circular { .. } => verdict = undeclared,
            other => (is_declared, is_open) = (true, matches!(other, Circularity::Unknown)),
        }
    }
    let mut witness = None;
    match verdict {
        Circularity::Noncircular => classes.push(Class::Noncircular),
        Circularity::Unknown => is_open = true,
        Circularity::Circular { witness: derivation, is_smallest } => {
            let tree = derivation.to_tree(&grammar, shape);
            witness = tree.map(|tree| Witness::new(classical, tree, is_smallest, is_declared));
            is_open |= witness.is_none();
            let span = witness.as_ref().map(|one| one.cycle[0].span.clone()).unwrap_or_default();
            let text = format!("a tree of size {} has a cycle", derivation.size);
            stricter = Some((Class::Noncircular, Reason { text, span }));
        }
    }
    Classification { classes, passes, stricter, witness, is_open }
}

/// Each of the first four classes that holds, by a test of its own.
pub(super) fn classes_by_passes(grammar: &Productions) -> Vec<Class> {
    let Some(passes) = Passes::of(grammar) else { return Vec::new() };
    let holds = |class: &Class| match class {
        Class::SAttributed => first_inherited(grammar).is_none(),
        Class::LAttributed => passes.backward().is_none(),
        _ => passes.count(class.sweeps()).is_some(),
    };
    Class::ALL[..4].iter().copied().filter(holds).collect()
}

/// The grammar in which `circular` attributes read nothing.
fn without_circular(classical: &Classical, grammar: &Productions) -> Productions {
    let mut cut = grammar.clone();
    for rule in cut.productions.iter_mut().flat_map(|production| &mut production.rules) {
        if matches!(rule.definer, Definer::Equation(attr, _) if classical.is_circular(attr)) {
            rule.uses.clear();
        }
    }
    cut
}

fn first_inherited(grammar: &Productions) -> Option<Reason> {
    let mut rules =
        grammar.productions.iter().flat_map(|p| p.rules.iter().map(move |rule| (p, rule)));
    rules.find_map(|(p, rule)| match (&rule.definer, grammar.slot(p, rule.target)) {
        (Definer::Equation(_, span), slot) if slot.direction == Direction::Inherited => {
            Some(Reason { text: format!("`{}` is inherited", slot.name), span: span.clone() })
        }
        _ => None,
    })
}

fn why_not(shape: &Shape, grammar: &Productions, class: Class) -> Option<Reason> {
    let passes = Passes::of(grammar)?;
    let (dependencies, consequence) = match class {
        Class::SAttributed => return first_inherited(grammar),
        Class::LAttributed => {
            (vec![passes.backward()?], "which a pass from the left comes to later")
        }
        Class::MultiPass => (
            passes.obstacle(class.sweeps())?,
            "which a pass from the left comes to later; yet the two depend on each \
             other, so they must share a pass",
        ),
        _ => (
            passes.obstacle(class.sweeps())?,
            "which no one pass can satisfy, from the left or from the right; yet these attributes \
             depend on each other, so they must share a pass",
        ),
    };
    let describe = |&Dependency { production, source, target }: &Dependency| {
        let p = &grammar.productions[production];
        let [source, target] = [source, target].map(|occ| grammar.as_written(shape, p, occ));
        format!("in {}, {target} needs {source}", grammar.kind_name(shape, p))
    };
    let text =
        format!("{}, {consequence}", dependencies.iter().dedup().map(describe).join(", and "));
    let Dependency { production, target, .. } = dependencies[0];
    Some(Reason { text, span: place_of(grammar, &grammar.productions[production], target) })
}

/// A cycle in an augmented dependency graph, which is what keeps a grammar from being absolutely
/// noncircular.
pub(super) fn merged_cycle(shape: &Shape, grammar: &Productions, io: &IoGraphs) -> Option<Reason> {
    let p = &grammar.productions[io.circular_production(grammar)?];
    let mut needs: BTreeMap<Occ, Vec<Occ>> = BTreeMap::new();
    io.augmented(p).for_each(|(used, user)| needs.entry(user).or_default().push(used));
    let cycle = find_cycle(&needs)?;
    let is_local = |occ: Occ| p.rules.iter().any(|rule| rule.target == occ);
    let mut links = cycle.iter().circular_tuple_windows().map(|(&user, &used)| {
        let verb = if is_local(user) { "needs" } else { "may need" };
        format!("{verb} {}", grammar.as_written(shape, p, used))
    });
    let first = grammar.as_written(shape, p, cycle[0]);
    let text = format!("in {}, {first} {}", grammar.kind_name(shape, p), links.join(", which "));
    let span = place_of(grammar, p, cycle.iter().copied().find(|&occ| is_local(occ))?);
    Some(Reason { text, span })
}

/// The equation that defines an occurrence, or that a list carries it to.
fn place_of(grammar: &Productions, p: &Production, target: Occ) -> Span {
    let span = |definer: &Definer| match definer {
        Definer::Equation(_, span) => Some(span.clone()),
        _ => None,
    };
    let own =
        p.rules.iter().find(|rule| rule.target == target).and_then(|rule| span(&rule.definer));
    let carried = || {
        let cells = grammar.symbol(p, target.position).productions.iter();
        let rules = cells.flat_map(|&cell| &grammar.productions[cell].rules);
        let mut readers = rules.filter(|rule| rule.uses.contains(&Occ { position: 0, ..target }));
        readers.find_map(|rule| span(&rule.definer))
    };
    own.or_else(carried).unwrap_or_default()
}
