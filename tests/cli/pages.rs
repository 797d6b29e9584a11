//! `eval --why`, and the files that `--html` writes. `.ci/pages` uses those in a browser.

use crate::{run, run_with};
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
    let data = page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0;
    assert_eq!(serde_json::from_str::<Json>(data).unwrap()["outcome"], format!("\"{MARKUP}\""));
}
