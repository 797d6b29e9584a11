//! Greedy shrinking, of anything.

/// Takes smaller candidates for as long as one will do. `next` gives the first that does from a
/// position on, with its position.
pub fn greedily<C>(mut case: C, mut next: impl FnMut(&C, usize) -> Option<(usize, C)>) -> C {
    // Candidates before the last success mostly fail again, so they wait for the next pass.
    let mut position = 0;
    loop {
        match next(&case, position) {
            Some(better) => (position, case) = better,
            None if position > 0 => position = 0,
            None => return case,
        }
    }
}
