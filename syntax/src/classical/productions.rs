//! A reduced context-free grammar with attributes and rules, as the textbooks have it.
//!
//! A nonterminal is the sort of some field, and it has a production for each of its kinds. A list
//! or optional field is a nonterminal too, with the productions `empty`, `one` and `more`.

use super::{Direction, Equation, Place, Site, Target, Which};
use crate::ag::AttrId;
use crate::{Arity, KindId, Shape, Span};
use itertools::Itertools;

#[derive(Clone, Debug, Default)]
pub struct Productions {
    /// The first is the start symbol.
    pub nonterminals: Vec<Nonterminal>,
    /// The first is the production above the root, unless the grammar has no tree at all.
    pub productions: Vec<Production>,
}

#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: String,
    pub slots: Vec<Slot>,
    pub productions: Vec<usize>,
    /// The list or optional field that this stands for.
    pub list: Option<(KindId, u32)>,
}

/// An attribute of a nonterminal.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    pub direction: Direction,
    pub(super) content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Declared(AttrId),
    Carried(Carrier),
}

/// What a list passes along for its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Carrier {
    /// Down the list: what its elements read in the production of the list's owner.
    Outer(Place, AttrId),
    /// Down: of the element this many places before the first.
    Before(u32, AttrId),
    /// Up: of every element.
    Every(AttrId),
    Nth(u32, AttrId),
    Last(AttrId),
}

impl Carrier {
    /// What the owner of a list reads.
    pub(super) fn up(which: Which, attr: AttrId) -> Carrier {
        match which {
            Which::Nth(index) => Carrier::Nth(index, attr),
            Which::Last => Carrier::Last(attr),
            Which::All | Which::Offset(_) => Carrier::Every(attr),
        }
    }

    /// This, and those that it is copied from.
    pub(super) fn chain(self) -> Vec<Carrier> {
        match self {
            Carrier::Before(far, attr) => (1..=far).map(|k| Carrier::Before(k, attr)).collect(),
            Carrier::Nth(far, attr) => (0..=far).map(|k| Carrier::Nth(k, attr)).collect(),
            _ => vec![self],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Production {
    pub name: String,
    pub form: Form,
    /// The left side, then the right side.
    pub symbols: Vec<usize>,
    /// What each of the symbols is called here.
    pub labels: Vec<String>,
    /// One for each synthesized attribute of the left side and inherited one of the right side.
    pub rules: Vec<Rule>,
    /// What a use of this production adds to the size of a tree.
    pub weight: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Its right side is the site's fields that hold children.
    Node(Site),
    Empty,
    /// The last element of a list.
    One,
    /// An element, then the rest of the list.
    More,
}

/// An attribute occurrence: a slot of one of a production's symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Occ {
    pub position: usize,
    pub slot: usize,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub target: Occ,
    pub uses: Vec<Occ>,
    pub definer: Definer,
}

#[derive(Clone, Debug)]
pub enum Definer {
    Equation(AttrId, Span),
    /// The grammar has no equation, so the value is the error `no-arm`.
    Missing,
    /// It only passes a dependency along a list.
    Carry,
}

impl Slot {
    /// The declared attribute, unless this slot only carries a dependency along a list.
    pub fn attr(&self) -> Option<AttrId> {
        match self.content {
            Content::Declared(attr) => Some(attr),
            Content::Carried(_) => None,
        }
    }
}

impl Nonterminal {
    pub fn slots_going(&self, direction: Direction) -> impl Iterator<Item = usize> + Clone {
        (0..self.slots.len()).filter(move |&slot| self.slots[slot].direction == direction)
    }
}

impl Production {
    pub fn left(&self) -> usize {
        self.symbols[0]
    }

    /// Each nonterminal of the right side, with its position.
    pub fn right(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.symbols.iter().copied().enumerate().skip(1)
    }
}

impl Productions {
    /// In ascending order.
    pub fn sites(&self) -> Vec<Site> {
        let sites = self.productions.iter().filter_map(|production| match production.form {
            Form::Node(site) => Some(site),
            _ => None,
        });
        sites.sorted().dedup().collect()
    }

    pub fn symbol(&self, production: &Production, position: usize) -> &Nonterminal {
        &self.nonterminals[production.symbols[position]]
    }

    pub fn slot(&self, production: &Production, occ: Occ) -> &Slot {
        &self.symbol(production, occ.position).slots[occ.slot]
    }

    pub fn occurrences(&self, production: &Production) -> impl Iterator<Item = Occ> {
        (0..production.symbols.len()).flat_map(move |position| {
            let slots = 0..self.symbol(production, position).slots.len();
            slots.map(move |slot| Occ { position, slot })
        })
    }

    /// `self.scale` or `left.value`
    pub fn occurrence_name(&self, production: &Production, occ: Occ) -> String {
        format!("{}.{}", production.labels[occ.position], self.slot(production, occ).name)
    }

    /// `More: Bits -> rest:Bits bit:Bit`
    pub fn heading(&self, production: &Production) -> String {
        let right = production.right().map(|(position, symbol)| {
            format!(" {}:{}", production.labels[position], self.nonterminals[symbol].name)
        });
        format!("{}: {} ->{}", production.name, self.symbol(production, 0).name, right.format(""))
    }

    pub(super) fn find(&self, p: &Production, position: usize, content: Content) -> Option<Occ> {
        let slots = &self.symbol(p, position).slots;
        slots.iter().position(|slot| slot.content == content).map(|slot| Occ { position, slot })
    }

    /// The site and target whose equations define the declared attributes at this position.
    pub fn owner(&self, shape: &Shape, p: &Production, position: usize) -> Option<(Site, Target)> {
        match (p.form, self.symbol(p, 0).list) {
            (Form::Node(site), _) if position == 0 => Some((site, Target::Own)),
            (Form::Node(site), _) => {
                Some((site, Target::Child(site.children(shape)[position - 1].index)))
            }
            (_, Some((kind, field))) if position == 1 => {
                Some((Site::Kind(kind), Target::Child(field)))
            }
            _ => None,
        }
    }

    /// The occurrence that stands for a read in the production of a node, if the attribute is there.
    pub(super) fn occurrence_of(
        &self,
        shape: &Shape,
        p: &Production,
        place: Place,
        attr: AttrId,
    ) -> Option<Occ> {
        let (Form::Node(site), Place::Child(field, which)) = (p.form, place) else {
            return self.find(p, 0, Content::Declared(attr));
        };
        let position = 1 + site.children(shape).iter().position(|child| child.index == field)?;
        match self.symbol(p, position).list {
            Some(_) => self.find(p, position, Content::Carried(Carrier::up(which, attr))),
            None => self.find(p, position, Content::Declared(attr)),
        }
    }
}

/// An optional child that an equation both defines and reads is the element itself.
pub(super) fn relative(shape: &Shape, site: Site, equation: &Equation, place: Place) -> Place {
    match (place, site) {
        (Place::Child(field, _), Site::Kind(kind))
            if equation.target == Target::Child(field)
                && shape.kind(kind).fields[field as usize].arity == Arity::Optional =>
        {
            Place::Child(field, Which::Offset(0))
        }
        _ => place,
    }
}
