use super::*;
use crate::campaign::{Campaign, Control, Family, Plan};

#[test]
fn the_laws_hold_on_generated_systems() {
    let report = Cases::default().run(&Plan::cases(1, 48), &Control::default());
    assert!(report.findings.is_empty(), "{:#?}", report.findings);
    for law in
        [SOLVERS_AGREE, MEETS_RELATIONS, ONE_ASSIGNMENT, AS_MANY_DERIVATIONS, SMALLEST_WITNESS]
    {
        assert!(report.laws[law].checked >= 1, "{law}: {:?}", report.laws);
    }
    assert!(2 * report.laws[ONE_ASSIGNMENT].checked >= report.cases, "{:?}", report.laws);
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
