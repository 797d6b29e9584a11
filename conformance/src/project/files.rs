//! The files of a project, sorted by what they are for.

use super::settings::Settings;
use agoracle_syntax::read::{self, extension};
use agoracle_syntax::{Diagnostic, Diagnostics, Source};
use itertools::Itertools;
use regex::Regex;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// Builds copy sources into these.
const OUTPUTS: [&str; 7] = ["build", "target", "bin", "ant-bin", "out", "node_modules", "findings"];
const ASPECTS: [&str; 3] = ["ast", "jrag", "jadd"];
const PARSERS: [&str; 7] = ["beaver", "parser", "jj", "g4", "cup", "y", "flex"];
const BUILD_FILES: [&str; 6] =
    ["build.gradle", "build.gradle.kts", "build.xml", "pom.xml", "build.sh", "Makefile"];
/// A jar may lie in a folder that has nothing to do with it.
const MOST_FILES: usize = 50_000;

pub type Text = Arc<Source>;

#[derive(Default)]
pub struct Files {
    /// The `.ast`, `.jrag` and `.jadd` files.
    pub aspects: Vec<Text>,
    /// Whether we generate and compile them. Otherwise they only tell about the classes.
    pub are_built: bool,
    /// Java that the aspects may need.
    pub java: Vec<Text>,
    /// What JastAdd wrote in the user's own build.
    pub generated: Vec<Text>,
    /// Parsers and scanners.
    pub parsers: Vec<Text>,
    pub build_files: Vec<Text>,
    pub class_path: Vec<PathBuf>,
    /// The jars in the project's folder.
    pub jars: Vec<PathBuf>,
    /// The project's own JastAdd, if it has one.
    pub jastadd: Option<PathBuf>,
}

impl Files {
    /// `classes` is the jar, if that is what the user named.
    pub fn find(settings: &Settings, classes: Option<&Path>) -> Result<Files, Diagnostics> {
        let folder = Some(&*settings.folder).filter(|folder| *folder != Path::new(""));
        let folder = folder.unwrap_or(Path::new("."));
        let mut class_path = Vec::from_iter(classes.map(PathBuf::from));
        class_path.extend(settings.paths(&settings.classpath)?);
        let near = below(folder, if classes.is_some() { 4 } else { usize::MAX });
        let named =
            settings.paths(settings.sources.iter().chain(&settings.built_from))?.into_iter();
        let named = named.flat_map(|path| below(&path, usize::MAX)).unique().collect_vec();
        let sources = if settings.sources.is_empty() && settings.built_from.is_empty() {
            &near
        } else {
            &named
        };
        let mut aspects = with_extension(sources, &ASPECTS).collect_vec();
        // A project's tests may hold grammars of their own, or trees in files named like them.
        let is_of_tests = |path: &&PathBuf| {
            let mut folders = path.strip_prefix(folder).unwrap_or(path).iter().rev().skip(1);
            folders.any(|name| name.to_string_lossy().starts_with("test"))
        };
        if named.is_empty() && !aspects.iter().all(is_of_tests) {
            aspects.retain(|path| !is_of_tests(path));
        }
        let aspects = texts(aspects.into_iter())?;
        let has_grammar = aspects.iter().any(|one| is_grammar(one));
        let are_built = !settings.sources.is_empty() || class_path.is_empty() && has_grammar;
        if let Some(first) = settings.sources.first().filter(|_| !has_grammar) {
            return Err(settings.problem(first, "there is no .ast file among the sources").into());
        }
        if let Some(first) = settings.built_from.first().filter(|_| are_built) {
            return Err(settings
                .problem(first, "this is for a `classpath` without `sources`")
                .into());
        }
        if !are_built && class_path.is_empty() {
            if with_extension(&near, &["class"]).next().is_none() {
                let problem = format!("{} holds no .ast file and no classes", folder.display());
                let help = "a JastAdd project is a folder of sources or of classes, a jar, or an \
                            agoracle.toml";
                return Err(Diagnostic::plain(problem).with_help(help).into());
            }
            class_path.push(folder.into());
        }
        let all_java = with_extension(&near, &["java"]).chain(with_extension(&named, &["java"]));
        let (generated, java): (Vec<Text>, Vec<Text>) =
            (all_java.unique()).filter_map(|path| text(path).ok()).partition(|one| {
                one.text.starts_with("/* This file was generated with JastAdd")
                    || one.text.contains(" * @declaredat ")
            });
        let parsers = match &settings.parser {
            Some(patterns) => {
                let paths = settings.paths(patterns)?;
                texts(paths.iter().flat_map(|path| below(path, usize::MAX)).collect_vec().iter())?
            }
            None => {
                let grammars = with_extension(&near, &PARSERS).filter_map(|path| text(path).ok());
                let mut parsers = grammars.collect_vec();
                if parsers.iter().all(|one| one.name.ends_with(".flex")) {
                    parsers.extend(java.iter().filter(|one| builds_trees(one)).cloned());
                }
                parsers
            }
        };
        let build_files = BUILD_FILES.iter().filter_map(|name| text(&folder.join(name)).ok());
        let (build_files, jars) = (build_files.collect(), with_extension(&near, &["jar"]));
        let jars = jars.cloned().collect_vec();
        let generator = pattern(r"^jastadd2?(-[\d.]+)?\.jar$");
        let is_generator =
            |jar: &&PathBuf| generator.is_match(&file_name(&jar.to_string_lossy()).to_lowercase());
        let jastadd =
            settings.paths(&settings.jastadd)?.pop().or(jars.iter().find(is_generator).cloned());
        Ok(Files {
            aspects,
            are_built,
            java,
            generated,
            parsers,
            build_files,
            class_path,
            jars,
            jastadd,
        })
    }

    /// The `.jrag` and `.jadd` files as one text, without comments.
    pub fn code(&self) -> String {
        let equations = self.aspects.iter().filter(|one| !is_grammar(one));
        equations.map(|one| without_comments(&one.text)).join("\n")
    }

    /// The nonterminal attributes that the aspects declare, each as `Kind.name`.
    pub fn grafts(&self) -> Vec<String> {
        let declaration = pattern(r"\bsyn\s+(?:lazy\s+)?nta\s[^;=(]*?(\w+)\s*\.\s*(\w+)\s*\(");
        let name = |found: regex::Captures| format!("{}.{}", &found[1], &found[2]);
        declaration.captures_iter(&self.code()).map(name).collect()
    }
}

pub fn is_grammar(text: &Source) -> bool {
    extension(Path::new(&text.name)) == "ast"
}

fn builds_trees(java: &Source) -> bool {
    let name = file_name(&java.name);
    !name.contains("Test") && ["Parser", "Builder"].iter().any(|word| name.contains(word))
}

/// The last part of a path that may have been written on another system.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The files at or below a path, in order of name.
pub fn below(path: &Path, depth: usize) -> Vec<PathBuf> {
    let walk = walkdir::WalkDir::new(path).follow_links(true).max_depth(depth).sort_by_file_name();
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_output = entry.depth() == 1 && OUTPUTS.contains(&&*name);
        entry.depth() == 0 || !(name.starts_with('.') || is_output && entry.file_type().is_dir())
    };
    let entries = walk.into_iter().filter_entry(is_wanted).flatten().take(MOST_FILES);
    let files = entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path());
    files.map(|path| path.strip_prefix("./").map(PathBuf::from).unwrap_or(path)).collect()
}

fn with_extension<'a>(paths: &'a [PathBuf], wanted: &[&str]) -> impl Iterator<Item = &'a PathBuf> {
    paths.iter().filter(|path| wanted.contains(&&*extension(path)))
}

fn texts<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Result<Vec<Text>, Diagnostics> {
    paths.map(|path| text(path)).collect()
}

/// Old projects have comments in Latin-1, which their own builds accept.
pub fn text(path: &Path) -> Result<Text, Diagnostics> {
    read::read(path).or_else(|problem| {
        let is_small = path.metadata().is_ok_and(|file| file.len() < read::MOST_BYTES);
        let bytes = is_small.then(|| std::fs::read(path).ok()).flatten().ok_or(problem)?;
        let latin: String = bytes.into_iter().map(char::from).collect();
        read::decode(&path.display().to_string(), latin.as_bytes())
    })
}

/// Java's comments become spaces, so that offsets and lines stay as they are.
pub fn without_comments(text: &str) -> String {
    static PIECES: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'|//[^\n]*|(?s:/\*.*?\*/)"#)
    });
    let blank = |byte: u8| if byte == b'\n' { '\n' } else { ' ' };
    let replace = |found: &regex::Captures| match found[0].starts_with('/') {
        true => found[0].bytes().map(blank).collect(),
        false => found[0].to_string(),
    };
    PIECES.replace_all(text, replace).into_owned()
}

/// One of our own patterns.
pub fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is well formed")
}

/// What the groups of a pattern match, all through a text.
pub fn matches<'a>(regex: &str, text: &'a str) -> Vec<&'a str> {
    let group = |found: regex::Captures<'a>| Some(found.iter().skip(1).flatten().next()?.as_str());
    pattern(regex).captures_iter(text).filter_map(group).collect()
}
