//! The trees that a project is tried on: what its parser could have built, and the user's samples.

use super::files::below;
use super::parser::{Made, Parser};
use super::probe::{Fields, Probe};
use super::{Project, kinds, plain, tokens};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::data::{self, Format};
use agoracle_syntax::{Arity, Diagnostic, Diagnostics, Element, KindId, Shape, Slot, Source, Tree};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, Mutex};

pub struct Inputs {
    /// Its kinds are numbered as the model's are.
    pub space: Space,
    pub skipped: BTreeMap<KindId, String>,
    /// The children that the parser's actions allow less of than the `.ast` does, as `Kind.Child`.
    pub narrowed: Vec<String>,
    pub has_parser: bool,
    pub samples: Vec<Input>,
    /// The samples that are not used, and why.
    pub refused: Vec<(String, String)>,
    pub crossable: Mutex<Crossable>,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub tree: Tree,
    /// If there is one, it is parsed for each fresh tree, so that nodes have their positions.
    pub source: Option<String>,
    /// What to change in place of `tree`, where that has bare nodes: ones with no components, which
    /// keep what the parser told them in plain fields until they are rewritten.
    pub settled: Option<Tree>,
}

/// The numbers of the listed trees that can be crossed, as far as they are known.
#[derive(Default)]
pub struct Crossable {
    pub numbers: Vec<u128>,
    pub next: u128,
}

impl Input {
    pub fn of_tree(tree: Tree) -> Input {
        Input { tree, source: None, settled: None }
    }

    /// The tree that changed inputs are made from.
    pub fn editable(&self) -> &Tree {
        self.settled.as_ref().unwrap_or(&self.tree)
    }

    pub fn fields(&self) -> Fields {
        self.source.as_deref().map_or_else(|| Fields::of_tree(&self.tree), Fields::of_source)
    }
}

impl Inputs {
    pub fn of(project: &Project) -> Result<Inputs, Diagnostics> {
        let Project { model, settings, files, .. } = project;
        let paths = settings.paths(&settings.samples)?;
        let (mut samples, mut refused) = (Vec::new(), Vec::new());
        for path in paths.iter().flat_map(|path| below(path, usize::MAX)) {
            match project.read_input(&path) {
                Ok(sample) => {
                    samples.push((path.display().to_string(), project.with_settled(sample)))
                }
                Err(why) => refused.push((path.display().to_string(), why.0[0].message.clone())),
            }
        }
        let (code, parser) = (files.code(), Parser::read(&files.parsers));
        let builds_root = model
            .shape
            .start
            .kinds
            .iter()
            .any(|&root| parser.constructed.contains(&model.class(root).name));
        let parser = Some(&parser).filter(|_| builds_root);
        let seen: BTreeSet<KindId> = samples
            .iter()
            .flat_map(|(_, one)| one.editable().nodes().map(|node| one.editable().kind(node)))
            .collect();
        let skipped = kinds::skipped(model, settings, parser, &seen, &code)?;
        let pools = tokens::pools(
            model,
            settings,
            parser,
            &code,
            &samples.iter().map(|(_, one)| one.editable()).collect_vec(),
        )?;

        let mut shape = model.shape.clone();
        shape.start.kinds.retain(|kind| !skipped.contains_key(kind));
        for (kind, id) in shape.kinds.iter_mut().zip(0..) {
            for (index, field) in kind.fields.iter_mut().enumerate() {
                match &mut field.element {
                    Element::Child(sort) => sort.kinds.retain(|kind| !skipped.contains_key(kind)),
                    name @ Element::Name if pools.contains_key(&(id, index)) => {
                        *name = Element::Str
                    }
                    _ => {}
                }
            }
        }
        samples.retain(|(name, sample)| {
            let misfit = shape.input_misfit(sample.editable());
            refused.extend(misfit.iter().map(|(_, why)| (name.clone(), why.clone())));
            misfit.is_none()
        });
        if let (Some(word), Some((name, why)), []) =
            (settings.samples.first(), refused.first(), &samples[..])
        {
            return Err(settings
                .problem(word, format!("no sample can be used; {name}: {why}"))
                .into());
        }
        let samples = samples.into_iter().map(|(_, sample)| sample).collect_vec();
        // A kept kind or a sample outside it shows that the parser was not wholly understood.
        let narrower =
            parser.filter(|_| settings.keep.is_empty()).map(|parser| narrowed(&shape, parser));
        let narrower = narrower.filter(|(shape, _)| {
            samples.iter().all(|one| shape.input_misfit(one.editable()).is_none())
        });
        let (shape, narrowed) = narrower.unwrap_or((shape, Vec::new()));
        let space = Space::new(&shape, tokens::scalars(settings, &code).with_tokens(pools));
        Ok(Inputs {
            space,
            skipped,
            narrowed,
            has_parser: parser.is_some(),
            samples,
            refused,
            crossable: Mutex::default(),
        })
    }
}

/// The shape with only those children that the parser passes, and the fields that changed.
fn narrowed(shape: &Shape, parser: &Parser) -> (Shape, Vec<String>) {
    let (mut narrower, mut changed) = (shape.clone(), Vec::new());
    for kind in &mut narrower.kinds {
        for (index, field) in kind.fields.iter_mut().enumerate() {
            let before = field.clone();
            let (Element::Child(sort), Some(flow)) =
                (&mut field.element, parser.passes(&kind.name, index, &field.name))
            else {
                continue;
            };
            let is_passed =
                |kind: &KindId| flow.contains(&Made::Kind(shape.kind(*kind).name.to_string()));
            sort.kinds.retain(is_passed);
            field.arity = match field.arity {
                Arity::Many if !flow.contains(&Made::Empty) => Arity::AtLeastOne,
                arity => arity,
            };
            if sort.kinds.is_empty() && !flow.contains(&Made::Empty) {
                *field = before;
            } else if *field != before {
                changed.push(format!("{}.{}", kind.name, field.name));
            }
        }
    }
    (narrower, changed)
}

impl Project {
    /// A `.term` or `.json` tree, or source text for the helper to parse.
    pub(super) fn read_input(&self, path: &Path) -> Result<Input, Diagnostics> {
        let source = super::files::text(path)?;
        let is_piped = agoracle_syntax::read::is_standard_input(path) && !self.helps("parse");
        let format = match Format::of(path) {
            _ if is_piped && source.text.trim_start().starts_with('{') => Format::Json,
            _ if is_piped => Format::Term,
            format => format,
        };
        self.parse_input(&source, format)
    }

    pub(super) fn parse_input(
        &self,
        source: &Arc<Source>,
        format: Format,
    ) -> Result<Input, Diagnostics> {
        let tree = match format {
            Format::Term => data::parse_term(self.shape(), source)?,
            Format::Json => data::parse_json_tree(self.shape(), source)?,
            Format::Source if !self.helps("parse") => {
                let problem = Diagnostic::plain(format!("there is no parser for {}", source.name));
                let help =
                    "give a .term or .json tree, or name a `helper` that parses in agoracle.toml";
                return Err(problem.with_help(help).into());
            }
            Format::Source => {
                let mut probe = self.launcher.probe(self.bounds().times(10));
                let parsed = self.parsed(&mut probe, source.text.clone()).map_err(plain)?;
                return parsed.map_err(|why| plain(format!("cannot parse {}: {why}", source.name)));
            }
        };
        match self.unfit_token(&tree) {
            Some(why) => Err(plain(format!("{}: {why}", source.name))),
            None => Ok(Input::of_tree(tree)),
        }
    }

    /// What keeps the constructors from building a tree of the right shape.
    pub(super) fn unfit_token(&self, tree: &Tree) -> Option<String> {
        tree.nodes().find_map(|node| {
            let class = self.model.class(tree.kind(node));
            class.components.iter().zip(tree.slots(node)).find_map(|(token, slot)| {
                let Slot::Value(value) = slot else { return None };
                let fits = token.scalar().is_some() && tokens::fits(token, value);
                let shown = || data::Scope::of_tree(self.shape(), tree).value_text(value);
                (!fits).then(|| {
                    format!(
                        "{}.{} is a {}, and cannot be {}",
                        class.name,
                        token.name,
                        token.class,
                        shown()
                    )
                })
            })
        })
    }

    fn parsed(&self, probe: &mut Probe, source: String) -> Result<Result<Input, String>, String> {
        Ok(match probe.read(&source)? {
            Ok(term) => data::parse_term(self.shape(), &Source::new("its tree", term))
                .map(|tree| Input { tree, source: Some(source), settled: None })
                .map_err(|problem| format!("in its tree, {}", problem.0[0].message)),
            Err(failure) => Err(self.answer_text(None, &failure)),
        })
    }

    fn has_bare_nodes(&self, tree: &Tree) -> bool {
        self.model.classes.rewrites && tree.nodes().any(|node| tree.slots(node).is_empty())
    }

    pub(super) fn with_settled(&self, input: Input) -> Input {
        let settle = |source: &String| {
            let term = self.launcher.probe(self.bounds()).settle(source).ok()?.ok()?;
            let tree = data::parse_term(self.shape(), &Source::new("its tree", term)).ok()?;
            self.unfit_token(&tree).is_none().then_some(tree)
        };
        let source = input.source.as_ref().filter(|_| self.has_bare_nodes(&input.tree));
        Input { settled: source.and_then(settle), ..input }
    }

    /// With a parser and a printer, only what comes back through them counts as an input. The
    /// inner error says why a tree does not.
    pub(super) fn as_parsed(&self, tree: Tree) -> Result<Result<Input, String>, String> {
        if !self.helps("print") || !self.helps("parse") {
            return Ok(Ok(Input::of_tree(tree)));
        }
        let mut probe = self.launcher.probe(self.bounds());
        let parsed = match probe.print(&tree)? {
            Ok(source) => self.parsed(&mut probe, source)?,
            Err(failure) => Err(format!("{} in the printer", self.answer_text(None, &failure))),
        };
        let is_skipped =
            |kind| self.inputs().skipped.get(&kind).is_some_and(|why| why == kinds::BY_SETTINGS);
        Ok(parsed.and_then(|input| {
            match input.tree.nodes().any(|node| is_skipped(input.tree.kind(node))) {
                true => Err("a kind that is skipped".into()),
                false => {
                    Ok(Input { settled: self.has_bare_nodes(&input.tree).then_some(tree), ..input })
                }
            }
        }))
    }

    /// The input as source text, if there is a printer.
    pub(super) fn source_of(&self, input: &Input) -> Option<String> {
        let print = || self.launcher.probe(self.bounds()).print(&input.tree).ok()?.ok();
        input.source.clone().or_else(|| self.helps("print").then(print).flatten())
    }
}
