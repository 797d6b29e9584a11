//! The builds of a project: its own, and those with all and with nothing cached.

use super::compile::{self, Compiler};
use super::files::{self, Files, matches};
use super::flags::Flags;
use super::plain;
use super::probe::Build;
use super::settings::{self, Settings};
use crate::jvm;
use agoracle_syntax::{Diagnostic, Diagnostics};
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// What the JVM is to load.
pub struct Built {
    pub class_paths: [Vec<PathBuf>; 3],
    pub generated: Option<PathBuf>,
    pub unbuilt: Vec<(Build, String)>,
    pub helper: Option<String>,
}

impl Compiler<'_> {
    pub fn project(
        &self,
        settings: &Settings,
        files: &Files,
        flags: &Flags,
        compares_caching: bool,
    ) -> Result<Built, Diagnostics> {
        let mut libraries = files.class_path.clone();
        if files.are_built && flags.has("beaver") {
            libraries.push(compile::beaver(files).map_err(plain)?);
        } else if !files.are_built {
            libraries.extend(compile::own_beaver(files));
        }
        let mut built = Built {
            class_paths: [libraries.clone(), Vec::new(), Vec::new()],
            generated: None,
            unbuilt: Vec::new(),
            helper: settings.helper.as_ref().map(|word| word.get_ref().clone()),
        };
        if files.are_built {
            let jastadd = match &files.jastadd {
                Some(own) => own.clone(),
                None => jvm::jastadd_jar().map_err(plain)?,
            };
            let build = |flags: &Flags| self.aspects(files, &jastadd, flags, &libraries);
            let with_libraries =
                |folder: &Path| [&[folder.join("classes")], &libraries[..]].concat();
            let own = build(flags).map_err(|error| {
                let used = Some(flags.words.join(" ")).filter(|words| !words.is_empty());
                let help = format!(
                    "JastAdd was given {}; `flags`, `sources`, `classpath` and `jastadd` in {} \
                     change how the project is built",
                    used.as_deref().unwrap_or("no flags"),
                    settings::FILE_NAME
                );
                Diagnostic::plain(format!("the project does not build: {error}")).with_help(help)
            })?;
            built.class_paths[0] = with_libraries(&own);
            built.generated = Some(own.join("gen"));
            // Without --safeLazy, JastAdd does not promise that caching within a cycle is sound.
            let others = [
                (Build::Cached, flags.with(&["--cache=all", "--safeLazy"])),
                (Build::Uncached, flags.with(&["--cache=none"])),
            ];
            let wanted = others.iter().filter(|_| compares_caching);
            let made = std::thread::scope(|scope| {
                let threads = wanted.map(|(which, flags)| (*which, scope.spawn(|| build(flags))));
                let joined =
                    threads.collect_vec().into_iter().map(|(which, one)| (which, one.join()));
                joined.collect_vec()
            });
            for (which, result) in made {
                match result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                    Ok(folder) => built.class_paths[which as usize] = with_libraries(&folder),
                    Err(error) => built.unbuilt.push((which, error)),
                }
            }
        }
        if let Some(word) =
            settings.helper.as_ref().filter(|word| word.get_ref().ends_with(".java"))
        {
            let path = settings.paths([word])?.remove(0);
            let source = files::text(&path)?;
            let classes =
                self.java("helpers", &[(&source.name, &source.text)], &built.class_paths[0]);
            let classes =
                classes.map_err(|error| plain(format!("the helper does not compile: {error}")))?;
            let used = built.class_paths.iter_mut().filter(|one| !one.is_empty());
            used.for_each(|class_path| class_path.push(classes.clone()));
            let package = matches(r"(?m)^\s*package\s+([\w.]+)\s*;", &source.text);
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            built.helper = Some(package.into_iter().take(1).chain([&*name]).join("."));
        }
        Ok(built)
    }
}
