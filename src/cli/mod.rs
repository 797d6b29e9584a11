//! The commands. Each reads its arguments, has the file's [`notation`] load it and run the
//! engines, and hands what they found to a printer.

mod args;
mod conform;
mod demand_line;
mod engines;
mod equiv;
mod folders;
mod fuzz;
mod html;
mod interrupt;
mod notation;
pub mod output;
mod print;
mod progress;
mod project;
mod properties;
mod prove;
mod tools;
mod translated;

use agoracle_conformance::project::is_project;
use args::{CheckArgs, EvalArgs, TraceArgs, TranslateArgs};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use output::{Done, Exit};

/// A reference semantics and test oracle for attribute grammars
#[derive(Parser)]
#[command(name = "agoracle", version, after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print results as JSON
    #[arg(long, global = true)]
    json: bool,
}

const EXIT_STATUS: &str = "Exit status: 0 it holds, 1 a finding, 2 bad input or usage, \
                           3 the question is open.

To begin:
  agoracle examples papers
  agoracle equiv papers/saiga/picojava/env.ag papers/saiga/picojava/lookup.ag --attr decl";

// Each command's help is on its arguments.
#[derive(Subcommand)]
enum Command {
    Eval(EvalArgs),
    Trace(TraceArgs),
    Check(CheckArgs),
    Equiv(equiv::EquivArgs),
    Prove(prove::ProveArgs),
    Fuzz(Box<fuzz::FuzzArgs>),
    Replay(fuzz::ReplayArgs),
    Merge(fuzz::MergeArgs),
    Conform(conform::ConformArgs),
    Adapter(conform::AdapterArgs),
    Serve(conform::ServeArgs),
    Translate(TranslateArgs),
    Fmt(tools::FmtArgs),
    Examples(tools::ExamplesArgs),
    Completions(tools::CompletionsArgs),
}

pub fn run() -> Exit {
    let matches = Cli::command().get_matches();
    let Cli { command, json } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    output::finish(notation::refuse_foreign_flags(&matches).and_then(|()| dispatch(&command, json)))
}

fn dispatch(command: &Command, json: bool) -> Done {
    match command {
        Command::Eval(args) => notation::or_project(&args.question.grammar)?.eval(args, json),
        Command::Trace(args) => notation::or_project(&args.question.grammar)?.trace(args, json),
        Command::Check(args) => args.sarif.around("check", Some(&args.grammar), || {
            notation::or_project(&args.grammar)?.check(args, json)
        }),
        Command::Translate(args) if is_project(&args.grammar) => {
            notation::translate_project(args, json)
        }
        Command::Translate(args) if !args.attr.is_empty() || args.cases.is_some() => {
            Err(output::usage("--attr and --cases are for the translation of a JastAdd project"))
        }
        Command::Translate(args) => Ok(match notation::of(&args.grammar)?.translate(args)? {
            Ok(text) => print::translation(&args.to, &text, json),
            Err(exit) => exit,
        }),
        Command::Equiv(args) => {
            args.sarif.around("equiv", Some(&args.left), || equiv::equiv(args, json))
        }
        Command::Fuzz(args) => {
            args.sarif.around("fuzz", args.grammar.as_deref(), || fuzz::fuzz(args, json))
        }
        Command::Prove(args) => prove::prove(args, json),
        Command::Replay(args) => fuzz::replay(args, json),
        Command::Merge(args) => fuzz::merge(args, json),
        Command::Conform(args) => conform::conform(args, json),
        Command::Adapter(args) => conform::adapter(args, json),
        Command::Serve(args) => conform::serve(args, json),
        Command::Fmt(args) => tools::fmt(args, json),
        Command::Examples(args) => tools::examples(args, json),
        Command::Completions(args) => tools::completions(args, Cli::command(), json),
    }
}
