//! From a parse to a tree.

use super::productions::{Build, Compiled};
use crate::cfg::Step;
use crate::{Diagnostic, Field, NodeId, Shape, Slot, Source, Span, Tree, TreeBuilder, Value};
use std::ops::Range;
use std::sync::Arc;

/// What a token or a production gave.
enum Built {
    Nothing,
    Child(NodeId),
    Children(Vec<NodeId>),
    Scalar(Value),
    Scalars(Vec<Value>),
    Fields(Vec<(usize, Built)>),
}

pub(super) fn tree(
    shape: &Shape,
    compiled: &Compiled,
    source: &Arc<Source>,
) -> Result<Tree, Diagnostic> {
    let (builder, root) = build(shape, compiled, source, &compiled.parser.parse(source)?)?;
    Ok(builder.finish(root))
}

/// Also gives each node's bytes.
pub(super) fn tree_with_ranges(
    shape: &Shape,
    compiled: &Compiled,
    source: &Arc<Source>,
) -> Result<(Tree, Vec<Range<usize>>), Diagnostic> {
    let steps = compiled.parser.parse(source)?;
    let (mut builder, root) = build(shape, compiled, source, &steps)?;
    let adds_a_node = |(step, _): &(&Step, _)| matches!(step, Step::Reduce(it) if matches!(compiled.builds[*it as usize], Build::Node(..)));
    let added =
        Vec::from_iter(steps.iter().zip(compiled.parser.extents(&steps)).filter(adds_a_node));
    let (mut ranges, mut pending) = (Vec::with_capacity(added.len()), vec![root]);
    while let Some(node) = pending.pop() {
        let bytes = &added[node as usize].1;
        ranges.push(bytes.start as usize..bytes.end as usize);
        pending.extend(builder.slots_mut(node).iter().flat_map(Slot::children).rev());
    }
    Ok((builder.finish(root), ranges))
}

fn build(
    shape: &Shape,
    compiled: &Compiled,
    source: &Arc<Source>,
    steps: &[Step],
) -> Result<(TreeBuilder, NodeId), Diagnostic> {
    let mut builder = TreeBuilder::default();
    let mut stack = Vec::new();
    for step in steps {
        let built = match *step {
            Step::Token { terminal, ref bytes } => match compiled.spelling(terminal as usize) {
                None => Built::Nothing,
                Some(spelling) => {
                    let bytes = bytes.start as usize..bytes.end as usize;
                    let value = spelling.read(&source.text[bytes.clone()]);
                    Built::Scalar(
                        value.map_err(|why| Diagnostic::new(&Span::new(source, bytes), why))?,
                    )
                }
            },
            Step::Reduce(production) => {
                let length = compiled.parser.cfg().productions[production as usize].right.len();
                let items = stack.drain(stack.len() - length..);
                reduce(shape, &mut builder, &compiled.builds[production as usize], items)
            }
        };
        stack.push(built);
    }
    let Some(Built::Child(root)) = stack.pop() else { unreachable!("the start is a sort") };
    Ok((builder, root))
}

fn reduce(
    shape: &Shape,
    builder: &mut TreeBuilder,
    build: &Build,
    mut items: impl DoubleEndedIterator<Item = Built>,
) -> Built {
    match build {
        Build::Nothing => Built::Nothing,
        Build::Bool(truth) => Built::Scalar(Value::Bool(*truth)),
        Build::Item(index) => items.nth(*index).expect("the production has that item"),
        Build::List => match (items.next_back(), items.next()) {
            (Some(Built::Child(last)), None) => Built::Children(vec![last]),
            (Some(Built::Scalar(last)), None) => Built::Scalars(vec![last]),
            (Some(Built::Child(last)), Some(Built::Children(list))) => {
                Built::Children(pushed(list, last))
            }
            (Some(Built::Scalar(last)), Some(Built::Scalars(list))) => {
                Built::Scalars(pushed(list, last))
            }
            _ => unreachable!("the elements of a list are of one type"),
        },
        Build::Part(fields) => Built::Fields(filled(fields, items)),
        Build::Node(kind, fields) => {
            let node = builder.add(*kind, shape.kind(*kind).fields.iter().map(absent));
            for (field, built) in filled(fields, items) {
                builder.slots_mut(node)[field] = match built {
                    Built::Child(child) => Slot::Child(Some(child)),
                    Built::Children(children) => Slot::Children(children.into()),
                    Built::Scalar(value) if shape.kind(*kind).fields[field].holds_list() => {
                        Slot::Value(Value::list([value]))
                    }
                    Built::Scalar(value) => Slot::Value(value),
                    Built::Scalars(values) => Slot::Value(Value::list(values)),
                    Built::Nothing | Built::Fields(_) => continue,
                };
            }
            Built::Child(node)
        }
    }
}

fn pushed<T>(mut list: Vec<T>, last: T) -> Vec<T> {
    list.push(last);
    list
}

fn filled(fields: &[Option<usize>], items: impl Iterator<Item = Built>) -> Vec<(usize, Built)> {
    let mut filled = Vec::new();
    for pair in fields.iter().zip(items) {
        match pair {
            (Some(field), built) => filled.push((*field, built)),
            (None, Built::Fields(inner)) => filled.extend(inner),
            (None, _) => {}
        }
    }
    filled
}

/// What a field holds if the text leaves it out.
fn absent(field: &Field) -> Slot {
    match (field.sort(), field.holds_list()) {
        (_, false) => Slot::Child(None),
        (Some(_), true) => Slot::Children(Box::default()),
        (None, true) => Slot::Value(Value::list([])),
    }
}
