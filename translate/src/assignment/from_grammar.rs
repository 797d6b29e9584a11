//! Section 4.2.3: an attribute grammar is a system whose relations are functions.

use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::{DeclKind, Expr, ExprKind, Operator};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::{self, AttrId, Grammar};
use agoracle_syntax::assignment::ast::{Attribute, File, Item, Relation};
use agoracle_syntax::classical::{ChildField, Classical, Direction, Place, Site, Target};
use agoracle_syntax::relational::rewrite;
use agoracle_syntax::{Diagnostic, KindId, Span, Symbol};
use itertools::Itertools;
use std::collections::BTreeSet;

/// Stands for the defined node while an arm that matches its kind is written for its parent.
const DEFINED: &str = "#defined";

pub fn from_grammar(classical: &Classical) -> Result<File, Diagnostic> {
    let grammar = &*classical.grammar;
    if let Some(attr) = classical.attributes().find(|&attr| classical.is_circular(attr)) {
        let attribute = grammar.attribute(attr);
        return Err(Diagnostic::new(&attribute.span, format!("`{}` is circular", attribute.name))
            .with_help("a relation admits every fixed point, and the grammar means the least"));
    }
    let readers = functions_reading_attributes(grammar);
    let shared = ag::shared_declarations(grammar).into_iter().filter(|decl| match &decl.kind {
        DeclKind::Fun(function) => !readers.contains(&function.name.name),
        _ => true,
    });
    let mut items = shared.map(Item::Shared).collect_vec();

    let mut unparser = Unparser::new(grammar);
    let index = unparser.fresh("i");
    let owners = classical.attributes().map(|attr| owners(classical, attr)).collect_vec();
    for (attribute, kinds) in
        grammar.attributes.iter().zip(&owners).filter(|(_, kinds)| !kinds.is_empty())
    {
        let (name, ty) = (attribute.name.clone().into(), attribute.ty.clone());
        let owners = sort_names(&grammar.shape, kinds);
        items.push(Item::Attribute(Attribute {
            name,
            ty,
            domain: None,
            owners,
            span: Span::default(),
        }));
    }
    let mut writer = Writer { classical, unparser, index, owners, readers };
    for &site in &classical.sites {
        let relations = writer.relations(site)?;
        let owners =
            if let Site::Kind(kind) = site { sort_names(&grammar.shape, &[kind]) } else { vec![] };
        items.extend((!relations.is_empty()).then(|| Item::Relations {
            owners,
            relations,
            span: Span::default(),
        }));
    }
    Ok(File { items })
}

fn functions_reading_attributes(grammar: &Grammar) -> BTreeSet<Symbol> {
    let mut readers = BTreeSet::new();
    loop {
        let reads = |expr: &ag::Expr| match &expr.kind {
            ag::ExprKind::Call(callee, _) => {
                readers.contains(&grammar.functions[*callee as usize].name)
            }
            other => matches!(other, ag::ExprKind::Attribute(..)),
        };
        let found = grammar.functions.iter().filter(|one| one.body.within().any(reads));
        let found: BTreeSet<Symbol> = found.map(|function| function.name.clone()).collect();
        if found == readers {
            return readers;
        }
        readers = found;
    }
}

fn field_of(classical: &Classical, site: Site, index: u32) -> ChildField<'_> {
    let children = site.children(&classical.grammar.shape);
    children.into_iter().find(|field| field.index == index).expect("the field holds children")
}

/// The kinds at which the attribute is defined, or read although it cannot be defined.
fn owners(classical: &Classical, attr: AttrId) -> Vec<KindId> {
    let equations = || {
        classical
            .sites
            .iter()
            .flat_map(|&site| classical.equations(site).iter().map(move |one| (site, one)))
    };
    let defined = equations().filter(|(_, one)| one.attr == attr).flat_map(|(_, one)| &one.arms);
    let mut kinds: BTreeSet<KindId> = defined.flat_map(|(_, kinds)| kinds).copied().collect();
    for (site, equation) in equations() {
        for (place, _) in equation.reads.iter().filter(|(_, read)| *read == attr) {
            let read = match (*place, site) {
                (Place::Own, Site::Kind(kind)) => vec![kind],
                (Place::Own, Site::Start) => vec![],
                (Place::Child(field, _), _) => field_of(classical, site, field).sort.kinds.clone(),
            };
            if read.iter().all(|kind| !kinds.contains(kind)) || site == Site::Start {
                kinds.extend(read);
            }
        }
    }
    kinds.into_iter().collect()
}

struct Writer<'c> {
    classical: &'c Classical,
    unparser: Unparser<'c>,
    index: Symbol,
    /// For each attribute.
    owners: Vec<Vec<KindId>>,
    readers: BTreeSet<Symbol>,
}

impl<'c> Writer<'c> {
    fn relations(&mut self, site: Site) -> Result<Vec<Relation>, Diagnostic> {
        let classical = self.classical;
        let mut relations = Vec::new();
        for attr in classical.attributes() {
            let is_owner = |kind: &KindId| self.owners[attr as usize].contains(kind);
            let mut fields = site.children(&classical.grammar.shape);
            fields.retain(|field| field.sort.kinds.iter().any(is_owner));
            let targets = match (classical.direction(attr), site) {
                (Direction::Synthesized, Site::Kind(kind)) if is_owner(&kind) => vec![None],
                (Direction::Synthesized, _) => vec![],
                (Direction::Inherited, _) => fields.into_iter().map(Some).collect(),
            };
            for field in targets {
                relations.push(self.equation(site, field, attr)?);
            }
        }
        Ok(relations)
    }

    fn equation(
        &mut self,
        site: Site,
        field: Option<ChildField>,
        attr: AttrId,
    ) -> Result<Relation, Diagnostic> {
        let (classical, grammar) = (self.classical, &*self.classical.grammar);
        let list_field = field.filter(|field| field.arity.is_list());
        let node = match field {
            Some(field) if list_field.is_some() => index(var(field.name), var(&self.index)),
            Some(field) if site != Site::Start => var(field.name),
            _ => var("self"),
        };
        let target = field.map_or(Target::Own, |field| Target::Child(field.index));
        let arms =
            classical.equation(site, target, attr).map_or(&[][..], |equation| &equation.arms);
        let mut open = field.map_or(Vec::new(), |field| field.sort.kinds.clone());
        open.retain(|kind| self.owners[attr as usize].contains(kind));
        open.retain(|kind| arms.iter().all(|(_, kinds)| !kinds.contains(kind)));
        let mut body = (arms.is_empty() || !open.is_empty())
            .then(|| self.missing(site, field, attr, &node, &open));
        for (arm, kinds) in arms.iter().rev() {
            let arm = &classical.arms(attr)[*arm];
            if let Some(call) = arm.body.within().find(|expr| {
                matches!(expr.kind, ag::ExprKind::Call(id, _) if self.readers.contains(&grammar.functions[id as usize].name))
            }) {
                return Err(Diagnostic::new(&call.span, "this function reads attributes, which only a relation can")
                    .with_help("pass it their values"));
            }
            let is_moved = field.is_some() && !arm.is_positional();
            self.unparser.this = var(if is_moved { DEFINED } else { "self" });
            let position = if list_field.is_some() { var(&self.index) } else { int(0) };
            let mut value = self
                .unparser
                .value(&arm.body, &arm.index.iter().map(|_| position.clone()).collect_vec());
            move_to_parent(&mut value, &node, site == Site::Start);
            body = Some(match body {
                Some(other) => choice(is_one_of(&grammar.shape, &node, kinds), value, other),
                None => value,
            });
        }
        Ok(Relation {
            each: list_field.map(|field| (self.index.clone().into(), field.name.into())),
            target: Some(member(node, &grammar.attribute(attr).name, Vec::new())),
            body: body.expect("there is an arm, or a stand-in for one"),
            span: Span::default(),
        })
    }

    /// Where the grammar has no equation: no value if one is read, and otherwise any.
    fn missing(
        &self,
        site: Site,
        field: Option<ChildField>,
        attr: AttrId,
        node: &Expr,
        kinds: &[KindId],
    ) -> Expr {
        let reads = |site: Site, is_wanted: &dyn Fn(Place) -> bool| {
            let mut reads = self.classical.equations(site).iter().flat_map(|one| &one.reads);
            reads.any(|&(place, read)| read == attr && is_wanted(place))
        };
        let grammar = &self.classical.grammar;
        let failure =
            call("fail", [ExprKind::Str("the grammar has no equation for this".into()).into()]);
        let any_value = simplest(&grammar.attribute(attr).ty, "");
        let is_read_above = field.is_none_or(|field| {
            reads(site, &|place| matches!(place, Place::Child(index, _) if index == field.index))
        });
        let reads_its_own = |&kind: &KindId| reads(Site::Kind(kind), &|place| place == Place::Own);
        match kinds.iter().copied().filter(reads_its_own).collect_vec() {
            _ if is_read_above => failure,
            readers if readers.is_empty() => any_value,
            readers if readers == kinds => failure,
            readers => choice(is_one_of(&grammar.shape, node, &readers), failure, any_value),
        }
    }
}

/// Rewrites an arm about a child for the relations of its parent, or of the root.
fn move_to_parent(body: &mut Expr, child: &Expr, is_root: bool) {
    let parent = member(var(DEFINED), "parent", Vec::new());
    let tests_root = [equal(parent.clone(), null()), equal(null(), parent.clone())];
    let decide = |test: &Expr| {
        let known = tests_root
            .iter()
            .flat_map(|one| [(one.clone(), is_root), (opposite(one.clone()), !is_root)]);
        known.into_iter().find(|(one, _)| one == test).map(|(_, truth)| truth)
    };
    let simpler = |expr: &Expr| match &expr.kind {
        ExprKind::If(test, a, b) => {
            decide(test).map(|holds| Expr::clone(if holds { a } else { b }))
        }
        ExprKind::Binary(operator @ (Operator::And | Operator::Or), test, rest) => {
            let decides = *operator == Operator::Or;
            decide(test).map(|holds| if holds == decides { truth(holds) } else { (**rest).clone() })
        }
        _ if *expr == parent => Some(if is_root { null() } else { var("self") }),
        _ => (*expr == var(DEFINED)).then(|| child.clone()),
    };
    rewrite(body, &mut Vec::new(), &mut |part, _| {
        while let Some(replacement) = simpler(part) {
            *part = replacement;
        }
        true
    });
}
