//! Inputs of any size, as terms. The same size always gives the same input.

use itertools::Itertools;
use std::fmt::Write;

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
