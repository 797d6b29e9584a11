//! The workloads' inputs, as terms of about so many nodes. The same size gives the same input.

use fastrand::Rng;
use itertools::Itertools;

/// Classes within classes, with fields, inheritance and qualified names. A class names only
/// classes that are complete before it, so every question has a value.
pub fn picojava(nodes: usize) -> String {
    let mut writer = Classes { random: Rng::with_seed(1), classes: 0 };
    format!("Program([{}])", writer.inner_classes(nodes, &[]).join(",\n"))
}

struct Classes {
    random: Rng,
    classes: usize,
}

impl Classes {
    /// What a class has besides its inner classes, on average.
    const OWN_NODES: usize = 80;
    const MOST_INNER: usize = 12;

    fn inner_classes(&mut self, nodes: usize, outer: &[String]) -> Vec<String> {
        let count = (nodes / Self::OWN_NODES).min(Self::MOST_INNER);
        let mut visible = outer.to_vec();
        let class = |_| {
            self.classes += 1;
            let name = format!("C{}", self.classes);
            let class = self.class(&name, nodes / count, &visible);
            visible.push(name);
            class
        };
        (0..count).map(class).collect()
    }

    fn class(&mut self, name: &str, nodes: usize, visible: &[String]) -> String {
        let random = &mut self.random;
        let class = |random: &mut Rng| {
            format!("Use({:?})", random.choice(visible).map_or("boolean", |name| name))
        };
        let field = |random: &mut Rng| format!("\"f{}\"", random.usize(..16));
        let parent = if random.bool() { class(random) } else { "null".into() };
        let mut items: Vec<String> =
            (0..6).map(|_| format!("VarDecl({}, {})", class(random), field(random))).collect();
        let inner = nodes - Self::OWN_NODES;
        let statements = if inner < Self::OWN_NODES { 13 + inner / 5 } else { 13 };
        items.extend((0..statements).map(|_| {
            let [a, b, c] = [(); 3].map(|()| field(random));
            format!("Stmt(Use({a}), Dot(Use({b}), Use({c})))")
        }));
        items.extend(self.inner_classes(inner, visible));
        format!("ClassDecl({name:?}, {parent}, Block([{}]))", items.join(", "))
    }
}

/// Numerals with 20 bits on each side of the point.
pub fn numerals(nodes: usize) -> String {
    let mut random = Rng::with_seed(1);
    let mut bits = || {
        let mut bit = || if random.bool() { "One()" } else { "Zero()" };
        (1..20).fold(format!("Last({})", bit()), |rest, _| format!("More({rest}, {})", bit()))
    };
    let numerals = (0..nodes / 81).map(|_| format!("Fraction({}, {})", bits(), bits()));
    format!("Numerals([{}])", numerals.format(",\n"))
}

/// Assignments to 16 variables, in loops that nest up to three deep.
pub fn loops(nodes: usize) -> String {
    let (mut random, mut left) = (Rng::with_seed(1), nodes);
    let body = std::iter::from_fn(|| (left > 0).then(|| statement(&mut random, 3, &mut left)));
    format!("Program([{}])", body.format(",\n"))
}

fn statement(random: &mut Rng, depth: usize, left: &mut usize) -> String {
    *left = left.saturating_sub(1);
    let [a, b, c] = [(); 3].map(|()| format!("\"v{}\"", random.usize(..16)));
    if depth == 0 || random.usize(..8) > 0 {
        return format!("Assign({a}, [{b}, {c}])");
    }
    let body = (0..random.usize(2..9)).map(|_| statement(random, depth - 1, left)).join(", ");
    format!("While([{a}], [{body}])")
}
