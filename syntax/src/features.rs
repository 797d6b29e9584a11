//! What a grammar or a case asks of an evaluator. An adapter declares the features that it has.

use crate::ag::{Attribute, Definition, Expr, ExprKind, Grammar, Mode, Primitive};
use crate::{Action, Case, Edit, Slot, Tree, Type, Value};
use dashu::base::BitTest;
use std::collections::BTreeSet;
use std::fmt;

pub type Features = BTreeSet<Feature>;

macro_rules! features {
    ($($variant:ident $name:literal $summary:literal,)*) => {
        /// The parts of the language come first, then from `Cycles` on the policies.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Feature {
            $(#[doc = $summary] $variant,)*
        }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$variant,)*];

            /// The stable spelling.
            pub fn name(self) -> &'static str {
                match self { $(Feature::$variant => $name,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Feature::$variant => $summary,)* }
            }
        }
    };
}

features! {
    Core "core" "Kind arms, references, conditionals, functions, integers, lists and tuples",
    Inherited "inherited" "Position arms and the copy arm",
    Parameters "parameters" "Declared attributes with parameters",
    Uncached "uncached" "Declared attributes that are not cached",
    NamedTrees "named-trees" "Trees outside the input",
    Errors "errors" "Questions that end in an error",
    Circular "circular" "Least fixed points",
    Collections "collections" "Collection attributes",
    Grafts "grafts" "Higher-order attributes",
    Edits "edits" "Changes to the tree between questions",
    Sets "sets" "Sets",
    Maps "maps" "Maps",
    Strings "strings" "Operations on strings other than equality",
    Rationals "rationals" "Exact fractions",
    BigIntegers "big-integers" "Numbers of more than 53 bits",
    Cycles "cycles" "Reports a cycle that passes through a cached attribute",
    UncachedCycles "uncached-cycles" "Reports a cycle of only functions and uncached attributes",
    Recovery "recovery" "Answers rightly after an error or a cycle",
    MixedCycles "mixed-cycles" "Allows plain attributes on the cycle of a circular one",
    LayeredCycles "layered-cycles" "Finishes a fixed point before a separate one reads it",
    CollectionOrder "collection-order" "Collects into a list in preorder",
    DeepTrees "deep-trees" "Survives trees more than 200 deep",
    Sharing "sharing" "Counts the equations that it runs, and runs few",
}

impl Feature {
    pub fn named(name: &str) -> Option<Feature> {
        Feature::ALL.iter().copied().find(|feature| feature.name() == name)
    }

    /// Whether a sound evaluator may decline this and say so in its manual.
    pub fn is_policy(self) -> bool {
        self >= Feature::Cycles
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Any host can recurse through a tree of this height on its ordinary stack.
const ORDINARY_HEIGHT: u32 = 200;

/// Any host holds a number of this size exactly, even as a floating-point one.
pub const ORDINARY_BITS: usize = 53;

/// What a case needs that shows without evaluating it. `errors`, `cycles`, `uncached-cycles`,
/// `recovery` and big numbers that are computed show only in its outcomes.
pub fn of_case(case: &Case) -> Features {
    let mut needed = of_grammar(&case.grammar);
    add_tree(&case.tree, &mut needed);
    for action in &case.script {
        match action {
            Action::Ask(question) => question.args.iter().for_each(|v| add_value(v, &mut needed)),
            Action::Edit(Edit::Set { value, .. }) => add_value(value, &mut needed),
            Action::Edit(Edit::Insert { tree, .. } | Edit::Replace { with: tree, .. }) => {
                add_tree(tree, &mut needed);
            }
            Action::Edit(Edit::Remove { .. } | Edit::Move { .. }) => {}
        }
    }
    needed.extend(case.has_edits().then_some(Feature::Edits));
    needed
}

/// What an evaluator needs in order to load a grammar.
pub fn of_grammar(grammar: &Grammar) -> Features {
    let mut needed = Features::from([Feature::Core]);
    needed.extend((!grammar.trees.is_empty()).then_some(Feature::NamedTrees));
    needed.extend(of_fixed_points(grammar));
    grammar.trees.iter().for_each(|named| add_tree(&named.tree, &mut needed));
    for attribute in &grammar.attributes {
        if let Mode::Circular(bottom) = &attribute.mode {
            add_value(bottom, &mut needed);
        }
        needed.extend((!attribute.params.is_empty()).then_some(Feature::Parameters));
        needed.extend(match attribute.mode {
            Mode::Cached => None,
            Mode::Uncached => Some(Feature::Uncached),
            Mode::Circular(_) => Some(Feature::Circular),
            Mode::Grafted => Some(Feature::Grafts),
        });
        match &attribute.definition {
            Definition::Arms(arms) => {
                let positional = arms.iter().any(|arm| arm.is_positional());
                needed.extend(positional.then_some(Feature::Inherited));
            }
            Definition::Collection(_) => {
                needed.insert(Feature::Collections);
                // The one that a lowering adds has one element.
                let ordered = matches!(attribute.ty, Type::List(_)) && !attribute.is_hidden();
                needed.extend(ordered.then_some(Feature::CollectionOrder));
            }
        }
    }
    let attributes = grammar.attributes.iter().map(|one| (&one.params, &one.ty));
    for (params, ty) in attributes.chain(grammar.functions.iter().map(|f| (&f.params, &f.ty))) {
        params.iter().map(|param| &param.ty).chain([ty]).for_each(|ty| add_type(ty, &mut needed));
    }
    for e in grammar.expressions() {
        add_type(&e.ty, &mut needed);
        match &e.kind {
            ExprKind::Apply(primitive, args) => needed.extend(of_primitive(primitive, args)),
            ExprKind::Constant(value) => add_value(value, &mut needed),
            _ => {}
        }
    }
    needed
}

fn add_tree(tree: &Tree, needed: &mut Features) {
    needed.extend((height(tree) > ORDINARY_HEIGHT).then_some(Feature::DeepTrees));
    for slot in tree.nodes().flat_map(|node| tree.slots(node)) {
        if let Slot::Value(value) = slot {
            add_value(value, needed);
        }
    }
}

fn add_value(value: &Value, needed: &mut Features) {
    let mut add = |inner| add_value(inner, needed);
    match value {
        Value::List(items) | Value::Tuple(items) => items.iter().for_each(add),
        Value::Set(items) => items.iter().for_each(add),
        Value::Map(entries) => entries.keys().chain(entries.values()).for_each(&mut add),
        Value::Number(number) => {
            let bits = number.numerator().bit_len().max(number.denominator().bit_len());
            needed.extend((bits > ORDINARY_BITS).then_some(Feature::BigIntegers));
        }
        _ => {}
    }
}

fn add_type(ty: &Type, needed: &mut Features) {
    match ty {
        Type::Rat => needed.extend([Feature::Rationals]),
        Type::Term => needed.extend([Feature::Grafts]),
        Type::List(element) => add_type(element, needed),
        Type::Tuple(parts) => parts.iter().for_each(|part| add_type(part, needed)),
        Type::Set(element) => {
            needed.insert(Feature::Sets);
            add_type(element, needed);
        }
        Type::Map(key, value) => {
            needed.insert(Feature::Maps);
            add_type(key, needed);
            add_type(value, needed);
        }
        _ => {}
    }
}

/// What a primitive needs beyond the types of its operands and its result.
fn of_primitive(primitive: &Primitive, args: &[Expr]) -> Option<Feature> {
    use Primitive::*;
    let text = [Type::Str, Type::Literal];
    let is_text = args.iter().any(|arg| text.contains(&arg.ty));
    let has_text = args.iter().any(|arg| text.iter().any(|ty| arg.ty.mentions(ty)));
    match primitive {
        Floor | Divide | Power => Some(Feature::Rationals),
        Join | Show | Chars => Some(Feature::Strings),
        Append | Len if is_text => Some(Feature::Strings),
        Less | LessOrEqual | Sorted | Min | Max if has_text => Some(Feature::Strings),
        _ => None,
    }
}

/// The policies on fixed points that a grammar may rest on, going by names alone.
fn of_fixed_points(grammar: &Grammar) -> Features {
    let count = grammar.attributes.len();
    let read = |e: &Expr| match e.kind {
        ExprKind::Attribute(_, attr, _) => Some(attr as usize),
        ExprKind::Call(function, _) => Some(count + function as usize),
        _ => None,
    };
    let reads: Vec<Vec<usize>> = equations(grammar)
        .into_iter()
        .map(|all| all.into_iter().flat_map(Expr::within).filter_map(read).collect())
        .collect();
    let reached = |from: usize, through: &dyn Fn(usize) -> bool| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(next) = pending.pop() {
            pending.extend(reads[next].iter().filter(|&&to| seen.insert(to) && through(to)));
        }
        seen.into_iter().filter(|&id| id < count)
    };
    let mode = |id: usize| grammar.attributes.get(id).map_or(&Mode::Uncached, |one| &one.mode);
    let circular = |id: usize| matches!(mode(id), Mode::Circular(_));
    let mut needed = Features::new();
    for from in (0..count).filter(|&id| circular(id)) {
        let returns = |to: usize| reached(to, &|_| true).any(|id| id == from);
        if reached(from, &|_| true).any(|to| !circular(to) && returns(to)) {
            needed.insert(Feature::MixedCycles);
        }
        // A cached attribute in between holds a final value in any evaluator.
        let uncached = |id| matches!(mode(id), Mode::Uncached);
        if reached(from, &uncached).any(|to| circular(to) && !returns(to)) {
            needed.insert(Feature::LayeredCycles);
        }
    }
    needed
}

/// The outermost expressions of each attribute, then of each function.
fn equations(grammar: &Grammar) -> Vec<Vec<&Expr>> {
    let functions = grammar.functions.iter().map(|function| vec![&function.body]);
    grammar.attributes.iter().map(Attribute::equations).chain(functions).collect()
}

fn height(tree: &Tree) -> u32 {
    let mut depths: Vec<u32> = Vec::with_capacity(tree.nodes().len());
    for node in tree.nodes() {
        depths.push(tree.parent(node).map_or(1, |parent| depths[parent as usize] + 1));
    }
    depths.into_iter().max().unwrap_or(0)
}
