//! The family of a relational notation: generated files with trees, or the trees of a given file.

use crate::ag::{Deny, read_limits, with_limits, within};
use crate::campaign::{
    Candidates, CaseFile, Counters, Family, Judgement, Shown, Sighting, Size, fingerprint,
};
use crate::trees::Space;
use agoracle_oracle::{Check, Verdict};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Outcome, Source, Span, Tree, read};
use arbitrary::Unstructured;
use std::path::Path;
use std::sync::Arc;

/// A checked file of one notation.
pub trait Subject: Sized + Send + Sync {
    const NOTATION: &str;
    /// The names of the section of a case file that may hold it. The first is that of its own files.
    const SECTIONS: &[&str];

    fn read(section: &str, source: &Arc<Source>) -> Result<Self, Diagnostics>;

    /// As the file of which only the trees vary.
    fn given(self) -> Self {
        self
    }

    /// Its section, and its text without imports.
    fn write(&self) -> (&'static str, String);

    fn generate(u: &mut Unstructured) -> arbitrary::Result<Self>;

    /// Whether there is [`aimed`](Self::aimed).
    const AIMS: bool = false;

    /// As [`Family::aimed`].
    fn aimed(_u: &mut Unstructured, _limits: Limits) -> Option<(Self, Tree)> {
        None
    }

    fn grammar(&self) -> &Grammar;

    /// The texts that result from leaving something out. Some may not check.
    fn simpler(&self) -> Vec<String>;

    fn definitions(&self) -> usize;

    /// The checks, the oracle's outcome, and what tells one failure of the input from another.
    fn judge(
        &self,
        tree: &Tree,
        limits: Limits,
        counters: &mut Counters,
    ) -> (Vec<Check>, Outcome, String);

    /// The parts of the file that an outcome other than a value is about, functions aside.
    fn locate(&self, tree: &Tree, outcome: &Outcome, limits: Limits) -> Vec<Span>;
}

pub struct Case<S> {
    pub subject: Arc<S>,
    pub tree: Tree,
    deny: Deny,
    limits: Limits,
}

pub struct Cases<S> {
    given: Option<(Arc<S>, Space)>,
    deny: Deny,
    limits: Limits,
}

/// One budget serves a whole search here, and not one question.
const LIMITS: Limits = Limits { steps: 5 * Limits::SEARCH.steps, ..Limits::SEARCH };

impl<S> Default for Cases<S> {
    fn default() -> Self {
        Cases { given: None, deny: Deny::default(), limits: LIMITS }
    }
}

impl<S: Subject> Cases<S> {
    pub const LIMITS: Limits = LIMITS;

    pub fn for_file(path: &Path, deny: Deny, limits: Limits) -> Result<Self, Diagnostics> {
        let subject = S::read(S::SECTIONS[0], &read::read(path)?)?.given();
        let space = Space::of_grammars(&[subject.grammar()]);
        space.least_size().ok_or(Diagnostic::plain("the grammar has no finite tree"))?;
        Ok(Cases { given: Some((Arc::new(subject), space)), deny, limits })
    }

    fn case(&self, subject: Arc<S>, tree: Tree) -> Case<S> {
        Case { subject, tree, deny: self.deny, limits: self.limits }
    }
}

impl<S: Subject> Family for Cases<S> {
    type Case = Case<S>;

    fn notation(&self) -> &'static str {
        S::NOTATION
    }

    fn subject(&self) -> String {
        let Some((subject, _)) = &self.given else { return String::new() };
        let denied = Some(self.deny.words()).filter(|words| !words.is_empty());
        let denied = denied.map_or(String::new(), |words| format!(", denying {words}"));
        let limits = (self.limits != LIMITS).then(|| format!(", {}", within(self.limits)));
        format!("grammar {}{}{denied}", fingerprint(&subject.write().1), limits.unwrap_or_default())
    }

    fn sampled(&self) -> Vec<&'static str> {
        let grammars = self.given.is_none().then_some("grammars");
        grammars.into_iter().chain(["trees", "their numbers and strings"]).collect()
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case<S>> {
        let random = |u: &mut Unstructured, space: &Space, most: usize| {
            let size = space.least_size().unwrap_or(1) + u.int_in_range(0..=most)?;
            space.random(u, size).ok_or(arbitrary::Error::EmptyChoose)
        };
        if let Some((subject, space)) = &self.given {
            return Ok(self.case(subject.clone(), random(u, space, 24)?));
        }
        let subject = S::generate(u)?;
        let tree = random(u, &Space::of_grammars(&[subject.grammar()]), 7)?;
        Ok(self.case(Arc::new(subject), tree))
    }

    fn aims(&self) -> bool {
        S::AIMS && self.given.is_none()
    }

    fn aimed(&self, u: &mut Unstructured) -> Option<Case<S>> {
        S::aimed(u, self.limits).map(|(subject, tree)| self.case(Arc::new(subject), tree))
    }

    /// Half of a given file's cases are its trees in order of size. They go by the count of ones
    /// and not by the last bit, so that every shard gets some.
    fn enumerated(&self, number: u64) -> Option<Case<S>> {
        let (subject, space) =
            self.given.as_ref().filter(|_| number.count_ones().is_multiple_of(2))?;
        Some(self.case(subject.clone(), space.nth(u128::from(number / 2))?))
    }

    fn judge(&self, case: &Case<S>, counters: &mut Counters) -> Judgement {
        let (checks, outcome, symptom) = case.subject.judge(&case.tree, case.limits, counters);
        counters.count("outcomes", outcome.name());
        let limited = matches!(outcome, Outcome::Limit(_));
        let detail = Scope::new(case.subject.grammar(), &case.tree).outcome_text(&outcome);
        let mut judgement = Judgement { limited, ..checks.into() };
        for (name, law, denied) in
            [("cycle", "no-cycle", case.deny.cycle), ("error", "no-error", case.deny.error)]
        {
            if outcome.name() == name && (denied || self.given.is_some()) {
                let (law, symptom) = (if denied { law } else { name }, symptom.clone());
                judgement.sightings.push(Sighting { law, symptom, detail: detail.clone(), denied });
            }
        }
        judgement
            .sightings
            .extend((limited && case.deny.cycle).then(|| Sighting::of_limit(detail)));
        case.deny.check(limited, &mut judgement);
        if limited || judgement.checks.iter().any(|check| check.verdict != Verdict::Open) {
            judgement.questions.count(&outcome, &outcome);
        } else {
            (judgement.questions.asked, judgement.questions.empty) = (1, 1);
        }
        judgement
    }

    fn locate(&self, case: &Case<S>, sighting: &Sighting) -> Vec<Span> {
        let (_, outcome, _) = case.subject.judge(&case.tree, case.limits, &mut Counters::default());
        if !sighting.law.ends_with(outcome.name()) {
            return Vec::new();
        }
        let mut spans = case.subject.locate(&case.tree, &outcome, case.limits);
        if let Outcome::Cycle(chain) = &outcome {
            let functions = case.subject.grammar().functions.iter();
            let called = functions.filter(|one| chain.iter().any(|link| link.name == one.name));
            spans.extend(called.map(|function| function.span.clone()));
        }
        spans
    }

    fn smaller<'a>(&'a self, case: &'a Case<S>) -> Candidates<'a, Case<S>> {
        let with = |subject, tree| Case { subject, tree, ..*case };
        let space = Space::of_grammars(&[case.subject.grammar()]);
        let trees: Vec<Tree> = space.smaller(&case.tree).collect();
        let texts = if self.given.is_some() { Vec::new() } else { case.subject.simpler() };
        let section = case.subject.write().0;
        let subjects = texts
            .into_iter()
            .filter_map(move |text| S::read(section, &Source::new("smaller", text)).ok());
        let trees = trees.into_iter().map(move |tree| with(case.subject.clone(), tree));
        Box::new(
            trees.chain(subjects.map(move |subject| with(Arc::new(subject), case.tree.clone()))),
        )
    }

    fn size(&self, case: &Case<S>) -> Size {
        let rest = case.subject.write().1.len() + self.show(case).term.len();
        Size {
            definitions: case.subject.definitions(),
            nodes: case.tree.size(),
            questions: 1,
            rest,
        }
    }

    fn show(&self, case: &Case<S>) -> Shown {
        let Grammar { shape, concrete, .. } = case.subject.grammar();
        Shown {
            term: data::term(shape, &case.tree),
            source: concrete.print(shape, &case.tree).map(|printed| printed.text),
        }
    }

    fn write(&self, case: &Case<S>) -> CaseFile {
        let (section, text) = case.subject.write();
        let file = CaseFile::new(S::NOTATION)
            .with_section(section, text)
            .with_section("tree", self.show(case).term);
        let file = with_limits(file, case.limits);
        if case.deny == Deny::default() {
            file
        } else {
            file.with_header("deny", &case.deny.words())
        }
    }

    fn read(&self, file: &CaseFile) -> Result<Case<S>, Diagnostics> {
        let is_there = |name: &&&str| file.sections().any(|(other, _)| other == **name);
        let section = S::SECTIONS.iter().find(is_there).unwrap_or(&S::SECTIONS[0]);
        let subject = Arc::new(S::read(section, &file.section(section)?)?);
        let tree = data::parse_term(&subject.grammar().shape, &file.section("tree")?)?;
        Ok(Case { subject, tree, deny: Deny::read(file)?, limits: read_limits(file)? })
    }
}
