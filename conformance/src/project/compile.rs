//! Generating and compiling, in the cache and never in the user's folder.

use super::files::{Files, Text, below, file_name, matches, pattern};
use super::flags::Flags;
use crate::cache;
use crate::jvm::{self, Jdk};
use include_dir::{Dir, include_dir};
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::process::Command;

pub static PROBE: Dir = include_dir!("$CARGO_MANIFEST_DIR/probe");
/// These runs are short, so a quick start counts for more than peak speed.
pub const QUICK_START: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];
const MOST_ERROR_LINES: usize = 24;

pub struct Compiler<'a> {
    pub jdk: &'a Jdk,
    /// Told when something is built, which takes a while.
    pub announce: &'a (dyn Fn() + Sync),
}

impl Compiler<'_> {
    pub fn probe(&self) -> Result<PathBuf, String> {
        let sources = PROBE.files().map(|file| (file.path().to_str(), file.contents_utf8()));
        let sources = sources.filter_map(|(name, text)| name.zip(text)).collect_vec();
        self.java("probe", &sources, &[])
    }

    /// The folder of classes of these files, each a name and a text.
    pub fn java(
        &self,
        shelf: &str,
        sources: &[(&str, &str)],
        class_path: &[PathBuf],
    ) -> Result<PathBuf, String> {
        let texts = sources.iter().flat_map(|(name, text)| [*name, *text]);
        let built = cache::built(shelf, &self.key(texts, class_path)?, |folder| {
            for (name, text) in sources {
                write(&folder.join("gen").join(file_name(name)), text)?;
            }
            self.javac(folder, class_path).map_err(|error| {
                let copy = |name: &str| Path::new("gen").join(file_name(name));
                let original = |error: String, (name, _): &(&str, &str)| {
                    error.replace(&*copy(name).to_string_lossy(), name)
                };
                sources.iter().fold(error, original)
            })
        });
        Ok(built?.join("classes"))
    }

    /// A folder with the generated Java in `gen`, and its classes in `classes`.
    pub fn aspects(
        &self,
        files: &Files,
        jastadd: &Path,
        flags: &Flags,
        class_path: &[PathBuf],
    ) -> Result<PathBuf, String> {
        let sources = files.aspects.iter().chain(&files.java);
        let texts = sources.flat_map(|one| [file_name(&one.name), &one.text]);
        let texts = texts.chain(flags.words.iter().map(String::as_str));
        let key = self.key(texts, &[class_path, &[jastadd.into()]].concat())?;
        cache::built("projects", &key, |folder| {
            (self.announce)();
            let mut generate = Command::new(self.jdk.java());
            generate
                .current_dir(folder)
                .args(QUICK_START)
                .args(["-Xss16m", "-Dfile.encoding=UTF-8"]);
            generate.arg("-jar").arg(absolute(jastadd)).args(&flags.words).arg("--o=gen");
            for (number, aspect) in files.aspects.iter().enumerate() {
                let copy = copy_of(number, aspect);
                write(&folder.join(&copy), &aspect.text)?;
                generate.arg(copy);
            }
            for java in &files.java {
                let package = matches(r"(?m)^\s*package\s+([\w.]+)\s*;", &java.text).concat();
                let below = folder.join("java").join(package.replace('.', "/"));
                write(&below.join(file_name(&java.name)), &java.text)?;
            }
            write(&folder.join("gen/.keep"), "")?;
            let built =
                jvm::run(&mut generate).map_err(|error| error.replacen("`java`", "JastAdd", 1));
            let built = built.and_then(|()| self.javac(folder, class_path));
            built.map_err(|error| with_own_names(&with_equations(folder, &error), &files.aspects))
        })
    }

    /// Compiles all of `gen`, and what that needs of `java`.
    fn javac(&self, folder: &Path, class_path: &[PathBuf]) -> Result<(), String> {
        let mut sources = below(&folder.join("gen"), usize::MAX);
        // An aspect that imports java.util.List breaks JastAdd's, which a grammar need not use.
        sources.retain(|path| !path.ends_with("List.java"));
        let source_path = std::env::join_paths(["gen", "java"]).expect("the names are plain");
        let relative = sources.iter().filter_map(|path| path.strip_prefix(folder).ok());
        let quoted =
            relative.map(|path| format!("\"{}\"", path.to_string_lossy().replace('\\', "/")));
        write(&folder.join("files"), &quoted.collect_vec().join("\n"))?;
        let class_path =
            [folder.join("classes")].into_iter().chain(class_path.iter().map(|one| absolute(one)));
        let class_path = std::env::join_paths(class_path).map_err(|error| error.to_string())?;
        let mut javac = Command::new(self.jdk.javac());
        javac
            .current_dir(folder)
            .args(QUICK_START.map(|flag| format!("-J{flag}")))
            .arg("-J-Xss16m");
        javac.args(["-g", "-nowarn", "-proc:none", "-encoding", "UTF-8", "-Xprefer:source"]);
        // Joining strings by invokedynamic is slow to start, and slow without the second compiler.
        javac.arg("-XDstringConcat=inline");
        javac
            .arg("-sourcepath")
            .arg(source_path)
            .args(["-d", "classes", "-cp"])
            .arg(class_path)
            .arg("@files");
        jvm::run(&mut javac).map_err(|error| error.lines().take(MOST_ERROR_LINES).join("\n"))
    }

    fn key<'a>(
        &self,
        texts: impl Iterator<Item = &'a str>,
        class_path: &[PathBuf],
    ) -> Result<String, String> {
        let kit = self.jdk.javac().to_string_lossy().into_owned();
        Ok(cache::key([cache::key(texts), content_key(class_path)?, kit]))
    }
}

/// Changes with any class or jar of a class path.
pub fn content_key(class_path: &[PathBuf]) -> Result<String, String> {
    let read = |path: PathBuf| match std::fs::read(&path) {
        Ok(content) => Ok(cache::key([content])),
        Err(error) => Err(format!("cannot read {}: {error}", path.display())),
    };
    let files = class_path.iter().flat_map(|entry| {
        let is_class = |file: &PathBuf| file.extension().is_some_and(|one| one == "class");
        below(entry, usize::MAX).into_iter().filter(move |file| entry.is_file() || is_class(file))
    });
    Ok(cache::key(files.map(read).collect::<Result<Vec<_>, _>>()?))
}

pub fn own_beaver(files: &Files) -> Option<PathBuf> {
    let is_runtime = |jar: &&PathBuf| {
        let name = file_name(jar.to_str().unwrap_or_default());
        name.starts_with("beaver-rt") || name == "beaver.jar"
    };
    files.jars.iter().find(is_runtime).cloned()
}

/// Beaver's runtime, for a project whose nodes are its symbols.
pub fn beaver(files: &Files) -> Result<PathBuf, String> {
    if let Some(own) = own_beaver(files) {
        return Ok(own);
    }
    let pom = "<project><modelVersion>4.0.0</modelVersion><groupId>agoracle</groupId>\
               <artifactId>libraries</artifactId><version>1</version><dependencies><dependency>\
               <groupId>net.sf.beaver</groupId><artifactId>beaver-rt</artifactId>\
               <version>0.9.11</version></dependency></dependencies></project>";
    Ok(jvm::libraries("Beaver's runtime", pom)?.join("beaver-rt-0.9.11.jar"))
}

pub fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or(path.into())
}

/// JastAdd sees a numbered copy, so a build does not depend on where the project lies.
fn copy_of(number: usize, aspect: &Text) -> String {
    let name = Path::new(file_name(&aspect.name));
    let plain = name.file_stem().unwrap_or_default().to_string_lossy();
    let plain = plain.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("in/aspect{number}-{plain}.{}", agoracle_syntax::read::extension(name))
}

/// With the user's names for the copies that a text mentions.
pub fn with_own_names(text: &str, aspects: &[Text]) -> String {
    let copies = pattern(r"(?:(?:\S*[/\\])?in[/\\])?aspect(\d+)-\w*\.(?:ast|jrag|jadd)");
    let own = |found: &regex::Captures| {
        let aspect = found[1].parse().ok().and_then(|number: usize| aspects.get(number));
        aspect.map_or(found[0].to_string(), |aspect| aspect.name.clone())
    };
    copies.replace_all(text, own).into_owned()
}

pub const MARK: &str = "@declaredat ";

/// `file:line` of a comment's line, unless that is one of JastAdd's own templates.
pub fn cited(line: &str) -> Option<String> {
    let place = line.split_once(MARK)?.1.trim();
    [".jrag:", ".jadd:"].iter().any(|end| place.contains(end)).then(|| place.to_string())
}

/// The declaration nearest above a line of generated Java.
fn declared_above(java: &str, line: usize) -> Option<String> {
    java.lines().take(line).filter_map(cited).last()
}

/// Java's errors, each at the declaration that its line was generated from.
fn with_equations(folder: &Path, errors: &str) -> String {
    let cited = |found: &regex::Captures| {
        let text = std::fs::read_to_string(folder.join(&found[1])).unwrap_or_default();
        let place = found[2].parse().ok().and_then(|line| declared_above(&text, line));
        format!("{}: error", place.unwrap_or(format!("{}:{}", &found[1], &found[2])))
    };
    pattern(r"(?m)^(gen[/\\]\S+\.java):(\d+): error").replace_all(errors, cited).into_owned()
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    let folder = path.parent().unwrap_or(path);
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(path, text));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))
}
