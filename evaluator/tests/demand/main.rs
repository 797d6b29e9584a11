//! The demand-driven evaluator on its own, against answers worked out from the language's rules.

mod circular;
mod collections;
mod cycles;
mod edits;
mod expressions;
mod grafts;
mod limits;
mod messages;
mod prices;
mod probe;
mod searches;
mod values;
mod work;

use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_syntax::data::{Scope, parse_script, parse_term};
use agoracle_syntax::{Action, Case, Limits, Outcome, Source, Span, Tree, ag};
use std::sync::Arc;

/// Lists of nodes within nodes, for grammars that need no particular tree.
const SHAPE: &str = "
    start Top;
    sort Item = Group | Leaf;
    node Top(items: [Item]);
    node Group(items: [Item], extra: Leaf?);
    node Leaf(name: Name, n: Int);
";

fn compile(declarations: &str) -> Program {
    let grammar = ag::from_text("test.ag", &format!("{SHAPE}{declarations}"));
    Program::new(Arc::new(grammar.unwrap_or_else(|problems| panic!("{problems}"))))
}

fn tree(program: &Program, term: &str) -> Tree {
    parse_term(&program.grammar().shape, &Source::new("test.term", term)).unwrap()
}

/// So many leaves in one list.
fn wide(program: &Program, leaves: usize) -> Tree {
    let leaves: Vec<String> = (0..leaves).map(|n| format!("Leaf(\"x{n}\", {n})")).collect();
    tree(program, &format!("Top([{}])", leaves.join(",")))
}

/// One leaf, within so many groups.
fn deep(program: &Program, groups: usize) -> Tree {
    let (open, close) = ("Group([".repeat(groups), "], null)".repeat(groups));
    tree(program, &format!("Top([{open}Leaf(\"x\", 1){close}])"))
}

fn case(program: &Program, tree: Tree, script: &str) -> Case {
    let span = Span::new(&Source::new("script", script), 0..script.len());
    let script = parse_script(program.grammar(), &tree, &span).unwrap();
    Case { grammar: program.grammar().clone(), tree, script }
}

fn play(evaluator: &mut Evaluator, script: &[Action]) -> Vec<Outcome> {
    let act = |action: &Action| match action {
        Action::Ask(question) => Some(evaluator.ask(question)),
        Action::Edit(edit) => {
            evaluator.edit(edit);
            None
        }
    };
    script.iter().filter_map(act).collect()
}

/// The outcomes as text, having checked that they are the same with and without optimization and
/// tracking, and when each question is the only one.
fn answers_within(limits: Limits, program: &Program, case: &Case) -> Vec<String> {
    let mut evaluator = Evaluator::new(program, limits);
    evaluator.load(&case.tree);
    let outcomes = play(&mut evaluator, &case.script);
    evaluator.load_editable(&case.tree);
    assert_eq!(play(&mut evaluator, &case.script), outcomes, "tracked, and optimized");
    let mut texts = Vec::new();
    for ((question, tree), outcome) in case.questions_with_trees().into_iter().zip(outcomes) {
        evaluator.load(&tree);
        assert_eq!(evaluator.ask(question), outcome, "alone, and in the script");
        texts.push(match outcome {
            Outcome::Error(code, _) => code.name().into(),
            Outcome::Limit(budget) => format!("limit {}", budget.name()),
            _ => Scope::new(&case.grammar, &tree).outcome_text(&outcome),
        });
    }
    texts
}

/// Runs a script in which ` => ` and the outcome follow each question.
#[track_caller]
fn check(declarations: &str, term: &str, script: &str) {
    let lines = script.lines().map(|line| line.split_once(" => ").unwrap_or((line, "")));
    let (actions, mut expected): (Vec<&str>, Vec<&str>) = lines.unzip();
    expected.retain(|outcome| !outcome.is_empty());
    let program = compile(declarations);
    let case = case(&program, tree(&program, term), &actions.join("\n"));
    assert_eq!(answers_within(Limits::SEARCH, &program, &case), expected);
}

/// The equations that a script runs.
fn equations(evaluator: &mut Evaluator, tree: &Tree, script: &str) -> u64 {
    let before = evaluator.equations();
    let outcomes = play(evaluator, &case(evaluator.program(), tree.clone(), script).script);
    assert!(outcomes.iter().all(|outcome| outcome.name() == "value"), "{outcomes:?}");
    evaluator.equations() - before
}
