//! What each engine takes from the limits.
//!
//! A case file names its limits, so a price that rises can turn a stored answer into a `limit`.

use super::*;
use crate::indexical::Eductor;
use crate::least::least;
use agoracle_semantics::indexical::ParseTree;
use agoracle_syntax::Budget;
use agoracle_translate::indexical::construct;
use rstest::rstest;

const DEFINITIONS: &str = "where
    t = 0 fby t + 1;
    shape = case index of [], [0], [1], [2]: true; end;
    id = case index of [0]: \"a\"; [1]: \"b\"; [2]: \"c\"; end;
    top = case index of []: 1; end;
    one = 1;
    same(x, y) = x;
end";

fn suffices(engine: &dyn Evaluator, subject: &Subject, asked: &str, limits: Limits) -> bool {
    !matches!(engine.open(subject, limits)(&question(asked)), Outcome::Limit(_))
}

#[test]
fn steps_follow_the_work_and_the_memory_of_a_question() {
    let (big, text) = ("7".repeat(2_000), format!("\"{}\"", "7".repeat(803)));
    let rows = [
        ("[7 + 2, 7 - 2, 7 * 2, 7 div 2, 7 mod 2]", ""),
        ("BIG + BIG", ""),
        ("BIG + 1 / 3", ""),
        ("BIG / BIG", ""),
        ("3 ** 1000", ""),
        ("number(TEXT)", ""),
        ("unquote(join(['\"', TEXT, '\"']))", ""),
        ("append([1, 2, 3], nil)", ""),
        ("len(set([[1, 3], [1, 2], [1, 1]]))", ""),
        ("len(map([tuple(1, 2)]))", ""),
        ("[one, one, same(one, 2), same(t, 2)]", ""),
        ("index", "/0/1/2"),
        ("1 atn [0, 1, 2]", ""),
        ("contemp contemp t", "<3,2,1> /0/1 'name"),
        ("t asa t eq 20", ""),
        ("[agg(1, id, shape) ati \"c\", agg(1, id, shape) ati \"z\"]", ""),
        (
            "[found ati \"b\", found ati \"a\", found ati \"z\"] where found = agg(1, id, shape); end",
            "",
        ),
        ("[found, next found] where found = agg(t, id, shape); end", "'c"),
        ("[above, child(above, 0), child(above, 1)] where above = upasa top; end", "/0/0/0"),
    ];
    let row = |(what, asked): (&str, &str)| {
        let text = what.replace("BIG", &big).replace("TEXT", &text);
        (what.to_string(), program(&format!("({text}) {DEFINITIONS}")), asked.to_string())
    };
    let grammar = ("binary.iag".into(), tree(&file("binary.iag"), "101"), String::new());
    let rows = rows.map(row).into_iter().chain([grammar]).map(|(what, subject, asked)| {
        let within = |engine: &dyn Evaluator, steps| {
            suffices(engine, &subject, &asked, Limits { steps, ..Limits::default() })
        };
        let mut eductor = Eductor::new(&subject, Limits::default());
        assert_eq!(eductor.answer(&question(&asked)).name(), "value", "{what}");
        let fast = eductor.steps();
        assert!(within(&Eduction, fast) && !within(&Eduction, fast - 1), "{what}");
        let oracle = least(|steps| within(&Reference, steps as u64));
        format!("{oracle:6} {fast:5}  {what}  {asked}").trim_end().to_string()
    });
    insta::assert_snapshot!(format!("oracle  fast\n{}", Vec::from_iter(rows).join("\n")));
}

#[rstest]
#[case("2 ** 99 + 2 ** 99", Budget::Bits, 101)]
#[case("200 * 200", Budget::Bits, 16)]
#[case("3 ** 100", Budget::Bits, 159)]
#[case("len([1, 2, 3, 4])", Budget::Size, 4)]
#[case("iseod(join([\"abc\", \"def\"]))", Budget::Size, 6)]
#[case("len([[[[1]]]])", Budget::Nesting, 4)]
#[case("len([set([[1]])])", Budget::Nesting, 3)]
#[case("len([[map([tuple(1, 2)])], [[[1]]]])", Budget::Nesting, 4)]
fn a_value_may_be_as_large_as_the_limit(
    #[case] text: &str,
    #[case] of: Budget,
    #[case] most: usize,
) {
    let subject = program(text);
    for engine in ENGINES {
        let within = |limit| {
            let limits = match of {
                Budget::Bits => Limits { bits: limit, ..Limits::SEARCH },
                Budget::Size => Limits { size: limit, ..Limits::SEARCH },
                _ => Limits { nesting: limit, ..Limits::SEARCH },
            };
            suffices(engine, &subject, "", limits)
        };
        let outcomes = [most, most - 1, most - 2].map(within);
        assert_eq!(outcomes, [true, false, false], "{}", engine.name());
    }
}

#[test]
fn an_answer_is_as_large_as_it_is_printed() {
    let subject = program("[x, x, x] where x = [1, 2, 3]; end");
    let within = |size| suffices(&Eduction, &subject, "", Limits { size, ..Limits::SEARCH });
    assert_eq!([12, 11, 10].map(within), [true, false, false]);
}

#[test]
fn the_oracle_gives_depth_back_when_a_clause_ends() {
    let depth = |text| {
        let subject = program(text);
        least(|depth| suffices(&Reference, &subject, "", Limits { depth, ..Limits::SEARCH }))
    };
    assert_eq!(depth("[[1, 2, 3], [4, 5, 6], 7]"), depth("[[1]]"));
    assert!(depth("[[1]]") < depth("[[[1]]]"));
}

#[test]
fn a_condition_that_time_cannot_change_is_given_up_at_once() {
    let mut eductor = Eductor::new(&program("1 asa false"), Limits::SEARCH);
    assert_eq!((eductor.answer(&question("")).name(), eductor.steps()), ("limit", 3));
}

#[test]
fn a_constructed_program_has_a_size_and_shares_the_arms_of_neighbours() {
    let Subject::Tree(grammar, tree) = &tree("a %% a = 1; %% S -> X X; X -> ;", "") else {
        unreachable!()
    };
    let within = |size| construct(ParseTree { grammar, tree }, Limits { size, ..Limits::SEARCH });
    let most = (tree.nodes().len() - 1) * grammar.attributes.len();
    assert!(within(most - 1).is_err() && within(0).is_err());
    let printed = agoracle_syntax::indexical::print::ifadl(&within(most).unwrap().expr);
    assert!(printed.contains("[], [0], [1]: 1;"), "{printed}");
}
