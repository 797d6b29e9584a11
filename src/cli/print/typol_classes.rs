//! `check`: the classes of a program, and how it runs.

use crate::cli::output::{Exit, say};
use agoracle_analysis::typol::{Property, classify};
use agoracle_oracle::typol::Constructed;
use agoracle_syntax::typol::Program;
use agoracle_translate::typol::Form;
use itertools::Itertools;
use serde_json::{Map, json};

pub fn report(program: &Program, json: bool) -> Exit {
    let classes = classify(program);
    let properties = [
        ("safe", &classes.safe),
        ("decreasing", &classes.decreasing),
        ("linear", &classes.linear),
        ("deterministic", &classes.deterministic),
        ("pseudo-deterministic", &classes.pseudo_deterministic),
        ("noncircular", &classes.noncircular),
    ];
    let is_pseudo_circular = classes.noncircular.breach().is_some();
    let constructed = Constructed::of(program);
    let (runs_by, why, selector) = match constructed.as_ref().map(|one| &one.construction.form) {
        Ok(Form::Attributes(selector)) => ("attributes", None, &selector[..]),
        Ok(Form::Answers(breach)) => ("answers", Some(breach.to_string()), &[][..]),
        Err(reason) => ("search", Some(reason.to_string()), &[][..]),
    };

    let is_mixed = constructed.is_ok() && !program.terms.is_empty();

    if json {
        let held =
            properties.iter().filter(|(_, one)| one.breach().is_none()).map(|(name, _)| *name);
        let breaches = properties.iter().filter_map(|(name, property)| {
            let (breach, decided) = (property.breach()?, matches!(property, Property::Broken(_)));
            let place = breach.span.to_string();
            Some(json!({"class": name, "decided": decided, "rule": breach.rule, "reason": breach.reason, "place": place}))
        });
        let selector =
            selector.iter().map(|(name, arguments)| (name.to_string(), json!(arguments)));
        let report = json!({
            "classes": held.chain(is_pseudo_circular.then_some("pseudo-circular")).collect_vec(),
            "not": breaches.collect_vec(),
            "runs_by": if is_mixed { "mixed" } else { runs_by },
            "why": why,
            "selector": selector.collect::<Map<_, _>>(),
        });
        say!("{report}");
    } else {
        for (name, property) in properties {
            match property {
                Property::Holds => say!("{name}: yes"),
                Property::Broken(breach) if name == "noncircular" => {
                    say!("{name}: no, pseudo-circular: {breach}")
                }
                Property::Broken(breach) => say!("{name}: no: {breach}"),
                Property::Undecided(breach) => say!("{name}: not decided: {breach}"),
            }
        }
        match (runs_by, why) {
            ("answers", Some(why)) => {
                say!("runs as a grammar whose attributes list the answers, since {why}")
            }
            (_, Some(why)) => say!("runs by proof search, since {why}"),
            (_, None) => say!("runs as a strongly noncircular attribute grammar"),
        }
        selector
            .iter()
            .for_each(|(name, arguments)| say!("  {name}({})", arguments.iter().format(", ")));
        if is_mixed {
            say!(
                "the strategy is mixed: that grammar lists equations between terms, for a unifier"
            );
        }
    }
    // Definition 4 asks every program to be safe. The other classes only decide how it runs.
    if classes.safe.breach().is_some() { Exit::Finding } else { Exit::Holds }
}
