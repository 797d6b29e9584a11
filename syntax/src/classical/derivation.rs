//! Parse trees of [`Productions`], and the smallest ones.

use super::{Form, Productions, Site};
use crate::{Arity, Element, Field, NodeId, Shape, Slot, Tree, TreeBuilder, Value};
use std::rc::Rc;

#[derive(Debug)]
pub struct Derivation {
    pub production: usize,
    pub children: Vec<Rc<Derivation>>,
    /// The size of the tree that this stands for.
    pub size: u64,
}

impl Derivation {
    /// Sharing lets a derivation stand for a tree that is too large to build.
    const LARGEST_TREE: u64 = 1_000_000;

    pub fn new(grammar: &Productions, production: usize, children: Vec<Rc<Self>>) -> Rc<Self> {
        let own = grammar.productions[production].weight;
        let size = children.iter().fold(own, |size, child| size.saturating_add(child.size));
        Rc::new(Derivation { production, children, size })
    }

    /// The tree of a derivation from the start symbol, with the plainest scalars.
    pub fn to_tree(&self, grammar: &Productions, shape: &Shape) -> Option<Tree> {
        (self.size <= Self::LARGEST_TREE).then(|| {
            let mut builder = TreeBuilder::default();
            let root = self.nodes(grammar, shape, &mut builder)[0];
            builder.finish(root)
        })
    }

    fn nodes(&self, grammar: &Productions, shape: &Shape, tree: &mut TreeBuilder) -> Vec<NodeId> {
        let below = |child: &Rc<Self>| {
            stacker::maybe_grow(64 << 10, 1 << 20, || child.nodes(grammar, shape, tree))
        };
        let children: Vec<Vec<NodeId>> = self.children.iter().map(below).collect();
        let Form::Node(Site::Kind(kind)) = grammar.productions[self.production].form else {
            return children.concat();
        };
        let mut children = children.into_iter();
        let slots = shape.kind(kind).fields.iter().map(|field| match plainest(field) {
            Some(value) => Slot::Value(value),
            None => {
                let nodes = children.next().expect("a production has a symbol for each field");
                match field.arity.is_list() {
                    true => Slot::Children(nodes.into()),
                    false => Slot::Child(nodes.first().copied()),
                }
            }
        });
        vec![tree.add(kind, slots)]
    }
}

/// A tree of the shape, from one whose nodes have only the fields that hold children.
pub fn with_plainest_scalars(shape: &Shape, bare: &Tree) -> Tree {
    let mut builder = TreeBuilder::default();
    for node in bare.nodes() {
        let mut children = bare.slots(node).iter().cloned();
        let fields = shape.kind(bare.kind(node)).fields.iter();
        let slots =
            fields.filter_map(|field| plainest(field).map(Slot::Value).or_else(|| children.next()));
        builder.add(bare.kind(node), slots);
    }
    builder.finish(Tree::ROOT)
}

fn plainest(field: &Field) -> Option<Value> {
    let scalar = match field.element {
        Element::Child(_) => return None,
        Element::Bool => Value::Bool(false),
        Element::Int => Value::number(0),
        Element::Str | Element::Name => Value::text("a"),
    };
    Some(match field.arity {
        Arity::Many => Value::list([]),
        Arity::AtLeastOne => Value::list([scalar]),
        Arity::One | Arity::Optional => scalar,
    })
}

/// For each nonterminal, its smallest derivation and its smallest surroundings.
pub struct Smallest<'a> {
    grammar: &'a Productions,
    below: Vec<Option<Rc<Derivation>>>,
    above: Vec<Option<Above>>,
}

#[derive(Clone, Copy)]
struct Above {
    size: u64,
    /// The production and position that the nonterminal hangs at; none for the start symbol.
    hook: Option<(usize, usize)>,
}

impl<'a> Smallest<'a> {
    pub fn new(grammar: &'a Productions) -> Self {
        let count = grammar.nonterminals.len();
        let mut this = Smallest { grammar, below: vec![None; count], above: Vec::new() };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (p, production) in grammar.productions.iter().enumerate().rev() {
                if let Some(new) = this.with_production(p)
                    && this.below[production.left()].as_ref().is_none_or(|old| new.size < old.size)
                {
                    this.below[production.left()] = Some(new);
                    changed = true;
                }
            }
        }
        this.through(|_, _| true)
    }

    /// The same, with surroundings whose way down takes only these productions and positions.
    pub fn through(&self, allowed: impl Fn(usize, usize) -> bool) -> Self {
        let mut above = vec![None; self.below.len()];
        above[0] = Some(Above { size: 0, hook: None });
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (p, production) in self.grammar.productions.iter().enumerate() {
                let Some((outer, whole)) = above[production.left()].zip(self.with_production(p))
                else {
                    continue;
                };
                for (position, symbol) in production.right().filter(|&(k, _)| allowed(p, k)) {
                    let beside = whole.size - whole.children[position - 1].size;
                    let size = outer.size.saturating_add(beside);
                    if above[symbol].is_none_or(|old: Above| size < old.size) {
                        above[symbol] = Some(Above { size, hook: Some((p, position)) });
                        changed = true;
                    }
                }
            }
        }
        Smallest { grammar: self.grammar, below: self.below.clone(), above }
    }

    /// The smallest derivation that starts with this production.
    pub fn with_production(&self, p: usize) -> Option<Rc<Derivation>> {
        let right = self.grammar.productions[p].right();
        let children = right.map(|(_, symbol)| self.below[symbol].clone());
        Some(Derivation::new(self.grammar, p, children.collect::<Option<_>>()?))
    }

    /// The smallest derivation that starts with this production and has `child` at a position.
    pub fn with_child(
        &self,
        p: usize,
        position: usize,
        child: Rc<Derivation>,
    ) -> Option<Rc<Derivation>> {
        let mut children = self.with_production(p)?.children.clone();
        children[position - 1] = child;
        Some(Derivation::new(self.grammar, p, children))
    }

    /// The smallest derivation from the start symbol that has this one inside.
    pub fn around(&self, mut inner: Rc<Derivation>) -> Option<Rc<Derivation>> {
        let left = |inner: &Derivation| self.grammar.productions[inner.production].left();
        while let Some((p, position)) = self.above[left(&inner)]?.hook {
            inner = self.with_child(p, position, inner)?;
        }
        Some(inner)
    }
}
