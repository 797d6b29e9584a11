//! For tests that measure work by the budget that it needs.

/// The least budget that suffices. All larger ones must too.
pub fn least(suffices: impl Fn(usize) -> bool) -> usize {
    let enough = (0..32).map(|power| 1 << power).find(|&budget| suffices(budget));
    let (mut low, mut high) = (0, enough.expect("some budget suffices"));
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if suffices(middle) { (low, middle) } else { (middle + 1, high) };
    }
    high
}
