//! Saiga's rules as an engine.

use crate::{Engine, Failure, Run};
use agoracle_semantics::saiga::Attribute;
use agoracle_semantics::saiga::{Caching, Context, Driver, Event, Key, Setting};
use agoracle_syntax::core::Role;
use agoracle_syntax::{Case, Limits, Outcome, Question, with_trees};
use std::sync::Arc;

/// Every rule is tried at each level of a derivation, so a step costs least where it has few.
const WINDOW: usize = 2;

/// The oracle. After an edit it starts afresh on the edited tree.
#[derive(Clone, Debug)]
pub struct Reference {
    caching: Caching,
    has_functions: bool,
    limits: Limits,
}

impl Reference {
    /// Caches what the grammar declares.
    pub fn new(limits: Limits) -> Self {
        Reference { caching: Caching::Declared, has_functions: false, limits }
    }

    pub fn with_caching(self, caching: Caching) -> Self {
        Reference { caching, ..self }
    }

    /// Reads each attribute with parameters as one whose value is a function.
    pub fn with_functions(self) -> Self {
        Reference { has_functions: true, ..self }
    }
}

impl Engine for Reference {
    fn name(&self) -> String {
        "oracle".into()
    }

    fn run(&mut self, case: &Case) -> Result<Run, Failure> {
        let setting = Setting::new(&case.grammar, self.limits).with_caching(self.caching.clone());
        let setting = if self.has_functions { setting.with_functions() } else { setting };
        let (mut equations, mut fault) = (0, None);
        let outcomes = answers(case, &setting, |driver, question| {
            driver.observe(question, &mut |sigma, event| match event {
                Event::Begin(key) => equations += u64::from(is_attribute(sigma, key)),
                Event::Step { rules: ["FixAgain", ..], .. } => equations += 1,
                Event::Fault(stop) => fault = Some(format!("{:?}", Outcome::from(stop.clone()))),
                _ => {}
            })
        });
        let run = Run::new(outcomes.collect()).with_equations(equations);
        fault.map_or(Ok(run), |fault| Err(Failure::Broken(fault)))
    }
}

/// Puts each question to a driver on the tree as it then stands.
pub(crate) fn answers<T>(
    case: &Case,
    setting: &Setting,
    mut ask: impl FnMut(&mut Driver, &Question) -> T,
) -> impl Iterator<Item = T> {
    let mut current = None;
    with_trees(case).map(move |(question, tree)| {
        current.take_if(|(earlier, _)| !Arc::ptr_eq(earlier, &tree));
        let start = || (tree.clone(), Driver::new(setting.clone(), tree).with_window(WINDOW));
        let (_, driver) = current.get_or_insert_with(start);
        ask(driver, question)
    })
}

/// Whether the occurrence is of a declared attribute, and not of a function.
fn is_attribute(sigma: &Context, key: &Key) -> bool {
    matches!(key.attr, Attribute::Defined(attr) if sigma.attribute(attr).role == Role::Declared)
}
