//! A demand in words, for `eval --why` and for pages.

use agoracle_oracle::explain::Demand;
use agoracle_syntax::Span;
use agoracle_syntax::data::Scope;
use serde::Serialize;
use std::path::Path;

pub const MOST_CHARACTERS: usize = 60;

/// A demand in words.
#[derive(Serialize)]
pub struct Line {
    pub attr: String,
    pub call: String,
    pub at: Option<String>,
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
            at: occurrence.node.as_ref().map(|node| scope.path(node)),
            state: answer.name(),
            value: answer.value().map(|value| {
                abridged(&scope.answer_text(&occurrence.name, value), MOST_CHARACTERS)
            }),
            place: equation.as_ref().and_then(place),
            equation: equation.as_ref().map(|span| abridged(span.text(), 500)),
        }
    }
}

/// At most so many characters, with `…` for the rest.
pub fn abridged(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.into(), |(cut, _)| format!("{}…", &text[..cut]))
}
