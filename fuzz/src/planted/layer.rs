//! The plain evaluator over other primitives, such as those that follow unknown numbers.

use super::Doubt;
use super::Planted;
use super::demand::{Evaluator, Stop};
use super::forest::{Node, Val};
use agoracle_syntax::ag::{Grammar, Primitive};
use agoracle_syntax::{Outcome, Question, Slot, Tree, Value};
use itertools::Itertools;

/// The usual primitives.
pub type Plain<'a> = &'a dyn Fn(&Primitive, &[Val]) -> Result<Val, Outcome>;

/// Primitives under which two values may be equal though they are not the same.
pub trait Layer {
    fn apply(
        &mut self,
        primitive: &Primitive,
        operands: &[Val],
        plain: Plain,
    ) -> Result<Val, Outcome>;

    /// The first value that was shared and equals this one, so that it can name a graft.
    fn shared(&mut self, value: &Val) -> Val;

    /// The usual value that this one stands for.
    fn now(&self, value: &Val) -> Val;
}

pub struct Followed {
    pub outcome: Outcome,
    /// The scalars in the grafts behind its value.
    pub built: Vec<Value>,
    /// Whether every fixed point was plainly monotone.
    pub is_regular: bool,
}

impl Planted {
    pub fn follow<'a>(
        &self,
        grammar: &'a Grammar,
        tree: &'a Tree,
        question: &Question,
        layer: &'a mut (dyn Layer + 'a),
    ) -> Followed {
        let mut evaluator = Evaluator::new(grammar, tree, None, self.limits);
        evaluator.layer = Some(layer);
        let result = evaluator.ask(question);
        let (forest, mut built) = (&evaluator.forest, Vec::new());
        let mut pending = result.iter().flat_map(nodes_in).collect_vec();
        // In an order that is the same for two grammars.
        pending.sort_by_cached_key(|node| forest.export(*node));
        while let Some(node) = pending.pop() {
            let Some(graft) = forest.graft_of(node) else { continue };
            let slots = graft.tree.nodes().flat_map(|node| graft.tree.slots(node));
            built.extend(
                slots.filter_map(
                    |it| if let Slot::Value(it) = it { Some(it.clone()) } else { None },
                ),
            );
            pending.extend(graft.args.iter().flat_map(nodes_in).chain([graft.owner]));
        }
        let outcome = match result {
            Ok(value) => Outcome::Value(value.map_nodes(&mut |node| forest.export(*node))),
            Err(Stop::With(outcome)) => outcome,
            Err(Stop::Overflow) => unreachable!("only a fault overflows"),
        };
        Followed { outcome, built, is_regular: evaluator.doubt == Doubt::None }
    }
}

fn nodes_in(value: &Val) -> Vec<Node> {
    let mut nodes = Vec::new();
    value.map_nodes(&mut |node| nodes.push(*node));
    nodes
}
