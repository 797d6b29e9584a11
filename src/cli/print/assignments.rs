//! An assignment, and the steps of the search for one.

use crate::cli::output::{self, Exit, note, say};
use agoracle_semantics::assignment::{Backtracking, Event};
use agoracle_syntax::assignment::{AttrId, Instance, Solved, System};
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Limits, NodeId, NodeRef, Outcome, Question, Tree, Value};
use serde_json::json;

pub struct Asked {
    pub system: System,
    pub tree: Tree,
    pub limits: Limits,
    pub attr: Option<AttrId>,
    pub at: Option<NodeId>,
}

pub fn report(asked: &Asked, instance: &Instance, solved: Solved, count: bool, json: bool) -> Exit {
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
                if let Some(value) = value.filter(|_| is_asked && !output::is_closed()) {
                    let outcome = Outcome::Value(value);
                    super::answer(scope, &question(instance, occurrence), &outcome, json);
                }
            }
            if exit == Exit::Unknown {
                note!("note: the input has an assignment, but there was nothing to answer");
            }
            return exit;
        }
        Solved::Unmet(node) => (Some(node), instance.unmet(node)),
        Solved::Undetermined(occurrence) => {
            let question = question(instance, occurrence);
            if json {
                let (at, attr) = (scope.path(&question.at), question.attr);
                say!("{}", json!({"outcome": "undetermined", "at": at, "attr": attr}));
            } else {
                let asked = scope.question_text(&question);
                say!("not decided: no equality determines {asked}, and its values were not tried");
            }
            return Exit::Unknown;
        }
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

pub fn trace(asked: &Asked, json: bool) -> Exit {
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
    report(asked, &instance, solved, false, json)
}
