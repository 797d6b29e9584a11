//! From the arguments to the two sides.

use super::EquivArgs;
use crate::cli::args::Notation;
use crate::cli::output::usage;
use crate::cli::project;
use agoracle_conformance::project::is_project;
use agoracle_conformance::{Adapter, Options};
use agoracle_fuzz::campaign::fingerprint;
use agoracle_fuzz::equiv::{Grammars, Pair, Request, Subject, for_the_oracle};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::features::Feature;
use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use std::path::Path;
use std::sync::Arc;

/// Changes with what a search compares, so that shards which did different work do not merge.
const SEARCH: u32 = 2;

pub struct Loaded {
    pub pair: Box<dyn Pair>,
    pub subject: Subject,
    /// If both sides are `.ag` files.
    pub grammars: Option<[Arc<Grammar>; 2]>,
}

pub fn load(args: &EquivArgs, limits: Limits) -> Result<Loaded, Diagnostics> {
    let attr = args.attr.as_deref().map(sides_of);
    let request = Request { attr, assume: args.assume.clone(), limits };
    let left = &args.left;
    let mut grammars = None;
    let (pair, right, contents): (Box<dyn Pair>, _, _) = match (&args.right, &args.adapter) {
        (Some(right), _) if is_project(left) || is_project(right) => {
            let (sides, contents) = project::sides([left, right], &request)?;
            (Box::new(sides), right.display().to_string(), contents)
        }
        (Some(right), _) => {
            let (pair, contents): (Box<dyn Pair>, _) =
                match [Notation::of(left)?, Notation::of(right)?] {
                    [Notation::Ag, Notation::Ag] => {
                        let both = [Arc::new(ag::load(left)?), Arc::new(ag::load(right)?)];
                        let contents = both.each_ref().map(|one| ag::print::module(&one.module));
                        (
                            Box::new(Grammars::new(grammars.insert(both).clone(), &request)?),
                            contents,
                        )
                    }
                    [Notation::Indexical, Notation::Indexical] => (
                        agoracle_fuzz::indexical::pair(left, right, &request)?,
                        [content(left)?, content(right)?],
                    ),
                    [Notation::Ag, Notation::Indexical] | [Notation::Indexical, Notation::Ag] => (
                        agoracle_fuzz::classical::pair(left, right, &request)?,
                        [content(left)?, content(right)?],
                    ),
                    _ => return Err(usage("equiv compares .ag and .iag grammars")),
                };
            (pair, right.display().to_string(), contents)
        }
        (None, command) => {
            let command = command.clone().expect("clap asks for a right side or an adapter");
            let pair = Box::new(against(left, &command, &request)?);
            (pair, command.clone(), [content(left)?, command])
        }
    };
    let subject = Subject {
        left: left.display().to_string(),
        right,
        attr: args.attr.clone(),
        assume: args.assume.clone(),
        fingerprint: fingerprint(&format!(
            "{} {SEARCH} {contents:?} {request:?}",
            env!("CARGO_PKG_VERSION")
        )),
    };
    Ok(Loaded { pair, subject, grammars })
}

/// A grammar's text, with what it imports.
fn content(path: &Path) -> Result<String, Diagnostics> {
    Ok(match Notation::of(path)? {
        Notation::Ag => ag::print::module(&ag::load(path)?.module),
        _ => read(path)?.text.clone(),
    })
}

fn against(path: &Path, command: &str, request: &Request) -> Result<Grammars, Diagnostics> {
    if Notation::of(path)? != Notation::Ag {
        return Err(usage("an adapter is compared with an .ag grammar"));
    }
    let grammar = Arc::new(ag::load(path)?);
    // What is wrong with the grammar or the flags should not wait for an adapter to start.
    Grammars::new([grammar.clone(), grammar.clone()], request)?;
    let options = Options { limits: for_the_oracle(request.limits), ..Options::default() };
    let adapter = Adapter::start(command, options).map_err(usage)?;
    if let Some((known, [_, asked])) = adapter.fixed_attributes().zip(request.attr.as_ref()) {
        let name = asked.split('(').next().unwrap_or_default().trim();
        if !known.iter().any(|known| known == name) {
            let error = Diagnostic::plain(format!("the adapter does not answer `{name}`"));
            return Err(error.with_help(format!("it answers {}", known.join(", "))).into());
        }
    }
    let has_big_integers = adapter.features().contains(&Feature::BigIntegers);
    let mut pair = Grammars::against(grammar, Box::new(adapter), request)?;
    if !has_big_integers {
        pair.drop_big_integers();
    }
    Ok(pair)
}

/// `A` or `A=B`. An `=` within a string is part of an argument.
fn sides_of(attr: &str) -> [String; 2] {
    let (mut quoted, mut escaped) = (false, false);
    let split = attr.split_once(|next| {
        quoted ^= next == '"' && !escaped;
        escaped = next == '\\' && !escaped;
        next == '=' && !quoted
    });
    <[&str; 2]>::from(split.unwrap_or((attr, attr))).map(|side| side.trim().to_string())
}
