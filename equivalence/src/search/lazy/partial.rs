//! A family of trees, given by one member and by what has been decided about all of them.

use agoracle_fuzz::trees::Space;
use agoracle_fuzz::trees::draft::Cell;
use agoracle_syntax::{Element, Field, KindId};

/// The cells are the family's smallest tree, with all its names distinct that may be.
/// The other members differ from it in open fields, and in names that they make the same.
#[derive(Clone, Debug)]
pub struct Partial {
    pub cells: Vec<Cell>,
    /// Names that the question takes.
    pub args: Vec<u32>,
    /// Pairs of names that no member makes the same, the lesser first.
    pub distinct: Vec<(u32, u32)>,
    pub next_name: u32,
    /// Of the smallest member.
    pub size: usize,
    /// The cell of the node or field that the question is at or below.
    pub focus: usize,
}

/// A field of a node: its cell, and its declaration.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub cell: usize,
    pub kind: KindId,
    pub index: usize,
}

impl Spot {
    pub fn field(self, space: &Space) -> &Field {
        &space.shape.kind(self.kind).fields[self.index]
    }
}

impl Partial {
    /// All the trees with a root of this kind.
    pub fn of_root(space: &Space, kind: KindId) -> Partial {
        let (mut cells, mut next_name) = (Vec::new(), space.scalars.literal_names().len() as u32);
        space.push_least(kind, &mut next_name, &mut cells);
        let size = space.sizes.least(kind);
        Partial { cells, args: Vec::new(), distinct: Vec::new(), next_name, size, focus: 0 }
    }

    /// The fields of the node that has this cell.
    pub fn spots<'a>(&'a self, space: &'a Space, node: usize) -> impl Iterator<Item = Spot> + 'a {
        let Cell::Node(kind) = self.cells[node] else { unreachable!("the cell is a node's") };
        let mut cell = node + 1;
        (0..space.shape.kind(kind).fields.len()).map(move |index| {
            if index > 0 {
                cell = space.end_of(&self.cells, cell);
            }
            Spot { cell, kind, index }
        })
    }

    /// The cells of a field's elements.
    pub fn elements<'a>(
        &'a self,
        space: &'a Space,
        field: usize,
    ) -> impl Iterator<Item = usize> + 'a {
        let next =
            |&cell: &usize| (cell < self.cells.len()).then(|| space.end_of(&self.cells, cell));
        std::iter::successors(Some(field + 1), next).take(self.length(field))
    }

    pub fn length(&self, field: usize) -> usize {
        let Cell::Field { length, .. } = self.cells[field] else { unreachable!("it is a field's") };
        length as usize
    }

    pub fn is_open(&self, cell: usize) -> bool {
        matches!(self.cells[cell], Cell::Field { open: true, .. })
    }

    /// Decides that an open field holds what it holds now.
    pub fn close(&mut self, field: usize) {
        self.cells[field] = Cell::field(self.length(field));
    }

    /// Empties an open field, for it to be filled anew.
    pub fn clear(&mut self, space: &Space, spot: Spot) {
        let end = space.end_of(&self.cells, spot.cell);
        self.splice(spot.cell + 1..end, &[]);
        self.cells[spot.cell] = Cell::field(0);
        self.size -= space.sizes.least_of_field(spot.field(space));
    }

    /// Adds an element to a field: a node with open fields, a scalar, or a new name.
    pub fn append(&mut self, space: &Space, spot: Spot, element: Cell) {
        let mut cells = Vec::new();
        match element {
            Cell::Node(kind) => space.push_least(kind, &mut self.next_name, &mut cells),
            Cell::Name(_) => cells.push(Cell::Name(self.new_name())),
            scalar => cells.push(scalar),
        }
        let end = space.end_of(&self.cells, spot.cell);
        self.splice(end..end, &cells);
        self.cells[spot.cell] = Cell::field(self.length(spot.cell) + 1);
        self.size += size_of(space, spot.field(space), element);
    }

    pub fn new_name(&mut self) -> u32 {
        self.next_name += 1;
        self.next_name - 1
    }

    fn splice(&mut self, old: std::ops::Range<usize>, new: &[Cell]) {
        if self.focus >= old.end {
            self.focus = self.focus + new.len() - old.len();
        }
        self.cells.splice(old, new.iter().copied());
    }

    /// Decides that two names are the same. The lesser stays, so a literal one does.
    pub fn unite(&mut self, (kept, gone): (u32, u32)) {
        let renamed = |name: u32| if name == gone { kept } else { name };
        self.cells.iter_mut().filter(|cell| **cell == Cell::Name(gone)).for_each(|cell| {
            *cell = Cell::Name(kept);
        });
        self.args.iter_mut().for_each(|name| *name = renamed(*name));
        for pair in &mut self.distinct {
            *pair = ordered(renamed(pair.0), renamed(pair.1));
        }
    }

    /// The cells that are not inside an open field, with their indexes.
    pub fn decided<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = (usize, Cell)> + 'a {
        let next = move |&at: &usize| {
            let next = if self.is_open(at) { space.end_of(&self.cells, at) } else { at + 1 };
            (next < self.cells.len()).then_some(next)
        };
        std::iter::successors(Some(0), next).map(|at| (at, self.cells[at]))
    }

    /// The names that every member has, with repeats.
    pub fn names<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = u32> + 'a {
        let in_tree = self.decided(space).filter_map(|(_, cell)| match cell {
            Cell::Name(name) => Some(name),
            _ => None,
        });
        in_tree.chain(self.args.iter().copied())
    }
}

pub fn ordered(first: u32, second: u32) -> (u32, u32) {
    (first.min(second), first.max(second))
}

/// What an element of a field may be, apart from its own fields.
pub fn options(space: &Space, field: &Field) -> Vec<Cell> {
    match &field.element {
        Element::Child(sort) => sort.kinds.iter().map(|&kind| Cell::Node(kind)).collect(),
        Element::Name => vec![Cell::Name(0)],
        element => (0..space.scalars.pool(element).enumerated as u32).map(Cell::Scalar).collect(),
    }
}

/// What one of the [`options`] adds to the size of a tree at least.
pub fn size_of(space: &Space, field: &Field, element: Cell) -> usize {
    match element {
        Cell::Node(kind) => space.sizes.least(kind),
        _ => usize::from(field.holds_list()),
    }
}
