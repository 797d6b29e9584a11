//! Systems of two shapes that random relations seldom have.

use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;

/// Relations between the elements of a list, their indices and their owner, which `check` decides.
pub fn with_lists(u: &mut Unstructured) -> String {
    const OF_THE_OWNER: [&str; 13] = [
        "1",
        "len(items) mod 2",
        "min([len(items), 1])",
        "sum([x.a for x in items]) mod 2",
        "max([0] ++ [x.a for x in items])",
        "min([1] ++ [x.a for x in items if x is On])",
        "(if len([x for x in items if x.a == a]) > 2 then 1 else 0)",
        "(if sum([x.a + 1 for x in items]) <= 4 then 0 else 1)",
        "(if all([1 div x.a == 1 for x in items if x is Off]) then 1 else 0)",
        "(if 1 in [x.a for x in items] then 1 else 0)",
        "(if items == [] then 0 else items[len(items) - 1].a)",
        "(if len(items) < 3 then 1 else items[2].a)",
        "head(items).a",
    ];
    const OF_AN_ELEMENT: [&str; 14] = [
        "a",
        "0",
        "i mod 2",
        "(i + len(items)) mod 2",
        "(if i == 0 then a else 1 - items[i - 1].a)",
        "(if i < 2 then 0 else items[i - 2].a)",
        "(if i + 1 < len(items) then items[i + 1].a else a)",
        "(if i + 2 >= len(items) then 1 else 1 - items[i + 2].a)",
        "(if i == len(items) - 1 then 0 else 1)",
        "(if len(items) > 3 then 1 else 0)",
        "(if items[i] is On then 1 else 0)",
        "items[0].a",
        "items[len(items) - 1].a",
        "(if i > 2 then items[i + 1].a else 0)",
    ];
    let mut text = format!(
        "start Row; sort Cell = On | Off; node Row(items: [Cell]{}); node On(); node Off();
attr a: Int in 0..1 on Row | Cell;\n",
        u.word(&["", "", "+"])
    );
    if u.one_in(4) {
        text += "attr size: Int on Row | Cell; relations Cell { size := 1; }
relations Row { size := max([x.size for x in items]); }\n";
    }
    if u.one_in(4) {
        text += "relations On { a == 1; }\n";
    }
    for _ in 0..u.between(1, 3) {
        let (block, operator) = (
            u.word(&["relations Row", "relations Row", "root"]),
            u.word(&["==", "==", "!=", "<="]),
        );
        let relation = match u.one_in(2) {
            true => format!("for i in items: items[i].a {operator} {}", u.word(&OF_AN_ELEMENT)),
            false => format!("a {operator} {}", u.word(&OF_THE_OWNER)),
        };
        text += &format!("{block} {{ {relation}; }}\n");
    }
    text
}

/// The equations of an attribute grammar as equalities, with one lost or one more now and then.
pub fn with_unknowns(u: &mut Unstructured) -> String {
    let blocks: [(&str, &[&str], &[&str]); 4] = [
        ("root", &["down"], &["1"]),
        ("relations Leaf", &["up"], &["down", "n"]),
        ("relations Wrap", &["only.down", "up"], &["down", "only.up"]),
        ("relations Fork", &["left.down", "right.down", "up"], &["down", "left.up", "right.up"]),
    ];
    let blocks = blocks.map(|(block, outputs, inputs)| {
        let mut relations = Vec::new();
        for (at, output) in outputs.iter().enumerate() {
            let times = u.weighted(&[0, 18, 2]) - usize::from(u.one_in(25));
            for _ in 0..times {
                let usable = if u.one_in(12) || *output == "up" { inputs } else { &inputs[..=at] };
                let (a, b) = (u.word(usable), u.word(usable));
                let value = match u.below(8) {
                    0..4 => a.to_string(),
                    4 => format!("{a} + {b}"),
                    5 => format!("6 div ({a} - 1)"),
                    6 if u.one_in(4) => format!("{a} / 2"),
                    _ => format!("{a} + 1"),
                };
                relations.push(if u.one_in(2) {
                    format!("{value} == {output};")
                } else {
                    format!("{output} == {value};")
                });
            }
        }
        u.shuffle(&mut relations);
        format!("{block} {{ {} }}", relations.join(" "))
    });
    format!(
        "start T; sort T = Leaf | Wrap | Fork; node Leaf(n: Int); node Wrap(only: T); node Fork(left: T, right: T);
attr down: Int on T; attr up: Int on T; relations Leaf {{ up == up and down == down; }}\n{}\n",
        blocks.iter().format("\n")
    )
}
