//! What the search needs to know about the two things that it compares.

use crate::answer::{Answers, Asking, Sign};
use crate::watch::{Site, Watcher};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Limits, NodeId, Tree};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

/// What a search tries only some of, such as `times`, with a phrase that says which it tries.
pub type Sampled = BTreeMap<String, String>;

/// What the user asked to compare.
#[derive(Clone, Debug)]
pub struct Request {
    /// The attribute on the left and on the right, each `NAME` or `NAME(ARGS)`.
    pub attr: Option<[String; 2]>,
    /// A Boolean attribute that must hold at the root.
    pub assume: Option<String>,
    pub limits: Limits,
}

/// Two sides that answer questions about the same trees.
pub trait Pair: Sync {
    fn space(&self) -> &Space;

    /// Asks both sides about the tree. An error ends the search.
    fn answers(&self, tree: &Tree, using: Using, asking: Asking) -> Result<Answers, String>;

    /// As [`answers`](Self::answers), perhaps only to the simplest questions that show a sign.
    fn answers_showing(
        &self,
        tree: &Tree,
        using: Using,
        asking: Asking,
        _is_wanted: fn(&Sign) -> bool,
    ) -> Result<Answers, String> {
        self.answers(tree, using, asking)
    }

    /// Whether there are questions besides the [listed](Asking::Listed) ones.
    fn has_more_questions(&self) -> bool {
        false
    }

    /// What the questions leave out. The search knows by itself about sizes and scalars.
    fn sampled(&self) -> Sampled {
        Sampled::new()
    }

    /// Inputs of the user's own, which the search tries and changes.
    fn samples(&self) -> &[Tree] {
        &[]
    }

    /// A compiled project has no oracle. It is run again instead, in a fresh JVM.
    fn is_confirmed_by_the_oracle(&self) -> bool {
        true
    }

    /// Why some trees are given no answers at all.
    fn why_passed_over(&self) -> &'static str {
        "there is nothing to ask about them"
    }

    /// The tree as source text, with the bytes that the node takes if they are known.
    fn source(&self, tree: &Tree, node: NodeId) -> Option<(String, Option<Range<usize>>)>;

    /// For printing the outcomes of side 0 or 1.
    fn scope<'a>(&'a self, _side: usize, tree: &'a Tree) -> Scope<'a> {
        Scope::of_tree(&self.space().shape, tree)
    }

    /// The tree as side 0 or 1 numbers its kinds.
    fn input<'a>(&self, _side: usize, tree: &'a Tree) -> Cow<'a, Tree> {
        Cow::Borrowed(tree)
    }

    /// For one thread, if the sides can be watched as they run.
    fn watcher(&self) -> Option<Box<dyn Watcher + '_>> {
        None
    }

    /// The arms and branches that a watcher can see being reached.
    fn sites(&self) -> Vec<Site> {
        Vec::new()
    }
}

/// Searches use the fast engine. The oracle confirms what they find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Using {
    Fast,
    Oracle,
}
