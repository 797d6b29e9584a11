//! From a classical grammar to its productions, with their attributes and rules.

use super::derivation::Smallest;
use super::productions::*;
use super::skeleton::Builder;
use super::{Classical, Direction, Site, lists};
use crate::Shape;
use itertools::Itertools;
use std::collections::BTreeSet;

impl Productions {
    /// The context-free grammar alone, without attributes.
    pub fn of_shape(shape: &Shape) -> Productions {
        let every_kind = Builder::build(shape, shape.kind_ids().collect());
        let smallest = Smallest::new(&every_kind);
        let productive = every_kind.productions.iter().enumerate().filter_map(|(p, production)| {
            let Form::Node(Site::Kind(kind)) = production.form else { return None };
            smallest.with_production(p).map(|_| kind)
        });
        Builder::build(shape, productive.collect())
    }

    pub fn of(classical: &Classical) -> Productions {
        let mut grammar = Productions::of_shape(&classical.grammar.shape);
        let slots = (0..grammar.nonterminals.len()).map(|x| grammar.slots_of(classical, x));
        for (x, slots) in slots.collect_vec().into_iter().enumerate() {
            grammar.nonterminals[x].slots = slots;
        }
        for p in 0..grammar.productions.len() {
            let production = &grammar.productions[p];
            let defined = grammar.occurrences(production).filter(|&occ| {
                let is_synthesized =
                    grammar.slot(production, occ).direction == Direction::Synthesized;
                is_synthesized == (occ.position == 0)
            });
            let rules = defined.map(|occ| grammar.rule(classical, production, occ)).collect();
            grammar.productions[p].rules = rules;
        }
        grammar
    }

    fn slots_of(&self, classical: &Classical, x: usize) -> Vec<Slot> {
        if let Some((kind, field)) = self.nonterminals[x].list {
            return lists::slots(classical, Site::Kind(kind), field);
        }
        let mut attrs = BTreeSet::new();
        for production in &self.productions {
            for position in production.symbols.iter().positions(|&symbol| symbol == x) {
                let owner = self.owner(&classical.grammar.shape, production, position);
                let (site, target) = owner.expect("only a list has no owner");
                let equations = classical.equations(site).iter();
                attrs.extend(equations.filter(|one| one.target == target).map(|one| one.attr));
            }
        }
        let slot = |attr| Slot {
            name: classical.grammar.attribute(attr).name.to_string(),
            direction: classical.direction(attr),
            content: Content::Declared(attr),
        };
        attrs.into_iter().map(slot).collect()
    }

    fn rule(&self, classical: &Classical, p: &Production, target: Occ) -> Rule {
        let shape = &classical.grammar.shape;
        let attr = match self.slot(p, target).content {
            Content::Declared(attr) => attr,
            Content::Carried(carrier) => {
                let uses = lists::carried_from(self, shape, p, carrier);
                return Rule { target, uses, definer: Definer::Carry };
            }
        };
        let (site, defined) = self.owner(shape, p, target.position).expect("it is not a list");
        let Some(equation) = classical.equation(site, defined, attr) else {
            return Rule { target, uses: Vec::new(), definer: Definer::Missing };
        };
        let uses = equation.reads.iter().filter_map(|&(place, read)| match p.form {
            Form::Node(_) => self.occurrence_of(shape, p, place, read),
            _ => lists::read_by_element(self, p, relative(shape, site, equation, place), read),
        });
        Rule {
            target,
            uses: uses.collect(),
            definer: Definer::Equation(attr, equation.span.clone()),
        }
    }
}
