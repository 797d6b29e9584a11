//! Generated van Wijngaarden grammars, each with a question and a sentence.

use crate::campaign::{Candidates, CaseFile, Counters, Family, Judgement, Shown, Size};
use crate::relational::text::without_each;
use crate::trees::Choices;
use agoracle_evaluator::wgrammar::derive;
use agoracle_oracle::wgrammar::replacement_agrees;
use agoracle_semantics::wgrammar::Replacement;
use agoracle_syntax::wgrammar::{self, Grammar, Hyperrule};
use agoracle_syntax::{Diagnostics, Limits, Outcome, Source, Value};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::sync::Arc;

const LIMITS: Limits = Limits { steps: 300_000, ..Limits::SEARCH };
const MOST_PRODUCTIONS: usize = 1_500;
const SECTIONS: [&str; 3] = ["grammar", "notion", "sentence"];

/// The finite ones come first. The others recur to the left, to the right and in the middle.
const METAPRODUCTIONS: [(&str, &str); 7] = [
    ("BIT", "a; b"),
    ("MAY", "a; "),
    ("TWO", "BIT MAY; b b"),
    ("NUM", "1; 2; 12"),
    ("TALLY", "TALLY a; "),
    ("WORD", "BIT WORD; b"),
    ("NEST", "a NEST b; MAY"),
];

#[derive(Default)]
pub struct Cases;

pub struct Case {
    /// The texts of the sections.
    sources: [Arc<Source>; 3],
    grammar: Grammar,
    question: Hyperrule,
    sentence: Vec<String>,
}

impl Case {
    fn read(sources: [Arc<Source>; 3]) -> Result<Case, Diagnostics> {
        let grammar = wgrammar::from_source(&sources[0])?;
        let (question, sentence) =
            (grammar.question(&sources[1])?, wgrammar::sentence(&sources[2])?);
        Ok(Case { sources, grammar, question, sentence })
    }
}

/// A name and up to two arguments. Now and then nothing marks where one ends.
fn notion(u: &mut Unstructured, metanotions: &[&str]) -> String {
    let argument = |u: &mut Unstructured| {
        let word = |u: &mut Unstructured| match u.below(4) {
            3 => u.word(&["a", "b", "a", "1"]).to_string(),
            _ => format!("{}{}", u.pick(metanotions), u.word(&["", "", "1"])),
        };
        (0..u.weighted(&[1, 5, 2])).map(|_| word(u)).join(" ")
    };
    match u.below(8) {
        0..4 => format!("p {}", argument(u)),
        4..7 => format!("q {} {} {}", argument(u), u.word(&["/", "/", ""]), argument(u)),
        _ => format!("{} {}", u.pick(metanotions), u.word(&["", "p"])),
    }
}

impl Family for Cases {
    type Case = Case;

    fn notation(&self) -> &'static str {
        "wg"
    }

    fn sampled(&self) -> Vec<&'static str> {
        vec!["grammars", "notions", "sentences"]
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        let among = if u.one_in(2) { 4 } else { METAPRODUCTIONS.len() };
        let used = [(); 2].map(|()| METAPRODUCTIONS[u.below(among)].0);
        let mut lines = METAPRODUCTIONS
            .iter()
            .map(|(name, values)| format!("{name} :: {values}."))
            .collect_vec();
        let has_terminals = u.one_in(2);
        for _ in 0..u.between(3, 7) {
            let member = |u: &mut Unstructured| match has_terminals && u.one_in(3) {
                true => u.word(&["a symbol", "BIT symbol"]).to_string(),
                false => notion(u, &used),
            };
            let members = (0..u.weighted(&[3, 3, 2])).map(|_| member(u)).join(", ");
            lines.push(format!("{}: {members}.", notion(u, &used)));
        }
        let length = if has_terminals { u.below(3) } else { 0 };
        let texts = [
            lines.join("\n"),
            notion(u, &used),
            (0..length).map(|_| u.word(&["a", "a", "b"])).join(" "),
        ];
        Ok(Case::read(texts.map(|text| Source::new("generated.wg", text)))
            .unwrap_or_else(|errors| panic!("{errors}")))
    }

    fn judge(
        &self,
        Case { grammar, question, sentence, .. }: &Case,
        counters: &mut Counters,
    ) -> Judgement {
        let forest = derive(grammar, question, sentence, usize::MAX, LIMITS);
        counters.count("searches", if forest.is_complete { "complete" } else { "cut short" });
        counters.count("answers", if forest.roots.is_empty() { "none" } else { "some" });
        let replacement = Replacement::new(grammar, question, MOST_PRODUCTIONS);
        let checks =
            replacement.map(|it| replacement_agrees(grammar, sentence, &it, &forest, LIMITS));
        let outcome = match forest.stopped {
            Some(budget) if forest.roots.is_empty() => Outcome::Limit(budget),
            _ => Outcome::Value(Value::Bool(!forest.roots.is_empty())),
        };
        let mut judgement = Judgement {
            limited: matches!(outcome, Outcome::Limit(_)),
            ..Vec::from_iter(checks).into()
        };
        judgement.questions.count(&outcome, &outcome);
        judgement
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        let lines = case.sources[0].text.lines().collect_vec();
        let texts = without_each(&lines).map(|others| others.join("\n")).collect_vec();
        let [_, notion, sentence] = &case.sources;
        Box::new(texts.into_iter().filter_map(move |text| {
            Case::read([Source::new("smaller.wg", text), notion.clone(), sentence.clone()]).ok()
        }))
    }

    fn size(&self, case: &Case) -> Size {
        let (definitions, rest) = (case.grammar.rules.len(), case.sources[0].text.len());
        Size { definitions, nodes: case.sentence.len(), questions: 1, rest }
    }

    fn show(&self, case: &Case) -> Shown {
        Shown { term: case.question.head.text.clone(), source: Some(case.sources[2].text.clone()) }
    }

    fn write(&self, case: &Case) -> CaseFile {
        let sections = SECTIONS.into_iter().zip(&case.sources);
        sections.fold(CaseFile::new("wg"), |file, (name, source)| {
            file.with_section(name, source.text.clone())
        })
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        let [grammar, notion, sentence] = SECTIONS.map(|name| file.section(name));
        Case::read([grammar?, notion?, sentence?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::{Campaign, Control, Plan};
    use agoracle_oracle::wgrammar::REPLACEMENT_AGREES;

    #[test]
    fn the_law_holds_on_generated_grammars() {
        let report = Cases.run(&Plan::cases(1, 60), &Control::default());
        assert!(report.findings.is_empty(), "{:#?}", report.findings);
        assert!(report.laws[REPLACEMENT_AGREES].checked >= 40, "{:?}", report.laws);
    }

    #[test]
    fn cases_print_and_read_back() {
        for case in (0..8).filter_map(|number| Cases.nth(2, number)) {
            let read = Cases.read(&Cases.write(&case)).unwrap();
            assert_eq!(
                (read.grammar.rules.len(), read.question.head.text),
                (case.grammar.rules.len(), case.question.head.text)
            );
            assert_eq!(read.sentence, case.sentence);
        }
    }
}
