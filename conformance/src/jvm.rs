//! Finding a JDK, and fetching libraries with Maven.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::cache;

const OLDEST: u32 = 17;
const ADVICE: &str = "install a JDK of version 17 or later (on Debian or Ubuntu: `apt install \
                      default-jdk-headless`), and put it on PATH or name it in JAVA_HOME";
const JASTADD: &str = "2.3.6";

/// A Java development kit that is recent enough.
#[derive(Clone, Debug)]
pub struct Jdk {
    programs: PathBuf,
}

impl Jdk {
    /// The JDK in `JAVA_HOME` if it will do, or else the first on `PATH` that will.
    pub fn find() -> Result<Jdk, String> {
        let home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
        let home = home.and_then(|home| std::path::absolute(home).ok());
        let on_path = which::which_all("javac").into_iter().flatten();
        let on_path = on_path.filter_map(|javac| Some(javac.parent()?.to_owned()));
        Jdk::first(home.map(|home| home.join("bin")).into_iter().chain(on_path))
    }

    fn first(folders: impl Iterator<Item = PathBuf>) -> Result<Jdk, String> {
        let mut refusals = String::new();
        for programs in folders {
            let jdk = Jdk { programs }.resolved();
            let why = match jdk.version() {
                Ok(version) if version >= OLDEST => return Ok(jdk),
                Ok(version) => format!("holds Java {version}"),
                Err(why) => why,
            };
            let refusal = format!("{} {why}; ", jdk.programs.display());
            if !refusals.contains(&refusal) {
                refusals += &refusal;
            }
        }
        Err(format!("no suitable JDK was found: {refusals}{ADVICE}"))
    }

    /// Follows a link such as `/usr/bin/javac`, so that `java` is of the same JDK.
    fn resolved(self) -> Jdk {
        let javac = fs::canonicalize(self.javac()).ok();
        let real = javac.and_then(|javac| Some(Jdk { programs: javac.parent()?.to_owned() }));
        real.filter(|real| real.java().is_file() && real.javac().is_file()).unwrap_or(self)
    }

    fn version(&self) -> Result<u32, String> {
        if !self.javac().is_file() || !self.java().is_file() {
            return Err("lacks `java` or `javac`".to_owned());
        }
        let release = fs::read_to_string(self.programs.join("../release")).unwrap_or_default();
        let stated = release.lines().find_map(|line| major(line.strip_prefix("JAVA_VERSION=")?));
        // A version manager's stand-in has no such file, and has to be asked.
        let asked = || {
            let output = Command::new(self.javac()).arg("-version").output().ok()?;
            let said = String::from_utf8([output.stdout, output.stderr].concat()).ok()?;
            said.lines().find_map(|line| major(line.strip_prefix("javac ")?))
        };
        stated.or_else(asked).ok_or_else(|| "has a `javac` that tells no version".to_owned())
    }

    pub fn java(&self) -> PathBuf {
        self.programs.join(format!("java{EXE_SUFFIX}"))
    }

    pub fn javac(&self) -> PathBuf {
        self.programs.join(format!("javac{EXE_SUFFIX}"))
    }
}

/// 17 for `"17.0.2"`, and 8 for `1.8.0_412`.
fn major(version: &str) -> Option<u32> {
    let version = version.trim_start_matches('"');
    let version = version.strip_prefix("1.").unwrap_or(version);
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// JastAdd's jar, which is fetched once.
pub fn jastadd_jar() -> Result<PathBuf, String> {
    let pom = format!(
        "<project><modelVersion>4.0.0</modelVersion>\
         <groupId>agoracle</groupId><artifactId>libraries</artifactId><version>1</version>\
         <dependencies><dependency><groupId>org.jastadd</groupId><artifactId>jastadd</artifactId>\
         <version>{JASTADD}</version></dependency></dependencies></project>"
    );
    let folder = libraries(&format!("JastAdd {JASTADD}"), &pom)?;
    Ok(folder.join(format!("jastadd-{JASTADD}.jar")))
}

/// The folder with the jars that `pom` depends on, which are fetched once. `what` names them.
pub(crate) fn libraries(what: &str, pom: &str) -> Result<PathBuf, String> {
    let fetch = |folder: &Path| {
        let maven = which::which("mvn").map_err(|_| {
            format!(
                "Maven is needed once, to fetch {what}, and `mvn` is not on PATH: install it (on \
                 Debian or Ubuntu: `apt install maven`)"
            )
        })?;
        fs::write(folder.join("pom.xml"), pom)
            .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
        let mut command = Command::new(maven);
        command.current_dir(folder).args(["--batch-mode", "--quiet"]);
        command.args(["dependency:copy-dependencies", "-DoutputDirectory=lib"]);
        run(&mut command).map_err(|error| format!("cannot fetch {what}: {error}"))
    };
    Ok(cache::built("libraries", &cache::key([pom]), fetch)?.join("lib"))
}

/// Runs a tool to its end, quietly. If it fails, the error holds what it printed.
pub fn run(command: &mut Command) -> Result<(), String> {
    let program = Path::new(command.get_program());
    let tool = program.file_name().unwrap_or(program.as_os_str()).display().to_string();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot start `{tool}`: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let said = [output.stdout, output.stderr].concat();
    let said = String::from_utf8_lossy(&said);
    Err(format!("`{tool}` failed ({})\n{said}", output.status).trim_end().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kit(home: &Path, version: &str, programs: &[&str]) -> PathBuf {
        let folder = home.join(version).join("bin");
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("../release"), format!("JAVA_VERSION=\"{version}\"\n")).unwrap();
        for program in programs {
            fs::write(folder.join(format!("{program}{EXE_SUFFIX}")), "").unwrap();
        }
        folder
    }

    #[test]
    fn old_kits_and_mere_runtimes_are_passed_over_and_named() {
        let home = tempfile::tempdir().unwrap();
        let old = kit(home.path(), "1.8.0_412", &["java", "javac"]);
        let runtime = kit(home.path(), "21", &["java"]);
        let good = kit(home.path(), "17.0.2", &["java", "javac"]);

        let error = Jdk::first([old.clone(), runtime.clone()].into_iter()).unwrap_err();
        for part in ["holds Java 8", "lacks `java` or `javac`", "install a JDK of version 17"] {
            assert!(error.contains(part), "{error}");
        }
        let found = Jdk::first([old, runtime, good].into_iter()).unwrap();
        assert!(found.java().parent().unwrap().ends_with("17.0.2/bin"));
    }

    #[test]
    #[cfg(unix)]
    fn a_failed_tool_is_quoted() {
        let error = run(Command::new("sh").args(["-c", "echo out; echo err >&2; exit 4"]));
        assert_eq!(error.unwrap_err(), "`sh` failed (exit status: 4)\nout\nerr");
    }
}
