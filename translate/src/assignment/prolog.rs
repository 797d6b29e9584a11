//! Section 4.2.1: a system as Prolog. A production is a clause, and its attributes are arguments.

use crate::prolog::{self, atom, clause, term, variable, when_known};
use agoracle_syntax::assignment::{Holder, Input, Reference, Relation, Side, System};
use agoracle_syntax::classical::Which;
use agoracle_syntax::{KindId, Tree, Type};
use itertools::Itertools;

pub fn to_prolog(system: &System, input: Option<&Tree>) -> String {
    let shape = &system.grammar.shape;
    let mut clauses = vec![":- dynamic attribute/3, domain/2.".to_string()];
    let attributes = system.attributes.iter().enumerate().map(|(at, attribute)| {
        format!(
            "attribute({}, {}, {}).",
            at + 1,
            atom(&attribute.name),
            prolog::kinds(&system.grammar, &attribute.kinds)
        )
    });
    let domains = system.attributes.iter().filter_map(|attribute| {
        let values = attribute.domain.as_ref()?.iter().map(term);
        Some(format!("domain({}, [{}]).", atom(&attribute.name), values.format(", ")))
    });
    clauses.extend([attributes.format("\n").to_string(), domains.format("\n").to_string()]);
    let mut for_elements = Vec::new();
    clauses
        .extend(shape.kind_ids().map(|kind| Production { system, kind }.text(&mut for_elements)));
    clauses.extend(for_elements);
    clauses.push(include_str!("search.pl").trim_end().into());
    prolog::program(&system.grammar, clauses, input)
}

/// In its clause a node is `Node-Attributes`, and each field is a variable: `F` for what an
/// expression sees of it, and `C` for the list of its children with their attributes.
struct Production<'s> {
    system: &'s System,
    kind: KindId,
}

impl Production<'_> {
    fn text(&self, for_elements: &mut Vec<String>) -> String {
        let kind = self.system.grammar.shape.kind(self.kind);
        let numbered =
            |letter: &str| (0..kind.fields.len()).map(|at| format!("{letter}{at}")).join(", ");
        let own = self.system.attributes.iter().enumerate().map(|(attr, one)| {
            match one.is_on(self.kind) {
                true => variable(&one.name, attr),
                false => "_".into(),
            }
        });
        let own = ["a".to_string()].into_iter().chain(own).collect_vec();
        let own = if own.len() == 1 { own.concat() } else { format!("a({})", own[1..].join(", ")) };
        let context = format!("Node-{own}, [{}], [{}]", numbered("F"), numbered("C"));
        let mut goals = Vec::new();
        for (attr, one) in self.system.attributes.iter().enumerate() {
            if one.is_unknown && one.is_on(self.kind) && one.ty == Type::Int {
                let value = variable(&one.name, attr);
                goals.push(when_known(std::slice::from_ref(&value), format!("integer({value})")));
            }
        }
        for relation in &self.system.relations[self.kind as usize] {
            let mut goal = self.relation(relation);
            if let Some(field) = relation.each {
                let name = format!("for_element_{}", for_elements.len());
                for_elements.push(clause(&format!("{name}({context}, I)"), &[goal]));
                goal = format!(
                    "indices(F{field}, Is{0}), maplist({name}({context}), Is{0})",
                    goals.len()
                );
            }
            if relation.is_for_root {
                goal = format!("(Node == node(0) -> {goal} ; true)");
            }
            goals.push(format!("% {}\n    {goal}", relation.text));
        }
        clause(&format!("production({}, {context})", atom(&kind.name)), &goals)
    }

    fn relation(&self, relation: &Relation) -> String {
        let mut goals = Vec::new();
        // Variables are local to the whole clause, so each relation numbers its own.
        let own = self.system.relations[self.kind as usize]
            .iter()
            .position(|one| std::ptr::eq(one, relation));
        let mut fresh = (0..).map(|number| format!("V{}_{number}x", own.unwrap_or(0)));
        let [left, right] = [&relation.left, &relation.right].map(|side| match side {
            Side::True => "true".to_string(),
            Side::Attribute(read) => self.read(*read, false, &mut fresh, &mut goals),
            Side::Formula(functor, inputs) => {
                let args = inputs.iter().map(|input| match *input {
                    Input::This => "Node".into(),
                    Input::Field(field) => format!("F{field}"),
                    Input::Index => "I".into(),
                    Input::Attribute(read) => self.read(read, false, &mut fresh, &mut goals),
                    Input::Window(read) => self.read(read, true, &mut fresh, &mut goals),
                });
                let (args, result) = (args.collect_vec(), fresh.next().unwrap_or_default());
                goals.push(when_known(
                    &args,
                    prolog::call(&self.system.grammar, *functor, &args, &result),
                ));
                result
            }
        });
        goals.push(format!("{left} = {right}"));
        match relation.target() {
            // An equation applies only where there is an attribute for it to fix.
            Some(target) if target.of != Holder::Own => {
                format!("({} -> {} ; true)", goals.remove(0), goals.join(", "))
            }
            _ => goals.join(", "),
        }
    }

    fn read(
        &self,
        Reference { of, attr }: Reference,
        is_window: bool,
        fresh: &mut impl Iterator<Item = String>,
        goals: &mut Vec<String>,
    ) -> String {
        let (children, which) = match of {
            Holder::Own => return variable(&self.system.attributes[attr].name, attr),
            Holder::Children => {
                let fields = 0..self.system.grammar.shape.kind(self.kind).fields.len();
                (fields.map(|at| format!("C{at}")).join(", "), Which::All)
            }
            Holder::Field(field, which) => (format!("C{field}"), which),
        };
        let which = match which {
            Which::All => "all".into(),
            Which::Last => "last".into(),
            Which::Nth(at) => format!("at({at})"),
            Which::Offset(by) => format!("at(I + ({by}))"),
        };
        let result = fresh.next().unwrap_or_default();
        let shape = if is_window { result.clone() } else { format!("map([t(_, {result})])") };
        goals.push(format!("occurrences([{children}], {which}, {}, {shape})", attr + 1));
        result
    }
}
