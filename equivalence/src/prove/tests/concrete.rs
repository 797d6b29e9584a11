//! With one tree asserted, the formulas allow the oracle's outcome and no other.

use super::{Fault, generated, grammar};
use crate::prove::conjecture::Measure;
use crate::prove::encode::Outcome as Encoded;
use crate::prove::program::{Lowering, Program, plain};
use crate::prove::script::Script;
use crate::prove::step::{Effort, Step};
use crate::prove::term::{Ending, and, ending};
use crate::prove::theory::{nodes, values};
use crate::solver::{self, Limit, Solver, Verdict};
use agoracle_oracle::{Engine, Reference};
use agoracle_syntax::ag::with_lemmas;
use agoracle_syntax::{
    Action, Case, Limits, NodeRef, Outcome, Question, Source, Type, Value, data,
};
use itertools::Itertools;
use rayon::prelude::*;
use rstest::rstest;
use std::time::{Duration, Instant};

const AMPLE: Duration = Duration::from_secs(3_600);
const TREE: &str = r#"Pair(Leaf(-7, "x"), Row([Leaf(2, "y"), Leaf(3, "x")], "hi"))"#;

#[derive(Debug, PartialEq, Eq, Hash)]
enum Found {
    Forbidden,
    /// The solver was not told enough to rule the others out.
    Allowed,
    Determined,
}

/// `None` if the oracle reaches a limit, or the question reads a fixed point.
fn check(
    solver: &mut Solver,
    case: &Case,
    question: &Question,
    fault: Option<Fault>,
) -> Option<Found> {
    let alone = Case { script: vec![Action::Ask(question.clone())], ..case.clone() };
    let outcome = Reference::new(Limits { steps: 8_000, ..Limits::SEARCH })
        .run(&alone)
        .ok()?
        .outcomes
        .remove(0);
    let joint = with_lemmas(&[&case.grammar], &Default::default()).unwrap();
    let mut lowering = Lowering::new(&joint, &[]);
    let id = lowering.named(&question.attr)?;
    let routines = lowering.refusal.is_none().then_some(lowering.routines)?;
    let (mut program, numbers) = Program::of(joint.grammar.into(), routines, &[]);
    program.routines.iter().all(|it| it.code().is_some()).then_some(())?;
    program.fault = fault;

    let (program, routine) = (&program, &program.routines[numbers[id]]);
    let args = [&Value::Node(question.at.clone())]
        .into_iter()
        .chain(&question.args)
        .zip(&routine.params)
        .map(|(arg, ty)| values::constant(arg, ty))
        .collect_vec();
    let call = Encoded::of_call(program, numbers[id], &args);
    let expected = match &outcome {
        Outcome::Limit(_) => return None,
        Outcome::Cycle(_) => call.ends().not(),
        Outcome::Error(code, _) => call.status.is(ending(Ending::Error(*code))),
        Outcome::Value(value) => {
            let mut has_graft = false;
            value.map_nodes(&mut |node| has_graft |= matches!(node, NodeRef::Grafted(_)));
            let same = || call.value.is(values::constant(value, &plain(&routine.ty)));
            and([call.has_value].into_iter().chain((!has_graft).then(same)))
        }
    };
    let all = Value::list(case.tree.nodes().map(|id| Value::Node(NodeRef::Input(id))));
    let all = nodes::all().is(values::constant(&all, &Type::list(Type::Node)));

    solver.push();
    let mut step = Step::new(program, solver, (&Measure::Top, &[]), Vec::new());
    step.suppose(expected.not(), 0);
    step.suppose(and([nodes::of_a_tree(program, &case.tree, NodeRef::Input), all]), 0);
    let is_determined =
        step.refute(Effort { levels: 100, formulas: 300 }, &[], Instant::now() + AMPLE).is_ok();
    let told = step.told;
    solver.pop();

    let mut script = Script::new(program);
    told.into_iter()
        .filter(|&it| it != expected.not())
        .chain([expected])
        .for_each(|it| script.assert(it));
    solver.push();
    solver.send(&script.take());
    let verdict = solver.check(Limit { work: Some(4_000_000), time: AMPLE });
    solver.pop();
    Some(match verdict {
        Verdict::Unsat => Found::Forbidden,
        Verdict::Unknown(reason) if reason != solver::GAVE_UP => panic!("{reason}"),
        Verdict::Sat if is_determined => Found::Determined,
        _ => Found::Allowed,
    })
}

/// The attribute `a` at the root of [`TREE`].
fn at_the_root(text: &str, fault: Option<Fault>) -> Option<Found> {
    let mut solver = Solver::new(solver::Program::for_a_test()?);
    let grammar = grammar(text);
    let tree = data::parse_term(&grammar.shape, &Source::new("tree", TREE)).unwrap();
    let question = Question { at: NodeRef::Input(0), attr: "a".into(), args: Vec::new() };
    Some(check(&mut solver, &Case { grammar, tree, script: Vec::new() }, &question, fault).unwrap())
}

#[rstest]
#[case("(Int, Int, Int, Int)", "(left.n div 2, left.n div -2, 7 mod -2, left.n mod left.n)")]
#[case("(Rat, Rat, Int)", "(left.n / 2, 2 ** -len(right.items), floor(left.n / 2))")]
#[case("Rat", "0 ** left.n")]
#[case("Rat", "2 ** (left.n / 2)")]
#[case(
    "(Str, Int, Bool)",
    r#"(str(left.n) ++ "!", len(right.text ?? ""), "hh" < (right.text ?? ""))"#
)]
#[case("[Str]", r#"chars(right.text ?? "")"#)]
#[case(
    "([Int], Int, Int)",
    "let xs = [it.n for it in right.items]; (sorted(xs ++ [left.n]), max(xs), sum(xs))"
)]
#[case("Node", "right.items[2]")]
#[case("Int", "min([it.n for it in children if it is Pair])")]
#[case(
    "({Name}, Int)",
    r#"let s = set([it.name for it in right.items]); (s - {left.name}, len(s & {"x"}))"#
)]
#[case("[(Int, Int)]", "sorted({3: 1, 2: left.n})")]
#[case("Int", r#"{left.name: 1}["y"]"#)]
#[case("(Bool, Bool)", "([left.n, 1] < [left.n], (true, 1) <= (true, left.n))")]
#[case("(Node, Node, Int)", "(spare.left.root, right.items[1].parent, spare.left.n)")]
#[case("Int", "parent.n")]
#[case("Int", "self.n")]
#[case("Int?", "first(it.n for it in right.items if it.name == left.name)")]
#[case("Int", "match [left.n, 1] { [x] => x, [x, ..rest] => len(rest) - x, _ => 0 }")]
fn each_form_has_just_its_outcome(#[case] ty: &str, #[case] e: &str) {
    let found = at_the_root(&format!("syn a: {ty} {{ Pair => {e} }}"), None);
    assert!(found.as_ref().is_none_or(|it| *it == Found::Determined), "{found:?}");
}

#[rstest]
#[case("inh i: Int { Row.items[k] => k } syn a: Int { Pair => right.items[1].i }")]
#[case("inh i: Int { Row.items => 1 } syn a: Int { Pair => left.i }")]
#[case(r#"coll a: [Int] { Leaf => n to root if name == "x" }"#)]
#[case("syn g: Node grafted { Pair => Pair(right, left) } syn a: Int { Pair => g.right.n }")]
#[case("syn g: Node grafted { Pair => Pair(null, left) } syn a: Bool { Pair => g == null }")]
fn each_declaration_has_just_its_outcome(#[case] text: &str) {
    let found = at_the_root(text, None);
    assert!(found.as_ref().is_none_or(|it| *it == Found::Determined), "{found:?}");
}

#[rstest]
#[case(Fault::BareEquation, "syn a: Int { _ => a + 1 }")]
#[case(Fault::RankOfTheEndless, "syn a: Int { _ => a }")]
#[case(Fault::LazyLet, "syn a: Int { _ => let x = 1 div 0; 2 }")]
#[case(Fault::RightToLeft, "syn a: Int { _ => 1 div 0 + parent.a }")]
#[case(
    Fault::AnyField,
    "inh i: Int { Pair.left => 1, Pair.right => 2 } syn a: Int { Pair => right.i }"
)]
#[case(Fault::TailOfNothing, "syn a: Int { Pair => len(tail(left.children)) }")]
#[case(Fault::LeftMapWins, "syn a: Int { _ => ({1: 1} | {1: 2})[1] }")]
#[case(Fault::SolversDiv, "syn a: Int { Pair => left.n div -2 }")]
fn a_fault_in_the_encoder_forbids_the_outcome(#[case] fault: Fault, #[case] text: &str) {
    let Some(sound) = at_the_root(text, None) else { return };
    assert_eq!(
        (sound, at_the_root(text, Some(fault))),
        (Found::Determined, Some(Found::Forbidden))
    );
}

#[test]
fn generated_grammars_have_just_their_outcomes() {
    let Some(program) = solver::Program::for_a_test() else { return };
    let of_seed = |seed: u64| {
        let case = generated(seed);
        let question = case.questions().find(|_| case.tree.size() <= 12)?;
        let found = check(&mut Solver::new(program.clone()), &case, question, None);
        assert_ne!(found, Some(Found::Forbidden), "grammar {seed}, {question:?}");
        found
    };
    let all: Vec<Found> = (0..60).into_par_iter().filter_map(of_seed).collect();
    let counts = all.iter().counts();
    assert!(all.len() >= 20 && counts[&Found::Determined] * 4 >= all.len() * 3, "{counts:?}");
}
