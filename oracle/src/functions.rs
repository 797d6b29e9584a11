//! Buckley and Sloane's section 3.3: the two models of an attribute's parameters agree.

use crate::reference::answers;
use crate::{Law, Run, Verdict, agreement};
use agoracle_semantics::saiga::{Event, Key, Setting};
use agoracle_syntax::{Budget, Case, ErrorCode, Limits, Outcome};

pub const FUNCTION_VALUES: Law = "function-values";

/// So many questions may run out before one has been compared.
const MOST_FRUITLESS: u64 = 4;

/// Attributes whose values are functions give what is `expected` of them with parameters. Where the
/// script needs none with a parameter, those without are read as functions of the unit.
///
/// The steps of `limits` are for the whole script, since without the cache they can be exponential.
pub fn function_values(case: &Case, expected: &[Outcome], limits: Limits) -> Verdict {
    let setting = Setting::new(&case.grammar, limits);
    match function_values_in(&setting.with_functions(), case, expected) {
        Verdict::Open => function_values_in(&setting.with_all_functions(), case, expected),
        verdict => verdict,
    }
}

fn function_values_in(setting: &Setting, case: &Case, expected: &[Outcome]) -> Verdict {
    if setting.functions.is_empty() {
        return Verdict::Open;
    }
    let (mut wanted, mut spent, mut has_applied) = (expected.iter(), 0, false);
    let given = answers(case, setting, |driver, question| {
        let (wanted, unknown) = (wanted.next(), Outcome::Limit(Budget::Steps));
        let budgets = if has_applied { 1 } else { MOST_FRUITLESS };
        if spent / budgets > setting.limits.steps || matches!(wanted, Some(Outcome::Limit(_))) {
            return unknown;
        }
        let mut applies = false;
        let outcome = driver.observe(question, &mut |_, event| {
            applies |=
                matches!(event, Event::Step { redex, .. } if Key::applied_by(redex).is_some());
        });
        spent += driver.spent();
        has_applied |= applies && !matches!(outcome, Outcome::Limit(_));
        match (&outcome, wanted) {
            // `null.a(e)` now fails before e is evaluated, and so hides what goes wrong in e.
            (Outcome::Error(ErrorCode::Null, _), Some(Outcome::Error(..) | Outcome::Cycle(_))) => {
                unknown
            }
            _ => outcome,
        }
    });
    let run = Ok(Run::new(given.collect()));
    match agreement(case, expected, "with functions as values", &run) {
        Verdict::Holds if !has_applied => Verdict::Open,
        verdict => verdict,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Reference};
    use agoracle_semantics::saiga::{
        Context, Driver, Expr, RULES, Rule, Step, Value, rules, type_of,
    };
    use agoracle_syntax::data::parse_case;
    use rstest::rstest;

    const COINS: &str = include_str!("../../papers/saiga/functions.ag");

    fn coins(script: &str) -> Case {
        let more = "syn pair(a: Int, b: Int): Int { _ => a - b }  syn plain: Int { _ => 1 }
            syn again(a: Int): Int { _ => again(a) }  syn above: Int { _ => parent.ways(1 div 0) }";
        parse_case(&format!("{COINS} {more}"), "Coin(1, Coin(2, End()))", script).unwrap()
    }

    fn verdict(case: &Case, rules: &'static [Rule]) -> Verdict {
        let expected = Reference::new(Limits::SEARCH).run(case).unwrap().outcomes;
        let setting = Setting { rules, ..Setting::new(&case.grammar, Limits::SEARCH) };
        function_values_in(&setting.with_functions(), case, &expected)
    }

    #[rstest]
    #[case::a_value("ask / ways(4)", Verdict::Holds)]
    #[case::after_an_edit("ask / ways(4)\nset /worth 3\nask / ways(4)", Verdict::Holds)]
    #[case::two_parameters("ask / pair(3, 1)", Verdict::Holds)]
    #[case::a_cycle("ask / again(1)", Verdict::Holds)]
    #[case::no_application("ask / plain", Verdict::Open)]
    #[case::null_before_its_argument("ask / above", Verdict::Open)]
    fn the_models_agree(#[case] script: &str, #[case] wanted: Verdict) {
        assert_eq!(verdict(&coins(script), RULES), wanted);
    }

    #[test]
    fn an_attribute_without_parameters_is_a_function_of_the_unit() {
        let case = coins("ask / plain");
        let verdict = |n: i32| {
            function_values(
                &case,
                &[Outcome::Value(agoracle_syntax::Value::number(n))],
                Limits::SEARCH,
            )
        };
        assert_eq!(verdict(1), Verdict::Holds);
        assert!(matches!(verdict(2), Verdict::Fails(_)));
    }

    #[test]
    fn the_law_fails_on_an_application_that_drops_its_argument() {
        fn app_app(sigma: &Context, e: &Expr) -> Option<Step> {
            let Some(key) = Key::applied_by(e) else { return rules::app_app(sigma, e) };
            Some(Step::partial(sigma, sigma.lookup(&Key { arg: Value::number(0), ..key })))
        }
        let broken = RULES
            .iter()
            .map(|&rule| if rule.0 == "AppApp" { (rule.0, app_app as _) } else { rule });
        let verdict = verdict(&coins("ask / ways(4)"), Vec::from_iter(broken).leak());
        assert!(matches!(verdict, Verdict::Fails(_)));
    }

    #[test]
    fn functions_lose_the_cache() {
        let counts = |script: &str| {
            let oracle = Reference::new(Limits::default());
            [oracle.clone(), oracle.with_functions()]
                .map(|mut it| it.run(&coins(script)).unwrap().equations.unwrap())
        };
        // With parameters, each of the three nodes is asked once for each amount from 0 to 8.
        assert_eq!(counts("ask / ways(8)"), [27, 59]);
        assert_eq!(counts("ask / ways(8)\nask / ways(8)"), [27, 118]);
    }

    #[test]
    fn each_step_keeps_its_type() {
        let case = coins("ask / ways(2)\nask / pair(1, 2)");
        let setting = Setting::new(&case.grammar, Limits::SEARCH).with_functions();
        let (mut driver, mut steps) = (Driver::new(setting, case.tree.clone().into()), 0);
        for question in case.questions() {
            driver.observe(question, &mut |sigma, event| {
                let Event::Step { before, after: Some(after), .. } = event else { return };
                assert!(type_of(sigma, after).unwrap().fits(&type_of(sigma, before).unwrap()));
                steps += 1;
            });
        }
        assert!(steps > 100);
    }
}
