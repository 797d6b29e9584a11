//! The commands, and which module serves each for each notation.

mod ag;
mod args;
mod assignment;
mod classical;
mod conform;
mod equiv;
mod fuzz;
mod html;
mod indexical;
mod interrupt;
pub mod output;
mod progress;
mod project;
mod relational;
mod tools;
mod typol;
mod why;

use agoracle_conformance::project::is_project;
use args::{CheckArgs, EvalArgs, Notation, TraceArgs, TranslateArgs};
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
    Fuzz(fuzz::FuzzArgs),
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
    output::finish(args::refuse_foreign_flags(&matches).and_then(|()| dispatch(&command, json)))
}

fn dispatch(command: &Command, json: bool) -> Done {
    match command {
        Command::Eval(args) if is_project(&args.question.grammar) => project::eval(args, json),
        Command::Check(args) if is_project(&args.grammar) => project::check(args, json),
        Command::Eval(args) => match args.notation()? {
            Notation::Ag => ag::eval(args, json),
            Notation::Indexical => indexical::eval(args, json),
            Notation::Typol => typol::eval(args, json),
            Notation::Assignment => assignment::eval(args, json),
        },
        Command::Trace(args) => match args.question.notation()? {
            Notation::Ag => ag::trace(args, json),
            Notation::Indexical => indexical::trace(args, json),
            Notation::Typol => typol::trace(args, json),
            Notation::Assignment => assignment::trace(args, json),
        },
        Command::Check(args) => match Notation::of(&args.grammar)? {
            Notation::Ag => ag::check(args, json),
            Notation::Indexical => indexical::check(args, json),
            Notation::Typol => typol::check(args, json),
            Notation::Assignment => assignment::check(args, json),
        },
        Command::Translate(args) => match Notation::of(&args.grammar)? {
            Notation::Ag => ag::translate(args, json),
            Notation::Indexical => indexical::translate(args, json),
            Notation::Typol => typol::translate(args, json),
            Notation::Assignment => assignment::translate(args, json),
        },
        Command::Equiv(args) => equiv::equiv(args, json),
        Command::Fuzz(args) => fuzz::fuzz(args, json),
        Command::Replay(args) => fuzz::replay(args, json),
        Command::Merge(args) => fuzz::merge(args, json),
        Command::Conform(args) => conform::conform(args, json),
        Command::Adapter(args) => conform::adapter(args, json),
        Command::Serve(args) => conform::serve(args, json),
        Command::Fmt(args) => tools::fmt(args, json),
        Command::Examples(args) => tools::examples(args, json),
        Command::Completions(args) => tools::completions(args, json),
    }
}
