use super::*;
use crate::{Arity, Element, Field, Kind, Shape, Sort};

#[test]
fn smoke() {
    let sort = Sort { name: "T".into(), kinds: vec![0] };
    let f = |n: &str, element, arity| Field { name: n.into(), element, arity };
    let fields = vec![
        f("a", Element::Child(sort.clone()), Arity::Optional),
        f("kind", Element::Child(sort.clone()), Arity::Many),
        f("c", Element::Name, Arity::Many),
        f("d", Element::Int, Arity::One),
    ];
    let shape =
        Shape { kinds: vec![Kind { name: "K".into(), fields }], sorts: vec![], start: sort };
    let text = r#"K(null, [K(null, [], [], 1), K(K(null, [], [], 99999999999999999999), [], [], 2)], ["a\n", "b"], -3)"#;
    let tree = parse_term(&shape, &Source::new("t", text)).unwrap();
    assert_eq!(term(&shape, &tree), text);
    assert_eq!(parse_json_tree(&shape, &Source::new("t", json_tree(&shape, &tree))).unwrap(), tree);
    let scope = Scope::of_tree(&shape, &tree);
    for node in tree.nodes().map(crate::NodeRef::Input) {
        assert_eq!(scope.parse_path(&scope.path(&node)).unwrap(), node);
    }
}
