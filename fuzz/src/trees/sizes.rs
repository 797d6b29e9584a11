//! How small and how large the trees of each kind can be.

use agoracle_syntax::{Arity, Field, KindId, Shape, Sort};

/// A size that no search reaches.
pub const UNBOUNDED: usize = 1 << 24;

#[derive(Debug)]
pub struct Sizes {
    least: Vec<usize>,
    most: Vec<usize>,
}

impl Sizes {
    pub fn of(shape: &Shape) -> Sizes {
        let kinds = shape.kinds.len();
        let mut sizes = Sizes { least: vec![UNBOUNDED; kinds], most: vec![0; kinds] };
        let total = |kind: usize, of_field: &dyn Fn(&Field) -> usize| {
            (1 + shape.kinds[kind].fields.iter().map(of_field).sum::<usize>()).min(UNBOUNDED)
        };
        // A smallest tree repeats no kind on a path, and nor does any tree of a bounded kind.
        for _ in 0..kinds {
            let before = sizes.least.clone();
            for kind in 0..kinds {
                sizes.least[kind] = total(kind, &|field| sizes.least_of_field(field));
            }
            if sizes.least == before {
                break;
            }
        }
        sizes.most =
            sizes.least.iter().map(|&l| if l < UNBOUNDED { UNBOUNDED } else { 0 }).collect();
        for _ in 0..kinds {
            let before = sizes.most.clone();
            for kind in 0..kinds {
                if sizes.most[kind] > 0 {
                    sizes.most[kind] = total(kind, &|field| sizes.most_of_field(field));
                }
            }
            if sizes.most == before {
                break;
            }
        }
        sizes
    }

    /// [`UNBOUNDED`] for a kind that has no finite tree.
    pub fn least(&self, kind: KindId) -> usize {
        self.least[kind as usize]
    }

    pub fn most(&self, kind: KindId) -> usize {
        self.most[kind as usize]
    }

    /// The least size, and the first kind that has it.
    pub fn least_of_sort(&self, sort: &Sort) -> Option<(usize, KindId)> {
        let least = sort.kinds.iter().map(|&kind| (self.least(kind), kind)).min();
        least.filter(|&(size, _)| size < UNBOUNDED)
    }

    pub fn most_of_sort(&self, sort: &Sort) -> usize {
        sort.kinds.iter().map(|&kind| self.most(kind)).max().unwrap_or(0)
    }

    pub fn least_of_element(&self, field: &Field) -> usize {
        match field.sort() {
            Some(sort) => self.least_of_sort(sort).map_or(UNBOUNDED, |(size, _)| size),
            None => usize::from(field.holds_list()),
        }
    }

    pub fn least_of_field(&self, field: &Field) -> usize {
        least_length(field) * self.least_of_element(field)
    }

    pub fn most_of_field(&self, field: &Field) -> usize {
        match field.sort() {
            _ if self.least_of_element(field) == UNBOUNDED => 0,
            _ if field.arity.is_list() => UNBOUNDED,
            Some(sort) => self.most_of_sort(sort),
            None => usize::from(field.is_optional_scalar()),
        }
    }
}

/// How many elements a field must have.
pub fn least_length(field: &Field) -> usize {
    usize::from(matches!(field.arity, Arity::One | Arity::AtLeastOne))
}
