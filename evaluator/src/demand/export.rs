//! The names by which every engine knows a node.

use super::Evaluator;
use super::forest::{Forest, Source};
use crate::runtime::{Heap, Node, Result, Val};
use agoracle_syntax::ag::{Grammar, Primitive};
use agoracle_syntax::{GraftedNode, NodeRef, PathStep, Value};
use rustc_hash::FxHashMap;
use std::sync::Arc;

struct Namer<'a> {
    grammar: &'a Grammar,
    forest: &'a Forest,
    /// Grafted nodes that have been named, and the steps that it costs to compare or print each.
    named: FxHashMap<Node, (NodeRef, usize)>,
}

impl Evaluator<'_> {
    pub(super) fn export_within_budget(&mut self, value: Val) -> Result<Value> {
        let mut namer = Namer::new(&self.program.grammar, &self.forest);
        self.heap.export(value, &mut |heap, node| namer.name(heap, node))
    }

    /// In the order of their names, which any edit that moves a node may change.
    #[cold]
    pub(super) fn sort_nodes(&mut self, whole: Val) -> Result {
        self.read_fact(super::incremental::Source::Input);
        let list = self.heap.apply(&Primitive::Sorted, &[whole])?;
        let mut named = Vec::new();
        for item in self.heap.items(list)? {
            named.push((self.export_within_budget(item)?, item));
        }
        named.sort_by(|a, b| a.0.cmp(&b.0));
        self.heap.list(&named.into_iter().map(|(_, item)| item).collect::<Vec<_>>())
    }

    pub(super) fn export_node(&mut self, node: Node) -> Result<NodeRef> {
        Namer::new(&self.program.grammar, &self.forest).name(&mut self.heap, node)
    }
}

impl<'a> Namer<'a> {
    fn new(grammar: &'a Grammar, forest: &'a Forest) -> Self {
        Namer { grammar, forest, named: FxHashMap::default() }
    }

    #[inline]
    fn known(&self, node: Node) -> Option<(NodeRef, usize)> {
        let number = self.forest.places[node.index()].number;
        match self.forest.origin(node).source {
            Source::Input => Some((NodeRef::Input(number), 0)),
            Source::Named(tree) => {
                Some((NodeRef::Named(self.grammar.trees[tree as usize].name.clone(), number), 0))
            }
            Source::Graft { .. } => self.named.get(&node).cloned(),
        }
    }

    /// The name of a grafted node holds those of older nodes, which are named first.
    fn name(&mut self, heap: &mut Heap, node: Node) -> Result<NodeRef> {
        let mut pending = Vec::new();
        loop {
            let next = pending.last().copied().unwrap_or(node);
            match self.known(next) {
                Some((name, cost)) if pending.pop().is_none() => {
                    return heap.charge(cost).map(|()| name);
                }
                Some(_) => {}
                None => self.try_to_name(heap, next, &mut pending)?,
            }
        }
    }

    fn try_to_name(&mut self, heap: &mut Heap, node: Node, pending: &mut Vec<Node>) -> Result<()> {
        let Source::Graft { owner, attr, key } = self.forest.origin(node).source else {
            return Ok(());
        };
        let (waiting, mut cost) = (pending.len(), 1usize);
        let mut older = |node: Node| {
            let (name, its_cost) = self.known(node).unwrap_or_else(|| {
                pending.push(node);
                (NodeRef::Input(0), 0)
            });
            cost = cost.saturating_add(its_cost).min(u32::MAX as usize);
            name
        };
        let attribute = self.grammar.attribute(attr);
        let owner_name = older(owner);
        let args = match (attribute.params.len(), heap.export(key, &mut |_, node| Ok(older(node)))?)
        {
            (0, _) => Vec::new(),
            (2.., Value::Tuple(args)) => args.to_vec(),
            (_, arg) => vec![arg],
        };
        if pending.len() == waiting {
            let path = self.path(node, owner);
            heap.charge(8 * (1 + path.len()))?;
            let cost = cost + path.len();
            let name = GraftedNode { owner: owner_name, attr: attribute.name.clone(), args, path };
            self.named.insert(node, (NodeRef::Grafted(Arc::new(name)), cost));
        }
        Ok(())
    }

    fn path(&self, mut node: Node, owner: Node) -> Vec<PathStep> {
        let (forest, mut path) = (self.forest, Vec::new());
        while forest.record(node).parent != owner {
            let parent = forest.record(node).parent;
            let fields = &self.grammar.shape.kind(forest.record(parent).kind).fields;
            let field = &fields[forest.field_holding(node) as usize];
            let index = field.arity.is_list().then_some(forest.places[node.index()].index);
            path.push(PathStep { field: field.name.clone(), index });
            node = parent;
        }
        path.reverse();
        path
    }
}
