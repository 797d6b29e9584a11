//! Parallel eduction on inputs that are large enough to share out.

use super::*;
use crate::indexical::{Eductor, Parallel, Sharing};
use itertools::Itertools;
use rstest::rstest;

fn program_of(count: usize, last: &str) -> Subject {
    let declared = (0..count).map(|k| format!("v{k} : int;"));
    let used = (0..count).map(|k| format!("v{k} = v{};", count - 1 - k));
    tree(&file("scopes.iag"), &declared.chain(used).chain([last.into()]).join(" "))
}

/// Turns are the time of a machine on which each thread has a core.
#[rstest]
#[case(2, 1.4)]
#[case(4, 1.7)]
fn helpers_shorten_the_way_to_the_answer(#[case] threads: usize, #[case] gain: f64) {
    let subject = program_of(1_000, "");
    let mut alone = Eductor::new(&subject, Limits::default());
    let mut helped = Eductor::parallel(&subject, Limits::default(), Sharing::among(threads));
    assert_eq!(helped.answer_in_turns(&question(""), &mut || 100), alone.answer(&question("")));
    let ratio = alone.steps() as f64 / helped.steps() as f64;
    assert!(ratio > gain && helped.helped() > 300, "{ratio} with {} values", helped.helped());
}

#[rstest]
#[case("", "true")]
#[case("v0 = w;", "false")]
fn real_threads_give_the_answers_of_one(#[case] last: &str, #[case] wanted: &str) {
    let questions = ["", "types /0 'v3", "ok /0/1/0"].map(question);
    let answers =
        Parallel::Threads(3).answers(&program_of(1_000, last), &questions, Limits::default());
    assert_eq!(answers.iter().map(brief).collect_vec(), [wanted, "\"int\"", "true"]);
}

#[test]
fn real_threads_give_the_chain_of_one_for_a_cycle() {
    let text = (0..1_500).map(|k| format!("v{k} = {k};")).chain(["a = v7;".into()]).join(" ");
    let (subject, asked) = (tree(&file("constants-circular.iag"), &text), [question("")]);
    let alone = Eduction.answers(&subject, &asked, Limits::default());
    assert_eq!(brief(&alone[0]), "cycle");
    assert_eq!(Parallel::Threads(3).answers(&subject, &asked, Limits::default()), alone);
}
