//! Choosing the automaton that decides whether a system is defined.

use agoracle_evaluator::assignment::{Witnesses, explore, explore_weighted, why_no_automaton};
use agoracle_syntax::Limits;
use agoracle_syntax::ag::{Expr, ExprKind, FunId, Grammar, Primitive};
use agoracle_syntax::assignment::{Input, Side, System};
use agoracle_translate::assignment::Reduced;

/// The witnesses by a tree automaton, or else why there is none.
pub fn decide(system: &System, limits: Limits) -> Result<Witnesses, String> {
    let as_it_is = || ends_where_skipped(system, system).map(|()| explore(system, limits));
    let obstacle = why_no_automaton(system);
    // An equation that reads an optional child may fail, which would make its values a part of the states.
    let equations = system.relations.iter().flatten().filter(|one| system.fixed_by(one).is_some());
    let may_fail =
        equations.flat_map(|one| one.right.inputs()).any(|it| matches!(it, Input::Window(_)));
    if obstacle.is_none() && !may_fail {
        return as_it_is();
    }
    let reduced =
        Reduced::of(system).and_then(|it| why_no_automaton(&it.system).map_or(Ok(it), Err));
    let reduced = match (reduced, obstacle) {
        (Ok(reduced), _) => reduced,
        (Err(_), None) => return as_it_is(),
        (Err(why), Some(_)) => return Err(why),
    };
    ends_where_skipped(system, &reduced.system)?;
    let mut found = explore_weighted(&reduced.system, &reduced.links, limits);
    for tree in
        [&mut found.without_assignment, &mut found.without_unique_assignment].into_iter().flatten()
    {
        *tree = reduced.original(&system.grammar.shape, tree);
    }
    Ok(found)
}

/// The automaton of `explored` never computes some attributes, so it would miss that one of their
/// functions does not end.
fn ends_where_skipped(system: &System, explored: &System) -> Result<(), String> {
    let mut seen = vec![None; system.grammar.functions.len()];
    for relation in system.relations.iter().flatten() {
        let (Side::Attribute(alone), Side::Formula(functor, _)) = (&relation.left, &relation.right)
        else {
            continue;
        };
        let kept = explored.attribute_named(&system.attributes[alone.attr].name);
        if kept.is_none_or(|attr| explored.attributes[attr].is_passive)
            && !ends(&system.grammar, *functor, &mut seen)
        {
            return Err(format!("`{}` calls a function that is not seen to end", relation.text));
        }
    }
    Ok(())
}

/// Whether each recursion below a function is built in, or goes down the `tail` of one parameter.
fn ends(grammar: &Grammar, id: FunId, seen: &mut [Option<bool>]) -> bool {
    let function = &grammar.functions[id as usize];
    if let Some(known) = seen[id as usize] {
        return known;
    }
    seen[id as usize] = Some(false);
    let calls = function.body.within().filter_map(|expr| match &expr.kind {
        ExprKind::Call(callee, args) => Some((*callee, args)),
        _ => None,
    });
    let (own, others): (Vec<_>, Vec<_>) = calls.partition(|(callee, _)| *callee == id);
    let shortens = |arg: &Expr, param: usize| matches!(&arg.kind, ExprKind::Apply(Primitive::Tail, of) if matches!(of[0].kind, ExprKind::Local(at) if at as usize == param));
    let descends = own.is_empty()
        || (0..function.params.len())
            .any(|param| own.iter().all(|(_, args)| shortens(&args[param], param)));
    let ends = function.span.is_lowered()
        || descends && others.iter().all(|&(callee, _)| ends(grammar, callee, seen));
    *seen[id as usize].insert(ends)
}
