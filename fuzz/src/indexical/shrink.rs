//! Smaller variants of a case.

use super::Case;
use super::inputs::space;
use crate::campaign::Candidates;
use agoracle_syntax::indexical::{
    Expr, ExprKind, Grammar, Iag, Question, Subject, check, check_program,
};
use agoracle_syntax::{KindId, Tree, TreeBuilder, Value};
use itertools::{Itertools, iproduct};
use std::sync::Arc;

/// Fewer versions and questions, then smaller trees, then simpler contexts.
pub fn inputs(case: &Case) -> Candidates<'_, Case> {
    let asking = |questions| Case { questions, ..case.clone() };
    let fewer = without_each(&case.questions).filter(|rest| !rest.is_empty());
    let alone = case.questions.iter().map(|question| vec![question.clone()]);
    let earlier = without_each(&case.versions).map(|versions| Case { versions, ..case.clone() });
    let (mut trees, mut versions) = (Vec::new(), Vec::new());
    if let Subject::Tree(grammar, tree) = &case.subject {
        let space = space(&[grammar]);
        trees.extend(space.smaller(tree).filter(|tree| grammar.can_spell_all(tree)).map(|tree| {
            Case { subject: Subject::Tree(grammar.clone(), Arc::new(tree)), ..case.clone() }
        }));
        for (at, version) in case.versions.iter().enumerate() {
            versions.extend(space.smaller(version).filter(|it| grammar.can_spell_all(it)).map(
                |tree| {
                    let mut case = case.clone();
                    case.versions[at] = Arc::new(tree);
                    case
                },
            ));
        }
    }
    // A question must move with its node when the tree around it shrinks.
    let moved = trees.clone().into_iter().flat_map(|case| simpler_contexts(&case, 2).collect_vec());
    let shorter = earlier.chain(alone.chain(fewer).map(asking));
    Box::new(shorter.chain(trees).chain(versions).chain(simpler_contexts(case, 5)).chain(moved))
}

/// By the first so many ways, of which the first two change the node.
fn simpler_contexts(case: &Case, ways: usize) -> impl Iterator<Item = Case> {
    iproduct!(0..case.questions.len(), 0..ways).map(|(position, way)| {
        let mut case = case.clone();
        let Question { context, .. } = &mut case.questions[position];
        match way {
            0 => drop(context.node.pop()),
            1 => context.node = context.node.iter().skip(1).copied().collect(),
            2 => drop(context.time.pop()),
            3 => context.time.iter_mut().for_each(|time| *time = time.saturating_sub(1)),
            _ => context.ident = "".into(),
        }
        case
    })
}

/// Fewer definitions and productions, and simpler expressions.
pub fn texts(case: &Case) -> Candidates<'_, Case> {
    let cases: Candidates<Case> = match &case.subject {
        Subject::Program(program) => {
            let programs = simpler(&program.expr).filter_map(|expr| check_program(expr).ok());
            Box::new(
                programs.map(|it| Case { subject: Subject::Program(it.into()), ..case.clone() }),
            )
        }
        Subject::Tree(grammar, tree) => Box::new(grammars(&grammar.ast).filter_map(|ast| {
            let smaller = check(ast).ok()?;
            let carried = |tree: &Arc<Tree>| carry_over(tree, grammar, &smaller).map(Arc::new);
            let (tree, versions) =
                (carried(tree)?, case.versions.iter().map(carried).collect::<Option<_>>()?);
            Some(Case { subject: Subject::Tree(Arc::new(smaller), tree), versions, ..case.clone() })
        })),
    };
    Box::new(cases.filter(|case| {
        let known = case.subject.variables();
        let mut asked = case.questions.iter().filter_map(|question| question.attr.as_ref());
        asked.all(|name| known.contains(name))
    }))
}

fn without_each<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|position| [&items[..position], &items[position + 1..]].concat())
}

fn grammars(ast: &Iag) -> impl Iterator<Item = Iag> {
    let rules = without_each(&ast.rules).map(|rules| Iag { rules, ..ast.clone() });
    let globals = without_each(&ast.globals).map(|globals| Iag { globals, ..ast.clone() });
    let within_rules = ast.rules.iter().enumerate().flat_map(move |(at, rule)| {
        let fewer = without_each(&rule.alternatives).filter(|rest| !rest.is_empty());
        let barer = rule.alternatives.iter().enumerate().flat_map(move |(k, alternative)| {
            without_each(&alternative.definitions).map(move |definitions| {
                let mut alternatives = rule.alternatives.clone();
                alternatives[k].definitions = definitions;
                alternatives
            })
        });
        fewer.chain(barer).map(move |alternatives| {
            let mut ast = ast.clone();
            ast.rules[at].alternatives = alternatives;
            ast
        })
    });
    let bodies = ast.bodies().enumerate().flat_map(move |(at, body)| {
        simpler(body).map(move |body| {
            let mut ast = ast.clone();
            *ast.bodies_mut().nth(at).expect("it was counted") = body;
            ast
        })
    });
    rules.chain(within_rules).chain(globals).chain(bodies)
}

/// The same tree in a grammar that has lost productions, if it needs none of those.
fn carry_over(tree: &Tree, from: &Grammar, to: &Grammar) -> Option<Tree> {
    let signatures = |grammar: &Grammar| {
        let productions =
            grammar.ast.productions().map(|(left, one)| (left.clone(), one.right.clone()));
        productions
            .chain(grammar.tokens.iter().map(|one| (one.name.clone(), Vec::new())))
            .collect_vec()
    };
    let (old, new) = (signatures(from), signatures(to));
    let mut builder = TreeBuilder::default();
    for node in tree.nodes() {
        let kind = new.iter().position(|one| *one == old[tree.kind(node) as usize])?;
        builder.add(kind as KindId, tree.slots(node).iter().cloned());
    }
    let tree = builder.finish(Tree::ROOT);
    to.shape.start.contains(tree.kind(Tree::ROOT)).then_some(tree)
}

/// The expression with one of its parts made simpler, outermost first.
fn simpler(whole: &Expr) -> impl Iterator<Item = Expr> {
    whole.descendants().enumerate().flat_map(move |(position, part)| {
        replacements(part).into_iter().map(move |replacement| {
            let (mut whole, mut replacement, mut seen) = (whole.clone(), Some(replacement), 0);
            whole.rewrite(&mut |part| {
                if let Some(replacement) = replacement.take_if(|_| seen == position) {
                    *part = replacement;
                }
                seen += 1;
            });
            whole
        })
    })
}

fn replacements(expr: &Expr) -> Vec<Expr> {
    let constants = [Value::number(0), Value::Eod, Value::Bool(true), Value::text("a")];
    let mut all = constants.map(Expr::constant).to_vec();
    all.extend(expr.parts().into_iter().cloned());
    match &expr.kind {
        ExprKind::Where(subject, definitions) => {
            all.extend(without_each(definitions).map(|rest| subject.clone().with(rest)));
        }
        ExprKind::If(arms, otherwise) if arms.len() > 1 => {
            all.extend(without_each(arms).map(|rest| ExprKind::If(rest, otherwise.clone()).into()));
        }
        ExprKind::Case(subject, arms, default) => {
            let case = |arms| ExprKind::Case(subject.clone(), arms, default.clone()).into();
            all.extend(without_each(arms).map(case));
            for (at, arm) in arms.iter().enumerate().filter(|(_, arm)| arm.labels.len() > 1) {
                all.extend(without_each(&arm.labels).map(|labels| {
                    let mut arms = arms.clone();
                    arms[at].labels = labels;
                    case(arms)
                }));
            }
        }
        _ => {}
    }
    all
}
