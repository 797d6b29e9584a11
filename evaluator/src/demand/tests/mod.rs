//! What no answer shows: which instructions are chosen, and which path a demand takes.

mod code;
mod machine;

use super::Program;
use agoracle_syntax::Case;
use agoracle_syntax::data::parse_case;

const SHAPE: &str = "start Top; sort Item = Group | Leaf;
    node Top(items: [Item]); node Group(items: [Item]); node Leaf(name: Name, n: Int);";

fn compiled(declarations: &str, tree: &str) -> (Program, Case) {
    let case = parse_case(&format!("{SHAPE}{declarations}"), tree, "");
    let case = case.unwrap_or_else(|problems| panic!("{problems}"));
    (Program::new(case.grammar.clone()), case)
}
