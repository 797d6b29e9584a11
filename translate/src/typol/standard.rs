//! From a program to a standard attribute grammar, which runs without unification.

use super::arms::{arms_by_kind, attribute};
use super::attributed::Attributed;
use super::mixed;
use super::relations::{self, Relations};
use agoracle_analysis::typol::conditional::{Formula, assemble, leaf_types, split};
use agoracle_analysis::typol::writer::{Guarded, Writer};
use agoracle_analysis::typol::{Analysis, Breach};
use agoracle_syntax::ag::Unparser;
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::*;
use agoracle_syntax::ag::ty::Ty;
use agoracle_syntax::typol::{Program, Terms};
use agoracle_syntax::{Symbol, Type};

pub struct Construction {
    pub module: Module,
    pub form: Form,
    /// The attribute of the root that lists what the proofs of the goal synthesize.
    pub answers: Symbol,
    /// The attribute of the root that is the first of those, or fails.
    pub result: Symbol,
    /// Under the mixed strategy each answer ends with equations, which a unifier is to solve.
    /// These are their constructors, and the types of the goal's synthesized positions.
    pub to_unify: Option<(Terms, Vec<Ty>)>,
    /// How many conditions are passed to a premise.
    pub oriented: usize,
}

/// Where the condition between two occurrences of a variable is tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conditions {
    /// In the production that has both sides.
    InPlace,
    /// At the premise that gives the later side, as in the paper's Construction 2.
    Oriented,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// Each position is an attribute, and the grammar is strongly noncircular. With its minimal
    /// argument selector: the inherited attributes that each synthesized one may depend on.
    Attributes(Vec<(Symbol, Vec<Symbol>)>),
    /// Each judgement is an attribute from its inherited positions to the list of its answers.
    /// With what rules out the other form.
    Answers(Breach),
}

/// The error tells why the program is outside the class that can be translated.
pub fn construct(program: &Program, conditions: Conditions) -> Result<Construction, Breach> {
    if !program.terms.is_empty() {
        let results = program.judgements[program.goal].declared.synthesized.clone();
        let construction = construct(&mixed::saturated(program)?, conditions)?;
        return Ok(Construction {
            to_unify: Some((program.terms.clone(), results)),
            ..construction
        });
    }
    let analysis = Analysis::new(program);
    let classes = analysis.classes();
    let outside = classes.safe.breach().or(classes.decreasing.breach()).cloned();
    if let Some(breach) = outside.or_else(|| analysis.endless_recursion()) {
        return Err(breach);
    }
    let mut unparser = Unparser::new(&program.grammar);
    let (answers, result) = (unparser.fresh("answers"), unparser.fresh("result"));
    let relations = Relations::new(&analysis, conditions, &mut unparser);
    let attributed = match classes.deterministic.breach() {
        Some(breach) => Err(breach.clone()),
        None => Attributed::new(&analysis, &relations, &mut unparser),
    };
    let goal = &program.judgements[program.goal];
    let given =
        split(&goal.inherited, program.goal_inherited.iter().map(Formula::of_value).collect());
    let writer =
        Writer { grammar: &program.grammar, unparser: &unparser, input: &|_| null().into() };
    let given = writer.values(&given, &mut Vec::new());
    let answer_of = |leaves: Vec<Expr>| {
        let input = |leaf: &Formula| match leaf {
            Formula::Inherited(leaf) => Guarded::from(leaves[*leaf].clone()),
            _ => unreachable!("only leaves are assembled"),
        };
        let positions = assemble(&goal.synthesized, &mut (0..).map(Formula::Inherited));
        relations::packed(Writer { input: &input, ..writer }.values(&positions, &mut Vec::new()))
    };

    let attributed = attributed.and_then(|one| Ok((one.declarations(&unparser, &given)?, one)));
    let (mut decls, form, all_answers) = match (attributed, classes.noncircular.breach()) {
        (Ok(((mut decls, selector), attributed)), _) => {
            decls.extend(relations.declarations(&unparser, |id| !attributed.has(id)));
            let (holds, leaves) = attributed.results(program.goal);
            (decls, Form::Attributes(selector), choice(holds, list([answer_of(leaves)]), list([])))
        }
        (Err(breach), None) => {
            let count = leaf_types(&goal.synthesized).len();
            let found = relations.call(program.goal, var("self"), given);
            let leaves =
                (0..count).map(|leaf| relations::unpacked(var(&relations.answer), leaf, count));
            let each = each(answer_of(leaves.collect()), &relations.answer, found, None);
            (relations.declarations(&unparser, |_| true), Form::Answers(breach), each)
        }
        (Err(mut breach), Some(circular)) => {
            breach.reason += &format!(", and rule `{}` is pseudo-circular", circular.rule);
            return Err(breach);
        }
    };

    let (shape, ty) = (&program.grammar.shape, program.answer_type());
    let at_root =
        |body| arms_by_kind(shape, shape.start.kinds.iter().map(|&kind| (kind, Expr::clone(body))));
    let no_proof = call("fail", [ExprKind::Str("no proof".into()).into()]);
    let first = choice(equal(var(&answers), list([])), no_proof, call("head", [var(&answers)]));
    decls.push(attribute(
        AttrKeyword::Syn,
        &answers,
        Type::list(ty.clone()),
        at_root(&all_answers),
    ));
    decls.push(attribute(AttrKeyword::Syn, &result, ty, at_root(&first)));
    let shared = program.grammar.module.decls.iter().cloned().chain(unparser.guard_functions());
    Ok(Construction {
        module: Module { decls: shared.chain(decls).collect() },
        form,
        answers,
        result,
        to_unify: None,
        oriented: relations.links.len(),
    })
}
