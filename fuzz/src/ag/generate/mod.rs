//! Whole cases from bytes. Types direct every choice, so each grammar passes the checker.

mod aim;
mod chain;
mod declarations;
mod expr;
mod flow;
mod forms;
mod input;
mod monotone;
mod nodes;
mod operations;
mod outline;
mod schema;
mod script;
mod sizes;
mod style;
mod writer;

pub(crate) use aim::Aim;
pub(crate) use script::script;
pub use style::Style;

use crate::planted::{Crossing, Planted};
use crate::trees::Choices;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::features::{self, Feature, Features};
use agoracle_syntax::{Case, Limits, Outcome};
use arbitrary::Unstructured;
use chain::Link;
use input::Growth;
use itertools::Itertools;
use outline::Outline;
use std::sync::Arc;

/// So few that they clash. Trees draw on the same ones.
const NAMES: &[&str] = &["a", "b", "c"];
const STRINGS: &[&str] = &["", "a", "b", "ab", "é", "😀", "\u{ff5e}", "\"\n"];

/// One typed case in so many has a very deep tree.
const DEEP_ONE_IN: usize = 200;

/// A case that misses its aim is drawn again, with no threshold above the next of these.
const ATTEMPTS: [usize; 3] = [65_536, 64, 16];
/// A prime above the number of cells, so that neighbours in a campaign differ.
const CELL_STRIDE: u64 = 271;

/// Whether the generator can leave a feature out.
pub fn is_optional(feature: Feature) -> bool {
    use Feature::*;
    !matches!(feature, Core | UncachedCycles | Recovery | Sharing)
}

/// A generated grammar, from which any number of cases can be made.
pub struct Subject {
    pub grammar: Arc<Grammar>,
    features: Features,
    aim: Aim,
    growth: Growth,
    is_chain: bool,
}

impl Subject {
    pub fn generate(u: &mut Unstructured, allowed: &Features, style: Style) -> Subject {
        let made = match style {
            Style::Forms(is_internal) => {
                (0..4).find_map(|_| Subject::with_forms(u, allowed, is_internal))
            }
            _ => Subject::chained(u, allowed, style),
        };
        made.unwrap_or_else(|| Subject::typed(u, allowed))
    }

    /// `None` if its lowering needs a feature that is not allowed.
    fn with_forms(
        dice: &mut Unstructured,
        allowed: &Features,
        is_internal: bool,
    ) -> Option<Subject> {
        allowed.contains(&Feature::Errors).then_some(())?;
        let (text, top) = forms::write(dice, is_internal);
        let grammar = ag::from_text("forms", &text)
            .unwrap_or_else(|errors| panic!("a generated grammar is ill typed: {errors}"));
        let mut features = features::of_grammar(&grammar);
        features.is_subset(allowed).then_some(())?;
        features.insert(Feature::Errors);
        features.extend(allowed.get(&Feature::Edits).filter(|_| dice.percent(40)));
        let aim = Aim { attribute: grammar.attribute_named(&top), ..Aim::default() };
        Some(Subject {
            grammar: Arc::new(grammar),
            features,
            aim,
            growth: Growth::None,
            is_chain: false,
        })
    }

    /// `None` also if links that are allowed one by one need more when they are together.
    fn chained(dice: &mut Unstructured, allowed: &Features, style: Style) -> Option<Subject> {
        let links = || Link::within(allowed);
        let (mut aim, mut growth) = (Aim::default(), Growth::None);
        let chain = match style {
            Style::Typed | Style::Forms(_) => return None,
            Style::Listed(number, turn) => chain::listed(&links(), number, turn),
            Style::Crossed(number) => {
                let cells = Crossing::cells(allowed).map(|one| one.0).collect_vec();
                let at = (number % (1 << 40) * CELL_STRIDE).checked_rem(cells.len() as u64);
                aim.crossing = at.map_or(Crossing::default(), |at| cells[at as usize]);
                chain::crossing(dice, &links(), aim.crossing)
            }
            Style::Near => chain::near(dice, &links()),
            Style::Large => {
                (aim.is_large, growth) = (true, Growth::drawn(dice, allowed));
                chain::large(dice, &links(), growth)
            }
        };
        let (text, top) = chain::write(dice, &chain, allowed, aim.is_large);
        let grammar = ag::from_text("chain", &text)
            .unwrap_or_else(|errors| panic!("a generated grammar is ill typed: {errors}"));
        let mut features = features::of_grammar(&grammar);
        if !features.is_subset(allowed) {
            return None;
        }
        let has_edit = aim.crossing.edits() != Crossing::default();
        let edits = (has_edit || dice.percent(55)).then_some(Feature::Edits);
        features
            .extend(edits.into_iter().chain([Feature::Errors]).filter(|it| allowed.contains(it)));
        aim.attribute = grammar.attribute_named(&top);
        Some(Subject { grammar: Arc::new(grammar), features, aim, growth, is_chain: true })
    }

    /// It uses a random part of the allowed features, so that rare mixes occur.
    fn typed(u: &mut Unstructured, allowed: &Features) -> Subject {
        // Whether cycles are layered shows only in the equations. This ends with the bytes.
        loop {
            let subject = Subject::attempt(u, allowed);
            let is_layered =
                || features::of_grammar(&subject.grammar).contains(&Feature::LayeredCycles);
            if allowed.contains(&Feature::LayeredCycles) || !is_layered() {
                return subject;
            }
        }
    }

    fn attempt(dice: &mut Unstructured, allowed: &Features) -> Subject {
        let is_deep =
            allowed.contains(&Feature::DeepTrees) && dice.below(DEEP_ONE_IN) == DEEP_ONE_IN - 1;
        let chance = |feature: Feature| match feature {
            Feature::Core => 100,
            Feature::DeepTrees => 100 * usize::from(is_deep),
            Feature::Inherited => 70,
            _ if is_deep => 0,
            Feature::CollectionOrder => 100,
            Feature::Parameters | Feature::Errors | Feature::MixedCycles => 55,
            Feature::Uncached | Feature::Sets | Feature::Cycles | Feature::Circular => 35,
            Feature::Edits => 40,
            Feature::Collections | Feature::Grafts => 30,
            Feature::BigIntegers => 8,
            _ => 20,
        };
        let features = allowed.iter().copied().filter(|&one| dice.percent(chance(one))).collect();
        let outline = Outline::generate(dice, features, if is_deep { 1 } else { 5 });
        let module = declarations::module(dice, &outline);
        match ag::check(module) {
            Ok(grammar) => Subject {
                grammar: Arc::new(grammar),
                features: outline.features,
                aim: Aim::default(),
                growth: Growth::None,
                is_chain: false,
            },
            Err(errors) => panic!("a generated grammar is ill typed: {errors}"),
        }
    }

    /// A tree and a script for this grammar, if possible such that evaluation passes through what
    /// the grammar was made for.
    pub fn case(&self, dice: &mut Unstructured) -> Case {
        let space = input::space(&self.grammar.shape, &self.features);
        let mut attempt = |most| {
            let tree = input::tree(dice, &space, &self.features, &self.grammar, self.is_chain);
            let tree = self.growth.applied(dice, &space, tree, most);
            let script = script(dice, &space, &self.features, &self.grammar, &tree, self.aim);
            Case { grammar: self.grammar.clone(), tree, script }
        };
        let [early @ .., last] = ATTEMPTS;
        let hit = early.into_iter().map(&mut attempt).find(|case| self.is_hit(case));
        hit.unwrap_or_else(|| attempt(last))
    }

    fn is_hit(&self, case: &Case) -> bool {
        let is_aimed = self.aim.crossing != Crossing::default();
        if !is_aimed && !self.aim.is_large {
            return true;
        }
        let limits = Limits { steps: 60_000, ..Limits::SEARCH };
        Planted::sound(limits).observe(case).is_ok_and(|observed| {
            let is_open = observed.outcomes.iter().any(|one| matches!(one, Outcome::Limit(_)));
            !is_open && (!is_aimed || observed.crosses(self.aim.crossing))
        })
    }
}

/// A grammar, a tree and a script that use only the allowed features.
pub fn generate(u: &mut Unstructured, allowed: &Features) -> Case {
    let style = Style::drawn(u);
    generate_in(u, allowed, style)
}

pub fn generate_in(u: &mut Unstructured, allowed: &Features, style: Style) -> Case {
    // The tree and the script have bytes of their own, so a long grammar does not starve them.
    let share = if matches!(style, Style::Typed | Style::Forms(_)) {
        (u.len() / 4).min(1024)
    } else {
        u.len() / 4 * 3
    };
    let for_input = u.bytes(share).unwrap_or_default();
    Subject::generate(u, allowed, style).case(&mut Unstructured::new(for_input))
}
