//! Which family of cases serves each notation.

use super::FuzzArgs;
use super::engines::{Chosen, EngineArgs};
use crate::cli::args::{LimitArgs, Notation};
use crate::cli::output::usage;
use agoracle_fuzz::ag::{Cases, Deny, Given, Rigour};
use agoracle_fuzz::campaign::{Campaign, CaseFile};
use agoracle_fuzz::{assignment, classical, indexical, typol};
use agoracle_syntax::{Diagnostics, Limits, ag};
use std::path::Path;
use std::sync::Arc;

pub const NOTATIONS: [&str; 5] = ["ag", "classical", "iag", "typol", "aas"];

type Found = Result<Box<dyn Campaign>, Diagnostics>;

pub fn to_search(args: &FuzzArgs) -> Found {
    match (&args.grammar, args.notation.as_deref().unwrap_or("ag")) {
        (Some(path), _) => for_file(args, path),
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
        judge.rigour = Rigour::Screened;
    }
    let cases = Cases::new(judge, features);
    Ok(Box::new(if args.engine.has_adapter() { cases.sharing_grammars() } else { cases }))
}

fn for_file(args: &FuzzArgs, path: &Path) -> Found {
    let denies = |outcome: &str| args.deny.iter().any(|one| one == outcome);
    let (cycle, error) = (denies("cycle"), denies("error"));
    let limits = args.limits.over(Limits::SEARCH);
    let notation = Notation::of(path)?;
    if notation != Notation::Ag {
        args.engine.refuse_unless_ag()?;
        if args.attr.len() > 1 {
            return Err(usage("--attr can be repeated only for .ag"));
        }
    }
    let attr = args.attr.first().map(String::as_str);
    Ok(match notation {
        Notation::Ag => {
            let grammar = Arc::new(ag::load(path)?);
            let Chosen { judge, features, attributes } = args.engine.start(limits)?;
            let calls = attributes.filter(|_| attr.is_none()).unwrap_or(args.attr.clone());
            let given = Given::new(grammar, &calls, Deny { cycle, error }, judge)?;
            Box::new(
                given
                    .within(&features)
                    .named(&path.file_name().unwrap_or_default().to_string_lossy()),
            )
        }
        Notation::Indexical => {
            Box::new(indexical::for_file(path, attr, indexical::Denied { cycle, error }, limits)?)
        }
        _ if attr.is_some() => return Err(usage("--attr is not for .typol or .aas")),
        Notation::Typol => {
            let limits = args.limits.over(typol::Cases::LIMITS);
            Box::new(typol::Cases::for_file(path, Deny { cycle, error }, limits)?)
        }
        Notation::Assignment => {
            let limits = args.limits.over(assignment::Cases::LIMITS);
            Box::new(assignment::Cases::for_file(path, Deny { cycle, error }, limits)?)
        }
    })
}
