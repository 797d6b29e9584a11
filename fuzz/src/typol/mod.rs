//! Generated TYPOL programs, and the trees of a given one.

mod generate;
mod terms;
#[cfg(test)]
mod tests;

use crate::campaign::Counters;
use crate::relational::text::without_each;
use crate::relational::{self, Subject};
use crate::trees::Choices;
use agoracle_analysis::typol::{conditional::production, links::links};
use agoracle_oracle::Check;
use agoracle_oracle::typol::{Constructed, Untranslated, constructions_agree, search_is_grammar};
use agoracle_semantics::typol::Search;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::typol::ast::{File, Item, Rule};
use agoracle_syntax::typol::{self, Program};
use agoracle_syntax::{Diagnostics, Limits, Outcome, Source, Span, Tree};
use agoracle_translate::typol::{Conditions, Form};
use arbitrary::Unstructured;
use std::sync::Arc;

pub type Cases = relational::Cases<Translated>;

/// A program with its grammar.
pub struct Translated {
    pub program: Program,
    pub constructed: Result<Constructed, Untranslated>,
    /// By the paper's Construction 2, where that can differ.
    oriented: Option<Result<Constructed, Untranslated>>,
}

impl Subject for Translated {
    const NOTATION: &str = "typol";
    const SECTIONS: &[&str] = &["program"];

    fn read(_: &str, source: &Arc<Source>) -> Result<Self, Diagnostics> {
        let program = typol::from_source(source)?;
        let has_links = |rule| !links(&program, &production(&program, rule)).is_empty();
        let oriented = (program.rules.iter().any(has_links))
            .then(|| Constructed::with(&program, Conditions::Oriented));
        Ok(Translated { constructed: Constructed::of(&program), oriented, program })
    }

    fn write(&self) -> (&'static str, String) {
        ("program", typol::print(&self.program.file))
    }

    fn generate(u: &mut Unstructured) -> arbitrary::Result<Self> {
        let text = if u.one_in(5) { terms::program(u) } else { generate::program(u) };
        let read = Self::read("program", &Source::new("generated.typol", &text));
        Ok(read.unwrap_or_else(|problem| panic!("{problem}\n{text}")))
    }

    fn grammar(&self) -> &Grammar {
        &self.program.grammar
    }

    fn simpler(&self) -> Vec<String> {
        simpler(&self.program.file.items)
            .into_iter()
            .map(|items| typol::print(&File { items }))
            .collect()
    }

    fn definitions(&self) -> usize {
        self.program.rules.len()
    }

    fn judge(
        &self,
        tree: &Tree,
        limits: Limits,
        counters: &mut Counters,
    ) -> (Vec<Check>, Outcome, String) {
        let is_circular = self.program.rules.iter().any(|rule| rule.is_circular);
        counters.count(
            "grammars",
            match self.constructed.as_ref().map(|one| &one.construction.form) {
                Ok(_) if !self.program.terms.is_empty() => "mixed",
                Ok(Form::Attributes(_)) if is_circular => "attributes, pseudo-circular",
                Ok(Form::Attributes(_)) => "attributes",
                Ok(Form::Answers(_)) => "lists of answers",
                Err(_) => "none",
            },
        );
        let mut search = Search::new(&self.program, tree, limits);
        let outcome = search.outcome();
        let symptom = search.failure().map_or(String::new(), |failure| {
            let rule = &self.program.rules[failure.rule];
            format!("`{}` in {}", rule.written[failure.premise].text, rule.name)
        });
        let mut checks = vec![search_is_grammar(&self.program, &self.constructed, tree, limits)];
        if let (Ok(in_place), Some(oriented)) = (&self.constructed, &self.oriented) {
            checks.push(constructions_agree(&self.program, in_place, oriented, tree, limits));
        }
        (checks, outcome, symptom)
    }

    fn locate(&self, tree: &Tree, outcome: &Outcome, limits: Limits) -> Vec<Span> {
        let (program, mut search) = (&self.program, Search::new(&self.program, tree, limits));
        search.outcome();
        match (outcome, search.failure()) {
            (Outcome::Error(..), Some(failure)) => {
                vec![program.rules[failure.rule].written[failure.premise].span.clone()]
            }
            (Outcome::Cycle(chain), _) => {
                // A link is `rule.variable`.
                let names = chain.iter().filter_map(|link| Some(link.name.rsplit_once('.')?.0));
                let named =
                    names.filter_map(|name| program.rules.iter().find(|r| *r.name == *name));
                named.filter_map(|rule| Some(rule.written.last()?.span.clone())).collect()
            }
            _ => vec![program.judgements[program.goal].span.clone()],
        }
    }
}

/// Without one item or one premise. The nodes stay, since the tree is made of them.
fn simpler(items: &[Item]) -> Vec<Vec<Item>> {
    use agoracle_syntax::ag::ast::DeclKind;
    let is_needed =
        |item: &Item| matches!(item, Item::Shared(decl) if !matches!(decl.kind, DeclKind::Fun(_)));
    let shorter = without_each(items).zip(items).filter(|(_, item)| !is_needed(item));
    let mut all: Vec<Vec<Item>> = shorter.map(|(others, _)| others).collect();
    for (index, item) in items.iter().enumerate() {
        let variants: Vec<Item> = match item {
            Item::Rule(rule) => without_each(&rule.premises)
                .map(|premises| Item::Rule(Rule { premises, ..rule.clone() }))
                .collect(),
            Item::Set { name, items, span } => simpler(items)
                .into_iter()
                .map(|items| Item::Set { name: name.clone(), items, span: span.clone() })
                .collect(),
            _ => Vec::new(),
        };
        all.extend(
            variants
                .into_iter()
                .map(|variant| [&items[..index], &[variant], &items[index + 1..]].concat()),
        );
    }
    all
}
