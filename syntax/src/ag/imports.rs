//! Putting the declarations of imported files in place of the imports.

use super::ast::{Decl, DeclKind, File, Module};
use crate::{Diagnostic, Diagnostics, read};
use itertools::Itertools;
use std::collections::{BTreeSet, HashMap};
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
    /// For each that is done, its number and those of all that it imports.
    seen: HashMap<PathBuf, BTreeSet<usize>>,
    count: usize,
}

impl Files {
    /// Gives the numbers of the file and of all that it imports.
    fn include(&mut self, module: Module, path: &Path) -> Result<BTreeSet<usize>, Diagnostics> {
        self.open.push(path.to_path_buf());
        let (mut imports, mut own) = (BTreeSet::new(), Vec::new());
        for decl in module.decls {
            if let DeclKind::Import(name) = &decl.kind {
                let folder = path.parent().unwrap_or(Path::new(""));
                imports.extend(self.import(&folder.join(&**name), &decl)?);
                continue;
            }
            own.extend(matches!(decl.kind, DeclKind::Refine(_)).then_some(self.decls.len()));
            self.decls.push(decl);
        }
        self.open.pop();
        self.count += 1;
        self.rank(&own, File { number: self.count, imports: imports.clone().into() });
        imports.insert(self.count);
        Ok(imports)
    }

    /// Puts a file's refinements above those that it imports.
    fn rank(&mut self, own: &[usize], file: File) {
        let mut highest = HashMap::new();
        for decl in self.decls.iter().filter(|_| !own.is_empty()) {
            if let DeclKind::Refine(earlier) = &decl.kind
                && file.imports.contains(&earlier.file.number)
            {
                let rank = highest.entry(earlier.change.target()).or_insert(0);
                *rank = earlier.rank.max(*rank);
            }
        }
        for &at in own {
            if let DeclKind::Refine(refinement) = &mut self.decls[at].kind {
                let below = highest.get(&refinement.change.target()).unwrap_or(&0);
                refinement.rank = refinement.rank.saturating_add(*below);
                refinement.file = file.clone();
            }
        }
    }

    fn import(&mut self, path: &Path, import: &Decl) -> Result<BTreeSet<usize>, Diagnostics> {
        let identity = path.canonicalize().map_err(|error| {
            Diagnostic::new(&import.span, format!("cannot read {}: {error}", path.display()))
        })?;
        let is_same = |other: &PathBuf| other.canonicalize().is_ok_and(|other| other == identity);
        if let Some(first) = self.open.iter().position(is_same) {
            let chain = self.open[first..].iter().map(|file| file.display()).format(" imports ");
            let message = format!("import cycle: {chain} imports {}", path.display());
            return Err(Diagnostic::new(&import.span, message).into());
        }
        if let Some(files) = self.seen.get(&identity) {
            return Ok(files.clone());
        }
        let source = read::read(path).map_err(|mut errors| {
            let placeless = errors.0.iter_mut().filter(|error| error.span.source().is_none());
            placeless.for_each(|error| error.span = import.span.clone());
            errors
        })?;
        let files = self.include(super::parser::parse(&source)?, path)?;
        self.seen.insert(identity, files.clone());
        Ok(files)
    }
}
