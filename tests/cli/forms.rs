//! The lowered forms, as the commands see them. Their meanings are tested in `oracle`.

use crate::{Ran, run_with};
use rstest::rstest;

const FILES: &[(&str, &str)] = &[
    (
        "base.ag",
        r##"start P; sort E = N | V; node P(es: [E]) = es; node N(n: Int?) = "#" n; node V(id: Name) = id;
        enum Sign = Minus | Plus;
        syn size: Int { N => 1, V => 2 }
        syn has(sign: Sign, bound: Bool?): Bool {
          N => match sign { Minus => (n ?? 0) < 0, Plus => bound == null or bound == true or bound == false } }
        syn clash: Bool { P => false }"##,
    ),
    ("n.ag", r#"refine syn size { N => refined + 10 } import "base.ag";"#),
    (
        "v.ag",
        r#"import "base.ag"; refine syn size { V => refined + 20 } refine node P = "{" refined "}";"#,
    ),
    ("e.ag", r#"import "base.ag"; refine syn size { E => 0 }"#),
    ("both.ag", r#"refine syn size { E => 2 * refined } import "v.ag"; import "n.ag";"#),
    ("rivals.ag", r#"import "both.ag"; import "e.ag";"#),
    ("fails.ag", r#"import "both.ag"; refine syn size { V if refined == 44 => fail("44") }"#),
    ("guarded.ag", r#"import "base.ag"; syn own: Int { N if n != null => 1 }"#),
    (
        "made.ag",
        r#"import "base.ag"; refine syn clash {
          P => len(es) == 2 and es[0] is V and es[1] is V and Name(es[0].id, 1) == Name(es[1].id, 1) }"#,
    ),
    ("order.ag", r#"import "base.ag"; syn all: [Node] { P => [e for e in set(es)] }"#),
    ("loop.ag", r#"import "base.ag"; rewrite { N if n == 1 => N(2), N if n == 2 => N(1) }"#),
    ("grow.ag", r#"import "base.ag"; rewrite { N if n != null => N((n ?? 0) + 1) }"#),
    (
        "seek.ag",
        r#"import "base.ag"; fun signed(k: Int): Sign? = if k < 0 then Minus else Plus;
        syn big: Node { P => first(e for e in es if e.size > 1 and signed(1) == Plus) }
        syn round: Int { P => first(e.round for e in es) ?? 0, _ => first(e.round for e in parent.es) ?? 0 }
        rewrite { N if n == 0 => N(1) } syn above: Node { P => parent.parent }"#,
    ),
    (
        "given.ag",
        r#"import "base.ag"; syn nth(k: Int): Node grafted { P => es[k] } syn o: Node { P => nth(1).origin }"#,
    ),
    ("bare.txt", "# 4 x"),
    ("in.txt", "{ # 4 x }"),
];

fn run(command: &str) -> Ran {
    let serve = shlex::try_join([env!("CARGO_BIN_EXE_agoracle"), "serve"]).unwrap();
    let words = command.split(' ').map(|word| if word == "SERVE" { &*serve } else { word });
    run_with(FILES, &words.collect::<Vec<_>>()).without_places()
}

#[rstest]
#[case::imports_order_refinements(
    "eval both.ag in.txt --attr size",
    0,
    "size at /es/0 = 22\nsize at /es/1 = 44"
)]
#[case::no_import_between("eval rivals.ag in.txt", 2, "two refinements of `size` meet at `N`")]
#[case::written_name("check guarded.ag", 1, "missing equation: `own`")]
#[case::arguments_keep_their_types(
    "fuzz base.ag --attr has --deny error --cases 12",
    0,
    "no-error"
)]
#[case::all_arguments(
    "equiv base.ag n.ag --attr has --max-nodes 3",
    0,
    "all 13 trees of up to 3 nodes"
)]
#[case::made_names_are_compared(
    "equiv base.ag made.ag --attr clash --max-nodes 3",
    1,
    "this tree of 3 nodes"
)]
#[case::adapters_run_lowerings(
    "fuzz both.ag --adapter SERVE --cases 6 --no-theorems",
    0,
    "agreement"
)]
#[case::but_not_the_order_of_nodes(
    "fuzz order.ag --adapter SERVE --cases 4",
    3,
    "goes through a set of nodes"
)]
#[case::origins_in_a_graft_with_parameters("eval given.ag bare.txt --attr o", 0, "o at / = /es/1")]
#[case::which_adapters_lack("fuzz given.ag --adapter SERVE --cases 4", 3, "reads `origin`")]
#[case::helpers_in_steps("trace seek.ag bare.txt --attr big --steps", 0, ".rewrite#latest(")]
#[case::rewrites_that_return(
    "fuzz loop.ag --attr rewritten --cases 30 --no-theorems",
    1,
    "# 1\n  rewritten at /"
)]
#[case::rewrites_that_go_on(
    "fuzz grow.ag --attr rewritten --cases 8 --no-theorems --max-nesting 3",
    3,
    "--max-nesting"
)]
fn the_commands_speak_of_what_was_written(
    #[case] command: &str,
    #[case] code: i32,
    #[case] text: &str,
) {
    let ran = run(command).exits(code);
    assert!((ran.stdout.clone() + &ran.stderr).contains(text), "{}{}", ran.stdout, ran.stderr);
}

#[rstest]
#[case("eval seek.ag bare.txt --attr big --why", 0, "└ signed(1) = Plus  [seek.ag:1]")]
#[case("trace seek.ag bare.txt --attr big", 0, "\n  size at /es/1 = 2")]
#[case(
    "eval seek.ag bare.txt --attr round --at /",
    1,
    "cycle\n    round at /es/0\n    round at /es/0"
)]
#[case("eval seek.ag bare.txt --attr round --at /es/1 --json", 1, r#""attr":"round"}]"#)]
#[case("eval seek.ag bare.txt --attr round --at /es/1 --why", 1, "round at /es/0 (demands itself)")]
#[case("eval seek.ag bare.txt --attr above", 1, "`parent` of null")]
#[case("eval seek.ag bare.txt --attr above --engine oracle", 1, "`parent` of null")]
fn no_helper_of_a_lowering_is_named(#[case] command: &str, #[case] code: i32, #[case] text: &str) {
    let ran = run(command).exits(code);
    assert!(ran.stdout.contains(text), "{ran:?}");
    assert!(!["first", "latest", "rewriting"].iter().any(|it| ran.stdout.contains(it)), "{ran:?}");
}

#[test]
fn a_case_file_keeps_the_order_of_refinements() {
    let report = run("fuzz fails.ag --attr size --deny error --cases 12 --json").exits(1).json();
    let case = report["findings"][0]["text"].as_str().unwrap();
    assert!(case.contains("refine 3 syn size"), "{case}");
    run_with(&[("saved.case", case)], &["replay", "saved.case"]).exits(1);
}

#[test]
fn the_library_is_not_given_the_order_of_nodes() {
    let grammar = "start K; node K(); syn a: [Node] { K => sorted({self}) }";
    let refusal = agoracle::parse_case(grammar, "K()", "ask / a").unwrap_err();
    assert!(refusal.to_string().contains("sorts nodes"), "{refusal}");
}
