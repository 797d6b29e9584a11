//! `agoracle.toml`: what cannot be inferred about a project.

use agoracle_syntax::read::read;
use agoracle_syntax::{Diagnostic, Diagnostics, Source, Span};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use toml::Spanned;

pub const FILE_NAME: &str = "agoracle.toml";
const VERSION: u32 = 1;

pub type Word = Spanned<String>;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    version: Option<u32>,
    pub sources: Vec<Word>,
    pub classpath: Vec<Word>,
    pub built_from: Vec<Word>,
    pub jastadd: Option<Word>,
    pub flags: Option<Vec<Word>>,
    pub package: Option<Word>,
    pub parser: Option<Vec<Word>>,
    pub root: Option<Word>,
    pub entry: Option<Vec<Word>>,
    pub ignore: Vec<Word>,
    pub skip: Vec<Word>,
    pub keep: Vec<Word>,
    pub names: Vec<String>,
    pub tokens: BTreeMap<Word, Vec<toml::Value>>,
    pub samples: Vec<Word>,
    pub helper: Option<Word>,
    pub known_findings: Option<Word>,
    pub java_flags: Vec<String>,
    timeout: Option<Word>,
    /// What the paths are relative to.
    #[serde(skip)]
    pub folder: PathBuf,
    #[serde(skip)]
    pub source: Option<Arc<Source>>,
}

impl Settings {
    pub fn none(folder: &Path) -> Settings {
        Settings { folder: folder.into(), ..Settings::default() }
    }

    pub fn read(path: &Path) -> Result<Settings, Diagnostics> {
        Settings::parse(&read(path)?, path.parent().unwrap_or(Path::new("")))
    }

    pub fn parse(source: &Arc<Source>, folder: &Path) -> Result<Settings, Diagnostics> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<u32>>,
        }
        let problem = |error: toml::de::Error| {
            Diagnostic::new(&Span::new(source, error.span().unwrap_or(0..0)), error.message())
        };
        let version = toml::from_str::<Header>(&source.text).map_err(problem)?.version;
        if let Some(other) = version.filter(|version| *version.get_ref() != VERSION) {
            let message = format!("this agoracle reads version {VERSION} of {FILE_NAME}");
            return Err(Diagnostic::new(&Span::new(source, other.span()), message).into());
        }
        let settings: Settings = toml::from_str(&source.text).map_err(problem)?;
        Ok(Settings { folder: folder.into(), source: Some(source.clone()), ..settings })
    }

    /// A message about one value in the file.
    pub fn problem(&self, word: &Word, message: impl Into<String>) -> Diagnostic {
        let span = self.source.as_ref().map(|source| Span::new(source, word.span()));
        Diagnostic::new(&span.unwrap_or_default(), message)
    }

    pub fn timeout(&self) -> Result<Option<Duration>, Diagnostic> {
        let parse = |word: &Word| match humantime::parse_duration(word.get_ref()) {
            Ok(time) if (10..=3_600_000).contains(&time.as_millis()) => Ok(time),
            _ => Err(self.problem(word, "expected a time from \"10ms\" to \"1h\", such as \"5s\"")),
        };
        self.timeout.as_ref().map(parse).transpose()
    }

    /// The files and folders that these patterns name, each of which must name some.
    pub fn paths<'a>(
        &self,
        patterns: impl IntoIterator<Item = &'a Word>,
    ) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut paths = Vec::new();
        for word in patterns {
            let plain = self.folder.join(word.get_ref());
            if plain.exists() {
                paths.push(plain);
                continue;
            }
            let folder = glob::Pattern::escape(&self.folder.to_string_lossy());
            let pattern = Path::new(&folder).join(word.get_ref());
            let found = glob::glob(&pattern.to_string_lossy());
            let found = found.map_err(|error| self.problem(word, error.msg))?;
            let before = paths.len();
            paths.extend(found.flatten());
            if paths.len() == before {
                return Err(self.problem(word, format!("there is no {}", plain.display())));
            }
        }
        Ok(paths)
    }
}
