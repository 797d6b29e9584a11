//! Section 7.2's value warehouse, and the places from which functions were called.

use super::code::BodyId;
use super::heap::Val;
use super::paged::Paged;
use super::space::{Dims, Point, Space};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A call of a function, which gives its parameters their intensions. 0 is the program itself.
pub type Env = u32;

/// An intension: a body, in the call that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub body: BodyId,
    pub env: Env,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Call {
    /// The call in which the function was defined.
    pub home: Env,
    pub args: SmallVec<[Closure; 2]>,
}

/// The values of one body that depend on the same dimensions.
struct Shelf {
    dims: Dims,
    values: Paged<[u32; 4], Val>,
}

impl Shelf {
    /// The tag, with the coordinate that is likeliest to count up set apart.
    #[inline]
    fn place(&self, env: Env, at: Point, space: &mut Space) -> ([u32; 4], u32) {
        let Point { node, time, outer, ident } = space.project(at, self.dims);
        if self.dims.meets(Dims::TIME) {
            ([env, outer, node, ident], time)
        } else if self.dims.meets(Dims::IDENT) {
            ([env, outer, node, 0], ident)
        } else if self.dims.meets(Dims::NODE) && env == 0 {
            ([0, outer, 0, 0], node)
        } else {
            ([1, outer, node, 0], env)
        }
    }
}

pub struct Warehouse {
    shelves: Vec<Vec<Shelf>>,
    /// Interned, so that the same arguments make the same intension.
    calls: IndexSet<Call, FxBuildHasher>,
}

impl Warehouse {
    pub fn new(bodies: usize) -> Warehouse {
        Warehouse { shelves: (0..bodies).map(|_| Vec::new()).collect(), calls: IndexSet::default() }
    }

    /// How many tags [`fetch`](Self::fetch) may have to try.
    pub fn shelves(&self, body: BodyId) -> usize {
        self.shelves[body as usize].len()
    }

    /// A computation that consulted only some dimensions would run alike at every context that
    /// agrees in those. So a value on any shelf is right, and all that match are the same.
    pub fn fetch(&self, of: Closure, at: Point, space: &mut Space) -> Option<(Val, Dims)> {
        self.shelves[of.body as usize].iter().find_map(|shelf| {
            let (key, number) = shelf.place(of.env, at, space);
            Some((shelf.values.get(key, number)?, shelf.dims))
        })
    }

    /// Tells whether that took a new page.
    pub fn store(
        &mut self,
        of: Closure,
        at: Point,
        value: Val,
        dims: Dims,
        space: &mut Space,
    ) -> bool {
        let shelves = &mut self.shelves[of.body as usize];
        let shelf = shelves.iter().position(|shelf| shelf.dims == dims).unwrap_or_else(|| {
            shelves.push(Shelf { dims, values: Paged::default() });
            shelves.len() - 1
        });
        let shelf = &mut shelves[shelf];
        let ((key, number), pages) = (shelf.place(of.env, at, space), shelf.values.pages());
        *shelf.values.slot(key, number) = Some(value);
        shelf.values.pages() > pages
    }

    pub fn remove(&mut self, of: Closure, at: Point, dims: Dims, space: &mut Space) {
        for shelf in self.shelves[of.body as usize].iter_mut().filter(|shelf| shelf.dims == dims) {
            let (key, number) = shelf.place(of.env, at, space);
            *shelf.values.slot(key, number) = None;
        }
    }

    pub fn enter(&mut self, call: Call) -> Env {
        self.calls.insert_full(call).0 as Env + 1
    }

    /// The call that is so many functions further out.
    pub fn outer(&self, env: Env, up: u32) -> Env {
        (0..up).fold(env, |env, _| self.calls[env as usize - 1].home)
    }

    pub fn argument(&self, env: Env, position: u32) -> Closure {
        self.calls[env as usize - 1].args[position as usize]
    }
}
