//! The printer of `.ag`.
