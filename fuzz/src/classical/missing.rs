//! Missing equations: an attribute is read at a node where none of its arms applies.
//!
//! A condition may guard such a read, so a gap counts only when evaluation falls into it. That also
//! works for a grammar that is not classical.

use agoracle_syntax::ag::{
    self, Arm, AttrId, Definition, DoubtfulRead, Expr, ExprKind, Grammar, Primitive, Selector,
};
use agoracle_syntax::classical::{
    Classical, Direction, Form, Instance, Productions, Site, Smallest, Target,
};
use agoracle_syntax::{KindId, Symbol, Tree, Type, Value};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// How many trees are aimed at the gaps, besides one for each kind.
const AIMED: usize = 3_000;
/// No grammar's own `fail` is likely to start so.
const MARK: &str = "\0gap ";

/// An attribute, and a kind that lacks an arm for it. For an `inh` that is the kind of a root.
pub type Gap = (AttrId, KindId);

/// Whether each attribute has an arm for each kind, so that there is no gap to fall into.
pub(super) fn has_every_arm(grammar: &Grammar) -> bool {
    (0..grammar.attributes.len() as AttrId).all(|attr| {
        let selectors = arms(grammar, attr).iter().flat_map(|arm| &arm.selectors);
        let kinds = selectors.filter(|selector| matches!(selector, Selector::Kind(_)));
        kinds.unique().count() == grammar.shape.kinds.len()
    })
}

/// The grammar with a last arm for each attribute and kind, which fails and says which they are.
pub(super) fn marked(grammar: &Grammar) -> Grammar {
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

pub(super) fn gap_in(message: &str) -> Option<Gap> {
    let (attr, kind) = message.strip_prefix(MARK)?.split_once(' ')?;
    attr.parse().ok().zip(kind.parse().ok())
}

/// The gaps that the equations of a tree depend on, whatever their conditions say.
pub(super) fn mentioned(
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

/// What a node may lack.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Read {
    Attribute(AttrId),
    Field(Symbol),
}

/// The smallest tree with each kind. For each attribute or field that a kind's arms read, also the
/// smallest trees in which that kind, or one of its children, lacks it.
pub(super) fn aimed(grammar: &Grammar, doubtful: &[DoubtfulRead]) -> Vec<Tree> {
    let (shape, skeleton) = (&grammar.shape, Productions::of_shape(&grammar.shape));
    let smallest = Smallest::new(&skeleton);
    let kind_of = |p: usize| match skeleton.productions[p].form {
        Form::Node(Site::Kind(kind)) => Some(kind),
        _ => None,
    };
    let productions = || (0..skeleton.productions.len()).filter_map(|p| Some((p, kind_of(p)?)));
    let mut derivations = Vec::new();
    for (read, readers) in mentions(grammar, doubtful) {
        let selectors: HashSet<Selector> = match read {
            Read::Attribute(attr) => {
                arms(grammar, attr).iter().flat_map(|arm| arm.selectors.clone()).collect()
            }
            Read::Field(name) => (shape.kind_ids())
                .filter(|&kind| shape.kind(kind).field_named(&name).is_some())
                .map(Selector::Kind)
                .collect(),
        };
        let has_it = |p: usize, position: usize| match skeleton.owner(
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
        let surroundings = smallest.through(|p, position| !is_inherited || !has_it(p, position));
        let (mut inner, mut lacking) = (Vec::new(), BTreeMap::new());
        for (p, _) in productions().filter(|(_, kind)| readers.contains(kind)) {
            inner.extend(smallest.with_production(p));
            for (position, symbol) in skeleton.productions[p].right() {
                let list = &skeleton.nonterminals[symbol];
                let mut cells = list.list.iter().flat_map(|_| list.productions.iter().copied());
                let cell = cells.find(|&q| skeleton.productions[q].form == Form::One);
                let sort = cell.map_or(symbol, |one| skeleton.productions[one].symbols[1]);
                let lacking: &Vec<usize> = lacking.entry(sort).or_insert_with(|| {
                    let all = skeleton.nonterminals[sort].productions.iter().copied();
                    all.filter(|&q| !has_it(q, 0)).collect()
                });
                let most = if is_inherited || inner.len() > AIMED { 1 } else { usize::MAX };
                inner.extend(lacking.iter().take(most).filter_map(|&q| {
                    let child = smallest.with_production(q)?;
                    let child =
                        cell.map_or(Some(child.clone()), |one| smallest.with_child(one, 1, child))?;
                    smallest.with_child(p, position, child)
                }));
            }
        }
        derivations.extend(inner.into_iter().filter_map(|one| surroundings.around(one)));
    }
    derivations.sort_by_key(|derivation| derivation.size);
    let each_kind = productions().unique_by(|&(_, kind)| kind);
    let each_kind = each_kind.filter_map(|(p, _)| smallest.around(smallest.with_production(p)?));
    let trees = each_kind.chain(derivations).filter(|one| one.size <= 1_000);
    let trees = trees.filter_map(|one| one.to_tree(&skeleton, shape));
    trees.unique().take(shape.kinds.len() + AIMED).collect()
}

/// What is read, with the kinds that are `self` there.
fn mentions(grammar: &Grammar, doubtful: &[DoubtfulRead]) -> BTreeMap<Read, BTreeSet<KindId>> {
    let mut mentions: BTreeMap<Read, BTreeSet<KindId>> = BTreeMap::new();
    for read in doubtful {
        mentions.entry(Read::Field(read.field.clone())).or_default().extend(&*read.within);
    }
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
                mentions.entry(Read::Attribute(read)).or_default().extend(kinds.clone());
            }
            pending.extend(expr.operands());
        }
    }
    mentions
}
