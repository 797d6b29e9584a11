//! Routines that are the same but for names, with all that they call, become one.
//!
//! So do two circular attributes that correspond. That is no more than a conjecture: the proof
//! must go on to show that their equations agree.

use super::{Body, Code, Form, Id, Program, Role, Routine, Uses};
use agoracle_syntax::ag::{Grammar, Intrinsic, Primitive};
use agoracle_syntax::{Type, Value};
use itertools::Itertools;
use petgraph::graph::DiGraph;
use std::sync::Arc;

impl Program {
    /// Also gives the new number of each routine. `compared` correspond, if they are circular.
    pub fn of(grammar: Arc<Grammar>, all: Vec<Routine>, compared: &[Id]) -> (Program, Vec<Id>) {
        let numbers = classes(&all, &fixed_points(&all, compared));
        let mut routines: Vec<Routine> = Vec::new();
        for (mut routine, &number) in all.into_iter().zip(&numbers) {
            match &mut routine.body {
                Body::Code(code) => renumber(code, &numbers),
                Body::FixedPoint { equations, .. } => equations[0] = numbers[equations[0]],
            }
            let Some(first) = routines.get_mut(number) else {
                routines.push(routine);
                continue;
            };
            if first.role == Role::Statement
                || first.sides == [false; 2] && routine.side().is_some()
            {
                (first.name, first.role) = (routine.name.clone(), routine.role);
            }
            first.sides = [0, 1].map(|side| first.sides[side] || routine.sides[side]);
            if first.sides == [true; 2] {
                first.name = first.bare_name().into();
            }
            first.well_typed.take_if(|own| Some(&*own) != routine.well_typed.as_ref());
            if let Body::FixedPoint { equations, .. } = &mut first.body {
                equations.insert(routine.sides[1].into(), routine.callees()[0]);
                equations.dedup();
            }
        }
        let groups = groups(&mut routines);
        let uses = uses(&routines);
        let program = Program {
            grammar,
            routines,
            groups,
            uses,
            #[cfg(test)]
            fault: None,
        };
        (program, numbers)
    }
}

/// Pairs of circular attributes, one from each side, with the same types and bottom.
fn fixed_points(all: &[Routine], compared: &[Id]) -> Vec<[Id; 2]> {
    let heading = |id: Id| match &all[id].body {
        Body::FixedPoint { bottom, .. } => Some((&all[id].params, &all[id].ty, bottom)),
        Body::Code(_) => None,
    };
    let of_side = |side| (0..all.len()).filter(move |&id| all[id].side() == Some(side));
    let circular = |side| of_side(side).filter(|&id| heading(id).is_some()).collect_vec();
    let pairs = circular(0).into_iter().cartesian_product(circular(1));
    let alike = pairs.filter(|&(left, right)| heading(left) == heading(right));
    let unlikeliness = |&(left, right): &(Id, Id)| {
        (compared != [left, right], all[left].bare_name() != all[right].bare_name())
    };
    let mut chosen: Vec<[Id; 2]> = Vec::new();
    for (left, right) in alike.sorted_by_key(unlikeliness) {
        if chosen.iter().all(|pair| pair[0] != left && pair[1] != right) {
            chosen.push([left, right]);
        }
    }
    chosen
}

/// The coarsest classes of routines with the same code and callees of the same classes, numbered
/// in order of their first members.
fn classes(all: &[Routine], fixed_points: &[[Id; 2]]) -> Vec<Id> {
    let is_alike = |a: Id, b: Id| match all[a].code().zip(all[b].code()) {
        Some((one, other)) => {
            (&all[a].params, &all[a].ty) == (&all[b].params, &all[b].ty) && is_like(one, other)
        }
        None => a == b || fixed_points.contains(&[a, b]) || fixed_points.contains(&[b, a]),
    };
    let first_alike = |id| (0..=id).find(|&other| is_alike(other, id)).unwrap_or(id);
    let mut classes = (0..all.len()).map(first_alike).collect_vec();
    loop {
        let mut numbers = std::collections::HashMap::new();
        let finer = all.iter().zip(&classes).map(|(routine, own)| {
            let callees = routine.code().into_iter().flat_map(Code::callees);
            let (key, next) = ((own, callees.map(|id| classes[id]).collect_vec()), numbers.len());
            *numbers.entry(key).or_insert(next)
        });
        let finer = finer.collect_vec();
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
}

/// The same, but perhaps for whom they call.
fn is_like(one: &Code, other: &Code) -> bool {
    one.within().zip(other.within()).all(|(a, b)| {
        (a.form == b.form || a.callee().and(b.callee()).is_some())
            && (&a.ty, a.operands.len()) == (&b.ty, b.operands.len())
    })
}

fn renumber(code: &mut Code, numbers: &[Id]) {
    if let Form::Call(id) = &mut code.form {
        *id = numbers[*id];
    }
    code.operands.iter_mut().for_each(|operand| renumber(operand, numbers));
}

fn groups(routines: &mut [Routine]) -> Vec<Vec<Id>> {
    let mut graph = DiGraph::<(), (), usize>::default();
    let nodes = routines.iter().map(|_| graph.add_node(())).collect_vec();
    for (routine, &node) in routines.iter().zip(&nodes) {
        graph.extend_with_edges(routine.callees().into_iter().map(|id| (node, nodes[id])));
    }
    let groups = petgraph::algo::tarjan_scc(&graph).into_iter();
    let groups = groups.map(|group| group.iter().map(|node| node.index()).sorted().collect_vec());
    let groups = groups.collect_vec();
    for group in &groups {
        for &id in group {
            routines[id].is_recursive = group.len() > 1 || routines[id].callees().contains(&id);
        }
    }
    groups
}

fn uses(routines: &[Routine]) -> Uses {
    use Primitive::*;
    let mut uses = Uses::default();
    for code in routines.iter().filter_map(Routine::code).flat_map(Code::within) {
        let has_text = code.operands.iter().any(|operand| operand.ty.mentions(&Type::Str));
        let is_text = code.operands.iter().any(|operand| operand.ty == Type::Str);
        match &code.form {
            Form::Intrinsic(Intrinsic::Children) => uses.children = true,
            Form::Index | Form::Apply(At) => uses.indexes = true,
            Form::Apply(In) => uses.membership = true,
            Form::AllNodes => uses.all_nodes = true,
            Form::Apply(Append | Len) => uses.spelling |= is_text,
            Form::Apply(Less | LessOrEqual | Min | Max | Sorted) => uses.spelling |= has_text,
            Form::Apply(Chars | Join | Show) => uses.spelling = true,
            Form::Hang(name) if !uses.grafts.contains(name) => uses.grafts.push(name.clone()),
            Form::Constant(Value::Text(text)) if !uses.texts.contains(text) => {
                uses.texts.push(text.clone())
            }
            _ => {}
        }
    }
    uses
}
