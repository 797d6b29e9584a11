//! A user's grammar on trial: the searches of `equiv` look for its cycles and errors on the fast
//! engine, and the oracle confirms them. Counting, shrinking and the report are a campaign's.

use crate::answer::{Asking, Sign};
use crate::pairs::{Alone, for_the_oracle};
use crate::search::{Enumeration, Enumerator, Examiner, Guide, ROUND, Solving, Target};
use agoracle_fuzz::ag::{Deny, Given};
use agoracle_fuzz::campaign::{
    Campaign, Candidates, CaseFile, Confirmed, Control, Counters, Family, Judgement, Plan, Report,
    Shard, Shown, Sighting, Size, Tally, Workers, conclude, counted, judge_guarded,
};
use agoracle_fuzz::trees::Space;
use agoracle_oracle::{Engine, Law, Reference};
use agoracle_syntax::features::Features;
use agoracle_syntax::{Case, Diagnostics, Outcome, Span, Tree, Value};
use arbitrary::Unstructured;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The guided search starts afresh after so many cases, so that shards can share a long run.
const BLOCK: u64 = 1 << 15;

type Asked = (Arc<Tree>, Asking);

pub struct OnTrial {
    alone: Alone,
    assume: Option<String>,
}

impl OnTrial {
    pub fn new(given: Given, assume: Option<&str>) -> Result<OnTrial, Diagnostics> {
        // An edit might undo the assumption.
        let alone = Alone::new(given.within(&Features::new()), assume)?;
        Ok(OnTrial { alone, assume: assume.map(Into::into) })
    }

    /// Whether the case with this number is an ordinary one of the grammar, which is held to every
    /// law. Where nothing is denied, only those are compared with anything.
    fn is_for_the_laws(&self, number: u64) -> bool {
        let every = if self.alone.given.deny == Deny::default() { 16 } else { 1_024 };
        number < 24 || number.is_multiple_of(every)
    }

    /// The cases of one block, of which the shard counts those that it `owns`.
    fn search(&self, block: Range<u64>, owns: &dyn Fn(u64) -> bool, all: &mut Searching) {
        let (alone, workers) = (&self.alone, all.workers);
        let runs = all.plan.cases.map(|cases| cases.min(BLOCK));
        let whole = Plan { shard: None, cases: runs, ..all.plan.clone() };
        let mut enumerator = Enumerator::new(self, &whole, Enumeration::Lazy).expect(OURS);
        enumerator.is_over = block.start > 0 || alone.given.deny == Deny::default();
        let (mut guide, mut has_limit) = (Guide::new(self, all.plan.seed), false);
        let mut solving = Solving::start(self, &whole).filter(|_| !enumerator.is_over);
        // What enumeration or the solver finds takes the place of the next case.
        let mut enumerated = VecDeque::new();
        for first in block.clone().step_by(ROUND as usize) {
            if all.is_over() {
                break;
            }
            let found = enumerator.cover_due(usize::MAX, workers).expect(OURS);
            enumerated.extend(found.map(|(_, tree, asking)| (tree, asking)));
            let solved = solving.as_mut().and_then(|solving| match first {
                0 => solving.small_trees(enumerator.levels.len(), workers),
                _ => solving.kept_trees(&guide, workers),
            });
            solving.take_if(|_| solved.is_some());
            enumerated.extend(solved.map(|(_, tree, asking)| (tree, asking)));
            let limit = enumerator.levels.last().and_then(|level| level.one_sided.as_ref());
            if let Some(limit) = limit.filter(|_| !std::mem::replace(&mut has_limit, true)) {
                enumerated.push_back((limit.tree.clone(), limit.asking));
            }
            guide.covered = enumerator.levels.len();
            let numbers = first..block.end.min(first + ROUND);
            let mut tried =
                guide.round(numbers.clone(), workers).expect(OURS).into_iter().peekable();
            let mut cases = Vec::new();
            for number in numbers {
                let guided = tried.next_if(|one| one.number == number);
                // Even where every tree fails, some cases are held to the laws.
                let is_reserved = number < 8 && number % 2 == 1;
                let case = match (enumerated.pop_front_if(|_| !is_reserved), guided) {
                    (Some((tree, asking)), _) => Some((tree.into(), asking)),
                    (None, None) => continue,
                    _ if is_reserved => None,
                    (_, Some(one)) if self.is_for_the_laws(number) && one.sign != Sign::Differ => {
                        None
                    }
                    (_, Some(one)) => Some((one.tree, one.asking)),
                };
                cases.extend(owns(number).then_some((number, case)));
            }
            all.count(self, &cases);
        }
        let mut whole = enumerator.levels.iter().filter(|level| level.open.is_none());
        all.covered = all.covered.max(whole.rfind(|level| level.trees > 0).map(|it| it.nodes));
    }
}

impl Target for OnTrial {
    fn space(&self) -> &Space {
        &self.alone.given.space
    }

    fn has_more_questions(&self) -> bool {
        self.alone.has_more_questions()
    }

    fn examiner(&self) -> Examiner<'_> {
        Examiner::Watched(Box::new(self.alone.watcher()))
    }
}

/// Only a side from outside can fail to be asked.
const OURS: &str = "the fast engine can always be asked";

struct Searching<'a> {
    plan: &'a Plan,
    workers: &'a Workers<'a>,
    tally: Tally,
    /// The cases that the tally may want again.
    kept: BTreeMap<u64, Case>,
    /// The size up to which enumeration met nothing that is denied.
    covered: Option<usize>,
}

impl Searching<'_> {
    fn is_over(&self) -> bool {
        let has_failed = self.workers.control.failing.load(Relaxed) > 0;
        self.workers.must_stop() || self.plan.fail_fast && has_failed
    }

    /// Each case is a tree with the questions to ask, or else an ordinary one.
    fn count(&mut self, trial: &OnTrial, cases: &[(u64, Option<Asked>)]) {
        let tallies = self.workers.map(cases, |(number, searched)| {
            let family = Judged { trial, is_screened: searched.is_some(), covered: None };
            let (mut tally, mut kept) = (Tally::default(), None);
            let fails = tally.try_case(&family, *number, || {
                let Some((tree, asking)) = searched else {
                    return family.nth(self.plan.seed, *number);
                };
                let questions = trial.alone.questions(tree, *asking);
                let is_asked = !questions.is_empty() && family.is_assumed(tree);
                kept = is_asked.then(|| trial.alone.case(tree, &questions));
                kept.clone()
            });
            self.workers.control.failing.fetch_add(fails.into(), Relaxed);
            self.workers.control.cases.fetch_add(1, Relaxed);
            (tally, kept.map(|case| (*number, case)))
        });
        for (tally, kept) in tallies {
            self.tally.absorb(tally);
            self.kept.extend(kept);
        }
        self.kept.retain(|number, _| self.tally.keeps(*number));
    }
}

impl Campaign for OnTrial {
    fn run(&self, plan: &Plan, control: &Control) -> Report {
        // An engine that is not ours is on trial itself, and is given every case.
        if !self.alone.given.judge.is_of_the_fast_engine() {
            return Judged { trial: self, is_screened: false, covered: None }.run(plan, control);
        }
        let workers = &Workers::start(plan, control);
        workers.run(|| {
            let (tally, kept) = (Tally::default(), BTreeMap::new());
            let mut all = Searching { plan, workers, tally, kept, covered: None };
            let shard = plan.shard.unwrap_or(Shard::WHOLE);
            // A case depends on those before it in its block, so a shard may run some of another's.
            let (own, stride, is_short) = match plan.cases {
                None => (shard.nth(0).saturating_mul(BLOCK)..u64::MAX, shard.count, false),
                Some(cases) if cases <= BLOCK => (0..cases, 1, true),
                Some(cases) => (shard.stretch(cases), 1, false),
            };
            let owns = |number| if is_short { shard.owns(number) } else { own.contains(&number) };
            let step = usize::try_from(stride.saturating_mul(BLOCK)).unwrap_or(usize::MAX);
            for start in (own.start / BLOCK * BLOCK..own.end).step_by(step) {
                if all.is_over() {
                    break;
                }
                self.search(start..own.end.min(start.saturating_add(BLOCK)), &owns, &mut all);
            }
            let family = Judged { trial: self, is_screened: true, covered: all.covered };
            let case_of =
                |number| all.kept.get(&number).cloned().or_else(|| family.nth(plan.seed, number));
            conclude(&family, plan, workers, vec![all.tally], &case_of)
        })
    }

    fn replay(&self, file: &CaseFile) -> Result<Judgement, Diagnostics> {
        self.alone.given.replay(file)
    }
}

/// The grammar's cases on the trees that the assumption leaves.
struct Judged<'a> {
    trial: &'a OnTrial,
    /// Whether the fast engine alone judges a case, until it is shrunk.
    is_screened: bool,
    covered: Option<usize>,
}

const TRUE: [Outcome; 1] = [Outcome::Value(Value::Bool(true))];

impl Judged<'_> {
    fn given(&self) -> &Given {
        &self.trial.alone.given
    }

    fn is_assumed(&self, tree: &Tree) -> bool {
        let alone = &self.trial.alone;
        alone.assumed(tree).is_none_or(|case| alone.outcomes(&case) == TRUE)
    }
}

impl Family for Judged<'_> {
    type Case = Case;

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        let (given, mut judgement) = (self.given(), Judgement::default());
        if !self.is_screened {
            return given.judge(case, counters);
        }
        let outcomes = self.trial.alone.outcomes(case);
        let held = outcomes.iter().filter(|_| given.deny != Deny::default());
        let valued =
            Vec::from_iter(held.map(|outcome| judgement.questions.count(outcome, outcome)));
        given.sight(case, &outcomes, &valued, &mut judgement, counters);
        judgement
    }

    fn confirm(&self, case: &Case, sighting: Sighting) -> Option<Confirmed> {
        let given = self.given();
        if !self.is_screened {
            return given.confirm(case, sighting);
        }
        if let Some(assumed) = self.trial.alone.assumed(&case.tree) {
            let run = Reference::new(for_the_oracle(given.judge.limits)).run(&assumed).ok()?;
            (run.outcomes == TRUE || matches!(run.outcomes[..], [Outcome::Limit(_)]))
                .then_some(())?;
        }
        let seen = judge_guarded(given, case, &mut Counters::default()).all_sightings();
        let is_seen = seen.iter().any(|one| one.law == sighting.law);
        is_seen.then(|| given.confirm(case, sighting))?
    }

    fn nth(&self, seed: u64, number: u64) -> Option<Case> {
        self.given().nth(seed, number).filter(|case| self.is_assumed(&case.tree))
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        Box::new(self.given().smaller(case).filter(|case| self.is_assumed(&case.tree)))
    }

    fn subject(&self) -> String {
        let assuming = self.trial.assume.as_ref().map(|name| format!(", assuming {name}"));
        self.given().subject() + &assuming.unwrap_or_default()
    }

    fn notes(&self, _: &Report) -> Vec<String> {
        let screened = "The oracle ran the cases that count for `agreement`, and what is shown. \
                        The fast engine alone ran the others.";
        let aside = |name| format!("A tree on which `{name}` is not true gave no case.");
        let covered = |nodes| {
            format!(
                "Nothing that is denied occurs on any tree of up to {}, with the simplest numbers, strings and arguments.",
                counted(nodes as u64, "node")
            )
        };
        let notes = [
            self.is_screened.then(|| screened.into()),
            self.trial.assume.as_ref().map(aside),
            self.covered.map(covered),
        ];
        notes.into_iter().flatten().collect()
    }

    fn notation(&self) -> &'static str {
        self.given().notation()
    }

    fn sampled(&self) -> Vec<&'static str> {
        self.given().sampled()
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        self.given().generate(u)
    }

    fn grouped_with(&self, law: Law) -> Law {
        self.given().grouped_with(law)
    }

    fn locate(&self, case: &Case, sighting: &Sighting) -> Vec<Span> {
        self.given().locate(case, sighting)
    }

    fn size(&self, case: &Case) -> Size {
        self.given().size(case)
    }

    fn show(&self, case: &Case) -> Shown {
        self.given().show(case)
    }

    fn write(&self, case: &Case) -> CaseFile {
        self.given().write(case)
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        self.given().read(file)
    }
}
