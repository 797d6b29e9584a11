//! Building a bundled adapter in the cache, and the command that starts it.

use super::{Bundled, Host};
use crate::cache;
use crate::jvm::Jdk;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A bundled adapter with its flags.
#[derive(Clone, Debug)]
pub struct Invocation {
    pub adapter: Bundled,
    /// The flag that names the user's build of the evaluator, as `run` takes it.
    own: Option<String>,
    flags: Vec<String>,
}

impl Invocation {
    /// Finds `--jar` or `--path` wherever it stands among the words, which are otherwise passed on.
    pub fn new(adapter: Bundled, words: &[String]) -> Result<Invocation, String> {
        let (name, mut own, mut flags) = (adapter.name, None, Vec::new());
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (flag, attached) =
                word.split_once('=').map_or((&**word, None), |(a, b)| (a, Some(b)));
            let is_own = ["--jar", "--path"].contains(&flag);
            match adapter.own {
                _ if flag == "--export" => return Err("--export takes no other flags".into()),
                None => {
                    return Err(format!(
                        "{name} is its own evaluator and takes no `{flag}`; `agoracle adapter \
                         {name} --export FOLDER` writes a copy to change"
                    ));
                }
                Some(_) if !is_own => flags.push(word.clone()),
                Some(right) if flag != right => {
                    return Err(format!("a build of {name} is named by {right}, not by {flag}"));
                }
                Some(_) if own.is_some() => return Err(format!("{flag} is given twice")),
                Some(_) => {
                    let path = attached.or_else(|| words.next().map(String::as_str));
                    let path = path.ok_or(format!("{flag} needs a value"))?;
                    own = Some(format!("{flag}={}", existing(path)?));
                }
            }
        }
        Ok(Invocation { adapter, own, flags })
    }

    /// Builds the adapter unless the cache has it, and gives the command that starts it.
    pub fn command(&self, before_building: impl FnOnce()) -> Result<Command, String> {
        let name = self.adapter.name;
        let jdk =
            self.tools().map_err(|why| format!("the adapter for {name} cannot run: {why}"))?;
        let javac = jdk.as_ref().map(Jdk::javac).unwrap_or_default();
        let source = self.adapter.files().flat_map(|(path, text)| [path, text]).map(str::as_bytes);
        // An older JDK cannot run what a newer one has compiled.
        let key = cache::key(source.chain([javac.as_os_str().as_encoded_bytes()]));
        let script = |folder: &Path| {
            let mut command = Command::new("sh");
            command.arg(folder.join("run")).args(&self.own);
            if let Some(programs) = javac.parent() {
                let path = env::var_os("PATH").unwrap_or_default();
                let path = [programs.to_owned()].into_iter().chain(env::split_paths(&path));
                command.envs(env::join_paths(path).map(|path| ("PATH", path)));
                command.env_remove("JAVA_HOME");
            }
            command
        };
        let folder = cache::built(&format!("adapter-{name}"), &key, |folder| {
            if jdk.is_some() {
                need("mvn", "Maven, to fetch its libraries once", "apt install maven")
                    .map_err(|why| format!("the adapter for {name} cannot be built: {why}"))?;
            }
            before_building();
            self.adapter.export(folder)?;
            // With no request to answer, it builds and ends.
            let output = script(folder).stdin(Stdio::null()).output();
            let output = output.map_err(|error| format!("cannot start `sh`: {error}"))?;
            let said = String::from_utf8_lossy(&output.stderr);
            match output.status.success() {
                true => Ok(()),
                false => Err(format!("the adapter for {name} cannot be built:\n{}", said.trim())),
            }
        })?;
        let mut command = script(&folder);
        command.args(&self.flags);
        Ok(command)
    }

    /// Checks for what every start needs.
    fn tools(&self) -> Result<Option<Jdk>, String> {
        let jdk = match self.adapter.host {
            Host::Jvm => Some(Jdk::find()?),
            Host::Python => {
                need("python3", "Python 3.11 or later", "apt install python3 python3-pip")?;
                None
            }
            Host::Rust => {
                need("cargo", "Rust", "apt install rustup && rustup default stable")?;
                None
            }
        };
        need("sh", "a POSIX shell", "apt install dash").map(|_| jdk)
    }
}

fn need(program: &str, what: &str, install: &str) -> Result<PathBuf, String> {
    which::which(program).map_err(|_| {
        format!(
            "it needs {what}, and `{program}` is not on PATH (on Debian or Ubuntu: `{install}`)"
        )
    })
}

/// The path in full. It will be one entry of a class path or of PYTHONPATH.
fn existing(path: &str) -> Result<String, String> {
    let full =
        Path::new(path).canonicalize().map_err(|error| format!("cannot read {path}: {error}"))?;
    let full = full.to_str().filter(|full| env::split_paths(full).count() == 1);
    full.map(String::from).ok_or(format!("the path of {path} cannot stand in a search path"))
}
