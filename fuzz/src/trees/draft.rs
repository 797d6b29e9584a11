//! A tree as a flat run of small cells, which is cheap to copy and to splice.

use super::Space;
use super::sizes::least_length;
use agoracle_syntax::{Arity, Element, KindId, NodeId, Slot, Tree, TreeBuilder, Value};

/// In preorder: a node is followed by its fields, and a field by its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Node(KindId),
    /// An open field holds its smallest content, and stands for any content.
    Field {
        length: u32,
        open: bool,
    },
    /// An index into the pool of the field's type.
    Scalar(u32),
    /// The number of a name.
    Name(u32),
}

impl Cell {
    pub fn field(length: usize) -> Cell {
        Cell::Field { length: length as u32, open: false }
    }
}

impl Space {
    pub fn build(&self, cells: &[Cell]) -> Tree {
        let mut builder = TreeBuilder::default();
        // Read backwards, each node finds its lengths and elements on top, in order.
        let mut stack: Vec<u32> = Vec::with_capacity(cells.len());
        for cell in cells.iter().rev() {
            let entry = match *cell {
                Cell::Field { length: entry, .. } | Cell::Scalar(entry) | Cell::Name(entry) => {
                    entry
                }
                Cell::Node(kind) => {
                    let fields = 0..self.shape.kind(kind).fields.len();
                    builder.add(kind, fields.map(|index| self.pop_slot(kind, index, &mut stack)))
                }
            };
            stack.push(entry);
        }
        builder.finish(stack[0])
    }

    fn pop_slot(&self, kind: KindId, index: usize, stack: &mut Vec<u32>) -> Slot {
        let field = &self.shape.kind(kind).fields[index];
        let length = stack.pop().expect("each field has a cell") as usize;
        let mut elements = stack.drain(stack.len() - length..).rev();
        let scalar = |number: NodeId| match &field.element {
            Element::Name => self.scalars.name(number as usize),
            _ => self.pool_at(kind, index).values[number as usize].clone(),
        };
        match (field.sort(), field.holds_list()) {
            (Some(_), true) => Slot::Children(elements.collect()),
            (Some(_), false) => Slot::Child(elements.next()),
            (None, true) => Slot::Value(Value::list(elements.map(scalar))),
            (None, false) => Slot::Value(scalar(elements.next().expect("a scalar is there"))),
        }
    }

    /// One past the last cell of the node or field that starts here.
    pub fn end_of(&self, cells: &[Cell], start: usize) -> usize {
        let (mut at, mut wanted) = (start, 1);
        while wanted > 0 {
            wanted += match cells[at] {
                Cell::Node(kind) => self.shape.kind(kind).fields.len(),
                Cell::Field { length, .. } => length as usize,
                Cell::Scalar(_) | Cell::Name(_) => 0,
            };
            (at, wanted) = (at + 1, wanted - 1);
        }
        at
    }

    /// Adds the smallest tree of a kind, with open fields, and names from `next_name` on.
    pub fn push_least(&self, kind: KindId, next_name: &mut u32, cells: &mut Vec<Cell>) {
        cells.push(Cell::Node(kind));
        for field in &self.shape.kind(kind).fields {
            // A lone name is never open: only its comparisons are.
            let open = (&field.element, field.arity) != (&Element::Name, Arity::One);
            cells.push(Cell::Field { length: least_length(field) as u32, open });
            match &field.element {
                _ if least_length(field) == 0 => {}
                Element::Child(sort) => {
                    let (_, kind) = self.sizes.least_of_sort(sort).expect("the kind has a tree");
                    self.push_least(kind, next_name, cells);
                }
                Element::Name => {
                    cells.push(Cell::Name(*next_name));
                    *next_name += 1;
                }
                _ => cells.push(Cell::Scalar(0)),
            }
        }
    }
}
