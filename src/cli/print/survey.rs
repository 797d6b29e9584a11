//! The part of `check`'s report that comes from evaluating the grammar on many trees.

use super::quote::{one_line, place, quotation, source, tree_text};
use crate::cli::output::{Exit, sarif, say};
use agoracle_fuzz::classical::{Example, Gap, Survey};
use agoracle_oracle::explain::{Answer, Demand};
use agoracle_syntax::ag::ast::AttrKeyword;
use agoracle_syntax::ag::{DoubtfulRead, Grammar};
use agoracle_syntax::classical::Instance;
use agoracle_syntax::data::{Scope, term};
use agoracle_syntax::{KindId, NodeRef, Occurrence, Outcome, Question, Span, Tree};
use itertools::Itertools;
use serde_json::{Value as Json, json};

/// Of each sort of fault, and of the links of a cycle, so many are printed.
const MOST_SHOWN: usize = 20;

pub struct Surveyed<'a> {
    pub grammar: &'a Grammar,
    pub doubtful: Vec<DoubtfulRead>,
    /// `None` if there was nothing to look for.
    pub survey: Option<Survey>,
}

impl Surveyed<'_> {
    pub fn exit(&self) -> Exit {
        match &self.survey {
            Some(it) if !it.missing.is_empty() || !it.no_field.is_empty() => Exit::Finding,
            Some(it) if it.cycle.is_some() => Exit::Finding,
            _ if self.is_open() => Exit::Unknown,
            _ => Exit::Holds,
        }
    }

    pub fn is_open(&self) -> bool {
        let is_open = |it: &Survey| it.open.is_some() || it.questions == it.limits + it.errors;
        self.survey.as_ref().is_some_and(is_open) || self.unreached().next().is_some()
    }

    /// The reads that fail wherever they are made, but that no question came to.
    fn unreached(&self) -> impl Iterator<Item = (&DoubtfulRead, &[KindId])> {
        let is_reached = |read: &DoubtfulRead| {
            self.no_field()
                .any(|(_, one)| self.failed_read(one).is_some_and(|it| std::ptr::eq(it, read)))
        };
        let unreached =
            self.doubtful.iter().filter(move |read| read.hopeless.is_some() && !is_reached(read));
        unreached.filter_map(|read| Some((read, read.hopeless.as_deref()?)))
    }

    fn no_field(&self) -> impl Iterator<Item = (&String, &Example)> {
        self.survey.iter().flat_map(|survey| &survey.no_field)
    }

    /// A read of that field in the equation at which the oracle stopped.
    fn failed_read(&self, example: &Example) -> Option<&DoubtfulRead> {
        let Outcome::Error(_, message) = &example.explanation.outcome else { return None };
        let equation = stopped_at(example)?;
        let is_within = |span: &Span| {
            span.source().map(|it| &it.name) == equation.source().map(|it| &it.name)
                && equation.bytes().contains(&span.bytes().start)
        };
        let reads = self.doubtful.iter().filter(|read| is_within(&read.span));
        reads.filter(|read| message.ends_with(&format!("`{}`", read.field))).exactly_one().ok()
    }

    fn failed_place(&self, example: &Example) -> Span {
        let read = self.failed_read(example).map(|read| &read.span);
        read.or(stopped_at(example)).cloned().unwrap_or_default()
    }

    pub fn print_types(&self) {
        for (message, example) in self.no_field().take(MOST_SHOWN) {
            sarif::mark("missing-field", Exit::Finding);
            say!("missing field: {message}{}", quotation(&self.failed_place(example)));
            say!(
                "  {} reads it in {}",
                self.asked(example),
                tree_text(self.grammar, &example.tree)
            );
        }
        for (read, kinds) in self.unreached().take(MOST_SHOWN) {
            let kinds = kinds.iter().map(|&kind| &self.grammar.shape.kind(kind).name);
            let (kinds, field) = (kinds.format("` or `"), &read.field);
            sarif::mark("doubtful-field", Exit::Unknown);
            say!(
                "doubtful field: `{kinds}` has no field `{field}`, so this read fails if it is ever made{}",
                quotation(&read.span)
            );
        }
        if self.no_field().next().is_none() && self.unreached().next().is_none() {
            say!("types: no errors");
        }
    }

    /// `is_tested` is whether the test of a classical grammar speaks of cycles too.
    pub fn print_cycle(&self, is_tested: bool) {
        let Some(survey) = &self.survey else { return };
        let Some(example) = &survey.cycle else {
            if !is_tested {
                say!("cycles: none in the {} evaluated", counted(survey.trees, "tree"));
            }
            return;
        };
        let (asked, tree) = (self.asked(example), tree_text(self.grammar, &example.tree));
        sarif::mark("circular", Exit::Finding);
        say!("circular: {asked} never ends in {tree}");
        let scope = Scope::new(self.grammar, &example.tree).brief();
        let named = links(example).map(|(link, span)| {
            let at = link.node.as_ref().map(|node| format!(" at {}", scope.path(node)));
            (scope.call_text(&link.name, &link.args) + &at.unwrap_or_default(), span)
        });
        let named = named.collect_vec();
        let shown = &named[..named.len().min(MOST_SHOWN)];
        let width = shown.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, span) in shown {
            say!("  {name:width$}  {}", quotation(span).trim_start());
        }
        print_rest(named.len());
        say!("  each of these reads the next, and the last reads the first");
    }

    pub fn print_equations(&self) {
        let Some(survey) = &self.survey else {
            return say!("missing equations: none, since no attribute lacks an arm for any kind");
        };
        for (&gap, example) in survey.missing.iter().take(MOST_SHOWN) {
            sarif::mark("missing-equation", Exit::Finding);
            say!("missing equation: {}", self.gap_text(gap));
            say!(
                "  {} needs it in {}",
                self.asked(example),
                tree_text(self.grammar, &example.tree)
            );
        }
        print_rest(survey.missing.len());
        if survey.missing.is_empty() {
            say!("missing equations: none in the {} evaluated", counted(survey.trees, "tree"));
        }
        for (&gap, (tree, reader)) in survey.guarded.iter().take(MOST_SHOWN) {
            let reader = Scope::new(self.grammar, tree).question_text(&self.question(*reader));
            say!("note: {}, but no evaluation needed one", self.gap_text(gap));
            say!("  {reader} mentions it in {}", tree_text(self.grammar, tree));
        }
        print_rest(survey.guarded.len());
        self.print_coverage(survey);
    }

    fn print_coverage(&self, survey: &Survey) {
        if let Some((tree, question, outcome)) = &survey.open {
            let scope = Scope::new(self.grammar, tree);
            let (asked, tree) = (scope.question_text(question), tree_text(self.grammar, tree));
            say!("left open: {asked} in {tree}\n  {}", scope.outcome_text(outcome));
        } else if survey.questions == survey.limits + survey.errors {
            say!("left open: no question had a value");
        }
        say!(
            "searched: {}; trees, their fields and arguments are only a sample",
            counted(survey.questions, "question")
        );
        if survey.limits > 0 {
            say!("  {} ended in a limit, which may hide a fault", survey.limits);
        }
        if survey.errors > 0 {
            say!(
                "  {} ended in another error; `agoracle fuzz FILE --deny error` shows those",
                survey.errors
            );
        }
    }

    fn asked(&self, example: &Example) -> String {
        Scope::new(self.grammar, &example.tree).question_text(&example.question)
    }

    fn question(&self, Instance { node, attr }: Instance) -> Question {
        let attr = self.grammar.attribute(attr).name.clone();
        Question { at: NodeRef::Input(node), attr, args: Vec::new() }
    }

    fn gap_text(&self, (attr, kind): Gap) -> String {
        let (attribute, kind) = (self.grammar.attribute(attr), &self.grammar.shape.kind(kind).name);
        let place = match attribute.keyword {
            AttrKeyword::Inh => format!("on the way down from the root `{kind}`"),
            _ => format!("for `{kind}`"),
        };
        format!("`{}` ({}) has no arm {place}", self.grammar.written_name(attr), attribute.span)
    }

    pub fn json(&self) -> Json {
        let nothing = Survey::default();
        let survey = self.survey.as_ref().unwrap_or(&nothing);
        let missing =
            survey.missing.iter().map(|(&gap, one)| self.gap_json(gap, &one.tree, &one.question));
        let guarded = survey.guarded.iter();
        let guarded =
            guarded.map(|(&gap, (tree, reader))| self.gap_json(gap, tree, &self.question(*reader)));
        let no_field = self.no_field().map(|(message, one)| {
            let about = json!({"message": message, "place": place(&self.failed_place(one))});
            self.with_example(about, &one.tree, &one.question)
        });
        let doubtful = self
            .unreached()
            .map(|(read, _)| json!({"field": read.field, "place": place(&read.span)}));
        let undecided = survey.open.as_ref().map(|(tree, question, outcome)| {
            self.with_example(Scope::new(self.grammar, tree).outcome_json(outcome), tree, question)
        });
        json!({
            "missing": missing.collect_vec(),
            "guarded": guarded.collect_vec(),
            "trees": survey.trees,
            "searched": self.survey.is_some(),
            "questions": survey.questions,
            "limits": survey.limits,
            "errors": survey.errors,
            "no_field": no_field.collect_vec(),
            "doubtful": doubtful.collect_vec(),
            "undecided": undecided,
        })
    }

    /// With the keys of a classical grammar's witness.
    pub fn cycle_json(&self) -> Option<Json> {
        let example = self.survey.as_ref()?.cycle.as_ref()?;
        let scope = Scope::new(self.grammar, &example.tree);
        let cycle = links(example).map(|(link, span)| {
            let mut json = scope.occurrence_json(link);
            (json["equation"], json["place"]) = (one_line(span.text()).into(), place(&span).into());
            json
        });
        let about = json!({
            "nodes": example.tree.size(),
            "smallest": false,
            "declared": false,
            "followed": true,
            "cycle": cycle.collect_vec(),
        });
        Some(self.with_example(about, &example.tree, &example.question))
    }

    fn gap_json(&self, (attr, kind): Gap, tree: &Tree, reader: &Question) -> Json {
        let about = json!({
            "attr": self.grammar.written_name(attr),
            "kind": self.grammar.shape.kind(kind).name,
            "place": place(&self.grammar.attribute(attr).span),
        });
        self.with_example(about, tree, reader)
    }

    fn with_example(&self, mut about: Json, tree: &Tree, question: &Question) -> Json {
        let Question { at, attr, args } = question.clone();
        let reader = Occurrence { name: attr, node: Some(at), args, context: None };
        about["term"] = term(&self.grammar.shape, tree).into();
        about["source"] = source(self.grammar, tree).into();
        about["reader"] = Scope::new(self.grammar, tree).occurrence_json(&reader);
        about
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn print_rest(count: usize) {
    if count > MOST_SHOWN {
        say!("  … and {} more, which --json lists", count - MOST_SHOWN);
    }
}

/// The demands that were in progress when the question ended, innermost first.
fn unfinished(example: &Example) -> impl Iterator<Item = &Demand> {
    example.explanation.demands.iter().rev().filter(|demand| demand.answer == Answer::Unfinished)
}

fn stopped_at(example: &Example) -> Option<&Span> {
    unfinished(example).next()?.equation.as_ref()
}

/// Each occurrence on the cycle once, with its equation.
fn links(example: &Example) -> impl Iterator<Item = (&Occurrence, Span)> {
    let chain = match &example.explanation.outcome {
        Outcome::Cycle(chain) => &chain[..chain.len().saturating_sub(1)],
        _ => &[],
    };
    chain.iter().map(|link| {
        let mut alike = unfinished(example).map(|demand| (&demand.occurrence, &demand.equation));
        let demand = alike.find(|(it, _)| (&it.name, &it.node) == (&link.name, &link.node));
        (link, demand.and_then(|(_, equation)| equation.clone()).unwrap_or_default())
    })
}
