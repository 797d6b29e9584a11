//! What eduction saves, counted in demands and steps.

use super::*;
use crate::indexical::{Eductor, Event};
use itertools::Itertools;

/// The tags under which values of this name are stored, in order.
fn stored(subject: &Subject, name: &str) -> Vec<String> {
    let mut tags = Vec::new();
    Eductor::new(subject, Limits::default()).trace(&question(""), &mut |event| match event {
        Event::Store { name: stored, tag, .. } if *stored == *name => tags.push(tag),
        _ => {}
    });
    tags
}

fn steps(grammar: &str, input: &str, asked: &str, wanted: &str) -> u64 {
    let mut eductor = Eductor::new(&tree(&file(grammar), input), Limits::default());
    assert_eq!(brief(&eductor.answer(&question(asked))), wanted);
    eductor.steps()
}

#[test]
fn what_is_constant_in_time_is_computed_once_and_what_is_not_demanded_never() {
    let grammar = "sum asa sum > 50 %% %% S -> Num step = child(val, 0) * 2; \
                   sum = 0 fby sum + step; unused = error;";
    assert_eq!(stored(&tree(grammar, "3"), "step"), ["([], *, *)"]);
    assert_eq!(stored(&tree(grammar, "3"), "sum").len(), 10);
    assert_eq!(stored(&tree(grammar, "3"), "unused").len(), 0);
}

#[test]
fn a_tag_has_the_time_dimensions_that_matter() {
    let text =
        "[contemp x, next contemp x, next contemp next x] where t = 0 fby t + 1; x = branch t; end";
    assert_eq!(stored(&program(text), "x"), ["(*, <*, 0, *>, *)", "(*, <*, 1, *>, *)"]);
}

#[test]
fn a_tag_keeps_time_dimensions_beyond_those_that_it_counts() {
    let (branch, contemp) = ("branch ".repeat(40), "contemp ".repeat(40));
    let text = format!("[y, next y] where t = 0 fby t + 1; x = {branch} t; y = {contemp} x; end");
    both_give(&program(&text), "", "[0, 1]");
}

#[test]
fn an_index_meets_only_the_errors_that_a_search_would() {
    let text = "agg(index, id, shape) where shape = case index of [], [0], [1]: true; end; \
                id = case index of [0]: \"a\"; [1]: error; end; end";
    let outcomes =
        Eduction.answers(&program(text), &["'a", "'b", "'a"].map(question), Limits::SEARCH);
    assert_eq!(outcomes.iter().map(brief).collect_vec(), ["[0]", "fail", "[0]"]);
}

#[test]
fn ten_times_the_work_takes_ten_times_the_steps() {
    let scopes = |count: usize| {
        let declarations = (0..count).map(|k| format!("v{k} : int;"));
        let uses = (0..count).map(|k| format!("v{k} = v{};", count - 1 - k));
        steps("scopes.iag", &declarations.chain(uses).join(" "), "", "true")
    };
    let looping = |count: usize| {
        let input = format!("n = {count}; r = 0; while n > 0 do n = n - 1; r = r + 1; end;");
        steps("while.iag", &input, "'r", &count.to_string())
    };
    assert!(scopes(2000) < 11 * scopes(200));
    assert!(looping(2000) < 11 * looping(200));
}

#[test]
fn nothing_recurses_on_the_hosts_stack() {
    let deep = || {
        let text =
            "len(upto(20000)) where upto(n) = if n eq 0 then nil else cons(n, upto(n - 1)) fi; end";
        let outcomes = Eduction.answers(&program(text), &[question("")], Limits::default());
        assert_eq!(brief(&outcomes[0]), "20000");
        steps("ratio.iag", &"01".repeat(10_000), "", "1");
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn a_search_that_an_index_shortens_still_depends_on_what_the_index_saw() {
    let text = "agg(index, id, shape) where t = 0 fby t + 1;
                shape = case index of [], [0], [1]: true; end;
                id = case index of [0]: if t eq 0 then \"a\" else \"b\" fi; [1]: \"b\"; end; end";
    let subject = program(&format!("found where found = {text}; end"));
    for asked in [["'z", "'b", "<1> 'b"], ["'z", "'y", "<1> 'y"], ["'a", "'b", "<1> 'b"]] {
        let asked = asked.map(question);
        let [expected, given] = ENGINES.map(|it| it.answers(&subject, &asked, Limits::SEARCH));
        assert_eq!(given, expected);
    }
}

#[test]
fn only_the_innermost_part_of_a_long_index_is_shown() {
    let mut contexts = Vec::new();
    let asked = question(&"/1".repeat(70));
    Eductor::new(&program("x where x = 1; end"), Limits::SEARCH).trace(&asked, &mut |event| {
        if let Event::Demand { context, .. } = event {
            contexts.push(context);
        }
    });
    assert_eq!(contexts, [format!("([{}...], <0>, \"\")", "1, ".repeat(64))]);
}
