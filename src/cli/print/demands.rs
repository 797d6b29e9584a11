//! `trace`: the demands of eduction, with their tags.

use super::contexts::{answer_json, outcome_lines};
use crate::cli::output::{Exit, is_closed, say};
use agoracle_oracle::indexical::{Eductor, Event};
use agoracle_syntax::indexical::{Question, printer};
use itertools::Itertools;
use serde_json::{Value as Json, json};

/// Deeper demands are numbered, and not indented further.
const MOST_INDENTED: usize = 30;

/// A longer index is not shown whole.
const MOST_STEPS: usize = 12;

pub fn trace(mut eductor: Eductor, question: &Question, json: bool) -> Exit {
    let mut depth = 0;
    let outcome = eductor.trace(question, &mut |event| {
        depth -= usize::from(matches!(event, Event::Store { .. }));
        match json {
            _ if is_closed() => {}
            true => say!("{}", event_json(&event, depth)),
            false => say!("{}{}", margin(depth), event_text(&event)),
        }
        depth += usize::from(matches!(event, Event::Demand { .. }));
    });
    if json {
        say!("{}", answer_json(question, &outcome));
    } else {
        say!("{}", outcome_lines(&outcome));
    }
    Exit::of_outcomes([&outcome])
}

pub(super) fn margin(depth: usize) -> String {
    let number = if depth > MOST_INDENTED { format!("[{depth}] ") } else { String::new() };
    "  ".repeat(depth.min(MOST_INDENTED)) + &number
}

fn event_text(event: &Event) -> String {
    let text = |value| printer().brief().value_text(value);
    match event {
        Event::Demand { name, context, .. } => format!("demand {name} {}", brief(context)),
        Event::Store { name, tag, value } => {
            format!("store {name} {} = {}", brief(tag), text(value))
        }
        Event::Fetch { name, context, tag, value } => {
            format!("fetch {name} {} from {} = {}", brief(context), brief(tag), text(value))
        }
        Event::Given { name, context, value } => {
            format!("given {name} {} = {}", brief(context), text(value))
        }
    }
}

/// A context or a tag, with a long index cut down to its innermost steps and its length.
fn brief(context: &str) -> String {
    let index = context.split_once(']').filter(|_| context.starts_with("(["));
    match index.map(|(index, rest)| (index, index.matches(',').count() + 1, rest)) {
        Some((index, steps, rest)) if steps > MOST_STEPS => {
            format!("{}, … {} more]{rest}", index.split(',').take(3).format(","), steps - 3)
        }
        _ => context.into(),
    }
}

fn event_json(event: &Event, depth: usize) -> Json {
    let (kind, name, context, tag, value) = match event {
        Event::Demand { name, context, .. } => ("demand", name, Some(context), None, None),
        Event::Store { name, tag, value } => ("store", name, None, Some(tag), Some(value)),
        Event::Fetch { name, context, tag, value } => {
            ("fetch", name, Some(context), Some(tag), Some(value))
        }
        Event::Given { name, context, value } => ("given", name, Some(context), None, Some(value)),
    };
    let mut line = json!({"event": kind, "depth": depth, "attr": name});
    let value = value.map(|value| printer().value_json(value));
    for (key, part) in [
        ("context", context.map(|it| json!(it))),
        ("tag", tag.map(|it| json!(it))),
        ("value", value),
    ] {
        if let Some(part) = part {
            line[key] = part;
        }
    }
    line
}
