//! A demand in words, for `eval --why` and for pages.

use agoracle_oracle::explain::Demand;
use agoracle_syntax::data::Scope;
use agoracle_syntax::indexical::Context;
use agoracle_syntax::{Occurrence, Span};
use itertools::Itertools;
use serde::Serialize;
use std::path::Path;

pub const MOST_CHARACTERS: usize = 60;

/// A longer index is not shown whole.
const MOST_STEPS: usize = 12;

/// A demand in words.
#[derive(Serialize)]
pub struct Line {
    pub attr: String,
    pub call: String,
    pub at: Option<String>,
    /// Of an indexical demand.
    pub context: Option<String>,
    pub state: &'static str,
    pub value: Option<String>,
    /// The file's name and the line.
    pub place: Option<String>,
    pub equation: Option<String>,
}

impl Line {
    pub fn of(scope: Scope, Demand { occurrence, equation, answer, .. }: &Demand) -> Line {
        let place = |span: &Span| {
            let file = Path::new(&span.source()?.name).file_name()?.display();
            Some(format!("{file}:{}", span.line_and_column()?.0))
        };
        Line {
            attr: occurrence.name.to_string(),
            call: abridged(&scope.call_text(&occurrence.name, &occurrence.args), MOST_CHARACTERS),
            at: path_of(scope, occurrence),
            context: occurrence.context.as_deref().map(brief),
            state: answer.name(),
            value: answer.value().map(|value| {
                abridged(&scope.answer_text(&occurrence.name, value), MOST_CHARACTERS)
            }),
            place: equation.as_ref().and_then(place),
            equation: equation.as_ref().map(|span| abridged(span.text(), 500)),
        }
    }
}

pub fn path_of(scope: Scope, Occurrence { node, context, .. }: &Occurrence) -> Option<String> {
    node.as_ref().map(|node| scope.path(node)).or_else(|| path_in(context.as_ref()?))
}

/// The node of a context or a tag, unless that is `*` or was too deep to be written out.
pub fn path_in(context: &str) -> Option<String> {
    let index = context.strip_prefix('(')?.split_inclusive(']').next()?;
    Some(Context { node: Context::read_node(index)?, ..Context::default() }.path())
}

/// A context or a tag, with a long index cut down to its innermost steps and its length.
pub fn brief(context: &str) -> String {
    let index = context.split_once(']').filter(|_| context.starts_with("(["));
    match index.map(|(index, rest)| (index, index.matches(',').count() + 1, rest)) {
        Some((index, steps, rest)) if steps > MOST_STEPS => {
            format!("{}, … {} more]{rest}", index.split(',').take(3).format(","), steps - 3)
        }
        _ => context.into(),
    }
}

/// At most so many characters, with `…` for the rest.
pub fn abridged(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.into(), |(cut, _)| format!("{}…", &text[..cut]))
}
