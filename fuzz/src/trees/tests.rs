use super::*;
use agoracle_syntax::{Arity, Element, Field, Kind, Sort};
fn pico() -> Space {
    let s = |k: &[u32]| Element::Child(Sort { name: "S".into(), kinds: k.to_vec() });
    let k = |n: &str, f: Vec<(Element, Arity)>| Kind {
        name: n.into(),
        fields: f
            .into_iter()
            .map(|(element, arity)| Field { name: "f".into(), element, arity })
            .collect(),
    };
    use Arity::*;
    let kinds = vec![
        k("P", vec![(s(&[1, 2, 4]), AtLeastOne)]),
        k("V", vec![(s(&[5, 6]), One), (Element::Name, One)]),
        k("C", vec![(Element::Name, One), (s(&[5]), Optional), (s(&[3]), One)]),
        k("B", vec![(s(&[1, 2, 4]), Many)]),
        k("S", vec![(s(&[5, 6]), One), (s(&[5, 6, 7]), One)]),
        k("U", vec![(Element::Name, One)]),
        k("D", vec![(s(&[5, 6]), One), (s(&[5]), One)]),
        k("L", vec![(Element::Bool, One)]),
    ];
    Space::new(
        &Shape { kinds, sorts: vec![], start: Sort { name: "P".into(), kinds: vec![0] } },
        Scalars::new(&["boolean".into()], |_| true),
    )
}
#[test]
fn counts() {
    let space = pico();
    assert_eq!(
        (3..=10).map(|n| space.count(n)).collect::<Vec<_>>(),
        [7, 14, 122, 495, 3786, 21286, 170061, 1174760]
    );
    assert_eq!(space.count_up_to(12), 92374081);
    let all: Vec<_> = (0..=7).flat_map(|n| space.trees(n)).collect();
    assert_eq!(
        all.iter().collect::<std::collections::BTreeSet<_>>().len() as u128,
        space.count_up_to(7)
    );
    for (i, t) in all.iter().enumerate() {
        assert_eq!(space.nth(i as u128).as_ref(), Some(t));
        assert_eq!(&space.renamed(t), t);
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for size in 3..200 {
        let t = space.random(&mut rng, size).unwrap();
        assert!(t.size() <= size && space.shape.input_misfit(&t).is_none());
        for _ in 0..9 {
            space.mutate(&t, &t, &mut rng);
        }
        assert_eq!(space.shrink(t, |_| true).size(), 3);
    }
}
