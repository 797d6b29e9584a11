//! Every figure in the manual. `cargo bench` runs them all, and `cargo bench -- WORD` those with
//! the word in their name. Each prints a table, whose figures count as ratios within that run.
//! With `--tiny` each runs at a size that only shows that it works.

mod assignment;
mod classical;
mod equivalence;
mod evaluator;
mod fuzzing;
mod growth;
mod indexical;
mod measure;
mod peers;
mod project;
mod proofs;

type Benchmark = (&'static str, fn());

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    if measure::is_tiny() {
        println!("These sizes are tiny, and the figures mean nothing.");
    }
    let all = [
        evaluator::BENCHMARKS,
        indexical::BENCHMARKS,
        classical::BENCHMARKS,
        assignment::BENCHMARKS,
        fuzzing::BENCHMARKS,
        equivalence::BENCHMARKS,
        proofs::BENCHMARKS,
        growth::BENCHMARKS,
        peers::BENCHMARKS,
        project::BENCHMARKS,
    ]
    .concat();
    let is_chosen = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    if !all.iter().any(|(name, _)| is_chosen(name)) {
        let names: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
        eprintln!("no such benchmark; there are {}", names.join(", "));
        std::process::exit(2);
    }
    for (name, benchmark) in all.into_iter().filter(|(name, _)| is_chosen(name)) {
        println!("\n## {name}\n");
        benchmark();
    }
}
