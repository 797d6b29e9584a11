//! `trace`: the demands of eduction, with their tags.

use super::contexts::{answer_json, outcome_lines};
use crate::cli::demand_line::{brief, path_in};
use crate::cli::html::{self, Asked, TraceStep};
use crate::cli::output::{Done, Exit, is_closed, say};
use agoracle_oracle::indexical::{Eductor, Event};
use agoracle_syntax::data::Places;
use agoracle_syntax::indexical::{Question, Subject, printer};
use agoracle_syntax::{Limits, Occurrence};
use serde_json::{Value as Json, json};
use std::path::Path;

/// Deeper demands are numbered, and not indented further.
const MOST_INDENTED: usize = 30;

/// A page shows an event below so many of the demands in progress.
const MOST_OPEN: usize = 8;

/// With a page, the events are printed only for `json`.
pub fn trace(
    subject: &Subject,
    places: Option<&Places>,
    question: &Question,
    limits: Limits,
    page_path: Option<&Path>,
    json: bool,
) -> Done {
    let (mut open, mut page, mut events) = (Vec::new(), Vec::new(), 0);
    let outcome = Eductor::new(subject, limits).trace(question, &mut |event| {
        open.pop_if(|_| matches!(event, Event::Store { .. }));
        events += 1;
        if page_path.is_some() && page.len() < html::MOST_STEPS {
            page.push(page_step(&open, &event));
        }
        match json {
            _ if is_closed() => {}
            true => say!("{}", event_json(&event, open.len())),
            false if page_path.is_some() => {}
            false => say!("{}{}", margin(open.len()), event_text(&event)),
        }
        open.extend(matches!(event, Event::Demand { .. }).then_some(event));
    });
    if json {
        say!("{}", answer_json(question, &outcome));
    } else {
        say!("{}", outcome_lines(&outcome));
    }
    if let Some(path) = page_path {
        let asked = Asked::Indexical(subject.clone(), question.clone());
        html::trace(path, &asked, places, &page, events, &outcome)?;
    }
    Ok(Exit::of_outcomes([&outcome]))
}

fn page_step(open: &[Event], event: &Event) -> TraceStep {
    let shown = &open[open.len().saturating_sub(MOST_OPEN)..];
    let lines = shown.iter().enumerate().map(|(depth, it)| margin(depth) + &event_text(it) + "\n");
    let above = String::from_iter(lines) + &margin(shown.len());
    let expression = above.clone() + &event_text(event);
    let (rule, place, cached) = match event {
        Event::Demand { context, .. } => ("demand", context, None),
        Event::Fetch { context, .. } => ("fetch", context, None),
        Event::Given { context, .. } => ("given", context, None),
        Event::Store { name, tag, value } => {
            let context = Some(tag.clone());
            let stored = Occurrence { name: name.clone(), node: None, args: Vec::new(), context };
            ("store", tag, Some((stored, value.clone())))
        }
    };
    let equation = open.iter().chain([event]).rev().find_map(|event| match event {
        Event::Demand { definition, .. } => Some(definition.clone()),
        _ => None,
    });
    let redex = Some(above.len()..expression.len());
    TraceStep { rule: rule.into(), equation, expression, redex, node: path_in(place), cached }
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
