//! Primitive recursive schemes: section 2.2 of Attali and Franchi-Zannettacci.
//!
//! Each synthesized attribute becomes a function of a subtree and of the inherited attributes that
//! it may depend on. Nothing is stored in the tree.

mod print;

use agoracle_analysis::classical::graphs::{Graph, Pasted};
use agoracle_semantics::classical::equation::{Evaluated, Setting, Stop};
use agoracle_syntax::ag::AttrId;
use agoracle_syntax::classical::{Classical, Direction, Instance, Production, Productions};
use agoracle_syntax::{Limits, NodeId, Outcome, Sort, Tree};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Schemes {
    classical: Arc<Classical>,
    grammar: Productions,
    /// γ₀, by phylum: (i, s) where i is among the arguments of s.
    selector: Vec<Graph>,
}

impl Schemes {
    /// `None` unless the minimal closed argument selector is noncircular, which is to say that the
    /// grammar is strongly noncircular.
    pub fn of(classical: &Arc<Classical>) -> Option<Self> {
        let grammar = Productions::of(classical);
        let mut selector = vec![Graph::new(); grammar.nonterminals.len()];
        let pasted = |p: &Production, selector: &[Graph]| {
            Pasted::new(p, p.right().map(|(_, phylum)| &selector[phylum]))
        };
        loop {
            let before = selector.clone();
            for p in &grammar.productions {
                let paths = pasted(p, &selector).projected(&grammar, p);
                selector[p.left()].extend(paths);
            }
            if selector == before {
                break;
            }
        }
        let is_circular = grammar.productions.iter().any(|p| pasted(p, &selector).has_cycle());
        (!is_circular).then_some(Schemes { classical: classical.clone(), grammar, selector })
    }

    /// γ₀(X, a)
    pub fn arguments(&self, phylum: &str, attr: AttrId) -> Vec<AttrId> {
        let phyla = self.grammar.nonterminals.iter().zip(&self.selector);
        let arcs = phyla.filter(|(x, _)| x.name == phylum).flat_map(|(x, graph)| {
            graph.iter().map(|&(i, s)| (x.slots[i].attr(), x.slots[s].attr()))
        });
        arcs.filter(|&(_, s)| s == Some(attr)).filter_map(|(i, _)| i).collect()
    }

    pub fn outcome(&self, tree: &Tree, instance: Instance, limits: Limits) -> Outcome {
        let setting = &Setting::new(&self.classical.grammar, tree, limits);
        let node = tree.parent(instance.node);
        let mut above =
            Scheme { schemes: self, setting, node, is_asked: true, known: BTreeMap::new() };
        match above.value(instance) {
            Ok(value) => Outcome::Value(value),
            Err(Stop::Failed(outcome)) => outcome,
            Err(Stop::Waits(_)) => unreachable!("a scheme computes what it reads"),
        }
    }
}

/// One application of a scheme, in which the production at `node` gives names to expressions.
struct Scheme<'a> {
    schemes: &'a Schemes,
    setting: &'a Setting<'a>,
    /// `None` above the root.
    node: Option<NodeId>,
    /// Whether the question is about a node below. Then nobody has passed arguments, and they
    /// are worked out in the production above.
    is_asked: bool,
    /// The arguments, and each name that has been evaluated.
    known: BTreeMap<Instance, Evaluated>,
}

impl Scheme<'_> {
    fn value(&mut self, instance: Instance) -> Evaluated {
        if !self.known.contains_key(&instance) {
            let value = self.setting.deeper(|| self.compute(instance));
            self.known.insert(instance, value);
        }
        self.known[&instance].clone()
    }

    fn compute(&mut self, instance: Instance) -> Evaluated {
        let (classical, tree) = (&self.schemes.classical, self.setting.tree);
        let binding = classical.binding(tree, instance);
        let is_own = Some(instance.node) == self.node;
        match (classical.direction(instance.attr), is_own) {
            _ if binding.is_none() => Err(self.setting.no_arm(instance)),
            (Direction::Synthesized, true) | (Direction::Inherited, false) => {
                self.setting.apply(instance, binding, &mut |read| self.value(read))
            }
            // a(t, γ₀(X, a))
            (Direction::Synthesized, false) => {
                let arguments =
                    self.schemes.arguments(&self.phylum(instance.node).name, instance.attr);
                let arguments = arguments.into_iter().map(|attr| Instance { attr, ..instance });
                let known = arguments.map(|argument| (argument, self.value(argument))).collect();
                Scheme { node: Some(instance.node), is_asked: false, known, ..*self }
                    .value(instance)
            }
            (Direction::Inherited, true) => {
                assert!(self.is_asked, "the argument selector is closed");
                let (node, known) = (tree.parent(instance.node), BTreeMap::new());
                Scheme { node, known, ..*self }.value(instance)
            }
        }
    }

    fn phylum(&self, node: NodeId) -> &Sort {
        let (shape, tree) = (&self.setting.grammar.shape, self.setting.tree);
        let field = tree
            .position(node)
            .map(|at| &shape.kind(tree.kind(at.parent)).fields[at.field as usize]);
        field.and_then(|field| field.sort()).unwrap_or(&shape.start)
    }
}
