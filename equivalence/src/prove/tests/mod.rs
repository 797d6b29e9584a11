//! The prover is held to the oracle on single trees (`concrete`), and to the search on pairs
//! (`pairs`). Each planted fault must be caught by one of the two.

mod concrete;
mod pairs;

use agoracle_syntax::ag::{self, Grammar};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// A call's value is its body's, even if it has none.
    BareEquation,
    RankOfTheEndless,
    LazyLet,
    RightToLeft,
    /// A position arm matches every child of its kind.
    AnyField,
    TailOfNothing,
    LeftMapWins,
    SolversDiv,
    /// All errors count as one.
    AnyError,
    /// A step may use a lemma of its group anywhere.
    NoMeasure,
    /// An integer may fall for ever.
    EndlessDescent,
    /// A step stands though one that it used has failed.
    KeepsWhatFell,
}

const NODES: &str = r#"
    start T;
    sort T = Leaf | Pair | Row;
    node Leaf(n: Int, name: Name);
    node Pair(left: T, right: T);
    node Row(items: [T], text: Str?);
    tree spare = Pair(Leaf(7, "x"), Row([], null));
"#;

fn grammar(text: &str) -> Arc<Grammar> {
    ag::from_text("test.ag", &format!("{NODES}{text}")).unwrap_or_else(|it| panic!("{it}")).into()
}

fn generated(seed: u64) -> agoracle_syntax::Case {
    use agoracle_syntax::features::Feature;
    let left_out = [Feature::DeepTrees, Feature::Edits];
    let features = Feature::ALL.iter().copied().filter(|it| !left_out.contains(it)).collect();
    let bytes = agoracle_fuzz::campaign::bytes_of_case(0, seed, 1_024);
    agoracle_fuzz::ag::generate(&mut arbitrary::Unstructured::new(&bytes), &features)
}
