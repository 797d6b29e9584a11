//! Watching the optimized evaluator, on a question that is too large for the oracle.

use super::record::{MOST_KEPT, Recorder};
use super::{Answer, Explanation};
use agoracle_evaluator::demand::{Evaluator, Happening, Logged, Val};
use agoracle_syntax::ag::{Grammar, written_chain};
use agoracle_syntax::{NodeRef, Occurrence, Outcome, Question, Tree, Value};

/// Only the demands that [`Explanation::fold`] shows in so many rows have their true nodes,
/// arguments and values, since together all values may be far larger than the work that made them.
/// `None` if one of those is beyond the limits.
pub fn explain_fast(
    grammar: &Grammar,
    evaluator: &mut Evaluator,
    question: &Question,
    rows: usize,
) -> Option<Explanation> {
    let (outcome, log) = evaluator.ask_logged(question);
    let mut recorder = Recorder::new(MOST_KEPT, grammar);
    // For each demand: what it stands for, and its value.
    let mut sources: Vec<(&Logged, Option<Val>)> = Vec::new();
    for happening in &log {
        if let Happening::Begin(logged) | Happening::Recall(logged, _) = happening {
            let (name, begins) =
                (evaluator.logged_name(logged), matches!(happening, Happening::Begin(_)));
            if recorder.passes_through(name) || begins && recorder.recurses(name) {
                if !begins {
                    recorder.end(|| Answer::Unfinished);
                }
                continue;
            }
            let node = (!logged.is_function()).then_some(NodeRef::Input(Tree::ROOT));
            let blank = Occurrence { name: name.clone(), node, args: Vec::new(), context: None };
            recorder.push(blank, begins.then(|| evaluator.logged_equation(logged).clone()));
            sources.push((logged, None));
        }
        let (answer, value) = match *happening {
            Happening::Begin(_) => continue,
            Happening::End(value) => (Answer::Computed(Value::Null), value),
            Happening::Recall(_, value) => (Answer::Recalled(Value::Null), value),
        };
        match recorder.end(|| answer) {
            Some(demand) => sources[demand].1 = Some(value),
            None => sources.truncate(recorder.demands.len()),
        }
    }
    if let Outcome::Cycle(chain) = &outcome {
        recorder.close_cycle(&written_chain(grammar, chain));
    }
    let mut explanation = Explanation { outcome, demands: recorder.demands };
    for shown in explanation.fold(rows, None).into_iter().filter_map(|row| row.demand) {
        let Some(&(logged, value)) = sources.get(shown) else { continue };
        let demand = &mut explanation.demands[shown];
        demand.occurrence = evaluator.logged_occurrence(logged)?;
        if let Answer::Computed(blank) | Answer::Recalled(blank) = &mut demand.answer {
            *blank = evaluator.export(value?).ok()?;
        }
    }
    Some(explanation)
}
