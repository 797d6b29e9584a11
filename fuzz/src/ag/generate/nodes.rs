//! Expressions that move through the tree and read fields, attributes and functions.

use super::outline::Form;
use super::schema::Kinds;
use super::writer::{Known, Whereabouts, Writer};
use crate::ag::build::*;
use crate::trees::Choices;
use agoracle_syntax::ag::ast::{AttrKeyword, Expr, Operator};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Arity, Symbol, Type};

/// A field or an attribute, with its arguments.
pub struct Reading {
    pub name: Symbol,
    pub args: Vec<Expr>,
    pub domain: Kinds,
    pub inherited: bool,
}

impl Writer<'_, '_> {
    /// `self`, or in a function some variable that holds a node.
    pub fn origin(&mut self) -> Option<(Expr, Known)> {
        let local = self.local_of(&Type::Node).map(|local| (var(local.name), local.known));
        match (self.this, local) {
            (Some(_), Some(local)) if self.dice.percent(55) => Some(local),
            (Some(known), _) => Some((this(), known)),
            (None, local) => local,
        }
    }

    /// A node that is reached without reading an attribute, and without a chance of failing.
    pub fn near_node(&mut self) -> (Expr, Known) {
        let schema = &self.outline.schema;
        let Some((from, known)) = self.origin() else { return (null(), Known::NOTHING) };
        if known.nullable {
            return (from, known);
        }
        let trees = usize::from(!self.outline.trees.is_empty());
        let siblings = 5 * usize::from(self.siblings.is_some());
        let step = match self.dice.weighted(&[2, 6, 6, 1, 2 * trees, siblings]) {
            0 => None,
            1 => Some(self.parent_of(from.clone(), known)),
            2 => self.child_of(from.clone(), known),
            3 => {
                let top = Known { kinds: schema.everything(), nullable: false, ..Known::NOTHING };
                Some((member(from.clone(), "root", vec![]), top))
            }
            4 => {
                let (name, kind) = self.dice.pick(&self.outline.trees);
                Some((
                    var(name.clone()),
                    Known { kinds: 1 << kind, nullable: false, ..Known::NOTHING },
                ))
            }
            _ => {
                let earlier = self.dice.percent(50);
                self.sibling(earlier)
            }
        };
        step.unwrap_or((from, known))
    }

    pub fn parent_of(&self, node: Expr, known: Known) -> (Expr, Known) {
        let lies = match known.lies {
            Whereabouts::Here | Whereabouts::Before => Whereabouts::Before,
            _ => Whereabouts::Anywhere,
        };
        let nullable = known.lies != Whereabouts::Below;
        (member(node, "parent", vec![]), Known { kinds: !0, nullable, lies })
    }

    /// A child in a field that every kind of the node has, or its first child, or `null`.
    pub fn child_of(&mut self, node: Expr, known: Known) -> Option<(Expr, Known)> {
        if let Some(single) = self.child_field(&node, known, false) {
            return Some(single);
        }
        let (children, known) = self.children_of(node, known);
        let is_empty = binary(children.clone(), Operator::Equal, list([]));
        let first = when(is_empty, null(), index(children, int(0)));
        self.dice.percent(60).then_some((first, Known { nullable: true, ..known }))
    }

    pub fn children_of(&mut self, node: Expr, known: Known) -> (Expr, Known) {
        let all =
            Known { kinds: self.outline.schema.all().kinds, nullable: false, lies: below(known) };
        let field = self.child_field(&node, known, true).filter(|_| self.dice.percent(70));
        field.unwrap_or_else(|| (member(node, "children", vec![]), all))
    }

    fn child_field(&mut self, node: &Expr, known: Known, list: bool) -> Option<(Expr, Known)> {
        let schema = &self.outline.schema;
        let kinds = known.kinds & schema.everything();
        let common = schema.fields(kinds).filter(|field| {
            field.class.is_some()
                && field.arity.is_list() == list
                && kinds & !schema.having(&field.name) == 0
        });
        let name = &self.dice.any(common)?.name;
        let mut child = Known { kinds: 0, nullable: false, lies: below(known) };
        for field in schema.fields(kinds).filter(|field| field.name == *name) {
            child.kinds |= field.class.as_ref()?.kinds;
            child.nullable |= field.arity == Arity::Optional;
        }
        Some((member(node.clone(), name.clone(), vec![]), child))
    }

    /// The neighbour in the list of an arm `Kind.field[i]`, or `null` at its end.
    pub fn sibling(&mut self, earlier: bool) -> Option<(Expr, Known)> {
        let (field, kinds) = self.siblings.clone()?;
        let (at, exists, lies) = if earlier {
            let exists = binary(var("i"), Operator::Greater, int(0));
            (binary(var("i"), Operator::Subtract, int(1)), exists, Whereabouts::Before)
        } else {
            let next = binary(var("i"), Operator::Add, int(1));
            let exists = binary(next.clone(), Operator::Less, call("len", [var(field.clone())]));
            (next, exists, Whereabouts::Anywhere)
        };
        Some((when(exists, index(var(field), at), null()), Known { kinds, nullable: true, lies }))
    }

    /// Any node, references that attributes give included.
    pub fn node(&mut self, depth: usize) -> (Expr, Known) {
        let far = depth > 0 && self.dice.percent(35);
        let grafts =
            self.readable().filter(|&rank| self.outline.signatures[rank].form == Form::Graft);
        if let Some(graft) = self.dice.any(grafts).filter(|_| depth > 0 && self.dice.percent(50)) {
            return (self.read_earlier(graft, depth - 1), Known::NOTHING);
        }
        let reference = far.then(|| self.read(&Type::Node, depth - 1)).flatten();
        reference.map_or_else(|| self.near_node(), |e| (e, Known::NOTHING))
    }

    /// The reading at a node, or something else where it is not defined.
    pub fn read_at(
        &mut self,
        (node, known): (Expr, Known),
        reading: Reading,
        otherwise: Expr,
    ) -> Expr {
        let Reading { name, args, domain, inherited } = reading;
        // A named tree has no `Root` from which to inherit.
        let may_be_outside =
            inherited && !self.outline.trees.is_empty() && self.outline.schema.root != 0;
        if self.test_of(&node, known, domain).is_none() && !may_be_outside || self.dares(12) {
            return member(node, name, args);
        }
        self.sharing(node, Type::Node, |me, node| {
            let top = member(node.clone(), "root", vec![]);
            let inside = may_be_outside.then(|| is(top, "Root"));
            let tests = me.test_of(&node, known, domain).into_iter().chain(inside);
            let test = tests.reduce(|first, second| binary(first, Operator::And, second));
            when(test.unwrap_or(truth(true)), member(node, name, args), otherwise)
        })
    }

    pub fn reading(&self, rank: usize, args: Vec<Expr>) -> Reading {
        let target = &self.outline.signatures[rank];
        let inherited = target.form == Form::Attribute(AttrKeyword::Inh);
        Reading { name: target.name.clone(), args, domain: target.domain, inherited }
    }

    /// The earlier definitions that this one may read as it likes.
    pub fn readable(&self) -> impl Iterator<Item = usize> + use<> {
        let end = self.signature().group.map_or(self.rank, |group| group.first);
        let allowed = |rank: &usize| self.outline.signatures[*rank].safe || !self.is_careful();
        (0..end).filter(allowed).collect::<Vec<_>>().into_iter()
    }

    /// A field, attribute or function of this type, if there is one.
    pub fn read(&mut self, ty: &Type, depth: usize) -> Option<Expr> {
        let signatures = &self.outline.signatures;
        let earlier = self.dice.any(self.readable().filter(|&rank| signatures[rank].ty == *ty));
        let is_local_group = self.signature().group.is_some_and(|group| group.local);
        let reckless = !self.is_careful() && self.outline.has(Feature::Cycles);
        let recursive = self.signature().group.is_none() || is_local_group;
        let weights = [
            3,
            8 * usize::from(earlier.is_some()),
            8 * usize::from(recursive && self.recursions > 0 && self.signature().ty == *ty),
            3 * usize::from(reckless),
        ];
        match (self.dice.weighted(&weights), earlier) {
            (1, Some(rank)) => Some(self.read_earlier(rank, depth)),
            (2, _) => self.recurse(depth),
            (3, _) => self.read_recklessly(ty),
            _ => self.read_field(ty, depth),
        }
    }

    pub fn read_earlier(&mut self, rank: usize, depth: usize) -> Expr {
        let target = &self.outline.signatures[rank];
        let args = self.arguments(&target.params, depth);
        if target.form == Form::Function {
            return call(target.name.clone(), args);
        }
        let (node, otherwise) = (self.node(depth), self.constant(&target.ty));
        self.read_at(node, self.reading(rank, args), otherwise)
    }

    pub fn arguments(&mut self, params: &[Type], depth: usize) -> Vec<Expr> {
        params.iter().map(|ty| self.expr(ty, depth.min(2).saturating_sub(1))).collect()
    }

    fn read_field(&mut self, ty: &Type, depth: usize) -> Option<Expr> {
        let schema = &self.outline.schema;
        let (node, known) = self.node(depth);
        let name =
            self.dice.any(schema.fields(known.kinds).filter(|field| field.ty == *ty))?.name.clone();
        let reading =
            Reading { domain: schema.having(&name), name, args: vec![], inherited: false };
        let otherwise = self.constant(ty);
        Some(self.read_at((node, known), reading, otherwise))
    }

    /// The attribute that is being defined, one step further in its direction.
    pub fn recurse(&mut self, depth: usize) -> Option<Expr> {
        let own = self.signature();
        if !matches!(own.form, Form::Attribute(_)) {
            return None;
        }
        let wanted = if own.upward { Whereabouts::Before } else { Whereabouts::Below };
        let (from, known) = self.origin()?;
        let node = match known.lies {
            _ if own.upward && self.dice.percent(50) && self.siblings.is_some() => {
                self.sibling(true)?
            }
            lies if lies == wanted => (from, known),
            Whereabouts::Here if own.upward => self.parent_of(from, known),
            Whereabouts::Here => self.child_of(from, known)?,
            _ => return None,
        };
        self.recursions = self.recursions.checked_sub(1)?;
        let args = self.arguments(&own.params, depth);
        let otherwise = self.constant(&own.ty);
        Some(self.read_at(node, self.reading(self.rank, args), otherwise))
    }

    /// This or a later definition, anywhere, and mostly under a condition: perhaps a cycle.
    fn read_recklessly(&mut self, ty: &Type) -> Option<Expr> {
        let signatures = &self.outline.signatures;
        let later = (self.rank..signatures.len()).filter(|&rank| signatures[rank].ty == *ty);
        let rank = self.dice.any(later)?;
        let args = self.settled_arguments(&signatures[rank].params);
        let read = match signatures[rank].form {
            Form::Function => call(signatures[rank].name.clone(), args),
            _ => {
                let (node, otherwise) = (self.near_node(), self.constant(ty));
                self.read_at(node, self.reading(rank, args), otherwise)
            }
        };
        Some(match self.dice.percent(60) {
            true => when(self.expr(&Type::Bool, 1), read, self.constant(ty)),
            false => read,
        })
    }

    /// Arguments from a finite stock, so that a cycle meets the same ones again.
    pub fn settled_arguments(&mut self, params: &[Type]) -> Vec<Expr> {
        let argument = |ty: &Type| {
            let own = &self.locals[..self.signature().params.len()];
            match own.iter().find(|param| param.ty == *ty) {
                Some(param) if self.dice.percent(70) => var(param.name.clone()),
                _ if *ty == Type::Node && self.this.is_some() => this(),
                _ => self.constant(ty),
            }
        };
        params.iter().map(argument).collect()
    }
}

fn below(parent: Known) -> Whereabouts {
    match parent.lies {
        Whereabouts::Here | Whereabouts::Below => Whereabouts::Below,
        _ => Whereabouts::Anywhere,
    }
}
