//! The attributes that a list's productions need in order to pass dependencies along it.
//!
//! An equation such as `xs[i - 1].out` reads a neighbour directly. In the productions `one` and
//! `more`, the neighbour is some steps away, and a chain of copy rules leads there.

use super::productions::{Carrier, Content, relative};
use super::{Classical, Direction, Form, Occ, Place, Production, Productions};
use super::{Site, Slot, Target, Which};
use crate::ag::AttrId;
use crate::{Arity, Shape};
use std::collections::BTreeSet;

/// Where an element's equation finds what it reads: the position in `more`, and the slot there.
fn seen_from_element(place: Place, attr: AttrId) -> (usize, Content) {
    match place {
        Place::Child(_, Which::Offset(0)) => (1, Content::Declared(attr)),
        Place::Child(_, Which::Offset(by @ 1..)) => {
            (2, Content::Carried(Carrier::Nth(by as u32 - 1, attr)))
        }
        Place::Child(_, Which::Offset(by)) => {
            (0, Content::Carried(Carrier::Before(by.unsigned_abs(), attr)))
        }
        _ => (0, Content::Carried(Carrier::Outer(place, attr))),
    }
}

pub(super) fn read_by_element(
    grammar: &Productions,
    p: &Production,
    place: Place,
    attr: AttrId,
) -> Option<Occ> {
    let (position, content) = seen_from_element(place, attr);
    (position < p.symbols.len()).then(|| grammar.find(p, position, content))?
}

/// The attributes of the nonterminal for a list or optional field.
pub(super) fn slots(classical: &Classical, site: Site, field: u32) -> Vec<Slot> {
    let shape = &classical.grammar.shape;
    let mut carriers = BTreeSet::new();
    for equation in classical.equations(site) {
        for &(place, attr) in &equation.reads {
            let place = relative(shape, site, equation, place);
            if equation.target == Target::Child(field)
                && let (_, Content::Carried(carrier)) = seen_from_element(place, attr)
            {
                carriers.extend(carrier.chain());
            }
            if let Place::Child(read, which) = place
                && read == field
                && !matches!(which, Which::Offset(_))
            {
                carriers.extend(Carrier::up(which, attr).chain());
            }
        }
    }
    carriers.into_iter().map(|carrier| slot(classical, site, carrier)).collect()
}

fn slot(classical: &Classical, site: Site, carrier: Carrier) -> Slot {
    use Direction::*;
    let named = |attr| &classical.grammar.attribute(attr).name;
    let (role, carried, direction) = match carrier {
        Carrier::Outer(place, attr) => {
            let place = place.describe(&classical.grammar.shape, site);
            ("outer".into(), format!("{place}.{}", named(attr)), Inherited)
        }
        Carrier::Before(far, attr) => (format!("before{far}"), named(attr).to_string(), Inherited),
        Carrier::Every(attr) => ("every".into(), named(attr).to_string(), Synthesized),
        Carrier::Nth(index, attr) => (format!("at{index}"), named(attr).to_string(), Synthesized),
        Carrier::Last(attr) => ("last".into(), named(attr).to_string(), Synthesized),
    };
    Slot { name: format!("{role}({carried})"), direction, content: Content::Carried(carrier) }
}

impl Productions {
    /// The kind whose equations a production has. For a list, that is the list's owner.
    pub fn kind_name<'a>(&self, shape: &'a Shape, p: &'a Production) -> &'a str {
        self.symbol(p, 0).list.map_or(&p.name, |(kind, _)| &shape.kind(kind).name)
    }

    /// An occurrence as an equation would write it, such as `items[i - 1].out`.
    pub fn as_written(&self, shape: &Shape, p: &Production, occ: Occ) -> String {
        let Some((kind, field)) = self.symbol(p, occ.position).list.or(self.symbol(p, 0).list)
        else {
            return self.occurrence_name(p, occ);
        };
        let element = |which| Place::Child(field, which).describe(shape, Site::Kind(kind));
        let slot = self.slot(p, occ);
        let name = slot.name.trim_end_matches(')').rsplit('(').next().unwrap_or_default();
        // How far the list at this position starts after element `i`.
        let start = occ.position as i32 / 2;
        let which = match (slot.content, p.form) {
            (Content::Carried(Carrier::Outer(..)), _) => {
                return format!("{} (by reading {name})", element(Which::All));
            }
            (Content::Declared(_), _) => Which::Offset(0),
            (Content::Carried(Carrier::Every(_)), _) => Which::All,
            (Content::Carried(Carrier::Last(_)), _) => Which::Last,
            (Content::Carried(Carrier::Nth(index, _)), Form::Node(_)) => Which::Nth(index),
            (Content::Carried(Carrier::Nth(index, _)), _) => Which::Offset(start + index as i32),
            (Content::Carried(Carrier::Before(far, _)), _) => Which::Offset(start - far as i32),
        };
        format!("{}.{name}", element(which))
    }
}

/// What the rule for a carrier uses in a production.
pub(super) fn carried_from(
    grammar: &Productions,
    shape: &Shape,
    p: &Production,
    carrier: Carrier,
) -> Vec<Occ> {
    let of_item = |attr| grammar.find(p, 1, Content::Declared(attr));
    let at = |position, carrier| grammar.find(p, position, Content::Carried(carrier));
    let uses = match (p.form, carrier) {
        (Form::Node(_), Carrier::Outer(place, attr)) => {
            vec![grammar.occurrence_of(shape, p, place, attr)]
        }
        (Form::Node(_) | Form::Empty, _) | (Form::One, Carrier::Nth(1.., _)) => vec![],
        (Form::More, Carrier::Outer(..)) => vec![at(0, carrier)],
        (Form::More, Carrier::Before(far @ 2.., attr)) => {
            vec![at(0, Carrier::Before(far - 1, attr))]
        }
        (Form::More, Carrier::Every(attr)) => vec![of_item(attr), at(2, carrier)],
        (Form::More, Carrier::Nth(index @ 1.., attr)) => vec![at(2, Carrier::Nth(index - 1, attr))],
        (Form::More, Carrier::Last(_)) => vec![at(2, carrier)],
        (_, Carrier::Outer(..)) => unreachable!("`one` has no rest to pass anything down to"),
        (_, Carrier::Before(_, attr) | Carrier::Nth(_, attr))
        | (_, Carrier::Every(attr) | Carrier::Last(attr)) => vec![of_item(attr)],
    };
    uses.into_iter().flatten().collect()
}

impl Place {
    /// `self`, `left`, `items[i - 1]` or `items[*]`
    pub fn describe(self, shape: &Shape, site: Site) -> String {
        let Place::Child(field, which) = self else { return "self".into() };
        let children = site.children(shape);
        let field = children.iter().find(|child| child.index == field).expect("it is a child");
        let name = field.name;
        match which {
            _ if matches!(field.arity, Arity::One | Arity::Optional) => name.into(),
            Which::All => format!("{name}[*]"),
            Which::Nth(index) => format!("{name}[{index}]"),
            Which::Last => format!("{name}[len({name}) - 1]"),
            Which::Offset(0) => format!("{name}[i]"),
            Which::Offset(by @ 1..) => format!("{name}[i + {by}]"),
            Which::Offset(by) => format!("{name}[i - {}]", -by),
        }
    }
}
