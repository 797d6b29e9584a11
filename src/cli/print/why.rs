//! `eval --why`.

use super::contexts::answer_json;
use crate::cli::demand_line::{Line, MOST_CHARACTERS};
use crate::cli::output::{Exit, say};
use agoracle_oracle::explain::{Answer, Demand, Explanation, Row, explain_each, explain_indexical};
use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::indexical::{self, Subject};
use agoracle_syntax::{Case, Limits, Outcome};
use serde_json::{Value as Json, json};

const MOST_ROWS: usize = 30;
const MOST_JSON_ROWS: usize = 1_000;

/// Prints each answer and the demands behind it, for a case without edits. With `may_be_fast`,
/// the optimized evaluator takes over where the oracle would be slow.
pub fn answers(
    case: &Case,
    places: Option<&Places>,
    limits: Limits,
    may_be_fast: bool,
    json: bool,
) -> Exit {
    let scope = Scope::new(&case.grammar, &case.tree).with_places(places);
    let mut exit = Exit::Holds;
    explain_each(case, limits, may_be_fast.then_some(rows(json)), |question, explanation| {
        let line = || scope.answer_json(question, &explanation.outcome);
        let words =
            [scope.question_text(question), scope.places_text(question, &explanation.outcome)];
        print(scope, (&question.attr, words), &explanation, json.then(line));
        exit = exit.and(Exit::of_outcomes([&explanation.outcome]));
    });
    exit
}

/// Prints an indexical answer and the demands of eduction behind it.
pub fn indexical(
    subject: &Subject,
    question: &indexical::Question,
    limits: Limits,
    json: bool,
) -> Outcome {
    let explanation = explain_indexical(subject, question, limits, Some(rows(json)));
    let line = json.then(|| answer_json(question, &explanation.outcome));
    print(indexical::printer(), ("", [question.to_string(), String::new()]), &explanation, line);
    explanation.outcome
}

fn rows(json: bool) -> usize {
    if json { MOST_JSON_ROWS } else { MOST_ROWS }
}

/// `asked` is the attribute, the question in words, and its places in the text. For JSON there is the answer's `line`.
fn print(scope: Scope, asked: (&str, [String; 2]), explanation: &Explanation, line: Option<Json>) {
    if let Some(mut line) = line {
        let rows = explanation.fold(MOST_JSON_ROWS, None).into_iter();
        line["why"] = rows.map(|row| row_json(scope, explanation, row)).collect();
        say!("{line}");
    } else {
        say!("{}", headline(scope, asked, explanation));
        print_rows(scope, explanation);
    }
}

/// The answer in full, which also stands for the first demand.
fn headline(
    scope: Scope,
    (attr, [question, in_the_text]): (&str, [String; 2]),
    explanation: &Explanation,
) -> String {
    let answer = match &explanation.outcome {
        Outcome::Value(value) => format!(" = {}", scope.answer_text(attr, value)),
        Outcome::Cycle(_) => ": cycle".into(),
        other => format!(": {}", scope.outcome_text(other)),
    };
    let place = explanation.demands.first().and_then(|demand| Line::of(scope, demand).place);
    let place = place.map(|place| format!("  [{place}]")).unwrap_or_default();
    format!("{question}{answer}{in_the_text}{place}")
}

fn print_rows(scope: Scope, explanation: &Explanation) {
    let rows = explanation.fold(MOST_ROWS, None);
    // For each ancestor below the root, whether a later sibling follows.
    let mut continues: Vec<bool> = Vec::new();
    for (index, row) in rows.iter().enumerate().skip(1) {
        continues.truncate(row.depth - 1);
        let next = rows[index + 1..].iter().find(|later| later.depth <= row.depth);
        let goes_on = next.is_some_and(|next| next.depth == row.depth);
        let above = continues.iter().map(|&goes_on| if goes_on { "│ " } else { "  " });
        let branches: String = above.chain([if goes_on { "├ " } else { "└ " }]).collect();
        continues.push(goes_on);
        match row.demand {
            Some(demand) => {
                say!("{branches}{}", row_text(scope, &explanation.demands[demand], row.folded))
            }
            None => say!("{branches}… {} more", row.folded),
        }
    }
}

pub(super) fn row_text(scope: Scope, demand: &Demand, folded: usize) -> String {
    let Line { call, at, context, value, place, .. } = Line::of(scope, demand);
    let remark = match demand.answer {
        Answer::Recalled(_) => Some(" (recalled)".into()),
        Answer::Cycle => Some(" (demands itself)".into()),
        _ => (folded > 0).then(|| format!(" (+{folded} folded)")),
    };
    // The end of a long path tells more than its start.
    let tail = |path: String| match path.char_indices().nth_back(MOST_CHARACTERS) {
        Some((cut, _)) => format!(" at …{}", &path[cut..]),
        None => format!(" at {path}"),
    };
    let parts = [
        Some(call),
        context.map(|it| format!(" at {it}")).or(at.map(tail)),
        value.map(|it| format!(" = {it}")),
        remark,
        place.map(|it| format!("  [{it}]")),
    ];
    parts.into_iter().flatten().collect()
}

fn row_json(scope: Scope, explanation: &Explanation, row: Row) -> Json {
    let mut object = json!({});
    if let Some(Demand { occurrence, answer, equation, .. }) =
        row.demand.map(|it| &explanation.demands[it])
    {
        object = scope.occurrence_json(occurrence);
        object["state"] = answer.name().into();
        if let Some(value) = answer.value() {
            object["value"] = scope.value_json(value);
        }
        if let Some(span) = equation {
            object["equation"] = span.to_string().into();
        }
    }
    object["depth"] = row.depth.into();
    object["folded"] = row.folded.into();
    object
}
