//! Random programs, and grammars with a parse tree.

use super::expressions::{Name, Ty, Writer, apply, clock};
use super::inputs::space;
use crate::trees::Choices;
use agoracle_syntax::indexical::{
    Alternative, Arm, Definition, Expr, ExprKind, Iag, LocalDefinition, Op, RightSymbol, Rule,
    Subject, check, check_program,
};
use agoracle_syntax::{Span, Tree, Value};
use std::sync::Arc;

const NONTERMINALS: [&str; 3] = ["S", "T", "U"];

pub fn program(choices: &mut impl Choices) -> Subject {
    let mut writer = Writer::new(choices, "shape");
    let count = 1 + writer.below(5);
    let mut definitions = writer.definitions(count, 3);
    let ty = writer.ty();
    let subject = writer.expr(ty, 3);

    let nodes: [&[u32]; 7] = [&[], &[0], &[1], &[0, 0], &[0, 1], &[1, 0], &[2]];
    let labels = nodes[..2 + writer.below(6)].iter().map(|n| Expr::index(n.iter().copied()));
    let arm = Arm { labels: labels.collect(), body: Expr::constant(Value::Bool(true)) };
    let shape = ExprKind::Case(Box::new(apply(Op::Index, [])), vec![arm], None);
    definitions.extend([clock(), Definition::new("shape", Vec::new(), shape.into())]);
    Subject::Program(Arc::new(check_program(subject.with(definitions)).expect("it is well formed")))
}

pub fn grammar_and_tree(choices: &mut impl Choices) -> Subject {
    let grammar = check(grammar(choices)).expect("it is well formed");
    let size = 2 + choices.below(12);
    let tree = space(&[&grammar]).random(choices, size).expect("each nonterminal has a tree");
    Subject::Tree(Arc::new(grammar), Arc::new(tree))
}

/// A few trees, each a small change to the last. A change is often undone, since an engine may
/// remember what held before it.
pub fn versions(choices: &mut impl Choices, subject: &Subject) -> Vec<Arc<Tree>> {
    let Subject::Tree(grammar, first) = subject else { return Vec::new() };
    let (space, rng) =
        (space(&[grammar]), &mut fastrand::Rng::with_seed(choices.below(1 << 31) as u64));
    let donor = space.random(rng, first.size()).map_or(first.clone(), Arc::new);
    let next = |last: &Arc<Tree>| {
        if last != first && rng.one_in(3) {
            return Some(first.clone());
        }
        let mut changed = (0..20).filter_map(|_| space.mutate(last, &donor, rng));
        changed.find(|tree| tree != &**last && grammar.can_spell_all(tree)).map(Arc::new)
    };
    std::iter::successors(Some(first.clone()), next).skip(1).take(2).collect()
}

/// The first production of each nonterminal has only later ones as children, so all have trees.
fn productions(choices: &mut impl Choices) -> Vec<Rule> {
    let nonterminals = &NONTERMINALS[..1 + choices.below(3)];
    let mut rule = |(position, left): (usize, &&str)| {
        let alternative = |number: usize| {
            let allowed = &nonterminals[if number == 0 { position + 1 } else { 0 }..];
            let allowed = [allowed, allowed, &["Id", "Num"]].concat();
            let mut right = vec![RightSymbol::word(format!("{left}{number}"))];
            for _ in 0..number.min(1) + choices.below(3) {
                right.push(RightSymbol::name(allowed[choices.below(allowed.len())]));
            }
            right.rotate_left(choices.below(2));
            Alternative::new(right, Vec::new())
        };
        Rule {
            span: Span::default(),
            left: (*left).into(),
            alternatives: (0..3).map(alternative).collect(),
        }
    };
    nonterminals.iter().enumerate().map(&mut rule).collect()
}

fn grammar(choices: &mut impl Choices) -> Iag {
    let mut rules = productions(choices);
    let mut writer = Writer::new(choices, "parsetree");
    for (class, name, ty) in [("Id", "lex", Ty::Text), ("Num", "val", Ty::Int)] {
        let mut symbols =
            rules.iter().flat_map(|rule| &rule.alternatives).flat_map(|one| &one.right);
        if symbols.any(|symbol| *symbol.text == *class) {
            writer.scope.push(Name { name: name.into(), ty, params: Vec::new(), is_safe: true });
        }
    }
    let attributes: Vec<usize> =
        (0..1 + writer.below(4)).map(|_| writer.declare(Vec::new())).collect();
    let mut globals = vec![clock()];
    if writer.below(2) == 0 {
        let params = vec![writer.ty()];
        let function = writer.declare(params);
        globals.push(writer.define(function, 2));
    }
    for attribute in attributes {
        // A node takes the attribute either from its parent's production or from its own.
        let inherits: Vec<&str> =
            NONTERMINALS.into_iter().filter(|_| writer.below(2) == 0).collect();
        let mut is_defined = false;
        for rule in &mut rules {
            for alternative in &mut rule.alternatives {
                writer.children = alternative.children().count();
                let own = (!inherits.contains(&&*rule.left)).then_some(None);
                let children = (0..).zip(alternative.children());
                let below = children.filter(|(_, child)| {
                    inherits.contains(&&*child.text) || !NONTERMINALS.contains(&&*child.text)
                });
                for child in below.map(|(k, _)| Some(k)).chain(own).collect::<Vec<_>>() {
                    if writer.below(5) >= 2 {
                        let definition = local(&mut writer, attribute, child);
                        alternative.definitions.push(LocalDefinition { child, definition });
                        is_defined = true;
                    }
                }
            }
        }
        if !is_defined || !writer.choices.one_in(4) {
            writer.scope[attribute].is_safe = false;
            globals.push(writer.define(attribute, 2));
        }
    }
    let ty = writer.ty();
    Iag { result: writer.expr(ty, 3), directives: Vec::new(), globals, rules }
}

/// Some definitions hand the attribute itself down or up, as in a conventional grammar.
fn local(writer: &mut Writer<impl Choices>, attribute: usize, child: Option<u32>) -> Definition {
    writer.scope[attribute].is_safe = false;
    let mut definition = writer.define(attribute, 2);
    if writer.choices.one_in(4) {
        let itself = Expr::variable(definition.name.clone());
        let handed = match child {
            Some(_) => apply(Op::Parent, [itself]),
            None => apply(Op::Child, [itself, super::expressions::int(writer.below(2))]),
        };
        definition.body = apply(Op::Union, [handed, definition.body]);
    }
    definition
}
