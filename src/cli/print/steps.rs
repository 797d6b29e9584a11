//! `trace`: the oracle's demands for one question, or its steps.

use super::demands::margin;
use super::why::row_text;
use crate::cli::html::{self, Asked, TraceStep};
use crate::cli::output::{self, Done, Exit, say};
use agoracle_oracle::explain::{equation_of, explain_in};
use agoracle_oracle::{Engine, Reference};
use agoracle_semantics::saiga::{Context, Driver, Event, Expr, Key, Setting};
use agoracle_syntax::data::{Places, Scope};
use agoracle_syntax::{Action, Case, Outcome, Question, Span, Tree};
use serde_json::json;
use std::path::Path;
use std::sync::Arc;

/// How many enclosing expressions a step is shown within, at most.
const WINDOW: usize = 64;
/// Of a longer expression, a line shows only the part that the step rewrites.
const MOST_BYTES: usize = 320;

/// In the order in which they are made, each with the value that it came to.
pub fn demands(
    setting: Setting,
    tree: Arc<Tree>,
    places: Option<&Places>,
    question: &Question,
) -> Exit {
    let grammar = setting.grammar.clone();
    let scope = Scope::new(&grammar, &tree).with_places(places);
    let explanation = explain_in(setting, tree.clone(), question);
    for row in explanation.unfolded().into_iter().take_while(|_| !output::is_closed()) {
        let Some(demand) = row.demand.map(|index| &explanation.demands[index]) else { continue };
        say!("{}{}", margin(row.depth), row_text(scope.brief(), demand, row.folded));
    }
    say!();
    super::answer(scope, question, &explanation.outcome, false);
    Exit::of_outcomes([&explanation.outcome])
}

/// Section 3.3: how many equations the question takes in each model of parameters.
pub fn lost_caching(setting: &Setting, tree: &Tree, question: &Question, json: bool) {
    let script = vec![Action::Ask(question.clone())];
    let case = Case { grammar: setting.grammar.clone(), tree: tree.clone(), script };
    let oracle = Reference::new(setting.limits).with_caching(setting.caching.clone());
    let [parameters, functions] = [oracle.clone(), oracle.with_functions()].map(|mut engine| {
        let run = engine.run(&case).unwrap_or_default();
        run.equations.filter(|_| !matches!(run.outcomes[..], [Outcome::Limit(_)]))
    });
    if json {
        return say!(
            "{}",
            json!({ "equations": { "parameters": parameters, "functions": functions } })
        );
    }
    let [parameters, functions] = [parameters, functions]
        .map(|count| count.map_or("beyond the limit".into(), |it| it.to_string()));
    say!("equations evaluated: {functions} with functions, {parameters} with parameters\n");
}

/// With a page, the steps are printed only if they are `listed` or for `json`.
pub fn trace(
    setting: Setting,
    tree: Arc<Tree>,
    places: Option<&Places>,
    question: &Question,
    page_path: Option<&Path>,
    listed: bool,
    json: bool,
) -> Done {
    let grammar = &setting.grammar.clone();
    let driver = Driver::new(setting, tree.clone());
    let scope = Scope::new(grammar, &tree).with_places(places.filter(|_| !json));
    let (mut steps, mut writes, mut page) = (0, 0, Vec::new());
    let mut equations = Vec::new();
    let outcome = driver.with_window(WINDOW).observe(question, &mut |sigma, event| {
        match event {
            Event::Begin(key) if page_path.is_some() => equations.push(equation_of(sigma, key)),
            Event::End(_) => _ = equations.pop(),
            _ => {}
        }
        let Event::Step { rules, before, after, redex, is_partial } = event else { return };
        steps += 1;
        writes += usize::from(rules[0] == "CacheWrite");
        if page_path.is_some() && page.len() < html::MOST_STEPS {
            page.push(page_step(sigma, scope, rules, before, redex, equations.last().cloned().flatten()));
        }
        if output::is_closed() || !listed && !json {
            return;
        }
        let shown = |e: &Expr| sigma.show_in(scope.brief(), e, &[], MOST_BYTES).text;
        let fitting = |e: &Expr| Some(shown(e)).filter(|text| text.len() <= MOST_BYTES);
        let whole = || Some((fitting(before)?, after.map_or(Some(None), |e| fitting(e).map(Some))?));
        let whole = (!is_partial).then(whole).flatten();
        let is_whole = whole.is_some();
        let (before, after) =
            whole.unwrap_or_else(|| (shown(redex), after.map(|e| shown(e.inside(rules)))));
        let mark = if is_whole || (rules.len() == 1 && !is_partial) { "" } else { "… " };
        if json {
            let (before, after) = (format!("{mark}{before}"), after.map(|e| format!("{mark}{e}")));
            return say!("{}", json!({ "step": steps, "rule": rules[0], "rules": rules, "before": before, "after": after }));
        }
        if steps == 1 {
            say!("{:17}{before}", "");
        }
        let from = if is_whole { String::new() } else { format!("{mark}{before} ⟶ ") };
        say!("{steps:>4}  {:<10} {from}{}", rules[0], after.as_deref().unwrap_or("fails"));
    });
    if listed && !json {
        say!("\n{steps} steps, or {} without CacheWrite", steps - writes);
    }
    super::answer(scope, question, &outcome, json);
    if let Some(path) = page_path {
        let asked = Asked::Ag(grammar.clone(), tree.clone(), question.clone());
        html::trace(path, &asked, places, &page, steps, &outcome)?;
    }
    Ok(Exit::of_outcomes([&outcome]))
}

fn page_step(
    sigma: &Context,
    scope: Scope,
    rules: &[&str],
    before: &Expr,
    redex: &Expr,
    equation: Option<Span>,
) -> TraceStep {
    let shown = sigma.show_in(scope.brief(), before, rules, usize::MAX);
    let cached = match redex {
        Expr::Cache(key, value) if let Expr::Value(value) = &**value => Some((key, value)),
        _ => None,
    };
    let asked = Key::demanded_by(redex).or_else(|| Key::applied_by(redex));
    let key = asked.as_ref().or(cached.map(|(key, _)| &**key));
    TraceStep {
        rule: rules[0].into(),
        equation,
        expression: shown.text,
        redex: Some(shown.redex),
        node: key.map(|key| scope.path(&sigma.reference(&key.node))),
        cached: cached.map(|(key, value)| (sigma.occurrence(key), sigma.export(value))),
    }
}
