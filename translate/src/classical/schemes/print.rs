//! The schemes as equations between functions.

use super::Schemes;
use agoracle_syntax::ag::ast::Expr;
use agoracle_syntax::ag::build::{call, index, is, member, this, var, when};
use agoracle_syntax::ag::print::{self, Doc, Printer, concat, text};
use agoracle_syntax::ag::{self, AttrId, ExprKind, Intrinsic, Unparser};
use agoracle_syntax::classical::{ChildField, Direction, Form, Place, Site, Target};
use itertools::Itertools;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// A longer expression is named under `where`, since substitution can double the size each time.
const LONGEST_SUBSTITUTED: usize = 50;

impl Schemes {
    /// The argument selector, then the schemes, phylum by phylum.
    pub fn text(&self) -> String {
        let name = |attr| &*self.classical.grammar.attribute(attr).name;
        let (mut sections, unparser) = (Vec::new(), &Unparser::new(&self.classical.grammar));
        for phylum in self.grammar.nonterminals.iter().filter(|x| x.list.is_none()) {
            let synthesized = phylum.slots_going(Direction::Synthesized);
            for attr in synthesized.filter_map(|slot| phylum.slots[slot].attr()) {
                let arguments =
                    self.arguments(&phylum.name, attr).into_iter().map(name).collect_vec();
                let (x, a, set) = (&phylum.name, name(attr), arguments.join(", "));
                let mut lines = vec![format!("// γ({x}, {a}) = {{{set}}}")];
                for &p in &phylum.productions {
                    let Form::Node(site @ Site::Kind(_)) = self.grammar.productions[p].form else {
                        continue;
                    };
                    let (names, named) = Default::default();
                    lines.push(
                        Writer { schemes: self, unparser, site, names, named }
                            .scheme(attr, &arguments),
                    );
                }
                sections.push(lines.join("\n") + "\n");
            }
        }
        sections.join("\n")
    }
}

/// An attribute of the subtree itself, or of the children in a field.
type Occurrence = (Target, AttrId);

struct Writer<'a> {
    schemes: &'a Schemes,
    unparser: &'a Unparser<'a>,
    site: Site,
    /// What stands for each occurrence that has been met.
    names: BTreeMap<Occurrence, Expr>,
    /// The occurrences that need a line under `where`.
    named: BTreeSet<Occurrence>,
}

impl<'a> Writer<'a> {
    fn scheme(mut self, attr: AttrId, arguments: &[&str]) -> String {
        let shape = &self.schemes.classical.grammar.shape;
        let Site::Kind(kind) = self.site else { unreachable!("the start has no attributes") };
        let fields = shape.kind(kind).fields.iter().map(|field| var(&field.name));
        let pattern = call(self.site.name(shape), fields);
        let arguments = arguments.iter().map(var);
        let left = call(self.name(attr), [pattern].into_iter().chain(arguments));
        let mut lines = vec![equation(&left, &self.definition((Target::Own, attr)))];
        let mut written = BTreeSet::new();
        while let Some(&occurrence) = self.named.iter().find(|one| !written.contains(*one)) {
            written.insert(occurrence);
            let left = member(self.node(occurrence.0), self.name(occurrence.1), vec![]);
            let line = equation(&left, &self.definition(occurrence));
            lines.push(concat([Doc::hardline(), text("where "), line]).nest(2));
        }
        print::render(&concat(lines))
    }

    fn name(&self, attr: AttrId) -> &'a str {
        &self.schemes.classical.grammar.attribute(attr).name
    }

    fn fields(&self) -> Vec<ChildField<'a>> {
        self.site.children(&self.schemes.classical.grammar.shape)
    }

    fn field(&self, target: Target) -> Option<ChildField<'a>> {
        self.fields().into_iter().find(|field| target == Target::Child(field.index))
    }

    /// `#` is the index of any element of a list, and can clash with no name.
    fn node(&self, target: Target) -> Expr {
        match self.field(target) {
            None => this(),
            Some(field) if field.arity.is_list() => index(var(field.name), var("#")),
            Some(field) => var(field.name),
        }
    }

    /// The right side of an occurrence: its equation, or a call on the child.
    fn definition(&mut self, (target, attr): Occurrence) -> Expr {
        let (classical, unparser) = (&*self.schemes.classical, self.unparser);
        if let Some(field) = self.field(target)
            && classical.direction(attr) == Direction::Synthesized
        {
            let mut args = vec![self.node(target)];
            for argument in self.schemes.arguments(&field.sort.name, attr) {
                args.push(self.substitute((target, argument)));
            }
            return call(self.name(attr), args);
        }
        let mut choice = var("undefined");
        let Some(equation) = classical.equation(self.site, target, attr) else { return choice };
        let covered: usize = equation.arms.iter().map(|(_, kinds)| kinds.len()).sum();
        let is_total = self.field(target).is_none_or(|field| field.sort.kinds.len() == covered);
        let mut substituted = BTreeSet::new();
        for (from_end, (arm, kinds)) in equation.arms.iter().rev().enumerate() {
            let (arm, node) = (&classical.arms(attr)[*arm], self.node(target));
            let child = (target != Target::Own && !arm.is_positional()).then(|| node.clone());
            let mut indirect = BTreeSet::new();
            let attribute = RefCell::new(|node: Expr, attr| match self.target_of(&node) {
                Some(target) => {
                    substituted.insert((target, attr));
                    self.substitute((target, attr))
                }
                None => {
                    indirect.insert(attr);
                    member(node, self.name(attr), vec![])
                }
            });
            let read = |read: &ag::Expr, node: Expr, name: &str, args| match read.kind {
                ExprKind::Attribute(_, attr, _) => attribute.borrow_mut()(node, attr),
                // A child's parent is the scheme's subtree.
                ExprKind::Intrinsic(_, Intrinsic::Parent) if Some(&node) == child.as_ref() => {
                    this()
                }
                _ => member(node, name, args),
            };
            let own = child.clone().unwrap_or_else(this);
            let locals = arm.index.iter().map(|_| var("#")).collect_vec();
            let body = unparser.value_with(&arm.body, &own, &locals, &read);
            // What is read through a variable, an index or a function is defined under `where`.
            for &(place, read) in &equation.reads {
                let read = (
                    if let Place::Child(field, _) = place {
                        Target::Child(field)
                    } else {
                        Target::Own
                    },
                    read,
                );
                if (indirect.contains(&read.1) || !substituted.contains(&read))
                    && !self.is_argument(read)
                {
                    self.named.insert(read);
                }
            }
            let names =
                kinds.iter().map(|&kind| &classical.grammar.shape.kind(kind).name).join(" | ");
            choice = match from_end == 0 && is_total {
                true => body,
                false => when(is(node, names), body, choice),
            };
        }
        choice
    }

    fn target_of(&self, node: &Expr) -> Option<Target> {
        let single = self.fields().into_iter().filter(|field| !field.arity.is_list());
        let mut targets = single.map(|field| Target::Child(field.index)).chain([Target::Own]);
        targets.find(|&target| self.node(target) == *node)
    }

    fn is_argument(&self, (target, attr): Occurrence) -> bool {
        target == Target::Own && self.schemes.classical.direction(attr) == Direction::Inherited
    }

    fn substitute(&mut self, occurrence: Occurrence) -> Expr {
        if let Some(known) = self.names.get(&occurrence) {
            return known.clone();
        }
        let mut expr = member(self.node(occurrence.0), self.name(occurrence.1), vec![]);
        if !self.is_argument(occurrence) {
            let definition = self.definition(occurrence);
            if print::expr(&definition).len() <= LONGEST_SUBSTITUTED {
                expr = definition;
            } else {
                self.named.insert(occurrence);
            }
        }
        self.names.insert(occurrence, expr.clone());
        expr
    }
}

fn equation(left: &Expr, right: &Expr) -> Doc {
    let mut printer = Printer::default();
    concat([printer.expr(left), text(" ="), printer.hanging(right)])
}
