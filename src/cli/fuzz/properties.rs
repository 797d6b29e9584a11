//! What `fuzz` does for a grammar that has properties.

use super::FuzzArgs;
use crate::cli::args::PropertyArgs;
use crate::cli::output::{note, usage, write_whole};
use crate::cli::print::properties::Report;
use crate::cli::properties::Loaded;
use agoracle_equivalence::properties::case_file;
use agoracle_fuzz::campaign::{Control, Plan, fingerprint};
use agoracle_syntax::ag::{Grammar, declared_properties};
use agoracle_syntax::{Diagnostics, Limits};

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
    ];
    match others.iter().find(|(_, is_given)| *is_given) {
        _ if is_named && grammar.is_none() => Err(usage("only an .ag grammar has properties")),
        _ if assume.is_some() && grammar.is_none() => Err(usage("--assume is only for .ag")),
        Some((flag, _)) if is_named => Err(usage(format!("{flag} is not for properties"))),
        Some(("--shard", _)) if has_some && args.deny.is_empty() => {
            Err(usage("--shard is not for properties; give each machine its own --seed"))
        }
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
        let term = format!("{}\n", found.term);
        let name = format!("{}-{}", property.name, &fingerprint(&term)[..8]);
        let save = |extension: &str, text: String| {
            let path = args.files.place_for(&format!("{name}.{extension}"), &text);
            let saved = write_whole(&path, text).map(|()| path.display().to_string());
            saved.inspect_err(|problem| note!("{}", problem.render(true))).ok()
        };
        let limits = args.limits.over(Limits::SEARCH);
        found.file = save("term", term);
        found.case =
            found.asked.as_ref().and_then(|it| save("case", case_file(it, limits).to_string()));
    }
    Ok(report)
}
