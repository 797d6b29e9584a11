//! `serve` refuses what engines cannot run, and nothing else.

use agoracle_conformance::protocol::{decode_case, decode_grammar, encode_case, encode_grammar};
use agoracle_conformance::serve;
use agoracle_fuzz::ag::Cases;
use agoracle_fuzz::campaign::{Family, bytes_of_case};
use agoracle_oracle::fast::Fast;
use agoracle_oracle::{Engine, Reference, Verdict, agreement};
use agoracle_syntax::data::parse_case;
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Case, Limits};
use rstest::rstest;
use serde_json::{Value as Json, json};
use std::sync::Arc;

/// A case as one object: its grammar, tree, named trees and script.
fn sent(case: &Case) -> Json {
    let mut all = json!(encode_case(case).0);
    all["grammar"] = json!(encode_grammar(&case.grammar));
    all
}

/// The reply to each case, after the grammar of the first.
fn replies(cases: &[&Json]) -> Vec<Json> {
    let mut requests =
        format!("{}\n", json!({"op": "load", "id": 0, "grammars": [cases[0]["grammar"]]}));
    for case in cases {
        let (tree, named, script) = (&case["tree"], &case["named"], &case["script"]);
        let run = json!({"op": "run", "id": 1, "grammar": 0, "tree": tree, "named": named, "script": script});
        requests += &format!("{run}\n");
    }
    let mut replies = Vec::new();
    serve(&mut Fast::new(Limits::SEARCH), requests.as_bytes(), &mut replies).unwrap();
    let replies = serde_json::Deserializer::from_slice(&replies).into_iter();
    replies.skip(1).map(Result::unwrap).collect()
}

fn example() -> Json {
    let grammar = "start E; sort E = Leaf | Pair;
        node Leaf(n: Int);
        node Pair(l: E, r: [E]);
        tree zero = Leaf(0);
        syn a(k: Int): Int { Leaf => n + k, Pair => l.a(k) }
        inh b: Int circular(0) { Pair.r[i] => i }
        coll c: [Int] { Leaf => n to root }
        syn d: Node grafted { _ => Leaf(twice(1)) }
        fun twice(x: Int): Int = x * 2;";
    let script = "ask / a(1)\ninsert /r/0 Leaf(3)";
    sent(&parse_case(grammar, "Pair(Leaf(1), [Leaf(2)])", script).unwrap())
}

#[rstest]
#[case("/grammar/attributes/0/arms/1/body/args/0", json!({"op": "this"}), "in `a`: expected Int, found Node")]
#[case("/grammar/attributes/0/arms/1/body/node", json!({"op": "param", "index": 0}), "expected Node, found Int")]
#[case("/grammar/attributes/0/arms/1/body/args", json!([]), "no attribute `a` takes 0 arguments")]
#[case("/grammar/attributes/0/arms/0/body/fn", json!("union"), "`union` does not take (Int, Int)")]
#[case("/grammar/attributes/0/arms/0/body/fn", json!("divide"), "`divide` gives Rat here, not Int")]
#[case("/grammar/attributes/0/arms/0/body/params", json!(["Int"]), "needs one type for each operand")]
#[case("/grammar/attributes/0/arms/0/body", json!({"op": "index"}), "only an arm for positions has an index")]
#[case("/grammar/attributes/0/arms/0/body", json!({"op": "const", "value": [1]}), "a constant is")]
#[case("/grammar/attributes/3/arms/0/body/args/0/args/0", json!({"op": "this"}), "in `d`: expected Int, found Node")]
#[case("/grammar/attributes/0/type", json!("Term"), "neither takes nor gives a Term")]
#[case("/grammar/attributes/0/name", json!("n"), "`n` is declared twice")]
#[case("/grammar/attributes/4/name", json!("a"), "`a` is declared twice")]
#[case("/grammar/attributes/1/bottom", json!("none"), "the bottom is not of type Int")]
#[case("/grammar/attributes/1/arms/0/kinds", json!(["Leaf"]), "both kinds and positions")]
#[case("/grammar/attributes/1/arms/0/positions/0", json!({"parent": "Leaf", "field": "n"}), "`n` holds no children")]
#[case("/grammar/attributes/1/arms/0/positions/0/field", json!("a"), "`a` holds no children")]
#[case("/grammar/attributes/2/type", json!("Int"), "a collection is a list or a set")]
#[case("/grammar/attributes/2/contributions/0/condition", json!({"op": "this"}), "expected Bool")]
#[case("/grammar/attributes/3/type", json!("Int"), "only an attribute of type Node can be grafted")]
#[case("/grammar/attributes/3/arms/0/body", json!({"op": "this"}), "expected Term, found Node")]
#[case("/grammar/kinds/1/fields/0/name", json!("n"), "the field `n` has two types")]
#[case("/grammar/kinds/0/fields/0/arity", json!("optional"), "`n` is optional, but no child")]
#[case("/named/zero/0/fields/n", json!(true), "`Leaf.n` must be of type Int")]
#[case("/named/zero/0/id", json!(1), "two nodes have the id 1")]
#[case("/script/0/args/0", json!({"num": "1/2"}), "an argument of `a` is not of type Int")]
#[case("/script/1/tree/0/id", json!(2), "two nodes have the id 2")]
fn a_faulty_case_fails_with_its_cause(#[case] at: &str, #[case] new: Json, #[case] cause: &str) {
    let mut case = example();
    assert_eq!(replies(&[&case])[0]["answers"], json!([{"outcome": "value", "value": 2}]));
    *case.pointer_mut(at).unwrap() = new;
    let reply = &replies(&[&case])[0];
    assert!(reply["failed"].as_str().is_some_and(|why| why.contains(cause)), "{reply}");
}

#[rstest]
#[case("/named", json!({}))]
#[case("/named/zero/0/fields/n", json!(5))]
fn named_trees_may_not_change_between_cases(#[case] at: &str, #[case] new: Json) {
    let (first, mut second) = (example(), example());
    *second.pointer_mut(at).unwrap() = new;
    let replies = replies(&[&first, &second, &first]);
    assert!(replies[1]["failed"].as_str().unwrap().contains("the named trees differ"));
    assert_eq!((&replies[0], &replies[0]["failed"]), (&replies[2], &Json::Null));
}

#[test]
fn an_arm_that_matches_nowhere_is_never_run() {
    let mut case = example();
    let b = json!({"op": "attr", "node": {"op": "this"}, "name": "b", "args": []});
    case["grammar"]["attributes"][1]["mode"] = json!("cached");
    let attributes = case["grammar"]["attributes"].as_array_mut().unwrap();
    let arms = json!([{"kinds": [], "positions": [], "copy": false, "body": b}]);
    attributes.push(json!({"name": "e", "role": "declared", "params": [], "type": "Int", "mode": "cached", "arms": arms}));
    case["script"][0] = json!({"op": "ask", "node": 1, "attr": "e", "args": []});
    assert_eq!(replies(&[&case])[0]["answers"], json!([{"outcome": "error", "message": "no-arm"}]));
}

/// The pointer to each part, with the key that it stands under.
fn parts<'a>(json: &'a Json, at: String, key: &'a str, all: &mut Vec<(String, &'a str)>) {
    for (name, part) in json.as_object().into_iter().flatten() {
        parts(part, format!("{at}/{name}"), name, all);
    }
    for (index, part) in json.as_array().into_iter().flatten().enumerate() {
        parts(part, format!("{at}/{index}"), key, all);
    }
    let is_expression = json.get("op").is_some() && key != "script";
    all.push((at, if is_expression { "expression" } else { key }));
}

/// None unless it has the form of a case.
fn received(case: &Json) -> Option<Result<Case, String>> {
    let grammar = serde_json::from_value(case["grammar"].clone()).ok()?;
    let case = serde_json::from_value(case.clone()).ok()?;
    let grammar = decode_grammar(&grammar, &case).map(Arc::new);
    Some(grammar.and_then(|grammar| Ok(decode_case(grammar, &case)?.0)))
}

#[test]
fn generated_cases_are_taken_and_scrambled_ones_are_refused_or_run_soundly() {
    let mut cases = Cases::default();
    // A scrambled fixed point need not be monotone, and then engines may differ.
    cases.features.retain(|one| ![Feature::DeepTrees, Feature::Circular].contains(one));
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut taken, mut refused) = (0, 0);
    for number in 0..60 {
        // `nth` would make cases for our own engine, with the one form that is never sent.
        let bytes = bytes_of_case(0, number, cases.entropy());
        let whole = sent(&cases.generate(&mut arbitrary::Unstructured::new(&bytes)).unwrap());
        received(&whole).unwrap().unwrap();
        let mut all = Vec::new();
        parts(&whole, String::new(), "", &mut all);
        for _ in 0..8 {
            let (to, key) = rng.choice(&all).unwrap();
            let alike: Vec<_> = all.iter().filter(|(_, other)| other == key).collect();
            let (from, _) = rng.choice(alike).unwrap();
            let mut scrambled = whole.clone();
            *scrambled.pointer_mut(to).unwrap() = whole.pointer(from).unwrap().clone();
            match received(&scrambled).filter(|_| scrambled != whole) {
                None => {}
                Some(Err(_)) => refused += 1,
                Some(Ok(case)) => {
                    let expected = Reference::new(Cases::LIMITS).run(&case).unwrap().outcomes;
                    let run = Fast::new(Limits::SEARCH).run(&case);
                    let verdict = agreement(&case, &expected, "fast", &run);
                    assert!(!matches!(verdict, Verdict::Fails(_)), "{verdict:?}: {scrambled}");
                    taken += 1;
                }
            }
        }
    }
    assert!(taken > 20 && refused > 20, "{taken} taken, {refused} refused");
}
