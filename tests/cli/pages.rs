//! `eval --why`, and the files that `--html` writes. `.ci/pages` uses those in a browser.

use crate::{Ran, agoracle, in_repository, run, run_with};
use rstest::rstest;
use serde_json::{Value as Json, json};

const MINLEAF: [&str; 2] = ["papers/saiga/minleaf.ag", "papers/saiga/minleaf.term"];

#[test]
fn why_gives_each_demand_with_its_equation() {
    let args =
        [&["eval"], &MINLEAF[..], &["--attr", "minleaf", "--at", "/right", "--why", "--json"]];
    let answer = run(&args.concat()).exits(0).json();
    assert_eq!(answer["value"], json!({"node": "/right/left"}));
    let rows = answer["why"].as_array().unwrap();
    let summary: Vec<Json> =
        rows.iter().map(|row| json!([row["depth"], row["at"], row["state"]])).collect();
    let expected = json!([
        [0, "/right", "computed"],
        [1, "/right/left", "computed"],
        [1, "/right/right", "computed"],
        [1, "/right/left", "recalled"],
    ]);
    assert_eq!(Json::from(summary), expected);
    assert!(rows[0]["equation"].as_str().unwrap().contains("minleaf.ag:"));
}

#[test]
fn why_folds_thousands_of_demands_to_a_screen() {
    let grammar = "start K; node K(); syn a(n: Int): Int uncached { K => if n == 0 then 1 else a(n - 1) + a(n - 1) }";
    let args = ["eval", "k.ag", "k.term", "--attr", "a(10)", "--why"];
    let stdout = run_with(&[("k.ag", grammar), ("k.term", "K()")], &args).exits(0).stdout;
    assert!(
        stdout.lines().count() < 40 && stdout.contains("= 1024") && stdout.contains("folded"),
        "{stdout}"
    );
}

#[test]
fn a_page_is_one_file_in_which_markup_stays_data() {
    const MARKUP: &str = "</script><!--<b>";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    let grammar = format!("start K; node K(); syn a: Str {{ K => \"{MARKUP}\" }}");
    let args =
        ["trace", "k.ag", "k.term", "--attr", "a", "--at", "/", "--html", path.to_str().unwrap()];
    run_with(&[("k.ag", &grammar), ("k.term", "K()")], &args).exits(0);

    let page = std::fs::read_to_string(path).unwrap();
    assert!(!page.contains("<!--") && page.contains("default-src 'none'"));
    assert_eq!(data_of(&page)["outcome"], format!("\"{MARKUP}\""));
}

#[test]
fn why_follows_eduction() {
    let why = |args: &str| {
        let args =
            format!("eval papers/indexical/{args} --why --json").replace('+', "papers/indexical/");
        run(&Vec::from_iter(args.split(' '))).json_lines()
    };
    let rows = |answer: &Json, keys: [&str; 3]| -> Json {
        answer["why"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| json!(keys.map(|key| &row[key])))
            .collect()
    };
    let expected = json!([
        [0, "the result", 10],
        [1, "total", 10],
        [2, "weight", 10],
        [3, "weight", 5],
        [3, "weight", 5]
    ]);
    assert_eq!(rows(&why("override.iag +override.txt")[0], ["depth", "attr", "value"]), expected);

    let cycle =
        rows(&why("constants-circular.iag +constants.txt")[0], ["attr", "context", "state"]);
    assert_eq!(
        cycle.as_array().unwrap().last().unwrap(),
        &json!(["known", "([], <0>, \"\")", "cycle"])
    );

    let table = why("constants.iag +constants.txt --attr settled --table");
    assert_eq!(
        Json::from_iter(table.iter().map(|it| it["why"][0]["value"].clone())),
        json!([201, 101, 100])
    );
    assert!(table[0]["why"].as_array().unwrap().iter().any(|row| row["state"] == "recalled"));
}

#[rstest]
#[case("trace binary.iag binary.txt", 0, "/steps/0/rule", "demand")]
#[case("trace sort.ifadl", 0, "/tree/nodes/0/path", "/")]
#[case(
    "equiv constants-circular.iag constants-list.iag --max-nodes 6",
    1,
    "/counterexample/sides/0/kind",
    "cycle"
)]
#[case("equiv binary.iag ratio.iag --max-nodes 6", 1, "/names/1", "ratio.iag")]
#[case(
    "fuzz constants-circular.iag --deny cycle --cases 5 --shrink 20",
    1,
    "/findings/0/explained/demands/kind",
    "cycle"
)]
fn an_indexical_grammar_has_pages(
    #[case] command: &str,
    #[case] exit: i32,
    #[case] key: &str,
    #[case] value: &str,
) {
    let folder = tempfile::tempdir().unwrap();
    for name in command.split(' ').filter(|word| word.contains('.')) {
        std::fs::copy(in_repository(&format!("papers/indexical/{name}")), folder.path().join(name))
            .unwrap();
    }
    Ran::of(agoracle().current_dir(&folder).args(command.split(' ')).args(["--html", "p.html"]))
        .exits(exit);
    assert_eq!(
        data_of(&std::fs::read_to_string(folder.path().join("p.html")).unwrap())
            .pointer(key)
            .unwrap(),
        value
    );
}

fn data_of(page: &str) -> Json {
    serde_json::from_str(
        page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0,
    )
    .unwrap()
}
