//! A JastAdd project as its authors wrote it: compiled, and asked questions through a JVM.
//!
//! The way is: [`settings`] and [`files`], then [`compile`], then the [`model`] that the
//! [`probe`] reads from the classes, then the [`inputs`] to try. [`laws`] judges one tree, and
//! [`Cases`] and [`Sides`] hand the project to the searches that serve every notation.

mod answer;
mod asking;
mod blame;
mod builds;
mod cases;
mod causes;
mod checked;
mod compile;
mod equations;
mod eval;
mod fault;
mod files;
mod flags;
mod generate;
mod inputs;
mod judge;
mod junit;
mod kinds;
mod known;
mod laws;
mod model;
mod parser;
mod probe;
mod properties;
mod questions;
mod settings;
mod shapes;
mod side;
mod sides;
mod summary;
mod tokens;
mod translated;

pub use asking::Asked;
pub use cases::{Cases, NOTATION, project_of};
pub use checked::Checked;
pub use eval::Evaluated;
pub use known::KnownFindings;
pub use properties::Implementing;
pub use side::Side;
pub use sides::Sides;
pub use summary::Summary;
pub use translated::{Sources, read_tree};

use crate::jvm::Jdk;
use agoracle_syntax::read::extension;
use agoracle_syntax::{Diagnostic, Diagnostics, Shape};
use compile::Compiler;
use files::Files;
use flags::Flags;
use inputs::Inputs;
use itertools::Itertools;
use model::Model;
use probe::{Bounds, Build, Fields, Launcher};
use settings::Settings;
use std::path::{Path, PathBuf};
use std::sync::{Once, OnceLock};
use std::time::Duration;

/// A compiler with more kinds than this loads libraries, and its first answers are slow.
const MANY_KINDS: usize = 100;

pub struct Project {
    /// As the user named it.
    pub path: PathBuf,
    settings: Settings,
    files: Files,
    flags: Flags,
    /// The Java that JastAdd wrote for us.
    generated: Option<PathBuf>,
    launcher: Launcher,
    /// The builds other than the project's own that could not be made, and why.
    unbuilt: Vec<(Build, String)>,
    /// The class of the user's helper.
    helper: Option<String>,
    model: Model,
    /// Set once the JVM can be asked to parse the samples.
    inputs: OnceLock<Inputs>,
    patience: Duration,
    calls: OnceLock<causes::Calls>,
}

pub struct Options<'a> {
    /// Methods to ask for, which need not be attributes.
    pub methods: Vec<String>,
    /// Whether to build with all and with nothing cached too.
    pub compares_caching: bool,
    /// Called before a build, which takes a while.
    pub announce: &'a (dyn Fn() + Sync),
}

/// Whether a path names a project rather than a grammar.
pub fn is_project(path: &Path) -> bool {
    path.is_dir() || ["jar", "toml"].contains(&&*extension(path))
}

fn plain(message: impl Into<String>) -> Diagnostics {
    Diagnostic::plain(message).into()
}

impl Project {
    pub fn open(path: &Path, options: &Options) -> Result<Project, Diagnostics> {
        let sources = Sources::find(path)?;
        let declared = sources.declarations();
        let Sources { settings, files, flags } = sources;
        let timeout = settings.timeout()?;
        let jdk = Jdk::find().map_err(plain)?;
        let once = Once::new();
        let compiler = Compiler { jdk: &jdk, announce: &|| once.call_once(options.announce) };
        let built = compiler.project(&settings, &files, &flags, options.compares_caching)?;

        let named = settings.entry.iter().flatten().map(|word| word.get_ref());
        let methods = named.chain(&options.methods).map(|call| questions::name_in(call));

        let mut hints = Fields::default();
        let prefix = settings.package.as_ref().map(|package| format!("{}.", package.get_ref()));
        hints.texts(prefix.as_slice()).text(built.helper.as_deref().unwrap_or_default());
        hints.texts(&methods.collect_vec()).texts(&files.grafts());
        hints.number(declared.iter().flatten().count());
        for kind in declared.iter().flatten() {
            let given = kind.components.iter().filter(|one| !one.is_built);
            let parts = given.flat_map(|one| [one.name.clone(), format!("{:?}", one.form)]);
            hints.text(&kind.name).texts(&parts.collect_vec());
        }
        let launcher = Launcher {
            java: jdk.java(),
            flags: settings.java_flags.clone(),
            probe: compiler.probe().map_err(plain)?,
            hints,
            class_paths: built.class_paths,
            idle: Default::default(),
        };
        let mut model = Model::parse(&launcher.describe().map_err(plain)?).map_err(plain)?;
        let kinds = &model.classes.kinds;
        if kinds.iter().any(|kind| kind.problem.is_some())
            && kinds.iter().all(|kind| kind.components.is_empty())
        {
            declared?;
            let problem = "these classes are from a JastAdd too old to record their components";
            let help = "say where the .ast files are, with `built-from` in agoracle.toml";
            return Err(Diagnostic::plain(problem).with_help(help).into());
        }
        model.shape.start = kinds::root(&model, &settings)?;
        let usual = Duration::from_secs(if model.shape.kinds.len() > MANY_KINDS { 5 } else { 1 });
        let project = Project {
            path: path.into(),
            settings,
            files,
            flags,
            generated: built.generated,
            launcher,
            unbuilt: built.unbuilt,
            helper: built.helper,
            model,
            inputs: OnceLock::new(),
            patience: timeout.unwrap_or(usual),
            calls: OnceLock::new(),
        };
        let words = project.settings.entry.iter().flatten().chain(&project.settings.ignore);
        for word in words {
            let unknown = |error: Diagnostic| Diagnostic {
                span: project.settings.problem(word, "").span,
                ..error
            };
            project.attributes_named(word.get_ref()).map_err(unknown)?;
        }
        let inputs = Inputs::of(&project)?;
        project.inputs.get_or_init(|| inputs);
        Ok(project)
    }

    /// The file of known findings that the settings name. It need not exist yet.
    pub fn known_findings(&self) -> Option<PathBuf> {
        self.settings.known_findings.as_ref().map(|word| self.settings.folder.join(word.get_ref()))
    }

    /// Every tree that the classes allow.
    pub fn shape(&self) -> &Shape {
        &self.model.shape
    }

    fn inputs(&self) -> &Inputs {
        self.inputs.get().expect("the project is open")
    }

    fn is_large(&self) -> bool {
        self.shape().kinds.len() > MANY_KINDS
    }

    fn has_build(&self, build: Build) -> bool {
        !self.launcher.class_paths[build as usize].is_empty()
    }

    fn helps(&self, method: &str) -> bool {
        self.model.classes.helps.contains(method)
    }

    fn bounds(&self) -> Bounds {
        Bounds { patience: self.patience, detail: 24 }
    }

    /// Changes with whatever decides the cases and their answers, wherever the project lies.
    pub fn fingerprint(&self) -> String {
        let classes = compile::content_key(&self.files.class_path).unwrap_or_default();
        let texts =
            [&self.files.aspects, &self.files.java, &self.files.parsers].into_iter().flatten();
        let texts = texts.chain(&self.settings.source).map(|one| &one.text);
        let samples = self.inputs().samples.iter().map(|one| format!("{:?}", one.tree)).join("");
        crate::cache::key(texts.chain(&self.flags.words).chain([&classes, &samples]))[..16].into()
    }
}
