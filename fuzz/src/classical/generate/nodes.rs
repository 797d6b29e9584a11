//! Node declarations, and their templates.

use crate::trees::Choices;
use agoracle_syntax::Arity;
use arbitrary::Unstructured;
use itertools::Itertools;

pub struct Nodes {
    /// `Top` comes first.
    pub kinds: Vec<Kind>,
    sorts: Vec<(&'static str, Vec<String>)>,
}

pub struct Kind {
    pub name: String,
    pub children: Vec<Child>,
    /// Each with its type.
    pub scalars: Vec<(&'static str, &'static str)>,
}

#[derive(Clone, Copy)]
pub struct Child {
    pub name: &'static str,
    pub sort: &'static str,
    pub arity: Arity,
}

/// The sort of the leaves `X0` and `X1`, each of which passes on one of two inputs.
pub const CROSSED: &str = "X";

const SCALARS: [(&str, &str); 5] =
    [("n", "Int"), ("flag", "Bool"), ("word", "Str"), ("id", "Name"), ("ns", "[Int]")];

impl Nodes {
    pub fn generate(dice: &mut Unstructured, is_crossed: bool) -> Nodes {
        let names = &["A", "B"][..1 + dice.below(2)];
        let mut kinds = vec![Kind::generate(dice, "Top".into(), names, true)];
        let mut sorts: Vec<(&str, Vec<String>)> = Vec::new();
        for &sort in names {
            let mut members = Vec::new();
            // The first is a leaf, so that each sort has a tree.
            for number in 0..2 + dice.below(2) {
                members.push(format!("K{}", kinds.len() - 1));
                let below = if number == 0 { &[] } else { names };
                kinds.push(Kind::generate(dice, members[number].clone(), below, false));
            }
            if !sorts.is_empty() && dice.one_in(3) {
                members.push(dice.word(&["K1", "A"]).into());
            }
            sorts.push((sort, members));
        }
        if is_crossed {
            let host = *dice.pick(&[0, 2]);
            kinds[host].children.push(Child { name: "x", sort: CROSSED, arity: Arity::One });
            let leaves = ["X0", "X1"].map(String::from);
            kinds.extend(leaves.clone().map(|name| Kind {
                name,
                children: vec![],
                scalars: vec![],
            }));
            sorts.push((CROSSED, leaves.into()));
        }
        Nodes { kinds, sorts }
    }

    /// One grammar in four has no templates, and its inputs are terms.
    pub fn text(&self, dice: &mut Unstructured) -> String {
        let has_templates = !dice.one_in(4);
        let start = if dice.one_in(8) { "A" } else { "Top" };
        let mut lines = vec![format!("start {start};")];
        lines.extend(
            self.sorts
                .iter()
                .map(|(name, members)| format!("sort {name} = {};", members.join(" | "))),
        );
        let mut levels = Vec::new();
        for kind in &self.kinds {
            let template = match &kind.children[..] {
                _ if !has_templates => String::new(),
                [left, right]
                    if kind.scalars.is_empty()
                        && [left, right].iter().all(|one| one.arity == Arity::One) =>
                {
                    levels.push(format!("{} {}", *dice.pick(&["left", "right"]), kind.name));
                    format!(" = {} \"op{}\" {}", left.name, kind.name, right.name)
                }
                _ => format!(" = {}", kind.template(dice)),
            };
            lines.push(format!("node {}({}){template};", kind.name, kind.fields()));
        }
        if has_templates && (!levels.is_empty() || dice.one_in(4)) {
            lines.extend(
                self.sorts.iter().map(|(name, _)| format!("brackets {name} = \"<{name}\" \">\";")),
            );
            lines.extend(
                (!levels.is_empty()).then(|| format!("precedence {{ {} }}", levels.join(", "))),
            );
        }
        lines.join("\n")
    }
}

impl Kind {
    fn generate(
        dice: &mut Unstructured,
        name: String,
        sorts: &[&'static str],
        is_top: bool,
    ) -> Kind {
        use Arity::*;
        let count = if sorts.is_empty() {
            0
        } else {
            *dice.pick(if is_top { &[1, 1, 2] } else { &[1, 2, 2, 3][..] })
        };
        let children = [("left", "lefts"), ("right", "rights"), ("extra", "extras")][..count]
            .iter()
            .map(|names| {
                let arity = *dice.pick(&[One, One, One, One, One, Optional, Many, AtLeastOne]);
                Child {
                    name: if arity.is_list() { names.1 } else { names.0 },
                    sort: dice.word(sorts),
                    arity,
                }
            });
        let children = children.collect();
        Kind { name, children, scalars: SCALARS.into_iter().filter(|_| dice.one_in(7)).collect() }
    }

    fn fields(&self) -> String {
        let children = self.children.iter().map(|&Child { name, sort, arity }| match arity {
            Arity::One => format!("{name}: {sort}"),
            Arity::Optional => format!("{name}: {sort}?"),
            Arity::Many => format!("{name}: [{sort}]"),
            Arity::AtLeastOne => format!("{name}: [{sort}]+"),
        });
        self.scalars.iter().map(|(name, ty)| format!("{name}: {ty}")).chain(children).join(", ")
    }

    fn template(&self, dice: &mut Unstructured) -> String {
        let children =
            self.children.iter().map(|&Child { name, arity, .. }| match (arity, dice.one_in(2)) {
                (Arity::Optional | Arity::Many, true) => format!("(\"with\" {name})?"),
                (Arity::AtLeastOne, true) => format!("{name} % \",\""),
                _ => name.into(),
            });
        let mut parts =
            children.chain(self.scalars.iter().map(|(name, _)| name.to_string())).collect_vec();
        let turn = dice.below(parts.len().max(1));
        parts.rotate_left(turn);
        format!("\"{}\" \"(\" {} \")\"", self.name.to_lowercase(), parts.join(" \";\" "))
    }
}
