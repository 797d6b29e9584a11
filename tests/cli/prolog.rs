//! `translate --to prolog`. `.ci/prolog` runs these same programs in SWI-Prolog, against the oracle.

use crate::{in_repository, run};
use rstest::rstest;

#[rstest]
#[case("tests/cli/typol-files/primitives.typol", "primitives.term")]
#[case("tests/cli/typol-files/awkward.typol", "awkward.term")]
#[case("papers/typol/loop.typol", "loop.txt")]
#[case("tests/cli/assignment-files/lists.aas", "lists.term")]
fn the_translation_is_stable(#[case] program: &str, #[case] input: &str) {
    let (folder, name) = program.rsplit_once('/').unwrap();
    let [program, input] = [name, input].map(|file| in_repository(&format!("{folder}/{file}")));
    let whole = run(&["translate", &program, &input, "--to", "prolog"]).exits(0).stdout;
    let fixed = ["prolog/primitives.pl", "assignment/search.pl"].map(|file| {
        std::fs::read_to_string(in_repository(&format!("translate/src/{file}"))).unwrap()
    });
    let made = fixed.iter().fold(whole, |text, part| text.replace(part.trim_end(), "% ..."));
    insta::assert_snapshot!(name, made);
}
