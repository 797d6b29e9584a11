//! What the fuzzer finds, and how fast it runs.

use crate::measure::{seconds, sized};
use agoracle_fuzz::ag::{Cases, Checking, Judge};
use agoracle_fuzz::campaign::panics::NO_PANIC;
use agoracle_fuzz::campaign::{Campaign, Control, Family, Plan, Report};
use agoracle_fuzz::planted::Fault;
use itertools::Itertools;

pub const BENCHMARKS: &[crate::Benchmark] =
    &[("fuzz-planted", planted), ("fuzz-throughput", throughput)];

fn cases(fault: Option<Fault>, checking: Checking) -> Cases {
    let mut cases = Cases::default();
    cases.judge = Judge { tested: Box::new(fault), checking, ..cases.judge };
    cases
}

fn planted() {
    let (seeds, most_cases) = sized((10, 20_000), (1, 3));
    println!("| Fault | Found | Median cases | Most cases | Definitions | Nodes | Questions |");
    println!("| --- | --: | --: | --: | --: | --: | --: |");
    for &fault in Fault::ALL {
        let cases = cases(Some(fault), Checking::Oracle);
        let run = |seed| {
            cases.run(
                &Plan { fail_fast: true, ..Plan::cases(seed, most_cases) },
                &Control::default(),
            )
        };
        let reports = (0..seeds)
            .map(run)
            .filter(|report| report.findings.iter().any(|one| one.law != NO_PANIC))
            .collect_vec();
        let sorted =
            |figure: fn(&Report) -> usize| reports.iter().map(figure).sorted().collect_vec();
        let median = |figure| sorted(figure).get(reports.len() / 2).copied().unwrap_or(0);
        println!(
            "| `{}` | {} of {seeds} | {} | {} | {} | {} | {} |",
            fault.name(),
            reports.len(),
            median(|report| report.cases as usize),
            reports.iter().map(|report| report.cases).max().unwrap_or(0),
            median(|report| report.findings[0].definitions),
            median(|report| report.findings[0].nodes),
            median(|report| report.findings[0].questions),
        );
    }
}

fn throughput() {
    let count = sized(5_000, 10);
    let campaign = |checking| {
        let (report, time) =
            seconds(|| cases(None, checking).run(&Plan::cases(0, count), &Control::default()));
        assert!(report.findings.is_empty(), "{:?}", report.findings);
        time
    };
    let family = Cases::default();
    let (_, generating) = seconds(|| (0..count).filter_map(|number| family.nth(0, number)).count());
    println!("| Work | Cases a second on one core |\n| --- | --: |");
    for (work, time) in [
        ("Generating alone", generating),
        ("`--screen`", campaign(Checking::Screened)),
        ("`--no-theorems`", campaign(Checking::Oracle)),
        ("Every law", campaign(Checking::Theorems)),
    ] {
        println!("| {work} | {:.0} |", count as f64 / time);
    }
}
