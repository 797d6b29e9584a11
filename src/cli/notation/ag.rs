//! `.ag`, and the classical grammars among those.

use super::{Fuzzed, Notation, Translated, input, input_with_places, named_node};
use crate::cli::args::{
    CheckArgs, EvalArgs, Graphs, QuestionArgs, TraceArgs, TranslateArgs, choose,
};
use crate::cli::engines::Chosen;
use crate::cli::output::{self, Done, Exit, note, say, usage};
use crate::cli::{html, print, properties};
use agoracle_equivalence::OnTrial;
use agoracle_fuzz::ag::{Deny, Given};
use agoracle_fuzz::campaign::Campaign;
use agoracle_oracle::classical::{self, Knuth, Plans, Schemes, need_a_tree};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Failure, Reference};
use agoracle_semantics::saiga::{Caching, Setting};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::classical::{Classical, Productions};
use agoracle_syntax::data::{self, Places, Scope};
use agoracle_syntax::{
    Action, Case, Diagnostic, Diagnostics, Limits, NodeRef, Outcome, Question, Source, Span, Tree,
    assignment, read, with_trees,
};
use agoracle_translate::assignment::from_grammar;
use agoracle_translate::classical::iag;
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The usual budget would keep the oracle busy for a minute.
const ORACLE_STEPS: u64 = 20_000_000;
/// About 100,000 lines.
const TRACE_STEPS: u64 = 1_000_000;

pub struct Ag;

#[derive(Clone, Copy)]
enum By {
    Fast,
    Oracle,
    Classical(fn(Arc<Classical>, u64, Limits) -> Started),
}

type Started = Result<Box<dyn Engine>, Diagnostic>;

const ENGINES: [(&str, By); 5] = [
    ("fast", By::Fast),
    ("oracle", By::Oracle),
    (
        "knuth",
        By::Classical(|classical, seed, limits| Ok(Box::new(Knuth { classical, seed, limits }))),
    ),
    ("treewalk", By::Classical(|it, _, limits| Ok(Box::new(Plans::new(&it, limits)?)))),
    ("schemes", By::Classical(|it, _, limits| Ok(Box::new(Schemes::new(&it, limits)?)))),
];

#[derive(Clone, Copy)]
enum Form {
    Grammar(fn(&Arc<Classical>, Limits) -> Result<String, Diagnostics>),
    Input(fn(&Grammar, &Tree) -> Option<String>),
}

const FORMS: [(&str, Form); 7] = [
    ("iag", Form::Grammar(|it, _| Ok(iag::translate(it, false)?.text))),
    ("plans", Form::Grammar(|it, limits| Ok(classical::plan_listing(it, limits)?))),
    ("schemes", Form::Grammar(|it, limits| Ok(Schemes::new(it, limits)?.text()))),
    ("aas", Form::Grammar(|it, _| relations(it))),
    ("term", Form::Input(|grammar, tree| Some(data::term(&grammar.shape, tree)))),
    ("json", Form::Input(|grammar, tree| Some(data::json_tree(&grammar.shape, tree)))),
    ("source", Form::Input(|it, tree| Some(it.concrete.print(&it.shape, tree)?.text))),
];

impl Notation for Ag {
    fn extensions(&self) -> &'static [&'static str] {
        &["ag"]
    }

    fn flags(&self) -> &'static [&'static str] {
        &[
            "script",
            "why",
            "steps",
            "cache",
            "functions",
            "html",
            "dot",
            "inputs",
            "property",
            "project",
            "assume",
        ]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let by = choose("engine", &args.engine, &ENGINES)?;
        let (grammar, tree, places, checked) = load(&args.question)?;
        output::guard(&args.html, None)?;
        let script = match &args.script {
            Some(path) => {
                let source = read::read(path)?;
                data::parse_script(&grammar, &tree, &Span::new(&source, 0..source.text.len()))?
            }
            None => questions(&args.question, &grammar, &tree, places.as_ref())?
                .map(Action::Ask)
                .collect(),
        };
        let case = Case { grammar, tree, script };
        let mut exit = checked;
        if case.questions().next().is_none() {
            note!("note: there was nothing to answer");
            exit = Exit::Unknown;
        }
        let is_oracle = matches!(by, By::Oracle);
        let steps = if args.why || is_oracle { ORACLE_STEPS } else { Limits::default().steps };
        let limits = args.question.limits.over(Limits { steps, ..Limits::default() });

        // An edit outdates the text. A program is answered with positions if it asks by one.
        let is_by_position = args.question.at.as_deref().and_then(Places::position).is_some();
        let shown = places.as_ref().filter(|_| !case.has_edits() && (!json || is_by_position));
        if args.why {
            if let By::Classical(_) = by {
                note!("note: --why shows demands, so it does not use `{}`", args.engine);
            }
            return Ok(exit.and(print::why::answers(&case, shown, limits, !is_oracle, json)));
        }
        let (mut asked, mut for_the_page) = (with_trees(&case), Vec::new());
        let report = |outcome: Outcome| {
            exit = exit.and(Exit::of_outcomes([&outcome]));
            let is_printed = !output::is_closed() && (json || args.html.is_none());
            if let Some((question, tree)) = asked.next().filter(|_| is_printed) {
                let scope = Scope::new(&case.grammar, &tree).with_places(shown);
                print::answer(scope, question, &outcome, json);
            }
            if args.html.is_some() && for_the_page.len() < html::MOST_ANSWERS {
                for_the_page.push(outcome);
            }
        };
        match by {
            By::Fast => Fast::new(limits).answer_each(&case, report),
            By::Oracle => {
                outcomes(&mut Reference::new(limits), &case)?.into_iter().for_each(report)
            }
            By::Classical(start) => {
                let mut engine = start(Classical::of(&case.grammar)?.into(), args.seed, limits)?;
                outcomes(&mut *engine, &case)?.into_iter().for_each(report)
            }
        }
        if let Some((path, input)) = args.html.as_ref().zip(args.question.input.as_ref()) {
            let title = format!("{} by {}", input.display(), args.question.grammar.display());
            html::explore(path, &title, &case, places.as_ref(), &for_the_page, limits)?;
        }
        Ok(exit)
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        let grammar = Arc::new(ag::load(&args.grammar)?);
        if !args.inputs.is_empty() {
            let limits = args.limits.over(Limits::default());
            let loaded = properties::load(&grammar, &args.grammar, &args.properties, limits)?;
            return loaded.check(&grammar, &args.inputs, json);
        } else if args.properties.is_given() {
            return Err(usage("name the inputs to check after the grammar, or search with `fuzz`"));
        }
        need_a_tree(&grammar)?;
        let Some(graphs) = args.dot else {
            let [exact, each] = [Limits::default(), Limits::SEARCH].map(|it| args.limits.over(it));
            let checked = agoracle_fuzz::classical::check(&grammar, exact.steps, each);
            let exit = print::classes::report(&grammar, checked, json);
            if ag::declared_properties(&grammar.module).next().is_some() && !json {
                note!(
                    "note: properties are checked by `fuzz`, or here on inputs after the grammar"
                );
            }
            return Ok(exit);
        };
        let productions = Productions::of(&Classical::of(&grammar)?);
        let dot = match graphs {
            Graphs::Dependencies => classical::dependency_graphs(&productions),
            Graphs::Io => classical::io_graphs(&productions),
        };
        match json {
            true => say!("{}", serde_json::json!({ "dot": dot })),
            false => say!("{}", dot.trim_end()),
        }
        Ok(Exit::Holds)
    }

    fn trace(&self, args: &TraceArgs, json: bool) -> Done {
        let (grammar, tree, places, checked) = load(&args.question)?;
        output::guard(&args.html, None)?;
        if args.question.attr.is_none() && grammar.declared_attributes().count() != 1 {
            return Err(usage("`trace` follows one question: name its attribute with --attr"));
        }
        let question = questions(&args.question, &grammar, &tree, places.as_ref())?.next();
        let question = question.ok_or_else(|| usage("no arm applies at any node of this input"))?;
        let limits = args.question.limits.over(Limits { steps: TRACE_STEPS, ..Limits::default() });
        let caching = caching(&grammar, args.cache.as_deref())?;
        let mut setting = Setting::new(&grammar, limits).with_caching(caching);
        if args.functions {
            setting = setting.with_functions();
            if setting.functions.is_empty() {
                return Err(usage(
                    "--functions needs an attribute with parameters that is not circular or grafted",
                ));
            }
            print::steps::lost_caching(&setting, &tree, &question, json);
        }
        let (tree, page) = (Arc::new(tree), args.html.as_deref());
        let traced = match json || args.steps || page.is_some() {
            true => print::steps::trace(
                setting,
                tree,
                places.as_ref(),
                &question,
                page,
                args.steps,
                json,
            ),
            false => Ok(print::steps::demands(setting, tree, places.as_ref(), &question)),
        };
        Ok(traced?.and(checked))
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        let form = choose("form", &args.to, &FORMS)?;
        let grammar = Arc::new(ag::load(&args.grammar)?);
        Ok(Ok(match form {
            Form::Grammar(write) => {
                args.refuse_input()?;
                need_a_tree(&grammar)?;
                write(&Classical::of(&grammar)?.into(), args.limits.over(Limits::default()))?
            }
            Form::Input(write) => write(&grammar, &input(&grammar, args.input.as_deref())?)
                .ok_or_else(|| usage("the grammar's templates cannot spell this tree"))?,
        }))
    }

    fn format(&self, source: &Arc<Source>) -> Result<String, Diagnostics> {
        ag::print::format(source)
    }

    fn cases(&self, asked: &Fuzzed) -> Result<Box<dyn Campaign>, Diagnostics> {
        Ag::cases_of(ag::load(asked.path)?.into(), asked)
    }
}

impl Ag {
    pub fn cases_of(
        grammar: Arc<Grammar>,
        asked: &Fuzzed,
    ) -> Result<Box<dyn Campaign>, Diagnostics> {
        let Chosen { judge, features, attributes } =
            asked.engine.start(asked.limits.over(Limits::SEARCH))?;
        let calls = attributes.filter(|_| asked.attr.is_empty()).unwrap_or(asked.attr.into());
        let name = asked.path.file_name().unwrap_or_default().to_string_lossy();
        let given = Given::new(grammar, &calls, asked.deny, judge)?.within(&features).named(&name);
        if asked.attr.is_empty() && asked.deny == Deny::default() && asked.assume.is_none() {
            return Ok(Box::new(given));
        }
        Ok(Box::new(OnTrial::new(given, asked.assume)?))
    }
}

/// For a project it is the translation, and the status is that of its check.
fn load(args: &QuestionArgs) -> Result<(Arc<Grammar>, Tree, Option<Places>, Exit), Diagnostics> {
    if agoracle_conformance::project::is_project(&args.grammar) {
        let (grammar, tree, checked) = super::jastadd::load(args)?;
        return Ok((grammar, tree, None, checked));
    }
    let grammar = ag::load(&args.grammar)?;
    let (tree, places) = input_with_places(&grammar, args.input.as_deref())?;
    Ok((grammar.into(), tree, places, Exit::Holds))
}

/// Without `--attr`, every attribute that has no parameters. Without `--at`, every node where an
/// arm applies.
fn questions(
    args: &QuestionArgs,
    grammar: &Grammar,
    tree: &Tree,
    in_the_text: Option<&Places>,
) -> Result<impl Iterator<Item = Question>, Diagnostics> {
    let calls = match &args.attr {
        Some(call) => vec![data::parse_call(grammar, tree, call)?],
        None => {
            let plain = grammar.declared_attributes().filter(|(_, one)| one.params.is_empty());
            plain.map(|(attr, _)| (attr, Vec::new())).collect()
        }
    };
    let defined = LazyCell::new(|| {
        BTreeSet::from_iter(calls.iter().flat_map(|(attr, _)| grammar.nodes_defining(*attr, tree)))
    });
    let node =
        |at| named_node(at, Scope::new(grammar, tree), in_the_text, |it| defined.contains(&it));
    let at = args.at.as_deref().map(node).transpose()?;
    drop(defined);
    if matches!(at, Some(NodeRef::Grafted(_))) {
        return Err(usage(
            "a question cannot be asked at a grafted node; ask an attribute that reads it",
        ));
    }
    let mut places = Vec::new();
    for (call, (attr, _)) in calls.iter().enumerate() {
        let defining = || grammar.nodes_defining(*attr, tree).into_iter().map(NodeRef::Input);
        match &at {
            None => places.extend(defining().map(|node| (node, call))),
            Some(at @ NodeRef::Input(_))
                if args.attr.is_none() && !defining().any(|node| node == *at) => {}
            Some(at) => places.push((at.clone(), call)),
        }
    }
    places.sort();
    Ok(places.into_iter().map(move |(at, call)| {
        let (attr, args) = &calls[call];
        Question { at, attr: grammar.attribute(*attr).name.clone(), args: args.clone() }
    }))
}

fn outcomes(engine: &mut dyn Engine, case: &Case) -> Result<Vec<Outcome>, Diagnostics> {
    engine.run(case).map(|run| run.outcomes).map_err(|failure| match failure {
        Failure::Unsupported(why) | Failure::Broken(why) => {
            usage(format!("{}: {why}", engine.name()))
        }
        other => usage(format!("{}: {other:?}", engine.name())),
    })
}

fn caching(grammar: &Grammar, which: Option<&str>) -> Result<Caching, Diagnostics> {
    let attribute = |name: &str| {
        grammar.attribute_named(name).ok_or_else(|| {
            let known =
                grammar.attributes.iter().map(|one| &*one.name).chain(["declared", "all", "off"]);
            Diagnostic::plain(format!("--cache: unknown attribute `{name}`"))
                .suggesting(name, known)
        })
    };
    Ok(match which {
        None | Some("declared") => Caching::Declared,
        Some("all") => Caching::All,
        Some("off") => Caching::Off,
        Some(names) => {
            Caching::Only(names.split(',').map(str::trim).map(attribute).collect::<Result<_, _>>()?)
        }
    })
}

fn relations(classical: &Classical) -> Result<String, Diagnostics> {
    let text = assignment::print(&from_grammar(classical)?);
    assignment::from_source(&Source::new("(the translation)", &text)).map_err(|mut errors| {
        let problem = Diagnostic::plain("the grammar's equations cannot be written as relations");
        errors.0.insert(0, problem);
        errors
    })?;
    Ok(text)
}
