//! Whole cases from bytes. Types direct every choice, so each grammar passes the checker.

mod declarations;
mod expr;
mod flow;
mod input;
mod monotone;
mod nodes;
mod operations;
mod outline;
mod schema;
mod script;
mod writer;

pub(crate) use script::script;

use crate::trees::Choices;
use agoracle_syntax::Case;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::features::{self, Feature, Features};
use arbitrary::Unstructured;
use outline::Outline;
use std::sync::Arc;

/// So few that they clash. Trees draw on the same ones.
const NAMES: &[&str] = &["a", "b", "c"];
const STRINGS: &[&str] = &["", "a", "b", "ab", "é", "😀", "\u{ff5e}", "\"\n"];

/// One case in so many has a very deep tree.
const DEEP_ONE_IN: usize = 500;

/// Whether the generator can leave a feature out.
pub fn is_optional(feature: Feature) -> bool {
    use Feature::*;
    !matches!(feature, Core | UncachedCycles | Recovery | Sharing)
}

/// A generated grammar, from which any number of cases can be made.
pub struct Subject {
    pub grammar: Arc<Grammar>,
    features: Features,
}

impl Subject {
    /// It uses a random part of the allowed features, so that rare mixes occur.
    pub fn generate(u: &mut Unstructured, allowed: &Features) -> Subject {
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
            Feature::Collections | Feature::Grafts | Feature::Edits => 30,
            Feature::BigIntegers => 8,
            _ => 20,
        };
        let features = allowed.iter().copied().filter(|&one| dice.percent(chance(one))).collect();
        let outline = Outline::generate(dice, features, if is_deep { 1 } else { 5 });
        let module = declarations::module(dice, &outline);
        match ag::check(module) {
            Ok(grammar) => Subject { grammar: Arc::new(grammar), features: outline.features },
            Err(errors) => panic!("a generated grammar is ill typed: {errors}"),
        }
    }

    /// A tree and a script for this grammar.
    pub fn case(&self, dice: &mut Unstructured) -> Case {
        let space = input::space(&self.grammar.shape, &self.features);
        let tree = input::tree(dice, &space, &self.features, &self.grammar);
        let script = script::script(dice, &space, &self.features, &self.grammar, &tree);
        Case { grammar: self.grammar.clone(), tree, script }
    }
}

/// A grammar, a tree and a script that use only the allowed features.
pub fn generate(u: &mut Unstructured, allowed: &Features) -> Case {
    // The tree and the script have bytes of their own, so a long grammar does not starve them.
    let share = (u.len() / 4).min(512);
    let for_input = u.bytes(share).unwrap_or_default();
    Subject::generate(u, allowed).case(&mut Unstructured::new(for_input))
}
