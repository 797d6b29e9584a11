//! Source text, read and written by a grammar's own productions.

use super::{Grammar, Label, TokenClass, number};
use crate::cfg::Step;
use crate::data::{self, Format, Places};
use crate::{Diagnostics, KindId, NodeId, Slot, Source, Symbol, Tree, TreeBuilder, Value};
use itertools::Itertools;
use regex_syntax::hir::{Class, Hir, HirKind};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

impl Grammar {
    /// Reads a `.term` or `.json` tree, or else source text.
    pub fn read_input(&self, path: &Path) -> Result<Tree, Diagnostics> {
        Ok(self.read_with_places(path)?.0)
    }

    pub fn read_with_places(&self, path: &Path) -> Result<(Tree, Option<Places>), Diagnostics> {
        let source = crate::read::read(path)?;
        Ok(match Format::of(path) {
            Format::Term => (data::parse_term(&self.shape, &source)?, None),
            Format::Json => (data::parse_json_tree(&self.shape, &source)?, None),
            Format::Source => {
                let (tree, ranges) = self.parse_with_places(&source)?;
                let ranges = ranges.iter().map(|it| it.start as usize..it.end as usize).collect();
                (tree, Some(Places::new(source, ranges)))
            }
        })
    }

    pub fn is_token(&self, kind: KindId) -> bool {
        kind as usize >= self.concrete.0.cfg().productions.len()
    }

    /// The one parse tree of a text.
    pub fn parse(&self, source: &Arc<Source>) -> Result<Tree, Diagnostics> {
        Ok(self.parse_with_places(source)?.0)
    }

    /// Also gives each node's bytes. A node that is empty lies just after the token before it.
    pub fn parse_with_places(
        &self,
        source: &Arc<Source>,
    ) -> Result<(Tree, Vec<Range<u32>>), Diagnostics> {
        let productions = &self.concrete.0.cfg().productions;
        let mut builder = TreeBuilder::default();
        let (mut stack, mut postorder) = (Vec::<Option<NodeId>>::new(), Vec::new());
        let steps = self.concrete.0.parse(source)?;
        for (step, bytes) in steps.iter().zip(self.concrete.0.extents(&steps)) {
            let node = match *step {
                Step::Token { terminal, .. } => self.tokens.get(terminal as usize).map(|class| {
                    let text = &source.text[bytes.start as usize..bytes.end as usize];
                    let kind = productions.len() as KindId + terminal;
                    builder.add(kind, [Slot::Value(content(class, text))])
                }),
                Step::Reduce(kind) => {
                    let first = stack.len() - productions[kind as usize].right.len();
                    let slots = stack.drain(first..).flatten().map(|it| Slot::Child(Some(it)));
                    Some(builder.add(kind, slots))
                }
            };
            postorder.extend(node.map(|_| bytes));
            stack.push(node);
        }
        let tree = builder.finish(stack[0].expect("a parse ends with the start symbol"));
        let places = in_preorder(&tree, &postorder);
        Ok((tree, places))
    }

    /// The words of a tree, with spaces between. They may have another parse, or several.
    pub fn sentence(&self, tree: &Tree) -> String {
        let mut words: Vec<Symbol> = Vec::new();
        let mut pending: Vec<Result<NodeId, &Symbol>> = vec![Ok(Tree::ROOT)];
        while let Some(next) = pending.pop() {
            match next.map(|node| (node, self.label(tree.kind(node)))) {
                Err(word) => words.push(word.clone()),
                Ok((node, Label::Token(_))) => {
                    if let Some(Value::Text(text)) = self.token_attribute(tree, node, "lex") {
                        words.push(text);
                    }
                }
                Ok((node, Label::Production(_, production))) => {
                    let mut children = tree.children(node).rev();
                    pending.extend(production.right.iter().rev().map(|symbol| {
                        if symbol.quoted {
                            Err(&symbol.text)
                        } else {
                            children.next().ok_or(&symbol.text)
                        }
                    }));
                }
            }
        }
        words.join(" ")
    }

    /// Whether the text is one token of the class with this position in [`Grammar::tokens`].
    pub fn can_spell(&self, class: usize, text: &str) -> bool {
        self.concrete.0.is_token(text, class)
    }

    /// A few different tokens of that class, the simplest first.
    pub fn samples(&self, class: usize) -> Vec<String> {
        let regex = regex_syntax::parse(&self.tokens[class].pattern).expect("it was checked");
        let samples = (0..8).map(|variant| sample(&regex, variant));
        samples.filter(|text| self.can_spell(class, text)).unique().collect()
    }

    /// Whether each token of a tree, wherever the tree came from, is one of its class.
    pub fn can_spell_all(&self, tree: &Tree) -> bool {
        let productions = self.shape.kinds.len() - self.tokens.len();
        tree.nodes().all(|node| match self.token_attribute(tree, node, "lex") {
            Some(Value::Text(text)) => {
                self.can_spell(tree.kind(node) as usize - productions, &text)
            }
            other => other.is_none(),
        })
    }
}

/// A text that the regex matches, if it has no assertions. Later variants take later choices.
fn sample(regex: &Hir, variant: usize) -> String {
    match regex.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into(),
        HirKind::Class(class) => {
            let ranges: Vec<(char, char)> = match class {
                Class::Unicode(class) => class.iter().map(|r| (r.start(), r.end())).collect(),
                Class::Bytes(class) => {
                    class.iter().map(|r| (r.start().into(), r.end().into())).collect()
                }
            };
            let has = |one: &char| ranges.iter().any(|(low, high)| (low..=high).contains(&one));
            let plain = ('a'..='z').chain('0'..='9').chain('!'..='~').filter(has);
            let choices = plain.chain(ranges.iter().map(|range| range.0)).unique().collect_vec();
            choices.iter().cycle().nth(variant).into_iter().collect()
        }
        HirKind::Repetition(repeated) => {
            let count =
                repeated.min.max((variant as u32).div_ceil(4).min(repeated.max.unwrap_or(2)));
            sample(&repeated.sub, variant).repeat(count as usize)
        }
        HirKind::Capture(group) => sample(&group.sub, variant),
        HirKind::Concat(parts) => parts.iter().map(|part| sample(part, variant)).collect(),
        HirKind::Alternation(choices) => sample(&choices[variant % choices.len()], variant),
    }
}

fn content(class: &TokenClass, text: &str) -> Value {
    let number = class.is_number().then(|| number(text)).flatten();
    number.filter(|number| number.to_string() == text).map_or(Value::text(text), Value::number)
}

/// A node's place in postorder is its last descendant's in preorder, less its depth.
fn in_preorder(tree: &Tree, postorder: &[Range<u32>]) -> Vec<Range<u32>> {
    let mut depths: Vec<u32> = Vec::with_capacity(postorder.len());
    let place = |node| {
        let depth = tree.parent(node).map_or(0, |parent| depths[parent as usize] + 1);
        depths.push(depth);
        postorder[(tree.descendants(node).end - 1 - depth) as usize].clone()
    };
    tree.nodes().map(place).collect()
}
