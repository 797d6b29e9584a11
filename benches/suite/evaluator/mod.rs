//! The demand-driven evaluator: against the oracle, at scale, after an edit, and on fixed points.

mod inputs;

use crate::measure::{agoracle, best_seconds, process, seconds, sized};
use crate::peers::inputs::picojava;
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Reference};
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{
    Action, Case, Edit, Limits, NodeRef, Outcome, Question, Source, Tree, Value, data,
};
use std::path::Path;
use std::sync::Arc;

pub const BENCHMARKS: &[crate::Benchmark] = &[
    ("evaluator-oracle", against_the_oracle),
    ("evaluator-start", small_cases),
    ("evaluator-scale", scale),
    ("evaluator-edit", rename),
    ("evaluator-circular", neighbours),
    ("evaluator-runaway", runaway),
];

const LOOKUP: &str = "papers/saiga/picojava/lookup.ag";
const ENV: &str = "papers/saiga/picojava/env.ag";
const MINLEAF: &str = "papers/saiga/minleaf.ag";
const LIVENESS: &str = "papers/extensions/liveness.ag";

fn grammar(path: &str) -> Arc<Grammar> {
    Arc::new(ag::load(Path::new(path)).unwrap())
}

fn tree(grammar: &Grammar, term: String) -> Tree {
    data::parse_term(&grammar.shape, &Source::new("input.term", term)).unwrap()
}

/// A question for each node where the attribute is defined.
fn everywhere(grammar: &Grammar, tree: &Tree, attr: &str) -> Vec<Question> {
    let nodes = grammar.nodes_defining(grammar.attribute_named(attr).unwrap(), tree);
    let attr: Arc<str> = attr.into();
    let question =
        |node| Question { at: NodeRef::Input(node), attr: attr.clone(), args: Vec::new() };
    nodes.into_iter().map(question).collect()
}

fn values(evaluator: &mut Evaluator, questions: &[Question]) -> Vec<Outcome> {
    let outcomes: Vec<Outcome> = questions.iter().map(|question| evaluator.ask(question)).collect();
    assert!(outcomes.iter().all(|outcome| outcome.name() == "value"));
    outcomes
}

/// Both engines start from the checked grammar, so the evaluator's time includes compiling it.
fn against_the_oracle() {
    println!("| Grammar | Nodes | Cached oracle, ms | Evaluator, ms | Ratio |");
    println!("| --- | --: | --: | --: | --: |");
    for (path, attr, term) in [
        (LOOKUP, "decl", picojava(sized(1_000, 100))),
        (ENV, "decl", picojava(sized(1_000, 100))),
        (MINLEAF, "treeminleaf", inputs::deep(sized(200, 20))),
        (LIVENESS, "live", inputs::wide(sized(200, 20))),
    ] {
        let grammar = grammar(path);
        let tree = tree(&grammar, term);
        let script = everywhere(&grammar, &tree, attr).into_iter().map(Action::Ask).collect();
        let case = Case { grammar, tree, script };
        let (expected, slow) = seconds(|| Reference::new(Limits::default()).run(&case).unwrap());
        let run = || Fast::new(Limits::default()).run(&case).unwrap();
        assert!(expected.outcomes.iter().all(|outcome| outcome.name() == "value"));
        assert_eq!(run().outcomes, expected.outcomes);
        let (slow, fast, nodes) =
            (slow * 1e3, best_seconds(20, run) * 1e3, case.tree.nodes().len());
        println!("| {path} | {nodes} | {slow:.1} | {fast:.3} | {:.0} |", slow / fast);
    }
}

/// What a search pays for each grammar, and for each tree.
fn small_cases() {
    let times = sized(2_000, 2);
    let micros = |work: &mut dyn FnMut()| {
        best_seconds(5, || (0..times).for_each(|_| work())) * 1e6 / times as f64
    };
    let grammar = grammar(LOOKUP);
    let term = r#"Program([ClassDecl("a", null, Block([VarDecl(Use("a"), "b")])),
        Stmt(Use("c"), Dot(Use("a"), Use("b")))])"#;
    let (tree, program) = (tree(&grammar, term.into()), Program::new(grammar.clone()));
    let decl = grammar.attribute_named("decl").unwrap();
    let mut evaluator = Evaluator::new(&program, Limits::SEARCH);
    let compiling = micros(&mut || {
        std::hint::black_box(Evaluator::new(&Program::new(grammar.clone()), Limits::SEARCH));
    });
    let answering = micros(&mut || {
        evaluator.load(&tree);
        tree.nodes()
            .for_each(|node| _ = evaluator.demand(decl, evaluator.input(node), &[]).unwrap());
    });
    println!("| Work | Microseconds |\n| --- | --: |");
    println!("| Compile {LOOKUP} and make an evaluator | {compiling:.1} |");
    println!("| Load {} nodes and ask for every `decl` | {answering:.2} |", tree.nodes().len());
}

/// Evaluation at every node within this process; then a whole process that reads the file and
/// answers at the root, which needs the whole tree.
fn scale() {
    println!("| Input | Nodes | Read, s | Evaluate, s | Print, s | Process, s | Process, MB |");
    println!("| --- | --: | --: | --: | --: | --: | --: |");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("input.term");
    let shapes = [
        ("wide", LIVENESS, "live", inputs::wide as fn(usize) -> String),
        ("deep", MINLEAF, "treeminleaf", inputs::deep),
    ];
    for (shape, path, attr, input) in shapes {
        let program = Program::new(grammar(path));
        for size in sized([100_000, 1_000_000], [10, 100]) {
            let (grammar, term) = (program.grammar(), input(size));
            std::fs::write(&file, &term).unwrap();
            let (tree, reading) = seconds(|| tree(grammar, term));
            let questions = everywhere(grammar, &tree, attr);
            let ((), evaluating) = seconds(|| {
                let mut evaluator = Evaluator::new(&program, Limits::default());
                evaluator.load(&tree);
                let attr = grammar.attribute_named(attr).unwrap();
                for question in &questions {
                    evaluator.demand(attr, evaluator.node(&question.at), &[]).unwrap();
                }
            });
            let (_, printing) = seconds(|| data::term(&grammar.shape, &tree));
            let whole =
                agoracle(&["eval", path, file.to_str().unwrap(), "--attr", attr, "--at", "/"]);
            let (nodes, time, memory) = (tree.nodes().len(), whole.seconds, whole.peak_megabytes);
            print!("| {size} {shape} | {nodes} | {reading:.2} | {evaluating:.3} | {printing:.2} ");
            println!("| {time:.2} | {memory:.0} |");
        }
    }
}

/// Asks for every `decl`, renames one field, and asks for them all again.
fn rename() {
    println!(
        "| Grammar | Field | Equations | Again | Share | Answers changed | First, ms | Again, ms |"
    );
    println!("| --- | --- | --: | --: | --: | --: | --: | --: |");
    for path in [LOOKUP, ENV] {
        let program = Program::new(grammar(path));
        let grammar = program.grammar();
        let tree = tree(grammar, picojava(sized(100_000, 200)));
        let questions = everywhere(grammar, &tree, "decl");
        let kind = grammar.shape.kind_named("VarDecl").unwrap();
        let field = grammar.shape.kind(kind).field_named("name").unwrap() as u32;
        let fields: Vec<_> = tree.nodes().filter(|&node| tree.kind(node) == kind).collect();
        // The first belongs to an outermost class, which all later classes may extend.
        for (renamed, node) in [("first", fields[0]), ("middle", fields[fields.len() / 2])] {
            let edit = Edit::Set { node, field, value: Value::text("renamed") };
            let mut evaluator = Evaluator::new(&program, Limits::default());
            evaluator.load_editable(&tree);
            let (before, first_time) = seconds(|| values(&mut evaluator, &questions));
            let first = evaluator.equations();
            let (after, second_time) = seconds(|| {
                evaluator.edit(&edit);
                values(&mut evaluator, &questions)
            });
            let again = evaluator.equations() - first;
            evaluator.load(&edit.apply(&grammar.shape, &tree).unwrap());
            assert!(after == values(&mut evaluator, &questions));
            let changed = before.iter().zip(&after).filter(|(old, new)| old != new).count();
            let share = 100.0 * again as f64 / first as f64;
            print!("| {path} | {renamed} | {first} | {again} | {share:.3}% | {changed} ");
            println!("| {:.0} | {:.0} |", first_time * 1e3, second_time * 1e3);
        }
    }
}

fn neighbours() {
    println!("| n | Equations, worst of three entries | Over n² |\n| --: | --: | --: |");
    let program =
        Program::new(Arc::new(ag::from_text("neighbours.ag", inputs::NEIGHBOURS).unwrap()));
    for cells in sized([10, 100, 1_000], [3, 5, 10]) {
        let tree = tree(program.grammar(), inputs::row(cells));
        let questions = everywhere(program.grammar(), &tree, "most");
        let equations = [0, cells / 2, cells - 1].map(|entry| {
            let mut evaluator = Evaluator::new(&program, Limits::default());
            evaluator.load(&tree);
            evaluator.ask(&questions[entry]);
            assert_eq!(
                values(&mut evaluator, &questions),
                vec![Outcome::Value(Value::number(1)); cells]
            );
            evaluator.equations()
        });
        let worst = equations.into_iter().max().unwrap();
        println!("| {cells} | {worst} | {:.2} |", worst as f64 / (cells * cells) as f64);
    }
}

/// What it costs a whole process to run into each default limit.
fn runaway() {
    println!("| Function | Outcome | Seconds | MB |\n| --- | --- | --: | --: |");
    let folder = tempfile::tempdir().unwrap();
    let [grammar, input] =
        ["g.ag", "input.term"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&input, "Top()").unwrap();
    for (ty, body, first) in [
        ("[Int]", "f(x ++ x)", "[1]"),
        ("Str", "f(x ++ x)", "\"a\""),
        ("Int", "floor(2 ** 10 ** x)", "12"),
        ("Int", "f(x * x)", "3"),
        ("Int", "f(x + 1)", "0"),
        ("[Int]", "f([y for y in x] ++ [1])", "[]"),
        ("Int", "if x == 0 then 0 else f(x - 1) + f(x - 1)", "99"),
    ] {
        let function = format!("f(x: {ty}): Int = {body}");
        let text =
            format!("start Top; node Top(); fun {function}; attr it: Int {{ _ => f({first}) }}");
        std::fs::write(&grammar, text).unwrap();
        let is_limit = r#""$@"; test $? = 3"#;
        let binary = env!("CARGO_BIN_EXE_agoracle");
        let mut args =
            vec!["-c", is_limit, "sh", binary, "eval", &grammar, &input, "--attr", "it", "--json"];
        args.extend(sized(vec![], vec!["--max-steps", "10000"]));
        let run = process("sh", &args);
        let answer: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        let budget = answer["budget"].as_str().unwrap();
        println!("| `{function}` | {budget} | {:.2} | {:.0} |", run.seconds, run.peak_megabytes);
    }
}
