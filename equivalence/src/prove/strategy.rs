//! What is tried, and in which order. Whatever is proved may be used by all that comes later.

use super::conjecture::{Claim, Conjecture, Measure, Source, Strength};
use super::explain::{Stuck, describe};
use super::guess::{Comparison, Samples};
use super::induction::{Fate, Member, Prover};
use super::measures::{self, WAYS, Way};
use super::problem::{Lemma, Problem};
use super::program::{Code, Id};
use super::step::Effort;
use itertools::Itertools;
use serde::Serialize;

const SMALL_GROUP: usize = 2;
const FOR_A_FACT: Effort = Effort { levels: 3, formulas: 200 };
const FOR_A_REFACTORING: Effort = Effort { levels: 3, formulas: 150 };
const FOR_A_GUESS: Effort = Effort { levels: 5, formulas: 300 };
const FOR_A_FIRST_TRY: Effort = Effort { levels: 4, formulas: 200 };
const FOR_A_LEMMA: Effort = Effort { levels: 7, formulas: 500 };

/// What is proved of two attributes, at every node of every input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Agreement {
    /// If either side ends, the other ends in the same way.
    Outcomes,
    /// If either has a value, the other has it too.
    Values,
    WhereLeftHasAValue,
    WhereRightHasAValue,
    WhereBothHaveAValue,
}

pub struct Strategy<'a> {
    problem: &'a Problem,
    pub prover: Prover<'a>,
    /// For a goal, or a guessed equality.
    effort: Effort,
    samples: Option<Samples<'a>>,
    /// The guessed equalities, and the user's between the grammars.
    equalities: Option<Vec<Comparison>>,
    /// The guesses that something ends which are not proved yet, by group.
    may_end: Vec<Vec<Conjecture>>,
    /// Of each of the user's lemmas.
    pub fates: Vec<Fate>,
    /// Why the strongest agreement was not proved.
    pub stuck: Vec<Stuck>,
    pub notes: Vec<String>,
}

fn is_proved(fate: &Fate) -> bool {
    matches!(fate, Fate::Proved)
}

impl<'a> Strategy<'a> {
    pub fn new(problem: &'a Problem, prover: Prover<'a>) -> Self {
        let (samples, equalities, may_end, stuck, notes) = Default::default();
        let fates = vec![Fate::NotNeeded; problem.lemmas.len()];
        Strategy {
            problem,
            prover,
            samples,
            equalities,
            may_end,
            fates,
            stuck,
            notes,
            effort: FOR_A_REFACTORING,
        }
    }

    fn samples(&mut self) -> &mut Samples<'a> {
        let Problem { program, assumption, .. } = self.problem;
        self.samples.get_or_insert_with(|| Samples::of(program, assumption.as_ref()))
    }

    /// `may_be_full` is false if the sides are known to end differently.
    pub fn agreement(&mut self, may_be_full: bool) -> Option<Agreement> {
        let ends = [Strength::Ends(0), Strength::Ends(1)];
        let mut proved = Vec::new();
        let mut all = |strategy: &mut Self, strengths: &[Strength]| {
            strengths.iter().all(|strength| {
                proved.contains(strength)
                    || strategy.equalities(*strength) && (proved.push(*strength), true).1
            })
        };
        // A refactoring seldom needs more than the guessed equalities.
        if may_be_full && self.problem.lemmas.is_empty() && all(self, &ends) {
            return Some(Agreement::Outcomes);
        }
        self.effort = FOR_A_GUESS;
        self.facts();
        if may_be_full && (all(self, &ends) || self.more_facts() && all(self, &ends)) {
            return Some(Agreement::Outcomes);
        }
        // A lemma about both grammars may need the equalities that stand without it.
        if may_be_full && self.open_lemmas().next().is_some() {
            for strength in ends {
                let guesses = self.members(strength);
                self.prover.establish(guesses, |it| it.source == Source::Guess);
            }
            if self.lemmas() && all(self, &ends) {
                return Some(Agreement::Outcomes);
            }
        }
        // To ask less cannot help if the sides seem to fail alike, and got stuck on two values.
        let on_values =
            |step: &Stuck| step.sides.len() == 2 && step.sides.iter().all(|it| it.has_value());
        let fail_alike = self.equalities.iter().flatten().all(Comparison::fail_alike);
        if proved.is_empty()
            && fail_alike
            && !self.stuck.is_empty()
            && self.stuck.iter().all(on_values)
        {
            return None;
        }
        let (stuck, notes) = (std::mem::take(&mut self.stuck), std::mem::take(&mut self.notes));
        let has_value = [0, 1]
            .map(|side| proved.contains(&ends[side]) || self.equalities(Strength::Value(side)));
        let agreement = match has_value {
            [true, true] => Some(Agreement::Values),
            [true, false] => Some(Agreement::WhereLeftHasAValue),
            [false, true] => Some(Agreement::WhereRightHasAValue),
            _ => self.equalities(Strength::Both).then_some(Agreement::WhereBothHaveAValue),
        };
        (self.stuck, self.notes) = (stuck, notes);
        agreement
    }

    /// The properties and lemmas of one grammar.
    pub fn properties(&mut self) {
        self.facts();
        if self.open_lemmas().any(|(_, lemma)| lemma.is_goal) {
            self.more_facts();
        }
    }

    /// All that is about one grammar, or is no equation.
    fn facts(&mut self) {
        let Problem { program, lemmas, .. } = self.problem;
        for group in program.groups.iter().filter(|group| program.routines[group[0]].is_recursive) {
            self.guessed_facts(group);
        }
        // A large group seldom ends for a simple reason, so it waits for the user's.
        self.endings(|group| lemmas.is_empty() || group.len() <= SMALL_GROUP);
        self.lemmas();
        let proved = lemmas.iter().zip(&self.fates).filter(|(_, fate)| is_proved(fate));
        let told = proved
            .flat_map(|(it, _)| it.conjecture.claim.codes())
            .flat_map(Code::callees)
            .collect_vec();
        let is_told_of =
            |it: &Conjecture| it.claim.codes()[0].callees().any(|id| told.contains(&id));
        if self.endings(|group| group.len() > SMALL_GROUP && group.iter().any(is_told_of)) {
            self.lemmas();
        }
    }

    /// The rest of them, which take longer. Tells whether there were any.
    fn more_facts(&mut self) -> bool {
        let has_more = !self.problem.lemmas.is_empty() && self.endings(|_| true);
        if has_more {
            self.lemmas();
        }
        has_more
    }

    fn guessed_facts(&mut self, group: &[Id]) {
        let problem = self.problem;
        // A round of a fixed point is no tree, so what is assumed of the real values says nothing there.
        let may_use_rounds =
            problem.assumption.iter().all(|it| problem.fixed_points(it).is_empty());
        let (mut members, mut may_end) = (Vec::new(), Vec::new());
        for &id in group {
            for conjecture in self.samples().facts(id) {
                let measure = match (&conjecture.claim, problem.program.routines[id].code()) {
                    (Claim::FailsOnly(..), None) if may_use_rounds => Measure::Rounds,
                    (_, None) => continue,
                    (Claim::Ends(_), _) => {
                        may_end.push(conjecture);
                        continue;
                    }
                    _ => Measure::Rank(problem.program.own_call(id)),
                };
                members.push(Member { conjecture, measures: vec![measure], effort: FOR_A_FACT });
            }
        }
        self.prover.establish(members, |_| true);
        self.may_end.push(may_end);
    }

    /// Tries to show that the routines of some groups end. Tells whether any more do.
    fn endings(&mut self, is_chosen: impl Fn(&[Conjecture]) -> bool) -> bool {
        let (mut groups, before) = (std::mem::take(&mut self.may_end), self.prover.proved.len());
        for group in groups.iter_mut().filter(|group| is_chosen(group)) {
            self.together(group, FOR_A_FACT, false);
        }
        self.may_end = groups;
        self.prover.proved.len() > before
    }

    /// Tries each kind of measure on a group, and takes out those that are proved.
    fn together(&mut self, group: &mut Vec<Conjecture>, effort: Effort, with_ranks: bool) {
        let program = &self.problem.program;
        let ranks = |it: &Conjecture| match with_ranks {
            true => measures::ranks(program, it.guard.iter().chain(it.claim.codes()))
                .into_iter()
                .take(2)
                .collect(),
            false => Vec::new(),
        };
        let sizes = |it: &Conjecture| [measures::lengths(it), measures::integers(it)].concat();
        let tours =
            WAYS.map(|way| move |it: &Conjecture| Vec::from_iter(measures::tour(program, it, way)));
        let tours = tours.iter().map(|tour| tour as &dyn Fn(&Conjecture) -> Vec<Measure>);
        let mut tried = Vec::new();
        for (nth, measures_of) in [&sizes as &dyn Fn(&Conjecture) -> _]
            .into_iter()
            .chain(tours)
            .chain([&ranks as _])
            .enumerate()
        {
            let measures = group.iter().map(measures_of).collect_vec();
            let has_positions = |it: &Vec<Measure>| {
                matches!(
                    it[..],
                    [Measure::Tour { moment: super::conjecture::Moment::Enter(_), .. }]
                )
            };
            let is_mirrored =
                nth > 0 && WAYS.get(nth - 1) == Some(&Way::Around { is_mirrored: true });
            // Only what reads its siblings can need the mirror, and a size serves only if all have one.
            let is_idle = is_mirrored && !measures.iter().any(has_positions)
                || nth == 0 && measures.iter().any(Vec::is_empty);
            if is_idle || tried.contains(&measures) {
                continue;
            }
            tried.push(measures.clone());
            let members = group.iter().zip(measures).filter(|(_, measures)| !measures.is_empty());
            let members =
                members.map(|(it, measures)| Member { conjecture: it.clone(), measures, effort });
            let members = members.collect_vec();
            let names = members.iter().map(|it| it.conjecture.name.clone()).collect_vec();
            let fates = self.prover.establish(members, |_| true);
            group.retain(|it| {
                !names.iter().zip(&fates).any(|(name, fate)| *name == it.name && is_proved(fate))
            });
        }
    }

    fn open_lemmas(&self) -> impl Iterator<Item = (usize, &'a Lemma)> {
        let all = self.problem.lemmas.iter().enumerate();
        all.filter(|(index, lemma)| !lemma.joins_the_sides && !is_proved(&self.fates[*index]))
    }

    /// Proves what it can of the user's lemmas, but for equations between the grammars. Tells
    /// whether it proved any.
    fn lemmas(&mut self) -> bool {
        let before = self.open_lemmas().count();
        loop {
            let open = self.open_lemmas().collect_vec();
            for &(index, lemma) in &open {
                self.fates[index] = self.lemma(lemma);
            }
            // One that failed may follow from a later one.
            let is_later =
                |index: usize| open.iter().any(|it| it.0 > index && is_proved(&self.fates[it.0]));
            if !self.open_lemmas().any(|(index, _)| is_later(index)) {
                break;
            }
        }
        let open = self.open_lemmas().map(|(_, it)| it.conjecture.clone());
        let mut group = open.filter(|it| !matches!(it.claim, Claim::Same(..))).collect_vec();
        if group.len() > 1 {
            let all = group.clone();
            self.together(&mut group, FOR_A_LEMMA, true);
            for proved in all.iter().filter(|it| group.iter().all(|open| open.source != it.source))
            {
                if let Source::Lemma(index) = proved.source {
                    self.fates[index] = Fate::Proved;
                }
            }
        }
        self.open_lemmas().count() < before
    }

    fn lemma(&mut self, lemma: &Lemma) -> Fate {
        let Claim::Same([a, b], _) = &lemma.conjecture.claim else {
            return self.alone(&lemma.conjecture, lemma);
        };
        let tested = self.samples().lemma(lemma.conjecture.clone());
        if tested.always_holds() {
            let claim =
                Claim::True(Code { span: a.span.to(&b.span), ..a.clone().equals(b.clone()) });
            if is_proved(&self.alone(&Conjecture { claim, ..lemma.conjecture.clone() }, lemma)) {
                return Fate::Proved;
            }
        }
        let fates = [0, 1].map(|side| {
            let claim = Claim::Same([a.clone(), b.clone()], Strength::Ends(side));
            self.alone(&Conjecture { claim, ..lemma.conjecture.clone() }, lemma)
        });
        fates.into_iter().find(|fate| !is_proved(fate)).unwrap_or(Fate::Proved)
    }

    /// By an induction of its own, on any measure.
    fn alone(&mut self, conjecture: &Conjecture, lemma: &Lemma) -> Fate {
        let program = &self.problem.program;
        let is_known_to_end = |measure: &Measure| {
            let Measure::Rank(call) = measure else { return true };
            let ends =
                |it: &Conjecture| matches!(&it.claim, Claim::Ends(own) if own.form == call.form);
            self.prover.proved.iter().any(ends)
                || call.callee().is_some_and(|id| !program.routines[id].is_recursive)
        };
        let ended = match &conjecture.claim {
            Claim::Same(sides, strength) => Some(&sides[strength.side()]),
            _ => None,
        };
        let others =
            measures::ranks(program, [&lemma.premise].into_iter().chain(conjecture.claim.codes()));
        let tours =
            [Way::ToTheLeaves, Way::ToTheRoot].map(|way| measures::tour(program, conjecture, way));
        let all = itertools::chain!(
            measures::ranks(program, conjecture.guard.iter().chain(ended)).into_iter().take(2),
            measures::lengths(conjecture),
            others.into_iter().filter(is_known_to_end).take(2),
            tours.into_iter().flatten(),
            measures::integers(conjecture),
        );
        let mut measures: Vec<Measure> = Vec::new();
        all.for_each(|one| measures.extend((!measures.contains(&one)).then_some(one)));
        measures.extend(measures.is_empty().then_some(Measure::Top));

        // A step that fails goes as deep as it may, so each measure has a short try first.
        let mut first = None;
        for (effort, measure) in
            [FOR_A_FIRST_TRY, FOR_A_LEMMA].into_iter().cartesian_product(measures)
        {
            let member = Member { conjecture: conjecture.clone(), measures: vec![measure], effort };
            match self.prover.establish(vec![member], |_| true).remove(0) {
                Fate::Proved => return Fate::Proved,
                fate => _ = first.get_or_insert(fate),
            }
        }
        first.unwrap_or(Fate::Fell)
    }

    /// Whether this is proved never to be true.
    pub fn is_never_true(&mut self, conjecture: Conjecture) -> bool {
        let conjecture = Conjecture {
            claim: Claim::True(Code::truth(false)),
            source: Source::Goal,
            ..conjecture
        };
        let member = Member { conjecture, measures: vec![Measure::Top], effort: FOR_A_LEMMA };
        is_proved(&self.prover.establish(vec![member], |_| true)[0])
    }

    /// The equalities that are not proved yet, in one strength.
    fn members(&mut self, strength: Strength) -> Vec<Member> {
        let problem = self.problem;
        if self.equalities.is_none() {
            let lemmas = problem.lemmas.iter().filter(|it| it.joins_the_sides);
            let mut all =
                lemmas.map(|it| self.samples().lemma(it.conjecture.clone())).collect_vec();
            all.extend(self.samples().pairs(problem.compared));
            self.equalities = Some(all);
        }
        let is_new = |it: &Conjecture| {
            let is_it = |other: &Conjecture| matches!(&other.claim, Claim::Same(sides, own) if *own == strength && sides == it.claim.codes());
            !self.prover.proved.iter().any(|other| other.source == it.source && is_it(other))
        };
        let all = self.equalities.iter().flatten().filter(|it| is_new(&it.conjecture));
        let members = all.filter_map(|tested| {
            let (own, narrowed) = (&tested.conjecture, tested.conjecture(strength));
            if let Source::Lemma(_) = own.source {
                let before = own.domain.iter().flatten().flat_map(|it| it.listed.iter()).collect_vec();
                let after = narrowed.iter().flat_map(|it| it.domain.iter().flatten()).flat_map(|it| it.listed.iter());
                let lost = after.filter(|it| !before.contains(it)).map(|&it| describe(&problem.program, it));
                let lost = if narrowed.is_some() { lost.take(4).join(" or ") } else { "most arguments".into() };
                let note = format!("In tests the sides of `{}` end differently at {lost}, so it was not used there.", own.name);
                self.notes.extend((!lost.is_empty()).then_some(note));
            }
            let conjecture = narrowed?;
            let ended = &conjecture.claim.codes()[strength.side()];
            let (measures, effort) = match conjecture.source {
                Source::Guess => (vec![Measure::Rank(ended.clone())], self.effort),
                _ => {
                    let of = |codes: Option<&Code>| measures::ranks(&problem.program, codes);
                    let all = [of(Some(ended)), of(conjecture.guard.as_ref()), ended.callee().map(|_| Measure::Rank(ended.clone())).into_iter().collect()];
                    (all.concat().into_iter().dedup().take(3).collect_vec(), FOR_A_LEMMA)
                }
            };
            let measures = if measures.is_empty() { vec![Measure::Top] } else { measures };
            Some(Member { conjecture, measures, effort })
        });
        members.collect()
    }

    /// Whether the goal is proved in this strength, with the equalities that it needs.
    fn equalities(&mut self, strength: Strength) -> bool {
        let (goal, equations) = self.problem.goals.split_first().expect("there are two grammars");
        (self.stuck, self.notes) = Default::default();
        // Two fixed points are taken for one, which nothing less than this allows.
        let owed = [0, 1].map(|side| (Strength::Ends(side), equations));
        let owed = owed.into_iter().filter(|(own, all)| !all.is_empty() && *own != strength);
        let is_whole = matches!(strength, Strength::Ends(_));
        let own = if is_whole { &self.problem.goals[..] } else { std::slice::from_ref(goal) };
        owed.chain([(strength, own)])
            .collect_vec()
            .into_iter()
            .all(|(strength, goals)| self.goals(goals, strength))
    }

    fn goals(&mut self, goals: &[Conjecture], strength: Strength) -> bool {
        let effort = self.effort;
        let goal = |it: &Conjecture| {
            let claim = Claim::Same(
                it.claim.codes().iter().cloned().collect_array().expect("it has two sides"),
                strength,
            );
            Member {
                conjecture: Conjecture { claim, ..it.clone() },
                measures: vec![Measure::Top],
                effort,
            }
        };
        let is_plain = goals.iter().all(|it| it.claim.codes().iter().all_equal());
        let mut group = goals.iter().map(goal).collect_vec();
        group.extend(if is_plain { Vec::new() } else { self.members(strength) });
        let sources = group.iter().map(|it| it.conjecture.source).collect_vec();
        let fates = self.prover.establish(group, |it| it.source == Source::Goal);
        let holds = fates[..goals.len()].iter().all(is_proved);
        let mut stuck = Vec::new();
        for (source, fate) in sources.into_iter().zip(fates) {
            if let Fate::Stuck(step) = &fate {
                stuck.push((source == Source::Goal, step.step.contains("::"), step.clone()));
            }
            if let Source::Lemma(index) = source
                && !matches!(fate, Fate::NotNeeded)
                && !is_proved(&self.fates[index])
            {
                self.fates[index] = if is_proved(&fate) { fate } else { Fate::Fell };
            }
        }
        // The goal fails with whatever it needs, and two routines of different names may only
        // have seemed the same.
        let best =
            stuck.into_iter().min_set_by_key(|(is_goal, is_chance, _)| (*is_goal, *is_chance));
        self.stuck = best.into_iter().map(|it| it.2).filter(|_| !holds).collect();
        holds
    }
}
