//! The arguments of the commands that serve several notations.

use super::{assignment, classical, indexical};
use agoracle_conformance::project::is_project;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args};
use std::path::{Path, PathBuf};

/// Evaluate a grammar on an input
#[derive(Args)]
#[command(after_help = "Example:
  agoracle eval papers/saiga/picojava/lookup.ag papers/saiga/picojava/nested.pj --attr decl")]
pub struct EvalArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// `fast` or `oracle`; for a classical grammar also `knuth`, `treewalk` or `schemes`
    #[arg(long, default_value = "fast", value_name = "NAME")]
    pub engine: String,
    /// Chooses the schedule of `--engine knuth`
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// Run a file of questions and edits (.ag)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["attr", "at", "why"])]
    pub script: Option<PathBuf>,
    /// Show the demands behind each answer (.ag)
    #[arg(long)]
    pub why: bool,
    #[command(flatten)]
    pub assignment: assignment::EvalOptions,
}

/// Show each step of the oracle, with the rule's name
#[derive(Args)]
#[command(after_help = "Example:
  agoracle trace papers/saiga/minleaf.ag papers/saiga/minleaf.term --attr treeminleaf --at /left")]
pub struct TraceArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// The attributes to cache: `declared` (the default), `all`, `off`, or names with commas (.ag)
    #[arg(long, value_name = "WHICH")]
    pub cache: Option<String>,
    /// Also write the trace as a page (.ag)
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct QuestionArgs {
    /// An .ag, .iag, .ifadl, .typol or .aas file, or a JastAdd project
    pub grammar: PathBuf,
    /// A .term or .json tree, or source text; `-` is standard input
    pub input: Option<PathBuf>,
    /// The attribute, with its arguments if it has any
    #[arg(long, value_name = "NAME(ARGS)")]
    pub attr: Option<String>,
    /// The node, such as /items/0/block
    #[arg(long, value_name = "PATH")]
    pub at: Option<String>,
    #[command(flatten)]
    pub context: indexical::ContextOptions,
    #[command(flatten)]
    pub limits: LimitArgs,
}

/// Check a grammar: types, missing equations and fields, circularity and class
#[derive(Args)]
#[command(after_help = "Example:
  agoracle check papers/treewalk/binary.ag")]
pub struct CheckArgs {
    /// An .ag, .iag, .ifadl, .typol or .aas file, or a JastAdd project
    pub grammar: PathBuf,
    #[command(flatten)]
    pub classical: classical::CheckOptions,
    #[command(flatten)]
    pub limits: LimitArgs,
}

/// Print a grammar in another form
#[derive(Args)]
#[command(after_help = "Example:
  agoracle translate papers/treewalk/binary.ag --to plans")]
pub struct TranslateArgs {
    /// An .ag, .iag, .typol or .aas file
    pub grammar: PathBuf,
    /// The input, for a form that includes it
    pub input: Option<PathBuf>,
    /// From .ag: iag, plans, schemes, aas, or the input as term, json or source.
    /// From .iag: ifadl. From .typol: ag, prolog.
    /// From .aas: prolog, wgrammar
    #[arg(long, value_name = "FORM")]
    pub to: String,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args, Clone, Copy)]
pub struct LimitArgs {
    /// The work that one question may take
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Demands in progress at once
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// Elements of one list, set, map, string or built tree
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_size: Option<usize>,
    /// Bits of one number
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_bits: Option<usize>,
    /// Values within values, and grafts on grafts
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_nesting: Option<usize>,
}

impl LimitArgs {
    /// The defaults, except where a flag was given.
    pub fn over(&self, defaults: Limits) -> Limits {
        Limits {
            steps: self.max_steps.unwrap_or(defaults.steps),
            depth: self.max_depth.unwrap_or(defaults.depth),
            size: self.max_size.unwrap_or(defaults.size),
            bits: self.max_bits.unwrap_or(defaults.bits),
            nesting: self.max_nesting.unwrap_or(defaults.nesting),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Ag,
    /// `.iag` and `.ifadl`
    Indexical,
    Typol,
    Assignment,
}

impl Notation {
    /// By the extension, in either case. Standard input is `.ag`.
    pub fn of(path: &Path) -> Result<Notation, Diagnostics> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match &*extension {
            _ if path == Path::new("-") => Ok(Notation::Ag),
            "ag" => Ok(Notation::Ag),
            "iag" | "ifadl" => Ok(Notation::Indexical),
            "typol" => Ok(Notation::Typol),
            "aas" => Ok(Notation::Assignment),
            _ if is_project(path) => {
                let problem = Diagnostic::plain(format!("{} is not a grammar's file", path.display()));
                Err(problem.with_help("a JastAdd project is for check, eval, fuzz and equiv").into())
            }
            _ => Err(Diagnostic::plain(format!("{} is not named as a grammar", path.display()))
                .with_help("a grammar's name ends in .ag, .iag, .ifadl, .typol or .aas; a JastAdd project is a folder, a .jar or an agoracle.toml")
                .into()),
        }
    }
}

impl QuestionArgs {
    pub fn notation(&self) -> Result<Notation, Diagnostics> {
        Notation::of(&self.grammar)
    }
}

impl EvalArgs {
    pub fn notation(&self) -> Result<Notation, Diagnostics> {
        self.question.notation()
    }
}

/// A flag that the grammar's notation would ignore is a mistake.
pub fn refuse_foreign_flags(matches: &ArgMatches) -> Result<(), Diagnostics> {
    let Some(("eval" | "trace" | "check", given)) = matches.subcommand() else { return Ok(()) };
    let Some(grammar) = given.get_one::<PathBuf>("grammar") else { return Ok(()) };
    let notation = (!is_project(grammar)).then(|| Notation::of(grammar)).transpose()?;
    let none = || clap::Command::new("");
    let of_ag = none().args(["script", "why", "cache", "html"].map(clap::Arg::new));
    let owners = [
        (Notation::Ag, classical::CheckOptions::augment_args(of_ag), ".ag"),
        (Notation::Indexical, indexical::ContextOptions::augment_args(none()), ".iag and .ifadl"),
        (Notation::Assignment, assignment::EvalOptions::augment_args(none()), ".aas"),
    ];
    for (_, flags, files) in owners.iter().filter(|(owner, ..)| Some(*owner) != notation) {
        let is_given =
            |id: &&clap::Id| given.value_source(id.as_str()) == Some(ValueSource::CommandLine);
        let is_theirs = |id: &&clap::Id| flags.get_arguments().any(|flag| flag.get_id() == *id);
        if let Some(id) = given.ids().filter(is_theirs).find(is_given) {
            let flag = id.as_str().replace('_', "-");
            return Err(Diagnostic::plain(format!("--{flag} is only for {files} files")).into());
        }
    }
    Ok(())
}
