//! From a tree to tokens, with brackets where they are needed.

use super::declared::{Declared, Piece};
use super::layout::Mark;
use super::productions::Compiled;
use crate::cfg::Associativity;
use crate::{KindId, NodeId, Shape, Slot, Sort, Tree, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bracketing {
    ByPrecedence,
    /// For what precedence does not foresee, such as a dangling `else`.
    Everywhere,
}

enum Task<'a> {
    Mark(Mark<'a>),
    Child(Child<'a>),
}

struct Child<'a> {
    node: NodeId,
    sort: &'a Sort,
    /// The operators just before and just after it, which could take its first or last operand.
    before: Option<KindId>,
    after: Option<KindId>,
}

struct Printer<'a> {
    shape: &'a Shape,
    declared: &'a Declared,
    compiled: &'a Compiled,
    tree: &'a Tree,
}

/// `None` if some node has no template.
pub(super) fn marks<'a>(
    shape: &'a Shape,
    declared: &'a Declared,
    compiled: &'a Compiled,
    tree: &'a Tree,
    bracketing: Bracketing,
) -> Option<Vec<Mark<'a>>> {
    let printer = Printer { shape, declared, compiled, tree };
    let mut marks = Vec::new();
    let mut tasks = vec![Task::Child(Child {
        node: Tree::ROOT,
        sort: &shape.start,
        before: None,
        after: None,
    })];
    let mut parts = Vec::new();
    while let Some(task) = tasks.pop() {
        let mut child = match task {
            Task::Child(child) => child,
            Task::Mark(mark) => {
                marks.push(mark);
                continue;
            }
        };
        let kind = tree.kind(child.node);
        printer.expand(child.node, declared.templates[kind as usize].as_ref()?, &mut parts)?;
        let wants_brackets = match bracketing {
            Bracketing::ByPrecedence => printer.would_come_apart(&child, &parts),
            Bracketing::Everywhere => child.node != Tree::ROOT && parts.len() != 1,
        };
        let mut fitting = declared.brackets_within(child.sort).filter(|it| it.sort.contains(kind));
        if let Some(brackets) = fitting.next().filter(|_| wants_brackets) {
            marks.push(Mark::Word(&brackets.open));
            tasks.push(Task::Mark(Mark::Word(&brackets.close)));
            (child.before, child.after) = (None, None);
        }
        let operator = (parts.len() > 1).then_some(kind);
        if let Some(Task::Child(first)) = parts.first_mut() {
            (first.before, first.after) = (child.before, operator);
        }
        if let Some(Task::Child(last)) = parts.last_mut() {
            (last.before, last.after) = (operator.or(child.before), child.after);
        }
        marks.push(Mark::Enter(child.node));
        tasks.push(Task::Mark(Mark::Leave(child.node)));
        tasks.extend(parts.drain(..).rev());
    }
    Some(marks)
}

impl<'a> Printer<'a> {
    fn expand(&self, node: NodeId, pieces: &'a [Piece], parts: &mut Vec<Task<'a>>) -> Option<()> {
        let kind = self.tree.kind(node);
        for piece in pieces {
            match piece {
                Piece::Word(word) => parts.push(Task::Mark(Mark::Word(word))),
                Piece::Optional(inner) if self.has_content(node, inner) => {
                    self.expand(node, inner, parts)?
                }
                Piece::Optional(_) => {}
                Piece::Field { field, separator } => {
                    let slot = &self.tree.slots(node)[*field];
                    let sort = self.shape.kind(kind).fields[*field].sort();
                    let child = |&node| {
                        Some(Task::Child(Child { node, sort: sort?, before: None, after: None }))
                    };
                    let scalar = |value| self.scalar(kind, *field, value).map(Task::Mark);
                    let elements =
                        slot.children().iter().map(child).chain(scalars(slot).iter().map(scalar));
                    for (index, element) in elements.enumerate() {
                        let separator = separator.as_ref().filter(|_| index > 0);
                        parts.extend(separator.map(|word| Task::Mark(Mark::Word(word))));
                        parts.push(element?);
                    }
                }
            }
        }
        Some(())
    }

    fn has_content(&self, node: NodeId, pieces: &[Piece]) -> bool {
        pieces.iter().any(|piece| match piece {
            Piece::Word(_) => false,
            Piece::Optional(inner) => self.has_content(node, inner),
            Piece::Field { field, .. } => {
                let slot = &self.tree.slots(node)[*field];
                !(slot.children().is_empty() && scalars(slot).is_empty())
            }
        })
    }

    fn scalar(&self, kind: KindId, field: usize, value: &Value) -> Option<Mark<'a>> {
        if let Value::Bool(truth) = value {
            return Some(Mark::Word(if *truth { "true" } else { "false" }));
        }
        let terminal = *self.compiled.terminals.get(&(kind, field))?;
        Some(Mark::Scalar(self.compiled.spelling(terminal)?.write(value)?.into()))
    }

    /// Whether, without brackets, a neighbour could take one of this node's operands.
    fn would_come_apart(&self, child: &Child, parts: &[Task]) -> bool {
        let precedence = |kind: KindId| self.declared.precedence[kind as usize];
        let loses = |edge: Option<&Task>, neighbour: Option<KindId>, winning: Associativity| {
            let (Some(Task::Child(operand)), Some(neighbour)) = (edge, neighbour) else {
                return false;
            };
            let wins = precedence(self.tree.kind(child.node))
                .zip(precedence(neighbour))
                .is_some_and(|(own, other)| {
                    own.level > other.level || (own == other && own.associativity == winning)
                });
            operand.sort.contains(neighbour) && !wins
        };
        parts.len() > 1
            && (loses(parts.first(), child.before, Associativity::Right)
                || loses(parts.last(), child.after, Associativity::Left))
    }
}

fn scalars(slot: &Slot) -> &[Value] {
    match slot {
        Slot::Value(Value::List(values)) => values,
        Slot::Value(value) => std::slice::from_ref(value),
        Slot::Child(_) | Slot::Children(_) => &[],
    }
}
