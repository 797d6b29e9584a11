//! Which contexts the user asks about.

use crate::cli::args::QuestionArgs;
use crate::cli::output::usage;
use agoracle_syntax::indexical::{Context, Question, Subject, printer};
use agoracle_syntax::{Diagnostic, Diagnostics, Outcome};
use itertools::Itertools;
use serde_json::{Value as Json, json};

const HEADING: &str = "Contexts (.iag, .ifadl)";

#[derive(clap::Args)]
pub struct ContextOptions {
    /// The time, innermost dimension first: 3, or 3,1
    #[arg(long, value_name = "T", help_heading = HEADING)]
    time: Option<String>,
    /// The identifier; the empty one by default
    #[arg(long, value_name = "NAME", conflicts_with = "table", help_heading = HEADING)]
    ident: Option<String>,
    /// Answer at N times in a row
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = HEADING)]
    pub(super) stream: Option<u32>,
    /// Answer on the tree shape from the node down, at no more than N nodes
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1000", help_heading = HEADING)]
    pub(super) shape: Option<usize>,
    /// Answer at every node of the parse tree
    #[arg(long, conflicts_with_all = ["shape", "at"], help_heading = HEADING)]
    pub(super) nodes: bool,
    /// Answer for each identifier of the input
    #[arg(long, help_heading = HEADING)]
    pub(super) table: bool,
}

impl ContextOptions {
    pub(super) fn ranges(&self) -> [(&'static str, bool); 4] {
        [
            ("--stream", self.stream.is_some()),
            ("--shape", self.shape.is_some()),
            ("--nodes", self.nodes),
            ("--table", self.table),
        ]
    }
}

pub fn question(args: &QuestionArgs, subject: &Subject) -> Result<Question, Diagnostics> {
    let known = subject.variables();
    if let Some(name) = args.attr.as_deref().filter(|&name| !known.contains(&name.into())) {
        let message = match subject {
            Subject::Program(_) => format!("the outermost `where` has no variable `{name}`"),
            Subject::Tree(..) => format!("the grammar has no attribute `{name}`"),
        };
        return Err(Diagnostic::plain(message)
            .suggesting(name, known.iter().map(|one| &**one))
            .into());
    }
    let (at, time) = (args.at.as_deref(), args.context.time.as_deref());
    let node = Context::read_node(at.unwrap_or("/")).ok_or_else(|| {
        usage("--at takes an index such as `[1, 0]`, or the same node as a path: `/0/1`")
    })?;
    let time = Context::read_time(time.unwrap_or("0"))
        .ok_or_else(|| usage("--time takes numbers from 0 to 4294967295, such as `3` or `3,1`"))?;
    let ident = args.context.ident.as_deref().unwrap_or_default().into();
    Ok(Question {
        attr: args.attr.as_deref().map(Into::into),
        context: Context { node, time, ident },
    })
}

pub fn answer_json(Question { attr, context }: &Question, outcome: &Outcome) -> Json {
    let mut line = json!({
        "at": context.path(),
        "attr": attr,
        "index": context.node,
        "time": context.short_time(),
        "ident": context.ident,
    });
    if let (Json::Object(line), Json::Object(rest)) = (&mut line, printer().outcome_json(outcome)) {
        line.extend(rest);
    }
    line
}

/// A cycle's chain takes a line for each link.
pub fn outcome_lines(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Cycle(chain) => {
            format!("cycle:\n  {}", printer().chain_lines(chain).iter().format("\n  "))
        }
        _ => printer().outcome_text(outcome),
    }
}
