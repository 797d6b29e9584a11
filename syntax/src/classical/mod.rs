//! An `.ag` grammar seen as a classical one: productions whose equations read only their own nodes.
//!
//! [`Classical`] finds the equations of each kind of node and what they read. [`Productions`] then
//! spells lists and optional children out, which gives the grammar that the textbooks assume.

mod construction;
mod cycles;
mod derivation;
mod instances;
mod lists;
mod locality;
mod productions;
mod skeleton;

pub use cycles::find_cycle;
pub use derivation::{Derivation, Smallest, with_plainest_scalars};
pub use instances::{Binding, Instance};
pub use productions::{Definer, Form, Nonterminal, Occ, Production, Productions, Rule, Slot};

use crate::ag::{Arm, AttrId, Definition, Grammar, Mode, Selector};
use crate::{Arity, Diagnostic, KindId, Shape, Sort, Span};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Synthesized,
    Inherited,
}

/// What equations belong to: a kind of node, or the production above the root, whose only child
/// is the root, as field 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Start,
    Kind(KindId),
}

/// The node that an equation defines an attribute of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    Own,
    /// Each child in this field.
    Child(u32),
}

/// The nodes of a site that an equation may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Own,
    Child(u32, Which),
}

/// Some of the children in a field. Unless the field is a list, this is `All`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Which {
    All,
    Nth(u32),
    Last,
    /// Counted from the element that the equation defines.
    Offset(i32),
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub target: Target,
    pub attr: AttrId,
    /// Indices into the attribute's arms, each with the kinds of the target that it applies to.
    /// There are several only where an inherited attribute has kind arms.
    pub arms: Vec<(usize, Vec<KindId>)>,
    /// What any branch of any of the arms reads.
    pub reads: BTreeSet<(Place, AttrId)>,
    pub span: Span,
}

/// A field that holds children.
#[derive(Clone, Copy, Debug)]
pub struct ChildField<'a> {
    pub index: u32,
    pub name: &'a str,
    pub sort: &'a Sort,
    pub arity: Arity,
}

impl Site {
    pub fn children(self, shape: &Shape) -> Vec<ChildField<'_>> {
        let Site::Kind(kind) = self else {
            let sort = &shape.start;
            return vec![ChildField { index: 0, name: "root", sort, arity: Arity::One }];
        };
        let fields = shape.kind(kind).fields.iter().zip(0..);
        let children = fields.filter_map(|(field, index)| {
            Some(ChildField { index, name: &field.name, sort: field.sort()?, arity: field.arity })
        });
        children.collect()
    }

    pub fn name(self, shape: &Shape) -> &str {
        match self {
            Site::Start => "start",
            Site::Kind(kind) => &shape.kind(kind).name,
        }
    }

    fn number(self) -> usize {
        match self {
            Site::Start => 0,
            Site::Kind(kind) => kind as usize + 1,
        }
    }
}

/// A grammar that is classical, though it may be circular and may declare `circular` attributes.
#[derive(Debug)]
pub struct Classical {
    pub grammar: Arc<Grammar>,
    /// The start, and the kinds that occur in some input.
    pub sites: Vec<Site>,
    directions: Vec<Direction>,
    equations: Vec<Vec<Equation>>,
}

impl Classical {
    /// The error points to what makes the grammar not classical.
    pub fn of(grammar: &Arc<Grammar>) -> Result<Classical, Diagnostic> {
        crate::ag::only_plain_values(grammar).map_err(|error| Diagnostic {
            message: format!("not classical: {}", error.message),
            ..error
        })?;
        let mut classical = Classical {
            grammar: grammar.clone(),
            sites: Productions::of_shape(&grammar.shape).sites(),
            directions: Vec::new(),
            equations: vec![Vec::new(); grammar.shape.kinds.len() + 1],
        };
        for attr in 0..grammar.attributes.len() as AttrId {
            let (direction, equations) = classical.equations_of(attr)?;
            classical.directions.push(direction);
            for (site, equation) in equations {
                classical.equations[site.number()].push(equation);
            }
        }
        classical.attributes().for_each(|attr| classical.drop_idle_copies(attr));
        Ok(classical)
    }

    pub fn attributes(&self) -> std::ops::Range<AttrId> {
        0..self.grammar.attributes.len() as AttrId
    }

    pub fn direction(&self, attr: AttrId) -> Direction {
        self.directions[attr as usize]
    }

    /// Whether the attribute is declared `circular`.
    pub fn is_circular(&self, attr: AttrId) -> bool {
        matches!(self.grammar.attribute(attr).mode, Mode::Circular(_))
    }

    /// In order of attribute, then of target.
    pub fn equations(&self, site: Site) -> &[Equation] {
        &self.equations[site.number()]
    }

    pub fn equation(&self, site: Site, target: Target, attr: AttrId) -> Option<&Equation> {
        let equations = self.equations(site);
        let found = equations.binary_search_by_key(&(attr, target), |one| (one.attr, one.target));
        found.ok().map(|index| &equations[index])
    }

    pub fn arms(&self, attr: AttrId) -> &[Arm] {
        match &self.grammar.attribute(attr).definition {
            Definition::Arms(arms) => arms,
            Definition::Collection(_) => &[],
        }
    }

    /// Whether the equation is only the implicit copy of an `inh`.
    pub fn is_copy(&self, equation: &Equation) -> bool {
        let copies = |arm: usize| self.arms(equation.attr)[arm].selectors == [Selector::AnyChild];
        equation.arms.iter().all(|(arm, _)| copies(*arm))
    }

    /// An attribute is synthesized if it can be, whatever its keyword.
    fn equations_of(&self, attr: AttrId) -> Result<(Direction, Vec<(Site, Equation)>), Diagnostic> {
        let attribute = self.grammar.attribute(attr);
        let beyond = match (&attribute.definition, &attribute.mode) {
            (Definition::Collection(_), _) => Some("is a collection"),
            (_, Mode::Grafted) => Some("grafts a tree"),
            _ if !attribute.params.is_empty() => Some("has parameters"),
            _ => None,
        };
        if let Some(reason) = beyond {
            let message = format!("not classical: `{}` {reason}", attribute.name);
            return Err(Diagnostic::new(&attribute.span, message));
        }
        let inherited = || {
            let shape = &self.grammar.shape;
            let targets = self.sites.iter().flat_map(|&site| {
                site.children(shape).into_iter().map(move |field| (site, Some(field)))
            });
            Ok((Direction::Inherited, self.equations_at(attr, targets)?))
        };
        if self.arms(attr).iter().any(Arm::is_positional) {
            return inherited().map_err(|stray: locality::Stray| stray.diagnostic);
        }
        let kinds = self.sites.iter().filter(|&&site| site != Site::Start);
        match self.equations_at(attr, kinds.map(|&site| (site, None))) {
            Ok(equations) => Ok((Direction::Synthesized, equations)),
            Err(upward) if upward.reads_parent => inherited().map_err(|stray| {
                let (name, place) = (&attribute.name, upward.diagnostic.span);
                let help = format!("`{name}` reads the parent at {place}, so it is inherited");
                stray
                    .diagnostic
                    .with_help(format!("{help}, and belongs to the parent's production"))
            }),
            Err(stray) => Err(stray.diagnostic),
        }
    }

    fn equations_at<'a>(
        &self,
        attr: AttrId,
        targets: impl Iterator<Item = (Site, Option<ChildField<'a>>)>,
    ) -> Result<Vec<(Site, Equation)>, locality::Stray> {
        let mut first_arms: FxHashMap<Selector, usize> = FxHashMap::default();
        for (number, arm) in self.arms(attr).iter().enumerate().rev() {
            first_arms.extend(arm.selectors.iter().map(|&selector| (selector, number)));
        }
        let first_arm = |selector| first_arms.get(&selector).copied();
        let mut equations = Vec::new();
        for (site, field) in targets {
            let mut open: Vec<KindId> = match (site, field) {
                (_, Some(field)) => field.sort.kinds.clone(),
                (Site::Kind(kind), None) => vec![kind],
                (Site::Start, None) => vec![],
            };
            open.retain(|&kind| self.sites.binary_search(&Site::Kind(kind)).is_ok());
            let positions = match (site, field) {
                (Site::Kind(own), Some(field)) => {
                    vec![Selector::Field(own, field.index), Selector::AnyChild]
                }
                _ => Vec::new(),
            };
            let by_position = positions.into_iter().filter_map(first_arm).min();
            let mut covered: BTreeMap<usize, Vec<KindId>> = BTreeMap::new();
            for kind in open {
                if let Some(arm) =
                    first_arm(Selector::Kind(kind)).into_iter().chain(by_position).min()
                {
                    covered.entry(arm).or_default().push(kind);
                }
            }
            let (arms, mut reads) = (Vec::from_iter(covered), BTreeSet::new());
            for &(number, _) in &arms {
                let arm = &self.arms(attr)[number];
                reads.extend(locality::reads(&self.grammar, site, field, attr, arm)?);
            }
            if let Some((first, _)) = arms.first() {
                let span = self.arms(attr)[*first].span.clone();
                let target = field.map_or(Target::Own, |field| Target::Child(field.index));
                equations.push((site, Equation { target, attr, arms, reads, span }));
            }
        }
        Ok(equations)
    }

    /// An `inh` is copied to every node. Where it never has a value and nothing reads it, a
    /// classical grammar would not have the attribute at all.
    fn drop_idle_copies(&mut self, attr: AttrId) {
        let shape = &self.grammar.shape;
        let positions: Vec<(Site, ChildField, &Equation)> = (self.sites.iter())
            .flat_map(|&site| site.children(shape).into_iter().map(move |field| (site, field)))
            .filter_map(|(site, field)| {
                Some((site, field, self.equation(site, Target::Child(field.index), attr)?))
            })
            .collect();
        let (mut live, mut idle): (Vec<_>, Vec<_>) =
            positions.into_iter().partition(|(.., equation)| !self.is_copy(equation));
        let mut next = 0;
        while let Some(&(_, field, _)) = live.get(next) {
            live.extend(idle.extract_if(.., |(site, ..)| holds(field, *site)));
            next += 1;
        }
        let idle_keys: BTreeSet<(Site, Target)> =
            idle.iter().map(|(site, _, equation)| (*site, equation.target)).collect();
        let is_idle = |site: Site, one: &Equation| {
            one.attr == attr && idle_keys.contains(&(site, one.target))
        };
        let reaches_idle = |site: Site, place: Place| match place {
            Place::Own => idle.iter().any(|(_, field, _)| holds(*field, site)),
            Place::Child(field, _) => idle_keys.contains(&(site, Target::Child(field))),
        };
        let is_read = self.sites.iter().any(|&site| {
            let readers = self.equations(site).iter().filter(|one| !is_idle(site, one));
            let mut reads = readers.flat_map(|one| &one.reads);
            reads.any(|&(place, read)| read == attr && reaches_idle(site, place))
        });
        if !is_read {
            for &site in &self.sites {
                self.equations[site.number()].retain(|one| !is_idle(site, one));
            }
        }
    }
}

fn holds(field: ChildField, site: Site) -> bool {
    matches!(site, Site::Kind(kind) if field.sort.contains(kind))
}
