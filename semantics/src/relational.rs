//! What TYPOL programs and assignment systems share: the meaning of their functors.

use crate::saiga::{Driver, Setting};
use agoracle_syntax::ag::{FunId, Grammar};
use agoracle_syntax::relational::field_value;
use agoracle_syntax::{Budget, KindId, Limits, NodeRef, Outcome, Tree, Value};
use std::sync::Arc;

/// Functors as partial functions, evaluated by Saiga's rules, within one budget for a whole search.
pub struct Interpretation<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    driver: Driver,
    limits_left: Limits,
}

impl<'a> Interpretation<'a> {
    pub fn new(grammar: &'a Arc<Grammar>, tree: &'a Tree, limits: Limits) -> Self {
        let driver = Driver::new(Setting::new(grammar, limits), Arc::new(tree.clone()));
        Interpretation { grammar, tree, driver, limits_left: limits }
    }

    pub fn charge(&mut self, steps: u64) -> Result<(), Outcome> {
        let left = self.limits_left.steps.checked_sub(steps);
        self.limits_left.steps = left.ok_or(Outcome::Limit(Budget::Steps))?;
        Ok(())
    }

    pub fn limits_left(&self) -> Limits {
        self.limits_left
    }

    /// The value, or why there is none. A limit, or a function that never ends, stops the search.
    pub fn apply(
        &mut self,
        functor: FunId,
        args: &[Value],
    ) -> Result<Result<Value, String>, Outcome> {
        let outcome = self.driver.call(functor, args);
        self.charge(self.driver.spent())?;
        match outcome {
            Outcome::Value(value) => Ok(Ok(value)),
            Outcome::Error(_, message) => Ok(Err(message)),
            stop => Err(stop),
        }
    }

    /// The kind and the fields of a value that is a node.
    pub fn node(&self, value: &Value) -> Option<(KindId, Vec<Value>)> {
        let (tree, node, name) = match value {
            Value::Node(NodeRef::Input(node)) => (self.tree, *node, None),
            Value::Node(NodeRef::Named(name, node)) => (
                &self.grammar.trees[self.grammar.tree_named(name)? as usize].tree,
                *node,
                Some(name),
            ),
            _ => return None,
        };
        let refer =
            |node| name.map_or(NodeRef::Input(node), |name| NodeRef::Named(name.clone(), node));
        Some((
            tree.kind(node),
            tree.slots(node).iter().map(|slot| field_value(slot, refer)).collect(),
        ))
    }
}
