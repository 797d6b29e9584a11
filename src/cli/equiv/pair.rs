//! From the arguments to the two sides.

use super::EquivArgs;
use crate::cli::notation::name_of;
use crate::cli::output::usage;
use crate::cli::project;
use agoracle_conformance::project::{self as jastadd, Project, is_project};
use agoracle_conformance::{Adapter, Options};
use agoracle_equivalence::pairs::{self, Grammars, for_the_oracle};
use agoracle_equivalence::{Compared, Pair, Request};
use agoracle_fuzz::campaign::fingerprint;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::features::Feature;
use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, indexical};
use std::path::Path;
use std::sync::Arc;

/// Changes with what a search compares, so that shards which did different work do not merge.
const SEARCH: u32 = 2;

pub struct Loaded {
    pub pair: Box<dyn Pair>,
    pub subject: Compared,
    pub grammars: Option<Alike>,
}

/// Two grammars in one notation.
pub enum Alike {
    Ag([Arc<Grammar>; 2]),
    Indexical([Arc<indexical::Grammar>; 2]),
}

/// One side, loaded.
enum Side {
    Ag(Arc<Grammar>),
    Indexical(Arc<indexical::Grammar>),
    Project(Box<Project>),
    Adapter(String),
}

pub fn load(args: &EquivArgs, limits: Limits) -> Result<Loaded, Diagnostics> {
    let attr = args.attr.as_deref().map(sides_of);
    let request = Request { attr, assume: args.assume.clone(), limits };
    let (left, left_content) = side(&args.left, 0, &request)?;
    let ((right, right_content), right_name) = match (&args.right, args.adapter.clone()) {
        (Some(path), _) => (side(path, 1, &request)?, path.display().to_string()),
        (None, command) => {
            let command = command.expect("clap asks for a right side or an adapter");
            ((Side::Adapter(command.clone()), command.clone()), command)
        }
    };
    let (contents, version) = ([left_content, right_content], env!("CARGO_PKG_VERSION"));
    let subject = Compared {
        left: args.left.display().to_string(),
        right: right_name,
        attr: args.attr.clone(),
        assume: args.assume.clone(),
        fingerprint: fingerprint(&format!("{version} {SEARCH} {contents:?} {request:?}")),
    };
    let (names, mut grammars) = ([&*subject.left, &*subject.right], None);
    let pair: Box<dyn Pair> = match [left, right] {
        [Side::Ag(left), Side::Ag(right)] => {
            grammars = Some(Alike::Ag([left.clone(), right.clone()]));
            Box::new(Grammars::new([left, right], &request)?)
        }
        [Side::Ag(left), Side::Adapter(command)] => Box::new(against(left, &command, &request)?),
        [_, Side::Adapter(_)] => return Err(usage("an adapter is compared with an .ag grammar")),
        [Side::Indexical(left), Side::Indexical(right)] => {
            grammars = Some(Alike::Indexical([left.clone(), right.clone()]));
            pairs::indexical([left, right], names, &request)?
        }
        [Side::Ag(ag), Side::Indexical(iag)] => pairs::mixed(ag, (iag, names[1]), true, &request)?,
        [Side::Indexical(iag), Side::Ag(ag)] => pairs::mixed(ag, (iag, names[0]), false, &request)?,
        [left, right] => {
            let beside_a_project = |side| match side {
                Side::Ag(grammar) => Ok(jastadd::Side::Grammar(grammar)),
                Side::Project(project) => Ok(jastadd::Side::Project(project)),
                _ => {
                    Err(usage("a JastAdd project is compared with another, or with an .ag grammar"))
                }
            };
            let sides = [beside_a_project(left)?, beside_a_project(right)?];
            Box::new(jastadd::Sides::new(sides, &request)?)
        }
    };
    Ok(Loaded { pair, subject, grammars })
}

/// Side 0 or 1, with a text that changes when it or what it imports does.
fn side(path: &Path, index: usize, request: &Request) -> Result<(Side, String), Diagnostics> {
    if is_project(path) {
        let methods = request.attr.iter().map(|both| &both[index]).chain(&request.assume);
        let project = project::open(path, methods.cloned().collect(), false)?;
        let content = project.fingerprint();
        return Ok((Side::Project(Box::new(project)), content));
    }
    match name_of(path)? {
        "ag" => {
            let grammar = ag::load(path)?;
            let content = ag::print::module(&grammar.module);
            Ok((Side::Ag(grammar.into()), content))
        }
        "iag" if indexical::is_program(path) => {
            Err(usage(format!("{} is a program, and has no inputs to search", path.display())))
        }
        "iag" => {
            let source = read(path)?;
            let grammar = indexical::grammar_from_text(&source.name, &source.text)?;
            Ok((Side::Indexical(grammar.into()), source.text.clone()))
        }
        _ => Err(usage("equiv compares .ag and .iag grammars")),
    }
}

fn against(
    grammar: Arc<Grammar>,
    command: &str,
    request: &Request,
) -> Result<Grammars, Diagnostics> {
    // What is wrong with the grammar or the flags should not wait for an adapter to start.
    let mut pair = Grammars::new([grammar.clone(), grammar], request)?;
    let options = Options { limits: for_the_oracle(request.limits), ..Options::default() };
    let adapter = Adapter::start(command, options).map_err(usage)?;
    if let Some((known, [_, asked])) = adapter.fixed_attributes().zip(request.attr.as_ref()) {
        let name = asked.split('(').next().unwrap_or_default().trim();
        if !known.iter().any(|known| known == name) {
            let error = Diagnostic::plain(format!("the adapter does not answer `{name}`"));
            return Err(error.with_help(format!("it answers {}", known.join(", "))).into());
        }
    }
    if !adapter.features().contains(&Feature::BigIntegers) {
        pair.drop_big_integers();
    }
    Ok(pair.against(Box::new(adapter)))
}

/// `A` or `A=B`. An `=` within a string is part of an argument.
pub fn sides_of(attr: &str) -> [String; 2] {
    let (mut quoted, mut escaped) = (false, false);
    let split = attr.split_once(|next| {
        quoted ^= next == '"' && !escaped;
        escaped = next == '\\' && !escaped;
        next == '=' && !quoted
    });
    <[&str; 2]>::from(split.unwrap_or((attr, attr))).map(|side| side.trim().to_string())
}
