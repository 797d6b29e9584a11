//! Systems with small domains, and with attributes that equations fix from below and from above.

use crate::relational::text::{Field, Kind, Readable, Ty, declarations, expression};
use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;

/// One operation in so many can fail.
const SAFETY: usize = 15;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Chosen,
    FromBelow,
    FromAbove,
}

struct Attribute {
    name: &'static str,
    ty: Ty,
    role: Role,
    /// Whether `Nil` lacks it, so that a child may lack it.
    is_partial: bool,
}

pub fn system(u: &mut Unstructured) -> String {
    let (kinds, mut text) = declarations(u);
    let candidates = [
        ("a", Ty::Int, Role::Chosen, " in 0..1", 100),
        ("b", Ty::Int, Role::Chosen, " in [2, -1, 0]", 35),
        ("c", Ty::Bool, Role::Chosen, "", 35),
        ("down", Ty::Int, Role::FromAbove, "", 35),
        ("up", Ty::Int, Role::FromBelow, "", 45),
        ("all", Ty::List, Role::FromBelow, "", 20),
    ];
    let mut attributes = Vec::new();
    for (name, ty, role, domain, chance) in candidates {
        if u.below(100) < chance {
            let is_partial = kinds.len() > 1 && u.one_in(8);
            let owners = kinds[usize::from(is_partial)..].iter().map(|kind| kind.0).join(" | ");
            text += &format!("attr {name}: {}{domain} on {owners};\n", ty.name());
            attributes.push(Attribute { name, ty, role, is_partial });
        }
    }
    for &kind in &kinds {
        text += &format!("relations {} {{\n{}}}\n", kind.0, relations(u, kind, &attributes));
    }
    let mut at_root = String::new();
    for attribute in attributes.iter().filter(|one| !one.is_partial || one.role == Role::FromAbove)
    {
        let value = expression(u, attribute.ty, &[], 0, SAFETY);
        match attribute.role {
            Role::FromAbove => at_root += &format!("  {} := {value};\n", attribute.name),
            Role::Chosen if u.one_in(5) => {
                at_root += &format!("  {} != {value};\n", attribute.name)
            }
            _ => {}
        }
    }
    text + &format!("root {{\n{at_root}}}\n")
}

/// What the relations of a kind may read of an attribute: its own, then its children's.
fn occurrences((name, fields): Kind, attribute: &Attribute) -> (Vec<Readable>, Vec<Readable>) {
    let (a, ty) = (attribute.name, attribute.ty);
    let own = (!attribute.is_partial || name != "Nil").then(|| (a.to_string(), ty));
    let default = match ty {
        Ty::Bool => "true",
        Ty::List => "[0]",
        _ => "0",
    };
    let of_children = fields.iter().filter_map(|&(field, sort)| match sort {
        Field::Child if attribute.is_partial => {
            Some(format!("(if {field} is Nil then {default} else {field}.{a})"))
        }
        Field::Child => Some(format!("{field}.{a}")),
        Field::Optional => Some(format!("(if {field} == null then {default} else {field}.{a})")),
        Field::Children if ty == Ty::Int => {
            Some(format!("sum([x.{a} for x in {field} if not x is Nil])"))
        }
        _ => None,
    });
    (own.into_iter().collect(), of_children.map(|text| (text, ty)).collect())
}

fn relations(u: &mut Unstructured, kind: Kind, attributes: &[Attribute]) -> String {
    let scalars = kind.1.iter().filter_map(|&(name, sort)| {
        if let Field::Scalar(ty) = sort { Some((name.to_string(), ty)) } else { None }
    });
    let scalars = scalars.collect_vec();
    let scope = |is_wanted: &mut dyn FnMut(&Attribute, bool) -> bool| {
        let mut scope = scalars.clone();
        for attribute in attributes {
            let (own, of_children) = occurrences(kind, attribute);
            scope.extend(own.into_iter().filter(|_| is_wanted(attribute, true)));
            scope.extend(of_children.into_iter().filter(|_| is_wanted(attribute, false)));
        }
        scope
    };
    let mut lines = Vec::new();
    for attribute in attributes.iter().filter(|one| one.role != Role::Chosen) {
        // What is read as a rule cannot close a cycle. Now and then anything is read.
        let (is_reckless, reads_choices) =
            (u.one_in(30), attribute.role == Role::FromBelow || u.one_in(4));
        let scope = scope(&mut |other, is_own| match other.role {
            _ if is_reckless => true,
            Role::Chosen => reads_choices,
            Role::FromAbove => is_own,
            Role::FromBelow => !is_own && attribute.role == Role::FromBelow,
        });
        let name = attribute.name;
        let targets = match attribute.role {
            Role::FromAbove => (kind.1.iter())
                .filter_map(|(field, sort)| match sort {
                    Field::Scalar(_) => None,
                    Field::Children => Some(format!("for i in {field}: {field}[i].{name}")),
                    _ => Some(format!("{field}.{name}")),
                })
                .collect_vec(),
            _ => occurrences(kind, attribute).0.into_iter().map(|(own, _)| own).collect(),
        };
        for target in targets {
            let mut scope = scope.clone();
            if target.starts_with("for") {
                scope.extend([
                    ("i".into(), Ty::Int),
                    (format!("(if i == 0 then 0 else items[i - 1].{name})"), Ty::Int),
                ]);
            }
            lines.push(format!("{target} := {}", expression(u, attribute.ty, &scope, 2, SAFETY)));
        }
    }
    for _ in 0..u.below(4) {
        let mut scope = scope(&mut |other, _| other.role == Role::Chosen || u.one_in(3));
        let is_for_each = kind.0 == "Many" && u.one_in(2);
        scope.extend(
            ["items[i].a", "items[0].a", "items[len(items) - 1].a"]
                .iter()
                .filter(|_| is_for_each)
                .map(|read| (read.to_string(), Ty::Int)),
        );
        let Some((left, ty)) = u.try_pick(&scope).cloned() else { continue };
        scope.retain(|(other, _)| *other != left);
        let operators: &[&str] =
            if ty == Ty::Int { &["==", "<=", "!=", ">=", "=="] } else { &["==", "!="] };
        let (operator, depth) = (operators[u.below(operators.len())], u.below(2));
        let right = match expression(u, ty, &scope, depth, SAFETY) {
            sum if ty == Ty::Int && depth > 0 => format!("{sum} mod 2"),
            other => other,
        };
        lines.push(format!(
            "{}{left} {operator} {right}",
            if is_for_each { "for i in items: " } else { "" }
        ));
    }
    lines.into_iter().map(|line| format!("  {line};\n")).collect()
}
