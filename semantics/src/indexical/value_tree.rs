//! Definitions 5.3 to 5.8: what a grammar gives a parse tree.

use super::denotation::{Env, meaning};
use super::domain::{Bottom, Meaning, Meter, Node, Point};
use agoracle_syntax::indexical::{Expr, Grammar, LocalDefinition};
use agoracle_syntax::{KindId, NodeId, Symbol, Tree, Value};
use std::borrow::Cow;
use std::rc::Rc;

/// π, with the grammar that generated it.
#[derive(Clone, Copy)]
pub struct ParseTree<'a> {
    pub grammar: &'a Grammar,
    pub tree: &'a Tree,
}

impl<'a> ParseTree<'a> {
    /// T_π: the index of each node, in preorder.
    pub fn indices(self) -> Vec<Node> {
        let mut indices: Vec<Node> = Vec::new();
        for node in self.tree.nodes() {
            let position = self.tree.position(node);
            let index = position.map(|at| indices[at.parent as usize].push_front(at.field));
            indices.push(index.unwrap_or_default());
        }
        indices
    }

    /// The node of π that corresponds to n (section 3.2.1).
    fn node(self, n: &Node) -> Option<NodeId> {
        n.reverse().iter().try_fold(Tree::ROOT, |node, &k| self.tree.children(node).nth(k as usize))
    }

    /// Definition 5.3: 𝒫_π(n), with `None` for eod.
    fn production(self, n: &Node) -> Option<KindId> {
        self.node(n).map(|node| self.tree.kind(node))
    }

    /// Definition 5.4: 𝒪_π(n).
    fn occurrences(self, n: &Node) -> &'a [LocalDefinition] {
        self.production(n).map_or(&[], |p| self.grammar.locals(p))
    }

    /// The local definitions of a at n: `a` in 𝒪_π(n), and `a$head(n)` in 𝒪_π(tail(n)).
    /// A token defines its own `lex` and `val`.
    fn locals(self, n: &Node, a: &str) -> Vec<Cow<'a, Expr>> {
        let defined = |at: &Node, child: Option<u32>| {
            let mut occurrences = self.occurrences(at).iter();
            let found = occurrences.find(|o| o.child == child && *o.definition.name == *a);
            found.map(|occurrence| Cow::Borrowed(&occurrence.definition.body))
        };
        let from_above = n.drop_first().and_then(|parent| defined(&parent, n.first().copied()));
        let token = self.node(n).and_then(|node| self.grammar.token_attribute(self.tree, node, a));
        let token = token.map(|value| Cow::Owned(Expr::constant(value)));
        [defined(n, None), from_above, token].into_iter().flatten().collect()
    }

    /// Definition 5.5: no attribute has two local definitions at one node.
    pub fn is_consistent(self) -> bool {
        let attributes = &self.grammar.attributes;
        self.indices().iter().all(|n| attributes.iter().all(|a| self.locals(n, a).len() <= 1))
    }

    /// Definition 5.6: 𝒟_π(n)(a), with `None` for eod. A local definition overrides a global one,
    /// and neither applies outside π.
    pub fn definition(self, n: &Node, a: &str) -> Option<Cow<'a, Expr>> {
        self.production(n)?;
        // Definition 6.1.
        if a == "parsetree" {
            return Some(Cow::Owned(Expr::constant(Value::Bool(true))));
        }
        let global = self.grammar.ast.globals.iter().find(|global| *global.name == *a);
        self.locals(n, a).pop().or(global.map(|global| Cow::Borrowed(&global.body)))
    }

    /// Definition 5.7's equation, unrolled k times from ⊥:
    /// 𝒱₀ = ⊥, and 𝒱ₖ₊₁ = λ(n, t, i) λa. ⟦𝒟_π(n)(a)⟧ 𝒱ₖ (n, t, i).
    fn approximation(self, k: u64, meter: &'a Meter) -> Env<'a> {
        let value_tree = move |a: &Symbol, c: &Point| {
            let earlier = k.checked_sub(1).ok_or(Bottom::SoFar)?;
            meter.spend(16 * c.n.len())?;
            meter.demand((a.clone(), Vec::new(), c.clone()), || match self.definition(&c.n, a) {
                Some(Cow::Borrowed(exp)) => meaning(exp, &self.approximation(earlier, meter), c),
                Some(Cow::Owned(constant)) => meaning(&constant, &Env::empty(meter), c),
                None => Ok(Value::Eod),
            })
        };
        Env::empty(meter).with_attributes(Rc::new(value_tree), &self.grammar.ast.globals)
    }

    /// Definition 5.8: ⟦e⟧ 𝒱_π c, where 𝒱_π = ⊔ₖ 𝒱ₖ. D₊ is flat, so the first approximation that
    /// has an answer has the limit's; and any infinite part of a chain has the same limit.
    pub(super) fn semantics(self, e: &'a Expr, c: &Point, meter: &'a Meter) -> Meaning {
        let mut k = 1;
        loop {
            match meaning(e, &self.approximation(k, meter), c) {
                Err(Bottom::SoFar) => k *= 4,
                known => return known,
            }
        }
    }
}
