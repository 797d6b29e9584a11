//! `check` on an `.ag` grammar that is well typed.

use crate::cli::args::CheckArgs;
use crate::cli::output::{Done, Exit, say};
use agoracle_fuzz::classical::{Gap, Missing, missing_equations};
use agoracle_oracle::classical::{self as analysis, Classification, Link, Witness, classify};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::ag::ast::AttrKeyword;
use agoracle_syntax::classical::{Classical, Instance, Productions};
use agoracle_syntax::data::{Scope, term};
use agoracle_syntax::{Diagnostic, Limits, NodeRef, Span, Tree};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct CheckOptions {
    /// Print graphs of a classical grammar in DOT, in place of the report (.ag)
    #[arg(long, value_name = "GRAPHS")]
    dot: Option<Graphs>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Graphs {
    /// The dependency graph of each production
    Dependencies,
    /// The i/o graph of each nonterminal
    Io,
}

struct Report<'a> {
    grammar: &'a Grammar,
    /// Or why the grammar is not classical.
    classification: Result<Classification, Diagnostic>,
    missing: Missing,
}

pub fn check(grammar: &Arc<Grammar>, args: &CheckArgs, json: bool) -> Done {
    super::need_a_tree(grammar)?;
    let classical = Classical::of(grammar);
    if let Some(graphs) = args.classical.dot {
        let productions = Productions::of(&classical?);
        let dot = match graphs {
            Graphs::Dependencies => analysis::dependency_graphs(&productions),
            Graphs::Io => analysis::io_graphs(&productions),
        };
        say!("{}", if json { json!({"dot": dot}).to_string() } else { dot.trim_end().into() });
        return Ok(Exit::Holds);
    }
    let missing =
        missing_equations(grammar, classical.as_ref().ok(), args.limits.over(Limits::SEARCH));
    let budget = args.limits.over(Limits::default()).steps;
    let classification = classical.map(|classical| classify(&classical, budget));
    let report = Report { grammar, classification, missing };
    if json {
        say!("{}", report.json())
    } else {
        report.print()
    }
    Ok(report.exit())
}

impl Report<'_> {
    fn exit(&self) -> Exit {
        let found = self.classification.as_ref().ok();
        let is_circular = self.witness().is_some_and(|witness| !witness.is_declared);
        match found.is_some_and(|found| found.is_open) {
            _ if is_circular || !self.missing.needed.is_empty() => Exit::Finding,
            true => Exit::Unknown,
            false => Exit::Holds,
        }
    }

    fn witness(&self) -> Option<&Witness> {
        self.classification.as_ref().ok()?.witness.as_ref()
    }

    fn print(&self) {
        say!("types: no errors");
        match &self.classification {
            Ok(found) => self.print_classes(found),
            Err(reason) => say!("{}{}", reason.message, quotation(&reason.span)),
        }
        for (&gap, (tree, reader)) in &self.missing.needed {
            say!("missing equation: {}", self.gap_text(gap));
            say!("  {} needs it in {}", self.instance_text(tree, *reader), self.tree_text(tree));
        }
        if self.missing.needed.is_empty() {
            say!("missing equations: none in the {} trees that were evaluated", self.missing.trees);
        }
        for (&gap, (tree, reader)) in &self.missing.guarded {
            say!("note: {}, but no evaluation needed one", self.gap_text(gap));
            say!("  {} mentions it in {}", self.instance_text(tree, *reader), self.tree_text(tree));
        }
    }

    fn print_classes(&self, found: &Classification) {
        let classes = found.classes.iter().map(|class| class.name()).join(", ");
        say!("classes: {}", if classes.is_empty() { "none" } else { &classes });
        if let Some(passes) = found.passes {
            say!("passes: {passes}");
        }
        match (&found.witness, &found.stricter) {
            (Some(witness), _) => self.print_witness(witness),
            (None, Some((class, why))) => {
                say!("not {}: {}{}", class.name(), why.text, quotation(&why.span))
            }
            (None, None) => {}
        }
        if found.is_open {
            say!(
                "circularity: left open, since the exact test ran out of steps (--max-steps) or its witness is too large to show"
            );
        }
    }

    fn print_witness(&self, witness: &Witness) {
        let which = if witness.is_smallest { "a smallest tree" } else { "a tree" };
        let declared =
            if witness.is_declared { ", only through `circular` attributes" } else { "" };
        say!("circular{declared}: {which} with a cycle is {}", self.tree_text(&witness.tree));
        let names =
            witness.cycle.iter().map(|link| self.instance_text(&witness.tree, link.instance));
        let names = names.collect_vec();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (name, link) in names.iter().zip(&witness.cycle) {
            say!("  {name:width$}  {}  {}", link.span, equation_text(link));
        }
        say!("  each of these reads the next, and the last reads the first");
        if !witness.is_followed {
            say!("  on this tree a condition or an error keeps evaluation from going round");
        }
    }

    fn instance_text(&self, tree: &Tree, instance: Instance) -> String {
        format!("{} at {}", self.grammar.attribute(instance.attr).name, self.path(tree, instance))
    }

    fn path(&self, tree: &Tree, instance: Instance) -> String {
        Scope::new(self.grammar, tree).path(&NodeRef::Input(instance.node))
    }

    fn source(&self, tree: &Tree) -> Option<String> {
        self.grammar.concrete.print(&self.grammar.shape, tree).map(|printed| printed.text)
    }

    fn tree_text(&self, tree: &Tree) -> String {
        let source = self.source(tree).map(|text| format!(", written `{}`", one_line(&text)));
        term(&self.grammar.shape, tree) + &source.unwrap_or_default()
    }

    fn gap_text(&self, (attr, kind): Gap) -> String {
        let (attribute, kind) = (self.grammar.attribute(attr), &self.grammar.shape.kind(kind).name);
        let place = match attribute.keyword {
            AttrKeyword::Inh => format!("on the way down from the root `{kind}`"),
            _ => format!("for `{kind}`"),
        };
        format!("`{}` ({}) has no arm {place}", attribute.name, attribute.span)
    }

    fn json(&self) -> Json {
        let found = self.classification.as_ref().ok();
        let classes = found.iter().flat_map(|found| &found.classes).map(|class| class.name());
        let stricter = match &self.classification {
            Err(why) => Some(("classical", &why.message, &why.span)),
            Ok(found) => {
                found.stricter.as_ref().map(|(class, why)| (class.name(), &why.text, &why.span))
            }
        };
        let gaps = |gaps: &std::collections::BTreeMap<Gap, (Tree, Instance)>| {
            gaps.iter()
                .map(|(&gap, (tree, reader))| self.gap_json(gap, tree, *reader))
                .collect_vec()
        };
        json!({
            "classical": found.is_some(),
            "classes": classes.collect_vec(),
            "passes": found.and_then(|found| found.passes),
            "not": stricter.map(|(class, reason, span)| json!({"class": class, "reason": reason, "place": place(span)})),
            "circular": self.witness().map(|witness| self.witness_json(witness)),
            "open": found.is_some_and(|found| found.is_open),
            "missing": gaps(&self.missing.needed),
            "guarded": gaps(&self.missing.guarded),
            "trees": self.missing.trees,
        })
    }

    fn witness_json(&self, witness: &Witness) -> Json {
        let tree = &witness.tree;
        let cycle = witness.cycle.iter().map(|link| {
            json!({
                "at": self.path(tree, link.instance),
                "attr": self.grammar.attribute(link.instance.attr).name,
                "equation": equation_text(link),
                "place": place(&link.span),
            })
        });
        json!({
            "term": term(&self.grammar.shape, tree),
            "source": self.source(tree),
            "nodes": tree.size(),
            "smallest": witness.is_smallest,
            "declared": witness.is_declared,
            "followed": witness.is_followed,
            "cycle": cycle.collect_vec(),
        })
    }

    fn gap_json(&self, (attr, kind): Gap, tree: &Tree, reader: Instance) -> Json {
        json!({
            "attr": self.grammar.attribute(attr).name,
            "kind": self.grammar.shape.kind(kind).name,
            "place": place(&self.grammar.attribute(attr).span),
            "term": term(&self.grammar.shape, tree),
            "source": self.source(tree),
            "reader": {"at": self.path(tree, reader), "attr": self.grammar.attribute(reader.attr).name},
        })
    }
}

fn place(span: &Span) -> Option<String> {
    span.source().map(|_| span.to_string())
}

fn equation_text(link: &Link) -> String {
    if link.is_copy { "(copied from the parent)".into() } else { one_line(link.span.text()) }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

/// A second line, with a place in the source and what stands there.
fn quotation(span: &Span) -> String {
    let first_line = span.text().lines().next().unwrap_or_default();
    let more = if first_line == span.text() { "" } else { " .." };
    place(span).map_or(String::new(), |place| format!("\n  {place}  {first_line}{more}"))
}
