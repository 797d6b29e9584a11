//! What it means to check a law on one case.

/// The stable name of a law, in lower case with hyphens.
pub type Law = &'static str;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// Nothing was checked: limits were in the way, or the law does not apply to the case.
    Open,
    /// With what was seen, in a few lines for people.
    Fails(String),
}

impl Verdict {
    /// The verdict on several parts: the first failure, else whether any part was checked.
    pub fn of_all(parts: impl IntoIterator<Item = Verdict>) -> Verdict {
        let mut whole = Verdict::Open;
        for part in parts {
            match part {
                Verdict::Fails(_) => return part,
                Verdict::Holds => whole = Verdict::Holds,
                Verdict::Open => {}
            }
        }
        whole
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub law: Law,
    pub verdict: Verdict,
}
