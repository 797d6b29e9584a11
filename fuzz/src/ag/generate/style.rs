//! The ways in which a grammar is made, and which of them each number of a campaign gets.

use crate::trees::Choices;
use arbitrary::Unstructured;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Written freely, as its types direct.
    Typed,
    /// The chain with this number in order of length, under this turn of the order.
    Listed(u64, u64),
    /// A chain through the pair or triple of mechanisms with this number.
    Crossed(u64),
    /// A chain of links that carry near misses.
    Near,
    /// A short chain with something in it that is beside a threshold.
    Large,
    /// With the forms that the checker lowers. `true` allows what only our own engines are given.
    Forms(bool),
}

/// A letter for each style. The length is prime, so that every shard gets the same mix.
const ROTA: &[u8; 29] = b"tctlcntcstcslntctlcnsctltcnts";

impl Style {
    /// Every pair and triple has its turn before any has another.
    pub fn nth(seed: u64, number: u64) -> Style {
        let (round, at) = (number / ROTA.len() as u64, (number % ROTA.len() as u64) as usize);
        let like = |letters: &[u8]| letters.iter().filter(|&&one| one == ROTA[at]).count() as u64;
        let earlier = round * like(ROTA) + like(&ROTA[..at]);
        let turn = u64::from(fastrand::Rng::with_seed(seed).u32(..));
        match ROTA[at] {
            b't' if earlier % 4 == 3 => Style::Forms(false),
            b't' => Style::Typed,
            b'l' => Style::Listed(earlier, turn),
            b'c' => Style::Crossed(earlier + turn),
            b'n' => Style::Near,
            _ => Style::Large,
        }
    }

    pub fn for_own_engine(self, is_own: bool) -> Style {
        if let Style::Forms(_) = self { Style::Forms(is_own) } else { self }
    }

    pub fn drawn(dice: &mut Unstructured) -> Style {
        Style::nth(0, dice.below(1 << 16) as u64)
    }
}
