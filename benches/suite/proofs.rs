//! The prover on its examples, on refactorings, and on mutants.

use crate::measure::{agoracle, sized};
use agoracle_equivalence::mutants::mutants;
use agoracle_equivalence::pairs::Grammars;
use agoracle_equivalence::prove::{Agreement, Goal, Options, Task, attempt};
use agoracle_equivalence::refactorings::{Refactoring, refactorings};
use agoracle_equivalence::solver::Program;
use agoracle_equivalence::{Compared, Report, Request, compare};
use agoracle_fuzz::campaign::{Control, Plan};
use agoracle_syntax::Limits;
use agoracle_syntax::ag::{self, Grammar};
use std::sync::Arc;
use std::time::Duration;

pub const BENCHMARKS: &[crate::Benchmark] = &[
    ("prove-examples", examples),
    ("prove-refactorings", refactored),
    ("prove-mutants", || mutated(false)),
    ("prove-soundness", || mutated(true)),
];

/// Each with the attribute that is compared.
const GRAMMARS: [(&str, &str); 12] = [
    ("saiga/minleaf", "treeminleaf"),
    ("saiga/picojava/env", "decl"),
    ("saiga/picojava/lookup", "decl"),
    ("saiga/modules/env", "decl"),
    ("saiga/modules/lookup", "decl"),
    ("extensions/liveness", "live"),
    ("extensions/first-follow", "follow"),
    ("extensions/uses", "unused"),
    ("extensions/desugar", "core"),
    ("treewalk/binary", "value"),
    ("treewalk/offsets", "offset"),
    ("jastadd/blocks", "decl"),
];

fn path(name: &str) -> String {
    format!("{}/papers/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn load(name: &str) -> Arc<Grammar> {
    Arc::new(ag::load(path(&format!("{name}.ag")).as_ref()).unwrap())
}

fn agreement(both: &[Arc<Grammar>; 2], attr: &str, assume: Option<&str>) -> Option<Agreement> {
    let (control, goal) = (Control::default(), Goal::Agree([attr.into(), attr.into()]));
    let solver = Program::find(None).unwrap().expect("the benchmarks need z3");
    let time = Duration::from_secs(sized(60, 1));
    let (lemmas, assume) = (Default::default(), assume.map(Into::into));
    let task = Task { grammars: both.to_vec(), lemmas, goal, assume };
    attempt(&task, &Options { time, ..Options::plain(solver, &control) }).unwrap().agreement
}

fn examples() {
    println!("| Pair | Processor time |\n| --- | --: |");
    let rows = [
        ("proofs/blocks", ["env", "lookup"], "decl", Some("blocks/decl"), None),
        ("proofs/binary", ["scaled", "synthesized"], "number", Some("binary/number"), None),
        ("proofs/refactor", ["before", "after"], "report", None, None),
        ("saiga/picojava", ["env", "lookup"], "decl", Some("picojava/acyclic"), Some("acyclic")),
    ];
    for (folder, sides, attr, lemmas, assume) in rows.into_iter().take(sized(usize::MAX, 1)) {
        let [left, right] = sides.map(|side| path(&format!("{folder}/{side}.ag")));
        let lemmas = lemmas.map(|name| path(&format!("proofs/{name}.lemmas")));
        let mut args = vec!["prove", &left, &right, "--attr", attr];
        args.extend(lemmas.iter().flat_map(|file| ["--lemmas", file]));
        args.extend(assume.iter().flat_map(|name| ["--assume", name]));
        println!("| {folder} | {:.1} s |", agoracle(&args).seconds);
    }
}

/// One of each kind in each grammar, drawn from those that type-check.
fn refactored() {
    use Refactoring::*;
    println!("| Refactoring | Tried | Proved |\n| --- | --: | --: |");
    let mut missed = Vec::new();
    for kind in [Rename, Inline, Extract, ReorderArms, SwapBranches] {
        let (mut tried, before) = (0, missed.len());
        for (name, attr) in GRAMMARS.into_iter().take(sized(usize::MAX, 1)) {
            let original = load(name);
            let mut all = refactorings(&original, original.attribute_named(attr).unwrap());
            all.retain(|it| it.refactoring == kind);
            fastrand::Rng::with_seed(0).shuffle(&mut all);
            let checked =
                all.into_iter().filter_map(|it| Some((ag::check(it.module).ok()?, it.description)));
            for (changed, description) in checked.take(1) {
                tried += 1;
                if agreement(&[original.clone(), changed.into()], attr, None)
                    != Some(Agreement::Outcomes)
                {
                    missed.push(format!("{kind:?} in {name}, {description}"));
                }
            }
        }
        println!("| {kind:?} | {tried} | {} |", tried + before - missed.len());
    }
    println!("\nNot proved:\n\n{}", missed.join("\n"));
}

/// The mutants of `equiv-mutants` that the search tells apart, or the others. No proof may say
/// what a counterexample refutes.
fn mutated(told_apart: bool) {
    println!("| Grammar | Mutants | Proved | Proved in part |\n| --- | --: | --: | --: |");
    for (name, attr) in GRAMMARS[1..5].iter().take(sized(usize::MAX, 1)) {
        let (original, assume) = (load(name), name.contains("picojava").then_some("acyclic"));
        let all = mutants(&original, original.attribute_named(attr).unwrap());
        let mut counts = [0; 3];
        for mutant in all.into_iter().take(sized(usize::MAX, 1)) {
            let both = [original.clone(), Arc::new(mutant.grammar)];
            let attrs = Some([attr.to_string(), attr.to_string()]);
            let request =
                Request { attr: attrs, assume: assume.map(Into::into), limits: Limits::SEARCH };
            let (pair, plan) =
                (Grammars::new(both.clone(), &request).unwrap(), Plan::cases(0, sized(6_000, 20)));
            let findings =
                compare(&pair, Compared::default(), &plan, &Control::default()).unwrap().0;
            let found = Report::of(&findings).counterexample;
            if found.is_some() == told_apart {
                let proved = agreement(&both, attr, assume);
                assert!(
                    !proved.zip(found).is_some_and(|(it, found)| it.is_refuted_by(&found)),
                    "{}",
                    mutant.description
                );
                counts[0] += 1;
                counts[1 + usize::from(proved != Some(Agreement::Outcomes))] +=
                    usize::from(proved.is_some());
            }
        }
        println!("| {name} | {} | {} | {} |", counts[0], counts[1], counts[2]);
    }
}
