//! What searches and plans see of an evaluation.

use crate::{compile, equations, tree};
use agoracle_evaluator::demand::{Evaluator, SiteKind};
use agoracle_syntax::{Limits, Value};

const GRAMMAR: &str = r#"
    fun has(s: Name, among: [Node]): Bool = among != [] and (head(among).name == s or has(s, tail(among)));
    attr found: Bool { Top => has("b", items), Leaf => false }
    attr names: {Name} { Top => {items[2].name} }
    attr both: Bool { Top => found and len(names) > 0 }
"#;
const TREE: &str = r#"Top([Leaf("a", 1), Leaf("b", 2), Leaf("c", 3)])"#;

#[test]
fn a_watch_logs_the_fields_that_are_read_and_the_texts_that_are_told_apart() {
    let program = compile(GRAMMAR);
    let (tree, mut evaluator) = (tree(&program, TREE), Evaluator::new(&program, Limits::SEARCH));
    evaluator.set_watch(true);
    evaluator.load(&tree);
    equations(&mut evaluator, &tree, "ask / found\nask / names");
    let [a, b, c] = ["a", "b", "c"].map(|text| evaluator.import(&Value::text(text)));
    assert_eq!(evaluator.probe().fields, [(0, 0), (1, 0), (2, 0), (0, 0), (3, 0)]);
    assert_eq!(evaluator.comparisons().unequal, [(a, b)]);
    assert_eq!(evaluator.comparisons().keyed, [c]);
}

#[test]
fn a_probe_counts_arms_and_depths() {
    let program = compile(GRAMMAR);
    let (tree, mut evaluator) = (tree(&program, TREE), Evaluator::new(&program, Limits::SEARCH));
    evaluator.set_probe(true);
    evaluator.load(&tree);
    equations(&mut evaluator, &tree, "ask / found");
    let hits = program.sites().iter().zip(&evaluator.probe().hits);
    let arms = hits.filter(|(site, _)| site.kind == SiteKind::Arm && &*site.owner == "found");
    assert_eq!(arms.map(|(_, &hits)| hits).collect::<Vec<_>>(), [1, 0]);
    assert_eq!(evaluator.probe().depths, [0, 1, 0, 2]);
}

#[test]
fn defining_an_occurrence_tells_whether_it_came_too_early() {
    let program = compile(GRAMMAR);
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    let mut define = |order: [&str; 3]| {
        evaluator.load(&tree(&program, TREE));
        let attrs = order.map(|name| program.grammar().attribute_named(name).unwrap());
        attrs.map(|attr| evaluator.define(attr, evaluator.input(0)).unwrap())
    };
    assert_eq!(define(["found", "names", "both"]), [true, true, true]);
    assert_eq!(define(["found", "both", "names"]), [true, false, true]);
}

#[test]
fn calls_one_after_another_are_not_in_progress_at_once() {
    let program = compile("fun f(n: Int): Int = n + 1; attr it: Int { _ => f(1) + f(2) + f(3) }");
    let (tree, mut evaluator) = (tree(&program, TREE), Evaluator::new(&program, Limits::SEARCH));
    evaluator.set_probe(true);
    evaluator.load(&tree);
    equations(&mut evaluator, &tree, "ask / it");
    assert_eq!(evaluator.probe().depths, [1, 1]);
}

#[test]
fn a_watch_logs_every_text_in_a_set_but_none_in_the_key_of_a_cache() {
    let program = compile(
        "attr same(s: Name): Name { _ => if len(items) > 0 then s else s }
         attr it: {Name} { _ => {same(items[0].name), items[1].name} }",
    );
    let (tree, mut evaluator) = (tree(&program, TREE), Evaluator::new(&program, Limits::SEARCH));
    evaluator.set_watch(true);
    evaluator.load(&tree);
    equations(&mut evaluator, &tree, "ask / it");
    let texts = ["a", "b"].map(|text| evaluator.import(&Value::text(text)));
    assert_eq!(evaluator.comparisons().keyed, texts);
}
