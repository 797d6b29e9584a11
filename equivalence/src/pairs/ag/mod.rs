//! The pair of two `.ag` grammars, or of one and a program from outside.

mod alone;
mod arguments;
mod built;
mod grammars;
mod machine;
mod narrow;
mod outside;
mod reach;
mod shapes;
mod watcher;

pub(crate) use alone::Alone;
pub use grammars::Grammars;
pub(crate) use grammars::assumption;
pub use machine::for_the_oracle;
pub(crate) use machine::{Machine, Side, features};
pub(crate) use reach::Reach;
pub use shapes::renumbered;

use crate::answer::{Answers, Asking, Sign};
use crate::pair::{Pair, Sampled, Using};
use crate::watch::{Site, Watcher};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::indexical::printer;
use agoracle_syntax::{Element, NodeId, Tree};
use grammars::SIDES;
use itertools::Itertools;
use std::borrow::Cow;
use std::ops::Range;
use watcher::Machines;

impl Pair for Grammars {
    fn space(&self) -> &Space {
        &self.space
    }

    fn answers(&self, tree: &Tree, using: Using, asking: Asking) -> Result<Answers, String> {
        self.answers_to(tree, &self.questions(tree, asking).all, using)
    }

    fn answers_showing(
        &self,
        tree: &Tree,
        using: Using,
        asking: Asking,
        is_wanted: fn(&Sign) -> bool,
    ) -> Result<Answers, String> {
        self.answers_to(tree, &narrow::questions(self, tree, asking, is_wanted), using)
    }

    fn has_more_questions(&self) -> bool {
        self.arguments.are_sampled(&self.space)
    }

    fn sampled(&self) -> Sampled {
        let grammars = [0, 1].map(|side| &*self.side(side).grammar);
        let arguments = self.arguments.sampled(&self.space, &grammars);
        let unspellable = self.space.scalars.unspellable_names();
        let names = unspellable.map(|name| printer().value_text(&name)).join(", ");
        let names = (self.space.holds(&Element::Name) && !names.is_empty())
            .then(|| format!("no tree had {names}, which no source text can hold"));
        let kinds = self.extension.as_ref().map(|(side, kinds)| {
            format!(
                "only the trees that both have, and none where the {} side adds {kinds}",
                SIDES[*side]
            )
        });
        let all = [("arguments", arguments), ("kinds", kinds), ("names", names)];
        all.into_iter().filter_map(|(what, which)| Some((what.into(), which?))).collect()
    }

    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)> {
        self.sides.iter().find_map(|side| {
            let printed = side.grammar.concrete.print(&side.grammar.shape, &side.input(tree))?;
            Some((printed.text, printed.ranges.get(node as usize).cloned()))
        })
    }

    fn scope<'a>(&'a self, side: usize, tree: &'a Tree) -> Scope<'a> {
        Scope::new(&self.side(side).grammar, tree)
    }

    fn input<'a>(&self, side: usize, tree: &'a Tree) -> Cow<'a, Tree> {
        self.side(side).input(tree)
    }

    fn watcher(&self) -> Option<Box<dyn Watcher + '_>> {
        Some(Box::new(Machines::new(self)))
    }

    fn sites(&self) -> Vec<Site> {
        self.sides.iter().zip(SIDES).flat_map(|(side, name)| side.sites(name)).collect()
    }
}
