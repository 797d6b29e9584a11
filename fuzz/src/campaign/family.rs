//! What a notation provides in order to be fuzzed.

use super::{CaseFile, Counters, Judgement, Report, Shown, Sighting, Size};
use agoracle_oracle::Law;
use agoracle_syntax::{Diagnostics, Span};
use arbitrary::Unstructured;
use std::collections::BTreeSet;

/// Cases to try in place of a failing one, the boldest first.
pub type Candidates<'a, C> = Box<dyn Iterator<Item = C> + 'a>;

/// A kind of test case, with its generator, laws, shrinker and file form.
/// Every method must be deterministic.
pub trait Family: Sync {
    type Case: Send + Sync;

    /// The name in case files and for `--notation`: the extension of the notation's files.
    fn notation(&self) -> &'static str;

    /// What is searched, where that is not just the notation: a grammar with its
    /// [`fingerprint`](super::fingerprint), or options. Shards merge only if it is the same.
    fn subject(&self) -> String {
        String::new()
    }

    /// What the cases are only a sample of, for the report to name.
    fn sampled(&self) -> Vec<&'static str> {
        vec!["grammars", "trees", "questions"]
    }

    /// How many random bytes one case may use.
    fn entropy(&self) -> usize {
        4096
    }

    /// A well-formed case. An error discards the attempt, and is counted.
    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Self::Case>;

    /// The case with this number, if it comes from an enumeration and not from random bytes.
    fn enumerated(&self, _number: u64) -> Option<Self::Case> {
        None
    }

    /// Whether most cases come from [`aimed`](Self::aimed).
    fn aims(&self) -> bool {
        false
    }

    /// A case that meets the premise of a law which few of [`generate`](Self::generate)'s do, or
    /// `None` if these bytes give none.
    fn aimed(&self, _u: &mut Unstructured) -> Option<Self::Case> {
        None
    }

    /// The case that a campaign tries under this number, unless it is discarded.
    fn nth(&self, seed: u64, number: u64) -> Option<Self::Case> {
        const ATTEMPTS: u64 = 24;
        // Over half are aimed, since a limit may still leave one open.
        let attempts = if self.aims() && number % 7 < 4 { ATTEMPTS } else { 0 };
        let aimed = |attempt: u64| {
            let bytes = bytes_of_case(
                !seed,
                number.wrapping_mul(ATTEMPTS).wrapping_add(attempt),
                self.entropy(),
            );
            self.aimed(&mut Unstructured::new(&bytes))
        };
        self.enumerated(number).or_else(|| (0..attempts).find_map(aimed)).or_else(|| {
            let bytes = bytes_of_case(seed, number, self.entropy());
            self.generate(&mut Unstructured::new(&bytes)).ok()
        })
    }

    /// The law with whose failures those of this law are grouped, where one fault breaks either.
    fn grouped_with(&self, law: Law) -> Law {
        law
    }

    /// Checks every law. A panic in here is a finding.
    fn judge(&self, case: &Self::Case, counters: &mut Counters) -> Judgement;

    /// The parts of the user's grammar that a sighting is about. Only what is shown is located.
    fn locate(&self, _case: &Self::Case, _sighting: &Sighting) -> Vec<Span> {
        Vec::new()
    }

    /// Well-formed variants of a case. Those that are not of a smaller [`Size`] are passed over.
    fn smaller<'a>(&'a self, case: &'a Self::Case) -> Candidates<'a, Self::Case>;

    /// The candidates from a position on, each with its position. Worth overriding where
    /// candidates can be skipped without being built.
    fn smaller_from<'a>(
        &'a self,
        case: &'a Self::Case,
        position: usize,
    ) -> Candidates<'a, (usize, Self::Case)> {
        Box::new(self.smaller(case).enumerate().skip(position))
    }

    fn size(&self, case: &Self::Case) -> Size;

    /// The features that a shrunk case still has. Two failures of one law count as having one
    /// cause if the traits of one are among those of the other.
    fn traits(&self, _case: &Self::Case) -> BTreeSet<String> {
        BTreeSet::new()
    }

    fn show(&self, case: &Self::Case) -> Shown;

    /// Of the cases that show one symptom, so many are shrunk.
    fn most_shrunk(&self) -> usize {
        super::report::WITNESSES
    }

    /// The last word on a shrunk case. Where answers can change from run to run, this runs it
    /// again, and gives `None` if the sighting does not come back.
    fn confirm(&self, case: &Self::Case, sighting: Sighting) -> Option<Confirmed> {
        Some(Confirmed { sighting, file: self.write(case), test: None, causes: BTreeSet::new() })
    }

    /// What else a report should say about what was covered, in sentences.
    fn notes(&self, _report: &Report) -> Vec<String> {
        Vec::new()
    }

    /// All that [`read`](Self::read) needs, with no reference to another file.
    fn write(&self, case: &Self::Case) -> CaseFile;

    fn read(&self, file: &CaseFile) -> Result<Self::Case, Diagnostics>;
}

/// A finding, as it is reported and saved.
pub struct Confirmed {
    pub sighting: Sighting,
    pub file: CaseFile,
    /// A JUnit test that needs no agoracle. Its class is [`TEST_CLASS`](super::TEST_CLASS).
    pub test: Option<String>,
    /// Two findings of one law that share any of these are one.
    pub causes: BTreeSet<String>,
}

/// The random bytes from which a campaign builds the case with this number.
pub fn bytes_of_case(seed: u64, number: u64, length: usize) -> Vec<u8> {
    // The generator's state is a counter, so seeds are scrambled to keep the streams apart.
    let scramble = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(scramble(scramble(seed) ^ number)).fill(&mut bytes);
    bytes
}

/// The case that a campaign with this seed tries under this number, unless it is discarded.
pub fn nth_case<F: Family>(family: &F, seed: u64, number: u64) -> Option<F::Case> {
    family.nth(seed, number)
}
