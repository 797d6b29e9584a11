//! `check` on an `.ag` grammar that is well typed.

use super::quote::{one_line, place, quotation, source, tree_text};
use super::survey::Surveyed;
use crate::cli::output::{Exit, sarif, say};
use agoracle_fuzz::classical::Checked;
use agoracle_oracle::classical::{Classification, Link, Witness};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::classical::Instance;
use agoracle_syntax::data::{Scope, term};
use agoracle_syntax::{Diagnostic, NodeRef, Tree};
use itertools::Itertools;
use serde_json::{Value as Json, json};

struct Report<'a> {
    grammar: &'a Grammar,
    /// Or why the grammar is not classical.
    classification: Result<Classification, Diagnostic>,
    surveyed: Surveyed<'a>,
}

pub fn report(grammar: &Grammar, checked: Checked, json: bool) -> Exit {
    let Checked { classification, doubtful, survey } = checked;
    let surveyed = Surveyed { grammar, doubtful, survey };
    let report = Report { grammar, classification, surveyed };
    if json {
        say!("{}", report.json())
    } else {
        report.print()
    }
    report.exit()
}

impl Report<'_> {
    fn exit(&self) -> Exit {
        let found = self.classification.as_ref().ok();
        let is_circular = self.witness().is_some_and(|witness| !witness.is_declared);
        match found.is_some_and(|found| found.is_open) {
            _ if is_circular => Exit::Finding,
            true => Exit::Unknown.and(self.surveyed.exit()),
            false => self.surveyed.exit(),
        }
    }

    fn witness(&self) -> Option<&Witness> {
        self.classification.as_ref().ok()?.witness.as_ref()
    }

    fn print(&self) {
        self.surveyed.print_types();
        match &self.classification {
            Ok(found) => self.print_classes(found),
            Err(reason) => say!("{}{}", reason.message, quotation(&reason.span)),
        }
        self.surveyed.print_cycle(self.classification.is_ok());
        self.surveyed.print_equations();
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
        sarif::mark("circular", if witness.is_declared { Exit::Holds } else { Exit::Finding });
        say!(
            "circular{declared}: {which} with a cycle is {}",
            tree_text(self.grammar, &witness.tree)
        );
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

    fn json(&self) -> Json {
        let found = self.classification.as_ref().ok();
        let classes = found.iter().flat_map(|found| &found.classes).map(|class| class.name());
        let stricter = match &self.classification {
            Err(why) => Some(("classical", &why.message, &why.span)),
            Ok(found) => {
                found.stricter.as_ref().map(|(class, why)| (class.name(), &why.text, &why.span))
            }
        };
        let witness = || self.witness().map(|witness| self.witness_json(witness));
        let mut report = json!({
            "classical": found.is_some(),
            "classes": classes.collect_vec(),
            "passes": found.and_then(|found| found.passes),
            "not": stricter.map(|(class, reason, span)| json!({"class": class, "reason": reason, "place": place(span)})),
            "circular": self.surveyed.cycle_json().or_else(witness),
            "open": found.is_some_and(|found| found.is_open) || self.surveyed.is_open(),
        });
        if let (Json::Object(report), Json::Object(rest)) = (&mut report, self.surveyed.json()) {
            report.extend(rest);
        }
        report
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
            "source": source(self.grammar, tree),
            "nodes": tree.size(),
            "smallest": witness.is_smallest,
            "declared": witness.is_declared,
            "followed": witness.is_followed,
            "cycle": cycle.collect_vec(),
        })
    }
}

fn equation_text(link: &Link) -> String {
    if link.is_copy { "(copied from the parent)".into() } else { one_line(link.span.text()) }
}
