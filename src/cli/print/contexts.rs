//! `eval` at one context, over a range of them, or by a script.

use crate::cli::args::ContextOptions;
use crate::cli::output::{Done, Exit, is_closed, note, say, usage};
use agoracle_oracle::Engine;
use agoracle_oracle::indexical::{Eduction, Reference, Script};
use agoracle_syntax::indexical::{Context, Question, Subject, printer};
use agoracle_syntax::{Limits, Outcome, Value};
use itertools::Itertools;
use serde_json::{Value as Json, json};

/// With `why`, each answer is explained within those limits.
pub fn answers<'a>(
    subject: &'a Subject,
    session: &'a mut dyn FnMut(&Question) -> Outcome,
    mut question: Question,
    options: &'a ContextOptions,
    why: Option<Limits>,
    json: bool,
) -> Done {
    let first_time = question.context.time[0];
    let last_time = first_time.checked_add(options.stream.map_or(0, |count| count - 1));
    let last_time = last_time.ok_or_else(|| usage("the stream runs past time 4294967295"))?;
    let idents =
        if options.table { subject.identifiers() } else { vec![question.context.ident.clone()] };
    if idents.is_empty() {
        note!("there are no identifiers to make a table of");
        return Ok(Exit::Unknown);
    }

    let mut listing = Listing { subject, options, why, json, session, has_finding: false, gaps: 0 };
    for ident in idents {
        question.context.ident = ident;
        let gaps_before = listing.gaps;
        for time in first_time..=last_time {
            if listing.stops() {
                break;
            }
            question.context.time[0] = time;
            listing.over_nodes(&question);
            if listing.gaps > gaps_before && time < last_time && !is_closed() {
                note!("the stream stops at time {time}, because of the limit");
                break;
            }
        }
    }
    Ok(match listing {
        Listing { has_finding: true, .. } => Exit::Finding,
        Listing { gaps: 1.., .. } => Exit::Unknown,
        _ => Exit::Holds,
    })
}

pub fn script(script: &Script, is_oracle: bool, json: bool) -> Exit {
    if script.questions().next().is_none() {
        note!("note: there was nothing to answer");
        return Exit::Unknown;
    }
    let mut exit = Exit::Holds;
    let mut show = |question: &Question, outcome: Outcome, evaluated: Option<Json>| {
        exit = exit.and(Exit::of_outcomes([&outcome]));
        if json {
            let mut line = answer_json(question, &outcome);
            evaluated.into_iter().for_each(|counts| line["evaluated"] = counts);
            say!("{line}");
        } else {
            say!("{question}  {}", outcome_lines(&outcome));
        }
    };
    if is_oracle {
        let outcomes = Reference.run(script).expect("the oracle runs any script").outcomes;
        script.questions().zip(outcomes).for_each(|(question, it)| show(question, it, None));
    } else {
        Eduction::answer_each(script, |question, it, by| {
            show(question, it, Some(json!(by.evaluated())))
        });
    }
    exit
}

struct Listing<'a> {
    subject: &'a Subject,
    options: &'a ContextOptions,
    why: Option<Limits>,
    json: bool,
    session: &'a mut dyn FnMut(&Question) -> Outcome,
    has_finding: bool,
    /// The limits that were met, and the times that questions were left unasked.
    gaps: usize,
}

impl Listing<'_> {
    /// Whether nobody reads on. What is then not asked might have been a finding.
    fn stops(&mut self) -> bool {
        let is_closed = is_closed();
        self.gaps += usize::from(is_closed);
        is_closed
    }

    fn over_nodes(&mut self, question: &Question) {
        match (self.options.shape, self.subject) {
            (Some(most), _) => self.over_shape(question.clone(), most),
            (None, Subject::Tree(_, tree)) if self.options.nodes => {
                let mut question = question.clone();
                for node in tree.nodes() {
                    if self.stops() {
                        break;
                    }
                    question.context.node = Context::at_node(tree, node).node;
                    let outcome = (self.session)(&question);
                    self.show(&question, &outcome);
                }
            }
            _ => {
                let outcome = (self.session)(question);
                self.show(question, &outcome);
            }
        }
    }

    /// Section 4.4: in preorder, where the first eod among a node's children ends them.
    /// For a grammar, so does the end of the parse tree.
    fn over_shape(&mut self, mut question: Question, most: usize) {
        let top = question.context.node.len();
        let mut shown = 0;
        while !self.stops() {
            let outcome = match self.subject {
                Subject::Tree(_, tree) if question.context.node_in(tree).is_none() => {
                    Outcome::Value(Value::Eod)
                }
                _ => (self.session)(&question),
            };
            let is_inside = outcome != Outcome::Value(Value::Eod);
            if is_inside && shown == most {
                note!("the shape has more than {most} nodes; --shape=N shows N");
                self.gaps += 1;
                return;
            } else if is_inside || shown == 0 {
                self.show(&question, &outcome);
                shown += 1;
            }
            let node = &mut question.context.node;
            match outcome {
                Outcome::Value(_) if is_inside => node.insert(0, 0),
                Outcome::Value(_) if node.len() > top + 1 => {
                    node.remove(0);
                    node[0] += 1;
                }
                // The shape is complete, or there is no telling how it goes on.
                _ => return,
            }
        }
    }

    fn show(&mut self, question: &Question, outcome: &Outcome) {
        // It starts with an empty warehouse, and so may run out where the session did not.
        let explained =
            self.why.map(|it| super::why::indexical(self.subject, question, it, self.json));
        let outcome = explained.as_ref().unwrap_or(outcome);
        self.has_finding |= Exit::of_outcomes([outcome]) == Exit::Finding;
        self.gaps += usize::from(matches!(outcome, Outcome::Limit(_)));
        if explained.is_some() {
            return;
        }
        if self.json {
            say!("{}", answer_json(question, outcome));
        } else if self.options.ranges().iter().any(|(_, is_given)| *is_given) {
            say!("{}  {}", question.context, outcome_lines(outcome));
        } else {
            say!("{}", outcome_lines(outcome));
        }
    }
}

pub fn answer_json(Question { attr, context }: &Question, outcome: &Outcome) -> Json {
    let mut line = json!({
        "at": context.path(),
        "attr": attr,
        "index": context.node,
        "time": context.short_time(),
        "ident": context.ident,
    });
    if let (Json::Object(line), Json::Object(rest)) = (&mut line, printer().outcome_json(outcome)) {
        line.extend(rest);
    }
    line
}

/// A cycle's chain takes a line for each link.
pub fn outcome_lines(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Cycle(chain) => {
            format!("cycle:\n  {}", printer().chain_lines(chain).iter().format("\n  "))
        }
        _ => printer().outcome_text(outcome),
    }
}
