//! `.iag` and `.ifadl`.

use super::{Fuzzed, Notation, Translated, node_at};
use crate::cli::args::{
    CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, VariableArgs, choose,
};
use crate::cli::output::{Done, Exit, guard, note, usage};
use crate::cli::print;
use agoracle_analysis::dimensions;
use agoracle_fuzz::campaign::Campaign;
use agoracle_fuzz::indexical::{deadlocks, for_file};
use agoracle_oracle::indexical::{Eduction, Evaluator, Parallel, Reference, Script};
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::data::Places;
use agoracle_syntax::indexical::{self, Context, File, Inputs, Question, Subject};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Source, data, read};
use agoracle_translate::indexical::construct;
use std::path::Path;
use std::sync::Arc;

/// A trace is for reading, so one that never ends is cut off sooner than an evaluation.
const TRACE_STEPS: u64 = 1_000_000;

/// A step of the static test for deadlock takes as long as so many of eduction.
const STATIC_STEP: u64 = 20;

pub struct Indexical;

impl Notation for Indexical {
    fn extensions(&self) -> &'static [&'static str] {
        &["iag", "ifadl"]
    }

    fn flags(&self) -> &'static [&'static str] {
        &[
            "time", "ident", "stream", "shape", "nodes", "table", "script", "why", "html", "jobs",
            "var", "vars",
        ]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let (asked, options) = (&args.question, &args.question.context);
        let engines = [("eduction", false), ("fast", false), ("oracle", true)];
        let is_oracle = choose("engine", &args.engine, &engines)?;
        refuse(&[("--html", args.html.is_some())], "`eval` here; `trace` has a page")?;
        let (subject, places) = &load(&asked.grammar, asked.input.as_deref(), &asked.variables)?;
        let limits = asked.limits.over(Limits::default());
        if let Subject::Program(_) = subject {
            let what = "a program, which has no parse tree; try --shape";
            refuse(&[("--nodes", options.nodes)], what)?;
            refuse(&[("--script", args.script.is_some())], "a program, which has no tree to edit")?;
        }
        let of_eduction = [("--jobs", args.jobs.is_some()), ("--why", args.why)];
        refuse(if is_oracle { &of_eduction } else { &[] }, "the oracle, which has no warehouse")?;
        if let (Some(path), Subject::Tree(grammar, tree)) = (&args.script, subject) {
            let point = [("--time", options.time.is_some()), ("--ident", options.ident.is_some())];
            refuse(
                &[&point[..], &options.ranges()].concat(),
                "a script, which has its own questions",
            )?;
            let actions = data::parse_indexical_script(grammar, tree, &read::read(path)?)?;
            let script = Script { subject: subject.clone(), actions, limits };
            return Ok(print::contexts::script(&script, is_oracle, json));
        }
        let question = question(asked, subject, places.as_ref())?;
        // Threads that share a core would only do some of the work twice.
        let cores = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
        let session = match args.jobs {
            _ if is_oracle => Reference.open(subject, limits),
            Some(threads) => Parallel::Threads(cores.min(threads.into())).open(subject, limits),
            None => Eduction.open(subject, limits),
        };
        // The process is about to end, and need not free a large tree and warehouse piece by piece.
        let session = Box::leak(session);
        print::contexts::answers(
            subject,
            session,
            question,
            options,
            args.why.then_some(limits),
            json,
        )
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        let file = File::load(&args.grammar, &inputs(&args.variables)?)?;
        let (grammar, found) = match &file {
            File::Program(program) => (None, dimensions::of_program(program)),
            File::Grammar(grammar) => (Some(&**grammar), dimensions::of_grammar(grammar)),
        };
        let budget = args.limits.over(Limits::default()).steps / STATIC_STEP;
        let search = deadlocks(&file, budget, args.limits.over(Limits::SEARCH));
        Ok(print::dimensions::report(grammar, &found, search, json))
    }

    fn trace(&self, TraceArgs { question: asked, html, .. }: &TraceArgs, json: bool) -> Done {
        refuse(&asked.context.ranges(), "a trace, which follows one question")?;
        let (subject, places) = load(&asked.grammar, asked.input.as_deref(), &asked.variables)?;
        let question = question(asked, &subject, places.as_ref())?;
        let limits = asked.limits.over(Limits { steps: TRACE_STEPS, ..Limits::default() });
        guard(html, None)?;
        print::demands::trace(&subject, places.as_ref(), &question, limits, html.as_deref(), json)
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        if indexical::is_program(&args.grammar) {
            return Err(usage("an .ifadl program has no other form"));
        } else if args.to != "ifadl" {
            return Err(usage(format!("an .iag grammar translates to `ifadl`, not `{}`", args.to)));
        }
        let Subject::Tree(grammar, tree) =
            &load(&args.grammar, args.input.as_deref(), &args.variables)?.0
        else {
            unreachable!("it is named as a grammar")
        };
        let program = construct(ParseTree { grammar, tree }, args.limits.over(Limits::default()));
        Ok(program.map(|program| indexical::print::ifadl(&program.expr)).map_err(|budget| {
            note!("limit: the indices of this tree are longer than {} allows", budget.flag());
            Exit::Unknown
        }))
    }

    fn format(&self, source: &Arc<Source>) -> Result<String, Diagnostics> {
        indexical::format(source)
    }

    fn cases(&self, asked: &Fuzzed) -> Result<Box<dyn Campaign>, Diagnostics> {
        let (attr, limits) = (asked.one_attr()?, asked.limits.over(Limits::SEARCH));
        Ok(Box::new(for_file(
            &File::load(asked.path, &Inputs::default())?,
            attr,
            asked.deny,
            limits,
        )?))
    }
}

fn inputs(VariableArgs { var, vars }: &VariableArgs) -> Result<Inputs, Diagnostics> {
    let files = vars.iter().map(|path| read::read(path));
    let given = var.iter().map(|text| {
        Ok(Source::new("--var", format!("{};", text.trim_end().trim_end_matches(';'))))
    });
    Inputs::parse(&files.chain(given).collect::<Result<Vec<_>, Diagnostics>>()?)
}

fn load(
    path: &Path,
    input: Option<&Path>,
    variables: &VariableArgs,
) -> Result<(Subject, Option<Places>), Diagnostics> {
    refuse(&[("an input", indexical::is_program(path) && input.is_some())], "an .ifadl program")?;
    let grammar = match File::load(path, &inputs(variables)?)? {
        File::Program(program) => return Ok((Subject::Program(program), None)),
        File::Grammar(grammar) => grammar,
    };
    let missing = Diagnostic::plain(format!("{} needs an input", path.display()))
        .with_help("give source text, or a .term or .json tree, after the grammar");
    let (tree, places) = grammar.read_with_places(input.ok_or(missing)?)?;
    Ok((Subject::Tree(grammar, Arc::new(tree)), places))
}

/// Fails if something was given that would be ignored.
fn refuse(options: &[(&str, bool)], what: &str) -> Result<(), Diagnostics> {
    let given = options.iter().find(|(_, is_given)| *is_given);
    given.map_or(Ok(()), |(name, _)| Err(usage(format!("{name} does not apply to {what}"))))
}

fn question(
    args: &QuestionArgs,
    subject: &Subject,
    places: Option<&Places>,
) -> Result<Question, Diagnostics> {
    let known = subject.variables();
    if let Some(name) = args.attr.as_deref().filter(|&name| !known.contains(&name.into())) {
        let message = match subject {
            Subject::Program(_) => format!("the outermost `where` has no variable `{name}`"),
            Subject::Tree(..) => format!("the grammar has no attribute `{name}`"),
        };
        return Err(Diagnostic::plain(message)
            .suggesting(name, known.iter().map(|one| &**one))
            .into());
    }
    let (at, time) = (args.at.as_deref(), args.context.time.as_deref());
    let node = match (at.and_then(Places::position), subject) {
        (Some(position), Subject::Tree(grammar, tree)) => {
            // A token has no attributes but its text and its value.
            let node = node_at(position, places, |node| !grammar.is_token(tree.kind(node)))?;
            Context::at_node(tree, node).node
        }
        _ => Context::read_node(at.unwrap_or("/")).ok_or_else(|| {
            usage("--at takes an index such as `[1, 0]`, or the same node as a path: `/0/1`")
        })?,
    };
    let time = Context::read_time(time.unwrap_or("0"))
        .ok_or_else(|| usage("--time takes numbers from 0 to 4294967295, such as `3` or `3,1`"))?;
    let ident = args.context.ident.as_deref().unwrap_or_default().into();
    Ok(Question {
        attr: args.attr.as_deref().map(Into::into),
        context: Context { node, time, ident },
    })
}
