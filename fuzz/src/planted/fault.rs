//! The kinds of fault that real evaluators have had.

macro_rules! faults {
    ($($variant:ident $name:literal $summary:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fault {
            $(#[doc = $summary] $variant,)*
        }

        impl Fault {
            pub const ALL: &[Fault] = &[$(Fault::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Fault::$variant => $name,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Fault::$variant => $summary,)* }
            }
        }
    };
}

faults! {
    ContentKey "content-key" "The cache is keyed by a subtree's content",
    ContentKeyOfArguments "content-key-of-arguments" "Nodes among the arguments are keyed by their content",
    ParametersNeverMatch "parameters-never-match" "The cycle test never matches a key with parameters",
    MarkSurvivesError "mark-survives-error" "The in-progress mark survives an error",
    FixedPointSurvivesError "fixed-point-survives-error" "Fixed-point state survives an error",
    ApproximationCached "approximation-cached" "An inner attribute's first approximation is cached as final",
    StaleInnerCycle "stale-inner-cycle" "What depends on an inner cycle is kept from round to round",
    ExponentialCycles "exponential-cycles" "Inner cycles start from the bottom at every read",
    EntryDependent "entry-dependent" "A circular attribute's cycle is an error when entered at a plain one",
    GraftRebuilt "graft-rebuilt" "A computed child is rebuilt at each read",
    BranchForced "branch-forced" "The branch that is not taken is evaluated too",
    ContributionForced "contribution-forced" "Values contributed to other nodes are evaluated too",
    NarrowestArm "narrowest-arm" "Of overlapping kind arms the narrowest is chosen, not the first",
    SiblingArm "sibling-arm" "A position arm matches children in the parent's other fields",
    HostStack "host-stack" "The host's stack overflows at 5,000 demands",
    SortContributionDropped "sort-contribution-dropped" "Contributions declared on a sort are dropped",
    WrongTarget "wrong-target" "All contributions of a node go to the target of its first",
    PositionUntracked "position-untracked" "No dependency is recorded on an index in a list",
    AbsenceUntracked "absence-untracked" "No dependency is recorded on an absent child or an empty list",
}
