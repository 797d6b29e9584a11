use super::*;
use crate::campaign::{Campaign, Control, Family, Plan};
use agoracle_oracle::Verdict;
use agoracle_oracle::typol::{CONSTRUCTIONS_AGREE, SEARCH_IS_GRAMMAR};

#[test]
fn the_law_holds_on_generated_programs() {
    let report = Cases::default().run(&Plan::cases(1, 40), &Control::default());
    assert!(report.findings.is_empty(), "{:#?}", report.findings);
    assert!(report.laws[SEARCH_IS_GRAMMAR].checked >= 30, "{:?}", report.laws);
    assert!(report.laws[CONSTRUCTIONS_AGREE].checked >= 2, "{:?}", report.laws);
}

#[test]
fn generated_programs_with_terms_expose_a_lost_equation_and_a_wrong_instance() {
    let (cases, mut exposed) = (Cases::default(), [false; 2]);
    let faults = [("(\"=\", [", "(\"=\", [0, "), ("\"instance\"", "\"=\"")];
    for case in (0..400).filter_map(|number| cases.nth(4, number)) {
        let program = &case.subject.program;
        for ((right, wrong), exposed) in faults.iter().zip(&mut exposed) {
            if !*exposed
                && !program.terms.is_empty()
                && let Ok(made) = Constructed::of(program)
            {
                let broken =
                    Constructed::from_text(made.construction, made.text.replace(right, wrong));
                let check =
                    search_is_grammar(program, &Ok(broken.unwrap()), &case.tree, Cases::LIMITS);
                *exposed = matches!(check.verdict, Verdict::Fails(_));
            }
        }
        if exposed == [true; 2] {
            return;
        }
    }
    panic!("{exposed:?}");
}

#[test]
fn cases_print_and_read_back() {
    let cases = Cases::default();
    for case in (0..8).filter_map(|number| cases.nth(2, number)) {
        let read = cases.read(&cases.write(&case)).unwrap();
        assert_eq!(
            (&read.subject.program.file, &read.tree),
            (&case.subject.program.file, &case.tree)
        );
    }
}

#[test]
fn generated_cases_expose_faults_in_the_constructions() {
    // Conditions that do not all count, and a lost last answer.
    for (right, wrong) in
        [(" and ", " or "), ("< 2 then items", "< 3 then [x for x in items if x == items[0]]")]
    {
        let is_exposed =
            (0..200).filter_map(|number| Cases::default().nth(3, number)).any(|case| {
                let program = &case.subject.program;
                let Ok(Constructed { construction, text, .. }) = Constructed::of(program) else {
                    return false;
                };
                // A field may have taken the name.
                let items = if text.contains("items_2") { "items_2" } else { "items" };
                let [right, wrong] = [right, wrong].map(|part| part.replace("items", items));
                let broken =
                    Ok(Constructed::from_text(construction, text.replace(&right, &wrong)).unwrap());
                matches!(
                    search_is_grammar(program, &broken, &case.tree, Cases::LIMITS).verdict,
                    Verdict::Fails(_)
                )
            });
        assert!(is_exposed, "{wrong}");
    }
}
