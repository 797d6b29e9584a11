use super::*;
use crate::campaign::{Campaign, CaseFile, Control, Counters, Family, Plan, nth_case, shrink};
use crate::planted::indexical::Fault;
use agoracle_oracle::indexical::{self as laws, Evaluator, Script, Trial};
use agoracle_oracle::{Engine, Failure, Run, Verdict};
use agoracle_syntax::indexical::{Context, Expr, Question, Subject, program_from_text};
use agoracle_syntax::{Limits, Source, Value};
use itertools::Itertools;
use rstest::rstest;
use std::sync::Arc;

fn reread(file: &str) -> CaseFile {
    CaseFile::parse(&Source::new("a.case", file)).unwrap()
}

/// The first generated case on which the fault shows.
fn catch(mut fault: Fault) -> Case {
    let mut cases = (0..1000).filter_map(|number| nth_case(&Cases, 1, number));
    let shows = |case: &Case| {
        let trial = Trial::new(&case.subject, &case.questions, case.limits);
        matches!(trial.eduction(&mut fault), Verdict::Fails(_))
    };
    cases.find(shows).unwrap_or_else(|| panic!("{fault:?} is not caught"))
}

#[test]
fn the_laws_hold_and_each_is_checked() {
    let report = Cases.run(&Plan::cases(1, 100), &Control::default());
    assert_eq!(report.findings, []);
    use laws::{CONSTRUCTION, DERIVED_OPERATORS, DIMENSIONALITY, EDUCTION};
    use laws::{DEADLOCK, INCREMENTAL, INPUT_VARIABLES, PARALLEL};
    let meanings = [EDUCTION, CONSTRUCTION, DERIVED_OPERATORS, DIMENSIONALITY, NOTATION];
    for law in meanings.into_iter().chain([DEADLOCK, INCREMENTAL, INPUT_VARIABLES, PARALLEL]) {
        assert!(report.laws[law].checked >= 30, "{law}: {:?}", report.laws[law]);
    }
}

#[test]
fn every_planted_fault_is_caught_by_a_case_that_the_engine_passes() {
    for case in Fault::ALL.map(catch) {
        let trial = Trial::new(&case.subject, &case.questions, case.limits);
        assert_eq!(trial.eduction(&mut laws::Eduction), Verdict::Holds);
    }
}

#[rstest]
#[case(Fault::TagDropsIdentifier, "idindex", &[("/", 0, "a"), ("/", 0, "b")])]
#[case(Fault::ArgumentsByValue, "f(t) where f(x) = next x; end", &[("/", 0, "")])]
#[case(Fault::AggIndexKeepsLastEntry, "agg(index, \"a\", shape)", &[("/", 0, "b"), ("/", 0, "a")])]
#[case(Fault::AggIndexIgnoresTime, "agg(index, str(t), shape)", &[("/", 0, "0"), ("/", 1, "0")])]
#[case(Fault::UpasaSkipsForAllContexts, "upasa (if isroot or t eq 1 then index else eod fi)", &[("/0/0", 0, ""), ("/0/0", 1, "")])]
fn eduction_fails_on_a_planted_fault(
    #[case] mut fault: Fault,
    #[case] text: &str,
    #[case] asked: &[(&str, u32, &str)],
) {
    let text =
        format!("({text}) where t = 0 fby t + 1; shape = case index of [], [0]: true; end; end");
    let subject = Subject::Program(Arc::new(program_from_text("test", &text).unwrap()));
    let question = |&(path, time, ident): &(&str, u32, &str)| {
        let node = Context::read_node(path).unwrap();
        Question { attr: None, context: Context { node, time: vec![time], ident: ident.into() } }
    };
    let questions: Vec<_> = asked.iter().map(question).collect();
    let trial = Trial::new(&subject, &questions, Limits::SEARCH);
    assert_eq!(trial.eduction(&mut laws::Eduction), Verdict::Holds);
    assert!(matches!(trial.eduction(&mut fault), Verdict::Fails(_)));
}

#[rstest]
#[case(Fault::TagDropsOuterTime)]
#[case(Fault::GlobalBeatsLocal)]
fn a_finding_shrinks_and_replays(#[case] fault: Fault) {
    let (family, case) = (with_engine(fault), catch(fault));
    let sighting = family.judge(&case, &mut Counters::default()).failures().remove(0);
    let (case, _) = shrink(&family, case, sighting, || true);
    assert!(case.text().len() < 200 && case.questions.len() <= 2, "{}", case.write());
    let file = reread(&case.write().to_string());
    assert!(!family.replay(&file).unwrap().failures().is_empty());
    assert_eq!(Cases.replay(&file).unwrap().failures(), []);
}

/// Eduction that never hears of an edit.
#[derive(Clone, Copy)]
struct Stale;

impl Engine<Script> for Stale {
    fn name(&self) -> String {
        "stale".into()
    }

    fn run(&mut self, script: &Script) -> Result<Run, Failure> {
        let questions: Vec<_> = script.questions().cloned().collect();
        Ok(Run::new(laws::Eduction.answers(&script.subject, &questions, script.limits)))
    }
}

#[test]
fn a_finding_about_edits_shrinks_and_replays() {
    let family = with_engine(Stale);
    let shows = |case: &Case| {
        let trial = Trial::new(&case.subject, &case.questions, case.limits);
        matches!(trial.incremental(&case.versions, &mut Stale), Verdict::Fails(_))
    };
    let cases = (0..40).filter_map(|number| nth_case(&Cases, 1, number));
    let case = cases.sorted_by_key(|case| case.text().len()).find(shows).unwrap();
    let sighting = family.judge(&case, &mut Counters::default()).failures().remove(0);
    let (case, sighting) = shrink(&family, case, sighting, || true);
    assert_eq!(
        (sighting.law, case.versions.len(), case.questions.len()),
        (laws::INCREMENTAL, 1, 1)
    );
    let file = reread(&case.write().to_string());
    assert!(!family.replay(&file).unwrap().failures().is_empty());
    assert_eq!(Cases.replay(&file).unwrap().failures(), []);
}

#[test]
fn the_notation_law_fails_on_what_reads_back_otherwise() {
    // The printer has no literal for a negative number, and writes a negation.
    let mut program = program_from_text("test", "0").unwrap();
    program.expr = Expr::constant(Value::number(-1));
    let subject = Subject::Program(Arc::new(program));
    let case = Case {
        subject,
        questions: Vec::new(),
        versions: Vec::new(),
        ..nth_case(&Cases, 1, 0).unwrap()
    };
    assert_eq!(Cases.judge(&case, &mut Counters::default()).failures()[0].law, NOTATION);
}

#[rstest]
#[case("", "x / 0 \"\"", "a.case:6:1", "`x` is defined nowhere")]
#[case("", "(result) / zero \"\"", "a.case:6:1", "expected an attribute")]
#[case("deny: all\n", "", "a.case:3:1", "`cycle` or `error`")]
#[case("limits: steps 1\n", "", "a.case:3:1", "depth N")]
fn a_bad_case_file_is_refused_at_its_line(
    #[case] header: &str,
    #[case] questions: &str,
    #[case] place: &str,
    #[case] why: &str,
) {
    let text = format!(
        "agoracle case 1\nnotation: iag\n{header}=== program\n1\n=== questions\n{questions}"
    );
    let message = Case::read(&reread(&text)).unwrap_err().to_string();
    assert!(message.contains(place) && message.contains(why), "{message}");
}
