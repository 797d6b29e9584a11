//! `trace`: the oracle's steps for one question.

use super::eval::{print_answer, questions};
use crate::cli::args::TraceArgs;
use crate::cli::html::{self, TraceStep};
use crate::cli::output::{self, Done, Exit, say, usage};
use agoracle_semantics::saiga::{Caching, Context, Driver, Event, Expr, Key, Setting};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::data::Scope;
use agoracle_syntax::{Diagnostic, Diagnostics, Limits};
use serde_json::json;
use std::sync::Arc;

/// About 100,000 lines.
const STEPS: u64 = 1_000_000;
/// How many enclosing expressions a step is shown within, at most.
const WINDOW: usize = 64;
/// Of a longer expression, a line shows only the part that the step rewrites.
const MOST_BYTES: usize = 320;

pub fn trace(args: &TraceArgs, json: bool) -> Done {
    let (grammar, tree) = args.question.load()?;
    output::guard(&args.html, None)?;
    if args.question.attr.is_none() && grammar.attributes.len() != 1 {
        return Err(usage("`trace` follows one question: name its attribute with --attr"));
    }
    let question = questions(&args.question, &grammar, &tree)?.next();
    let question = question.ok_or_else(|| usage("no arm applies at any node of this input"))?;
    let limits = args.question.limits.over(Limits { steps: STEPS, ..Limits::default() });
    let caching = caching(&grammar, args.cache.as_deref())?;
    let tree = Arc::new(tree);
    let driver = Driver::new(Setting::new(&grammar, limits).with_caching(caching), tree.clone());

    let scope = Scope::new(&grammar, &tree);
    let (mut steps, mut writes, mut page) = (0, 0, Vec::new());
    let outcome = driver.with_window(WINDOW).observe(&question, &mut |sigma, event| {
        let Event::Step { rules, before, after, redex, is_partial } = event else { return };
        steps += 1;
        writes += usize::from(rules[0] == "CacheWrite");
        if args.html.is_some() && page.len() < html::MOST_STEPS {
            page.push(page_step(sigma, scope.brief(), rules, before, redex));
        }
        if output::is_closed() {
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
    if !json {
        say!("\n{steps} steps, or {} without CacheWrite", steps - writes);
    }
    print_answer(scope, &question, &outcome, json);
    if let Some(path) = &args.html {
        html::trace(path, &grammar, &tree, &question, &page, steps, &outcome)?;
    }
    Ok(Exit::of_outcomes([&outcome]))
}

fn caching(grammar: &Grammar, which: Option<&str>) -> Result<Caching, Diagnostics> {
    let attribute = |name: &str| {
        grammar.attribute_named(name).ok_or_else(|| {
            let known =
                grammar.attributes.iter().map(|one| &*one.name).chain(["declared", "all", "off"]);
            Diagnostic::plain(format!("--cache: unknown attribute `{name}`"))
                .suggesting(name, known)
        })
    };
    Ok(match which {
        None | Some("declared") => Caching::Declared,
        Some("all") => Caching::All,
        Some("off") => Caching::Off,
        Some(names) => {
            Caching::Only(names.split(',').map(str::trim).map(attribute).collect::<Result<_, _>>()?)
        }
    })
}

fn page_step(
    sigma: &Context,
    scope: Scope,
    rules: &[&str],
    before: &Expr,
    redex: &Expr,
) -> TraceStep {
    let shown = sigma.show_in(scope, before, rules, usize::MAX);
    let cached = match redex {
        Expr::Cache(key, value) if let Expr::Value(value) = &**value => Some((key, value)),
        _ => None,
    };
    let asked = Key::demanded_by(redex);
    let key = asked.as_ref().or(cached.map(|(key, _)| &**key));
    TraceStep {
        rule: rules[0].into(),
        expression: shown.text,
        redex: Some(shown.redex),
        node: key.map(|key| sigma.reference(&key.node)),
        cached: cached.map(|(key, value)| (sigma.occurrence(key), sigma.export(value))),
    }
}
