//! Putting the declarations of imported files in place of the imports.

use super::ast::{Decl, DeclKind, Module};
use crate::{Diagnostic, Diagnostics, read};
use itertools::Itertools;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// `path` is the file that the module came from. A file that is imported twice counts once.
pub fn resolve_imports(module: Module, path: &Path) -> Result<Module, Diagnostics> {
    let mut files = Files::default();
    files.include(module, path)?;
    Ok(Module { decls: files.decls })
}

#[derive(Default)]
struct Files {
    decls: Vec<Decl>,
    /// The files whose imports are being followed, outermost first.
    open: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
}

impl Files {
    fn include(&mut self, module: Module, path: &Path) -> Result<(), Diagnostics> {
        self.open.push(path.to_path_buf());
        for decl in module.decls {
            match &decl.kind {
                DeclKind::Import(name) => {
                    self.import(&path.parent().unwrap_or(Path::new("")).join(&**name), &decl)?
                }
                _ => self.decls.push(decl),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn import(&mut self, path: &Path, import: &Decl) -> Result<(), Diagnostics> {
        let identity = path.canonicalize().map_err(|error| {
            Diagnostic::new(&import.span, format!("cannot read {}: {error}", path.display()))
        })?;
        let is_same = |other: &PathBuf| other.canonicalize().is_ok_and(|other| other == identity);
        if let Some(first) = self.open.iter().position(is_same) {
            let chain = self.open[first..].iter().map(|file| file.display()).format(" imports ");
            let message = format!("import cycle: {chain} imports {}", path.display());
            return Err(Diagnostic::new(&import.span, message).into());
        }
        if !self.seen.insert(identity) {
            return Ok(());
        }
        let source = read::read(path).map_err(|mut errors| {
            let placeless = errors.0.iter_mut().filter(|error| error.span.source().is_none());
            placeless.for_each(|error| error.span = import.span.clone());
            errors
        })?;
        self.include(super::parse(&source)?, path)
    }
}
