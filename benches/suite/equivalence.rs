//! Lazy against plain enumeration, and the search against mutants and bugs.

#[path = "../../equivalence/tests/bugs/mod.rs"]
mod bugs;

use crate::measure::{seconds, sized};
use agoracle_equivalence::mutants::{Mutant, mutants};
use agoracle_equivalence::pairs::Grammars;
use agoracle_equivalence::{Compared, Enumeration, Findings, Report, Request, Verdict, compare_by};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::Limits;
use agoracle_syntax::ag::{self, Grammar};
use std::path::Path;
use std::sync::Arc;

pub const BENCHMARKS: &[crate::Benchmark] =
    &[("equiv-enumeration", enumeration), ("equiv-mutants", mutation), ("equiv-bugs", known_bugs)];

/// A count and not a time, so that the table is the same on any machine.
const CASES: u64 = 6_000;

fn paper(name: &str) -> Arc<Grammar> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("papers/saiga");
    Arc::new(ag::load(&folder.join(name)).unwrap())
}

fn pair(grammars: [Arc<Grammar>; 2], assume: Option<&str>) -> Grammars {
    let attr = Some(["decl".into(), "decl".into()]);
    let request = Request { attr, assume: assume.map(Into::into), limits: Limits::SEARCH };
    Grammars::new(grammars, &request).unwrap()
}

fn timed(how: Enumeration, pair: &Grammars, plan: &Plan) -> (Findings, f64) {
    seconds(|| compare_by(how, pair, Compared::default(), plan, &Control::default()).unwrap().0)
}

fn enumeration() {
    println!("| Pair | Nodes | Trees | Lazy runs | Lazy | Plain | Ratio |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let rows = [
        ("picojava", Some("acyclic"), 10, true),
        ("picojava", Some("acyclic"), 12, false),
        ("modules", None, 8, false),
    ];
    for (folder, assume, nodes, is_compared) in rows {
        let pair =
            pair(["env", "lookup"].map(|name| paper(&format!("{folder}/{name}.ag"))), assume);
        let cover = |enumeration| {
            let plan = Plan { jobs: 0, ..Plan::up_to(sized(nodes, 4)) };
            let (mut findings, time) = timed(enumeration, &pair, &plan);
            assert!(findings.counterexample.is_none());
            (findings.levels.pop().unwrap(), time)
        };
        let (level, lazy) = cover(Enumeration::Lazy);
        let compared = is_compared.then(|| {
            let (other, plain) = cover(Enumeration::Plain);
            assert_eq!((other.runs.into(), other.set_aside), (level.trees, level.set_aside));
            format!("{plain:.1} s | {:.0}", plain / lazy)
        });
        let (trees, runs, compared) = (level.trees, level.runs, compared.unwrap_or(" | ".into()));
        println!("| {folder} | {nodes} | {trees} | {runs} | {lazy:.2} s | {compared} |");
    }
}

/// Each search ends by its cases, so that a busy machine changes only the seconds.
fn known_bugs() {
    println!("| Bug | Nodes | Found within 5 s | Median | Slowest |");
    println!("| --- | --: | --: | --: | --: |");
    let seeds = sized(10, 1);
    for bug in bugs::all().into_iter().take(sized(usize::MAX, 1)) {
        let plan = |seed| Plan { fail_fast: true, ..Plan::cases(seed, sized(3_000, 20)) };
        let search = |seed| seconds(|| bug.search(&plan(seed)));
        let mut runs = Vec::from_iter((0..seeds).map(search));
        runs.sort_by(|a, b| a.1.total_cmp(&b.1));
        let found = runs.iter().filter(|(found, time)| found.is_some() && *time <= 5.0).count();
        let least = runs.iter().filter_map(|(found, _)| Some(found.as_ref()?.0)).min();
        let nodes = least.map_or(String::new(), |nodes| nodes.to_string());
        let (median, slowest) = (runs[runs.len() / 2].1, runs[runs.len() - 1].1);
        let name = bug.name;
        println!("| `{name}` | {nodes} | {found} of {seeds} | {median:.1} s | {slowest:.1} s |");
    }
}

fn mutation() {
    println!(
        "| Grammar | Mutants | By enumeration | By guided search | Not found | Largest | Slowest |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let mut hard = Vec::new();
    for (folder, assume) in [("picojava", Some("acyclic")), ("modules", None)] {
        for name in ["env", "lookup"].map(|name| format!("{folder}/{name}.ag")) {
            hard.extend(search_mutants(&name, assume));
        }
    }
    println!("\nThe mutants that enumeration did not find:\n\n{}", hard.join("\n"));
}

/// Prints the grammar's row, and gives a line for each mutant that enumeration missed.
fn search_mutants(name: &str, assume: Option<&str>) -> Vec<String> {
    let original = paper(name);
    let mut all = mutants(&original, original.attribute_named("decl").unwrap());
    all.truncate(sized(usize::MAX, 2));
    let total = all.len();
    let (mut found, mut largest, mut slowest, mut hard) = ([0, 0], 0, 0f64, Vec::new());
    for Mutant { span, description, grammar, .. } in all {
        let pair = pair([original.clone(), Arc::new(grammar)], assume);
        let (findings, time) = timed(Enumeration::Lazy, &pair, &Plan::cases(0, sized(CASES, 20)));
        let report = Report::of(&findings);
        let result = match &report.counterexample {
            Some(witness) => {
                found[usize::from(report.random.is_some())] += 1;
                (largest, slowest) = (largest.max(witness.nodes), slowest.max(time));
                format!("{} nodes", witness.nodes)
            }
            None if report.verdict == Verdict::Unknown => "unknown".into(),
            None => "agree".into(),
        };
        if report.random.is_some() {
            let (line, _) = span.line_and_column().unwrap_or_default();
            hard.push(format!("{result:>9}  {name}, line {line}, {description}"));
        }
    }
    let [enumerated, guided] = found;
    let missed = total - enumerated - guided;
    println!(
        "| {name} | {total} | {enumerated} | {guided} | {missed} | {largest} | {slowest:.1} s |"
    );
    hard
}
