//! Questions to which another program gives the values of some attributes.

use super::Evaluator;
use super::forest::Source;
use crate::runtime::{Cells, Node, Stop, Val};
use agoracle_syntax::ag::AttrId;
use agoracle_syntax::{ErrorCode, NodeId, NodeRef, Outcome, Question, Tree, Value};

/// An occurrence whose value is wanted. Nodes are numbered in the tree that holds its own node.
pub struct Wanted {
    pub attr: AttrId,
    /// That tree, if it is a graft and not the input.
    pub graft: Option<Tree>,
    /// `None` in a named tree.
    pub at: Option<NodeId>,
    /// `None` for a node of another tree.
    pub args: Vec<Value<Option<NodeId>>>,
}

impl Evaluator<'_> {
    /// As [`ask`](Self::ask), with `answer` for the `outside` attributes. Each of those must be
    /// cached, with `fail` as its only arm, and the probe must be on, so that none is inlined.
    ///
    /// An answer must be of the attribute's type, and name no grafted node.
    pub fn ask_beside<E>(
        &mut self,
        question: &Question,
        outside: &[AttrId],
        mut answer: impl FnMut(Wanted) -> Result<Value, E>,
    ) -> Result<Outcome, E> {
        assert!(self.is_plain(), "the probe is on");
        let grammar = &self.program.grammar;
        let attr = grammar.attribute_named(&question.attr).expect("the attribute exists");
        let args: Cells = question.args.iter().map(|arg| self.import(arg)).collect();
        loop {
            let stop = self.evaluate(attr, self.node(&question.at), &args).err();
            let frame = *self.top();
            self.unwind(None);
            if stop != Some(Stop::Error(ErrorCode::Fail)) || !outside.contains(&frame.slot.unit) {
                return Ok(self.ask(question));
            }
            let arity = grammar.attribute(frame.slot.unit).params.len();
            let given = self.registers[frame.base as usize + 1..][..arity].to_vec();
            self.heap.allow(self.limits);
            let (wanted, grafted) = match self.wanted(frame.slot.unit, frame.node, &given) {
                Ok(wanted) => wanted,
                Err(stop) => return Ok(self.outcome_of(stop)),
            };
            let (value, forest) = (answer(wanted)?, &self.forest);
            let node = |node: &NodeRef| match (node, &grafted) {
                (NodeRef::Input(number), Some(nodes)) => nodes[*number as usize],
                _ => forest.find(grammar, node),
            };
            let value = self.heap.unmetered(|heap| heap.import(&value, &node));
            self.cache.set(frame.slot, value);
        }
    }

    /// With the nodes of its graft in preorder, if it is in one.
    fn wanted(
        &mut self,
        attr: AttrId,
        node: Node,
        args: &[Val],
    ) -> Result<(Wanted, Option<Vec<Node>>), Stop> {
        let (mut graft, mut grafted) = (None, None);
        if let Source::Graft { owner, .. } = self.forest.origin(node).source {
            let mut root = node;
            while self.forest.record(root).parent != owner {
                root = self.forest.record(root).parent;
            }
            let tree = self.tree_below(root)?;
            let mut nodes = vec![root];
            for place in tree.nodes().filter_map(|below| tree.position(below)) {
                let parent = nodes[place.parent as usize];
                nodes.push(self.child(parent, place.field, place.index));
            }
            (graft, grafted) = (Some(tree), Some(nodes));
        }
        let forest = &self.forest;
        let number = |node: Node| match &grafted {
            Some(nodes) => nodes.iter().position(|&one| one == node).map(|at| at as NodeId),
            None => matches!(forest.origin(node).source, Source::Input)
                .then(|| forest.places[node.index()].number),
        };
        let args = args.iter().map(|&arg| self.heap.export(arg, &mut |_, node| Ok(number(node))));
        let args = args.collect::<Result<_, _>>()?;
        Ok((Wanted { attr, graft, at: number(node), args }, grafted))
    }
}
