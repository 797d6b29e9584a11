//! Inputs of any size, as terms. The same size always gives the same input.

use itertools::Itertools;
use std::fmt::Write;

/// A PicoJava program of about so many nodes. Each class has fields, assignments and an inner
/// class; three in four extend an earlier class, and nearly every name resolves.
pub fn picojava(nodes: usize) -> String {
    const NODES_PER_CLASS: usize = 50;
    let mut random = fastrand::Rng::with_seed(1);
    let classes = (0..nodes.div_ceil(NODES_PER_CLASS)).map(|class| {
        let name = |name: String| format!("Use(\"{name}\")");
        let mut items = Vec::new();
        for field in 0..4 {
            items.push(format!(
                "VarDecl({}, \"f{field}\")",
                name(format!("C{}", random.usize(..=class)))
            ));
        }
        let mut assignment = || {
            let [a, b, c] = [(); 3].map(|()| name(format!("f{}", random.usize(..5))));
            format!("Stmt({a}, Dot({b}, {c}))")
        };
        items.extend((0..4).map(|_| assignment()));
        let inner = (0..3).map(|_| assignment()).join(", ");
        items.push(format!(
            "ClassDecl(\"Inner\", null, Block([VarDecl(Use(\"boolean\"), \"f4\"), {inner}]))"
        ));
        let parent = if class % 4 == 0 { "null".into() } else { name(format!("C{}", class - 1)) };
        format!("ClassDecl(\"C{class}\", {parent}, Block([{}]))", items.join(", "))
    });
    format!("Program([{}])", classes.format(",\n"))
}

/// So many assignments in one list, for the liveness grammar.
pub fn wide(nodes: usize) -> String {
    let assignment = |at: usize| format!("Assign(\"v{}\", [\"v{}\"])", at % 37, at * 7 % 41);
    format!("Program([{}])", (1..nodes).map(assignment).format(",\n"))
}

/// Forks that lean to the right, so many deep, for the minimum-leaf grammar. The first leaf is least.
pub fn deep(depth: usize) -> String {
    let mut term = String::new();
    (1..depth).for_each(|level| write!(term, "Fork(Leaf({level}), ").unwrap());
    term + &format!("Leaf({depth})") + &")".repeat(depth - 1)
}

/// Each cell takes the greatest of its own number and both its neighbours' values.
pub const NEIGHBOURS: &str = "
    start Row;
    node Row(cells: [Cell]);
    node Cell(own: Int);
    inh most: Int circular(0) {
      Row.cells[i] => max([cells[i].own, cells[max([i - 1, 0])].most, cells[min([i + 1, len(cells) - 1])].most]),
    }";

/// The greatest number is in the first cell, from which it travels one cell in each round.
pub fn row(cells: usize) -> String {
    format!(
        "Row([{}])",
        (0..cells).map(|cell| format!("Cell({})", u8::from(cell == 0))).format(", ")
    )
}
