use super::*;
use agoracle_syntax::data::{parse_term, term};
use agoracle_syntax::{Source, Tree, ag};
use fastrand::Rng;
use itertools::Itertools;
use rstest::rstest;
use std::collections::BTreeSet;

/// Every arity, every scalar, and a kind that has no finite tree.
const MIXED: &str = r#"
    start T;
    sort T = Leaf | Pair | Row | Endless;
    node Leaf(on: Bool, name: Name);
    node Pair(left: T?, count: Int, right: T);
    node Row(names: [Name]+, texts: [Str], items: [T]);
    node Endless(next: Endless);
    attr main: Bool { Leaf => name == "main" }
"#;

fn space_of(text: &str) -> Space {
    Space::of_grammars(&[&ag::from_text("test.ag", text).unwrap()])
}

fn picojava() -> Space {
    space_of(
        include_str!("../../../papers/saiga/picojava/common.ag").split("attr ").next().unwrap(),
    )
}

fn tree(space: &Space, text: &str) -> Tree {
    parse_term(&space.shape, &Source::new("test.term", text)).unwrap()
}

fn depth(tree: &Tree) -> usize {
    let ancestors = |node| std::iter::successors(Some(node), |&node| tree.parent(node)).count();
    tree.nodes().map(ancestors).max().unwrap()
}

#[test]
fn picojava_has_the_known_numbers_of_trees() {
    let space = picojava();
    let counts = (3..=10).map(|size| space.count(size)).collect_vec();
    assert_eq!(counts, [7, 14, 122, 495, 3_786, 21_286, 170_061, 1_174_760]);
    assert_eq!(space.count_up_to(12), 92_374_081);
}

#[rstest]
#[case(picojava(), 6)]
#[case(space_of(MIXED), 3)]
fn enumeration_gives_each_class_of_renamings_once(#[case] space: Space, #[case] most: usize) {
    let all = (0..=most).flat_map(|size| space.trees(size)).collect_vec();
    assert_eq!(all.iter().unique().count() as u128, space.count_up_to(most));
    assert!(all.is_sorted_by_key(Tree::size) && all.last().unwrap().size() == most);
    for (number, tree) in all.iter().enumerate() {
        assert_eq!(space.shape.input_misfit(tree), None);
        assert_eq!(&space.renamed(tree), tree);
        assert_eq!(space.nth(number as u128).as_ref(), Some(tree));
    }
}

#[test]
fn enumeration_misses_no_random_tree() {
    let (space, mut rng) = (picojava(), Rng::with_seed(1));
    let all: BTreeSet<Tree> = (0..=6).flat_map(|size| space.trees(size)).collect();
    for _ in 0..500 {
        assert!(all.contains(&space.renamed(&space.random(&mut rng, 6).unwrap())));
    }
}

#[test]
fn a_shape_may_have_few_trees_or_none() {
    let few = space_of("start A; node A(b: B?); node B(on: Bool);");
    assert_eq!((few.least_size(), few.most_size(), few.count_up_to(9)), (Some(1), Some(2), 3));
    assert!(few.nth(2).is_some() && few.nth(3).is_none());
    let none = space_of("start A; node A(a: A);");
    assert_eq!(
        (none.least_size(), none.nth(0), none.random(&mut Rng::with_seed(0), 9)),
        (None, None, None)
    );
}

#[test]
fn names_are_spelt_as_the_syntax_allows() {
    let space = space_of(
        r#"start A; node A(name: Name) = name; token Name = r"[A-Z]+";
                            attr a: Bool { A => name == "A" or name == "lower" }"#,
    );
    let all = space.trees(1).map(|tree| term(&space.shape, &tree)).collect_vec();
    assert_eq!(all, [r#"A("A")"#, r#"A("B")"#]);
}

#[rstest]
#[case(picojava())]
#[case(space_of(MIXED))]
fn random_and_changed_trees_fit(#[case] space: Space) {
    let mut rng = Rng::with_seed(2);
    let trees = (3..120).map(|size| (size, space.random(&mut rng, size).unwrap())).collect_vec();
    assert!(trees.iter().all(|(size, tree)| tree.size() <= *size));
    let (asked, got) =
        trees.iter().fold((0, 0), |(a, g), (size, tree)| (a + size, g + tree.size()));
    assert!(got * 3 > asked * 2, "{got} of {asked} nodes");
    assert!(trees.iter().any(|(_, tree)| depth(tree) > 20));
    for ((_, tree), (_, donor)) in trees.iter().tuple_windows() {
        let changed = (0..8).filter_map(|_| space.mutate(tree, donor, &mut rng)).collect_vec();
        assert!(changed.iter().any(|other| other != tree));
        assert!(changed.iter().chain([tree]).all(|one| space.shape.input_misfit(one).is_none()));
    }
    let exhausted = space.random(&mut arbitrary::Unstructured::new(&[]), 30).unwrap();
    assert_eq!(space.shape.input_misfit(&exhausted), None);
}

#[test]
fn random_trees_have_subtrees_that_look_alike() {
    let (space, mut rng) = (picojava(), Rng::with_seed(3));
    let has_twins = |tree: Tree| {
        let large = tree.nodes().filter(|&node| tree.descendants(node).len() >= 4);
        !large.map(|node| tree.subtree(node)).all_unique()
    };
    let count = (0..100).filter(|_| has_twins(space.random(&mut rng, 30).unwrap())).count();
    assert!(count >= 10, "{count}");
}

#[test]
fn shrinking_keeps_what_matters_and_no_more() {
    let space = space_of(MIXED);
    let large = r#"Row(["x", "y"], ["text"], [Leaf(true, "z"), Pair(Leaf(true, "main"), -900,
                   Pair(null, 5, Row(["y"], [], [Leaf(true, "x")])))])"#;
    let has_large_count = |tree: &Tree| {
        let numbers = term(&space.shape, tree);
        numbers.split([',', ' ']).filter_map(|word| word.parse::<i64>().ok()).any(|n| n.abs() >= 17)
    };
    let small = space.shrink(tree(&space, large), has_large_count);
    assert_eq!(term(&space.shape, &small), r#"Pair(null, 17, Leaf(false, "a"))"#);
}
