//! What `check` says of deadlock: the static test, and where that fails a search for a witness.

use super::{Case, Search, for_file};
use crate::ag::Deny;
use crate::campaign::{Family, Shown};
use crate::shrink::greedily;
use agoracle_analysis::deadlock::{self, Deadlock, Suspect};
use agoracle_oracle::indexical::{Eduction, Evaluator, Reference};
use agoracle_syntax::indexical::{Context, File, Question, Subject};
use agoracle_syntax::{Diagnostics, Limits, Outcome, Symbol};
use itertools::{Itertools, iproduct};

/// Each is an input with some questions, or for a program only the questions.
const CASES: u64 = 100;
/// Each costs a whole budget, so the search ends after so many.
const MOST_LIMITS: usize = 50;
const MOST_SUSPECTS: usize = 24;
/// For one suspect.
const MOST_QUESTIONS: usize = 5_000;
const SHRINK_ATTEMPTS: usize = 2_000;
/// The oracle has no cache, so it gets so many times the budget of the search.
const PATIENCE: u64 = 50;

pub enum Deadlocks {
    None,
    Found(Box<Witness>),
    /// With what is defined on the cycles that the static test cannot clear.
    Undecided(Vec<Symbol>),
}

pub struct Witness {
    pub input: Shown,
    pub question: Question,
    /// The oracle's.
    pub outcome: Outcome,
}

/// What the search asked. A stream may rightly go on for ever, so some limits are to be expected.
#[derive(Default)]
pub struct Searched {
    pub questions: usize,
    /// How many of them ended in a limit.
    pub limits: usize,
    /// Why there was no search, if there was none for want of inputs.
    pub obstacle: Option<Diagnostics>,
}

impl Searched {
    pub fn is_conclusive(&self) -> bool {
        2 * self.limits < self.questions
    }

    /// The first question of the case for which eduction finds a cycle. A tenth of the limits that
    /// the search may meet ends the case.
    fn cycle_in(&mut self, case: &Case) -> Option<Question> {
        let (mut session, before) = (Eduction.open(&case.subject, case.limits), self.limits);
        for question in &case.questions {
            self.questions += 1;
            match session(question) {
                Outcome::Cycle(_) => return Some(question.clone()),
                Outcome::Limit(_) => self.limits += 1,
                _ => {}
            }
            if self.limits - before > MOST_LIMITS / 10 {
                break;
            }
        }
        None
    }
}

/// `budget` is for the static test, and `limits` for each question.
pub fn deadlocks(file: &File, budget: u64, limits: Limits) -> (Deadlocks, Searched) {
    let mut searched = Searched::default();
    let Deadlock::Possible { through, suspects } = deadlock::test(file, budget) else {
        return (Deadlocks::None, searched);
    };
    let family = match for_file(file, None, Deny { cycle: true, error: false }, limits) {
        Ok(family) => family,
        Err(why) => {
            return (Deadlocks::Undecided(through), Searched { obstacle: Some(why), ..searched });
        }
    };
    // Only the random questions are counted, since those about a suspect are no fair sample.
    let mut suspected =
        suspects.into_iter().take(MOST_SUSPECTS).map(|it| case_of(file, it, limits));
    let mut found = suspected.find_map(|case| confirm(&family, case, &mut Searched::default()));
    for case in (0..CASES).filter_map(|number| family.nth(0, number)) {
        if found.is_some() || searched.limits >= MOST_LIMITS {
            break;
        }
        found = confirm(&family, case, &mut searched);
    }
    (found.map_or(Deadlocks::Undecided(through), |it| Deadlocks::Found(it.into())), searched)
}

/// Asks for everything, from the top of the cycle down, at the first times and identifiers.
fn case_of(file: &File, Suspect { tree, top }: Suspect, limits: Limits) -> Case {
    let (subject, nodes) = match (file, tree) {
        (File::Grammar(grammar), Some(tree)) => {
            let nodes = tree.nodes().map(|node| Context::at_node(&tree, node).node);
            let nodes = nodes.sorted_by_key(|node| !node.ends_with(&top)).collect_vec();
            (Subject::Tree(grammar.clone(), tree.into()), nodes)
        }
        (File::Program(program), _) => {
            let children = (0..3).map(|k| [&[k], &top[..]].concat());
            (Subject::Program(program.clone()), [top.clone()].into_iter().chain(children).collect())
        }
        (File::Grammar(_), None) => unreachable!("a grammar's suspect has a tree"),
    };
    let attrs = subject.variables().into_iter().map(Some).chain([None]).collect_vec();
    let idents = ["".into()].into_iter().chain(subject.identifiers()).take(3).collect_vec();
    let questions = iproduct!(0..3, idents, nodes, attrs).map(|(time, ident, node, attr)| {
        Question { attr, context: Context { node, time: vec![time], ident } }
    });
    let questions = questions.take(MOST_QUESTIONS).collect();
    Case { subject, questions, versions: Vec::new(), limits, denied: Deny::default() }
}

/// Eduction looks and shrinks, and the oracle has the last word.
fn confirm(family: &Search, case: Case, searched: &mut Searched) -> Option<Witness> {
    let case = Case { questions: vec![searched.cycle_in(&case)?], ..case };
    let mut attempts = 0..SHRINK_ATTEMPTS;
    let case = greedily(case, |case, from| {
        let size = family.size(case);
        let smaller = family.smaller_from(case, from).filter(|(_, one)| family.size(one) < size);
        let mut allowed = smaller.take_while(|_| attempts.next().is_some());
        allowed.find(|(_, one)| Searched::default().cycle_in(one).is_some())
    });
    let question = case.questions[0].clone();
    let limits = Limits {
        steps: case.limits.steps.saturating_mul(PATIENCE),
        depth: case.limits.depth.saturating_mul(PATIENCE as usize),
        ..case.limits
    };
    let outcome = Reference.open(&case.subject, limits)(&question);
    matches!(outcome, Outcome::Cycle(_)).then(|| Witness {
        input: family.show(&case),
        question,
        outcome,
    })
}
