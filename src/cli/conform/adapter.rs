//! `adapter`.

use crate::cli::output::{Done, Exit, note, say, usage};
use agoracle_conformance::{Bundled, Invocation};
use agoracle_syntax::Diagnostics;
use serde_json::json;
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Be the adapter for JastAdd, Kiama, pastadd or salsa, or write an adapter's source
#[derive(clap::Args)]
#[command(after_help = "An adapter is built on first use, in the cache folder (AGORACLE_CACHE).

Examples:
  agoracle conform --evaluator kiama
  agoracle fuzz --adapter 'agoracle adapter jastadd --jar jastadd2.jar --safeLazy'
  agoracle adapter minimal --export mine")]
pub struct AdapterArgs {
    /// jastadd, kiama, pastadd, salsa or minimal
    name: String,
    /// Only write its source to a new folder, as a starting point
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["jar", "path", "flags"])]
    export: Option<PathBuf>,
    #[command(flatten)]
    own: OwnBuild,
    /// For the adapter (--without=FEATURE,.. and --faults) or for JastAdd
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    flags: Vec<String>,
}

#[derive(clap::Args)]
pub struct OwnBuild {
    /// Test this build of JastAdd or Kiama: a jar, or a folder of classes
    #[arg(long, value_name = "FILE")]
    jar: Option<String>,
    /// Test this checkout of pastadd or salsa
    #[arg(long, value_name = "FOLDER")]
    path: Option<String>,
}

impl OwnBuild {
    pub fn flags(&self) -> Vec<String> {
        let given = [("--jar", &self.jar), ("--path", &self.path)].into_iter();
        given.filter_map(|(flag, path)| Some([flag.into(), path.clone()?])).flatten().collect()
    }
}

pub fn adapter(args: &AdapterArgs, json: bool) -> Done {
    let adapter = Bundled::named(&args.name)?;
    if let Some(folder) = &args.export {
        return export(adapter, folder, json);
    }
    let words = [args.own.flags(), args.flags.clone()].concat();
    let command = built(&Invocation::new(adapter, &words).map_err(usage)?)?;
    if stdin().is_terminal() && !words.iter().any(|word| word == "--faults") {
        let name = adapter.name;
        note!("waiting for requests; `agoracle conform --evaluator {name}` runs the suite");
    }
    hand_over(command)
}

pub fn built(invocation: &Invocation) -> Result<Command, Diagnostics> {
    let announce = || note!("building the adapter for {}, once", invocation.adapter.name);
    invocation.command(announce).map_err(usage)
}

/// The adapter takes our place, so that signals reach it and its exit status is seen.
#[cfg(unix)]
fn hand_over(mut command: Command) -> Done {
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    Err(usage(format!("cannot start the adapter: {error}")))
}

#[cfg(not(unix))]
fn hand_over(mut command: Command) -> Done {
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(Exit::BadInput as i32)),
        Err(error) => Err(usage(format!("cannot start the adapter: {error}"))),
    }
}

fn export(adapter: Bundled, folder: &Path, json: bool) -> Done {
    let files = adapter.export(folder).map_err(usage)?;
    if json {
        say!(
            "{}",
            json!({"adapter": adapter.name, "files": files, "folder": folder.to_string_lossy()})
        );
        return Ok(Exit::Holds);
    }
    let quoted = |text: &str| shlex::try_quote(text).unwrap_or_default().into_owned();
    let within = |name| quoted(&Path::new(".").join(folder).join(name).to_string_lossy());
    say!("wrote {files} files to {}. To test what is there:", folder.display());
    // The command is split into words once by the shell, and once by us.
    let (command, list) = (quoted(&within("run")), within("known-failures"));
    say!("  agoracle conform --adapter {command} --known-failures {list}");
    Ok(Exit::Holds)
}
