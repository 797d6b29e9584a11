//! Planning time, and treewalk against demand-driven evaluation.

use crate::measure::{best_seconds, sized};
use agoracle_evaluator::demand::{Evaluator, Program};
use agoracle_evaluator::treewalk::{IoGraphs, Tables, Treewalk};
use agoracle_fuzz::campaign::{Campaign, Control, Plan};
use agoracle_fuzz::classical::{Cases, planted::Fault};
use agoracle_syntax::classical::{Classical, Productions};
use agoracle_syntax::{Limits, NodeRef, Outcome, Question, Source, Tree, ag};
use itertools::Itertools;
use std::sync::Arc;

pub const BENCHMARKS: &[crate::Benchmark] = &[
    ("classical-planning", planning),
    ("classical-treewalk", evaluation),
    ("classical-faults", faults),
];

const SORTS: usize = 20;
/// Each stage has an inherited and a synthesized attribute.
const STAGES: usize = 15;

/// Each stage of a node reads one of its earlier stages, at most `reach` back. With a reach of 1
/// every node takes 15 visits; with more, the order of visits varies from one context to the next.
fn staged_grammar(reach: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let productions = sized(200, SORTS + 3);
    let (mut inherited, mut synthesized) =
        (vec![String::new(); STAGES], vec![String::new(); STAGES]);
    let mut text = String::from("start S0;\n");
    for sort in 0..SORTS {
        let kinds = (sort..productions).step_by(SORTS).map(|kind| format!("K{kind}"));
        text += &format!("sort S{sort} = {};\n", kinds.format(" | "));
    }
    for kind in 0..productions {
        let children = if kind < SORTS { 0 } else { random.usize(1..=3) };
        let fields = (0..children).map(|child| format!("c{child}: S{}", random.usize(1..SORTS)));
        text += &format!("node K{kind}({});\n", fields.format(", "));
        for stage in 0..STAGES {
            let mut flowing = if kind % SORTS == 0 { "1".into() } else { format!("i{stage}") };
            let mut order = (0..children).collect_vec();
            random.shuffle(&mut order);
            for child in order {
                if let Some(earlier) = stage.checked_sub(random.usize(1..=reach)) {
                    flowing += &format!(" + c{}.s{earlier}", random.usize(..children));
                }
                inherited[stage] += &format!("K{kind}.c{child} => {flowing}, ");
                flowing = format!("c{child}.s{stage}");
            }
            synthesized[stage] += &format!("K{kind} => {flowing}, ");
        }
    }
    for stage in 0..STAGES {
        text += &format!("inh i{stage}: Int {{ {} }}\n", inherited[stage]);
        text += &format!("syn s{stage}: Int {{ {} }}\n", synthesized[stage]);
    }
    text
}

fn planning() {
    println!("| Reach | Productions | Equations | Plans | GOTO entries | Seconds |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for reach in [1, 2, 4] {
        let grammar = Arc::new(ag::from_text("staged.ag", &staged_grammar(reach)).unwrap());
        let productions = Productions::of(&Classical::of(&grammar).unwrap());
        let tables =
            Tables::construct(&productions, &IoGraphs::of(&productions), u64::MAX).unwrap();
        let seconds =
            best_seconds(3, || Treewalk::new(&Classical::of(&grammar).unwrap(), u64::MAX).unwrap());
        let equations: usize = productions.productions.iter().map(|one| one.rules.len()).sum();
        let (count, plans, entries) =
            (productions.productions.len() - 1, tables.plans.len(), tables.goto.len());
        println!("| {reach} | {count} | {equations} | {plans} | {entries} | {seconds:.2} |");
    }
}

/// `binary.ag` in arithmetic that stays small, so that the time is that of the evaluator.
fn numerals() -> (String, String) {
    let grammar =
        include_str!("../../papers/treewalk/binary.ag").replace("2 ** scale", "scale mod 7");
    let bits = "1101".repeat(sized(62_500, 10));
    (grammar, format!("{bits}.{bits}"))
}

fn nested() -> (String, String) {
    let grammar =
        include_str!("../../papers/treewalk/nested.ag").replace("hint + 1", "(hint + 1) mod 1009");
    (grammar, "o".repeat(sized(1_000_000, 100)) + ".")
}

fn records() -> (String, String) {
    let grammar = include_str!("../../papers/treewalk/offsets.ag").to_string()
        + "syn check: Int { Record => sum([f.check + f.offset * f.following for f in fields]), Bytes => 0 }";
    let record = |inner: &str| format!("{{{}}}", vec![inner; sized(100, 4)].join(","));
    (grammar, record(&record(&record("3"))))
}

fn evaluation() {
    println!("| Grammar | Nodes | Equations | Treewalk, s | On demand, s | Ratio |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let workloads = [
        ("binary", "value", numerals()),
        ("nested", "result", nested()),
        ("offsets", "check", records()),
    ];
    for (name, attr, (grammar, input)) in workloads {
        let (grammar, limits) =
            (Arc::new(ag::from_text(name, &grammar).unwrap()), Limits::default());
        let tree = grammar.concrete.parse(&grammar.shape, &Source::new(name, input)).unwrap();
        let treewalk = Treewalk::new(&Classical::of(&grammar).unwrap(), u64::MAX).unwrap();
        let program = Program::new(grammar.clone());
        let by_plans = || {
            let mut decorated = treewalk.evaluate(&tree, limits);
            (
                decorated.outcome(grammar.attribute_named(attr).unwrap(), Tree::ROOT),
                decorated.equations,
            )
        };
        let on_demand = || {
            let mut evaluator = Evaluator::new(&program, limits);
            evaluator.load(&tree);
            evaluator.ask(&Question {
                at: NodeRef::Input(Tree::ROOT),
                attr: attr.into(),
                args: Vec::new(),
            })
        };
        let (outcome, equations) = by_plans();
        assert!(matches!(outcome, Outcome::Value(_)) && outcome == on_demand(), "{outcome:?}");
        let (planned, demanded) = (best_seconds(5, by_plans), best_seconds(5, on_demand));
        let (nodes, ratio) = (tree.nodes().len(), demanded / planned);
        println!("| {name} | {nodes} | {equations} | {planned:.3} | {demanded:.3} | {ratio:.1} |");
    }
}

fn faults() {
    println!("| Planted fault | Seeds that find it | Most cases needed |");
    println!("| --- | --- | --- |");
    let seeds = sized(10, 1);
    for fault in [Fault::LostOrdering, Fault::ShortCycle] {
        let needed = (0..seeds).filter_map(|seed| {
            let plan =
                Plan { fail_fast: true, shrink_attempts: 0, ..Plan::cases(seed, sized(5_000, 5)) };
            let report = Cases::judging(fault.analyses()).run(&plan, &Control::default());
            report.findings.iter().map(|finding| finding.first + 1).min()
        });
        let needed = needed.collect_vec();
        println!(
            "| {fault:?} | {} of {seeds} | {} |",
            needed.len(),
            needed.iter().max().unwrap_or(&0)
        );
    }
}
