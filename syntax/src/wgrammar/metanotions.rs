//! What the metaproductions derive.

use super::{Grammar, Piece};
use crate::{Diagnostic, Span};
use std::collections::BTreeSet;

/// A value counts once more for each so many marks, so that a bound on their number bounds memory.
const MARKS_PER_VALUE: usize = 64;

#[derive(Debug, Default)]
pub struct Metanotion {
    pub name: String,
    /// Here each occurrence of a metanotion is replaced on its own.
    pub alternatives: Vec<Vec<Piece>>,
    /// Those that its values are made of.
    pub marks: BTreeSet<char>,
    pub is_finite: bool,
    /// Itself, and those that it is made of.
    pub(super) uses: BTreeSet<usize>,
    pub span: Span,
}

pub(super) fn analyse(all: &mut [Metanotion]) -> Result<(), Diagnostic> {
    let mut has_value = vec![false; all.len()];
    let is_spelt = |has_value: &[bool], pieces: &Vec<Piece>| {
        pieces.iter().filter_map(Piece::metanotion).all(|it| has_value[it])
    };
    while let Some(id) = (0..all.len()).find(|&id| {
        !has_value[id] && all[id].alternatives.iter().any(|it| is_spelt(&has_value, it))
    }) {
        has_value[id] = true;
    }
    if let Some(empty) = has_value.iter().position(|has| !has).map(|id| &all[id]) {
        return Err(Diagnostic::new(
            &empty.span,
            format!("`{}` derives no protonotion", empty.name),
        )
        .with_help("each of its alternatives recurs"));
    }
    for id in 0..all.len() {
        let (mut uses, mut marks, mut pending) = (BTreeSet::from([id]), BTreeSet::new(), vec![id]);
        while let Some(next) = pending.pop() {
            for piece in all[next].alternatives.iter().flatten() {
                match piece {
                    Piece::Marks(own) => marks.extend(own.chars()),
                    _ => pending.extend(piece.metanotion().filter(|&other| uses.insert(other))),
                }
            }
        }
        (all[id].uses, all[id].marks) = (uses, marks);
    }
    // A metanotion grows if it derives itself beside some marks.
    let has_marks = |piece: &Piece| piece.metanotion().is_none_or(|it| !all[it].marks.is_empty());
    let grows = |id: usize| {
        all[id].alternatives.iter().any(|pieces| {
            let recurs = |piece: &Piece| {
                has_marks(piece) && piece.metanotion().is_some_and(|it| all[it].uses.contains(&id))
            };
            pieces.iter().any(recurs) && pieces.iter().filter(|piece| has_marks(piece)).count() > 1
        })
    };
    let growing: BTreeSet<usize> = (0..all.len()).filter(|&id| grows(id)).collect();
    all.iter_mut().for_each(|one| one.is_finite = one.uses.is_disjoint(&growing));
    Ok(())
}

impl Grammar {
    /// The values of a metanotion: all if it is finite, and else those up to a length.
    /// `None` if there would be more than `most`.
    pub fn values(&self, metanotion: usize, longest: usize, most: usize) -> Option<Vec<String>> {
        let own = &self.metanotions[metanotion];
        let longest = if own.is_finite { usize::MAX } else { longest };
        let mut values = vec![BTreeSet::<String>::new(); self.metanotions.len()];
        loop {
            let mut is_stable = true;
            for &id in &own.uses {
                for pieces in &self.metanotions[id].alternatives {
                    let mut made = BTreeSet::from([String::new()]);
                    for piece in pieces {
                        let mut ends: Vec<&String> = match piece {
                            Piece::Marks(marks) => vec![marks],
                            Piece::Variable { metanotion, .. } => {
                                values[*metanotion].iter().collect()
                            }
                        };
                        ends.sort_by_key(|end| end.len());
                        let mut room = most;
                        for start in std::mem::take(&mut made) {
                            for end in
                                ends.iter().take_while(|end| start.len() + end.len() <= longest)
                            {
                                room = room
                                    .checked_sub(1 + (start.len() + end.len()) / MARKS_PER_VALUE)?;
                                made.insert(format!("{start}{end}"));
                            }
                        }
                    }
                    made.into_iter().for_each(|value| is_stable &= !values[id].insert(value));
                }
            }
            if is_stable {
                return Some(values.swap_remove(metanotion).into_iter().collect());
            }
        }
    }
}
