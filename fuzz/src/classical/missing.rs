//! Missing equations: an attribute is read at a node where none of its arms applies.
//!
//! A condition may guard such a read, so a gap counts only when evaluation falls into it. That also
//! works for a grammar that is not classical.

use super::smallest_trees;
use crate::trees::Space;
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_syntax::ag::{
    self, Arm, AttrId, Definition, Expr, ExprKind, Grammar, Primitive, Selector,
};
use agoracle_syntax::classical::{
    Classical, Direction, Form, Instance, Productions, Site, Smallest, Target,
};
use agoracle_syntax::{ErrorCode, KindId, Limits, NodeRef, Outcome, Question, Tree, Type, Value};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// How many trees are tried: aimed at a gap, the smallest of all, and random.
const AIMED: usize = 3_000;
const SMALLEST: usize = 500;
const RANDOM: usize = 200;
/// Each costs a whole budget, so the search ends after so many.
const MOST_LIMITS: usize = 200;
/// No grammar's own `fail` is likely to start so.
const MARK: &str = "\0gap ";

/// An attribute, and a kind that lacks an arm for it. For an `inh` that is the kind of a root.
pub type Gap = (AttrId, KindId);

#[derive(Default)]
pub struct Missing {
    /// Each with the smallest tree tried in which it is needed, and the instance that needs it.
    pub needed: BTreeMap<Gap, (Tree, Instance)>,
    /// In a classical grammar: those that an equation mentions, but that no evaluation reached.
    pub guarded: BTreeMap<Gap, (Tree, Instance)>,
    /// How many trees were evaluated.
    pub trees: usize,
}

pub fn missing_equations(
    grammar: &Grammar,
    classical: Option<&Classical>,
    limits: Limits,
) -> Missing {
    let program = Program::new(Arc::new(marked(grammar)));
    let mut evaluator = Evaluator::new(&program, limits);
    let (mut missing, mut limited) = (Missing::default(), 0);
    for tree in candidates(grammar) {
        evaluator.load(&tree);
        let attrs = 0..grammar.attributes.len() as AttrId;
        let defined = attrs.flat_map(|attr| {
            grammar.nodes_defining(attr, &tree).into_iter().map(move |node| Instance { node, attr })
        });
        let defined: BTreeSet<Instance> = defined.collect();
        for &reader in defined.iter().filter(|one| grammar.attribute(one.attr).params.is_empty()) {
            let (at, attr) =
                (NodeRef::Input(reader.node), grammar.attribute(reader.attr).name.clone());
            match evaluator.ask(&Question { at, attr, args: Vec::new() }) {
                Outcome::Error(ErrorCode::Fail, message) if let Some(gap) = gap_in(&message) => {
                    missing.needed.entry(gap).or_insert_with(|| (tree.clone(), reader));
                }
                Outcome::Limit(_) => limited += 1,
                _ => {}
            }
        }
        for (gap, reader) in classical.iter().flat_map(|one| mentioned(one, &tree, &defined)) {
            missing.guarded.entry(gap).or_insert_with(|| (tree.clone(), reader));
        }
        missing.trees += 1;
        if limited > MOST_LIMITS {
            break;
        }
    }
    missing.guarded.retain(|gap, _| !missing.needed.contains_key(gap));
    missing
}

/// The grammar with a last arm for each attribute and kind, which fails and says which they are.
fn marked(grammar: &Grammar) -> Grammar {
    let mut marked = ag::check(grammar.module.clone()).expect("it has been checked before");
    for (attr, attribute) in marked.attributes.iter_mut().enumerate() {
        let Definition::Arms(arms) = &mut attribute.definition else { continue };
        arms.extend(grammar.shape.kind_ids().map(|kind| {
            let expr = |kind, ty| Expr { kind, ty, span: Default::default() };
            let message =
                expr(ExprKind::Constant(Value::text(format!("{MARK}{attr} {kind}"))), Type::Str);
            let body = expr(ExprKind::Apply(Primitive::Fail, vec![message]), Type::Never);
            Arm {
                selectors: vec![Selector::Kind(kind)],
                index: None,
                body,
                span: Default::default(),
            }
        }));
    }
    marked
}

fn gap_in(message: &str) -> Option<Gap> {
    let (attr, kind) = message.strip_prefix(MARK)?.split_once(' ')?;
    attr.parse().ok().zip(kind.parse().ok())
}

/// The gaps that the equations of a tree depend on, whatever their conditions say.
fn mentioned(
    classical: &Classical,
    tree: &Tree,
    defined: &BTreeSet<Instance>,
) -> Vec<(Gap, Instance)> {
    let readers = classical.instances(tree).filter(|(reader, _)| defined.contains(reader));
    let reads = readers.flat_map(|(reader, binding)| {
        binding.reads(tree).into_iter().map(move |read| (read, reader))
    });
    let gaps = reads.filter(|(read, _)| !defined.contains(read)).map(|(read, reader)| {
        let copies = classical.direction(read.attr) == Direction::Inherited
            && is_copied(classical.arms(read.attr));
        ((read.attr, tree.kind(if copies { Tree::ROOT } else { read.node })), reader)
    });
    gaps.collect()
}

fn is_copied(arms: &[Arm]) -> bool {
    arms.iter().any(|arm| arm.selectors.contains(&Selector::AnyChild))
}

fn arms(grammar: &Grammar, attr: AttrId) -> &[Arm] {
    match &grammar.attribute(attr).definition {
        Definition::Arms(arms) => arms,
        Definition::Collection(_) => &[],
    }
}

/// In order of size.
fn candidates(grammar: &Grammar) -> Vec<Tree> {
    let space = Space::of_grammars(&[grammar]);
    let mut choices = fastrand::Rng::with_seed(0);
    let random = (0..RANDOM).filter_map(|number| space.random(&mut choices, 5 + number % 20));
    let smallest = smallest_trees(&space).take(SMALLEST);
    let all = aimed(grammar).into_iter().chain(smallest).chain(random);
    all.unique().sorted_by_key(Tree::size).collect()
}

/// For each attribute that a kind's arms mention, the smallest trees in which that kind, or one
/// of its children, has no arm for it.
fn aimed(grammar: &Grammar) -> Vec<Tree> {
    let (shape, skeleton) = (&grammar.shape, Productions::of_shape(&grammar.shape));
    let (smallest, mentions) = (Smallest::new(&skeleton), mentions(grammar));
    let mut derivations = Vec::new();
    for attr in 0..grammar.attributes.len() as AttrId {
        let selectors: std::collections::HashSet<Selector> =
            arms(grammar, attr).iter().flat_map(|arm| arm.selectors.clone()).collect();
        let has_arm = |p: usize, position: usize| match skeleton.owner(
            shape,
            &skeleton.productions[p],
            position,
        ) {
            Some((Site::Kind(kind), Target::Own)) => selectors.contains(&Selector::Kind(kind)),
            Some((Site::Kind(kind), Target::Child(field))) => {
                selectors.contains(&Selector::Field(kind, field))
            }
            _ => false,
        };
        let is_inherited = selectors.contains(&Selector::AnyChild);
        let surroundings = smallest.through(|p, position| !is_inherited || !has_arm(p, position));
        for (p, production) in skeleton.productions.iter().enumerate() {
            let Form::Node(Site::Kind(kind)) = production.form else { continue };
            if !mentions.contains(&(kind, attr)) {
                continue;
            }
            let mut inner = Vec::from_iter(smallest.with_production(p));
            for (position, symbol) in production.right() {
                let cell = skeleton.nonterminals[symbol].productions.iter().copied();
                let cell = cell.clone().find(|&q| skeleton.productions[q].form == Form::One);
                let sort = cell.map_or(symbol, |one| skeleton.productions[one].symbols[1]);
                let lacking =
                    skeleton.nonterminals[sort].productions.iter().filter(|&&q| !has_arm(q, 0));
                inner.extend(lacking.take(if is_inherited { 1 } else { usize::MAX }).filter_map(
                    |&q| {
                        let child = smallest.with_production(q)?;
                        let child = cell.map_or(Some(child.clone()), |one| {
                            smallest.with_child(one, 1, child)
                        })?;
                        smallest.with_child(p, position, child)
                    },
                ));
            }
            derivations.extend(inner.into_iter().filter_map(|one| surroundings.around(one)));
        }
    }
    derivations.sort_by_key(|derivation| derivation.size);
    let trees = derivations
        .iter()
        .filter(|one| one.size <= 1_000)
        .filter_map(|one| one.to_tree(&skeleton, shape));
    trees.unique().take(AIMED).collect()
}

/// Each kind with the attributes that are read where it is `self`.
fn mentions(grammar: &Grammar) -> BTreeSet<(KindId, AttrId)> {
    let mut mentions = BTreeSet::new();
    for arm in (0..grammar.attributes.len() as AttrId).flat_map(|attr| arms(grammar, attr)) {
        let kinds = arm.selectors.iter().filter_map(|selector| match *selector {
            Selector::Kind(kind) | Selector::Field(kind, _) | Selector::Graft(kind, _) => {
                Some(kind)
            }
            Selector::AnyChild => None,
        });
        let mut pending = vec![&arm.body];
        while let Some(expr) = pending.pop() {
            if let ExprKind::Attribute(_, read, _) = expr.kind {
                mentions.extend(kinds.clone().map(|kind| (kind, read)));
            }
            pending.extend(expr.operands());
        }
    }
    mentions
}
