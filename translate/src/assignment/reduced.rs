//! A system that has as many assignments as another on each tree, and that a tree automaton has a
//! better chance to decide: it lacks the attributes that have no say, and its lists are chains.

use super::counters::built_in;
use super::unroll::unroll;
use super::written::{Written, implication};
use agoracle_analysis::assignment::{Definitions, equations, may_be_circular, orient};
use agoracle_syntax::ag::ast::{Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::assignment::ast::{self, File, Item};
use agoracle_syntax::assignment::{self, Relation, System};
use agoracle_syntax::relational::rewrite;
use agoracle_syntax::{
    Arity, KindId, NodeId, Shape, Slot, Source, Span, Symbol, Tree, TreeBuilder,
};
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct Reduced {
    pub system: System,
    /// The kinds that chains are made of.
    pub links: Vec<KindId>,
}

impl Reduced {
    /// The error goes on from "since".
    pub fn of(system: &System) -> Result<Reduced, String> {
        let definitions = match system.unknown() {
            Some(_) => orient(system).map_err(|refusal| refusal.message)?,
            None => equations(system),
        };
        if let Some((_, attr)) = may_be_circular(system, &definitions) {
            return Err(format!("`{}` may depend on itself", system.attributes[attr].name));
        }
        let chained = checked(unroll(&checked(essential(system, &definitions))?)?)?;
        let shape = &chained.grammar.shape;
        let is_new =
            |&kind: &KindId| system.grammar.shape.kind_named(&shape.kind(kind).name).is_none();
        Ok(Reduced { links: shape.kind_ids().filter(is_new).collect(), system: chained })
    }

    /// A tree with lists in place of its chains.
    pub fn original(&self, shape: &Shape, tree: &Tree) -> Tree {
        let mut builder = TreeBuilder::default();
        let mut made: Vec<Vec<NodeId>> = vec![Vec::new(); tree.nodes().len()];
        for node in tree.nodes().rev() {
            let mut below = |slot: &Slot| {
                slot.children()
                    .iter()
                    .flat_map(|&child| std::mem::take(&mut made[child as usize]))
                    .collect_vec()
            };
            let name = &self.system.grammar.shape.kind(tree.kind(node)).name;
            made[node as usize] = match shape.kind_named(name) {
                None => tree.slots(node).iter().flat_map(below).collect(),
                Some(kind) => {
                    let slots = tree.slots(node).iter().zip(&shape.kind(kind).fields).map(
                        |(slot, field)| match slot {
                            Slot::Value(_) => slot.clone(),
                            _ if field.arity.is_list() => Slot::Children(below(slot).into()),
                            _ => Slot::Child(below(slot).pop()),
                        },
                    );
                    vec![builder.add(kind, slots)]
                }
            };
        }
        builder.finish(made[0][0])
    }
}

fn checked(items: Vec<Item>) -> Result<System, String> {
    let source = Source::new("reduced.aas", assignment::print(&File { items }));
    assignment::from_source(&source)
        .map_err(|errors| format!("with its lists as chains, {}", errors.0[0].message))
}

/// Of an attribute that no relation restricts, all that matters is where it has a value.
fn essential(system: &System, definitions: &Definitions) -> Vec<Item> {
    let written = Written::new(system);
    let with_domains = system.attributes.iter().filter(|one| one.domain.is_some());
    let mut live: BTreeSet<Symbol> = with_domains.map(|one| one.name.clone()).collect();
    let relations = loop {
        let mut relations = Vec::new();
        for kind in system.kinds_in_inputs() {
            for relation in &system.relations[kind as usize] {
                let defined = definitions[kind as usize]
                    .iter()
                    .find(|one| std::ptr::eq(one.relation, relation));
                let (target, mut body) =
                    match defined.map(|one| &system.attributes[one.target.attr].name) {
                        Some(name) if !live.contains(name) => {
                            let owner = &system.grammar.shape.kind(kind).name;
                            let is_own =
                                if relation.is_for_root { is(this(), owner) } else { truth(true) };
                            (None, implication(is_own, written.is_defined(kind, relation)))
                        }
                        _ if system.fixed_by(relation).is_some() => (
                            Some(written.value(kind, &relation.left)),
                            written.value(kind, &relation.right),
                        ),
                        _ => (None, written.condition(kind, relation)),
                    };
                by_fields(system, kind, &mut body);
                let each = relation.each.map(|list| {
                    (written.index.clone().into(), written.field(kind, list).name.clone().into())
                });
                if body != truth(true) || target.is_some() {
                    relations.push((
                        kind,
                        relation,
                        ast::Relation { each, target, body, span: Span::default() },
                    ));
                }
            }
        }
        let before = live.len();
        live.extend(relations.iter().flat_map(|(.., one)| one.body.within()).filter_map(name_read));
        if live.len() == before {
            break relations;
        }
    };
    let kept = system.file.items.iter().filter(|item| match item {
        Item::Attribute(attribute) => live.contains(&attribute.name.name),
        other => matches!(other, Item::Shared(_)),
    });
    let mut items = kept
        .cloned()
        .chain(written.unparser.guard_functions().into_iter().map(Item::Shared))
        .collect_vec();
    relations
        .into_iter()
        .for_each(|(kind, origin, one)| add_relation(&mut items, system, kind, origin, one));
    items
}

/// Makes each comprehension over `children`, and its sum or length, one for each field.
fn by_fields(system: &System, kind: KindId, expr: &mut Expr) {
    rewrite(expr, &mut Vec::new(), &mut |part, _| {
        let total = built_in(system, part).filter(|(name, _)| matches!(*name, "sum" | "len"));
        let ExprKind::Comprehension { element, variable, source, filter } =
            &total.map_or(&*part, |it| it.1).kind
        else {
            return true;
        };
        if **source != var("children")
            || system.grammar.shape.kinds.iter().any(|it| it.field_named("children").is_some())
        {
            return true;
        }
        let none = if total.is_some() { int(0) } else { list([]) };
        let fields = system.grammar.shape.kind(kind).fields.iter().filter(|it| it.sort().is_some());
        let parts = fields.map(|field| {
            let child = var(&field.name);
            let whole = |items| total.map_or(Expr::clone(&items), |(name, _)| call(name, [items]));
            if field.arity.is_list() {
                return whole(each(
                    (**element).clone(),
                    &variable.name,
                    child,
                    filter.as_deref().cloned(),
                ));
            }
            let is_there =
                (field.arity == Arity::Optional).then(|| opposite(equal(child.clone(), null())));
            let own = match total {
                Some(("sum", _)) => (**element).clone(),
                _ => whole(list([(**element).clone()])),
            };
            let mut own = when(
                all(is_there.into_iter().chain(filter.as_deref().cloned())),
                own,
                none.clone(),
            );
            rewrite(&mut own, &mut Vec::new(), &mut |part, _| {
                if *part == var(&variable.name) {
                    part.clone_from(&child);
                }
                true
            });
            own
        });
        *part = chain(if total.is_some() { Operator::Add } else { Operator::Append }, parts)
            .unwrap_or(none);
        true
    });
}

fn name_read(expr: &Expr) -> Option<Symbol> {
    match &expr.kind {
        ExprKind::Var(name) | ExprKind::Member(_, name, _) => Some(name.name.clone()),
        _ => None,
    }
}

/// Adds it where `origin` stands. One for the root comes up at each kind that a root may be of.
pub(super) fn add_relation(
    items: &mut Vec<Item>,
    system: &System,
    kind: KindId,
    origin: &Relation,
    relation: ast::Relation,
) {
    let owner = (!origin.is_for_root).then(|| system.grammar.shape.kind(kind).name.clone().into());
    let item = Item::Relations {
        owners: Vec::from_iter(owner),
        relations: vec![relation],
        span: Span::default(),
    };
    if !items.contains(&item) {
        items.push(item);
    }
}
