#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    BareEquation,
    RankOfTheEndless,
    LazyLet,
    RightToLeft,
    AnyField,
    TailOfNothing,
    LeftMapWins,
    SolversDiv,
    AnyError,
    NoMeasure,
    EndlessDescent,
    KeepsWhatFell,
}
