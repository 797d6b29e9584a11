//! `fmt`, `examples` and `completions`.

mod examples;
mod fmt;

pub use examples::{ExamplesArgs, examples};
pub use fmt::{FmtArgs, fmt};

use super::output::{Done, Exit, say};
use serde_json::json;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  agoracle completions bash > ~/.local/share/bash-completion/completions/agoracle")]
pub struct CompletionsArgs {
    shell: clap_complete::Shell,
}

pub fn completions(args: &CompletionsArgs, mut command: clap::Command, json: bool) -> Done {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "agoracle", &mut script);
    let script = String::from_utf8_lossy(&script);
    if json {
        say!("{}", json!({ "shell": args.shell.to_string(), "script": script }));
    } else {
        say!("{}", script.trim_end());
    }
    Ok(Exit::Holds)
}
