//! `eval`: answers to questions, a line each.

use crate::cli::args::{EvalArgs, QuestionArgs};
use crate::cli::output::{self, Done, Exit, note, say, usage};
use crate::cli::{classical, why};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Failure, Reference};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{
    Action, Case, Diagnostics, Limits, NodeRef, Outcome, Question, Span, Tree, read, with_trees,
};

const ENGINES: [&str; 5] = ["fast", "oracle", "knuth", "treewalk", "schemes"];
/// The usual budget would keep the oracle busy for a minute.
const ORACLE_STEPS: u64 = 20_000_000;

pub fn eval(args: &EvalArgs, json: bool) -> Done {
    if !ENGINES.contains(&&*args.engine) {
        let unknown =
            agoracle_syntax::Diagnostic::plain(format!("unknown engine `{}`", args.engine));
        let listed = unknown.with_help(format!("an .ag grammar has {}", ENGINES.join(", ")));
        return Err(listed.suggesting(&args.engine, ENGINES).into());
    }
    let (grammar, tree) = args.question.load()?;
    let script = match &args.script {
        Some(path) => {
            let source = read::read(path)?;
            data::parse_script(&grammar, &tree, &Span::new(&source, 0..source.text.len()))?
        }
        None => questions(&args.question, &grammar, &tree)?.map(Action::Ask).collect(),
    };
    let case = Case { grammar, tree, script };
    let mut exit = Exit::Holds;
    if case.questions().next().is_none() {
        note!("note: there was nothing to answer");
        exit = Exit::Unknown;
    }
    let steps =
        if args.why || args.engine == "oracle" { ORACLE_STEPS } else { Limits::default().steps };
    let limits = args.question.limits.over(Limits { steps, ..Limits::default() });

    if args.why {
        if !["fast", "oracle"].contains(&&*args.engine) {
            note!("note: --why shows demands, so it does not use `{}`", args.engine);
        }
        return Ok(exit.and(why::answers(&case, limits, args.engine != "oracle", json)));
    }
    let mut asked = with_trees(&case);
    let report = |outcome: Outcome| {
        exit = exit.and(Exit::of_outcomes([&outcome]));
        if let Some((question, tree)) = asked.next().filter(|_| !output::is_closed()) {
            print_answer(Scope::new(&case.grammar, &tree), question, &outcome, json);
        }
    };
    match &*args.engine {
        "fast" => Fast::new(limits).answer_each(&case, report),
        "oracle" => outcomes(&mut Reference::new(limits), &case)?.into_iter().for_each(report),
        other => {
            let mut engine = classical::engine(other, &case.grammar, args.seed, limits)?;
            outcomes(&mut *engine, &case)?.into_iter().for_each(report)
        }
    }
    Ok(exit)
}

/// Without `--attr`, every attribute that has no parameters. Without `--at`, every node where an
/// arm applies.
pub(super) fn questions(
    args: &QuestionArgs,
    grammar: &Grammar,
    tree: &Tree,
) -> Result<impl Iterator<Item = Question>, Diagnostics> {
    let calls = match &args.attr {
        Some(call) => vec![data::parse_call(grammar, tree, call)?],
        None => {
            let plain = (0..).zip(&grammar.attributes).filter(|(_, one)| one.params.is_empty());
            plain.map(|(attr, _)| (attr, Vec::new())).collect()
        }
    };
    let at = args.at.as_ref().map(|path| Scope::new(grammar, tree).parse_path(path)).transpose()?;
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

pub fn print_answer(scope: Scope, question: &Question, outcome: &Outcome, json: bool) {
    if json {
        return say!("{}", scope.answer_json(question, outcome));
    }
    let asked = scope.question_text(question);
    match outcome {
        Outcome::Value(value) => say!("{asked} = {}", scope.value_text(value)),
        Outcome::Cycle(chain) => {
            say!("{asked}: cycle");
            scope.chain_lines(chain).iter().for_each(|link| say!("    {link}"));
        }
        _ => say!("{asked}: {}", scope.outcome_text(outcome)),
    }
}
