//! Random trees: bushy, wide or deep, with few names and with subtrees that look alike.

use super::draft::Cell;
use super::sizes::least_length;
use super::{Choices, Space};
use agoracle_syntax::{Element, Field, KindId, Sort, Tree};
use itertools::Itertools;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Bushy,
    Wide,
    Deep,
}

struct Grower<'a, C> {
    space: &'a Space,
    choices: &'a mut C,
    style: Style,
    /// Names are drawn from so few that they clash.
    names: usize,
}

enum Part<'a> {
    Node(&'a Sort),
    Field(KindId, usize),
}

impl Space {
    /// An input of about this size, and no larger unless all are. `None` if there is no input.
    pub fn random(&self, choices: &mut impl Choices, size: usize) -> Option<Tree> {
        let copied = if choices.one_in(3) { size / 3 } else { 0 };
        let mut tree = self.random_of(&self.shape.start, choices, size - copied)?;
        for _ in 0..copied.min(4) {
            let twinned = self.with_twin(&tree, choices).filter(|larger| larger.size() <= size);
            tree = twinned.unwrap_or(tree);
        }
        Some(tree)
    }

    /// A tree whose root is of any sort, such as one that an edit inserts.
    pub fn random_of(&self, sort: &Sort, choices: &mut impl Choices, size: usize) -> Option<Tree> {
        let (least, _) = self.sizes.least_of_sort(sort)?;
        let style = [Style::Bushy, Style::Bushy, Style::Wide, Style::Deep][choices.below(4)];
        let names = 1 + choices.below(3 + size.isqrt() / 2);
        Some(self.build(&Grower { space: self, choices, style, names }.grow(sort, size.max(least))))
    }
}

impl<'a, C: Choices> Grower<'a, C> {
    fn grow(&mut self, root: &'a Sort, size: usize) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut pending = vec![(Part::Node(root), size)];
        while let Some((part, size)) = pending.pop() {
            match part {
                Part::Node(sort) => {
                    let kind = self.kind(sort, size);
                    cells.push(Cell::Node(kind));
                    let fields = &self.space.shape.kind(kind).fields;
                    let shares = self.share(size - 1, &self.ranges(fields));
                    let parts = (0..fields.len()).map(|index| Part::Field(kind, index));
                    pending.extend(parts.zip(shares).rev());
                }
                Part::Field(kind, index) => {
                    let field = &self.space.shape.kind(kind).fields[index];
                    let length = self.length(field, size);
                    cells.push(Cell::field(length));
                    if let Some(sort) = field.sort() {
                        let sizes = &self.space.sizes;
                        let range = (sizes.least_of_element(field), sizes.most_of_sort(sort));
                        let shares = self.share(size, &vec![range; length]);
                        pending.extend(shares.into_iter().map(|share| (Part::Node(sort), share)));
                    } else {
                        cells.extend((0..length).map(|_| self.scalar(kind, index)));
                    }
                }
            }
        }
        cells
    }

    /// How little and how much each field may take. Lists of scalars leave the room to children.
    fn ranges(&self, fields: &[Field]) -> Vec<(usize, usize)> {
        let sizes = &self.space.sizes;
        let has_children = fields.iter().any(|field| field.sort().is_some());
        let range = |field: &Field| match (sizes.least_of_field(field), sizes.most_of_field(field))
        {
            (least, most) if has_children && field.sort().is_none() => (least, most.min(least + 2)),
            range => range,
        };
        fields.iter().map(range).collect()
    }

    /// Mostly a kind that can use up the size.
    fn kind(&mut self, sort: &Sort, size: usize) -> KindId {
        let sizes = &self.space.sizes;
        let fitting = sort.kinds.iter().filter(|&&kind| sizes.least(kind) <= size).collect_vec();
        let reach = |kind: KindId| sizes.most(kind).min(size);
        let best = fitting.iter().copied().max_set_by_key(|&&kind| reach(kind));
        let kinds = if size < 8 && self.choices.one_in(4) { &fitting } else { &best };
        **self.choices.pick(kinds)
    }

    fn length(&mut self, field: &Field, size: usize) -> usize {
        let sizes = &self.space.sizes;
        let room = size.checked_div(sizes.least_of_element(field)).unwrap_or(1);
        if !field.arity.is_list() || room <= 1 {
            return room.min(1).max(least_length(field));
        }
        let needed = size / field.sort().map_or(1, |sort| sizes.most_of_sort(sort));
        let usual = match self.style {
            Style::Bushy => 1 + self.choices.below(4),
            Style::Wide => room - self.choices.below(room.div_ceil(2)),
            Style::Deep => 1 + usize::from(self.choices.one_in(4)),
        };
        usual.max(needed).min(room)
    }

    /// Deals out a size among parts, each of which has a least and a most.
    fn share(&mut self, size: usize, ranges: &[(usize, usize)]) -> Vec<usize> {
        let mut shares = ranges.iter().map(|&(least, _)| least).collect_vec();
        let mut spare = size.saturating_sub(shares.iter().sum());
        let mut growing = (0..ranges.len()).filter(|&i| shares[i] < ranges[i].1).collect_vec();
        while spare > 0 && !growing.is_empty() {
            let even = spare.div_ceil(growing.len());
            let index = self.choices.below(growing.len());
            let part = growing[index];
            let wanted = match self.style {
                Style::Deep => spare,
                Style::Bushy | Style::Wide => even.div_ceil(2) + self.choices.below(even),
            };
            let given = wanted.min(spare).min(ranges[part].1 - shares[part]);
            shares[part] += given;
            spare -= given;
            if shares[part] == ranges[part].1 {
                growing.swap_remove(index);
            }
        }
        shares
    }

    fn scalar(&mut self, kind: KindId, index: usize) -> Cell {
        let scalars = &self.space.scalars;
        if self.space.shape.kind(kind).fields[index].element != Element::Name {
            let pool = self.space.pool_at(kind, index);
            let range = if self.choices.one_in(3) { pool.values.len() } else { pool.enumerated };
            return Cell::Scalar(self.choices.below(range) as u32);
        }
        let literals = scalars.literal_names().len();
        Cell::Name(match literals > 0 && self.choices.one_in(6) {
            true => self.choices.below(literals),
            false => literals + self.choices.below(self.names),
        } as u32)
    }
}
