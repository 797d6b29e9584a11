//! The file of findings that a project lives with for now.
//!
//! ```text
//! agoracle known-findings 1
//! order: slot  # Why it is so.
//! ```

use super::fault::{CACHE, DETERMINISM, Fault, NO_CYCLE, NO_ERROR, ONE_PLACE, ORDER};
use crate::listing::{self, entry, error_at};
use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostics, Source};
use std::path::Path;
use std::sync::Arc;

const FORMAT: &str = "known-findings";
const LAWS: [&str; 6] = [ORDER, DETERMINISM, CACHE, ONE_PLACE, NO_CYCLE, NO_ERROR];

/// The lines after the first.
#[derive(Clone, Debug, Default)]
pub struct KnownFindings(Vec<String>);

fn parts(line: &str) -> Option<(&str, &str)> {
    entry(line).split_once(':').map(|(law, symptom)| (law.trim(), symptom.trim()))
}

impl KnownFindings {
    pub fn read(path: &Path) -> Result<KnownFindings, Diagnostics> {
        KnownFindings::parse(&read(path)?)
    }

    fn parse(source: &Arc<Source>) -> Result<KnownFindings, Diagnostics> {
        let lines = listing::lines(source, FORMAT)?.into_iter();
        for line in lines.clone().filter(|line| !entry(line).is_empty()) {
            match parts(line).filter(|(_, symptom)| !symptom.is_empty()) {
                Some((law, _)) if LAWS.contains(&law) => {}
                Some((law, _)) => {
                    return Err(error_at(source, law, format!("there is no law `{law}`"))
                        .suggesting(law, LAWS)
                        .into());
                }
                None => return Err(error_at(source, line, "expected `law: symptom`").into()),
            }
        }
        Ok(KnownFindings(lines.map(String::from).collect()))
    }

    /// Each as `law: symptom`.
    pub fn entries(&self) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .filter_map(|line| parts(line))
            .map(|(law, symptom)| format!("{law}: {symptom}"))
    }

    /// The entry for a fault. One attribute on a cycle stands for the cycle.
    pub(super) fn entry_for(&self, fault: &Fault) -> Option<String> {
        let is_on_it = |name: &str| fault.law == NO_CYCLE && fault.involved.contains(name);
        let mut all = self.0.iter().filter_map(|line| parts(line));
        let found = all.find(|&(law, symptom)| {
            law == fault.law && (symptom == fault.symptom || is_on_it(symptom))
        });
        found.map(|(law, symptom)| format!("{law}: {symptom}"))
    }

    /// A search is a sample, so nothing is ever taken out because it was not met.
    pub fn add(&mut self, law: &str, symptom: &str) {
        if LAWS.contains(&law) && self.0.iter().all(|line| parts(line) != Some((law, symptom))) {
            self.0.push(format!("{law}: {symptom}"));
        }
    }

    pub fn text(&self) -> String {
        listing::text(FORMAT, &self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<KnownFindings, String> {
        KnownFindings::parse(&Source::new("known", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn comments_stay_and_entries_are_added_once() {
        let mut known = parse("agoracle known-findings 1\n# Old.\norder :  slot # soon\n").unwrap();
        known.add("order", "slot");
        known.add("no-error", "A in B.c");
        let text = "agoracle known-findings 1\n# Old.\norder :  slot # soon\nno-error: A in B.c\n";
        assert_eq!(known.text(), text);
        assert_eq!(parse(text).unwrap().entries().count(), 2);
    }

    #[test]
    fn mistakes_are_refused_at_their_line() {
        assert!(parse("").unwrap_err().contains("expected `agoracle known-findings 1`"));
        assert!(parse("agoracle known-findings 2").unwrap_err().contains("version 2"));
        assert!(parse("agoracle known-findings 1\n\nordre: x").unwrap_err().contains("known:3:1"));
        assert!(parse("agoracle known-findings 1\norder:").unwrap_err().contains("law: symptom"));
    }
}
