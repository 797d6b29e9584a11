//! The arguments of the commands that serve several notations.

use super::output::sarif::SarifArgs;
use super::output::usage;
use agoracle_equivalence::solver::Program;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use clap::Args;
use itertools::Itertools;
use std::path::PathBuf;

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
    /// Run a file of questions and edits (.ag, .iag)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["attr", "at", "why"])]
    pub script: Option<PathBuf>,
    /// Show the demands behind each answer (.ag, .iag, .ifadl)
    #[arg(long)]
    pub why: bool,
    /// Threads that share the work of each question (.iag, .ifadl)
    #[arg(long, value_name = "N", conflicts_with_all = ["script", "why"], value_parser = clap::value_parser!(u16).range(1..=256))]
    pub jobs: Option<u16>,
    /// Write a page on which to click through the input and its answers (.ag)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["script", "why"])]
    pub html: Option<PathBuf>,
    /// Print the exact number of assignments (.aas), or of derivations (.wg)
    #[arg(long, conflicts_with_all = ["attr", "at"])]
    pub count: bool,
}

/// Show how the oracle comes to an answer
#[derive(Args)]
#[command(after_help = "Example:
  agoracle trace papers/saiga/minleaf.ag papers/saiga/minleaf.term --attr treeminleaf --at /left")]
pub struct TraceArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// Show each small step with its rule, and not only the demands (.ag)
    #[arg(long)]
    pub steps: bool,
    /// The attributes to cache: `declared` (the default), `all`, `off`, or names with commas (.ag)
    #[arg(long, value_name = "WHICH")]
    pub cache: Option<String>,
    /// Read each attribute with parameters as one whose value is a function, and count the cost (.ag)
    #[arg(long)]
    pub functions: bool,
    /// Also write the trace as a page (.ag, .iag, .ifadl)
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct QuestionArgs {
    /// An .ag, .iag, .ifadl, .typol, .aas or .wg file, or a JastAdd project
    pub grammar: PathBuf,
    /// A .term or .json tree, or source text; `-` is standard input
    pub input: Option<PathBuf>,
    /// The attribute, with its arguments if it has any
    #[arg(long, value_name = "NAME(ARGS)")]
    pub attr: Option<String>,
    /// The node: a path such as /items/0/block, or LINE:COLUMN in source text
    #[arg(long, value_name = "NODE")]
    pub at: Option<String>,
    /// What to derive, in place of `start`; it may have metanotions (.wg)
    #[arg(long, allow_hyphen_values = true)]
    pub notion: Option<String>,
    #[command(flatten)]
    pub context: ContextOptions,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

const HEADING: &str = "Contexts (.iag, .ifadl)";

#[derive(Args)]
pub struct ContextOptions {
    /// The time, innermost dimension first: 3, or 3,1
    #[arg(long, value_name = "T", help_heading = HEADING)]
    pub time: Option<String>,
    /// The identifier; the empty one by default
    #[arg(long, value_name = "NAME", conflicts_with = "table", help_heading = HEADING)]
    pub ident: Option<String>,
    /// Answer at N times in a row
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = HEADING)]
    pub stream: Option<u32>,
    /// Answer on the tree shape from the node down, at no more than N nodes
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1000", help_heading = HEADING)]
    pub shape: Option<usize>,
    /// Answer at every node of the parse tree
    #[arg(long, conflicts_with_all = ["shape", "at"], help_heading = HEADING)]
    pub nodes: bool,
    /// Answer for each identifier of the input
    #[arg(long, help_heading = HEADING)]
    pub table: bool,
}

impl ContextOptions {
    pub fn ranges(&self) -> [(&'static str, bool); 4] {
        [
            ("--stream", self.stream.is_some()),
            ("--shape", self.shape.is_some()),
            ("--nodes", self.nodes),
            ("--table", self.table),
        ]
    }
}

#[derive(Args)]
pub struct VariableArgs {
    /// Give an input variable, as in 'a = 1 fby 2'; it can be repeated (.iag, .ifadl)
    #[arg(long, value_name = "NAME=EXPR")]
    pub var: Vec<String>,
    /// Give the input variables that a file defines; it can be repeated (.iag, .ifadl)
    #[arg(long, value_name = "FILE")]
    pub vars: Vec<PathBuf>,
}

/// Check a grammar: types, missing equations and fields, circularity and class
#[derive(Args)]
#[command(after_help = "Examples:
  agoracle check papers/treewalk/binary.ag
  agoracle check papers/saiga/picojava/properties.ag papers/saiga/picojava/nested.pj")]
pub struct CheckArgs {
    /// An .ag, .iag, .ifadl, .typol, .aas or .wg file, or a JastAdd project
    pub grammar: PathBuf,
    /// Check the grammar's properties on these inputs, in place of the report (.ag)
    #[arg(conflicts_with = "dot")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub properties: PropertyArgs,
    /// Print graphs of a classical grammar in DOT, in place of the report (.ag)
    #[arg(long, value_name = "GRAPHS")]
    pub dot: Option<Graphs>,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub sarif: SarifArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub struct PropertyArgs {
    /// Check only this property; it can be repeated (.ag)
    #[arg(long, value_name = "NAME", requires = "grammar")]
    pub property: Vec<String>,
    /// Check the properties on what this JastAdd project answers (.ag)
    #[arg(long, value_name = "PROJECT", requires = "grammar")]
    pub project: Option<PathBuf>,
    /// Try only trees at whose root this attribute is true (.ag)
    #[arg(long, value_name = "ATTR", requires = "grammar")]
    pub assume: Option<String>,
}

impl PropertyArgs {
    pub fn is_given(&self) -> bool {
        !self.property.is_empty() || self.project.is_some() || self.assume.is_some()
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Graphs {
    /// The dependency graph of each production
    Dependencies,
    /// The i/o graph of each nonterminal
    Io,
}

/// Print a grammar in another form
#[derive(Args)]
#[command(after_help = "Example:
  agoracle translate papers/treewalk/binary.ag --to plans")]
pub struct TranslateArgs {
    /// An .ag, .iag, .typol, .aas or .wg file, or a JastAdd project
    pub grammar: PathBuf,
    /// The input, for a form that includes it
    pub input: Option<PathBuf>,
    /// From .ag: iag, plans, schemes, aas, or the input as term, json or source.
    /// From .iag: ifadl. From .typol: ag, oriented, cag, prolog.
    /// From .aas: ag, prolog, wgrammar. From .wg: prolog. From a project: ag
    #[arg(long, value_name = "FORM")]
    pub to: String,
    /// Translate only what this attribute needs; it can be repeated (projects)
    #[arg(long, value_name = "NAME")]
    pub attr: Vec<String>,
    /// Compare with the compiled code on so many random trees (projects) [default: 300]
    #[arg(long, value_name = "N")]
    pub cases: Option<u64>,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    /// What the program is to derive, in place of `start` (.wg)
    #[arg(long, allow_hyphen_values = true)]
    pub notion: Option<String>,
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

/// What a flag's word stands for, among the engines or the forms of one notation.
pub fn choose<T: Copy>(what: &str, word: &str, known: &[(&str, T)]) -> Result<T, Diagnostics> {
    let words = known.iter().map(|&(word, _)| word);
    let unknown = || {
        let mut listed = words.clone().map(|word| format!("`{word}`")).join(", ");
        if let Some(last) = listed.rfind(", ") {
            listed.replace_range(last..=last, " and");
        }
        let problem = Diagnostic::plain(format!("unknown {what} `{word}`"));
        problem.with_help(format!("this notation has {listed}")).suggesting(word, words).into()
    };
    known.iter().find(|one| one.0 == word).map(|one| one.1).ok_or_else(unknown)
}

impl TranslateArgs {
    pub fn refuse_input(&self) -> Result<(), Diagnostic> {
        let message = format!("--to {} is for the whole grammar, and takes no input", self.to);
        if self.input.is_some() { Err(Diagnostic::plain(message)) } else { Ok(()) }
    }
}

#[derive(Args)]
pub struct SolverArgs {
    /// The SMT solver that gives rare numbers and strings [default: z3, if it is installed]
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    /// Only sample numbers and strings
    #[arg(long, conflicts_with = "solver")]
    no_solver: bool,
}

impl SolverArgs {
    pub fn command(&self) -> Result<Option<String>, Diagnostics> {
        let found = Program::find(self.solver.as_deref()).map_err(usage)?;
        Ok(found.filter(|_| !self.no_solver).map(|_| self.solver.clone().unwrap_or("z3".into())))
    }
}
