//! The context-free grammar that node declarations stand for.

use super::{ChildField, Form, Nonterminal, Production, Productions, Site};
use crate::{Arity, KindId, Shape};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Makes the nonterminals that can be reached from the start through some kinds.
pub(super) struct Builder<'a> {
    shape: &'a Shape,
    kinds: BTreeSet<KindId>,
    grammar: Productions,
    named: BTreeMap<String, usize>,
    pending: Vec<(usize, Site, ChildField<'a>)>,
}

impl<'a> Builder<'a> {
    pub(super) fn build(shape: &'a Shape, kinds: BTreeSet<KindId>) -> Productions {
        let (grammar, named, pending) = Default::default();
        let mut builder = Builder { shape, kinds, grammar, named, pending };
        let start = builder.nonterminal(format!("{}'", shape.start.name), None);
        if builder.is_inhabited(Site::Start.children(shape)[0]) {
            builder.add_node(start, Site::Start);
        }
        let mut next = 0;
        while let Some(&(symbol, site, field)) = builder.pending.get(next) {
            builder.expand(symbol, site, field);
            next += 1;
        }
        builder.grammar
    }

    fn is_inhabited(&self, field: ChildField) -> bool {
        field.sort.kinds.iter().any(|kind| self.kinds.contains(kind))
    }

    fn nonterminal(&mut self, name: String, list: Option<(KindId, u32)>) -> usize {
        let (slots, productions) = Default::default();
        self.grammar.nonterminals.push(Nonterminal { name, slots, productions, list });
        self.grammar.nonterminals.len() - 1
    }

    fn symbol(&mut self, site: Site, field: ChildField<'a>) -> usize {
        let of_list = |mark| format!("{}.{}{mark}", site.name(self.shape), field.name);
        let name = match field.arity {
            Arity::One => field.sort.name.to_string(),
            Arity::Optional => of_list('?'),
            Arity::Many => of_list('*'),
            Arity::AtLeastOne => of_list('+'),
        };
        if let Some(&known) = self.named.get(&name) {
            return known;
        }
        let list = match site {
            Site::Kind(kind) if field.arity != Arity::One => Some((kind, field.index)),
            _ => None,
        };
        let symbol = self.nonterminal(name.clone(), list);
        self.named.insert(name, symbol);
        self.pending.push((symbol, site, field));
        symbol
    }

    fn expand(&mut self, left: usize, site: Site, field: ChildField<'a>) {
        if field.arity == Arity::One {
            for &kind in &field.sort.kinds {
                if self.kinds.contains(&kind) {
                    self.add_node(left, Site::Kind(kind));
                }
            }
            return;
        }
        if field.arity != Arity::AtLeastOne {
            self.add(left, "empty", Form::Empty, &[], 0);
        }
        if self.is_inhabited(field) {
            let item = ("item", self.symbol(site, ChildField { arity: Arity::One, ..field }));
            self.add(left, "one", Form::One, &[item], 0);
            if field.arity.is_list() {
                let rest = self.symbol(site, ChildField { arity: Arity::AtLeastOne, ..field });
                self.add(left, "more", Form::More, &[item, ("rest", rest)], 0);
            }
        }
    }

    fn add_node(&mut self, left: usize, site: Site) {
        let children = site.children(self.shape).into_iter();
        let right = children.map(|field| (field.name, self.symbol(site, field))).collect_vec();
        let weight = match site {
            Site::Start => 0,
            Site::Kind(kind) => {
                let scalars = self.shape.kind(kind).fields.iter().filter(|f| f.sort().is_none());
                1 + scalars.filter(|field| field.arity == Arity::AtLeastOne).count() as u64
            }
        };
        self.add(left, site.name(self.shape), Form::Node(site), &right, weight);
    }

    fn add(&mut self, left: usize, name: &str, form: Form, right: &[(&str, usize)], weight: u64) {
        let all = [("self", left)].into_iter().chain(right.iter().copied());
        let (labels, symbols) = all.map(|(label, symbol)| (label.to_string(), symbol)).unzip();
        self.grammar.nonterminals[left].productions.push(self.grammar.productions.len());
        let (name, rules) = (name.to_string(), Vec::new());
        self.grammar.productions.push(Production { name, form, symbols, labels, rules, weight });
    }
}
