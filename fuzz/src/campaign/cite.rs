//! The lines of a grammar that a finding is about.

use super::{Family, Sighting, panics};
use agoracle_syntax::Span;
use itertools::Itertools;
use std::path::Path;

const MOST_PLACES: usize = 8;
const MOST_CHARACTERS: usize = 80;

/// Adds them to the detail. Files go by their bare names, so that shards in any folder agree.
pub(super) fn cite<F: Family>(family: &F, case: &F::Case, sighting: &mut Sighting) {
    let spans = panics::catch(|| family.locate(case, sighting)).unwrap_or_default();
    let spans = spans.iter().unique_by(|span| (span.source().map(|one| &one.name), span.bytes()));
    for line in spans.filter_map(citation).unique().take(MOST_PLACES) {
        sighting.detail += &format!("\n{line}");
    }
}

fn citation(span: &Span) -> Option<String> {
    let source = span.source()?;
    let (file, line) = (Path::new(&source.name).file_name()?, span.line_and_column()?.0);
    let text = source.text[span.bytes().start..].lines().next()?;
    let text: String = text.chars().take(MOST_CHARACTERS).collect();
    Some(format!("{}:{line}: {}", file.display(), text.trim_end()))
}
