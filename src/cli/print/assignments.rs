//! The commands on `.aas`.

mod check;

pub use check::check;

use super::args::{EvalArgs, QuestionArgs, TraceArgs, TranslateArgs};
use super::output::{self, Done, Exit, note, say};
use super::relational;
use agoracle_evaluator::assignment::{TwoPhase, why_no_two_phases};
use agoracle_semantics::assignment::{Backtracking, Event, solve};
use agoracle_syntax::assignment::{self, AttrId, Instance, Solved, System};
use agoracle_syntax::classical::Classical;
use agoracle_syntax::data::{self, Scope};
use agoracle_syntax::{
    Diagnostic, Diagnostics, Limits, NodeId, NodeRef, Outcome, Question, Source, Tree, Value, ag,
};
use agoracle_translate::assignment::{from_grammar, to_prolog, to_wgrammar};
use serde_json::json;

#[derive(clap::Args)]
pub struct EvalOptions {
    /// Print the exact number of assignments (.aas)
    #[arg(long, conflicts_with_all = ["attr", "at"])]
    count: bool,
}

struct Asked {
    system: System,
    tree: Tree,
    limits: Limits,
    attr: Option<AttrId>,
    at: Option<NodeId>,
}

fn load(args: &QuestionArgs) -> Result<Asked, Diagnostics> {
    let system = assignment::load(&args.grammar)?;
    let tree = relational::input(&system.grammar, args.input.as_deref())?;
    let attr = args.attr.as_ref().map(|name| {
        let known = system.attributes.iter().map(|one| &*one.name);
        system.attribute_named(name).ok_or_else(|| {
            Diagnostic::plain(format!("unknown attribute `{name}`")).suggesting(name, known)
        })
    });
    let attr = attr.transpose()?;
    let at = match args
        .at
        .as_ref()
        .map(|path| Scope::new(&system.grammar, &tree).parse_path(path))
        .transpose()?
    {
        Some(NodeRef::Input(node)) => Some(node),
        Some(_) => return Err(output::usage("only the nodes of the input have attributes")),
        None => None,
    };
    if let Some((attr, kind)) =
        attr.map(|attr| &system.attributes[attr]).zip(at.map(|at| tree.kind(at)))
        && !attr.is_on(kind)
    {
        let kind = &system.grammar.shape.kind(kind).name;
        return Err(output::usage(format!(
            "that node is a `{kind}`, which has no attribute `{}`",
            attr.name
        )));
    }
    Ok(Asked { system, tree, limits: args.limits.over(Limits::default()), attr, at })
}

pub fn eval(args: &EvalArgs, json: bool) -> Done {
    let wants_oracle = relational::wants_oracle(args, "backtracking")?;
    let (asked, count) = (load(&args.question)?, args.assignment.count);
    let instance = Instance::new(&asked.system, &asked.tree);
    if let Some(attribute) = why_no_two_phases(&asked.system).filter(|_| !wants_oracle) {
        note!(
            "note: this system is solved by backtracking: `{}` {}",
            attribute.name,
            check::NEEDS_A_DOMAIN
        );
    }
    let solved = match (!wants_oracle).then(|| TwoPhase::new(&asked.system)).flatten() {
        Some(solver) => solver.solve(&instance, asked.limits, count),
        None => solve(&instance, asked.limits, count),
    };
    Ok(report(&asked, &instance, solved, count, json))
}

fn report(asked: &Asked, instance: &Instance, solved: Solved, count: bool, json: bool) -> Exit {
    let scope = Scope::new(&asked.system.grammar, &asked.tree);
    let (node, outcome) = match solved {
        Solved::Assigned(_, Some(number)) => {
            match json {
                true => say!(
                    "{}",
                    json!({"outcome": "value", "count": scope.value_json(&Value::number(number))})
                ),
                false => say!("{number}"),
            }
            return Exit::Holds;
        }
        Solved::Assigned(values, None) => {
            let is_all = asked.at.is_none() && asked.attr.is_none();
            let mut exit = if is_all { Exit::Holds } else { Exit::Unknown };
            for (occurrence, value) in values.into_iter().enumerate() {
                let (node, attr) = instance.node_and_attribute(occurrence);
                let is_asked = asked.at.is_none_or(|at| at == node)
                    && asked.attr.is_none_or(|one| one == attr);
                exit = if is_asked && value.is_some() { Exit::Holds } else { exit };
                match value
                    .filter(|_| is_asked && !output::is_closed())
                    .map(|value| (question(instance, occurrence), value))
                {
                    Some((question, value)) if json => {
                        say!("{}", scope.answer_json(&question, &Outcome::Value(value)))
                    }
                    Some((question, value)) => {
                        say!("{} = {}", scope.question_text(&question), scope.value_text(&value))
                    }
                    None => {}
                }
            }
            if exit == Exit::Unknown {
                note!("note: the input has an assignment, but there was nothing to answer");
            }
            return exit;
        }
        Solved::Unmet(node) => (Some(node), instance.unmet(node)),
        Solved::Stopped(outcome) => (None, outcome),
    };
    let is_zero = count && node.is_some();
    if json {
        let mut line = scope.outcome_json(&outcome);
        line["at"] = scope.path(&NodeRef::Input(node.unwrap_or(Tree::ROOT))).into();
        if is_zero {
            line["count"] = 0.into();
        }
        say!("{line}");
    } else {
        say!("{}{}", if is_zero { "0\n" } else { "" }, scope.outcome_text(&outcome));
    }
    Exit::of_outcomes([&outcome])
}

fn question(instance: &Instance, occurrence: usize) -> Question {
    let (node, attr) = instance.node_and_attribute(occurrence);
    Question {
        at: NodeRef::Input(node),
        attr: instance.system.attributes[attr].name.clone(),
        args: Vec::new(),
    }
}

pub fn trace(args: &TraceArgs, json: bool) -> Done {
    let asked = load(&args.question)?;
    let instance = Instance::new(&asked.system, &asked.tree);
    let scope = Scope::new(&asked.system.grammar, &asked.tree);
    let mut show = |event: Event| {
        if output::is_closed() {
            return;
        }
        let (step, node, given, relation) = match event {
            Event::Try(at, value) => {
                ("try", instance.node_and_attribute(at).0, Some((at, value)), None)
            }
            Event::Fix(at, value, by) => {
                ("fix", instance.node_and_attribute(at).0, Some((at, value)), Some(&by.text))
            }
            Event::Fail(node, relation) => ("fail", node, None, Some(&relation.text)),
        };
        let scope = if json { scope } else { scope.brief() };
        let at = scope.path(&NodeRef::Input(node));
        let given = given.map(|(occurrence, value)| (question(&instance, occurrence).attr, value));
        match (given, relation) {
            (given, _) if json => {
                let (attr, value) =
                    given.map(|(attr, value)| (attr, scope.value_json(value))).unzip();
                say!(
                    "{}",
                    json!({"step": step, "at": at, "attr": attr, "value": value, "relation": relation})
                );
            }
            (Some((attr, value)), by) => {
                let by = by.map_or(String::new(), |by| format!(", by `{by}`"));
                say!("{step:4} {attr} at {at} = {}{by}", scope.value_text(value));
            }
            (None, relation) => say!("{step:4} `{}` at {at}", relation.map_or("", String::as_str)),
        }
    };
    let solved = Backtracking::new(&instance, asked.limits, &mut show).solve(false);
    Ok(report(&asked, &instance, solved, false, json))
}

pub fn translate(args: &TranslateArgs, json: bool) -> Done {
    let system = assignment::load(&args.grammar)?;
    let tree =
        args.input.as_ref().map(|path| data::read_input(&system.grammar, path)).transpose()?;
    let text = match &*args.to {
        "prolog" => to_prolog(&system, tree.as_ref()),
        "wgrammar" => {
            match to_wgrammar(&system, tree.as_ref(), args.limits.over(Limits::default()))? {
                Ok(grammar) => grammar.text,
                Err(stop) => {
                    let names = tree
                        .as_ref()
                        .map(|tree| Scope::new(&system.grammar, tree).outcome_text(&stop));
                    note!(
                        "the relations could not be tabulated: {}",
                        names.unwrap_or(stop.name().into())
                    );
                    return Ok(Exit::of_outcomes([&stop]));
                }
            }
        }
        _ => return Err(relational::unknown_form(args, "`prolog` and `wgrammar`")),
    };
    relational::translated(args, &text, json)
}

pub fn translate_from_ag(args: &TranslateArgs, json: bool) -> Done {
    relational::refuse_input(args)?;
    let grammar = ag::load(&args.grammar)?.into();
    let classical = Classical::of(&grammar)?;
    super::classical::need_a_tree(&grammar)?;
    let text = assignment::print(&from_grammar(&classical)?);
    assignment::from_source(&Source::new("(the translation)", &text)).map_err(|mut errors| {
        errors
            .0
            .insert(0, Diagnostic::plain("the grammar's equations cannot be written as relations"));
        errors
    })?;
    relational::translated(args, &text, json)
}
