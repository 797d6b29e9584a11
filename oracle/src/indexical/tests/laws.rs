//! Each law holds of a case, and fails once something is broken.

use super::*;
use crate::indexical::{Script, Trial, WithInputs};
use crate::{Failure, Run, Verdict};
use agoracle_analysis::dimensions::{self, Dimension};
use agoracle_semantics::indexical::ParseTree;
use agoracle_translate::indexical::{Definitions, construct};
use rstest::rstest;

fn fails(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Fails(_))
}

/// Eduction, with something done to its outcomes.
struct Tampered(fn(Vec<Outcome>) -> Result<Vec<Outcome>, Failure>);

impl Engine<Script> for Tampered {
    fn name(&self) -> String {
        "tampered".into()
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        self.0(Eduction.run(script)?.outcomes).map(Run::new)
    }
}

#[test]
fn eduction_fails_on_a_wrong_answer_and_is_open_on_a_limit() {
    let subject = program("x where x = idindex; y = next y; end");
    let questions = ["'a", "'b"].map(question);
    let trial = Trial::new(&subject, &questions, Limits::SEARCH);
    assert_eq!(trial.eduction(&mut Eduction), Verdict::Holds);
    assert!(fails(trial.eduction(&mut Tampered(|all| Ok(vec![all[0].clone(); all.len()])))));
    assert!(fails(trial.eduction(&mut Tampered(|all| Ok(all[..1].into())))));
    assert!(fails(trial.eduction(&mut Tampered(|_| Err(Failure::Broken("a crash".into()))))));
    let endless = [question("y")];
    assert_eq!(
        Trial::new(&subject, &endless, Limits::SEARCH).eduction(&mut Eduction),
        Verdict::Open
    );
}

#[test]
fn construction_fails_on_the_program_of_another_tree() {
    let subjects = ["10.01", "10.11"].map(|input| tree(&file("binary.iag"), input));
    let programs = subjects.each_ref().map(|subject| {
        let Subject::Tree(grammar, tree) = subject else { unreachable!() };
        construct(ParseTree { grammar, tree }, Limits::SEARCH).unwrap()
    });
    let questions = [question("")];
    let trial = Trial::new(&subjects[0], &questions, Limits::SEARCH);
    assert_eq!(trial.construction(&programs[0], &mut Eduction), Verdict::Holds);
    assert!(fails(trial.construction(&programs[1], &mut Eduction)));
}

/// The slips of the thesis, put back into the repaired definitions.
#[rstest]
#[case("errata/asa.ifadl", "first the-union(y, false)", "first y")]
#[case("errata/globally.ifadl", "iseod(x) or the-globally", "x eq eod or the-globally")]
#[case("errata/agg.ifadl", "nextsib found-onwards", "child(found-onwards, head(index) + 1)")]
#[case("errata/ischild.ifadl", "index ne nil and ", "")]
fn derived_operators_fails_on_a_wrong_definition(
    #[case] name: &str,
    #[case] right: &str,
    #[case] wrong: &str,
) {
    let (subject, questions) = (program(&file(name)), [question("repaired")]);
    let Subject::Program(text) = &subject else { unreachable!() };
    let trial = Trial::new(&subject, &questions, Limits::SEARCH);
    assert_eq!(
        trial.derived_operators(text, Definitions::repaired(), &mut Eduction),
        Verdict::Holds
    );
    let unrepaired = Definitions::read(&Definitions::TEXT.replace(right, wrong)).unwrap();
    assert!(fails(trial.derived_operators(text, &unrepaired, &mut Eduction)));
}

#[rstest]
#[case(program("x + y where y = x; x = 1 fby x + 1; end"))]
#[case(tree("y %% x = 1 fby x + 1; y = 0; %% S -> . y = x;", ""))]
fn input_variables_fails_on_another_input(#[case] subject: Subject) {
    let questions = [question("<2>")];
    let trial = Trial::new(&subject, &questions, Limits::SEARCH);
    let mut split = WithInputs::of(&subject).unwrap();
    assert_eq!(split.text, "x = 1 fby x + 1;\n");
    assert_eq!(trial.input_variables(&split, &mut Eduction), Verdict::Holds);
    for wrong in ["x = 1;", "x = y;", "x = 3; y = 3;", ""] {
        split.text = wrong.into();
        assert!(fails(trial.input_variables(&split, &mut Eduction)), "{wrong}");
    }
}

#[test]
fn dimensionality_fails_on_a_dimension_left_out() {
    let subject = program("branch t where t = 0 fby t + 1; end");
    let Subject::Program(text) = &subject else { unreachable!() };
    let questions = ["<0,1>", "<1,1>", "<1,2>"].map(question);
    let (trial, mut claimed) =
        (Trial::new(&subject, &questions, Limits::SEARCH), dimensions::of_program(text));
    assert_eq!(trial.dimensionality(&claimed), Verdict::Holds);
    claimed.result.clear();
    assert!(fails(trial.dimensionality(&claimed)));
}

#[rstest]
#[case("root index", &[])]
#[case("t asa t > 1", &[])]
#[case("contemp branch t", &[Dimension::Time(0)])]
#[case("idindex ati index", &[Dimension::Tree])]
#[case("[outer(t), outer(idindex)]", &[Dimension::Time(1), Dimension::Identifier])]
#[case("outer(1)", &[])]
#[case("contemp branch branch branch branch t", &[Dimension::Time(3), Dimension::Time(4)])]
#[case("(f(t) where f(x) = g(1) where g(y) = x; end; end)", &[Dimension::Time(0)])]
fn dimensions_follow_operators_and_calls(#[case] text: &str, #[case] wanted: &[Dimension]) {
    let text = format!("{text} where t = 0 fby t + 1; outer(x) = branch x; end");
    let found = dimensions::of_program(&program_from_text("test", &text).unwrap()).result;
    assert_eq!(Vec::from_iter(found), wanted);
}

#[test]
fn an_attribute_varies_in_the_tree_only_if_its_definitions_differ() {
    let rules = "0 %% %% S -> T same = 1; other = 1; T -> \"x\" same = 1; other = 2;";
    let found = dimensions::of_grammar(&grammar_from_text("test", rules).unwrap()).variables;
    let of = |name: &str| Vec::from_iter(&found.iter().find(|one| *one.0 == *name).unwrap().1);
    assert_eq!((of("same"), of("other")), (vec![], vec![&Dimension::Tree]));
}

#[test]
fn a_deep_expression_needs_little_of_the_stack() {
    let Subject::Program(deep) = program(&format!("{}index", "first ".repeat(900))) else {
        unreachable!()
    };
    let run = || {
        let answers =
            Reference.answers(&Subject::Program(deep.clone()), &[question("")], Limits::default());
        (brief(&answers[0]), Vec::from_iter(dimensions::of_program(&deep).result))
    };
    let small = std::thread::Builder::new().stack_size(64 << 10);
    let found = std::thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap());
    assert_eq!(found, ("[]".into(), vec![Dimension::Tree]));
}
