//! A project's sources as an `.ag` grammar. This needs no JDK.

use super::files::{self, Files};
use super::flags::Flags;
use super::model::Model;
use super::settings::{self, Settings};
use super::{Project, kinds, plain};
use crate::jvm::{Jdk, jastadd_jar};
use agoracle_equivalence::pairs::renumbered;
use agoracle_syntax::data::{self, Format};
use agoracle_syntax::read::extension;
use agoracle_syntax::{Diagnostic, Diagnostics, Shape, Tree};
use agoracle_translate::jastadd::{self, Request, Translation, schema};
use itertools::Itertools;
use std::path::Path;

/// A project that is found, and not yet built.
pub struct Sources {
    pub(super) settings: Settings,
    pub(super) files: Files,
    pub(super) flags: Flags,
}

impl Sources {
    pub fn find(path: &Path) -> Result<Sources, Diagnostics> {
        let is_jar = !path.is_dir() && extension(path) == "jar";
        path.metadata()
            .map_err(|error| plain(format!("cannot read {}: {error}", path.display())))?;
        let settings = match path.join(settings::FILE_NAME) {
            _ if is_jar => Settings::none(path.parent().unwrap_or(path)),
            _ if !path.is_dir() => Settings::read(path)?,
            inside if inside.exists() => Settings::read(&inside)?,
            _ => Settings::none(path),
        };
        let files = Files::find(&settings, is_jar.then_some(path))?;
        Ok(Sources { flags: Flags::of(&settings, &files), settings, files })
    }

    /// What this machine lacks to build the project, if anything.
    pub fn lack(&self) -> Option<String> {
        let needs_jastadd = self.files.are_built && self.files.jastadd.is_none();
        Jdk::find().err().or_else(|| needs_jastadd.then(jastadd_jar)?.err())
    }

    pub(super) fn declarations(&self) -> Result<Vec<schema::Declaration>, Diagnostic> {
        schema::read(self.files.aspects.iter().filter(|one| files::is_grammar(one)))
    }

    pub fn translate(&self, request: &Request) -> Result<Translation, Diagnostics> {
        let Files { aspects, java, .. } = &self.files;
        if aspects.iter().map(|one| files::is_grammar(one)).all_equal() {
            let problem =
                Diagnostic::plain("only a project's .ast files and aspects can be translated");
            return Err(problem
                .with_help("for classes, name those with `built-from` in agoracle.toml")
                .into());
        }
        let root = kinds::root(&Model::declared_by(&self.declarations()?), &self.settings)?;
        let sources =
            jastadd::Sources { aspects, java, flags: &self.flags.words, root: &root.name };
        jastadd::translate(&sources, request)
    }
}

/// An input with the kinds numbered as in a translation. Source text takes the built project.
pub fn read_tree(
    translation: &Translation,
    project: Option<&Project>,
    path: &Path,
) -> Result<Tree, Diagnostics> {
    let shape = &translation.shape;
    if let Some(project) = project {
        return Ok(as_in(shape, project.shape(), &project.read_input(path)?.tree));
    }
    let source = files::text(path)?;
    match Format::of(path) {
        Format::Source if !agoracle_syntax::read::is_standard_input(path) => {
            Err(plain("source text is parsed by the built project; give a .term or .json tree"))
        }
        _ if source.text.trim_start().starts_with('{') => data::parse_json_tree(shape, &source),
        _ => data::parse_term(shape, &source),
    }
}

fn as_in(shape: &Shape, own: &Shape, tree: &Tree) -> Tree {
    renumbered(
        tree,
        &own.kinds.iter().map(|kind| shape.kind_named(&kind.name).unwrap_or(0)).collect_vec(),
    )
}
