//! From the syntax of a `.typol` file to a program.

use super::ast::{self, File, Item};
use super::judgements::{self, Clue};
use super::rule::RuleChecker;
use super::{Judgement, JudgementId, Program, Rule, Terms};
use crate::ag::ast::{Expr, ExprKind, Operator};
use crate::ag::{Local, build};
use crate::relational::Functors;
use crate::{Diagnostic, Diagnostics, Symbol, Type, Value};
use itertools::Itertools;
use std::collections::HashSet;
use std::sync::Arc;

/// The file has no imports left.
pub fn check(file: File) -> Result<Program, Diagnostics> {
    let shared = file.items.iter().filter_map(crate::relational::Item::shared);
    let mut functors = Functors::new(shared.cloned().collect())?;
    let members: Vec<(Option<&Symbol>, &Item)> = (file.items.iter())
        .flat_map(|item| match item {
            Item::Set { name, items, .. } => {
                items.iter().map(|one| (Some(&name.name), one)).collect()
            }
            other => vec![(None, other)],
        })
        .collect();

    let sorts = file.items.iter().filter_map(|item| match item {
        Item::Terms(sort) => Some(sort),
        _ => None,
    });
    let mut terms = Terms::declare(&sorts.collect_vec(), &functors.grammar)?;
    if !terms.is_empty() {
        let next = build::binary(build::var("#n"), Operator::Add, build::int(1));
        let params = vec![Local { name: "#n".into(), ty: Type::Int }];
        terms.successor = functors.add(params, &next, None)?.0;
    }

    let (mut judgements, mut errors) = (Vec::new(), Vec::new());
    for &(set, item) in &members {
        if let Item::Judgement(form, _) = item {
            match judgements::declare(&functors.grammar.shape, &terms, form, set, &judgements) {
                Ok(judgement) => judgements.push(judgement),
                Err(error) => errors.push(error),
            }
        }
    }
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }

    let (mut rules, mut names, mut texts) = (Vec::<Rule>::new(), HashSet::new(), Vec::new());
    for &(set, item) in &members {
        let Item::Rule(rule) = item else { continue };
        if !names.insert((set, &rule.name.name)) {
            let message = format!("there is already a rule `{}`", rule.name.name);
            errors.push(Diagnostic::new(&rule.name.span, message));
        }
        match RuleChecker::new(&mut functors, &terms, &judgements, set, &mut texts).check(rule) {
            Ok(rule) => {
                judgements[rule.conclusion.judgement].rules.push(rules.len());
                rules.push(rule);
            }
            Err(more) => errors.extend(more.0),
        }
    }
    if !errors.is_empty() {
        return Err(Diagnostics(errors));
    }
    let (goal, goal_inherited) = goal(&file, &functors, &judgements)?;
    let grammar = Arc::new(functors.finish(texts));
    Ok(Program { grammar, terms, judgements, rules, goal, goal_inherited, file })
}

fn goal(
    file: &File,
    functors: &Functors,
    judgements: &[Judgement],
) -> Result<(JudgementId, Vec<Value>), Diagnostics> {
    let root = Clue::Node(Some(functors.grammar.shape.start.clone()));
    let is_candidate = |one: &Judgement| one.set.is_none() && root.suits(one);
    let declared = file.items.iter().filter_map(|item| match item {
        Item::Goal(goal, _) => Some(goal),
        _ => None,
    });
    let goal: &ast::Sequent = match declared.collect_vec()[..] {
        [goal] => goal,
        [_, second, ..] => {
            return Err(Diagnostic::new(&second.span, "there is already a goal").into());
        }
        [] => {
            let is_closed = |one: &Judgement| is_candidate(one) && one.inherited.is_empty();
            let mut closed = judgements.iter().positions(is_closed).collect_vec();
            if closed.len() > 1 {
                closed.retain(|&id| judgements[id].name.is_none());
            }
            return closed.into_iter().exactly_one().map(|only| (only, vec![])).map_err(|_| {
                let place = file.items.last().map(crate::relational::Item::span);
                Diagnostic::new(&place.cloned().unwrap_or_default(), "the program has no goal")
                    .with_help(
                        "declare one judgement `|- Start : ..`, or write `goal VALUES |- root;`",
                    )
                    .into()
            });
        }
    };
    if goal.subject != build::var("root") || !goal.synthesized.is_empty() {
        let message = "a goal has the subject `root`, and nothing after it";
        return Err(Diagnostic::new(&goal.span, message).into());
    }
    let name = goal.name.as_ref().map(|name| &name.name);
    let fitting = judgements.iter().positions(|one| {
        is_candidate(one)
            && one.name.as_ref() == name
            && one.inherited.len() == goal.inherited.len()
    });
    let id = fitting.exactly_one().map_err(|others| {
        let message = format!("{} judgements of the start sort fit this goal", others.count());
        Diagnostic::new(&goal.span, message).with_help("exactly one must")
    })?;
    let typed = goal.inherited.iter().zip(&judgements[id].inherited);
    let is_named =
        |part: &&Expr| matches!(part.kind, ExprKind::Var(_) | ExprKind::Call(..) | ExprKind::Null);
    let open = typed.clone().filter(|(_, ty)| ty.mentions(&Type::Term));
    if let Some(term) = open.flat_map(|(expr, _)| expr.within()).find(is_named) {
        let error = Diagnostic::new(&term.span, "a goal cannot be given a term");
        return Err(error.with_help("give it in the premise of a rule for the root").into());
    }
    Ok((id, typed.map(|(expr, ty)| functors.constant(expr, ty)).try_collect()?))
}
