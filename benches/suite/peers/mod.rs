//! The evaluator beside JastAdd, Kiama and hand-written Rust, on the same trees, with the answers
//! compared. The peers' grammars are in benches/peers; they need Java and Maven.

mod by_hand;
pub mod inputs;

use crate::measure::{Usage, agoracle, best_seconds, process, seconds, sized};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_oracle::fast::plans_that_win;
use agoracle_syntax::{
    Action, Case, Limits, NodeId, NodeRef, Outcome, Question, Shape, Source, Symbol, Tree, Value,
    ag, data,
};
use std::path::Path;

pub const BENCHMARKS: &[crate::Benchmark] = &[
    ("peers-lookup", || compare(&LOOKUP)),
    ("peers-env", || compare(&ENV)),
    ("peers-numerals", || compare(&NUMERALS)),
    ("peers-liveness", || compare(&LIVENESS)),
];

struct Workload {
    name: &'static str,
    grammar: &'static str,
    input: fn(usize) -> String,
    attr: &'static str,
    /// The nodes that are asked, in order.
    asked: fn(&Shape, &Tree) -> Vec<NodeId>,
    by_hand: fn(&Shape, &Tree) -> by_hand::Evaluation,
    /// The question with which a whole process does the same work.
    whole: &'static [&'static str],
}

const LOOKUP: Workload = Workload {
    name: "lookup",
    grammar: "papers/saiga/picojava/lookup.ag",
    input: inputs::picojava,
    attr: "decl",
    asked: |shape, tree| {
        tree.nodes().filter(|&node| &*shape.kind(tree.kind(node)).name == "Use").collect()
    },
    by_hand: by_hand::names,
    whole: &["--attr", "decl"],
};
const ENV: Workload = Workload { name: "env", grammar: "papers/saiga/picojava/env.ag", ..LOOKUP };
const NUMERALS: Workload = Workload {
    name: "numerals",
    grammar: "benches/peers/numerals.ag",
    input: inputs::numerals,
    attr: "value",
    asked: |_, tree| tree.children(Tree::ROOT).collect(),
    by_hand: by_hand::numerals,
    whole: &["--attr", "total"],
};
/// Last to first, since the other way the JVM's stack would have to hold the whole program.
const LIVENESS: Workload = Workload {
    name: "liveness",
    grammar: "papers/extensions/liveness.ag",
    input: inputs::loops,
    attr: "live",
    asked: |_, tree| tree.nodes().skip(1).rev().collect(),
    by_hand: by_hand::liveness,
    whole: &["--attr", "live"],
};

/// With a heap that has to grow, the JVM spends much of a short run on growing it.
const ROOMY: &[&str] = &["-Xms4g"];

/// As the peers fold their answers.
fn digest(answers: impl Iterator<Item = i64>) -> i64 {
    answers.fold(0, |digest, answer| digest.wrapping_mul(31).wrapping_add(answer))
}

fn as_number(answer: &Value) -> i64 {
    match answer {
        Value::Node(NodeRef::Input(node)) => (*node).into(),
        Value::Node(NodeRef::Named(name, _)) => {
            if &**name == "boolean" {
                -2
            } else {
                -1
            }
        }
        Value::Number(number) => (number.to_f64().value() * f64::from(1 << 20)) as i64,
        Value::Set(names) => names.len() as i64,
        other => panic!("no workload gives {other:?}"),
    }
}

/// The least time of several runs, and the digest, by the engine that `fast` chooses.
fn ours(program: &Program, workload: &Workload, tree: &Tree) -> (f64, i64) {
    let attr = program.grammar().attribute_named(workload.attr).unwrap();
    let asked = (workload.asked)(&program.grammar().shape, tree);
    let name: Symbol = workload.attr.into();
    let ask = |&node| {
        Action::Ask(Question { at: NodeRef::Input(node), attr: name.clone(), args: vec![] })
    };
    let script = asked.iter().map(ask).collect();
    let plans =
        plans_that_win(&Case { grammar: program.grammar().clone(), tree: tree.clone(), script });
    let runs = (0..5).map(|_| {
        if let Some(plans) = &plans {
            let (mut decorated, time) = seconds(|| plans.evaluate(tree, Limits::default()));
            let number = |&node| match decorated.outcome(attr, node) {
                Outcome::Value(value) => as_number(&value),
                other => panic!("no workload gives {other:?}"),
            };
            return (time, digest(asked.iter().map(number)));
        }
        let mut evaluator = Evaluator::new(program, Limits::default());
        evaluator.load(tree);
        let mut ask = |&node: &NodeId| evaluator.demand(attr, evaluator.input(node), &[]).unwrap();
        let (answers, time) = seconds(|| asked.iter().map(&mut ask).collect::<Vec<_>>());
        (
            time,
            digest(answers.into_iter().map(|answer| as_number(&evaluator.export(answer).unwrap()))),
        )
    });
    runs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// Runs a peer on each file so many times in one JVM.
fn peer(main: &str, flags: &[&str], workload: &Workload, runs: &[(&str, &str)]) -> Usage {
    let classes = process("benches/peers/compile", &[]).stdout;
    let mut args = flags.to_vec();
    args.extend([
        "-XX:+UseSerialGC",
        "-Xmx8g",
        "-Xss64m",
        "-cp",
        classes.trim(),
        main,
        workload.name,
    ]);
    args.extend(runs.iter().flat_map(|&(file, count)| [file, sized(count, "1")]));
    process("java", &args)
}

fn times(usage: Usage) -> Vec<(f64, i64)> {
    let lines = usage.stdout.lines().filter_map(|line| line.split_once(' '));
    lines.map(|(time, digest)| (time.parse().unwrap(), digest.parse().unwrap())).collect()
}

fn compare(workload: &Workload) {
    let program = Program::new(ag::load(Path::new(workload.grammar)).unwrap().into());
    let shape = &program.grammar().shape;
    let sizes = sized([100_000, 1_000_000], [100, 200]);
    let folder = tempfile::tempdir().unwrap();
    let files = sizes.map(|size| folder.path().join(format!("{size}.term")).display().to_string());
    let trees = [0, 1].map(|size| {
        let term = (workload.input)(sizes[size]);
        std::fs::write(&files[size], &term).unwrap();
        data::parse_term(shape, &Source::new("input", term)).unwrap()
    });
    let jastadd =
        times(peer("JastAddWorkloads", ROOMY, workload, &[(&files[0], "12"), (&files[1], "3")]));
    let kiama =
        times(peer("KiamaWorkloads", ROOMY, workload, &[(&files[0], "4"), (&files[1], "2")]));

    print!("| Nodes | Ours, ms | JastAdd / ours | Kiama / ours | Ours / by hand ");
    println!("| Our process, s | Our process, MB | Our MB / JastAdd's |\n{}|", "| --: ".repeat(8));
    for (size, tree) in trees.iter().enumerate() {
        let (time, answers) = ours(&program, workload, tree);
        let by_hand = (workload.by_hand)(shape, tree);
        assert_eq!([jastadd[size].1, kiama[size].1, by_hand()], [answers; 3], "the answers differ");
        let (jastadd, kiama, floor) =
            (jastadd[size].0 / time, kiama[size].0 / time, time / best_seconds(5, by_hand));
        print!(
            "| {} | {:.1} | {jastadd:.1} | {kiama:.0} | {floor:.1} ",
            tree.nodes().len(),
            time * 1e3
        );

        let whole = agoracle(&[&["eval", workload.grammar, &files[size]], workload.whole].concat());
        // An initial heap would count against JastAdd here.
        let theirs = peer("JastAddWorkloads", &[], workload, &[(&files[size], "1")]).peak_megabytes;
        let (time, memory) = (whole.seconds, whole.peak_megabytes);
        println!("| {time:.2} | {memory:.0} | {:.2} |", memory / theirs);
    }
}
