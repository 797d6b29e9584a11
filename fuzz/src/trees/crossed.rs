//! Making two things refer to each other, which random changes seldom do.

use super::change::{Change, name_sites, with_names};
use super::{Choices, Space};
use agoracle_syntax::Tree;
use itertools::Itertools;

impl Space {
    /// Where an element of a list refers to itself, `a → a`, puts `a → b` and `b → a` in its place.
    pub fn crossed(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let in_lists = tree.nodes().filter(|&node| {
            let at = tree.position(node);
            at.is_some_and(|at| self.field(tree, at.parent, at.field).arity.is_list())
        });
        let repeating = in_lists.filter_map(|node| {
            let element = tree.subtree(node);
            let name = name_sites(&self.shape, &element).duplicates().next()?.clone();
            Some((node, element, name))
        });
        // The outermost is most likely to declare the name.
        let (node, element, name) = repeating.take(1 + choices.below(4) / 3).last()?;
        let used = name_sites(&self.shape, tree).cloned().collect_vec();
        let other = self.unused_names(&used).next()?;
        let sites = name_sites(&self.shape, &element).positions(|one| *one == name).collect_vec();
        let declaring = sites[if choices.one_in(4) { choices.below(sites.len()) } else { 0 }];
        let mut change = Change::of(&self.shape, tree);
        let halves = [(&name, &other), (&other, &name)].map(|(own, referred)| {
            let half = with_names(&self.shape, &element, |site, old| match () {
                () if site == declaring => own.clone(),
                () if *old == name => referred.clone(),
                () => old.clone(),
            });
            change.builder.copy(&half, Tree::ROOT)
        });
        change.replace(node, &halves);
        change.finish()
    }
}
