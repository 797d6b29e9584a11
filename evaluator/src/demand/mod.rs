//! The demand-driven engine for `.ag`.
