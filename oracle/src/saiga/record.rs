//! What the oracle did on a script, as far as the laws need to know.

use crate::reference::answers;
use agoracle_semantics::saiga::{Caching, Context, Event, Expr, Key, Setting, Stop, type_of};
use agoracle_syntax::{Budget, Case, Outcome};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A run that is only compared with another gives up if so many questions end in a limit.
const MOST_FRUITLESS: usize = 3;

pub(super) struct Record {
    pub caching: Caching,
    /// For each question. One that was not asked has a limit.
    pub outcomes: Vec<Outcome>,
    pub work: Vec<Work>,
    /// The first step at which no rule applied, or several did.
    pub fault: Option<Stop>,
    /// The first step that did not keep its type, if types were checked.
    pub ill_typed: Option<String>,
}

/// The steps of one question.
#[derive(Clone, Default)]
pub(super) struct Work {
    pub steps: u64,
    pub cache_writes: u64,
    /// Of the budget.
    spent: u64,
    /// Whether a round read an assumption.
    pub iterates: bool,
    /// Whether it read that of another round.
    pub nests: bool,
    /// The rounds in progress.
    rounds: Vec<Rc<Key>>,
}

/// How often each rule was used, as an axiom or with a premise. Every rule has an entry.
pub type RuleUses = BTreeMap<&'static str, u64>;

impl Record {
    fn new(setting: &Setting) -> Record {
        let caching = setting.caching.clone();
        Record { caching, outcomes: vec![], work: vec![], fault: None, ill_typed: None }
    }

    fn note(&mut self, work: &mut Work, event: &Event) {
        match event {
            Event::Step { rules, redex, .. } => {
                work.steps += 1;
                match (rules[0], redex) {
                    ("CacheWrite", _) => work.cache_writes += 1,
                    ("FixStart", Expr::Fix(key, ..)) => work.rounds.push(key.clone()),
                    ("FixDone", _) => drop(work.rounds.pop()),
                    ("FixRead", Expr::Assumed(key)) => {
                        work.iterates = true;
                        work.nests |= work.rounds.last() != Some(key);
                    }
                    _ => {}
                }
            }
            Event::Fault(stop) if self.fault.is_none() => self.fault = Some((*stop).clone()),
            _ => {}
        }
    }

    /// Asks again what this run answered within the setting's limit. Once it has an outcome, it
    /// skips to the last question at a limit, or when it has spent the budget.
    pub fn again(&self, case: &Case, setting: &Setting, budget: u64) -> Record {
        let mut record = Record::new(setting);
        let mut first = self.outcomes.iter().zip(&self.work);
        let (mut spent, mut answered, mut limited) = (0, 0, 0);
        let outcomes = answers(case, setting, |driver, question| {
            let is_in_reach = first.next().is_some_and(|(outcome, work)| {
                !matches!(outcome, Outcome::Limit(_)) && work.spent <= setting.limits.steps
            });
            let goes_on = match answered {
                0 => limited < MOST_FRUITLESS,
                _ => limited == 0 && spent < budget,
            };
            let (mut work, mut outcome) = (Work::default(), Outcome::Limit(Budget::Steps));
            if is_in_reach && (goes_on || first.len() == 0) {
                outcome = driver.observe(question, &mut |_, event| record.note(&mut work, &event));
                spent += driver.spent();
                *if matches!(outcome, Outcome::Limit(_)) { &mut limited } else { &mut answered } +=
                    1;
            }
            record.work.push(work);
            outcome
        });
        Record { outcomes: outcomes.collect(), ..record }
    }

    /// Asks every question, and types each step.
    pub fn typed(case: &Case, setting: &Setting) -> (Record, RuleUses) {
        let (mut record, mut uses) = (Record::new(setting), vec![0; setting.rules.len()]);
        let outcomes = answers(case, setting, |driver, question| {
            let mut work = Work::default();
            let outcome = driver.observe(question, &mut |sigma, event| {
                record.note(&mut work, &event);
                let Event::Step { rules, before, after, .. } = event else { return };
                // A step names its rules by the table's own strings.
                let place =
                    |used: &&str| setting.rules.iter().position(|it| std::ptr::eq(it.0, *used));
                rules.iter().filter_map(place).for_each(|place| uses[place] += 1);
                if let (Some(after), None) = (after, &record.ill_typed) {
                    record.ill_typed = change_of_type(sigma, rules, before, after);
                }
            });
            record.work.push(Work { spent: driver.spent(), ..work });
            outcome
        });
        let record = Record { outcomes: outcomes.collect(), ..record };
        (record, setting.rules.iter().map(|(name, _)| *name).zip(uses).collect())
    }
}

/// Each typing rule asks only that a part fits some type. So, as in the theorem's proof, the whole
/// keeps its type if the one part that has changed does.
fn change_of_type(sigma: &Context, rules: &[&str], before: &Expr, after: &Expr) -> Option<String> {
    let parts = std::iter::successors(Some([before, after]), |&[one, other]| changed(one, other));
    let parts = parts.take(rules.len()).last()?;
    let types = parts.map(|e| type_of(sigma, e));
    if matches!(&types, [Some(before), Some(after)] if after.fits(before)) {
        return None;
    }
    let [from, to] =
        types.map(|typing| typing.map_or("no type".into(), |typing| typing.result.to_string()));
    let [before, after] = parts.map(|e| sigma.show(e, &[]).text);
    Some(format!("{} takes {before} ({from}) to {after} ({to})", rules[0]))
}

/// The parts in which two expressions differ, if they share all the rest.
fn changed<'e>(before: &'e Expr, after: &'e Expr) -> Option<[&'e Expr; 2]> {
    use Expr::{App, Attr, Cache, If, Round};
    let shared = Rc::<Expr>::ptr_eq;
    Some(match (before, after) {
        (If(e, a, b), If(f, c, d)) if shared(a, c) && shared(b, d) => [e, f],
        (App(e, x), App(f, y)) | (App(x, e), App(y, f)) if shared(x, y) => [e, f],
        (Attr(e, a, x), Attr(f, b, y)) | (Attr(x, a, e), Attr(y, b, f))
            if a == b && shared(x, y) =>
        {
            [e, f]
        }
        (Cache(a, e), Cache(b, f)) if Rc::ptr_eq(a, b) => [e, f],
        (Round(a, e), Round(b, f)) if Rc::ptr_eq(a, b) => [e, f],
        _ => return None,
    })
}
