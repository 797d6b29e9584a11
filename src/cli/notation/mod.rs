//! What the commands do with each kind of file. A new notation implements [`Notation`], and joins
//! [`GRAMMARS`] here and in the guard of outputs.

mod ag;
mod assignment;
mod indexical;
mod jastadd;
mod typol;
mod wgrammar;

pub use ag::Ag;
pub use jastadd::translate_project;

use super::args::{CheckArgs, EvalArgs, LimitArgs, TraceArgs, TranslateArgs};
use super::engines::EngineArgs;
use super::output::{Done, Exit, usage};
use agoracle_conformance::project::is_project;
use agoracle_fuzz::ag::Deny;
use agoracle_fuzz::campaign::Campaign;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::{Diagnostic, Diagnostics, NodeId, NodeRef, Source, Tree, data, read};
use clap::ArgMatches;
use clap::parser::ValueSource;
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const GRAMMARS: [&dyn Notation; 5] =
    [&ag::Ag, &indexical::Indexical, &typol::Typol, &assignment::Assignment, &wgrammar::WGrammar];

/// Each command loads its files once.
pub trait Notation {
    /// Of its files. The first is its name.
    fn extensions(&self) -> &'static [&'static str];

    /// The flags of `eval`, `trace`, `check` and `translate` that some other notation does not take.
    fn flags(&self) -> &'static [&'static str] {
        &[]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done;

    fn check(&self, args: &CheckArgs, json: bool) -> Done;

    fn trace(&self, _: &TraceArgs, _json: bool) -> Done {
        Err(usage("this notation has no traces"))
    }

    fn translate(&self, _: &TranslateArgs) -> Translated {
        Err(usage("this notation has no other form"))
    }

    fn format(&self, _: &Arc<Source>) -> Result<String, Diagnostics> {
        Err(usage("this notation has no standard layout"))
    }

    /// What `fuzz` tries on one file.
    fn cases(&self, _: &Fuzzed) -> Result<Box<dyn Campaign>, Diagnostics> {
        Err(usage("this notation has no cases"))
    }
}

/// The text, or the exit status if a limit was in the way, which has been said.
pub type Translated = Result<Result<String, Exit>, Diagnostics>;

/// The file that `fuzz` was given, and what to ask of it.
pub struct Fuzzed<'a> {
    pub path: &'a Path,
    pub attr: &'a [String],
    pub deny: Deny,
    pub assume: Option<&'a str>,
    pub engine: &'a EngineArgs,
    pub limits: LimitArgs,
}

impl Fuzzed<'_> {
    /// Refuses what only `.ag` takes.
    fn one_attr(&self) -> Result<Option<&str>, Diagnostics> {
        self.engine.refuse_unless_ag()?;
        let attr = self.attr.iter().map(String::as_str).at_most_one();
        attr.map_err(|_| usage("--attr can be repeated only for .ag"))
    }

    fn refuse_attr(&self) -> Result<(), Diagnostics> {
        self.one_attr()?.map_or(Ok(()), |_| Err(usage("--attr is not for .typol or .aas")))
    }
}

/// Of a grammar's file, by the extension in either case. Standard input is `.ag`.
pub fn of(path: &Path) -> Result<&'static dyn Notation, Diagnostics> {
    let extension = if read::is_standard_input(path) { "ag".into() } else { read::extension(path) };
    let found = GRAMMARS.into_iter().find(|one| one.extensions().contains(&&*extension));
    found.ok_or_else(|| {
        let (what, help) = match is_project(path) {
            true => ("a grammar's file", "a JastAdd project is for check, eval, trace, translate, fuzz, equiv and prove"),
            false => (
                "named as a grammar",
                "a grammar's name ends in .ag, .iag, .ifadl, .typol, .aas or .wg; a JastAdd project is a folder, a .jar or an agoracle.toml",
            ),
        };
        Diagnostic::plain(format!("{} is not {what}", path.display())).with_help(help).into()
    })
}

/// As [`of`], for a command that takes a JastAdd project too.
pub fn or_project(path: &Path) -> Result<&'static dyn Notation, Diagnostics> {
    if is_project(path) { Ok(&jastadd::JastAdd) } else { of(path) }
}

/// `ag`, `iag`, `typol`, `aas` or `wg`.
pub fn name_of(path: &Path) -> Result<&'static str, Diagnostics> {
    Ok(of(path)?.extensions()[0])
}

/// A flag that the grammar's notation would ignore is a mistake.
pub fn refuse_foreign_flags(matches: &ArgMatches) -> Result<(), Diagnostics> {
    let Some(("eval" | "trace" | "check" | "translate", given)) = matches.subcommand() else {
        return Ok(());
    };
    let Some(grammar) = given.get_one::<PathBuf>("grammar") else { return Ok(()) };
    let own = or_project(grammar)?.flags();
    let is_given = |id: &&str| given.value_source(id) == Some(ValueSource::CommandLine);
    for flag in given.ids().map(|id| id.as_str()).filter(|id| !own.contains(id)).filter(is_given) {
        let owners = GRAMMARS.iter().filter(|one| one.flags().contains(&flag));
        let files = owners.flat_map(|owner| owner.extensions()).join(" and .");
        if !files.is_empty() {
            let flag = if flag == "inputs" { "an input".into() } else { format!("--{flag}") };
            return Err(usage(format!("{flag} is only for .{files} files")));
        }
    }
    Ok(())
}

fn input(grammar: &Grammar, path: Option<&Path>) -> Result<Tree, Diagnostics> {
    Ok(input_with_places(grammar, path)?.0)
}

fn input_with_places(
    grammar: &Grammar,
    path: Option<&Path>,
) -> Result<(Tree, Option<Places>), Diagnostics> {
    let missing =
        || usage("this needs an input after the grammar: a .term or .json tree, or source text");
    data::read_with_places(grammar, path.ok_or_else(missing)?)
}

/// The node that `--at` names, by its path or its position.
fn named_node(
    at: &str,
    scope: Scope,
    places: Option<&Places>,
    is_wanted: impl Fn(NodeId) -> bool,
) -> Result<NodeRef, Diagnostics> {
    let Some(position) = Places::position(at) else { return scope.parse_path(at) };
    node_at(position, places, is_wanted).map(NodeRef::Input)
}

/// The innermost that is wanted, if any is.
fn node_at(
    position: (usize, usize),
    places: Option<&Places>,
    is_wanted: impl Fn(NodeId) -> bool,
) -> Result<NodeId, Diagnostics> {
    let problem = "--at LINE:COLUMN needs source text; in a tree, give a path";
    let nodes = places.ok_or_else(|| usage(problem))?.nodes_at(position)?;
    Ok(nodes.iter().copied().find(|&node| is_wanted(node)).unwrap_or(nodes[0]))
}

fn optional_input(grammar: &Grammar, args: &TranslateArgs) -> Result<Option<Tree>, Diagnostics> {
    args.input.as_ref().map(|path| data::read_input(grammar, path)).transpose()
}
