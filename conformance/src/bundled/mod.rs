//! The adapters that come with the binary. Each one's `run` script builds and starts it, here as in
//! a checkout or an export.

mod files;
mod invocation;

pub use invocation::Invocation;

use crate::KnownFailures;
use agoracle_syntax::{Diagnostic, Source};
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug)]
pub struct Bundled {
    pub name: &'static str,
    host: Host,
    /// The flag that names another build of the evaluator.
    own: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Host {
    Jvm,
    Python,
    Rust,
}

impl Bundled {
    pub const ALL: [Bundled; 5] = [
        Bundled { name: "jastadd", host: Host::Jvm, own: Some("--jar") },
        Bundled { name: "kiama", host: Host::Jvm, own: Some("--jar") },
        Bundled { name: "pastadd", host: Host::Python, own: Some("--path") },
        Bundled { name: "salsa", host: Host::Rust, own: Some("--path") },
        Bundled { name: "minimal", host: Host::Python, own: None },
    ];

    pub fn named(name: &str) -> Result<Bundled, Diagnostic> {
        Bundled::ALL.into_iter().find(|one| one.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Bundled::ALL.map(|one| one.name);
            Diagnostic::plain(format!("no adapter for `{name}` comes with agoracle"))
                .with_help(format!("there are {}", names.join(", ")))
                .suggesting(name, names)
        })
    }

    /// Each file's path within an export, and its content.
    fn files(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        files::FILES.iter().filter_map(move |&(path, content)| match path.split_once('/')? {
            ("jvm", _) if self.host == Host::Jvm => Some((path, content)),
            (folder, "Cargo.toml.in") if folder == self.name => Some(("Cargo.toml", content)),
            (folder, rest) => (folder == self.name).then_some((rest, content)),
        })
    }

    /// What the release that it is written for fails with its default flags, and why.
    pub fn known_failures(self) -> KnownFailures {
        let sound = "a test reads each adapter's list";
        let (name, text) = self.files().find(|(path, _)| *path == "known-failures").expect(sound);
        KnownFailures::parse(&Source::new(name, text), &crate::suite::ids()).expect(sound)
    }

    /// Writes its source, and gives the number of files. The folder must be new or hold only hidden
    /// files: `run` compiles all that it finds there, and empties `build/`.
    pub fn export(self, folder: &Path) -> Result<usize, String> {
        let shown = folder.display();
        let unwritable = |error: io::Error| format!("cannot write to {shown}: {error}");
        fs::create_dir_all(folder).map_err(unwritable)?;
        for entry in fs::read_dir(Path::new(".").join(folder)).map_err(unwritable)? {
            let name = entry.map_err(unwritable)?.file_name().display().to_string();
            if !name.starts_with('.') {
                return Err(format!(
                    "{shown} already holds {name}; export to a new or empty folder"
                ));
            }
        }
        for (path, content) in self.files() {
            create(&folder.join(path), content).map_err(unwritable)?;
        }
        Ok(self.files().count())
    }
}

fn create(path: &Path, content: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    if content.starts_with("#!") {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o777);
    }
    options.write(true).create_new(true).open(path)?.write_all(content.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_known_failure_has_a_program_and_a_class() {
        let mut reasons = 0;
        for adapter in Bundled::ALL {
            let known = adapter.known_failures();
            for line in known.text().lines().skip(1).filter(|line| line.contains('/')) {
                let Some((id, _)) = line.split_once(' ').filter(|(id, _)| *id != "#") else {
                    assert!(line.starts_with('#'), "{line} has no reason");
                    continue;
                };
                let (program, class) = known.reason(id).unwrap().split_once(": ").unwrap();
                // The evaluator says itself that it gave up, so there is nothing to confirm.
                if class == "limit" {
                    continue;
                }
                let classes = ["against its manual", "known upstream", "documented", "policy"];
                assert!(classes.contains(&class), "{line}");
                let mut faults = adapter.files().filter(|(path, _)| path.contains("aults"));
                assert!(faults.any(|(_, text)| text.contains(program)), "{line}");
                reasons += 1;
            }
        }
        assert!(reasons > 0);
    }
}
