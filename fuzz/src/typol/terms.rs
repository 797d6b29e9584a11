//! Programs with terms: constructors in every position, logic variables, and instances.

use crate::relational::text::{Field, Kind, declarations};
use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;

const DECLARATIONS: &str = "\
term S = Atom | Box(Int) | Pair(S, S);
judgement [S] |- T : S, Int;
goal [] |- root;
set member {
  judgement [S] |- Int : S;
  rule none { [] |- _ : t; }
  rule here { [t] ++ _ |- 0 : t; }
  rule further { k != 0; rest |- k - 1 : t; --- [_] ++ rest |- k : t; }
}
set both {
  judgement S |- Int : [S];
  rule only { t |- _ : [t, Pair(u, t)]; }
}
";

/// The logic variables of a rule.
const VARIABLES: [&str; 5] = ["a", "b", "c", "d", "e"];

pub fn program(u: &mut Unstructured) -> String {
    let (kinds, mut text) = declarations(u);
    let (has_instances, overlaps) = (u.one_in(2), u.one_in(4));
    text += DECLARATIONS;
    for (number, &kind) in kinds.iter().cartesian_product(0..2).map(|(kind, _)| kind).enumerate() {
        if number % 2 == 0 || overlaps && u.one_in(2) {
            text += &format!("rule r{number} {{\n{}}}\n", rule(u, kind, has_instances));
        }
    }
    text
}

fn term(u: &mut Unstructured, numbers: &[String], depth: usize) -> String {
    match u.below(10) {
        6 => "Atom".into(),
        7 => format!("Box({})", u.pick(numbers)),
        8 | 9 if depth > 0 => {
            format!("Pair({}, {})", term(u, numbers, depth - 1), term(u, numbers, depth - 1))
        }
        _ => u.word(&VARIABLES).into(),
    }
}

fn rule(u: &mut Unstructured, (name, fields): Kind, has_instances: bool) -> String {
    let (mut numbers, mut premises) = (vec!["0".to_string(), "1".into()], Vec::new());
    let others = |u: &mut Unstructured, numbers: &[String], premises: &mut Vec<String>| {
        let [x, y] = [(); 2].map(|()| term(u, numbers, 1));
        premises.extend(match u.below(8) {
            3 => Some(format!("Pair({x}, {}) := Pair({y}, e)", u.word(&VARIABLES))),
            4 => Some(format!("member(env |- {} : {x})", u.pick(numbers))),
            5 if !has_instances => Some(format!("both({x} |- 0 : [_, {y}])")),
            5..8 if has_instances => {
                let kept = u.word(&["env", "[]", "[Pair(a, Atom)] ++ env"]);
                Some(format!("{x} := instance(Pair({y}, b), {kept})"))
            }
            _ => None,
        });
    };
    for &(field, sort) in fields {
        if matches!(sort, Field::Child | Field::Optional) {
            others(u, &numbers, &mut premises);
            let env = if u.one_in(2) {
                format!("[{}] ++ env", term(u, &numbers, 1))
            } else {
                "env".into()
            };
            premises.push(format!("{env} |- {field} : {}, k_{field}", term(u, &numbers, 1)));
            numbers.push(format!("k_{field}"));
        } else if field == "number" {
            numbers.push(field.into());
        }
    }
    others(u, &numbers, &mut premises);
    // A value from a premise is in the conclusion's term too late for an instance.
    let result = term(u, &numbers[..if has_instances { 2 } else { numbers.len() }], 2);
    format!(
        "{}  ---\n  env |- {name}({}) : {result}, {} + 1;\n",
        premises.iter().map(|premise| format!("  {premise};\n")).join(""),
        fields.iter().map(|(field, _)| field).format(", "),
        u.pick(&numbers),
    )
}
