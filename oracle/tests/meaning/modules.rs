//! Refinements. Here they stand in one file, with the ranks that imports would give them.

use super::*;
use itertools::Itertools;

#[test]
fn a_refinement_comes_first_and_may_use_the_earlier_definition() {
    let declarations = "node Zero(); extend sort T = Zero;
        syn total(k: Int): Int { Leaf => k * value, Many => sum([x.total(k) for x in items]) }
        refine syn total(times) { Leaf => refined + refined(times * 100), Zero => 7, Fork => refined }
        refine 2 syn total { Leaf if value == 3 => let k = 0; refined + k + 1 }";
    let script = "ask /right total(1); ask /left total(1); ask / total(1); replace /right Zero(); ask /right total(1)";
    assert_eq!(answers(declarations, script), "404; 506; no-arm; 7");
}

#[test]
fn inherited_attributes_functions_and_collections_are_refined() {
    let declarations = "
        inh depth: Int { Fork._ => 1, Many.items[i] => depth + i }
        refine inh depth { Many._ => 10 * refined }
        inh top: Int { Fork.left => 5 }
        refine inh top { Many.items => refined + 1 }
        fun count(n: Int): Int = if n == 0 then 0 else 1 + count(n - 1);
        refine fun count(m) = 2 * refined;
        syn counted: Int { _ => count(2) }
        coll notes: [Int] { Leaf => value to root if value > 1 }
        refine coll notes { Leaf => 0 to root if value == 4 }
        syn climbs: Int { _ => min([climbs + 1, 3]) }
        refine syn climbs circular(0) {}";
    let script =
        "ask /left/items/2 depth; ask /left/items/0 top; ask / counted; ask / notes; ask / climbs";
    assert_eq!(answers(declarations, script), "30; 6; 6; [3, 0, 4]; 3");
}

/// What each pattern matches among the nodes of [`TREE`], in preorder.
const PATTERNS: &[(&str, &[usize])] = &[
    ("_", &[0, 1, 2, 3, 4, 5]),
    ("Leaf", &[2, 3, 4, 5]),
    ("Fork | Many", &[0, 1]),
    ("Fork._", &[1, 5]),
    ("Fork.right", &[5]),
    ("Many.items[i]", &[2, 3, 4]),
    ("Many | Many.items", &[1, 2, 3, 4]),
];

struct DrawnArm {
    pattern: usize,
    /// The guard is that this bit of the argument is set.
    guard: Option<u32>,
    digit: u64,
    is_refining: bool,
}

/// The definition, read directly: the first arm of the latest layer that matches and whose guard holds.
fn meaning(layers: &[Vec<DrawnArm>], node: usize, bits: u64) -> Option<u64> {
    let (latest, earlier) = layers.split_last()?;
    let applies = |arm: &&DrawnArm| {
        PATTERNS[arm.pattern].1.contains(&node) && arm.guard.is_none_or(|bit| bits >> bit & 1 == 1)
    };
    match latest.iter().find(applies) {
        Some(arm) if arm.is_refining => Some(10 * meaning(earlier, node, bits)? + arm.digit),
        Some(arm) => Some(arm.digit),
        None => meaning(earlier, node, bits),
    }
}

#[test]
fn guards_and_refinements_are_as_defined() {
    let paths = ["/", "/left", "/left/items/0", "/left/items/1", "/left/items/2", "/right"];
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let layer = |rank: usize| {
            let count = rng.usize(1..4);
            let arm = |_| DrawnArm {
                pattern: rng.usize(..PATTERNS.len()),
                guard: rng.bool().then(|| rng.u32(..2)),
                digit: rng.u64(1..10),
                is_refining: rank > 0 && rng.bool(),
            };
            (0..count).map(arm).collect_vec()
        };
        let layers = (0..3).map(layer).collect_vec();
        let texts = layers.iter().enumerate().map(|(rank, arms)| {
            let arms = arms.iter().map(|arm| {
                let guard = arm
                    .guard
                    .map_or(String::new(), |bit| format!("if k div {} mod 2 == 1", 1 << bit));
                let earlier = if arm.is_refining { "refined" } else { "0" };
                format!(
                    "{} {guard} => let d = {}; 10 * {earlier} + d",
                    PATTERNS[arm.pattern].0, arm.digit
                )
            });
            let head = if rank == 0 {
                "attr a(k: Int): Int".into()
            } else {
                format!("refine {rank} attr a")
            };
            format!("{head} {{ {} }}", arms.format(", "))
        });
        let declarations = texts.collect_vec().join("\n");
        let asked = (0..paths.len()).cartesian_product(0..4);
        let script =
            asked.clone().map(|(node, bits)| format!("ask {} a({bits})", paths[node])).join("\n");
        let expected = asked.map(|(node, bits)| {
            meaning(&layers, node, bits).map_or("no-arm".into(), |it| it.to_string())
        });
        assert_eq!(
            quick_answers(&case(&declarations, TREE, &script)),
            expected.collect_vec(),
            "{declarations}"
        );
    }
}
