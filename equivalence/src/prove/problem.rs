//! From grammars, lemmas and a goal to a program and conjectures about it.

use super::conjecture::{Claim, Conjecture, Source, Strength};
use super::program::{Body, Code, Form, Id, Lowering, Program, Role, bare};
use super::theory::{Class, Classes, Home};
use agoracle_fuzz::trees::{Scalars, Space};
use agoracle_syntax::ag::ast::Module;
use agoracle_syntax::ag::{self, Grammar, Joint, Primitive, SIDES, Statement};
use agoracle_syntax::data::parse_call;
use agoracle_syntax::{Diagnostic, Diagnostics, NodeRef, Tree, Type, Value};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone)]
pub struct Task {
    /// One, or the left and the right.
    pub grammars: Vec<Arc<Grammar>>,
    pub lemmas: Module,
    pub goal: Goal,
    /// A Boolean attribute that holds at the root.
    pub assume: Option<String>,
}

#[derive(Clone)]
pub enum Goal {
    /// The attribute on the left and on the right, each `NAME` or `NAME(ARGS)`.
    Agree([String; 2]),
    /// These properties and lemmas, or all if there is none.
    Hold(Vec<String>),
    /// That this attribute is never endless.
    Ends(String),
}

pub struct Problem {
    pub(super) program: Program,
    pub(super) assumption: Option<Code>,
    /// Its name in the joint grammar.
    pub(super) assumed: Option<String>,
    pub(super) lemmas: Vec<Lemma>,
    /// With two grammars: that the attributes agree, and then the equations of fixed points.
    pub(super) goals: Vec<Conjecture>,
    pub(super) compared: [Id; 2],
    /// Why no proof is tried.
    pub(super) refusal: Option<String>,
}

pub(super) struct Lemma {
    pub statement: Statement,
    pub conjecture: Conjecture,
    /// What stands before its `implies`.
    pub premise: Code,
    /// Whether the verdict is about it.
    pub is_goal: bool,
    /// Whether it is an equation between the grammars.
    pub joins_the_sides: bool,
}

/// The lemma that an attribute has a value. [`Goal::Ends`] asks less of it.
fn ends_lemma(grammar: &Grammar, name: &str) -> Result<Module, Diagnostics> {
    let declared = || grammar.declared_attributes();
    let (attr, attribute) = declared().find(|(_, it)| *it.name == *name).ok_or_else(|| {
        let error = Diagnostic::plain(format!("the grammar has no attribute `{name}`"));
        error.suggesting(name, declared().map(|(_, it)| &*it.name))
    })?;
    let types =
        ag::declared_types(grammar, name).map_or(ag::parameter_types(grammar, attr), |it| it.0);
    let args = attribute.params.iter().map(|param| format!("{}_", param.name)).collect_vec();
    let params = args.iter().zip(types).map(|(arg, ty)| format!(", {arg}: {ty}")).join("");
    let call = if args.is_empty() { name.into() } else { format!("{name}({})", args.join(", ")) };
    let text = format!("lemma {name}_ends(n: Node{params}) = let _ = n.{call}; true;");
    ag::parse(&agoracle_syntax::Source::new("--ends", text))
}

fn of_the_input(grammar: &Grammar) -> Classes {
    let homes = [Home::Named, Home::Grafted];
    let has_any = [
        !grammar.trees.is_empty(),
        grammar.attributes.iter().any(|it| matches!(it.mode, ag::Mode::Grafted)),
    ];
    let homes = homes.into_iter().zip(has_any).filter(|it| it.1).map(|it| it.0);
    let others =
        homes.cartesian_product(grammar.shape.kind_ids()).map(|(home, kind)| Class::Of(home, kind));
    Classes::all_but(others.chain([Class::Null]))
}

fn both(a: Option<Code>, b: Option<Code>) -> Option<Code> {
    a.into_iter().chain(b).filter(|it| *it != Code::truth(true)).reduce(Code::and)
}

impl Problem {
    /// The sides of [`Goal::Agree`] and the assumption must be fit for `equiv`.
    pub fn new(task: &Task) -> Result<Problem, Diagnostics> {
        let (grammars, mut file) =
            (task.grammars.iter().map(|it| &**it).collect_vec(), task.lemmas.clone());
        if let Goal::Ends(name) = &task.goal {
            file.decls.extend(ends_lemma(grammars[0], name)?.decls);
        }
        let joint = ag::with_lemmas(&grammars, &file)?;
        let is_pair = grammars.len() == 2;
        let sided =
            |side: usize, name: &str| format!("{}{name}", if is_pair { SIDES[side] } else { "" });
        let goals = chosen(&joint, &task.goal)?;

        let mut lowering = Lowering::new(&joint, &task.grammars);
        let mut named = |name: &str| lowering.named(name).expect("it is declared");
        let attrs = if let Goal::Agree(attrs) = &task.goal { &attrs[..] } else { &[] };
        let name_of = |call: &str| call.split('(').next().unwrap_or_default().trim().to_string();
        let compared = attrs.iter().enumerate().map(|(side, it)| named(&sided(side, &name_of(it))));
        let compared = compared.collect_vec();
        let assumed = task.assume.as_ref().map(|name| {
            crate::pairs::assumption(&task.grammars, name).map(|(side, _)| sided(side, name))
        });
        let assumed = assumed.transpose()?;
        let assumption = assumed.as_deref().map(&mut named);
        let unsided =
            joint.unsided.iter().map(|it| (it, [0, 1].map(|side| named(&sided(side, &it.name)))));
        let unsided = unsided.collect_vec();
        let is_used =
            |&(statement, is_goal): &(&Statement, &bool)| *is_goal || statement.is_lemma || is_pair;
        let parts = joint.statements.iter().zip(&goals).map(|both @ (it, _)| {
            is_used(&both).then(|| {
                let claim = if it.is_lemma { &it.claim } else { &it.property.holds };
                let [guard, claim] = [&it.guard, claim].map(|name| lowering.statement(name));
                (guard, claim, lowering.routines[claim].well_typed.clone())
            })
        });
        let parts = parts.collect_vec();
        let well_typed = compared.first().and_then(|&id| lowering.routines[id].well_typed.clone());

        let Lowering { routines, refusal, .. } = lowering;
        let unsided = unsided.into_iter().map(|(it, ids)| (it.clone(), ids)).collect_vec();
        let Joint { grammar, statements, sorts_differ, .. } = joint;
        let (program, numbers) = Program::of(grammar.into(), routines, &compared);
        if let Some((it, _)) =
            unsided.iter().find(|(_, [left, right])| numbers[*left] != numbers[*right])
        {
            let error = Diagnostic::new(
                &it.span,
                format!("`{}` is not the same in both grammars", it.name),
            );
            return Err(error
                .with_help(format!("write `left::{0}` or `right::{0}`", it.name))
                .into());
        }
        let body =
            |id: Id| program.routines[numbers[id]].code().expect("it is no fixed point").clone();
        let mut lemmas = Vec::new();
        for ((statement, is_goal), parts) in statements.into_iter().zip(goals).zip(parts) {
            let Some((guard, claim, well_typed)) = parts else { continue };
            let parts = (body(guard), body(claim), well_typed);
            lemmas.push(lemma(&program, &task.goal, (lemmas.len(), statement, is_goal), parts));
        }
        let root = Code::constant(Value::Node(NodeRef::Input(Tree::ROOT)), Type::Node);
        let mut problem = Problem {
            assumption: assumption.map(|id| program.call(numbers[id], vec![root])),
            compared: compared.iter().map(|&id| numbers[id]).collect_array().unwrap_or_default(),
            refusal: refusal.map(|it| format!("{}, at {}", it.message, it.span)),
            goals: Vec::new(),
            program,
            assumed,
            lemmas,
        };
        if let Goal::Agree(attrs) = &task.goal {
            problem.set_goals(&grammars, attrs, well_typed)?;
        }
        problem.refuse(sorts_differ);
        Ok(problem)
    }

    fn set_goals(
        &mut self,
        grammars: &[&Grammar],
        attrs: &[String; 2],
        well_typed: Option<Code>,
    ) -> Result<(), Diagnostics> {
        let program = &self.program;
        let mut given = [None, None];
        for side in (0..2).filter(|&side| attrs[side].contains('(')) {
            let space = Space::new(&grammars[side].shape, Scalars::default());
            let tree = space.random(&mut fastrand::Rng::with_seed(0), 0);
            let tree = tree.ok_or(Diagnostic::plain("the grammar has no input"))?;
            given[side] = Some(parse_call(grammars[side], &tree, &attrs[side])?.1);
        }
        let left = &program.routines[self.compared[0]];
        let count = if given == [None, None] { left.params.len() } else { 1 };
        let sides = [0, 1].map(|side| {
            let (id, types) = (self.compared[side], &program.routines[self.compared[side]].params);
            let constants = given[side].iter().chain(&given[1 - side]).next().into_iter().flatten();
            let constants =
                constants.zip(&types[1..]).map(|(it, ty)| Code::constant(it.clone(), ty.clone()));
            program.call(id, Code::locals(&types[..count]).into_iter().chain(constants).collect())
        });
        for arg in given.iter().flatten().flatten() {
            arg.map_nodes(&mut |node| {
                if matches!(node, NodeRef::Named(name, _) if program.grammar.tree_named(name).is_none()) {
                    self.refusal = Some("an argument in a named tree that differs between the sides".into());
                }
            });
        }
        let goal = |name: String, params: &[Type], first: Classes, guard, sides| Conjecture {
            name,
            source: Source::Goal,
            params: params
                .iter()
                .enumerate()
                .map(|(k, ty)| (super::guess::parameter(k, true), ty.clone()))
                .collect(),
            domain: (0..params.len()).map(|k| (k == 0).then(|| first.clone())).collect(),
            guard,
            claim: Claim::Same(sides, Strength::Both),
        };
        let (name, input) = (attrs.iter().dedup().join(" = "), of_the_input(&program.grammar));
        self.goals.push(goal(
            name,
            &left.params[..count],
            input,
            well_typed.filter(|_| count > 1),
            sides,
        ));
        for routine in &program.routines {
            if let Body::FixedPoint { equations, .. } = &routine.body
                && let &[left, right] = &equations[..]
            {
                let (name, sides) = (
                    format!("{}'s equation", bare(&routine.name)),
                    [left, right].map(|id| program.own_call(id)),
                );
                self.goals.push(goal(
                    name,
                    &routine.params,
                    Classes::all_but([Class::Null]),
                    routine.well_typed.clone(),
                    sides,
                ));
            }
        }
        Ok(())
    }

    /// The circular attributes that this may read, each with whether its equations differ.
    pub(super) fn fixed_points(&self, code: &Code) -> Vec<(&str, bool)> {
        let reached = self.program.reach(code).into_iter().map(|id| &self.program.routines[id]);
        reached
            .filter(|it| it.code().is_none())
            .map(|it| (&*it.name, it.callees().len() > 1))
            .collect()
    }

    fn refuse(&mut self, sorts_differ: bool) {
        let assumed =
            self.assumption.iter().flat_map(|code| self.fixed_points(code)).find(|it| it.1);
        let assumed = assumed.map(|(name, _)| format!("an assumption that reads the circular `{name}`, whose equations differ between the sides"));
        let claims = self.lemmas.iter().map(|it| &it.conjecture.claim);
        let ends = claims
            .filter(|it| matches!(it, Claim::Ends(_)))
            .flat_map(|it| self.fixed_points(&it.codes()[0]))
            .next();
        let ends =
            ends.map(|(name, _)| format!("that the iteration of the circular `{name}` ends"));
        let grafts = self.program.uses.grafts.first().filter(|_| sorts_differ);
        let grafts = grafts
            .map(|name| format!("the grafted `{name}`, where the sides have different sorts"));
        self.refusal = self.refusal.take().or(assumed).or(ends).or(grafts);
    }
}

/// For each statement, whether the verdict is about it.
fn chosen(joint: &Joint, goal: &Goal) -> Result<Vec<bool>, Diagnostic> {
    let declared = joint.statements.iter().map(|it| &*it.property.name).collect_vec();
    let Goal::Hold(names) = goal else {
        return Ok((1..=declared.len())
            .map(|nth| nth == declared.len() && matches!(goal, Goal::Ends(_)))
            .collect());
    };
    if declared.is_empty() {
        let help = "give a second grammar to compare it with, `--ends ATTR`, or `--lemmas FILE`";
        return Err(Diagnostic::plain("the grammar has no property").with_help(help));
    }
    if let Some(name) = names.iter().find(|name| !declared.contains(&name.as_str())) {
        let error = Diagnostic::plain(format!("there is no property or lemma `{name}`"));
        return Err(error
            .with_help(format!("there are {}", declared.join(", ")))
            .suggesting(name, declared));
    }
    Ok(declared.iter().map(|name| names.is_empty() || names.iter().any(|it| it == name)).collect())
}

fn lemma(
    program: &Program,
    goal: &Goal,
    (index, statement, is_goal): (usize, Statement, bool),
    (premise, claim, well_typed): (Code, Code, Option<Code>),
) -> Lemma {
    // The first grammar that this reads something of, that the other lacks.
    let side = |code: &Code| {
        let own = code.callees().chain(program.reach(code)).map(|id| &program.routines[id]);
        own.filter(|it| it.role != Role::Statement).find_map(|it| it.side())
    };
    let is_ends = is_goal && matches!(goal, Goal::Ends(_));
    let mut joins_the_sides = false;
    let claim = match (&claim.form, &claim.operands[..]) {
        _ if is_ends => Claim::Ends(claim.operands[0].clone()),
        (Form::Apply(Primitive::Equal), [a, b])
            if statement.is_lemma && matches!(goal, Goal::Agree(_)) =>
        {
            joins_the_sides = program
                .reach(&claim)
                .iter()
                .filter_map(|&id| program.routines[id].side())
                .unique()
                .count()
                == 2;
            let is_turned =
                side(a) == Some(1) && side(b) != Some(1) || side(a).is_none() && side(b) == Some(0);
            Claim::Same(
                if is_turned { [b.clone(), a.clone()] } else { [a.clone(), b.clone()] },
                Strength::Both,
            )
        }
        _ => Claim::True(claim),
    };
    let params =
        statement.property.params.iter().map(|it| (it.name.clone(), super::program::plain(&it.ty)));
    let params = params.collect_vec();
    let any_node = Classes::all_but([Class::Null]);
    let domain = params.iter().enumerate().map(|(k, (_, ty))| match ty {
        Type::Node if is_ends => (k == 0).then(|| of_the_input(&program.grammar)),
        Type::Node if statement.is_lemma => Some(any_node.clone()),
        Type::List(item) if !statement.is_lemma && **item == Type::Node => {
            Some(of_the_input(&program.grammar))
        }
        Type::Node => Some(of_the_input(&program.grammar)),
        _ => None,
    });
    let conjecture = Conjecture {
        name: statement.property.name.to_string(),
        source: Source::Lemma(index),
        domain: domain.collect(),
        guard: both(well_typed, statement.is_lemma.then(|| premise.clone())),
        params,
        claim,
    };
    Lemma { statement, conjecture, premise, is_goal, joins_the_sides }
}
