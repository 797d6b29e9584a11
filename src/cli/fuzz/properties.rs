//! What `fuzz` does for a grammar that has properties.

use super::FuzzArgs;
use crate::cli::args::PropertyArgs;
use crate::cli::output::{note, usage, write_whole};
use crate::cli::print::properties::Report;
use crate::cli::properties::Loaded;
use agoracle_fuzz::campaign::{Control, Plan, fingerprint};
use agoracle_syntax::Diagnostics;
use agoracle_syntax::ag::{Grammar, declared_properties};

/// Whether the properties are what is searched. Other flags put an engine or an attribute on trial.
pub fn are_wanted(args: &FuzzArgs, grammar: Option<&Grammar>) -> Result<bool, Diagnostics> {
    let has_some = grammar.is_some_and(|it| declared_properties(&it.module).next().is_some());
    let PropertyArgs { property, project, assume } = &args.properties;
    let is_named = !property.is_empty() || project.is_some() || args.max_nodes.is_some();
    let others = [
        ("--attr", !args.attr.is_empty()),
        ("--deny with --project", !args.deny.is_empty() && project.is_some()),
        ("--adapter, --plant or --no-theorems", args.engine.refuse_unless_ag().is_err()),
        ("--shard", args.shard.is_some()),
        ("--html", args.files.html.is_some()),
    ];
    match others.iter().find(|(_, is_given)| *is_given) {
        _ if is_named && grammar.is_none() => Err(usage("only an .ag grammar has properties")),
        _ if assume.is_some() && grammar.is_none() => Err(usage("--assume is only for .ag")),
        Some((flag, _)) if is_named => Err(usage(format!("{flag} is not for properties"))),
        Some((flag, _)) if has_some => {
            note!("note: with {flag}, the grammar's properties are not checked");
            Ok(false)
        }
        _ => Ok(has_some || is_named),
    }
}

/// Saves each counterexample.
pub fn search(
    loaded: Loaded,
    args: &FuzzArgs,
    plan: &Plan,
    control: &Control,
) -> Result<Report, Diagnostics> {
    let mut report = loaded.search(plan, control)?;
    for property in &mut report.properties {
        let Some(found) = &mut property.counterexample else { continue };
        let text = format!("{}\n", found.term);
        let name = format!("{}-{}.term", property.name, &fingerprint(&text)[..8]);
        let path = args.files.place_for(&name, &text);
        match write_whole(&path, text) {
            Ok(()) => found.file = Some(path.display().to_string()),
            Err(problem) => note!("{}", problem.render(true)),
        }
    }
    Ok(report)
}
