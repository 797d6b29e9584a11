//! The equations of one kind of node, in an order in which they could be evaluated.

use super::expr::{self, Read, Ty};
use super::nodes::{CROSSED, Child, Kind};
use super::{Attribute, Outline, Style};
use crate::trees::Choices;
use agoracle_syntax::Arity;
use arbitrary::Unstructured;
use itertools::Itertools;

pub struct Timeline<'a, 'b> {
    dice: &'a mut Unstructured<'b>,
    outline: &'a mut Outline,
    kind: &'a Kind,
    /// The latest last.
    available: Vec<Read>,
}

impl<'a, 'b> Timeline<'a, 'b> {
    pub fn new(dice: &'a mut Unstructured<'b>, outline: &'a mut Outline, kind: &'a Kind) -> Self {
        let scalars = kind.scalars.iter().map(|&(name, _)| match name {
            "flag" => Read::new(Ty::Bool, name),
            "word" => Read::new(Ty::Str, name),
            "id" => Read::new(Ty::Bool, "(id == \"a\")"),
            "ns" => Read::new(Ty::List, name),
            _ => Read::new(Ty::Int, name),
        });
        let given = kind.children.iter().map(|child| match child.arity.is_list() {
            true => Read::new(Ty::Int, format!("len({})", child.name)),
            false => Read::new(Ty::Bool, format!("({} is K0)", child.name)),
        });
        let depth = outline.has_depth.then(|| Read::new(Ty::Int, "depth"));
        let available = given.chain(scalars).chain(depth).collect();
        Timeline { dice, outline, kind, available }
    }

    pub fn write(mut self) {
        let (style, children) = (self.outline.style, &self.kind.children);
        let visits = self.outline.synthesized.len();
        let mut made = vec![0; children.len()];
        for visit in 0..visits {
            if self.kind.name != "Top" {
                self.available.extend(self.outline.inherited.get(visit).map(own));
            }
            let mut order = (0..children.len()).collect_vec();
            match style {
                Style::Upward | Style::Passes | Style::Circular => {}
                Style::Alternating if visit % 2 == 0 => {}
                Style::Alternating => order.reverse(),
                Style::Nested | Style::Crossed | Style::Wild => {
                    order = self.nested(&made, visit + 1 == visits)
                }
            }
            for number in order {
                let is_backward = match style {
                    Style::Upward | Style::Passes => false,
                    Style::Alternating => visit % 2 == 1,
                    _ => self.dice.one_in(2),
                };
                self.visit(children[number], made[number], is_backward);
                made[number] += 1;
            }
            self.synthesize(visit);
        }
    }

    /// Some of the visits to children that remain, or all of them, in any order.
    fn nested(&mut self, made: &[usize], is_last: bool) -> Vec<usize> {
        let visits = self.outline.synthesized.len();
        let remaining =
            made.iter().enumerate().flat_map(|(child, &made)| vec![child; visits - made]);
        let mut remaining = remaining.collect_vec();
        let count = if is_last { remaining.len() } else { self.dice.below(remaining.len() + 1) };
        (0..count).map(|_| remaining.remove(self.dice.below(remaining.len()))).collect()
    }

    fn synthesize(&mut self, visit: usize) {
        let body = match self.kind.name.strip_prefix(CROSSED) {
            Some(own) if own == visit.to_string() => format!("i{visit} + 1"),
            Some(_) => "7".into(),
            None => self.body(self.outline.synthesized[visit].ty, visit, Vec::new(), Vec::new()),
        };
        let attribute = &mut self.outline.synthesized[visit];
        if !self.dice.one_in(40) {
            attribute.arms.push(format!("  {} => {body},\n", self.kind.name));
        }
        self.available.push(own(attribute));
    }

    fn visit(&mut self, child: Child, visit: usize, is_backward: bool) {
        let (name, is_list) = (child.name, child.arity.is_list());
        if let Some(ty) = self.outline.inherited.get(visit).map(|attribute| attribute.ty) {
            let (towards, away) = if is_backward { (1, -1) } else { (-1, 1) };
            let synthesized = &self.outline.synthesized;
            let mut near = Vec::from_iter(is_list.then(|| Read::new(Ty::Int, "i")));
            let mut wild = Vec::new();
            if is_list {
                let far = *self.dice.pick(&[0, 2, -2]);
                near.extend(
                    synthesized[..visit].iter().map(|earlier| neighbour(name, far, earlier)),
                );
                let attribute = if self.dice.one_in(3) {
                    &self.outline.inherited[visit]
                } else {
                    &synthesized[visit]
                };
                near.push(neighbour(name, towards * *self.dice.pick(&[1, 1, 2]), attribute));
                wild.extend([away, 0].map(|by| neighbour(name, by, &synthesized[visit])));
            }
            let body = match child.sort {
                CROSSED => format!("{name}.s{} * 2", 1 - visit),
                _ => self.body(ty, visit, near, wild),
            };
            if self.kind.name == "Top" || child.sort == CROSSED || !self.dice.one_in(5) {
                let index = if is_list { "[i]" } else { "" };
                let arm = format!("  {}.{name}{index} => {body},\n", self.kind.name);
                self.outline.inherited[visit].arms.push(arm);
            }
            if self.dice.one_in(4) {
                self.available.push(of_child(self.dice, child, &self.outline.inherited[visit]));
            }
        }
        self.available.push(of_child(self.dice, child, &self.outline.synthesized[visit]));
    }

    /// `near` is available to this equation alone, and `wild` is not available.
    fn body(&mut self, ty: Ty, visit: usize, near: Vec<Read>, mut wild: Vec<Read>) -> String {
        let style = self.outline.style;
        let visit = if style == Style::Wild {
            self.dice.below(self.outline.synthesized.len())
        } else {
            visit
        };
        let both = [self.outline.inherited.get(visit), self.outline.synthesized.get(visit)];
        for attribute in both.into_iter().flatten() {
            let is_defined = self.kind.name != "Top" || attribute.name.starts_with('s');
            wild.extend(is_defined.then(|| own(attribute)));
            if style == Style::Wild || attribute.name.starts_with('s') {
                wild.extend(
                    self.kind.children.iter().map(|&child| of_child(self.dice, child, attribute)),
                );
            }
        }
        let mut reads = self.available.iter().cloned().chain(near).collect_vec();
        if style == Style::Circular {
            let of_visit = |read: &mut Read| read.visit == Some(visit);
            wild.extend(reads.extract_if(.., of_visit));
            return expr::monotone(self.dice, &wild, &reads, self.outline.is_lean);
        }
        if style == Style::Wild && self.dice.one_in(5) {
            reads.push(self.dice.pick(&wild).clone());
        }
        expr::any(self.dice, ty, &reads)
    }
}

fn read_of(attribute: &Attribute, text: String) -> Read {
    Read { ty: attribute.ty, text, visit: attribute.name[1..].parse().ok() }
}

fn own(attribute: &Attribute) -> Read {
    read_of(attribute, attribute.name.clone())
}

fn neighbour(list: &str, by: i32, attribute: &Attribute) -> Read {
    let index = if by < 0 { format!("i - {}", -by) } else { format!("i + {by}") };
    let (name, plain) = (&attribute.name, attribute.ty.plainest());
    let text = format!(
        "(if 0 <= {index} and {index} < len({list}) then {list}[{index}].{name} else {plain})"
    );
    read_of(attribute, text)
}

/// A few reads go unguarded, and fail where the child is absent.
fn of_child(
    dice: &mut Unstructured,
    Child { name: child, arity, .. }: Child,
    attribute: &Attribute,
) -> Read {
    let (name, plain) = (&attribute.name, attribute.ty.plainest());
    let (read, present) = match (arity, dice.below(6)) {
        (Arity::One, 5) => return read_of(attribute, format!("(let c = {child}; c.{name})")),
        (Arity::One, _) => return read_of(attribute, format!("{child}.{name}")),
        (Arity::Optional, _) => (format!("{child}.{name}"), format!("{child} != null")),
        (_, 0) => (format!("head({child}).{name}"), format!("{child} != []")),
        (_, 1) => (format!("{child}[1].{name}"), format!("len({child}) > 1")),
        (_, 2 | 3) => (format!("{child}[len({child}) - 1].{name}"), format!("len({child}) > 0")),
        _ if attribute.ty == Ty::Int => {
            return read_of(attribute, format!("sum([c.{name} for c in {child}])"));
        }
        _ if attribute.ty == Ty::Set => {
            return read_of(attribute, format!("union([c.{name} for c in {child}])"));
        }
        _ => (format!("{child}[len({child}) div 2].{name}"), format!("{child} != []")),
    };
    let guarded = format!("(if {present} then {read} else {plain})");
    read_of(attribute, if dice.one_in(25) { read } else { guarded })
}
