//! Watching eduction. Tao's oracle stores nothing, so its demands would be the same ones many times.

use super::record::{MOST_KEPT, Recorder};
use super::{Answer, Explanation};
use agoracle_evaluator::eduction::{Eductor, Event, Happening, Seen};
use agoracle_syntax::indexical::{Question, Subject};
use agoracle_syntax::{Limits, Occurrence, Outcome, Symbol, Value};
use itertools::Itertools;

/// Stands for a value that is too large to be shown.
const TOO_LARGE: &str = "…";

/// With an empty warehouse. With `rows`, only the demands that [`Explanation::fold`] shows in so
/// many have their true names, contexts and values.
pub fn explain_indexical(
    subject: &Subject,
    question: &Question,
    limits: Limits,
    rows: Option<usize>,
) -> Explanation {
    let occurrence =
        |name: Symbol, context| Occurrence { name, node: None, args: Vec::new(), context };
    let mut recorder = Recorder::plain(MOST_KEPT);
    // For each demand: how it began, and how it ended if that was later.
    let mut sources: Vec<[Option<Seen>; 2]> = Vec::new();
    if question.attr.is_none() {
        let result = occurrence("the result".into(), Some(question.context.to_string()));
        recorder.push(result, Some(subject.result().span.clone()));
        sources.push([None; 2]);
    }
    let (mut eductor, blank) = (Eductor::new(subject, limits), occurrence(Symbol::default(), None));
    let outcome = eductor.watch(question, &mut |seen| {
        if seen.happening != Happening::Store {
            recorder.push(blank.clone(), None);
            sources.push([Some(seen), None]);
        }
        let answer = match seen.happening {
            Happening::Demand => return,
            Happening::Fetch => Answer::Recalled,
            Happening::Store | Happening::Given => Answer::Computed,
        };
        match recorder.end(|| answer(Value::text(TOO_LARGE))) {
            Some(demand) => sources[demand][1] = Some(seen),
            None => sources.truncate(recorder.demands.len()),
        }
    });
    match &outcome {
        Outcome::Value(value) => _ = recorder.end(|| Answer::Computed(value.clone())),
        Outcome::Cycle(chain) => recorder.close_cycle(chain),
        _ => {}
    }

    let mut explanation = Explanation { outcome, demands: recorder.demands };
    let shown = rows.map_or_else(|| explanation.unfolded(), |rows| explanation.fold(rows, None));
    for index in shown.into_iter().filter_map(|row| row.demand) {
        let demand = &mut explanation.demands[index];
        for event in
            sources[index].into_iter().flatten().filter_map(|it| eductor.event(it)).collect_vec()
        {
            let value = match event {
                Event::Demand { name, context, definition } => {
                    demand.occurrence = occurrence(name, Some(context));
                    demand.equation = (demand.answer != Answer::Cycle).then_some(definition);
                    continue;
                }
                Event::Fetch { name, context, value, .. }
                | Event::Given { name, context, value } => {
                    demand.occurrence = occurrence(name, Some(context));
                    value
                }
                Event::Store { value, .. } => value,
            };
            if let Answer::Computed(blank) | Answer::Recalled(blank) = &mut demand.answer {
                *blank = value;
            }
        }
    }
    explanation
}
