//! The names of the translation. They are the project's, unless `.ag` cannot have them so.

use super::program::{AST_NODE, ClassId, Nature, Program};
use super::read::schema::{Component, Form};
use agoracle_syntax::{Shape, Symbol};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

const KEYWORDS: &str = "self parent children true false null not if then else let match and or in \
                        is div mod for implies to refined forward rewrite this _";
const BUILT_IN: &str = "len head tail first last min max sum all any range concat union set map \
                        keys sorted get put floor str chars starts_with ends_with split lower \
                        upper fail copy Name";
const TYPES: &str = "Bool Int Rat Str Name Node Term";
/// The variables of [templates](super::body::Body::fill).
pub const OPERANDS: [&str; 4] = ["it", "p1", "p2", "p3"];
pub const BOUND: [&str; 2] = ["nth", "one"];

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|one| one == word)
}

/// Like the wanted name, and free.
pub fn unused(wanted: &str, is_taken: impl Fn(&str) -> bool) -> Symbol {
    let wanted = wanted.replace('$', "_");
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    let mut names = std::iter::once(wanted.clone()).chain(numbered);
    let name = names.find(|name| !is_taken(name) && !is_among(KEYWORDS, name));
    name.expect("the names do not run out").into()
}

#[derive(Clone, Default)]
pub struct Names {
    /// Of each class as a kind, a record or an enumeration.
    pub classes: Vec<Symbol>,
    /// Of each class with all below it.
    pub sorts: Vec<Symbol>,
    /// Of each family that an aspect has a part in.
    pub families: Vec<Option<Symbol>>,
    fields: BTreeMap<(String, String), Symbol>,
    derived: BTreeMap<String, Symbol>,
    taken: BTreeSet<Symbol>,
}

/// Components that differ in this cannot share a field.
fn holds(component: &Component) -> String {
    match component.form {
        Form::Child | Form::Opt => String::new(),
        Form::List => "List".into(),
        Form::Token => {
            let mut name = component.ty.name.chars();
            let args = component.ty.args.iter().flat_map(|arg| arg.name.chars());
            let array = "Array".repeat(component.ty.dimensions);
            name.next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(name)
                .chain(args)
                .collect::<String>()
                + &array
        }
    }
}

impl Names {
    pub fn of(program: &Program, reserved: impl Iterator<Item = Symbol>) -> Names {
        let mut names = Names { taken: reserved.collect(), ..Names::default() };
        let components = program.classes.iter().flat_map(|class| &class.components);
        let wanted =
            components.filter(|one| !one.is_built).map(|one| (one.name.clone(), holds(one)));
        let wanted = wanted.unique().sorted().collect_vec();
        for (name, holds) in &wanted {
            let is_first = !names.taken.contains(&**name) && !is_among(KEYWORDS, name);
            let own = if is_first { name.clone() } else { format!("{name}{holds}") };
            let own = unused(&own, |it| {
                names.taken.contains(it) || it != name && wanted.iter().any(|one| one.0 == it)
            });
            names.taken.insert(own.clone());
            names.fields.insert((name.clone(), holds.clone()), own);
        }
        for class in &program.classes {
            let is_type = matches!(class.nature, Nature::Value | Nature::Enum(_));
            let name = unused(&class.name, |it| is_type && is_among(TYPES, it));
            names.taken.insert(name.clone());
            names.classes.push(name);
        }
        for (id, class) in program.classes.iter().enumerate() {
            let name = &names.classes[id];
            let is_own = (!class.is_concrete || class.kinds == [id]) && !is_among(TYPES, name);
            let sort =
                unused(&format!("Any{name}"), |it| names.classes.iter().any(|one| **one == *it));
            names.sorts.push(if is_own || id == AST_NODE { name.clone() } else { sort });
        }
        names.families = vec![None; program.families.len()];
        let families = program.families.iter().enumerate();
        for (id, family) in families.sorted_by_key(|(_, family)| !family.is_attribute) {
            let head = &program.members[family.head];
            if head.aspect.is_empty() && head.code.is_none() && !family.is_attribute {
                continue;
            }
            let hides =
                (!family.is_attribute || !head.params.is_empty()) && is_among(BUILT_IN, &head.name);
            let detail = match head.params.iter().map(|(_, ty)| &ty.name).join("_") {
                none if none.is_empty() => head.class.clone(),
                types => types,
            };
            let name = match hides || names.taken.contains(&*head.name) {
                true => format!("{}_{detail}", head.name),
                false => head.name.clone(),
            };
            names.families[id] = Some(names.take(&name));
        }
        names
    }

    fn take(&mut self, wanted: &str) -> Symbol {
        let name = unused(wanted, |it| self.taken.contains(it));
        self.taken.insert(name.clone());
        name
    }

    /// For a new function or attribute.
    pub fn fresh(&mut self, wanted: &str) -> Symbol {
        self.take(&format!("{wanted}{}", if is_among(BUILT_IN, wanted) { "_" } else { "" }))
    }

    /// The same name each time for one purpose.
    pub fn once(&mut self, purpose: String, wanted: &str) -> Symbol {
        if !self.derived.contains_key(&purpose) {
            let name = self.fresh(wanted);
            self.derived.insert(purpose.clone(), name);
        }
        self.derived[&purpose].clone()
    }

    pub fn derived(&mut self, wanted: &str) -> Symbol {
        self.once(wanted.into(), wanted)
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn field(&self, component: &Component) -> Symbol {
        self.fields[&(component.name.clone(), holds(component))].clone()
    }

    pub fn fields(&self) -> impl Iterator<Item = &Symbol> {
        self.fields.values()
    }

    pub fn as_in_project(&self, shape: &Shape) -> Shape {
        let mut shape = shape.clone();
        for field in shape.kinds.iter_mut().flat_map(|kind| &mut kind.fields) {
            if let Some(((name, _), _)) = self.fields.iter().find(|(_, own)| **own == field.name) {
                field.name = name.as_str().into();
            }
        }
        shape
    }

    pub fn class_of_sort(&self, sort: &str) -> Option<ClassId> {
        self.sorts.iter().position(|one| **one == *sort)
    }
}
