use super::*;
use rstest::rstest;

const AMPLE: Limit = Limit { work: None, time: Duration::from_secs(600) };

fn z3() -> Option<Solver> {
    Program::for_a_test().map(Solver::new)
}

fn is_unknown(verdict: Verdict, reason: &str) -> bool {
    matches!(verdict, Verdict::Unknown(said) if said.contains(reason))
}

#[rstest]
#[case("")]
#[case("\") (assert false) (echo \"")]
#[case("\\u{41} \\ \0 \n\u{7f}é\u{2ffff}")]
#[case("\nagoracle-over\n")]
fn scalars_come_back_as_they_went(#[case] text: &str) {
    let Some(mut solver) = z3() else { return };
    let number = -IBig::from(10).pow(40);
    let (s, n) = (literal::string(text).unwrap(), literal::integer(&number));
    solver.send(&format!("(declare-const s String) (assert (= s {s}))"));
    solver.send(&format!("(declare-const n Int) (assert (= n {n}))"));
    assert_eq!(solver.check(AMPLE), Verdict::Sat);
    assert_eq!(solver.text("s").unwrap(), text);
    assert_eq!(solver.integers(&["n", "(- n)"]).unwrap(), [number.clone(), -number]);
    assert!(solver.values(&["s"]).is_ok());
    assert_eq!(literal::string("\u{30000}"), None);
}

#[test]
fn an_error_counts_until_it_is_popped() {
    let Some(mut solver) = z3() else { return };
    solver.send("(declare-const n Int) (assert (> n 0))");
    solver.push();
    solver.send("(assert nonsense) (assert false)");
    assert!(is_unknown(solver.check(AMPLE), "nonsense"));
    assert!(is_unknown(solver.check(AMPLE), "nonsense"));
    solver.pop();
    assert_eq!(solver.check(AMPLE), Verdict::Sat);
    solver.send("(assert (< n 0))");
    assert_eq!(solver.check(AMPLE), Verdict::Unsat);
    solver.reset();
    assert_eq!(solver.check(AMPLE), Verdict::Sat);
}

#[test]
fn a_limit_is_for_one_question() {
    let Some(mut solver) = z3() else { return };
    solver.push();
    solver.send("(declare-const a Int) (declare-const b Int) (declare-const c Int)");
    solver.send("(assert (= (+ (* a a a) (* b b b) (* c c c)) 33))");
    assert!(is_unknown(solver.check(Limit { work: Some(1_000), ..AMPLE }), "gave up"));
    solver.send("(assert (< a a))");
    assert_eq!(solver.check(AMPLE), Verdict::Unsat);
}

#[cfg(unix)]
#[rstest]
#[case("echo unsat", "ended")]
#[case("echo unsat; echo sat; echo agoracle-over; cat", "no verdict")]
#[case("echo '(unsat'; echo agoracle-over; cat", "cannot be read")]
fn a_broken_solver_proves_nothing(#[case] script: &str, #[case] reason: &str) {
    let command = shlex::try_join(["sh", "-c", script]).unwrap();
    let mut solver = Solver::new(Program::find(Some(&command)).unwrap().unwrap());
    assert!(is_unknown(solver.check(AMPLE), reason));
    assert!(solver.process.is_none());
}

#[cfg(unix)]
#[rstest]
#[case(false, "in time")]
#[case(true, "interrupted")]
fn a_hanging_solver_is_ended(#[case] is_stopped: bool, #[case] reason: &str) {
    let program = Program::find(Some("sleep 1000")).unwrap().unwrap();
    let mut solver = Solver::new(program).stopped_by(Arc::new(is_stopped.into()));
    assert!(is_unknown(solver.check(Limit { work: None, time: Duration::ZERO }), reason));
    assert!(solver.process.is_none());
}

#[test]
fn replies_are_read_whole_or_not_at_all() {
    let items = [Sexp::Atom("a b".into()), Sexp::Text("x\")".into()), Sexp::List(vec![])];
    assert_eq!(sexp::read("(|a b| \"x\"\")\"())"), Some(vec![Sexp::List(items.into())]));
    for broken in ["(", ")", "a)", "\"", "|", &"(".repeat(1 << 20)] {
        assert_eq!(sexp::read(broken), None);
    }
    assert!(Program::find(Some("no-such-solver")).unwrap_err().contains("no-such-solver"));
}
