//! Unknowns, value numbers, and the grammar of a system.

use super::*;
use agoracle_evaluator::assignment::by_value_numbers;
use agoracle_translate::assignment::to_grammar;

/// The leaves are numbered from 1, and no relation says which way anything goes.
const PLACES: &str = "attr from: Int on T; attr to: Int on T; root { 1 == from; }
    relations Leaf { to == from + 1; } relations Fork { from == l.from; l.to == r.from; r.to == to; }";

#[rstest]
#[case(PLACES, "", "1 assignments")]
#[case(PLACES, "root { to == 4; }", "1 assignments")]
#[case(PLACES, "root { to == 5; }", "no assignment at /")]
#[case("attr k: Int on T; relations Fork { k == l.k; k == r.k; }", "", "`k` undetermined at /")]
#[case(
    "attr k: Int on T; relations Leaf { k == 1; }",
    "relations Fork { k == l.k / 2; }",
    "no assignment at /l"
)]
#[case(
    "attr k: Int on T; attr j: Int on T; relations T { j := k; }",
    "relations T { j == 1; k == k; }",
    "`k` undetermined at /"
)]
fn value_numbers_find_what_equalities_force(
    #[case] relations: &str,
    #[case] more: &str,
    #[case] wanted: &str,
) {
    let system = system(&format!("{relations} {more}"));
    let tree = tree(&system, FIVE);
    let instance = Instance::new(&system, &tree);
    let (expected, numbers) =
        (solve(&instance, LIMITS, true), by_value_numbers(&instance, LIMITS, true));
    assert_eq!(summary(&instance, &numbers), wanted);
    assert_eq!(numbers_agree(&instance, &expected, &numbers).verdict, Verdict::Holds);
}

#[test]
fn the_laws_fail_on_wrong_numbers_and_on_a_wrong_grammar() {
    let (right, wrong) =
        (system(&format!("{PLACES} root {{ to < 4; }}")), system(&PLACES.replace("+ 1", "+ 0")));
    for term in ["Leaf()", FIVE] {
        let tree = tree(&right, term);
        let instance = Instance::new(&right, &tree);
        let expected = solve(&instance, LIMITS, true);
        fails(numbers_agree(
            &instance,
            &expected,
            &by_value_numbers(&Instance::new(&wrong, &tree), LIMITS, true),
        ));
        fails(grammar_assigns(&instance, &expected, &to_grammar(&wrong).unwrap(), LIMITS));
        assert_eq!(
            grammar_assigns(&instance, &expected, &to_grammar(&right).unwrap(), LIMITS).verdict,
            Verdict::Holds
        );
    }
}

#[rstest]
#[case(PLACES, "Inherited: from. Synthesized: to.")]
#[case(PARITY, "Inherited: none. Synthesized: odd.")]
#[case(
    COLOURS,
    "`c` is not synthesized, since no relation of `Fork` gives `c`; nor inherited, since no relation of `Fork` gives `l.c`"
)]
#[case(KNOT, "may depend on itself at `Fork`")]
#[case(
    "attr a: Int on T; attr b: Int on T; relations T { a == b; }",
    "`b` is not synthesized, since no relation of `Fork` gives `a`"
)]
fn directions_are_found_or_their_lack_is_told(#[case] relations: &str, #[case] wanted: &str) {
    let said =
        to_grammar(&system(relations)).map_or_else(|refusal| refusal.message, |made| made.text);
    assert!(said.contains(wanted), "{said}");
}

#[test]
fn an_attribute_may_go_up_in_one_sort_and_down_along_a_list() {
    let text = "start Decl; sort Type = A | B; node Decl(of: Type, names: [Id]); node A(); node B(); node Id();
        attr size: Int on Type | Id; attr at: Int in 0..4 on Id;
        relations A { size == 1; } relations B { 4 == size; }
        relations Decl {
          for i in names: of.size == names[i].size;
          for i in names: names[i].at == (if i == 0 then 0 else names[i - 1].at + names[i - 1].size);
        }";
    let system = from_source(&Source::new("a.aas", text)).unwrap();
    let oriented = to_grammar(&system).unwrap();
    assert!(oriented.text.contains("Inherited: size, at. Synthesized: size."), "{}", oriented.text);
    for term in ["Decl(A(), [Id(), Id(), Id()])", "Decl(B(), [Id(), Id(), Id()])"] {
        let tree = tree(&system, term);
        let instance = Instance::new(&system, &tree);
        let check = grammar_assigns(&instance, &solve(&instance, LIMITS, true), &oriented, LIMITS);
        assert_eq!(check.verdict, Verdict::Holds);
    }
}
