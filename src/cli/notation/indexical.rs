//! `.iag` and `.ifadl`.

use super::{Fuzzed, Notation, Translated};
use crate::cli::args::{CheckArgs, EvalArgs, QuestionArgs, TraceArgs, TranslateArgs, choose};
use crate::cli::output::{Done, Exit, note, usage};
use crate::cli::print;
use agoracle_analysis::dimensions;
use agoracle_fuzz::campaign::Campaign;
use agoracle_fuzz::indexical::{deadlocks, for_file};
use agoracle_oracle::indexical::{Eduction, Eductor, Reference};
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::indexical::{self, Context, File, Question, Subject};
use agoracle_syntax::{Diagnostic, Diagnostics, Limits, Source};
use agoracle_translate::indexical::construct;
use std::path::Path;
use std::sync::Arc;

/// A trace is for reading, so one that never ends is cut off sooner than an evaluation.
const TRACE_STEPS: u64 = 1_000_000;

pub struct Indexical;

impl Notation for Indexical {
    fn extensions(&self) -> &'static [&'static str] {
        &["iag", "ifadl"]
    }

    fn flags(&self) -> &'static [&'static str] {
        &["time", "ident", "stream", "shape", "nodes", "table"]
    }

    fn eval(&self, args: &EvalArgs, json: bool) -> Done {
        let (asked, options) = (&args.question, &args.question.context);
        let engines = [("eduction", Eduction), ("fast", Eduction), ("oracle", Reference)];
        let engine = choose("engine", &args.engine, &engines)?;
        let subject = &load(&asked.grammar, asked.input.as_deref())?;
        if let Subject::Program(_) = subject {
            let what = "a program, which has no parse tree; try --shape";
            refuse(&[("--nodes", options.nodes)], what)?;
        }
        let question = question(asked, subject)?;
        let session = engine.open(subject, asked.limits.over(Limits::default()));
        print::contexts::answers(subject, session, question, options, json)
    }

    fn check(&self, args: &CheckArgs, json: bool) -> Done {
        let file = File::load(&args.grammar)?;
        let (grammar, found) = match &file {
            File::Program(program) => (None, dimensions::of_program(program)),
            File::Grammar(grammar) => (Some(&**grammar), dimensions::of_grammar(grammar)),
        };
        let search = deadlocks(&file, args.limits.over(Limits::SEARCH));
        Ok(print::dimensions::report(grammar, &found, search, json))
    }

    fn trace(&self, TraceArgs { question: asked, .. }: &TraceArgs, json: bool) -> Done {
        refuse(&asked.context.ranges(), "a trace, which follows one question")?;
        let subject = load(&asked.grammar, asked.input.as_deref())?;
        let question = question(asked, &subject)?;
        let limits = asked.limits.over(Limits { steps: TRACE_STEPS, ..Limits::default() });
        Ok(print::demands::trace(Eductor::new(&subject, limits), &question, json))
    }

    fn translate(&self, args: &TranslateArgs) -> Translated {
        if indexical::is_program(&args.grammar) {
            return Err(usage("an .ifadl program has no other form"));
        } else if args.to != "ifadl" {
            return Err(usage(format!("an .iag grammar translates to `ifadl`, not `{}`", args.to)));
        }
        let Subject::Tree(grammar, tree) = &load(&args.grammar, args.input.as_deref())? else {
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
        Ok(Box::new(for_file(&File::load(asked.path)?, attr, asked.deny, limits)?))
    }
}

fn load(path: &Path, input: Option<&Path>) -> Result<Subject, Diagnostics> {
    if indexical::is_program(path) {
        refuse(&[("an input", input.is_some())], "an .ifadl program")?;
        return Ok(Subject::Program(Arc::new(indexical::load_program(path)?)));
    }
    let grammar = indexical::load_grammar(path)?;
    let missing = Diagnostic::plain(format!("{} needs an input", path.display()))
        .with_help("give source text, or a .term or .json tree, after the grammar");
    let tree = grammar.read_input(input.ok_or(missing)?)?;
    Ok(Subject::Tree(Arc::new(grammar), Arc::new(tree)))
}

/// Fails if something was given that would be ignored.
fn refuse(options: &[(&str, bool)], what: &str) -> Result<(), Diagnostics> {
    let given = options.iter().find(|(_, is_given)| *is_given);
    given.map_or(Ok(()), |(name, _)| Err(usage(format!("{name} does not apply to {what}"))))
}

fn question(args: &QuestionArgs, subject: &Subject) -> Result<Question, Diagnostics> {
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
    let node = Context::read_node(at.unwrap_or("/")).ok_or_else(|| {
        usage("--at takes an index such as `[1, 0]`, or the same node as a path: `/0/1`")
    })?;
    let time = Context::read_time(time.unwrap_or("0"))
        .ok_or_else(|| usage("--time takes numbers from 0 to 4294967295, such as `3` or `3,1`"))?;
    let ident = args.context.ident.as_deref().unwrap_or_default().into();
    Ok(Question {
        attr: args.attr.as_deref().map(Into::into),
        context: Context { node, time, ident },
    })
}
