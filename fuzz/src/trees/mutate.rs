//! Random changes that keep what a tree has: they copy its subtrees and reuse its names, so that
//! references come to resolve and chains get long. They know nothing of any language.

use super::change::{Change, name_sites, scalars_in, with_names};
use super::{Choices, Space};
use agoracle_syntax::{Arity, Element, NodeId, Slot, Sort, Tree, Value};
use itertools::Itertools;

impl Space {
    /// One change, which may take a subtree from the donor. `None` if the one drawn did not fit.
    pub fn mutate(&self, tree: &Tree, donor: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        match choices.below(20) {
            0..=2 => self.rename_site(tree, choices),
            3 => self.link_sites(tree, choices),
            4 => self.change_scalar(tree, choices),
            5..=7 => self.insert(tree, donor, choices),
            8 => self.replace(tree, donor, choices),
            9 | 10 => self.extend_chain(tree, choices),
            11 | 12 => self.wrap(tree, donor, choices),
            13 => self.relocate(tree, choices),
            14 => self.remove(tree, choices),
            15 => self.with_twin(tree, choices),
            16 | 17 => self.repeat(tree, choices),
            _ => self.interpose(tree, donor, choices),
        }
    }

    /// With a second copy of one subtree.
    pub(super) fn with_twin(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = any_node(tree, choices);
        let twin = tree.subtree(node);
        match self.vacancy(tree, &twin, choices) {
            Some(vacancy) if !choices.one_in(4) => self.put(tree, vacancy, &twin),
            _ => {
                let fits = |&other: &NodeId| {
                    let is_apart = !tree.descendants(other).contains(&node)
                        && !tree.descendants(node).contains(&other);
                    is_apart && self.sort_at(tree, other).contains(tree.kind(node))
                };
                self.put_instead(
                    tree,
                    *choices.try_pick(&tree.nodes().filter(fits).collect_vec())?,
                    &twin,
                )
            }
        }
    }

    fn names(&self, tree: &Tree) -> Vec<Value> {
        name_sites(&self.shape, tree).cloned().collect()
    }

    /// The names that are neither literal nor among these.
    pub fn unused_names<'a>(&'a self, used: &'a [Value]) -> impl Iterator<Item = Value> {
        let numbers = self.scalars.literal_names().len()..;
        numbers.map(|number| self.scalars.name(number)).filter(|name| !used.contains(name))
    }

    /// Mostly a name that is in use.
    fn some_name(&self, used: &[Value], choices: &mut impl Choices) -> Value {
        let chosen = match choices.below(8) {
            0..=5 => choices.try_pick(used),
            6 => choices.try_pick(self.scalars.literal_names()),
            _ => None,
        };
        chosen.cloned().or_else(|| self.unused_names(used).next()).expect("names do not end")
    }

    fn rename_site(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let used = self.names(tree);
        let (site, new) = (choices.below(used.len().max(1)), self.some_name(&used, choices));
        (*used.get(site)? != new).then(|| self.with_name_at(tree, &[site], &new))
    }

    /// Gives two places a name of their own.
    fn link_sites(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let used = Some(self.names(tree)).filter(|used| used.len() > 1)?;
        let sites = [choices.below(used.len()), choices.below(used.len())];
        Some(self.with_name_at(tree, &sites, &self.unused_names(&used).next()?))
    }

    pub fn with_name_at(&self, tree: &Tree, sites: &[usize], new: &Value) -> Tree {
        with_names(&self.shape, tree, |at, old| if sites.contains(&at) { new } else { old }.clone())
    }

    /// Changes a lone scalar, or adds to, changes or shortens a list of them.
    fn change_scalar(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let fields = self.fields(tree).filter(|(_, _, field)| field.sort().is_none()).collect_vec();
        let &(node, index, field) = choices.try_pick(&fields)?;
        let mut items = scalars_in(&tree.slots(node)[index as usize]).to_vec();
        let at = choices.below(items.len().max(1));
        let new = match (&field.element, items.get(at).and_then(Value::as_integer)) {
            (Element::Name, _) => self.some_name(&self.names(tree), choices),
            _ if let Some(own) = self.scalars.token(tree.kind(node), index as usize) => {
                choices.try_pick(&own.values)?.clone()
            }
            (_, Some(old)) if choices.one_in(3) => Value::number(old + choices.below(7) - 3),
            (element, _) => choices.try_pick(&self.scalars.pool(element).values)?.clone(),
        };
        let mut change = Change::of(&self.shape, tree);
        *change.slot(node, index) = Slot::Value(if field.arity.is_list() {
            match if items.is_empty() { 0 } else { choices.below(4) } {
                0 | 1 => items.insert(choices.below(items.len() + 1), new),
                2 => items[at] = new,
                _ => drop(items.remove(at)),
            }
            Value::list(items)
        } else if field.is_optional_scalar() {
            Value::list((items.is_empty() || !choices.one_in(3)).then_some(new))
        } else {
            new
        });
        change.finish()
    }

    /// A small new tree of the sort, or a copy from this tree or the donor.
    fn material(
        &self,
        sort: &Sort,
        [tree, donor]: [&Tree; 2],
        choices: &mut impl Choices,
    ) -> Option<Tree> {
        let source = if choices.one_in(3) { donor } else { tree };
        let fitting = source.nodes().filter(|&node| sort.contains(source.kind(node))).collect_vec();
        let (piece, is_new) = match choices.try_pick(&fitting).filter(|_| choices.one_in(2)) {
            Some(&node) => (source.subtree(node), false),
            None => {
                let size = 1 + choices.below(5);
                (self.random_of(sort, choices, size)?, true)
            }
        };
        let used = self.names(tree);
        Some(with_names(&self.shape, &piece, |_, old| match is_new || choices.one_in(4) {
            true => self.some_name(&used, choices),
            false => old.clone(),
        }))
    }

    /// The lists of children, and the optional children that are absent.
    fn vacancies<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = (NodeId, u32, &'a Sort)> {
        self.fields(tree).filter_map(|(node, index, field)| {
            let is_empty = tree.slots(node)[index as usize].children().is_empty();
            Some((node, index, field.sort().filter(|_| field.arity.is_list() || is_empty)?))
        })
    }

    /// A node, a field and an index at which the piece could go.
    fn vacancy(&self, tree: &Tree, piece: &Tree, choices: &mut impl Choices) -> Option<Vacancy> {
        let fitting =
            self.vacancies(tree).filter(|(.., sort)| sort.contains(piece.kind(Tree::ROOT)));
        let &(node, field, _) = choices.try_pick(&fitting.collect_vec())?;
        Some(Vacancy::within(tree, node, field, choices))
    }

    fn put(&self, tree: &Tree, vacancy: Vacancy, piece: &Tree) -> Option<Tree> {
        let mut change = Change::of(&self.shape, tree);
        let new = change.builder.copy(piece, Tree::ROOT);
        change.splice(vacancy.node, vacancy.field, vacancy.index..vacancy.index, &[new]);
        change.finish()
    }

    fn put_instead(&self, tree: &Tree, old: NodeId, piece: &Tree) -> Option<Tree> {
        let mut change = Change::of(&self.shape, tree);
        let new = change.builder.copy(piece, Tree::ROOT);
        change.replace(old, &[new]);
        change.finish()
    }

    fn insert(&self, tree: &Tree, donor: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let &(node, field, sort) = choices.try_pick(&self.vacancies(tree).collect_vec())?;
        let piece = self.material(sort, [tree, donor], choices)?;
        self.put(tree, Vacancy::within(tree, node, field, choices), &piece)
    }

    fn replace(&self, tree: &Tree, donor: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = any_node(tree, choices);
        self.put_instead(
            tree,
            node,
            &self.material(self.sort_at(tree, node), [tree, donor], choices)?,
        )
    }

    fn list_element(&self, tree: &Tree, choices: &mut impl Choices) -> Option<NodeId> {
        let in_lists = tree.nodes().filter(|&node| {
            tree.position(node)
                .is_some_and(|at| self.field(tree, at.parent, at.field).arity.is_list())
        });
        choices.try_pick(&in_lists.collect_vec()).copied()
    }

    /// Follows an element of a list with up to three copies of it.
    fn repeat(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = self.list_element(tree, choices)?;
        let mut change = Change::of(&self.shape, tree);
        let copies =
            (0..2 + choices.below(3)).map(|_| change.builder.copy(tree, node)).collect_vec();
        change.replace(node, &copies);
        change.finish()
    }

    /// Gives one place a new name, and adds a piece that has both that name and the old one.
    fn interpose(&self, tree: &Tree, donor: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let used = self.names(tree);
        let (site, new) = (choices.below(used.len().max(1)), self.unused_names(&used).next()?);
        let &(node, field, sort) = choices.try_pick(&self.vacancies(tree).collect_vec())?;
        let mut piece = self.material(sort, [tree, donor], choices)?;
        let sites = name_sites(&self.shape, &piece).count().max(1);
        for name in [used.get(site)?, &new] {
            piece = self.with_name_at(&piece, &[choices.below(sites)], name);
        }
        let vacancy = Vacancy::within(tree, node, field, choices);
        self.put(&self.with_name_at(tree, &[site], &new), vacancy, &piece)
    }

    /// Where a subtree leads from one name to another, puts a copy beside it and a new name between
    /// them: `a → b` becomes `a → c` and `c → b`.
    fn extend_chain(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = self.list_element(tree, choices)?;
        let link = tree.subtree(node);
        let sites = Some(name_sites(&self.shape, &link).count()).filter(|&sites| sites > 1)?;
        let between = self.unused_names(&self.names(tree)).next()?;
        let mut change = Change::of(&self.shape, tree);
        let first = choices.below(sites);
        let second = (first + 1 + choices.below(sites - 1)) % sites;
        let halves = [first, second].map(|site| {
            change.builder.copy(&self.with_name_at(&link, &[site], &between), Tree::ROOT)
        });
        change.replace(node, &halves);
        change.finish()
    }

    /// Puts new material in place of a subtree, and the subtree somewhere inside that.
    fn wrap(&self, tree: &Tree, donor: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = any_node(tree, choices);
        let outer = self.material(self.sort_at(tree, node), [tree, donor], choices)?;
        let holders = self
            .fields(&outer)
            .filter(|(.., field)| field.sort().is_some_and(|sort| sort.contains(tree.kind(node))));
        let &(holder, field, _) = choices.try_pick(&holders.collect_vec())?;
        let held = outer.slots(holder)[field as usize].children().len();
        let mut change = Change::of(&self.shape, tree);
        let new = change.builder.copy(&outer, Tree::ROOT);
        change.splice(new + holder, field, 0..held * choices.below(2), &[node]);
        change.replace(node, &[new]);
        change.finish()
    }

    fn removable(&self, tree: &Tree, choices: &mut impl Choices) -> Option<NodeId> {
        let removable = tree.nodes().filter(|&node| {
            let at = tree.position(node);
            at.is_some_and(|at| self.field(tree, at.parent, at.field).arity != Arity::One)
        });
        choices.try_pick(&removable.collect_vec()).copied()
    }

    fn without(&self, tree: &Tree, node: NodeId) -> Option<Tree> {
        let mut change = Change::of(&self.shape, tree);
        change.replace(node, &[]);
        change.finish()
    }

    fn remove(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        self.without(tree, self.removable(tree, choices)?)
    }

    fn relocate(&self, tree: &Tree, choices: &mut impl Choices) -> Option<Tree> {
        let node = self.removable(tree, choices)?;
        let (rest, piece) = (self.without(tree, node)?, tree.subtree(node));
        self.put(&rest, self.vacancy(&rest, &piece, choices)?, &piece)
    }
}

#[derive(Clone, Copy)]
struct Vacancy {
    node: NodeId,
    field: u32,
    index: usize,
}

impl Vacancy {
    fn within(tree: &Tree, node: NodeId, field: u32, choices: &mut impl Choices) -> Vacancy {
        let length = tree.slots(node)[field as usize].children().len();
        Vacancy { node, field, index: choices.below(length + 1) }
    }
}

fn any_node(tree: &Tree, choices: &mut impl Choices) -> NodeId {
    choices.below(tree.nodes().len()) as NodeId
}
