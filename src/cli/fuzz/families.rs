//! Which family of cases serves each notation.

use super::FuzzArgs;
use crate::cli::args::LimitArgs;
use crate::cli::engines::{Chosen, EngineArgs};
use crate::cli::notation::{self, Ag, Fuzzed};
use crate::cli::output::usage;
use agoracle_fuzz::ag::{Cases, Checking, Deny, Given};
use agoracle_fuzz::campaign::{Campaign, CaseFile};
use agoracle_fuzz::{assignment, classical, indexical, typol, wgrammar};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Diagnostics, Limits};
use std::path::Path;

pub const NOTATIONS: [&str; 6] = ["ag", "classical", "iag", "typol", "aas", "wg"];

type Found = Result<Box<dyn Campaign>, Diagnostics>;

/// An `.ag` file has been loaded already.
pub fn to_search(args: &FuzzArgs, loaded: Option<Grammar>) -> Found {
    match (&args.grammar, args.notation.as_deref().unwrap_or("ag")) {
        (Some(path), _) => for_file(args, path, loaded),
        (None, "ag") => generated_ag(args),
        (None, _) if args.screen || !args.without.is_empty() => {
            Err(usage("--screen and --without are only for the notation `ag`"))
        }
        (None, notation) => generated(notation, &args.engine, args.limits)
            .ok_or_else(|| usage("no such notation"))?,
    }
}

pub fn to_replay(file: &CaseFile, engine: &EngineArgs, limits: LimitArgs) -> Found {
    if file.notation() == "ag" {
        let judge = |recorded| Ok(engine.start(limits.over(recorded))?.judge);
        return Ok(Box::new(Given::for_replay(file, judge)?));
    }
    generated(file.notation(), engine, limits).ok_or_else(|| {
        let problem =
            file.header_problem("notation", format!("unknown notation `{}`", file.notation()));
        problem.with_help(format!("there are {}", NOTATIONS.join(", ")))
    })?
}

/// The whole cases of a notation other than `ag`, if there is one of this name.
fn generated(notation: &str, engine: &EngineArgs, limits: LimitArgs) -> Option<Found> {
    let family: Box<dyn Campaign> = match notation {
        "classical" => Box::new(classical::Cases::default()),
        "iag" | "ifadl" => Box::new(indexical::Cases),
        "typol" => Box::new(typol::Cases::default()),
        "aas" => Box::new(assignment::Cases::default()),
        "wg" => Box::new(wgrammar::Cases),
        _ => return None,
    };
    if limits.over(Limits::SEARCH) != Limits::SEARCH {
        return Some(Err(usage(format!(
            "cases of the notation `{notation}` have limits of their own"
        ))));
    }
    Some(engine.refuse_unless_ag().map(|()| family))
}

fn generated_ag(args: &FuzzArgs) -> Found {
    let Chosen { mut judge, mut features, attributes } =
        args.engine.start(args.limits.over(Cases::LIMITS))?;
    if attributes.is_some() {
        return Err(usage("this adapter implements one grammar; name that grammar's file"));
    }
    features.retain(|feature| !args.without.contains(feature));
    if args.screen {
        judge.checking = Checking::Screened;
    }
    let cases = Cases::new(judge, features);
    let measured = || if args.engine.has_adapter() { cases.suitable_sharing() } else { 1 };
    let sharing = args.cases_per_grammar.unwrap_or_else(measured);
    Ok(Box::new(cases.sharing_grammars(sharing)))
}

fn for_file(args: &FuzzArgs, path: &Path, loaded: Option<Grammar>) -> Found {
    let denies = |outcome: &str| args.deny.iter().any(|one| one == outcome);
    let deny = Deny { cycle: denies("cycle"), error: denies("error") };
    let (attr, engine, limits) = (&args.attr, &args.engine, args.limits);
    let assume = args.properties.assume.as_deref();
    let asked = Fuzzed { path, attr, deny, assume, engine, limits };
    match loaded {
        Some(grammar) => Ag::cases_of(grammar.into(), &asked),
        None => notation::of(path)?.cases(&asked),
    }
}
