//! Hypernotions, and where two of them could be the same protonotion.

use super::Grammar;
use crate::Span;
use dashu::integer::UBig;

#[derive(Clone, Debug)]
pub struct Notion {
    pub pieces: Vec<Piece>,
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    /// Never empty, and never next to others.
    Marks(String),
    /// With its index among the variables of its rule.
    Variable { number: usize, metanotion: usize },
}

/// How many derivations there are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ways {
    Finite(UBig),
    Infinite,
}

impl Piece {
    pub fn push_marks(pieces: &mut Vec<Piece>, marks: &str) {
        match pieces.last_mut() {
            _ if marks.is_empty() => {}
            Some(Piece::Marks(last)) => *last += marks,
            _ => pieces.push(Piece::Marks(marks.into())),
        }
    }

    pub fn metanotion(&self) -> Option<usize> {
        if let Piece::Variable { metanotion, .. } = self { Some(*metanotion) } else { None }
    }

    /// The protonotion, if there is no variable.
    pub fn ground(pieces: &[Piece]) -> Option<&str> {
        match pieces {
            [] => Some(""),
            [Piece::Marks(marks)] => Some(marks),
            _ => None,
        }
    }
}

/// The marks of some words.
pub fn protonotion(words: &str) -> String {
    let (mut marks, mut chars) = (String::new(), words.chars().peekable());
    while let Some(next) = chars.next() {
        marks.extend((!next.is_whitespace()).then_some(next));
        if next.is_ascii_digit() && !chars.peek().is_some_and(char::is_ascii_digit) {
            marks.push(' ');
        }
    }
    marks
}

/// Uniform replacement, with a value for each variable.
pub fn replaced(pieces: &[Piece], values: &[impl AsRef<str>]) -> String {
    let mut marks = String::new();
    for piece in pieces {
        marks += match piece {
            Piece::Marks(own) => own,
            Piece::Variable { number, .. } => values[*number].as_ref(),
        };
    }
    marks
}

impl Grammar {
    /// The marks of a notion that none of some metanotions can make, and the parts between those.
    /// Its own metanotions must be among them.
    pub fn split(&self, pieces: &[Piece], metanotions: &[usize]) -> (String, Vec<Vec<Piece>>) {
        let (mut skeleton, mut parts, mut part) = (String::new(), Vec::new(), Vec::new());
        for piece in pieces {
            let Piece::Marks(marks) = piece else {
                part.push(piece.clone());
                continue;
            };
            for mark in marks.chars() {
                if metanotions.iter().any(|&one| self.metanotions[one].marks.contains(&mark)) {
                    Piece::push_marks(&mut part, mark.encode_utf8(&mut [0; 4]));
                } else {
                    skeleton.push(mark);
                    parts.push(std::mem::take(&mut part));
                }
            }
        }
        parts.push(part);
        (skeleton, parts)
    }

    /// Pairs of parts that are all the same just where two notions are. `None` if they never are.
    pub fn align(&self, a: &[Piece], b: &[Piece]) -> Option<Vec<(Vec<Piece>, Vec<Piece>)>> {
        if clash(a, b) {
            return None;
        }
        let metanotions: Vec<usize> = a.iter().chain(b).filter_map(Piece::metanotion).collect();
        let ((first, a), (second, b)) = (self.split(a, &metanotions), self.split(b, &metanotions));
        let pairs = a.into_iter().zip(b).filter(|(a, b)| Piece::ground(a).is_none() || a != b);
        Some(pairs.collect::<Vec<_>>())
            .filter(|all| first == second && !all.iter().any(|(a, b)| clash(a, b)))
    }
}

/// Whether two notions differ where they start or end, or one has marks that the other lacks.
fn clash(a: &[Piece], b: &[Piece]) -> bool {
    let lacks = |whole: &[Piece], other: &[Piece]| {
        let is_missing = |marks: &str| {
            other.iter().any(|it| matches!(it, Piece::Marks(own) if !marks.contains(own)))
        };
        Piece::ground(whole).is_some_and(is_missing)
    };
    let differ = |x: Option<&Piece>, y: Option<&Piece>, agree: fn(&str, &str) -> bool| matches!((x, y), (Some(Piece::Marks(x)), Some(Piece::Marks(y))) if !agree(x, y) && !agree(y, x));
    lacks(a, b)
        || lacks(b, a)
        || differ(a.first(), b.first(), |x, y| x.starts_with(y))
        || differ(a.last(), b.last(), |x, y| x.ends_with(y))
}

impl Ways {
    pub fn finite(self) -> Option<UBig> {
        if let Ways::Finite(count) = self { Some(count) } else { None }
    }
}

impl std::iter::Sum for Ways {
    fn sum<I: Iterator<Item = Ways>>(all: I) -> Ways {
        all.map(Ways::finite).sum::<Option<UBig>>().map_or(Ways::Infinite, Ways::Finite)
    }
}

/// Of factors that are not zero.
impl std::iter::Product for Ways {
    fn product<I: Iterator<Item = Ways>>(all: I) -> Ways {
        all.map(Ways::finite).product::<Option<UBig>>().map_or(Ways::Infinite, Ways::Finite)
    }
}

impl std::fmt::Display for Ways {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Ways::Finite(count) => count.fmt(f),
            Ways::Infinite => f.write_str("infinitely many"),
        }
    }
}
