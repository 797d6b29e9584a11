//! Choosing the demands that fit on a screen.

use super::{Answer, Explanation};
use std::collections::VecDeque;

/// Of a longer row of siblings, the rest is folded.
const MOST_SIBLINGS: usize = 8;

/// One line of a folded tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// How many of the rows above hold this one.
    pub depth: usize,
    /// An index into the demands, or `None` for a row that only stands for folded ones.
    pub demand: Option<usize>,
    pub folded: usize,
}

impl Explanation {
    /// About `most` demands: first the way to `wanted` and to where the evaluation stopped, then
    /// those nearest to the question. The rows and their `folded` add up to all demands.
    pub fn fold(&self, most: usize, wanted: Option<usize>) -> Vec<Row> {
        self.rows_of(self.choose(most, wanted))
    }

    /// One for each demand that was kept.
    pub fn unfolded(&self) -> Vec<Row> {
        self.rows_of(vec![true; self.demands.len()])
    }

    fn rows_of(&self, shown: Vec<bool>) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        // For each demand, the row of the closest one shown at or above it.
        let mut holders: Vec<usize> = Vec::with_capacity(shown.len());
        for (index, demand) in self.demands.iter().enumerate() {
            let holder = demand.parent.map(|parent| holders[parent]);
            let depth = holder.map_or(0, |holder| rows[holder].depth + 1);
            if shown[index] {
                holders.push(rows.len());
                rows.push(Row { depth, demand: Some(index), folded: demand.dropped });
                continue;
            }
            holders.extend(holder);
            match rows.last_mut() {
                Some(last) if last.demand.is_none() && last.depth == depth => {
                    last.folded += 1 + demand.dropped
                }
                _ => rows.push(Row { depth, demand: None, folded: 1 + demand.dropped }),
            }
        }
        absorb_lone_folds(rows)
    }

    fn choose(&self, most: usize, wanted: Option<usize>) -> Vec<bool> {
        let mut shown = vec![false; self.demands.len()];
        let stopped = self
            .demands
            .iter()
            .rposition(|it| matches!(it.answer, Answer::Unfinished | Answer::Cycle));
        for end in [stopped, wanted].into_iter().flatten().filter(|&end| end < self.demands.len()) {
            let way: Vec<usize> =
                std::iter::successors(Some(end), |&at| self.demands[at].parent).collect();
            let ends = way.iter().take(most / 2).chain(way.iter().rev().take(most / 2));
            ends.for_each(|&index| shown[index] = true);
        }
        shown.iter_mut().take(1).for_each(|question| *question = true);

        let children = self.reads();
        let mut queue: VecDeque<usize> = (0..shown.len()).filter(|&index| shown[index]).collect();
        let mut room = most.saturating_sub(queue.len());
        while let Some(parent) = queue.pop_front() {
            let first = children[parent].iter().take(MOST_SIBLINGS).copied();
            let new: Vec<usize> = first.filter(|&child| !shown[child]).collect();
            if new.len() <= room {
                room -= new.len();
                new.iter().for_each(|&child| shown[child] = true);
                queue.extend(new);
            }
        }
        shown
    }
}

/// Where all that is below a demand is folded, its own row can say so.
fn absorb_lone_folds(rows: Vec<Row>) -> Vec<Row> {
    let mut kept: Vec<Row> = Vec::with_capacity(rows.len());
    for (index, row) in rows.iter().enumerate() {
        let is_last = rows.get(index + 1).is_none_or(|next| next.depth < row.depth);
        match kept.last_mut() {
            Some(parent) if row.demand.is_none() && is_last && parent.depth < row.depth => {
                parent.folded += row.folded
            }
            _ => kept.push(*row),
        }
    }
    kept
}
