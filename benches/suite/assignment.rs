//! Tokuda's Figure 8, and how the two-phase solver grows with the tree.

use crate::measure::{best_seconds, sized};
use agoracle_evaluator::assignment::TwoPhase;
use agoracle_semantics::assignment::{Backtracking, Event};
use agoracle_syntax::assignment::{self, Instance, Solved, System};
use agoracle_syntax::{Limits, Source, Tree, data};
use itertools::Itertools;

pub const BENCHMARKS: &[crate::Benchmark] =
    &[("assignment-figure-8", figure_8), ("assignment-growth", growth)];

/// Each fork allows the r triples (k, k, k), and a leaf allows only `leaf`. Backtracking is at its
/// best where that is the first value, and at its worst where it is the last.
fn system(r: usize, leaf: usize) -> System {
    let triples = (1..=r).map(|k| format!("({k}, {k}, {k})")).join(", ");
    let text = format!(
        "start T; sort T = Leaf | Fork; node Leaf(); node Fork(left: T, right: T);
         attr v: Int in 1..{r} on T;
         relations Leaf {{ v in [{leaf}]; }}
         relations Fork {{ (v, left.v, right.v) in [{triples}]; }}"
    );
    assignment::from_source(&Source::new("figure8.aas", text)).unwrap()
}

fn parsed(system: &System, term: String) -> Tree {
    data::parse_term(&system.grammar.shape, &Source::new("tree.term", term)).unwrap()
}

fn balanced(leaves: usize) -> String {
    match leaves {
        1 => "Leaf()".into(),
        _ => format!("Fork({}, {})", balanced(leaves / 2), balanced(leaves - leaves / 2)),
    }
}

fn chain(leaves: usize) -> String {
    format!("{}Leaf(){}", "Fork(Leaf(), ".repeat(leaves - 1), ")".repeat(leaves - 1))
}

fn two_phase_seconds(system: &System, tree: &Tree, count: bool) -> f64 {
    let solver = TwoPhase::new(system).unwrap();
    best_seconds(5, || {
        let solved = solver.solve(&Instance::new(system, tree), Limits::default(), count);
        assert!(matches!(solved, Solved::Assigned(..)));
    })
}

fn figure_8() {
    println!(
        "| Case | Height | r = 2 | r = 3 | r = 4 | r = 5 |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (is_worst, height) in [false, true].into_iter().cartesian_product(2..=sized(5, 2)) {
        let cell = |r: usize| {
            let system = system(r, if is_worst { r } else { 1 });
            let tree = parsed(&system, balanced(1 << height));
            let mut tries = 0;
            let backtracking = best_seconds(1, || {
                let (instance, limits) = (
                    Instance::new(&system, &tree),
                    Limits { steps: u64::MAX, ..Limits::default() },
                );
                let mut count = |event: Event| tries += u64::from(matches!(event, Event::Try(..)));
                assert!(matches!(
                    Backtracking::new(&instance, limits, &mut count).solve(false),
                    Solved::Assigned(..)
                ));
            });
            format!(
                "{:.1} ({tries}) / {:.3}",
                1e3 * backtracking,
                1e3 * two_phase_seconds(&system, &tree, false)
            )
        };
        println!(
            "| {} | {height} | {} |",
            if is_worst { "worst" } else { "best" },
            (2..=5).map(cell).join(" | ")
        );
    }
    println!("\nMilliseconds of backtracking (values tried) / milliseconds of two phases.");
}

fn growth() {
    let colouring = include_str!("../../papers/assignment/colouring.aas");
    let colouring = assignment::from_source(&Source::new("colouring.aas", colouring)).unwrap();
    let worst = system(5, 5);
    println!(
        "| Nodes | Worst case, balanced | Worst case, chain | Colouring, balanced | Colouring, counted |"
    );
    println!("| --- | --- | --- | --- | --- |");
    for leaves in sized([501, 5_001, 50_001], [3, 11, 51]) {
        let nodes = 2 * leaves - 1;
        let cases = [
            (&worst, balanced(leaves), false),
            (&worst, chain(leaves), false),
            (&colouring, balanced(leaves), false),
            (&colouring, balanced(leaves), true),
        ];
        let cells = cases.map(|(system, term, count)| {
            format!(
                "{:.2}",
                1e6 * two_phase_seconds(system, &parsed(system, term), count) / nodes as f64
            )
        });
        println!("| {nodes} | {} |", cells.join(" | "));
    }
    println!("\nMicroseconds of two phases for each node.");
}
