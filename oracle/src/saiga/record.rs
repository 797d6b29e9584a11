//! What the oracle did on a script, as far as the laws need to know.

use crate::reference::{answers, is_attribute};
use agoracle_semantics::saiga::{Caching, Context, Event, Expr, Key, Setting, Stop, type_of};
use agoracle_syntax::{Case, Outcome};
use std::collections::BTreeMap;

pub(super) struct Record {
    pub caching: Caching,
    /// For each question. A run that is only compared with another ends at its first limit.
    pub outcomes: Vec<Outcome>,
    pub work: Vec<Work>,
    /// The first step at which no rule applied, or several did.
    pub fault: Option<Stop>,
    /// The first step that did not keep its type, if types were checked.
    pub ill_typed: Option<String>,
}

/// The steps of one question.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub steps: u64,
    pub cache_writes: u64,
    pub iterates: bool,
}

/// How much of the semantics a case used, with caching as the grammar declares it.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// How often each rule was used, as an axiom or with a premise. Every rule has an entry.
    pub rules: BTreeMap<&'static str, u64>,
    /// One for each question.
    pub questions: Vec<Reach>,
    /// How many times an equation of a declared attribute was started.
    pub equations: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// The most attributes and functions in progress at once.
    pub depth: usize,
    /// Whether it read a field or an attribute of a node other than the one asked.
    pub reads_other_node: bool,
}

impl Record {
    fn new(setting: &Setting) -> Record {
        let caching = setting.caching.clone();
        Record { caching, outcomes: vec![], work: vec![], fault: None, ill_typed: None }
    }

    fn note(&mut self, event: &Event) {
        match (event, self.work.last_mut()) {
            (Event::Step { rules, .. }, Some(work)) => {
                work.steps += 1;
                work.cache_writes += u64::from(rules[0] == "CacheWrite");
                work.iterates |= rules[0] == "FixRead";
            }
            (Event::Fault(stop), _) if self.fault.is_none() => self.fault = Some((*stop).clone()),
            _ => {}
        }
    }

    pub fn plain(case: &Case, setting: &Setting) -> Record {
        let mut record = Record::new(setting);
        let outcomes = answers(case, setting, |driver, question| {
            record.work.push(Work::default());
            driver.observe(question, &mut |_, event| record.note(&event))
        });
        let outcomes =
            outcomes.take_while(|outcome| !matches!(outcome, Outcome::Limit(_))).collect();
        Record { outcomes, ..record }
    }

    /// Also types every expression on the way.
    pub fn typed(case: &Case, setting: &Setting) -> (Record, Coverage) {
        let (mut record, mut coverage) = (Record::new(setting), Coverage::default());
        let mut uses = vec![0; setting.rules.len()];
        let outcomes = answers(case, setting, |driver, question| {
            record.work.push(Work::default());
            let (mut reach, mut depth, mut asked) = (Reach::default(), 0, None);
            let outcome = driver.observe(question, &mut |sigma, event| {
                record.note(&event);
                match event {
                    Event::Begin(key) => {
                        depth += 1;
                        reach.depth = reach.depth.max(depth);
                        coverage.equations += u64::from(is_attribute(sigma, key));
                    }
                    Event::End(_) => depth -= 1,
                    Event::Step { rules, before, after, redex, .. } => {
                        coverage.equations += u64::from(rules[0] == "FixAgain");
                        let places = rules.iter().filter_map(|used| {
                            setting.rules.iter().position(|(name, _)| name == used)
                        });
                        places.for_each(|place| uses[place] += 1);
                        if let Some(Key { node, .. }) = Key::demanded_by(redex) {
                            reach.reads_other_node |= *asked.get_or_insert(node.clone()) != node;
                        }
                        if let (Some(after), None) = (after, &record.ill_typed) {
                            record.ill_typed = change_of_type(sigma, rules, before, after);
                        }
                    }
                    _ => {}
                }
            });
            coverage.questions.push(reach);
            outcome
        });
        let outcomes = outcomes.collect();
        coverage.rules = setting.rules.iter().map(|(name, _)| *name).zip(uses).collect();
        (Record { outcomes, ..record }, coverage)
    }
}

fn change_of_type(sigma: &Context, rules: &[&str], before: &Expr, after: &Expr) -> Option<String> {
    let types = [before, after].map(|e| type_of(sigma, e));
    if matches!(&types, [Some(before), Some(after)] if after.fits(before)) {
        return None;
    }
    let [from, to] =
        types.map(|typing| typing.map_or("no type".into(), |typing| typing.result.to_string()));
    let [before, after] = [before, after].map(|e| sigma.show(e, &[]).text);
    Some(format!("{} takes {before} ({from}) to {after} ({to})", rules[0]))
}
