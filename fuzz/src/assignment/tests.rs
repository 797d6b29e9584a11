use super::*;
use crate::campaign::{Campaign, Control, Family, Plan};

#[test]
fn the_laws_hold_on_generated_systems() {
    let report = Cases::default().run(&Plan::cases(1, 48), &Control::default());
    assert!(report.findings.is_empty(), "{:#?}", report.findings);
    for law in [
        SOLVERS_AGREE,
        MEETS_RELATIONS,
        ONE_ASSIGNMENT,
        AS_MANY_DERIVATIONS,
        SMALLEST_WITNESS,
        NUMBERS_AGREE,
        GRAMMAR_ASSIGNS,
    ] {
        assert!(report.laws[law].checked >= 1, "{law}: {:?}", report.laws);
    }
    assert!(2 * report.laws[ONE_ASSIGNMENT].checked >= report.cases, "{:?}", report.laws);
}

fn shaped_systems(
    generate: fn(&mut Unstructured) -> String,
    count: u64,
) -> impl Iterator<Item = (String, System)> {
    (0..count).map(move |number| {
        let text =
            generate(&mut Unstructured::new(&crate::campaign::bytes_of_case(5, number, 512)));
        let system = assignment::from_source(&Source::new("a.aas", &text));
        let system = system.unwrap_or_else(|errors| panic!("{errors}"));
        (text, system)
    })
}

fn smallest_trees(system: &System, count: u128) -> Vec<Tree> {
    let space = Space::of_grammars(&[&system.grammar]);
    (0..count).map_while(|number| space.nth(number)).collect()
}

#[test]
fn generated_systems_with_lists_are_decided_as_backtracking_has_it() {
    let (limits, mut decided, mut defined) = (Limits { steps: 400_000, ..Cases::LIMITS }, 0, 0);
    for (text, system) in shaped_systems(shaped::with_lists, 40) {
        let found = decide(&system, limits).unwrap_or_else(|why| panic!("{why}\n{text}"));
        let check = smallest_witness(&system, &found, &smallest_trees(&system, 31), limits);
        assert_eq!(check.verdict, agoracle_oracle::Verdict::Holds, "{text}");
        decided += usize::from(found.stopped.is_none());
        defined += usize::from(found.stopped.is_none() && found.without_assignment.is_none());
    }
    assert!(decided >= 36 && defined >= 8, "{decided} {defined}");
}

#[test]
fn value_numbers_and_grammars_agree_with_backtracking_on_generated_unknowns() {
    let (limits, mut oriented) = (Cases::LIMITS, 0);
    for (text, system) in shaped_systems(shaped::with_unknowns, 60) {
        let grammar = to_grammar(&system).ok();
        oriented += usize::from(grammar.is_some());
        for tree in smallest_trees(&system, 4) {
            let instance = Instance::new(&system, &tree);
            let expected = solve(&instance, limits, true);
            let numbers =
                numbers_agree(&instance, &expected, &by_value_numbers(&instance, limits, true));
            for check in grammar
                .iter()
                .map(|it| grammar_assigns(&instance, &expected, it, limits))
                .chain([numbers])
            {
                assert_eq!(check.verdict, agoracle_oracle::Verdict::Holds, "{text}");
            }
        }
    }
    assert!((20..55).contains(&oriented), "{oriented}");
}

#[test]
fn cases_print_and_read_back() {
    let cases = Cases::default();
    for case in (0..12).filter_map(|number| cases.nth(2, number)) {
        let read = cases.read(&cases.write(&case)).unwrap();
        assert_eq!(
            (&read.subject.system.file, &read.tree),
            (&case.subject.system.file, &case.tree)
        );
    }
}

/// A chain of n nodes in k colours, no two neighbours alike, has k (k - 1)ⁿ⁻¹ colourings.
#[test]
fn two_phases_count_what_the_chromatic_polynomial_does() {
    fn property(colours: u8, links: u8) -> bool {
        let (colours, links) = (u128::from(colours % 4) + 2, u32::from(links % 40));
        let text = format!(
            "start T; sort T = End | Link; node End(); node Link(next: T);
             attr c: Int in 1..{colours} on T; relations Link {{ c != next.c; }}"
        );
        let system = assignment::from_source(&Source::new("a.aas", text)).unwrap();
        let term = format!("{}End(){}", "Link(".repeat(links as usize), ")".repeat(links as usize));
        let tree =
            agoracle_syntax::data::parse_term(&system.grammar.shape, &Source::new("a.term", term))
                .unwrap();
        let solved = TwoPhase::new(&system).unwrap().solve(
            &Instance::new(&system, &tree),
            Limits::default(),
            true,
        );
        matches!(solved, Solved::Assigned(_, Some(count)) if count == (colours * (colours - 1).pow(links)).into())
    }
    let seeded = quickcheck::Gen::from_size_and_seed(100, 1);
    quickcheck::QuickCheck::new().rng(seeded).tests(25).quickcheck(property as fn(u8, u8) -> bool);
}
