//! The context-free grammar of the translation, with what each production builds.

use agoracle_syntax::ag::Grammar;
use agoracle_syntax::cfg::{Cfg, Item, Pattern, Production};
use agoracle_syntax::classical::Site;
use agoracle_syntax::template::{Build, Spelling};
use agoracle_syntax::{Arity, Element, Field, KindId, Shape, Sort};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Syntax {
    pub cfg: Cfg,
    /// By production.
    pub builds: Vec<Build>,
    /// By terminal; words have none.
    pub spellings: BTreeMap<usize, Spelling>,
    pub start: usize,
    /// Those that the start reaches, in the order in which it does.
    pub nonterminals: Vec<usize>,
}

impl Syntax {
    pub fn of(grammar: &Grammar) -> Syntax {
        let mut syntax = Syntax::default();
        if grammar.concrete.exists(&grammar.shape) {
            let lowered = grammar.concrete.lowered(&grammar.shape);
            (syntax.cfg, syntax.builds) = (lowered.parser.cfg().clone(), lowered.builds.clone());
            let terminals = 0..syntax.cfg.terminals.len();
            syntax.spellings = terminals.filter_map(|t| Some((t, lowered.spelling(t)?))).collect();
            syntax.start = syntax.cfg.start;
        } else {
            syntax.start = syntax.term(&grammar.shape, &grammar.shape.start);
        }
        syntax.skip_chains(&grammar.shape);
        syntax.reduce();
        syntax
    }

    pub fn productions_of(&self, left: usize) -> impl Iterator<Item = (&Production, &Build)> {
        self.cfg.productions.iter().zip(&self.builds).filter(move |(p, _)| p.left == left)
    }

    /// Whether each parse of the nonterminal is a node of the tree itself.
    pub fn is_direct(&self, nonterminal: usize) -> bool {
        self.productions_of(nonterminal).all(|(_, build)| matches!(build, Build::Node(..)))
    }

    /// Whether the parse tree has no nodes for lists, optional parts or brackets.
    pub fn is_plain(&self) -> bool {
        self.nonterminals.iter().all(|&nonterminal| self.is_direct(nonterminal))
    }

    /// The items that are children in the parse tree, each with its place among all the items.
    pub fn children(&self, production: &Production) -> Vec<(usize, Item)> {
        let is_child =
            |item: &Item| !matches!(item, Item::Terminal(t) if !self.spellings.contains_key(t));
        production.right.iter().copied().enumerate().filter(|(_, item)| is_child(item)).collect()
    }

    /// Which child of the parse tree a field's node is, if it is one.
    pub fn child_number(&self, site: Site, field: u32) -> Option<usize> {
        let mut productions = self.cfg.productions.iter().zip(&self.builds);
        let (production, fields) = productions.find_map(|(production, build)| match build {
            Build::Node(kind, fields) if site == Site::Kind(*kind) => Some((production, fields)),
            _ => None,
        })?;
        self.children(production).into_iter().position(|(at, item)| {
            fields[at] == Some(field as usize)
                && matches!(item, Item::Nonterminal(x) if self.is_direct(x))
        })
    }

    /// `Sort -> Kind` would put a node between every parent and child, so the sort gets the kind's
    /// production instead.
    fn skip_chains(&mut self, shape: &Shape) {
        for p in 0..self.builds.len() {
            let Production { left, right, .. } = &self.cfg.productions[p];
            let is_sort =
                self.productions_of(*left).all(|(_, build)| !matches!(build, Build::Nothing));
            if let (Build::Item(0), &[Item::Nonterminal(inner)], true) =
                (&self.builds[p], &right[..], is_sort)
                && let Ok((production, build @ Build::Node(kind, _))) =
                    self.productions_of(inner).exactly_one().map_err(drop)
                && self.cfg.nonterminals[inner] == shape.kind(*kind).name
            {
                (self.cfg.productions[p], self.builds[p]) =
                    (Production { left: *left, ..production.clone() }, build.clone());
            }
        }
    }

    /// Drops what derives no text, such as a kind without a template, and finds what is reached.
    fn reduce(&mut self) {
        let inner = |p: &Production| {
            let items = p.right.iter().filter_map(|item| match item {
                Item::Nonterminal(x) => Some(*x),
                Item::Terminal(_) => None,
            });
            items.collect_vec()
        };
        let mut derives = vec![false; self.cfg.nonterminals.len()];
        while let Some(p) = self
            .cfg
            .productions
            .iter()
            .find(|p| !derives[p.left] && inner(p).iter().all(|&x| derives[x]))
        {
            derives[p.left] = true;
        }
        let all = std::mem::take(&mut self.cfg.productions)
            .into_iter()
            .zip(std::mem::take(&mut self.builds));
        (self.cfg.productions, self.builds) =
            all.filter(|(p, _)| inner(p).iter().all(|&x| derives[x])).unzip();
        self.nonterminals = vec![self.start];
        let mut next = 0;
        while let Some(&left) = self.nonterminals.get(next) {
            let reached = self.productions_of(left).flat_map(|(p, _)| inner(p));
            self.nonterminals = self.nonterminals.iter().copied().chain(reached).unique().collect();
            next += 1;
        }
    }
}

/// The syntax of `.term` files, for a grammar without templates.
impl Syntax {
    fn named(&mut self, name: &str, define: impl FnOnce(&mut Self, usize)) -> usize {
        let known = self.cfg.nonterminals.iter().position(|other| &**other == name);
        known.unwrap_or_else(|| {
            self.cfg.nonterminals.push(name.into());
            let left = self.cfg.nonterminals.len() - 1;
            stacker::maybe_grow(64 << 10, 1 << 20, || define(self, left));
            left
        })
    }

    fn word(&mut self, word: &str) -> Item {
        self.cfg.terminal(Pattern::Word(word.into()))
    }

    fn produce(&mut self, left: usize, right: Vec<Item>, build: Build) {
        self.cfg.productions.push(Production { left, right, precedence: None, label: None });
        self.builds.push(build);
    }

    fn term(&mut self, shape: &Shape, sort: &Sort) -> usize {
        self.named(&sort.name, |this, left| {
            sort.kinds.iter().for_each(|&kind| this.constructor(shape, left, kind));
        })
    }

    fn constructor(&mut self, shape: &Shape, left: usize, kind: KindId) {
        let mut items = vec![(self.word(&shape.kind(kind).name), None), (self.word("("), None)];
        for (index, field) in shape.kind(kind).fields.iter().enumerate() {
            items.extend((index > 0).then(|| (self.word(","), None)));
            items.push((self.argument(shape, field), Some(index)));
        }
        items.push((self.word(")"), None));
        let (right, fields) = items.into_iter().unzip();
        self.produce(left, right, Build::Node(kind, fields));
    }

    fn argument(&mut self, shape: &Shape, field: &Field) -> Item {
        let (element, name) = match &field.element {
            Element::Child(sort) => (Item::Nonterminal(self.term(shape, sort)), &*sort.name),
            Element::Bool => (self.boolean(), "Bool"),
            Element::Int => (self.class("-?[0-9]+", Spelling::Integer), "Int"),
            Element::Str | Element::Name => {
                (self.class(r#""([^"\\\n]|\\.)*""#, Spelling::Quoted), "Str")
            }
        };
        Item::Nonterminal(match field.arity {
            Arity::One => return element,
            Arity::Optional => self.named(&format!("{name}?"), |this, left| {
                let null = this.word("null");
                this.produce(left, vec![element], Build::Item(0));
                this.produce(left, vec![null], Build::Nothing);
            }),
            arity => {
                let [open, comma, close] = ["[", ",", "]"].map(|word| self.word(word));
                let items =
                    Item::Nonterminal(self.named(&format!("{name} items"), |this, left| {
                        this.produce(left, vec![element], Build::List);
                        this.produce(
                            left,
                            vec![Item::Nonterminal(left), comma, element],
                            Build::List,
                        );
                    }));
                let may_be_empty = arity == Arity::Many;
                self.named(
                    &format!("{name} list{}", if may_be_empty { "?" } else { "" }),
                    |this, left| {
                        this.produce(left, vec![open, items, close], Build::Item(1));
                        if may_be_empty {
                            this.produce(left, vec![open, close], Build::Nothing);
                        }
                    },
                )
            }
        })
    }

    fn boolean(&mut self) -> Item {
        Item::Nonterminal(self.named("Bool", |this, left| {
            for truth in [false, true] {
                let word = this.word(&truth.to_string());
                this.produce(left, vec![word], Build::Bool(truth));
            }
        }))
    }

    fn class(&mut self, regex: &str, spelling: Spelling) -> Item {
        let item = self.cfg.terminal(Pattern::Class { name: regex.into(), regex: regex.into() });
        if let Item::Terminal(terminal) = item {
            self.spellings.insert(terminal, spelling);
        }
        item
    }
}
