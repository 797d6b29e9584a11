use super::*;
use crate::ag::ast::{Case, Clause, ExprKind, Ident, Operator, ValuePattern, ValuePatternKind};
use crate::ag::{parse, parse_expr};
use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rstest::rstest;

const EVERY_FORM: &str = r##"import "a.ag";
start S;

sort S     = A | B;
sort Other = A;

node A(x: S?, xs: [S]+, n: [Int]) = "a" ("(" x ")")? xs % "," n;
node B()                          = "b";
node C();

tree t = A(null, [B()], [-1]);

precedence {
  left A | B,
  nonassoc C,
}

brackets S = "(" ")";
token Name = r"\w+";
token A.n  = r#""[0-9]""#;
comment "/*" "*/";

syn a(p: {Name: (Int, [Node])}): Int circular(0) {
  A | B => let y = [z.a(p) for z in xs if not z is B]; if y == [] then -2 ** -1 else y[0],

  _     => {1: (2, {3})}[1].0,
}

inh b: Bool uncached {
  A.xs[i] => i > 0,
}

syn g: Node grafted {}

coll c: [Node] {
  B => self to parent if true,
}

fun f(x: Int, y: Str): {Int: Int} = {:};

property p(n: Node) = n is A implies n.b;

type Env = {Name: [Int?]};
record Point(x: Int, y: Int);
enum Colour = Red | Green;
extend sort S = C | Other;

refine node A = "{" refined "}";
refine start A;

refine 2 inh b(x, y: Int): Bool cached {
  A._ | _.x if x is A | B => refined(xs[1..], xs[..2]) ?? first(y for (y, _) in xs if y),
}

refine coll c {}
refine fun f = let (a, b) = refined; [a for c in b for d in c if d];

forward {
  C =>
    match x {
      A(null, [y, ..rest], [..]) if y => 1,
      -1 | "a" | Colour.Red => match,
    },
}

syn h: Node grafted circular(B()) {}
"##;

fn formatted(text: &str) -> String {
    format(&Source::new("test.ag", text)).unwrap()
}

fn parsed(text: &str) -> Module {
    parse(&Source::new("test.ag", text)).unwrap()
}

#[test]
fn every_form_prints_as_it_is_written() {
    assert_eq!(formatted(EVERY_FORM), EVERY_FORM);
    assert_eq!(parsed(&module(&parsed(EVERY_FORM))), parsed(EVERY_FORM));
    assert_eq!(formatted(" \n"), "");
}

#[rstest]
#[case("((a - b) - (c - d))", "a - b - (c - d)")]
#[case("(a ** b) ** (c ** (-d))", "(a ** b) ** c ** -d")]
#[case("(-a) ** b + -(a ** b)", "(-a) ** b + -a ** b")]
#[case("-(-(-a))", "- - -a")]
#[case("(a < b) == (not c)", "(a < b) == (not c)")]
#[case("(not (a in b)) and (c or d)", "not a in b and (c or d)")]
#[case("(a implies b) implies ((c or d) implies e)", "(a implies b) implies c or d implies e")]
#[case("(if a then b else c).x", "(if a then b else c).x")]
fn only_needed_parentheses_stay(#[case] written: &str, #[case] printed: &str) {
    assert_eq!(expr(&parse_expr(&Source::new("test", written)).unwrap()), printed);
}

#[test]
fn comments_stay_beside_their_code() {
    let written = "// top\n\n\nattr a: Int { // head\nA=>1, // one\nLong=>if x then 2 // two\n\
                   else 3,\n// last\n} // after\n/* end */";
    let expected = "// top\n\nattr a: Int { // head\n  A    => 1,  // one\n  Long =>\n    \
                    if x then 2 // two\n    else 3,\n  // last\n} // after\n/* end */\n";
    assert_eq!(formatted(written), expected);
}

fn expression() -> impl Strategy<Value = Expr> {
    use ExprKind::*;
    let operators = Operator::all().collect_vec();
    let name = || {
        select(vec!["x", "r", "first", "a_name_that_fills_much_of_a_line"]).prop_map(Ident::from)
    };
    let leaf = prop_oneof![
        Just(Null),
        any::<bool>().prop_map(Bool),
        any::<u8>().prop_map(|number| Int(number.into())),
        vec(any::<char>(), 0..4).prop_map(|text| Str(String::from_iter(text).into())),
        name().prop_map(Var),
    ];
    leaf.prop_map(Expr::from).prop_recursive(5, 40, 3, move |inner| {
        let one = || inner.clone().prop_map(Box::new);
        let some = |least| vec(inner.clone(), least..3);
        let binary = (select(operators.clone()), one(), one());
        let comprehension = (one(), name(), one(), proptest::option::of(one()));
        let maybe = || proptest::option::of(one());
        let pair = || {
            let parts = vec(name().prop_map(ValuePattern::from), 2);
            parts.prop_map(|parts| ValuePattern {
                kind: ValuePatternKind::Parts(None, parts),
                ..ValuePattern::from("")
            })
        };
        let clauses = || {
            let each = (pair(), inner.clone(), maybe()).prop_map(|(pattern, source, filter)| {
                [Clause::For(pattern, source)]
                    .into_iter()
                    .chain(filter.map(|it| Clause::If(*it)))
                    .collect_vec()
            });
            vec(each, 1..3).prop_map(|clauses| clauses.concat())
        };
        let case = (pair(), proptest::option::of(inner.clone()), inner.clone());
        let case = case.prop_map(|(pattern, guard, body)| Case { pattern, guard, body });
        let kinds = prop_oneof![
            10 => binary.prop_map(|(operator, a, b)| Binary(operator, a, b)),
            2 => one().prop_map(Not),
            2 => one().prop_map(Negate),
            1 => (name(), some(0)).prop_map(|(name, args)| Call(name, args)),
            1 => (one(), name(), some(0)).prop_map(|(a, name, args)| Member(a, name, args)),
            1 => (one(), one()).prop_map(|(a, b)| Index(a, b)),
            1 => one().prop_map(|a| Project(a, 1)),
            1 => (one(), name()).prop_map(|(a, sort)| Is(a, sort)),
            2 => (one(), one(), one()).prop_map(|(a, b, c)| If(a, b, c)),
            2 => (name(), one(), one()).prop_map(|(name, a, b)| Let(name, a, b)),
            1 => (one(), name(), name()).prop_map(|(a, b, c)| IsAny(a, vec![b, c])),
            1 => (one(), maybe(), maybe()).prop_map(|(a, b, c)| Slice(a, b, c)),
            1 => (pair(), one(), one()).prop_map(|(pattern, a, b)| Unpack(pattern.into(), a, b)),
            1 => (one(), clauses()).prop_map(|(a, clauses)| Clauses(a, clauses)),
            1 => (one(), clauses()).prop_map(|(a, clauses)| First(a, clauses)),
            2 => (one(), vec(case, 1..3)).prop_map(|(a, cases)| Match(a, cases)),
            1 => some(0).prop_map(List),
            1 => some(0).prop_map(Set),
            1 => some(2).prop_map(Tuple),
            1 => vec((inner.clone(), inner.clone()), 0..2).prop_map(Map),
            1 => comprehension.prop_map(|(element, variable, source, filter)| {
                Comprehension { element, variable, source, filter }
            }),
        ];
        kinds.prop_map(Expr::from)
    })
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_printed_expression_parses_back(original in expression()) {
        prop_assert_eq!(parse_expr(&Source::new("test", expr(&original))).unwrap(), original);
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn formatting_keeps_everything_and_is_idempotent(
        body in expression(),
        gaps in vec(0..40_usize, 1..200),
    ) {
        let plain = Source::new("test.ag", format!("{EVERY_FORM} fun h(): Int = {};", expr(&body)));
        let lexemes = lexer::lexemes(&plain).map(|lexeme| lexeme.unwrap().text);
        let mut written = String::new();
        for (number, (lexeme, gap)) in lexemes.zip(gaps.iter().cycle()).enumerate() {
            written += lexeme;
            written += &match gap {
                0 => format!(" // {number}\n"),
                1 => format!("\n\n// {number}\n\n"),
                2 => format!(" /* {number} */ /* b */ "),
                3 => format!("\n /* {number}\n\n c */ "),
                4 => "\n\n".into(),
                _ => " ".into(),
            };
        }
        let comments = |text: &str| {
            let spans = lexer::comments(&Source::new("test.ag", text));
            spans.iter().map(|span| span.text().to_string()).collect_vec()
        };
        let once = formatted(&written);
        prop_assert_eq!(parsed(&once), parsed(&written));
        prop_assert_eq!(comments(&once), comments(&written));
        prop_assert_eq!(formatted(&once), once);
    }
}
