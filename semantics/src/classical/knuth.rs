//! Knuth's defining evaluator: as long as some attribute is ready, evaluate any one that is.

use super::equation::{Evaluated, Setting, Stop};
use agoracle_syntax::classical::{Classical, Instance};
use agoracle_syntax::{Limits, NodeRef, Occurrence, Outcome, Tree};
use std::collections::BTreeMap;

/// A tree on which the defining evaluator has done all that it can.
pub struct SemanticTree<'a> {
    classical: &'a Classical,
    setting: Setting<'a>,
    /// An instance that has an equation is `None` until it is defined.
    fields: BTreeMap<Instance, Option<Evaluated>>,
    /// For each instance that could not be defined, the one that it stopped at.
    stuck_at: BTreeMap<Instance, Instance>,
    /// The instances in the order in which they were defined.
    pub schedule: Vec<Instance>,
}

/// The seed chooses among the instances that are ready.
pub fn evaluate<'a>(
    classical: &'a Classical,
    tree: &'a Tree,
    seed: u64,
    limits: Limits,
) -> SemanticTree<'a> {
    let fields = classical.instances(tree).map(|(instance, _)| (instance, None)).collect();
    let setting = Setting::new(&classical.grammar, tree, limits);
    let (stuck_at, schedule) = Default::default();
    let mut semantic = SemanticTree { classical, setting, fields, stuck_at, schedule };
    let mut choice = fastrand::Rng::with_seed(seed);
    semantic.define_ready(&mut choice);
    semantic.define_unblocked(&mut choice);
    semantic
}

fn take_any(ready: &mut Vec<Instance>, choice: &mut fastrand::Rng) -> Option<Instance> {
    (!ready.is_empty()).then(|| ready.swap_remove(choice.usize(..ready.len())))
}

impl SemanticTree<'_> {
    /// An instance is ready when all the arguments of its semantic function are defined.
    fn define_ready(&mut self, choice: &mut fastrand::Rng) {
        let tree = self.setting.tree;
        let mut lacking = BTreeMap::new();
        let mut readers: BTreeMap<Instance, Vec<Instance>> = BTreeMap::new();
        for (instance, binding) in self.classical.instances(tree) {
            let mut arguments = binding.reads(tree);
            arguments.retain(|argument| self.fields.contains_key(argument));
            lacking.insert(instance, arguments.len());
            arguments.into_iter().for_each(|one| readers.entry(one).or_default().push(instance));
        }
        let mut ready = Vec::from_iter(lacking.keys().copied().filter(|one| lacking[one] == 0));
        while let Some(instance) = take_any(&mut ready, choice) {
            self.define(instance).expect("a semantic function reads only its arguments");
            for reader in readers.remove(&instance).unwrap_or_default() {
                lacking.entry(reader).and_modify(|count| *count -= 1);
                if lacking[&reader] == 0 {
                    ready.push(reader);
                }
            }
        }
    }

    /// Knuth's evaluator stops at a cycle of dependencies. But a condition may keep an equation
    /// from reading one of its arguments, and then `.ag` gives it a value. So go on with any
    /// instance whose evaluation reads only what is defined.
    fn define_unblocked(&mut self, choice: &mut fastrand::Rng) {
        let undefined = self.fields.iter().filter(|(_, value)| value.is_none());
        let mut untried: Vec<Instance> = undefined.map(|(instance, _)| *instance).collect();
        let mut waiting: BTreeMap<Instance, Vec<Instance>> = BTreeMap::new();
        while let Some(instance) = take_any(&mut untried, choice) {
            match self.define(instance) {
                Ok(()) => untried.extend(waiting.remove(&instance).unwrap_or_default()),
                Err(needed) => waiting.entry(needed).or_default().push(instance),
            }
        }
        for (needed, readers) in waiting {
            self.stuck_at.extend(readers.into_iter().map(|reader| (reader, needed)));
        }
    }

    /// The error is an undefined instance that the equation reads.
    fn define(&mut self, instance: Instance) -> Result<(), Instance> {
        let binding = self.classical.binding(self.setting.tree, instance);
        let value = self.setting.apply(instance, binding, &mut |argument| self.read(argument));
        if let Err(Stop::Waits(needed)) = value {
            return Err(needed);
        }
        self.fields.insert(instance, Some(value));
        self.schedule.push(instance);
        Ok(())
    }

    fn read(&self, instance: Instance) -> Evaluated {
        match self.fields.get(&instance) {
            Some(value) => value.clone().unwrap_or(Err(Stop::Waits(instance))),
            None => Err(self.setting.no_arm(instance)),
        }
    }

    /// `None` if the instance waits for a `circular` attribute that depends on itself, to which
    /// this evaluator gives no meaning.
    pub fn outcome(&self, instance: Instance) -> Option<Outcome> {
        match self.read(instance) {
            Ok(value) => Some(Outcome::Value(value)),
            Err(Stop::Failed(outcome)) => Some(outcome),
            Err(Stop::Waits(_)) => self.cycle_from(instance),
        }
    }

    fn cycle_from(&self, mut instance: Instance) -> Option<Outcome> {
        let (mut chain, mut seen_at) = (vec![instance], BTreeMap::new());
        while !seen_at.contains_key(&instance) {
            seen_at.insert(instance, chain.len() - 1);
            instance = self.stuck_at[&instance];
            chain.push(instance);
        }
        let cycle = &chain[seen_at[&instance]..];
        let occurrence = |&Instance { node, attr }: &Instance| Occurrence {
            name: self.classical.grammar.attribute(attr).name.clone(),
            node: Some(NodeRef::Input(node)),
            args: Vec::new(),
            context: None,
        };
        let is_plain = cycle.iter().all(|one| !self.classical.is_circular(one.attr));
        is_plain.then(|| Outcome::Cycle(cycle.iter().map(occurrence).collect()))
    }
}
